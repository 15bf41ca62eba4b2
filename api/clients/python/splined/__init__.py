"""Client for splined: NumPy arrays in, NumPy arrays out. `splined.batch` adds Dask."""

from .client import Client, Curve, Surface
from .transport import Error, NotFound, ServiceError, Unavailable

__all__ = ["Client", "Curve", "Error", "NotFound", "ServiceError", "Surface", "Unavailable"]
