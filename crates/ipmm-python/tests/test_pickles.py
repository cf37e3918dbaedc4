import multiprocessing
import pickle
from pathlib import Path

import ipmm
import numpy as np
import pytest


def parts(dimension):
    background = ipmm.Background.box([-1] * dimension, [1] * dimension, 0.4)
    corner = np.full(dimension, 0.3)
    return background, ipmm.Shape.from_keys(dimension, 0.2, shape="box", min=-corner, max=corner)


def snapshot_of(pair):
    return ipmm.MovingMesh(*pair).snapshot


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("dimension", [2, 3])
def test_backgrounds_shapes_and_snapshots_go_to_other_processes_and_back(dimension):
    pair = parts(dimension)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        there, here = pool.apply_async(snapshot_of, [pair]).get(timeout=100), snapshot_of(pair)
    for name in ("points", "cells", "phases", "neighbors", "nodes", "wall_facets", "wall_tags"):
        assert np.array_equal(getattr(there, name), getattr(here, name))
    x = there.points[there.nodes[:, 0], 0]
    assert there.evaluate(x, [[0.1] * dimension], 1) == pytest.approx(0.1)
    moved = [ipmm.MovingMesh(*own) for own in (pair, pickle.loads(pickle.dumps(pair)))]
    assert pickle.dumps(moved[0]) == pickle.dumps(moved[1])


@pytest.mark.parametrize("dimension", [2, 3, 5])
def test_an_edited_triangulation_keeps_its_numbers(dimension):
    random = np.random.default_rng(1)
    mesh = ipmm.Delaunay(random.random((40, dimension)))
    mesh.insert(random.random((5, dimension)))
    mesh.remove([3, 7])
    copy, point = pickle.loads(pickle.dumps(mesh)), random.random(dimension)
    for _ in range(2):
        for name in ("points", "simplices", "neighbors"):
            assert np.array_equal(getattr(copy, name), getattr(mesh, name))
        assert copy.insert(point) == mesh.insert(point)


def test_no_flipped_bit_goes_unnoticed():
    random, pair = np.random.default_rng(2), parts(2)
    mesh = ipmm.MovingMesh(*pair)
    for value in (*pair, mesh, mesh.snapshot, ipmm.Delaunay(mesh.points)):
        stored, state = pickle.dumps(value), value.__getstate__()
        for bit in 8 * stored.index(state) + random.integers(8 * len(state), size=200):
            damaged = bytearray(stored)
            damaged[bit // 8] ^= 1 << bit % 8
            with pytest.raises(ipmm.Error, match="checksum"):
                pickle.loads(damaged)


def test_a_released_triangulation_opens():
    stored = Path(__file__).parents[3] / "frozen/0.2.0/pickles/delaunay.pickle"
    mesh = pickle.loads(stored.read_bytes())
    assert mesh.points[4].tolist() == [0.5, 0.5] and (mesh.simplices == 4).sum() == 4
