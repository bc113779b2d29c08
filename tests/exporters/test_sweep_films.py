"""`optviz export --sweep`."""

import av
import pytest

DESCENT = ["--objective", "x^2 + k y^2 where k = 5", "--start=3,1", "--method", "gradient-descent"]


def test_the_film_shows_where_the_rate_becomes_unstable(cli, tmp_path):
    flags = "--seconds", 1, "--fps", 5, "--size", "320x180", "-o", tmp_path / "rate.mp4"
    _, output, _ = cli("export", *DESCENT, "--sweep", "rate=0.09:0.27", *flags)
    assert "rate = 0.09 to 0.15: optimum\nrate = 0.21 to 0.27: diverged" in output
    with av.open(tmp_path / "rate.mp4") as film:
        assert len(list(film.decode(video=0))) == 5


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--sweep rat", "Did you mean 'rate'"),
        ("--sweep x", "is an unknown"),
        ("--sweep rate=0:1", "rate must be a number > 0"),
        ("--sweep k=3:1", "lower number to a higher"),
        ("--sweep k=3", "as in kappa or kappa=1:100"),
        ("--sweep k --steps 3", "leave out --steps"),
        ("--sweep k -o table.csv", "must end in one of .gif"),
    ],
)
def test_mistakes_are_named(cli, tmp_path, monkeypatch, flags, words):
    monkeypatch.chdir(tmp_path)
    status, _, output = cli("export", *DESCENT, "-o", "sweep.gif", *flags.split())
    assert status == 2 and words in output and not any(tmp_path.iterdir())
