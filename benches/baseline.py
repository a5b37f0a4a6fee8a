"""This build beside another, whose folder BACKRAY_BASELINE names."""

import importlib
import os
import shutil
import sys
import tempfile
from pathlib import Path
from types import ModuleType

import cone
import plane
from backray import Operator, Projector
from backray._library import FILE
from timing import best_times, product, row, table


def package_on(folder: Path) -> ModuleType:
    """A second copy of the package, with the library of that folder."""
    with tempfile.TemporaryDirectory() as place:
        copy = shutil.copytree(FILE.parent, Path(place) / "backray_baseline")
        shutil.copy(folder / FILE.name, copy)
        sys.path.append(place)
        return importlib.import_module(copy.name)


def rebuilt(package: ModuleType, a: Projector) -> Operator:
    # The first release has no centre, and these scans need none.
    options = {name: value for name, value in a.geometry._options().items() if name != "centre"}
    made: Operator = package.projector(package.geometry(a.geometry.kind, **options), a.model)
    return made


def compare() -> None:
    baseline = package_on(Path(os.environ["BACKRAY_BASELINE"]))
    table(f"Our speed over that of the baseline ({baseline.version()}), f32", "scan", "product", "ratio")

    def ratio(a: Projector, direction: str, slices: int, seconds: float) -> str:
        old, new = best_times(
            [product(each, direction, slices=slices) for each in (rebuilt(baseline, a), a)], seconds, 8
        )
        return f"{old / new:.2f}"

    for case in cone.MAIN:
        row("upright cone", cone.heading(case), ratio(cone.scans()[0].projector(case.model), case.direction, 1, 5))
    for kind, model, slices in plane.CASES:
        for direction in plane.DIRECTIONS:
            scan = kind + f", {slices} slices" * (slices > 1)
            row(scan, f"`{model}` {direction}", ratio(plane.ours(kind, model), direction, slices, 1.5))
