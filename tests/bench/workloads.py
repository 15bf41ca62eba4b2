"""Seeded inputs for the benchmark, and the check of its answers."""

import functools
import json

import numpy as np

CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]])
SIDE = 2000
GRID = f"nx={SIDE}&ny={SIDE}&format=f64"
BINARY = "application/octet-stream"


def franke(x, y):
    return (
        0.75 * np.exp(-((9 * x - 2) ** 2 + (9 * y - 2) ** 2) / 4)
        + 0.75 * np.exp(-((9 * x + 1) ** 2) / 49 - (9 * y + 1) / 10)
        + 0.5 * np.exp(-((9 * x - 7) ** 2 + (9 * y - 3) ** 2) / 4)
        - 0.2 * np.exp(-((9 * x - 4) ** 2) - (9 * y - 7) ** 2)
    )


def uniform(count):
    return np.vstack([CORNERS, np.random.default_rng(1).random((count - 4, 2))])


def lattice(count):
    axis = np.linspace(0, 1, round(count**0.5))
    return np.dstack(np.meshgrid(axis, axis)).reshape(-1, 2)


def clusters(count):
    """Twenty clusters, from a hundredth to a hundred-thousandth of the square across."""
    random = np.random.default_rng(2)
    centres, sizes = random.uniform(0.1, 0.9, (20, 2)), np.geomspace(1e-2, 1e-5, 20)
    chosen = random.integers(20, size=count - 4)
    spread = random.normal(size=(count - 4, 2)) * sizes[chosen, None]
    return np.vstack([CORNERS, centres[chosen] + spread])


def tracks(count):
    """Forty wavering, crossing lines of soundings."""
    random = np.random.default_rng(3)
    along = np.linspace(0, 1, count // 40)
    lines = []
    for line in range(40):
        start, end = random.uniform(0.02, 0.98, 2)
        across = start + (end - start) * along + 0.01 * np.sin(9 * along + line)
        across += random.normal(0, 1e-5, along.size)
        lines.append(np.column_stack([along, across] if line % 2 else [across, along]))
    return np.vstack([CORNERS, *lines])


def disc(count):
    """A disc that covers a fifth of the unit square."""
    radius, angle = np.random.default_rng(4).random((2, count))
    offsets = np.column_stack([np.cos(2 * np.pi * angle), np.sin(2 * np.pi * angle)])
    return 0.5 + 0.25 * np.sqrt(radius)[:, None] * offsets


@functools.cache
def survey(count, layout=uniform):
    """CSV with every digit of Franke's function at the sites."""
    x, y = layout(count).T
    rows = map("{!r},{!r},{!r}".format, x.tolist(), y.tolist(), franke(x, y).tolist())
    return "\n".join(["x,y,z", *rows, ""]).encode()


@functools.cache
def queries():
    return np.random.default_rng(5).random((1_000_000, 2))


@functools.cache
def grid_nodes():
    return np.meshgrid(np.linspace(0, 1, SIDE), np.linspace(0, 1, SIDE))


def create(client, csv, options=""):
    """Stores a surface and returns its path."""
    reply = client.call("POST", f"/v1/surfaces?{options}", csv, "text/csv")
    return "/v1/surfaces/" + json.loads(bytes(reply))["id"]


def check(values, x, y, tolerance=1e-6):
    """Fails unless every value is there and nine in ten are this close to Franke's function."""
    errors = np.abs(np.ravel(values) - np.ravel(franke(x, y)))
    if not (np.all(errors < 0.5) and np.quantile(errors, 0.9) < tolerance):
        raise AssertionError(f"Wrong answers: errors up to {np.max(errors)}")
