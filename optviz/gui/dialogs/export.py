"""The export dialog: a preview, the choices, and progress."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDoubleSpinBox,
    QFormLayout,
    QGridLayout,
    QLabel,
    QProgressBar,
    QSlider,
    QSpinBox,
    QWidget,
)

from optviz.core import limits
from optviz.core.errors import InputError
from optviz.exporters import formats
from optviz.exporters.settings import MOST_FPS, SHEETS, Settings, read_size, with_camera
from optviz.exporters.sweep import export_sweep
from optviz.gui.dialogs.export_choices import KINDS, LESSON_KINDS, SIZES, SWEEP_KINDS, THEME_NAMES
from optviz.gui.dialogs.export_preview import Preview, preview_of, preview_of_page, preview_of_sweep
from optviz.gui.dialogs.export_sweep import SweepChoice
from optviz.gui.documents import ask_to_save
from optviz.gui.widgets.basics import (
    Message,
    button,
    choose,
    column,
    combo,
    configured,
    holding,
    label,
    row,
)
from optviz.gui.widgets.screen import keep_on_screen
from optviz.gui.worker import Worker
from optviz.report.working.sheets import chosen_iterations
from optviz.scene.layout.slide import PARTS, USUAL_PARTS
from optviz.scene.model.stage import Stage
from optviz.state.session import Session
from optviz.state.solving.jobs import Job


class ExportDialog(QDialog):
    exported = Signal(str)

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.resize(920, 400)
        keep_on_screen(self)
        configured(self, windowTitle="Export")
        self._session = session
        self._suggested = Path("export")
        self._stage: Stage | None = None
        self._lesson = session.experiment
        self._counted = label("Step")
        self.preview = Preview()
        self.moment = configured(QSlider(Qt.Orientation.Horizontal), accessibleName="Step shown")
        self.step_number = configured(QSpinBox(), accessibleName="Step shown")
        self.kind = combo("Format", KINDS, lambda _: self._choose_kind())
        self._counts_iterations = False
        self.sweep = SweepChoice(session)
        self.pixels = configured(QComboBox(), editable=True, accessibleName="Size")
        self.pixels.addItems(SIZES)
        self.first, self.last = (
            configured(QSpinBox(), accessibleName="First step"),
            configured(QSpinBox(), accessibleName="Last step"),
        )
        self.seconds = configured(
            QDoubleSpinBox(),
            decimals=1,
            maximum=limits.EXPORT_SECONDS,
            suffix=" s",
            specialValueText="automatic",
            accessibleName="Length",
            toolTip="Automatic is at most 45 s.\n"
            "A shorter film has fewer captions, not quicker ones.",
        )
        self.fps = configured(
            QSpinBox(), minimum=1, maximum=MOST_FPS, value=30, accessibleName="Frames a second"
        )
        self.theme = combo("Theme", THEME_NAMES, lambda _: self._refresh())
        self.follow = QCheckBox("Camera follows the iterates")
        self.parts = {
            part: configured(QCheckBox(part), checked=part in USUAL_PARTS) for part in PARTS
        }
        self.message = Message()
        self.progress = configured(QProgressBar(), maximum=1000, textVisible=False, visible=False)
        self.go = button("Export…", self._export)
        self.go.setDefault(True)
        self.cancel = button("Cancel", self.reject)
        self._lay_out()

        self.worker, self._previewer = Worker(self), Worker(self)
        self.worker.progressed.connect(lambda done: self.progress.setValue(round(1000 * done)))
        self.worker.finished.connect(self._done)
        self.worker.failed.connect(self._fail)
        self.worker.idle.connect(lambda: self._set_busy(False))
        self._previewer.finished.connect(self._show_preview)
        self._previewer.failed.connect(self._fail)
        self.moment.valueChanged.connect(self.step_number.setValue)
        self.step_number.valueChanged.connect(self.moment.setValue)
        changes = [self.moment.valueChanged, self.pixels.currentTextChanged, self.follow.clicked]
        changes += [self.first.valueChanged, self.last.valueChanged, self.sweep.changed]
        for signal in (*changes, *(box.clicked for box in self.parts.values())):
            signal.connect(lambda *_: self._refresh())

    def _lay_out(self) -> None:
        boxes = QGridLayout()
        for number, box in enumerate(self.parts.values()):
            boxes.addWidget(box, *divmod(number, 2))
        self._range = holding(row(self.first, label("to"), self.last))
        form = QFormLayout()
        for name, field in (
            ("Format", self.kind),
            ("Sweep", self.sweep),
            ("Steps", self._range),
            ("Length", self.seconds),
            ("Frames a second", self.fps),
            ("Size", self.pixels),
            ("Theme", self.theme),
            ("Include", holding(boxes)),
            ("", self.follow),
        ):
            form.addRow(name, field)
        self._fields, self._form = form, holding(form)
        body = row(
            column(self.preview, row(self._counted, self.moment, self.step_number)),
            self._form,
            spacing=10,
        )
        body.setStretch(0, 1)
        self.setLayout(
            column(body, self.message, row(self.progress, None, self.go, self.cancel), margin=10)
        )

    def open_for(self, suggested: Path) -> None:
        session = self._session
        session.sweeper.stop()
        if not (stage := session.stage):
            return
        self._stage, self._suggested, self._lesson = stage, suggested, session.experiment
        self._offer_kinds()
        self._reset_range()
        self._reset_moment()
        self.follow.setChecked(stage.view.follow)
        choose(self.theme, session.viewer.theme.name)
        self._refresh()
        self.open()

    def _offer_kinds(self) -> None:
        """The formats of a sweep that is on show come first, or else a lesson's. One is chosen."""
        self.sweep.refill()
        before, sweeps = self.kind.currentData(), SWEEP_KINDS if self.sweep.dials else {}
        lessons = LESSON_KINDS if self._lesson.pages else {}
        first = (sweeps if self._session.sweeper.dial else {}) or lessons or KINDS
        self.kind.clear()
        for kind, text in (first | lessons | KINDS | sweeps).items():
            self.kind.addItem(text, kind)
        choose(self.kind, before if before in first else None)

    @property
    def _is_a_sweep(self) -> bool:
        return self.kind.currentData() in SWEEP_KINDS

    @property
    def _is_a_lesson(self) -> bool:
        return self.kind.currentData() in LESSON_KINDS

    @property
    def _is_a_sheet(self) -> bool:
        return self.kind.currentData().split()[1] in SHEETS

    def _choose_kind(self) -> None:
        if self._is_a_sheet != self._counts_iterations:
            self._reset_range()
        if self._counted.text() != self._moments()[0]:
            self._reset_moment()
        self._refresh()

    def _moments(self) -> tuple[str, tuple[int, int], int]:
        """What the preview's slider counts, its ends, and where it stands at first."""
        assert self._stage
        if self._is_a_lesson:
            return "Page", (1, len(self._lesson.pages)), self._lesson.page + 1
        if self._is_a_sweep:
            return "Percent", (0, 100), 100
        return "Step", (0, self._stage.timeline.length), self._session.playback.stop

    def _reset_moment(self) -> None:
        name, span, value = self._moments()
        self._counted.setText(name)
        for control in (self.moment, self.step_number):
            with QSignalBlocker(control):
                control.setRange(*span)
                control.setValue(value)
                control.setAccessibleName(f"{name} shown")

    def _reset_range(self) -> None:
        """A sheet of working counts iterations, and all else counts steps."""
        assert self._stage
        self._counts_iterations = self._is_a_sheet
        trace, name = self._stage.traces[self._stage.run], "Steps"
        most = last = self._stage.timeline.length
        if self._is_a_sheet:
            most, last, name = trace.iterations, chosen_iterations(trace)[-1], "Iterations"
        for control, value in ((self.first, 0), (self.last, last)):
            with QSignalBlocker(control):
                control.setMaximum(most)
                control.setValue(value)
        if isinstance(heading := self._fields.labelForField(self._range), QLabel):
            heading.setText(name)

    def _chosen(self) -> tuple[Stage, Settings, str]:
        """A stage of its own, since the window's is in use on another thread."""
        assert self._stage
        extension, layout = self.kind.currentData().split()
        view = with_camera(self._stage.view, "follow" if self.follow.isChecked() else "still")
        stage = Stage(self._stage.traces, view, self._stage.home)
        ranged = self._range.isEnabled()
        settings = Settings(
            read_size(
                self.pixels.currentText() if self.pixels.isEnabledTo(self._form) else SIZES[0]
            ),
            self.fps.value(),
            self.seconds.value() or None,
            self.theme.currentData(),
            tuple(part for part, box in self.parts.items() if box.isChecked()),
            (self.first.value(), self.last.value()) if ranged else (0, None),
            self.moment.value(),
            "single" if self._is_a_sweep else layout,
            self._session.solver.shown.title,
        )
        if layout in SHEETS:
            chosen_iterations(stage.traces[stage.run], settings.steps)
            return stage, replace(settings, iterations=settings.steps), extension
        settings.span(stage.timeline.length)
        return stage, settings, extension

    def _refresh(self) -> None:
        extension, layout = self.kind.currentData().split()
        sheet, lesson = layout in SHEETS, self._is_a_lesson
        drawn = sheet or extension not in formats.TABLES
        still = layout == "single" and extension in formats.STILLS
        self._range.setEnabled(drawn and not (still or lesson or self._is_a_sweep))
        self._fields.setRowVisible(self.sweep, self._is_a_sweep)
        self._fields.setRowVisible(self._range, not self._is_a_sweep)
        self.seconds.setEnabled(extension in (*formats.ANIMATIONS, formats.CAPTIONS))
        self.fps.setEnabled(extension in formats.ANIMATIONS)
        self.theme.setEnabled(drawn)
        for widget in (self.follow, *self.parts.values()):
            widget.setEnabled(drawn and not (sheet or lesson))
        self.parts["working"].setEnabled(not (sheet or lesson))
        if self._is_a_sweep:
            for widget in (self.follow, self.parts["overview"]):
                widget.setEnabled(False)
        for control in (self.moment, self.step_number):
            control.setEnabled(not sheet)
        has_own_size = sheet or layout == "handout" or (lesson and extension == ".html")
        self.pixels.setEnabled(drawn and not has_own_size)
        self.message.say("")
        try:
            stage, settings, _ = self._chosen()
            sweep = self.sweep.sweep() if self._is_a_sweep else None
        except InputError as error:
            self.message.say(str(error))
            return
        if sweep:
            share = self.moment.value() / 100
            self._previewer.submit(partial(preview_of_sweep, sweep, share, settings))
        elif lesson:
            page = partial(preview_of_page, self._lesson, self.moment.value() - 1, settings)
            self._previewer.submit(page)
        else:
            self._previewer.submit(lambda job: preview_of(stage, settings), patience=1)

    def _show_preview(self, image: QImage) -> None:
        self.preview.image = image
        self.preview.update()

    def _export(self) -> None:
        try:
            stage, settings, extension = self._chosen()
            sweep = self.sweep.sweep() if self._is_a_sweep else None
        except InputError as error:
            self.message.say(str(error))
            return
        lesson, share = self._lesson, self.moment.value() / 100

        def write(path: Path, job: Job) -> str:
            written = [path]
            if sweep:
                export_sweep(sweep, path, settings, job.report, share)
            elif settings.layout == "lesson":
                written = formats.export_lesson(lesson, path, settings, job.report)
            else:
                written = formats.export(stage, path, settings, job.report)
            return formats.what_was_written(written, settings)

        suggested = self._suggested.with_name(self._suggested.name + extension)
        if path := ask_to_save(
            self, "Export", suggested, f"{self.kind.currentText()} (*{extension})"
        ):
            self.message.say("")
            self._set_busy(True)
            self.worker.submit(partial(write, path))

    def _set_busy(self, busy: bool) -> None:
        self.progress.setValue(0)
        self.progress.setVisible(busy)
        self._form.setEnabled(not busy)
        self.go.setEnabled(not busy)

    def _done(self, message: str) -> None:
        self.accept()
        self.exported.emit(message)

    def _fail(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self.message.say(str(error))
        else:
            self._session.crashed.emit(error)

    def reject(self) -> None:
        """Cancel stops an export that is under way; only then does it close the dialog."""
        if self.worker.busy:
            self.worker.cancel()
        else:
            super().reject()
