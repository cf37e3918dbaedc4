"""Linear elements for Poisson's equation on a mesh of the unit cube. Needs scipy, meshio and gmsh.

poisson.py solve DIR   on the last frame of a run, and on a Gmsh mesh with as many vertices
poisson.py angles DIR  how many cells of all frames have their least dihedral angle in each bin
"""

import itertools
import json
import sys
from pathlib import Path
from typing import TypeAlias

import meshio
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array: TypeAlias = NDArray[np.float64]
Cells: TypeAlias = NDArray[np.int64]
BINS = np.geomspace(0.01, 90, 41)
# The barycentric coordinates of a rule of degree two.
RULE = (5 - np.sqrt(5)) / 20 + np.eye(4) * np.sqrt(5) / 5


def exact(points: Array) -> Array:
    """Its Laplacian is -0.25 times itself, and it is no eigenfunction of the cube."""
    x, y, z = np.moveaxis(points, -1, 0)
    return np.asarray(np.exp(2 * x) * np.sin(2 * y + 0.3) * np.cos(0.5 * z))


def read(frame: Path) -> tuple[Array, Cells]:
    mesh = meshio.read(frame)
    return mesh.points, mesh.cells[0].data.astype(np.int64)


def gradients(corners: Array) -> Array:
    """Of each cell's four hat functions."""
    last = np.linalg.inv(corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1)
    return np.concatenate([-last.sum(axis=1, keepdims=True), last], axis=1)


def solve(points: Array, cells: Cells) -> dict[str, float]:
    """The L2 error, and the iterations of plain conjugate gradients to a residual of 1e-10."""
    corners = points[cells]
    volumes = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 6
    slopes = gradients(corners)
    entries = volumes[:, None, None] * slopes @ slopes.transpose(0, 2, 1)
    rows, columns = np.repeat(cells, 4, axis=1), np.tile(cells, 4)
    matrix = sparse.csr_array((entries.ravel(), (rows.ravel(), columns.ravel())))
    at_rule = exact(RULE @ corners)
    load = np.bincount(cells.ravel(), (volumes[:, None] / 4 * 0.25 * at_rule @ RULE).ravel())
    free = (np.minimum(points, 1 - points) > 1e-12).all(axis=1)
    solution = np.where(free, 0, exact(points))
    steps: list[None] = []
    solution[free], _ = sparse.linalg.cg(
        matrix[free][:, free],
        (load - matrix @ solution)[free],
        rtol=1e-10,
        callback=lambda _: steps.append(None),
    )
    error = np.sqrt(volumes @ ((solution[cells] @ RULE - at_rule) ** 2).mean(axis=1))
    return {"vertices": len(points), "error": float(error), "iterations": len(steps)}


def gmsh_cube(vertices: int) -> tuple[Array, Cells]:
    import gmsh

    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
    gmsh.model.occ.synchronize()
    size = vertices ** (-1 / 3)
    for _ in range(3):
        gmsh.model.mesh.clear()
        for option in ("Mesh.MeshSizeMin", "Mesh.MeshSizeMax"):
            gmsh.option.setNumber(option, size)
        gmsh.model.mesh.generate(3)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        size *= (len(tags) / vertices) ** (1 / 3)
    order = np.argsort(tags)
    cells = np.searchsorted(tags[order], gmsh.model.mesh.getElementsByType(4)[1])
    gmsh.finalize()
    return coordinates.reshape(-1, 3)[order], cells.reshape(-1, 4)


def least_angles(points: Array, cells: Cells) -> Array:
    slopes = gradients(points[cells])
    normals = slopes / np.linalg.norm(slopes, axis=2, keepdims=True)
    pairs = itertools.combinations(range(4), 2)
    cosines = np.max([-(normals[:, i] * normals[:, j]).sum(axis=1) for i, j in pairs], axis=0)
    return np.asarray(np.degrees(np.arccos(cosines.clip(max=1))))


def main(mode: str, folder: Path) -> object:
    frames = sorted(folder.glob("bulk_*.vtu"))
    if mode == "solve":
        points, cells = read(frames[-1])
        return {"ours": solve(points, cells), "gmsh": solve(*gmsh_cube(len(points)))}
    angles = np.concatenate([least_angles(*read(frame)) for frame in frames])
    counts = np.histogram(angles.clip(min=BINS[0]), BINS)[0]
    return {"least": angles.min(), "edges": BINS.tolist(), "counts": counts.tolist()}


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in ("solve", "angles"):
        sys.exit(__doc__)
    print(json.dumps(main(sys.argv[1], Path(sys.argv[2]))))
