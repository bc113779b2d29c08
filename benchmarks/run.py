"""Measure optviz beside what a lecturer would otherwise script, and print the ratios.

python benchmarks/run.py [NAME ...]
"""

import os
import sys
from collections.abc import Callable, Iterator

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import exports
import frames
import solvers
import startup
from timing import Result

BENCHMARKS: dict[str, Callable[[], Iterator[Result]]] = {
    "playback": frames.playback,
    "zoom": frames.zoom,
    "drag": frames.drag,
    "orbit": frames.orbit,
    "long-run": frames.long_run,
    "export": exports.against_func_animation,
    "export-memory": exports.memory,
    "solvers": solvers.against_scipy,
    "trace-memory": solvers.trace_memory,
    "launch": startup.launch,
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"Unknown: {', '.join(unknown)}. The benchmarks are: {', '.join(BENCHMARKS)}.")
    print("| Work | optviz | Reference | Ratio | Target |\n|---|---|---|---|---|")
    for name in names or BENCHMARKS:
        for result in BENCHMARKS[name]():
            print(result, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
