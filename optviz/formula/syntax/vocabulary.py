"""The words that the formula language knows."""

import math

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
GREEK |= {name.capitalize(): letter.upper() for name, letter in GREEK.items() if name != "pi"}
GREEK_NAME = {letter: name for name, letter in GREEK.items()}

CONSTANTS = {"pi": math.pi, "e": math.e}

_UNARY = (
    "sin cos tan sec csc cot asin acos atan asec acsc acot sinh cosh tanh sech csch coth "
    "asinh acosh atanh exp ln log10 log2 log1p expm1 sqrt cbrt abs sign floor ceil square"
)
MANY = 10**9
ARITY = dict.fromkeys(_UNARY.split(), (1, 1)) | {
    "log": (1, 2),
    "atan": (1, 2),
    "atan2": (2, 2),
    "pow": (2, 2),
    "hypot": (2, MANY),
    "min": (2, MANY),
    "max": (2, MANY),
    "if": (3, 3),
    "sum": (4, 4),
    "prod": (4, 4),
}
"""Each function's least and greatest number of arguments."""

OF_VECTORS = {
    "norm": (1, 2),
    "dot": (2, 2),
    "matmul": (2, 2),
    "transpose": (1, 1),
    "array": (1, 1),
    "asarray": (1, 1),
    "mean": (1, 1),
    "diag": (1, 1),
    "eye": (1, 1),
    "ones": (1, 2),
    "zeros": (1, 2),
}
"""Like `ARITY`, for words that are functions only before a bracket, and names elsewhere."""
REDUCTIONS = ("sum", "prod", "min", "max", "mean")
"""With one argument, these run over the entries of a vector."""

INVERSES = {name[1:]: name for name in ARITY if name[0] == "a" and name[1:] in ARITY}

FUNCTIONS = (
    {name: name for name in ARITY}
    | {f"arc{name}": inverse for name, inverse in INVERSES.items()}
    | {f"ar{name}": inverse for name, inverse in INVERSES.items() if name.endswith("h")}
    | {"arctan2": "atan2", "cosec": "csc", "tg": "tan", "lg": "log10", "power": "pow"}
    | {"fabs": "abs", "absolute": "abs", "sgn": "sign", "signum": "sign", "ceiling": "ceil"}
    | {"minimum": "min", "fmin": "min", "maximum": "max", "fmax": "max", "cuberoot": "cbrt"}
    | {"where": "if", "ifelse": "if", "product": "prod", "symsum": "sum"}
)
"""Every spelling of a function, in lower case, with its usual name."""

TO_DEFINE = dict.fromkeys(("sigmoid", "logistic", "expit"), "1/(1 + exp(-z))") | {
    "logit": "log(z/(1 - z))",
    "relu": "max(0, z)",
    "softplus": "log(1 + exp(z))",
}
"""Functions that are often tried, and that a user can define."""

USAGE = {
    "if": "if(x < 0, a, b)",
    "sum": "sum(term, i, 1, 10)",
    "prod": "prod(factor, i, 1, 10)",
}
