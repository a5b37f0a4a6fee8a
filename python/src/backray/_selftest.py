"""A quick check of an installation."""

import platform
import tempfile
from pathlib import Path

import cffi
import numpy as np

from ._errors import Error
from ._files import read_images, write_volume
from ._geometry import geometry
from ._pair import pair
from ._projector import projector
from ._runtime import simd, threads, version
from ._simulation import shepp_logan
from ._solvers import ba_gmres
from ._values import Array


def check(what: str, found: Array, expected: Array, tolerance: float) -> None:
    error = np.linalg.norm(found - expected) / np.linalg.norm(expected)
    if not error <= tolerance:
        raise Error(f"{what}: off by {error:.1e}, where {tolerance:.0e} is allowed")
    print(f"ok  {what}")


def selftest() -> None:
    """Print what a bug report needs, and try the kernels, a solver on Python's functions, and the files."""
    print(f"Backray {version()} with {simd()} on {threads()} threads")
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, cffi {cffi.__version__}, {platform.platform()}")
    g = geometry("parallel", grid=(40, 48), angles=np.arange(0, 180, 2), bins=70)
    A = projector(g)
    ellipse = [1, 0.5, 0.7, 1, 0.2, 0.1, 0, 30]
    x = shepp_logan(g, ellipse)
    b = A @ x
    check("projections of an ellipse", b, shepp_logan(g, ellipse, project=True), 5e-2)
    check("float32", A @ x.astype(np.float32), b, 1e-5)
    check("the transpose", np.sum(x * (A.T @ b)), np.sum(b * b), 1e-12)
    functions = pair(A.matvec, A.rmatvec, (g.data.shape, g.image.shape))
    check("a solver", ba_gmres(functions, b, 60).x, x, 5e-2)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "image.tif"
        write_volume(file, x)
        check("files", read_images(file)[0][0], x, 1e-7)
