"""Timing, and printing figures beside their goals."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from backray import Operator
from numpy.typing import NDArray

Array = NDArray[Any]
Work = Callable[[], object]


def best_times(works: list[Work], seconds: float = 0.5, rounds: int = 2) -> list[float]:
    """The least time of each. They take turns, so that a busy spell of the machine falls on all alike."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for i, work in enumerate(works):
            until = time.perf_counter() + seconds / rounds
            while True:
                started = time.perf_counter()
                work()
                best[i] = min(best[i], time.perf_counter() - started)
                if time.perf_counter() >= until:
                    break
    return best


def random(length: int, dtype: type = np.float32) -> Array:
    return np.random.default_rng(1).random(length).astype(dtype)


def jittered(views: int, span: float) -> Array:
    """Angles with no symmetry that a kernel could use."""
    return (np.arange(views) + np.random.default_rng(2).uniform(-0.4, 0.4, views)) * span / views


def product(a: Operator, direction: str, dtype: type = np.float32, slices: int = 1) -> Work:
    """It makes a new array each time, as the peers do."""
    columns = random(slices * a.shape[direction == "forward"], dtype).reshape(slices, -1).T
    return partial(a.matvec if direction == "forward" else a.rmatvec, columns)


def marked(value: float, goal: float, at_most: bool = False, unit: str = "") -> str:
    """A figure, with a mark if it misses its goal."""
    text = f"{value:.0f}" if value >= 20 else f"{value:.1f}" if value >= 3 else f"{value:.2f}"
    return text + unit + ("" if (value <= goal if at_most else value >= goal) else " (MISSED)")


def table(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)
