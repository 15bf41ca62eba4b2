"""Large jobs: growth, memory, latency under load, and loading after a restart."""

import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from load import wrk
from measure import Client, best_of, best_with_cleanup, duration
from service import Service
from workloads import GRID, check, create, grid_nodes, survey

HUGE_GRID = "grid?nx=20000&ny=20000&format=f64"
MILLION = 1_000_000


def megabytes(service, field):
    status = Path(f"/proc/{service.pid}/status").read_text()
    return int(re.search(rf"{field}:\s+(\d+) kB", status)[1]) * 1024 / 1e6


def drain(client, path):
    """Reads a reply without keeping it. Returns the seconds to its first byte, and its size."""
    start = time.perf_counter()
    reply = client.send("GET", path)
    size = len(reply.read(1))
    first_byte = time.perf_counter() - start
    while count := reply.readinto(client.buffer[: 1 << 20]):
        size += count
    return first_byte, size


def build_and_store(count):
    """The best time, and the peak memory of the first build in a new process."""
    csv, peaks = survey(count), []
    with Service() as service:
        client = Client(service.port)

        def check_and_delete(path):
            peaks.append(megabytes(service, "VmHWM"))
            check(np.frombuffer(client.call("GET", f"{path}/grid?{GRID}")), *grid_nodes())
            client.call("DELETE", path)

        repeats = 3 if count <= MILLION else 1
        return best_with_cleanup(repeats, lambda: create(client, csv), check_and_delete), peaks[0]


def growth(report):
    report.table("Growth, built and stored", "Sites", "Time", "Peak memory")
    base_time, base_memory = build_and_store(100_000)
    report.row("100,000", duration(base_time), f"{base_memory:.0f} MB")
    seconds, memory = build_and_store(MILLION)
    slower, larger = seconds / base_time, memory / base_memory
    report.row(
        "1,000,000",
        report.judge(f"{duration(seconds)} ({slower:.1f}×; at most 13×)", slower <= 13),
        report.judge(
            f"{memory:.0f} MB ({larger:.1f}×; at most 11× and 1 GB)", larger <= 11 and memory < 1000
        ),
    )
    seconds, memory = build_and_store(5 * MILLION)
    report.row("5,000,000", duration(seconds), f"{memory:.0f} MB")


def huge_grid(report, service, client, path):
    Path(f"/proc/{service.pid}/clear_refs").write_text("5")  # resets the peak
    before = megabytes(service, "VmRSS")
    seconds, (first_byte, size) = best_of(1, lambda: drain(client, f"{path}/{HUGE_GRID}"))
    if size != 8 * 20000**2:
        raise AssertionError(f"The grid has {size} bytes")
    extra = max(0, megabytes(service, "VmHWM") - before)
    report.row("20,000² `f64` grid: whole", duration(seconds), "")
    report.row("its first byte", report.judge(duration(first_byte), first_byte < 0.05), "< 50 ms")
    report.row("its extra memory", report.judge(f"{extra:.0f} MB", extra < 64), "< 64 MB")


def latency_under_load(report, service, path):
    finished, csv = threading.Event(), survey(MILLION)

    def repeat(work):
        client = Client(service.port, 1 << 20)
        for _ in range(50):
            if not finished.is_set():
                work(client)

    with ThreadPoolExecutor() as pool:
        loads = [
            pool.submit(repeat, lambda client: client.call("DELETE", create(client, csv))),
            pool.submit(repeat, lambda client: drain(client, f"{path}/{HUGE_GRID}")),
        ]
        try:
            _, latency = wrk(f"{service.url}{path}/points?x=0.3&y=0.6", connections=4, seconds=8)
        finally:
            finished.set()
        for load in loads:
            load.result()
    report.row(
        "One-point GETs beside that grid and 1,000,000-site builds: 99th percentile",
        report.judge(duration(latency), latency < 0.02),
        "< 20 ms",
    )


def reload(report, service):
    csv, client = survey(MILLION), Client(service.port)
    build, _ = best_of(3, lambda: client.call("POST", "/v1/grid?nx=2&ny=2", csv, "text/csv"))
    path, loads = create(client, csv), []
    for _ in range(3):
        service.restart()
        client = Client(service.port)
        loads.append(best_of(1, lambda: client.call("GET", f"{path}/grid?nx=2&ny=2"))[0])
        check(np.frombuffer(client.call("GET", f"{path}/grid?{GRID}")), *grid_nodes())
    ratio = build / min(loads)
    report.row(
        "1,000,000 sites: loading after a restart, against building without storing",
        report.judge(f"{duration(min(loads))} against {duration(build)}: {ratio:.1f}×", ratio >= 3),
        "≥ 3×",
    )


def service_levels(report):
    report.table("Streams, latency and restarts", "Measure", "Result", "Target")
    with Service() as service:
        client = Client(service.port)
        path = create(client, survey(100_000))
        service.restart()  # or the grid could reuse memory that the build left behind
        client = Client(service.port)
        client.call("GET", path)
        huge_grid(report, service, client, path)
        latency_under_load(report, service, path)
        reload(report, service)
