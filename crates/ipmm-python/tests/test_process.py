import multiprocessing
import os
import signal
import threading

import ipmm
import numpy as np
import pytest

ENDLESS = {
    "domain": {"min": [-1, -1], "max": [1, 1], "h": 0.1},
    "interface": {"shape": "circle", "centre": [0.3, 0], "radius": 0.3},
    "motion": {"velocity": ["-y", "x"]},
    "time": {"end": 1e7},
}


def interrupt(work):
    """The timer's thread needs the GIL, so this also shows that the call has released it."""
    with pytest.raises(KeyboardInterrupt):
        handler = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
            work()
        finally:
            signal.signal(signal.SIGINT, handler)


def test_ctrl_c_stops_a_run_at_a_whole_step():
    simulation = ipmm.Simulation(ENDLESS)
    interrupt(simulation.run)
    assert simulation.time < simulation.end and simulation.mesh.validate() == []


def test_ctrl_c_takes_an_edit_back():
    random = np.random.default_rng(0)
    mesh, many = ipmm.Delaunay(random.random((20, 6))), random.random((50_000, 6))
    before = mesh.simplices
    interrupt(lambda: mesh.insert(many))
    assert np.array_equal(mesh.simplices, before) and len(mesh.points) == 20


def volume(_=None):
    simulation = ipmm.Simulation("vortex3d")
    simulation.run(0.05)
    return simulation.history["volume"][-1]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_and_any_number_of_threads_give_the_same():
    ipmm.set_threads(1)
    alone = volume()
    ipmm.set_threads(3)
    assert volume() == alone
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(volume, range(2)).get(timeout=300) == [alone, alone]


def run_with_a_callback_that_uses_ipmm(threads):
    def velocity(points, _):
        found = ipmm.Delaunay([[-9, -9], [9, -9], [0, 9]]).find_simplex(points)
        return np.outer(found + 1, [0.1, 0])

    ipmm.set_threads(threads)
    simulation = ipmm.Simulation({**ENDLESS, "motion": {"velocity": velocity}})
    simulation.run(1)
    return simulation.history["centroid_x"][-1]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_callback_may_use_ipmm():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        ends = pool.map_async(run_with_a_callback_that_uses_ipmm, [1, 2]).get(timeout=100)
    assert ends == pytest.approx([0.4, 0.4], abs=1e-6)
