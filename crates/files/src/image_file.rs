//! What the formats of images have in common.

use backray_core::Result;
use std::borrow::Cow;
use std::ops::Range;
use std::path::PathBuf;

/// A file of frames of one size, whose header has been checked against the file's length.
pub struct ImageFile<'a> {
    pub path: PathBuf,
    /// The columns and rows of one frame.
    pub size: [usize; 2],
    pub frames: usize,
    /// How many consecutive frames are stored or compressed together, and so are best read at once.
    pub frames_per_chunk: usize,
    pub layout: Box<dyn Layout + 'a>,
}

/// Where and how a file stores its pixels.
pub trait Layout: Send + Sync {
    /// Opens a reader of the file. Each thread has its own.
    fn open<'r>(&'r self, file: &'r ImageFile) -> Result<Box<dyn FrameReader + 'r>>;
}

pub trait FrameReader {
    /// Fills `values` with the given rows of each frame, end to end. It is asked for at most
    /// [`ImageFile::frames_per_chunk`] frames.
    fn read(&mut self, frames: Range<usize>, rows: Range<usize>, values: &mut [f32]) -> Result<()>;
}

/// Takes a volume's slices in turn, each row by row.
pub trait SliceWriter {
    fn write(&mut self, slice: &[f32]) -> Result<()>;
    fn finish(self: Box<Self>) -> Result<()>;
}

impl<'a> ImageFile<'a> {
    pub fn in_memory(name: &str, values: Cow<'a, [f32]>, size: [usize; 2]) -> Self {
        let frames = values.len() / (size[0] * size[1]);
        Self {
            path: name.into(),
            size,
            frames,
            frames_per_chunk: 1,
            layout: Box::new(InMemory { values, size }),
        }
    }
}

struct InMemory<'a> {
    values: Cow<'a, [f32]>,
    size: [usize; 2],
}

impl Layout for InMemory<'_> {
    fn open<'r>(&'r self, _: &'r ImageFile) -> Result<Box<dyn FrameReader + 'r>> {
        Ok(Box::new(self))
    }
}

impl FrameReader for &InMemory<'_> {
    fn read(&mut self, frames: Range<usize>, rows: Range<usize>, values: &mut [f32]) -> Result<()> {
        let first = (frames.start * self.size[1] + rows.start) * self.size[0];
        values.copy_from_slice(&self.values[first..][..values.len()]);
        Ok(())
    }
}
