"""A solver's account of its run."""

from dataclasses import dataclass

from ._estimate import Estimate, estimate_of
from ._layout import Form, Layout
from ._result import Fields, record, take_nested
from ._values import Array, Indices


@dataclass(frozen=True, kw_only=True)
class Info:
    """What a method does not have is None. A history's entry 0 is that of iteration 1."""

    # Why it stopped, as a code and in words.
    stoprule: int
    reason: str
    finaliter: int
    itersaved: Indices
    products: int
    timetaken: float
    # Histories.
    resnorm: Array
    error: Array | None = None
    gauge: Array | None = None
    trace: Array | None = None
    shift_history: Array | None = None
    # As used.
    relaxpar: float | None = None
    rho: float | None = None
    shift: float | None = None
    estimate: Estimate | None = None
    weight: float | None = None
    penalty: float | None = None
    order: Indices | None = None
    # The rows, columns and slices that were added before the grid, and after it.
    margin: Indices | None = None
    # The two iterates of twin and mutual_step.
    pair: Array | None = None
    # The diagonal weights, with keep_weights.
    M: Array | None = None
    D: Array | None = None


def info_of(fields: Fields, image: Layout, is_shaped: bool) -> Info:
    estimate = take_nested(fields, "estimate_")
    if "pair" in fields:
        fields["pair"] = image._write(fields["pair"], Form(is_shaped, 2))
    if "margin" in fields:
        fields["margin"] = fields["margin"].reshape(2, -1)
    return record(Info, fields, estimate=estimate_of(Estimate, estimate) if estimate else None)
