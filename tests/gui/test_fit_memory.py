"""Earlier tables and problems are let go of, without waiting for the garbage collector."""

import gc
import pickle
from weakref import ref

import numpy as np
import pytest

from optviz.core.tabular.table import Table
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec

T = np.linspace(0, 1, 500)
TABLE = Table({"t": T, "v": 1 + 2 * T + 0.1 * np.sin(90 * T)})
MODEL = "v ~ a + k b t"
RECENT = 8
"""A cache may keep the last few."""


def datum(editor, value):
    editor.move_datum(3, {"v": value})


def parameter(editor, value):
    editor.edit_problem("k", dragging=True, parameters={"k": value})


def start(editor, value):
    editor.move_start((value, 0.0), dragging=True)


def model(editor, value):
    editor.edit_problem("objective", objective=f"{MODEL} + {value}")


@pytest.mark.parametrize(("constraints", "method"), [((), None), (("b <= 1",), "exterior-penalty")])
def test_edits_leave_nothing_large_behind(user, constraints, method):
    editor = user.session.editor
    spec = ProblemSpec(MODEL, constraints, parameters={"k": 1.0}, data=TABLE)
    editor.open(Experiment(spec, (RunSpec(method),)))
    user.wait()
    made = []
    gc.disable()
    try:
        for number, edit in enumerate([start, parameter, model, *[datum] * (1 + RECENT)]):
            edit(editor, 2.0 + number)
            editor.end_gesture()
            user.wait()
            user.session.player.seek(1)
            user.window.landscape.repaint()
            made.append([ref(user.trace)])
            if edit is not start:  # which has no objective of its own
                made[-1].append(ref(user.trace.problem.objective))
        kept = [each() for refs in made[:-RECENT] for each in refs if each() is not None]
    finally:
        gc.enable()
    assert kept == []


def test_an_edited_table_keeps_only_its_changes_and_can_go_to_another_process():
    edited = TABLE.with_values(1, {"v": 7.0}).with_values(2, {"v": 8.0, "t": 9.0})
    column = ref(edited.columns["v"])
    assert column() is None
    for table in (edited, pickle.loads(pickle.dumps(edited))):
        assert table.columns["v"][:4].tolist() == [1, 7, 8, TABLE.columns["v"][3]]
        assert table.columns["t"][1:3].tolist() == [T[1], 9]
    assert TABLE.columns["v"][1] != 7
