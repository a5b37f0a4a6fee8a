"""From a scanner's files to a volume."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypedDict, Unpack

import numpy as np

from ._callbacks import Functions
from ._errors import ArgumentError
from ._files import Scan, ScanInfo, ScanOptions, scan_info, scan_options
from ._geometry import Geometry, take_geometry
from ._info import Info, info_of
from ._keywords import SolverOptions
from ._layout import Layout
from ._operator import geometry_of
from ._prepare import Calibration, calibration_of
from ._result import compute, take_nested
from ._solver_options import function_of, with_arrays, with_choices
from ._solvers import Solver, name_of
from ._values import Array, FileName, contiguous, numbers, text

STEPS = ("reading", "levelling the air", "calibrating", "removing stripes", "solving")


class FbpOptions(TypedDict, total=False):
    filter: str
    smooth: bool


class ReconstructOptions(ScanOptions, total=False):
    iterations: int
    output: FileName
    memory: float
    log: bool
    air: int
    stripes: bool
    calibrate: bool
    keep_b: bool


@dataclass(frozen=True)
class Reconstruction:
    # What was solved; b only with keep_b.
    geometry: Geometry
    b: Array | None
    # The lines that were printed.
    summary: str
    slabs: int
    # The accounts of the steps that ran.
    scan: ScanInfo
    calibration: Calibration | None
    solver: Info | None


def reconstruct(
    scan: FileName | Scan,
    *,
    method: str | Solver = "fbp",
    options: SolverOptions | FbpOptions | None = None,
    progress: Callable[[str, float], object] | None = None,
    verbose: bool = True,
    **settings: Unpack[ReconstructOptions],
) -> tuple[Array, Reconstruction]:
    """Read, normalise, repair, calibrate, remove stripes, solve and write; and print what was found and done.

    x is float32. It takes the options of `read_scan`, so that bin=4 is a quick preview; and

    method      'fbp', or any solver
    iterations  that solver's limit (20)
    options     a dict of its options, or of fbp's filter and smooth. A callback gets flat vectors
    output      a file, as for `write_volume`
    memory      the bytes to stay within (those at hand). A scan that needs more goes to the output slab by slab, and
                x then has no slice. For a cone that needs 'fbp'
    log         whether the data is counts (if there is a white field, or the air is its brightest part)
    air         the bins at each side that see only air, or 0 (a fortieth, if they look like air)
    stripes     whether to remove them (from counts)
    calibrate   whether to find the offset, the tilt and the sense of rotation (if the scan allows it)
    shifts      as True or False, whether to find each view's shift too (if the views span less than 170 degrees)
    keep_b      whether info.b has the line integrals (True)
    progress    a function that gets the step's name, and the share of it that is done
    """
    keywords = {"keep_b": True, **{name: value for name, value in settings.items() if value is not None}}
    if isinstance(scan, Scan):
        function, source = "reconstruct_images", data_in(scan)
        keywords = options_in(scan, keywords) | keywords
    else:
        function, source = "reconstruct", text("scan", scan)
    own = {"method": name_of(method), "options": of_solver(name_of(method), options)}
    if progress is not None:
        watcher = function_of("progress", progress)
        own["progress"] = Functions(lambda state: show_step(watcher, state))
    fields = compute(function, source, options=scan_options(keywords) | own)

    g = take_geometry(take_nested(fields, "geometry_"))
    calibration = take_nested(fields, "calibration_")
    solver = take_nested(fields, "solver_")
    solver.pop("x", None)
    info = Reconstruction(
        geometry=g,
        b=g.data.shaped(fields["b"]) if "b" in fields else None,
        summary=fields["summary"],
        slabs=int(fields["slabs"].item()),
        scan=scan_info(fields),
        calibration=calibration_of(calibration, g) if calibration else None,
        solver=info_of(solver, g.image, is_shaped=True) if solver else None,
    )
    if verbose:
        print(info.summary)
    if "x" not in fields:
        return np.empty((0, *g.grid[:2]), np.float32), info
    return g.image.shaped(fields["x"]), info


def data_in(scan: Scan) -> Any:
    if scan.data is None:
        raise ArgumentError("scan: has no data. Read it without load=False, or give its path")
    return contiguous(geometry_of(scan.geometry).data._read_one("scan.data", scan.data).end_to_end, np.float32)


def options_in(scan: Scan, keywords: Mapping[str, object]) -> dict[str, Any]:
    if "axis" in keywords:
        raise ArgumentError("axis: is for files; give it to backray.read_scan")
    options = scan.geometry._options()
    if keywords.keys() & {"bin", "rows", "pixel"}:
        # The grid was made for the whole detector.
        del options["grid"], options["pixel"], options["centre"]
    return options | {
        "kind": scan.geometry.kind,
        "white": scan.white,
        "dark": scan.dark,
        "unit": scan.info.unit or None,
    }


def of_solver(method: str, keywords: Mapping[str, object] | None) -> object:
    """The sizes are not known yet, so an array is taken to have the right shape, and the library checks its length."""
    if keywords is None:
        return None
    if not isinstance(keywords, Mapping):
        raise ArgumentError("options: must be a dict")

    def of_image(name: str, values: object) -> Array:
        return Layout(numbers(name, values).shape, is_image=True)._read_one(name, values).end_to_end

    return with_choices(method, with_arrays(keywords, numbers, of_image), lambda x: contiguous(x, np.float32))


def show_step(watcher: Callable[..., object], state: Array) -> Array:
    watcher(STEPS[int(state[0])], float(state[1]))
    return np.empty(0)
