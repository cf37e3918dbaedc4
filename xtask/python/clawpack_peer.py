"""Time to accuracy on Toro's cylindrical explosion. Needs meshio, and clawpack (built with gfortran).

    clawpack_peer.py run N      Clawpack's second-order scheme on N x N cells, one thread
    clawpack_peer.py judge DIR  a run of benches/cases/explosion.toml

Each prints the seconds of the steps and the L1 error of the density at the cells' centres.
"""

import functools
import json
import sys
import time
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
GAMMA, RADIUS, END = 1.4, 0.4, 0.25


@functools.cache
def rings(count: int = 12000) -> tuple[Array, Array]:
    """Radii and densities of a Lagrangian Godunov solution, whose contact stays sharp."""
    edges = np.linspace(0, 1.5, count + 1)
    inner = edges[1:] <= RADIUS + 1e-12
    mass = np.where(inner, 1, 0.125) * np.diff(edges**2) / 2
    velocity, energy, now = np.zeros(count), np.where(inner, 2.5, 2.0), 0.0
    while True:
        density = 2 * mass / np.diff(edges**2)
        if now >= END:
            return (edges[1:] + edges[:-1]) / 2, density
        pressure = (GAMMA - 1) * density * (energy - velocity**2 / 2)
        impedance = np.sqrt(GAMMA * pressure * density)
        dt = min(
            (0.8 if now > 1e-3 else 0.2) * (np.diff(edges) * density / impedance).min(), END - now
        )
        left, right = impedance[:-1], impedance[1:]
        speed = (left * velocity[:-1] + right * velocity[1:] - np.diff(pressure)) / (left + right)
        push = np.r_[pressure[0], pressure[:-1] - left * (speed - velocity[:-1]), pressure[-1]]
        speed = np.r_[0, speed, 0]
        velocity = velocity - dt / mass * (np.diff(edges * push) - pressure * np.diff(edges))
        energy = energy - dt / mass * np.diff(edges * push * speed)
        edges, now = edges + dt * speed, now + dt


def error(x: Array, y: Array, area: Array | float, density: Array) -> float:
    return float((area * np.abs(density - np.interp(np.hypot(x, y), *rings()))).sum())


def run(n: int) -> tuple[float, float]:
    from clawpack import pyclaw, riemann

    solver = pyclaw.ClawSolver2D(riemann.euler_4wave_2D)
    solver.all_bcs, solver.limiters = pyclaw.BC.extrap, pyclaw.limiters.tvd.MC
    domain = pyclaw.Domain([-1, -1], [1, 1], [n, n])
    solution = pyclaw.Solution(4, domain)
    solution.problem_data["gamma"] = GAMMA
    x, y = domain.grid.p_centers
    shifts = (np.arange(8) - 3.5) / 8 * 2 / n
    inside = np.mean([np.hypot(x + a, y + b) < RADIUS for a in shifts for b in shifts], axis=0)
    solution.q[:] = [0.125 + 0.875 * inside, 0 * x, 0 * x, 0.25 + 2.25 * inside]
    solver.setup(solution)
    solver.dt, start = 0.4 / n, time.perf_counter()
    solver.evolve_to_time(solution, END)
    return time.perf_counter() - start, error(x, y, 4 / n**2, solution.q[0])


def judge(folder: Path) -> tuple[float, float]:
    import meshio

    mesh = meshio.read(max(folder.glob("bulk_*.vtu")))
    corners = mesh.points[mesh.cells[0].data][:, :, :2]
    area = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 2
    seconds = json.loads((folder / "summary.json").read_text())["seconds"]
    steps = seconds["total"] - seconds["setup"] - seconds["output"]
    x, y = corners.mean(axis=1).T
    return steps, error(x, y, area, mesh.cell_data["density"][0].ravel())


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in ("run", "judge"):
        sys.exit(__doc__)
    figures = run(int(sys.argv[2])) if sys.argv[1] == "run" else judge(Path(sys.argv[2]))
    print(json.dumps(dict(zip(("seconds", "l1_error"), figures, strict=True))))
