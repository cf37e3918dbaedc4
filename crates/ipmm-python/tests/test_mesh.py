import pickle
from pathlib import Path

import ipmm
import meshio
import numpy as np
import pytest


def drop(dimension=2, **settings):
    h = 0.1 if dimension == 2 else 0.3
    background = ipmm.Background.box([-1] * dimension, [1] * dimension, h)
    return ipmm.MovingMesh(background, ipmm.Shape.sphere([0] * dimension, 0.4, h / 2), **settings)


def linear(snapshot):
    points, phases = snapshot.nodes.T
    return snapshot.points[points].sum(axis=1) * (1 - 3 * phases) + phases


def with_fields(dimension):
    mesh = drop(dimension)
    mesh.fields.add("salt", mesh.phases, "content")
    mesh.fields.add("colour", np.outer(mesh.phases, [1, 2]), "value")
    mesh.fields.add("heat", linear(mesh.snapshot), "vertex")
    mesh.fields.add("soap", 2, "interface")
    return mesh


@pytest.mark.parametrize("dimension", [2, 3])
def test_fields_follow_their_kinds_and_a_pickle_goes_on_alike(dimension):
    mesh = with_fields(dimension)
    salt, before, copy = mesh.interface.volume, mesh.snapshot, pickle.loads(pickle.dumps(mesh))
    for each in (mesh, copy):
        each.move_interface(1.2 * each.interface.points + 0.1)
    assert mesh.validate() == []
    assert mesh.fields["salt"] @ mesh.volumes == pytest.approx(salt, rel=1e-12)
    assert np.allclose(mesh.fields["colour"], np.outer(mesh.phases, [1, 2]), atol=1e-10)
    assert np.allclose(mesh.fields["heat"], linear(mesh.snapshot), atol=1e-11)
    points, phases = mesh.snapshot.nodes.T
    assert np.allclose(
        before.evaluate(linear(before), mesh.points[points], phases), mesh.fields["heat"]
    )
    cells, weights = before.locate(mesh.points, 0)
    assert np.allclose(
        np.einsum("ij,ijk->ik", weights, before.points[before.cells[cells]]), mesh.points
    )
    assert all(np.array_equal(mesh.fields[name], copy.fields[name]) for name in mesh.fields)
    assert np.array_equal(mesh.points[mesh.interface.vertices], copy.interface.points)


def test_bodies_merge_with_a_dated_event():
    pair = ipmm.Shape.sphere([-0.3, 0], 0.25, 0.03) | ipmm.Shape.sphere([0.3, 0], 0.25, 0.03)
    mesh = ipmm.MovingMesh(ipmm.Background.box([-1, -1], [1, 1], 0.1), pair)
    for step in range(10):
        mesh.move_interface(mesh.interface.points + 0.01 * mesh.interface.normals, (step, step + 1))
    # The gap of 0.1 closes by 0.02 a step, and breaks at half an edge.
    assert mesh.events[0].kind == "merge" and 4 <= mesh.events[0].time <= 5
    assert len(set(mesh.interface.bodies)) == 1


def test_shapes_and_backgrounds_come_from_level_sets_files_and_arrays(tmp_path):
    samples = np.linspace(-1, 1, 9)[:, None] ** 2 + np.linspace(-1, 2, 5) ** 2 - 0.25
    for function in ("hypot(x, y) - 0.5", lambda x: np.hypot(*x.T) - 0.5, samples):
        circle = ipmm.Shape.level_set(function, [-1, -1], [1, 2], 0.05)
        assert np.allclose(np.hypot(*circle.points.T), 0.5)
    sphere = ipmm.Shape.sphere([0, 0, 0], 0.5, 0.1)
    meshio.write_points_cells(tmp_path / "ball.stl", sphere.points, [("triangle", sphere.facets)])
    radii = np.linalg.norm(ipmm.Shape.from_file(tmp_path / "ball.stl", 0.1).points, axis=1)
    assert np.allclose(radii, 0.5, atol=0.1**2 / (4 * 0.5))

    drop().to_meshio().write(tmp_path / "box.msh", file_format="gmsh22", binary=False)
    triangle = ipmm.Shape.from_arrays([[0, 0], [0.5, 0], [0, 0.5]], [[0, 1], [1, 2], [2, 0]], 0.05)
    mesh = ipmm.MovingMesh(ipmm.Background.from_file(tmp_path / "box.msh"), triangle)
    assert np.bincount(mesh.phases, mesh.volumes) == pytest.approx([4 - 0.125, 0.125])


def test_it_is_refined_shown_and_exported():
    mesh = with_fields(2)
    left = mesh.points[mesh.cells, 0].mean(axis=1) < -0.6
    mesh.resize(np.where(left, 0.025, np.inf))
    assert (mesh.points[mesh.cells, 0].mean(axis=1) < -0.6).sum() > 8 * left.sum()
    assert mesh._repr_png_().startswith(b"\x89PNG")
    assert mesh.picture(mesh.fields["colour"]) != mesh.picture()
    exported = mesh.to_meshio()
    assert np.array_equal(exported.points[exported.cells[0].data], mesh.points[mesh.cells])
    assert {*exported.cell_data, *exported.point_data} == {"phase", "salt", "colour", "heat"}
    assert drop(min_angle=25).quality.least_angle >= 25


@pytest.mark.parametrize(
    ("act", "error", "words"),
    [
        (lambda mesh: mesh.move_interface(mesh.interface.points.T), ipmm.Error, "shape"),
        (
            lambda mesh: mesh.move_interface(mesh.interface.points * np.nan),
            ipmm.Error,
            "not finite",
        ),
        (lambda mesh: mesh.move_interface(mesh.interface.points + 1e9), ipmm.Error, "wall"),
        (lambda mesh: mesh.move_interface(None), TypeError, "real numbers"),
        (lambda mesh: mesh.fields.add("salt", [1, 2], "value"), ipmm.Error, "shape"),
        (lambda mesh: mesh.fields.add("salt", 1, "cell"), ipmm.Error, "content, value"),
        (lambda mesh: mesh.fields.__setitem__("pepper", 1), KeyError, "fields.add"),
        (lambda mesh: mesh.points.__setitem__(0, 1), ValueError, "read-only"),
        (lambda mesh: mesh.resize(0 * mesh.volumes), ipmm.Error, "positive"),
        (lambda mesh: mesh.snapshot.locate([[0, 0]], 7), ipmm.Error, "phase 7"),
        (lambda mesh: mesh.__setstate__((2, b"nonsense")), ipmm.Error, "damaged"),
        (lambda _: drop(min_angle=40), ipmm.Error, "at least 1 and at most 25"),
        (lambda _: ipmm.Shape.sphere([0, 0], -1, 0.1), ipmm.Error, "radius"),
        (
            lambda _: ipmm.Shape.level_set(lambda x: 1 / 0, [0, 0], [1, 1], 0.1),
            ZeroDivisionError,
            "zero",
        ),
        (lambda _: ipmm.Background.box([0, 0], [1, 1], 1e-9), ipmm.Error, "limit"),
        (lambda _: ipmm.Background.from_file("absent.msh"), ipmm.Error, "absent.msh"),
    ],
)
def test_bad_input_names_its_cause_and_changes_nothing(act, error, words):
    mesh = with_fields(2)
    before = pickle.dumps(mesh)
    with pytest.raises(error, match=words):
        act(mesh)
    assert pickle.dumps(mesh) == before


def test_a_released_pickle_opens_whole():
    stored = Path(__file__).parents[3] / "frozen/0.2.0/pickles/fields.pickle"
    mesh = pickle.loads(stored.read_bytes())
    assert mesh.validate() == []
    assert mesh.fields["salt"] @ mesh.volumes == pytest.approx(mesh.interface.volume, rel=1e-12)
    assert np.array_equal(mesh.fields["colour"], np.outer(mesh.phases, [1, 2]))
    assert np.allclose(mesh.fields["heat"], linear(mesh.snapshot), atol=1e-14)
    assert np.allclose(mesh.fields["soap"], 2, atol=1e-14)
