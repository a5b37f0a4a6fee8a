"""`make bench [ONLY="part ..."]`: Backray beside its peers on two threads, as Markdown tables."""

import os
import subprocess
import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import backray
import baseline
import binding
import blocks
import cone
import fourier
import plane
import ranks
import scan_files
import sweep
import wrappers
from timing import marked, row, table

ROOT = Path(__file__).resolve().parents[1]


def in_octave(script: str) -> Callable[[], None]:
    def run() -> None:
        paths = [word for folder in ("matlab", "benches", "examples") for word in ("--path", str(ROOT / folder))]
        subprocess.run(
            ["octave-cli", "--no-init-file", "--no-history", "--quiet", *paths, "--eval", script], check=True
        )

    return run


def interrupts() -> None:
    said = subprocess.check_output([sys.executable, ROOT / "tests" / "octave" / "interrupt.py"], text=True)
    table("From Ctrl-C to Octave's next result", "call", "delay", "goal")
    for line in said.splitlines():
        call, seconds = line.split("\t")
        row(f"`{call}`", marked(float(seconds), 0.5, at_most=True, unit=" s"), "≤ 0.5 s")


USUAL: dict[str, Callable[[], None]] = {
    "2d": plane.projectors,
    "python": binding.overhead,
    "scaling": plane.scaling,
    "solvers": plane.solvers,
    "blocks": blocks.compare,
    "wrappers": wrappers.compare,
    "stored": plane.stored,
    "fourier": fourier.compare,
    "cone": cone.projectors,
    "sizes": cone.sizes,
    "sweep": sweep.slowest,
    "octave": in_octave("bench_octave"),
    "scans": in_octave("bench_scans"),
    "files": scan_files.reading,
    "interrupt": interrupts,
}
ON_REQUEST: dict[str, Callable[[], None]] = {
    "memory": cone.memory,
    "slabs": scan_files.slabs,
    "neighbours": blocks.neighbours,
    "methods": in_octave("bench_methods"),
    "shift": in_octave("bench_shift"),
    "few_views": in_octave("walnut_few_views;"),
    "baseline": baseline.compare,
}


def main(built: str, *chosen: str) -> None:
    os.environ["BACKRAY_NUM_THREADS"] = "2"
    # Random data looks like an object that is wider than the grid.
    warnings.filterwarnings("ignore", "b: shows that the object reaches outside")
    parts = USUAL | ON_REQUEST | {"mpi": partial(ranks.compare, built)}
    print(f"Instructions: {backray.simd()}")
    for name in chosen or USUAL:
        parts[name]()


if __name__ == "__main__":
    main(*sys.argv[1:])
