"""What sweeps and weights cost, in pairs of whole products."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import backray
import cone
import plane
from backray import Operator, SolverOptions
from timing import Work, best_times, marked, product, random, row, table

PAIRS = 3


@dataclass(frozen=True)
class Scan:
    name: str
    views: int
    projector: Callable[[], Operator]
    is_plane: bool = False


@dataclass(frozen=True)
class Cost:
    """The time of one run less that of another, over the iterations that it has more."""

    name: str
    goal: float
    method: str
    settings: SolverOptions
    iterations: int
    # The method of the other run, which has one iteration; if none, nothing is taken off.
    other: str | None = None


GOAL_SCANS = (
    Scan("parallel 512² × 360", plane.VIEWS, partial(plane.ours, kind="parallel", model="joseph"), True),
    Scan("cone 128³ × 120", cone.VIEWS, partial(cone.scans()[0].projector, model="joseph")),
)
NEIGHBOURS = (
    Scan("parallel `line`", plane.VIEWS, partial(plane.ours, kind="parallel", model="line"), True),
    Scan("fan", plane.VIEWS, partial(plane.ours, kind="fan", model="joseph"), True),
    Scan("parallel 1024²", plane.VIEWS, partial(plane.ours, kind="parallel", model="joseph", size=1024), True),
    Scan("cone tilted by 2°", cone.VIEWS, partial(cone.scans()[2].projector, model="joseph")),
    Scan("`parallel3d`", cone.VIEWS, cone.level_parallel),
)


def costs(views: int) -> list[Cost]:
    by_views: SolverOptions = {"blocks": views}
    return [
        Cost("an `os_sart` sweep, a view a block", 3, "os_sart", by_views, 3, "os_sart"),
        Cost("a `twin` iteration, a view a block", 6, "twin", by_views, 2, "twin"),
        *(Cost(f"the weights of `{name}`", 2, name, {"rho": 1}, 1, "landweber") for name in ("cimmino", "cav", "drop")),
        Cost("a `kaczmarz` sweep", 5, "kaczmarz", {}, 3, "kaczmarz"),
        Cost("the first, with its set-up", 5, "kaczmarz", {}, 1),
    ]


def measure(scan: Scan, a: Operator, cost: Cost) -> str:
    if cost.method == "kaczmarz" and not scan.is_plane:
        return ""
    b = random(a.shape[0])
    settings: SolverOptions = {**cost.settings, "skip_history": True}
    # Several in a row, so that a machine whose speed wanders favours them no more than the runs.
    products = [product(a, "forward"), product(a, "back")] * PAIRS
    works: list[Work] = [lambda: [work() for work in products]]
    works.append(partial(backray.solve, cost.method, a, b, cost.iterations, **settings))
    if cost.other:
        works.append(partial(backray.solve, cost.other, a, b, 1, **settings))
    pairs, run, *other = best_times(works, 0, 5 if scan.is_plane else 2)
    iterations = cost.iterations - (cost.other == cost.method)
    return marked((run - sum(other)) / iterations / (pairs / PAIRS), cost.goal, at_most=True)


def compare(scans: tuple[Scan, ...] = GOAL_SCANS) -> None:
    table("In pairs of whole products", "scan", *(f"{cost.name} (≤ {cost.goal})" for cost in costs(1)))
    for scan in scans:
        a = scan.projector()
        row(scan.name, *(measure(scan, a, cost) for cost in costs(scan.views)))


def neighbours() -> None:
    compare(NEIGHBOURS)
