"""Lessons' pages, as they are presented."""

from functools import partial

from optviz.experiment.files import lesson, lesson_ids
from optviz.experiment.solving import solve_experiment
from optviz.scene.layout.lesson_slide import EMPHASIS, LessonSlide
from optviz.scene.layout.page_column import Knob
from optviz.scene.layout.slide import style_for
from optviz.scene.model.stage import Stage
from optviz.scene.primitives import Rect
from optviz.scene.theme import THEMES
from pictures.shot import Step, painted
from pictures.slides import theme_for


def presented(name, whole, number, theme="light", size=(1280, 720), only_last=False):
    """A page at its first stop, at the step that shows its answer, and at its last."""
    experiment, page, rect = whole.at_page(number), whole.pages[number], Rect(0, 0, *size)
    stage = Stage(solve_experiment(experiment), experiment.view)
    stops, style = page.stops(stage.timeline.length), style_for(THEMES[theme], *size, EMPHASIS)
    knobs = [Knob(slider.name, 0.5) for slider in page.view.sliders]
    moments = [("first", stops[0], False)]
    if (deciding := page.deciding_step(stage.timeline.length)) < stops[-1]:
        moments.append(("answer", deciding, True))
    if page.question or len(stops) > 1:
        moments.append(("last", stops[-1], page.question is not None))
    for when, t, answered in moments[-1:] if only_last else moments:
        slide = LessonSlide(stage, experiment, answered, knobs=knobs, typed="")
        picture = slide.picture(t, rect, style)
        shot = painted(f"{name} {when}", picture.primitives, rect)
        shot.plots = [pane.projection.rect for pane in picture.panes]
        shot.steps = [Step(stage, t, picture.panes)]
        yield shot


def _lesson(lesson_id, name):
    """Each page when it is fullest."""
    whole = lesson(lesson_id)
    for number in range(len(whole.pages)):
        yield from presented(f"{name} {number + 1}", whole, number, theme_for(name), only_last=True)


SUBJECTS = {f"lesson/{lesson_id}": partial(_lesson, lesson_id) for lesson_id in lesson_ids()}
