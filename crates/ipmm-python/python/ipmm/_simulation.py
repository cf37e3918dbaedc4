"""Case files, run in memory."""

import os
import warnings
from collections.abc import Mapping
from typing import Any

from . import _ipmm
from ._arrays import Numbers, numbers
from ._mesh import MovingMesh
from ._tables import to_toml


class Simulation:
    """A case at time zero: a case file's path, a scenario's name, or a dict with a case file's keys.

    In a dict, `velocity` may be a function `(points, time)` that gives a row for each row of points, and
    `normal_speed` a function `(at, time)` of `SurfacePoints`. Both are asked about parts of the interface
    and about places beside it, from other threads. Nothing is written, so `output` has no effect.
    """

    def __init__(self, case: str | os.PathLike[str] | Mapping[str, Any]) -> None:
        if isinstance(case, Mapping):
            self._core = _ipmm.Simulation(*to_toml(case))
        elif isinstance(case, str | os.PathLike):
            self._core = _ipmm.Simulation.named(os.fspath(case))
        else:
            raise TypeError(f"a case is a path, a name or a dict, not {type(case).__name__}")
        self._mesh: MovingMesh | None = None
        self._warn(3)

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
        """A copy of the mesh as it is now. Its field `cell_data` has a solver's conserved variables."""
        self._mesh = self._mesh or MovingMesh._of(self._core.mesh())
        return self._mesh

    @property
    def fields(self) -> dict[str, Numbers]:
        """The solution in each cell of `mesh`, such as "density"."""
        fields = self._core.fields()
        return {
            name: flat.reshape(-1, width) if width > 1 else flat for name, width, flat in fields
        }

    @property
    def history(self) -> dict[str, Numbers]:
        """The columns of the command's `history.csv`, such as "time" and "volume"."""
        return dict(self._core.history())
