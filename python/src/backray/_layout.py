"""Between shaped arrays and the C interface's flat vectors."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._errors import ArgumentError
from ._values import Array, contiguous, numbers, precision

# So many rows of an image stay in the cache while they are transposed.
STRIP = 128


@dataclass(frozen=True)
class Form:
    """How some vectors came, and so how the answers to them go back."""

    is_shaped: bool
    # None for a single vector, which has no axis for the count.
    count: int | None = None


@dataclass(frozen=True)
class Vectors:
    end_to_end: Array
    form: Form


@dataclass(frozen=True)
class Layout:
    """The shape of an image or of data, and where its entries lie in a flat vector. A matrix knows only the length."""

    shape: tuple[int, ...]
    # In a flat image the rows run fastest, then the columns, then the slices. Data has NumPy's own order.
    is_image: bool = False

    @classmethod
    def of_grid(cls, grid: tuple[int, ...]) -> "Layout":
        return cls(grid[2:] + grid[:2], is_image=True)

    @property
    def grid(self) -> tuple[int, ...]:
        """An image's rows, columns and perhaps slices."""
        return self.shape[-2:] + self.shape[:-2]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_shaped(self) -> bool:
        return len(self.shape) > 1

    def flat(self, array: ArrayLike) -> Array:
        """The flat vector of a shaped array. Several, along a first axis, become columns."""
        vectors = self._read("array", array)
        return self._write(vectors.end_to_end, Form(False, vectors.form.count))

    def shaped(self, vector: ArrayLike) -> Array:
        """The shaped view of a flat vector. Several columns go along a first axis."""
        vectors = self._read("vector", vector)
        return self._write(vectors.end_to_end, Form(True, vectors.form.count))

    def _read(self, name: str, values: object) -> Vectors:
        array = numbers(name, values)
        if array.shape == (self.size,):
            return Vectors(contiguous(array), Form(False))
        if array.ndim == 2 and len(array) == self.size:
            return Vectors(contiguous(array.T), Form(False, array.shape[1]))
        if self.is_shaped and self.shape in (array.shape, array.shape[1:]):
            form = Form(True, None if array.shape == self.shape else len(array))
            return Vectors(by_columns(array) if self.is_image else contiguous(array), form)
        raise self._misfit(name, array.shape)

    def _read_one(self, name: str, values: object) -> Vectors:
        vectors = self._read(name, values)
        if vectors.form.count not in (None, 1):
            raise self._misfit(name, numbers(name, values).shape)
        return Vectors(vectors.end_to_end, Form(vectors.form.is_shaped))

    def _write(self, end_to_end: Array, form: Form) -> Array:
        several = () if form.count is None else (form.count,)
        if not (form.is_shaped and self.is_shaped):
            return end_to_end.reshape(*several, self.size).T
        if self.is_image:
            *slices, rows, columns = self.shape
            return end_to_end.reshape(*several, *slices, columns, rows).swapaxes(-1, -2)
        return end_to_end.reshape(*several, *self.shape)

    def _misfit(self, name: str, shape: tuple[int, ...]) -> ArgumentError:
        problem = f"{name}: has the shape {shape}, but must have {(self.size,)}"
        if not self.is_shaped:
            return ArgumentError(problem)
        axes = ["slices", "rows", "columns"][-len(self.shape) :]
        if not self.is_image:
            axes = ["views", "bins"] if len(self.shape) == 2 else ["views", "rows", "bins"]
        return ArgumentError(f"{problem}, or {self.shape} as ({', '.join(axes)})")


def by_columns(images: Array) -> Array:
    turned = images.swapaxes(-1, -2)
    if turned.flags.c_contiguous:
        return contiguous(turned)
    copy = np.empty(turned.shape, precision(images.dtype))
    for row in range(0, turned.shape[-1], STRIP):
        copy[..., row : row + STRIP] = turned[..., row : row + STRIP]
    return copy.reshape(-1)
