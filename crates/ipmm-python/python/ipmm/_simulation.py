"""Case files, run in memory."""

import os
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from . import _ipmm
from ._arrays import Indices, Numbers, numbers
from ._ipmm import Error
from ._mesh import MovingMesh
from ._stored import opened, sealed
from ._tables import Functions, flattened, to_toml, value_text


class Nodal(NamedTuple):
    """A solution that is quadratic in each cell. Each phase has its own nodes on the interface."""

    points: Numbers
    cells: Indices
    """The 6 or 10 nodes of each cell, in VTK's order: the corners, then the middles of the edges."""
    phases: Indices
    """The phase of each node."""
    fields: dict[str, Numbers]


def _shaped(fields: list[tuple[str, int, Numbers]]) -> dict[str, Numbers]:
    return {name: flat.reshape(-1, width) if width > 1 else flat for name, width, flat in fields}


class Simulation:
    """A case at time zero: a case file's path, a scenario's name, or a dict with a case file's keys.

    In a dict, `velocity` may be a function `(points, time)` that gives a row for each row of points, and
    `normal_speed` a function `(at, time)` of `SurfacePoints`. Both are asked about parts of the interface
    and about places beside it, from other threads. Nothing is written before `write`.
    It can be pickled if those functions can, and then goes on with the same bits.
    """

    __slots__ = ("__weakref__", "_core", "_functions", "_mesh")

    def __init__(self, case: str | os.PathLike[str] | Mapping[str, Any]) -> None:
        self._functions: Functions = {}
        if isinstance(case, Mapping):
            text, self._functions = to_toml(case)
            self._core = _ipmm.Simulation(text, flattened(self._functions))
        elif isinstance(case, str | os.PathLike):
            self._core = _ipmm.Simulation.named(os.fspath(case))
        else:
            raise TypeError(f"a case is a path, a name or a dict, not {type(case).__name__}")
        self._mesh: MovingMesh | None = None
        self._warn(3)

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Simulation":
        """The run in a folder as its checkpoint has it, or a checkpoint without its history."""
        simulation = cls.__new__(cls)
        simulation._core = _ipmm.Simulation.open(os.fspath(path))
        simulation._functions, simulation._mesh = {}, None
        return simulation

    def write(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the folder of a run that ends now, with the history, one frame and a checkpoint."""
        self._core.write(os.fspath(folder), overwrite)
        self._warn(3)

    def __getstate__(self) -> tuple[bytes, Functions, dict[str, Any] | None]:
        # A subclass may have attributes of its own.
        own = getattr(self, "__dict__", None)
        return sealed(self._core.dimension(), self._core.dump()), self._functions, own

    def __setstate__(self, state: tuple[bytes, Functions, dict[str, Any] | None]) -> None:
        stored, self._functions, own = state
        self._core = _ipmm.Simulation.from_bytes(opened(stored)[1], flattened(self._functions))
        self._mesh = None
        if own:
            vars(self).update(own)

    def __repr__(self) -> str:
        return f"<ipmm.Simulation at t = {self.time:g} of {self.end:g}>"

    def _repr_png_(self) -> bytes:
        for name, values in self.fields.items():
            return self.mesh.picture(values, name)
        return self.mesh.picture()

    def _warn(self, level: int) -> None:
        for text in self._core.take_warnings():
            warnings.warn(text, RuntimeWarning, stacklevel=level)

    def _advance(self, until: float | None, is_one_step: bool) -> None:
        self._mesh = None
        self._core.run(
            self.end if until is None else float(numbers("until", until, ())), is_one_step
        )
        self._warn(4)

    def run(self, until: float | None = None) -> None:
        """Step until this time, or the case's end. After an error or Ctrl-C, the last step stands."""
        self._advance(until, False)

    def step(self, until: float | None = None) -> None:
        """Take one step, but not beyond this time or else the case's end."""
        self._advance(until, True)

    def set(self, key: str, value: object) -> None:
        """Give a key such as "constants.g", "solver.gravity" or "phase.1.viscosity" a new value.

        It holds from the next step on. The geometry and the initial data stay as they were.
        """
        functions: Functions = {}
        text = value_text(key, value, functions)
        if functions:
            raise TypeError(f"`{key}` cannot become a function once the case has been made")
        self._core.set(key, text)
        self._functions.pop(key, None)

    def _sample(self, points: ArrayLike) -> list[list[tuple[str, int, Numbers]]]:
        return self._core.sample(numbers("points", points, (None, self._core.dimension())).ravel())

    def sample(self, points: ArrayLike) -> dict[str, Numbers]:
        """The solution at each row of `points`. Outside the domain it is NaN."""
        return _shaped(self._sample(points)[0])

    def gradients(self, points: ArrayLike) -> dict[str, Numbers]:
        """The gradients of the solution at each row of `points`. The last index is the axis."""
        d = self._core.dimension()
        return {
            name: flat.reshape(-1, d) if width == d else flat.reshape(-1, width // d, d)
            for name, width, flat in self._sample(points)[1]
        }

    @property
    def nodal(self) -> Nodal:
        """The solution of "navier-stokes" or "heat" at its nodes."""
        nodal, d = self._core.nodal(), self._core.dimension()
        if nodal is None:
            raise Error("only an implicit solver has nodes; `fields` has the values of the cells")
        (points, cells, phases), fields = nodal
        per_cell = (d + 1) * (d + 2) // 2
        return Nodal(points.reshape(-1, d), cells.reshape(-1, per_cell), phases, _shaped(fields))

    @property
    def time(self) -> float:
        """The simulated time."""
        return self._core.progress()[0]

    @property
    def steps(self) -> int:
        """The number of steps so far."""
        return self._core.progress()[1]

    @property
    def end(self) -> float:
        """The time at which the case ends."""
        return self._core.progress()[2]

    @property
    def mesh(self) -> MovingMesh:
        """A copy of the mesh as it is now. Its field `cell_data` has the explicit solver's variables."""
        self._mesh = self._mesh or MovingMesh._of(self._core.mesh())
        return self._mesh

    @property
    def fields(self) -> dict[str, Numbers]:
        """The solution in each cell of `mesh`, such as "density"."""
        return _shaped(self._core.fields())

    @property
    def history(self) -> dict[str, Numbers]:
        """The columns of the command's `history.csv`, such as "time" and "volume"."""
        return dict(self._core.tables()[0])

    @property
    def bodies(self) -> dict[str, Numbers]:
        """The columns of the command's `bodies.csv`, with a row for each body at each of its times."""
        return dict(self._core.tables()[1])
