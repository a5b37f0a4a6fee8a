//! Reading images, whatever their format.

use super::fault::{FileContext, catch_panic, ensure, fault, open};
use super::folder::{self, MRC_EXTENSIONS};
use super::hdf5::{self, Dataset, FrameAxis, Tree};
use super::image_file::ImageFile;
use super::stack::Stack;
use super::window::Window;
use super::{mrc, png, tiff};
use backray_core::require;
use backray_core::runtime::parallel;
use backray_core::{Result, Warning};
use std::io::Read;
use std::path::{Path, PathBuf};

/// What to read of a series of images. Start from `Selection::default()` and set fields.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Selection<'a> {
    /// Transposes each image, so that a horizontal rotation axis becomes upright.
    pub is_axis_horizontal: bool,
    /// The rows to read, counted in the upright image. They must increase in equal steps.
    pub rows: Option<&'a [usize]>,
    /// The binning factor: each block of `bin` columns by `bin` selected rows becomes its mean.
    pub bin: Option<usize>,
    /// The indices of the frames to read, in any order.
    pub views: Option<&'a [usize]>,
    /// Which dataset of images, or which scan's group, to read from an HDF5 file that has several.
    pub entry: Option<&'a str>,
}

impl Selection<'_> {
    pub(super) fn window(&self, stored: [usize; 2]) -> Result<Window> {
        Window::new(stored, self.is_axis_horizontal, self.rows, self.bin.unwrap_or(1))
    }

    pub(super) fn frames<'s>(&self, all: Stack<'s>) -> Result<Stack<'s>> {
        self.views.map_or(Ok(all.clone()), |views| all.select(views))
    }
}

/// The result of [`read_images`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Images {
    /// The pixel values as the files store them, and in their order: row by row, and frame by frame.
    pub data: Vec<f32>,
    /// The numbers of columns, rows and frames.
    pub size: [usize; 3],
    /// The files, in the order of their frames.
    pub files: Vec<PathBuf>,
    /// Warnings that the files may not be one complete series.
    pub warnings: Vec<Warning>,
}

/// Reads a TIFF, PNG, MRC or HDF5 file; or the TIFF, PNG and MRC files of a folder or a pattern, in natural order.
pub fn read_images(path: &Path, selection: &Selection<'_>) -> Result<Images> {
    let series = ImageSeries::open(path, selection)?;
    Ok(Images { data: series.read()?, size: series.size(), files: series.files(), warnings: series.warnings })
}

/// A series of images whose headers have been read, but not yet their pixels: [`read_images`] in two steps.
pub struct ImageSeries {
    pub(super) stack: Stack<'static>,
    window: Window,
    /// Warnings that the files may not be one complete series.
    pub warnings: Vec<Warning>,
}

impl ImageSeries {
    /// Reads and checks the headers.
    pub fn open(path: &Path, selection: &Selection<'_>) -> Result<Self> {
        let files = folder::images_at(path)?;
        let stack = if files == [path] && hdf5::is_hdf5(path)? {
            catch_panic(path, || dataset_of_images(path, selection.entry)?.stack(FrameAxis::First))?
        } else {
            require!(selection.entry.is_none(), "entry", "is for HDF5 files only");
            stack_of(&files)?
        };
        let window = selection.window(stack.size())?;
        Ok(Self { stack: selection.frames(stack)?, window, warnings: folder::series_warnings(&files) })
    }

    /// The numbers of columns, rows and frames that are selected.
    pub fn size(&self) -> [usize; 3] {
        [self.window.size[0], self.window.size[1], self.stack.count()]
    }

    /// The files, in the order of their frames.
    pub fn files(&self) -> Vec<PathBuf> {
        self.stack.paths().map(PathBuf::from).collect()
    }

    /// Reads the selected pixel values, row by row and frame by frame.
    pub fn read(&self) -> Result<Vec<f32>> {
        self.stack.read(&self.window)
    }
}

fn dataset_of_images(path: &Path, entry: Option<&str>) -> Result<Dataset> {
    let tree = Tree::open(path)?;
    if let Some(entry) = entry {
        return Dataset::needed(&tree, entry);
    }
    let mut names = tree.dataset_names();
    names.retain(|name| matches!(Dataset::find(&tree, name), Ok(Some(dataset)) if dataset.shape.len() >= 2));
    ensure!(!names.is_empty(), path, "holds no images");
    ensure!(
        names.len() == 1,
        path,
        "holds several sets of images; choose one as 'entry': {}",
        names.join(", ")
    );
    Dataset::needed(&tree, &names[0])
}

/// Reads the headers of one or more image files, and returns the stack of their frames.
pub fn stack_of(paths: &[PathBuf]) -> Result<Stack<'static>> {
    let mut files: Vec<Option<ImageFile>> = paths.iter().map(|_| None).collect();
    parallel::for_each(paths.iter().zip(&mut files), 2e4 * paths.len() as f64, |(path, file)| {
        *file = Some(catch_panic(path, || describe(path))?);
        Ok(())
    })?;
    Stack::of(files.into_iter().flatten().collect())
}

pub enum Format {
    Tiff,
    Png,
    Mrc,
}

/// Recognises an image file's format by its first bytes. Old MRC files have no signature, so for MRC the extension
/// counts too.
pub fn format_of(path: &Path) -> Result<Format> {
    let mut start = Vec::new();
    open(path)?.take(212).read_to_end(&mut start).reading(path)?;
    match start[..] {
        [] => Err(fault(path, "is empty")),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Ok(Format::Tiff),
        [0x89, b'P', b'N', b'G', ..] => Ok(Format::Png),
        _ if start.ends_with(b"MAP ") || MRC_EXTENSIONS.contains(&&*folder::extension(path)) => {
            Ok(Format::Mrc)
        }
        _ => Err(fault(path, "is not a TIFF, PNG or MRC file")),
    }
}

fn describe(path: &Path) -> Result<ImageFile<'static>> {
    match format_of(path)? {
        Format::Tiff => tiff::describe(path),
        Format::Png => png::describe(path),
        Format::Mrc => mrc::describe(path),
    }
}
