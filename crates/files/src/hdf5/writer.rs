//! Writing a volume as the HDF5 dataset /volume, of slices × rows × columns.

use crate::fault::FileContext;
use crate::image_file::SliceWriter;
use crate::unit::{Unit, VoxelSize};
use backray_core::Result;
use rust_hdf5::{H5Dataset, H5File, VarLenUnicode};
use std::path::{Path, PathBuf};

pub struct Writer {
    path: PathBuf,
    volume: H5Dataset,
    file: H5File,
    slice_size: [usize; 3],
    written: usize,
}

impl Writer {
    /// Starts an HDF5 volume in the file `draft`. `size` is rows, columns and slices, and `path` the name for errors.
    pub fn new(path: &Path, draft: &Path, size: [usize; 3], voxel: VoxelSize) -> Result<Self> {
        let [rows, columns, slices] = size;
        let file = H5File::options().no_locking().create(draft).writing(path)?;
        let volume =
            file.new_dataset::<f32>().shape([slices, rows, columns]).create("volume").writing(path)?;
        describe_voxels(&volume, voxel).writing(path)?;
        Ok(Self { path: path.into(), volume, file, slice_size: [1, rows, columns], written: 0 })
    }
}

fn describe_voxels(volume: &H5Dataset, voxel: VoxelSize) -> rust_hdf5::Result<()> {
    let write_sides = |name: &str, [height, width, depth]: [f64; 3]| {
        volume.new_attr::<f64>().shape([3]).create(name)?.write_array(&[depth, height, width])
    };
    write_sides("voxel_size", voxel.sides)?;
    let Some(unit) = voxel.unit else { return Ok(()) };
    // The name that Fiji and ilastik look for.
    write_sides("element_size_um", voxel.sides_in(Unit::Micrometre))?;
    volume.new_attr::<VarLenUnicode>().shape(()).create("unit")?.write_string(unit.name())
}

impl SliceWriter for Writer {
    fn write(&mut self, slice: &[f32]) -> Result<()> {
        self.volume.write_slice(&[self.written, 0, 0], &self.slice_size, slice).writing(&self.path)?;
        self.written += 1;
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        drop(self.volume);
        self.file.close().writing(&self.path)
    }
}
