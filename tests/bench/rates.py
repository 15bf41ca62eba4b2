"""How speed depends on the method, the kernels, the threads and the layout of the sites."""

import json
import socket
import threading

import numpy as np

import workloads
from measure import Client, best_of, best_with_cleanup, duration
from service import Service
from workloads import BINARY, GRID, SIDE, check, create, grid_nodes, queries, survey

SITES, REPEATS = 100_000, 9
HEADINGS = "Build", "2000² grid", "1,000,000 points"


def timings(client, csv, options="", points=None, tolerance=None):
    """Seconds to build, to grid and to answer points. A tolerance has the answers checked."""
    build, _ = best_of(
        REPEATS, lambda: client.call("POST", f"/v1/grid?nx=2&ny=2&{options}", csv, "text/csv")
    )
    path, points = create(client, csv, options), queries() if points is None else points
    grid, reply = best_of(REPEATS, lambda: client.call("GET", f"{path}/grid?bbox=0,0,1,1&{GRID}"))
    if tolerance:
        check(np.frombuffer(reply), *grid_nodes(), tolerance)
    body = points.tobytes()
    scattered, reply = best_of(
        REPEATS, lambda: client.call("POST", f"{path}/points?format=f64", body, BINARY)
    )
    check(np.frombuffer(reply), *points.T, tolerance or 1e-4)
    client.call("DELETE", path)
    return np.array([build, grid, scattered])


def methods(report):
    report.table("Methods, on 100,000 sites", "Method", *HEADINGS, "Million cells/s")
    with Service() as service:
        client = Client(service.port)
        for method in json.loads(bytes(client.call("GET", "/v1/methods")))["methods"]:
            times = timings(client, survey(SITES), f"method={method['name']}", tolerance=1e-3)
            rate = f"{SIDE**2 / times[1] / 1e6:.0f}"
            report.row(f"`{method['name']}`", *map(duration, times), rate)


def loopback_seconds(size):
    """The time to move this many bytes from one thread to another, with nothing else to do."""
    sent, received = bytes(range(256)) * 2048, memoryview(bytearray(size))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        sender = socket.create_connection(listener.getsockname())
        receiver, _ = listener.accept()

    def send():
        for start in range(0, size, len(sent)):
            sender.sendall(memoryview(sent)[: size - start])

    def transfer():
        thread = threading.Thread(target=send)
        thread.start()
        done = 0
        while done < size:
            done += receiver.recv_into(received[done:])
        return thread

    with sender, receiver:
        return best_with_cleanup(REPEATS, transfer, threading.Thread.join)


def kernels(report):
    report.table("Kernels and threads", "Flags", *HEADINGS, "Grid's share of loopback's rate")
    loopback = loopback_seconds(8 * SIDE**2)
    portable, alone = ["--kernels", "portable"], ["--threads", "1"]
    for flags in [], portable, alone, portable + alone:
        with Service(*flags) as service:
            times = timings(Client(service.port), survey(SITES), tolerance=1e-6)
        name = f"`{' '.join(flags)}`" if flags else "none"
        report.row(name, *map(duration, times), f"{loopback / times[1]:.0%}")


def points_among(sites):
    """Random points that are as crowded as the sites: each lies between a site and its next."""
    random = np.random.default_rng(6)
    order = np.lexsort((sites[:, 0], np.floor(sites[:, 1] * 300)))
    first = random.integers(len(sites) - 1, size=len(queries()))
    share = random.random((len(first), 1)) / 2
    return (1 - share) * sites[order[first]] + share * sites[order[first + 1]]


def layouts(report):
    report.table("Layouts of 100,000 sites, against uniform (at most 2×)", "Layout", *HEADINGS)
    named = {
        "Lattice": workloads.lattice,
        "Tight clusters": workloads.clusters,
        "Ship tracks": workloads.tracks,
        "Disc in a mostly empty grid": workloads.disc,
    }
    with Service() as service:
        client = Client(service.port)
        base = timings(client, survey(SITES), points=points_among(workloads.uniform(SITES)))
        for name, layout in named.items():
            points = points_among(layout(SITES))
            ratios = timings(client, survey(SITES, layout), points=points) / base
            report.row(name, *(report.judge(f"{ratio:.2f}×", ratio <= 2) for ratio in ratios))
