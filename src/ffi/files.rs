//! Reading scans and writing volumes. Without the cargo feature `files` each of these fails, and says so.

use super::files_feature;
use super::options::backray_options;
use super::pointer;
use super::reader::Reader;
use super::result::backray_result;
use super::status::backray_status;
use backray_core::{Real, Result};
use std::ffi::c_char;
use std::path::Path;

unsafe fn on_path(
    path: *const c_char,
    options: *const backray_options,
    result: *mut *mut backray_result,
    compute: fn(&Path, &Reader<'_>) -> Result<backray_result>,
) -> Result<()> {
    // SAFETY: the caller's pointers, as in `entry`.
    unsafe {
        pointer::give("result", result, || {
            compute(pointer::text("path", path)?.as_ref(), &Reader::new(options)?)
        })
    }
}

/// Reads a TIFF, PNG, MRC or HDF5 file, or the images of a folder or a pattern in natural order. Paths are UTF-8.
///
/// Options: axis ("horizontal" transposes each image), rows, bin, views, entry (an HDF5 dataset), and load (0 for the
/// headers alone). Result: data (single; a column for each frame, row by row), size (columns, rows, frames), and
/// files (one a line).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_read_images(
    path: *const c_char,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_path(path, options, result, files_feature::read_images))
}

/// Reads a scan: images with their fields and angles, Data Exchange, NXtomo, a Nikon .xtekct or a Bruker .log.
///
/// Options: those of backray_read_images; "kind" and those of backray_geometry_new, which override the files; white,
/// dark and angles (each numbers or a path); for frames white_size and dark_size (columns, rows); and unit.
///
/// Result: data, white and dark (a column for each frame); format, unit, files and unused (one a line); "geometry_"
/// before each field of backray_geometry_describe; and "from_" before the name of each value, for where it came from.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_read_scan(
    path: *const c_char,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_path(path, options, result, files_feature::read_scan))
}

/// From a scan's files to a volume: it reads, normalises, repairs, calibrates, removes stripes, solves and writes.
///
/// Options: those of backray_read_scan but load; method (default "fbp") and iterations; "options." before each option
/// of that solver or of backray_fbp; output (a path) and memory (bytes); the flags log, stripes, calibrate and, as one
/// number, shifts; air (bins); keep_b; and progress, a function that gets the step (0 reading, 1 levelling the air,
/// 2 calibrating, 3 removing stripes, 4 solving) and the share of it that is done.
///
/// Result: x, unless it went to the output slab by slab; with keep_b likewise b; summary (a few lines); slabs; what
/// backray_read_scan gives besides its images; and "calibration_" and "solver_" before the fields of those steps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_reconstruct(
    path: *const c_char,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_path(path, options, result, files_feature::reconstruct))
}

/// The same from images in memory. The option "bins" is then their columns and rows, as they are stored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_reconstruct_images(
    data: *const f32,
    data_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || {
        files_feature::reconstruct_images(pointer::slice("data", data, data_length)?, &Reader::new(options)?)
    }))
}

unsafe fn write_volume<T: Real>(
    file: *const c_char,
    x: *const T,
    x_length: usize,
    options: *const backray_options,
) -> Result<()> {
    // SAFETY: the caller's pointers, as in `entry`.
    unsafe {
        let file = pointer::text("file", file)?;
        files_feature::write_volume(file.as_ref(), pointer::slice("x", x, x_length)?, &Reader::new(options)?)
    }
}

/// Writes a volume in single precision, by the extension as .tif (for ImageJ), .mrc or .h5. If it fails, an old file
/// of that name is as it was. Options: grid (needed), pixel, and unit ("m", "cm", "mm", "um", "nm" or "angstrom").
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_write_volume(
    file: *const c_char,
    x: *const f64,
    x_length: usize,
    options: *const backray_options,
) -> backray_status {
    entry!(write_volume(file, x, x_length, options))
}

/// The same, from single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_write_volume_f32(
    file: *const c_char,
    x: *const f32,
    x_length: usize,
    options: *const backray_options,
) -> backray_status {
    entry!(write_volume(file, x, x_length, options))
}
