"""AIR Tools' training of a solver's parameters, on a problem whose solution is known."""

from typing import Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ._analysis import in_double, with_method
from ._calls import ask
from ._keywords import Settings
from ._operator import Matrix, operand
from ._result import compute
from ._solver_options import image_of
from ._solvers import Solver
from ._values import count, drawn


def train_relaxpar(
    A: Matrix, b: ArrayLike, x_exact: ArrayLike, method: str | Solver, kmax: int | None, **options: Unpack[Settings]
) -> float:
    """The relaxpar with which the solver reaches its least error on the noisy b soonest, within kmax iterations."""
    operator = operand("A", A)
    settings = with_method(method, operator, options) | {
        "x_exact": image_of(operator, "x_exact", x_exact),
        "kmax": kmax,
    }
    fields = compute("train_relaxpar", operator._handle, in_double(operator, "b", b), options=settings)
    return float(fields["relaxpar"].item())


def train_dpme(
    A: Matrix,
    b_exact: ArrayLike,
    x_exact: ArrayLike,
    method: str | Solver,
    type: Literal["DP", "ME"],
    delta: float,
    s: int,
    kmax: int | None,
    **options: Unpack[Settings],
) -> float:
    """The mean tau with which the rule stops at the least error, over s samples of noise of the norm delta.

    `seed` also chooses the noise. With `version=1` kmax is None.
    """
    operator = operand("A", A)
    generator = np.random.default_rng(count("seed", drawn(options.get("seed"))))
    settings = with_method(method, operator, options) | {
        "x_exact": image_of(operator, "x_exact", x_exact),
        "type": type,
        "delta": delta,
        "noise": generator.standard_normal((count("s", s), operator.shape[0])),
        "kmax": kmax,
    }
    fields = compute("train_dpme", operator._handle, in_double(operator, "b_exact", b_exact), options=settings)
    return float(fields["tau"].item())


def calczeta(k: int) -> float:
    """The root zeta_k, for a k from 2 on, on which the psi rules of relaxation rest."""
    return float(*ask("zeta", count("k", k), outputs=("double",)))
