"""What a stage takes over from the one before it during a drag, so that the picture keeps still."""

from optviz.core.arrays import largest
from optviz.scene.model.stage import Stage

SAME = 1e-5
"""Two ends that differ by this share of the home view have the same slices."""


def keep_the_layout(stage: Stage, earlier: Stage) -> None:
    """A legend that changed size would shift the plot."""
    stage.roles, stage.step_roles = earlier.roles, earlier.step_roles
    if stage.problem.fit:
        stage.equal_scale = earlier.equal_scale
        if stage.problem.objective is earlier.problem.objective:
            stage.drawn_problem = earlier.drawn_problem


def keep_the_view(stage: Stage, earlier: Stage) -> None:
    """Slices would shake if they went through the tip of a run that has not ended."""
    if (stage.dimensions, stage.problem.size) != (earlier.dimensions, earlier.problem.size):
        return
    end = stage.moment(stage.timeline.length)
    if stage.plane(stage.timeline.length, 0.0).numbered:  # else the plane turns with the run
        stage.home, stage.first_iterates = earlier.home, earlier.first_iterates
        held = earlier.sliced_through(earlier.moment(earlier.timeline.length))
        if end.trace.is_running or largest(held - end.step.x) <= SAME * min(stage.home.halves):
            stage.held_end = held
