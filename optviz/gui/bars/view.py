"""Above the landscape: the choice of view, and of the plane of a slice."""

from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from optviz.core.text import without_middle
from optviz.gui.appearance import apply_theme
from optviz.gui.commands import Commands, Entry
from optviz.gui.widgets.basics import choose, combo, row, tool
from optviz.scene.model.stage import suitable_views
from optviz.scene.theme import DARK, LIGHT
from optviz.state.document import Document
from optviz.state.viewer import Viewer

KINDS = {"contours": "&Contours", "surface": "&Surface", "both": "&Both", "space": "Sp&ace"}
HEIGHTS = {"auto": "Automatic", "true": "True", "compressed": "Compressed"}
SCALES = {None: "Automatic", True: "Equal", False: "Unequal"}
SWITCHES = ("penalised", "conjugate", "side_by_side", "basins", "follow")
LONGEST_NAME = 8
_DIRECTIONS = "directions"


class ViewBar(QWidget):
    """Shows only the buttons that suit the problem and the runs."""

    def __init__(self, document: Document, viewer: Viewer, commands: Commands) -> None:
        super().__init__()
        self._document, self._viewer, self._commands = document, viewer, commands
        self._add_commands(commands)
        self._offered: object = None
        self.buttons = {name: tool(commands[name]) for name in (*KINDS, *SWITCHES)}
        self.axes = [
            combo(name, {}, lambda _: self._choose_plane())
            for name in ("Across", "Up", "Third axis")
        ]
        for box in self.axes:
            box.setMaximumWidth(6 * self.fontMetrics().height())
            box.setSizeAdjustPolicy(box.SizeAdjustPolicy.AdjustToContents)
            box.setMaxVisibleItems(20)
            box.hide()  # or the bar would begin taller, and the landscape be drawn twice
        kinds, switches = ([self.buttons[name] for name in names] for names in (KINDS, SWITCHES))
        self._row = row(*kinds, *self.axes, None, *switches, margin=2, spacing=1)
        self.setLayout(self._row)
        self.setMinimumWidth(300)
        commands.refreshed.connect(self._follow)

    def add_button(self, action: QAction) -> None:
        """At the end of the bar, for as long as its command applies."""
        made = tool(action)
        self._row.addWidget(made)
        made.setVisible(action.isEnabled())
        action.enabledChanged.connect(made.setVisible)

    # The commands

    def _add_commands(self, commands: Commands) -> None:
        document, viewer = self._document, self._viewer
        for number, (kind, text) in enumerate(KINDS.items(), start=1):
            commands.add_switch(
                kind,
                text,
                partial(self._set_kind, kind),
                str(number),
                checked=partial(self._shows, kind),
                enabled=partial(self._suits, kind),
            )
        commands.add_switch(
            "follow",
            "&Follow the Iterates",
            lambda on: viewer.set_view(follow=on, window=None),
            "F",
            checked=lambda: document.view.follow,
            button_text="Follow",
        )
        commands.add_switch(
            "penalised",
            "&Penalised Landscape",
            lambda on: viewer.set_view(penalised=on),
            "P",
            checked=lambda: document.view.penalised,
            enabled=self._has_one_penalty_to_a_pane,
            button_text="Penalised",
        )
        commands.add_switch(
            "conjugate",
            "&Hessian's Metric",
            lambda on: viewer.set_view(conjugate=on, window=None),
            "H",
            checked=lambda: document.view.conjugate,
            enabled=self._shows_a_plane,
            button_text="Conjugacy",
        )
        commands.add_switch(
            "equal_scale",
            "&Equal Scales",
            lambda on: viewer.set_view(equal_scale=on, window=None),
            "E",
            checked=lambda: viewer.stage is None or viewer.stage.equal_scale,
        )
        commands.add_switch(
            "side_by_side",
            "&Side by Side",
            lambda on: viewer.set_view(side_by_side=on),
            "S",
            checked=lambda: document.view.side_by_side,
            enabled=lambda: viewer.racing and not viewer.predicting,
            button_text="Side by side",
        )
        commands.add_switch(
            "race_by",
            "Race by &Evaluations",
            lambda on: viewer.set_view(race_by="evaluations" if on else "iterations"),
            "V",
            checked=lambda: document.view.race_by == "evaluations",
            enabled=lambda: viewer.racing and not viewer.predicting,
        )
        commands.add_switch(
            "dark", "&Dark Theme", self._set_dark, "Ctrl+D", checked=lambda: viewer.theme is DARK
        )
        commands.add_list("scales", "Scales", self._scales)
        commands.add_list("heights", "Hei&ghts", self._heights)
        commands.add_list("layers", "&Layers", self._layers)

    def _shows(self, kind: str) -> bool:
        stage = self._viewer.stage
        return stage is not None and stage.kind == kind

    def _suits(self, kind: str) -> bool:
        """With one variable there is only the curve, and so nothing to choose."""
        stage = self._viewer.stage
        if stage is None or stage.problem.size == 1:
            return False
        return kind in suitable_views(stage.problem.size)

    def _shows_a_plane(self) -> bool:
        stage = self._viewer.stage
        return stage is not None and stage.problem.size > 1 and stage.kind != "space"

    def _has_one_penalty_to_a_pane(self) -> bool:
        stage = self._viewer.stage
        if stage is None or not stage.problem.constraints:
            return False
        return not self._viewer.racing or self._document.view.side_by_side

    def _set_kind(self, kind: str, checked: bool) -> None:
        """The camera's window is kept, unless it comes to have another number of axes."""
        same_axes = self._viewer.stage is not None and self._shows("space") == (kind == "space")
        self._viewer.set_view(kind=kind, window=self._document.view.window if same_axes else None)

    def _set_dark(self, dark: bool) -> None:
        theme = DARK if dark else LIGHT
        apply_theme(theme)
        self._viewer.set_theme(theme)

    def _scales(self) -> list[Entry]:
        chosen, set_view = self._document.view.equal_scale, self._viewer.set_view
        return [
            Entry(text, partial(set_view, equal_scale=equal, window=None), equal is chosen)
            for equal, text in SCALES.items()
        ]

    def _heights(self) -> list[Entry]:
        chosen, set_view = self._document.view.heights, self._viewer.set_view
        return [
            Entry(text, partial(set_view, heights=heights), heights == chosen)
            for heights, text in HEIGHTS.items()
        ]

    def _layers(self) -> list[Entry]:
        if not (stage := self._viewer.stage):
            return []
        toggle = self._viewer.toggle_layer
        return [
            Entry(role.value.capitalize(), partial(toggle, role), role not in stage.hidden)
            for role in stage.layers
        ]

    # The buttons and the axes

    def _follow(self) -> None:
        if not (stage := self._viewer.stage):
            return
        crowded_out = {"conjugate"}
        if stage.problem.size > 2:
            crowded_out |= {"basins", "both"}
        elif self._viewer.racing:
            crowded_out |= {"basins"}
        for name, each in self.buttons.items():
            has_room = name not in crowded_out or each.isChecked()
            each.setVisible(self._commands[name].isEnabled() and has_room)
        names, shown = stage.problem.variables, 3 if stage.kind == "space" else 2
        if (offered := (names, shown)) != self._offered:
            self._offered = offered
            for box in self.axes:
                box.clear()
                if box is self.axes[0] and shown == 2:
                    box.addItem("last two directions", _DIRECTIONS)
                for number, name in enumerate(names if len(names) > shown else (), start=1):
                    box.addItem(without_middle(name, LONGEST_NAME), number)
                box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
        turning = not stage.view.plane and shown == 2
        for number, box in enumerate(self.axes):
            box.setVisible(len(names) > shown and number < (1 if turning else shown))
            if turning:
                choose(box, _DIRECTIONS)
            else:
                variables = stage.chosen_variables
                choose(box, variables[min(number, len(variables) - 1)] + 1)

    def _choose_plane(self) -> None:
        chosen = [box.currentData() for box in self.axes if not box.isHidden()]
        if chosen[0] == _DIRECTIONS:
            self._viewer.set_view(plane=(), window=None)
        else:
            self._viewer.set_view(
                plane=tuple(chosen) if len(chosen) > 1 else (chosen[0], 1), window=None
            )
