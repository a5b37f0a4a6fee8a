"""This build beside another, whose folder BACKRAY_BASELINE names."""

import os
from pathlib import Path

import cone
import plane
from capi import Library
from timing import best_times, product, row, table


def compare(library: Library) -> None:
    libraries = [Library(Path(os.environ["BACKRAY_BASELINE"])), library]
    table("Our speed over the baseline's, f32", "scan", "product", "ratio")
    upright = cone.scans()[0]
    for case in cone.MAIN:
        old, new = best_times(
            [product(upright.projector(each, case.model), case.direction) for each in libraries], 5, 8
        )
        row("upright cone", cone.heading(case), f"{old / new:.2f}")
    for kind, model, slices in plane.CASES:
        for direction in plane.DIRECTIONS:
            works = [product(plane.ours(each, kind, model), direction, slices=slices) for each in libraries]
            old, new = best_times(works, 1.5, 8)
            row(kind + f", {slices} slices" * (slices > 1), f"`{model}` {direction}", f"{old / new:.2f}")
