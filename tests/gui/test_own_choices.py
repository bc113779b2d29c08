"""What the user chose outlives a retyped problem, and what came with the problem does not."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint
from user import User

from optviz.core.survey.starts import start_for
from optviz.experiment import files
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec, View
from optviz.state.solving import solutions

BOWL = "(x - 2)^2 + 3(y + 1)^2"


def choices(user):
    experiment = user.session.experiment
    return experiment.problem.start, [run.method for run in experiment.runs]


def retype(user, objective):
    user.type(user.window.problem.objective, objective)


def restarted(user, tmp_path):
    user.window.close()
    return User(user.qtbot, tmp_path / "state")


def test_the_tin_can_typed_over_the_opening_example(user):
    retype(user, "2 pi r^2 + 2 pi r h")
    user.type(user.window.problem.constraints, "pi r^2 h = 1000\nr >= 0\nh >= 0")
    assert choices(user) == (None, [None]) and user.verdict.startswith("✓ Optimum")
    assert sorted(user.trace.x) == pytest.approx([5.4193, 10.8385], abs=1e-3)
    start = user.window.problem.start
    assert not start.text() and start.placeholderText().startswith("automatic: ")
    assert user.window.method.chooser.text().startswith("Automatic: sqp")
    assert user.window.method.chooser.toolTip().startswith("Sequential quadratic programming")


def test_a_new_constraint_ends_an_examples_start_method_and_window(user):
    user.type(user.window.problem.constraints, "x >= 5")
    assert user.session.experiment == Experiment(
        ProblemSpec(user.trace.problem.text, ("x >= 5",)), (RunSpec(),)
    )


def test_nothing_of_a_lessons_scene_outlives_it(user):
    scene = Experiment(
        ProblemSpec("x^2 + k y^2", start=(3.0, 1.0), parameters={"k": 9.0}),
        (RunSpec("cg-fr", max_iterations=1), RunSpec("powell", start=(1.0, 1.0))),
        View("surface", "trial", window=(0, 0, 1, 1), follow=False, hidden=("path",), run=2),
    )
    page = replace(files.lesson("zigzag").pages[0], problem=scene.problem, runs=scene.runs)
    user.open(replace(scene, pages=(replace(page, view=scene.view),)))
    user.press("H", "Ctrl+Shift+W")
    retype(user, "(x - k)^4 + (y - x)^2")
    assert user.session.experiment == Experiment(
        ProblemSpec("(x - k)^4 + (y - x)^2"), view=View(conjugate=True)
    )


def test_what_the_user_chose_stays_while_it_makes_sense(user):
    user.choose_method("nelder-mead")  # the example's too, but now by choice
    user.type(user.window.problem.start, "-3, 4")
    user.press("2")
    retype(user, BOWL)
    assert choices(user) == ((-3, 4), ["nelder-mead"]) and user.session.stage.kind == "surface"
    user.choose_method("automatic")
    assert choices(user) == ((-3, 4), [None])
    user.type(user.window.problem.start, "")
    assert choices(user) == (None, [None]) and user.trace.status == "optimum"


@pytest.mark.parametrize("objective", ["u^2 + v^4", "x^2", "x^2 + y^2 + z^2", "x - ln(x) + y^2"])
def test_a_start_is_never_bent_to_fit(user, objective):
    user.type(user.window.problem.start, "-3, 4")
    retype(user, objective)
    assert choices(user) == (None, [None]) and not user.session.solver.error
    retype(user, BOWL)
    assert choices(user) == (None, [None])


def test_three_variables_open_in_space_whatever_view_two_had(user):
    user.press("2")
    retype(user, "x^2 + 2y^2 + 3z^2")
    assert user.session.stage.kind == "space"
    user.press("1")
    retype(user, "x^2 + 2y^2 + 4z^2")
    assert user.session.stage.kind == "contours"


def test_unlike_scales_are_automatic_until_the_switch_is_pressed(user):
    retype(user, "(100x - 1)^2 + (y/5000 - 1)^2")
    assert not user.session.stage.equal_scale
    user.press("E")
    assert user.session.stage.equal_scale and user.session.document.view.equal_scale


def test_forced_scales_can_be_made_automatic_and_do_not_outlive_the_problem(user):
    retype(user, "x^2 + 2y^2")
    user.press("E")
    menu = user.window.commands.menus["scales"]
    menu.aboutToShow.emit()
    assert [each.text() for each in menu.actions() if each.isChecked()] == ["Unequal"]
    menu.actions()[0].trigger()
    assert user.session.document.view.equal_scale is None
    user.press("E")
    retype(user, "x^4 + (y - 1)^2")
    assert user.session.document.view.equal_scale is None and user.session.stage.equal_scale


def test_a_plot_that_leans_to_positive_values_does_not_jump_when_it_is_taken_hold_of(user):
    constraints = ("x <= 4", "2y <= 12", "3x + 2y <= 18", "x >= 0", "y >= 0")
    user.open(Experiment(ProblemSpec("-3x - 5y", constraints)))
    landscape = user.window.landscape
    before = landscape.picture.panes[0].projection
    assert before.box.middle[0] > before.viewport.wanted.middle[0]
    landscape.nudge(0, 0)
    assert landscape.picture.panes[0].projection.box.middle == pytest.approx(before.box.middle)


def test_a_start_outlasts_half_typed_formulas(user):
    user.type(user.window.problem.start, "-3, 4")
    for text in ("x^2", "x^2 +", "x^2 + y^2"):
        user.type(user.window.problem.objective, text, enter=False)
    assert choices(user) == ((-3, 4), [None])


def test_a_start_may_be_typed_before_its_problem(user):
    user.type(user.window.problem.start, "1, 2, 3")
    retype(user, "x^2 + y^2 + z^4")
    assert user.trace.path[0].tolist() == [1, 2, 3]


def test_undo_and_redo_remember_who_chose(user):
    retype(user, BOWL)
    user.press("Ctrl+Z")
    assert choices(user) == ((-1.2, 1), ["nelder-mead"])
    user.choose_method("powell")
    user.press("Ctrl+Z", "Ctrl+Y")
    retype(user, BOWL)
    assert choices(user) == (None, ["powell"])
    user.press("Ctrl+Z", "Ctrl+Z")
    retype(user, BOWL)
    assert choices(user) == (None, [None])


@pytest.mark.parametrize("by_choice", [False, True])
@pytest.mark.parametrize("mistake", [False, True])
def test_a_restart_remembers_who_chose(user, tmp_path, by_choice, mistake):
    if by_choice:
        user.choose_method("nelder-mead")
        user.type(user.window.problem.start, "-1.2, 1")
    if mistake:
        retype(user, "x +")
    again = restarted(user, tmp_path)
    retype(again, BOWL)
    assert choices(again) == (((-1.2, 1), ["nelder-mead"]) if by_choice else (None, [None]))
    again.leave()


@pytest.mark.parametrize("example", ["rosenbrock", "mckinnon"])
def test_an_example_is_not_chosen_by_being_saved(user, tmp_path, example):
    files.save(Experiment.of_example(example), tmp_path / "example.toml")
    user.window.documents.open(tmp_path / "example.toml")
    retype(user, BOWL)
    assert choices(user) == (None, [None])


def test_values_pass_to_an_amended_problem_and_not_to_a_new_one(user):
    retype(user, "(x - k)^2 + y^2")
    user.type(user.window.problem.sliders["k"].box, "7")
    retype(user, "(x - k)^2 + y^2 +")
    retype(user, "(x - k)^2 + y^2 + y")
    assert user.trace.x == pytest.approx([7, -0.5])
    retype(user, "k x^2 - 2x + y^4")
    assert user.trace.problem.parameters == {"k": 1}


def test_a_slider_moves_neither_an_automatic_start_nor_the_picture(user):
    retype(user, "(x - 1)^2 + k (y - 2)^2 + 1/k")
    start, box = user.trace.path[0].tolist(), user.projection().box
    bar = user.window.problem.sliders["k"].slider
    handle = QPoint(round(7 + (bar.width() - 14) * bar.value() / bar.maximum()), bar.height() // 2)

    def still():
        assert (user.trace.path[0].tolist(), user.projection().box) == (start, box)

    user.drag(bar, handle, handle + QPoint(32, 0), still)
    assert user.trace.problem.parameters["k"] > 2
    user.type(user.window.problem.sliders["k"].box, "1e4")
    still()
    assert choices(user) == (None, [None])


def test_a_start_gives_way_while_a_parameter_leaves_it_undefined(user):
    retype(user, "x - ln(x - k) + y^2")
    user.type(user.window.problem.start, "3, 1")
    user.type(user.window.problem.sliders["k"].box, "5")
    assert user.trace.x == pytest.approx([6, 0], abs=1e-5)
    user.type(user.window.problem.sliders["k"].box, "2.5")
    assert user.trace.path[0].tolist() == [3, 1]


def test_a_drag_under_automatic_makes_one_short_run_for_each_move(user, monkeypatch):
    retype(user, BOWL)
    method, advance, asked = user.trace.method.id, solutions.Solution.advance, []

    def noted(solution, *arguments):
        asked.append(solution.run.method)
        advance(solution, *arguments)

    monkeypatch.setattr(solutions.Solution, "advance", noted)
    at = user.pixel(user.trace.path[0])
    user.drag(user.window.landscape, at, at + QPoint(24, 24))
    assert asked == [method] * 4 + [None]


def test_a_race_begins_from_the_start_that_automatic_settled_on(user, tmp_path):
    retype(user, "(x^2 - 4)^2 + 3x + y^2")
    start = user.trace.path[0].tolist()
    assert start != start_for(user.trace.problem).tolist()
    user.click(user.window.method.compare)
    assert [trace.path[0].tolist() for trace in user.session.stage.traces] == [start, start]
    assert user.session.editor.to_save().problem.start == tuple(start)


def test_automatic_is_offered_for_a_method_that_cannot_run(user):
    user.open(Experiment(ProblemSpec(BOWL), (RunSpec("bfgs", {"contraction": 0.5}),)))
    assert user.verdict.startswith("⚠ Not solved")
    user.click(user.window.verdict.offers.method)
    assert user.verdict.startswith("✓ Optimum")


def test_another_start_is_offered(user):
    offers = user.window.verdict.offers
    assert not offers.isVisible()
    retype(user, "x^3 - 3x + y^2")
    user.type(user.window.problem.start, "-5, 1")
    assert user.trace.status == "diverged" and offers.start.text().startswith("Start from (")
    user.click(offers.start)
    assert user.trace.x == pytest.approx([1, 0], abs=1e-5) and not offers.isVisible()
    retype(user, BOWL)
    assert choices(user) == (None, [None])


def test_a_start_is_offered_for_one_that_is_undefined(user):
    retype(user, "x - ln(x) + y^2")
    user.type(user.window.problem.start, "-5, 1")
    user.click(user.window.verdict.offers.start)
    assert user.verdict.startswith("✓ Optimum")


def test_automatic_is_offered(user):
    offers = user.window.verdict.offers
    overshooting = RunSpec("newton")
    user.open(Experiment(ProblemSpec("sqrt(1 + x^2) + y^2", start=(2.0, 1.0)), (overshooting,)))
    assert user.trace.status != "optimum" and offers.method.isVisible()
    user.click(offers.method)
    assert choices(user) == ((2, 1), [None]) and user.trace.status == "optimum"


def test_nothing_is_offered_where_nothing_succeeds(user):
    user.choose_method("bfgs")
    retype(user, "x + y")
    assert user.trace.status == "diverged" and not user.window.verdict.offers.isVisible()
