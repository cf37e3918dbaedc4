import pickle

import ipmm
import numpy as np
import pytest
import scipy.spatial


def as_sets(simplices):
    return {frozenset(simplex) for simplex in simplices.tolist()}


def assert_like_scipy(ours, points):
    assert np.array_equal(ours.points, points)
    assert as_sets(ours.simplices) == as_sets(scipy.spatial.Delaunay(points).simplices)


@pytest.mark.parametrize("dimension", range(2, 7))
def test_simplices_neighbours_and_searches_are_those_of_scipy(dimension):
    random = np.random.default_rng(dimension)
    points, queries = random.random((60, dimension)), random.normal(0.5, 0.25, (5, 40, dimension))
    ours, theirs = ipmm.Delaunay(points), scipy.spatial.Delaunay(points)
    assert_like_scipy(ours, points)

    def named(mesh, rows):
        return [frozenset(mesh.simplices[row]) if row >= 0 else None for row in rows.ravel()]

    def opposite(mesh):
        rows = np.repeat(np.arange(len(mesh.simplices)), dimension + 1)
        return set(zip(named(mesh, rows), mesh.simplices.ravel(), named(mesh, mesh.neighbors)))

    assert opposite(ours) == opposite(theirs)
    assert ours.find_simplex(queries).shape == (5, 40)
    assert named(ours, ours.find_simplex(queries)) == named(theirs, theirs.find_simplex(queries))
    assert all(k in ours.simplices[row] for k, row in enumerate(ours.find_simplex(points)))


@pytest.mark.parametrize("dimension", [2, 3])
def test_edits_give_the_triangulation_of_the_edited_points(dimension):
    random = np.random.default_rng(0)
    points = random.random((200, dimension))
    mesh, before = ipmm.Delaunay(points), points.copy()
    kept = mesh.points
    for size in (1e-3, 0.3, 1e-2):
        new, rows = random.random((10, dimension)), random.permutation(200)[:30]
        assert mesh.insert(new).tolist() == list(range(200, 210))
        points = np.vstack([points, new])
        points[rows] += size * random.normal(size=(30, dimension))
        mesh.move(rows, points[rows])
        assert_like_scipy(mesh, points)
        points[[0, 1]] = points[[1, 0]]
        mesh.move([0, 1], points[:2])
        mesh.remove(rows[:10])
        points = np.delete(points, rows[:10], axis=0)
        assert_like_scipy(mesh, points)
    assert np.array_equal(kept, before)
    assert_like_scipy(pickle.loads(pickle.dumps(mesh)), points)


def test_equal_points_share_a_vertex_and_flat_ones_have_no_simplices():
    mesh = ipmm.Delaunay([[0, 0], [1, 0], [0, 0]])
    assert mesh.simplices.shape == (0, 3) and mesh.find_simplex([0, 0]) == -1
    mesh.insert([0, 1])
    assert as_sets(mesh.simplices) == {frozenset([0, 1, 3])}
    mesh.remove(0)
    assert as_sets(mesh.simplices) == {frozenset([0, 1, 2])}


def test_lists_single_precision_and_strides_are_accepted():
    points = np.random.default_rng(1).random((40, 4)).astype(np.float32)[::2, ::-2]
    for form in (points, points.tolist(), np.asfortranarray(points), points.astype(">f8")):
        assert_like_scipy(ipmm.Delaunay(form), points)


@pytest.mark.parametrize(
    ("edit", "error", "words"),
    [
        (lambda mesh: mesh.insert([[0, np.nan]]), ipmm.Error, "row 0 of points"),
        (lambda mesh: mesh.insert([[0, 1, 2]]), ipmm.Error, r"shape \(n, 2\)"),
        (lambda mesh: mesh.insert([[0, 1], [2]]), ipmm.Error, "no array"),
        (lambda mesh: mesh.insert([["0", "1"]]), TypeError, "real numbers"),
        (lambda mesh: mesh.insert([[1j, 1]]), TypeError, "real numbers"),
        (lambda mesh: mesh.remove([3]), ipmm.Error, "at least -3 and at most 2"),
        (lambda mesh: mesh.remove([0.5]), TypeError, "integers"),
        (lambda mesh: mesh.remove([2, -1]), ipmm.Error, "more than once"),
        (lambda mesh: mesh.move([0, 1], [[5, 5]]), ipmm.Error, r"shape \(2, 2\)"),
        (lambda mesh: ipmm.Delaunay(np.eye(7)), ipmm.Error, "at least 2 and at most 6"),
    ],
)
def test_bad_input_names_its_cause_and_changes_nothing(edit, error, words):
    points = np.array([[0.0, 0], [1, 0], [0, 1]])
    mesh = ipmm.Delaunay(points)
    with pytest.raises(error, match=words):
        edit(mesh)
    assert_like_scipy(mesh, points)


@pytest.mark.parametrize("dimension", [2, 3])
def test_points_on_the_hull_are_found_and_nan_is_not(dimension):
    mesh = ipmm.Delaunay(np.random.default_rng(5).normal(size=(300, dimension)))
    simplices, opposite = np.nonzero(mesh.neighbors < 0)
    corners = mesh.points[mesh.simplices[simplices]]
    inner = corners[np.arange(len(corners)), opposite]
    middles = (corners.sum(axis=1) - inner) / dimension
    assert np.array_equal(mesh.find_simplex(middles), simplices)
    assert (mesh.find_simplex(middles + 1e-9 * (middles - inner)) == -1).all()
    for value in (np.nan, np.inf):
        assert mesh.find_simplex([value] + [0] * (dimension - 1)) == -1
