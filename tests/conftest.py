import compileall
import gc
import os

os.environ["QT_QPA_PLATFORM"] = os.environ.get("OPTVIZ_TEST_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already run on every core

import pytest

gc.set_threshold(50_000, 20, 20)  # as the window does: a solve makes many objects, and few cycles


def pytest_configure(config):
    """As an installation does, so that each of the many fresh processes need not compile it all."""
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(config.rootpath / "optviz", quiet=2)


def pytest_collection():
    import PySide6.QtCore  # noqa: F401

    from optviz.paint.platform import stop_watching_imports

    stop_watching_imports()
    gc.disable()  # importing leaves next to no garbage


def pytest_collection_finish():
    gc.freeze()  # the modules and the tests themselves need never be looked through again
    gc.enable()


def pytest_xdist_auto_num_workers():
    """One more than the cores, since window tests spend part of their time waiting."""
    return min(os.cpu_count() or 1, 7) + 1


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
