"""Finished runs of the implicit solvers against theory, as JSON. Needs meshio and scipy.

implicit_checks.py thread FOLDER    the scenario liquid-thread, against Tomotika (1935)
implicit_checks.py dendrite FOLDER  the speed of the tip in the scenario dendrite
"""

import json
import sys
from pathlib import Path
from typing import TypeAlias

import meshio
import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

Array: TypeAlias = NDArray[np.float64]
WAVENUMBER, LIQUID, GAS = 0.7, (1.0, 0.1), (0.001, 0.002)


def interfaces(folder: Path) -> tuple[Array, list[Array]]:
    """The time of each frame, and the points of its interface."""
    files = sorted(folder.glob("interface_*.vtu"))
    end = json.loads((folder / "summary.json").read_text())["time"]
    return np.linspace(0, end, len(files)), [meshio.read(file).points for file in files]


def growth_rate(k: float) -> float:
    """Of a wave on a thread of unit radius and tension, with both fluids' inertia and viscosity."""

    def determinant(rate: float) -> float:
        columns = []
        for sign, (rho, mu), bessel in [(1, LIQUID, special.iv), (-1, GAS, special.kv)]:
            # A potential and a vortical mode: their velocities and stresses at the surface.
            for q, pressure in [(k, -rho * rate), (np.sqrt(k * k + rate * rho / mu), 0)]:
                even, odd = bessel(0, q), sign * bessel(1, q)
                normal = -pressure * even + 2 * mu * k * (q * even - odd)
                normal += (k * k - 1) * k * odd / rate if sign > 0 else 0
                columns.append([k * odd, q * even, mu * (q * q + k * k) * odd, normal])
        return float(np.linalg.det(columns))

    return float(optimize.brentq(determinant, 0.05, 0.5))


def thread(folder: Path) -> dict[str, float]:
    def amplitude(points: Array) -> float:
        x = np.linspace(0, 2 * np.pi / WAVENUMBER, 1000, endpoint=False)
        radius = np.interp(x, *points[points[:, 0].argsort(), :2].T)
        return float(2 * np.mean(radius * np.cos(WAVENUMBER * x)))

    # The decaying mode has gone by then, and the wave is still under a tenth of the radius.
    (times, points), first, last = interfaces(folder), 6, 10
    growth = np.log(amplitude(points[last]) / amplitude(points[first]))
    return {"measured": growth / (times[last] - times[first]), "theory": growth_rate(WAVENUMBER)}


def dendrite(folder: Path) -> dict[str, float]:
    """Over the last three frames, against the solvability theory in Karma and Rappel (1998)."""
    times, points = interfaces(folder)
    advance = points[-1][:, 0].max() - points[-3][:, 0].max()
    return {"measured": advance / (times[-1] - times[-3]), "theory": 0.017}


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["thread", folder]:
            print(json.dumps(thread(Path(folder))))
        case ["dendrite", folder]:
            print(json.dumps(dendrite(Path(folder))))
        case _:
            sys.exit(__doc__)
