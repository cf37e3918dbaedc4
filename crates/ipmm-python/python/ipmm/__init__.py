"""Delaunay meshes that follow a sharp moving interface.

`MovingMesh` is the mesh under a solver of your own, `Simulation` runs case files, and `Delaunay` is
a triangulation that can be edited.
"""

from . import _ipmm
from ._delaunay import Delaunay
from ._geometry import Background, Shape
from ._ipmm import Error, __version__
from ._mesh import Event, Fields, Interface, MovingMesh, Quality
from ._simulation import Nodal, Simulation
from ._snapshot import Snapshot
from ._tables import SurfacePoints

__all__ = [
    "Background",
    "Delaunay",
    "Error",
    "Event",
    "Fields",
    "Interface",
    "MovingMesh",
    "Nodal",
    "Quality",
    "Shape",
    "Simulation",
    "Snapshot",
    "SurfacePoints",
    "__version__",
    "set_threads",
]


def set_threads(count: int) -> None:
    """Use so many threads from now on. By default, RAYON_NUM_THREADS or one for each core.

    Results do not depend on it, and the threads sleep when they have no work.
    """
    if not 1 <= count <= 1024:
        raise Error(f"the number of threads must be at least 1 and at most 1024, but is {count}")
    _ipmm.set_threads(count)
