//! Preparing measured data.

use super::geometry::data_size;
use super::options::backray_options;
use super::pointer;
use super::reader::Reader;
use super::result::{Content, backray_result};
use super::status::backray_status;
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::with_fields;
use backray_core::{Error, Real, Result, check};
use backray_scan::prepare::{self, NormalizeOptions, StripeOptions};
use std::borrow::Cow;

/// Pads up to three sizes with ones.
fn padded(name: &str, sizes: &[usize]) -> Result<[usize; 3]> {
    require!(sizes.len() <= 3, name, "has more than three sizes");
    Ok(std::array::from_fn(|axis| sizes.get(axis).copied().unwrap_or(1)))
}

/// The sizes of the field `name`, of `length` values. Unless an option gives them, it consists of frames like the data's,
/// whose last size counts the views; or else it is a vector.
fn field_size(options: &Reader<'_>, name: &str, length: usize, data_size: &[usize]) -> Result<[usize; 3]> {
    let is_option = options.value(name).is_some();
    let name = format!("{name}_size");
    let frame_size = data_size.split_last().map_or(&[][..], |(_, frame_size)| frame_size);
    let frame = check::element_count("size", frame_size)?;
    // It may also be one frame of data whose views come first. Then it stays a vector, which is refused.
    let other_frame = check::element_count("size", data_size.get(1..).unwrap_or_default())?;
    let is_ambiguous = is_option && length == other_frame && length != frame;
    let size = match options.counts(&name)? {
        Some(given) => given,
        None if length > 1 && length.is_multiple_of(frame) && !is_ambiguous => {
            [frame_size, &[length / frame]].concat()
        }
        None => vec![length],
    };
    padded(&name, &size)
}

/// The options "white" and "dark" take the place of the `fields` that came with the data.
fn normalize<T: Real>(
    data: &[T],
    size: &[usize],
    fields: [&[T]; 2],
    options: &Reader<'_>,
) -> Result<backray_result>
where
    Vec<T>: Into<Content>,
{
    let field = |name: &str, own| -> Result<Cow<'_, [T]>> {
        options
            .numbers(name)?
            .map_or(Ok(Cow::Borrowed(own)), |given| memory::converted(name, given).map(Cow::Owned))
    };
    let white = field("white", fields[0])?;
    let dark = field("dark", fields[1])?;
    require!(!white.is_empty(), "white", "must be given: the flat field, as one number or as frames");
    let data_size = padded("size", size)?;
    let white_size = field_size(options, "white", white.len(), size)?;
    let dark_size = field_size(options, "dark", dark.len(), size)?;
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

fn normalize_array<T: Real>(data: &[T], options: &Reader<'_>) -> Result<backray_result>
where
    Vec<T>: Into<Content>,
{
    let size = options.counts("size")?.unwrap_or(vec![data.len()]);
    normalize(data, &size, [&[]; 2], options)
}

/// From counts to line integrals: -log((data - dark)/(white - dark)).
///
/// Options:
/// - white (the flat field) and dark: each one number, or frames, which are averaged. An empty dark field is 0.
/// - size: the data's column-major sizes, such as bins, rows, views. Without it the shorter field is one frame.
/// - white_size and dark_size: needed only if the views do not come last. They equal size except along the views.
/// - repair: fills dead and saturated bins.
/// - air: the number of bins at each side that should read 0.
/// - keep_valid: adds valid to the result, which suits a solver's "ray_weights".
///
/// Result: b, floored, dead, saturated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_normalize(
    data: *const f64,
    data_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || {
        normalize_array(pointer::slice("data", data, data_length)?, &Reader::new(options)?)
    }))
}

/// backray_normalize in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_normalize_f32(
    data: *const f32,
    data_length: usize,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || {
        normalize_array(pointer::slice("data", data, data_length)?, &Reader::new(options)?)
    }))
}

/// backray_normalize on the result of backray_read_scan, whose data, sizes, flat and dark fields it takes as they are.
/// It has that function's other options, and its result, in single precision. The options white and dark replace the
/// scan's own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_normalize_scan(
    scan: *const backray_result,
    options: *const backray_options,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || {
        let scan = pointer::handle("scan", scan)?;
        let (Some(geometry), Some(data)) = (&scan.geometry, scan.singles("data")) else {
            return Err(Error::invalid("scan", "must be a result of backray_read_scan, with its data"));
        };
        let fields = ["white", "dark"].map(|name| scan.singles(name).unwrap_or_default());
        normalize(data, &data_size(geometry), fields, &Reader::new(options)?)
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

/// backray_remove_stripes in single precision.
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
