"""What the block and row methods cost on a formula of projectors, over their cost on one projector with its rows."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import backray
import numpy as np
from backray import Geometry, Operator, SolverOptions, projector
from timing import best_times, jittered, marked, random, row, table

ITERATIONS = 2


@dataclass(frozen=True)
class Wrapper:
    name: str
    goal: float
    # From a scan: the formula, and the projector that equals it.
    make: Callable[[Geometry], tuple[Operator, Operator]]


def with_views(g: Geometry, views: slice) -> Geometry:
    return g.replace(angles=np.asarray(g.angles)[views])


def every_third_view(g: Geometry) -> tuple[Operator, Operator]:
    a = projector(g)
    rows = np.arange(a.shape[0]).reshape(g.data.shape[0], -1)[::3].ravel()
    return a[rows], projector(with_views(g, slice(None, None, 3)))


def two_halves(g: Geometry) -> tuple[Operator, Operator]:
    half = g.data.shape[0] // 2
    return backray.vstack(projector(with_views(g, views)) for views in (slice(half), slice(half, None))), projector(g)


WRAPPERS = (
    Wrapper("pair", 1.5, lambda g: (backray.pair(projector(g), projector(g).T), projector(g))),
    Wrapper(
        "unmatched pair",
        1.5,
        lambda g: (backray.pair(projector(g), projector(g, "pixel").T), projector(g, back="pixel")),
    ),
    Wrapper("multiple", 1.5, lambda g: (2 * projector(g), projector(g))),
    Wrapper("double transpose", 1.5, lambda g: (projector(g).T.T, projector(g))),
    Wrapper("stack", 2.5, two_halves),
    Wrapper("selection", 2.5, every_third_view),
)


def methods(views: int) -> dict[str, tuple[str, SolverOptions]]:
    by_views: SolverOptions = {"blocks": views}
    return {
        "`os_sart`, a view a block": ("os_sart", by_views),
        "`os_sart`, 10 blocks": ("os_sart", {"blocks": 10}),
        "`block_row`": ("block_row", by_views),
        "`block_column`": ("block_column", {"blocks": 4}),
        "`mlem`, 10 blocks": ("mlem", {"blocks": 10}),
        "`twin`, a view a block": ("twin", by_views),
        "`twin`": ("twin", {}),
        "`mutual_step`": ("mutual_step", {}),
        "`kaczmarz`": ("kaczmarz", {}),
        "`kaczmarz` with bounds": ("kaczmarz", {"lbound": 0}),
        "`symkaczmarz`": ("symkaczmarz", {}),
        "`randkaczmarz`": ("randkaczmarz", {}),
        "`columnaction`": ("columnaction", {}),
    }


def ratio(g: Geometry, wrapper: Wrapper, name: str) -> str:
    formula, plain = wrapper.make(g)
    assert plain.geometry is not None
    method, settings = methods(plain.geometry.data.shape[0])[name]
    b = plain.matvec(random(plain.shape[1]))
    settings = settings | {"skip_history": True}
    runs = [partial(backray.solve, method, a, b, ITERATIONS, **settings) for a in (formula, plain)]
    of_formula, of_plain = best_times(list(runs), 0.3, 4)
    return marked(of_formula / of_plain, wrapper.goal, at_most=True)


def compare() -> None:
    plane = backray.geometry("parallel", grid=(160, 160), bins=226, angles=jittered(90, 180), offset=3.3)
    cone = backray.geometry(
        "cone", grid=(32,) * 3, bins=(48, 48), angles=jittered(30, 360), source_origin=64, source_detector=64
    )
    with warnings.catch_warnings(action="ignore", category=backray.BackrayWarning):
        for title, g in {"parallel 160² × 90": plane, "cone 32³ × 30": cone}.items():
            columns = (f"{wrapper.name} (≤ {wrapper.goal})" for wrapper in WRAPPERS)
            table(f"Time on a formula over that on one projector: {title}", "method", *columns)
            for name in methods(1):
                row(name, *(ratio(g, wrapper, name) for wrapper in WRAPPERS))
