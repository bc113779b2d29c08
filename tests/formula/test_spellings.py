"""Formulas as people type and paste them."""

import math
from math import asin, atan2, cos, e, exp, log, pi, sin, sqrt

import pytest
from support import load, vector

from optviz.formula import read_point, read_problem

X, Y = 0.7, -1.3
TYPED = [case for case in load("typed-formulas")["cases"] if "value" in case]


@pytest.mark.parametrize("case", TYPED, ids=lambda case: case["text"])
def test_typed_formulas(case):
    problem = read_problem(case["text"], parameters=case.get("parameters"))
    assert problem.objective.value(vector(*case["at"])) == pytest.approx(case["value"], rel=1e-11)
    assert list(problem.variables) == case.get("variables", list(problem.variables))


SPELLINGS = {
    # Implicit products and precedence
    "2x y": 2 * X * Y,
    "xy^2": X * Y**2,
    "x^2y": X**2 * Y,
    "x²y³": X**2 * Y**3,
    "(x)(y)2": 2 * X * Y,
    "1/2x + y": X / 2 + Y,
    "x/y/2": X / Y / 2,
    "2^-x + y": 2**-X + Y,
    "-x^2 - -y": -(X**2) + Y,
    "e^-x^2 y": exp(-(X**2)) * Y,
    "xe^y": X * exp(Y),
    "2e^x + 2e - y": 2 * exp(X) + 2 * e - Y,
    "2pix + piy": 2 * pi * X + pi * Y,
    "2[x + y]{x - y}": 2 * (X + Y) * (X - Y),
    "x[1 + y]": X * (1 + Y),
    "x(2) + x + y": 3 * X + Y,
    ".5x + 2.y": X / 2 + 2 * Y,
    "x_1x_2 + x_{1}x_{2}": 2 * X * Y,
    "x1(x2 + 1)": X * (Y + 1),
    # Functions
    "xsin(y)": X * sin(Y),
    "sinx + cosy": sin(X) + cos(Y),
    "sin 2x cos y": sin(2 * X) * cos(Y),
    "sin2x + y": sin(2 * X) + Y,
    "sin(x)^2 + cos²y": sin(X) ** 2 + cos(Y) ** 2,
    "sin^-1(x) + y": asin(X) + Y,
    "ln|y| + ln x": log(-Y) + log(X),
    "log(x, 2) + log2(x) + log_2 x + y": 3 * math.log2(X) + Y,
    "log10(x) + y": math.log10(X) + Y,
    "arctan2(y, x)": atan2(Y, X),
    "sec(x) + cot(y)": 1 / cos(X) + 1 / math.tan(Y),
    "arcsinh(y) + tanh(x)": math.asinh(Y) + math.tanh(X),
    "hypot(x, y)": math.hypot(X, Y),
    "cbrt(y) + sign(y) + x": -((-Y) ** (1 / 3)) - 1 + X,
    "y^(2/3) + x": (-Y) ** (2 / 3) + X,
    "y^(-1/3) + x": -((-Y) ** (-1 / 3)) + X,
    "if(x < 0, ln(-x), y)": Y,
    "if(0 < x < 1 and y <= 0, x, y)": X,
    "if(x > 1 or y == 0, x, y)": Y,
    "prod(x + i, i, 1, 3) + y": (X + 1) * (X + 2) * (X + 3) + Y,
    "sum(sum(x^j, j, 1, i), i, 1, 2) + y": 2 * X + X**2 + Y,
    "sum(i x_i^2, i, 1, 2)": X**2 + 2 * Y**2,
    "sum(xi^2, i, 1, 2)": X**2 + Y**2,
    "sum(x(i+1) - x(i), i, 1, 1)": Y - X,
    "sum(sum(x_ix_j, j, 1, 2), i, 1, 2)": (X + Y) ** 2,
    # Bars
    "|x||y|": X * -Y,
    "2|x| + 3|y|": 2 * X - 3 * Y,
    "|x - 2|y||": abs(X + 2 * Y),
    "|2|x| - 3| + y": abs(2 * X - 3) + Y,
    "|x - 2|y": abs(X - 2) * Y,
    "|(|x| - |y|)|": abs(X + Y),
    # Unicode
    "2×x·y − π": 2 * X * Y - pi,
    "x\u00a0+\u202fy\u200b": X + Y,
    "√x + √(1 + y²) + ∛y": sqrt(X) + sqrt(1 + Y**2) - (-Y) ** (1 / 3),
    "½x⁻¹ + 1½y": 0.5 / X + 1.5 * Y,
    "𝑥² ＋ 𝑦": X**2 + Y,
    "θ₁ + 2θ₂": X + 2 * Y,
    "αβ": X * Y,
    "eˣ ÷ y": exp(X) / Y,
    # NumPy, MATLAB, Mathematica
    "np.sqrt(np.abs(x[1])) + np.pi*np.power(x[0], 2)": sqrt(-Y) + pi * X**2,
    "2*numpy.maximum(x, y) + np.e": 2 * X + e,
    "np.where(x > 0, np.square(y), 0)": Y**2,
    "lambda v: v[0]**2 - v[1]": X**2 - Y,
    "def f(a, b): return a - b": X - Y,
    "f = @(x) x(1).*x(2)./2 + 2.^x(1);": X * Y / 2 + 2**X,
    "f[x_, y_] := Sqrt[x] + E^y + Log[2, x] + Pi": sqrt(X) + exp(Y) + math.log2(X) + pi,
    "ArcTan[x, y] + Abs[y]": atan2(Y, X) - Y,
    "Sum[x[[i]]^2, {i, 1, 2}] + 1.5*^-1": X**2 + Y**2 + 0.15,
    # LaTeX
    r"$\frac12 x + \dfrac{x}{y^2}$": X / 2 + X / Y**2,
    r"\sin x \cos y + \sin^{2}\left(x\right)": sin(X) * cos(Y) + sin(X) ** 2,
    r"\sqrt[3]{y} \cdot x": -((-Y) ** (1 / 3)) * X,
    r"\left|x - \left|y\right|\right|": abs(X + Y),
    r"\mathrm{e}^{-x} + \operatorname{sgn}(y)\,\pi": exp(-X) - pi,
    r"\sum_{i=1}^{2} (x_i - i)^2 + 1": (X - 1) ** 2 + (Y - 2) ** 2 + 1,
    r"\max\{x, y\} + \log_{10}(x) + \ln\frac{1}{x}": X + math.log10(X) - log(X),
    r"f(\theta_1, \theta_2) = \theta_1 - \theta_2.": X - Y,
    # Heads
    "z = x - y": X - Y,
    "f(x) = x1 - x2": X - Y,
    "f(y, x) = x - y": Y - X,
    "V(r, h) = pi r^2h": pi * X**2 * Y,
    "f(l, w) = lw": X * Y,
    "f(d, e) = d - e": X - Y,
}


@pytest.mark.parametrize("text", SPELLINGS)
def test_other_spellings(text):
    problem = read_problem(text)
    assert (problem.size, dict(problem.parameters)) == (2, {})
    assert problem.objective.value(vector(X, Y)) == pytest.approx(SPELLINGS[text], rel=1e-13)


@pytest.mark.parametrize(
    ("objective", "constraints", "variables", "parameters"),
    [
        ("ax^2 + bxy + cy^2", [], "x y", "a b c"),
        ("x10 + x2 + x_1", [], "x1 x2 x10", ""),
        ("u1 + k u3", [], "u1 u3", "k"),
        ("a1 x1 + a2 x2", [], "x1 x2", "a1 a2"),
        ("(x - x0)^2 + (y - y_0)^2", [], "x y", "x0 y0"),
        ("x^2", ["y + z >= 1"], "x y z", ""),
        ("width*height - cost", [], "cost height width", ""),
        ("2pi r^2 + 2pi rh", [], "h r", ""),
        ("tax*x + x_max + learning_rate", [], "x", "learning_rate tax x_max"),
        ("λx + I + N + gamma y", [], "x y", "gamma I lambda N"),
        ("f(r) = k r^2", [], "r", "k"),
    ],
)
def test_variables_and_parameters(objective, constraints, variables, parameters):
    problem = read_problem(objective, constraints)
    assert list(problem.variables) == variables.split()
    assert list(problem.parameters) == parameters.split()


def test_a_given_parameter_is_never_a_variable():
    problem = read_problem("a r^2 + β h", parameters={"a": 2, "beta": 3})
    assert problem.variables == ("h", "r")
    assert problem.objective.value(vector(1, 2)) == 11


def test_a_parameter_can_size_a_sum():
    problem = read_problem("sum(x_i^2, i, 1, n) + x_n", parameters={"n": 3})
    assert problem.objective.value(vector(1, 2, 3)) == 17


@pytest.mark.parametrize(
    ("text", "values", "equalities"),
    [
        ("x^2 + y^2 <= 1", [1 - X**2 - Y**2], [False]),
        ("x ≥ y", [X - Y], [False]),
        (r"x \le y", [Y - X], [False]),
        ("x + y == 1", [X + Y - 1], [True]),
        ("s.t. x = 1", [X - 1], [True]),
        ("0 <= x < 2", [X, 2 - X], [False] * 2),
        ("x, y >= 0", [X, Y], [False] * 2),
        ("(x, y) > 0", [X, Y], [False] * 2),
        ("0 <= x, y", [X, Y], [False] * 2),
        ("-1 <= x, y <= 1", [X + 1, 1 - X, Y + 1, 1 - Y], [False] * 4),
        ("x>=0,y>=1", [X, Y - 1], [False] * 2),
        ("0<=x<=1,0<=y<=2", [X, 1 - X, Y, 2 - Y], [False] * 4),
        ("x >= 0; y = 2 && x <= 3", [X, Y - 2, 3 - X], [False, True, False]),
    ],
)
def test_constraints(text, values, equalities):
    problem = read_problem("x + y", [text])
    assert problem.constraint_values(vector(X, Y)) == pytest.approx(values)
    assert list(problem.equalities) == equalities


def test_each_link_of_a_chain_keeps_its_own_text():
    problem = read_problem("x + y", ["0 <= (x + 1)^2 <= 2(y - 1)"])
    assert [c.text for c in problem.constraints] == ["0 <= (x + 1)^2", "(x + 1)^2 <= 2(y - 1)"]


@pytest.mark.parametrize("text", ["-1.2, 1", "(−1.2; 1)", "[-1.2 1]", "-6/5,sin(pi/2)"])
def test_points(text):
    assert read_point(text) == (-1.2, 1)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("1/2x", r"\frac{1}{2} x"),
        ("-x^2", "-x^{2}"),
        ("(-x)^2", r"\left(-x\right)^{2}"),
        ("x - (y - 1)", r"x - \left(y - 1\right)"),
        ("x*2", r"x \cdot 2"),
        ("theta1^2^3", "θ_{1}^{2^{3}}"),
    ],
)
def test_the_preview_shows_how_the_text_was_read(text, shown):
    assert " ".join(read_problem(text).latex) == shown
