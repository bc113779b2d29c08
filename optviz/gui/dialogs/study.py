"""The studies dialog: choose methods and problems, and compare them."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QDialog,
    QListWidget,
    QListWidgetItem,
    QProgressBar,
    QSpinBox,
    QSplitter,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from optviz.catalogue import examples
from optviz.core.errors import InputError
from optviz.core.files import write_text
from optviz.experiment.studies import Entrant, Study, Task, built_in_studies, run_study
from optviz.gui.charts.plot import Plot
from optviz.gui.documents import ask_to_save
from optviz.gui.widgets.basics import (
    Message,
    button,
    column,
    combo,
    configured,
    holding,
    label,
    row,
)
from optviz.gui.widgets.screen import keep_on_screen
from optviz.gui.worker import Worker
from optviz.methods import METHODS
from optviz.report.study import Results, figure, heading
from optviz.scene.charts.figure import Cursor, Figure
from optviz.scene.charts.performance_profile import Profile
from optviz.scene.theme import Style
from optviz.state.session import Session

DATA = Qt.ItemDataRole.UserRole
OWN = "own"


class _ProfilePlot(Plot):
    """Its cursor reads off the shares at a ratio."""

    def __init__(self, session: Session) -> None:
        super().__init__(session.viewer, "Performance profile", 0.95)
        self.setMinimumWidth(340)
        self.results: Results | None = None
        self.selected: int | None = None
        self._profile: Profile | None = None
        self._x: float | None = None

    def show_results(self, results: Results) -> None:
        self.results, self._profile = results, Profile(results)
        self.selected = self._x = None
        self.redraw()

    def describe(self, style: Style) -> Figure | str:
        if self._profile is None:
            return "Run the study to see its performance profile."
        return self._profile.figure(style.theme, self.selected)

    def describe_cursor(self, style: Style) -> Cursor:
        if self._profile is None or self._x is None:
            return Cursor(0.0)
        return self._profile.cursor(self._x, style.theme, self.selected)

    def drag_cursor(self, x: float) -> None:
        self._x = x
        self.move_cursor()


class StudyDialog(QDialog):
    opened = Signal(object)
    """An experiment, when a run is double-clicked."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        configured(self, windowTitle="Studies")
        self.resize(1120, 640)
        keep_on_screen(self)
        self._session = session
        titles = {study.id: study.title for study in built_in_studies().values()}
        self.study = combo(
            "Study",
            {**titles, OWN: "Your own choice of methods and problems"},
            lambda _: self._describe(),
        )
        self.max_size = configured(
            QSpinBox(),
            minimum=2,
            maximum=500,
            value=40,
            singleStep=20,
            accessibleName="Most variables",
        )
        self.go = button("Run", self._run)
        self.cancel = button("Cancel", lambda: self.worker.cancel())
        self.save = button("Export CSV…", self._save)
        self.progress = QProgressBar(maximum=1000, textVisible=False)
        self.about = label(wrap=True, muted=True)
        self.message = Message()
        self.methods = _checklist(
            "Methods", {m.id: m.name for m in METHODS.values()}, ("nelder-mead", "cg-pr", "bfgs")
        )
        self.problems = _checklist(
            "Problems",
            {e.id: e.title for e in examples().values()},
            ("himmelblau", "rosenbrock", "wood", "beale"),
        )
        self._lists = holding(column(self.methods, self.problems))
        self.table = configured(
            QTreeWidget(),
            accessibleName="Results",
            uniformRowHeights=True,
            expandsOnDoubleClick=False,
            headerHidden=True,
        )
        self.profile = _ProfilePlot(session)
        split = QSplitter(childrenCollapsible=False)
        for widget in (self._lists, self.table, self.profile):
            split.addWidget(widget)
        split.setSizes([200, 720, 380])
        top = row(
            self.study,
            label("up to"),
            self.max_size,
            label("variables"),
            self.go,
            self.cancel,
            self.progress,
            self.save,
        )
        layout = column(
            top,
            self.about,
            self.message,
            split,
            label(
                "Double-click a run to open it. Drag along the profile to read off the shares.",
                muted=True,
            ),
            margin=8,
        )
        layout.setStretchFactor(split, 1)
        self.setLayout(layout)

        self.worker = Worker(self)
        self.worker.progressed.connect(lambda done: self.progress.setValue(round(1000 * done)))
        self.worker.finished.connect(self._show)
        self.worker.failed.connect(session.crashed.emit)
        self.worker.idle.connect(self._enable)
        self.finished.connect(lambda: self.worker.cancel())
        self.table.itemActivated.connect(self._open)
        self.table.currentItemChanged.connect(self._select)
        self._describe()
        self._enable()

    def _describe(self) -> None:
        study = built_in_studies().get(self.study.currentData())
        self._lists.setVisible(study is None)
        self.about.setText(
            study.about
            if study
            else "Each method runs with its defaults; a run is solved if its verdict is an optimum."
        )

    def _enable(self) -> None:
        busy = self.worker.busy
        self.go.setEnabled(not busy)
        self.cancel.setEnabled(busy)
        self.save.setEnabled(self.profile.results is not None)
        self.progress.setValue(0)

    def _chosen(self) -> Study:
        study = built_in_studies().get(self.study.currentData())
        if study is None:
            entrants, tasks = (
                tuple(map(Entrant, _checked(self.methods))),
                tuple(map(Task, _checked(self.problems))),
            )
            if not (entrants and tasks):
                raise InputError("Tick at least one method and one problem.")
            study = Study("your study", "Your study", "", entrants, tasks)
        return study.up_to(self.max_size.value())

    def _run(self) -> None:
        try:
            study = self._chosen()
        except InputError as error:
            self.message.say(str(error))
            return
        self.message.say("")
        self.worker.submit(lambda job: Results(study, run_study(study, job.report, job.cancelled)))
        self._enable()

    def _show(self, results: Results) -> None:
        study = results.study
        keys = [*study.shown, *(["status", "f"] if study.totals else [])]
        self.table.clear()
        self.table.setColumnCount(len(keys) + 1)
        self.table.setHeaderLabels(["method and problem", *map(heading, keys)])
        self.table.setHeaderHidden(False)
        for number, entrant in enumerate(study.entrants):
            total = results.total_row(number)
            parent = QTreeWidgetItem(
                self.table, [entrant.label, *(figure(key, total.get(key)) for key in keys)]
            )
            parent.setData(0, DATA, (number, 0))
            for place, run in enumerate(results.runs_of(number)):
                task = study.tasks[place]
                name = f"{task.label}, n = {task.size}" if study.totals else task.label
                QTreeWidgetItem(
                    parent, [name, *(figure(key, run.get(key)) for key in keys)]
                ).setData(0, DATA, (number, place))
            parent.setExpanded(not study.totals)
        for number in range(len(keys) + 1):
            self.table.resizeColumnToContents(number)
        self.profile.show_results(results)

    def _select(self, item: QTreeWidgetItem | None) -> None:
        self.profile.selected = item.data(0, DATA)[0] if item else None
        self.profile.redraw()

    def _open(self, item: QTreeWidgetItem) -> None:
        if item.childCount():
            item.setExpanded(not item.isExpanded())
        elif results := self.profile.results:
            entrant, task = item.data(0, DATA)
            self.opened.emit(
                results.study.experiment(results.study.entrants[entrant], results.study.tasks[task])
            )

    def _save(self) -> None:
        results = self.profile.results
        if results and (
            path := ask_to_save(self, "Export", Path(f"{results.study.id}.csv"), "CSV (*.csv)")
        ):
            try:
                write_text(path, results.to_csv(totals=False))
            except InputError as error:
                self.message.say(str(error))


def _checklist(name: str, choices: dict[str, str], ticked: Sequence[str]) -> QListWidget:
    widget = configured(QListWidget(), accessibleName=name)
    for value, text in choices.items():
        item = QListWidgetItem(text, widget)
        item.setData(DATA, value)
        item.setCheckState(Qt.CheckState.Checked if value in ticked else Qt.CheckState.Unchecked)
    bar = widget.verticalScrollBar().sizeHint().width()
    widget.setMinimumWidth(widget.sizeHintForColumn(0) + bar + 2 * widget.frameWidth())
    return widget


def _checked(widget: QListWidget) -> list[str]:
    items = (widget.item(i) for i in range(widget.count()))
    return [item.data(DATA) for item in items if item.checkState() == Qt.CheckState.Checked]
