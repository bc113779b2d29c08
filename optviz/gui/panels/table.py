"""The Iterations panel. The table and the plot follow each other."""

import math
from functools import partial

from PySide6.QtCore import QItemSelectionModel, QModelIndex, Qt
from PySide6.QtGui import (
    QActionGroup,
    QFontMetrics,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QFrame,
    QHeaderView,
    QMenu,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from optviz.core.step import Depth
from optviz.gui.commands import Commands
from optviz.gui.panels.table_model import Index, IterationModel, alignment
from optviz.gui.widgets.basics import configured
from optviz.state.player import Player
from optviz.state.viewer import Viewer

DIGITS = (2, 3, 4, 6, 8, 12, 16)
MOST_LISTED_COLUMNS = 40
_PADDING = 3


class _Cell(QStyledItemDelegate):
    """Paints a cell with one call into Python, where Qt's own delegate would make seven."""

    def __init__(self, table: IterationTable) -> None:
        super().__init__(table)
        self._rows = table.rows

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        rows, row, column, palette, rect = (
            self._rows,
            index.row(),
            index.column(),
            option.palette,
            option.rect,
        )
        ink = palette.text()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(rect, palette.highlight())
            ink = palette.highlightedText()
        elif rows.inner_number(row) is not None:
            painter.fillRect(rect, palette.window())
            ink = palette.placeholderText()
        painter.setPen(ink.color())
        painter.drawText(
            rect.adjusted(2 * _PADDING if column == 1 else 0, 0, -_PADDING, 0),
            alignment(rows.columns[column]),
            rows.text(row, column),
        )


class IterationTable(QTableView):
    def __init__(self, viewer: Viewer, player: Player, commands: Commands) -> None:
        super().__init__()
        configured(
            self,
            accessibleName="Iterations",
            showGrid=False,
            frameShape=QFrame.Shape.NoFrame,
            tabKeyNavigation=False,
        )
        self._viewer, self._player = viewer, player
        self._following = self._only_so_far = False
        self._longest: list[str] = []
        self._page = 0
        self.rows = IterationModel()
        self.rows.setParent(self)
        self._fonts = [self.font(), self.font(), self.font()]
        for font, stretch in zip(self._fonts, (100, 87, 75), strict=True):
            font.setPointSizeF(0.95 * font.pointSizeF())
            font.setStretch(stretch)
        self.setFont(self._fonts[0])
        self.setModel(self.rows)
        self.setItemDelegate(_Cell(self))
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setAutoScroll(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(8)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.horizontalHeader().setMinimumSectionSize(12)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionsClickable(False)
        self.menu = QMenu("&Table", self)
        self.menu.aboutToShow.connect(self._fill_menu)
        for widget in (self, self.horizontalHeader()):
            widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            widget.customContextMenuRequested.connect(
                lambda at: self.menu.popup(self.mapToGlobal(at))
            )
        self.rows.modelReset.connect(self._measure)
        self.verticalScrollBar().valueChanged.connect(self._widen)
        self.horizontalScrollBar().valueChanged.connect(self._turn_page)
        self.clicked.connect(self._click)
        player.stepped.connect(self._follow)
        commands.add("copy_table", "Copy the &Table", self.copy, "Ctrl+Shift+T")
        commands.menus["table"] = self.menu

    def copy(self) -> None:
        """The selected rows if there are several, and otherwise the whole table."""
        selected = sorted(index.row() for index in self.selectionModel().selectedRows())
        rows = selected if len(selected) > 1 else list(range(self.rows.rowCount()))
        QApplication.clipboard().setText(self.rows.as_spreadsheet(rows))

    def keep_back_the_future(self, on: bool) -> None:
        if on != self._only_so_far:
            self._only_so_far = on
            self._limit_rows()
            self._follow()

    def _limit_rows(self) -> None:
        if stage := self._viewer.stage:
            moment = stage.moment(self._player.playback.t)
            if moment.trace is self.rows.trace:
                was_following, self._following = self._following, True
                self.rows.show_up_to(moment.index if self._only_so_far else None)
                self._following = was_following

    def _follow(self) -> None:
        stage = self._viewer.stage
        if not stage or self._following or not self.isVisible():
            return
        self._following = True
        moment = stage.moment(self._player.playback.t)
        if moment.trace is not self.rows.trace:
            self.rows.show(moment.trace)
        if self.rows.nests and stage.timeline.depths[stage.run] > Depth.OUTER:
            self.rows.unfold(min(moment.trace.iteration_of(moment.index), moment.trace.iterations))
        self._limit_rows()
        index = self.rows.index(self.rows.row_of(moment.index), 0)
        flags = QItemSelectionModel.SelectionFlag
        self.selectionModel().setCurrentIndex(index, flags.ClearAndSelect | flags.Rows)
        self._reveal(index.row())
        self._following = False

    def _reveal(self, row: int) -> None:
        self.updateGeometries()
        bar, visible = (
            self.verticalScrollBar(),
            max(1, self.viewport().height() // self.rowHeight(0)),
        )
        if not bar.value() <= row < bar.value() + visible - 1:
            bar.setValue(row - visible // 3)  # a leap now and then is easier to read than a crawl

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if current.isValid() and not self._following and current.row() != previous.row():
            self._go_to(current.row())

    def _go_to(self, row: int) -> None:
        self._following = True
        self._viewer.show_step(self.rows.step_at(row))
        self._limit_rows()
        self._following = False
        if not QApplication.mouseButtons():
            self._reveal(row)

    def _click(self, index: QModelIndex) -> None:
        self._go_to(index.row())
        if self.rows.columns[index.column()].counts_iterations:
            self._toggle_fold(index.row())

    def _toggle_fold(self, row: int) -> None:
        if self.rows.trace and self.rows.nests and self.rows.inner_number(row) is None:
            k = self.rows.trace.iteration_of(step := self.rows.step_at(row))
            self._following = True
            self.rows.unfold(None if k == self.rows.unfolded else k)
            self.selectRow(self.rows.row_of(step))
            self._following = False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self._toggle_fold(self.currentIndex().row())
        else:
            super().keyPressEvent(event)

    def _measure(self) -> None:
        """Find each column's longest text in a sample of the rows, inner ones included."""
        rows, trace = self.rows, self.rows.trace
        if not trace:
            return
        stride = 1 + len(trace.rows) // 8
        inner = [
            i
            for i, step in enumerate(trace.steps[:60])
            if step.inner and step.depth == Depth.ITERATION
        ]
        sample = {*trace.rows[:6], *trace.rows[::stride], *trace.rows[-2:], *inner[:3]}
        self._longest = []
        for column in rows.columns:
            texts = [rows.written(column, index) for index in sample]
            if column.counts_iterations and rows.nests:
                texts = [f"{trace.iterations}.00"]
            elif column.key == "move":
                texts = [text + " " for text in (*texts, *trace.method.moves)]
            texts.append(column.heading + " ")  # the header keeps a wider margin than a cell
            self._longest.append(max(texts, key=self.fontMetrics().horizontalAdvance))
        self._share_width()
        self._widen()

    def _widen(self) -> None:
        """A row that comes into sight may have a longer text than any in the sample."""
        rows, width = self.rows, self.fontMetrics().horizontalAdvance
        if len(self._longest) != len(rows.columns):
            return
        first = self.verticalScrollBar().value()
        most = self.viewport().height() // self.verticalHeader().defaultSectionSize() + 1
        seen = range(first, min(first + most, rows.rowCount()))
        longest = [
            max(
                known,
                max((rows.text(row, column) for row in seen), key=width, default=""),
                key=width,
            )
            for column, known in enumerate(self._longest)
        ]
        if longest != self._longest:
            self._longest = longest
            self._share_width()

    def _share_width(self) -> None:
        """Narrow the type, if that is what it takes for every column to be seen.

        Whether there is a bar below depends on the widget's width alone. Left to Qt, each scroll
        bar could call for the other, without end.
        """
        room = self.width() - self.verticalScrollBar().sizeHint().width()
        for font in self._fonts:
            needed = [
                QFontMetrics(font).horizontalAdvance(text) + 2 * _PADDING for text in self._longest
            ]
            needed[1:2] = [width + 2 * _PADDING for width in needed[1:2]]  # it stands off from k
            if sum(needed) <= room:
                break
        if font != self.font():
            self.setFont(font)
        self.horizontalHeader().setFont(font)
        policy = Qt.ScrollBarPolicy
        fits = sum(needed) <= room
        self.setHorizontalScrollBarPolicy(
            policy.ScrollBarAlwaysOff if fits else policy.ScrollBarAlwaysOn
        )
        page, bar = max(1, self.viewport().width()), self.horizontalScrollBar()
        for number, width in enumerate(in_pages(needed, page)):
            self.setColumnWidth(number, width)
        bar.setSingleStep(page)
        bar.setValue(self._page * page)

    def _fit_rows(self) -> None:
        """The heading takes up the odd pixels, so that no row is cut in half."""
        heading, row = self.horizontalHeader(), self.verticalHeader().defaultSectionSize()
        least = row + _PADDING
        room = self.height()
        if self.horizontalScrollBarPolicy() == Qt.ScrollBarPolicy.ScrollBarAlwaysOn:
            room -= self.horizontalScrollBar().sizeHint().height()
        height = least + max(room - least, 0) % row
        if height != heading.maximumHeight():
            heading.setFixedHeight(height)
            self.updateGeometries()

    def _turn_page(self, offset: int) -> None:
        """Columns that do not fit are scrolled to by whole pages."""
        bar, page = self.horizontalScrollBar(), max(1, self.viewport().width())
        onwards = math.ceil if offset > self._page * page else math.floor
        self._page = round(offset / page) if bar.isSliderDown() else onwards(offset / page)
        bar.setValue(self._page * page)

    def _fill_menu(self) -> None:
        self.menu.clear()
        self.menu.addAction("&Copy for a Spreadsheet", self.copy)
        digits = self.menu.addMenu("&Digits")
        group = QActionGroup(digits)
        for number in DIGITS:
            action = group.addAction(
                digits.addAction(str(number), partial(self._restyle, number, {}))
            )
            action.setCheckable(True)
            action.setChecked(number == self.rows.digits)
        self.menu.addSection("Columns")
        every = self.rows.all_columns
        for column in every if len(every) <= MOST_LISTED_COLUMNS else [*every[:22], *every[-14:]]:
            shown = column in self.rows.columns
            action = self.menu.addAction(
                f"{column.heading}: {column.meaning}",
                partial(self._restyle, self.rows.digits, {column.key: not shown}),
            )
            action.setCheckable(True)
            action.setChecked(shown)
            action.setEnabled(column.key != "k")

    def _restyle(self, digits: int | None, chosen: dict[str, bool]) -> None:
        self.rows.digits = digits
        self.rows.chosen |= chosen
        self.rows.show(self.rows.trace)
        self._follow()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()
        self._fit_rows()
        self._widen()
        if self.currentIndex().isValid():
            self._reveal(self.currentIndex().row())


def in_pages(needed: list[int], page: int) -> list[int]:
    """Widths with which whole columns fill each page, so that no edge cuts through a number."""
    pages: list[list[int]] = []
    for width in needed:
        if not pages or sum(pages[-1]) + width > page:
            pages.append([])
        pages[-1].append(width)
    widths: list[int] = []
    for columns in pages:
        spare, odd = divmod(-sum(columns) % page, len(columns))
        widths += [width + spare + (number < odd) for number, width in enumerate(columns)]
    return widths
