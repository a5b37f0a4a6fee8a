//! Writing a volume. The data goes to a hidden temporary file (the draft) in the same folder, which gets the final name
//! only when it is complete.

use super::fault::{FileContext, ensure, fault};
use super::folder::{extension, parent};
use super::image_file::SliceWriter;
use super::unit::VoxelSize;
use super::{hdf5, mrc, tiff};
use backray_core::require;
use backray_core::runtime::{interrupt, memory, parallel};
use backray_core::{Real, Result, check};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Writes the volume x, of `size` (rows, columns, slices), in single precision. The extension chooses the format:
/// `.tif` (an ImageJ stack), `.mrc` or `.h5`. If writing fails, an existing file of that name is left untouched.
#[inline(never)]
pub fn write_volume<T: Real>(file: &Path, x: &[T], size: [usize; 3], voxel: VoxelSize) -> Result<()> {
    check::length("x", x.len(), check::element_count("x", &size)?)?;
    let mut writer = VolumeWriter::create(file, size, voxel)?;
    writer.append(x)?;
    writer.finish()
}

/// Writes a volume a few slices at a time, in the formats of [`write_volume`]. Dropping it before
/// [`finish`](Self::finish) leaves no file behind.
pub struct VolumeWriter {
    // Declared before `draft` so that it is dropped first, since Windows cannot delete an open file.
    format: Box<dyn SliceWriter>,
    draft: NamedTempFile,
    path: PathBuf,
    size: [usize; 3],
    written: usize,
}

impl VolumeWriter {
    /// Starts a volume of `size` (rows, columns, slices). Fails at once if the file cannot be written.
    pub fn create(file: &Path, size: [usize; 3], voxel: VoxelSize) -> Result<Self> {
        require!(size.iter().all(|count| (1..=1 << 24).contains(count)), "x", "has the size {size:?}");
        voxel.sides.iter().try_for_each(|&side| check::positive("pixel", side).map(drop))?;
        // Through a symbolic link, the file that it points to is replaced.
        let path = if file.is_symlink() { file.canonicalize().writing(file)? } else { file.into() };
        let draft = draft_of(&path)?;
        let handle = || draft.as_file().try_clone().writing(file);
        let format: Box<dyn SliceWriter> = match &*extension(file) {
            "tif" | "tiff" => Box::new(tiff::Writer::new(file, handle()?, size, voxel)?),
            "mrc" | "rec" => Box::new(mrc::Writer::new(file, handle()?, size, voxel)?),
            "h5" | "hdf5" | "hdf" => Box::new(hdf5::Writer::new(file, draft.path(), size, voxel)?),
            _ => return Err(fault(file, "must end in .tif, .mrc or .h5")),
        };
        Ok(Self { format, draft, path, size, written: 0 })
    }

    /// The folder that the volume is written to.
    pub fn folder(&self) -> &Path {
        parent(&self.path)
    }

    /// Writes the next slices, each given column by column.
    pub fn append<T: Real>(&mut self, x: &[T]) -> Result<()> {
        let [rows, columns, slices] = self.size;
        require!(
            x.len().is_multiple_of(rows * columns) && x.len() / (rows * columns) <= slices - self.written,
            "x",
            "is not whole slices of the volume"
        );
        let mut by_rows = memory::zeros::<f32>("a slice", rows * columns)?;
        for slice in x.chunks(rows * columns) {
            interrupt::poll()?;
            require!(
                slice.iter().all(|value| !value.is_finite() || value.wide().abs() <= f32::MAX.into()),
                "x",
                "has values that are too large for single precision"
            );
            for band in parallel::ranges(rows, 16) {
                for column in 0..columns {
                    band.clone().for_each(|row| {
                        by_rows[row * columns + column] = slice[column * rows + row].wide() as f32
                    });
                }
            }
            self.format.write(&by_rows)?;
            self.written += 1;
        }
        Ok(())
    }

    /// Completes the file and gives it its final name. Fails if slices are missing.
    pub fn finish(self) -> Result<()> {
        require!(self.written == self.size[2], "x", "has {} of the {} slices", self.written, self.size[2]);
        self.format.finish()?;
        // Otherwise a power cut could leave the new name on data that never reached the disk.
        self.draft.as_file().sync_all().writing(&self.path)?;
        self.draft.persist(&self.path).map(drop).writing(&self.path)
    }
}

/// Creates the temporary file beside `path`, with the permissions of the file that it will replace, or else of any new
/// file.
fn draft_of(path: &Path) -> Result<NamedTempFile> {
    let old = path.metadata().ok();
    ensure!(old.as_ref().is_none_or(|old| old.is_file()), path, "is not a regular file");
    ensure!(old.as_ref().is_none_or(|old| !old.permissions().readonly()), path, "is read-only");
    ensure!(parent(path).is_dir(), path, "cannot be written: its folder does not exist");
    let create = |draft: &Path| std::fs::File::create_new(draft);
    let draft = tempfile::Builder::new().prefix(".backray-").suffix(".draft").make_in(parent(path), create);
    let draft = draft.writing(path)?;
    if let Some(old) = old {
        // Some file systems have no permissions to set.
        let _ = draft.as_file().set_permissions(old.permissions());
    }
    Ok(draft)
}

backray_core::compile_here!(T => write_volume::<T>);
