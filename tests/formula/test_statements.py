"""Whole statements, in the spellings that people bring, read the same as plain formulas."""

import numpy as np
import pytest

from optviz.core.errors import InputError
from optviz.formula import read_problem
from optviz.formula.statement.fields import as_fields

LP = ("max", "3x + 5y", ["x <= 4", "2y <= 12", "3x + 2y <= 18", "x >= 0", "y >= 0"])
LP12 = ("max", "3x1 + 5x2", ["x1 <= 4", "2x2 <= 12", "3x1 + 2x2 <= 18", "x1 >= 0", "x2 >= 0"])
CIRCLE = ("min", "x1 + 2x2", ["x1^2 + x2^2 = 5"])
BOWL = ("min", "(x1 - 2)^2 + 3(x2 + 1)^2 + 7", [])
QUADRATIC = ("min", "(4x1^2 + 2x1 x2 + 3x2^2)/2 - x1 - 2x2", [])
FIT = ("min", "(x1 + x2 - 1)^2 + (x1 + 2x2 - 2)^2 + (x1 + 3x2 - 2)^2", [])
PRICE = ("max", "x(20 - 2x) - 4x", [])
BOX = ("min", "f(x, h) = x^2 + 4x h", ["x^2 h = 500"])
BOUNDED = ("min", "(x - 3)^2 + y^2", ["x >= 0", "x <= 1"])
POSITIVE = ("min", "x1^2 + 2x2^2 + x3", ["x1 >= 0", "x2 >= 0", "x3 >= 0"])
FENCE = ("max", "x y", ["x + y = 10"])
QB = "Q = [4 1; 1 3], b = [1; 2]"
AB = "A = [1 1; 1 2; 1 3], b = [1; 2; 2]"
CAB = "c = [3, 5], A = [[1, 0], [0, 2], [3, 2]], b = [4, 12, 18]"

SAME = [
    (LP, "maximise 3x + 5y subject to x <= 4, 2y <= 12, 3x + 2y <= 18, x, y >= 0"),
    (LP, "max Z = 3x + 5y\ns.t. x <= 4\n     2y <= 12\n     3x + 2y <= 18\nand x, y >= 0"),
    (LP, "MAX 3x + 5y\r\nST\r\nx <= 4\r\n2y <= 12\r\n3x + 2y <= 18\r\nx >= 0\r\ny >= 0\r\nEND"),
    (LP, "Maximize: P = 3x + 5y\nSubject to:\n x ≤ 4;\n 2y ≤ 12;\n 3x + 2y ≤ 18;\n x ≥ 0, y ≥ 0."),
    (LP, "max: 3x + 5y; c1: x <= 4; c2: 2y <= 12; labour: 3x + 2y <= 18; x >= 0; y >= 0;"),
    (LP, "max 3x+5y such that x<=4 and 2y<=12 and 3x+2y<=18 and x and y >= 0"),
    (LP, "Max. z = 3x + 5y, s.t. x <= 4 (1), 2y <= 12 (2), 3x + 2y <= 18 (3), x, y >= 0 (4)"),
    (LP, "max 3x + 5y (profit)\nx <= 4 (plant 1)\n2y <= 12 (plant 2)\n3x + 2y <= 18 (labour)\n"
         "x, y >= 0 (non-negativity)"),
    (LP, "max 3x + 5y\nsubject to the constraints\n1. x <= 4\n2. 2y <= 12\n3. 3x + 2y <= 18\n"
         "4. x, y >= 0"),
    (LP, "max 3x + 5y\ns.t.\n• x <= 4\n• 2y <= 12  # wood\n• 3x\n + 2y <= 18\nx, y nonnegative"),
    (LP, "Z = 3x + 5y → max\nx <= 4\n2y <= 12\n3x + 2y <= 18\nx >= 0   y >= 0"),
    (LP, "maximize\n  3x +\n  5y\nsubject to x ≤ 4 2y ≤ 12 3x + 2y ≤ 18 x ≥ 0 y ≥ 0"),
    (LP, r"\begin{array}{ll} \text{maximize} & 3x + 5y \\ \text{subject to} & x \le 4 \\ & 2y \le"
         r" 12 \\ & 3x + 2y \leq 18 \\[2pt] & x \ge 0, \; y \ge 0 \\ \end{array}"),
    (LP, r"$$\max\ 3x+5y \quad \mathrm{s.t.} \left\{ \begin{array}{l} x \le 4 \\ 2y \le 12 \\"
         r" 3x+2y \le 18 \\ x \ge 0 \quad y \ge 0 \end{array} \right.$$"),
    (LP, r"\max 3x+5y \text{ s.t. } \begin{cases} x \le 4 \\ 2y \le 12 \\ 3x+2y \le 18 \\"
         r" (x, y) \in \mathbb{R}_+^2 \end{cases}"),
    (LP, "Maximize 3x + 5y subject to x ≤ 4 2y ≤ 12 3x + 2y ≤ 18 x, y ≥ 0"),
    (LP, "Maximize 3x + 5y subject to (a) x <= 4 (b) 2y <= 12 (c) 3x + 2y <= 18 (d) x, y >= 0"),
    (LP, "Maximize 3x + 5y\nsubject to:\n- x <= 4\n- 2y <= 12\n- 3x + 2y <= 18\n- x, y >= 0"),
    (LP, "Objective function: Maximize P = 3x + 5y\nConstraints:\nx<=4\n2y<=12 hours\n3x+2y<=18\n"
         "Non-negativity: both x,y>=0"),
    (LP, "Z_{max} = 3x + 5y\nx <= 4, (1)\n2y <= 12, (2)\n3x + 2y <= 18 with x, y nonnegative"),
    (CIRCLE, r"(P) \min \{ x_1 + 2x_2 \mid x_1^2 + x_2^2 = 5 \}"),
    (CIRCLE, "min\nx∈R2\nx1 + 2x2\ns.t. x1^2 + x2^2 = 5"),
    (CIRCLE, r"{\displaystyle {\begin{aligned}&{\text{minimize}}&&x_{1}+2x_{2}\\"
             r"&{\text{subject to}}&&x_{1}^{2}+x_{2}^{2}=5\end{aligned}}}"),
    (FENCE, "Use Lagrange multipliers to maximize xy w.r.t. x, y s.t. x + y = 10"),
    (FENCE, "Find the largest value of xy if x + y = 10"),
    (FENCE, "max xy s.t. Px*x + Py*y = m, Px = 1, Py = 1, m = 10"),
    (PRICE, "max P(q) = R(q) - C(q) = q(20 - 2q) - cq, c = 4"),
    (PRICE, "max x(20 - 2x) - e x where e = 0.4e1"),
    (BOX, "min x^2 + 4xh s.t. x^2 h = V where V = 500 cm³"),
    (QUADRATIC, "½wᵀΣw − bᵀw, Σ = [[4,1],[1,3]], b = (1,2)ᵀ"),
    (BOWL, "function [f, g] = bowl(x)\nx = x(:);\nf = (x(1)-2)^2 + 3*(x(2)+1)^2 + 7;\ng = [0; 0];"),
    (BOWL, "=POWER(AA1-2;2)+3*(AB1+1)^2+7"),
    (("max", "h l w", ["l w + 2l h + 2w h = 12"]), "max V = lwh s.t. lw + 2lh + 2wh = 12"),
    (("max", "10K L", ["2L + 5K = 2e6"]), "max Q = 10KL s.t. wL + rK = 2 million, w = 2, r = 5"),
    (("max", "x y", ["x <= 120000", "y <= 120000"]), "max xy s.t. x <= 1.2 x 10^5, y <= 120'000"),
    (("max", "x^3 - x", ["0 <= x", "x <= 3"]), "max x^3 - x (0 ≤ x ≤ 3)"),
    (("max", "x + 2y", ["y <= 2x", "y >= 0"]), "max x + 2 y s.t. y <= 2 x, y >= 0"),
    (LP12, f"max c^T x s.t. Ax <= b, x >= 0 where {CAB}"),
    (LP12, "max c'*x s.t. A*x <= b; x >= 0 where c = [3;5]; A = [1 0;0 2;3 2]; b = [4 12 18]'"),
    (LP12, "c = np.array([3, 5])\nA = np.array([[1, 0],\n [0, 2],\n [3, 2]])\n"
           "b = np.array([4, 12, 18])\nmaximize c @ x subject to A @ x <= b, x >= 0"),
    (LP12, f"max cᵀx subject to Ax ≤ b and x ≥ 0 with {CAB}"),
    (LP12, f"max c·x s.t. A x <= b, x_i >= 0 for all i where {CAB}"),
    (LP12, rf"\max_{{x \in \mathbb{{R}}^n}} \langle c, x \rangle st Ax \preceq b, x\ge0, {CAB}"),
    (LP12, "max [3 5] x s.t. [1 0; 0 2; 3 2] x <= [4; 12; 18], x >= [0; 0]"),
    (LP12, r"\max \sum_{j=1}^n c_j x_j s.t. \sum_{j=1}^n A_{ij} x_j \le b_i, i = 1, \dots, 3,"
           rf" x_j \ge 0 \ \forall j \text{{ where }} {CAB}"),
    (LP12, "max 3x₁ + 5x₂ s.t. x₁ ≤ 4, 2x₂ ≤ 12, 3x₁ + 2x₂ ≤ 18, x₁, x₂ ≥ 0"),
    (CIRCLE, r"\begin{aligned} \min_{x_1,x_2} \quad & x_1+2x_2 \\ \text{s.t.} \quad &"
             r" x_1^2+x_2^2 = 5 \end{aligned}"),
    (CIRCLE, r"\underset{x}{\text{minimize}} \; x_1 + 2x_2 \text{ subject to } x_1^2+x_2^2 = 5"),
    (CIRCLE, r"\begin{equation*}\begin{aligned} & \underset{x \in \mathbb{R}^2}{\min} & & f(x) ="
             r" x_1+2x_2 \\ & \text{subject to} & & h(x) = x_1^2+x_2^2 - 5 = 0 \tag{2}"
             r" \end{aligned}\end{equation*}"),
    (CIRCLE, r"\begin{align} \operatorname*{arg\,min}_{x} \quad & x_1+2x_2 \nonumber \\"
             r" \textrm{s.t.} \quad & \|x\|_2^2 &= 5 \label{eq:c} \end{align}"),
    (CIRCLE, r"\min\limits_{x} x_1+2x_2 \quad \mbox{such that} \quad x^\top x = 5"),
    (CIRCLE, "min f(x) s.t. h(x) = 0 where f(x) = x1 + 2x2 and h(x) = x1^2 + x2^2 - 5"),
    (CIRCLE, "f(x1, x2) = x1 + 2x2\nh(x1, x2) = x1^2 + x2^2\nminimise f(x1, x2) st h(x1, x2) = 5"),
    (CIRCLE, "Find the minimum value of f(x1, x2) = x1 + 2x2 on the circle x1^2 + x2^2 = 5."),
    (CIRCLE, "min (x1 + 2x2) s.t. x1^2 + x2^2 = 5 ...... (4.2)"),
    (BOWL, "def f(x):\n    a = x[0] - 2\n    b = x[1] + 1\n    return a**2 + 3*b**2 + 7"),
    (BOWL, 'import numpy as np\n\ndef cost(v: np.ndarray, k=3) -> float:\n    """A bowl."""\n'
           "    u, w = v  # unpack\n    return ((u - 2)**2\n        + k*(w + 1)**2 + 7)\n"),
    (BOWL, "def f(x):\n    a, b = x[0] - 2, x[1] + 1\n    s = a**2 + 3*b**2\n    return s + 7"),
    (BOWL, "def f(x):\n    x1 = x[0]\n    x2 = x[1]\n    return (x1 - 2)**2 + 3*(x2 + 1)**2 + 7"),
    (BOWL, "def f(x):\n    x1 = x[0] - 2\n    return x1**2 + 3*(x[1] + 1)**2 + 7"),
    (BOWL, "function(p) (p[1]-2)^2 + 3*(p[2]+1)^2 + 7"),
    (BOWL, "fr <- function(x) {  ## a bowl\n  x1 <- x[1]\n  x2 <- x[2]\n"
           "  (x1 - 2)^2 + 3 * (x2 + 1)^2 + 7\n}"),
    (BOWL, "f <- function(p) { a <- p[1] - 2; b <- p[2] + 1; return(a^2 + 3*b^2 + 7) }"),
    (BOWL, "function y = bowl(x)\n% the objective\na = x(1) - 2;\n"
           "y = a^2 + 3*(x(2) + 1)^2 + 7;\nend"),
    (BOWL, "x -> (x[1] - 2)^2 + 3(x[2] + 1)^2 + 7"),
    (BOWL, "=(A1-2)^2+3*($B$1+1)^2+7"),
    (BOWL, "a = x1 - 2\nb = x2 + 1\na^2 + 3b^2 + 7"),
    (BOWL, "k = 3\nf = (x1 - 2)^2\n  + k(x2 + 1)^2\n  + 7"),
    (BOWL, "(x - m)^T D (x - m) + 7 where m = (2, -1), D = diag([1, 3])"),
    (BOWL, "sum(w .* (x - m).^2) + 7 where w = [1 3], m = [2 -1]"),
    (BOWL, "lambda x: np.sum(np.array([1, 3]) * (x - np.array([2, -1]))**2) + 7"),
    (BOWL, r"\sum_i w_i (x_i - m_i)^2 + 7 \text{ where } w = [1, 3], m = [2, -1]"),
    (QUADRATIC, f"1/2 x^T Q x - b^T x where {QB}"),
    (QUADRATIC, f"min ½xᵀQx − bᵀx where {QB}"),
    (QUADRATIC, f"0.5*x'*Q*x - x'*b where {QB}"),
    (QUADRATIC, f"0.5x^TQx - b^Tx, where {QB}"),
    (QUADRATIC, "Q = [4 1\n 1 3];\nb = [1 2];\nf(x) = x^t Q x / 2 - b x"),
    (QUADRATIC, f"0.5 * x.T @ Q @ x - np.dot(b, x) where {QB}"),
    (QUADRATIC, f"0.5 * x.dot(Q.dot(x)) - b.T.dot(x) where {QB}"),
    (QUADRATIC, f"w^T Q w / 2 - b^T w where {QB}"),
    (QUADRATIC, r"\frac{1}{2} \mathbf{x}^{\top} Q \mathbf{x} - \mathbf{b}^{\mathsf{T}} \mathbf{x}"
                r" \text{ where } Q = \begin{pmatrix} 4 & 1 \\ 1 & 3 \end{pmatrix}, \quad"
                r" b = \left[ \begin{array}{c} 1 \\ 2 \end{array} \right]"),
    (QUADRATIC, r"\frac12 x^T \begin{bmatrix} 4 & 1 \\ 1 & 3 \\ \end{bmatrix} x - [1, 2]^T x"),
    (QUADRATIC, "[x1 x2] [4 1; 1 3] [x1; x2] / 2 - x1 - 2x2"),
    (QUADRATIC, "x^T Q x / 2 - b^T x where Q = [a 1; 1 a - 1], b = {1, 2}, a = 4"),
    (FIT, f"||Ax - b||^2 where {AB}"),
    (FIT, f"‖Ax − b‖₂² where {AB}"),
    (FIT, rf"\left\| Ax - b \right\|^2_2 where {AB}"),
    (FIT, rf"\lVert A x - b \rVert_{{2}}^{{2}} where {AB}"),
    (FIT, f"norm(A*x - b)^2 where {AB}"),
    (FIT, f"np.linalg.norm(A @ x - b, 2)**2 where {AB}"),
    (FIT, f"(Ax - b)^T (Ax - b) where {AB}"),
    (FIT, f"x^T A^T A x - 2 b^T A x + b^T b where {AB}"),
    (FIT, f"r^T r where r = Ax - b, {AB}"),
    (FIT, "sum((y - a - b t)^2) where t = [1 2 3], y = [1 2 2]"),
    (FIT, "sum((y_i - a - b t_i)^2, i, 1, 3) where t = [1 2 3], y = [1 2 2]"),
    (FIT, "||Xw - y||^2 where X = [1 1; 1 2; 1 3], y = [1; 2; 2]"),
    (("min", "|x1 - 1| + |x2 - 2|", []), "||x - a||_1 where a = [1, 2]"),
    (("min", "max(|x1 - 1|, |x2 - 2|)", []), r"\|x - a\|_\infty where a = [1, 2]"),
    (("min", "max(|x1 - 1|, |x2 - 2|)", []), "norm(x - [1; 2], Inf)"),
    (("min", "max(|x1 - 1|, |x2 - 2|)", []), "‖x - (1, 2)‖_∞"),
    (("min", "sqrt((x - 1)^2 + (y - 2)^2)", []), "||(x, y) - (1, 2)||"),
    (("min", "x1^2 + x2^2", ["x1 + x2 = 1"]), "min x^T x s.t. 1^T x = 1, x ∈ R^2"),
    (("min", "x1^2 + x2^2", ["x1 + x2 = 1"]), "min ||x||^2 s.t. x1 + x2 = 1"),
    (("min", "x1^2 + x2^2", ["x1 + x2 = 1"]), "min x1^2 + x2^2 s.t. sum(x) = 1"),
    (("min", "x1^2 + x2^2", ["x1 + x2 = 1"]), "min x(1)^2 + x(2)^2 s.t. [1 1]*x = 1"),
    (("min", "f(x1, x2, t) = t", ["x1 - 1 <= t", "x2 - 2 <= t"]), "min t s.t. x - [1; 2] <= t"),
    (PRICE, "maximise x p - 4x where p = 20 - 2x"),
    (PRICE, "max xp - cx, where p = a - 2x, a = 20 and c = 4"),
    (PRICE, "max x p - 4x s.t. p = 20 - 2x"),
    (PRICE, "let p = 20 - 2x\nR = xp\nmaximize the profit P = R - 4x"),
    (PRICE, "max R(x) - C(x) where R(q) = q(20 - 2q), C(q) = 4q"),
    (PRICE, "max revenue - cost\nwhere revenue = price*x\nprice = 20 - 2x\ncost = 4x"),
    (PRICE, "max y = x(20 - 2x) - 4x"),
    (BOX, "min x^2 + 4xh s.t. x^2 h = 500"),
    (BOX, "min x^2 + 4xh s.t. V = x^2 h = 500"),
    (BOX, "min x^2 + 4xh s.t. x^2 h = V, V = 500"),
    (BOX, "Minimize the surface area A = x^2 + 4xh given that x^2 h = V where V = 500"),
    (BOX, "min A(x,h) = x^2 + 4xh   (1)\ns.t. x^2*h = 500     (2)"),
    (BOX, "min A s.t. V = 500 where A = x^2 + 4xh, V = x^2 h"),
    (BOUNDED, r"min (x-3)^2 + y^2 s.t. x \in [0, 1]"),
    (BOUNDED, "min (x-3)^2 + y^2 for x in (0, 1], y free"),
    (BOUNDED, "min (x-3)^2 + y^2, x ∈ [0,1], y ∈ ℝ"),
    (BOUNDED, "min (x-3)^2 + y^2 s.t. (x, y) ∈ [0, 1] × (-∞, ∞)"),
    (BOUNDED, r"\min_{x \in [0, 1], y} (x-3)^2 + y^2"),
    (("max", "t^3 - t", ["t >= 0", "t <= 3"]), "max f(t) = t^3 - t on the interval [0, 3]"),
    (("max", "x^3 - x", ["x >= 0", "x <= 3"]), "maximum of x^3 - x on [0, 3]"),
    (POSITIVE, "min x1^2 + 2x2^2 + x3 s.t. x >= 0"),
    (POSITIVE, "min x1^2 + 2x2^2 + x3 s.t. x_i >= 0, i = 1, 2, 3"),
    (POSITIVE, "min x1^2 + 2x2^2 + x3 s.t. xi >= 0"),
    (POSITIVE, "min x1^2 + 2x2^2 + x3 s.t. x_j ≥ 0 (j = 1, …, n)"),
    (POSITIVE, r"\min x_1^2 + 2x_2^2 + x_3 \text{ s.t. } x_1, \dots, x_3 \ge 0"),
    (POSITIVE, r"\min_{x \ge 0} x_1^2 + 2x_2^2 + x_3"),
    (POSITIVE, "min sum(i x_i^2, i, 1, 2) + x3 s.t. x ∈ [0, inf)"),
    (FENCE, "max xy where x + y = 10"),
    (FENCE, "Maximize f(x, y) = xy subject to the constraint g(x, y) = x + y = 10"),
    (("max", "x y", ["400x + 250y = 120000"]), "max xy s.t. 400x + 250y = $120,000"),
    (("max", "1200x y", ["x + 2(1500 - y) <= 1250000"]), "max 1,200xy st x+2(1,500-y)<=1,250,000"),
    (("max", "x y", ["x <= 120000"]), r"max xy s.t. x \le 120\,000"),
    (("max", "x y", ["x <= 1", "200y <= 3"]), "max xy s.t. x<=1,200y<=3"),
    (("min", "max(x, y)", ["x >= 0", "y >= 1"]), "min max(x, y) s.t. (x, y) >= (0, 1)"),
]  # fmt: skip


def assert_same(problem, other):
    assert (problem.size, problem.maximize) == (other.size, other.maximize)
    assert list(problem.equalities) == list(other.equalities)
    for x in np.random.default_rng(0).uniform(-3, 3, (3, other.size)):
        assert problem.objective.value(x) == pytest.approx(other.objective.value(x), rel=1e-12)
        assert problem.constraint_values(x) == pytest.approx(other.constraint_values(x), rel=1e-12)


@pytest.mark.parametrize(("meant", "text"), SAME, ids=[text[:60] for _, text in SAME])
def test_a_statement_reads_as_what_it_means(meant, text):
    sense, objective, constraints = meant
    problem = read_problem(text)
    assert_same(problem, read_problem(objective, constraints, maximize=sense == "max"))
    assert not problem.unvalued
    if fields := as_fields(text):
        parted = read_problem(
            fields.objective, fields.constraints, {}, bool(fields.maximize), fields.unknowns
        )
        assert_same(parted, problem)
        assert all("\n" not in line for line in fields.constraints)
    else:
        assert not (problem.constraints or problem.maximize)


@pytest.mark.parametrize(
    ("objective", "constraints", "size", "variables", "unvalued"),
    [
        ("x^2 + 4xh", ["x^2 h = 500"], None, "x h", ""),
        ("a x^2 + 4xh", ["x^2 h = V"], None, "x h", "a V"),
        ("x*w", ["2x + w <= 120", "x, w >= 0"], None, "x w", ""),
        ("x*w", ["2x + w <= 120", "3w <= 90"], None, "x w", ""),
        ("x*w", ["2x + w <= 120"], None, "x", "w"),
        ("x*w", ["2x + w <= 120"], 2, "x w", ""),
        ("a x^2 + y^2 + x", [], None, "x y", "a"),
        ("a x^2 + y^2", ["x + y = b"], None, "x y", "a b"),
        ("x y", ["V = x + 2y"], None, "x y", "V"),
        ("x^2", ["x <= c"], None, "x", "c"),
        ("t", ["x^2 <= t"], None, "x t", ""),
        ("x^2 + 4xh", ["x^2 h = 500"], 1, "x", "h"),
        ("f(x) = x^2 + 4xh", ["x^2 h = 500"], None, "x", "h"),
        ("x p", ["p = 15 - 2x"], None, "x", ""),
        ("x p", ["p = 15 - 2x"], 2, "x p", ""),
        ("x p", ["p = 15 - 2q", "q = x - p"], None, "x q", ""),
        ("(x - x1)^2 + (x - x2)^2", [], None, "x", "x1 x2"),
        ("x (1 + r)^T", [], None, "x", "r T"),
        ("x^T y + T", [], None, "x y", "T"),
        ("x^T x", [], 3, "x1 x2 x3", ""),
        ("np.sum((v - 1)**2)", [], 2, "v1 v2", ""),
        ("sum((x - a)^2 + (y - b)^2) where a = [1 2 4], b = [0 3 1]", [], None, "x y", ""),
        ("||Ax - b||^2 + λ||x||_1", [AB], None, "x1 x2", "lambda"),
        ("x11 + 2x12 + 3x21 + x22", ["x11 + x12 = 1"], None, "x11 x12 x21 x22", ""),
        ("(x - mean)^2 + norm + st", [], None, "x", "mean norm st"),
    ],
)
def test_unknown_or_parameter(objective, constraints, size, variables, unvalued):
    problem = read_problem(objective, constraints, size=size)
    assert (" ".join(problem.variables), " ".join(problem.unvalued)) == (variables, unvalued)


def test_unknowns_can_be_named_in_order():
    problem = read_problem("f(x) = x^2 + 4xh + y", unknowns=["h", "x"])
    assert (problem.variables, problem.unvalued) == (("h", "x"), ("y",))
    with pytest.raises(InputError, match=r"no name 'hight'.*Did you mean 'height'"):
        read_problem("x*height", unknowns=["x", "hight"])
    with pytest.raises(InputError, match="given a value too"):
        read_problem("x h", parameters={"h": 1}, unknowns=["x", "h"])


def test_a_defined_number_is_set_free_by_naming_it_as_an_unknown():
    problem = read_problem("(x - a)^2 where a = 2", unknowns=["x", "a"])
    assert (problem.variables, problem.constraints) == (("x", "a"), ())


def test_ordinary_formulas_get_no_remarks():
    for text in ("x^2/4 + y^2/9", "1/2x^2 + x^3/3 + e^-x", "e^x y + x^2y + x/y", "x e^(-x/2)"):
        assert not read_problem(text).notes


def test_a_defined_number_is_a_parameter_that_can_be_overruled():
    text = "min (x - b)^2 where a = 2, b = 3a"
    assert read_problem(text).parameters == {"a": 2}
    assert read_problem(text, parameters={"a": 1}).objective.value(np.zeros(1)) == 9
    assert read_problem("x^2 + h", ["h = 3"], {"h": 4}).objective.value(np.zeros(1)) == 4


def test_the_objective_and_the_definitions_keep_their_names():
    problem = read_problem("max P = x p - 4x where p = 20 - 2x")
    assert (problem.name, problem.text) == ("P", "x p - 4x")
    assert problem.defined["p"].value(np.array([4.0])) == 12
    assert problem.definitions == ("p = 20 - 2 x",)


def test_rows_of_a_matrix_are_written_out():
    problem = read_problem("min c^T x s.t. Ax <= b where c = [1 1], A = [1 -2; -3 0], b = [4 -5]")
    assert [c.text for c in problem.constraints] == ["x1 - 2x2 <= 4", "-3x1 <= -5"]


@pytest.mark.parametrize(
    ("objective", "constraints", "note"),
    [
        ("x y", ["x + y = 120,000"], "120,000 is read as 120000"),
        ("x y", ["x + y = 5 (2)"], "(2) is read as an equation number"),
        ("x^2 + 4xh", ["x^2 h = 500"], "h is read as an unknown"),
        ("x p", ["p = 3 - x"], "definitions"),
        ("x^2 where a = 2", [], "not used"),
        ("100x e^-x/2", [], "only -x is the exponent"),
        ("t e^-0.2t", [], "only -0.2 is the exponent"),
        ("x^2/3 y^2/3", [], "only 2 is the exponent"),
        ("2πr^2 + 1000/πr", [], "only pi is the denominator"),
        ("x + y", ["x + 2Y <= 6"], "Y and y are different"),
        ("max xy s.t. x+y=10 x,y>=0", [], "taken to end at the 10"),
    ],
)
def test_a_choice_between_readings_is_shown(objective, constraints, note):
    assert note in " ".join(read_problem(objective, constraints).notes)


def test_a_definition_is_expanded_once_however_often_it_is_used():
    chain = ", ".join(f"a{i + 1} = a{i} + a{i}" for i in range(60))
    assert read_problem(f"a60 where a0 = x, {chain}").objective.value(np.ones(1)) == 2**60


@pytest.mark.parametrize(("argument", "value"), [("2x + 1", 49), ("4", 16), ("-y", 4), ("x", 9)])
@pytest.mark.parametrize("name", ["u", "x1"])
def test_a_function_of_one_argument_takes_any_formula(argument, value, name):
    problem = read_problem(f"g({argument}) + x y where g({name}) = {name}^2")
    assert (problem.variables, problem.parameters) == (("x", "y"), {})
    assert problem.value(np.array([3.0, 2.0])) == value + 6
