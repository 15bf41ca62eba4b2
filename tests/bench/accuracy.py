"""Prints the service's accuracy beside SciPy's, and exits with 1 if a target is missed.

Usage: accuracy.py FOLDER_WITH_SURVEYS
"""

import sys
from pathlib import Path

import numpy as np
from scipy.interpolate import CloughTocher2DInterpolator, LinearNDInterpolator
from scipy.spatial import Delaunay

from measure import Client, Report
from service import Service
from workloads import BINARY, CORNERS, franke

DEFAULT = "clough-tocher"
METHODS = [DEFAULT, "powell-sabin", "powell-sabin-12", "tension", "argyris", "wang"]
SEEDS = range(5)
QUERIES = 100_000
FOLDS = 10
# Sites, and the least ratio of SciPy's error to ours on the inner square.
INNER_TARGETS = {100: 1.3, 1000: 6, 10_000: 25}
HULL_TARGET = 1.3
# Name, file, and how np.loadtxt reads x, y and the value.
SURVEYS = [
    ("Sonar tracks", "shiptrack_sonar.xyz", {}),
    ("Contour lines", "contours_projected.xyz", {}),
    *(
        (name, "texas-wind.csv", {"delimiter": ",", "skiprows": 1, "usecols": (1, 2, column)})
        for column, name in enumerate(["Air temperature", "Wind, east", "Wind, north"], 3)
    ),
]


def franke_six(points):
    """Franke's six test functions (1979), one in each column."""
    x, y = points.T
    squared_radius = (x - 0.5) ** 2 + (y - 0.5) ** 2
    return np.column_stack(
        [
            franke(x, y),
            (np.tanh(9 * y - 9 * x) + 1) / 9,
            (1.25 + np.cos(5.4 * y)) / (6 + 6 * (3 * x - 1) ** 2),
            np.exp(-81 / 16 * squared_radius) / 3,
            np.exp(-81 / 4 * squared_radius) / 3,
            np.sqrt(64 - 81 * squared_radius) / 9 - 0.5,
        ]
    )


def interpolate(client, sites, values, queries, method=DEFAULT):
    """The service's values at the queries, NaN outside the hull."""
    rows = map("{!r},{!r},{!r}".format, *sites.T.tolist(), values.tolist())
    options = "" if method == DEFAULT else f"?method={method}"
    reply = client.send("POST", f"/v1/surfaces{options}", "\n".join(rows), "text/csv")
    reply.read()
    path = reply.headers["Location"]
    body = queries.astype("<f8").tobytes()
    results = np.frombuffer(client.call("POST", f"{path}/points?format=f64", body, BINARY)).copy()
    client.call("DELETE", path)
    return results


def rms(errors):
    return np.sqrt(np.mean(errors**2, axis=0))


def geometric_mean(numbers, axis=None):
    return np.exp(np.mean(np.log(numbers), axis=axis))


def franke_ratios(client, count, seed, with_corners, methods):
    """For each method, SciPy's RMS error over ours on the inner square and on the whole hull."""
    random = np.random.default_rng([count, seed])
    sites, queries = random.random((count, 2)), random.random((QUERIES, 2))
    if with_corners:
        sites[:4] = CORNERS
    queries = queries[np.lexsort([queries[:, 0], np.floor(100 * queries[:, 1])])]  # for SciPy
    values, truth = franke_six(sites), franke_six(queries)
    theirs = CloughTocher2DInterpolator(sites, values)(queries) - truth
    hull = np.isfinite(theirs[:, 0])
    regions = hull & np.all(np.abs(queries - 0.5) <= 0.45, axis=1), hull
    ratios = []
    for method in methods:
        ours = np.column_stack([interpolate(client, sites, f, queries, method) for f in values.T])
        ratios.append([geometric_mean(rms(theirs[at]) / rms((ours - truth)[at])) for at in regions])
    return ratios


def report_smooth(client, report):
    report.table(
        "Smooth data", "Sites", "Corners", "Inner square", "Target", "Whole hull", "Target"
    )
    for count, inner_target in INNER_TARGETS.items():
        for with_corners in False, True:
            trials = [franke_ratios(client, count, s, with_corners, [DEFAULT]) for s in SEEDS]
            cells = []
            for ratios, target in zip(np.array(trials)[:, 0].T, [inner_target, HULL_TARGET]):
                text = f"{geometric_mean(ratios):.1f} ({ratios.min():.1f})"
                cells += [report.judge(text, ratios.min() >= target), f"{target}"]
            report.row(f"{count:,}", "yes" if with_corners else "no", *cells)


def report_methods(client, report):
    report.table("Methods on smooth data, 10,000 sites", "Method", "Inner square", "Whole hull")
    ratios = franke_ratios(client, 10_000, 0, False, METHODS)
    for method, (inner, hull) in zip(METHODS, ratios):
        met = method not in ("argyris", "wang") or inner > ratios[0][0]
        report.row(f"`{method}`", report.judge(f"{inner:.1f}", met), f"{hull:.1f}")


def scipy_peers(rows):
    """SciPy's linear and cubic interpolants, given centred sites with duplicates averaged."""
    sites, group = np.unique(rows[:, :2], axis=0, return_inverse=True)
    values = np.bincount(group, rows[:, 2]) / np.bincount(group)
    centre = sites.mean(axis=0)
    mesh = Delaunay(sites - centre)
    linear, cubic = LinearNDInterpolator(mesh, values), CloughTocher2DInterpolator(mesh, values)
    return lambda points: [linear(points - centre), cubic(points - centre)]


def held_out_errors(client, rows):
    """RMS errors of SciPy's linear and cubic, then of METHODS, on the rows inside the hull."""
    fold = np.random.default_rng(0).permutation(len(rows)) % FOLDS
    errors = []
    for held in range(FOLDS):
        kept, points, truth = rows[fold != held], rows[fold == held, :2], rows[fold == held, 2]
        predictions = scipy_peers(kept)(points)
        predictions += [interpolate(client, kept[:, :2], kept[:, 2], points, m) for m in METHODS]
        errors.append((np.array(predictions) - truth).T[np.isfinite(predictions[0])])
    return rms(np.vstack(errors))


def overshoots(client, rows):
    """How far SciPy's cubic, then METHODS, leave the data's range, as shares of that range."""
    sites = np.unique(rows[:, :2], axis=0)
    triangles = sites[Delaunay(sites - sites.mean(axis=0)).simplices]
    # Every triangle is probed alike, because a grid would miss the slivers.
    steps = np.array([(i, j, 7 - i - j) for i in range(8) for j in range(8 - i)]) + 0.01
    probes = (steps / steps[0].sum() @ triangles).reshape(-1, 2)
    surfaces = [scipy_peers(rows)(probes)[1]]
    surfaces += [interpolate(client, rows[:, :2], rows[:, 2], probes, m) for m in METHODS]
    low, high = rows[:, 2].min(), rows[:, 2].max()
    return [max(np.nanmax(s) - high, low - np.nanmin(s), 0) / (high - low) for s in surfaces]


def report_surveys(client, report, folder):
    surveys = {}
    for name, file, layout in SURVEYS:
        if (folder / file).exists():
            rows = np.loadtxt(folder / file, **layout)
            surveys[name] = held_out_errors(client, rows), overshoots(client, rows)
        else:
            print(f"\nSkipped {name!r}: {folder / file} is absent. Set SURVEYS to its folder.")
    if not surveys:
        return
    headings = ["Held-out error", "Linear", "SciPy cubic", "Overshoot", "SciPy cubic"]
    report.table("Surveys", "Survey", *headings)
    for name, ((linear, cubic, ours, *_), (their_excess, excess, *_)) in surveys.items():
        error = report.judge(f"{ours:.4g}", ours <= min(cubic, 1.1 * linear))
        overshoot = report.judge(f"{excess:.1%}", excess <= 0.1)
        report.row(name, error, f"{linear:.4g}", f"{cubic:.4g}", overshoot, f"{their_excess:.0%}")
    report.table("Methods on the surveys", "Method", *surveys)
    for i, method in enumerate(METHODS):
        cells = [f"{e[2 + i] / e[0]:.2f}, {excess[1 + i]:.0%}" for e, excess in surveys.values()]
        report.row(f"`{method}`", *cells)


def main(folder):
    report = Report()
    with Service() as service:
        client = Client(service.port)
        report_smooth(client, report)
        report_methods(client, report)
        report_surveys(client, report, Path(folder))
    print(f"\nTargets missed: {report.misses}")
    return int(report.misses > 0)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1]))
