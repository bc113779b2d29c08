"""The two ways of spelling the working: plain text, and LaTeX."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import ClassVar

from optviz.core.text import subscript
from optviz.formula.syntax.vocabulary import GREEK_NAME
from optviz.report.notation import symbol
from optviz.report.working.formulas import NEXT, PREVIOUS

_RAISED = str.maketrans("0123456789−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


class Notation(ABC):
    stacks_fractions: ClassVar[bool]
    forms: ClassVar[Mapping[str, str]]
    """How each operation is set out, with a {} for each of its parts."""

    @abstractmethod
    def name(self, name: str) -> str: ...

    @abstractmethod
    def number(self, figure: Fraction | str) -> str: ...

    @abstractmethod
    def power(self, base: str, exponent: str) -> str: ...

    @abstractmethod
    def subscripted(self, base: str, place: int) -> str: ...

    @abstractmethod
    def array(self, rows: Sequence[Sequence[str]], is_vector: bool) -> str: ...

    @abstractmethod
    def entry(self, figure: Fraction | str) -> str:
        """A number within a vector or matrix, where a fraction stays on its line."""

    def form(self, operation: str, *parts: str) -> str:
        return self.forms[operation].format(*parts)


class Plain(Notation):
    stacks_fractions = False
    forms: ClassVar[Mapping[str, str]] = {
        "()": "({})",
        "negative": "−{}",
        "Add": "{} + {}",
        "Sub": "{} − {}",
        "beside": "{}{}",
        "spaced": "{} {}",
        "times": "{}·{}",
        "entrywise": "{}∘{}",
        "Div": "{}/{}",
        "transpose": "{}ᵀ",
        "inv": "{}⁻¹",
        "Lt": "<",
        "LtE": "≤",
        "Gt": ">",
        "GtE": "≥",
        "Eq": "=",
        "NotEq": "≠",
        "And": "and",
        "Or": "or",
        "about": "≈",
        "abs": "|{}|",
        "norm": "‖{}‖",
        "sqrt": "√({})",
        "sum": "Σ({})",
        "grad": "∇{}",
        "hessian": "∇²{}",
        "df": "{}′",
        "call": "{}({})",
        "…": "…",
        "⋮": "…",
    }

    def name(self, name: str) -> str:
        if name.endswith(PREVIOUS):
            return self.name(name.removesuffix(PREVIOUS)) + "⁻"
        if name.endswith("_ij"):
            return f"{self.name(name.removesuffix('_ij'))}ᵢⱼ"
        return symbol(name.removesuffix(NEXT)) + ("⁺" if name.endswith(NEXT) else "")

    def number(self, figure: Fraction | str) -> str:
        return str(figure).replace("-", "−")

    def entry(self, figure: Fraction | str) -> str:
        return self.number(figure)

    def power(self, base: str, exponent: str) -> str:
        if re.fullmatch(r"−?\d+", exponent):
            return base + exponent.translate(_RAISED)
        return f"{base}^{exponent}" if len(exponent) == 1 else f"{base}^({exponent})"

    def subscripted(self, base: str, place: int) -> str:
        return base + subscript(place)

    def array(self, rows: Sequence[Sequence[str]], is_vector: bool) -> str:
        if is_vector:
            return f"({', '.join(entry for (entry,) in rows)})"
        return f"[{'; '.join(', '.join(row) for row in rows)}]"


class Latex(Notation):
    stacks_fractions = True
    forms: ClassVar[Mapping[str, str]] = {
        "()": r"\left({{{}}}\right)",
        "negative": "-{}",
        "Add": "{} + {}",
        "Sub": "{} - {}",
        "beside": "{} {}",
        "spaced": r"{} \, {}",
        "times": r"{} \cdot {}",
        "entrywise": r"{} \circ {}",
        "Div": r"\frac{{{}}}{{{}}}",
        "transpose": r"{{{}}}^{{\mathrm{{T}}}}",
        "inv": "{{{}}}^{{-1}}",
        "Lt": "<",
        "LtE": r"\le",
        "Gt": ">",
        "GtE": r"\ge",
        "Eq": "=",
        "NotEq": r"\ne",
        "And": r"\;\text{{and}}\;",
        "Or": r"\;\text{{or}}\;",
        "about": r"\approx",
        "abs": r"\left|{}\right|",
        "norm": r"\left\|{}\right\|",
        "sqrt": r"\sqrt{{{}}}",
        "sum": r"\sum \left({}\right)",
        "grad": r"\nabla {}",
        "hessian": r"\nabla^{{2}} {}",
        "df": "{}'",
        "call": r"{}\left({{{}}}\right)",
        "…": r"\cdots",
        "⋮": r"\vdots",
    }

    def name(self, name: str) -> str:
        return _latex_name(name)

    def number(self, figure: Fraction | str) -> str:
        if isinstance(figure, Fraction) and figure.denominator > 1:
            sign = "-" if figure < 0 else ""
            return rf"{sign}\frac{{{abs(figure.numerator)}}}{{{figure.denominator}}}"
        text = str(figure).replace("−", "-").replace("∞", r"\infty")
        text = text.replace("undefined", r"\text{undefined}")
        return re.sub(r"(?<=\d)e(-?\d+)", r" \\times 10^{\1}", text) if "e" in text else text

    def entry(self, figure: Fraction | str) -> str:
        return f"{{{self.number(str(figure))}}}"

    def power(self, base: str, exponent: str) -> str:
        return f"{{{base}}}^{{{exponent}}}"

    def subscripted(self, base: str, place: int) -> str:
        return f"{{{base}}}_{{{place}}}"

    def array(self, rows: Sequence[Sequence[str]], is_vector: bool) -> str:
        body = r" \\ ".join(r" \; & \; ".join(row) for row in rows)
        return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"


@lru_cache(maxsize=1024)
def _latex_name(name: str) -> str:
    if name.endswith(PREVIOUS):
        return _latex_name(name.removesuffix(PREVIOUS)) + "^{-}"
    stem = re.sub(r"^([^\W\d_]+)(\d+)$", r"\1_\2", name.removesuffix(NEXT))
    base, _, index = stem.partition("_")
    text = _latex_word(base) + (f"_{{{_latex_word(index)}}}" if index else "")
    return text + ("^{+}" if name.endswith(NEXT) else "")


def _latex_word(word: str) -> str:
    if word in GREEK_NAME:
        return f"{{\\{GREEK_NAME[word]}}}"
    if len(word) == 1 or word.isdigit():
        return word
    if not word.isascii() or re.fullmatch("[A-Z][a-z]", word):
        return "".join(map(_latex_word, word))  # a product with a name, as in Hy or Δx
    return rf"\mathrm{{{word.replace('_', ',')}}}"


PLAIN, LATEX = Plain(), Latex()
