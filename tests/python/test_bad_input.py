"""Any argument of any function, made wrong, gives an error of ours or a result."""

import contextlib
import warnings

import backray
import numpy as np
import pytest
from matplotlib import pyplot

WRONG = [
    None,
    "text",
    "nul\0",
    "\ud800",
    b"bytes",
    -1,
    0.5,
    np.nan,
    1j,
    [],
    [[1], [1, 2]],
    np.ones((2, 3)),
    {},
    object(),
]
WRONG += [print, np.ones((1, 1, 1, 1)), 10**30]
G = backray.geometry("parallel", grid=(4, 6), angles=np.arange(0, 360, 15), bins=9)
A = backray.projector(G)
X = backray.shepp_logan(G)
B = A @ X
G3 = backray.geometry("parallel3d", grid=(6, 6, 2), angles=np.arange(0, 180, 15), bins=(9, 2))
SCAN = backray.Scan(backray.shepp_logan(G3, project=True), G3)
CALLS = {
    "geometry": {
        "kind": "fan",
        "grid": (4, 4),
        "angles": [0],
        "bins": 3,
        "source_origin": 9,
        "source_detector": 20,
        "shifts": [0],
    },
    "projector": {"g": G, "model": "fourier", "back": None, "tol": 1e-3},
    "pair": {"A": A, "B": A.rmatvec, "shape": A.shape},
    "as_operator": {"A": A},
    "vstack": {"parts": [A]},
    "thresholded_transpose": {"A": A, "share": 0.5},
    "solve": {"method": "sirt", "A": A, "b": B, "K": 2, "x0": X} | dict.fromkeys(backray.SolverOptions.__annotations__),
    "leftmost_eig": {"A": A, "method": "ks", "M": None},
    "fixed_point": {"A": A, "b": B, "shift": 1},
    "perturbation_bound": {"kind": "tikhonov", "A": A, "b": B, "db": B, "E1": A, "shift": 1},
    "regularization_bound": {"A": A, "shift": 1, "nu": 1},
    "noise_bound": {"kind": "general", "A": A, "noise": B, "K": 2, "relaxpar": None, "D": None},
    "split_error": {"method": "cgls", "A": A, "b_exact": B, "b": B, "x_true": X, "K": 2},
    "train_relaxpar": {"A": A, "b": B, "x_exact": X, "method": "sart", "kmax": 2},
    "train_dpme": {
        "A": A,
        "b_exact": B,
        "x_exact": X,
        "method": "sart",
        "type": "DP",
        "delta": 1,
        "s": 1,
        "kmax": 20,
        "seed": 1,
    },
    "calczeta": {"k": 2},
    "paralleltomo": {"N": 4, "theta": [0], "p": 3, "d": 2},
    "purge_rows": {"A": A, "b": B, "count": 0},
    "shepp_logan": {"g": G, "ellipsoids": None, "precision": "single", "project": True},
    "phantomgallery": {"name": "grains", "N": 4, "count": 2, "seed": 1},
    "add_noise": {"b": B, "level": 0.1, "seed": 1},
    "dense_problem": {"n": 4, "smallest": 0.1},
    "normalize": {"data": B + 1, "white": 9, "dark": 0, "repair": False, "air": 0},
    "remove_stripes": {"b": B, "width": 3, "offset": 0},
    "find_offset": {"g": G, "b": B},
    "calibrate": {"g": G, "b": B, "shifts": False},
    "fbp": {"A": G, "b": B, "filter": "hann", "smooth": True},
    "write_volume": {"file": "x.tif", "x": X, "g": G, "unit": "mm"},
    "read_images": {"path": "given.tif", "load": True, "views": [0], "rows": [0], "bin": 1},
    "read_scan": {"path": "given.tif", "angles": [0], "white": 1, "vectors": None},
    "reconstruct": {
        "scan": SCAN,
        "method": "sart",
        "options": {},
        "progress": None,
        "iterations": 1,
        "calibrate": False,
        "bin": 1,
    },
    "threads": {"threads": None},
}


@pytest.mark.parametrize("name", CALLS)
def test_wrong_arguments(name, tmp_path):
    function = getattr(backray, name)
    with contextlib.chdir(tmp_path), warnings.catch_warnings(action="ignore", category=backray.BackrayWarning):
        backray.write_volume("given.tif", X)
        function(**CALLS[name])
        for argument in CALLS[name]:
            refusals = 0
            for value in WRONG:
                try:
                    function(**CALLS[name] | {argument: value})
                except (backray.Error, MemoryError):
                    refusals += 1
                except TypeError:
                    # A function of the caller's may fail as it likes.
                    assert value is print, f"{argument}={value!r}"
            assert refusals > 0, argument


def test_wrong_pictures():
    for value in WRONG:
        for draw in (backray.plot_history, lambda x: backray.show(x, G), lambda g: backray.show(X[0], g)):
            with pytest.raises(backray.ArgumentError):
                draw(value)
    assert not pyplot.get_fignums()


def test_a_sparse_matrix_with_wrong_insides():
    for damage in ("indices", "indptr"):
        matrix = A.tosparse()
        assert matrix.has_canonical_format
        getattr(matrix, damage)[-2] = 10**6
        with pytest.raises(backray.ArgumentError):
            backray.cgls(matrix, B, 1)
