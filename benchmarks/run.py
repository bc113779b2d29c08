"""Measure optviz beside what a lecturer would otherwise script, and print the ratios.

python benchmarks/run.py [--all | NAME ...]
"""

import multiprocessing
import os
import sys
from collections.abc import Callable, Iterator

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import basins
import drags
import exports
import fits
import frames
import solvers
import startup
from timing import HEADING, Result

BENCHMARKS: dict[str, Callable[[], Iterator[Result]]] = {
    "playback": frames.playback,
    "zoom": frames.zoom,
    "drag": drags.drag,
    "orbit": frames.orbit,
    "basins": basins.against_scipy,
    "long-run": frames.long_run,
    "export": exports.against_func_animation,
    "export-memory": exports.memory,
    "solvers": solvers.against_scipy,
    "trace-memory": solvers.trace_memory,
    "fit": fits.against_least_squares,
    "fit-memory": fits.memory,
    "fit-drag": fits.drag,
    "launch": startup.launch,
}
SLOW = ("export-memory", "trace-memory", "fit-memory")
"""These run only with --all, or by name."""


def report(name: str) -> None:
    for result in BENCHMARKS[name]():
        print(result, flush=True)


def main(names: list[str]) -> None:
    if names == ["--all"]:
        names = list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"Unknown: {', '.join(unknown)}. The benchmarks are: {', '.join(BENCHMARKS)}.")
    print(HEADING, flush=True)
    for name in names or [name for name in BENCHMARKS if name not in SLOW]:
        # A process each, so that none inherits another's heap.
        process = multiprocessing.get_context("spawn").Process(target=report, args=(name,))
        process.start()
        process.join()
        if process.exitcode:
            sys.exit(f"The benchmark {name} failed.")


if __name__ == "__main__":
    main(sys.argv[1:])
