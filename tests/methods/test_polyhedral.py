"""The simplex and active-set methods: hand calculations, theory, and SciPy's opinion."""

from fractions import Fraction

import numpy as np
import pytest
from programmes import Programme, random_programme
from recompute import check_working
from support import marks_of

import optviz
from optviz.core.marks import Arrow, Boundary, Role
from optviz.methods import METHODS
from optviz.report.working.iterations import working_at

WYNDOR = "max 3x + 5y s.t. x <= 4, 2y <= 12, 3x + 2y <= 18, x, y >= 0"
TWO_PHASES = "min 4x1 + x2 s.t. 3x1 + x2 = 3, 4x1 + 3x2 >= 6, x1 + 2x2 <= 4, x1, x2 >= 0"
BEALE = (
    "min -3/4 x1 + 20x2 - 1/2 x3 + 6x4 s.t. x1/4 - 8x2 - x3 + 9x4 <= 0, "
    "x1/2 - 12x2 - x3/2 + 3x4 <= 0, x3 <= 1, x1, x2, x3, x4 >= 0"
)
KLEE_MINTY = "max 100x + 10y + z s.t. x <= 1, 20x + y <= 100, 200x + 20y + z <= 10000, x, y, z >= 0"
NOCEDAL = (
    "min (x - 1)^2 + (y - 2.5)^2 s.t. x - 2y + 2 >= 0, -x - 2y + 6 >= 0, -x + 2y + 2 >= 0, "
    "x, y >= 0"
)
ENDINGS = [
    ("max x + y s.t. x - y <= 1, x, y >= 0", "diverged", None),
    ("min x + y s.t. x + y <= 1, x + y >= 2, x, y >= 0", "infeasible", None),
    ("min x s.t. x + y = 1, 2x + 2y = 3", "infeasible", None),
    ("min x + 2y s.t. x + y = 2, 2x + 2y = 4, x, y >= 0", "optimum", 2),
    ("min x + y s.t. x - y >= -3, 2x + y >= -6, x + 3y >= -8", "optimum", -4),
    ("max 2x + 4y s.t. x + 2y <= 5, x + y <= 4, x, y >= 0", "optimum", 10),
    ("max 3x + 9y s.t. x + 4y <= 8, x + 2y <= 4, x, y >= 0", "optimum", 18),
    ("max x - y + 7 s.t. -2 <= x <= 3, 1 <= y <= 2", "optimum", 9),
    ("min x + y s.t. x >= 1, y >= -2", "optimum", -1),
    ("max 2x s.t. x <= 5", "optimum", 10),
    ("max pi x + y s.t. sqrt(2) x + y <= 2, x, y >= 0", "optimum", np.pi * 2**0.5),
]


def solve(statement, method="lp-simplex", start=None, **options):
    return optviz.solve(optviz.problem(statement), method, start, **options)


def captions(trace):
    return " ".join(trace.caption(index) for index in range(len(trace.steps)))


def exactly(table):
    return [[Fraction(cell.replace("−", "-")) for cell in row] for row in table.cells]


def test_the_simplex_method_by_hand():
    trace = solve(WYNDOR, start=[0, 0])
    assert trace.path.tolist() == [[0, 0], [0, 6], [2, 6]]
    assert [(row["enters"], row["leaves"]) for row in trace.history[1:]] == [
        ("y", "s₂"),
        ("x", "s₃"),
    ]
    assert [m.label for m in marks_of(trace, 1, Arrow)] == ["y: +5", "x: +3"]
    assert [m.constraint for m in marks_of(trace, 2, Boundary, Role.BLOCKING)] == [1]
    assert solve(WYNDOR, rule="bland").path.tolist() == [[0, 0], [4, 0], [4, 3], [2, 6]]


def test_where_the_simplex_method_begins():
    assert solve(WYNDOR).path[0].tolist() == [0, 0]
    assert solve(WYNDOR, start=[4, 3]).path.tolist() == [[4, 3], [2, 6]]
    assert solve(WYNDOR, start=[3.8, 0.3]).path[:2].tolist() == [[3.8, 0.3], [4, 0]]
    assert solve(WYNDOR, start=[9, 9]).path[:2].tolist() == [[9, 9], [0, 0]]
    thirds = solve("max y s.t. 3x <= 1, 3x + 3y <= 2, x, y >= 0", start=[1 / 3, 1 / 3])
    assert thirds.path.tolist() == [[1 / 3, 1 / 3], [0, 2 / 3]]


def test_two_phases():
    trace = solve(TWO_PHASES)
    assert trace.path.tolist() == [[0, 0], [1, 0], [0.6, 1.2], [0.4, 1.8]]
    assert [row["phase"] for row in trace.history] == ["I", "I", "I", "II"]


@pytest.mark.parametrize("statement", [WYNDOR, TWO_PHASES, KLEE_MINTY])
def test_each_tableau_follows_from_the_last_in_exact_fractions(statement):
    trace = solve(statement)
    for index in trace.rows[1:]:
        tables = [line.worked.table for line in working_at(trace, index) if line.worked.table]
        old, new = map(exactly, tables[:2])
        i, j, m = tables[0].pivot_row, tables[0].pivot_column, tables[0].equations
        ratios = {k: old[k][-1] / old[k][j] for k in range(m) if old[k][j] > 0}
        assert old[-1][j] == min(old[-1][:-1]) < 0 and i == min(ratios, key=ratios.get)
        assert tables[0].ratios == {k: str(ratio) for k, ratio in ratios.items()}
        assert new[i] == [entry / old[i][j] for entry in old[i]]
        for k in set(range(len(old))) - {i}:
            assert new[k] == [a - old[k][j] * b for a, b in zip(old[k], new[i], strict=True)]
        assert tables[1].rows[i] == tables[0].columns[j]


def test_dantzigs_rule_cycles_on_beales_example_until_blands_takes_over():
    trace = solve(BEALE)
    assert [row["enters"] for row in trace.history[1:7]] == ["x₁", "x₂", "x₃", "x₄", "s₁", "s₂"]
    assert (trace.status, trace.f) == ("optimum", -1.25) and "has cycled" in captions(trace)
    assert "has cycled" not in captions(solve(BEALE, rule="bland"))


def test_dantzigs_rule_visits_every_vertex_of_the_klee_minty_cube():
    trace = solve(KLEE_MINTY)
    assert len(np.unique(trace.path, axis=0)) == 8
    (face,) = marks_of(trace, 2, Boundary, Role.BLOCKING)
    assert trace.problem.constraint_values(np.array([1.0, 7, 9]))[face.constraint] == 0


def test_several_optima_are_named_only_when_there_are_several():
    assert "So is every point" in captions(solve(ENDINGS[5][0]))
    assert "So is every point" not in captions(solve(ENDINGS[4][0]))


@pytest.mark.parametrize("method", ["lp-simplex", "active-set"])
@pytest.mark.parametrize(("statement", "status", "f"), ENDINGS)
def test_awkward_programmes_end_truthfully(method, statement, status, f):
    problem = optviz.problem(statement)
    trace = optviz.solve(problem, method, [0] * problem.size)
    assert trace.status == status and (f is None or trace.f == pytest.approx(f))
    assert captions(trace).endswith(".")
    check_working(trace)


def test_the_active_set_method_by_hand():
    trace = solve(NOCEDAL, "active-set", [2, 0])
    path = [[2, 0], [2, 0], [1, 0], [1, 0], [1, 1.5], [1.4, 1.7], [1.4, 1.7]]
    assert trace.path == pytest.approx(np.array(path))
    sets = ["{3, 5}", "{5}", "{5}", "{}", "{1}", "{1}", "{1}"]
    assert [row["working_set"] for row in trace.history] == sets
    assert trace.history[1]["multipliers"] == pytest.approx([0, 0, -2, 0, -1])
    assert trace.history[4]["alpha"] == pytest.approx(0.6)
    assert [m.constraint for m in marks_of(trace, 0, Boundary, Role.WORKING_SET)] == [2, 4]
    assert check_working(trace) > 20


def test_an_infeasible_start_goes_to_the_nearest_feasible_point():
    trace = solve(NOCEDAL, "active-set", [1, -3])
    assert trace.path[:2] == pytest.approx(np.array([[1, -3], [1, 0]]))
    assert trace.x == pytest.approx([1.4, 1.7])


@pytest.mark.parametrize(
    ("statement", "x"),
    [
        ("min x^2 - y s.t. x + y <= 3", [-0.5, 3.5]),
        ("max x y s.t. x + y = 10, x <= 4", [4, 6]),
        ("min x^2 - y s.t. x >= 1", None),
    ],
)
def test_the_hessian_need_not_be_definite(statement, x):
    trace = solve(statement, "active-set", [2, 0])
    assert trace.status == ("optimum" if x else "diverged")
    assert x is None or trace.x == pytest.approx(x)
    check_working(trace)


@pytest.mark.parametrize(
    ("method", "statement", "reason"),
    [
        ("lp-simplex", NOCEDAL, "not known to be linear"),
        ("lp-simplex", "min x s.t. x^2 + y^2 <= 1", "constraints are not all"),
        ("active-set", "min x^2 - y^2 s.t. y <= 1", "not convex"),
        ("active-set", "max x^2 s.t. x <= 1", "not concave"),
        ("active-set", "min x^4 s.t. x <= 1", "not known to be quadratic"),
    ],
)
def test_what_does_not_suit(method, statement, reason):
    assert reason in METHODS[method].unsuited(optviz.problem(statement))


@pytest.mark.parametrize("seed", range(24))
def test_random_linear_programmes_agree_with_scipy(seed):
    programme = random_programme(seed, ugly=seed % 3 == 0)
    status, f = programme.lowest(programme.c)
    trace = optviz.solve(programme.problem(), "lp-simplex", rule=["dantzig", "bland"][seed % 2])
    assert trace.status == status and (f is None or trace.f == pytest.approx(f, abs=1e-9))


@pytest.mark.parametrize("seed", range(16))
def test_no_feasible_point_is_downhill_from_the_active_sets_answer(seed):
    programme = random_programme(seed, curved=True, ugly=seed % 3 == 0)
    programme = programme._replace(bounds=[(-1, 4)] * len(programme.c))
    trace = optviz.solve(programme.problem(), "active-set", np.zeros(len(programme.c)))
    g = programme.hessian @ trace.x + programme.c
    status, lowest = programme.lowest(g)
    assert trace.status == status and (lowest is None or lowest == pytest.approx(g @ trace.x))


def test_a_large_programme_is_solved_in_floating_point():
    random = np.random.default_rng(0)
    a, c = random.integers(0, 9, (20, 30)) * 1.0, -random.integers(1, 9, 30) * 1.0
    senses = np.array(["<="] * 17 + ["=", ">=", ">="])
    programme = Programme(np.zeros((30, 30)), c, a, a.sum(axis=1), senses, [(0, None)] * 30)
    trace = optviz.solve(programme.problem(), "lp-simplex")
    assert (trace.status, trace.f) == ("optimum", pytest.approx(programme.lowest(c)[1]))
    assert "too many to write out" in working_at(trace, 0)[-1].text() and check_working(trace)


@pytest.mark.parametrize("method", ["lp-simplex", "active-set"])
def test_every_row_has_multipliers_and_the_last_balance_f_as_written(method):
    statement = "max 3x + 5y + z s.t. x + y + z = 6, 2y <= 8, 3x >= 3, z >= -1, x + 2y >= 3"
    trace = optviz.solve(optviz.problem(statement), method, (9, 9, 9))
    assert all({"multipliers", "violation"} <= row.keys() for row in trace.history)
    assert trace.history[-1]["multipliers"] == pytest.approx([3, -1, 0, -2, 0])


@pytest.mark.parametrize(("sign", "suits"), [("+", True), ("-", False)])
def test_convexity_is_told_where_the_hessians_square_would_overflow(sign, suits):
    problem = optviz.problem(f"1e200 x^2 {sign} 1e200 y^2", ["x + y >= 1"])
    assert (not METHODS["active-set"].unsuited(problem)) == suits
