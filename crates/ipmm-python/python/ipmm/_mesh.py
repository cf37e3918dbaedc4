"""A moving mesh under a solver of one's own."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _ipmm
from ._arrays import Indices, Numbers, check_shape, frozen, numbers, whole_numbers
from ._geometry import Background, Shape
from ._ipmm import Error
from ._snapshot import Snapshot
from ._stored import opened, sealed

if TYPE_CHECKING:
    import meshio

Kind = Literal["content", "value", "vertex", "interface"]


class _Event(NamedTuple):
    kind: str
    time: float
    place: list[float]
    before: list[int]
    after: list[int]


class Event(_Event):
    """A change of topology, such as "merge", "pinch_off", "swap" or "vanish", with the bodies' ids.

    Beside the tuple's five items it has the `phases` that vanish or take part, and the `content` of
    a phase that is gone: the integral of each component of the fields on cells, in their order.
    """

    phases: Sequence[int] = ()
    content: Sequence[float] = ()


class Quality(NamedTuple):
    """The least angle so far, in degrees, and the most cells below `min_angle` at one time."""

    least_angle: float
    exempt_cells: int
    missed_cells: int


class _State:
    """The compiled mesh, and what has been read from it since its last change."""

    def __init__(self, core: _ipmm.Mesh) -> None:
        self.core, self.dimension = core, core.dimension()
        self.forget()

    def forget(self) -> None:
        self.of_interface: dict[str, NDArray[Any]] = {}
        self._snapshot: Snapshot | None = None

    def snapshot(self) -> Snapshot:
        self._snapshot = self._snapshot or Snapshot(self.core.compact(), self.dimension)
        return self._snapshot


class Interface:
    """The interface as it is now. Each step numbers its points and facets anew."""

    def __init__(self, state: _State) -> None:
        self._state = state

    def _array(self, name: str) -> NDArray[Any]:
        if name not in self._state.of_interface:
            self._state.of_interface[name] = frozen(self._state.core.interface(name))
        return self._state.of_interface[name]

    @property
    def points(self) -> Numbers:
        """The positions."""
        return self._array("points").reshape(-1, self._state.dimension)

    @property
    def facets(self) -> Indices:
        """The segments or triangles by those points, facing outwards."""
        return self._array("facets").reshape(-1, self._state.dimension)

    @property
    def sides(self) -> Indices:
        """The inner and the outer phase of each facet."""
        return self._array("sides").reshape(-1, 2)

    @property
    def area_normals(self) -> Numbers:
        """Each facet's outward normal, as long as its length or area."""
        return self._array("area_normals").reshape(-1, self._state.dimension)

    @property
    def normals(self) -> Numbers:
        """The outward unit normal at each point."""
        return self._array("normals_and_curvature")[: self.points.size].reshape(self.points.shape)

    @property
    def curvature(self) -> Numbers:
        """The sum of the principal curvatures at each point, positive on a drop."""
        return self._array("normals_and_curvature")[self.points.size :]

    @property
    def vertices(self) -> Indices:
        """Which of the mesh's points each point is."""
        return self._state.snapshot().interface_points

    @property
    def bodies(self) -> Indices:
        """The id of the connected piece that each point is on. It lasts until an event."""
        return self._array("bodies")

    @property
    def on_wall(self) -> NDArray[np.bool_]:
        """Whether the interface ends on the wall at each point."""
        return self._array("on_wall").astype(np.bool_)

    @property
    def at_junction(self) -> NDArray[np.bool_]:
        """Whether three or more phases meet at each point."""
        return self._array("at_junction").astype(np.bool_)

    @property
    def on_free_edge(self) -> NDArray[np.bool_]:
        """Whether an open sheet ends at each point, as a crack does at its tip."""
        return self._array("on_free_edge").astype(np.bool_)

    @property
    def volume(self) -> float:
        """The volume of all phases but the outside."""
        return float(self._array("volume")[0])


class Fields(Mapping[str, Numbers]):
    """The values that a mesh carries along. `fields[name] = values` replaces those of a field."""

    def __init__(self, state: _State) -> None:
        self._state = state

    def _entries(self) -> dict[str, tuple[Kind, int]]:
        return {name: (kind, width) for name, kind, width in self._state.core.fields()}

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries())

    def __len__(self) -> int:
        return len(self._entries())

    def __getitem__(self, name: str) -> Numbers:
        width = self._entries()[name][1]
        return frozen(self._state.core.get(name), width if width > 1 else None)

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        if name not in self._entries():
            raise KeyError(
                f"there is no field `{name}`; make it with fields.add(name, values, kind)"
            )
        self.add(name, values, self.kind(name))

    def __delitem__(self, name: str) -> None:
        self._state.core.remove(name)

    def kind(self, name: str) -> Kind:
        """The kind that a field was added with."""
        return self._entries()[name][0]

    def add(self, name: str, values: ArrayLike, kind: Kind) -> None:
        """Add or replace a field: one number for all, or a number or a row for each place.

        - "content": on cells, which keep their content as they deform, and so each phase its integral.
        - "value": on cells, which keep their value.
        - "vertex": on nodes. The function stays in place, and is interpolated within each phase.
        - "interface": on the interface's facets, which keep their amount as they stretch.
        """
        if kind in ("content", "value"):
            count = len(self._state.snapshot().phases)
        elif kind == "vertex":
            count = len(self._state.snapshot().nodes)
        elif kind == "interface":
            count = len(Interface(self._state).facets)
        else:
            raise Error(f"the kind is {kind!r}, and must be content, value, vertex or interface")
        array = numbers("values", values)
        array = np.full(count, array) if array.ndim == 0 else array
        check_shape("values", array, (count,) if array.ndim == 1 else (count, None))
        self._state.core.set(name, kind, array.ravel())


class MovingMesh:
    """A Delaunay mesh whose facets always contain a moving interface. It can be pickled.

    Args:
        background: The domain. A body that reaches beyond it is cut at the wall.
        shape: The interface at the start.
        topology: With "free", bodies merge, pinch off and vanish. With "fixed", that is an error.
        h: The edge length that remeshing keeps on the interface; by default the shape's.
        adaptive: Whether edges get shorter where the interface bends.
        rupture_thickness: Thinner films break; by default half an edge.
        grading: Edges grow away from the interface by this much per unit of distance.
        min_angle: The least angle of any cell, in degrees: up to 25 in 2D and 12 in 3D.
        junctions: Whether bodies of different phases that meet form junctions. They do in any case
            if the shape has some.

    Arrays are copies that cannot be written. A call that fails leaves the mesh as it was.
    """

    def __init__(
        self,
        background: Background,
        shape: Shape,
        *,
        topology: Literal["free", "fixed"] = "free",
        h: float | None = None,
        adaptive: bool = True,
        rupture_thickness: float | None = None,
        grading: float | None = None,
        min_angle: float | None = None,
        junctions: bool = False,
    ) -> None:
        if not (isinstance(background, Background) and isinstance(shape, Shape)):
            raise TypeError("a MovingMesh needs an ipmm.Background and an ipmm.Shape")
        if topology not in ("free", "fixed"):
            raise Error(f'the topology is {topology!r}, and must be "free" or "fixed"')
        settings = shape._h if h is None else h, rupture_thickness, grading, min_angle
        self._state = _State(
            _ipmm.Mesh(
                background._core, shape._core, topology == "free", adaptive, junctions, *settings
            )
        )

    @staticmethod
    def _of(core: _ipmm.Mesh) -> "MovingMesh":
        mesh = MovingMesh.__new__(MovingMesh)
        mesh._state = _State(core)
        return mesh

    def __getstate__(self) -> bytes:
        return sealed(self.dimension, self._state.core.to_bytes())

    def __setstate__(self, state: bytes | tuple[int, bytes]) -> None:
        # Format 2 is a pair without a checksum.
        pair = state if isinstance(state, tuple) else opened(state)
        self._state = _State(_ipmm.Mesh.from_bytes(*pair))

    def __repr__(self) -> str:
        return (
            f"<ipmm.MovingMesh in {self.dimension}D, {len(self.interface.points)} interface points>"
        )

    def _repr_png_(self) -> bytes:
        return self.picture()

    @property
    def dimension(self) -> int:
        """2 or 3."""
        return self._state.dimension

    @property
    def snapshot(self) -> Snapshot:
        """All arrays. Keep it over a step to evaluate a function of the old mesh on the new one."""
        return self._state.snapshot()

    @property
    def points(self) -> Numbers:
        """The vertices."""
        return self.snapshot.points

    @property
    def cells(self) -> Indices:
        """The points of each triangle or tetrahedron, positively oriented."""
        return self.snapshot.cells

    @property
    def phases(self) -> Indices:
        """Each cell's phase: 0 outside, and else that of its body or the number of bodies around it."""
        return self.snapshot.phases

    @property
    def volumes(self) -> Numbers:
        """Each cell's area or volume."""
        return self.snapshot.volumes

    @property
    def interface(self) -> Interface:
        """The interface."""
        return Interface(self._state)

    @property
    def fields(self) -> Fields:
        """The values that move with the mesh, by name."""
        return Fields(self._state)

    @property
    def events(self) -> list[Event]:
        """Every change of topology so far."""
        events = []
        for items, phases, content in self._state.core.events():
            events.append(Event(*items))
            events[-1].phases, events[-1].content = phases, content
        return events

    @property
    def tag_names(self) -> dict[int, str]:
        """The names of the wall's tags."""
        return dict(self._state.core.tag_names())

    @property
    def quality(self) -> Quality | None:
        """How well `min_angle` has been kept, if there is one."""
        quality = self._state.core.quality()
        return None if quality is None else Quality(*quality)

    def move_interface(self, targets: ArrayLike, times: tuple[float, float] | None = None) -> None:
        """Move each point of the interface to its target, remesh, and carry the fields along.

        The step may be of any length. `times`, its start and end, date the events, which are else
        dated in steps.
        """
        array = numbers("targets", targets, self.interface.points.shape)
        self._state.forget()
        self._state.core.move_interface(array.ravel(), times)

    def extend_interface(self, points: ArrayLike, facets: ArrayLike) -> None:
        """Add facets to the free edges of open sheets, as when a crack grows.

        `facets` holds indices into the interface's points, which go on with the new `points`. Each
        facet must adjoin a free edge or an earlier facet.
        """
        array = numbers("points", points, (None, self.dimension))
        indices = whole_numbers("facets", facets, 0, len(self.interface.points) + len(array))
        check_shape("facets", indices, (None, self.dimension))
        self._state.forget()
        self._state.core.extend_interface(array.ravel(), indices.astype(np.uint32).ravel())

    def resize(self, sizes: ArrayLike, growth: float = 0.3) -> None:
        """Refine to an edge length for each cell, and coarsen what earlier calls have refined.

        A cell without a wish has `inf`. Sizes grow by at most `growth` per unit of distance, and hold
        in later steps, but not after pickling.
        """
        array = numbers("sizes", sizes, self.phases.shape, finite=False)
        self._state.forget()
        self._state.core.resize(array.ravel(), growth)

    def validate(self) -> list[str]:
        """The invariants that are broken, found by exact predicates. There should be none."""
        return self._state.core.faults()

    def picture(self, values: ArrayLike | None = None, name: str = "") -> bytes:
        """A PNG image of the phases, or of a number or a vector in each cell."""
        if values is None:
            return self._state.core.picture(name, 0, np.empty(0))
        array, count = numbers("values", values), len(self.phases)
        check_shape("values", array, (count,) if array.ndim < 2 else (count, None))
        return self._state.core.picture(name, array.size // count, array.ravel())

    def to_meshio(self) -> "meshio.Mesh":
        """The cells with their phases and fields, for meshio.

        With a field on vertices its points are the nodes, so that the field can jump.
        """
        import meshio

        fields, snapshot = self.fields, self.snapshot
        on_cells = {n: [fields[n].copy()] for n in fields if fields.kind(n) in ("content", "value")}
        on_nodes = {n: fields[n].copy() for n in fields if fields.kind(n) == "vertex"}
        points = snapshot.points[snapshot.nodes[:, 0]] if on_nodes else snapshot.points.copy()
        cells = snapshot.cell_nodes if on_nodes else snapshot.cells
        return meshio.Mesh(
            points,
            [("triangle" if self.dimension == 2 else "tetra", cells.copy())],
            point_data=on_nodes,
            cell_data={"phase": [snapshot.phases.copy()], **on_cells},
        )
