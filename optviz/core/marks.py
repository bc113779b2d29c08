"""The geometry that a step asks to have drawn, in problem coordinates of any dimension.

Views draw marks and know nothing of methods. A mark's role says what it means; the theme
turns that into ink, and the legend lists the roles in view.
"""

from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import EPSILON, Array, Matrix, Vector, finite


class Role(Enum):
    """What a mark stands for. The value is its name in the legend."""

    PATH = "path"
    INNER_PATH = "inner path"
    CONSTRAINT = "constraint"
    SIMPLEX = "simplex"
    EARLIER = "earlier simplices"
    VERTEX = "vertices"
    CENTROID = "centroid"
    TRIAL = "trial point"
    REJECTED = "rejected trial"
    GUIDE = "line of search"
    DIRECTION = "direction"
    DIRECTION_SET = "direction set"
    DISCARDED = "discarded direction"
    GRADIENT = "gradient"
    GRADIENT_CHANGE = "change in gradient"
    MEMORY = "carried over"
    ACROSS = "across the valley"
    TANGENT = "contour reached"
    MODEL = "model's curvature"
    HESSIAN = "true curvature"
    PREDICTOR = "predictor"
    LIMIT = "extrapolated limit"
    SHIFTED = "shifted boundary"
    NORMAL = "constraint gradients"
    QUADRATIC = "quadratic model"
    BRACKET = "bracket"
    END = "ends"
    THROWN_AWAY = "thrown away"
    EARLIER_BRACKET = "earlier brackets"
    FITTED = "fitted points"
    SLOPE = "tangent"
    REGION = "trust region"
    ON_OFFER = "steps on offer"
    CAUCHY = "Cauchy point"
    NEWTON = "Newton point"
    REMEMBERED = "remembered steps"
    EDGE = "edges on offer"
    WORKING_SET = "working set"
    BLOCKING = "blocking constraint"
    PROJECTION = "projection"
    LINEARISED = "linearised constraints"
    LINEAR_MODEL = "linearised f"
    CENTRAL_PATH = "central path"
    POPULATION = "population"
    CHOSEN = "chosen"
    BEST = "best so far"
    REACH = "reach"
    SEARCH_BOX = "search box"
    VISITED = "points visited"
    OWN_PULL = "pull to own best"
    SWARM_PULL = "pull to swarm's best"
    EARLIER_REACH = "earlier reach"
    FOLLOWED = "the one followed"
    OWN_BEST = "its own best"
    MUTANT = "mutant"
    DIFFERENCE = "difference"
    CONSTRUCTION = "construction"
    BATCH = "the batch's contours"
    ANSWER_CONTOUR = "contour of the answer"
    CONTOUR_VALUES = "values on contours"
    CONSTRAINT_NAMES = "names of constraints"
    ITERATE_NAMES = "names of iterates"
    OVERVIEW = "overview"
    MINIMUM = "minimum"
    MAXIMUM = "maximum"
    SADDLE = "saddle"
    UNDECIDED = "undecided point"

    __hash__ = object.__hash__  # a frame looks up hundreds, and an Enum's own is slow


@dataclass(frozen=True, slots=True, eq=False)
class Point:
    at: Vector
    role: Role
    label: str = ""
    source: Vector | None = None
    """Where it travels from while the step is animated."""


@dataclass(frozen=True, slots=True, eq=False)
class Destination:
    """A point that a step heads for, and for which the camera makes no room.

    If it is out of view, a pointer at the edge shows the way to it.
    """

    origin: Vector
    at: Vector
    role: Role
    label: str


@dataclass(frozen=True, slots=True, eq=False)
class Arrow:
    tail: Vector
    vector: Vector
    role: Role
    label: str = ""
    free: bool = False
    """Whether only its direction and relative length matter. The view scales all free arrows of
    a step by one factor, so that they can be seen at any zoom."""

    @property
    def head(self) -> Vector:
        return self.tail + self.vector


@dataclass(frozen=True, slots=True, eq=False)
class Line:
    start: Vector
    end: Vector
    role: Role
    endless: bool = False
    """Whether it runs on through both ends, to the edges of the view."""


@dataclass(frozen=True, slots=True, eq=False)
class Curve:
    """Points joined in order, one to a row. It may leave the view."""

    points: Matrix
    role: Role


@dataclass(frozen=True, slots=True, eq=False)
class Cloud:
    """Many points of one kind, one to a row."""

    points: Matrix
    role: Role
    source: Matrix | None = None
    """Where each travels from while the step is animated."""


@dataclass(frozen=True, slots=True, eq=False)
class Hyperplane:
    """The points x with normal·(x − through) = 0."""

    through: Vector
    normal: Vector
    role: Role


@dataclass(frozen=True, slots=True, eq=False)
class Polytope:
    """A simplex, with one vertex to a row."""

    vertices: Matrix
    role: Role
    source: Matrix | None = None
    """Where each vertex travels from while the step is animated."""
    option: str = ""
    """In a run's first step: its vertices can be dragged, which sets this option to them."""


@dataclass(frozen=True, slots=True, eq=False)
class Ellipsoid:
    """The points x with (x − centre)ᵀ shape⁻¹ (x − centre) = 1."""

    centre: Vector
    shape: Matrix
    role: Role
    framed: bool = True
    """Whether the camera makes room for it."""
    label: str = ""


@dataclass(frozen=True, slots=True, eq=False)
class Contour:
    """The contour, through a point, of the function being minimised."""

    through: Vector
    role: Role


@dataclass(frozen=True, slots=True, eq=False)
class Curvature:
    """The ellipsoid of the true Hessian at a point, with a given longest semi-axis.

    The view works it out, so that drawing it costs the method no evaluation.
    """

    centre: Vector
    radius: float
    role: Role


@dataclass(frozen=True, slots=True, eq=False)
class Boundary:
    """The set where a constraint's function equals `level`."""

    constraint: int
    level: float
    role: Role


@dataclass(frozen=True, slots=True, eq=False)
class Quadratic:
    """A model of the function being minimised: m(centre + s) = value + gradient·s + ½ sᵀ hessian s.

    The Hessian is finite and symmetric. It may be indefinite or singular.
    """

    centre: Vector
    value: float
    gradient: Vector
    hessian: Matrix
    role: Role = Role.QUADRATIC
    radius: float | None = None
    """If it is trusted only so far from its centre, its contours are drawn only there."""
    stopped_at: Vector | None = None
    """Where a region stops the step. In space its level surface through there is drawn too,
    unless it has a radius."""
    held_by: Vector | None = None
    """The normal of a plane through the centre, on which the centre is its lowest point. In space
    its contours are drawn on that plane."""

    def rise(self, points: Array) -> Array:
        """m − value at each point, which keeps the digits that m itself would lose."""
        s = points - self.centre
        return np.asarray(s @ self.gradient + ((s @ self.hessian) * s).sum(axis=-1) / 2)

    def about(self, point: Vector) -> Quadratic:
        """The same function, with its centre at another point."""
        gradient = self.gradient + self.hessian @ (point - self.centre)
        value = self.value + float(self.rise(point))
        return Quadratic(point, value, gradient, self.hessian, self.role)

    def restricted(self, origin: Vector, axes: Matrix) -> Quadratic:
        """m − value at the points origin + u·axes, as a quadratic in u."""
        gradient = self.gradient + self.hessian @ (origin - self.centre)
        return Quadratic(
            np.zeros(len(axes)),
            float(self.rise(origin)),
            axes @ gradient,
            axes @ self.hessian @ axes.T,
            self.role,
        )

    def curvatures(self) -> Vector:
        """Numbers with the signs of the Hessian's eigenvalues, least first, whatever the units.

        Those that are lost in rounding are 0.
        """
        return _curvatures(self.hessian.astype(float).tobytes(), len(self.hessian))

    def is_convex(self) -> bool:
        """Whether it is a bowl, with one lowest point."""
        return bool(self.curvatures()[0] > 0)

    def stationary_point(self) -> Vector | None:
        """None if the Hessian is singular."""
        if not self.curvatures().all():
            return None
        try:
            point = self.centre - np.linalg.solve(self.hessian, self.gradient)
        except np.linalg.LinAlgError:
            return None
        return point if finite(point) else None


@lru_cache(maxsize=32)
def _curvatures(entries: bytes, size: int) -> Vector:
    """They are kept, since each frame of a step asks for the same ones many times."""
    hessian = np.frombuffer(entries).reshape(size, size)
    sizes = np.sqrt(np.abs(np.diag(hessian)))
    sizes[sizes == 0] = 1.0
    balanced = hessian / sizes / sizes[:, None]
    if not finite(balanced):
        return np.zeros(len(sizes))
    values = np.linalg.eigvalsh(balanced)
    return np.where(np.abs(values) > 16 * EPSILON * np.abs(values).max(), values, 0.0)


@dataclass(frozen=True, slots=True, eq=False)
class Interval:
    """A stretch of the axis, in one variable."""

    low: Vector
    high: Vector
    role: Role
    age: int = 0
    """How many rows beneath the present bracket it is drawn."""


@dataclass(frozen=True, slots=True, eq=False)
class Tangent:
    """The tangent to the graph of the function being minimised, in one variable."""

    at: Vector
    value: float
    slope: float
    role: Role = Role.SLOPE


@dataclass(frozen=True, slots=True, eq=False)
class Batch:
    """Some rows of a fit's table, and the contours of the objective on those rows alone."""

    rows: NDArray[np.intp]
    through: Vector
    """Where the batch's gradient was taken. One of its contours passes through here."""
    role: Role = Role.BATCH


type Mark = (
    Point
    | Destination
    | Batch
    | Interval
    | Tangent
    | Arrow
    | Line
    | Curve
    | Cloud
    | Hyperplane
    | Polytope
    | Ellipsoid
    | Contour
    | Curvature
    | Boundary
    | Quadratic
)
