"""The committed table of Wang's element is what its derivation in exact arithmetic prints."""

import subprocess
import sys

from service import ROOT


def test_the_table_is_the_derived_one():
    elements = ROOT / "engine/elements"
    derived = subprocess.check_output([sys.executable, elements / "derive_wang.py"], text=True)
    assert derived == (elements / "wang_table.h").read_text()
