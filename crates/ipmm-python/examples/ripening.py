"""Mullins-Sekerka flow with scikit-fem: large particles grow at the cost of small ones.

A potential u is harmonic in each phase and equals the curvature on the interface, which moves by the
jump of its normal derivative. The curvature is taken at the end of the step, so steps may be long.
"""

import ipmm
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.integrate import solve_ivp
from skfem import Basis, ElementTriP1, MeshTri
from skfem.models import laplace


def step(mesh: ipmm.MovingMesh, time: float, dt: float) -> None:
    interface, count = mesh.interface, len(mesh.interface.points)
    bulk = laplace.assemble(
        Basis(MeshTri(mesh.points.T.copy(), mesh.cells.T.copy()), ElementTriP1())
    )
    trace = sparse.eye_array(len(mesh.points), format="csr")[interface.vertices]

    # Lumped masses and the Laplacian along the interface.
    lengths = np.linalg.norm(interface.area_normals, axis=1)
    masses = np.bincount(interface.facets.ravel(), np.repeat(lengths / 2, 2))
    each = sparse.eye_array(count, format="csr")
    along = each[interface.facets[:, 1]] - each[interface.facets[:, 0]]
    bending = along.T @ sparse.diags_array(1 / lengths) @ along

    # The wall of a cavity faces into its particle.
    signs = np.empty(count)
    signs[interface.facets] = np.where(interface.sides[:, :1] % 2, 1, -1)
    normals, curvature = signs[:, None] * interface.normals, signs * interface.curvature

    # The unknowns are u and each point's way along its normal.
    coupling = sparse.diags_array(masses) @ trace
    system = sparse.block_array([[dt * bulk, coupling.T], [coupling, -bending]], format="csc")
    right = np.concatenate([np.zeros(len(mesh.points)), masses * curvature])
    ways = sparse.linalg.spsolve(system, right)[-count:]
    mesh.move_interface(interface.points + ways[:, None] * normals, (time, time + dt))


def ring_error(h: float) -> float:
    """The error of a ring's two radii, against the radial solution."""
    radii, end = np.array([0.4, 0.7]), 0.004

    def speeds(_: float, r: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(-(1 / r).sum() / np.log(r[1] / r[0]) / r)

    ring = ipmm.Shape.sphere([0, 0], radii[0], h) | ipmm.Shape.sphere([0, 0], radii[1], h)
    mesh = ipmm.MovingMesh(
        ipmm.Background.box([-1, -1], [1, 1], h), ring, adaptive=False, min_angle=20
    )
    # The scheme is of first order in time.
    steps = round(0.04 / h**2)
    for k in range(steps):
        step(mesh, k * end / steps, end / steps)
    bodies, distances = mesh.interface.bodies, np.linalg.norm(mesh.interface.points, axis=1)
    found = sorted(distances[bodies == body].mean() for body in np.unique(bodies))
    return float(np.abs(found - solve_ivp(speeds, (0, end), radii, rtol=1e-10).y[:, -1]).max())


def ripen() -> ipmm.MovingMesh:
    """Five particles, until two are left."""
    disks = [([0.25, 0.3], 0.14), ([0.7, 0.7], 0.13), ([0.72, 0.25], 0.09), ([0.3, 0.75], 0.07)]
    shape = ipmm.Shape.sphere([0.48, 0.5], 0.05, 0.015)
    for centre, radius in disks:
        shape |= ipmm.Shape.sphere(centre, radius, 0.015)
    background = ipmm.Background.box([0, 0], [1, 1], 0.1)
    mesh, time = ipmm.MovingMesh(background, shape, adaptive=False, grading=0.3, min_angle=20), 0.0
    while len(np.unique(mesh.interface.bodies)) > 2:
        # A particle of radius r is gone after a time of about r cubed.
        dt = 0.1 * max(1 / mesh.interface.curvature.max(), 0.005) ** 3
        step(mesh, time, dt)
        time += dt
    return mesh


if __name__ == "__main__":
    for h in (0.1, 0.05, 0.025):
        print(f"ring with h = {h}: the radii are off by {ring_error(h):.1e}")
    particles = ripen()
    for event in particles.events:
        print(f"t = {event.time:.5f}: {event.kind} at {np.round(event.place, 2)}")
    with open("ripening.png", "wb") as file:
        file.write(particles.picture())
