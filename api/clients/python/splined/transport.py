"""HTTP requests, their errors, and trying again on the same replica or another."""

import http.client
import json
import random
import ssl
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar
from urllib.parse import urlsplit

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
Array = NDArray[np.float64]

CONNECT_SECONDS = 10
FIRST_PAUSE_SECONDS = 0.05
LONGEST_PAUSE_SECONDS = 30
PASSING_STATUSES = (502, 503, 504)


class Error(Exception):
    """The base of this package's errors."""


class ServiceError(Error):
    """A refusal. `problem` is the whole reply, with `pointer` or `line` where one applies."""

    def __init__(self, status: int, problem: dict[str, Any], retry_after: float = 0) -> None:
        super().__init__(status, problem, retry_after)
        self.status = status
        self.problem = problem
        self.retry_after = retry_after
        self.code = str(problem.get("code", ""))

    def __str__(self) -> str:
        return f"{self.status} {self.code}: {self.problem.get('detail', '')}"


class NotFound(ServiceError):
    """No replica has the surface or curve."""


class Unavailable(Error):
    """Every try found the replicas busy or unreachable, or had its reply cut short."""


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    body: bytes | None = field(default=None, repr=False)
    content_type: str = "application/json"


def read_json(reply: http.client.HTTPResponse) -> dict[str, Any]:
    body = reply.read()
    try:
        return {} if reply.status == 204 else dict(json.loads(body))
    except ValueError as error:
        raise http.client.HTTPException(f"the reply is not whole JSON: {error}") from error


def read_npy(reply: http.client.HTTPResponse) -> Array:
    """The header gives the size, so a cut shows even where a proxy hides it."""
    try:
        np.lib.format.read_magic(reply)  # type: ignore[no-untyped-call]
        shape, _, dtype = np.lib.format.read_array_header_1_0(  # type: ignore[no-untyped-call]
            reply
        )
    except ValueError as error:
        raise http.client.HTTPException(f"the reply has no whole npy header: {error}") from error
    array: Array = np.empty(shape, dtype)
    missing = array.reshape(-1).view(np.uint8).data
    while missing and (count := reply.readinto(missing)):
        missing = missing[count:]
    if missing or reply.read():
        raise http.client.HTTPException("the reply was cut short, or is not the size it states")
    return array


def _refusal(reply: http.client.HTTPResponse) -> ServiceError:
    body = reply.read()
    problem = {"detail": reply.reason}
    if reply.getheader("Content-Type", "").startswith("application/problem+json"):
        problem = json.loads(body)
    delay = reply.getheader("Retry-After", "")
    kind = NotFound if reply.status == 404 else ServiceError
    return kind(reply.status, problem, int(delay) if delay.isdecimal() else 0)


@dataclass(frozen=True)
class Transport:
    """Holds no connection, so threads may share it and it can be pickled."""

    urls: Sequence[str]
    token: str | None = field(repr=False)
    ca_file: str | None
    timeout: float
    retries: int

    def __post_init__(self) -> None:
        parts = [urlsplit(url) for url in self.urls]
        if not parts or not all(p.scheme in ("http", "https") and p.hostname for p in parts):
            raise ValueError(f"Give one or more URLs such as http://localhost:8080: {self.urls}")

    def send(self, url: str, request: Request, read: Callable[[http.client.HTTPResponse], T]) -> T:
        """One try at one replica."""
        headers = {"Content-Type": request.content_type} if request.body is not None else {}
        if self.token:
            headers["Authorization"] = f"Bearer {self.token}"
        with closing(self._connect(url)) as connection:
            path = urlsplit(url).path.rstrip("/") + request.path
            # A refusal may come before the whole body has been sent.
            with suppress(BrokenPipeError, ConnectionResetError):
                connection.request(request.method, path, request.body, headers)
            with connection.getresponse() as reply:
                if reply.status >= 300:
                    raise _refusal(reply)
                return read(reply)

    def persist(self, attempt: Callable[[str], T], first: int = 0) -> T:
        """Tries each replica in turn from `first`, in up to `retries` more rounds."""
        urls = [self.urls[(first + i) % len(self.urls)] for i in range(len(self.urls))]
        for round_number in range(max(self.retries, 0) + 1):
            failures: list[Exception] = []
            for url in urls:
                try:
                    return attempt(url)
                except ssl.SSLCertVerificationError:
                    raise
                except ServiceError as error:
                    if error.status != 404 and error.status not in PASSING_STATUSES:
                        raise
                    failures.append(error)
                except (OSError, http.client.HTTPException) as error:
                    failures.append(error)
            passing = [failure for failure in failures if not isinstance(failure, NotFound)]
            if not passing:
                raise failures[0]
            if round_number < self.retries:
                time.sleep(_pause(round_number, passing))
        raise Unavailable(f"No answer from {', '.join(urls)}: {passing[-1]}") from passing[-1]

    def fetch_json(self, request: Request) -> dict[str, Any]:
        return self.persist(lambda url: self.send(url, request, read_json))

    def _connect(self, url: str) -> http.client.HTTPConnection:
        parts = urlsplit(url)
        timeout = min(CONNECT_SECONDS, self.timeout)
        connection = http.client.HTTPConnection(parts.netloc, timeout=timeout)
        if parts.scheme == "https":
            context = ssl.create_default_context(cafile=self.ca_file)
            connection = http.client.HTTPSConnection(parts.netloc, timeout=timeout, context=context)
        connection.connect()
        connection.sock.settimeout(self.timeout)
        return connection


def _pause(round_number: int, failures: Sequence[Exception]) -> float:
    asked = max((f.retry_after for f in failures if isinstance(f, ServiceError)), default=0)
    backoff = min(FIRST_PAUSE_SECONDS * 2.0 ** min(round_number, 30), LONGEST_PAUSE_SECONDS)
    # The random part keeps many clients from returning at once.
    return max(asked, backoff) * random.uniform(1, 1.25)
