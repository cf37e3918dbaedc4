"""A Delaunay triangulation that can be edited."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _ipmm
from ._arrays import Indices, Numbers, frozen, numbers, whole_numbers
from ._ipmm import Error
from ._stored import opened, sealed


class Delaunay:
    """The Delaunay triangulation of points in 2 to 6 dimensions, by exact predicates.

    It reads like `scipy.spatial.Delaunay`. Of equal points, the simplices use the first. Points that
    do not span the space have no simplices. An edit that fails or is interrupted changes nothing.
    """

    def __init__(self, points: ArrayLike) -> None:
        array = numbers("points", points, (None, None))
        self._count, self._ndim = len(array), int(array.shape[1])
        self._core = _ipmm.Delaunay(array.ravel(), self._ndim)
        self._arrays: dict[str, NDArray[Any]] = {}

    def __repr__(self) -> str:
        return f"<ipmm.Delaunay of {self._count} points in {self._ndim}D>"

    def __getstate__(self) -> bytes:
        return sealed(self._ndim, self._core.to_bytes())

    def __setstate__(self, state: bytes) -> None:
        self._ndim, contents = opened(state)
        self._core, self._arrays = _ipmm.Delaunay.from_bytes(self._ndim, contents), {}
        self._count = len(self.points)

    def _array(self, name: str, width: int) -> NDArray[Any]:
        if name not in self._arrays:
            self._arrays[name] = frozen(self._core.array(name), width)
        return self._arrays[name]

    @property
    def ndim(self) -> int:
        """The dimension."""
        return self._ndim

    @property
    def points(self) -> Numbers:
        """The points, with the shape (n, ndim)."""
        return self._array("points", self._ndim)

    @property
    def simplices(self) -> Indices:
        """The ndim + 1 points of each simplex, positively oriented."""
        return self._array("simplices", self._ndim + 1)

    @property
    def neighbors(self) -> Indices:
        """The simplex opposite to each of those points, or -1 at the hull."""
        return self._array("neighbors", self._ndim + 1)

    def find_simplex(self, xi: ArrayLike) -> Indices:
        """A simplex that holds each point, or -1. The last axis of `xi` has the coordinates.

        As in SciPy, a point that misses the hull by rounding is found, and NaN is in no simplex.
        """
        array = numbers("xi", xi, finite=False)
        if array.shape[-1:] != (self._ndim,):
            raise Error(f"xi must have the shape (..., {self._ndim}), but has {array.shape}")
        return self._core.find(array.ravel()).reshape(array.shape[:-1])

    def insert(self, points: ArrayLike) -> Indices:
        """Append one point or several, and give their indices."""
        array = self._rows(points, None)
        indices = np.arange(self._count, self._count + len(array), dtype=np.int32)
        self._edit(indices, array.ravel(), len(array))
        return indices

    def remove(self, indices: ArrayLike) -> None:
        """Remove points. Those after them move up, as with `numpy.delete`."""
        rows = self._indices(indices)
        self._edit(rows, None, -len(rows))

    def move(self, indices: ArrayLike, points: ArrayLike) -> None:
        """Move points, all at once and any distance. Short moves inside the hull are quickest."""
        rows = self._indices(indices)
        self._edit(rows, self._rows(points, len(rows)).ravel(), 0)

    def _rows(self, points: ArrayLike, count: int | None) -> Numbers:
        array = numbers("points", points)
        return numbers(
            "points", [array] if array.shape == (self._ndim,) else array, (count, self._ndim)
        )

    def _indices(self, indices: ArrayLike) -> NDArray[np.int64]:
        rows = whole_numbers("indices", indices, -self._count, self._count).ravel()
        rows[rows < 0] += self._count
        if len(np.unique(rows)) < len(rows):
            raise Error("indices has a point more than once")
        return rows

    def _edit(self, rows: NDArray[Any], points: Numbers | None, growth: int) -> None:
        self._arrays = {}
        self._core.edit(rows.astype(np.uintp), points)
        self._count += growth
