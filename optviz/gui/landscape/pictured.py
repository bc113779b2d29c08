"""What the landscape pictures: the stage at the cursor, with whatever the window adds to it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import QEasingCurve, QTimer, QVariantAnimation

from optviz.core.arrays import Vector
from optviz.core.marks import Mark, Point, Role
from optviz.core.problem import Problem
from optviz.gui.landscape.presenter import Presenter
from optviz.gui.rows import RowHandles
from optviz.gui.sharpener import Sharpener
from optviz.gui.widgets.canvas import Canvas
from optviz.scene.charts.chart import notice
from optviz.scene.geometry import Box
from optviz.scene.layout.panes import Pane
from optviz.scene.layout.picture import Picture, Pose, picture_of
from optviz.scene.model.stage import Stage
from optviz.scene.overlay.basins import BasinMap
from optviz.scene.overlay.readout import draw_readout
from optviz.scene.overlay.replies import answer_marks
from optviz.scene.primitives import Primitive
from optviz.scene.theme import Style
from optviz.scene.views.projection import Motion
from optviz.state import navigation
from optviz.state.session import Session
from optviz.state.signals import Signal


class Pictured(Canvas):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._picture: Picture | None = None
        self._pictured: Stage | None = None
        self.presenter = Presenter(self, session)
        self.basins: BasinMap | None = None
        self.guess: Callable[[Vector, Pane], None] | None = None
        """While this is set, it gets the clicks, and the start cannot be moved."""
        self.extra_marks: Sequence[Mark] = ()
        self.what_if: Sequence[Mark] = ()
        """Where another α would have led."""
        self.only_roles: frozenset[Role] | None = None
        self.points: Sequence[Point] = ()
        """Points of the problem itself, such as its minima and saddles, which can be clicked."""
        self.point_chosen: Signal[int] = Signal()
        self.pinned: Box | None = None
        """A camera that overrides the view's for the time being."""
        self.readout = ""
        self.readout_at: tuple[float, float] | None = None
        """The mouse's place, if the read-out goes beside it and not in the corner."""
        self._read_from: Problem | None = None
        self.rows = RowHandles(session)
        self._sharpener = Sharpener(self, session)
        self._conjugate = False
        self._only_turned = False
        """Whether the camera's last move left the flat plots as they were."""
        self._settle = QTimer(self, singleShot=True, interval=160)
        self._settle.timeout.connect(self.update)
        self._stretch = QVariantAnimation(
            self, duration=900, easingCurve=QEasingCurve(QEasingCurve.Type.InOutCubic)
        )
        self._stretch.valueChanged.connect(lambda: self.update())
        self._stretch.finished.connect(self.update)
        session.viewer.viewed.connect(self._follow_view)
        session.viewer.redrawn.connect(self._follow_problem)
        for signal in (
            session.player.moved,
            session.viewer.redrawn,
            session.viewer.themed,
            session.solver.failed,
            session.lesson.changed,
            session.sweeper.changed,
        ):
            signal.connect(self.update)

    @property
    def presenting(self) -> bool:
        return self.presenter.active

    def show_what_if(self, marks: Sequence[Mark]) -> None:
        self.what_if = marks
        self.update()

    def camera_moved(self, only_turned: bool) -> None:
        """By hand, so that the picture is drawn roughly until it has settled."""
        self._settle.start()
        self._only_turned = only_turned
        if not only_turned:
            self.pinned = None

    @property
    def look(self) -> Style:
        theme = self._session.viewer.theme
        if self.presenting:
            return self.presenter.style
        return Style(
            theme, round(min(max(min(self.width() / 760, self.height() / 620), 1.0), 1.6), 1)
        )

    def _follow_problem(self) -> None:
        """What was read out of one problem is not true of the next."""
        stage = self._session.stage
        if stage and stage.problem is not self._read_from:
            self._read_from, self.readout = stage.problem, ""

    def _follow_view(self) -> None:
        conjugate = self._session.document.view.conjugate
        if conjugate != self._conjugate and self._picture:
            self._stretch.stop()
            self._stretch.setStartValue(float(self._conjugate))
            self._stretch.setEndValue(float(conjugate))
            self._stretch.start()
        self._conjugate = conjugate
        self.update()

    @property
    def picture(self) -> Picture | None:
        """What is on show, or about to be: a click may come between a solve and its painting."""
        if self._pictured is not self._session.stage:
            self.primitives()
        return self._picture

    def primitives(self) -> Sequence[Primitive]:
        session, style = self._session, self.look
        stage = self._pictured = session.stage
        if not stage or self.presenter.has_no_slide:
            return notice(str(session.solver.error or ""), self.area, style)
        t = session.playback.t
        if self.pinned and self.rows.holds_a_row:
            self.pinned = _reaching_the_answer(self.pinned, stage)
        stage = staged = self._sharpener.best(stage, t, self.pinned is not None)
        if camera := self.pinned or self._widened(stage, t):
            window = navigation.looking_at(camera)["window"]
            stage = stage.viewed(replace(stage.view, window=window))
        stretching = self._stretch.state() == QVariantAnimation.State.Running
        motion, by_hand = self._motion(stage, stretching), self._settle.isActive()
        sweeper = session.sweeper
        pose = Pose(
            Motion.DRAGGED if by_hand else motion,
            turning=by_hand and self._only_turned and motion is Motion.STILL,
            conjugacy=self._stretch.currentValue() if stretching else None,
            basins=self.basins,
            held=self._picture.legend if self._picture and session.viewer.in_mid_drag else None,
            grabbed=self.pinned is not None or (sweeper.playing and motion is Motion.STILL),
            swept=None
            if session.viewer.predicting
            else sweeper.swept(not session.lesson.is_asking),
            data_window=self.rows.window,
            overview=not (session.viewer.predicting or session.lesson.is_asking),
            only_roles=self.only_roles,
            extra_marks=[
                *self.extra_marks,
                *self.what_if,
                *self.marked_points(stage),
                *self._reply_marks(stage),
            ],
        )
        if self.presenting:
            self._picture = self.presenter.picture(stage, t, pose)
        else:
            self._picture = picture_of(stage, t, self.area, style, pose)
        at_rest = not (pose.motion or pose.grabbed or session.playback.playing)
        self._sharpener.shown(staged, t, self._picture.panes, at_rest)
        if not self.readout:
            return [*self._picture.primitives, *self.rows.draw(self._picture.data)]
        plot = self._picture.panes[0].projection.rect
        readout = draw_readout(self.readout, self.readout_at, plot, self.area, style)
        return [*self._picture.primitives, readout]

    def _widened(self, stage: Stage, t: float) -> Box | None:
        """A camera that has room for a dragged α's point, unless the user has placed it."""
        points = [mark.at for mark in self.what_if if isinstance(mark, Point)]
        if not points or stage.view.window:
            return None
        return stage.camera(t).reaching(stage.plane(t).coordinates(points[0]))

    def marked_points(self, stage: Stage) -> Sequence[Point]:
        """None on a slice, whose contours are not those around the points."""
        return self.points if stage.dimensions == stage.problem.size else ()

    @property
    def asks_for_a_click(self) -> bool:
        """Whether the page has such a question, and the problem on show is the page's."""
        page, shown = self._session.lesson.page, self._session.solver.shown
        if not (page and page.question and page.question.kind == "click"):
            return False
        if self._session.authoring.writing and not self.presenting:
            return False
        is_its_own = replace(shown.problem, start=page.problem.start) == page.problem
        return is_its_own and shown.page == self._session.lesson.number

    def _reply_marks(self, stage: Stage) -> Sequence[Mark]:
        """A lesson's slide draws its own."""
        page, outcome = self._session.lesson.page, self._session.lesson.outcome
        if self.presenting or not (outcome and page and page.question and self.asks_for_a_click):
            return ()
        half_widths = stage.camera(page.first_step(stage.timeline.length)).halves
        return answer_marks(page.question, outcome.reply, tuple(half_widths))

    def _motion(self, stage: Stage, stretching: bool) -> Motion:
        """Apart from any that the user gives the camera."""
        playback = self._session.playback
        camera_hurries = playback.playing and playback.pace >= 16 and stage.view.follow
        if stretching or camera_hurries or self._session.viewer.landscape_in_flux:
            return Motion.MOVING
        return Motion.STILL


def _reaching_the_answer(camera: Box, stage: Stage) -> Box:
    """A dragged row pulls the minimum, and that is what there is to watch."""
    trace = stage.traces[stage.run]
    if trace.status != "optimum":
        return camera
    return camera.reaching(stage.plane(stage.timeline.length).coordinates(trace.x)) or camera
