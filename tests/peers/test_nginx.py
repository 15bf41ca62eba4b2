"""deploy/nginx/splined.conf under real nginx, with three replicas, all on loopback."""

import http.client
import json
import os
import re
import shutil
import socket
import ssl
import subprocess
import time
from contextlib import ExitStack, closing, contextmanager

import numpy as np
import pytest
import splined
from service import ROOT, Reply, Service

NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
NAMES = [f"site-{number}" for number in range(40)]
CORNERS = np.array([[0.0, 0], [1, 0], [0, 1], [1, 1]])
HUGE_GRID = "grid?nx=20000&ny=20000"

MAIN_CONFIGURATION = """
daemon off; master_process off; pid nginx.pid;
events {}
http {
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    types { text/csv csv; }
    include splined.conf;
}
"""


def plane(height):
    return {"mesh": {"vertices": CORNERS.tolist()}, "data": {"values": [height] * 4}}


class Proxy:
    def __init__(self, folder, replicas):
        self.folder, self.replicas = folder, replicas
        self.certificate = str(folder / "splined.pem")
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"https://127.0.0.1:{self.port}"

    def configure(self):
        subprocess.run(
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj "
            "/CN=test -addext subjectAltName=IP:127.0.0.1 -keyout splined.key -out splined.pem",
            shell=True, cwd=self.folder, check=True, capture_output=True,
        )
        ports = enumerate((replica.port for replica in self.replicas), 1)
        changes = {f"10.0.0.{number}:8080": f"127.0.0.1:{port}" for number, port in ports}
        changes |= {"listen 443": f"listen 127.0.0.1:{self.port}"}
        changes |= {"/etc/ssl/certs/": "", "/etc/ssl/private/": ""}
        text = (ROOT / "deploy/nginx/splined.conf").read_text()
        for old, new in changes.items():
            assert text.count(old) == 1
            text = text.replace(old, new)
        addresses = re.findall(r"^ *(?:server|listen) ([^ {]+):", text, re.MULTILINE)
        assert addresses == ["127.0.0.1"] * len(re.findall(r"(?m)^ +(?:server|listen) ", text))
        (self.folder / "splined.conf").write_text(text)
        (self.folder / "nginx.conf").write_text(MAIN_CONFIGURATION)

    @contextmanager
    def running(self):
        self.configure()
        command = [NGINX, "-p", self.folder, "-c", "nginx.conf", "-e", "error.log"]
        with subprocess.Popen(["setpriv", "--pdeathsig", "KILL", *command]) as process:
            try:
                while not (self.folder / "nginx.pid").exists():
                    assert process.poll() is None, (self.folder / "error.log").read_text()
                    time.sleep(0.01)
                yield self
            finally:
                process.terminate()

    def connect(self):
        context = ssl.create_default_context(cafile=self.certificate)
        return closing(http.client.HTTPSConnection("127.0.0.1", self.port, context=context))

    def request(self, method, path, body=None, headers=None):
        with self.connect() as connection:
            body = json.dumps(body) if isinstance(body, dict) else body
            connection.request(method, path, body, headers or {})
            reply = connection.getresponse()
            return Reply(reply.status, reply.headers, reply.read())

    def client(self):
        return splined.Client(self.url, ca_file=self.certificate, retries=1)

    def holders(self, key):
        return [r for r in self.replicas if r.request("GET", f"/v1/surfaces/{key}").status == 200]

    def height(self, key):
        reply = self.request("GET", f"/v1/surfaces/{key}/points?x=0.5&y=0.5")
        assert reply.status == 200, reply.body
        return round(reply.json()["value"][0])


@pytest.fixture
def proxy(tmp_path):
    with ExitStack() as stack:
        replicas = [stack.enter_context(Service()) for _ in range(3)]
        yield stack.enter_context(Proxy(tmp_path, replicas).running())


def assert_problem(reply, status, code):
    assert reply.headers["Content-Type"] == "application/problem+json"
    assert (reply.status, reply.json()["status"], reply.json()["code"]) == (status, status, code)


def test_names_spread_and_only_a_dead_replicas_names_move(proxy):
    for height, name in enumerate(NAMES):
        assert proxy.request("PUT", f"/v1/surfaces/{name}", plane(height)).status == 201
    owners = {name: proxy.holders(name) for name in NAMES}
    assert {tuple(holders) for holders in owners.values()} == {(r,) for r in proxy.replicas}

    dead = proxy.replicas[0]
    dead.kill()
    for height, name in enumerate(NAMES):
        lost = owners[name] == [dead]
        if lost:
            assert_problem(proxy.request("GET", f"/v1/surfaces/{name}"), 404, "not_found")
        again = proxy.request("PUT", f"/v1/surfaces/{name}", plane(height))
        assert again.status == (201 if lost else 200)
        assert proxy.height(name) == height

    dead.restart("--port", dead.port)
    for height, name in enumerate(NAMES):
        moved = proxy.request("PUT", f"/v1/surfaces/{name}", plane(100 + height)).json()
        assert proxy.holders(moved["id"]) == owners[name]
        assert proxy.height(name) == 100 + height


def test_an_id_is_found_on_any_replica_even_by_a_large_post(proxy):
    points = np.full((300_000, 2), 0.5).tobytes()
    for height in range(9):
        surface = proxy.replicas[height % 3].request("POST", "/v1/surfaces", plane(height)).json()
        assert proxy.height(surface["id"]) == height
        path = f"/v1/surfaces/{surface['id']}/points?format=f64"
        reply = proxy.request("POST", path, points, {"Content-Type": "application/octet-stream"})
        np.testing.assert_allclose(np.frombuffer(reply.body), np.full(300_000, height), atol=1e-12)
    assert_problem(proxy.request("GET", f"/v1/surfaces/{'0' * 32}"), 404, "not_found")


def test_a_temporary_id_is_found_on_whichever_replica_built_it(proxy):
    for height in range(9):
        surface = proxy.request("POST", "/v1/temporary/surfaces", plane(height)).json()
        assert proxy.height(surface["id"]) == height
        line = {"data": {"x": [0, 1], "y": [0, height]}}
        curve = proxy.request("POST", "/v1/temporary/curves", line).headers["Location"]
        assert proxy.request("GET", f"{curve}/points?x=1").json()["value"] == [height]


def test_delete_says_404_only_when_no_replica_can_have_a_copy(proxy):
    for replica in proxy.replicas:
        surface = replica.request("POST", "/v1/surfaces", plane(1)).json()["id"]
    dead = proxy.replicas[1]
    dead.kill()
    assert [proxy.request("DELETE", f"/v1/surfaces/{surface}").status for _ in "12"] == [204, 204]
    for key in [surface, *NAMES]:  # so that the dead replica comes at every place in the order
        reply = proxy.request("DELETE", f"/v1/surfaces/{key}")
        assert_problem(reply, 503, "replica_unreachable")
        assert reply.headers["Retry-After"] == "1"
    dead.restart("--port", dead.port)
    proxy.client().find(splined.Surface, surface).delete()
    assert proxy.holders(surface) == []
    assert_problem(proxy.request("DELETE", "/v1/surfaces/site.csv"), 404, "not_found")


def test_the_client_carries_on_until_the_last_replica_dies(proxy):
    surface = proxy.client().surface(CORNERS, CORNERS[:, 0])
    while proxy.replicas:
        assert surface.points([0.25, 0.5]) == pytest.approx(0.25)
        [holder] = proxy.holders(surface.id)
        holder.kill()
        proxy.replicas.remove(holder)
    assert_problem(proxy.request("GET", "/v1/methods"), 503, "replica_unreachable")
    with pytest.raises(splined.Unavailable):
        surface.points([0.25, 0.5])


@pytest.mark.parametrize("format", ["f64", "csv"])  # with a length, and in chunks
@pytest.mark.parametrize("protocol", ["--http1.1", "--http2"])
def test_a_stream_is_not_buffered_and_a_cut_is_a_failure(proxy, format, protocol):
    proxy.request("PUT", "/v1/surfaces/site", plane(1))
    [holder] = proxy.holders("site")
    url = f"{proxy.url}/v1/surfaces/site/{HUGE_GRID}&format={format}"
    command = ["curl", "-sf", "--noproxy", "*", "--cacert", proxy.certificate, protocol, url]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as curl:
        assert len(curl.stdout.read(1 << 20)) == 1 << 20
        time.sleep(0.5)  # a proxy that buffered would now take in hundreds of megabytes
        holder.kill()
        assert len(curl.stdout.read()) < 64 << 20
    assert curl.returncode in (18, 92)  # a partial file; an HTTP/2 stream that was reset


def test_the_playgrounds_origin_passes_and_a_foreign_one_does_not(proxy):
    assert proxy.request("POST", "/v1/surfaces", plane(1), {"Origin": proxy.url}).status == 201
    foreign = proxy.request("POST", "/v1/surfaces", plane(1), {"Origin": "https://example.com"})
    assert_problem(foreign, 403, "origin_not_allowed")


def test_what_the_proxy_cannot_answer_truly_is_refused(proxy):
    for path in ("/v1/surfaces?limit=5", "/v1/curves", "/metrics"):
        assert_problem(proxy.request("GET", path), 501, "per_replica")
    too_large = proxy.request("POST", "/v1/surfaces", None, {"Content-Length": str(3 << 30)})
    assert_problem(too_large, 413, "body_too_large")
    with proxy.connect() as connection:
        connection.connect()
        connection.sock.sendall(b"GET /healthz HTTP/1.0\r\n\r\n")
        assert connection.sock.recv(12) == b"HTTP/1.1 505"
