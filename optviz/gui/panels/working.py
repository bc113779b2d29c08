"""The Working panel: the arithmetic of the iteration at the cursor."""

import time
from bisect import bisect_right
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from PySide6.QtCore import QEvent, QPointF
from PySide6.QtGui import (
    QContextMenuEvent,
    QGuiApplication,
    QImage,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QMenu

from optviz.core.errors import Cancelled
from optviz.core.trace import Trace
from optviz.gui.appearance import colour
from optviz.gui.widgets.basics import configured
from optviz.gui.worker import Worker
from optviz.paint.flow import Set, prepare, set_block
from optviz.paint.painter import Painter
from optviz.report.working.blocks import (
    MAXIMISING,
    Equation,
    Line,
    Words,
    as_text,
    iteration_blocks,
)
from optviz.report.working.grids import Grid
from optviz.report.working.tex import latex_fragment
from optviz.scene.charts.working import is_lit
from optviz.scene.model.timeline import Moment
from optviz.scene.primitives import Panel, Rect
from optviz.state.player import Player
from optviz.state.solving.jobs import Job
from optviz.state.viewer import Viewer

PAUSE = 0.07
"""Nothing is worked out until the cursor and the run have been still for so many seconds."""
BATCH = 12
"""So many lines are typeset at a time, those in view first."""
_MARGIN = 8


class _Page(NamedTuple):
    trace: Trace
    blocks: list[Line]
    ready: frozenset[int]
    """The places of the equations that have been typeset. The rest are plain text meanwhile."""


class WorkingPanel(QAbstractScrollArea):
    def __init__(self, viewer: Viewer, player: Player) -> None:
        super().__init__()
        configured(self, frameShape=QFrame.Shape.NoFrame, accessibleName="Working")
        self._viewer, self._player = viewer, player
        self._page: _Page | None = None
        self._moment: Moment | None = None
        """What the page is for; None while it is out of date."""
        self._sets: list[Set] = []
        self._tops = [0]
        self._images: dict[int, QImage] = {}
        self._painter = Painter()
        self.worker = Worker(self)
        self.worker.finished.connect(self._show)
        self.worker.failed.connect(self._fail)
        self.worker.idle.connect(self._repaint_if_behind)
        player.stepped.connect(self._follow)
        player.moved.connect(self._resume)
        viewer.themed.connect(self._lay_out)

    def text(self) -> str:
        return as_text(self._page.blocks) if self._page else ""

    def lit(self) -> list[str]:
        return [block.text for block in self._blocks if self._is_lit(block)]

    @property
    def _blocks(self) -> list[Line]:
        return self._page.blocks if self._page else []

    def _is_lit(self, block: Line) -> bool:
        return bool(self._moment and is_lit(block, self._moment))

    # Keeping up

    def _follow(self) -> None:
        self._moment = None
        self.worker.cancel()
        if self._is_on_show():
            self._catch_up()

    def _is_on_show(self) -> bool:
        """A panel behind another's tab is visible to Qt, but parked off the window.

        The panel's own region will not do: without a scroll bar, the viewport covers all of it.
        """
        return self.isVisible() and not self.viewport().visibleRegion().isEmpty()

    def _repaint_if_behind(self) -> None:
        """Its tab may have come to the front while a job that was given up was still ending."""
        if self._moment is None:
            self.viewport().update()

    def _resume(self) -> None:
        if not self._player.playback.playing and not self.worker.busy and self._is_on_show():
            self._typeset_more()

    def _catch_up(self) -> None:
        if not (stage := self._viewer.stage):
            return
        moment, playing = stage.moment(self._player.playback.t), self._player.playback.playing
        earlier = self._page

        def work(job: Job) -> tuple[_Page, Moment]:
            time.sleep(PAUSE)
            if job.cancelled():
                raise Cancelled
            blocks = iteration_blocks(moment.trace, moment.index)
            if moment.trace.problem.maximize:
                blocks.insert(1, Words(MAXIMISING, "rule"))
            if earlier and earlier.trace is moment.trace and earlier.blocks == blocks:
                return earlier, moment
            page = _Page(moment.trace, blocks, frozenset())
            first = next((i for i, block in enumerate(blocks) if is_lit(block, moment)), 0)
            return (page if playing else _typeset(page, first, job)), moment

        self.worker.submit(work)

    def _typeset_more(self) -> None:
        page, moment = self._page, self._moment
        if page and moment and not self._player.playback.playing:
            top = self._block_at(0)
            if any(place < top + 3 * BATCH for place in _waiting(page, top)):
                self.worker.submit(lambda job: (_typeset(page, top, job), moment))

    def _show(self, result: tuple[_Page, Moment]) -> None:
        page, moment = result
        has_moved, self._moment = self._moment is None, moment
        if page is not self._page:
            top, bar = self._block_at(0), self.verticalScrollBar()
            into = bar.value() - self._tops[top]
            self._page = page
            self._lay_out()
            bar.setValue(0 if has_moved else self._tops[top] + into)
            self.setAccessibleDescription(self.text())
        if has_moved:
            self._images.clear()
            self._scroll_to_lit()
        self.viewport().update()
        self._typeset_more()

    def _fail(self, error: Exception) -> None:
        if stage := self._viewer.stage:
            moment = stage.moment(self._player.playback.t)
            words = Words(f"The working cannot be shown: {error}")
            self._show((_Page(moment.trace, [words], frozenset()), moment))

    # Setting and painting

    def _lay_out(self) -> None:
        size, width = self.fontInfo().pixelSize() + 1, self.viewport().width() - 2 * _MARGIN
        ready, theme = self._page.ready if self._page else frozenset(), self._viewer.theme
        self._sets = [
            set_block(block, max(width, 8 * size), size, theme, plain=place not in ready)
            for place, block in enumerate(self._blocks)
        ]
        self._tops = [0, *accumulate(round(each.height) for each in self._sets)]
        self._images.clear()
        bar, height = self.verticalScrollBar(), self.viewport().height()
        bar.setRange(0, max(0, self._tops[-1] + _MARGIN - height))
        bar.setPageStep(height)
        bar.setSingleStep(2 * size)
        self.viewport().update()

    def _block_at(self, y: int) -> int:
        return bisect_right(self._tops, self.verticalScrollBar().value() + y) - 1

    def _scroll_to_lit(self) -> None:
        if lit := [place for place, block in enumerate(self._blocks) if self._is_lit(block)]:
            bar, top, bottom = self.verticalScrollBar(), self._tops[lit[0]], self._tops[lit[-1] + 1]
            if lit[0] <= 1:
                top = 0
            tableaux = [i for i in range(lit[-1] + 1) if isinstance(self._blocks[i], Grid)]
            least = bottom - self.viewport().height()
            if tableaux:  # the lit lines are read from the latest, so it stays if there is room
                top = min(top, max(self._tops[tableaux[-1]], least))
            bar.setValue(min(top, max(bar.value(), least)))

    def _image(self, place: int) -> QImage:
        lit, theme = self._is_lit(self._blocks[place]), self._viewer.theme
        if place not in self._images:
            height = self._tops[place + 1] - self._tops[place]
            rect = Rect(-_MARGIN, 0, self.viewport().width(), height)
            ground = [Panel(rect, theme.paper)]
            if lit:
                amber = theme.inks["amber"]
                if not all(self._is_lit(b) for b in self._blocks if isinstance(b, Equation)):
                    ground.append(Panel(rect, amber.faded(0.14)))
                ground.append(Panel(rect._replace(width=3), amber))
            drawn = [*ground, *self._sets[place].primitives]
            self._images[place] = self._painter.image(drawn, rect, self.devicePixelRatioF())
        return self._images[place]

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._moment is None and not self.worker.busy:
            self._catch_up()  # its tab has come to the front
        scrolled, last = self.verticalScrollBar().value(), self._block_at(self.viewport().height())
        with QPainter(self.viewport()) as target:
            target.fillRect(self.viewport().rect(), colour(self._viewer.theme.paper))
            for place in range(self._block_at(0), min(last + 1, len(self._sets))):
                target.drawImage(QPointF(0, self._tops[place] - scrolled), self._image(place))

    def scrollContentsBy(self, across: int, down: int) -> None:
        self.viewport().update()
        self._resume()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    # Copying

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FontChange:
            self._lay_out()
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            QGuiApplication.clipboard().setText(self.text())
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        line = self._blocks[self._block_at(event.pos().y()) :][:1]
        texts = {"Copy This Line": line[0].text} if line else {}
        texts |= {"Copy the Iteration": self.text(), "Copy as LaTeX": latex_fragment(self._blocks)}
        menu = QMenu(self)
        for name, text in texts.items():
            menu.addAction(name, partial(QGuiApplication.clipboard().setText, text))
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(event.globalPos())


def _waiting(page: _Page, first: int) -> list[int]:
    """The equations still to be typeset, from a little before the block `first`."""
    places = range(max(0, first - BATCH // 2), len(page.blocks))
    return [i for i in places if i not in page.ready and isinstance(page.blocks[i], Equation)]


def _typeset(page: _Page, first: int, job: Job) -> _Page:
    batch = _waiting(page, first)[:BATCH]
    for block in (page.blocks[place] for place in batch):
        if isinstance(block, Equation) and not job.cancelled():
            prepare(block)
    return page._replace(ready=page.ready.union(batch))
