"""300 frames at 720p against FuncAnimation.save, and the memory that exports take."""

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
from optviz.exporters.settings import Settings
from optviz.scene.stage import Stage

FRAMES, FPS = 300, 30
ROSENBROCK = "100(y - x^2)^2 + (1 - x)^2"


def against_func_animation() -> Iterator[Result]:
    """The reference holds its camera still, so the targets are for optviz doing the same."""
    matplotlib.rcParams["animation.ffmpeg_path"] = imageio_ffmpeg.get_ffmpeg_exe()
    trace = optviz.solve(optviz.problem(ROSENBROCK), "nelder-mead", START)
    with tempfile.TemporaryDirectory() as folder:
        optviz.export(trace, Path(folder, "warm-up.png"))
        for kind, writer, target in (("mp4", "ffmpeg", 10), ("gif", "pillow", 20)):
            yield from _compare(trace, Path(folder, f"film.{kind}"), writer, target)


def _compare(trace: Trace, path: Path, writer: str, target: int) -> Iterator[Result]:
    plot, name = ContourPlot(1280, 720), path.suffix[1:].upper()

    def frame(number: int) -> None:
        k = 1 + number * trace.iterations // FRAMES
        plot.show(trace.path[:k])
        plot.axes.set_title(f"Frame {number}: {trace.caption(trace.rows[k])}")

    animation = FuncAnimation(plot.figure, frame, FRAMES)
    theirs = milliseconds(lambda _: animation.save(path, writer, FPS), [0])[0] / 1000
    their_size = path.stat().st_size / 1e6
    settings = Settings(seconds=FRAMES / FPS)
    for follow in (False, True):
        stages = [Stage([trace], View(follow=follow)) for _ in range(3)]
        ours = (
            milliseconds(lambda stage: formats.export(stage, path, settings), stages).mean() / 1000
        )
        work = f"{name}{' with the follow camera' * follow}"
        yield Result(
            f"{work}, against FuncAnimation.save", ours, theirs, "s", None if follow else target
        )
        if name == "GIF":
            yield Result(
                f"Size of that {work}",
                path.stat().st_size / 1e6,
                their_size,
                "MB",
                None if follow else 10,
            )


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
