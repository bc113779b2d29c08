"""A lesson as PDF slides."""

from collections.abc import Sequence
from pathlib import Path

from optviz.exporters.lesson.pages import SolvedPage
from optviz.exporters.settings import Progress, Settings
from optviz.exporters.stills import pdf_file
from optviz.paint.painter import Painter
from optviz.scene.layout.lesson_slide import EMPHASIS, LessonSlide
from optviz.scene.layout.slide import style_for
from optviz.scene.primitives import Primitive, Rect
from optviz.scene.theme import THEMES


def slide_of(solved: SolvedPage, t: int, answered: bool, settings: Settings) -> Sequence[Primitive]:
    style = style_for(THEMES[settings.theme], *settings.size, EMPHASIS)
    slide = LessonSlide(solved.stage, solved.experiment, answered)
    return slide.picture(t, Rect(0, 0, *settings.size), style).primitives


def _slides(solved: SolvedPage) -> list[tuple[int, bool]]:
    """Each slide's step, and whether it shows the answer, in the order of a clicker."""
    asks = solved.page.question is not None
    slides = [(solved.first, False), (solved.deciding, asks), (solved.last, asks)]
    return list(dict.fromkeys(slides))


def write_slides(
    pages: Sequence[SolvedPage], path: Path, settings: Settings, progress: Progress
) -> None:
    slides = [(solved, *slide) for solved in pages for slide in _slides(solved)]
    painter = Painter(vector=True)
    with pdf_file(path, settings.size, pages[0].experiment.title or "A lesson") as (pdf, target):
        for number, (solved, t, answered) in enumerate(slides):
            progress(number / len(slides))
            if number:
                pdf.newPage()
            painter.paint(target, slide_of(solved, t, answered, settings))
