"""The keywords of the solvers, with their types."""

from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple, TypedDict

from numpy.typing import ArrayLike

from ._estimate import Estimate
from ._info import Info
from ._operator import Matrix
from ._values import Array, Seed


class Progress(NamedTuple):
    iteration: int
    limit: int
    resnorm: float
    relaxpar: float


class StopRule(TypedDict, total=False):
    type: str
    taudelta: float
    sigma: float
    res_dims: Sequence[int]
    ncp_smooth: int
    x_true: ArrayLike
    slack: int


class Search(TypedDict, total=False):
    method: Literal["ks", "jd", "fov"]
    tol: float
    mindim: int
    maxdim: int
    maxit: int
    seed: int


class Weights(TypedDict, total=False):
    weights: str
    M: Matrix
    D: Matrix


class Settings(Weights, total=False):
    """All but x_true, which some functions take as an argument."""

    lbound: ArrayLike
    ubound: ArrayLike
    ray_weights: ArrayLike
    margin: Literal["auto"] | int | Sequence[int]
    stoprule: str | StopRule
    slack: int
    callback: Callable[[int, Array], object]
    progress: Callable[[Progress], object]
    verbose: int
    skip_history: bool
    seed: Seed
    relaxpar: float | str | Callable[[int], float]
    r: float
    rho: float
    shift: Literal["auto", "adaptive"] | float | Estimate | Info
    eig: Search
    keep_weights: bool
    damp: float
    order: Literal["natural", "spread"] | ArrayLike
    views: int
    parallel: bool
    symmetric: bool
    Kbegin: int
    THR: float
    Nunflag: int
    restart: int
    tol: float
    blocks: int | Iterable[ArrayLike]
    mu: float
    weight: Literal["auto"] | float
    grid: Sequence[int]
    version: Literal[1, 2]
    w: ArrayLike


class SolverOptions(Settings, total=False):
    x_true: ArrayLike
