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

/// Reads a TIFF, PNG, MRC or HDF5 file, or the images of a folder or a file pattern in natural order (2 before 10).
/// Paths are UTF-8.
///
/// Options: axis (of rotation; "horizontal" transposes each image), rows and views (the indices to read), bin (the
/// binning factor), entry (an HDF5 dataset), and load (0 for the headers alone).
///
/// Result: data (single precision; a column for each frame, row by row), size (columns, rows, frames), and files (one a
/// line).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_read_images(
    path: *const c_char,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_path(path, options, result, files_feature::read_images))
}

/// Reads a scan: projection images with their flat and dark fields and angles, Data Exchange, NXtomo, a Nikon .xtekct
/// or a Bruker .log.
///
/// Options: those of backray_read_images; "kind" and those of backray_geometry_new, which override the files; white
/// (the flat field), dark and angles (each numbers or a path); white_size and dark_size (columns, rows) where those are
/// given as frames; and unit (of length).
///
/// Result: data, white and dark (a column for each frame); size (columns, rows, views); format, unit, files and unused
/// (one a line); each field of backray_geometry_describe, with the prefix "geometry_"; and for each value where it came
/// from, under its name with the prefix "from_". Pass it to backray_normalize_scan and backray_geometry_from_result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_read_scan(
    path: *const c_char,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_path(path, options, result, files_feature::read_scan))
}

/// Reconstructs a volume from a scan's files. It reads the projections, applies the flat-field correction, repairs bad
/// pixels, calibrates the geometry (such as the centre of rotation), removes the stripes that cause ring artefacts,
/// reconstructs, and writes the volume.
///
/// Options:
/// - those of backray_read_scan, except load;
/// - method (default "fbp") and iterations;
/// - each option of that solver or of backray_fbp, with the prefix "options.";
/// - output (a path), and memory (a limit in bytes);
/// - the flags log (take the logarithm), stripes (remove them) and calibrate;
/// - shifts, which as one number is a flag too (find each view's shift);
/// - air (how many detector columns at each side see only air), and keep_b (return the line integrals);
/// - progress, a function that gets the step and the fraction of it that is done.
///
/// The steps are 0 reading, 1 air normalisation, 2 calibrating, 3 removing stripes, and 4 reconstructing.
///
/// Result: the volume x and, with keep_b, the line integrals b, unless the volume went to the output slab by slab;
/// summary (a few lines); slabs (their number); what backray_read_scan gives besides its images; and the fields of the
/// calibration and of the solver, with the prefixes "calibration_" and "solver_".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_reconstruct(
    path: *const c_char,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_path(path, options, result, files_feature::reconstruct))
}

/// `backray_reconstruct` for projection images in memory instead of files. The option "bins" must give their columns
/// and rows, as they are stored.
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

/// Writes a volume in single precision, as .tif (for ImageJ), .mrc or .h5 according to the file's extension. If it
/// fails, an existing file of that name is left as it was.
///
/// Options: grid (required: rows, columns and perhaps slices), pixel (the voxel size), and unit ("m", "cm", "mm", "um",
/// "nm" or "angstrom").
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_write_volume(
    file: *const c_char,
    x: *const f64,
    x_length: usize,
    options: *const backray_options,
) -> backray_status {
    entry!(write_volume(file, x, x_length, options))
}

/// `backray_write_volume` for a volume in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_write_volume_f32(
    file: *const c_char,
    x: *const f32,
    x_length: usize,
    options: *const backray_options,
) -> backray_status {
    entry!(write_volume(file, x, x_length, options))
}
