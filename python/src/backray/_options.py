"""From keywords to the C interface's options."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike

import numpy as np

from ._callbacks import FORWARD, ITERATE, Functions
from ._calls import Handle, call, make
from ._library import ffi
from ._values import Array, contiguous, numbers, text


@dataclass(frozen=True)
class Callback:
    """It sees each iterate, and says whether to stop."""

    function: Callable[[int, Array], bool]


def dotted(settings: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in settings.items():
        if isinstance(value, Mapping):
            yield from dotted(value, f"{prefix}{name}.")
        elif value is not None:
            yield f"{prefix}{name}", value


def packed(settings: Mapping[str, object]) -> Handle:
    """None leaves an option out, and the entries of a dict become 'name.entry'."""
    kept: list[object] = []
    options = make("options", "options_new", kept=kept)
    for name, value in dotted(settings):
        key = text("an option's name", name)
        if isinstance(value, str | PathLike):
            call("options_set_text", options, key, text(name, value))
        elif isinstance(value, Handle):
            kept.append(value)
            call("options_set_operator", options, key, value)
        elif isinstance(value, Functions):
            kept.append(ffi.new_handle(value))
            call("options_set_function", options, key, FORWARD[np.float64], kept[-1])
        elif isinstance(value, Callback):
            kept.append(ffi.new_handle(value.function))
            call("options_set_callback", options, ITERATE, kept[-1])
        else:
            call("options_set_numbers", options, key, contiguous(numbers(name, value), np.float64))
    return options
