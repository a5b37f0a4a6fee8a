"""From measured counts to line integrals and their geometry."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from ._calls import in_precision_of
from ._errors import ArgumentError
from ._geometry import Geometry, take_geometry
from ._operator import Operator, geometry_of
from ._result import Fields, compute, record
from ._values import Array, contiguous, numbers


@dataclass(frozen=True)
class NormalizeInfo:
    # How many values were each of these.
    floored: int
    dead: int
    saturated: int
    # False for those; it suits a solver's ray_weights.
    valid: Array


@dataclass(frozen=True)
class OffsetInfo:
    # The standard error; inf if the offset is only the best of poor guesses.
    uncertainty: float
    # 0 if opposite rays agree, and about 1 if they have nothing in common.
    mismatch: float


@dataclass(frozen=True, kw_only=True)
class Calibration:
    # Standard errors, in the geometry's units; inf for a value that stayed as given.
    offset_uncertainty: float
    tilt_uncertainty: float | None = None
    shift_uncertainty: Array | None = None
    # Whether the angles changed their sign, and how many times worse the other sense of rotation fits.
    reversed: bool
    sense_ratio: float
    # |b - A x|/|b| of a small, quick reconstruction, before and after.
    residual: Array


def normalize(
    data: ArrayLike, white: ArrayLike, dark: ArrayLike = 0, *, repair: bool = False, air: int = 0
) -> tuple[Array, NormalizeInfo]:
    """From counts to line integrals: -log((data - dark)/(white - dark)).

    white, dark  one number, one frame, or frames along a first axis, which are averaged
    repair       fills dead, weak, stuck and saturated bins, and NaN, from their neighbours. Without it a transmission
                 below 1e-6 is raised to that, with a warning
    air          so many bins at each side see only air, which is made to read 0 in every view
    """
    counts = numbers("data", data)
    options: dict[str, object] = {"size": counts.shape[::-1] or None, "repair": repair, "air": air, "keep_valid": True}
    for name, field in {"white": white, "dark": dark}.items():
        options[name] = field
        options[f"{name}_size"] = numbers(name, field).shape[::-1] or None
    flat = contiguous(counts)
    fields = compute(in_precision_of(flat, "normalize"), flat, options=options)
    b = fields.pop("b", flat).reshape(counts.shape)
    valid = fields.pop("valid", flat).reshape(counts.shape) != 0
    return b, record(NormalizeInfo, fields, valid=valid)


def remove_stripes(b: ArrayLike, width: int | None = None, *, offset: float | None = None) -> Array:
    """Remove the stripes of a sinogram, which would become rings in the image.

    width   stripes with sharp sides go up to 64 bins wide, and others up to half of this (11, odd)
    offset  where the rotation axis is, in bins; what is symmetric about it stays. By default found from the data
    """
    data = numbers("b", b)
    if data.ndim not in (2, 3) or data.size == 0:
        raise ArgumentError(f"b: has the shape {data.shape}, but must be (views, bins) or (views, rows, bins)")
    flat = contiguous(data)
    options = {"bins": data.shape[:0:-1], "width": width, "offset": offset}
    cleaned: Array = compute(in_precision_of(flat, "remove_stripes"), flat, options=options)["b"]
    return cleaned.reshape(data.shape)


def on_scan(function: str, g: Geometry | Operator, b: ArrayLike, **options: object) -> Fields:
    geometry = geometry_of(g)
    data = geometry.data._read_one("b", b).end_to_end
    return compute(in_precision_of(data, function), geometry._handle, data, options=options)


def find_offset(g: Geometry | Operator, b: ArrayLike) -> tuple[float, OffsetInfo]:
    """The detector's offset across, from rays that were measured from both sides. The views must cover 180 degrees."""
    fields = on_scan("estimate_offset", g, b)
    return fields.pop("offset").item(), record(OffsetInfo, fields)


def calibrate(g: Geometry | Operator, b: ArrayLike, *, shifts: bool = False) -> tuple[Geometry, Calibration]:
    """The geometry of a circular scan, with the offset, the tilt and the sense of rotation found from its data.

    `shifts` also finds each view's shift, which takes longer and works for any range of angles. It warns of what the
    data does not settle.
    """
    fields = on_scan("calibrate", g, b, shifts=shifts)
    geometry = take_geometry(fields)
    return geometry, calibration_of(fields, geometry)


def calibration_of(fields: Fields, g: Geometry) -> Calibration:
    uncertainty = fields.pop("shift_uncertainty")
    shaped = uncertainty.reshape(-1, 2) if len(g.grid) == 3 else uncertainty
    return record(Calibration, fields, shift_uncertainty=shaped if shaped.size else None)
