"""One HTML file with a picture for each step, a player and the table. It needs no network."""

import base64
import io
import math
from collections.abc import Sequence
from html import escape
from pathlib import Path

import numpy as np
from PIL import Image

from optviz.core.trace import Trace
from optviz.exporters.assets import as_script, colours, filled
from optviz.exporters.film import Film
from optviz.exporters.settings import Progress
from optviz.report.answer import answer_of
from optviz.report.columns import columns, for_reading
from optviz.scene.layout.answer_card import card_at
from optviz.scene.model.story import Part, Scene

MOST_PICTURES, MOST_IN_A_NOTEBOOK = 240, 40
"""A longer run keeps its first half of this many steps, and an even choice of the rest."""
BRIEFEST_PICTURE = 0.3
"""Under a summary, Play passes over some steps rather than show each for fewer seconds."""


def write_html(film: Film, path: Path, progress: Progress) -> None:
    path.write_text(web_page(film, progress), encoding="utf-8", errors="replace")


def web_page(film: Film, progress: Progress, in_a_notebook: bool = False) -> str:
    """The page has its own caption, so `film` should leave that out of its pictures."""
    most, quality = (MOST_IN_A_NOTEBOOK, 72) if in_a_notebook else (MOST_PICTURES, 88)
    stage, theme = film.stage, film.style.theme
    scenes = film.schedule.story.scenes
    ends = [int(stage.timeline.time_of(run, t.rows[-1])) for run, t in enumerate(stage.traces)]
    told = [end for end in ends if film.first <= end <= film.last and len(ends) > 1]
    told += [scene.stops[-1] for scene in scenes if scene.stops][: most // 4]
    early = np.arange(film.first, min(film.last, film.first + most // 2))
    told = [stop for stop in told if stop not in early]
    room = most // 2
    if film.last - film.first >= most:
        room -= len(told)
    rest = np.linspace(film.first + len(early), film.last, room).round()
    times = np.unique(np.concatenate([early, told, rest])).tolist()
    moments = [stage.moment(t) for t in times]
    trace = moments[0].trace
    ks = [min(trace.iteration_of(moment.index), trace.iterations) for moment in moments]
    problem = stage.problem.title or stage.problem.text[:120] or "a Python function"
    fields = {
        "colours": colours(theme),
        "title": escape(film.settings.title or f"{' against '.join(stage.names)} on {problem}"),
        "place": "notebook" if in_a_notebook else "page",
        "width": str(film.settings.size[0]),
        "story": as_script(_beats(scenes, times)),
        "answer": _answer(trace),
        "table": _table(
            film, {k: n for n, k in enumerate(ks) if not moments[n].finished or k not in ks[:n]}
        ),
    }
    frames, racer = [], f"{stage.names[stage.run]}: " if len(stage.traces) > 1 else ""
    for number, (t, moment, k) in enumerate(zip(times, moments, ks, strict=True)):
        progress(number / len(times))
        frame = {
            "k": k,
            "heading": racer + moment.heading,
            "caption": moment.caption,
            "answered": card_at(stage, t) is not None,
            "image": _data_url(film, t, quality),
        }
        frames.append(as_script(frame))
    return filled("page.html", fields | {"frames": ",\n".join(frames)})


def _beats(scenes: Sequence[Scene], times: list[float]) -> list[dict[str, object]]:
    """What Play shows: the film's story, told with the pictures that the page has."""
    beats: list[dict[str, object]] = []
    for scene in scenes:
        frames = [n for n, t in enumerate(times) if int(t) in scene.stops]
        if scene.part is Part.OPENING:
            frames = [0]
        elif not frames:
            frames = [len(times) - 1]
        stride = max(1, math.ceil(len(frames) * BRIEFEST_PICTURE / scene.seconds))
        frames = frames[::-stride][::-1]
        beats += [
            {
                "frame": frame,
                "seconds": round(scene.seconds / len(frames), 2),
                "heading": scene.words.heading,
                "caption": scene.words.caption,
            }
            for frame in frames
        ]
    return beats


def _answer(trace: Trace) -> str:
    answer = answer_of(trace)
    return "".join(f"<p>{escape(line)}</p>" for line in answer.lines()) if answer else ""


def _data_url(film: Film, t: float, quality: int) -> str:
    image = Image.frombuffer(
        "RGB", film.settings.size, film.pixels(t).tobytes(), "raw", "BGRX", 0, 1
    )
    encoded = io.BytesIO()
    image.save(encoded, "WEBP", quality=quality, method=2)
    return "data:image/webp;base64," + base64.b64encode(encoded.getvalue()).decode()


def _table(film: Film, frame_of: dict[int, int]) -> str:
    trace = film.stage.traces[film.stage.run]
    shown = [column for column in columns(trace) if column.shown]
    head = "".join(f'<th title="{escape(c.meaning)}">{escape(c.heading)}</th>' for c in shown)
    body = "".join(
        f'<tr data-k="{k}" data-frame="{frame}">'
        + "".join(f"<td>{escape(for_reading(c.cell(trace.rows[k]), 5))}</td>" for c in shown)
        + "</tr>\n"
        for k, frame in frame_of.items()
    )
    return f"<table><thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody></table>"
