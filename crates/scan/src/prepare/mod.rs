//! From raw counts to line integrals, and to the geometry that fits them.

mod binning;
mod counts;

mod axis;
mod matching;

mod calibrate;
mod stripes;

pub use axis::{OffsetEstimate, estimate_offset, find_offset};
pub use calibrate::{CalibrateOptions, Calibration, calibrate};
#[cfg(feature = "files")]
pub(crate) use counts::air_warning;
pub use counts::{LEAST_TRANSMISSION, NormalizeOptions, Normalized, normalize, normalize_with, subtract_air};
pub use stripes::{StripeOptions, remove_stripes, remove_stripes_with};
