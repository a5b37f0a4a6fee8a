"""We read what tifffile, mrcfile and h5py write, and they read what we write."""

import backray
import h5py
import hdf5plugin
import imagecodecs
import mrcfile
import numpy as np
import pytest
import tifffile
from make_samples import FRAMES, virtual_nxtomo

GREY = {"photometric": "minisblack"}


def frames_of(dtype):
    values = np.random.default_rng(1).integers(0, 120, (5, 37, 50))
    return (values - (60 if np.dtype(dtype).kind != "u" else 0)).astype(dtype)


def assert_read(path, frames):
    assert np.array_equal(backray.read_images(path)[0], frames)
    views = [len(frames) - 1, 0]
    part, _ = backray.read_images(path, rows=range(15, 34), views=views)
    assert np.array_equal(part, frames[views, 15:34])


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2", "u4", "i4", "f2", "f4", "f8"])
@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize(
    "storage",
    [
        {},
        {"bigtiff": True, "rowsperstrip": 5},
        {"tile": (16, 32)},
        {"tile": (32, 16), "compression": "zlib", "predictor": True},
        {"compression": "lzw", "rowsperstrip": 8},
        {"compression": "lzw", "predictor": True, "bigtiff": True},
        {"compression": "packbits"},
    ],
)
def test_tiff(tmp_path, dtype, byteorder, storage):
    tifffile.imwrite(tmp_path / "a.tif", frames_of(dtype), byteorder=byteorder, **GREY, **storage)
    assert_read(tmp_path / "a.tif", frames_of(dtype))


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
@pytest.mark.parametrize("compression", [None, "zlib"])
def test_tiff_that_calls_zero_white_or_is_grey_in_colour(tmp_path, dtype, compression):
    frames, path = frames_of(dtype), tmp_path / "a.tif"
    tifffile.imwrite(path, frames, photometric="miniswhite", compression=compression)
    assert_read(path, frames)
    colours = np.stack([frames] * 3, axis=-1)
    tifffile.imwrite(path, colours, photometric="rgb", compression=compression)
    assert_read(path, frames)
    colours[2, 3, 4, 1] += 1
    tifffile.imwrite(path, colours, photometric="rgb", compression=compression)
    with pytest.raises(backray.FileError, match="a.tif: is a colour image"):
        assert_read(path, frames)


def test_tiff_with_a_thumbnail_or_one_directory(tmp_path):
    frames, path = frames_of("u2"), tmp_path / "a.tif"
    with tifffile.TiffWriter(path) as file:
        file.write(frames[0, ::4, ::4], subfiletype=1)
        file.write(frames, compression="zlib", **GREY)
    assert_read(path, frames)
    for imagej in (True, False):
        tifffile.imwrite(path, frames, imagej=imagej, truncate=True, metadata={"axes": "ZYX"})
        assert_read(path, frames)


@pytest.mark.parametrize("dtype", ["u1", "u2"])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_png(tmp_path, dtype, channels):
    frame = frames_of(dtype)[0]
    (tmp_path / "a.png").write_bytes(imagecodecs.png_encode(np.stack([frame] * channels, axis=-1)))
    assert_read(tmp_path / "a.png", frame[None])


@pytest.mark.parametrize("dtype", ["i1", "<i2", ">i2", "u2", "f2", "<f4", ">f4"])
def test_mrc(tmp_path, dtype):
    with mrcfile.new(tmp_path / "a.mrc", frames_of(dtype)) as file:
        file.set_extended_header(np.zeros(100, "V1"))
    assert_read(tmp_path / "a.mrc", frames_of(dtype))


@pytest.mark.parametrize("dtype", ["u1", "i1", "<u2", ">u2", "i2", "u4", "i4", "i8", "u8", ">f4", "f8"])
@pytest.mark.parametrize("libver", ["earliest", "latest"])
@pytest.mark.parametrize(
    "storage",
    [
        {},
        {"chunks": (2, 10, 16), "compression": "gzip", "shuffle": True, "fletcher32": True},
        {"chunks": (5, 1, 50), "compression": "lzf"},
        {"chunks": (1, 16, 50), **hdf5plugin.LZ4()},
        {"chunks": (1, 16, 50), **hdf5plugin.Bitshuffle()},
        {"chunks": (1, 37, 50), "maxshape": (None, 37, 50)},
    ],
)
def test_hdf5(tmp_path, dtype, libver, storage):
    with h5py.File(tmp_path / "a.h5", "w", libver=libver) as file:
        file.create_dataset("images/data", data=frames_of(dtype), **storage)
    assert_read(tmp_path / "a.h5", frames_of(dtype))


@pytest.mark.parametrize("libver", ["earliest", "latest"])
@pytest.mark.parametrize("maxshape", [None, (None, 37, 50), (None, None, 50)])
def test_hdf5_that_broke_off_differs_from_a_blank_frame(tmp_path, libver, maxshape):
    frames = frames_of("u2") * np.array([1, 1, 0, 1, 1], "u2")[:, None, None]
    with h5py.File(tmp_path / "a.h5", "w", libver=libver) as file:
        data = file.create_dataset("data", (5, 37, 50), "u2", chunks=(1, 37, 50), maxshape=maxshape, compression="gzip")
        data[:4] = frames[:4]
    with pytest.raises(backray.FileError, match="a.h5: lacks frame 5"):
        assert_read(tmp_path / "a.h5", frames)
    first, _ = backray.read_images(tmp_path / "a.h5", views=range(4))
    assert np.array_equal(first, frames[:4])


def test_data_exchange_by_sinograms(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["exchange/data"] = FRAMES.transpose(1, 0, 2)
        file["exchange/data"].attrs["axes"] = np.bytes_("y:theta:x")
        file["exchange/theta"] = np.radians([0, 45, 90, 135])
        file["exchange/theta"].attrs["units"] = np.array([b"rad"])
        file["measurement/instrument/detector/actual_pixel_size_x"] = 2e-6
    scan = backray.read_scan(tmp_path / "a.h5")
    assert np.array_equal(scan.data, FRAMES)
    assert np.allclose(scan.geometry.angles, [0, 45, 90, 135])
    assert np.allclose(scan.geometry.pitch, 0.002)


def test_nxtomo_with_virtual_data(tmp_path):
    with h5py.File(tmp_path / "raw.h5", "w") as file:
        file["frames"] = FRAMES
    with h5py.File(tmp_path / "a.nx", "w") as file:
        virtual_nxtomo(file, "raw.h5", "frames")
        for name, metres in {"source/distance": -0.1, "detector/distance": 0.3, "detector/x_pixel_size": 5e-5}.items():
            file[f"entry/instrument/{name}"] = metres
            file[f"entry/instrument/{name}"].attrs["units"] = "m"
    scan = backray.read_scan(tmp_path / "a.nx")
    assert np.array_equal(scan.data, FRAMES[:3])
    assert np.array_equal(scan.white, FRAMES[3:])
    g = scan.geometry
    assert np.allclose([g.source_origin, g.source_detector, g.pitch[0], g.angles[0]], [100, 400, 0.05, 45])
    (tmp_path / "raw.h5").unlink()
    with pytest.raises(backray.FileError, match="a.nx: .*raw.h5, which is missing"):
        backray.read_scan(tmp_path / "a.nx")


@pytest.mark.parametrize("slices", [1, 5])
@pytest.mark.parametrize("unit", [{}, {"unit": "um"}])
def test_they_read_our_volumes(tmp_path, slices, unit):
    volume = frames_of("f4")[:slices]
    height, width, depth = 0.15217, 3.3e-3, 270.5
    g = backray.geometry("parallel3d", grid=(37, 50, slices), pixel=(height, width, depth), angles=[0], bins=(1, 1))
    for name in ("x.tif", "x.mrc", "x.h5"):
        backray.write_volume(tmp_path / name, volume, g, **unit)

    with tifffile.TiffFile(tmp_path / "x.tif") as file:
        assert np.array_equal(file.asarray().reshape(volume.shape), volume) and len(file.pages) == slices
        assert np.array_equal(file.pages[-1].asarray(), volume[-1])
        assert np.allclose(file.pages[0].resolution, [1 / width, 1 / height], rtol=1e-8)
        assert (file.imagej_metadata["spacing"], file.imagej_metadata["unit"]) == (depth, unit.get("unit", "unit"))
    assert mrcfile.validate(tmp_path / "x.mrc")
    with mrcfile.open(tmp_path / "x.mrc") as file:
        assert np.array_equal(file.data, volume)
        assert np.allclose(file.voxel_size.item(), np.array([width, height, depth]) * (1e4 if unit else 1), rtol=1e-6)
    with h5py.File(tmp_path / "x.h5") as file:
        assert np.array_equal(file["volume"], volume)
        for name in ["voxel_size"] + ["element_size_um"] * len(unit):
            assert list(file["volume"].attrs[name]) == [depth, height, width]
