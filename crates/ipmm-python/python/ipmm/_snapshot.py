"""A mesh at one moment, as arrays."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _ipmm
from ._arrays import Indices, Numbers, check_shape, frozen, numbers, whole_numbers
from ._stored import opened, sealed


class Snapshot:
    """The arrays of a mesh, which stay as they are when that moves on.

    A node is a point in one of the phases that meet there. A function that is linear in each cell and
    may jump at the interface has one value for each node. The first nodes are the points themselves.
    The two sides of an open sheet have nodes of their own too, but for its free edge.
    """

    def __init__(self, core: _ipmm.Compact, dimension: int) -> None:
        self._core, self._dimension = core, dimension

    def __getstate__(self) -> bytes:
        return sealed(self._dimension, self._core.to_bytes())

    def __setstate__(self, state: bytes) -> None:
        self._dimension, contents = opened(state)
        self._core = _ipmm.Compact.from_bytes(self._dimension, contents)

    @cached_property
    def points(self) -> Numbers:
        """The vertices."""
        return frozen(self._core.array("points"), self._dimension)

    @cached_property
    def cells(self) -> Indices:
        """The points of each triangle or tetrahedron, positively oriented."""
        return frozen(self._core.array("cells"), self._dimension + 1)

    @cached_property
    def phases(self) -> Indices:
        """Each cell's phase: 0 outside, and else that of its body or the number of bodies around it."""
        return frozen(self._core.array("phases"))

    @cached_property
    def volumes(self) -> Numbers:
        """Each cell's area or volume."""
        return frozen(self._core.array("volumes"))

    @cached_property
    def neighbors(self) -> Indices:
        """The cell opposite to each point of a cell, or -1 at the wall."""
        return frozen(self._core.array("neighbors"), self._dimension + 1)

    @cached_property
    def nodes(self) -> Indices:
        """Each node's point and phase."""
        return frozen(self._core.array("nodes"), 2)

    @cached_property
    def cell_nodes(self) -> Indices:
        """The nodes of each cell."""
        return frozen(self._core.array("cell_nodes"), self._dimension + 1)

    @cached_property
    def interface_points(self) -> Indices:
        """Which of the points each point of the interface is."""
        return frozen(self._core.array("interface_points"))

    @cached_property
    def interface_facets(self) -> Indices:
        """The facets of the interface by those, facing outwards."""
        return frozen(self._core.array("interface_facets"), self._dimension)

    @cached_property
    def wall_facets(self) -> Indices:
        """The boundary of the domain, facing outwards."""
        return frozen(self._core.array("wall_facets"), self._dimension)

    @cached_property
    def wall_tags(self) -> Indices:
        """The physical group of each of those; 0 in a box."""
        return frozen(self._core.array("wall_tags"))

    def locate(self, points: ArrayLike, phases: ArrayLike) -> tuple[Indices, Numbers]:
        """The cell of its phase that holds each point or is nearest, and barycentric coordinates."""
        cells, weights = self._core.locate(*self._places(points, phases))
        return cells, weights.reshape(-1, self._dimension + 1)

    def evaluate(self, values: ArrayLike, points: ArrayLike, phases: ArrayLike) -> Numbers:
        """A function with `values` at the nodes, at points that each have a phase.

        Beyond its phase it goes on linearly, so a function that is linear in each phase is exact.
        """
        array = numbers("values", values)
        check_shape("values", array, (len(self.nodes), *array.shape[1:]))
        flat = self._core.evaluate(array.ravel(), *self._places(points, phases))
        return flat.reshape(-1, *array.shape[1:])

    def _places(self, points: ArrayLike, phases: ArrayLike) -> tuple[Numbers, NDArray[np.uint16]]:
        array = numbers("points", points, (None, self._dimension))
        given = whole_numbers("phases", phases, 0, 2**16).astype(np.uint16)
        each = np.full(len(array), given) if given.ndim == 0 else given
        check_shape("phases", each, (len(array),))
        return array.ravel(), each
