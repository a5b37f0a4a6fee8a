//! Preparing measured data.

use super::options::backray_options;
use super::pointer;
use super::reader::Reader;
use super::result::{Content, backray_result};
use super::status::backray_status;
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::with_fields;
use backray_core::{Real, Result};
use backray_scan::prepare::{self, NormalizeOptions, StripeOptions};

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
    let settings = with_fields!(NormalizeOptions {
        repair: options.flag("repair")?,
        air: options.count("air")?.unwrap_or(0),
        ..NormalizeOptions::default()
    });
    let with_valid = options.flag("keep_valid")?;
    options.finish()?;
    let done = prepare::normalize_with(
        (data, data_size),
        (&white, white_size),
        Some((&dark, dark_size)),
        &settings,
    )?;
    let valid = if with_valid { &done.valid[..] } else { &[] };
    Ok(backray_result::default()
        .vector("b", done.b)
        .vector("valid", memory::collect("valid", valid.iter().map(|&is_valid| T::of(is_valid.into())))?)
        .without_empty_fields()
        .number("saturated", done.saturated as f64)
        .number("floored", done.floored as f64)
        .number("dead", done.dead as f64)
        .warnings(&done.warnings))
}

/// From counts to line integrals: -log((data - dark)/(white - dark)).
///
/// Options: white, dark, and the column-major sizes of the three arrays: size, white_size, dark_size. A field is
/// one number, or has the data's sizes except along the views, where it is averaged. "repair" fills dead and
/// saturated bins; "air" is the number of bins at each side that should read 0; "keep_valid" adds valid, which suits
/// a solver's "ray_weights". Result: b, floored, dead, saturated.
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
    let width = options.count("width")?.unwrap_or(StripeOptions::default().width);
    let settings =
        with_fields!(StripeOptions { width, offset: options.number("offset")?, ..StripeOptions::default() });
    require!((1..=2).contains(&bins.len()), "bins", "must be one or two sizes");
    options.finish()?;
    let detector = [bins[0], bins.get(1).copied().unwrap_or(1)];
    Ok(backray_result::default().vector("b", prepare::remove_stripes_with(b, detector, &settings)?))
}

/// Removes the stripes that become rings. Options: bins (as in a geometry), width (11), and offset (in bins;
/// by default found from the data), about which features stay. Result: b.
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
