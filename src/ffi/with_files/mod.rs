//! The C API's file functions: from named options to calls of `backray_files` and `backray_scan::pipeline`, and from
//! their outputs to results.

mod scan;

mod reconstruction;
mod volume;

pub use reconstruction::{reconstruct, reconstruct_images};
pub use scan::{read_images, read_scan};
pub use volume::write_volume;
