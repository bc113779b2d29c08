"""A whole lesson as PDF slides and as a web page."""

import base64
import io
import json
import re
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pypdfium2
import pytest
from browser import needs_browser, opened
from PIL import Image

import optviz
from optviz.core.errors import Cancelled, InputError
from optviz.experiment.files import loads
from optviz.exporters import formats
from optviz.exporters.lesson import reel, web
from optviz.exporters.lesson.pages import solve_page
from optviz.exporters.lesson.positions import dials, moved, other_values
from optviz.exporters.settings import Settings
from optviz.paint.painter import Painter
from optviz.scene.layout.picture import picture_of
from optviz.scene.theme import Style

HOSTILE = "</script><img src=x onerror=boom()> $reels"
LESSON = rf"""
title = '{HOSTILE}'
problem = {{ objective = "x^2 + k y^2", start = [2, 1], parameters = {{ k = 4 }} }}
runs = [{{ method = "steepest-descent" }}]

[[pages]]
title = "Choose"
text = '''{HOSTILE}

$\href{{javascript:boom()}}{{x}}$ and $\text{{<img src=x>}}$ cost \$5, **not** $x^2$.'''
last = 1
panels = ["convergence"]
question = {{ ask = "Which?", choices = ['{HOSTILE}', "b"], answer = 2, explanation = "Because." }}
[pages.view]
cursor = 0
follow = false
sliders = [{{ name = "k", low = 1, high = 9 }}]
notes = [{{ at = [0, 0], text = '{HOSTILE}' }}]

[[pages]]
title = "Unequal axes"
last = 0
view = {{ cursor = 0, window = [1, 20, 2, 100], equal_scale = false }}
question = {{ ask = "Where?", answer = [2, 70] }}

[[pages]]
title = "One variable"
problem = {{ objective = "(x - 1)^2", start = [3], parameters = {{}} }}
last = 0
view = {{ cursor = 0, window = [2, 4] }}
question = {{ ask = "Where?", answer = [1], within = 0.3 }}

[[pages]]
title = "A solid"
last = 0
view = {{ cursor = 0, kind = "surface" }}
question = {{ ask = "Where?", answer = [0, 0], within = 0.5 }}

[[pages]]
title = "A number"
question = {{ ask = "How much?", answer = -0.75 }}
"""
AS_LESSON = Settings(layout="lesson")
pytestmark = pytest.mark.usefixtures("qapp")


def data(path, name):
    return json.loads(re.search(f'id="{name}" [^>]*>(.*?)</script>', path.read_text(), re.S)[1])


def pages(*numbers):
    lesson = loads(LESSON)
    return replace(lesson, pages=tuple(lesson.pages[n] for n in numbers))


@pytest.fixture(scope="module")
def web_page(qapp, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lesson")
    (folder / "a.toml").write_text(LESSON)
    optviz.export(folder / "a.toml", folder / "a.html", layout="lesson")
    return folder / "a.html"


def test_slides_go_as_a_clicker_does(tmp_path):
    settings = replace(AS_LESSON, size=(1024, 768), theme="dark")
    formats.export_lesson(pages(0, 4), tmp_path / "a.pdf", settings)
    slides = list(pypdfium2.PdfDocument(tmp_path / "a.pdf"))
    texts = [" ".join(slide.get_textpage().get_text_range().split()) for slide in slides]
    assert ["Choose" in text for text in texts] == [True, True, False, False]
    assert ["Because." in text for text in texts] == [False, True, False, False]
    assert "Iteration 1" in texts[1] and "Iteration 1" not in texts[0]
    assert slides[0].get_size() == (768, 576) and slides[0].render(0.1).to_numpy().mean() < 90
    assert b"/Subtype /Image" not in (tmp_path / "a.pdf").read_bytes()


def test_an_authors_text_stays_text(web_page):
    tags, attributes, texts = [], set(), []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, given: (tags.append(tag), attributes.update(given))
    parser.handle_data = texts.append
    parser.feed(web_page.read_text())
    assert tags.count("script") == 3 and not {"img", "a"} & set(tags)
    assert not [name for name, _ in attributes if name.startswith("on") or name == "src"]
    assert all(value.startswith(("#", "data:")) for name, value in attributes if "href" in name)
    assert texts.count(HOSTILE) == 4 and ("aria-label", "x^2") in attributes


def test_a_patched_picture_is_what_the_painter_paints(web_page):
    first = data(web_page, "reels")[0]
    assert [frame["t"] for frame in first["frames"]] == [0, *reel.PHASES, 1]
    assert [position["value"] for position in first["sliders"][0]] == [1, 4, 5, 7, 9]
    base, patch = (
        Image.open(io.BytesIO(base64.b64decode(first["images"][number]))).convert("RGBA")
        for number in first["frames"][-1]["picture"]
    )
    stage = solve_page(loads(LESSON), 0, lambda done: None).stage
    image = Painter().image(picture_of(stage, 1, reel.PLOT, Style()).primitives, reel.PLOT, 2)
    painted = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)[..., 2::-1]

    def wrong_pixels(shown):
        return (np.abs(np.array(shown, int)[..., :3] - painted).mean(axis=2) > 50).sum()

    assert wrong_pixels(Image.alpha_composite(base, patch)) < 10 < 500 < wrong_pixels(base)


def test_an_options_slider_moves_by_factors():
    run = '{ method = "nelder-mead", max_iterations = 1 }'
    text = LESSON.replace('{ method = "steepest-descent" }', run)
    lesson = loads(text.replace('"k", low = 1, high = 9', '"expansion", low = 1.5, high = 150'))
    solved = solve_page(lesson, 0, lambda done: None)
    (dial,) = dials(solved)
    assert (dial.value, sorted(other_values(dial))) == (2, [1.5, 15, 47, 150])
    assert moved(solved, dial, 15).runs[0].options == {"expansion": 15}


def test_a_small_budget_keeps_the_first_and_last_steps(tmp_path, monkeypatch):
    lesson = pages(0)
    lesson = replace(lesson, pages=(replace(lesson.pages[0], last=9),))
    monkeypatch.setattr(web, "MOST_BYTES", 120_000)
    formats.export_lesson(lesson, tmp_path / "a.html", AS_LESSON)
    times = [frame["t"] for frame in data(tmp_path / "a.html", "reels")[0]["frames"]]
    assert (times[0], times[-1]) == (0, 9) and (tmp_path / "a.html").stat().st_size <= 120_000
    monkeypatch.setattr(web, "MOST_BYTES", 10_000)
    with pytest.raises(InputError, match="does not fit"):
        formats.export_lesson(pages(2), tmp_path / "b.html", AS_LESSON)
    assert not (tmp_path / "b.html").exists()


@pytest.mark.parametrize("name", ["a.pdf", "a.html"])
def test_cancelling_leaves_what_was_there(tmp_path, name):
    def progress(done):
        if done > 0.3:
            raise Cancelled

    (tmp_path / name).write_text("precious")
    with pytest.raises(Cancelled):
        formats.export_lesson(pages(2), tmp_path / name, AS_LESSON, progress)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


@pytest.mark.parametrize(
    ("flags", "name", "said"),
    [
        (["--problem", "quadratic"], "a.pdf", "this has no pages"),
        (["--lesson", "zigzag"], "a.gif", "must end in .pdf or .html"),
        (["--lesson", "zigzog"], "a.pdf", "Did you mean 'zigzag'"),
        (["--lesson", "zigzag", "--method", "bfgs"], "a.pdf", "leave out --method"),
        (["--lesson", "zigzag", "--problem", "quadratic"], "a.pdf", "exactly one"),
    ],
)
def test_refusals_name_the_cause(cli, tmp_path, flags, name, said):
    status, _, error = cli("export", *flags, "--layout", "lesson", "-o", tmp_path / name)
    assert status == 2 and said in error and not (tmp_path / name).exists()


def test_a_page_that_cannot_be_solved_is_named(tmp_path):
    lesson = loads(LESSON.replace("(x - 1)^2", "ln(1 - x)"))
    with pytest.raises(InputError, match=r"Page 3, .One variable., cannot be solved"):
        formats.export_lesson(lesson, tmp_path / "a.html", AS_LESSON)


def test_another_layout_says_how_to_get_every_page(cli, tmp_path):
    _, output, _ = cli("export", "--lesson", "zigzag", "-o", tmp_path / "a.csv")
    assert "only the scene of page 1 of" in output and "--layout lesson" in output


def tap(page, across, down):
    """At these shares of the plot, with a finger if there is one."""
    left, top, width, height = page.evaluate("shown.plots[0].place")
    figure = page.locator("#figure")
    box = figure.bounding_box()
    x, y = box["width"] * (left + across * width), box["height"] * (top + down * height)
    press = figure.tap if page.evaluate("navigator.maxTouchPoints") else figure.click
    press(position={"x": x, "y": y})


def swipe(page, start, end):
    screen = page.context.new_cdp_session(page)
    for kind, places in (("touchStart", [start]), ("touchMove", [end]), ("touchEnd", [])):
        points = [{"x": x, "y": 120} for x in places]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})


PHONE = {"viewport": {"width": 375, "height": 667}, "has_touch": True, "is_mobile": True}


@needs_browser
@pytest.mark.parametrize("device", [{"color_scheme": "dark"}, PHONE], ids=["laptop", "phone"])
def test_the_lesson_in_a_real_browser(web_page, device):
    from playwright.sync_api import expect

    def judged(verdict):
        expect(page.locator(".verdict:visible")).to_have_text(verdict)
        assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
        page.click(".again:visible")

    def typed(text):
        page.fill(".typed input:visible", text)
        page.keyboard.press("Enter")

    def is_on(number):
        expect(page.locator("#place")).to_have_text(f"Page {number} of 5")
        assert page.url.endswith(f"#{number}")

    with opened(web_page, **device) as page:
        theme = device.get("color_scheme", "light")
        expect(page.locator("html")).to_have_attribute("data-theme", theme)
        expect(page.locator("h1")).to_have_text(HOSTILE)
        expect(page.locator("#charts canvas")).to_have_attribute("width", "800")
        page.click("#play")
        expect(page.locator("#heading")).to_have_text("Iteration 1.")
        page.click("#back")
        page.locator(".slider input:visible").fill("4")
        expect(page.locator("output:visible")).to_have_text("9")
        expect(page.locator("#numbers")).to_contain_text("f = 13")
        expect(page.get_by_text("Because.")).to_be_hidden()
        page.locator(".choice").first.click()
        expect(page.get_by_text("Because.")).to_be_visible()
        judged("Not quite.")
        page.locator(".choice").last.click()
        judged("Right.")

        page.click("#next")
        is_on(2)
        expect(page.locator(".ask:visible")).to_be_in_viewport()
        if device is PHONE:
            asked, shown = (page.locator(s).bounding_box() for s in (".ask:visible", "#picture"))
            assert asked["y"] < shown["y"]
        question = loads(LESSON).pages[1].question
        for x, y, right in [(2.2, 70, True), (2, 80, True), (2.2, 80, False), (2.3, 70, False)]:
            assert question.is_right((x, y), (2, 100)) == right
            tap(page, (x + 1) / 4, (120 - y) / 200)
            judged("Right." if right else "Not quite.")

        if device is PHONE:
            swipe(page, 300, 100)
        else:
            page.keyboard.press("PageDown")
        is_on(3)
        for x, verdict in [(1.2, "Right."), (1.4, "Not quite.")]:
            tap(page, (x + 2) / 8, 0.1)
            judged(verdict)

        page.keyboard.press("ArrowRight")
        is_on(4)
        expect(page.locator(".hint:visible")).to_contain_text("type the point")
        typed("(0.3, −0.3)")
        judged("Right.")

        page.goto(web_page.as_uri() + "#5")
        page.reload()
        is_on(5)
        typed("about one")
        expect(page.locator(".verdict:visible")).to_contain_text("Type a number")
        for text, verdict in [("-3/4", "Right."), ("-0.76", "Right."), ("-0.77", "Not quite.")]:
            typed(text)
            judged(verdict)
