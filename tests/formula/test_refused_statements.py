"""Statements that cannot be read, or are too large, are refused with their cause."""

import pytest

from optviz.core.errors import InputError
from optviz.formula import FormulaError, read_problem

AB = "A = [1 1; 1 2; 1 3], b = [1; 2; 2]"
REFUSED = {
    r"\frac{1}{2} x^T Q x - b^T x": "Q and b stand for vectors or matrices",
    "min 1/2 x'*Q*x - b'*x where b = [1; 2]": "Q stands for",
    "min 1/2 x^T Q x - b^T x where Q = [4 1; 1 3]": "b stands for",
    "min w^T Q w - b^T w where Q = [4 1; 1 3]": "b stands for",
    "max c^T x s.t. Ax <= b, x >= 0": "A, b and c stand for",
    "max c x s.t. Ax <= b, x >= 0": "A and b",
    "||Ax - b||^2": "A and b",
    "||Ax - b||^2 where A = [1 2; 3 4]": "b stands for",
    "||Xw - y||^2 where X = [1 2; 3 4]": "y stands for",
    "min x1 + x2 s.t. A x <= [1; 2]": "A stands for",
    "x @ Q @ x": "Q stands for",
    "x^T x": "how many entries",
    "xTQx - bTx": "superscript lost",
    "f(x1,x2) = 3x1 + 5x2 − x12 − 2x22": "x12 looks like x1^2",
    "min x12 + x22": "x12 looks like x1^2",
    "min x21 + 2x22 s.t. x1 + x2 = 1": "x21 looks like x1^2",
    "min x2 + y2 s.t. x + y = 1": "x2 looks like x^2",
    "min x3 − 3x": "x3 looks like x^3",
    "x2 + y2": "x2 looks like x^2",
    "min (x − 1)2 + (y − 2)2": "superscript",
    "min x 2 + y 2": "superscript",
    "min x s.t. x >= 1,234": "Write 1234 or 1.234",
    "min x s.t. x >= 1,5": "decimal comma",
    "min 2(0,5 + x)": "decimal comma",
    "min x^T Q x where Q = [1 2; 3]": "rows differ",
    "min c^T x s.t. Ax <= b where c = [1 2], A = [1 2 3; 4 5 6], b = [1 2]": "cannot multiply",
    "min c^T x s.t. x <= [1 2 3] where c = [1 2]": "sizes differ",
    "min c^T x + x3 where c = [1 2]": "no x3",
    f"(Ax - b)^2 where {AB}": "must be one number",
    "min x p where p = q + 1, q = 2p": "in terms of itself",
    "min x + y s.t. x, y integer": "continuous",
    "min x s.t. x ∈ {0, 1}": "continuous",
    "min x s.t. x ∈ [0]": "two ends",
    "min f(x) s.t. x >= 0": "no formula defines it",
    "minimise the area of a box": "prose",
    "def f(x):\n    s = 0\n    for i in range(3):\n        s += x[i]\n    return s": "'for'",
    "maximise": "empty",
    "min subject to x >= 0": "empty",
    "max x^1/2 y^1/2": "write ^(1/2)",
    "2πr2 + 2πrh": "r2 looks like r^2",
    f"∥Ax − b∥22 where {AB}": "superscript seems lost",
    "def f(x):\n    x = x/2\n    return (x - 1)**2": "x already has a value",
    "Find the maximum and minimum of xy subject to x^2 + y^2 = 1": "either minimise or maximise",
    "max x + y s.t. x + y <= 4, x, y >= 0 and integer": "continuous",
    "=SUM(A1:A2)": "ranges",
    "=LOG(A1)-A1": "LOG10 or LN",
}


@pytest.mark.parametrize("text", REFUSED)
def test_what_cannot_be_read_is_refused_by_name(text):
    with pytest.raises(FormulaError) as caught:
        read_problem(text)
    assert REFUSED[text] in caught.value.cause


def test_a_mistake_is_placed_on_its_line():
    with pytest.raises(FormulaError, match="line 3, column 9") as caught:
        read_problem("max x + y\ns.t. x <= 1\n     2y +* x <= 3")
    assert caught.value.excerpt() == "     2y +* x <= 3\n        ^"


def test_a_statement_and_the_flag_must_agree():
    with pytest.raises(FormulaError, match="says to minimise"):
        read_problem("min x^2", maximize=True)


def square(n):
    return "[" + ";".join([" ".join(["2"] * n)] * n) + "]"


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (f"x^T Q x where Q = {square(120)}", "10,000 terms"),
        (f"x^T (Q Q Q Q) x where Q = {square(60)}", "200,000 operations"),
        ("||x - ones(1001)||", "limit of 1,000"),
        ("min ||x||^2 s.t. x ∈ R^99999999999", "limit of 1,000"),
        ("min sum(x) s.t. x >= ones(600)", "limit of 500"),
        ("x^T eye(9000) x", "200,000 operations"),
        ("min x_1 s.t. x_i >= 0 for i = 1..99999999", "limit of 500"),
        ("min x s.t. " + "x > 0, " * 5000, "limit of 500"),
        ("a1400 where a0 = x, "
         + ", ".join(f"a{i + 1} = sin(a{i})" for i in range(1400)), "100 levels"),
        ("g30(x) where g0(u) = u, "
         + ", ".join(f"g{i + 1}(u) = g{i}(2u) + g{i}(3u)" for i in range(30)), "200,000"),
    ],
    ids=range(10),
)  # fmt: skip
def test_the_limits_cover_what_is_expanded(text, limit):
    with pytest.raises(InputError, match=limit):
        read_problem(text)
