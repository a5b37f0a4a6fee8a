"""Each kind of argument and option reaches a solver as it was meant."""

import backray
import numpy as np
import pytest
from scipy import sparse
from support import assert_close

SOLVERS = sorted({value.__name__ for value in vars(backray).values() if "backray.solve" in str(value.__doc__)[-30:]})


@pytest.mark.parametrize("name", SOLVERS)
def test_every_solver_in_both_precisions(A, x, b, name):
    for dtype in (np.float64, np.float32):
        found, info = getattr(backray, name)(A, b.astype(dtype), 20, x_true=x, seed=1)
        assert found.dtype == dtype
        assert_close(found, x, 0.5)
        assert info.error[info.finaliter - 1] == pytest.approx(np.linalg.norm(found - x) / np.linalg.norm(x), 1e-3)


def test_kaczmarz_is_the_loop_of_the_textbook(A, x, b):
    dense, order = A.toarray(), [200, 3, 100, 200, 455, 30]
    start = np.full_like(x, 0.1)
    start[0] = 0.3
    expected = start.ravel("F")
    for sweep in range(2):
        for i in order:
            if dense[i].any():
                omega = 1 / np.sqrt(sweep * 456 + i + 1)
                expected = expected + omega * (b.ravel()[i] - dense[i] @ expected) / (dense[i] @ dense[i]) * dense[i]
    found, _ = backray.art(A, b, 2, start, order=order, relaxpar=lambda step: 1 / np.sqrt(step))
    assert_close(found.ravel("F"), expected)


def test_saved_iterates(A, b):
    steps = [np.zeros((10, 14))] + [backray.cgls(A, b, k).x for k in (2, 5)]
    X, info = backray.cgls(A, b, [0, 2, 5])
    assert_close(X, steps)
    assert (info.itersaved.tolist(), info.finaliter, info.stoprule, len(info.resnorm)) == ([0, 2, 5], 5, 0, 5)
    assert_close(backray.cgls(A, b.ravel(), range(2, 6, 3)).x, A.domain.flat(steps[1:]))
    assert backray.cgls(A, b, [5]).x.shape == (1, 10, 14)


def test_weights_and_bounds_as_arrays(A, x, b):
    dense, w, d = A.toarray(), 1 + b, 1 + x
    expected = d.ravel("F") * (dense.T @ (w * b).ravel()) * 1e-4
    for M, D in [(w, d), (np.diag(w.ravel()), sparse.diags_array(d.ravel("F"))), (w.ravel(), d.ravel("F"))]:
        assert_close(backray.sirt(A, b.ravel(), 1, M=M, D=D, relaxpar=1e-4).x, expected)
    assert_close(backray.sirt(A, b, 1, M=2, relaxpar=1e-4).x, 2e-4 * (A.T @ b))
    assert_close(backray.sart(A, b, 1, keep_weights=True).info.D, 1 / dense.sum(axis=0))
    assert_close(backray.sart(A, b, 1, lbound=x + 5, ubound=x + 6).x, x + 5)


def test_dead_rays(A, b):
    is_live = np.random.default_rng(1).random(b.shape) > 0.2
    found, _ = backray.cgls(A, np.where(is_live, b, np.nan), 6, ray_weights=is_live)
    assert_close(found.ravel("F"), backray.cgls(A.toarray()[is_live.ravel()], b[is_live], 6).x, 1e-9)
    with pytest.raises(ValueError, match="^b: has masked entries"):
        backray.cgls(A, np.ma.masked_array(b, ~is_live), 6)


def test_lists_of_blocks_count_from_0(A, b):
    rows = ([i] for i in range(456))
    found, _ = backray.block_row(A, b, 2, blocks=rows, weights="kaczmarz", relaxpar=1, order="natural")
    assert_close(found, backray.kaczmarz(A, b, 2).x, 1e-9)
    with pytest.raises(ValueError, match="^blocks: must be their number"):
        backray.block_row(A, b, 2, blocks=[3])
    in_parallel, info = backray.kaczmarz(A, b, 2, parallel=True)
    assert_close(backray.kaczmarz(A, b, 2, order=info.order).x, in_parallel, 1e-9)


def test_stopping_rules(A, x, b):
    noisy = backray.add_noise(b, 0.05, seed=1)
    delta = np.linalg.norm(noisy - b)
    _, info = backray.cgls(A, noisy, 100, stoprule={"type": "DP", "taudelta": delta})
    assert info.stoprule == 2 and info.resnorm[-1] <= delta < info.resnorm[-2]
    _, info = backray.cgls(A, noisy, 100, stoprule={"type": "oracle", "x_true": x})
    assert info.finaliter == 1 + np.argmin(info.error)
    by_name = backray.sart(A, noisy, 200, stoprule="NCP")
    by_sizes = backray.sart(A.tosparse(), noisy, 200, stoprule={"type": "NCP", "res_dims": (19, 24)})
    assert by_name.info.stoprule == 1 and by_name.info.finaliter == by_sizes.info.finaliter
    with pytest.raises(ValueError, match=r"^stoprule.res_dims: .*\(19, 24\)"):
        backray.sart(A, noisy, 200, stoprule={"type": "NCP", "res_dims": b.shape})


def test_watching_a_run(A, b, capsys):
    iterates, states = [], []

    def callback(k, x):
        iterates.append(x)
        return np.bool_(True) if k == 4 else iterates

    found, info = backray.sart(A, b.astype(np.float32), 9, callback=callback, progress=states.append, verbose=2)
    assert (info.stoprule, info.finaliter, iterates[0].dtype) == (10, 4, np.float32)
    assert np.array_equal(iterates, backray.sart(A, b.astype(np.float32), [1, 2, 3, 4]).x)
    assert np.array_equal(iterates[-1], found)
    assert states[1] == backray.Progress(2, 9, info.resnorm[1], info.relaxpar)
    assert [line.split()[2] for line in capsys.readouterr().out.splitlines()] == ["1", "2", "4"]


def test_seeds(A, b):
    def run(**options):
        return backray.randkaczmarz(A, b, 1, **options).x

    assert np.array_equal(run(seed=3), run(seed=3)) and not np.array_equal(run(), run())
    assert np.array_equal(run(seed=np.random.default_rng(3)), run(seed=np.random.default_rng(3)))
    draws = []
    for seed in (1, 1, 2):
        np.random.seed(seed)
        draws.append(backray.add_noise(b, 0.1))
    assert np.array_equal(draws[0], draws[1]) and not np.array_equal(draws[0], draws[2])


def test_a_margin_and_a_resumed_run(A, b):
    assert backray.cgls(A, b, 2, margin=(1, 2)).info.margin.tolist() == [[1, 2, 0], [1, 2, 0]]
    first = backray.mutual_step(A, b, 2)
    assert_close(first.info.pair.mean(axis=0), first.x)
    assert_close(backray.mutual_step(A, b, 2, first.info.pair).x, backray.mutual_step(A, b, 4).x, 1e-9)


def test_an_estimate_goes_back_in(capsys):
    g = backray.geometry("parallel", grid=(32, 32), angles=np.arange(0, 180, 7.5), bins=20, pitch=1.6)
    A = backray.projector(g, back="pixel")
    b = A @ backray.shepp_logan(g)
    eigenvalue, estimate = backray.leftmost_eig(A)
    assert eigenvalue == pytest.approx(np.linalg.eigvals(A.toarray() @ A.T.toarray()).real.min(), 1e-4)
    report = backray.diagnose(A)
    assert capsys.readouterr().out == report.verdict + "\n"
    _, automatic = backray.shifted_ba(A, b, 5, eig={"method": "ks"})
    for shift in (estimate, report, automatic, automatic.estimate):
        _, info = backray.shifted_ba(A, b, 5, shift=shift)
        assert info.products == 10 and info.shift == pytest.approx(-2 * eigenvalue.real, 1e-3)
    with pytest.raises(ValueError, match="^shift: is the info"):
        backray.shifted_ba(A, b, 5, shift=backray.kaczmarz(A, b, 1).info)
    with pytest.warns(backray.BackrayWarning, match="not converged"):
        backray.leftmost_eig(A, maxdim=6, mindim=3, maxit=1)


def test_version_1(A, b):
    dense, w = A.toarray(), 1 + b
    norms = (dense**2).sum(axis=1)
    M = np.divide(w.ravel(), 456 * norms, out=np.zeros(456), where=norms > 0)
    assert_close(backray.cimmino(A, b.ravel(), 1, version=1, w=w, relaxpar=1).x, dense.T @ (M * b.ravel()))
