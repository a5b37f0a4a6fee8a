//! Matrix-free projectors.

use super::geometry::backray_geometry;
use super::operator::backray_operator;
use super::options::backray_options;
use super::pointer;
use super::reader::{Reader, parse};
use super::status::backray_status;
use backray_core::Result;
use backray_projector::projector::{Model, Projector};
use std::ffi::c_char;
use std::sync::Arc;

pub struct Models {
    pub forward: Model,
    pub back: Model,
}

impl Models {
    /// From the caller's names, either of which may be NULL.
    pub unsafe fn named(model: *const c_char, back: *const c_char) -> Result<Self> {
        let read = |name, text: *const c_char, default: Model| {
            // SAFETY: the caller's pointer, as in `entry`.
            if text.is_null() { Ok(default) } else { parse(name, unsafe { pointer::text(name, text) }?) }
        };
        let forward = read("model", model, Model::default())?;
        let back = read("back", back, forward)?;
        Ok(Self { forward, back })
    }
}

/// Makes a matrix-free projector. A model is "line", "joseph", "strip", "pixel" or "fourier". NULL is "joseph" for
/// `model`, and for `back` the exact transpose.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_projector(
    geometry: *const backray_geometry,
    model: *const c_char,
    back: *const c_char,
    a: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("a", a, || {
        let geometry = pointer::handle("geometry", geometry)?.geometry.clone();
        let models = Models::named(model, back)?;
        Ok(backray_operator::new(Arc::new(Projector::pair(geometry, models.forward, models.back)?)))
    }))
}

/// Makes a projector as backray_projector does, from options: model, back, and for the model "fourier" tol, its
/// relative error (default 1e-3).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_projector_with(
    geometry: *const backray_geometry,
    options: *const backray_options,
    a: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("a", a, || {
        let geometry = pointer::handle("geometry", geometry)?.geometry.clone();
        let options = Reader::new(options)?;
        let forward = options.named("model")?.unwrap_or_default();
        let back = options.named("back")?.unwrap_or(forward);
        let tolerance = options.number("tol")?;
        options.finish()?;
        let mut projector = Projector::pair(geometry, forward, back)?;
        if let Some(tolerance) = tolerance {
            projector = projector.with_tolerance(tolerance)?;
        }
        Ok(backray_operator::new(Arc::new(projector)))
    }))
}
