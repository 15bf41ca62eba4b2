"""The Python client, against the real service and against replies that go wrong."""

import io
import pickle
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
import splined
from service import ROOT, Service

SITES = np.vstack([[[0, 0], [1, 0], [0, 1], [1, 1]], np.random.default_rng(1).random((200, 2))])


def quadratic(x, y):
    return x * x + 3 * x * y


def fit(client, **arguments):
    x, y = SITES.T
    gradients = np.column_stack([2 * x + 3 * y, 3 * x])
    return client.surface(SITES, quadratic(x, y), gradients=gradients, **arguments)


@pytest.fixture
def service():
    with Service() as running:
        yield running


@pytest.fixture
def client(service):
    return splined.Client(service.url, retries=1)


def test_points_and_grids_keep_their_shapes(client):
    surface = fit(client, method="powell-sabin")
    assert surface.info["vertices"] == len(SITES)
    x, y = np.meshgrid(np.linspace(0.1, 1e-3 + 0.9, 7), np.linspace(0.2, 0.8, 5))
    expected = np.stack([quadratic(x, y), 3 * x], axis=-1)
    bbox = np.array([0.1, 0.2, 1e-3 + 0.9, 0.8])
    xy = np.stack([x, y], axis=-1)
    np.testing.assert_allclose(surface.grid(7, 5, bbox=bbox), expected[..., 0])
    np.testing.assert_allclose(surface.grid(7, 5, bbox=bbox, outputs=["value", "dy"]), expected)
    np.testing.assert_allclose(surface.points(xy, outputs="value,dy"), expected)
    np.testing.assert_allclose(surface.points(np.asfortranarray(xy)), expected[..., 0])
    assert surface.points([0.5, 0.25]) == pytest.approx(0.625)
    assert surface.points(np.empty((0, 2))).shape == (0,)
    assert np.isnan(surface.points([2, 2]))
    assert surface.points([2, 2], fill=1e300) == 1e300
    with pytest.raises(ValueError):
        surface.points(np.zeros((2, 3)))


def test_missing_values_and_options_reach_the_service(client):
    corners = [[0, 0], [1, 0], [0, 1], [0.2, 0.2], [0, 0]]
    masked = np.ma.array([0, 1, 2, 99, -1], mask=[0, 0, 0, 1, 0])
    surfaces = [
        client.surface(corners, values, method="linear", duplicates="max", bounds=(-1, None))
        for values in (masked, [0, 1, 2, np.nan, -1], np.float32([0, 1, 2, np.nan, -1]))
    ]
    assert len({surface.id for surface in surfaces}) == 1
    assert surfaces[0].points([0.2, 0.2]) == pytest.approx(0.6)


def test_curves(client):
    t = np.array([0.0, 1, 2, 4])
    cubic = client.curve(t, np.column_stack([t**3, t]), name="cubic")
    np.testing.assert_allclose(cubic.points([3, 0.5]), [[27, 3], [0.125, 0.5]])
    assert client.find(splined.Curve, "cubic").id == cubic.id
    bezier = client.create(splined.Curve, {"method": "bezier", "data": {"control_points": t}})
    assert bezier.points(0.5) == pytest.approx(13 / 8)


def test_a_refusal_names_its_cause_and_survives_pickling(client):
    with pytest.raises(splined.ServiceError, match="cubist") as refusal:
        fit(client, method="cubist")
    error = pickle.loads(pickle.dumps(refusal.value))
    assert (error.status, error.problem["pointer"]) == (422, "/method")


def test_a_lost_job_is_posted_again_but_a_deleted_one_is_not(service, client):
    surface = fit(client, name="site")
    found = client.find(splined.Surface, "site")
    assert service.request("DELETE", "/v1/surfaces/site").status == 204
    with pytest.raises(splined.NotFound):
        found.points([0.5, 0.25])
    assert surface.points([0.5, 0.25]) == pytest.approx(0.625)
    surface.delete()
    with pytest.raises(splined.NotFound):
        surface.points([0.5, 0.25])


def test_replicas_stand_in_for_each_other(service):
    with Service() as other:
        client = splined.Client([service.url, other.url], retries=1)
        surface = fit(client)
        assert surface.preferring(1).points([0.5, 0.25]) == pytest.approx(0.625)
        surface.delete()
        for replica in (service, other):
            assert replica.request("GET", "/v1/surfaces").json()["surfaces"] == []
        surface = fit(client)
        service.kill()
        assert surface.points([0.5, 0.25]) == pytest.approx(0.625)
    with pytest.raises(splined.Unavailable):
        surface.points([0.5, 0.25])


def test_tokens_and_early_refusals(tmp_path):
    token = "0123456789abcdef" * 2
    (tmp_path / "tokens").write_text(f"read-write {token}\n")
    with Service("--token-file", tmp_path / "tokens", "--max-body", "1M") as service:
        with pytest.raises(splined.ServiceError, match="401"):
            fit(splined.Client(service.url))
        surface = fit(splined.Client(service.url, token=token))
        assert token not in repr(surface) + repr(surface.transport)
        with pytest.raises(splined.ServiceError, match="413"):
            surface.points(np.zeros((2_000_000, 2)))


def test_the_documented_example_runs(service):
    page = (ROOT / "docs/deployment.md").read_text()
    example = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    names = {}
    exec(example.replace("http://localhost:8080", service.url), names)
    assert names["heights"].shape == (300, 400)


@contextmanager
def scripted(replies):
    """A server on loopback that sends these bytes, one for each request, and then hangs up."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.wfile.write(replies.pop(0))

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


OK = b"HTTP/1.1 200 OK\r\n"
FOUND = OK + b'Content-Length: 10\r\n\r\n{"id":"a"}'
GRID = npy(np.ones((4, 4)))


def test_a_503_is_tried_again_after_the_time_it_asks_for(monkeypatch):
    pauses = []
    monkeypatch.setattr("splined.transport.time.sleep", pauses.append)
    busy = b"HTTP/1.1 503 Busy\r\nRetry-After: 7\r\nContent-Length: 0\r\n\r\n"
    with scripted([busy, busy, FOUND]) as url:
        assert splined.Client(url).find(splined.Surface, "a").id == "a"
    assert len(pauses) == 2 and min(pauses) >= 7


@pytest.mark.parametrize(
    "cut",
    [
        OK + b"Content-Length: %d\r\n\r\n" % len(GRID) + GRID[:-8],
        OK + b"Transfer-Encoding: chunked\r\n\r\n%x\r\n" % len(GRID) + GRID + b"\r\n",
        OK + b"\r\n" + GRID[:-8],
        OK + b"\r\n" + GRID[:20],
        OK + b"\r\n",
        b"",
    ],
)
def test_a_cut_reply_is_never_taken_for_success(cut):
    with scripted([FOUND, cut, cut, cut, OK + b"\r\n" + GRID]) as url:
        surface = splined.Client(url, retries=1).find(splined.Surface, "a")
        with pytest.raises(splined.Unavailable):
            surface.grid()
        assert surface.grid().sum() == 16
