"""Watch nonlinear optimization methods think, step by step.

These four functions are the whole Python interface; the submodules are not part of it.
"""

from optviz.api import export, problem, show, solve

__all__ = ["export", "problem", "show", "solve"]
