"""Whether the iteration on a pair converges."""

from dataclasses import dataclass
from typing import Literal, Unpack

from ._errors import warn
from ._estimate import Estimate, estimate_of
from ._keywords import Search, Weights
from ._operator import Matrix, operand
from ._result import Fields, compute
from ._solver_options import with_arrays_of


class SearchOptions(Search, Weights, total=False):
    precision: Literal["double", "single"]


@dataclass(frozen=True, kw_only=True)
class Report(Estimate):
    """What `diagnose` found."""

    verdict: str
    # The Frobenius norm of B less the transpose of A, over that of A.
    mismatch: float
    # The values to use.
    shift: float
    relaxpar: float
    # The iterations in which the plain iteration multiplies an error by 100.
    blowup: float
    # Of B A, where both transposes exist.
    nonsymmetry: float | None = None
    nonnormality: float | None = None


def search(function: str, A: Matrix, options: SearchOptions) -> Fields:
    operator = operand("A", A)
    return compute(function, operator._handle, options=with_arrays_of(operator, options))


def leftmost_eig(A: Matrix, **options: Unpack[SearchOptions]) -> tuple[complex, Estimate]:
    """The eigenvalue of B A with the least real part, from products alone; and the whole estimate.

    If its real part is negative, the plain iteration on the pair diverges. It warns if it has not converged.

    method          'ks' (Krylov-Schur, default), 'jd' (Jacobi-Davidson) or 'fov' (field of values)
    tol             the residual norm to reach (5e-7 times the spectral radius)
    mindim, maxdim  the subspace's size after and before a restart (30, 60)
    maxit           the most restarts (100; for 'fov' their number, 15)
    seed            chooses the start vector (0)
    precision       'double' or 'single'
    weights         a simultaneous method's name, for D B M A in place of B A; or give M and D
    """
    estimate = estimate_of(Estimate, search("leftmost_eig", A, options))
    if not estimate.converged:
        warn("backray:spectrum:unconverged", f"the estimate has not converged: its residual is {estimate.residual:.1e}")
    return estimate.eigenvalue, estimate


def diagnose(A: Matrix, *, verbose: bool = True, **options: Unpack[SearchOptions]) -> Report:
    """Find out whether the iteration on a pair converges, and print the verdict.

    The options are those of `leftmost_eig`, with maxit 40. Give the report to a solver as `shift`.
    """
    report = estimate_of(Report, search("diagnose", A, options))
    if verbose:
        print(report.verdict)
    return report
