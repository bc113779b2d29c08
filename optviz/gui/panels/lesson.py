"""The Lesson panel: a page's text, and the way to the next."""

import re
from functools import partial
from html import escape

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QPainter, QTextDocument
from PySide6.QtWidgets import QFrame, QTextBrowser, QWidget

from optviz.gui.commands import Commands
from optviz.gui.widgets.basics import button, column, configured, label, row
from optviz.paint.typeset import SIZE, typeset
from optviz.state.session import Session

MOST_FORMULAS = 60


class LessonPanel(QWidget):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session = session
        self.text = configured(
            QTextBrowser(),
            frameShape=QFrame.Shape.NoFrame,
            openLinks=False,
            accessibleName="Lesson",
        )
        font = self.text.font()
        font.setPointSizeF(1.15 * font.pointSizeF())
        self.text.setFont(font)
        self.text.document().setDocumentMargin(10)
        self.back = button("Back", lambda: self.turn(-1))
        self.forward = button("Next", lambda: self.turn(1))
        self.place = label(muted=True)
        self.setLayout(
            column(
                self.text, row(self.back, None, self.place, None, self.forward, margin=5), spacing=0
            )
        )
        session.lesson.changed.connect(self._show)
        session.viewer.themed.connect(self._show)
        for name, text, by, key in (
            ("next_page", "&Next Page", 1, "Ctrl+Right"),
            ("previous_page", "Pre&vious Page", -1, "Ctrl+Left"),
        ):
            commands.add(
                name,
                text,
                partial(self.turn, by),
                key,
                enabled=lambda: bool(session.experiment.pages),
            )

    @property
    def number(self) -> int:
        return self._session.lesson.number

    def turn(self, by: int) -> bool:
        return self._session.lesson.turn(by)

    def _show(self) -> None:
        if not self._session.lesson.pages:
            return
        page = self._session.lesson.pages[self.number]
        self._formulas = 0
        paragraphs = "".join(
            f'<p style="line-height: 115%">{self._rich(part)}</p>'
            for part in re.split(r"\n\s*\n", page.text.strip())
        )
        self.text.setHtml(f"<h3>{escape(page.title)}</h3>{paragraphs}")
        self.place.setText(f"{self.number + 1} of {len(self._session.lesson.pages)}")
        self.back.setEnabled(self.number > 0)
        self.forward.setEnabled(self.number < len(self._session.lesson.pages) - 1)

    def _rich(self, text: str) -> str:
        """Text stays text, but for $maths$ and **bold**."""
        pieces = re.split(r"\$([^$]+)\$", text)
        html = "".join(
            self._maths(piece) if i % 2 else escape(piece) for i, piece in enumerate(pieces)
        )
        return re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", html, flags=re.DOTALL)

    def _maths(self, latex: str) -> str:
        self._formulas += 1
        drawn = typeset(latex, inline=True) if self._formulas <= MOST_FORMULAS else None
        if drawn is None:
            return escape(latex)
        metrics, ratio = self.text.fontMetrics(), max(2.0, self.devicePixelRatioF())
        factor = metrics.height() / SIZE
        # Qt centres an image on the middle of the small letters, so pad it to align its baseline.
        above = (drawn.height - drawn.depth) * factor - metrics.xHeight() / 2
        half = max(above, drawn.height * factor - above)
        width, height = round(drawn.width * factor) + 1, 2 * round(half + 0.5)
        image = QImage(
            round(width * ratio), round(height * ratio), QImage.Format.Format_ARGB32_Premultiplied
        )
        image.setDevicePixelRatio(ratio)
        image.fill(Qt.GlobalColor.transparent)
        with QPainter(image) as target:
            drawn.paint(target, 0, height / 2 - above, factor, self._session.viewer.theme.text.code)
        name = f"maths:{self._formulas}"
        self.text.document().addResource(
            QTextDocument.ResourceType.ImageResource, QUrl(name), image
        )
        return (
            f'<img src="{name}" width="{width}" height="{height}" alt="{escape(latex)}"'
            ' style="vertical-align: middle">'
        )
