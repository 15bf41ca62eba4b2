"""The same work done by splined and by what people use today."""

import io
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas
from scipy.interpolate import CloughTocher2DInterpolator

from load import constant_nginx, wrk
from measure import Client, Row, best_of, best_with_cleanup
from workloads import BINARY, GRID, check, create, grid_nodes, queries, survey, uniform

OURS, THEIRS = 15, 3  # repeats


def scipy_surface(csv):
    table = pandas.read_csv(io.BytesIO(csv)).to_numpy()
    return CloughTocher2DInterpolator(table[:, :2], table[:, 2])


def scipy_sorted(surface, points):
    """SciPy walks from each point's triangle to the next, so strips of neighbours suit it best."""
    strip = np.floor(points[:, 1] * 300)
    order = np.argsort(strip + np.where(strip % 2, 1 - points[:, 0], points[:, 0]))
    values = np.empty(len(points))
    values[order] = surface(points[order])
    return values


def compare(work, peer, targets, theirs, ours, at, decode=np.frombuffer):
    peer_seconds, expected = best_of(THEIRS, theirs)
    seconds, reply = best_of(OURS, ours)
    check(expected, *at, tolerance=1e-4)
    check(decode(reply), *at)
    return Row(work, peer, peer_seconds, seconds, *targets)


def evaluation_rows(client):
    csv, nodes, points = survey(100_000), grid_nodes(), queries()
    yield compare(
        "100,000 sites as CSV to a 2000² `f64` grid", "pandas + SciPy", (12, 25),
        lambda: scipy_surface(csv)(*nodes),
        lambda: client.call("POST", f"/v1/grid?{GRID}", csv, "text/csv"), nodes,
    )
    built, path = scipy_surface(csv), create(client, csv)
    yield compare(
        "2000² `f64` grid from a stored surface", "SciPy, built", (20, 50),
        lambda: built(*nodes), lambda: client.call("GET", f"{path}/grid?{GRID}"), nodes,
    )
    binary = points.tobytes()
    yield compare(
        "1,000,000 random points, binary", "SciPy, points sorted", (12, 30),
        lambda: scipy_sorted(built, points),
        lambda: client.call("POST", f"{path}/points?format=f64", binary, BINARY), points.T,
    )
    text = json.dumps({"points": points.tolist()}).encode()

    def scipy_json():
        values = scipy_sorted(built, np.array(json.loads(text)["points"]))
        json.dumps({"value": values.tolist()})
        return values

    yield compare(
        "1,000,000 random points, JSON", "json + SciPy, sorted", (12, 25), scipy_json,
        lambda: client.call("POST", f"{path}/points", text, "application/json"), points.T,
        decode=lambda reply: json.loads(bytes(reply))["value"],
    )


def delaunay_row(service):
    def run(program, *arguments):
        command = [Path(service.binary).parent / "bench" / program, *arguments]
        seconds, triangles = subprocess.check_output(command).split()
        if int(triangles) != 2 * 1_000_000 - 6:
            raise AssertionError(f"{program} made {int(triangles)} triangles")
        return float(seconds)

    with tempfile.NamedTemporaryFile() as sites:
        uniform(1_000_000).tofile(sites.name)
        theirs, ours = run("delaunay_cgal", sites.name), run("delaunay", sites.name, "0")
    return Row("Delaunay of 1,000,000 sites, engine only", "CGAL", theirs, ours, 1.3, 2.5)


def stored_row(client):
    csv, sites = survey(1_000_000), uniform(1_000_000)
    values = pandas.read_csv(io.BytesIO(csv))["z"].to_numpy()
    theirs, _ = best_of(1, lambda: CloughTocher2DInterpolator(sites, values))

    def check_and_delete(path):
        check(np.frombuffer(client.call("GET", f"{path}/grid?{GRID}")), *grid_nodes())
        client.call("DELETE", path)

    ours = best_with_cleanup(3, lambda: create(client, csv), check_and_delete)
    return Row("1,000,000 sites built and stored", "SciPy, built only", theirs, ours, 10, 20)


def one_point_row(service, client):
    path = create(client, survey(100_000)) + "/points?x=0.3&y=0.6"
    check(json.loads(bytes(client.call("GET", path)))["value"], 0.3, 0.6)
    with constant_nginx() as nginx:
        rates = [(wrk(nginx + path)[0], wrk(service.url + path)[0]) for _ in range(3)]
    theirs, ours = np.max(rates, axis=0)
    work = "One-point GETs under wrk, each"
    return Row(work, "nginx, a constant", 1 / theirs, 1 / ours, 0.4, 0.7)


def rows(service):
    client = Client(service.port)
    yield from evaluation_rows(client)
    yield delaunay_row(service)
    yield stored_row(client)
    yield one_point_row(service, client)
