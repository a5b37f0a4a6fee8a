"""From the C interface's results to arrays, records and warnings."""

import dataclasses
from collections.abc import Mapping
from types import NoneType
from typing import Any, TypeAlias, TypeVar, get_args

import numpy as np

from ._calls import Handle, ask, call, in_precision_of, make, string
from ._errors import warn
from ._library import ffi, lib
from ._options import packed
from ._values import Array, Indices

# Each is a text, or a vector in C's order.
Fields: TypeAlias = dict[str, Any]
Record = TypeVar("Record")

# A smaller field is copied, so that a history does not keep a volume alive.
LENT_FROM = 2**18


class Loan:
    """The base of an array whose numbers lie in a result."""

    def __init__(self, result: Handle, name: bytes, dtype: np.dtype[Any], length: int) -> None:
        (start,) = ask("result_lend", result, name, outputs=("void *",))
        self.result = result
        address = int(ffi.cast("uintptr_t", start))
        self.__array_interface__ = {"version": 3, "data": (address, False), "typestr": dtype.str, "shape": (length,)}


def field(result: Handle, name: bytes) -> str | Array:
    kind, rows, columns = ask("result_shape", result, name, outputs=("backray_kind", "size_t", "size_t"))
    if kind == lib.BACKRAY_TEXT:
        return string(*ask("result_text", result, name, outputs=("const char *",)))
    dtype = np.dtype(np.float32 if kind == lib.BACKRAY_SINGLE else np.float64)
    if rows * columns >= LENT_FROM:
        return np.asarray(Loan(result, name, dtype, rows * columns))
    values = np.empty(rows * columns, dtype)
    call(in_precision_of(values, "result_numbers"), result, name, values)
    return values


def fields_of(result: Handle) -> Fields:
    """It also issues the result's warnings."""
    field_count, warning_count = ask("result_count", result, outputs=("size_t", "size_t"))
    for index in range(warning_count):
        warn(*map(string, ask("result_warning", result, index, outputs=("const char *", "const char *"))))
    names = [string(*ask("result_name", result, index, outputs=("const char *",))) for index in range(field_count)]
    return {name: field(result, name.encode()) for name in names}


def compute(function: str, *arguments: object, options: Mapping[str, object]) -> Fields:
    """Calls a function whose last arguments are options and a result."""
    return fields_of(make("result", function, *arguments, packed(options)))


def take_nested(fields: Fields, prefix: str) -> Fields:
    """Removes the fields whose names start with the prefix, and returns them without it."""
    return {name.removeprefix(prefix): fields.pop(name) for name in list(fields) if name.startswith(prefix)}


def converted(value: Any, declared: Any) -> Any:
    kind = get_args(declared)[0] if NoneType in get_args(declared) else declared
    if kind in (bool, int, float):
        return kind(value.item())
    return value.astype(np.intp) if kind == Indices else value


def record(kind: type[Record], fields: Fields, **others: object) -> Record:
    """The dataclass with the fields, each converted to its declared type, and the others as they are."""
    declared = {entry.name: entry.type for entry in dataclasses.fields(kind)}  # type: ignore[arg-type]
    return kind(**{name: converted(value, declared[name]) for name, value in fields.items()}, **others)
