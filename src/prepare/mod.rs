//! From raw counts to line integrals that fit the geometry.

mod normalize;
mod offset;
mod stripes;

pub use normalize::{LEAST_TRANSMISSION, Normalized, normalize};
pub use offset::find_offset;
pub use stripes::remove_stripes;
