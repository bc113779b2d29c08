"""Chromium, for the exported web pages. It is offline, and opens only files."""

import os
import shutil
from contextlib import contextmanager

import pytest

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
needs_browser = pytest.mark.skipif(
    not os.environ.get("OPTVIZ_TEST_BROWSER"),
    reason="set OPTVIZ_TEST_BROWSER=1, with Chromium and the dev extra installed",
)


@contextmanager
def opened(path, **device):
    """The page, which must ask for nothing outside itself and raise no error."""
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        page, requests, errors = browser.new_page(offline=True, **device), [], []
        page.on("request", lambda request: requests.append(request.url.partition(":")[0]))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(path.as_uri())
        yield page
        browser.close()
    assert set(requests) <= {"file", "data"} and not errors
