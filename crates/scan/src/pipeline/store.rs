//! The line integrals between the steps: in memory, or in a scratch file that vanishes with the process.

use backray_core::runtime::{interrupt, memory};
use backray_core::{Error, Result};
use backray_projector::analytic::ViewSource;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

pub struct Store {
    pub bins: usize,
    pub rows: usize,
    pub views: usize,
    place: Place,
}

enum Place {
    Memory(Vec<f32>),
    Disk(Scratch),
}

struct Scratch {
    file: Mutex<File>,
    folder: PathBuf,
}

fn scratch_fault(folder: &Path, error: &std::io::Error) -> Error {
    Error::File { path: folder.into(), problem: format!("cannot hold the scratch file: {error}") }
}

impl Scratch {
    fn at(&self, value: usize, work: impl FnOnce(&mut File) -> std::io::Result<()>) -> Result<()> {
        let mut file = memory::lock(&self.file);
        let done = file.seek(SeekFrom::Start(4 * value as u64)).and_then(|_| work(&mut file));
        done.map_err(|error| scratch_fault(&self.folder, &error))
    }
}

impl Store {
    /// Makes room for the line integrals: in a scratch file if a `folder` is given, and else in memory.
    pub fn new([bins, rows]: [usize; 2], views: usize, folder: Option<&Path>) -> Result<Self> {
        let place = match folder {
            None => Place::Memory(memory::zeros("the line integrals", bins * rows * views)?),
            Some(folder) => {
                let file = tempfile::tempfile_in(folder).map_err(|error| scratch_fault(folder, &error))?;
                Place::Disk(Scratch { file: file.into(), folder: folder.into() })
            }
        };
        Ok(Self { bins, rows, views, place })
    }

    /// All the line integrals; empty if they are in the scratch file.
    pub fn values(&self) -> &[f32] {
        if let Place::Memory(values) = &self.place { values } else { &[] }
    }

    pub fn into_values(self) -> Vec<f32> {
        if let Place::Memory(values) = self.place { values } else { Vec::new() }
    }

    fn start(&self, view: usize, row: usize) -> usize {
        (view * self.rows + row) * self.bins
    }

    /// Reads the given detector rows of each of the views, as columns × rows × views.
    pub fn gather(
        &self,
        views: impl ExactSizeIterator<Item = usize>,
        rows: Range<usize>,
    ) -> Result<Vec<f32>> {
        let each = rows.len() * self.bins;
        let mut values = memory::zeros("the line integrals", views.len() * each)?;
        for (view, values) in views.zip(values.chunks_mut(each)) {
            interrupt::poll()?;
            self.read(view, rows.clone(), values)?;
        }
        Ok(values)
    }

    /// Writes whole detector rows of one view, starting at `row`.
    pub fn write(&mut self, view: usize, row: usize, values: &[f32]) -> Result<()> {
        interrupt::poll()?;
        let start = self.start(view, row);
        match &mut self.place {
            Place::Memory(all) => all[start..][..values.len()].copy_from_slice(values),
            Place::Disk(scratch) => scratch.at(start, |file| file.write_all(bytemuck::cast_slice(values)))?,
        }
        Ok(())
    }
}

impl ViewSource for Store {
    fn read(&self, view: usize, rows: Range<usize>, values: &mut [f32]) -> Result<()> {
        let start = self.start(view, rows.start);
        match &self.place {
            Place::Memory(all) => values.copy_from_slice(&all[start..][..values.len()]),
            Place::Disk(scratch) => {
                scratch.at(start, |file| file.read_exact(bytemuck::cast_slice_mut(values)))?
            }
        }
        Ok(())
    }
}
