"""The one way in: the file's extension chooses the format."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from optviz.core.errors import InputError
from optviz.core.files import atomically, write_text
from optviz.core.text import listed
from optviz.experiment.model import Experiment
from optviz.exporters.schedule import Schedule
from optviz.exporters.settings import SHEETS, Progress, Settings
from optviz.exporters.subtitles import web_vtt
from optviz.paint.platform import drawn
from optviz.report.tables import FORMATS
from optviz.scene.model.stage import Stage
lazy from optviz.exporters import stills
lazy from optviz.exporters.film import Film
lazy from optviz.exporters.gif import write_gif
lazy from optviz.exporters.lesson.pages import share_of, solve_pages
lazy from optviz.exporters.lesson.slides import write_slides
lazy from optviz.exporters.lesson.web import write_web_page
lazy from optviz.exporters.mp4 import write_mp4
lazy from optviz.exporters.web import web_page, write_html
lazy from optviz.exporters.worked import write_sheet

ANIMATIONS = (".gif", ".mp4")
CAPTIONS = ".vtt"
STILLS = (".png", ".svg", ".pdf")
SWEEPS = (*ANIMATIONS, *STILLS)
PAGES = (".pdf", ".tex", ".html")
LESSONS = (".pdf", ".html")
TABLES = {".csv": "csv", ".json": "json", ".tex": "latex"}
EXTENSIONS = (*ANIMATIONS, *STILLS, ".html", CAPTIONS, *TABLES)
MOST_STILLS = 600
NOTEBOOK_SIZE = (880, 520)


def check_target(path: Path, settings: Settings) -> None:
    """Whatever can be refused before any solving is done."""
    kind = path.suffix.lower()
    if settings.layout == "lesson" and kind not in LESSONS:
        raise InputError(
            "A lesson is written as slides or as a web page, "
            "so the file's name must end in .pdf or .html."
        )
    if kind not in EXTENSIONS:
        found = (
            f"'{path.suffix}' is not a format that optviz writes"
            if kind
            else f"{path.name} has no extension"
        )
        raise InputError(f"{found}. Use one of: {', '.join(EXTENSIONS)}.")
    if settings.layout == "handout" and kind != ".pdf":
        raise InputError("A handout is a PDF, so the file's name must end in .pdf.")
    if settings.layout == "frames" and kind not in STILLS:
        raise InputError(f"Numbered frames can be {', '.join(STILLS)}, but not {kind}.")
    if settings.layout in SHEETS and kind not in PAGES:
        raise InputError(f"A sheet of working can be {', '.join(PAGES)}, but not {kind}.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")


def check_sweep_target(path: Path, settings: Settings) -> None:
    if path.suffix.lower() not in SWEEPS:
        raise InputError(
            "A sweep is written as a film or as a still, so the file's name must end in one of "
            f"{', '.join(SWEEPS)}."
        )
    check_target(path, settings)


def what_was_written(paths: Sequence[Path], settings: Settings) -> str:
    first, *others = paths
    if settings.layout == "frames" and others:
        return f"Wrote {first} to {others[-1].name}."
    return f"Wrote {listed([str(first), *(path.name for path in others)])}."


def export_lesson(
    lesson: Experiment, path: Path, settings: Settings, progress: Progress = lambda done: None
) -> list[Path]:
    """Write all its pages as they were written, whole or not at all."""
    check_target(path, settings)
    if not lesson.pages:
        raise InputError(
            "The lesson layout needs a lesson, and this has no pages. "
            "Give a file with [[pages]], or one of `optviz list lessons`."
        )
    return drawn(lambda: _write_lesson(lesson, path, settings, progress))


def _write_lesson(
    lesson: Experiment, path: Path, settings: Settings, progress: Progress
) -> list[Path]:
    with atomically(path) as temporary:
        pages = solve_pages(lesson, share_of(progress, 0, 0.1))
        write = write_slides if path.suffix.lower() == ".pdf" else write_web_page
        write(pages, temporary, settings, share_of(progress, 0.1, 1))
        progress(1.0)
    return [path]


def export(
    stage: Stage, path: Path, settings: Settings, progress: Progress = lambda done: None
) -> list[Path]:
    """Write the file, or the numbered files, whole or not at all. Returns their paths."""
    check_target(path, settings)
    kind = path.suffix.lower()
    if settings.layout in SHEETS:
        return drawn(lambda: write_sheet(stage, path, settings, progress))
    if kind in TABLES:
        # With a byte-order mark, spreadsheets read a CSV as UTF-8.
        text = FORMATS[TABLES[kind]](stage.traces[stage.run], False, "working" in settings.parts)
        write_text(path, text, "utf-8-sig" if kind == ".csv" and not text.isascii() else "utf-8")
        return [path]
    if kind == CAPTIONS:
        schedule = Schedule(stage, *settings.span(stage.timeline.length), settings.seconds)
        write_text(path, web_vtt(schedule.cues))
        return [path]
    return drawn(lambda: _write_pictures(stage, path, settings, progress))


def _write_pictures(stage: Stage, path: Path, settings: Settings, progress: Progress) -> list[Path]:
    kind = path.suffix.lower()
    if kind == ".html":
        settings = _without_words(settings)
    film = Film(stage, settings, moving=kind in ANIMATIONS)
    if settings.layout != "single" and film.last - film.first >= MOST_STILLS:
        raise InputError(
            f"That would be {film.last - film.first + 1:,} pictures, "
            f"over the limit of {MOST_STILLS}. "
            "Choose a shorter range of steps."
        )
    still = {".png": stills.write_png, ".svg": stills.write_svg, ".pdf": stills.write_pdf}.get(kind)
    if still and settings.layout == "frames":
        times = range(film.first, film.last + 1)
        paths = [path.with_stem(f"{path.stem}-{number}") for number in range(len(times))]
        with ExitStack() as unfinished:  # no frame takes its place until all are drawn
            for number, (t, numbered) in enumerate(zip(times, paths, strict=True)):
                progress(number / len(times))
                still(film, t, unfinished.enter_context(atomically(numbered)))
        return paths
    with atomically(path) as temporary:
        if settings.layout == "handout":
            stills.write_handout(film, temporary, progress)
        elif still:
            still(
                film,
                min(film.last if settings.at is None else settings.at, stage.timeline.length),
                temporary,
            )
        elif kind == ".gif":
            write_gif(film, temporary, progress)
        elif kind == ".mp4":
            write_mp4(film, temporary, progress)
        else:
            write_html(film, temporary, progress)
        progress(1.0)
    return [path]


def notebook_page(stage: Stage) -> str:
    """The web page, small enough to be kept in a notebook."""
    settings = _without_words(Settings(NOTEBOOK_SIZE))
    return drawn(lambda: web_page(Film(stage, settings), lambda done: None, in_a_notebook=True))


def _without_words(settings: Settings) -> Settings:
    """A web page sets them as text."""
    parts = tuple(part for part in settings.parts if part not in ("caption", "numbers"))
    return replace(settings, parts=parts)
