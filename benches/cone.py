"""The 3D projectors beside RTK's CPU filters, and the memory of a large reconstruction."""

import resource
from dataclasses import dataclass
from typing import Any

import backray
import numpy as np
from backray import Model, Projector
from timing import Array, Work, best_times, jittered, marked, product, random, row, table

SIZE, VIEWS, BINS, PITCH = 128, 120, 192, 1.5
UPDATES = SIZE**3 * VIEWS / 1e9
OFFSET = (3.3, 1.7)


@dataclass(frozen=True)
class Product:
    model: Model
    direction: str
    # RTK's filter that it is measured against.
    peer: str = "JosephForwardProjectionImageFilter"


MAIN = (
    Product("joseph", "forward"),
    Product("joseph", "back", "JosephBackProjectionImageFilter"),
    Product("pixel", "back", "BackProjectionImageFilter"),
)
OTHERS = (Product("line", "forward"), Product("line", "back"), Product("pixel", "forward"))
# Our speed over RTK's, for the main products.
GOALS = {"upright": (15.0, 25.0, 13.0), "tilted": (7.5, 12.5, 6.5), "any": (5.0, 8.0, 4.0)}


@dataclass(frozen=True)
class Scan:
    """Each view looks along −y, and is turned about y (its tilt), then x (its elevation), then z. In degrees."""

    name: str
    orientation: str
    angles: Array
    tilts: Array | float = 0
    elevations: Array | float = 0
    heights: Array | float = 0

    def vectors(self, size: int = SIZE, pitch: float = PITCH, distance: float = 2) -> Array:
        """The source, the detector's middle, and its steps across and along, for each view."""
        views = np.empty((len(self.angles), 4, 3))
        views[:] = [[0, distance * size, 0], [0, -distance * size / 2, 0], [pitch, 0, 0], [0, 0, pitch]]
        views = turned(views, 1, self.tilts)
        views[:, 1] += (OFFSET[0] * views[:, 2] + OFFSET[1] * views[:, 3]) / pitch
        views = turned(turned(views, 0, self.elevations), 2, self.angles)
        views[:, :2, 2] += size * np.reshape(self.heights, (-1, 1))
        return views

    def projector(self, model: Model, size: int = SIZE) -> Projector:
        bins = BINS * size // SIZE
        settings: dict[str, Any] = {"grid": [size] * 3, "bins": [bins] * 2, "vectors": self.vectors(size).ravel()}
        return backray.projector(backray.geometry("cone", **settings), model)


def turned(views: Array, axis: int, degrees: Array | float) -> Array:
    radians = np.radians(np.reshape(degrees, (-1, 1)))
    a, b = views[..., (axis + 1) % 3], views[..., (axis + 2) % 3]
    result = views.copy()
    result[..., (axis + 1) % 3] = np.cos(radians) * a - np.sin(radians) * b
    result[..., (axis + 2) % 3] = np.sin(radians) * a + np.cos(radians) * b
    return result


def scans(views: int = VIEWS) -> list[Scan]:
    angles, generator = jittered(views, 360), np.random.default_rng(3)
    elevations = np.degrees(np.arcsin(generator.uniform(-1, 1, views)))
    return [
        Scan("upright", "upright", angles),
        Scan("tilted by 0.3°", "tilted", angles, tilts=0.3),
        Scan("tilted by 2°", "tilted", angles, tilts=2),
        Scan("helical", "tilted", 2 * angles, heights=np.linspace(-0.25, 0.25, views)),
        Scan("laminography at 30°", "any", angles, elevations=30),
        Scan("random vectors", "any", angles, generator.uniform(0, 360, views), elevations),
    ]


def level_parallel(model: Model = "joseph") -> Projector:
    settings: dict[str, Any] = {"angles": jittered(VIEWS, 180), "grid": [SIZE] * 3, "bins": [BINS, SIZE]}
    return backray.projector(backray.geometry("parallel3d", **settings), model)


def rtk_filter(name: str, scan: Scan) -> Work:
    import itk  # Loading takes seconds, and memory that the other benchmark here would count.

    itk.MultiThreaderBase.SetGlobalDefaultNumberOfThreads(2)
    geometry = itk.RTK.ThreeDCircularProjectionGeometry.New()
    point, vector = itk.Point[itk.D, 3], itk.Vector[itk.D, 3]
    # RTK turns about its y axis.
    for source, middle, across, along in scan.vectors()[..., [0, 2, 1]].tolist():
        steps = [vector([part / PITCH for part in step]) for step in (across, along)]
        if not geometry.AddProjection(point(source), point(middle), *steps):
            raise RuntimeError(f"RTK refuses a view of the scan '{scan.name}'")

    def image(values: Any, spacing: list[float]) -> Any:
        made = itk.image_from_array(values)
        made.SetSpacing(spacing)
        made.SetOrigin([-0.5 * step * (count - 1) for step, count in zip(spacing, values.shape[::-1])])
        return made

    layouts = [((len(scan.angles), BINS, BINS), [PITCH, PITCH, 1.0]), ((SIZE,) * 3, [1.0] * 3)]
    (output_shape, output_spacing), (shape, spacing) = layouts if "Forward" in name else layouts[::-1]
    given = image(random(int(np.prod(shape))).reshape(shape), spacing)

    def run() -> None:
        stage = getattr(itk.RTK, name)[type(given), type(given)].New()
        stage.SetInput(0, image(np.zeros(output_shape, np.float32), output_spacing))
        stage.SetInput(1, given)
        stage.SetGeometry(geometry)
        stage.Update()

    return run


def heading(case: Product) -> str:
    return f"`{case.model}` {case.direction}"


def projectors() -> None:
    title = "Cone beam, 128³, 120 views of 192², f32: times RTK's speed (and our GUPS)"
    table(title, "scan", *map(heading, MAIN + OTHERS), "RTK's GUPS", "goals")
    for scan in scans():
        cases = MAIN + OTHERS
        ours = [product(scan.projector(case.model), case.direction) for case in cases]
        times = best_times([rtk_filter(case.peer, scan) for case in MAIN] + ours, 1.5, 2)
        theirs = dict(zip((case.peer for case in MAIN), times))
        goals = GOALS[scan.orientation] + (2, 2, 2)
        cells = [
            f"{marked(theirs[case.peer] / mine, goal, unit='×')} ({UPDATES / mine:.2f})"
            for case, mine, goal in zip(cases, times[len(MAIN) :], goals)
        ]
        rates = ", ".join(f"{UPDATES / seconds:.3f}" for seconds in theirs.values())
        row(scan.name, *cells, rates, ", ".join(f"{goal:g}" for goal in goals))


def sizes() -> None:
    table("The rate at 512³ over that at 128³, f32", "scan", *map(heading, MAIN), "goal")
    for scan in [scan for scan in scans(60) if scan.name in ("upright", "tilted by 2°", "laminography at 30°")]:
        cells = []
        for case in MAIN:
            works = [product(scan.projector(case.model, size), case.direction) for size in (SIZE, 4 * SIZE)]
            small, large = best_times(works, 1, 1)
            cells.append(marked(64 * small / large, 0.7))
        row(scan.name, *cells, "0.7")

    table("`parallel3d` over the same slices as a 2D stack (and its GUPS), f32", "model", "forward", "back", "goal")
    plane = backray.geometry("parallel", angles=jittered(VIEWS, 180), grid=[SIZE] * 2, bins=BINS)
    models: list[Model] = ["joseph", "line", "pixel"]
    for model in models:
        tall = level_parallel(model)
        flat = backray.projector(plane, model)
        pairs = [
            best_times([product(tall, way), product(flat, way, slices=SIZE)], 3, 24) for way in ("forward", "back")
        ]
        row(f"`{model}`", *(f"{marked(stack / own, 0.8)} ({UPDATES / own:.1f})" for own, stack in pairs), "0.8")


def memory() -> None:
    table("One `sart` iteration at 512³, 360 views of 512², f32", "peak over volume + data", "goal", "seconds")
    settings: dict[str, Any] = {"grid": [512] * 3, "bins": [512] * 2, "angles": np.arange(360.0), "pitch": 2.25}
    a = backray.projector(backray.geometry("cone", source_origin=1024, source_detector=1536, **settings))
    seconds = backray.sart(a, np.ones(a.shape[0], np.float32), 1).info.timetaken
    peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    row(marked(peak / (4 * sum(a.shape)), 4, True), "< 4", f"{seconds:.0f}")
