"""A huge grid or point set as a Dask array whose chunks are evaluated by the replicas.

Chunks are dealt to the client's URLs in turn. One that meets a dead replica moves to the next.
"""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np

from .client import Surface
from .transport import Array

# Dask's own annotations are partial, which a strict checker would hold against every call.
dask: Any = import_module("dask")
da: Any = import_module("dask.array")
diagnostics: Any = import_module("dask.diagnostics")
distributed: Any = import_module("distributed")


def _shared(surface: Surface) -> Any:
    """The job may be large, so it goes into the graph once, not once for each chunk."""
    name = dask.base.tokenize(surface.id, repr(surface.transport), surface.job is None)
    return dask.delayed(surface, name=f"splined-surface-{name}", traverse=False)


def _grid_chunk(
    *, surface: Surface, parameters: Mapping[str, Any], block_info: Mapping[None, Any]
) -> Array:
    chunk = block_info[None]
    (top, bottom), (left, right) = chunk["array-location"][:2]
    number = np.ravel_multi_index(chunk["chunk-location"], chunk["num-chunks"])
    window = (left, top, right - left, bottom - top)
    return surface.preferring(int(number)).grid(window=window, **parameters)


def _points_chunk(
    xy: Array, *, surface: Surface, parameters: Mapping[str, Any], block_id: tuple[int, ...]
) -> Array:
    return surface.preferring(block_id[0]).points(xy, **parameters)


def grid(
    surface: Surface, nx: int, ny: int, *, chunks: Any = (2048, 2048), **parameters: Any
) -> Any:
    """What surface.grid(nx, ny, ...) gives, bit for bit, in chunks of (rows, columns)."""
    parameters = {"nx": nx, "ny": ny, **parameters}
    # Asking for one node also reports a wrong parameter now, and not from a worker.
    outputs = surface.grid(window=(0, 0, 1, 1), **parameters).shape[2:]
    layout = da.core.normalize_chunks(chunks, (ny, nx), dtype=float) + tuple((n,) for n in outputs)
    return da.map_blocks(
        _grid_chunk,
        surface=_shared(surface),
        parameters=parameters,
        chunks=layout,
        dtype=float,
        meta=np.empty((0,) * len(layout)),
    )


def points(surface: Surface, xy: Any, *, chunks: int = 1_000_000, **parameters: Any) -> Any:
    """What surface.points(xy, ...) gives, for a NumPy or Dask array of shape (n, 2).

    A Dask array keeps its own chunks of rows.
    """
    if np.ndim(xy) != 2 or np.shape(xy)[1] != 2:
        raise ValueError(f"Points need the shape (n, 2), not {np.shape(xy)}.")
    outputs = surface.points([0, 0], **parameters).shape
    rows = xy.rechunk({1: 2}) if isinstance(xy, da.Array) else da.from_array(xy, (chunks, 2))
    return rows.map_blocks(
        _points_chunk,
        surface=_shared(surface),
        parameters=parameters,
        chunks=(rows.chunks[0], *((n,) for n in outputs)),
        drop_axis=[] if outputs else [1],
        dtype=float,
        meta=np.empty((0,) * (1 + len(outputs))),
    )


def compute(collection: Any) -> Any:
    """Computes an array, or anything made from one, showing a progress bar.

    It runs on the current distributed.Client if there is one, and otherwise on local threads.
    """
    try:
        cluster = distributed.default_client()
    except ValueError:
        with diagnostics.ProgressBar():
            return collection.compute()
    future = cluster.compute(collection)
    distributed.progress(future, notebook=False)
    return future.result()
