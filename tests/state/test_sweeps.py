"""A slider that is played, with no window: its range, the trail, and what is held still."""

from dataclasses import replace

import numpy as np
import pytest

from optviz.core.errors import InputError
from optviz.core.tabular.table import Table
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.experiment.solving import build_method
from optviz.experiment.teaching import Slider
from optviz.methods import METHODS
from optviz.scene.layout.picture import Pose, picture_of
from optviz.scene.primitives import Rect
from optviz.scene.theme import LIGHT, Style
from optviz.state import sliders
from optviz.state.sweeping import sweeper
from optviz.state.sweeping.dials import Dial, find_dial, is_numeric, option_range, parameter_range


@pytest.fixture
def play(session, tasks, clock, monkeypatch):
    """Open a problem and play one of its sliders to the end, in about a dozen values."""
    monkeypatch.setattr(sweeper, "SECONDS", 0.27)
    monkeypatch.setattr(sweeper, "LONGEST_STRIDE", 1.0)

    def play(spec, name, ends, run=RunSpec(), each=lambda: None):  # noqa: B008
        session.editor.open(Experiment(spec, (run,)))
        tasks.finish()
        session.sweeper.play(find_dial(name, session.experiment, session.trace, ends))
        while session.sweeper.playing:
            clock.wait(0.03)
            tasks.finish()
            each()
        return session.sweeper.swept()

    return play


def test_the_trail_follows_the_optimum_in_a_picture_that_holds_still(session, play):
    seen = set()

    def look():
        if session.sweeper.playing:
            pose = Pose(swept=session.sweeper.swept())
            picture = picture_of(
                session.stage, session.playback.t, Rect(0, 0, 600, 400), Style(LIGHT), pose
            )
            view = picture.panes[0].projection
            seen.add((view.box, view.rect, tuple(view.levels.values), tuple(session.trace.path[0])))

    spec = ProblemSpec("(x - a)^2 + (y - a^2)^2", parameters={"a": 1.0})
    ((values, points),) = play(spec, "a", (-2, 3), each=look).stretches()
    assert values[[0, -1]].tolist() == [-2, 3] and len(values) > 8
    assert points == pytest.approx(np.column_stack([values, values**2]), abs=1e-6)
    ((box, *_),) = seen
    assert box.holds(points).all()


def test_the_trail_breaks_where_a_vertex_gives_way_to_the_next(play):
    limits = ("x <= 4", "y <= 6", "3x + 2y <= 18", "x >= 0", "y >= 0")
    spec = ProblemSpec("c x + 2y", limits, maximize=True, parameters={"c": 1.0})
    stretches = play(spec, "c", (-2, 6)).stretches()
    assert [np.unique(points.round(6), axis=0).tolist() for _, points in stretches] == [
        [[0, 6]],
        [[2, 6]],
        [[4, 3]],
    ]


def test_a_value_that_is_refused_or_has_no_optimum_does_not_end_the_sweep(play):
    spec = ProblemSpec("(x - sqrt(a^2 - 1))^2 + y^2", start=(1.0, 1.0), parameters={"a": 2.0})
    swept = play(spec, "a", (-3, 3), RunSpec("bfgs"))
    assert [each.status == "optimum" for each in swept.stations] == [
        abs(each.value) >= 1 for each in swept.stations
    ]
    assert len(swept.stretches()) == 2 and swept.stations[-1].value == 3


def test_each_value_has_its_whole_run_and_all_are_one_undo_step(session, tasks, play):
    spec, run, runs = ProblemSpec("x^2 + 5y^2", start=(3.0, 1.0)), RunSpec("gradient-descent"), []
    announced = []
    session.viewer.solved.connect(lambda: announced.append(session.trace.status))

    def look():
        runs.append(session.trace)
        assert announced[-1] == session.trace.status

    swept = play(spec, "rate", (0.025, 0.25), run, look)
    assert runs[0].iterations > 300 and runs[0].status == "optimum"
    for station in swept.stations:
        assert (station.status == "optimum") == (station.value < 0.2)
    session.editor.undo()
    tasks.finish()
    assert session.experiment.runs == (run,) and session.sweeper.swept() is None


def test_the_trail_stays_until_something_else_changes(session, tasks, play):
    spec = ProblemSpec("(x - a)^2 + (y - b)^2", parameters={"a": 1.0, "b": 1.0})
    play(spec, "a", (0, 2))
    for name, stays in (("a", True), ("b", False)):
        sliders.move(session, name, 0.5)
        tasks.finish()
        assert (session.sweeper.swept() is not None) == stays


def test_an_outer_option_and_one_that_a_parameter_hides_can_be_moved(session, tasks, play):
    spec = ProblemSpec("x^2 + rate y^2", start=(1.0, 1.0), parameters={"rate": 1.0})
    play(spec, "method.rate", (0.39, 0.4), RunSpec("gradient-descent"))
    assert session.trace.method.rate == 0.4 and session.trace.problem.parameters["rate"] == 1
    bounded = replace(spec, constraints=("x >= 0.5",))
    session.editor.open(Experiment(bounded, (RunSpec("bfgs"),)))
    tasks.finish()
    sliders.move(session, "tolerance", 0.02)
    tasks.finish()
    assert session.trace.method.tolerance == 0.02


def test_a_range_is_checked_against_the_option(session):
    for ends, words in (((2, 1), "lower number to a higher"), ((-1, 1), "size must be a number")):
        with pytest.raises(InputError, match=words):
            sliders.set_range(session, Slider("size", *ends))
    assert not session.document.view.sliders


def test_every_numeric_option_has_a_usual_range_that_it_admits():
    for method in METHODS:
        for setting in filter(is_numeric, build_method(method, {}, False).settings()):
            low, high = option_range(setting)
            assert low < high, (method, setting.path)
            assert setting.option.admits(low) and setting.option.admits(high), (
                method,
                setting.path,
            )


def test_scales():
    assert Dial("k", "k", 1, 100, 1).value_at(0.5) == 10
    assert Dial("k", "k", 1000, 1001, 1).value_at(0.25) == 1000.25
    assert {Dial("n", "n", 1, 4, 1, True).value_at(i / 20) for i in range(21)} == {1, 2, 3, 4}


@pytest.mark.parametrize(
    ("value", "ends"), [(2, (0.5, 10)), (-400, (-2000, -100)), (0.004, (0.001, 0.02)), (0, (-5, 5))]
)
def test_a_parameters_usual_range_keeps_its_sign_and_size(value, ends):
    assert parameter_range("r", value, ProblemSpec("r x^2")) == ends


def test_gradient_descents_rate_goes_a_little_past_instability(session, play):
    spec = ProblemSpec("(x^2 + 10y^2)/2", start=(5.0, 1.0))
    stations = play(spec, "rate", None, RunSpec("gradient-descent", {"rate": 0.1})).stations
    assert (stations[0].value, stations[-1].value) == (0.01, 0.22)
    assert (stations[0].status, stations[-1].status) == ("optimum", "diverged")


def test_a_count_that_is_only_the_limit_says_so(session, play):
    said = {}

    def look():
        if swept := session.sweeper.swept():
            said[session.trace.iterations] = swept.headline or said.get(session.trace.iterations)

    run = RunSpec("gradient-descent", max_iterations=160)
    play(ProblemSpec("(x^2 + y^2)/2", start=(1.0, 1.0)), "rate", (0.1, 0.5), run, look)
    assert said.pop(160).endswith("optimum, but ran to the limit of 160 iterations")
    assert said[max(said)].endswith(f"optimum in {max(said)} iterations")


def test_a_ridge_that_goes_far_late_in_its_range_stays_in_view(session, play):
    data = Table({"t": np.arange(1.0, 13), "v": 2 + 1.5 * np.arange(1.0, 13)})
    spec = ProblemSpec("sum((v - a - b t)^2) + k b^2", parameters={"k": 1.0}, data=data)
    swept = play(spec, "k", (0.1, 1000))
    optima = np.array([each.optimum for each in swept.stations])
    assert optima[-1, 0] > 10 and session.stage.home.holds(optima).all()
