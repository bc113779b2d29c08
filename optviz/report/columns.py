"""The columns of a run's table, shared by the window, the terminal and the exports."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.step import Depth, Ends, Quantity
from optviz.core.text import num, point
from optviz.core.trace import Trace
from optviz.report.notation import height_name

Cell = float | int | str | Vector | None
MOST_SHOWN_VARIABLES, MOST_SHOWN_OF_A_FIT = 3, 6


@dataclass(frozen=True)
class Column:
    key: str
    """Its name in CSV, and in a saved choice of columns."""
    heading: str
    meaning: str
    cell: Callable[[int], Cell]
    """The value for the step with a given index."""
    shown: bool = True
    inner: bool = False
    """Whether only inner iterations have it."""

    @property
    def counts_iterations(self) -> bool:
        """Its key is k, but a variable's may be too."""
        return self.meaning == "iteration"


def columns(trace: Trace, inner: bool = False) -> list[Column]:
    """With `inner`, the inner method's numbers get columns too."""
    steps, names = trace.steps, trace.problem.variables

    def coordinate(i: int) -> Column:
        most = MOST_SHOWN_OF_A_FIT if trace.problem.fit else MOST_SHOWN_VARIABLES
        shown = len(names) <= most or i < 2
        return Column(names[i], names[i], "a variable", lambda s: float(steps[s].x[i]), shown)

    def own(quantity: Quantity, is_inner: bool) -> Column:
        key = f"{quantity.key}_" if quantity.key in names else quantity.key
        return Column(
            key,
            quantity.symbol,
            quantity.meaning,
            lambda s: steps[s].numbers.get(quantity),
            quantity.shown,
            is_inner,
        )

    height = height_name(trace.problem)
    nested = _inner_quantities(trace) if inner else []
    return [
        Column("k", "iter" if "k" in names else "k", "iteration", trace.iteration_of),
        Column("move", "move", "what the method did", lambda s: steps[s].kind),
        *map(coordinate, range(len(names))),
        Column(
            height if trace.problem.fit else "f",
            height,
            "the objective",
            trace.objective_at,
        ),
        *(own(quantity, False) for quantity in trace.quantities),
        Column("evaluations", "evals", "evaluations of f so far", lambda s: trace.spent[s].f),
        *(own(quantity, True) for quantity in nested),
    ]


def _inner_quantities(trace: Trace) -> list[Quantity]:
    inner = [step for step in trace.steps[:500] if step.inner and step.depth == Depth.ITERATION]
    found = dict.fromkeys(quantity for step in inner for quantity in step.numbers)
    taken = {quantity.key for quantity in trace.quantities}
    return [quantity for quantity in found if quantity.key not in taken]


def for_reading(cell: Cell, digits: int = 4) -> str:
    if cell is None or isinstance(cell, str | int):
        return "" if cell is None else str(cell)
    if isinstance(cell, Ends):
        return f"[{', '.join(num(end, digits) for end in cell.tolist())}]"
    return point(cell, digits) if isinstance(cell, np.ndarray) else num(float(cell), digits)


def in_full(cell: Cell) -> str:
    """Every digit, in a form that a spreadsheet reads as data and never as a formula."""
    if cell is None or isinstance(cell, str):
        return as_text(cell or "")
    if isinstance(cell, np.ndarray):
        return "[" + " ".join(map(repr, cell.tolist())) + "]"
    if isinstance(cell, int):
        return str(cell)
    return repr(float(cell)) if np.isfinite(cell) else ""


def as_text(text: str) -> str:
    """Text that a spreadsheet would evaluate gets the apostrophe that stops it."""
    return f"'{text}" if text.lstrip()[:1] in ("=", "+", "-", "@") else text
