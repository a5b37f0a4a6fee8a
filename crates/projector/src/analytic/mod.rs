//! Filtered backprojection.

mod air_tools;
mod circle;
mod fbp;
mod filter;
mod filtering;
mod redundancy;
mod rows;
mod shadow;
mod square;
mod truncation;

#[cfg(test)]
mod tests;

pub use air_tools::{fbp_of_version_1, fbp_with_operator};
#[doc(hidden)]
pub use fbp::check_scan;
pub use fbp::{FbpOptions, Reconstruction, ViewSource, fbp, fbp_by_views, fbp_with};
pub use filter::Filter;
