"""The panels say what holds for the picture on show, and change only when there is cause."""

from optviz.experiment.model import Experiment, ProblemSpec

FENCE = "max x y s.t. x + y = 10"


def test_the_pseudo_code_says_when_its_f_is_negated(user):
    user.open(Experiment(ProblemSpec("-x^2 - y^2", maximize=True)))
    assert "−f" in user.window.code.toPlainText().splitlines()[0]
    user.press("Left")
    assert user.window.code.lit() and "maximise" not in "".join(user.window.code.lit())
    user.open(Experiment(ProblemSpec("x^2 + y^2")))
    assert "maximise" not in user.window.code.toPlainText()


def test_the_status_line_leaves_the_choice_of_method_to_the_picker(user):
    user.type(user.window.problem.objective, FENCE)
    assert "No method was named" in " ".join(user.trace.notes)
    assert "No method was named" not in user.window.verdict.message.text()


def test_the_method_that_compare_picked_stays_when_the_problem_is_retyped(user):
    user.type(user.window.problem.objective, FENCE)
    user.click(user.window.method.compare)
    assert user.session.document.run.method == "shifted-penalty"
    user.type(user.window.problem.objective, "min (x - 1)^2 + y^2")
    assert [run.method for run in user.session.experiment.runs] == [None, "shifted-penalty"]
    assert [trace.status for trace in user.session.stage.traces] == ["optimum"] * 2


def test_a_race_gives_back_the_tab_that_was_in_front(user):
    docks = user.window.docks
    for front, behind in (("Optimality", "Pseudo-code"), ("Pseudo-code", "Optimality")):
        docks.reveal(front)
        user.wait()
        user.click(user.window.method.compare)
        user.click(user.window.method.remove)
        assert docks.all[behind].x() < 0 <= docks.all[front].x()


def test_a_mistake_leaves_the_options_alone(user):
    window = user.window
    user.type(window.problem.objective, "x^2 + 3y^2")
    before = window.method.form.grab().toImage()
    user.type(window.problem.constraints, "x + <= 1")
    assert user.session.solver.error and window.method.form.grab().toImage() == before
