"""The domain that a mesh fills, and the interface that it starts with."""

import os
import struct
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _ipmm
from ._arrays import Indices, Numbers, check_shape, frozen, numbers, whole_numbers
from ._ipmm import Error
from ._stored import opened, sealed
from ._tables import to_toml

# They take a few gigabytes.
_MOST_SAMPLES = 1e8


def _checked(dimension: int) -> int:
    if dimension not in (2, 3):
        raise Error(f"the dimension is {dimension}, and must be 2 or 3")
    return dimension


def _dimension_of(name: str, point: ArrayLike) -> int:
    return _checked(len(numbers(name, point, (None,))))


def _sampled(
    function: Callable[[Numbers], ArrayLike], low: Numbers, high: Numbers, spacing: float
) -> Numbers:
    counts = np.ceil((high - low) / spacing) + 3
    if counts.prod() > _MOST_SAMPLES:
        raise Error(
            f"the level set would need {counts.prod():.1e} samples; choose a tighter box or a formula"
        )
    grid = np.stack(
        np.meshgrid(*map(np.linspace, low, high, counts.astype(int)), indexing="ij"), axis=-1
    )
    rows = grid.reshape(-1, len(low))
    return numbers("the result of the level set", function(rows), (len(rows),)).reshape(
        grid.shape[:-1]
    )


class Background:
    """The fixed vertices and the wall of a domain. The keywords are those of `[domain]`."""

    def __init__(self, **keys: Any) -> None:
        self._core = _ipmm.Background(to_toml({"domain": keys})[0])
        stray = keys.keys() - {"min", "max", "h", "file"}
        if stray:
            raise TypeError(f"`{min(stray)}` is not for the background; see MovingMesh")

    def __repr__(self) -> str:
        return f"<ipmm.Background in {self.dimension}D>"

    def __getstate__(self) -> bytes:
        return sealed(self.dimension, self._core.to_bytes())

    def __setstate__(self, state: bytes) -> None:
        self._core = _ipmm.Background.from_bytes(*opened(state))

    @staticmethod
    def box(min: ArrayLike, max: ArrayLike, h: float) -> "Background":
        """A box between two corners, with the mean edge length `h`."""
        return Background(min=min, max=max, h=h)

    @staticmethod
    def from_file(path: str | os.PathLike[str]) -> "Background":
        """A Gmsh mesh. Its physical groups tag the wall."""
        return Background(file=path)

    @property
    def dimension(self) -> int:
        """2 or 3."""
        return self._core.dimension()


class Shape:
    """Curves or surfaces, which the static methods make. `a | b` has the bodies of both."""

    def __init__(self, core: _ipmm.Shape, dimension: int, h: float | None) -> None:
        if not isinstance(core, _ipmm.Shape):
            raise TypeError("make a Shape with Shape.sphere, Shape.from_arrays or their like")
        self._core, self._dimension, self._h = core, dimension, h

    def __repr__(self) -> str:
        return f"<ipmm.Shape of {len(self.points)} points in {self._dimension}D>"

    def __getstate__(self) -> bytes:
        return sealed(self._dimension, struct.pack("<d", self._h or 0) + self._core.to_bytes())

    def __setstate__(self, state: bytes) -> None:
        self._dimension, contents = opened(state)
        self._core = _ipmm.Shape.from_bytes(self._dimension, contents[8:])
        self._h = struct.unpack_from("<d", contents)[0] or None

    def __or__(self, other: "Shape") -> "Shape":
        if not isinstance(other, Shape):
            return NotImplemented
        h = min((h for h in (self._h, other._h) if h is not None), default=None)
        return Shape(self._core.union(other._core), self._dimension, h)

    @staticmethod
    def from_keys(dimension: int, h: float, **keys: Any) -> "Shape":
        """Any body of a case file's `[interface]`, with edges of length `h`."""
        h = float(numbers("h", h, ()))
        text = to_toml({"interface": {"h": h, **keys}})[0]
        return Shape(_ipmm.Shape(_checked(dimension), text, None), dimension, h)

    @staticmethod
    def sphere(centre: ArrayLike, radius: float, h: float) -> "Shape":
        """A circle or a sphere."""
        dimension = _dimension_of("centre", centre)
        return Shape.from_keys(dimension, h, shape="sphere", centre=centre, radius=radius)

    @staticmethod
    def level_set(
        function: str | Callable[[Numbers], ArrayLike] | ArrayLike,
        min: ArrayLike,
        max: ArrayLike,
        h: float,
    ) -> "Shape":
        """Where a function is negative within a box.

        It is a formula in x, y and z, which keeps sharp edges; or its values on an even grid from `min` to
        `max`, which are interpolated by cubics; or a function of rows of points, which is sampled every h/2.
        """
        dimension = _dimension_of("min", min)
        if isinstance(function, str):
            return Shape.from_keys(dimension, h, level_set=function, min=min, max=max)
        low, high = numbers("min", min), numbers("max", max, (dimension,))
        if not ((low < high).all() and numbers("h", h, ()) > 0):
            raise Error("min must be less than max along each axis, and h positive")
        given = _sampled(function, low, high, h / 2) if callable(function) else function
        values = numbers("the level set", given, (None,) * dimension)
        if np.min(values.shape) < 4:
            raise Error(
                f"the level set has the shape {values.shape}, and needs 4 values along each axis"
            )
        text = to_toml({"interface": {"h": h, "level_set": "sampled", "min": low, "max": high}})[0]
        axes = list(zip(low.tolist(), high.tolist(), values.shape, strict=True))
        return Shape(_ipmm.Shape(dimension, text, (values.ravel(), axes)), dimension, h)

    @staticmethod
    def from_file(path: str | os.PathLike[str], h: float, dimension: int = 3) -> "Shape":
        """An STL, OBJ, OFF, PLY or Gmsh file, remeshed. In 2D also a table of a polygon's corners."""
        return Shape.from_keys(dimension, h, file=path)

    @staticmethod
    def from_arrays(points: ArrayLike, facets: ArrayLike, h: float | None = None) -> "Shape":
        """Segments or triangles by their points' indices, in any orientation. With `h`, remeshed."""
        return Shape._of_arrays(points, facets, h, is_open=False)

    @staticmethod
    def sheet(points: ArrayLike, facets: ArrayLike, h: float | None = None) -> "Shape":
        """An open curve or surface, such as a crack. With `h`, its longer edges are split."""
        return Shape._of_arrays(points, facets, h, is_open=True)

    @staticmethod
    def _of_arrays(points: ArrayLike, facets: ArrayLike, h: float | None, is_open: bool) -> "Shape":
        array = numbers("points", points, (None, None))
        dimension = _checked(array.shape[1])
        indices = whole_numbers("facets", facets, 0, len(array))
        check_shape("facets", indices, (None, dimension))
        flat = indices.astype(np.uint32).ravel()
        return Shape(
            _ipmm.Shape.of_arrays(dimension, array.ravel(), flat, h, is_open), dimension, h
        )

    @staticmethod
    def voronoi(points: ArrayLike, min: ArrayLike, max: ArrayLike, h: float) -> "Shape":
        """The Voronoi cells of points in a box, which must hold the domain. That of point k is phase k."""
        keys = {"shape": "voronoi", "points": points, "min": min, "max": max}
        return Shape.from_keys(_dimension_of("min", min), h, **keys)

    @staticmethod
    def layered(bodies: "Sequence[tuple[Shape, int]]") -> "Shape":
        """Bodies with their phases, which may touch and overlap. Later ones cover earlier ones."""
        if not (bodies and all(isinstance(shape, Shape) for shape, _ in bodies)):
            raise TypeError("give a list of one or more pairs of an ipmm.Shape and its phase")
        phases = whole_numbers("phases", [phase for _, phase in bodies], 0, 2**15).tolist()
        core = _ipmm.Shape.layered([(body[0]._core, own) for body, own in zip(bodies, phases)])
        h = min((shape._h for shape, _ in bodies if shape._h is not None), default=None)
        return Shape(core, bodies[0][0]._dimension, h)

    @property
    def points(self) -> Numbers:
        """The points."""
        return frozen(self._core.arrays()[0], self._dimension)

    @property
    def facets(self) -> Indices:
        """The segments or triangles, facing outwards."""
        return frozen(self._core.arrays()[1], self._dimension)
