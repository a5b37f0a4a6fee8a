"""The 2D projectors and solvers, beside ASTRA's CPU code."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import astra
import numpy as np
from capi import Array, Library, Operator, Setting
from timing import Work, best_times, marked, product, random, row, table

SIZE, VIEWS, BINS = 512, 360, 724
UPDATES = SIZE * SIZE * VIEWS / 1e9
DIRECTIONS = ("forward", "back")
DTYPES = (np.float32, np.float64)


def angles(kind: str, is_regular: bool) -> Array:
    places = np.arange(VIEWS) + (0 if is_regular else np.random.default_rng(2).uniform(-0.4, 0.4, VIEWS))
    return np.asarray(places * (180 if kind == "parallel" else 360) / VIEWS)


def ours(library: Library, kind: str, model: str, is_regular: bool = True, size: int = SIZE) -> Operator:
    settings: dict[str, Setting] = {"grid": [size, size], "bins": round(size * BINS / SIZE)}
    settings |= {"angles": angles(kind, is_regular), "offset": 0 if is_regular else 3.3}
    if kind != "parallel":
        settings |= {"pitch": 2, "source_origin": 2 * size, "source_detector": 4 * size}
    return library.projector(kind, settings, model)


class Peer:
    def __init__(self, model: str, is_regular: bool = True) -> None:
        is_fan = model.endswith("fanflat")
        radians = np.radians(angles("fan" if is_fan else "parallel", is_regular))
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


def compare(library: Library, peer: str, is_regular: bool, cases: list[tuple[str, str, int, int, int]]) -> None:
    """A case is a kind, a model, its slices, and the goals in single and double precision."""
    cells: dict[tuple[int, type, str], str] = {}
    for direction in DIRECTIONS:
        chosen = [(i, t) for i, case in enumerate(cases) for t in DTYPES if case[1] != "pixel" or direction == "back"]
        operators = [ours(library, kind, model, is_regular) for kind, model, *_ in cases]
        works = [product(operators[i], direction, dtype, cases[i][2]) for i, dtype in chosen]
        theirs, *times = best_times([Peer(peer, is_regular).product(direction), *works], 0.45, 3)
        for (i, dtype), seconds in zip(chosen, times):
            slices, goal = cases[i][2], cases[i][3:][DTYPES.index(dtype)]
            ratio = marked(slices * theirs / seconds, goal, unit="×")
            cells[i, dtype, direction] = f"{ratio} ({slices * UPDATES / seconds:.1f})"
    for i, (kind, model, slices, single, double) in enumerate(cases):
        name = f"{kind} `{model}`" + ("" if is_regular else ", irregular") + (f", {slices} slices" * (slices > 1))
        figures = [cells.get((i, dtype, direction), "") for dtype in DTYPES for direction in DIRECTIONS]
        row(name, f"`{peer}`", *figures, f"{single}×, {double}×")


def projectors(library: Library) -> None:
    columns = ("f32 forward", "f32 back", "f64 forward", "f64 back")
    table("2D products: times ASTRA's speed (and GUPS)", "case", "peer", *columns, "goal")
    for is_regular in (True, False):
        fans = ("fan", "fan_curved")
        stacks = [("parallel", model, 16, 60, 30) for model in ("joseph", "pixel") if is_regular]
        compare(library, "linear", is_regular, [("parallel", m, 1, 25, 12) for m in ("joseph", "pixel")] + stacks)
        compare(library, "line", is_regular, [("parallel", "line", 1, 20, 10)])
        compare(library, "strip", is_regular, [("parallel", "strip", 1, 25, 12)])
        cases = [(kind, model, 1, 10, 6) for kind in fans for model in ("joseph", "line", "pixel")]
        stacks = [("fan", model, 16, 60, 30) for _, model, *_ in stacks]
        compare(library, "line_fanflat", is_regular, cases + stacks)
        compare(library, "strip_fanflat", is_regular, [(kind, "strip", 1, 10, 6) for kind in fans])


def scaling(library: Library) -> None:
    table("Sizes, threads and instructions: parallel `joseph`, f32", "figure", *DIRECTIONS, "goal")
    usual = ours(library, "parallel", "joseph")

    def on_threads(count: int, work: Work) -> Work:
        def run() -> None:
            library.set_threads(count)
            work()

        return run

    for size, goal in ((2048, 0.7), (64, 0.4)):
        other = ours(library, "parallel", "joseph", size=size)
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
        if library.functions.backray_simd().decode() == simd:
            times = best_times([product(ours(library, "parallel", "joseph"), way) for way in DIRECTIONS], 1, 4)
            row(f"GUPS with `{simd}`", *(f"{UPDATES / seconds:.1f}" for seconds in times), "")
    del os.environ["BACKRAY_SIMD"]


def solvers(library: Library) -> None:
    table("Solvers at 512²", "figure", "measured", "goal")
    a, peer = ours(library, "parallel", "joseph"), Peer("linear")
    b = random(a.m)
    pairs = [product(a, "forward"), product(a, "back")] * 20
    for method in ("sart", "cgls"):
        solve, plain = best_times([partial(a.solve, method, b, 20, {}), lambda: [work() for work in pairs]], 4, 6)
        row(f"20 `{method}` iterations, set-up included, over 40 products", marked(solve / plain, 1.15, True), "≤ 1.15")
    theirs, mine = best_times([peer.solver("SIRT", 2), partial(a.solve, "sart", b, 100, {})])
    row("100 `sart` iterations against 50 × 2 of ASTRA's SIRT", marked(50 * theirs / mine, 20, unit="×"), "20×")
    for model, name in (("joseph", "linear"), ("line", "line")):
        a = ours(library, "parallel", model)
        sweeps: list[Work] = [partial(a.solve, "kaczmarz", b, 1, {"skip_history": 1, "parallel": p}) for p in (0, 1)]
        theirs, plain, parallel = best_times([Peer(name).solver("ART", a.m), *sweeps], 2, 3)
        row(f"a `{model}` Kaczmarz sweep against ASTRA's ART", marked(theirs / plain, 5, unit="×"), "5×")
        row("the same with `parallel`", marked(theirs / parallel, 5, unit="×"), "5×")


def stored(library: Library) -> None:
    matrix, entries = ours(library, "parallel", "line", size=384).stored()
    table(f"A stored matrix of {12 * entries / 1e6:.0f} MB", "figure", *DIRECTIONS, "goal")
    halves = np.split(np.ones(3 * entries // 4 * 2), 2)
    with ThreadPoolExecutor(2) as pool:
        works = [product(matrix, way, np.float64) for way in DIRECTIONS]
        stream, *times = best_times([lambda: list(pool.map(np.max, halves)), *works], 2, 5)
    bandwidth = 12 * entries / stream / 1e9
    row(
        f"share of the {bandwidth:.1f} GB/s at which two threads read", *(marked(stream / t, 0.7) for t in times), "0.7"
    )
