import re
import shutil

import pytest
from playwright.sync_api import sync_playwright
from support import served


@pytest.fixture
def page():
    errors = []
    with sync_playwright() as driver:
        context = driver.chromium.launch(executable_path=shutil.which("chromium")).new_context()
        context.set_default_timeout(240_000)
        context.on("weberror", lambda error: errors.append(error.error))
        context.on(
            "console", lambda said: "Content Security" in said.text and errors.append(said.text)
        )
        context.on(
            "request", lambda r: re.match("data:|http://127.0.0.1:", r.url) or errors.append(r.url)
        )
        yield context.new_page()
    assert not errors


@pytest.fixture
def address(tmp_path):
    with served(tmp_path) as (found, _):
        yield found
