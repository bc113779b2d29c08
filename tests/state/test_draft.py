"""Nothing left over from one problem may change how the next is read."""

import pytest

from optviz.experiment.model import Experiment, ProblemSpec
from optviz.experiment.problems import build_problem
from optviz.state.draft import Draft
from optviz.state.statements import shared_out


def read_after(spec, *edits):
    draft = Draft.of(Experiment(spec))
    for changes in edits:
        draft = draft.with_problem(**changes)
    problem = build_problem(draft.fitted().experiment.problem)
    return set(problem.variables), dict(problem.parameters), problem.start


def test_an_old_starts_length_settles_no_unknowns():
    spec = ProblemSpec("x^2 + y^2", start=(1.0, 2.0))
    assert read_after(spec, {"objective": "x^2 + k x"}) == ({"x"}, {"k": 1}, None)


def test_a_slip_that_is_put_right_loses_nothing():
    spec = ProblemSpec("x^2 + h^2", start=(1.0, 2.0))
    edits = {"objective": "x^2 + h^2 +"}, {"objective": "x^2 + h^2"}
    assert read_after(spec, *edits) == ({"x", "h"}, {}, (1, 2))


@pytest.mark.parametrize(
    ("objective", "variables"),
    [("x^2 + y^2 + x", {"x"}), ("(y - 1)^4 + x^4", {"x", "y"}), ("x^2 + y^2 + z^2", {*"xyz"})],
)
def test_unknowns_pass_only_to_an_amended_problem_with_no_new_variable(objective, variables):
    edits = {"unknowns": ("x",)}, {"objective": objective}
    assert read_after(ProblemSpec("x^2 + y^2", start=(1.0, 2.0)), *edits)[0] == variables


def test_an_old_value_does_not_fix_what_has_become_an_unknown():
    spec = ProblemSpec("x^2 + 4x h", parameters={"h": 3.0})
    assert read_after(spec, {"constraints": ("x^2 h = 500",)}) == ({"x", "h"}, {}, None)


@pytest.mark.parametrize(("defined", "value"), [(3, 2), (4, 4)])
def test_a_retyped_definition_overrules_the_slider(defined, value):
    spec = ProblemSpec("(x - a)^2 where a = 3", parameters={"a": 2.0})
    assert read_after(spec, {"objective": f"(x - a)^4 where a = {defined}"})[1] == {"a": value}


def test_a_new_statement_drops_the_old_constraints_though_it_holds_the_old_objective():
    before = ProblemSpec("xy", ("x^2 + y^2 <= 3",))
    assert shared_out("max 4xy - x^4 - y^4", before)["constraints"] == ()
    assert shared_out("max xy", before)["constraints"] == before.constraints
