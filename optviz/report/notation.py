"""Names, constraints and numbers as they would be written on a blackboard."""

import re
from functools import lru_cache

from optviz.core.problem import Constraint, Problem
from optviz.core.text import num, subscript
from optviz.formula.syntax.vocabulary import GREEK

_RELATIONS = {"<=": "≤", ">=": "≥", "=": "="}
_LETTERS = dict(zip("aehijklmnoprstuvx", "ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", strict=True))
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_NUMBER = r"[-+−]?\s*(\d[\d,]*\.?\d*|\.\d+)([eE][-+−]?\d+)?"
_LATEX = {"cdot": "·", "times": "×", "left": "", "right": ""}


def symbol(name: str) -> str:
    """A name with its Greek letter and its subscript: theta1 is θ₁."""
    match = re.fullmatch(r"([^\W\d_]+)_?([^\W_]*)", name)
    if not match:
        return name
    base, index = GREEK.get(match[1], match[1]), match[2]
    if index.isascii() and index.isdigit():
        return base + subscript(int(index))
    if index in _LETTERS:
        return base + _LETTERS[index]
    return f"{base}_{index}" if index else base


def figure(value: float, digits: int = 4) -> str:
    """So many digits, or up to seven if the value has no more than that: 1234.5, but 0.3333.

    A large value is written out to its units, and to two decimals if it has no more than those.
    """
    if abs(value) >= 1e12:
        is_short = abs(float(f"{value:.10g}") - value) <= 1e-13 * abs(value)
        return num(value, 10 if is_short else max(digits, 7))
    whole = len(f"{abs(value):.0f}") if abs(value) >= 1 else 0
    most = max(7, whole + 2)
    is_short = abs(float(f"{value:.{most}g}") - value) <= 1e-13 * abs(value)
    return num(value, most if is_short else max(digits, whole))


@lru_cache(maxsize=256)
def expression(typed: str) -> str:
    """One side of a constraint, with x1^2 - 2*y as x₁² − 2·y."""
    text = " ".join("".join(c if c.isprintable() else " " for c in typed).split())
    text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", _fraction, text)
    text = re.sub(r"\\([A-Za-z]+)", lambda m: _LATEX.get(m[1], GREEK.get(m[1], m[1])), text)
    text = re.sub(r"_\{(\w+)\}", r"_\1", text.replace("**", "^"))
    text = re.sub(
        r"\^(?:\{(\d+)\}|(\d+)(?![\d.^]|[eE][-+]?\d))",
        lambda m: (m[1] or m[2]).translate(_RAISED),
        text,
    )
    # A number is matched first, so that the e of 1e6 and the 10 of log10 are left alone.
    names = r"[\d.]+[eE][-+]?\d+|log\d+p?|atan2|expm1|([A-Za-zΑ-ω]+(?:_?[0-9]+|_[a-z]\b)?)"
    text = re.sub(names, lambda m: symbol(m[1]) if m[1] else m[0], text)
    return re.sub(r" ?\* ?", "·", text).replace("-", "−").replace("{", "(").replace("}", ")")


def _fraction(match: re.Match[str]) -> str:
    above, below = (part if part.isalnum() else f"({part})" for part in match.groups())
    return f"({above}/{below})"


def is_number(side: str) -> bool:
    return re.fullmatch(_NUMBER, side.strip()) is not None


def statement(constraint: Constraint) -> str:
    """The constraint the way round that it was typed."""
    left, relation, right = constraint.sides
    sign = relation[0] if constraint.strict else _RELATIONS[relation]
    return f"{expression(left)} {sign} {expression(right)}"


def _uses(problem: Problem, letter: str) -> bool:
    """Whether the user has a name that is this letter, with or without an index."""
    names = [*problem.variables, *problem.parameters, *problem.defined, problem.name]
    own = re.compile(rf"(?<![A-Za-z]){letter}(?![A-Za-z])")
    return any(map(own.search, [*names, *(problem.formulas or ())]))


def constraint_letter(problem: Problem) -> str:
    """What a constraint's function is called: c, unless that is one of the user's own names."""
    return "con" if _uses(problem, "c") else "c"


def definition(index: int, constraint: Constraint, letter: str = "c") -> str:
    """What the methods call c: for a first constraint x <= 4, "c₁ = 4 − x ≥ 0"."""
    left, relation, right = constraint.sides
    greater, lesser = map(expression, (right, left) if relation == "<=" else (left, right))
    if lesser == "0":
        difference = greater
    elif is_number(lesser) and lesser.startswith("−"):
        difference = f"{greater} + {lesser[1:].strip()}"
    else:
        term = f"({lesser})" if re.search(r"(?<![\d.][eE])[+−]", lesser) else lesser
        difference = f"−{term}" if greater == "0" else f"{greater} − {term}"
    return f"{letter}{subscript(index + 1)} = {difference} {'=' if constraint.equality else '≥'} 0"


def definitions(problem: Problem, most: int) -> list[str]:
    """Each c or, if there are more than `most`, the rule by which they are made."""
    letter = constraint_letter(problem)
    if len(problem.constraints) <= most:
        return [definition(i, each, letter) for i, each in enumerate(problem.constraints)]
    rules = []
    if not problem.equalities.all():
        rules.append(f"{letter} = greater side − lesser side ≥ 0")
    if problem.equalities.any():
        rules.append(f"{letter} = left side − right side = 0")
    return rules


def glossary(problem: Problem, most: int = 12) -> list[str]:
    """The definitions for pseudo-code and captions, which have a second letter for equalities."""
    letter, lines = constraint_letter(problem), definitions(problem, most)
    if letter != "c" and not problem.equalities.all():
        lines.append(f"the method writes c for {letter}; that is not your c")
    if problem.equalities.any():
        clash = "; that is not your h" if _uses(problem, "h") else ""
        lines.append(f"the method writes h for an equality's {letter}{clash}")
    return lines


def height_name(problem: Problem) -> str:
    """The "f" of tables, titles and messages, unless an unknown or a column is called that."""
    columns = problem.fit.table.columns if problem.fit else {}
    return objective_name(problem) if "f" in (*problem.variables, *columns) else "f"


def objective_name(problem: Problem) -> str:
    """Its letter, unless an unknown or a column has that, as a frequency has f."""
    columns = problem.fit.table.columns if problem.fit else {}
    if problem.name in problem.variables or problem.name in columns:
        return "loss" if problem.fit else "objective"
    return symbol(problem.name)
