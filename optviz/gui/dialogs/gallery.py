"""The gallery of built-in problems."""

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QIcon, QKeyEvent, QPixmap, QShowEvent
from PySide6.QtWidgets import QDialog, QLineEdit, QListView, QListWidget, QListWidgetItem, QWidget

from optviz.catalogue import Example, examples
from optviz.core.text import count
from optviz.gui.appearance import colour
from optviz.gui.widgets.basics import button, column, combo, configured, label, row
from optviz.gui.widgets.screen import keep_on_screen
from optviz.paint.painter import Painter
from optviz.scene.layout.thumbnail import thumbnail
from optviz.scene.theme import Theme

THUMBNAIL = QSize(150, 104)
ID = Qt.ItemDataRole.UserRole


class Gallery(QDialog):
    picked = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        configured(self, windowTitle="Examples")
        self.resize(900, 620)
        keep_on_screen(self)
        self._theme: Theme | None = None
        self._undrawn: list[QListWidgetItem] = []
        self.search = configured(
            QLineEdit(), placeholderText="Search", accessibleName="Search examples"
        )
        groups = dict.fromkeys(example.group for example in examples().values())
        self.group = combo(
            "Kind", {"": "All", **{group: group for group in groups}}, lambda _: self._filter()
        )
        self.list = configured(
            QListWidget(),
            viewMode=QListView.ViewMode.IconMode,
            iconSize=THUMBNAIL,
            wordWrap=True,
            accessibleName="Examples",
        )
        self.list.setResizeMode(QListView.ResizeMode.Adjust)
        self.list.setMovement(QListView.Movement.Static)
        self.list.setGridSize(THUMBNAIL + QSize(20, 2 * self.fontMetrics().height() + 14))
        self.about = label(wrap=True, scale=1.1)
        self.about.setFixedHeight(3 * self.about.fontMetrics().lineSpacing())
        for example in examples().values():
            QListWidgetItem(example.title, self.list).setData(ID, example.id)
        self.open_button = button("Open", lambda: self._pick(self.list.currentItem()))
        self.open_button.setDefault(True)
        foot = row(self.about, self.open_button, button("Cancel", self.reject))
        foot.setStretch(0, 1)
        self.setLayout(column(row(self.search, self.group), self.list, foot, margin=8))
        self.search.textChanged.connect(self._filter)
        self.list.currentItemChanged.connect(self._describe)
        self.list.itemDoubleClicked.connect(self._pick)
        self.list.setCurrentRow(0)
        self._drawer = QTimer(self, interval=0)
        self._drawer.timeout.connect(self._draw_one)

    def open_in(self, theme: Theme) -> None:
        if theme is not self._theme:
            self._theme, self._undrawn = theme, self._items()
            blank = QPixmap(THUMBNAIL)
            blank.fill(colour(theme.shade(0.6)))
            for item in self._undrawn:
                item.setIcon(QIcon(blank))
        self.search.clear()
        self.search.setFocus()
        self.open()

    def _items(self) -> list[QListWidgetItem]:
        return [self.list.item(i) for i in range(self.list.count())]

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._drawer.start()

    def _draw_one(self) -> None:
        """Thumbnails are drawn one at a time, between events, so that the dialog opens at once."""
        if not (self._undrawn and self._theme and self.isVisible()):
            self._drawer.stop()
            return
        item = self._undrawn.pop(0)
        primitives, rect = thumbnail(
            examples()[item.data(ID)], THUMBNAIL.width(), THUMBNAIL.height(), self._theme
        )
        pixmap = QPixmap.fromImage(Painter().image(primitives, rect, self.devicePixelRatioF()))
        icon = QIcon(pixmap)
        icon.addPixmap(pixmap, QIcon.Mode.Selected)
        item.setIcon(icon)

    def _filter(self) -> None:
        words, shown = self.search.text().lower().split(), []
        for item in self._items():
            example = examples()[item.data(ID)]
            text = f"{example.id} {example.title} {example.point} {example.source}".lower()
            fits = all(word in text for word in words) and self.group.currentData() in (
                "",
                example.group,
            )
            item.setHidden(not fits)
            if fits:
                shown.append(item)
        self.open_button.setEnabled(bool(shown))
        if shown:
            self.list.setCurrentItem(min(shown, key=lambda item: item.data(ID) != "-".join(words)))

    def _describe(self, item: QListWidgetItem | None) -> None:
        self.about.setText(_about(examples()[item.data(ID)]) if item else "")

    def _pick(self, item: QListWidgetItem | None) -> None:
        if item and not item.isHidden():
            self.accept()
            self.picked.emit(item.data(ID))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Down and self.search.hasFocus():
            self.list.setFocus()
        else:
            super().keyPressEvent(event)


def _about(example: Example) -> str:
    facts = [
        count(len(example.start), "variable"),
        "constrained" if example.constraints else "",
        example.source,
    ]
    return f"{example.title}: {'; '.join(filter(None, facts))}.\n{example.point}"
