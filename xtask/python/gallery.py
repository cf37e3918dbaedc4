"""The gallery as Markdown: each scenario beside an answer from outside ipmm.

gallery.py RUNS PICTURES LIST

RUNS has a folder with the default run of each scenario, and PICTURES gets a small picture of it.
LIST is what `ipmm list` prints. Needs meshio, pillow and scipy.
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import meshio
import numpy as np
from PIL import Image

import radial
import theory
from radial import Array


class Run:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.summary = json.loads((folder / "summary.json").read_text())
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


def versus(figure: str, found: float, source: str, known: float) -> str:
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
    return versus("Its deformation after a period", found, "Rayleigh's theory", known)


def front(run: Run) -> str:
    speed = (run.at("volume", 0.5) - run.at("volume", 1.0)) / 0.5
    return versus("Its mean speed from t = 0.5 to 1", speed, "A flat front's", theory.front_speed())


def throat(run: Run) -> str:
    known = theory.squeezed_centroid()
    return versus(
        "Its centroid's x at the end", run.at("centroid_x", 1.5), "The exact paths", known
    )


def vapour_bubble(run: Run) -> str:
    def density(r: Array) -> Array:
        return np.where(r < 1, 0.32, 1.812 - 0.005 / np.maximum(1, r))

    found = (run.at("volume", 4) / run.at("volume", 0)) ** (1 / 3)
    known = radial.radial_radius(3, 200, (1, 6), density, 4)
    return versus("Its radius at t = 4", found, "A radial solution", known)


def explosion(run: Run) -> str:
    radii = np.hypot(*(run.points(8) - [-1.2, 0]).T)
    known = radial.charge_radius(run.time(8))
    return versus(
        "The gas's radius at 1 ms, before the echo",
        radii[radii < 0.6].mean(),
        "A radial solution",
        known,
    )


def bubble(run: Run) -> str:
    return versus("Its height at the end", run.at("centroid_y", 3), "Hysing et al. (2009)", 1.0817)


def bubble_in_space(run: Run) -> str:
    found = run.history["phase1_velocity_z"].max()
    return f"Its greatest velocity: {found:.4f}. Adelsberger et al. (2014): 0.357 to 0.359."


def thread(run: Run) -> str:
    def amplitude(points: Array) -> float:
        x = np.linspace(0, 2 * np.pi / 0.7, 1000, endpoint=False)
        return float(2 * np.mean(np.interp(x, *points[points[:, 0].argsort()].T) * np.cos(0.7 * x)))

    # The decaying mode has gone by then, and the wave is still under a tenth of the radius.
    rate = np.log(amplitude(run.points(10)) / amplitude(run.points(6))) / (
        run.time(10) - run.time(6)
    )
    growth = versus("The wave's growth rate", rate, "Tomotika's theory", theory.growth_rate(0.7))
    return f"{growth} Its volume changes by a share of {abs(run.shrunk() - 1):.0e}."


def dendrite(run: Run) -> str:
    speed = (run.points(20)[:, 0].max() - run.points(18)[:, 0].max()) / (
        run.time(20) - run.time(18)
    )
    return versus(
        "The tip's speed at the end", speed, "Solvability theory, in Karma and Rappel (1998)", 0.017
    )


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
        (
            "evaporating-drop",
            12,
            lambda _: "Such a drop [converges to a radial solution](physics.md#liquid-and-vapour).",
        ),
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
