"""The Python package against SciPy and against the command. Needs both packages installed.

package_speed.py delaunay DIMENSION   ours and SciPy's on a million points, with both arrays
package_speed.py function             the case file `vortex3d` with a NumPy velocity
package_speed.py loop STEPS           the same with Runge-Kutta's method in NumPy too
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import ipmm
import numpy as np
import scipy.spatial
from numpy.typing import NDArray

DOMAIN: dict[str, Any] = {"min": [-1, -1, -0.5], "max": [1, 1, 0.5], "h": 0.07}
SPHERE: dict[str, Any] = {"centre": [0.5, 0.75, 0], "radius": 0.15, "h": 0.03}
END = 6


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def delaunay(dimension: int) -> dict[str, float]:
    points = np.random.default_rng(0).random((1_000_000, dimension))

    def build(kind: Any) -> object:
        mesh = kind(points)
        return mesh.simplices, mesh.neighbors

    return {
        "ours": seconds(lambda: build(ipmm.Delaunay)),
        "scipy": seconds(lambda: build(scipy.spatial.Delaunay)),
    }


def velocity(points: NDArray[np.float64], now: float) -> NDArray[np.float64]:
    angles = np.pi * points[:, :2].T
    (sin_x, sin_y), (cos_x, cos_y) = np.sin(angles), np.cos(angles)
    common = 2 * np.cos(np.pi * now / END) * sin_x * sin_y
    return np.stack(
        [-common * sin_x * cos_y, common * cos_x * sin_y, np.zeros(len(points))], axis=1
    )


def by_function() -> float:
    case = {"domain": DOMAIN, "interface": {"shape": "sphere", **SPHERE}, "time": {"end": END}}
    return seconds(ipmm.Simulation(case | {"motion": {"velocity": velocity}}).run)


def by_loop(steps: int) -> float:
    mesh = ipmm.MovingMesh(
        ipmm.Background.box(**DOMAIN), ipmm.Shape.sphere(**SPHERE), topology="fixed"
    )

    def run() -> None:
        for now in np.arange(steps) * (dt := END / steps):
            x = mesh.interface.points
            a = velocity(x, now)
            b = velocity(x + dt / 2 * a, now + dt / 2)
            c = velocity(x + dt / 2 * b, now + dt / 2)
            mesh.move_interface(x + dt / 6 * (a + 2 * (b + c) + velocity(x + dt * c, now + dt)))

    return seconds(run)


if __name__ == "__main__":
    ipmm.set_threads(1)
    match sys.argv[1:]:
        case ["delaunay", dimension]:
            print(json.dumps(delaunay(int(dimension))))
        case ["function"]:
            print(json.dumps({"seconds": by_function()}))
        case ["loop", steps]:
            print(json.dumps({"seconds": by_loop(int(steps))}))
        case _:
            sys.exit(__doc__)
