"""Timing, and the rows of the benchmark's tables."""

import http.client
import socket
import time
from dataclasses import dataclass


@dataclass
class Row:
    """Our time beside a peer's, in seconds. `must` and `aim` are ratios of the peer's to ours."""

    work: str
    peer: str
    peer_seconds: float
    seconds: float
    must: float
    aim: float | None = None

    @property
    def ratio(self):
        return self.peer_seconds / self.seconds


def best_of(repeats, work):
    """The least time that work() takes, and its last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def best_with_cleanup(repeats, work, cleanup):
    """The least time that work() takes; cleanup(result) runs after each, untimed."""
    times = []
    for _ in range(repeats):
        seconds, result = best_of(1, work)
        times.append(seconds)
        cleanup(result)
    return min(times)


def duration(seconds):
    for unit, size in ("s", 1), ("ms", 1e-3), ("µs", 1e-6):
        if seconds >= size or unit == "µs":
            return f"{seconds / size:.3g} {unit}".replace("1e+03", "1000")


class Report:
    """Prints Markdown tables as their rows arrive, and remembers the missed targets."""

    def __init__(self):
        self.misses = 0

    def table(self, title, *headings):
        print(f"\n### {title}\n")
        self.row(*headings)
        print("|" + "---|" * len(headings), flush=True)

    def row(self, *cells):
        print("| " + " | ".join(cells) + " |", flush=True)

    def judge(self, text, met):
        self.misses += not met
        return text if met else f"{text} **missed**"


class Client:
    """A keep-alive connection that reads each reply into one buffer, as a C client would."""

    def __init__(self, port, capacity=128 << 20):
        self.connection = http.client.HTTPConnection("127.0.0.1", port)
        self.buffer = memoryview(bytearray(capacity))

    def send(self, method, path, body=None, content_type=None):
        """Returns the reply with its body unread."""
        if self.connection.sock is not None and not self._still_open():
            self.connection.close()
        headers = {"Content-Type": content_type} if content_type else {}
        self.connection.request(method, path, body, headers)
        reply = self.connection.getresponse()
        if reply.status >= 300:
            raise RuntimeError(f"{method} {path}: {reply.status} {reply.read().decode()}")
        return reply

    def call(self, method, path, body=None, content_type=None):
        """Returns a view of the whole body, valid until the next call."""
        reply = self.send(method, path, body, content_type)
        size = 0
        while count := reply.readinto(self.buffer[size:]):
            size += count
        if size == len(self.buffer):
            raise RuntimeError(f"The reply to {path} does not fit the client's buffer.")
        return self.buffer[:size]

    def _still_open(self):
        try:
            return self.connection.sock.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT) != b""
        except BlockingIOError:
            return True
        except ConnectionError:
            return False
