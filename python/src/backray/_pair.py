"""One operator from a projector and a backprojector."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._callbacks import Functions
from ._calls import Handle, make
from ._errors import ArgumentError
from ._layout import Form, Layout
from ._matrices import of_functions
from ._operator import Matrix, Operator, common, formula, is_operator, operand
from ._values import Array, counts, number

PlainFunction: TypeAlias = Callable[[Array], ArrayLike]


@dataclass(frozen=True)
class Sides:
    data: Layout
    image: Layout

    @property
    def is_shaped(self) -> bool:
        return self.data.is_shaped or self.image.is_shaped

    @property
    def sizes(self) -> tuple[int, int]:
        return self.data.size, self.image.size

    def __str__(self) -> str:
        return f"data of {self.data.shape} and images of {self.image.shape}"


def pair(
    A: Matrix | PlainFunction,
    B: Matrix | PlainFunction,
    shape: Sequence[int | Sequence[int]] | None = None,
    *,
    dtype: DTypeLike = np.float64,
) -> Operator:
    """The operator P with P @ x = A x and P.T @ y = B y.

    A, B   m x n and n x m. Each is an array, a sparse matrix, an operator, anything with `shape` and `matvec`, or a
           plain function
    shape  for plain functions. With (m, n) they take and return flat vectors, and it may be left out if the other
           part knows it. With (the data's shape, the image's shape) they take and return such arrays, and so does P
    dtype  of the arrays that plain functions get. If they compute in float32, say so: no search then asks for more
    """
    forward = None if is_function(A) else operand("A", A, may_borrow=False, may_lack_transpose=True)
    back = None if is_function(B) else operand("B", B, may_borrow=False, may_lack_transpose=True)
    asked = None if shape is None else sides_of(shape)
    known = [Sides(forward.range, forward.domain)] if forward else []
    known += [Sides(back.domain, back.range)] if back else []
    sides = agreed(asked, known)
    form = Form(asked is not None and asked.is_shaped)

    def of_function(name: str, function: object, source: Layout, target: Layout) -> Handle:
        def apply(vector: Array) -> Array:
            assert callable(function)
            argument = np.ascontiguousarray(source._write(vector, form))
            return target._read_one(f"the result of {name}", function(argument)).end_to_end

        return of_functions((target.size, source.size), Functions(apply), np.dtype(dtype))

    a = forward._handle if forward else of_function("A", A, sides.image, sides.data)
    b = back._handle if back else of_function("B", B, sides.data, sides.image)
    return Operator(formula("pair", a, b), sides.data, sides.image, forward.geometry if forward else None)


def thresholded_transpose(A: Matrix, share: float = 0.5) -> Operator:
    """The transpose of A without that share of its nonzeros, the smallest: a simple unmatched backprojector."""
    operator = operand("A", A)
    handle = make("operator", "thresholded_transpose", operator._handle, number("share", share))
    return Operator(handle, operator.domain, operator.range)


def is_function(part: object) -> bool:
    return callable(part) and not is_operator(part)


def sides_of(shape: Sequence[int | Sequence[int]]) -> Sides:
    sizes = [tuple(map(int, counts("shape", side))) for side in shape] if np.iterable(shape) else []
    if len(sizes) != 2 or not all(1 <= len(side) <= 3 for side in sizes):
        raise ArgumentError("shape: must be (m, n), or the shapes of the data and of the image")
    data, image = sizes
    return Sides(Layout(data), Layout(image, is_image=len(image) > 1))


def agreed(asked: Sides | None, known: list[Sides]) -> Sides:
    if not known:
        if asked is None:
            raise ArgumentError("shape: is needed when both A and B are plain functions")
        return asked
    for part in known:
        # A matrix does not say in which order it takes the pixels, so it cannot be given a shape.
        if asked is not None and not (asked == part if asked.is_shaped else asked.sizes == part.sizes):
            raise ArgumentError(f"shape: is for {asked}, but a part of the pair has {part}")
    # If the sizes of two parts differ, the library refuses the pair before these are used.
    m, n = known[0].sizes
    data = common(part.data for part in known) or Layout((m,))
    image = common(part.image for part in known) or Layout((n,))
    return Sides(data, image)
