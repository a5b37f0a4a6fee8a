"""The 2D projectors and solvers, beside ASTRA's CPU code."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import astra
import backray
import numpy as np
from backray import Kind, Model, Projector
from timing import Array, Work, best_times, jittered, marked, product, random, row, table

SIZE, VIEWS, BINS = 512, 360, 724
UPDATES = SIZE * SIZE * VIEWS / 1e9
DIRECTIONS = ("forward", "back")
DTYPES = (np.float32, np.float64)
HEADINGS = ("f32 forward", "f32 back", "f64 forward", "f64 back")
# A kind of scan, a model and its slices; and the goals for our speed over ASTRA's in single and double precision.
CASES: dict[tuple[Kind, Model, int], tuple[int, int]] = {
    ("parallel", "joseph", 1): (25, 12),
    ("parallel", "joseph", 16): (60, 30),
    ("parallel", "line", 1): (20, 10),
    ("parallel", "strip", 1): (25, 12),
    ("parallel", "pixel", 1): (25, 12),
    ("fan", "joseph", 1): (10, 6),
    ("fan", "joseph", 16): (60, 30),
    ("fan", "line", 1): (10, 6),
    ("fan", "strip", 1): (10, 6),
    ("fan", "pixel", 1): (10, 6),
    ("fan_curved", "joseph", 1): (10, 6),
}


def angles(kind: str) -> Array:
    return jittered(VIEWS, 180 if kind == "parallel" else 360)


def ours(kind: Kind, model: Model, size: int = SIZE) -> Projector:
    settings: dict[str, Any] = {"grid": [size, size], "bins": round(size * BINS / SIZE)}
    settings |= {"angles": angles(kind), "offset": 3.3}
    if kind != "parallel":
        settings |= {"pitch": 2, "source_origin": 2 * size, "source_detector": 4 * size}
    return backray.projector(backray.geometry(kind, **settings), model)


class Peer:
    def __init__(self, model: str) -> None:
        is_fan = model.endswith("fanflat")
        radians = np.radians(angles("fan" if is_fan else "parallel"))
        arguments = ("fanflat", 2, BINS, radians, 2 * SIZE, 2 * SIZE) if is_fan else ("parallel", 1, BINS, radians)
        self.scan, self.grid = astra.create_proj_geom(*arguments), astra.create_vol_geom(SIZE, SIZE)
        self.projector = astra.create_projector(model, self.scan, self.grid)
        self.data = random(VIEWS * BINS).reshape(VIEWS, BINS)

    def product(self, direction: str) -> Work:
        if direction == "forward":
            image = random(SIZE * SIZE).reshape(SIZE, SIZE)
            return lambda: astra.data2d.delete(astra.create_sino(image, self.projector)[0])
        return lambda: astra.data2d.delete(astra.create_backprojection(self.data, self.projector)[0])

    def solver(self, name: str, iterations: int) -> Work:
        """Further iterations of one run, without its set-up."""
        settings = astra.astra_dict(name) | {"ProjectorId": self.projector}
        settings["ProjectionDataId"] = astra.data2d.create("-sino", self.scan, self.data)
        settings["ReconstructionDataId"] = astra.data2d.create("-vol", self.grid)
        return partial(astra.algorithm.run, astra.algorithm.create(settings), iterations)


def peer_of(kind: str, model: str) -> str:
    if kind == "parallel":
        return model if model in ("line", "strip") else "linear"
    return "strip_fanflat" if model == "strip" else "line_fanflat"


def projectors() -> None:
    columns = [(dtype, direction) for dtype in DTYPES for direction in DIRECTIONS]
    table("2D products: times ASTRA's speed (and GUPS)", "case", "peer", *HEADINGS, "goal")
    for (kind, model, slices), goals in CASES.items():
        a, peer = ours(kind, model), peer_of(kind, model)
        # `pixel` is meant as a backprojector.
        chosen = [column for column in columns if model != "pixel" or column[1] == "back"]
        works = [product(a, direction, dtype, slices) for dtype, direction in chosen]
        times = best_times([Peer(peer).product(direction) for direction in DIRECTIONS] + works, 0.45, 3)
        cells = {}
        for (dtype, direction), seconds in zip(chosen, times[2:]):
            ratio = marked(slices * times[DIRECTIONS.index(direction)] / seconds, goals[DTYPES.index(dtype)], unit="×")
            cells[dtype, direction] = f"{ratio} ({slices * UPDATES / seconds:.1f})"
        name = f"{kind} `{model}`" + f", {slices} slices" * (slices > 1)
        row(name, f"`{peer}`", *(cells.get(column, "") for column in columns), f"{goals[0]}×, {goals[1]}×")


def scaling() -> None:
    table("Sizes, threads and instructions: parallel `joseph`, f32", "figure", *DIRECTIONS, "goal")
    usual = ours("parallel", "joseph")

    def on_threads(count: int, work: Work) -> Work:
        def run() -> None:
            backray.threads(count)
            work()

        return run

    for size, goal in ((2048, 0.7), (64, 0.4)):
        other = ours("parallel", "joseph", size=size)
        pairs = [best_times([product(usual, way), product(other, way)], 2, 6) for way in DIRECTIONS]
        row(
            f"rate at {size}² over that at 512²",
            *(marked(a / b * (size / SIZE) ** 2, goal) for a, b in pairs),
            f"{goal}",
        )
    pairs = [best_times([on_threads(n, product(usual, way)) for n in (1, 2)], 3, 12) for way in DIRECTIONS]
    row("two threads over one", *(marked(one / two, 1.8) for one, two in pairs), "1.8")
    for simd in ("avx512", "avx2", "portable"):
        os.environ["BACKRAY_SIMD"] = simd
        if backray.simd() == simd:
            times = best_times([product(ours("parallel", "joseph"), way) for way in DIRECTIONS], 1, 4)
            row(f"GUPS with `{simd}`", *(f"{UPDATES / seconds:.1f}" for seconds in times), "")
    del os.environ["BACKRAY_SIMD"]


def solvers() -> None:
    table("Solvers at 512²", "figure", "measured", "goal")
    a, peer = ours("parallel", "joseph"), Peer("linear")
    b = random(a.shape[0])
    pairs = [product(a, "forward"), product(a, "back")] * 20
    for method in ("sart", "cgls"):
        solve, plain = best_times([partial(backray.solve, method, a, b, 20), lambda: [work() for work in pairs]], 4, 6)
        row(f"20 `{method}` iterations, set-up included, over 40 products", marked(solve / plain, 1.15, True), "≤ 1.15")
    theirs, mine = best_times([peer.solver("SIRT", 2), partial(backray.sart, a, b, 100)])
    row("100 `sart` iterations against 50 × 2 of ASTRA's SIRT", marked(50 * theirs / mine, 20, unit="×"), "20×")
    peers: dict[Model, str] = {"joseph": "linear", "line": "line"}
    for model, name in peers.items():
        a = ours("parallel", model)
        sweeps: list[Work] = [partial(backray.kaczmarz, a, b, 1, skip_history=True, parallel=p) for p in (False, True)]
        theirs, plain, parallel = best_times([Peer(name).solver("ART", a.shape[0]), *sweeps], 2, 3)
        row(f"a `{model}` Kaczmarz sweep against ASTRA's ART", marked(theirs / plain, 5, unit="×"), "5×")
        row("the same with `parallel`", marked(theirs / parallel, 5, unit="×"), "5×")


def stored() -> None:
    sparse = ours("parallel", "line", size=384).tosparse()
    matrix = backray.as_operator(sparse)
    entries = sparse.nnz
    table(f"A stored matrix of {12 * entries / 1e6:.0f} MB", "figure", *DIRECTIONS, "goal")
    halves = np.split(np.ones(3 * entries // 4 * 2), 2)
    with ThreadPoolExecutor(2) as pool:
        works = [product(matrix, way, np.float64) for way in DIRECTIONS]
        stream, *times = best_times([lambda: list(pool.map(np.max, halves)), *works], 2, 5)
    bandwidth = 12 * entries / stream / 1e9
    row(
        f"share of the {bandwidth:.1f} GB/s at which two threads read", *(marked(stream / t, 0.7) for t in times), "0.7"
    )
