"""Lessons' pages, as they are presented."""

from optviz.experiment.solving import solve_experiment
from optviz.scene.layout.lesson_slide import EMPHASIS, LessonSlide
from optviz.scene.layout.slide import style_for
from optviz.scene.model.stage import Stage
from optviz.scene.primitives import Rect
from optviz.scene.theme import THEMES
from pictures.shot import Step, painted


def presented(name, whole, number, theme="light", size=(1280, 720)):
    """A page at its first stop, and at its last with the answer if it has a question."""
    experiment, page, rect = whole.at_page(number), whole.pages[number], Rect(0, 0, *size)
    stage = Stage(solve_experiment(experiment), experiment.view)
    stops, style = page.stops(stage.timeline.length), style_for(THEMES[theme], *size, EMPHASIS)
    moments = [("first", stops[0], False)]
    if page.question or len(stops) > 1:
        moments.append(("last", stops[-1], page.question is not None))
    for when, t, answered in moments:
        picture = LessonSlide(stage, experiment, answered, typed="").picture(t, rect, style)
        shot = painted(f"{name} {when}", picture.primitives, rect)
        shot.plots = [pane.projection.rect for pane in picture.panes]
        shot.steps = [Step(stage, t, picture.panes)]
        yield shot
