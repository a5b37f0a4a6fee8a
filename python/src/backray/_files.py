"""Reading images and scans, and writing volumes."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ._calls import call, in_precision_of
from ._errors import ArgumentError
from ._geometry import Geometry, Kind, Placement, check_rows, take_geometry
from ._layout import Layout
from ._operator import Operator, geometry_of
from ._options import packed
from ._result import Fields, compute, take_nested
from ._values import Array, FileName, numbers, text

Unit: TypeAlias = Literal["m", "cm", "mm", "um", "nm", "angstrom"]


class Selection(TypedDict, total=False):
    views: ArrayLike
    axis: Literal["vertical", "horizontal"]
    rows: ArrayLike
    bin: int
    entry: str


class ScanOptions(Selection, Placement, total=False):
    white: FileName | ArrayLike
    dark: FileName | ArrayLike
    angles: FileName | ArrayLike
    kind: Kind
    unit: Unit


@dataclass(frozen=True)
class ImagesInfo:
    # Frames, rows and columns.
    shape: tuple[int, ...]
    files: list[Path]


@dataclass(frozen=True)
class ScanInfo:
    format: str = ""
    unit: str = ""
    files: list[Path] = field(default_factory=list)
    # Where each value came from, and the rest of the header.
    source: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Scan:
    """Counts or line integrals with their geometry. white and dark are frames or one number."""

    data: Array | None
    geometry: Geometry
    white: Array | float | None = None
    dark: Array | float | None = None
    info: ScanInfo = field(default_factory=ScanInfo)


def read_images(path: FileName, *, load: bool = True, **options: Unpack[Selection]) -> tuple[Array, ImagesInfo]:
    """The stored numbers of a TIFF, PNG, MRC or HDF5 file, a folder or a pattern, as float32 (frames, rows, columns).

    views  the frames to read, as a list or a mask
    axis   'horizontal' transposes each image
    rows   the rows to read, in equal steps
    bin    takes the means of bin x bin pixels, after those
    entry  the dataset, in an HDF5 file with several
    load   False reads only the headers, and gives no frame
    """
    fields = compute("read_images", text("path", path), options=scan_options(options) | {"load": load})
    shape = tuple(map(int, fields["size"][::-1]))
    data = fields.get("data", np.empty(0, np.float32)).reshape(-1, *shape[1:])
    return data, ImagesInfo(shape, paths(fields["files"]))


def read_scan(path: FileName, *, load: bool = True, **options: Unpack[ScanOptions]) -> Scan:
    """Read a folder or a stack of images, Data Exchange, NXtomo, a Nikon .xtekct or a Bruker .log, with its geometry.

    It takes the options of `read_images`, and these, which override the files:

    white, dark       a path, one number, or frames
    angles            in degrees, or the path of a list of them
    kind, pitch, ...  any option of `geometry`. They describe the whole detector, before rows and bin; only grid, pixel
                      and centre describe the result. Without distances the rays are parallel
    unit              of those lengths (that of the files)

    A distance or an angle that the files lack is asked for by name.
    """
    fields = compute("read_scan", text("path", path), options=scan_options(options) | {"load": load})
    g = take_geometry(take_nested(fields, "geometry_"))

    def frames(name: str) -> Any:
        values = fields.get(name, np.empty(0))
        if values.size >= g.bins[0] * g.bins[1]:
            return values.reshape(-1, *g.data.shape[1:])
        return values.item() if values.size else None

    return Scan(frames("data"), g, frames("white"), frames("dark"), scan_info(fields))


def write_volume(
    file: FileName, x: ArrayLike, g: Geometry | Operator | None = None, *, unit: Unit | None = None
) -> None:
    """Write an image or a volume as float32, by the extension as .tif (for ImageJ), .mrc or .h5. Page k shows x[k].

    g gives the voxel's size, in this unit, and lets x be flat. If the call fails, an old file is as it was.
    """
    volume = numbers("x", x)
    if g is None and volume.ndim not in (2, 3):
        raise ArgumentError(f"x: has the shape {volume.shape}. Give an image or a volume, or its geometry too")
    geometry = None if g is None else geometry_of(g)
    layout = geometry.image if geometry else Layout(volume.shape, is_image=True)
    flat = layout._read_one("x", volume).end_to_end
    options = {"grid": layout.grid, "pixel": geometry.pixel if geometry else None, "unit": unit}
    call(in_precision_of(flat, "write_volume"), text("file", file), flat, packed(options))


def scan_options(keywords: Mapping[str, Any]) -> dict[str, Any]:
    options = {name: value for name, value in keywords.items() if value is not None}
    check_rows(options, 3)
    for name in options.keys() & {"views", "rows"}:
        lines = numbers(name, options[name])
        options[name] = np.flatnonzero(lines) if lines.dtype == bool else lines
    for name in options.keys() & {"white", "dark"}:
        if not isinstance(options[name], str | os.PathLike):
            options[f"{name}_size"] = numbers(name, options[name]).shape[::-1] or None
    return options


def paths(lines: str) -> list[Path]:
    return [Path(line) for line in lines.split("\n") if line]


def scan_info(fields: Fields) -> ScanInfo:
    source = take_nested(fields, "from_")
    return ScanInfo(fields["format"], fields["unit"], paths(fields["files"]), source, fields["unused"].splitlines())
