"""Where each entry of a shaped array lies, and when it is not copied."""

import pickle
import tracemalloc

import backray
import numpy as np
import pytest
from support import ROOT, assert_close


def test_an_asymmetric_image_projects_to_its_sums():
    image = np.array([[1.0, 2, 4], [8, 16, 32]])
    A = backray.projector(backray.geometry("parallel", grid=(2, 3), angles=[0], bins=3), "line")
    assert_close(A @ image, [[9, 18, 36]])
    # At 90 degrees the bins run along y, and row 0 is at the top.
    A = backray.projector(backray.geometry("parallel", grid=(2, 3), angles=[90], bins=2), "line")
    assert_close(A @ image, [[56, 7]])
    assert A.domain.flat(image).tolist() == [1, 8, 2, 16, 4, 32]
    assert_close(A @ [1, 8, 2, 16, 4, 32], [56, 7])
    assert_close(A.T @ np.array([[1.0, 10]]), [[10, 10, 10], [1, 1, 1]])


def test_a_volume_is_slices_of_images_and_its_data_is_views_of_rows():
    g = backray.geometry("parallel3d", grid=(2, 3, 4), angles=[0, 180], bins=(3, 4))
    volume = np.random.default_rng(1).random((4, 2, 3))
    data = backray.projector(g, "line") @ volume
    assert_close(data, [volume.sum(axis=1), volume.sum(axis=1)[:, ::-1]])
    assert g.image.flat(volume)[1 + 2 * 2 + 6 * 3] == volume[3, 1, 2]
    assert np.array_equal(g.data.flat(data), data.ravel())


def test_every_form_gets_its_answer_in_the_same(A):
    stack = np.random.default_rng(1).random((3, 10, 14))
    columns = np.stack([image.ravel("F") for image in stack], axis=1)
    expected = A.toarray() @ columns
    assert_close(A @ columns, expected)
    assert_close(A @ columns[:, :1], expected[:, :1])
    assert_close(A @ columns[:, 1], expected[:, 1])
    assert_close(A @ stack, expected.T.reshape(3, 24, 19))
    assert_close(A @ stack[::-1, ::-1][::-1, ::-1][2], expected[:, 2].reshape(24, 19))
    assert_close(A @ stack[0].tolist(), expected[:, 0].reshape(24, 19))
    assert (A @ stack[:0]).shape == (0, 24, 19)
    assert np.array_equal(A.domain.flat(stack), columns) and np.array_equal(A.domain.shaped(columns), stack)


@pytest.mark.parametrize(
    "given, returned",
    [("f4", "f4"), (">f4", "f4"), ("f2", "f4"), ("f8", "f8"), (">f8", "f8"), ("g", "f8"), ("u2", "f8"), ("?", "f8")],
)
def test_float32_stays_and_the_rest_becomes_float64(A, x, given, returned):
    image = (4 * x).astype(given)
    assert (A @ image).dtype == returned
    assert_close(A @ image, A @ image.astype(float), 1e-6)


def test_unaligned_and_read_only_arrays(A, x, b):
    flat = np.frombuffer(b"\0" + x.tobytes("F"), offset=1)
    assert not flat.flags.aligned and not flat.flags.writeable
    assert np.array_equal(A @ flat, b.ravel())


def peak_of(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def test_nothing_is_copied_that_lies_in_order():
    A = backray.projector(backray.geometry("parallel", grid=(512, 600), angles=[0, 45, 90], bins=800))
    b = np.ones(A.range.shape, np.float32)
    x = A.T @ b
    assert np.array_equal(A.domain.flat(np.ascontiguousarray(x)), x.ravel("F"))
    assert np.shares_memory(x, A.domain.flat(x)) and np.shares_memory(b, A.range.flat(b))
    assert peak_of(lambda: A @ x) < x.nbytes / 10 < x.nbytes < peak_of(lambda: A @ np.ascontiguousarray(x))
    # A large result stays where the library made it.
    assert peak_of(lambda: backray.cgls(A, b, 1, margin=0)) < x.nbytes / 10


def test_a_large_result_outlives_everything_else_and_can_be_changed():
    A = backray.projector(backray.geometry("parallel", grid=(512, 600), angles=[0, 45, 90], bins=800))
    b = np.ones(A.range.shape)
    expected = 1e-3 * (A.T @ b)
    x = backray.landweber(A, b, 1, relaxpar=1e-3, rho=1, margin=0).x[5:]
    others = [backray.landweber(A, 2 * b, 1, relaxpar=1e-3, rho=1, margin=0) for _ in range(3)]
    x *= 2
    assert_close(x, others[0].x[5:])
    assert_close(x, 2 * expected[5:])


def test_a_transposed_array_is_refused(A, x, b):
    with pytest.raises(ValueError, match=r"^x: has the shape \(14, 10\).* \(10, 14\) as \(rows, columns\)"):
        A @ x.T
    with pytest.raises(ValueError, match=r"^b: .* \(24, 19\) as \(views, bins\)"):
        backray.cgls(A, b.T, 1)
    for name, values in {"lbound": x.T, "x_true": x.T, "ray_weights": b.T}.items():
        with pytest.raises(ValueError, match=f"^{name}: has the shape"):
            backray.sart(A, b, 1, **{name: values})
    # A matrix cannot say in which order it takes the pixels.
    with pytest.raises(ValueError, match=r"^x0: has the shape \(10, 14\)"):
        backray.sart(A.tosparse(), b, 1, x)
    with pytest.raises(ValueError, match=r"^b: has the shape \(10, 14\)"):
        backray.cgls(backray.as_operator(np.eye(140)) @ A.T @ A, x, 1)


def test_a_geometry_has_its_defaults_and_does_not_change():
    shifts = np.arange(6).reshape(3, 2) / 10
    g = backray.geometry(
        "cone", grid=(4, 5, 6), angles=[0, 90, 200], bins=(7, 8), source_origin=20, source_detector=30, shifts=shifts
    )
    assert (g.pixel, g.offset, g.tilt, g.image.shape, g.data.shape) == ((1, 1, 1), (0, 0), 0, (6, 4, 5), (3, 8, 7))
    assert np.array_equal(g.shifts, shifts)
    assert_close(g.vectors[0], [0, 20, 0, 0, -10, 0.1, 1, 0, 0, 0, 0, 1])
    assert g.replace(tilt=2).tilt == 2 and g.tilt == 0
    by_vectors = g.replace(vectors=g.vectors.reshape(3, 4, 3))
    assert by_vectors.angles is None
    assert_close(backray.projector(by_vectors).toarray(), backray.projector(g).toarray())
    with pytest.raises(AttributeError, match=r"g.replace\(tilt="):
        g.tilt = 2
    with pytest.raises(ValueError, match="read-only"):
        g.angles[0] = 1
    for name in ("shifts", "vectors"):
        with pytest.raises(ValueError, match=f"^{name}: has the shape"):
            g.replace(**{name: getattr(g, name).T})


def test_a_projector_is_pickled_as_its_description(g, x):
    for A in (backray.projector(g.replace(offset=0.3), "strip", "pixel"), backray.projector(g, "fourier", tol=1e-6)):
        copy = pickle.loads(pickle.dumps(A))
        assert np.array_equal(copy.T @ (copy @ x), A.T @ (A @ x))
    with pytest.raises(TypeError, match="only a projector"):
        pickle.dumps(2 * A)


def test_a_projector_that_an_earlier_release_pickled():
    A = pickle.loads((ROOT / "tests" / "python" / "projector_1.pickle").read_bytes())
    g = backray.geometry("fan", grid=(4, 5), angles=[0, 50, 200], bins=7, source_origin=20, source_detector=30)
    expected = backray.projector(g.replace(shifts=[0, 0.1, 0.2]), "line", "pixel")
    assert np.array_equal(A.toarray(), expected.toarray()) and np.array_equal(A.T.toarray(), expected.T.toarray())
