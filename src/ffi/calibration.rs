//! Finding a scan's geometry from its data.

use super::geometry::{backray_geometry, describe, per_view};
use super::options::backray_options;
use super::pointer::{self, Buffer};
use super::reader::Reader;
use super::result::backray_result;
use super::status::backray_status;
use backray_core::geometry::Geometry;
use backray_core::with_fields;
use backray_core::{Real, Result};
use backray_scan::prepare::{self, CalibrateOptions, Calibration};

unsafe fn on_scan<T>(
    geometry: *const backray_geometry,
    b: Buffer<*const T>,
    options: *const backray_options,
    result: *mut *mut backray_result,
    compute: fn(&Geometry, &[T], &Reader<'_>) -> Result<backray_result>,
) -> Result<()> {
    // SAFETY: the caller's pointers, as in `entry`.
    unsafe {
        pointer::give("result", result, || {
            let geometry = &pointer::handle("geometry", geometry)?.geometry;
            compute(geometry, pointer::slice("b", b.start, b.length)?, &Reader::new(options)?)
        })
    }
}

fn calibrate<T: Real>(geometry: &Geometry, b: &[T], options: &Reader<'_>) -> Result<backray_result> {
    let settings =
        with_fields!(CalibrateOptions { shifts: options.flag("shifts")?, ..CalibrateOptions::default() });
    options.finish()?;
    let found = prepare::calibrate(geometry, b, &settings)?;
    Ok(with_findings(describe(&found.geometry)?, &found)?.warnings(&found.warnings))
}

pub(super) fn with_findings(result: backray_result, found: &Calibration) -> Result<backray_result> {
    let axes = found.geometry.kind().dimensions() - 1;
    let shift_uncertainty = per_view("shifts", &found.shift_uncertainty, axes)?;
    Ok(result
        .number("offset_uncertainty", found.offset_uncertainty)
        .number("tilt_uncertainty", (axes == 2).then_some(found.tilt_uncertainty))
        .matrix("shift_uncertainty", shift_uncertainty, found.shift_uncertainty.len())
        .flag("reversed", found.is_reversed)
        .number("sense_ratio", found.sense_ratio)
        .vector("residual", found.residual.to_vec()))
}

/// Finds the offset, the tilt and the sense of rotation from the line integrals of a circular scan; with the option
/// "shifts", each view's shift too. It warns of what the data does not settle.
///
/// Result: the corrected geometry, as from backray_geometry_describe, for backray_geometry_from_result; the standard
/// errors offset_uncertainty, tilt_uncertainty and shift_uncertainty; reversed, sense_ratio, and residual (before and
/// after).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_calibrate(
    geometry: *const backray_geometry,
    b: *const f64,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_scan(geometry, Buffer { start: b, length: b_length }, options, result, calibrate))
}

/// backray_calibrate on line integrals in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_calibrate_f32(
    geometry: *const backray_geometry,
    b: *const f32,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_scan(geometry, Buffer { start: b, length: b_length }, options, result, calibrate))
}

fn estimate_offset<T: Real>(geometry: &Geometry, b: &[T], options: &Reader<'_>) -> Result<backray_result> {
    options.finish()?;
    let found = prepare::estimate_offset(geometry, b)?;
    Ok(backray_result::default()
        .number("offset", found.offset)
        .number("uncertainty", found.uncertainty)
        .number("mismatch", found.mismatch)
        .warnings(&found.warnings))
}

/// Finds the detector's offset from the line integrals of a circular scan. It has no options. Result: offset,
/// uncertainty, mismatch; with a warning if the data does not settle it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_estimate_offset(
    geometry: *const backray_geometry,
    b: *const f64,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_scan(geometry, Buffer { start: b, length: b_length }, options, result, estimate_offset))
}

/// backray_estimate_offset on line integrals in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_estimate_offset_f32(
    geometry: *const backray_geometry,
    b: *const f32,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_scan(geometry, Buffer { start: b, length: b_length }, options, result, estimate_offset))
}

unsafe fn find_offset<T: Real>(
    geometry: *const backray_geometry,
    b: Buffer<*const T>,
    offset: *mut f64,
) -> Result<()> {
    // SAFETY: the caller's pointers, as in `entry`.
    unsafe {
        let geometry = &pointer::handle("geometry", geometry)?.geometry;
        let b = pointer::slice("b", b.start, b.length)?;
        let offset = pointer::output("offset", offset)?;
        offset.write(prepare::find_offset(geometry, b)?);
    }
    Ok(())
}

/// Finds the offset that fits best, as backray_estimate_offset does. Prefer that function, which also says whether the
/// data settles the offset.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_find_offset(
    geometry: *const backray_geometry,
    b: *const f64,
    b_length: usize,
    offset: *mut f64,
) -> backray_status {
    entry!(find_offset(geometry, Buffer { start: b, length: b_length }, offset))
}

/// backray_find_offset on line integrals in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_find_offset_f32(
    geometry: *const backray_geometry,
    b: *const f32,
    b_length: usize,
    offset: *mut f64,
) -> backray_status {
    entry!(find_offset(geometry, Buffer { start: b, length: b_length }, offset))
}
