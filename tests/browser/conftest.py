"""One headless Chromium for the whole run, and a freshly loaded playground for each test."""

import os
import re
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service as DriverService

from playground import Playground

HARMLESS_POSTS = re.compile(r"/v1/grid|/v1/temporary/\w+|/v1/curves/\w+/subdivide")
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-dev-shm-usage",
    "--disable-sync",
    "--window-size=960,700",
]


def start_browser():
    programs = shutil.which("chromium"), shutil.which("chromedriver")
    assert all(programs), "chromium and chromedriver must be on PATH"
    options = webdriver.ChromeOptions()
    options.binary_location = programs[0]
    for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(service=DriverService(programs[1]), options=options)


@pytest.fixture(scope="session")
def browser():
    with start_browser() as driver:
        yield driver


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a service's playground. Every test ends by checking the console and the requests."""
    pages = []

    def open_page(service):
        pages.append(Playground(browser, service, tmp_path))
        return pages[-1]

    yield open_page
    for page in pages:
        page.leave()
        assert page.console_errors() == []
        requests = page.requests()
        origins = {f"{url.scheme}://{url.netloc}" for _, url in requests if url.netloc}
        assert origins == {page.service.url}
        for method, url in requests:
            assert method == "GET" or (method == "POST" and HARMLESS_POSTS.fullmatch(url.path))


@pytest.fixture
def page(visit, service):
    """The playground, showing its first example."""
    opened = visit(service)
    opened.wait_for_surface("hills.csv")
    return opened
