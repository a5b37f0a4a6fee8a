"""Calls of the C interface, which cffi makes without the GIL."""

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._callbacks import INTERRUPT, waiting
from ._errors import ArgumentError, Error, FileError, NumericalError
from ._library import ffi, lib
from ._shutdown import calling, leave_if_begun
from ._values import Array

ERRORS = {
    lib.BACKRAY_INVALID_ARGUMENT: ArgumentError,
    lib.BACKRAY_OUT_OF_MEMORY: MemoryError,
    lib.BACKRAY_NUMERICAL_FAILURE: NumericalError,
    lib.BACKRAY_FILE_ERROR: FileError,
}
C_TYPES = {
    np.dtype(np.float64): "double[]",
    np.dtype(np.float32): "float[]",
    np.dtype(np.int64): "int64_t[]",
    np.dtype(np.uintp): "size_t[]",
}


@dataclass(frozen=True)
class Handle:
    """A pointer that frees itself, with the objects that the library points to through it."""

    pointer: Any
    kept: object


def start_of(vector: Array) -> Any:
    return ffi.from_buffer(C_TYPES[vector.dtype], vector)


def string(pointer: Any) -> str:
    return str(ffi.string(pointer), "utf-8", "replace")


def in_precision_of(vector: Array, function: str) -> str:
    return function + "_f32" if vector.dtype == np.float32 else function


def call(function: str, *arguments: object) -> None:
    """Calls backray_<function>. A vector stands for two arguments: its start and its length."""
    given: list[object] = []
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            given += [start_of(argument), argument.size]
        else:
            given.append(argument.pointer if isinstance(argument, Handle) else argument)
    thread = threading.current_thread()
    calling.append(thread)
    try:
        leave_if_begun()
        lib.backray_set_interrupt(INTERRUPT, ffi.NULL)
        status = getattr(lib, "backray_" + function)(*given)
        if waiting.exception is not None:
            raise waiting.exception
    finally:
        waiting.exception = None
        calling.remove(thread)
    if status != lib.BACKRAY_OK:
        raise ERRORS.get(status, Error)(string(lib.backray_last_error()))


def make(kind: str, function: str, *arguments: object, kept: object = None) -> Handle:
    """Calls a function whose last argument is a new backray_<kind>."""
    made = ffi.new(f"backray_{kind} **")
    try:
        call(function, *arguments, made)
    finally:
        pointer = ffi.gc(made[0], getattr(lib, f"backray_{kind}_free"))
    return Handle(pointer, kept)


def ask(function: str, *arguments: object, outputs: tuple[str, ...]) -> list[Any]:
    """Calls a function whose last arguments receive values of these C types."""
    places = [ffi.new(f"{output} *") for output in outputs]
    call(function, *arguments, *places)
    return [place[0] for place in places]
