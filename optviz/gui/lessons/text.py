"""A lesson's text as it is read: paragraphs and lists, with typeset mathematics."""

import math
import re
from html import escape

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import QImage, QPainter, QResizeEvent, QTextDocument
from PySide6.QtWidgets import QFrame, QSizePolicy, QTextBrowser

from optviz.gui.widgets.basics import configured
from optviz.paint.typeset import SIZE, typeset
from optviz.report.prose import Block, Span, blocks_of

MOST_FORMULAS = 60
"""Any more are shown as they were typed, since typesetting is slow."""
_JOINER = "\u2060"
"""Keeps a formula on one line with the punctuation that touches it."""


class LessonText(QTextBrowser):
    def __init__(self, name: str, fitted: bool = False, scale: float = 1.1) -> None:
        """If `fitted`, it is as tall as its text and leaves scrolling to the form around it."""
        self._formulas = 0
        super().__init__()
        configured(self, frameShape=QFrame.Shape.NoFrame, openLinks=False, accessibleName=name)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        font = self.font()
        font.setPointSizeF(scale * font.pointSizeF())
        self.setFont(font)
        self._source = "", ""
        self._widest = 0.0
        """Of the formulas, before any is shrunk to the room that there is."""
        self._room = 0.0
        self.document().setDocumentMargin(0 if fitted else 8)
        if fitted:
            self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
            self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self.viewport().setAutoFillBackground(False)
            self.document().documentLayout().documentSizeChanged.connect(self._fit)

    def show_text(self, text: str, title: str = "") -> None:
        if (text, title) != self._source:
            self._source = text, title
            self._write()

    def _fit(self) -> None:
        self.setFixedHeight(math.ceil(self.document().size().height()))

    def _write(self) -> None:
        text, title = self._source
        self._formulas, self._widest, self._room = 0, 0.0, self._room_for_formulas()
        heading = f'<h3 style="margin: 0">{escape(title)}</h3>' if title else ""
        body = "".join(
            self._block(block, 7 if number or title else 0)
            for number, block in enumerate(blocks_of(text))
        )
        scrolled = self.verticalScrollBar().value()
        self.setHtml(heading + body)
        self.verticalScrollBar().setValue(scrolled)

    def _room_for_formulas(self) -> float:
        """A scroll bar is allowed for, so that its coming and going changes nothing."""
        return max(self.width() - 2 * self.document().documentMargin() - 20, 120)

    def _block(self, block: Block, gap: int) -> str:
        stands_alone = len(block.spans) == 1
        html = "".join(self._span(span, stands_alone) for span in block.spans)
        html = re.sub(f"(?<= ){_JOINER}|{_JOINER}(?= )", "", html).strip(_JOINER)
        if not block.bullet:
            return f'<p style="margin: {gap}px 0 0 0; line-height: 108%">{html}</p>'
        return (
            f'<table style="margin-top: {gap // 2}px"><tr><td width="22">{block.bullet}</td>'
            f"<td>{html}</td></tr></table>"
        )

    def _span(self, span: Span, stands_alone: bool) -> str:
        html = self._maths(span.text, stands_alone) if span.maths else escape(span.text)
        if span.italic:
            html = f"<i>{html}</i>"
        return f"<b>{html}</b>" if span.bold else html

    def _maths(self, latex: str, displayed: bool) -> str:
        self._formulas += 1
        drawn = typeset(latex, inline=not displayed) if self._formulas <= MOST_FORMULAS else None
        if drawn is None:
            return escape(latex)
        metrics, ratio = self.fontMetrics(), max(2.0, self.devicePixelRatioF())
        factor = metrics.height() / SIZE
        self._widest = max(self._widest, drawn.width * factor)
        factor = min(factor, self._room / max(drawn.width, 1))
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
            drawn.paint(target, 0, height / 2 - above, factor, self.palette().text().color().name())
        name = f"maths:{self._formulas}"
        self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
        return (
            f'{_JOINER}<img src="{name}" width="{width}" height="{height}" alt="{escape(latex)}"'
            f' style="vertical-align: middle">{_JOINER}'
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        room = self._room_for_formulas()
        if room != self._room and self._widest > min(room, self._room):
            self._write()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._formulas:
            self._write()
