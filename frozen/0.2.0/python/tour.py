"""Uses every class of the Python package, as release 0.2.0 had them."""

import pickle

import ipmm
import numpy as np

ipmm.set_threads(2)

background = ipmm.Background.box([-1, -1], [1, 1], h=0.2)
disk = ipmm.Shape.sphere([-0.4, 0], 0.3, h=0.05)
square = ipmm.Shape.from_arrays(
    [[0.2, -0.2], [0.6, -0.2], [0.6, 0.2], [0.2, 0.2]], [[0, 1], [1, 2], [2, 3], [3, 0]], h=0.05
)
dot = ipmm.Shape.level_set("hypot(x, y - 0.6) - 0.15", [-1, -1], [1, 1], 0.05)
mesh = ipmm.MovingMesh(background, disk | square | dot, grading=0.3, min_angle=20)
assert (background.dimension, mesh.dimension, disk.facets.shape[1]) == (2, 2, 2)
assert abs(mesh.interface.volume - np.pi * (0.3**2 + 0.15**2) - 0.16) < 0.005

mesh.fields.add("salt", mesh.phases, "content")
mesh.fields.add("soap", 2, "interface")
salt, before = mesh.fields["salt"] @ mesh.volumes, mesh.snapshot
x = before.points[before.nodes[:, 0], 0]
mesh.move_interface(mesh.interface.points + 0.01 * mesh.interface.normals)
mesh.resize(np.full(len(mesh.cells), 0.15))
assert abs(mesh.fields["salt"] @ mesh.volumes / salt - 1) < 1e-12
points, phases = mesh.snapshot.nodes.T
assert np.allclose(before.evaluate(x, mesh.points[points], phases), mesh.points[points, 0])
assert np.allclose(before.locate([[-0.4, 0]], 1)[1].sum(), 1)
assert len(set(mesh.interface.bodies)) == 3 and not mesh.events and mesh.validate() == []
assert mesh.picture().startswith(b"\x89PNG")
assert np.array_equal(pickle.loads(pickle.dumps(mesh)).cells, mesh.cells)
try:
    ipmm.Shape.sphere([0, 0], -1, 0.1)
    raise AssertionError("a negative radius was taken")
except ipmm.Error as error:
    assert isinstance(error, ValueError)

case = {
    "domain": {"min": [-1, -1], "max": [1, 1], "h": 0.1},
    "interface": {"shape": "circle", "centre": [0, 0], "radius": 0.5},
    "motion": {"normal_speed": lambda at, time: -at.curvature},
    "time": {"end": 0.1},
}
shrinking = ipmm.Simulation(case)
shrinking.run(0.05)
assert shrinking.time == 0.05 and shrinking.end == 0.1
assert abs(shrinking.history["volume"][-1] - np.pi * 0.15) < 1e-3

drifting = ipmm.Simulation({**case, "motion": {"velocity": lambda at, time: 0 * at + [1, 0]}})
drifting.run()
assert abs(drifting.history["centroid_x"][-1] - 0.1) < 1e-6

for name, field in [("droplet", "pressure"), ("rising-bubble", "velocity")]:
    scenario = ipmm.Simulation(name)
    scenario.step()
    assert len(scenario.fields[field]) == len(scenario.mesh.cells)

triangulation = ipmm.Delaunay(np.random.default_rng(0).random((100, 3)))
new = triangulation.insert([[0.5, 0.5, 0.5]])
triangulation.move(new, [[2, 0, 0]])
triangulation.remove([0, 1])
assert triangulation.points.shape == (99, 3) and triangulation.ndim == 3
assert triangulation.neighbors.shape == triangulation.simplices.shape
assert triangulation.find_simplex([9, 9, 9]) == -1
