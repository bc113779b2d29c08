"""The searchable list of methods: first the dozen that suit the problem, the rest on request."""

import unicodedata

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter
from PySide6.QtWidgets import (
    QFrame,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from optviz.core.method import Family, Method
from optviz.core.problem import Problem
from optviz.experiment.shortlist import shortlist
from optviz.gui.widgets.basics import column, configured
from optviz.methods import METHODS, STAPLES

ID = Qt.ItemDataRole.UserRole
AUTHORS, SUMMARY = ID + 1, ID + 2
AUTOMATIC = "(automatic)"
"""What is picked in place of a method's id, to leave the choice to the program."""
EVERY_METHOD = "(all)"
"""The last entry of the short list, which opens the long one."""
Group = tuple[str, list[type[Method]]]


def _plain(text: str) -> str:
    """Without case, accents or dashes, so that "polak ribiere" finds Polak–Ribière."""
    letters = unicodedata.normalize("NFKD", text.lower())
    return "".join(c if c.isalnum() else " " for c in letters if not unicodedata.combining(c))


def _families() -> list[Group]:
    return [(each.value, [m for m in METHODS.values() if m.family is each]) for each in Family]


def offered(problem: Problem | None, current: str | None) -> list[Group]:
    """What is shown before anything is asked for. The method in use is always among it."""
    heading, methods = "Classroom staples", [METHODS[each] for each in STAPLES]
    if problem:
        kind, methods = shortlist(problem)
        heading = f"For {kind}"
    own = [m for m in METHODS.values() if m.family is Family.OWN]
    in_use = [m for m in METHODS.values() if m.id == current and m not in (*methods, *own)]
    groups = [("In use", in_use), (Family.OWN.value, own), (heading, methods)]
    return [group for group in groups if group[1]]


OTHER_NAMES = {
    "frank-wolfe": "conditional gradient",
    "sqp": "SLSQP",
    "differential-evolution": "genetic algorithm",
    "levenberg-marquardt": "Levenburg damped least squares",
    "nelder-mead": "amoeba downhill fminsearch",
}
"""What else people look for."""


def matching(query: str) -> list[Group]:
    """By family, the closest match first. An empty query matches every method."""
    families, words = _families(), _plain(query).split()

    def rank(method: type[Method]) -> int:
        texts = (
            method.id,
            f"{method.id} {method.name}",
            f"{method.id} {method.name} {method.authors} {method.summary} {method.family.value}",
            OTHER_NAMES.get(method.id, ""),
        )
        if _plain(method.id).split() == words:
            return 0
        return next(
            (i + 1 for i, text in enumerate(texts) if all(word in _plain(text) for word in words)),
            9,
        )

    found = [
        (name, sorted((m for m in methods if rank(m) < 9), key=rank)) for name, methods in families
    ]
    return sorted((group for group in found if group[1]), key=lambda group: rank(group[1][0]))


class _TwoLines(QStyledItemDelegate):
    def sizeHint(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QSize:
        return QSize(100, option.fontMetrics.height() * (2 if index.data(ID) else 1) + 9)

    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        palette, metrics, method = option.palette, option.fontMetrics, index.data(ID)
        selected = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        background = palette.base() if method else palette.window()
        painter.fillRect(option.rect, palette.highlight() if selected else background)
        strong, weak = palette.text(), palette.placeholderText()
        if selected:
            strong = weak = palette.highlightedText()
        elif not index.flags() & Qt.ItemFlag.ItemIsEnabled:
            strong = weak
        line = QRect(
            option.rect.left() + 8,
            option.rect.top() + 4,
            option.rect.width() - 16,
            metrics.height(),
        )
        if method:
            painter.setPen(weak.color())
            room = line.width() - round(1.15 * metrics.horizontalAdvance(index.data())) - 16
            painter.drawText(
                line,
                Qt.AlignmentFlag.AlignRight,
                metrics.elidedText(index.data(AUTHORS), Qt.TextElideMode.ElideRight, room),
            )
            painter.drawText(
                line.translated(0, metrics.height()),
                0,
                metrics.elidedText(index.data(SUMMARY), Qt.TextElideMode.ElideRight, line.width()),
            )
        font = painter.font()
        font.setBold(True)
        painter.setFont(font)
        painter.setPen((strong if method else weak).color())
        painter.drawText(line, 0, index.data())
        painter.restore()


class MethodPicker(QFrame):
    picked = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Popup, frameShape=QFrame.Shape.StyledPanel)
        self._problem: Problem | None = None
        self._current: str | None = None
        self.search = configured(
            QLineEdit(),
            placeholderText="Search all methods by name, author or idea",
            accessibleName="Search methods",
        )
        self.list = configured(
            QListWidget(), accessibleName="Methods", focusPolicy=Qt.FocusPolicy.NoFocus
        )
        self.list.setItemDelegate(_TwoLines(self.list))
        self.setLayout(column(self.search, self.list, margin=5))
        self.search.textChanged.connect(self._fill)
        self.search.returnPressed.connect(lambda: self._pick(self.list.currentItem()))
        self.list.itemClicked.connect(self._pick)

    def open_below(self, anchor: QWidget, current: str | None, problem: Problem | None) -> None:
        """Methods that do not suit `problem` are greyed, and say why."""
        self._problem, self._current = problem, current
        self.search.clear()
        self._fill("")
        window = anchor.window()
        rows = sum(map(self.list.sizeHintForRow, range(self.list.count())))
        height = rows + self.search.sizeHint().height() + 24  # with the margins
        self.resize(
            min(45 * self.fontMetrics().height(), window.width()), min(height, window.height() - 20)
        )
        corner = anchor.mapTo(window, QPoint(0, anchor.height()))
        left, top = (
            min(corner.x(), window.width() - self.width()),
            min(corner.y(), window.height() - self.height() - 10),
        )
        self.move(window.mapToGlobal(QPoint(left, top)))
        self.show()
        self.search.setFocus()

    def _fill(self, query: str, every: bool = False) -> None:
        self.list.clear()
        searching = bool(_plain(query).strip())
        short = not (searching or every)
        items = []

        def add(method_id: str, name: str, authors: str, summary: str, reason: str = "") -> None:
            item = QListWidgetItem(name, self.list)
            if reason:
                summary = f"Not for this problem: {reason}."
                item.setFlags(Qt.ItemFlag.NoItemFlags)
            else:
                items.append(item)
            for role, text in ((ID, method_id), (AUTHORS, authors), (SUMMARY, summary)):
                item.setData(role, text)

        if "automatic".startswith(_plain(query).strip()):
            add(
                AUTOMATIC, "Automatic", "", "A method that suits the problem, chosen anew for each."
            )
        for name, methods in offered(self._problem, self._current) if short else matching(query):
            QListWidgetItem(name, self.list).setFlags(Qt.ItemFlag.NoItemFlags)
            for method in methods:
                reason = method.unsuited(self._problem) if self._problem else ""
                add(method.id, method.name, method.authors, method.summary, reason)
        if short:
            add(EVERY_METHOD, f"All {len(METHODS)} methods…", "", "By family. Or type to search.")
        current = None if searching else self._current
        if not self.list.count():
            QListWidgetItem("No method matches", self.list).setFlags(Qt.ItemFlag.NoItemFlags)
        elif items:
            self.list.setCurrentItem(
                next((item for item in items if item.data(ID) == current), items[0])
            )

    def _pick(self, item: QListWidgetItem | None) -> None:
        if item and item.data(ID) == EVERY_METHOD:
            self._fill("", every=True)
        elif item and item.data(ID) and item.flags() & Qt.ItemFlag.ItemIsEnabled:
            self.hide()
            self.picked.emit(item.data(ID))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown):
            self.list.keyPressEvent(event)
            event.accept()
        else:
            super().keyPressEvent(event)
