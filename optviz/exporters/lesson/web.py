"""A lesson as one web page, in which the steps play and the questions work."""

from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import Any

from optviz.core.errors import InputError
from optviz.exporters.assets import as_script, colours, filled
from optviz.exporters.lesson import markup
from optviz.exporters.lesson.pages import SolvedPage, share_of
from optviz.exporters.lesson.reel import Reel
from optviz.exporters.settings import Progress, Settings
from optviz.scene.theme import DARK, LIGHT, THEMES

MOST_BYTES = 4_900_000
_SPARE = 200
"""The bytes of each page that its reel does not count."""


def write_web_page(
    pages: Sequence[SolvedPage], path: Path, settings: Settings, progress: Progress
) -> None:
    theme, title = THEMES[settings.theme], pages[0].experiment.title or "A lesson"
    fields = {
        "title": escape(title),
        "heading": markup.line(title),
        "drawn": "dark" if theme is DARK else "light",
        "adapts": str(theme is LIGHT).lower(),
        "light": colours(LIGHT if theme is DARK else theme),
        "dark": colours(DARK),
        "words": _on_pages(pages, markup.words_of, share_of(progress, 0, 0.05)),
        "sliders": _on_pages(pages, markup.sliders_of, share_of(progress, 0.05, 0.06)),
        "questions": _on_pages(pages, _question_markup, share_of(progress, 0.06, 0.1)),
        "rules": as_script([_rules(solved) for solved in pages]),
    }
    reels: list[str] = []

    def document() -> bytes:
        text = filled("lesson.html", fields | {"reels": ",\n".join(reels)})
        return text.encode(errors="replace")

    left, drawing = MOST_BYTES - len(document()), share_of(progress, 0.1, 1)
    for number, solved in enumerate(pages):
        reel = Reel(solved, theme, left / (len(pages) - number) - _SPARE)
        shot = reel.shoot(share_of(drawing, number / len(pages), (number + 1) / len(pages)))
        reels.append(as_script(shot))
        left -= len(reels[-1]) + 2
        if left < 0:
            raise InputError(
                "This lesson does not fit in a web page of 5 MB, even with the fewest pictures. "
                "Divide it into shorter lessons, or write it as a PDF."
            )
    path.write_bytes(document())


def _on_pages(
    pages: Sequence[SolvedPage], html_of: Callable[[SolvedPage], str], progress: Progress
) -> str:
    blocks = []
    for number, solved in enumerate(pages):
        progress(number / len(pages))
        blocks.append(f'<div data-page="{number}">{html_of(solved)}</div>')
    return "\n".join(blocks)


def _question_markup(solved: SolvedPage) -> str:
    return markup.question_of(solved.page.question) if solved.page.question else ""


def _rules(solved: SolvedPage) -> dict[str, Any] | None:
    """What the script needs to judge a reply as `Question.is_right` does."""
    if not (question := solved.page.question):
        return None
    answer = question.answer
    return {
        "kind": question.kind,
        "step": solved.deciding,
        "answer": answer if isinstance(answer, tuple) else [answer],
        "reach": question.reach(solved.stage.camera(solved.first).halves),
    }
