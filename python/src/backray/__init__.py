"""Algebraic iterative reconstruction for tomography, with fast CPU projectors.

    g = backray.geometry('parallel', grid=(64, 64), angles=range(180), bins=92)
    A = backray.projector(g)
    b = A @ backray.shepp_logan(g)
    x, info = backray.cgls(A, b, 20, damp=0.1)

`backray.solve` has what all solvers share, and `backray.Layout` converts between shaped arrays and flat vectors.
"""

from ._analysis import (
    Errors,
    FixedPointInfo,
    NoiseBound,
    PerturbationBound,
    fixed_point,
    noise_bound,
    perturbation_bound,
    regularization_bound,
    split_error,
)
from ._analytic import fbp
from ._errors import ArgumentError, BackrayWarning, Error, FileError, NumericalError
from ._estimate import Estimate
from ._files import ImagesInfo, Scan, ScanInfo, ScanOptions, read_images, read_scan, write_volume
from ._geometry import Geometry, GeometryOptions, Kind, geometry
from ._info import Info
from ._keywords import Progress, SolverOptions
from ._layout import Layout
from ._operator import Operator, as_operator, hstack, vstack
from ._pair import pair, thresholded_transpose
from ._plots import plot_history, show
from ._prepare import Calibration, NormalizeInfo, OffsetInfo, calibrate, find_offset, normalize, remove_stripes
from ._projector import Model, Projector, projector
from ._reconstruct import Reconstruction, reconstruct
from ._runtime import simd, threads, version
from ._selftest import selftest
from ._simulation import DenseProblem, add_noise, dense_problem, phantomgallery, shepp_logan
from ._solve import Solution, solve
from ._solvers import (
    ab_gmres,
    art,
    ba_gmres,
    block_column,
    block_row,
    cart,
    cav,
    cgls,
    cimmino,
    columnaction,
    drop,
    kaczmarz,
    landweber,
    lsmr,
    lsqr,
    mlem,
    mutual_step,
    os_sart,
    randkaczmarz,
    sart,
    shifted_ba,
    sirt,
    symkaczmarz,
    tv,
    twin,
)
from ._spectrum import Report, diagnose, leftmost_eig
from ._test_problems import (
    Problem,
    fancurvedtomo,
    fanlineartomo,
    paralleltomo,
    purge_rows,
    seismictomo,
    seismicwavetomo,
    sphericaltomo,
)
from ._training import calczeta, train_dpme, train_relaxpar

__version__ = version()
__all__ = [
    "ArgumentError",
    "BackrayWarning",
    "Calibration",
    "DenseProblem",
    "Error",
    "Errors",
    "Estimate",
    "FileError",
    "FixedPointInfo",
    "Geometry",
    "GeometryOptions",
    "ImagesInfo",
    "Info",
    "Kind",
    "Layout",
    "Model",
    "NoiseBound",
    "NormalizeInfo",
    "NumericalError",
    "OffsetInfo",
    "Operator",
    "PerturbationBound",
    "Problem",
    "Progress",
    "Projector",
    "Reconstruction",
    "Report",
    "Scan",
    "ScanInfo",
    "ScanOptions",
    "Solution",
    "SolverOptions",
    "ab_gmres",
    "add_noise",
    "art",
    "as_operator",
    "ba_gmres",
    "block_column",
    "block_row",
    "calczeta",
    "calibrate",
    "cart",
    "cav",
    "cgls",
    "cimmino",
    "columnaction",
    "dense_problem",
    "diagnose",
    "drop",
    "fancurvedtomo",
    "fanlineartomo",
    "fbp",
    "find_offset",
    "fixed_point",
    "geometry",
    "hstack",
    "kaczmarz",
    "landweber",
    "leftmost_eig",
    "lsmr",
    "lsqr",
    "mlem",
    "mutual_step",
    "noise_bound",
    "normalize",
    "os_sart",
    "pair",
    "paralleltomo",
    "perturbation_bound",
    "phantomgallery",
    "plot_history",
    "projector",
    "purge_rows",
    "randkaczmarz",
    "read_images",
    "read_scan",
    "reconstruct",
    "regularization_bound",
    "remove_stripes",
    "sart",
    "seismictomo",
    "seismicwavetomo",
    "selftest",
    "shepp_logan",
    "shifted_ba",
    "show",
    "simd",
    "sirt",
    "solve",
    "sphericaltomo",
    "split_error",
    "symkaczmarz",
    "threads",
    "thresholded_transpose",
    "train_dpme",
    "train_relaxpar",
    "tv",
    "twin",
    "version",
    "vstack",
    "write_volume",
]
