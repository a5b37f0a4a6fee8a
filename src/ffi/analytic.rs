//! Filtered backprojection.

use super::call::on_data;
use super::operator::backray_operator;
use super::options::backray_options;
use super::pointer::Buffer;
use super::reader::Reader;
use super::result::{Content, backray_result};
use super::status::backray_status;
use backray_core::operator::Operator;
use backray_core::with_fields;
use backray_core::{Error, Real, Result};
use backray_projector::analytic::{self, FbpOptions, Reconstruction};

fn fbp<T: Real>(a: &dyn Operator, b: &[T], options: &Reader<'_>) -> Result<backray_result>
where
    Vec<T>: Into<Content>,
{
    let filter = options.named("filter")?.unwrap_or_default();
    if let Some(views) = options.count("views")? {
        let fbp =
            if options.is_version_1()? { analytic::fbp_of_version_1 } else { analytic::fbp_with_operator };
        options.finish()?;
        return Ok(backray_result::default().vector("x", fbp(a, b, views, filter)?));
    }
    let settings = with_fields!(FbpOptions {
        filter,
        smooth: options.flag("smooth")?,
        fourier: a.fourier_tolerance(),
        ..FbpOptions::default()
    });
    options.finish()?;
    let no_geometry = || Error::invalid("A", "must be a projector, which knows its geometry");
    let geometry = a.geometry().ok_or_else(no_geometry)?;
    let Reconstruction { x, warnings, .. } = analytic::fbp_with(geometry, b, &settings)?;
    Ok(backray_result::default().matrix("x", x, b.len() / geometry.shape().0).warnings(&warnings))
}

/// Filtered backprojection (FDK for a cone beam) in physical units, on a projector's geometry. `b` may hold several
/// slices end to end. A projector with the model "fourier" backprojects with that model.
///
/// Options: filter (the ramp filter's window), and smooth (cuts the filter off at the grid's resolution).
/// Result: x (a column for each slice), with a warning where the data cannot give a correct image.
///
/// With the option "views" (their number) it is AIR Tools' fbp instead, on any operator; and with "version" 1 as well,
/// the fbp of AIR Tools 1.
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

/// `backray_fbp` in single precision.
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
