"""The player as the output of a notebook's cell."""

import sys
from collections.abc import Sequence
from dataclasses import fields
from html import escape

from optviz.core.text import count
from optviz.core.trace import Trace
lazy from optviz.experiment.model import View
lazy from optviz.exporters.formats import notebook_page
lazy from optviz.report.answer import message_of
lazy from optviz.scene.model.stage import Stage

_FRAME_STYLE = "width: 100%; max-width: 1200px; height: clamp(420px, 72vh, 620px); border: 0"
_FIELDS = [each.name for each in fields(Trace)]


class Playable(Trace):
    """A trace that shows itself when it is the last value of a cell."""

    @classmethod
    def of(cls, trace: Trace) -> Playable:
        return cls(*(getattr(trace, name) for name in _FIELDS))

    def _repr_html_(self) -> str:
        return player([self])


def player(traces: Sequence[Trace]) -> str:
    """Each has a frame to itself, so that neither it nor the notebook can disturb the other.

    The verdicts stand outside it, since a notebook that is not trusted leaves frames out.
    """
    page = escape(notebook_page(Stage(traces, View())))
    verdicts = (escape(_verdict_of(trace)) for trace in traces)
    return (
        f'<iframe title="optviz" sandbox="allow-scripts" style="{_FRAME_STYLE}" srcdoc="{page}">'
        f'</iframe><div class="mathjax_ignore tex2jax_ignore">{"<br>".join(verdicts)}</div>'
    )


def _verdict_of(trace: Trace) -> str:
    spent = f"{count(trace.iterations, 'iteration')}, {count(trace.evaluations.f, 'evaluation')}"
    return f"{trace.method.id}: {trace.status} after {spent}. {message_of(trace)}"


def is_in_a_notebook() -> bool:
    """Spyder's console has a kernel too, but opens windows and shows no web pages."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel") and "spyder_kernels" not in sys.modules


def display(traces: Sequence[Trace]) -> None:
    output = {"text/html": player(traces), "text/plain": repr(list(traces))}
    sys.modules["IPython"].get_ipython().display_pub.publish(output)
