import pytest


@pytest.fixture(autouse=True)
def one_worker(monkeypatch):
    """A worker takes about as long to start as a study takes. The window's tests use them all."""
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
