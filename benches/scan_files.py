"""Reading beside tifffile and h5py, and the memory of a scan that goes slab by slab."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import backray
import h5py
import numpy as np
import tifffile
from timing import Array, best_times, marked, row, table

MEMORY = 64e6


def counts(view: int, views: int, size: int) -> Array:
    """Of a ball that circles the axis, with noise."""
    across, along = np.meshgrid(*[np.linspace(-1, 1, size)] * 2)
    chord = np.sqrt(np.maximum(0, 0.3 - (across - 0.25 * np.cos(2 * np.pi * view / views)) ** 2 - along**2))
    noise = np.random.default_rng(view).standard_normal((size, size), np.float32)
    return np.asarray(20000 * np.exp(-2 * chord) + 100 * noise, np.uint16)


def write_folder(path: Path, frames: Array) -> None:
    path.mkdir()
    for number, frame in enumerate(frames):
        tifffile.imwrite(path / f"view_{number:04}.tif", frame)


def write_hdf5(path: Path, frames: Array, **storage: Any) -> None:
    with h5py.File(path, "w") as file:
        file.create_dataset("data", data=frames, **storage)


def read_by_peer(path: Path) -> Array:
    if path.suffix == ".h5":
        with h5py.File(path) as file:
            return np.asarray(file["data"][()])
    return np.asarray(tifffile.imread(sorted(path.iterdir()) if path.is_dir() else path, maxworkers=2))


def read_as_single(path: Path) -> Array:
    return read_by_peer(path).astype(np.float32, copy=False)


def reading() -> None:
    table("Reading 200 frames of 512², our speed over the peer's", "file", "ours", "to float32", "as stored", "goal")
    frames = np.stack([counts(view, 200, 512) for view in range(200)])
    gzip: dict[str, Any] = {"compression": "gzip", "shuffle": True}
    writers: dict[str, Callable[[Path, Array], object]] = {
        "folder": write_folder,
        "stack.tif": tifffile.imwrite,
        "float.tif": lambda path, frames: tifffile.imwrite(path, frames.astype(np.float32)),
        "lzw.tif": partial(tifffile.imwrite, compression="lzw", predictor=True),
        "deflate.tif": partial(tifffile.imwrite, compression="zlib", predictor=True),
        "plain.h5": write_hdf5,
        "gzip_by_frames.h5": partial(write_hdf5, chunks=(1, 512, 512), **gzip),
        "gzip_by_boxes.h5": partial(write_hdf5, chunks=True, **gzip),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, write in writers.items():
            path = Path(folder) / name
            write(path, frames)
            ours, single, stored = best_times(
                [
                    partial(backray.read_images, path),
                    partial(read_as_single, path),
                    partial(read_by_peer, path),
                ],
                seconds=1,
                rounds=3,
            )
            row(f"`{name}`", f"{ours:.2f} s", marked(single / ours, 1, unit="×"), f"{stored / ours:.2f}×", "≥ 1×")


def slabs() -> None:
    table(
        f"A scan of 4 times `memory` = {MEMORY / 1e6:.0f} MB", "scan", "peak over `memory`", "goal", "slabs", "seconds"
    )
    size = 384
    views = int(np.ceil(4 * MEMORY / (2 * size**2)))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "scan.tif"
        frames = (counts(view, views, size) for view in range(views))
        tifffile.imwrite(path, frames, shape=(views, size, size), dtype=np.uint16)
        for method in ("fbp", "cgls"):
            # A process of its own has a peak of its own.
            command = [sys.executable, __file__, str(path), str(views), method]
            peak, count, seconds = map(float, subprocess.check_output(command).split())
            name = "cone, FDK" if method == "fbp" else f"parallel, 2 iterations of `{method}`"
            row(name, marked(peak / MEMORY, 1.25, at_most=True), "< 1.25", f"{count:.0f}", f"{seconds:.0f}")


def resident(name: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(name))


def measure_slabs(scan: str, views: str, method: str) -> None:
    """Prints what the call adds to the process at its peak, the slabs, and the seconds."""
    path = Path(scan)
    settings: dict[str, Any] = {"angles": np.arange(int(views)) * 360 / int(views), "white": 20000}
    settings |= {"memory": MEMORY, "output": str(path.with_name("volume.tif"))}
    cone: dict[str, Any] = {"source_origin": 2000, "source_detector": 4000, "pitch": 2}
    settings |= cone if method == "fbp" else {"method": method, "iterations": 2}
    before, started = resident("VmRSS"), time.perf_counter()
    count = backray.reconstruct(path, verbose=False, **settings)[1].slabs
    print(resident("VmHWM") - before, count, time.perf_counter() - started)


if __name__ == "__main__":
    measure_slabs(*sys.argv[1:])
