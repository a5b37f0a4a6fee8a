//! Writing a TIFF stack as ImageJ does: one directory, all the slices end to end, and then the other directories if 32
//! bits can address them. The tiff crate's encoder puts a directory after each slice, which ImageJ cannot follow past 4
//! GB.

use crate::fault::{FileContext, ensure};
use crate::image_file::SliceWriter;
use crate::plain;
use crate::unit::{Unit, VoxelSize};
use backray_core::Result;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use tiff::tags::{Tag, Type};

const ENTRIES: u16 = 14;
const DIRECTORY_BYTES: u32 = 2 + 12 * ENTRIES as u32 + 4;
const RESOLUTIONS_AT: u32 = 8 + DIRECTORY_BYTES + 2;
const DESCRIPTION_AT: u32 = RESOLUTIONS_AT + 16;
/// The byte offset of the first slice. It leaves far more room than the description needs.
const SLICES_AT: u32 = 1024;
/// The largest numerator or denominator of a resolution. It is below 2³¹, since some readers take them as signed.
const MAX_RATIONAL_TERM: f64 = 2e9;

pub struct Writer {
    path: PathBuf,
    file: File,
    rows: u32,
    columns: u32,
    slices: u32,
    description: String,
}

impl Writer {
    /// Starts a TIFF volume in `file`. `size` is rows, columns and slices, and `path` the name for errors.
    pub fn new(path: &Path, file: File, size: [usize; 3], voxel: VoxelSize) -> Result<Self> {
        let [height, width, depth] = voxel.sides;
        ensure!(size[0] * size[1] < 1 << 29, path, "cannot hold a slice of 2 GB; write .mrc or .h5");
        ensure!(
            [height, width].iter().all(|side| side.max(side.recip()) < MAX_RATIONAL_TERM),
            path,
            "cannot hold a voxel of {height:e} x {width:e}; use another unit"
        );
        let [rows, columns, slices] = size.map(|count| count as u32);
        let unit = voxel.unit.map_or("unit", Unit::name);
        let description = format!(
            "ImageJ=1.53\nimages={slices}\nslices={slices}\nunit={unit}\nspacing={depth:e}\nloop=false\n\0"
        );
        let mut writer = Self { path: path.into(), file, rows, columns, slices, description };

        let mut head = b"II*\0\x08\0\0\0".to_vec();
        head.extend(writer.directory(0));
        head.resize(RESOLUTIONS_AT as usize, 0);
        head.extend([width, height].into_iter().flat_map(inverse_as_fraction).flat_map(u32::to_le_bytes));
        head.extend(writer.description.bytes());
        head.resize(SLICES_AT as usize, 0);
        writer.file.write_all(&head).writing(path)?;
        Ok(writer)
    }

    fn slice_bytes(&self) -> u32 {
        4 * self.rows * self.columns
    }

    /// The byte offset of the directory of a slice after the first. None past the last slice, or if the file is too
    /// large for 32-bit offsets.
    fn directory_at(&self, slice: u32) -> Option<u32> {
        let first = self.slices.checked_mul(self.slice_bytes())?.checked_add(SLICES_AT)?;
        first.checked_add(self.slices.checked_mul(DIRECTORY_BYTES)?)?;
        (slice < self.slices).then(|| first + (slice - 1) * DIRECTORY_BYTES)
    }

    fn directory(&self, slice: u32) -> Vec<u8> {
        let entries: [_; ENTRIES as usize] = [
            (Tag::ImageWidth, Type::LONG, 1, self.columns),
            (Tag::ImageLength, Type::LONG, 1, self.rows),
            (Tag::BitsPerSample, Type::SHORT, 1, 32),
            (Tag::Compression, Type::SHORT, 1, 1),
            (Tag::PhotometricInterpretation, Type::SHORT, 1, 1),
            (Tag::ImageDescription, Type::ASCII, self.description.len() as u32, DESCRIPTION_AT),
            (Tag::StripOffsets, Type::LONG, 1, SLICES_AT + slice * self.slice_bytes()),
            (Tag::SamplesPerPixel, Type::SHORT, 1, 1),
            (Tag::RowsPerStrip, Type::LONG, 1, self.rows),
            (Tag::StripByteCounts, Type::LONG, 1, self.slice_bytes()),
            (Tag::XResolution, Type::RATIONAL, 1, RESOLUTIONS_AT),
            (Tag::YResolution, Type::RATIONAL, 1, RESOLUTIONS_AT + 8),
            (Tag::ResolutionUnit, Type::SHORT, 1, 1),
            (Tag::SampleFormat, Type::SHORT, 1, 3),
        ];
        let mut bytes = ENTRIES.to_le_bytes().to_vec();
        for (tag, kind, count, value) in entries {
            bytes.extend([tag.to_u16(), kind.to_u16()].into_iter().flat_map(u16::to_le_bytes));
            bytes.extend([count, value].into_iter().flat_map(u32::to_le_bytes));
        }
        bytes.extend(self.directory_at(slice + 1).unwrap_or(0).to_le_bytes());
        bytes
    }
}

/// The numerator and the denominator of 1/side.
fn inverse_as_fraction(side: f64) -> [u32; 2] {
    let ratio = side.max(side.recip());
    let smaller = (MAX_RATIONAL_TERM / ratio).floor();
    let larger = (smaller * ratio).round();
    if side < 1.0 { [larger as u32, smaller as u32] } else { [smaller as u32, larger as u32] }
}

impl SliceWriter for Writer {
    fn write(&mut self, slice: &[f32]) -> Result<()> {
        plain::write(&mut self.file, slice).writing(&self.path)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let mut file = BufWriter::new(&self.file);
        for slice in (1..self.slices).take_while(|&slice| self.directory_at(slice).is_some()) {
            file.write_all(&self.directory(slice)).writing(&self.path)?;
        }
        file.flush().writing(&self.path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn past_4_gb_there_is_one_directory_and_the_count() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let size = [1024, 1024, 1100];
        let writer = Writer::new(file.path(), file.reopen().unwrap(), size, VoxelSize::default()).unwrap();
        Box::new(writer).finish().unwrap();
        assert_eq!(file.as_file().metadata().unwrap().len(), u64::from(SLICES_AT));
        let message = crate::tiff::describe(file.path()).err().unwrap().to_string();
        assert!(message.contains("is truncated"), "{message}");
        // The slices are a hole, which takes no room on the disk.
        file.as_file().set_len(u64::from(SLICES_AT) + (1100 << 22)).unwrap();
        assert_eq!(crate::tiff::describe(file.path()).unwrap().frames, 1100);
    }
}
