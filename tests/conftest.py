import os

os.environ["QT_QPA_PLATFORM"] = os.environ.get("OPTVIZ_TEST_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already run on every core

import pytest


@pytest.fixture
def cli(capsys):
    """Run the command line in this process; gives its exit status, output and errors."""
    from optviz.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def own_methods():
    """Forget, afterwards, the methods that a test loads."""
    from optviz.methods import METHODS, UNCONSTRAINED, own

    before = set(METHODS)
    yield own
    for name in set(METHODS) - before:
        del METHODS[name], UNCONSTRAINED[name]
    own._files.clear()
