"""The operator of a scan."""

from functools import partial
from typing import Literal, TypeAlias

from ._calls import make
from ._geometry import Geometry
from ._library import ffi
from ._operator import Operator, geometry_of
from ._options import packed
from ._values import text

Model: TypeAlias = Literal["joseph", "line", "strip", "pixel", "fourier"]


class Projector(Operator):
    """What `backray.projector` returns. It can be pickled."""

    geometry: Geometry

    def __init__(self, g: Geometry, model: Model, back: Model | None, tol: float | None) -> None:
        if tol is None:
            names = text("model", model), ffi.NULL if back is None else text("back", back)
            handle = make("operator", "projector", g._handle, *names)
        else:
            handle = make("operator", "projector_with", g._handle, packed({"model": model, "back": back, "tol": tol}))
        super().__init__(handle, g.data, g.image, g)
        self.model = model
        self.back = back or model
        self.tol = tol

    def __reduce__(self) -> tuple[object, ...]:
        return partial(projector, model=self.model, back=self.back, tol=self.tol), (self.geometry,)

    def __repr__(self) -> str:
        return f"<backray.Projector from {self.domain.shape} to {self.range.shape}: {self.model}, back {self.back}>"


def projector(
    g: Geometry | Operator, model: Model = "joseph", back: Model | None = None, *, tol: float | None = None
) -> Projector:
    """The matrix-free operator of a scan.

    model  'joseph': linear interpolation along the ray
           'line': the ray's length in each pixel
           'strip': the area that a pixel shares with the bin's beam (2D only)
           'pixel': linear interpolation on the detector
           'fourier': the Fourier slice theorem, for parallel rays. It is far faster on large grids, but has no rows
    back   the model of A.T. By default the same, which gives the exact transpose
    tol    the relative error of 'fourier' (1e-3)

    float32 takes about half the time, and a stack of 2D images is faster in one product than one by one.
    """
    return Projector(geometry_of(g), model, back, tol)
