"""The gallery as Markdown: each scenario beside an answer from outside ipmm.

gallery.py RUNS PICTURES LIST

RUNS has a folder with the default run of each scenario, and PICTURES gets a small picture of it.
LIST is what `ipmm list` prints. Needs meshio, pillow and scipy.
"""

import json
import sys
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import meshio
import numpy as np
from PIL import Image

import radial
import theory
from radial import Array

CASES = Path(__file__).parents[2] / "crates/ipmm-scenarios/cases"


class Run:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.summary = json.loads((folder / "summary.json").read_text())
        reference = CASES / f"{folder.name}.reference.toml"
        self.answer = tomllib.loads(reference.read_text())["answer"]
        self.history = np.genfromtxt(folder / "history.csv", delimiter=",", names=True)

    def time(self, frame: int) -> float:
        return float(self.summary["time"] * frame / (self.summary["frames"] - 1))

    def points(self, frame: int) -> Array:
        return np.asarray(meshio.read(self.folder / f"interface_{frame:04}.vtu").points[:, :2])

    def at(self, column: str, time: float) -> float:
        return float(np.interp(time, self.history["time"], self.history[column]))

    def shrunk(self) -> float:
        return float(self.summary["volume_final"] / self.summary["volume_initial"])


Check: TypeAlias = Callable[[Run], str]


def versus(run: Run, found: float, computed: float | None = None) -> str:
    """Sets a figure beside the scenario's answer. One that is `computed` here must agree with that."""
    figure, known, source = (run.answer[key] for key in ("figure", "value", "source"))
    if computed is not None and abs(computed / known - 1) > 1e-3:
        sys.exit(f"the answer of {run.folder.name} is {known}, but should be {computed}")
    return f"{figure}: {found:.5g}. {source}: {known:.5g}."


def returns(run: Run) -> str:
    share = run.summary["shape_error"] / run.summary["volume_initial"]
    return (
        f"It must come back to where it began, and misses that by {100 * share:.2g}% of its volume."
    )


def turns(run: Run) -> str:
    start, end = run.summary["l1_error_initial"], run.summary["l1_error"]
    return f"The L¹ distance from the exact solution goes from {start:.3g} to {end:.3g}."


def droplet(run: Run) -> str:
    found, known = run.summary["deformation"], run.summary["deformation_rayleigh"]
    return versus(run, found, known)


def front(run: Run) -> str:
    speed = (run.at("volume", 0.5) - run.at("volume", 1.0)) / 0.5
    return versus(run, speed, theory.front_speed())


def throat(run: Run) -> str:
    return versus(run, run.at("centroid_x", 1.5), theory.squeezed_centroid())


def evaporating_drop(run: Run) -> str:
    return versus(run, 0.5 * (run.at("volume", 2) / run.at("volume", 0)) ** (1 / 3))


def vapour_bubble(run: Run) -> str:
    def density(r: Array) -> Array:
        return np.where(r < 1, 0.32, 1.812 - 0.005 / np.maximum(1, r))

    found = (run.at("volume", 4) / run.at("volume", 0)) ** (1 / 3)
    known = radial.radial_radius(3, 200, (1, 6), density, 4)
    return versus(run, found, known)


def explosion(run: Run) -> str:
    radii = np.hypot(*(run.points(8) - [-1.2, 0]).T)
    known = radial.charge_radius(run.time(8))
    return versus(run, radii[radii < 0.6].mean(), known)


def bubble(run: Run) -> str:
    return versus(run, run.at("centroid_y", 3))


def bubble_in_space(run: Run) -> str:
    return versus(run, run.history["phase1_velocity_z"].max())


def thread(run: Run) -> str:
    def amplitude(points: Array) -> float:
        x = np.linspace(0, 2 * np.pi / 0.7, 1000, endpoint=False)
        return float(2 * np.mean(np.interp(x, *points[points[:, 0].argsort()].T) * np.cos(0.7 * x)))

    # The decaying mode has gone by then, and the wave is still under a tenth of the radius.
    rate = np.log(amplitude(run.points(10)) / amplitude(run.points(6))) / (
        run.time(10) - run.time(6)
    )
    growth = versus(run, rate, theory.growth_rate(0.7))
    return f"{growth} Its volume changes by a share of {abs(run.shrunk() - 1):.0e}."


def dendrite(run: Run) -> str:
    speed = (run.points(20)[:, 0].max() - run.points(18)[:, 0].max()) / (
        run.time(20) - run.time(18)
    )
    return versus(run, speed)


# By section, each scenario with the frame to show and its check.
SECTIONS: dict[str, list[tuple[str, int, Check]]] = {
    "Viscous flow and melting": [
        ("rising-bubble", 12, bubble),
        ("rising-bubble-3d", 6, bubble_in_space),
        ("liquid-thread", 20, thread),
        ("dendrite", 20, dendrite),
    ],
    "Compressible flow": [
        (
            "shock-bubble",
            12,
            lambda _: (
                "Its speeds are [within 7% of measured ones](physics.md#the-helium-cylinder)."
            ),
        ),
        ("richtmyer-meshkov", 12, front),
        ("underwater-explosion", 8, explosion),
        ("droplet", 3, droplet),
        ("evaporating-drop", 12, evaporating_drop),
        ("vapour-bubble", 10, vapour_bubble),
    ],
    "Transport of a scalar": [
        ("sliced-disk", 12, turns),
        ("sliced-sphere", 12, turns),
        ("two-disks", 12, turns),
    ],
    "A given motion": [
        ("vortex2d", 6, returns),
        ("vortex3d", 6, returns),
        ("enright3d", 6, returns),
        ("star2d", 10, returns),
        ("star3d", 10, returns),
        ("zalesak2d", 4, returns),
        ("throat", 6, throat),
    ],
}


def row(run: Run, name: str, frame: int, check: Check, pictures: Path, about: str) -> str:
    picture = Image.open(run.folder / f"picture_{frame:04}.png").convert("RGB")
    picture.thumbnail((480, 320), Image.Resampling.LANCZOS)
    picture.quantize(128).save(pictures / f"{name}.png", optimize=True)
    command = f"`ipmm run {name}`<br>{about[0].upper()}{about[1:]}."
    return f"| ![{name}](pictures/gallery/{name}.png) | {command} | {check(run)} |"


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    runs, pictures = map(Path, sys.argv[1:3])
    about = dict(line.split(maxsplit=1) for line in sys.argv[3].splitlines())
    pictures.mkdir(parents=True, exist_ok=True)
    for title, scenarios in SECTIONS.items():
        print(f"## {title}\n\n| picture | command | check |\n|---|---|---|")
        for name, frame, check in scenarios:
            print(row(Run(runs / name), name, frame, check, pictures, about[name]))
        print()
