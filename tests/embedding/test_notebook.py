"""A trace in a notebook's cell."""

import html
import re
import sys
from types import SimpleNamespace

import pytest
from browser import needs_browser, opened
from support import ROOT, solve

import optviz
from optviz.exporters.formats import NOTEBOOK_SIZE
from optviz.exporters.web import MOST_IN_A_NOTEBOOK


def test_a_long_run_is_thinned_and_keeps_its_text_as_text():
    problem = optviz.problem("100(y - x^2)^2 + (1 - x)^2", "wall: x <= 4")
    output = solve(problem, "nelder-mead", [-1.2, 1], inner_iterations=30)._repr_html_()
    assert output.count("<iframe") == 1 and "<script" not in output
    page = html.unescape(re.search(r'srcdoc="([^"]*)"', output)[1])
    assert 1 < page.count("data:image/webp") <= MOST_IN_A_NOTEBOOK
    assert "http" not in page.replace("http-equiv", "").partition("data:image")[0]


def test_show_in_a_kernel_publishes_the_player_and_opens_no_window(monkeypatch):
    published = []
    shell = SimpleNamespace(kernel=None, display_pub=SimpleNamespace(publish=published.append))
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    optviz.show(solve("quadratic", "newton"))
    (output,) = published
    assert "newton: optimum" in output["text/html"]


@needs_browser
def test_the_example_notebook_in_a_real_kernel_and_browser(tmp_path, monkeypatch):
    import nbformat
    from nbclient import NotebookClient

    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    notebook = nbformat.read(ROOT / "assets" / "notebook.ipynb", 4)
    NotebookClient(notebook, timeout=120).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [each.text for each in outputs if "text" in each] == ["[0.8944 0.4472] True\n"]
    players = [each.data["text/html"] for each in outputs if "data" in each]
    assert len(players) == 3 and max(map(len, players)) < 2e6
    (path := tmp_path / "output.html").write_text(
        '<meta charset="utf-8">' + "".join(players), encoding="utf-8"
    )
    with opened(path) as page:
        first, second, third = (page.frame_locator("iframe").nth(i) for i in range(3))
        first.locator("#scrub").press("Home")
        first.locator("#forward").click()
        assert first.locator("#heading").inner_text().startswith("Iteration 1")
        assert second.locator("#heading").inner_text().startswith("Polak–Ribière CG: Optimum")
        answer = third.locator("#answer")
        assert "shadow price" in answer.inner_text()
        assert answer.evaluate("card => card.scrollHeight <= card.clientHeight")
        for each in (first, second, third):
            assert (
                each.locator("#picture").evaluate("picture => picture.naturalWidth")
                == NOTEBOOK_SIZE[0]
            )
            overflow = each.locator("html").evaluate(
                "page => page.scrollHeight - page.clientHeight"
            )
            assert overflow == pytest.approx(0, abs=1)
