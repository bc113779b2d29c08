"""Moving the landscape's camera by hand."""

from functools import partial

from optviz.experiment.model import View
from optviz.gui.commands import Commands
from optviz.gui.landscape.pictured import Pictured
from optviz.scene.geometry import Box
from optviz.scene.layout.panes import orbit_of
from optviz.state import navigation
from optviz.state.navigation import FlatProjection
from optviz.state.session import Session

ZOOM = 0.7
_ARROWS = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, -1), "Down": (0, 1)}


class Camera:
    def __init__(self, shown: Pictured, session: Session, commands: Commands) -> None:
        self._shown, self._session = shown, session
        self._add_commands(commands)

    def _add_commands(self, commands: Commands) -> None:
        menu = commands.add_menu("camera", "Ca&mera")
        menu.addAction(commands.add("zoom_in", "Zoom &In", partial(self.zoom, ZOOM), "+", "="))
        menu.addAction(commands.add("zoom_out", "Zoom &Out", partial(self.zoom, 1 / ZOOM), "-"))
        for way, (across, down) in _ARROWS.items():
            nudge = partial(self.nudge, across, down)
            menu.addAction(
                commands.add(f"nudge_{way}", f"Pan or Turn &{way}", nudge, f"Shift+{way}")
            )
        menu.addAction(commands.add("reset", "Re&set", self._reset, "0"))

    def box(self) -> Box:
        """As it is on show: a plot may have given its spare room to one side."""
        stage = self._session.stage
        assert stage
        camera = self._shown.pinned or stage.camera(self._session.playback.t)
        if self._shown.pinned or stage.view.window or not stage.positive or not self._shown.picture:
            return camera
        shown = self._shown.picture.panes[0].projection
        return Box.of(camera.centre + shown.box.centre - shown.viewport.wanted.centre, camera.half)

    def orbit(self) -> tuple[float, ...]:
        assert self._session.stage
        return orbit_of(self._session.stage)

    def move(self, changes: navigation.Changes) -> None:
        self._shown.camera_moved(only_turned="window" not in changes)
        self._session.viewer.set_view(**changes)

    def _reset(self) -> None:
        self._session.viewer.set_view(
            window=None, data_window=None, orbit=View().orbit, follow=True
        )

    def zoom(self, factor: float) -> None:
        if self._shown.picture:
            pane = self._shown.picture.panes[0]
            x, y = pane.projection.rect.centre
            self.move(navigation.zoomed(self.box(), pane, x, y, factor))

    def nudge(self, across: int, down: int) -> None:
        """The keyboard's drag: it pans a flat view and turns a solid one."""
        if self._shown.picture:
            stage, panes = self._session.stage, self._shown.picture.panes
            pane = panes[-1] if stage and stage.kind == "both" else panes[0]
            if isinstance(pane.projection, FlatProjection):
                self.move(navigation.panned(self.box(), pane, -50 * across, -50 * down))
            else:
                self.move(navigation.orbited(self.orbit(), 22 * across, 18 * down))
