"""Shared by tests/peers and tests/browser, which may also write `from service import Service`."""

import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent / "peers"))

from service import Service  # noqa: E402


@pytest.fixture(scope="module")
def service():
    """A service with default flags, shared by the tests of one file."""
    with Service() as running:
        yield running
