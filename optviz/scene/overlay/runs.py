"""One run drawn at one moment: its path, its marks, and at the end its verdict."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from weakref import ref

from optviz.core.arrays import Matrix
from optviz.core.marks import Contour, Interval, Mark, Role
from optviz.core.step import Depth
from optviz.scene.model.paths import paths_of
from optviz.scene.model.run_marks import answer_point, ray
from optviz.scene.model.timeline import Moment
from optviz.scene.overlay.arrows import extent
from optviz.scene.overlay.iterate_names import iterate_name, name_iterates
from optviz.scene.overlay.marks import Drawing, travel
from optviz.scene.overlay.thinning import thinned
from optviz.scene.overlay.trail import draw_scribble, draw_trail, is_a_scribble
from optviz.scene.primitives import Colour, Dash
from optviz.scene.theme import RUN_SHAPES, Theme
from optviz.scene.views.projection import Projection

APART = 0.02
"""In half-widths of the view. The star hides the end of a path that is nearer than this."""
_NOT_EARLIER = tuple(role for role in Role if role is not Role.EARLIER)


@dataclass(frozen=True, eq=False)
class RunPicture:
    """Drawn in two layers, so that what stays still through a step can be kept as an image."""

    moment: Moment
    marks: Sequence[Mark]
    depth: Depth
    number: int | None
    """The run's place in a race, which gives it its own ink and marker."""
    close: bool = False
    """Whether the view leaves out much of the run."""
    named: bool = False
    """Whether the first iterates have their names."""

    @property
    def key(self) -> Hashable:
        trace, index, previous, _, finished = self.moment
        return ref(trace), index, previous, finished, self.depth, self.number, self.close

    @property
    def has_answer_contour(self) -> bool:
        """Only where a constraint holds the answer back is its contour a curve."""
        trace = self.moment.trace
        solved = self.moment.finished and self.number is None and trace.status == "optimum"
        return solved and bool(trace.verdict.multipliers.any())

    def roles(self, projection: Projection | None) -> set[Role]:
        """The layers that have something to show at the end of this step, in a view or anywhere."""
        moment, (_, inner) = self.moment, paths_of(self.moment.trace)
        marks = list(self.marks)
        if self.has_answer_contour:
            marks.append(Contour(answer_point(moment.trace), Role.ANSWER_CONTOUR))
        found = {mark.role for mark in marks}
        if projection:
            found = {role for role in found if _shows(projection, marks, role)}
        if inner and inner.reached(moment.index):
            found.add(Role.INNER_PATH)
        return found | {Role.PATH}

    @property
    def _has_a_path(self) -> bool:
        """A bracket's best points are not steps from one to the next."""
        return not any(isinstance(mark, Interval) for mark in self.marks)

    def _dash(self, theme: Theme) -> Dash:
        return theme.run_dash(self.number or 0)

    def _inks(self, theme: Theme) -> tuple[Colour, Colour]:
        """For the path, and for the inner path."""
        if self.number is None:
            return theme.ink(Role.PATH), theme.ink(Role.INNER_PATH).faded(0.7)
        return theme.run_ink(self.number), theme.run_ink(self.number).faded(0.4)

    def draw_past(self, drawing: Drawing) -> None:
        (ink, faint), projection = self._inks(drawing.projection.style.theme), drawing.projection
        main, inner = paths_of(self.moment.trace)
        if self.number is None:
            drawing.marks([mark for mark in self.marks if mark.role is Role.EARLIER], 1.0)
        if self.has_answer_contour:
            drawing.marks([Contour(answer_point(self.moment.trace), Role.ANSWER_CONTOUR)], 1.0)
        draw, dash = draw_trail if self.close else _draw_whole, self._dash(projection.style.theme)
        if inner:
            behind = thinned(inner, inner.reached(self.moment.previous) + 1, projection)
            is_over = self.close and self.depth == Depth.OUTER  # only solved subproblems lie behind
            draw(drawing, behind, Role.INNER_PATH, faint.faded(0.3) if is_over else faint)
        behind = thinned(main, main.reached(self.moment.previous) + 1, projection)
        if not self.close and is_a_scribble(behind, projection):
            draw = draw_scribble
        faded, fresh = behind[:0], behind
        if self._has_a_path:
            faded, fresh = draw(drawing, behind, Role.PATH, ink, dash)
        self._dots(drawing, faded, ink.faded(0.4))
        self._dots(drawing, fresh, ink)

    def draw_present(self, drawing: Drawing) -> None:
        moment, theme, racing = self.moment, drawing.projection.style.theme, self.number is not None
        (ink, faint), (main, inner) = self._inks(theme), paths_of(moment.trace)
        walked = main.walked(moment, travel(moment.phase))
        current = walked[-1]
        if inner:
            inner_walked = inner.walked(moment, travel(moment.phase))
            draw = draw_trail if self.close else _draw_whole
            draw(drawing, inner_walked, Role.INNER_PATH, faint)
            current = inner_walked[-1] if self.depth > Depth.OUTER else current
        if self._has_a_path:
            drawing.path(walked, Role.PATH, ink, self._dash(theme))
        if inner and drawing.shows(Role.PATH):
            drawing.keep_clear(main.points[: main.reached(moment.previous) + 1][-150:], 4.2)
        self._dots(drawing, walked[:-1], ink)
        shown = (Role.SIMPLEX,) if racing else _NOT_EARLIER
        drawing.marks(
            [mark for mark in self.marks if mark.role in shown],
            moment.phase,
            ink if racing else None,
        )
        announce = not racing and (moment.finished or (moment.index == 0 and not self.marks))
        start = "start"
        if self.named and drawing.shows(Role.ITERATE_NAMES):
            start += f" {iterate_name(0, moment.trace.problem.variables)}"
            if drawing.shows(Role.PATH):
                name_iterates(drawing, moment, first=1 if announce else 0)
        drawing.dots(main.points[:1], ink, 7, "ring", start if announce else "")
        if moment.finished:
            self._draw_end(drawing, ink if racing else theme.inks["red"])
        else:
            drawing.dots(current[None], ink, 6 if racing else 4.4, RUN_SHAPES[self.number or 0])

    def _dots(self, drawing: Drawing, points: Matrix, ink: Colour) -> None:
        if drawing.shows(Role.PATH) and len(points):
            radius = 4.2 if self.moment.trace.method.inner_method else 3.1
            drawing.beads(points, ink, radius, RUN_SHAPES[self.number or 0])

    def _draw_end(self, drawing: Drawing, ink: Colour) -> None:
        trace, alone = self.moment.trace, self.number is None
        if trace.status == "optimum":
            name = "maximum" if trace.problem.maximize else "minimum"
            answer = answer_point(trace)
            if extent(answer - trace.x, drawing.projection) > APART:
                self._dots(drawing, trace.x[None], self._inks(drawing.projection.style.theme)[0])
            drawing.dots(answer[None], ink, 9, "star", name if alone else "")
        elif trace.is_running:
            ink = self._inks(drawing.projection.style.theme)[0]
            drawing.dots(trace.x[None], ink, 4.4, "circle", "…" if alone else "")
        elif alone and ray(trace):
            drawing.dots(trace.path[-1:], ink, 4.4, "circle")
        else:
            drawing.dots(trace.path[-1:], ink, 7, "cross", trace.status if alone else "")


def _shows(projection: Projection, marks: Sequence[Mark], role: Role) -> bool:
    drawing = Drawing(projection)
    drawing.marks([mark for mark in marks if mark.role is role], 1.0)
    return not drawing.is_blank


def _draw_whole(
    drawing: Drawing, points: Matrix, role: Role, ink: Colour, dash: Dash | None = None
) -> tuple[Matrix, Matrix]:
    """Like `draw_trail`, with nothing faded."""
    drawing.path(points, role, ink, dash)
    return points[:0], points
