"""What the Python package adds to a product."""

from functools import partial

import numpy as np
import plane
from backray import Operator
from backray._calls import in_precision_of, start_of
from backray._library import ffi, lib
from timing import Work, best_times, marked, random, row, table


def in_c(a: Operator, direction: str, dtype: type) -> Work:
    """The bare C function on buffers that are ready, with no check for Ctrl-C."""
    rows, columns = a.shape if direction == "forward" else a.shape[::-1]
    given = random(columns, dtype)
    function = getattr(lib, "backray_" + in_precision_of(given, direction))
    arguments = (a._handle.pointer, start_of(given), columns, start_of(np.zeros(rows, dtype)), rows)

    def run() -> None:
        lib.backray_set_interrupt(ffi.NULL, ffi.NULL)
        if function(*arguments) != lib.BACKRAY_OK:
            raise RuntimeError(ffi.string(lib.backray_last_error()))

    return run


def overhead() -> None:
    columns = [(dtype, direction) for dtype in plane.DTYPES for direction in plane.DIRECTIONS]
    table("A product at 512² through Python, over that through C", "given as", *plane.HEADINGS, "goal")
    a = plane.ours("parallel", "joseph")
    for form, is_shaped in {"a flat vector": False, "a shaped array, in NumPy's own order": True}.items():
        cells = []
        for dtype, direction in columns:
            applied = a if direction == "forward" else a.T
            given = random(applied.shape[1], dtype).reshape(applied.domain.shape if is_shaped else -1)
            method = a.matvec if direction == "forward" else a.rmatvec
            bare, covered = best_times([in_c(a, direction, dtype), partial(method, given)], 0, 200)
            cells.append(marked(covered / bare, 1.05, at_most=True))
        row(form, *cells, "≤ 1.05")
