"""The sentence under the landscape."""

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QFont, QFontMetrics, QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

LARGER, LARGEST = 1.22, 1.6
"""Times the window's own type: in a window of the usual height, and in a tall one."""
USUAL_HEIGHT = 800
SHRINKING = (1.0, 0.9, 0.8, 0.72)
"""The sizes that are tried in turn, until a long text fits."""


class Caption(QLabel):
    """Its height does not depend on its text, so the landscape holds still."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setAccessibleName("Caption")
        self.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(40)
        self._own_size = self._size = self.font().pointSizeF()
        self.make_room(3, USUAL_HEIGHT)

    def make_room(self, lines: int, window_height: int) -> None:
        growth = min(LARGER * max(window_height / USUAL_HEIGHT, 1.0), LARGEST)
        self._size = self._own_size * growth
        self.setFixedHeight(lines * QFontMetrics(self._font(1.0)).lineSpacing() + 2)
        self._fit()

    def say(self, text: str) -> None:
        self.setText(text)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _font(self, share: float) -> QFont:
        font = self.font()
        font.setPointSizeF(self._size * share)
        return font

    def _fit(self) -> None:
        room, wrapped = QRect(0, 0, self.width(), 0), Qt.TextFlag.TextWordWrap
        for font in map(self._font, SHRINKING):
            if (
                QFontMetrics(font).boundingRect(room, wrapped, self.text()).height()
                <= self.height()
            ):
                break
        if font != self.font():
            self.setFont(font)
