//! Filtered backprojection.

use super::call::on_data;
use super::operator::backray_operator;
use super::options::backray_options;
use super::pointer::Buffer;
use super::reader::Reader;
use super::result::{Content, backray_result};
use super::status::backray_status;
use crate::operator::Operator;
use crate::{Error, Real, Result, analytic};

fn fbp<T: Real>(a: &dyn Operator, b: &[T], options: &Reader<'_>) -> Result<backray_result>
where
    Vec<T>: Into<Content>,
{
    let filter = options.named("filter")?.unwrap_or_default();
    let views = options.count("views")?;
    options.finish()?;
    let x = match views {
        Some(views) => analytic::fbp_with_operator(a, b, views, filter)?,
        None => {
            let no_geometry = || Error::invalid("A", "must be a projector, which knows its geometry");
            analytic::fbp(a.geometry().ok_or_else(no_geometry)?, b, filter)?
        }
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
    let b = Buffer { start: b, length: b_length };
    entry!(on_data(a, b, options, result, fbp))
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
    let b = Buffer { start: b, length: b_length };
    entry!(on_data(a, b, options, result, fbp))
}
