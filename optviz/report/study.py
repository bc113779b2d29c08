"""A study's outcomes as rows of figures, and as a performance profile."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from optviz.core.arrays import Matrix
from optviz.experiment.batch import Outcome
from optviz.experiment.studies import Entrant, Study, Task
from optviz.report.columns import for_reading, in_full
from optviz.report.tables import delimited

Row = dict[str, Any]


@dataclass(frozen=True)
class Results:
    study: Study
    outcomes: list[list[Outcome]]

    def solved(self, task: Task, outcome: Outcome) -> bool:
        accuracy = self.study.accuracy
        if accuracy is None or outcome.status == "undefined":
            return outcome.status == "optimum"
        return (
            max(abs(outcome.f - task.f_star) / (abs(task.f_star) or 1), outcome.violation)
            <= accuracy
        )

    def run_row(self, entrant: Entrant, task: Task, outcome: Outcome) -> Row:
        published = entrant.published.get(task.key, {})
        return {
            "method": entrant.method,
            "variant": entrant.variant,
            "problem": task.problem,
            **({"problem_variant": task.variant} if task.variant else {}),
            "variables": task.size,
            "status": outcome.status,
            "solved": self.solved(task, outcome),
            "f": outcome.f,
            "f_star": task.f_star,
            "violation": outcome.violation,
            "iterations": outcome.iterations,
            "evaluations": outcome.evaluations.f,
            "gradients": outcome.evaluations.gradient,
            "labour": outcome.labour,
            **(
                {"evaluations_to_published_error": outcome.to_target}
                if "error" in published
                else {}
            ),
            **{f"published_{name}": value for name, value in published.items()},
        }

    def total_row(self, number: int) -> Row:
        entrant, outcomes = self.study.entrants[number], self.outcomes[number]
        labour, first = (sum(o.labour for o in each) for each in (outcomes, self.outcomes[0]))
        return {
            "method": entrant.method,
            "variant": entrant.variant,
            "runs": len(outcomes),
            "solved": sum(map(self.solved, self.study.tasks, outcomes, strict=True)),
            "iterations": sum(outcome.iterations for outcome in outcomes),
            "evaluations": sum(outcome.evaluations.f for outcome in outcomes),
            "labour": labour,
            "labour_ratio": labour / first if first else math.nan,
            **{
                f"published_{name}": value
                for name, value in entrant.published.get("all", {}).items()
            },
        }

    def runs_of(self, number: int) -> list[Row]:
        pairs = zip(self.study.tasks, self.outcomes[number], strict=True)
        return [self.run_row(self.study.entrants[number], task, outcome) for task, outcome in pairs]

    def rows(self, totals: bool | None = None) -> list[Row]:
        """Every row has every key; a figure that is not published is None."""
        numbers = range(len(self.study.entrants))
        if self.study.totals if totals is None else totals:
            rows = [self.total_row(number) for number in numbers]
        else:
            rows = [row for number in numbers for row in self.runs_of(number)]
        keys = dict.fromkeys(key for row in rows for key in row)
        return [{key: row.get(key) for key in keys} for row in rows]

    def to_csv(self, totals: bool | None = None) -> str:
        rows = self.rows(totals)
        return delimited(
            [list(rows[0]), *([in_full(cell) for cell in row.values()] for row in rows)]
        )

    def for_reading(self) -> tuple[list[str], list[list[str]]]:
        rows = self.rows()
        for row in rows:
            for name, variant in (("method", "variant"), ("problem", "problem_variant")):
                if row.get(variant):
                    row[name] += f", {row[variant]}"
        keys = [key for key in ("method", "problem", *self.study.shown) if key in rows[0]]
        return [heading(key) for key in keys], [
            [figure(key, row[key]) for key in keys] for row in rows
        ]

    def profile(self) -> Matrix:
        """A run's labour over the least that solved its task; ∞ if it failed (Dolan and Moré)."""
        tasks = self.study.tasks
        labour = np.array(
            [
                [
                    max(o.labour, 1) if self.solved(t, o) else math.inf
                    for t, o in zip(tasks, row, strict=True)
                ]
                for row in self.outcomes
            ]
        )
        best = labour.min(axis=0)
        return np.asarray(labour / np.where(np.isfinite(best), best, 1.0))


def heading(key: str) -> str:
    return {"f_star": "f*", "evaluations_to_published_error": "evaluations to that error"}.get(
        key, key.replace("_", " ")
    )


def figure(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if value is not None and key.endswith("ratio"):
        return f"{value:.2f}"
    return for_reading(value, 2 if key in ("violation", "published_error") else 6)
