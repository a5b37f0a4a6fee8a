"""Our operators beside dense algebra and in SciPy's solvers; and other people's operators in ours."""

import gc
import weakref
from types import SimpleNamespace

import backray
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse import linalg
from support import assert_close

L = sparse.diags_array([1.0, -1.0], offsets=[0, 1], shape=(139, 140))
WEIGHTS = sparse.diags_array(np.linspace(1, 2, 456))
FORMULAS = {
    "multiples": lambda A, S: -(np.float64(3) * A * 2) / 4,
    "sums": lambda A, S: (S(WEIGHTS) @ A - A) + 2 * A,
    "normal": lambda A, S: S(L.T @ L) + A.T @ A - S(sparse.eye_array(140)),
    "difference": lambda A, S: S(L.T @ L) - A.T @ A,
    "product": lambda A, S: A @ S(L.T),
    "rows": lambda A, S: A[[5, -1, 5, 100]],
    "slices": lambda A, S: A[10:400:7, ::-3],
    "mask": lambda A, S: A[:, np.arange(140) % 3 == 0],
}


@pytest.mark.parametrize("name", FORMULAS)
def test_formulas(A, name):
    formula = FORMULAS[name](A, lambda S: S)
    dense = FORMULAS[name](A.toarray(), lambda S: S.toarray())
    assert isinstance(formula, backray.Operator)
    assert_close(formula @ np.eye(dense.shape[1]), dense)
    assert_close(np.eye(len(dense)) @ formula, dense)
    assert_close(formula.tosparse().toarray(), dense)


def test_stacks_and_masks_keep_the_shapes_that_they_can(A, x, b):
    stacked = backray.vstack([A, 0.5 * L, np.ones((1, 140))])
    assert_close(stacked @ x, np.concatenate([b.ravel(), 0.5 * L @ x.ravel("F"), [x.sum()]]))
    assert_close(backray.hstack([A, A]) @ np.tile(x.ravel("F"), 2), 2 * b.ravel())
    assert_close((A.T @ A) @ x, A.T @ b)
    assert_close(A[b > 1] @ x, b[b > 1])
    assert_close(A[:, x > 0] @ x.T[x.T > 0], b.ravel())
    assert_close(b.ravel() @ A, A.domain.flat(A.T @ b))


def test_what_an_operator_cannot_do(A, x):
    with pytest.raises(TypeError, match="is @"):
        A * x
    with pytest.raises(IndexError):
        A[[0, 1], [0, 1]]
    with pytest.raises(IndexError):
        A[456]
    with pytest.raises(TypeError):
        list(A)
    with pytest.raises(ValueError, match="has 456 rows"):
        A @ A


def test_the_back_matrix_of_a_pair(g):
    A = backray.projector(g, back="pixel")
    assert_close(A.T.toarray(), backray.projector(g, "pixel").toarray().T)
    assert_close(A.matched().T @ np.eye(456), A.toarray().T)
    assert A.norm(tol=1e-10) == pytest.approx(np.linalg.norm(A.toarray(), 2), 1e-8)
    kept = backray.thresholded_transpose(A, 0.25).toarray()
    assert np.count_nonzero(kept) == pytest.approx(0.75 * A.tosparse().nnz, 0.01)
    assert np.array_equal(kept[kept != 0], A.toarray().T[kept != 0])


@pytest.mark.parametrize("method", ["lsqr", "lsmr"])
@pytest.mark.parametrize("damp", [0, 0.7])
def test_our_least_squares_agree_with_scipys(A, b, method, damp):
    limit = {"lsqr": "iter_lim", "lsmr": "maxiter"}[method]
    theirs = getattr(linalg, method)(A, b.ravel(), damp, 0, 0, 0, **{limit: 8})
    assert theirs[2] == 8
    assert_close(backray.solve(method, A, b.ravel(), 8, damp=damp).x, theirs[0], 1e-9)


def test_scipys_other_solvers(A, b):
    dense = A.toarray()
    normal = A.T @ A + sparse.eye_array(140)
    right = A.T @ b.ravel()
    expected = np.linalg.solve(dense.T @ dense + np.eye(140), right)
    for solver in (linalg.cg, linalg.gmres, linalg.minres, linalg.bicgstab):
        assert_close(solver(normal, right, rtol=1e-13)[0], expected, 1e-7)
    singular = np.linalg.svd(dense, compute_uv=False)
    assert_close(np.sort(linalg.svds(A, 3, return_singular_vectors=False))[::-1], singular[:3], 1e-9)
    assert_close(linalg.eigsh(normal, 1, return_eigenvectors=False), singular[:1] ** 2 + 1, 1e-9)


def with_duplicates(dense):
    half = sparse.csr_array(dense / 2)
    doubled = (np.repeat(half.data, 2), np.repeat(half.indices, 2), 2 * half.indptr)
    return sparse.csr_array(doubled, shape=dense.shape)


KINDS = {
    "rows": np.ascontiguousarray,
    "columns": np.asfortranarray,
    "strided": lambda dense: np.repeat(dense, 2, axis=1)[:, ::2],
    "lists": np.ndarray.tolist,
    "csr": sparse.csr_array,
    "csc": sparse.csc_matrix,
    "coo": sparse.coo_array,
    "lil": sparse.lil_matrix,
    "duplicates": with_duplicates,
    "LinearOperator": linalg.aslinearoperator,
    "object": lambda dense: SimpleNamespace(shape=dense.shape, matvec=dense.dot, rmatvec=dense.T.dot),
}


@pytest.mark.parametrize("kind", KINDS)
def test_our_solvers_take_any_matrix(A, b, kind):
    matrix = KINDS[kind](A.toarray())
    for method in ("kaczmarz", "columnaction", "sart", "cgls"):
        expected = backray.solve(method, A, b.ravel(), 4).x
        assert_close(backray.solve(method, matrix, b.ravel(), 4).x, expected, 1e-8)
    assert backray.cgls(matrix, b.astype(np.float32), 2).x.dtype == np.float32


def test_a_matrix_is_left_as_it_was_and_an_operator_has_its_own_copy(A, b):
    duplicates = with_duplicates(A.toarray())
    entries = len(duplicates.data)
    backray.cgls(duplicates, b, 1)
    assert len(duplicates.data) == entries
    for matrix in (np.eye(3), sparse.csr_array(np.eye(3))):
        operator = backray.as_operator(matrix)
        matrix *= 2
        assert_close(operator @ [1, 2, 3], [1, 2, 3])


def test_pairs_of_every_kind_of_part(g, b):
    native = backray.projector(g, back="pixel")
    forward, back = native.toarray(), native.T.toarray()
    expected = backray.ba_gmres(native, b.ravel(), 5).x
    no_transpose = linalg.LinearOperator(forward.shape, forward.dot)
    for parts in [(forward, sparse.csr_array(back)), (forward.dot, back), (no_transpose, back.dot), (native, native.T)]:
        assert_close(backray.ba_gmres(backray.pair(*parts), b.ravel(), 5).x, expected, 1e-9)
        assert_close(backray.kaczmarz(backray.pair(*parts), b.ravel(), 2).x, backray.kaczmarz(forward, b, 2).x, 1e-9)
    flat = backray.pair(forward.dot, back.dot, forward.shape)
    assert_close(backray.ba_gmres(flat, b, 5).x, expected, 1e-9)


def test_functions_of_shaped_arrays(A, b):
    seen = set()

    def recorded(product):
        def apply(array):
            seen.add((array.shape, array.dtype.name, array.flags.c_contiguous))
            result = product(array)
            array[:] = np.nan
            return result

        return apply

    P = backray.pair(recorded(A.matvec), recorded(A.rmatvec), ((24, 19), (10, 14)), dtype=np.float32)
    assert_close(backray.os_sart(P, b, 2).x, backray.os_sart(A, b, 2).x, 1e-4)
    assert seen == {((10, 14), "float32", True), ((24, 19), "float32", True)}
    # The grid is not square, so tv must be told of it.
    assert_close(backray.tv(backray.pair(A, A.T) * 1, b, 20).x, backray.tv(A, b, 20).x, 1e-6)


def test_pairs_that_do_not_fit(A):
    dense = A.toarray()
    for parts, message in [
        ((dense.dot, dense.T.dot), "^shape: is needed"),
        ((dense, dense), "^B: is 456 x 140"),
        ((dense, dense.T.dot, (140, 456)), "^shape: is for"),
        ((dense, dense.T.dot, ((24, 19), (10, 14))), "^shape: is for"),
        ((A, A.rmatvec, ((24, 19), (14, 10))), "^shape: is for"),
        ((A, A.rmatvec, 5), "^shape: must be"),
    ]:
        with pytest.raises(ValueError, match=message):
            backray.pair(*parts)
    with pytest.raises(ValueError, match=r"^the result of B: has the shape \(\)"):
        backray.pair(A, np.sum).T @ np.ones(456)
    with pytest.raises(ValueError, match="^A.matvec: returned 1 numbers"):
        backray.as_operator(SimpleNamespace(shape=(3, 3), matvec=np.sum, rmatvec=np.sum)) @ np.ones(3)


def test_a_formula_keeps_its_functions_alive_and_no_longer():
    class Doubling:
        shape = (3, 3)

        def matvec(self, x):
            return 2 * x

        rmatvec = matvec

    part = Doubling()
    formula = backray.vstack([(3 * backray.as_operator(part)).T[[0, 2]]])
    # A cycle through the library.
    part.formula = formula
    alive = weakref.ref(part)
    del part
    gc.collect()
    assert_close(formula @ [1, 2, 3], [6, 18])
    del formula
    gc.collect()
    assert alive() is None


def test_ba_gmres_on_astras_operator():
    astra = pytest.importorskip("astra")
    scan = astra.create_proj_geom("parallel", 1, 48, np.radians(np.arange(0, 180, 3)))
    W = astra.OpTomo(astra.create_projector("linear", scan, astra.create_vol_geom(24, 32)))
    image = backray.phantomgallery("smooth", 32)[:24].astype(np.float32)
    sinogram = W.FP(image)
    x, _ = backray.ba_gmres(W, sinogram, 60)
    assert x.dtype == np.float32
    assert_close(x.reshape(24, 32), image, 0.01)
    # On a matched pair it is LSMR.
    theirs = linalg.lsmr(
        linalg.LinearOperator(W.shape, W.matvec, W.rmatvec), sinogram.ravel(), atol=0, btol=0, maxiter=4
    )[0]
    assert_close(backray.ba_gmres(W, sinogram, 4).x, theirs, 1e-3)
    shaped = backray.pair(W.FP, W.BP, (sinogram.shape, image.shape), dtype=np.float32)
    assert_close(backray.ba_gmres(shaped, sinogram, 60).x, image, 0.01)
