"""Runs the real binary ($SPLINED_BINARY, else build/splined) for tests and benchmarks."""

import http.client
import json
import os
import select
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WAIT_SECONDS = 120


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    def json(self):
        return json.loads(self.body)


class Service:
    """A running service on a free port and a temporary database.

        with Service("--threads", 1) as service:
            service.request("GET", "/healthz").status

    It has `url`, `port`, `pid`, `directory` and `database`, and dies with the thread that
    started it. A later flag wins, so "--port" and "--db" may be given too.
    """

    def __init__(self, *flags, binary=None):
        self.binary = binary or os.environ.get("SPLINED_BINARY") or ROOT / "build/splined"
        self.flags = flags
        self._temporary = tempfile.TemporaryDirectory(prefix="splined-test-")
        self.directory = Path(self._temporary.name)
        self.database = self.directory / "splined.db"
        self._process = None
        self.restart()

    def restart(self, *flags):
        """Starts again on the same database and a new port; flags replace the earlier ones."""
        self.terminate()
        self.flags = flags or self.flags
        command = ["setpriv", "--pdeathsig", "KILL", self.binary]
        command += ["--port", 0, "--db", self.database, *self.flags]
        with open(self.directory / "log", "ab") as log:
            self._process = subprocess.Popen(
                [str(word) for word in command], stdout=subprocess.PIPE, stderr=log, text=True
            )
        with self._process.stdout as output:
            line = output.readline() if select.select([output], [], [], WAIT_SECONDS)[0] else ""
        if not line.startswith("splined listening on "):
            self.kill()
            raise RuntimeError(f"The service did not start:\n{self.log()}")
        self.pid = self._process.pid
        self.url = line.split()[-1]
        self.port = int(self.url.rpartition(":")[2])

    def kill(self):
        """SIGKILL. The files stay, for `restart`."""
        self._process.kill()
        self._process.wait()
        self._process = None

    def terminate(self):
        """SIGTERM. The files stay. Raises unless it exits with 0, as after a sanitizer's report."""
        process, self._process = self._process, None
        if process:
            process.terminate()
            if process.wait(WAIT_SECONDS) != 0:
                raise RuntimeError(f"Exit status {process.returncode}:\n{self.log()[-8000:]}")

    def stop(self):
        """Terminates the service and removes its files."""
        with self._temporary:
            self.terminate()

    def log(self):
        return (self.directory / "log").read_text(errors="replace")

    def request(self, method, path, body=None, headers=None):
        """Sends bytes, text, or a dict as JSON, and returns the reply whatever its status."""
        if isinstance(body, dict):
            body = json.dumps(body)
        if isinstance(body, str):
            body = body.encode()
        address = self.url.removeprefix("http://")
        connection = http.client.HTTPConnection(address, timeout=WAIT_SECONDS)
        try:
            connection.request(method, path, body, headers or {})
            reply = connection.getresponse()
            return Reply(reply.status, reply.headers, reply.read())
        finally:
            connection.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
