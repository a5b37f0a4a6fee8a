//! Preparing measured data.

use super::geometry::backray_geometry;
use super::options::backray_options;
use super::pointer::{self, Buffer};
use super::reader::Reader;
use super::result::{Content, backray_result};
use super::status::backray_status;
use crate::error::require;
use crate::runtime::memory;
use crate::{Real, Result, prepare};

/// Up to three sizes, padded with ones; by default one column.
fn sizes(options: &Reader<'_>, name: &str, length: usize) -> Result<[usize; 3]> {
    let sizes = options.counts(name)?.unwrap_or(vec![length]);
    require!(sizes.len() <= 3, name, "has more than three sizes");
    Ok(std::array::from_fn(|axis| sizes.get(axis).copied().unwrap_or(1)))
}

fn normalize<T: Real>(data: &[T], options: &Reader<'_>) -> Result<backray_result>
where
    Vec<T>: Into<Content>,
{
    let white: Vec<T> = memory::converted("white", options.needed("white", Reader::numbers)?)?;
    let dark: Vec<T> = memory::converted("dark", options.numbers("dark")?.unwrap_or(&[0.0]))?;
    let data_size = sizes(options, "size", data.len())?;
    let white_size = sizes(options, "white_size", white.len())?;
    let dark_size = sizes(options, "dark_size", dark.len())?;
    options.finish()?;
    let done = prepare::normalize((data, data_size), (&white, white_size), Some((&dark, dark_size)))?;
    Ok(backray_result::default()
        .vector("b", done.b)
        .number("floored", done.floored as f64)
        .number("dead", done.dead as f64)
        .warnings(&done.warnings))
}

/// From counts to line integrals: -log((data - dark)/(white - dark)).
///
/// Options: white, dark, and the column-major sizes of the three arrays: size, white_size, dark_size. A field is
/// one number, or has the data's sizes except along the views, where it is averaged. Result: b, floored, dead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_normalize(
    data: *const f64,
    data_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || {
        normalize(pointer::slice("data", data, data_length)?, &Reader::new(options)?)
    }))
}

/// The same, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_normalize_f32(
    data: *const f32,
    data_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || {
        normalize(pointer::slice("data", data, data_length)?, &Reader::new(options)?)
    }))
}

fn remove_stripes<T: Real>(b: &[T], options: &Reader<'_>) -> Result<backray_result>
where
    Vec<T>: Into<Content>,
{
    let bins = options.needed("bins", Reader::counts)?;
    let width = options.count("width")?.unwrap_or(11);
    require!((1..=2).contains(&bins.len()), "bins", "must be one or two sizes");
    options.finish()?;
    let detector = [bins[0], bins.get(1).copied().unwrap_or(1)];
    Ok(backray_result::default().vector("b", prepare::remove_stripes(b, detector, width)?))
}

/// Removes the stripes that become rings. Options: bins (as in a geometry), width (11). Result: b.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_remove_stripes(
    b: *const f64,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || {
        remove_stripes(pointer::slice("b", b, b_length)?, &Reader::new(options)?)
    }))
}

/// The same, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_remove_stripes_f32(
    b: *const f32,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || {
        remove_stripes(pointer::slice("b", b, b_length)?, &Reader::new(options)?)
    }))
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

/// Finds the detector's offset from the line integrals of a circular scan.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_find_offset(
    geometry: *const backray_geometry,
    b: *const f64,
    b_length: usize,
    offset: *mut f64,
) -> backray_status {
    entry!(find_offset(geometry, Buffer { start: b, length: b_length }, offset))
}

/// The same, from single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_find_offset_f32(
    geometry: *const backray_geometry,
    b: *const f32,
    b_length: usize,
    offset: *mut f64,
) -> backray_status {
    entry!(find_offset(geometry, Buffer { start: b, length: b_length }, offset))
}
