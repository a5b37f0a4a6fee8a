"""Fixed points, bounds and the split of the error. All but the last use dense algebra, and are for small problems."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ._keywords import Settings, Weights
from ._layout import Form
from ._operator import Matrix, Operator, data_of, operand
from ._result import compute, record
from ._solver_options import image_of, solver_options, with_arrays_of
from ._solvers import Solver, name_of
from ._values import Array, contiguous


@dataclass(frozen=True)
class FixedPointInfo:
    # Whether there is exactly one for every b.
    unique: bool
    # Noise e in b moves x by at most this times |e|.
    noise_gain: float


class PerturbationBound(NamedTuple):
    bound: float
    # The parts of it that db, E1 and E2 cause.
    terms: Array


class NoiseBound(NamedTuple):
    bound: Array
    # The largest norm of a power of the iteration matrix.
    c_T: float


@dataclass(frozen=True)
class Errors:
    """The distances of the noisy run from x_true, of the exact run from x_true, and between the runs."""

    total: Array
    iteration: Array
    noise: Array


def in_double(A: Operator, name: str, b: ArrayLike) -> Array:
    return contiguous(data_of(A, name, b).end_to_end, np.float64)


def with_method(method: str | Solver, A: Operator, options: Settings) -> dict[str, object]:
    """The options of a function that runs a solver."""
    name = name_of(method)
    return solver_options(name, A, options) | {"method": name}


def fixed_point(A: Matrix, b: ArrayLike, shift: float = 0) -> tuple[Array, FixedPointInfo]:
    """Where a BA iteration from 0 ends if it converges: the x in the range of B with (B A + shift I) x = B b."""
    operator = operand("A", A)
    data = data_of(operator, "b", b)
    fields = compute("fixed_point", operator._handle, contiguous(data.end_to_end, np.float64), options={"shift": shift})
    x = contiguous(fields.pop("x"), data.end_to_end.dtype)
    return operator.domain._write(x, Form(data.form.is_shaped)), record(FixedPointInfo, fields)


def perturbation_bound(
    kind: Literal["least_squares", "minimum_norm", "tikhonov"],
    A: Matrix,
    b: ArrayLike,
    *,
    db: ArrayLike | None = None,
    E1: Matrix | None = None,
    E2: Matrix | None = None,
    shift: float | None = None,
) -> PerturbationBound:
    """How far a solution moves, to first order, if db, E1 and E2 are added to b, A and its transpose.

    The first two kinds are Propositions 1 and 2 of Elfving and Hansen (2018). 'tikhonov' is Theorem 3.3 of Dong et al.
    (2019), and needs `shift`.
    """
    operator = operand("A", A)
    options = {
        "kind": kind,
        "db": None if db is None else in_double(operator, "db", db),
        "E1": None if E1 is None else operand("E1", E1)._handle,
        "E2": None if E2 is None else operand("E2", E2)._handle,
        "shift": shift,
    }
    fields = compute("perturbation_bound", operator._handle, in_double(operator, "b", b), options=options)
    return PerturbationBound(fields["bound"].item(), fields["terms"])


def regularization_bound(A: Matrix, shift: float, nu: float) -> float:
    """The relative error that a shift can cause (Dong et al. 2019, Theorem 3.4).

    It holds for exact data whose coefficients in the singular vectors of A are the singular values to the power nu.
    """
    fields = compute("regularization_bound", operand("A", A)._handle, options={"shift": shift, "nu": nu})
    return float(fields["bound"].item())


def noise_bound(
    kind: Literal["general", "range", "column", "psi"],
    A: Matrix,
    noise: ArrayLike,
    K: ArrayLike,
    *,
    relaxpar: float | str | None = None,
    r: float | None = None,
    **weights: Unpack[Weights],
) -> NoiseBound:
    """How far noise can have moved the iterates K of x += relaxpar D B M (b - A x).

    kind  'general'  for any pair (Elfving and Hansen 2018, (33))
          'range'    for noise whose part outside the range of A is lost in B (their (50))
          'column'   for a matched pair with M = I (their (57))
          'psi'      for a matched pair with D = I and a psi rule (Nikazad and Karimpour 2016, (19))
    """
    operator = operand("A", A)
    options = with_arrays_of(operator, weights) | {"kind": kind, "K": K, "relaxpar": relaxpar, "r": r}
    fields = compute("noise_bound", operator._handle, in_double(operator, "noise", noise), options=options)
    return NoiseBound(fields["bound"], fields["c_T"].item())


def split_error(
    method: str | Solver,
    A: Matrix,
    b_exact: ArrayLike,
    b: ArrayLike,
    x_true: ArrayLike,
    K: ArrayLike,
    **options: Unpack[Settings],
) -> Errors:
    """Run a solver on exact and on noisy data, and split its error at the iterations K."""
    operator = operand("A", A)
    settings = with_method(method, operator, options) | {
        "K": K,
        "b_exact": in_double(operator, "b_exact", b_exact),
        "x_true": image_of(operator, "x_true", x_true),
    }
    return record(Errors, compute("split_error", operator._handle, in_double(operator, "b", b), options=settings))
