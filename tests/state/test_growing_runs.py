"""A run is shown as it begins, and then goes on: the same run, to the same end."""

from dataclasses import replace

import pytest

from optviz.core.runner import Runner
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.experiment.solving import solve_experiment
from optviz.scene.layout.answer_card import card_at
from optviz.state.solving.solutions import FIRST_ITERATIONS
from optviz.state.solving.solver import REST

CREEP = RunSpec("gradient-descent", {"rate": 1e-4}, max_iterations=400)


@pytest.fixture
def begin(session, tasks):
    def begin(example, *runs):
        experiment = Experiment.of_example(example)
        session.editor.open(replace(experiment, runs=runs or experiment.runs))
        tasks.finish()

    return begin


@pytest.fixture
def drag(session, tasks):
    def drag(*start):
        session.editor.move_start(start, dragging=True)
        tasks.finish()

    return drag


@pytest.fixture
def slow(monkeypatch, clock):
    """Every iteration takes two milliseconds."""
    count = Runner._count

    def slowly(runner, step):
        clock.milliseconds += 2
        return count(runner, step)

    monkeypatch.setattr(Runner, "_count", slowly)


def told(trace):
    return trace.history, trace.evaluations, trace.message, trace.notes


def test_a_drag_shows_a_beginning_with_no_verdict(session, begin, drag):
    begin("rosenbrock", RunSpec("nelder-mead"))
    home = session.stage.home
    drag(-1.0, 1.5)
    end = session.stage.moment(session.playback.t)
    assert end.heading == "Running: 20 iterations so far" and end.caption.startswith("The run goes")
    assert card_at(session.stage, session.playback.t) is None and session.stage.home is home


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize(
    ("example", "method", "first"),
    [("rosenbrock", "nelder-mead", FIRST_ITERATIONS), ("rosenbrock-disc", "sumt", 1)],
)
def test_the_same_run_goes_on(session, begin, drag, tasks, clock, example, method, first, released):
    begin(example, RunSpec(method))
    drag(-0.3, 0.4)
    beginning = session.trace
    assert beginning.iterations == first and session.solver.unfinished
    clock.wait((REST - 1) / 1000)
    assert not tasks  # a frame would have to share the interpreter with it
    session.editor.end_gesture() if released else clock.wait(0.001)
    assert not session.solver.stale
    tasks.finish()
    assert session.trace.steps[1] is beginning.steps[1] and not session.solver.unfinished
    assert told(session.trace) == told(*solve_experiment(session.experiment))
    assert session.playback.t == session.playback.length


def test_a_run_that_ends_within_its_beginning_has_its_verdict_at_once(session, begin, drag):
    begin("rosenbrock", RunSpec("newton"))
    drag(-1.0, 1.5)
    assert session.trace.status == "optimum" and not session.solver.unfinished


def test_a_release_does_not_undo_what_a_rest_has_done(session, begin, drag, tasks, clock):
    begin("rosenbrock", CREEP)
    drag(-1.0, 1.5)
    first = session.trace.steps[1]
    clock.wait(REST / 1000)
    session.editor.end_gesture()  # which interrupts the job that the rest began
    tasks.finish()
    assert session.trace.steps[1] is first and session.trace.iterations == 400


def test_the_runs_of_a_race_share_a_frame_s_work(session, begin, drag):
    begin("himmelblau", *(RunSpec("particle-swarm", {"seed": n}, None, 25) for n in range(6)))
    drag(1.0, 1.0)
    assert all(0 < trace.iterations < 10 for trace in session.stage.traces)


def test_automatic_keeps_its_method_until_the_release(session, tasks, drag):
    session.editor.open(Experiment(ProblemSpec("abs(x - 1) + 3abs(y - x^2)", start=(3.0, 2.0))))
    tasks.finish()
    method = session.trace.method
    drag(2.0, 2.0)
    assert session.trace.method == method and session.trace.is_running
    session.editor.end_gesture()
    tasks.finish()
    assert told(session.trace) == told(*solve_experiment(session.experiment))


@pytest.mark.parametrize("run", [CREEP, RunSpec(options={"tolerance": 0}, max_iterations=400)])
def test_a_long_solve_grows_and_ends_as_a_quick_one_would(session, tasks, slow, run):
    problem = ProblemSpec("1e8(y - x^2)^2 + (1 - x)^2" if run.method is None else "x^2 + y^2")
    sights = []
    session.viewer.redrawn.connect(lambda: sights.append(session.trace))
    session.editor.open(Experiment(replace(problem, start=(-1.2, 1.0)), (run,)))
    tasks.finish()
    *early, last = sights
    assert early and all(each.is_running and each.iterations < last.iterations for each in early)
    assert told(last) == told(*solve_experiment(session.experiment))
    assert session.stage.home == type(session.stage)([last], session.stage.view).home


def test_growth_leaves_the_cursor_where_the_user_has_put_it(session, tasks, slow):
    session.editor.open(Experiment(session.experiment.problem, (CREEP,)))
    while not session.solver.unfinished:
        tasks.popleft()()
    session.player.seek(3)
    tasks.finish()
    assert (session.playback.t, session.trace.iterations) == (3, 400)


def test_the_slices_hold_still_until_the_run_has_ended(session, begin, drag, tasks):
    begin("helical-valley", RunSpec("nelder-mead"))
    session.viewer.set_view(kind="contours", plane=(1, 2))
    planes = [session.stage.plane(session.playback.t).key]
    for x in (-0.9, -0.8):
        drag(x, 0.1, 0.0)
        planes.append(session.stage.plane(session.playback.t).key)
    assert session.trace.is_running and len(set(planes)) == 1
    session.editor.end_gesture()
    tasks.finish()
    assert session.stage.plane(session.playback.t).origin[2] == session.trace.path[-1, 2]
