"""Prints the tables of docs/performance.md. Fails on a wrong answer or a missed target."""

import os
import platform
import re
import sys
from pathlib import Path

import pandas
import scipy

import curves
import peers
import rates
import scale
from measure import Report, duration
from service import Service


def comparison(title, rows):
    def print_table(report):
        report.table(title, "Work", "Peer", "Peer's time", "splined", "Ratio", "Must", "Aim")
        with Service() as service:
            for row in rows(service):
                report.row(
                    row.work, row.peer, duration(row.peer_seconds), duration(row.seconds),
                    report.judge(f"{row.ratio:.3g}×", row.ratio >= row.must),
                    f"{row.must:g}×", f"{row.aim:g}×" if row.aim else "",
                )

    return print_table


TABLES = {
    "peers": comparison("Surfaces", peers.rows),
    "curves": comparison("Curves", curves.rows),
    "methods": rates.methods,
    "kernels": rates.kernels,
    "layouts": rates.layouts,
    "service": scale.service_levels,
    # Last: a virtual machine can pause while its host takes back the gigabytes that this frees.
    "growth": scale.growth,
}


def main(names):
    if not set(names) <= set(TABLES):
        return "The tables are: " + " ".join(TABLES)
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores;")
    print(f"Python {platform.python_version()}, SciPy {scipy.__version__},", end=" ")
    print(f"pandas {pandas.__version__}")
    report = Report()
    for name in names or TABLES:
        TABLES[name](report)
    return f"\nMissed targets: {report.misses}" if report.misses else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
