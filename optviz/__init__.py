"""Watch nonlinear optimization methods think, step by step.

These functions are the whole Python interface; the submodules are not part of it.
"""

import sys

if sys.version_info < (3, 15):  # noqa: UP036  (any later file would give a SyntaxError)
    raise SystemExit(
        "optviz needs Python 3.15 or later, but this is " + sys.version.split()[0] + ". "
        "Get a newer one from python.org, or let uv fetch it: uvx --from . optviz"
    )

from optviz.api import export, problem, scipy_method, show, solve

__all__ = ["export", "problem", "scipy_method", "show", "solve"]
