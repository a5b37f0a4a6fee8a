//! Writing a volume.

use crate::ffi::reader::Reader;
use crate::files::{self, VoxelSize};
use backray_core::require;
use backray_core::{Error, Real, Result};
use std::path::Path;

pub fn write_volume<T: Real>(file: &Path, x: &[T], reader: &Reader<'_>) -> Result<()> {
    let grid = reader.needed("grid", Reader::counts)?;
    require!((2..=3).contains(&grid.len()), "grid", "must be rows, columns and perhaps slices");
    let sides = match *reader.numbers("pixel")?.unwrap_or(&[1.0]) {
        [side] => [side; 3],
        [height, width] => [height, width, width],
        [height, width, depth] => [height, width, depth],
        _ => return Err(Error::invalid("pixel", "must be one side, or height, width and depth")),
    };
    let voxel = VoxelSize { sides, unit: reader.named("unit")? };
    reader.finish()?;
    files::write_volume(file, x, [grid[0], grid[1], grid.get(2).copied().unwrap_or(1)], voxel)
}
