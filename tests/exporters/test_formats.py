"""Every format, opened again by something other than optviz."""

import csv
import io
import json
from dataclasses import replace
from xml.etree import ElementTree

import av
import numpy as np
import pytest
from browser import needs_browser, opened
from PIL import Image, ImageSequence
from support import solve

import optviz
from optviz.core.errors import Cancelled
from optviz.experiment.model import View
from optviz.exporters import formats
from optviz.exporters.film import Film
from optviz.exporters.settings import Settings
from optviz.report.latex import latex_text
from optviz.scene.model.stage import Stage
from optviz.scene.theme import DARK, LIGHT

HOSTILE = "</script><b>R&D</b> 100% $5 \\x {y}"
SMALL = Settings((480, 320), fps=10, seconds=2)
pytestmark = pytest.mark.usefixtures("qapp")


@pytest.fixture(scope="module")
def trace():
    return solve("himmelblau", "nelder-mead", max_iterations=12)


def export(trace, path, settings=SMALL, progress=lambda done: None, **view):
    return formats.export(Stage([trace], View(**view)), path, settings, progress)


def painted(trace, t, settings=SMALL, moving=False):
    pixels = Film(Stage([trace], View()), settings, moving).pixels(t)
    return np.dstack([pixels >> 16 & 255, pixels >> 8 & 255, pixels & 255]).astype(int)


@pytest.mark.parametrize(("fps", "seconds"), [(10, 2), (30, 1.5), (60, 1), (7, 3.3)])
def test_a_gif_has_its_length_and_ends_on_a_held_verdict(trace, tmp_path, fps, seconds):
    export(trace, tmp_path / "a.gif", replace(SMALL, fps=fps, seconds=seconds))
    with Image.open(tmp_path / "a.gif") as gif:
        frames = [
            (np.array(f.convert("RGB"), dtype=int), f.info["duration"])
            for f in ImageSequence.Iterator(gif)
        ]
        assert (gif.size, gif.info["loop"]) == ((480, 320), 0)
    delays = [delay for _, delay in frames]
    assert sum(delays) == pytest.approx(1000 * seconds) and min(delays) >= 20
    assert delays[-1] >= 100 * seconds and len(frames) > 8
    opening = painted(trace, 0, replace(SMALL, seconds=seconds), moving=True)
    assert np.abs(frames[0][0] - opening).mean() < 1
    assert np.abs(frames[-1][0] - painted(trace, 13)).mean() < 1
    assert (frames[-1][0] == LIGHT.inks["red"][:3]).all(axis=2).any()


def test_an_mp4_is_h264_with_even_sides(trace, tmp_path):
    optviz.export(trace, tmp_path / "a.mp4", size=(481, 321), fps=12, seconds=2, theme="dark")
    with av.open(tmp_path / "a.mp4") as video:
        stream, frames = video.streams.video[0], list(video.decode(video=0))
        codec = stream.codec_context
        assert (codec.name, codec.pix_fmt, codec.width, codec.height) == (
            "h264",
            "yuv420p",
            482,
            322,
        )
        assert (len(frames), video.duration) == (24, 2_000_000)
    last = frames[-1].to_ndarray(format="rgb24")[:321, :481].astype(int)
    assert np.abs(last - painted(trace, 13, Settings((481, 321), theme="dark"))).mean() < 4
    data = (tmp_path / "a.mp4").read_bytes()
    assert data.index(b"moov") < data.index(b"mdat")


def test_a_png_is_what_the_painter_paints(trace, tmp_path):
    export(trace, tmp_path / "a.PNG", replace(SMALL, at=3))
    assert (np.array(Image.open(tmp_path / "a.PNG").convert("RGB")) == painted(trace, 3)).all()


@pytest.mark.parametrize("kind", ["contours", "surface"])
def test_svg_and_pdf_are_vectors_and_text_stays_text(trace, tmp_path, kind):
    settings = Settings(at=3, title=HOSTILE, theme="dark")
    for name in ("a.svg", "a.pdf"):
        export(trace, tmp_path / name, settings, kind=kind)
    root = ElementTree.parse(tmp_path / "a.svg").getroot()
    tags = [element.tag.rpartition("}")[2] for element in root.iter()]
    assert "image" not in tags and tags.count("path") > 30
    assert {HOSTILE, "Iteration 3 of 12"} <= {
        (element.text or "").strip() for element in root.iter()
    }
    assert DARK.inks["red"].code in (tmp_path / "a.svg").read_text(encoding="utf-8")
    pdf = (tmp_path / "a.pdf").read_bytes()
    assert pdf.startswith(b"%PDF") and b"/Subtype /Image" not in pdf and b"/FontFile" in pdf


def test_a_handout_has_six_steps_to_a_page(trace, tmp_path):
    export(trace, tmp_path / "a.pdf", Settings(layout="handout"))
    assert (tmp_path / "a.pdf").read_bytes().count(b"/Type /Page\n") == 3


def test_numbered_frames(trace, tmp_path):
    written = export(trace, tmp_path / "step.png", replace(SMALL, layout="frames", steps=(2, 4)))
    assert sorted(tmp_path.iterdir()) == written == [tmp_path / f"step-{n}.png" for n in range(3)]
    assert (np.array(Image.open(written[2]).convert("RGB")) == painted(trace, 4)).all()


def test_tables(trace, tmp_path):
    for name in ("a.csv", "a.json", "a.tex"):
        export(trace, tmp_path / name)
    rows = list(csv.DictReader(io.StringIO((tmp_path / "a.csv").read_text(encoding="utf-8-sig"))))
    assert [[float(row["x"]), float(row["y"])] for row in rows] == trace.path.tolist()
    assert json.loads((tmp_path / "a.json").read_text())["history"] == trace.history
    latex = (tmp_path / "a.tex").read_text()
    assert latex.isascii() and latex.count(r"\\") == 14 and "$0$ & start & $-0.5$ & $-0.2$" in latex
    assert latex_text(r"a_b & 5% \x") == r"a\_b \& 5\% \textbackslash{}x"


def test_a_caption_is_never_a_spreadsheet_formula(cli, own_methods, tmp_path):
    (tmp_path / "sly.py").write_text("def sly(f, x):\n    yield x / 2, '=1+1'\n")
    _, output, _ = cli(
        "run",
        "--methods",
        tmp_path / "sly.py",
        "--objective",
        "x^2",
        "--method",
        "sly",
        "--format",
        "csv",
        "--detail",
    )
    assert list(csv.DictReader(io.StringIO(output)))[1]["caption"] == "'=1+1"


@pytest.mark.parametrize(
    ("name", "layout"),
    [
        ("a.gif", "single"),
        ("a.mp4", "single"),
        ("a.html", "single"),
        ("a.pdf", "handout"),
        ("a.png", "frames"),
    ],
)
@pytest.mark.parametrize("mishap", [Cancelled, RuntimeError])
def test_an_export_that_stops_leaves_what_was_there(trace, tmp_path, name, layout, mishap):
    def progress(done):
        if done > 0.5:
            raise mishap

    old = tmp_path / ("a-0.png" if layout == "frames" else name)
    old.write_text("precious")
    with pytest.raises(mishap):
        export(trace, tmp_path / name, replace(SMALL, layout=layout), progress)
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(old, "precious")]


@pytest.mark.parametrize(
    ("problem", "method", "view"),
    [
        ("helical-valley", "nelder-mead", "space"),
        ("beale-constrained", "sumt", "space"),
        ("rosenbrock", "cg-pr", "surface"),
        ("wood", "bfgs", "contours"),
        ("double-well", "powell", "auto"),
        (optviz.problem("(x - 1)^2 + |y + z| + z^4"), "nelder-mead", "auto"),
        (optviz.problem(lambda x: x @ x + x[0]), "bfgs", "auto"),
    ],
)
def test_every_view_animates(tmp_path, problem, method, view):
    start = [1, 2] if getattr(problem, "variables", True) == () else None
    optviz.export(
        solve(problem, method, start),
        tmp_path / "a.gif",
        size=(400, 300),
        fps=6,
        seconds=2,
        view=view,
    )
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.n_frames >= 8


AWKWARD = [
    ("0x + 0y", [], "f is constant"),
    ("x^2 + 0y", [], "flat in some direction"),
    ("x + y", [], "unbounded"),
    ("-exp(x^2 + y^2)", [], "unbounded"),
    ("1e300(x^2 + y^2)", [], "global minimum"),
    ("1e-300(x^2 + y^2)", [], "global minimum"),
    ("(x - 1e12)^2 + y^2", [], "global minimum"),
    ("ln(x^2 + y^2)", [], "pole"),
    ("floor(x) + floor(y)", [], "local minimum"),
    ("x^2 + y^2", ["x >= 1", "x <= 0"], "constraints were not met"),
    ("xyz", ["x + y + z = 1"], "unbounded"),
    ("1/x", [], "never reaches it"),
]


@pytest.mark.parametrize(("objective", "constraints", "said"), AWKWARD)
def test_awkward_problems_draw_and_say_what_is_wrong(objective, constraints, said):
    trace = solve(optviz.problem(objective, constraints))
    assert said in trace.message
    for kind in ("contours", "surface", "space"):
        stage = Stage([trace], View(kind, detail="trial", conjugate=kind == "surface"))
        film = Film(stage, replace(SMALL, parts=("legend", "caption", "numbers", "convergence")))
        for t in (
            0,
            0.5,
            1,
            2.6,
            stage.timeline.length - 1,
            stage.timeline.length - 0.7,
            stage.timeline.length,
        ):
            assert len(np.unique(film.pixels(min(t, stage.timeline.length)))) > 50


@needs_browser
def test_the_web_page_in_a_real_browser(trace, tmp_path):
    from playwright.sync_api import expect

    export(trace, tmp_path / "a.html", replace(SMALL, title=HOSTILE))
    with opened(tmp_path / "a.html") as page:
        expect(page.locator("h1")).to_have_text(HOSTILE)
        assert page.evaluate("picture.decode().then(() => picture.naturalWidth)") == 480
        page.click("#forward")
        page.keyboard.press("ArrowRight")
        expect(page.locator("#caption")).to_have_text(trace.caption(trace.rows[2]))
        page.locator("tbody tr").nth(7).click()
        expect(page.locator("#heading")).to_have_text("Iteration 7 of 12")
        page.locator("#scrub").fill("10")
        expect(page.locator("tr[aria-current] td").first).to_have_text("10")
        page.click("#play")
        expect(page.locator("#caption")).to_have_text(trace.message)
        expect(page.locator("#play")).to_have_text("Play")
