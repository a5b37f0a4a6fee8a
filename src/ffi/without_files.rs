//! Stubs for a build without the feature `files`. The C functions for files remain, so that the same programs link, but
//! they fail.

use super::reader::Reader;
use super::result::backray_result;
use backray_core::{Error, Result};
use std::path::Path;

fn left_out() -> Error {
    Error::invalid("files", "this library was built without that cargo feature")
}

pub fn read_images(_: &Path, _: &Reader<'_>) -> Result<backray_result> {
    Err(left_out())
}

pub use {read_images as read_scan, read_images as reconstruct};

pub fn reconstruct_images(_: &[f32], _: &Reader<'_>) -> Result<backray_result> {
    Err(left_out())
}

pub fn write_volume<T>(_: &Path, _: &[T], _: &Reader<'_>) -> Result<()> {
    Err(left_out())
}
