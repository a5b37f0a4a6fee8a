"""A function for each of the library's methods."""

from inspect import cleandoc
from typing import Protocol, Unpack

from numpy.typing import ArrayLike

from ._errors import ArgumentError
from ._keywords import SolverOptions
from ._operator import Matrix
from ._solve import Solution, solve
from ._values import text


class Solver(Protocol):
    __name__: str

    def __call__(
        self, A: Matrix, b: ArrayLike, K: ArrayLike, x0: ArrayLike | None = None, **options: Unpack[SolverOptions]
    ) -> Solution: ...


def solver(method: str, description: str) -> Solver:
    def run(
        A: Matrix, b: ArrayLike, K: ArrayLike, x0: ArrayLike | None = None, **options: Unpack[SolverOptions]
    ) -> Solution:
        return solve(method, A, b, K, x0, **options)

    run.__name__ = run.__qualname__ = method
    run.__doc__ = cleandoc(description) + "\n\nThe arguments, and the options of every solver, are in backray.solve."
    return run


def name_of(method: str | Solver) -> str:
    if callable(method):
        if getattr(method, "__module__", None) != __name__:
            raise ArgumentError("method: must be one of Backray's solvers, or its name")
        return method.__name__
    return text("method", method).decode()


kaczmarz = art = solver(
    "kaczmarz",
    """Kaczmarz's method (ART): project onto one row's equation after another.

    relaxpar  between 0 and 2 (1); or a function of the step's number, from 1
    damp      adds this share of the largest squared row norm to each (0)
    order     a list of the rows; or 'spread', which visits the views far apart. A matrix then needs `views`
    parallel  runs rays that share no pixel at once, on a projector; info.order has the order
    """,
)
symkaczmarz = solver("symkaczmarz", "`kaczmarz` down the rows and up again, which counts as two iterations.")
randkaczmarz = solver(
    "randkaczmarz", "`kaczmarz` on rows drawn by their squared norms. The seed is by default drawn from np.random."
)
columnaction = cart = solver(
    "columnaction",
    """Column action: adjust one pixel after another, towards a least-squares solution.

    relaxpar, damp, order  as in `kaczmarz`, for the columns; relaxpar is by default 0.25
    THR       a pixel whose step is below this share of max|x| is given a rest (1e-4)
    Kbegin    from this iteration on (10)
    Nunflag   for a random number of sweeps, up to this (a quarter of the limit)
    """,
)
sirt = solver(
    "sirt",
    """The simultaneous iteration x += relaxpar D B M (b - A x), within the bounds.

    weights       'landweber', 'cimmino', 'cav', 'drop' or 'sart' (default)
    M, D          in their place: each a diagonal as a vector, or a matrix
    relaxpar      below 2/rho (1.9/rho); 'line'; or 'psi1', 'psi1mod', 'psi2', 'psi2mod', or 'psi3' with `r`
    rho           the spectral radius of D B M A, if known
    shift         for an unmatched pair, as in `shifted_ba` (0)
    keep_weights  gives info.M and info.D
    """,
)
landweber = solver("landweber", "`sirt` without weights.")
cimmino = solver("cimmino", "`sirt` with Cimmino's weights: the mean of the projections onto the rows' equations.")
cav = solver("cav", "`sirt` with the weights of component averaging.")
drop = solver("drop", "`sirt` with the weights of diagonally relaxed orthogonal projections.")
sart = solver("sart", "`sirt` with the sums of the rows and of the columns as weights.")
shifted_ba = solver(
    "shifted_ba",
    """The iteration that converges although B is not the transpose of A. Its limit solves (B A + shift I) x = B b.

    shift     'auto' (default) estimates the leftmost eigenvalue, in up to about 1500 products. 'adaptive' needs no
              estimate, and raises the shift when the steps show the need. Or a number; or what `diagnose` or
              `leftmost_eig` found; or the info of an earlier run
    eig       a dict with the options of `leftmost_eig`, for 'auto'
    relaxpar  by default 0.95 of its bound; or as in `sirt`
    weights   a simultaneous method's name, for D B M in place of B
    """,
)
cgls = solver(
    "cgls",
    """Conjugate gradients on r.T M r + damp² |x|², for r = b - A x. It takes no bounds.

    damp     the weight of Tikhonov's penalty (0)
    M, D     the weights of the residual, and a preconditioner: diagonals as vectors, or positive definite matrices
    weights  in their place, the name of a simultaneous method
    """,
)
lsqr = solver("lsqr", "LSQR, on the problem of `cgls` and with its options.")
lsmr = solver("lsmr", "LSMR, on the problem of `cgls` and with its options.")
ba_gmres = solver(
    "ba_gmres",
    """GMRES on B A x = B b: LSMR for an unmatched pair. It takes no bounds, and stores two vectors an iteration.

    restart  starts afresh after this many iterations (by default only if memory runs out)
    shift    as in `shifted_ba`, but not 'adaptive' (0)
    """,
)
ab_gmres = solver("ab_gmres", "GMRES on A B y = b, with x = B y: LSQR for an unmatched pair. See `ba_gmres`.")
twin = solver(
    "twin",
    """Kaczmarz's method down the rows and up them, which stops by itself where the two are closest.

    relaxpar, damp, order, views  as in `kaczmarz`; relaxpar is by default 0.7
    slack      the iterations that the least distance must stand (7)
    blocks     sweeps over so many blocks, or these lists of rows. The number of views is best, and fast in 3D too
    weights    of the blocks, as in `block_row`
    symmetric  sweeps both ways in each iteration
    """,
)
mutual_step = solver(
    "mutual_step",
    """`twin` with the step lengths that bring the two closest. It stops when none helps, and takes no bounds.

    tol  of its stopping tests (1e-4)
    x0   may be the info.pair of an earlier run, to resume it
    """,
)
block_row = solver(
    "block_row",
    """A simultaneous step for each block of rows in turn.

    blocks    their number, or lists of rows. By default one for each view, if known, else 10
    weights   'sart' (default), 'cimmino', 'bicav', 'drop', 'landweber', or 'kaczmarz' for exact projections
    relaxpar  by default 1 over each block's spectral radius
    mu        scales a whole sweep (1)
    order     of the blocks: 'natural', 'spread' or a list
    shift     as in `shifted_ba`, for the whole sweep (0)
    """,
)
block_column = solver(
    "block_column",
    """A simultaneous step for each block of columns in turn, towards least squares.

    blocks     their number (10), or lists of columns
    weights    'cimmino' (default), 'bicav', 'landweber', or 'sor' for exact solves
    relaxpar   by default 0.25 over each block's spectral radius
    mu, order  as in `block_row`
    """,
)
os_sart = solver(
    "os_sart", "SART on `blocks` (10) ordered subsets of the views. A matrix needs `views`. See `block_row`."
)
mlem = solver(
    "mlem", "Expectation maximisation for Poisson data, on `blocks` (1) ordered subsets. x is never negative."
)
tv = solver(
    "tv",
    """Least squares with a total-variation penalty, within the bounds, for few views or a low dose.

    weight  the penalty's, as a share of max|A.T M b| (3e-4). 'auto' takes the one that best predicts held-out views
    blocks  the subsets of the views, of which 30 are usual. A few dozen iterations then do the work of hundreds
    views   their number, if A does not know it
    grid    the image's sizes, if A does not know them and it is not square. They start with the one that runs
            fastest: (columns, rows) for an operator that flattens as ravel does
    M       a vector of weights on the rows
    """,
)
