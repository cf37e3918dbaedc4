"""A crack that grows in a plate under tension, with linear elasticity from scikit-fem.

The crack is an open sheet of the mesh, and each of its sides has its own nodes. The energy release
rate is the domain form of the J-integral. Each tip goes on in the direction that releases most.
"""

import ipmm
import numpy as np
from numpy.typing import NDArray
from skfem import (
    Basis,
    ElementTriP1,
    ElementTriP2,
    ElementVector,
    Functional,
    LinearForm,
    MeshTri,
    condense,
    solve,
)
from skfem.helpers import ddot, dot, grad, mul, sym_grad, transpose
from skfem.models.elasticity import lame_parameters, linear_elasticity, linear_stress

Array = NDArray[np.float64]

# The plate spans [-1, 1] by [-3, 3], in plane strain. Young's modulus and the tension are 1.
POISSON, HEIGHT, EDGE = 0.3, 3.0, 0.005
LAME = lame_parameters(1.0, POISSON)
# The radius within which the J-integral is taken.
REACH = 0.05


def tips(mesh: ipmm.MovingMesh) -> NDArray[np.intp]:
    return np.flatnonzero(mesh.interface.on_free_edge)


def driving_forces(mesh: ipmm.MovingMesh) -> Array:
    """For each tip, the energy that is released as it moves along each axis."""
    snapshot = mesh.snapshot
    plate = MeshTri(snapshot.points[snapshot.nodes[:, 0]].T.copy(), snapshot.cell_nodes.T.copy())
    basis = Basis(plate, ElementVector(ElementTriP2()))
    top = basis.boundary(lambda x: x[1] == HEIGHT)
    load = LinearForm(lambda v, _: v[1]).assemble(top)
    # The lower edge slides, and is pinned at one corner.
    floor = basis.get_dofs(lambda x: x[1] == -HEIGHT).all("u^2")
    corner = basis.nodal_dofs[0, np.argmin(plate.p.sum(axis=0))]
    stiffness = linear_elasticity(*LAME).assemble(basis)
    displacement = basis.interpolate(solve(*condense(stiffness, load, D=np.append(floor, corner))))

    strain, weights = sym_grad(displacement), basis.with_element(ElementTriP1())
    stress, forces = linear_stress(*LAME)(strain), []
    for tip in mesh.interface.points[tips(mesh)]:
        distances = np.linalg.norm(plate.p.T - tip, axis=1)
        slope = grad(weights.interpolate(np.clip(2 - 2 * distances / REACH, 0, 1)))
        work = mul(transpose(grad(displacement)), mul(stress, slope))
        density = work - 0.5 * ddot(stress, strain) * slope
        integral = Functional(lambda w: dot(w.density, w.axis))
        axes = np.eye(2)[:, :, None, None] * np.ones_like(density)
        forces.append([integral.assemble(basis, density=density, axis=axis) for axis in axes])
    return np.array(forces)


def stress_intensity(force: Array) -> float:
    return float(np.sqrt(np.linalg.norm(force) / (1 - POISSON**2)))


def known_intensity(half_length: float) -> float:
    """That of a centre crack in a long strip, by Tada's formula, which is good to 0.1%."""
    fit = 1 - 0.025 * half_length**2 + 0.06 * half_length**4
    return float(fit * np.sqrt(np.pi * half_length / np.cos(np.pi * half_length / 2)))


def grow(steps: int, stride: float = 0.05) -> tuple[ipmm.MovingMesh, list[list[float]]]:
    """The mesh after so many steps, and before each the half length and the stress intensity."""
    crack = ipmm.Shape.sheet([[-0.2, 0], [0.2, 0]], [[0, 1]], h=EDGE)
    plate = ipmm.Background.box([-1, -HEIGHT], [1, HEIGHT], 0.25)
    mesh = ipmm.MovingMesh(plate, crack, adaptive=False, grading=0.3, min_angle=20)
    history = []
    for _ in range(steps):
        ends, forces = tips(mesh), driving_forces(mesh)
        half_length = np.linalg.norm(mesh.interface.area_normals, axis=1).sum() / 2
        history.append([half_length, stress_intensity(forces[0])])
        directions = forces / np.linalg.norm(forces, axis=1, keepdims=True)
        new = len(mesh.interface.points) + np.arange(len(ends))
        points = mesh.interface.points[ends] + stride * directions
        mesh.extend_interface(points, np.column_stack([ends, new]))
    return mesh, history


if __name__ == "__main__":
    cracked, rows = grow(8)
    for length, intensity in rows:
        print(f"a = {length:.2f}: K = {intensity:.4f}, and {known_intensity(length):.4f} is known")
    with open("crack.png", "wb") as file:
        file.write(cracked.picture())
