"""Typeset mathematics, flowed to the widget's width."""

import sys
from collections.abc import Callable, Sequence

from PySide6.QtCore import QRectF, QTimer
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QSizePolicy, QStyle, QWidget

from optviz.core.problem import Problem
from optviz.core.text import count
from optviz.gui.worker import Worker
from optviz.paint.typeset import SIZE, Typeset, shortened, typeset
from optviz.state.solving.jobs import Job

MOST_TYPESET_CONSTRAINTS = 6
SHORT_CONSTRAINT = len(r"x_{1} \ge -10")
MOST_TYPESET_DEFINITIONS = 4

Lines = Sequence[Sequence[str]]
"""Formulas, each in pieces between which it may be broken."""


def problem_lines(problem: Problem, lead: str = "") -> list[list[str]]:
    """`lead` goes before the first constraint."""
    lines, on_a_bound = [list(problem.latex)], False
    for constraint in problem.constraints[:MOST_TYPESET_CONSTRAINTS]:
        is_bound = len(constraint.latex) <= SHORT_CONSTRAINT
        if is_bound and on_a_bound:  # bounds share a line, as in a book
            lines[-1][-1] += r", \;"
            lines[-1].append(constraint.latex)
        else:
            lines.append([constraint.latex])
        on_a_bound = is_bound
    if lead and problem.constraints:
        lines[1].insert(0, lead)
    if (more := len(problem.constraints) - MOST_TYPESET_CONSTRAINTS) > 0:
        lines.append([rf"\text{{and {count(more, 'more constraint')}}}"])
    shown = problem.definitions[:MOST_TYPESET_DEFINITIONS]
    if shown:
        lines.append([r"\text{where }", *(rf"{each}, \;" for each in shown[:-1]), shown[-1]])
    if (more := len(problem.definitions) - len(shown)) > 0:
        lines.append([rf"\text{{and {count(more, 'more definition')}}}"])
    return lines


class Maths(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__(accessibleName=name)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(0)
        self.latex: list[str] = []
        """What is on show."""
        self._lines: list[list[Typeset]] = []
        self._placed: list[tuple[Typeset, float, float, float]] = []
        self._renderers: dict[tuple[Typeset, str], QSvgRenderer] = {}
        """By piece and colour: reading the outlines takes longer than drawing them."""
        self._flowed_to = 0
        self.worker = Worker(self)
        self.worker.finished.connect(self._show)

    def set_lines(self, lines: Callable[[], Lines]) -> None:
        """Both `lines` and the typesetting run off the window's thread."""

        def work(job: Job) -> tuple[Lines, list[list[Typeset]]]:
            texts = lines()
            pieces = [
                [
                    typeset("{}" + piece) or typeset(r"\cdots")
                    for piece in shortened(line)
                    if not job.cancelled()
                ]
                for line in texts
            ]
            return texts, [[piece for piece in line if piece] for line in pieces]

        # Not before the first picture is up: loading the typesetter takes a moment.
        QTimer.singleShot(
            0 if "ziamath" in sys.modules else 100, self, lambda: self.worker.submit(work)
        )

    def _show(self, result: tuple[Lines, list[list[Typeset]]]) -> None:
        self.latex, self._lines = [" ".join(line) for line in result[0]], result[1]
        self.setAccessibleDescription("; ".join(self.latex))
        self._renderers.clear()
        self._flow()

    def _flow(self) -> None:
        size, width = 1.12 * self.fontMetrics().height(), max(self.width() - 4, 40)
        self._placed, self._flowed_to, top = [], self.width(), 2.0
        for line in self._lines:
            rows: list[list[tuple[Typeset, float, float]]] = [[]]
            left = 2.0
            for piece in line:
                if rows[-1] and left + piece.width * size / SIZE > width:
                    rows.append([])
                    left = 0.8 * size
                factor = min(size / SIZE, (width - left) / max(piece.width, 1))
                rows[-1].append((piece, left, factor))
                left += piece.width * factor + 0.15 * size
            for pieces in filter(None, rows):
                baseline = top + max((p.height - p.depth) * factor for p, _, factor in pieces)
                self._placed += [
                    (p, x, baseline - (p.height - p.depth) * f, f) for p, x, f in pieces
                ]
                top = baseline + max(p.depth * factor for p, _, factor in pieces) + 0.25 * size
        self.setFixedHeight(round(top) if self._placed else 0)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        # A formula that shrinks to fit is shorter with a scroll bar beside it than without. If it
        # grew back whenever the bar went, Qt would show and hide the bar without end.
        bar = self.style().pixelMetric(QStyle.PixelMetric.PM_ScrollBarExtent)
        if not 0 <= self.width() - self._flowed_to <= 2 * bar:
            self._flow()

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = self.palette().windowText().color().name()
        with QPainter(self) as target:
            for piece, left, top, factor in self._placed:
                if (piece, colour) not in self._renderers:
                    self._renderers[piece, colour] = piece.renderer(colour)
                place = QRectF(left, top, piece.width * factor, piece.height * factor)
                self._renderers[piece, colour].render(target, place)
