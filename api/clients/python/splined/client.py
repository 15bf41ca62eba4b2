"""Creating and evaluating surfaces and curves."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, TypeVar
from urllib.parse import quote, urlencode

import numpy as np
from numpy.typing import ArrayLike

from .transport import Array, NotFound, Request, Transport, read_json, read_npy

M = TypeVar("M", bound="Model")


def _plain(value: Any) -> Any:
    """What json can print: arrays as lists, NaN and masked values as null, None left out."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    if value is None or isinstance(value, str):
        return value
    array = np.asanyarray(value)
    if array.dtype.kind == "f" and np.isnan(array).any():
        array = np.ma.array(array, mask=np.isnan(array))  # type: ignore[no-untyped-call]
    return array.tolist()


def _query(parameters: Mapping[str, Any]) -> str:
    texts = {
        key: ",".join(map(str, value)) if isinstance(value, list) else value
        for key, value in _plain(parameters).items()
    }
    return urlencode({key: text for key, text in texts.items() if text is not None})


@dataclass
class Model:
    """A surface or curve in the service. `info` is its description, warnings included.

    One that this client created keeps its job, and posts it again to a replica that lacks it.
    """

    collection: ClassVar[str]

    transport: Transport = field(repr=False)
    info: dict[str, Any]
    job: bytes | None = field(default=None, repr=False)
    first_replica: int = field(default=0, repr=False)

    @property
    def id(self) -> str:
        return str(self.info["id"])

    def preferring(self: M, replica: int) -> M:
        """A copy that asks this replica first, counting round the client's URLs."""
        return replace(self, first_replica=replica)

    def delete(self) -> None:
        """Deletes it, with its names, from every replica."""
        self.job = None
        request = Request("DELETE", f"{self.collection}/{self.id}")
        for url in self.transport.urls:
            replica = replace(self.transport, urls=[url])
            # Behind a proxy each call deletes one copy.
            with suppress(NotFound):
                while True:
                    replica.fetch_json(request)

    def _evaluate(
        self, route: str, parameters: Mapping[str, Any], points: Array | None = None
    ) -> Array:
        path = f"{self.collection}/{self.id}/{route}?{_query({**parameters, 'format': 'npy'})}"
        request = Request("GET", path)
        if points is not None:
            request = Request("POST", path, points.tobytes(), "application/octet-stream")

        def attempt(url: str) -> Array:
            try:
                return self.transport.send(url, request, read_npy)
            except NotFound:
                if self.job is None:
                    raise
            self.transport.send(url, Request("POST", self.collection, self.job), read_json)
            return self.transport.send(url, request, read_npy)

        return self.transport.persist(attempt, self.first_replica)


class Surface(Model):
    """Keyword arguments of `points` and `grid` are the route's query parameters, such as
    outputs=["value", "dx"], outside="nearest" or fill=0. Several outputs add a last axis.
    """

    collection = "/v1/surfaces"

    def points(self, points: ArrayLike, **parameters: Any) -> Array:
        """Evaluates at points of shape (..., 2), giving shape (...), with NaN outside."""
        xy = np.asarray(points, "<f8")
        if xy.shape[-1:] != (2,):
            raise ValueError(f"Points need the shape (..., 2), not {xy.shape}.")
        results = self._evaluate("points", parameters, xy)
        return results.reshape(xy.shape[:-1] + results.shape[1:])

    def grid(self, nx: int | None = None, ny: int | None = None, **parameters: Any) -> Array:
        """Gives shape (ny, nx), y ascending. It also takes `bbox`, `registration` and `window`."""
        return self._evaluate("grid", {"nx": nx, "ny": ny, **parameters})


class Curve(Model):
    collection = "/v1/curves"

    def points(self, points: ArrayLike, **parameters: Any) -> Array:
        """Evaluates at parameters of any shape. Vectors or several outputs add a last axis."""
        t = np.asarray(points, "<f8")
        results = self._evaluate("points", parameters, t)
        return results.reshape(t.shape + results.shape[1:])


class Client:
    """Talks to one service or proxy, or to a list of replicas that stand in for each other.

    `timeout` is the longest silence, in seconds. A request that finds the service busy or
    unreachable, or whose reply is cut, is tried `retries` more times on each replica.
    """

    def __init__(
        self,
        urls: str | Sequence[str] = "http://localhost:8080",
        *,
        token: str | None = None,
        ca_file: str | None = None,
        timeout: float = 600,
        retries: int = 8,
    ) -> None:
        listed = (urls,) if isinstance(urls, str) else tuple(urls)
        self._transport = Transport(listed, token, ca_file, timeout, retries)

    def surface(
        self,
        vertices: ArrayLike,
        values: ArrayLike,
        *,
        method: str | None = None,
        name: str | None = None,
        triangles: ArrayLike | None = None,
        gradients: ArrayLike | None = None,
        hessians: ArrayLike | None = None,
        **options: Any,
    ) -> Surface:
        """Fits a surface to values (n) at vertices (n, 2). NaN is a missing value."""
        mesh = {"vertices": vertices, "triangles": triangles}
        data = {"values": values, "gradients": gradients, "hessians": hessians}
        job = {"method": method, "mesh": mesh, "data": data, "options": options}
        return self.create(Surface, job, name)

    def curve(
        self,
        x: ArrayLike | None,
        y: ArrayLike,
        *,
        method: str | None = None,
        name: str | None = None,
        **options: Any,
    ) -> Curve:
        """Fits a curve to values (n) or vectors (n, d). Without x, the parameter is length."""
        job = {"method": method, "data": {"x": x, "y": y}, "options": options}
        return self.create(Curve, job, name)

    def create(self, kind: type[M], job: Mapping[str, Any], name: str | None = None) -> M:
        """Posts any job of the HTTP API as a Surface or a Curve. It may hold arrays."""
        body = json.dumps(_plain(job), separators=(",", ":"), allow_nan=False).encode()
        request = Request("POST", kind.collection, body)
        if name is not None:
            request = Request("PUT", f"{kind.collection}/{quote(name, safe='')}", body)
        return kind(self._transport, self._transport.fetch_json(request), body)

    def find(self, kind: type[M], key: str) -> M:
        """The Surface or Curve with this id, or the one that has this name now."""
        request = Request("GET", f"{kind.collection}/{quote(key, safe='')}")
        return kind(self._transport, self._transport.fetch_json(request))
