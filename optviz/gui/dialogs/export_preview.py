"""The picture in the export dialog."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from optviz.experiment.model import Experiment
from optviz.exporters.film import Film
from optviz.exporters.lesson.pages import solve_page
from optviz.exporters.lesson.slides import slide_of
from optviz.exporters.settings import SHEETS, Settings
from optviz.exporters.sweep import SweepFilm
from optviz.exporters.worked import Sheet, page_image
from optviz.paint.painter import Painter
from optviz.scene.model.stage import Stage
from optviz.scene.primitives import Rect
from optviz.state.solving.jobs import Job
from optviz.state.sweeping.sweep import Sweep

PREVIEWED_VALUES = 21


def preview_of(stage: Stage, settings: Settings) -> QImage:
    if settings.layout in SHEETS:
        return page_image(next(Sheet(stage, settings).pages()))
    return Film(stage, settings).image(settings.at or 0)


def preview_of_page(lesson: Experiment, number: int, settings: Settings, job: Job) -> QImage:
    solved = solve_page(lesson, number, job.report)
    return Painter().image(
        slide_of(solved, solved.first, False, settings), Rect(0, 0, *settings.size)
    )


def preview_of_sweep(sweep: Sweep, share: float, settings: Settings, job: Job) -> QImage:
    film = SweepFilm(sweep, settings, job.report, values=PREVIEWED_VALUES)
    return film.image(share * film.last)


class Preview(QWidget):
    def __init__(self) -> None:
        super().__init__(minimumWidth=320, minimumHeight=190, accessibleName="Preview")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.image = QImage()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.image.isNull():
            place = QRectF(
                0,
                0,
                *self.image.size()
                .scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
                .toTuple(),
            )
            place.moveCenter(QRectF(self.rect()).center())
            ratio = self.devicePixelRatioF()
            with QPainter(self) as target:
                size = (place.size() * ratio).toSize()
                target.drawImage(
                    place, self.image.scaled(size, mode=Qt.TransformationMode.SmoothTransformation)
                )
                target.setPen(self.palette().mid().color())
                target.drawRect(place.adjusted(0, 0, -1, -1))
