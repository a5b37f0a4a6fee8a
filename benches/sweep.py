"""A search among random 3D scans for one on which the projectors are slow."""

from dataclasses import dataclass
from typing import Any

import backray
import numpy as np
from cone import GOALS, MAIN, UPDATES, Product, Scan, heading, rtk_filter, scans
from timing import Work, best_times, jittered, marked, product, row, table

COUNT, VIEWS = 200, 48


@dataclass(frozen=True)
class Trial:
    orientation: str
    geometry: backray.Geometry
    description: str
    updates: float

    def work(self, case: Product) -> Work:
        return product(backray.projector(self.geometry, case.model), case.direction)


def trial(generator: np.random.Generator) -> Trial:
    kind: Any = str(generator.choice(["cone", "cone", "cone_curved", "parallel3d"]))
    orientation = str(generator.choice(list(GOALS)))
    grid = generator.integers(64, 161, 3)
    size = int(grid.max())
    # A bin, over the shadow of a voxel at the grid's centre; and the source's distance, over the grid's size.
    fineness, distance = 2 ** generator.uniform(-1, 1), generator.uniform(1.5, 4)
    angles = jittered(VIEWS, 360) + generator.uniform(0, 360)
    choice, tilt, lead, elevation = generator.uniform([0, -2, -0.25, 5], [1, 2, 0.25, 90])
    if orientation == "upright":
        scan = Scan("upright", orientation, angles)
    elif orientation == "tilted":
        heights = lead * np.linspace(-1, 1, VIEWS) * (choice < 0.3)
        scan = Scan(f"tilted by {tilt:.1f}°" + ", helical" * bool(choice < 0.3), orientation, angles, tilt, 0, heights)
    elif choice < 0.5:
        scan = Scan(f"laminography at {elevation:.0f}°", orientation, angles, elevations=elevation)
    else:
        scan = Scan("random vectors", orientation, angles, *generator.uniform(0, 360, (2, VIEWS)))
    views = scan.vectors(size, fineness * (1 if kind == "parallel3d" else 1.5), distance)
    centred = Scan("", orientation, angles, scan.tilts, scan.elevations).vectors(size, 1, distance)
    if kind == "parallel3d":
        views[:, 0] = -centred[:, 0]
    if kind == "cone_curved":
        # A curved detector's step is at right angles to the ray to its middle.
        step = np.cross(views[:, 3], views[:, 1] - views[:, 0])
        views[:, 2] = step * (1.5 * fineness / np.linalg.norm(step, axis=1, keepdims=True))
    bins = round(1.5 * size / fineness)
    geometry = backray.geometry(kind, grid=grid.tolist(), bins=[bins] * 2, vectors=views)
    description = f"{kind}, {scan.name}, {'×'.join(map(str, grid))}, bins of {fineness:.2f}"
    return Trial(orientation, geometry, description, float(grid.prod()) * VIEWS / 1e9)


def slowest() -> None:
    """A trial's share is its rate over the goal's: RTK's rate on the standard scan of its orientation, times the goal."""
    title = f"The slowest of {COUNT} random scans, f32"
    table(title, "orientation", "product", "scan", "GUPS", "share of the goal's rate", "at least")
    generator = np.random.default_rng(4)
    trials = [trial(generator) for _ in range(COUNT)]
    for orientation, goals in GOALS.items():
        standard = next(scan for scan in scans() if scan.orientation == orientation)
        chosen = [trial for trial in trials if trial.orientation == orientation]
        for case, goal in zip(MAIN, goals):
            # One timing may fall in a busy spell, so the slowest few are timed again, in turns with RTK.
            first_rates = [trial.updates / best_times([trial.work(case)], 0, 1)[0] for trial in chosen]
            suspects = [chosen[i] for i in np.argsort(first_rates)[:4]]
            works = [trial.work(case) for trial in suspects]
            theirs, *times = best_times([rtk_filter(case.peer, standard), *works], 0, 3)
            rate, name = min((trial.updates / seconds, trial.description) for trial, seconds in zip(suspects, times))
            share = rate / (goal * UPDATES / theirs)
            row(orientation, heading(case), name, f"{rate:.3f}", marked(share, 1 / 3), "0.33")
