"""A default film against FuncAnimation.save, and the memory that exports take."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import imageio_ffmpeg
import matplotlib
from matplotlib.animation import FuncAnimation
from scripted import START, ContourPlot
from timing import Result, milliseconds, peak_megabytes

import optviz
from optviz.core.trace import Trace
from optviz.experiment.model import View
from optviz.exporters import formats
from optviz.exporters.film import Film
from optviz.exporters.settings import Settings
from optviz.scene.model.stage import Stage

STRIDE = 19
"""The reference is timed on one frame in so many, unless all are asked for."""
ROSENBROCK = "100(y - x^2)^2 + (1 - x)^2"


def against_func_animation(stride: int = STRIDE) -> Iterator[Result]:
    matplotlib.rcParams["animation.ffmpeg_path"] = imageio_ffmpeg.get_ffmpeg_exe()
    trace = optviz.solve(optviz.problem(ROSENBROCK), "nelder-mead", START)
    with tempfile.TemporaryDirectory() as folder:
        optviz.export(trace, Path(folder, "warm-up.png"))
        for kind, target in (("mp4", 15), ("gif", 40)):
            path = Path(folder, f"film.{kind}")
            ours = _our_seconds(trace, path)
            theirs = _their_seconds(trace, path, stride)
            ours = (ours + _our_seconds(trace, path)) / 2
            work = f"{kind.upper()} of a default film, against FuncAnimation.save"
            yield Result(work, ours, theirs, "s", at_least=target)


def _our_seconds(trace: Trace, path: Path) -> float:
    stages = [Stage([trace], View())]
    return milliseconds(lambda stage: formats.export(stage, path, Settings()), stages)[0] / 1000


def _their_seconds(trace: Trace, path: Path, stride: int) -> float:
    """For as many frames as optviz's film has, with new contours whenever its camera moves."""
    film = Film(Stage([trace], View()), Settings(), moving=True)
    plot, fps = ContourPlot(*film.settings.size), film.settings.fps
    times = film.times(fps)
    cameras = [film.stage.camera(t) for t in times]

    def frame(number: int) -> None:
        if number and cameras[number] != cameras[number - 1]:
            plot.look_at(cameras[number].centre, cameras[number].half)
        k = min(int(times[number]), trace.iterations)
        plot.show(trace.path[: k + 1])
        plot.axes.set_title(f"Frame {number}: {trace.caption(trace.rows[k])}")

    def save(numbers: range) -> None:
        writer = "pillow" if path.suffix == ".gif" else "ffmpeg"
        FuncAnimation(plot.figure, frame, numbers).save(path, writer, fps)

    sample = range(0, len(times), stride)
    _, first, sampled = milliseconds(save, [range(1), range(1), sample]) / 1000
    # The cost of starting the writer is counted once, and not scaled with the frames.
    return first + (sampled - first) * (len(times) - 1) / (len(sample) - 1)


def memory() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("gif", "mp4"):
            long, short = (
                peak_megabytes(
                    f"import optviz; p = optviz.problem({ROSENBROCK!r});"
                    f"t = optviz.solve(p, 'bfgs', {START});"
                    f"optviz.export(t, {str(Path(folder, 'film.' + kind))!r}, seconds={seconds})"
                )
                for seconds in (100, 10)
            )
            yield Result(
                f"Peak memory for 100 s of {kind.upper()}, against 10 s",
                long,
                short,
                "MB",
                at_most=1.25,
            )
