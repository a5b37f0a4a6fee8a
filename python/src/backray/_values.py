"""Checks of the caller's values, on their way to C's types."""

import os
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ArgumentError

Array: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.intp]
FileName: TypeAlias = str | os.PathLike[str]
Seed: TypeAlias = int | np.random.Generator | None

# Options cross the C interface as doubles.
LARGEST_COUNT = 2**53


def numbers(name: str, values: object) -> Array:
    """The values as they are, if they are real numbers."""
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise ArgumentError(f"{name}: has masked entries. Fill them, and give a solver ray_weights of 0 there")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ArgumentError(f"{name}: must be an array of numbers; {error}") from None
    if array.dtype.kind not in "biuf":
        found = array.dtype.name if array.dtype.kind == "c" else type(values).__name__
        raise ArgumentError(f"{name}: must be real numbers, but is {found}")
    return array


def precision(dtype: np.dtype[Any]) -> type[np.floating[Any]]:
    return np.float32 if dtype.kind == "f" and dtype.itemsize <= 4 else np.float64


def contiguous(array: Array, dtype: type | np.dtype[Any] | None = None) -> Array:
    """Its entries in C's order, as one vector that C can read."""
    return np.require(array, dtype or precision(array.dtype), ["C", "A"]).reshape(-1)


def counts(name: str, values: ArrayLike) -> NDArray[np.uintp]:
    array = numbers(name, values)
    if array.dtype.kind == "b" or not np.all((array >= 0) & (array <= LARGEST_COUNT) & (array == np.floor(array))):
        raise ArgumentError(f"{name}: must be whole numbers that are not negative")
    return contiguous(array, np.uintp)


def number(name: str, value: object) -> float:
    array = numbers(name, value)
    if array.size != 1:
        raise ArgumentError(f"{name}: must be one number")
    return float(array.item())


def count(name: str, value: object) -> int:
    return int(counts(name, number(name, value))[0])


def text(name: str, value: object) -> bytes:
    string = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(string, str):
        raise ArgumentError(f"{name}: must be a str, but is {type(value).__name__}")
    if "\0" in string:
        raise ArgumentError(f"{name}: must not hold a null character")
    try:
        return string.encode()
    except UnicodeEncodeError:
        raise ArgumentError(f"{name}: {string!r} is not valid Unicode") from None


def drawn(seed: Seed) -> int:
    """A number stays. Otherwise one is drawn from the generator, or from NumPy's global one."""
    if seed is None:
        return int(np.random.randint(LARGEST_COUNT, dtype=np.int64))
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(LARGEST_COUNT))
    return seed
