"""Editing, solving and playing, with no window."""

import sys
from pathlib import Path

import pytest

from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.scene.layout.handles import draggable_marks
from optviz.state.document import File
from optviz.state.repair import without_points
from optviz.state.signals import Signal
from optviz.state.solving.solutions import FIRST_ITERATIONS


def heard(signal):
    calls = []
    signal.connect(lambda *values: calls.append(values))
    return calls


def test_the_old_solution_is_stale_until_an_edit_is_solved(session, tasks):
    old = session.trace
    assert not session.solver.stale
    session.editor.edit_problem(objective="(x + 2)^2 + y^2")
    assert session.solver.stale and session.trace is old
    tasks.finish()
    assert not session.solver.stale and session.trace.x == pytest.approx([-2, 0], abs=1e-6)


def test_a_mistake_leaves_the_last_good_solution_on_show(session, tasks):
    good, failures = session.trace, heard(session.solver.failed)
    session.editor.edit_problem(objective="x^2 +")
    tasks.finish()
    assert session.trace is good and session.solver.stale and len(failures) == 1
    session.editor.undo()
    tasks.finish()
    assert session.solver.error is None and not session.solver.stale


def test_undo_brings_back_the_experiment_and_its_cursor(session, tasks):
    assert not session.document.history.can_undo
    session.player.seek(3)
    session.editor.move_start((5.0, 5.0))
    tasks.finish()
    assert session.playback.t == session.playback.length
    session.editor.undo()
    assert session.editor.snapshot().view.cursor == 3  # even before it has been solved
    tasks.finish()
    assert (session.trace.path[0].tolist(), session.playback.t) == ([3, 2], 3)
    session.editor.redo()
    tasks.finish()
    assert session.trace.path[0].tolist() == [5, 5]


def test_undoing_an_opening_returns_to_the_earlier_file(session):
    first, second = session.document.file, File(Path("second.toml"))
    session.editor.open(Experiment(ProblemSpec("x^4")), second)
    session.editor.edit_problem(objective="x^6")
    session.editor.undo()
    assert session.document.file is second
    session.editor.undo()
    assert session.document.file is first


def test_a_newer_request_takes_the_place_of_older_ones(session, tasks):
    answers = heard(session.solver.answered)
    for x in (4.0, 5.0, 6.0):
        session.editor.move_start((x, 0.0))
    tasks.finish()
    assert len(answers) == 1 and session.trace.path[0].tolist() == [6, 0]


def test_the_failure_of_a_replaced_job_is_no_news(jobs, tasks):
    results, failures, rests = heard(jobs.finished), heard(jobs.failed), heard(jobs.idle)
    jobs.submit(lambda job: 1 / 0, patience=60)
    jobs.submit(lambda job: "never begun", patience=60)
    jobs.submit(lambda job: "newest", patience=60)
    tasks.finish()
    assert (results, failures, len(rests)) == ([("newest",)], [], 1)


def test_a_drag_is_solved_in_short_then_in_full_and_undone_as_one(session, tasks):
    slow = RunSpec("gradient-descent", {"rate": 1e-4}, max_iterations=400)
    session.editor.open(Experiment(session.experiment.problem, (slow,)))
    for x in (4.0, 5.0):
        tasks.finish()
        session.editor.move_start((x, 1.0), dragging=True)
        assert not session.solver.stale
    tasks.finish()
    assert session.trace.iterations == FIRST_ITERATIONS
    session.editor.end_gesture()
    tasks.finish()
    assert session.trace.iterations == 400
    session.editor.undo()
    assert session.experiment.problem.start == (3, 2)


def test_during_a_drag_the_panels_wait_for_the_mouse_to_rest(session, tasks, clock):
    pictures, panels = heard(session.viewer.redrawn), heard(session.viewer.solved)
    for x in (4.0, 5.0, 6.0):
        session.editor.move_start((x, 1.0), dragging=True)
        tasks.finish()
        clock.wait(0.02)
    assert (len(pictures), len(panels)) == (3, 0)
    clock.wait(2)
    assert len(panels) == 1


def test_dragging_a_vertex_sets_the_option_that_its_mark_names(session, tasks):
    (mark,) = draggable_marks(session.trace)
    session.editor.move_vertex(0, mark, 2, (7.0, 7.0))
    tasks.finish()
    assert session.trace.method.simplex == (*map(tuple, mark.vertices[:2]), (7, 7))
    session.editor.choose_method("regular-simplex")
    tasks.finish()
    assert not session.solver.error and draggable_marks(session.trace) == []


@pytest.mark.parametrize("name", ["simplex", "inner.simplex"])
def test_options_that_hold_points_go_with_the_variables(name):
    run = RunSpec("sumt", {"inner": "nelder-mead", name: "0,0; 1,0; 0,1"}, start=(0, 0))
    assert without_points(run) == RunSpec("sumt", {"inner": "nelder-mead"})


def test_playing_follows_the_clock_and_a_pause_completes_the_step(session, clock):
    session.player.toggle_play()
    assert session.playback.t == 0
    steps = heard(session.player.stepped)
    clock.wait(2.1)
    assert 2 < session.playback.t < 3 and len(steps) == 3
    session.player.toggle_play()
    clock.wait(2)
    assert session.playback.t == 3 and not any(timer.running for timer in clock.timers)


def test_a_finer_view_keeps_the_step_and_solves_nothing(session, tasks):
    session.player.seek(4)
    index = session.stage.moment(4).index
    session.viewer.set_view(detail="move")
    assert session.playback.t > 4 and session.stage.moment(session.playback.t).index == index
    assert not tasks and not session.document.history.can_undo


def test_a_faulty_observer_is_reported_and_stops_no_other(monkeypatch):
    signal, reported = Signal(), []
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: reported.append(kind))
    signal.connect(lambda: 1 / 0)
    calls = heard(signal)
    signal.emit()
    assert (reported, calls) == ([ZeroDivisionError], [()])


def test_a_rival_begins_from_the_automatic_start_on_show(session, tasks):
    session.editor.open(Experiment(ProblemSpec("(x - 3)^2 + (y + 2)^2")))
    tasks.finish()
    start = session.trace.path[0].tolist()
    session.editor.add_rival("powell")
    tasks.finish()
    assert [trace.path[0].tolist() for trace in session.stage.traces] == [start, start]
