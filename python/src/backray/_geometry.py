"""A grid and a scan."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Literal, NoReturn, TypeAlias, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ._calls import Handle, make
from ._errors import ArgumentError
from ._layout import Layout
from ._options import packed
from ._result import Fields, fields_of
from ._values import Array, numbers, text

Kind: TypeAlias = Literal["parallel", "fan", "fan_curved", "parallel3d", "cone", "cone_curved"]


class Placement(TypedDict, total=False):
    """The options of a geometry that mean the same when a scan is read."""

    grid: Sequence[int]
    pixel: ArrayLike
    centre: ArrayLike
    bins: int | Sequence[int]
    pitch: ArrayLike
    offset: ArrayLike
    shifts: ArrayLike
    tilt: float
    source_origin: float
    source_detector: float
    z_shift: float
    vectors: ArrayLike


class GeometryOptions(Placement, total=False):
    angles: ArrayLike


NAMES = tuple(GeometryOptions.__annotations__)
# What a list of vectors replaces.
ORBIT = ("angles", "pitch", "offset", "shifts", "tilt", "source_origin", "source_detector", "z_shift")


class Geometry:
    """What `backray.geometry` returns. It cannot change; `replace` makes another.

    Its attributes are the options, with their defaults filled in, or None where they do not apply. `image` and
    `data` are the layouts of the two.
    """

    kind: Kind
    grid: tuple[int, ...]
    pixel: tuple[float, ...]
    centre: tuple[float, ...]
    bins: tuple[int, ...]
    vectors: Array
    angles: Array | None = None
    pitch: tuple[float, ...] | None = None
    offset: tuple[float, ...] | None = None
    shifts: Array | None = None
    tilt: float | None = None
    source_origin: float | None = None
    source_detector: float | None = None
    z_shift: float | None = None
    image: Layout
    data: Layout
    _handle: Handle

    def __init__(self, kind: Kind, **options: Unpack[GeometryOptions]) -> None:
        check_rows(options, 3 if numbers("grid", options.get("grid", ())).size == 3 else 2)
        handle = make("geometry", "geometry_new", text("kind", kind), packed(options))
        described = described_options(fields_of(make("result", "geometry_describe", handle)))
        image = Layout.of_grid(described["grid"])
        data = Layout((len(described["vectors"]), *described["bins"][::-1]))
        vars(self).update(described, image=image, data=data, _handle=handle)

    def replace(self, **changes: Unpack[GeometryOptions]) -> "Geometry":
        """The same, but for these options."""
        unchanged = self._options()
        if changes.get("vectors") is not None:
            unchanged = {name: value for name, value in unchanged.items() if name not in ORBIT}
        unchanged.update(changes)
        return Geometry(self.kind, **unchanged)

    def _options(self) -> dict[str, Any]:
        return defining({name: getattr(self, name) for name in NAMES})

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A geometry cannot change. Make another, with g.replace({name}=...)")

    def __reduce__(self) -> tuple[object, ...]:
        # As lists, since NumPy's own pickles do not load in all its versions.
        options = {name: np.asarray(value).tolist() for name, value in self._options().items()}
        return partial(Geometry, **options), (self.kind,)

    def __repr__(self) -> str:
        with np.printoptions(threshold=6, edgeitems=2):
            options = [f"{name}={value!r}" for name, value in self._options().items()]
        return f"backray.geometry({self.kind!r}, {', '.join(options)})"


def geometry(kind: Kind, **options: Unpack[GeometryOptions]) -> Geometry:
    """Describe a grid and a scan.

    kind             'parallel', 'fan' or 'fan_curved' in 2D; 'parallel3d', 'cone' or 'cone_curved' in 3D
    grid             (rows, columns), or (rows, columns, slices)
    pixel            a pixel's side (1), or (height, width), or (height, width, depth)
    centre           where the grid's centre lies: (x, y) or (x, y, z). By default on the rotation axis
    bins             the bins across the detector; in 3D (across, rows)
    angles           of the views, in degrees
    pitch, offset    the bins' spacing (1), and the detector's displacement (0); in 3D (across, along z)
    shifts           what each view adds to the offset: one number, or in 3D a row of two
    tilt             the detector's turn about its middle, in degrees (3D)
    source_origin    from the source to the rotation axis (fan and cone)
    source_detector  from the source to the detector (fan and cone)
    z_shift          how far source and detector rise with each view, for a helix (3D)
    vectors          in place of angles and all after it, a row for each view: the source (or the rays' direction),
                     the detector's middle, the step between bins, and in 3D that between rows
    """
    return Geometry(kind, **options)


def check_rows(options: Mapping[str, object], dimensions: int) -> None:
    """The library sees only the numbers, and so cannot tell an array from its transpose."""
    shapes: dict[str, list[tuple[int, ...]]] = {
        "vectors": [(dimensions * (dimensions + 1),), (dimensions + 1, dimensions)],
        "shifts": [(dimensions - 1,)],
    }
    for name, allowed in shapes.items():
        shape = () if options.get(name) is None else numbers(name, options[name]).shape
        if len(shape) > 1 and shape[1:] not in allowed:
            raise ArgumentError(f"{name}: has the shape {shape}, but must have a row of {allowed[0][0]} for each view")


def described_options(fields: Fields) -> dict[str, Any]:
    """Removes a geometry's description from the fields of a result."""
    dimensions = len(fields["grid"])
    options: dict[str, Any] = {"kind": fields.pop("kind")}
    for name in NAMES:
        values = fields.pop(name, np.empty(0))
        if values.size == 0:
            continue
        values.flags.writeable = False
        if name in ("grid", "bins"):
            options[name] = tuple(map(int, values))
        elif name in ("pixel", "centre", "pitch", "offset"):
            options[name] = tuple(map(float, values))
        elif name == "vectors":
            options[name] = values.reshape(-1, dimensions * (dimensions + 1))
        elif name == "shifts" and dimensions == 3:
            options[name] = values.reshape(-1, 2)
        else:
            options[name] = values if name in ("angles", "shifts") else values.item()
    return options


def defining(options: Mapping[str, Any]) -> dict[str, Any]:
    """Without the vectors, if they follow from the angles."""
    derived = "vectors" if options.get("angles") is not None else None
    return {name: value for name, value in options.items() if value is not None and name != derived}


def take_geometry(fields: Fields) -> Geometry:
    return Geometry(**defining(described_options(fields)))
