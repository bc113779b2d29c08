"""Single steps as PNG, SVG and PDF, and the handout with a step in each panel."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRect, QSize, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from optviz.exporters.film import Film
from optviz.exporters.settings import Progress
from optviz.paint.painter import Painter
from optviz.scene.layout.slide import Slide, problem_latex
from optviz.scene.primitives import Clipped, Formula, Primitive, Rect, Text, fitted
from optviz.scene.theme import DARK, LIGHT, Style

A4 = (794, 1123)
"""At 96 pixels to the inch."""
_COLUMNS, _ROWS, _MARGIN, _HEADER = 2, 3, 36, 44


@contextmanager
def _into(path: Path) -> Iterator[QBuffer]:
    """Qt writes to memory and Python to the disk, since Qt would not report a full one."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    yield buffer
    path.write_bytes(buffer.data().data())


def write_png(film: Film, t: float, path: Path) -> None:
    film.sharpen(t)
    save_image(film.image(t), path)


def save_image(image: QImage, path: Path) -> None:
    with _into(path) as buffer:
        image.save(buffer, "PNG")  # type: ignore[call-overload]


def write_svg(film: Film, t: float, path: Path) -> None:
    film.sharpen(t)
    title, caption = film.stage.traces[0].method.title, film.words(t).caption
    path.write_bytes(svg_of(film.primitives(t), film.settings.size, title, caption))


def svg_of(
    primitives: Sequence[Primitive], size: tuple[int, int], title: str, description: str = ""
) -> bytes:
    buffer = QBuffer()
    svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    svg.setOutputDevice(buffer)
    svg.setResolution(96)
    svg.setSize(QSize(*size))
    svg.setViewBox(QRect(0, 0, *size))
    svg.setTitle("".join(filter(str.isprintable, title)))
    svg.setDescription("".join(filter(str.isprintable, description)))
    with QPainter(svg) as target:
        Painter(vector=True, outlines=True).paint(target, primitives)
    return bytes(buffer.data().data())


@contextmanager
def pdf_file(
    path: Path, size: tuple[int, int], title: str
) -> Iterator[tuple[QPdfWriter, QPainter]]:
    with _into(path) as buffer:
        pdf = _pdf(buffer, size, title)
        with QPainter(pdf) as target:
            yield pdf, target


def _pdf(buffer: QBuffer, size: tuple[int, int], title: str) -> QPdfWriter:
    pdf = QPdfWriter(buffer)
    pdf.setResolution(96)
    points = QSizeF(0.75 * size[0], 0.75 * size[1])
    pdf.setPageSize(
        QPageSize(points, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch)
    )
    pdf.setPageMargins(QMarginsF())
    pdf.setTitle(title)
    pdf.setCreator("optviz")
    return pdf


def write_pdf(film: Film, t: float, path: Path) -> None:
    film.sharpen(t)
    with pdf_file(path, film.settings.size, film.stage.traces[0].method.title) as (_, target):
        Painter(vector=True).paint(target, film.primitives(t))


def write_handout(film: Film, path: Path, progress: Progress) -> None:
    times = film.panels
    stage, style = film.stage.on_paper(times), Style(film.style.theme, 0.68)
    parts = film.settings.parts
    slide = Slide(stage, parts).without("formula")
    columns = 1 if slide.sides.parts or stage.problem.fit else _COLUMNS
    title = film.settings.title or " against ".join(stage.names)
    sheet = Rect(0, 0, *A4).inset(_MARGIN, _MARGIN + _HEADER, _MARGIN, _MARGIN)
    width, height = sheet.width / columns, sheet.height / _ROWS
    ink = (LIGHT if style.theme is DARK else style.theme).text  # the page itself is white
    header: list[Primitive] = []
    if parts:
        header.append(Text(_MARGIN, _MARGIN, fitted(title, 18, sheet.width), 16, ink, bold=True))
    if "formula" in parts:
        line = Rect(_MARGIN, _MARGIN + 11, sheet.width, 28)
        header.append(Formula(line, problem_latex(stage.problem), 14, ink, stage.problem.text))
    painter = Painter(vector=True)
    with _into(path) as buffer:
        pdf = _pdf(buffer, A4, title)
        with QPainter(pdf) as target:
            for number, t in enumerate(times):
                progress(number / len(times))
                row, column = divmod(number % (_ROWS * columns), columns)
                if row == column == 0:
                    if number:
                        pdf.newPage()
                    painter.paint(target, header)
                cell = Rect(
                    sheet.left + column * width, sheet.top + row * height, width, height
                ).inset(0, 0, 8, 10)
                painter.paint(target, [Clipped(cell, slide.picture(t, cell, style).primitives)])
