"""Helpers that several test modules share."""

import json
from pathlib import Path

import numpy as np

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parent.parent
ROSENBROCK = "100(y - x^2)^2 + (1 - x)^2"


def load(name):
    return json.loads((DATA / f"{name}.json").read_text(encoding="utf-8"))


def vector(*values):
    return np.array(values, dtype=float)


def differences(function, x, step=1e-6):
    """Central differences of a function, or of a gradient."""
    shifts = step * np.eye(len(x))
    return np.array([(function(x + s) - function(x - s)) / (2 * step) for s in shifts])
