"""What each run of a race is called."""

from collections.abc import Sequence

from optviz.core.text import point
from optviz.core.trace import Trace


def run_names(traces: Sequence[Trace]) -> list[str]:
    """Each run's method and, where two share one, whatever tells them apart."""
    names = []
    for number, trace in enumerate(traces, start=1):
        twins = [t for t in traces if t is not trace and t.method.title == trace.method.title]
        theirs = [{s.path: s.plain_value for s in twin.method.settings()} for twin in twins]
        differences = [
            f"{s.name} = {s.plain_value}"
            for s in trace.method.settings()
            if any(other.get(s.path, s.plain_value) != s.plain_value for other in theirs)
        ][:2]
        if any((twin.path[0] != trace.path[0]).any() for twin in twins):
            differences.append(f"from {point(trace.path[0], 3, 3)}")
        extra = ", ".join(differences) or (f"run {number}" if twins else "")
        names.append(f"{trace.method.title}, {extra}" if extra else trace.method.title)
    return names


def short_names(traces: Sequence[Trace]) -> list[str]:
    """Where all the runs have one method, only what tells them apart."""
    titles, names = {trace.method.title for trace in traces}, run_names(traces)
    if len(titles) > 1:
        return names
    return [name.removeprefix(f"{traces[0].method.title}, ") for name in names]
