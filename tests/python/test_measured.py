"""From counts and files to a volume, with every axis where NumPy has it."""

import dataclasses

import backray
import h5py
import numpy as np
import pytest
import tifffile
from support import assert_close

# Off the axis, and longer one way than the other.
BODY = [[0.1, 0.5, 0.3, 0.8, 0.15, 0.2, 0.1, 20], [0.1, 0.1, 0.15, 0.4, 0.3, 0.25, 0.3, 0]]
G = backray.geometry("parallel3d", grid=(36, 40, 8), angles=np.arange(0, 360, 4), bins=(56, 8))
VOLUME = backray.shepp_logan(G, BODY)
B = backray.shepp_logan(G.replace(offset=(2.3, 0)), BODY, project=True)
WHITE = 5000 + 20 * np.add.outer(np.arange(8), np.arange(56))
COUNTS = 100 + (WHITE - 100) * np.exp(-B)


def test_normalize():
    frames = np.stack([WHITE - 7, WHITE + 7, WHITE])
    for white in (WHITE, frames):
        assert_close(backray.normalize(COUNTS, white, 100)[0], B, 1e-10)
    assert_close(backray.normalize(COUNTS[:, 3], frames[:, 3], np.full(56, 100))[0], B[:, 3], 1e-10)
    dead = WHITE.copy()
    dead[5, 20] = 0
    b, info = backray.normalize(COUNTS.astype(np.float32), dead, 100, repair=True, air=3)
    assert b.dtype == np.float32 and info.dead == 90 and np.array_equal(info.valid, np.stack([dead > 0] * 90))
    assert_close(b[info.valid], B[info.valid], 1e-5)
    assert_close(b[:, 5, 20], B[:, 5, 20], 0.25)


def test_stripes():
    striped = B.copy()
    striped[:, 2, 17] += 0.5
    assert np.linalg.norm(backray.remove_stripes(striped) - B) < 0.2 * np.linalg.norm(striped - B)
    assert np.array_equal(
        backray.remove_stripes(striped, offset=2.3)[:, 2], backray.remove_stripes(striped[:, 2], offset=2.3)
    )


def test_calibration():
    offset, found = backray.find_offset(G, B)
    assert offset == pytest.approx(2.3, abs=0.05) and found.uncertainty < 0.1
    g, info = backray.calibrate(G, B.astype(np.float32), shifts=True)
    assert g.offset[0] == pytest.approx(2.3, abs=0.1) and info.reversed is False and info.residual[1] < info.residual[0]
    assert g.shifts.shape == info.shift_uncertainty.shape == (90, 2)
    assert_close(backray.fbp(g, B), VOLUME, 0.25)


def test_fbp_of_a_stack_and_of_air_tools():
    g = backray.geometry("parallel", grid=(36, 40), angles=G.angles, bins=56, offset=2.3)
    stack = backray.fbp(g, B.swapaxes(0, 1).astype(np.float32), "hann")
    assert stack.dtype == np.float32
    assert_close(stack, backray.fbp(G.replace(offset=(2.3, 0)), B, "hann"), 1e-4)
    A, b, _ = backray.paralleltomo(16)
    assert_close(backray.fbp(A.tosparse(), b, views=180), A.domain.flat(backray.fbp(A, b, views=180)))


def test_images_are_what_tifffile_has(tmp_path):
    frames = COUNTS[:5].astype(np.uint16)
    file = tmp_path / "größe.tif"
    tifffile.imwrite(file, frames)
    data, info = backray.read_images(file)
    assert np.array_equal(data, frames) and info == backray.ImagesInfo((5, 8, 56), [file])
    assert np.array_equal(backray.read_images(file, views=np.arange(5) > 2, rows=range(0, 8, 2))[0], frames[3:, ::2])
    assert backray.read_images(file, load=False)[0].shape == (0, 8, 56)
    for volume, g in [(VOLUME, None), (G.image.flat(VOLUME), G), (VOLUME[3], None)]:
        backray.write_volume(file, volume, g)
        assert_close(tifffile.imread(file), VOLUME if g else volume, 1e-7)


@pytest.fixture
def path(tmp_path):
    with h5py.File(tmp_path / "scan.h5", "w") as file:
        file["exchange/data"] = COUNTS.astype(np.float32)
        file["exchange/data_white"] = WHITE[None]
        file["exchange/theta"] = G.angles
    return tmp_path / "scan.h5"


def test_reconstruct_from_a_path_and_from_a_scan(path, capsys):
    steps = set()
    x, info = backray.reconstruct(path, dark=100, grid=G.grid, progress=lambda step, share: steps.add(step))
    assert capsys.readouterr().out == info.summary + "\n" and {"reading", "calibrating", "solving"} <= steps
    assert x.dtype == np.float32 and info.solver is None and info.calibration.offset_uncertainty < 0.1
    assert_close(x, VOLUME, 0.25)
    assert_close(info.b, B, 0.02)

    scan = backray.read_scan(path, dark=100, grid=G.grid)
    assert np.array_equal(scan.white, WHITE[None]) and scan.dark == 100 and "theta" in scan.info.source["angles"]
    assert_close(backray.reconstruct(scan)[0], x, 1e-6)
    assert_close(backray.reconstruct(dataclasses.replace(scan, white=None), white=WHITE)[0], x, 1e-6)
    assert backray.reconstruct(scan, bin=2)[1].geometry.bins == (28, 4)
    with pytest.raises(ValueError, match="^scan: has no data"):
        backray.reconstruct(backray.read_scan(path, load=False))


def test_reconstruct_with_a_solver(path):
    scan = backray.read_scan(path, dark=100, grid=G.grid)
    iterations = []
    options = {"ubound": VOLUME, "x_true": VOLUME, "callback": lambda k, x: iterations.append(k)}
    x, info = backray.reconstruct(scan, method=backray.os_sart, iterations=3, options=options, keep_b=False)
    assert iterations == [1, 2, 3] and info.b is None and np.all(x <= VOLUME + 1e-6) and info.solver.error[-1] < 0.25


def test_reconstruct_in_slabs(path):
    output = path.with_name("volume.tif")
    whole, _ = backray.reconstruct(path, calibrate=False, offset=(2.3, 0))
    x, info = backray.reconstruct(path, calibrate=False, offset=(2.3, 0), output=output, memory=4e5)
    assert len(x) == 0 and info.slabs > 1
    assert_close(tifffile.imread(output), whole, 1e-5)
