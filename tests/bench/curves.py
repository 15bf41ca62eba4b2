"""Curves beside SciPy's. Every timed answer must agree with the peer's to 1e-9."""

import json

import numpy as np
from scipy.interpolate import BSpline, CubicSpline, make_interp_spline

from measure import Client, Row, best_of, best_with_cleanup
from scale import MILLION, megabytes
from service import Service
from workloads import BINARY

NODES = 100_000
POINTS = 2_000_000
TOLERANCE = 1e-9


def even_enough(count):
    steps = np.random.default_rng(1).uniform(0.2, 1.8, count)
    return np.cumsum(steps) / steps.sum()


def graded(count):
    """Steps that grow steadily over twelve decades."""
    return np.geomspace(1e-12, 1, count)


def signal(count):
    return np.sin(np.arange(count) / 3) + np.random.default_rng(2).normal(0, 0.1, count)


def random_points(x):
    """In random order, with as many in a short segment as in a long one."""
    places = np.random.default_rng(3).uniform(0, len(x) - 1, POINTS)
    return np.interp(places, np.arange(len(x)), x)


def encode(method, options, **arrays):
    data = {name: array.tolist() for name, array in arrays.items()}
    return json.dumps({"method": method, "options": options, "data": data}).encode()


def create(client, job):
    reply = client.call("POST", "/v1/curves", job, "application/json")
    return "/v1/curves/" + json.loads(bytes(reply))["id"]


def evaluate(client, path, body):
    return np.frombuffer(client.call("POST", f"{path}/points?format=f64", body, BINARY))


def agreement(ours, theirs):
    difference = np.max(np.abs(ours - theirs))
    if not difference <= TOLERANCE:
        raise AssertionError(f"Wrong answers: differences up to {difference}")
    return f"agrees to {difference:.0e}"


def compare(client, work, job, peer_name, peer, points, must):
    path, body = create(client, job), points.tobytes()
    peer_seconds, theirs = best_of(3, lambda: peer(points))
    seconds, ours = best_of(7, lambda: evaluate(client, path, body))
    return Row(work, f"{peer_name} ({agreement(ours, theirs)})", peer_seconds, seconds, must)


def evaluation_rows(client):
    y = signal(NODES)
    for work, x in (
        ("2,000,000 random points on a cubic of 100,000 nodes, `f64`", even_enough(NODES)),
        ("The same, nodes graded over twelve decades", graded(NODES)),
    ):
        job = encode("cubic", {}, x=x, y=y)
        yield compare(client, work, job, "CubicSpline", CubicSpline(x, y), random_points(x), 5)

    # BSpline searches linearly from the last point, so random order would take it minutes.
    x = even_enough(NODES)
    points = np.sort(random_points(x))
    quintic = make_interp_spline(x, y, 5)
    job = encode("spline", {"degree": 5}, x=x, y=y)
    work = "2,000,000 sorted points on a `spline` of degree 5"
    yield compare(client, work, job, "make_interp_spline", quintic, points, 1)

    knots = np.r_[[x[0]] * 10, x[5:-5], [x[-1]] * 10]
    job = encode("b-spline", {"degree": 9}, knots=knots, coefficients=y)
    work = "The same on a `b-spline` of degree 9"
    yield compare(client, work, job, "BSpline", BSpline(knots, y, 9), points, 1)


def build_and_store(count):
    """The best time, and how far the first build raises a new process's peak memory, in MB."""
    x, y = even_enough(count), signal(count)
    job, points, peaks = encode("cubic", {}, x=x, y=y), (x[1:] + x[:-1]) / 2, []
    expected = CubicSpline(x, y)(points)
    with Service() as service:
        client, idle = Client(service.port), megabytes(service, "VmHWM")

        def check_and_delete(path):
            peaks.append(megabytes(service, "VmHWM") - idle)
            agreement(evaluate(client, path, points.tobytes()), expected)
            client.call("DELETE", path)

        return best_with_cleanup(5, lambda: create(client, job), check_and_delete), peaks[0]


def growth_row():
    base_seconds, base_memory = build_and_store(NODES)
    seconds, memory = build_and_store(MILLION)
    if memory > 11 * base_memory:
        raise AssertionError(f"Memory grows from {base_memory:.0f} MB to {memory:.0f} MB")
    return Row(
        f"A cubic of 1,000,000 nodes read from JSON, built and stored ({memory:.0f} MB)",
        f"13 times our time for 100,000 nodes ({base_memory:.0f} MB)",
        13 * base_seconds,
        seconds,
        1,
    )


def rows(service):
    yield from evaluation_rows(Client(service.port))
    yield growth_row()
