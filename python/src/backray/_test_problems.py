"""AIR Tools' test problems. Each is matrix-free; A.tosparse() gives the matrix."""

from collections.abc import Mapping
from typing import NamedTuple

from numpy.typing import ArrayLike

from ._calls import make
from ._layout import Layout
from ._operator import Matrix, Operator, data_of, operand
from ._options import packed
from ._result import compute
from ._simulation import phantomgallery
from ._values import Array, count, counts


class Problem(NamedTuple):
    A: Operator
    b: Array
    x: Array


def problem(name: str, N: int, options: Mapping[str, object]) -> Problem:
    settings = {"N": N, **options}
    handle = make("operator", "test_problem", name.encode(), packed(settings))
    setup = compute("test_problem_describe", name.encode(), options=settings)
    rays = int(setup["numCircles" if "numCircles" in setup else "p"].item())
    views = int(setup["s"].item()) if "s" in setup else len(setup["angles" if "angles" in setup else "theta"])
    A = Operator(handle, Layout((views, rays)), Layout.of_grid((count("N", N),) * 2))
    x = phantomgallery(setup["phantom"], N, seed=0)
    return Problem(A, A @ x, x)


def paralleltomo(N: int, theta: ArrayLike | None = None, p: int | None = None, d: float | None = None) -> Problem:
    """Parallel rays through the Shepp-Logan head on N x N pixels: `A, b, x = backray.paralleltomo(64)`.

    theta  the angles of the views, in degrees (0 to 179)
    p      the rays of each view (sqrt(2) N)
    d      from the first ray to the last (p - 1)
    """
    return problem("paralleltomo", N, {"theta": theta, "p": p, "d": d})


def fancurvedtomo(
    N: int, theta: ArrayLike | None = None, p: int | None = None, R: float | None = None, d: float | None = None
) -> Problem:
    """A fan of d degrees with evenly spaced rays, from a source at R N (R = 2). See `paralleltomo`."""
    return problem("fancurvedtomo", N, {"theta": theta, "p": p, "R": R, "d": d})


def fanlineartomo(
    N: int,
    theta: ArrayLike | None = None,
    p: int | None = None,
    R: float | None = None,
    dw: float | None = None,
    sd: float | None = None,
) -> Problem:
    """A fan on a flat detector that is dw N wide (2.5), and sd N from the source (3). See `fancurvedtomo`."""
    return problem("fanlineartomo", N, {"theta": theta, "p": p, "R": R, "dw": dw, "sd": sd})


def seismictomo(N: int, s: int | None = None, p: int | None = None) -> Problem:
    """Travel times along straight rays, from s sources (N) to p receivers (2 N)."""
    return problem("seismictomo", N, {"s": s, "p": p})


def seismicwavetomo(N: int, s: int | None = None, p: int | None = None, omega: float | None = None) -> Problem:
    """`seismictomo` with waves of the dominant frequency omega (10), which feel their first Fresnel zone."""
    return problem("seismicwavetomo", N, {"s": s, "p": p, "omega": omega})


def sphericaltomo(N: int, angles: ArrayLike | None = None, numCircles: int | None = None) -> Problem:
    """Integrals along so many circles (sqrt(2) N), about centres at these angles around the image."""
    return problem("sphericaltomo", N, {"angles": angles, "numCircles": numCircles})


def purge_rows(A: Matrix, b: ArrayLike, count: int = 0) -> tuple[Operator, Array]:
    """The rows of A, and the entries of b, in which A has more than `count` nonzeros."""
    operator = operand("A", A, may_borrow=False)
    data = data_of(operator, "b", b).end_to_end
    rows = counts("rows", compute("rows_to_keep", operator._handle, options={"count": count})["rows"])
    return operator[rows], data[rows]
