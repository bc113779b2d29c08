"""The description of an experiment. It is immutable, so undo is a list of these."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from optviz.catalogue import find_example
from optviz.core.tabular.table import Table
from optviz.experiment.teaching import Note, Question, Slider

Coordinates = tuple[float, ...]

VIEWS = ("auto", "contours", "surface", "space", "both")
DETAILS = ("auto", "outer", "iteration", "move", "trial")
PANELS = (
    "auto",
    "pseudo-code",
    "working",
    "optimality",
    "convergence",
    "line-search",
    "shadow-price",
)
PAGE_PANELS = (*PANELS[1:], "iterations", "scoreboard")
MEASURES = ("error", "gradient", "step", "violation", "bounds", "condition")
HEIGHTS = ("auto", "true", "compressed")
RACE_CLOCKS = ("iterations", "evaluations")
MOST_PRESSES = 6
"""A page with more steps than this shows two of them singly, and then plays the rest."""


@dataclass(frozen=True)
class ProblemSpec:
    objective: str
    constraints: tuple[str, ...] = ()
    maximize: bool = False
    start: Coordinates | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)
    example: str = ""
    """The built-in problem that this began as."""
    variables: int | None = None
    """How many variables to extend the objective to, by repeating it over blocks."""
    unknowns: tuple[str, ...] = ()
    """The variables, in order, if they are not left to the text to settle."""
    data: Table | None = None

    @staticmethod
    def of_example(example_id: str, variables: int | None = None) -> ProblemSpec:
        example = find_example(example_id)
        return ProblemSpec(
            example.objective,
            tuple(example.constraints),
            example.maximize,
            tuple(map(float, example.start)) if variables is None else None,
            {name: float(value) for name, value in example.parameters.items()},
            example.id,
            variables,
            data=example.table,
        )


@dataclass(frozen=True)
class RunSpec:
    method: str | None = None
    """None leaves the choice to the program."""
    options: Mapping[str, object] = field(default_factory=dict)
    start: Coordinates | None = None
    """Overrides the problem's start."""
    max_iterations: int | None = None


@dataclass(frozen=True)
class View:
    kind: str = "auto"
    """One of `VIEWS`; "both" is the contours beside the surface."""
    detail: str = "auto"
    cursor: int | None = None
    """How many steps in; None is the end, where the verdict is shown."""
    follow: bool = True
    window: Coordinates | None = None
    """The centre and then the half-widths of a view chosen by hand."""
    equal_scale: bool | None = None
    """None gives equal scales unless the variables are of unlike size."""
    orbit: Coordinates | None = None
    """Azimuth and elevation of the three-dimensional views, in degrees; None suits the view."""
    heights: str = "auto"
    """One of `HEIGHTS`. "auto" compresses a surface's heights only where their range forces it."""
    plane: tuple[int, ...] = (1, 2)
    """The two variables of a slice, counted from 1; empty for the last two directions."""
    conjugate: bool = False
    """Whether the plane is drawn in the Hessian's metric."""
    penalised: bool = True
    """Whether the landscape is the function being minimised, or always the objective."""
    hidden: tuple[str, ...] = ()
    """The layers that are switched off."""
    side_by_side: bool = False
    race_by: str = "iterations"
    panel: str = "auto"
    """A panel to bring to the front when this view is opened."""
    measure: str = "error"
    """What the convergence chart plots."""
    run: int = 1
    """The run that the captions and panels follow, counted from 1."""
    iterates: str = ""
    """Someone's own iterates, as they were typed, to draw beside the run and check against it."""
    notes: tuple[Note, ...] = ()
    sliders: tuple[Slider, ...] = ()
    """The ranges that were set. A lesson shows these sliders under its text."""
    priced: int | None = None
    """The constraint whose shadow price is charted, counted from 1. None takes an active one."""
    data_window: Coordinates | None = None
    """Left, right, bottom and top of a fit's data pane, if they were chosen by hand."""


@dataclass(frozen=True)
class Page:
    """One page of a lesson, with the scene that it talks about."""

    title: str
    text: str
    problem: ProblemSpec
    runs: tuple[RunSpec, ...]
    view: View
    """Its cursor is the page's first step."""
    last: int | None = None
    """The last step that the page talks about, counted as the cursor is. None is the verdict."""
    panels: tuple[str, ...] | None = None
    """Those of `PAGE_PANELS` that the page uses. None leaves the choice to the program."""
    question: Question | None = None

    def first_step(self, length: int) -> int:
        """On a timeline of this length."""
        return length if self.view.cursor is None else min(self.view.cursor, length)

    def last_step(self, length: int) -> int:
        last = length if self.last is None else min(self.last, length)
        return max(last, self.first_step(length))

    def deciding_step(self, length: int) -> int:
        """The step with which the question's answer is shown. It is always one of the page's."""
        step, last = self.question.step if self.question else None, self.last_step(length)
        return last if step is None else min(max(step, self.first_step(length)), last)

    def stops(self, length: int) -> list[int]:
        """Where the cursor rests as a clicker is pressed, from the first step to the last."""
        first, last = self.first_step(length), self.last_step(length)
        if last - first <= MOST_PRESSES:
            return list(range(first, last + 1))
        return sorted({first, first + 1, first + 2, self.deciding_step(length), last})


@dataclass(frozen=True)
class Experiment:
    problem: ProblemSpec
    runs: tuple[RunSpec, ...] = (RunSpec(),)
    view: View = field(default_factory=View)
    title: str = ""
    pages: tuple[Page, ...] = ()
    page: int = 0
    """Which of the pages is open, counting from 0."""

    @staticmethod
    def of_example(example_id: str) -> Experiment:
        example = find_example(example_id)
        run = RunSpec(example.method, dict(example.options))
        return Experiment(ProblemSpec.of_example(example_id), (run,))

    def at_page(self, number: int) -> Experiment:
        page = self.pages[number]
        return replace(self, problem=page.problem, runs=page.runs, view=page.view, page=number)

    def with_run(self, index: int, run: RunSpec) -> Experiment:
        return replace(self, runs=(*self.runs[:index], run, *self.runs[index + 1 :]))

    def with_page(self, number: int, page: Page) -> Experiment:
        return replace(self, pages=(*self.pages[:number], page, *self.pages[number + 1 :]))
