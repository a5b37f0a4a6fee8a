"""Test problems, training and the analysis functions."""

import backray
import numpy as np
import pytest
from support import assert_close


@pytest.mark.parametrize(
    "name, arguments, shape",
    [
        ("paralleltomo", ([0, 30, 90], 5, 4.5), (3, 5)),
        ("fancurvedtomo", (), (180, 11)),
        ("fanlineartomo", ([10], 4, 3, 2, 5), (1, 4)),
        ("seismictomo", (3, 6), (3, 6)),
        ("seismicwavetomo", (), (8, 16)),
        ("sphericaltomo", ([0, 90], 7), (2, 7)),
    ],
)
def test_test_problems(name, arguments, shape):
    A, b, x = getattr(backray, name)(8, *arguments)
    assert x.shape == (8, 8) and b.any()
    assert_close(b, (A.toarray() @ x.ravel("F")).reshape(shape))


def test_phantoms_stand_upright():
    _, b, x = backray.paralleltomo(64, [0], 64)
    assert_close(b, [x.sum(axis=0)])
    # The head is taller than wide, and its large bright spot is above the middle.
    assert np.count_nonzero(x[:, 32]) > np.count_nonzero(x[32]) and x[20, 32] > x[43, 32]
    g = backray.geometry("parallel", grid=(20, 30), angles=[0], bins=30)
    top_right = backray.shepp_logan(g, [1, 0.3, 0.3, 1, 0.5, 0.5, 0, 0], "single")
    assert top_right.dtype == np.float32 and top_right[:10, 15:].sum() == top_right.sum() > 0
    assert len(np.unique(backray.phantomgallery("grains", 32, count=5, seed=1))) == 5


def test_noise(b):
    noisy = backray.add_noise(b.astype(np.float32).T, 0.03)
    assert noisy.dtype == np.float32 and np.linalg.norm(noisy - b.T) == pytest.approx(0.03 * np.linalg.norm(b), 1e-4)
    assert backray.add_noise(np.zeros(10**4), dose=400, seed=1).std() == pytest.approx(1 / 20, 0.05)


def test_purge_rows(A, b):
    dense = A.toarray()
    is_kept = np.count_nonzero(dense, axis=1) > 3
    purged, data = backray.purge_rows(dense, b, 3)
    assert np.array_equal(purged.toarray(), dense[is_kept]) and np.array_equal(data, b.ravel()[is_kept])


def test_training(A, x, b):
    noisy = backray.add_noise(b, 0.05, seed=1)
    relaxpar = backray.train_relaxpar(A, noisy, x, backray.kaczmarz, 30)
    errors = [backray.kaczmarz(A, noisy, 30, relaxpar=omega, x_true=x).info.error.min() for omega in (relaxpar, 1.9)]
    assert errors[0] < errors[1]
    delta = 0.05 * np.linalg.norm(b)
    assert 0.8 < backray.train_dpme(A, b, x, "cgls", "DP", delta, 3, 60, seed=1) < 1.1
    assert backray.calczeta(2) == pytest.approx(1 / 3)


def test_analysis():
    A, B, x = backray.dense_problem(16, 1e-2, 0.05, seed=1)
    assert np.linalg.norm(B - A.T, 2) == pytest.approx(0.05) and np.linalg.cond(A) == pytest.approx(100)
    b, shift = A @ x, 1e-2
    limit, info = backray.fixed_point(backray.pair(A, B), b, shift)
    assert_close(limit, np.linalg.solve(B @ A + shift * np.eye(16), B @ b), 1e-9)
    assert info.unique is True
    matched, _ = backray.fixed_point(A, b, shift)
    bound, terms = backray.perturbation_bound("tikhonov", A, b, E2=B - A.T, shift=shift)
    assert np.linalg.norm(limit - matched) <= bound == terms[2]
    assert 0 < backray.regularization_bound(A, 1e-4, 2) < backray.regularization_bound(A, shift, 2)

    noise = backray.add_noise(b, 0.01, seed=1) - b
    errors = backray.split_error(backray.landweber, A, b, b + noise, x, [5, 50], relaxpar=1)
    assert_close(errors.noise, np.linalg.norm(backray.landweber(A, noise, [5, 50], relaxpar=1).x, axis=0), 1e-9)
    assert np.all(errors.noise <= backray.noise_bound("general", A, noise, [5, 50], relaxpar=1).bound)
