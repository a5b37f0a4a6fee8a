"""An eigenvalue estimate, on its way out of the library and back in."""

from dataclasses import dataclass
from typing import TypeVar

from ._result import Fields, record
from ._values import Array


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """The leftmost eigenvalue of B A. Give it to a solver as `shift`, and it is not made again."""

    eigenvalue: complex
    converged: bool
    residual: float
    # The spectral radius.
    rho: float
    products: int
    ritz: Array
    # What it was made for.
    matched: bool
    unknowns: int
    weights: str


AnyEstimate = TypeVar("AnyEstimate", bound=Estimate)


def estimate_of(kind: type[AnyEstimate], fields: Fields) -> AnyEstimate:
    eigenvalue = complex(fields.pop("lambda").item(), fields.pop("lambda_imag").item())
    ritz = fields.pop("ritz") + 1j * fields.pop("ritz_imag")
    return record(kind, fields, eigenvalue=eigenvalue, ritz=ritz)


def as_options(estimate: Estimate) -> dict[str, object]:
    plain = ("converged", "residual", "rho", "products", "matched", "unknowns", "weights")
    return {name: getattr(estimate, name) for name in plain} | {
        "lambda": estimate.eigenvalue.real,
        "lambda_imag": estimate.eigenvalue.imag,
        "ritz": estimate.ritz.real,
        "ritz_imag": estimate.ritz.imag,
    }
