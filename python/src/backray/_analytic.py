"""Filtered backprojection."""

from typing import Literal

from numpy.typing import ArrayLike

from ._calls import in_precision_of
from ._geometry import Geometry
from ._operator import Matrix, data_of, operand
from ._projector import projector
from ._result import compute
from ._values import Array


def fbp(
    A: Geometry | Matrix,
    b: ArrayLike,
    filter: str | None = None,
    *,
    smooth: bool | None = None,
    views: int | None = None,
    version: Literal[1, 2] | None = None,
) -> Array:
    """Filtered backprojection in physical units, for parallel rays, a fan, or a cone (FDK) on a nearly circular orbit.

    A       a geometry or a projector. One with the model 'fourier' backprojects with that, far faster on large grids
    b       the line integrals; or several sets of them, as for a product
    filter  'Ram-Lak' (default), 'Shepp-Logan', 'cosine', 'Hamming' or 'Hann'
    smooth  cuts the filter off at what the grid can show, for a grid that is coarser than the detector
    views   their number gives AIR Tools' fbp instead, on any operator; and `version=1` that of AIR Tools 1

    It warns when the data cannot give a right image: angles are missing, or the object is wider than the view.
    """
    operator = projector(A) if isinstance(A, Geometry) else operand("A", A)
    data = operator.range._read("b", b) if operator.range.is_shaped else data_of(operator, "b", b)
    options = {"filter": filter, "smooth": smooth, "views": views, "version": version}
    fields = compute(in_precision_of(data.end_to_end, "fbp"), operator._handle, data.end_to_end, options=options)
    return operator.domain._write(fields["x"], data.form)
