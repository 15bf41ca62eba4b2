"""Curves agree with SciPy's, derivatives, extrapolation, integrals and coefficients included."""

import numpy as np
import pytest
from scipy.interpolate import BSpline, CubicSpline, PchipInterpolator, make_interp_spline, splrep

TOLERANCE = 1e-9


def data(count, shape=()):
    random = np.random.default_rng(count)
    return np.cumsum(random.uniform(0.2, 1.2, count)), random.normal(size=(count, *shape))


def call(service, method, path, body=None):
    reply = service.request(method, path, body)
    assert reply.status in (200, 201), reply.body
    return reply.json()


def create(service, method, options, **arrays):
    members = {name: array.tolist() for name, array in arrays.items()}
    job = {"method": method, "options": options, "data": members}
    return call(service, "POST", "/v1/curves", job)


def assert_close(ours, theirs):
    scale = max(1, np.abs(theirs).max())
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=TOLERANCE * scale)


def assert_agrees(service, curve, peer, outside="extend"):
    path = f"/v1/curves/{curve['id']}"
    start, end = curve["domain"]
    points = np.r_[start, end, np.random.default_rng(0).uniform(start - 0.1, end + 0.1, 500)]
    query = f"outputs=value,d1,d2,d3&outside={outside}"
    ours = call(service, "POST", f"{path}/points?{query}", {"points": points.tolist()})
    assert_close(ours["value"], peer(points))
    for order in range(1, min(curve["degree"], 3) + 1):
        # At the very end a periodic peer has moved on to the first segment.
        assert_close(ours[f"d{order}"][2:], peer(points[2:], order))

    low, high = 0.9 * start + 0.1 * end, 0.3 * start + 0.7 * end
    integral = call(service, "GET", f"{path}/integral?range={low},{high}")["integral"]
    assert_close(integral, peer.integrate(low, high))

    form = call(service, "GET", f"{path}/coefficients")
    inside = np.linspace(start, end, 200)
    assert_close(BSpline(form["knots"], form["coefficients"], form["degree"])(inside), peer(inside))
    assert len(form["segments"]) == curve["segments"]


@pytest.mark.parametrize("count", [2, 3, 4, 5, 20000])
@pytest.mark.parametrize("ends", ["not-a-knot", "natural", "clamped", "periodic"])
def test_cubic(service, count, ends):
    # SciPy 1.10 mixes up the components of a periodic curve through three points.
    x, y = data(count, () if (count, ends) == (3, "periodic") else (2,))
    options, conditions = {"ends": ends}, ends
    if ends == "periodic":
        y[-1] = y[0]
    elif ends != "not-a-knot":
        order = 1 if ends == "clamped" else 2
        options |= {"left": [1, -2], "right": [0.5, 3]}
        conditions = ((order, options["left"]), (order, options["right"]))
    peer = CubicSpline(x, y, bc_type=conditions)
    outside = "wrap" if ends == "periodic" else "extend"
    assert_agrees(service, create(service, "cubic", options, x=x, y=y), peer, outside)


@pytest.mark.parametrize("count", [2, 3, 4, 5, 6, 7, 8, 9, 300])
@pytest.mark.parametrize("with_plateaus", [False, True])
def test_monotone(service, count, with_plateaus):
    x, y = data(count, (8,))
    y = y.round() if with_plateaus else y
    assert_agrees(service, create(service, "monotone", {}, x=x, y=y), PchipInterpolator(x, y))


@pytest.mark.parametrize("degree", range(12))
def test_spline_on_default_knots(service, degree):
    x, y = data(40)
    knots = None
    if degree > 2 and degree % 2 == 0:
        # Older releases of SciPy choose knots only up to degree 2; this extends their rule.
        inner = ((x[1:] + x[:-1]) / 2)[degree // 2:-(degree // 2)]
        knots = np.r_[[x[0]] * (degree + 1), inner, [x[-1]] * (degree + 1)]
    curve = create(service, "spline", {"degree": degree}, x=x, y=y)
    if degree == 0:
        points = {"points": np.r_[x, x[:-1] + 0.1].tolist()}
        ours = call(service, "POST", f"/v1/curves/{curve['id']}/points", points)["value"]
        assert ours == make_interp_spline(x, y, 0)(points["points"]).tolist()
    else:
        assert_agrees(service, curve, make_interp_spline(x, y, degree, knots))


@pytest.mark.parametrize("degree", [2, 3, 6])
def test_spline_on_given_knots(service, degree):
    x, y = data(30, (3,))
    averages = np.convolve(x[1:-1], np.ones(degree) / degree, "valid")
    knots = np.r_[[x[0] - 0.5] * (degree + 1), averages, [x[-1]] * (degree + 1)]
    curve = create(service, "spline", {"degree": degree, "knots": knots.tolist()}, x=x, y=y)
    assert_agrees(service, curve, make_interp_spline(x, y, degree, knots))


@pytest.mark.parametrize("degree", [1, 2, 3, 5, 6, 20, 64])
def test_b_spline_and_basis_with_repeated_knots(service, degree):
    knots, _ = data(100 + degree + 1)
    knots[71:74] = knots[70]
    _, coefficients = data(100)
    curve = create(service, "b-spline", {"degree": degree}, knots=knots, coefficients=coefficients)
    assert_agrees(service, curve, BSpline(knots, coefficients, degree))

    points = np.linspace(*curve["domain"], 50)
    for derivative in range(2):
        body = {"knots": knots.tolist(), "degree": degree, "derivative": derivative}
        ours = call(service, "POST", "/v1/basis", body | {"points": points.tolist()})["basis"]
        assert_close(ours[:-1], BSpline(knots, np.eye(100), degree)(points[:-1], derivative))


def test_b_spline_takes_what_splrep_returns(service):
    knots, coefficients, degree = splrep(*data(25), s=5)
    curve = create(service, "b-spline", {"degree": degree}, knots=knots, coefficients=coefficients)
    assert_agrees(service, curve, BSpline(knots, coefficients, degree))
