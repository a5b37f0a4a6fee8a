//! The methods that minimise a misfit plus a penalty on the image.

mod differences;
pub mod tv;
