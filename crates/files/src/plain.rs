//! Frames that lie in their file row by row, without compression.

use super::fault::{FileContext, open};
use super::image_file::{FrameReader, ImageFile, Layout};
use super::sample::Encoding;
use backray_core::Result;
use backray_core::runtime::memory;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;

/// How many pixels are read and converted at a time: few enough to stay in the cache in between.
const PIXELS_PER_PIECE: usize = 1 << 16;

/// The byte offsets of the frames in their file.
pub enum Starts {
    /// Each frame follows the one before, from this byte on.
    From(u64),
    Listed(Vec<u64>),
}

pub struct Plain {
    pub starts: Starts,
    pub encoding: Encoding,
}

impl Layout for Plain {
    fn open<'r>(&'r self, file: &'r ImageFile) -> Result<Box<dyn FrameReader + 'r>> {
        let buffer = memory::zeros(
            "an image",
            PIXELS_PER_PIECE.min(file.size[0] * file.size[1]) * self.encoding.pixel_bytes(),
        )?;
        Ok(Box::new(Reader { layout: self, file, handle: open(&file.path)?, buffer }))
    }
}

struct Reader<'r> {
    layout: &'r Plain,
    file: &'r ImageFile<'r>,
    handle: File,
    buffer: Vec<u8>,
}

impl FrameReader for Reader<'_> {
    fn read(&mut self, frames: Range<usize>, rows: Range<usize>, values: &mut [f32]) -> Result<()> {
        let ImageFile { path, size, .. } = self.file;
        let encoding = self.layout.encoding;
        let row_bytes = (size[0] * encoding.pixel_bytes()) as u64;
        let start = match &self.layout.starts {
            Starts::From(first) => first + (frames.start * size[1]) as u64 * row_bytes,
            Starts::Listed(starts) => starts[frames.start],
        };
        self.handle.seek(SeekFrom::Start(start + rows.start as u64 * row_bytes)).reading(path)?;
        if encoding == Encoding::NATIVE {
            return self.handle.read_exact(bytemuck::cast_slice_mut(values)).reading(path);
        }
        for piece in values.chunks_mut(PIXELS_PER_PIECE) {
            let stored = &mut self.buffer[..piece.len() * encoding.pixel_bytes()];
            self.handle.read_exact(stored).reading(path)?;
            encoding.decode(path, stored, piece)?;
        }
        Ok(())
    }
}

/// Writes the values as little-endian 32-bit floats.
pub fn write(file: &mut File, values: &[f32]) -> std::io::Result<()> {
    for piece in values.chunks(PIXELS_PER_PIECE) {
        let stored: Vec<[u8; 4]> = piece.iter().map(|value| value.to_le_bytes()).collect();
        file.write_all(stored.as_flattened())?;
    }
    Ok(())
}
