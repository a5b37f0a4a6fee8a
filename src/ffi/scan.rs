//! Preparing measured data, and filtered backprojection.

use super::analysis::on_data;
use super::geometry::backray_geometry;
use super::operator::backray_operator;
use super::options::backray_options;
use super::pointer;
use super::reader::Reader;
use super::result::{Content, backray_result};
use super::status::backray_status;
use crate::error::require;
use crate::operator::Operator;
use crate::runtime::memory;
use crate::{Error, Real, Result, analytic, prepare};

fn fbp<T: Real>(a: &dyn Operator, b: &[T], options: &Reader<'_>) -> Result<backray_result>
where
    Vec<T>: Into<Content>,
{
    let (filter, views) = (options.named("filter")?.unwrap_or_default(), options.count("views")?);
    options.finish()?;
    let x = match views {
        Some(views) => analytic::fbp_with_operator(a, b, views, filter)?,
        None => analytic::fbp(
            a.geometry()
                .ok_or_else(|| Error::invalid("A", "must be a projector, which knows its geometry"))?,
            b,
            filter,
        )?,
    };
    Ok(backray_result::default().vector("x", x))
}

/// Filtered backprojection in physical units, on a projector's geometry. With the option "views" it is AIR Tools'
/// fbp instead, on any operator. Option: filter. Result: x.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_fbp(
    a: *const backray_operator,
    b: *const f64,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_data(a, (b, b_length), options, result, fbp))
}

/// The same, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_fbp_f32(
    a: *const backray_operator,
    b: *const f32,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(on_data(a, (b, b_length), options, result, fbp))
}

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
    let [data, white, dark] = [("size", data), ("white_size", &white), ("dark_size", &dark)]
        .map(|(name, values)| sizes(options, name, values.len()).map(|sizes| (values, sizes)));
    options.finish()?;
    let done = prepare::normalize(data?, white?, Some(dark?))?;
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
    entry!(pointer::give("result", result, || normalize(
        pointer::slice("data", data, data_length)?,
        &Reader::new(options)?
    )))
}

/// The same, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_normalize_f32(
    data: *const f32,
    data_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || normalize(
        pointer::slice("data", data, data_length)?,
        &Reader::new(options)?
    )))
}

fn remove_stripes<T: Real>(b: &[T], options: &Reader<'_>) -> Result<backray_result>
where
    Vec<T>: Into<Content>,
{
    let (bins, width) = (options.needed("bins", Reader::counts)?, options.count("width")?.unwrap_or(11));
    require!((1..=2).contains(&bins.len()), "bins", "must be one or two sizes");
    options.finish()?;
    Ok(backray_result::default()
        .vector("b", prepare::remove_stripes(b, [bins[0], bins.get(1).copied().unwrap_or(1)], width)?))
}

/// Removes the stripes that become rings. Options: bins (as in a geometry), width (11). Result: b.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_remove_stripes(
    b: *const f64,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || remove_stripes(
        pointer::slice("b", b, b_length)?,
        &Reader::new(options)?
    )))
}

/// The same, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_remove_stripes_f32(
    b: *const f32,
    b_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || remove_stripes(
        pointer::slice("b", b, b_length)?,
        &Reader::new(options)?
    )))
}

unsafe fn find_offset<T: Real>(
    geometry: *const backray_geometry,
    b: *const T,
    b_length: usize,
    offset: *mut f64,
) -> Result<()> {
    // SAFETY: the caller's pointers, as in `entry`.
    let (geometry, b, offset) = unsafe {
        (
            pointer::handle("geometry", geometry)?,
            pointer::slice("b", b, b_length)?,
            pointer::output("offset", offset)?,
        )
    };
    offset.write(prepare::find_offset(&geometry.geometry, b)?);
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
    entry!(find_offset(geometry, b, b_length, offset))
}

/// The same, from single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_find_offset_f32(
    geometry: *const backray_geometry,
    b: *const f32,
    b_length: usize,
    offset: *mut f64,
) -> backray_status {
    entry!(find_offset(geometry, b, b_length, offset))
}
