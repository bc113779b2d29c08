"""Fits of simulated tables: each kind of data pane, beside each kind of landscape."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from optviz.core.tabular.table import Table
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec, View
from optviz.experiment.solving import solve_experiment
from optviz.exporters.film import Film
from optviz.exporters.settings import Settings
from optviz.scene.model.stage import Stage
from pictures.shot import slide_shot
from pictures.windows import _user, _whole


def decay(rows=24):
    t, noise = np.linspace(0, 8, rows), np.random.default_rng(1).normal(0, 0.15, rows)
    return Table({"t": t, "v": 4 * np.exp(-t / 2.5) + noise}, {"t": "t (s)", "v": "v (m/s)"})


def survey(rows=60):
    u, w, z, noise = np.random.default_rng(2).normal(size=(4, rows))
    sick = (u + 2 * w + noise > 0).astype(float)
    return Table({"u": u, "w": w, "z": z, "sick": sick, "cost": 2 * u - w + z + 0.4 * noise})


DECAY = ProblemSpec("v ~ a exp(-t/T)", start=(1.0, 5.0), data=decay())
OFFSET = replace(DECAY, objective="v ~ a exp(-t/T) + c", start=(1.0, 1.0, 5.0))
CUBIC = replace(DECAY, objective="v ~ a + b t + c t^2 + d t^3", start=(1.0, 0.0, 0.0, 0.0))
CLASSES = ProblemSpec("sick ~ 1/(1 + exp(-a u - b w))", start=(1.0, -0.5), data=survey())
WEIGHTED = replace(
    DECAY,
    objective="sum(((v - a exp(-t/T))/dv)^2)",
    data=Table({**decay(16).columns, "dv": np.linspace(0.35, 0.15, 16)}),
)
MASS, TIME = np.geomspace(1, 1e4, 20), np.linspace(0, 20, 300)
SCATTER = np.random.default_rng(3).normal(0, 0.15, 300)
POWER = ProblemSpec(
    "rate ~ Rmax mass^n", data=Table({"mass": MASS, "rate": 4 * MASS**0.7 * (1 + SCATTER[:20])})
)
SPRING = ProblemSpec(
    "x ~ A exp(-t/tau) cos(w t)",
    data=Table({"t": TIME, "x": 4 * np.exp(-TIME / 15) * np.cos(11.3 * TIME) + SCATTER}),
)
FITS = {
    "curve": (DECAY, ("bfgs",), View(), "light"),
    "print": (DECAY, ("bfgs",), View(), "print"),
    "race": (DECAY, ("nelder-mead", "bfgs"), View(), "dark"),
    "both": (DECAY, ("bfgs",), View("both"), "dark"),
    "slice": (OFFSET, ("bfgs",), View(), "light"),
    "space": (OFFSET, ("bfgs",), View("space"), "light"),
    "pole": (replace(DECAY, objective="v ~ a/(t + b)", start=(2, -3.3)), ("bfgs",), View(), "dark"),
    "classes": (CLASSES, ("bfgs",), View(), "dark"),
    "agreement": (
        ProblemSpec("cost ~ a u + b w + z", start=(0.0, 1.0), data=survey()),
        ("steepest-descent",),
        View("surface"),
        "light",
    ),
    "batch": (replace(CLASSES, data=survey(40)), ("sgd",), View(), "print"),
    "errors": (WEIGHTED, ("levenberg-marquardt",), View(), "light"),
    "zoomed": (WEIGHTED, ("bfgs",), View(data_window=(1.0, 4.0, 0.5, 3.0)), "dark"),
    "power-law": (POWER, ("levenberg-marquardt",), View(), "light"),
    "oscillation": (SPRING, ("levenberg-marquardt",), View(), "light"),
    "long": (replace(DECAY, data=decay(5000)), ("bfgs",), View(), "light"),
}


@cache
def _solved(name):
    problem, methods, *_ = FITS[name]
    return solve_experiment(Experiment(problem, tuple(map(RunSpec, methods))))


def _fit(which, name):
    *_, view, theme = FITS[which]
    film = Film(Stage(_solved(which), view), Settings(theme=theme))
    yield slide_shot(f"{name} step", film, min(3, film.last - 1))
    yield slide_shot(f"{name} verdict", film, film.last)


def _window(name):
    with _user("light") as user:
        for label, problem in (("slice", CUBIC), ("space", OFFSET), ("contours", DECAY)):
            kind = "space" if label == "space" else "auto"
            user.open(Experiment(problem, (RunSpec("bfgs"),)), kind=kind)
            yield _whole(f"{name} {label}", user)
        user.press("F5")
        yield _whole(f"{name} presenting", user)


SUBJECTS = {**{f"fit/{name}": partial(_fit, name) for name in FITS}, "fit/window": _window}
