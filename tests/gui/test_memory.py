"""Windows that share a folder lose none of each other's work."""

import subprocess
import sys
from dataclasses import replace

import pytest

from optviz.experiment import files
from optviz.experiment.model import Experiment, ProblemSpec
from optviz.gui.memory import Memory
from optviz.state import recovery
from optviz.state.document import Document, File
from optviz.state.draft import Draft


def work_in(memory, objective, is_only_copy=True):
    document = Document()
    document.draft = Draft.of(Experiment(ProblemSpec(objective)))
    memory.keep(document.experiment, document, is_only_copy)


def offered(memory):
    return sorted(files.load(path).problem.objective for path in memory.unsaved())


@pytest.mark.parametrize("closes_first", [0, 1])
def test_two_windows_each_keep_their_work(tmp_path, closes_first):
    windows = {Memory(tmp_path): "x^2", Memory(tmp_path): "x^4"}
    for memory in list(windows)[:: -1 if closes_first else 1]:
        work_in(memory, windows[memory])
        memory.close()
    later = Memory(tmp_path)
    assert later.recall().draft.experiment.problem.objective == "x^2"
    assert offered(later) == ["x^4"]


def test_the_lock_of_a_window_that_died_is_taken_over(tmp_path):
    script = (
        "import os, sys; from PySide6.QtCore import QLockFile\n"
        "lock = QLockFile(sys.argv[1]); lock.lock(); os._exit(0)"
    )
    (tmp_path / "locks").mkdir()
    subprocess.run([sys.executable, "-c", script, tmp_path / "locks" / "last"], check=True)
    assert (tmp_path / "locks" / "last").exists()
    work_in(Memory(tmp_path), "x^2")
    assert files.load(tmp_path / "last.toml").problem.objective == "x^2"


def test_work_that_a_launch_does_not_show_is_set_aside_unless_it_was_saved(tmp_path):
    for objective, is_only_copy in (("x^2", True), ("x^4", False), ("x^6", True)):
        memory = Memory(tmp_path)
        work_in(memory, objective, is_only_copy)
        memory.close()
    assert offered(memory) == ["x^2"]


def test_only_the_last_few_windows_are_kept(tmp_path):
    first = Memory(tmp_path)
    for power in range(recovery.MOST_OFFERED + 2):
        work_in(Memory(tmp_path), f"x^{power}")
    assert len(offered(first)) == recovery.MOST_OFFERED


def test_two_windows_never_write_to_one_copy_of_a_lesson(tmp_path):
    first, second, file, lesson = Memory(tmp_path), Memory(tmp_path), File(), files.lesson("zigzag")
    first.keep_lesson(replace(lesson, title="One"), file)
    second.keep_lesson(replace(lesson, title="Two"), second.file_of(file.recovery))
    assert sorted(files.load(path).title for path in first.unsaved()) == ["One", "Two"]
    first.close()
    assert second.file_of(file.recovery).recovery == file.recovery


def test_the_recent_files_of_both_are_listed(tmp_path):
    first, second = Memory(tmp_path), Memory(tmp_path)
    first.note_recent(tmp_path / "a.toml")
    second.note_recent(tmp_path / "b.toml")
    assert [path.name for path in first.recent()] == ["b.toml", "a.toml"]


def test_the_state_of_the_first_release_comes_back_and_its_file_in_one_window_only(tmp_path):
    mine = (tmp_path / "mine.toml").as_posix()
    (tmp_path / "last.toml").write_text('format = 1\n\n[problem]\nobjective = "x^2 + y^4"\n')
    (tmp_path / "settings.ini").write_text(f"[General]\nfile={mine}\nrecent={mine}\ntheme=dark\n")
    first, second = Memory(tmp_path), Memory(tmp_path)
    draft, file, _ = first.recall()
    assert draft.experiment.problem.objective == "x^2 + y^4"
    assert [file.path] == first.recent() == [tmp_path / "mine.toml"]
    assert second.recall().file.path is None
