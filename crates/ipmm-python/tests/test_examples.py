import re
import runpy
from pathlib import Path

import numpy as np

PACKAGE = Path(__file__).parents[1]
RIPENING = runpy.run_path(PACKAGE / "examples/ripening.py")


def test_the_ring_converges_at_second_order():
    errors = np.array([RIPENING["ring_error"](h) for h in (0.1, 0.05, 0.025)])
    assert (np.log2(errors[:-1] / errors[1:]) > 1.8).all(), errors


def test_the_smallest_particles_vanish_and_leave_their_area_to_the_others():
    mesh = RIPENING["ripen"]()
    assert [event.kind for event in mesh.events] == ["vanish"] * 3
    places = [event.place for event in mesh.events]
    assert np.allclose(places, [[0.48, 0.5], [0.3, 0.75], [0.72, 0.25]], atol=0.05)
    # A step shrinks a particle by about a tenth of its radius, and so misses a tenth of that area.
    area = np.pi * np.sum(np.square([0.14, 0.13, 0.09, 0.07, 0.05]))
    assert (
        abs(mesh.interface.volume / area - 1) < 0.1 * (0.09**2 + 0.07**2 + 0.05**2) * np.pi / area
    )


def test_a_growing_crack_has_the_known_stress_intensity():
    example = runpy.run_path(PACKAGE / "examples/crack.py")
    mesh, history = example["grow"](4)
    assert np.allclose([row[0] for row in history], [0.2, 0.25, 0.3, 0.35])
    assert all(abs(found / example["known_intensity"](a) - 1) < 0.02 for a, found in history)
    assert np.abs(mesh.interface.points[:, 1]).max() < 0.005
    assert mesh.validate() == []


def test_the_code_in_the_docs_runs():
    for page in ("README.md", "docs/python.md"):
        blocks = re.findall(
            r"```python\n(.*?)```", (PACKAGE.parents[1] / page).read_text(), re.DOTALL
        )
        assert blocks
        exec("\n".join(blocks), {})  # noqa: S102


def test_the_released_programs_still_run(tmp_path, monkeypatch):
    programs = sorted(PACKAGE.parents[1].glob("frozen/*/python/*.py"))
    assert programs
    monkeypatch.chdir(tmp_path)
    for program in programs:
        runpy.run_path(program, run_name="__main__")
