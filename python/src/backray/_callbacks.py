"""Python's functions as the library calls them. An exception waits here until the library has returned."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ._library import ffi
from ._shutdown import leave_if_begun
from ._values import Array

# It returns a vector of the length that the library asks for.
Function: TypeAlias = Callable[[Array], Array]


@dataclass(frozen=True)
class Functions:
    forward: Function
    back: Function | None = None


class Waiting(threading.local):
    exception: BaseException | None = None


waiting = Waiting()


def keep(_kind: type, exception: BaseException, traceback: Any) -> None:
    if waiting.exception is None:
        waiting.exception = exception.with_traceback(traceback)


def for_c(signature: str, function: Callable[..., int]) -> Any:
    # A try in the function would not do: Ctrl-C is raised before its first line.
    return ffi.callback(signature, function, error=1, onerror=keep)


def view(start: Any, length: int) -> Array:
    dtype = np.float32 if ffi.typeof(start).item.cname == "float" else np.float64
    return np.frombuffer(ffi.buffer(start, length * dtype().itemsize), dtype)


def apply(function: Function, start: Any, length: int, output: Any, output_length: int) -> int:
    # The function gets a copy, since it may keep or change it.
    view(output, output_length)[:] = function(view(start, length).copy())
    return 0


def forward(user: Any, *buffers: Any) -> int:
    return apply(ffi.from_handle(user).forward, *buffers)


def back(user: Any, *buffers: Any) -> int:
    return apply(ffi.from_handle(user).back, *buffers)


def iterate(user: Any, k: int, x: Any, length: int, stop: Any) -> int:
    stop[0] = ffi.from_handle(user)(k, view(x, length).copy())
    return 0


def interrupt(_user: Any) -> int:
    """Entering any Python function runs the handlers of the signals that have come."""
    leave_if_begun()
    return waiting.exception is not None


SIGNATURES = {np.float64: "backray_function", np.float32: "backray_function_f32"}
FORWARD = {dtype: for_c(signature, forward) for dtype, signature in SIGNATURES.items()}
BACK = {dtype: for_c(signature, back) for dtype, signature in SIGNATURES.items()}
ITERATE = for_c("backray_callback", iterate)
INTERRUPT = for_c("backray_interrupt", interrupt)
