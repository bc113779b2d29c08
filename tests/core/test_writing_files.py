"""A file that may not be written is left as it is."""

import pytest

from optviz.core.files import WriteError, write_text


def test_a_read_only_file_is_not_replaced(tmp_path):
    path = tmp_path / "handout.toml"
    path.write_text("theirs")
    path.chmod(0o444)
    with pytest.raises(WriteError, match=r"handout\.toml: it is read-only"):
        write_text(path, "mine")
    assert path.read_text() == "theirs" and list(tmp_path.iterdir()) == [path]
    path.chmod(0o644)
    write_text(path, "mine")
    assert path.read_text() == "mine"
