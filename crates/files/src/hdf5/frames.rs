//! Reading an HDF5 dataset as a stack of frames.

use super::dataset::Dataset;
use super::tree::{MAX_LINKS, Tree};
use crate::fault::{ensure, fault};
use crate::image_file::{FrameReader, ImageFile, Layout};
use crate::stack::{Frame, Stack};
use backray_core::Result;
use backray_core::runtime::{interrupt, memory};
use std::ops::Range;

/// How many frames are read at once from data that is stored sinogram by sinogram, without chunks.
const SINOGRAM_FRAMES_PER_READ: usize = 64;

/// The axis along which the frames follow each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FrameAxis {
    First = 0,
    Second = 1,
}

impl FrameAxis {
    fn in_order(self, frame: usize, row: usize, column: usize) -> [usize; 3] {
        if self == Self::First { [frame, row, column] } else { [row, frame, column] }
    }
}

impl Dataset {
    /// The dataset's frames along `axis`. A dataset of two dimensions is one frame.
    pub fn stack(&self, axis: FrameAxis) -> Result<Stack<'static>> {
        let mut files = Vec::new();
        let frames = self.gather(axis, &mut files, 0)?;
        Stack::of_frames(files, frames)
    }

    /// Lists the frames, and adds the datasets that really hold them to `files`. `links` counts the virtual datasets
    /// that led here.
    fn gather(
        &self,
        axis: FrameAxis,
        files: &mut Vec<ImageFile<'static>>,
        links: usize,
    ) -> Result<Vec<Frame>> {
        interrupt::poll()?;
        if !self.is_virtual() {
            let (file, images) = (files.len(), self.image_file(axis)?);
            let frames =
                memory::collect("the frames", (0..images.frames).map(|index| Frame { file, index }))?;
            memory::push("the frames", files, images)?;
            return Ok(frames);
        }
        let (path, name) = (self.path(), &self.name);
        ensure!(links < MAX_LINKS, path, "has more than {MAX_LINKS} links on the way to {name}");
        ensure!(
            self.shape.len() == 3 && axis == FrameAxis::First,
            path,
            "puts {name} together from other than frames"
        );
        let mut frames = Vec::new();
        for part in self.parts()? {
            let of_source = part.source.gather(axis, files, links + 1)?;
            memory::reserve("the frames", &mut frames, part.to.len())?;
            frames.extend(&of_source[part.from..][..part.to.len()]);
        }
        ensure!(!frames.is_empty(), path, "{name} is empty");
        Ok(frames)
    }

    fn image_file(&self, axis: FrameAxis) -> Result<ImageFile<'static>> {
        self.check()?;
        let (frames, rows, columns) = match (&self.shape[..], axis) {
            (&[rows, columns], _) => (1, rows, columns),
            (&[frames, rows, columns], FrameAxis::First) | (&[rows, frames, columns], FrameAxis::Second) => {
                (frames, rows, columns)
            }
            (shape, _) => {
                return Err(fault(
                    self.path(),
                    format_args!("{} has {} dimensions, not 3", self.name, shape.len()),
                ));
            }
        };
        self.expect_written(&vec![0; self.shape.len()], "the start")?;
        let chunk = self.inner.chunk_dims().and_then(|chunk| chunk.get(axis as usize).copied());
        let frames_per_chunk =
            chunk.unwrap_or(if axis == FrameAxis::First { 1 } else { SINOGRAM_FRAMES_PER_READ }).max(1);
        let layout = Box::new(Stored { name: self.name.clone(), axis });
        Ok(ImageFile { path: self.path().into(), size: [columns, rows], frames, frames_per_chunk, layout })
    }
}

struct Stored {
    name: String,
    axis: FrameAxis,
}

impl Layout for Stored {
    fn open<'r>(&'r self, file: &'r ImageFile) -> Result<Box<dyn FrameReader + 'r>> {
        let dataset = Dataset::needed(&Tree::open(&file.path)?, &self.name)?;
        Ok(Box::new(Reader { dataset, axis: self.axis, columns: file.size[0] }))
    }
}

struct Reader {
    dataset: Dataset,
    axis: FrameAxis,
    columns: usize,
}

impl FrameReader for Reader {
    fn read(&mut self, frames: Range<usize>, rows: Range<usize>, values: &mut [f32]) -> Result<()> {
        let Self { dataset, axis, columns } = &*self;
        if dataset.shape.len() == 2 {
            return dataset.read(&[rows.start, 0], &[rows.len(), *columns], values);
        }
        let start = axis.in_order(frames.start, rows.start, 0);
        let count = axis.in_order(frames.len(), rows.len(), *columns);
        if *axis == FrameAxis::First {
            dataset.read(&start, &count, values)?;
        } else {
            let mut sinograms = memory::zeros::<f32>("an image", values.len())?;
            dataset.read(&start, &count, &mut sinograms)?;
            for (i, line) in values.chunks_mut(*columns).enumerate() {
                let (frame, row) = (i / rows.len(), i % rows.len());
                line.copy_from_slice(&sinograms[(row * frames.len() + frame) * columns..][..*columns]);
            }
        }
        for (frame, image) in frames.zip(values.chunks(rows.len() * columns)) {
            let last_row = &image[image.len() - columns..];
            if last_row.iter().all(|value| value.to_bits() == last_row[0].to_bits()) {
                let what = format!("frame {} (counting from 1)", frame + 1);
                dataset.expect_written(&axis.in_order(frame, rows.end - 1, 0), &what)?;
            }
        }
        Ok(())
    }
}
