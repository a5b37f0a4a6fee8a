//! An image stack: frames of one size from any number of files, read on all threads.

use super::fault::{catch_panic, ensure};
use super::image_file::{FrameReader, ImageFile};
use super::window::Window;
use backray_core::require;
use backray_core::runtime::{interrupt, memory, parallel};
use backray_core::{Result, check};
use std::borrow::Cow;
use std::path::Path;
use std::sync::{Arc, Mutex};

/// The most pixel values that a thread buffers from frames that are compressed together. Larger runs of frames are read
/// in bands of rows, where that is possible.
const MAX_BAND_VALUES: usize = 1 << 22;

/// Where a frame is stored: the index of its file in the stack, and its index within that file.
#[derive(Clone, Copy)]
pub struct Frame {
    pub file: usize,
    pub index: usize,
}

#[derive(Clone)]
pub struct Stack<'a> {
    files: Arc<[ImageFile<'a>]>,
    frames: Vec<Frame>,
}

/// Consecutive frames of one file that are read together, and the part of the output that they fill.
struct Run<'v> {
    first: Frame,
    count: usize,
    images: &'v mut [f32],
}

impl<'a> Stack<'a> {
    /// The stack of all the frames of one or more files.
    pub fn of(files: Vec<ImageFile<'a>>) -> Result<Self> {
        let mut frames = memory::with_capacity("the frames", files.iter().map(|file| file.frames).sum())?;
        for (file, images) in files.iter().enumerate() {
            frames.extend((0..images.frames).map(|index| Frame { file, index }));
        }
        Self::of_frames(files, frames)
    }

    /// A stack of frames that the caller holds in memory. Errors refer to them as the argument `name`.
    pub fn in_memory(name: &str, values: Cow<'a, [f32]>, size: [usize; 2]) -> Result<Self> {
        require!(
            !values.is_empty() && values.len().is_multiple_of(check::element_count(name, &size)?),
            name,
            "has {} values, which are no whole images of {} x {}",
            values.len(),
            size[0],
            size[1]
        );
        Self::of(vec![ImageFile::in_memory(name, values, size)])
    }

    pub fn of_frames(files: Vec<ImageFile<'a>>, frames: Vec<Frame>) -> Result<Self> {
        // Compare with the middle file, since the first may be the one with the wrong size.
        let usual = &files[files.len() / 2];
        for file in &files {
            expect_size(file, usual.size, &format!("{} has", usual.path.display()))?;
        }
        Ok(Self { files: files.into(), frames })
    }

    /// The columns and rows of one frame.
    pub fn size(&self) -> [usize; 2] {
        self.files[0].size
    }

    pub fn count(&self) -> usize {
        self.frames.len()
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| &*file.path)
    }

    pub fn expect_size(&self, size: [usize; 2], other_has: &str) -> Result<()> {
        expect_size(&self.files[0], size, other_has)
    }

    /// The frames that the option "views" names.
    pub fn select(&self, views: &[usize]) -> Result<Self> {
        Ok(Self { files: self.files.clone(), frames: select(&self.frames, 1, views)? })
    }

    pub fn read(&self, window: &Window) -> Result<Vec<f32>> {
        let length = check::element_count("the images", &[window.pixels(), self.count()])?;
        let mut images = memory::untouched("the images", length)?;
        let runs = Mutex::new(self.runs(window, &mut images)?.into_iter());
        let nanoseconds = 2.0 * (self.size()[0] * window.stored_rows().len()) as f64 * self.count() as f64;
        // A task lasts until no run is left, so that it can keep its file open.
        parallel::for_each(0..parallel::threads().min(self.count()), nanoseconds, |_| {
            self.read_runs(window, || memory::lock(&runs).next())
                .inspect_err(|_| memory::lock(&runs).by_ref().for_each(drop))
        })?;
        drop(runs);
        Ok(images)
    }

    fn runs<'v>(&self, window: &Window, mut images: &'v mut [f32]) -> Result<Vec<Run<'v>>> {
        let goes_on = |a: &Frame, b: &Frame| {
            a.file == b.file
                && b.index == a.index + 1
                && !b.index.is_multiple_of(self.files[b.file].frames_per_chunk)
        };
        let mut runs = memory::with_capacity("the frames", self.count())?;
        for frames in self.frames.chunk_by(goes_on) {
            let (own, rest) = images.split_at_mut(frames.len() * window.pixels());
            runs.push(Run { first: frames[0], count: frames.len(), images: own });
            images = rest;
        }
        Ok(runs)
    }

    fn read_runs<'v>(&self, window: &Window, next: impl Fn() -> Option<Run<'v>>) -> Result<()> {
        let mut stored = Vec::new();
        let mut waiting = next();
        while let Some(current) = waiting.as_ref().map(|run| run.first.file) {
            let file = &self.files[current];
            catch_panic(&file.path, || {
                let mut reader = file.layout.open(file)?;
                while let Some(run) = waiting.take_if(|run| run.first.file == current) {
                    self.read_run(&mut *reader, window, run, &mut stored)?;
                    waiting = next();
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    fn read_run(
        &self,
        reader: &mut dyn FrameReader,
        window: &Window,
        run: Run,
        stored: &mut Vec<f32>,
    ) -> Result<()> {
        interrupt::poll()?;
        let frames = run.first.index..run.first.index + run.count;
        if window.is_plain() && run.images.len() <= MAX_BAND_VALUES.max(window.pixels()) {
            return reader.read(frames, window.stored_rows(), run.images);
        }
        let values_of = |window: &Window| self.size()[0] * window.stored_rows().len();
        let bands = if run.count == 1 || window.is_transposed() {
            1
        } else {
            (run.count * values_of(window)).div_ceil(MAX_BAND_VALUES)
        };
        for rows in parallel::ranges(window.size[1], window.size[1].div_ceil(bands)) {
            interrupt::poll()?;
            let band = window.cut(rows.clone());
            let each = values_of(&band);
            memory::grow("an image", stored, run.count * each)?;
            reader.read(frames.clone(), band.stored_rows(), &mut stored[..run.count * each])?;
            for (stored, image) in stored.chunks(each).zip(run.images.chunks_mut(window.pixels())) {
                band.apply(stored, &mut image[rows.start * window.size[0]..][..band.pixels()]);
            }
        }
        Ok(())
    }
}

fn expect_size(file: &ImageFile, size: [usize; 2], other_has: &str) -> Result<()> {
    let [columns, rows] = file.size;
    ensure!(
        file.size == size,
        &file.path,
        "has {columns} x {rows} pixels, but {other_has} {} x {}",
        size[0],
        size[1]
    );
    Ok(())
}

/// Picks the items of the chosen `views` from a list that has `each` items per view.
pub fn select<T: Copy + Send>(items: &[T], each: usize, views: &[usize]) -> Result<Vec<T>> {
    let count = items.len() / each;
    require!(!views.is_empty(), "views", "is empty");
    require!(views.iter().all(|&view| view < count), "views", "goes past the {count} that there are");
    memory::collect("views", (0..views.len() * each).map(|i| items[views[i / each] * each + i % each]))
}
