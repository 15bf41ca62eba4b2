"""The playground of a service that wants a bearer token."""

import os
import subprocess

import pytest
from selenium.webdriver.common.keys import Keys

from service import Service

WRITER, READER = "w" * 40, "r" * 40


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    tokens = tmp_path_factory.mktemp("access") / "tokens"
    tokens.write_text(f"read-write {WRITER}\nread-only {READER}\n")
    tokens.chmod(0o600)
    with Service("--token-file", tokens) as running:
        yield running


@pytest.fixture
def locked(visit, guarded):
    page = visit(guarded)
    page.expected_statuses = {401}
    yield page
    page.browser.execute_script("sessionStorage.clear()")


def enter(page, token):
    page.wait(page.find("#token").is_displayed)
    page.find("#token").send_keys(token, Keys.ENTER)


def test_a_token_is_asked_for_once_and_never_shown(locked):
    enter(locked, "wrong")
    locked.wait(locked.find("#token-refused").is_displayed)
    enter(locked, WRITER)
    locked.wait_for_surface("hills.csv")
    locked.browser.refresh()
    locked.wait_for_text("#source-facts", "400 sites")
    locked.settle()
    assert WRITER not in locked.browser.page_source
    assert locked.browser.execute_script("return localStorage.length") == 0
    command = ["sh", "-c", locked.text("#surface-command")]
    subprocess.run(command, cwd=locked.folder, env={**os.environ, "TOKEN": WRITER}, check=True)
    assert (locked.folder / "hills-grid.png").read_bytes().startswith(b"\x89PNG")


def test_a_read_only_token_shows_everything(locked):
    enter(locked, READER)
    locked.wait_for_surface("hills.csv")
    locked.wait(lambda: locked.colours() > 500)
    for layer in ["#contours", "#mesh"]:
        before = locked.colours()
        locked.find(layer).click()
        locked.wait(lambda: locked.colours() != before)
        locked.settle()
    assert locked.text("#surface-notices") == ""
    locked.find(".map canvas").send_keys(Keys.UP)
    assert 130 < float(locked.wait(locked.readout)["Value"]) < 790

    locked.find("#curves-tab").click()
    locked.wait_for_text("#curve-facts", "6 segments")
    command = ["sh", "-c", locked.text("#curve-command")]
    subprocess.run(command, env={**os.environ, "TOKEN": READER}, check=True, capture_output=True)
