"""Signs that a model, though it can be fitted, is not the one that was meant."""

import re
from collections.abc import Iterator, Sequence

from optviz.core.tabular.fit import Fit

_IN_DEGREES = re.compile(r"\bdeg(?:rees?)?\b(?! ?[CFK])|°(?! ?[CFK])")
_CONVERTS = re.compile(r"pi|π|°|deg|rad|0\.017|57\.")


def likely_slips(text: str, fit: Fit, unknowns: Sequence[str]) -> Iterator[str]:
    for column in fit.predictors:
        is_in_degrees = _IN_DEGREES.search(fit.table.headings.get(column, ""))
        # With an unknown before it, the fit finds the factor by itself.
        is_an_angle = re.search(
            rf"(?:sin|cos|tan)(?:\^2|²)? ?\( *[\d ]*{re.escape(column)}\b", text
        )
        if is_in_degrees and is_an_angle and not _CONVERTS.search(text):
            yield f"{column} is in degrees, but sin and cos take radians: write {column} pi/180."
        for name in unknowns:
            factor = name.removesuffix(column)
            if column[0].isupper() and name != factor and re.search("[a-z]{3}$", factor):
                yield f"{name} is read as one unknown; for a product, write {factor} {column}."
