"""The 3D projectors beside RTK's CPU filters, and the memory of a large reconstruction."""

import resource
from typing import Any

import numpy as np
from capi import Library, Setting
from timing import Work, best_times, marked, product, random, row, table


def scan(size: int, views: int, bins: int, pitch: float) -> dict[str, Setting]:
    settings: dict[str, Setting] = {"grid": [size] * 3, "bins": [bins] * 2, "angles": np.arange(views) * 360 / views}
    return settings | {"pitch": pitch, "source_origin": 2 * size, "source_detector": 3 * size}


def rtk_filter(name: str, direction: str) -> Work:
    import itk  # Loading takes seconds, and memory that the other benchmark here would count.

    itk.MultiThreaderBase.SetGlobalDefaultNumberOfThreads(2)
    geometry = itk.RTK.ThreeDCircularProjectionGeometry.New()
    for view in range(120):
        geometry.AddProjection(256, 384, 3.0 * view)

    def image(values: Any, spacing: list[float]) -> Any:
        made = itk.image_from_array(values)
        made.SetSpacing(spacing)
        made.SetOrigin([-0.5 * step * (count - 1) for step, count in zip(spacing, values.shape[::-1])])
        return made

    layouts = [((120, 192, 192), [1.5, 1.5, 1.0]), ((128, 128, 128), [1.0, 1.0, 1.0])]
    (output_shape, output_spacing), (shape, spacing) = layouts if direction == "forward" else layouts[::-1]
    source = image(random(int(np.prod(shape))).reshape(shape), spacing)

    def run() -> None:
        stage = getattr(itk.RTK, name)[type(source), type(source)].New()
        stage.SetInput(0, image(np.zeros(output_shape, np.float32), output_spacing))
        stage.SetInput(1, source)
        stage.SetGeometry(geometry)
        stage.Update()

    return run


def projectors(library: Library) -> None:
    table("Cone beam: 128³, 120 views of 192², f32", "product", "RTK's filter", "its GUPS", "ours", "ratio", "goal")
    updates = 128**3 * 120 / 1e9
    for model, direction, name in (
        ("joseph", "forward", "JosephForwardProjectionImageFilter"),
        ("joseph", "back", "JosephBackProjectionImageFilter"),
        ("pixel", "back", "BackProjectionImageFilter"),
    ):
        a = library.projector("cone", scan(128, 120, 192, 1.5), model)
        theirs, mine = best_times([rtk_filter(name, direction), product(a, direction)], 2, 3)
        figures = (f"{updates / theirs:.3f}", f"{updates / mine:.2f}", marked(theirs / mine, 8, unit="×"))
        row(f"`{model}` {direction}", name, *figures, "8×")


def memory(library: Library) -> None:
    table("Five `sart` iterations at 512³, 360 views of 512², f32", "peak over volume + data", "goal", "seconds")
    a = library.projector("cone", scan(512, 360, 512, 2.25), "joseph")
    seconds = a.solve("sart", np.ones(a.m, np.float32), 5, {})
    peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    row(marked(peak / (4 * (a.m + a.n)), 4, True), "< 4", f"{seconds:.0f}")
