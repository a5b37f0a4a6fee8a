//! Reading and checking the numbers of an HDF5 dataset.

use super::tree::{Place, Tree};
use crate::fault::{FileContext, bare_name, ensure, expect_fits_in_file, fault, length_of};
use crate::unit::Unit;
use backray_core::Result;
use backray_core::runtime::memory;
use num_traits::AsPrimitive;
use rust_hdf5::{DatatypeMessage, H5Dataset, H5Type, StorageLayout};
use std::path::Path;

/// The most values of a dataset that is read whole, such as the angles.
const MAX_LIST_LENGTH: usize = 1 << 24;

pub struct Dataset {
    pub tree: Tree,
    pub name: String,
    pub shape: Vec<usize>,
    pub(super) inner: H5Dataset,
}

impl Dataset {
    /// Opens the dataset `name`; None if there is no such name.
    pub fn find(tree: &Tree, name: &str) -> Result<Option<Self>> {
        let Some(Place { tree, name }) = tree.find(name)? else { return Ok(None) };
        let inner = tree.file.dataset(&name).reading(&tree.path)?;
        Ok(Some(Self { shape: inner.shape(), tree, name, inner }))
    }

    pub fn needed(tree: &Tree, name: &str) -> Result<Self> {
        Self::find(tree, name)?.ok_or_else(|| fault(&tree.path, format_args!("has no dataset {name}")))
    }

    pub fn path(&self) -> &Path {
        &self.tree.path
    }

    pub fn origin(&self) -> String {
        format!("/{} in {}", self.name, bare_name(self.path()))
    }

    pub fn attribute(&self, name: &str) -> Option<String> {
        self.inner.attr(name).ok()?.read_string().ok()
    }

    pub fn is_numeric(&self) -> bool {
        matches!(
            self.inner.datatype(),
            Ok(DatatypeMessage::FixedPoint { .. } | DatatypeMessage::FloatingPoint { .. })
        )
    }

    /// Whether this is a virtual dataset: one that is put together from other datasets.
    pub(super) fn is_virtual(&self) -> bool {
        matches!(self.inner.storage_layout(), Ok(StorageLayout::Virtual))
    }

    /// Refuses a dataset that is not plain numbers, is empty, lies in external raw files, or is larger than its file
    /// can hold.
    pub(super) fn check(&self) -> Result<()> {
        let (path, name) = (self.path(), &self.name);
        ensure!(
            self.is_numeric() && self.inner.element_size() <= 8,
            path,
            "{name} does not hold plain numbers"
        );
        ensure!(!self.shape.contains(&0), path, "{name} is empty");
        ensure!(
            self.inner.external_files().reading(path)?.is_empty(),
            path,
            "keeps {name} in raw files beside it, which are not read"
        );
        let length = length_of(path)?;
        let is_compressed = !self.inner.filters().reading(path)?.is_empty();
        let bytes = |shape: &[usize]| {
            shape.iter().map(|&n| n as f64).product::<f64>() * self.inner.element_size() as f64
        };
        expect_fits_in_file(
            path,
            bytes(&self.inner.chunk_dims().unwrap_or_default()),
            length,
            is_compressed,
        )?;
        expect_fits_in_file(path, bytes(&self.shape), length, is_compressed)
    }

    /// Fails if the chunk that holds the index `place` was never written, as after an aborted scan. HDF5 gives zeros
    /// there, which must not pass for data.
    pub(super) fn expect_written(&self, place: &[usize], what: &str) -> Result<()> {
        let Some(chunk) = self.inner.chunk_dims() else { return Ok(()) };
        let chunk: Vec<usize> = place.iter().zip(chunk).map(|(at, size)| at / size.max(1)).collect();
        ensure!(self.inner.read_chunk_raw_at(&chunk).is_ok(), self.path(), "lacks {what} of {}", self.name);
        Ok(())
    }

    /// Reads the block of `count` values from `start` on, in the dataset's own order of axes. The dataset must have
    /// passed [`check`](Self::check).
    pub(super) fn read<V: Copy + 'static>(
        &self,
        start: &[usize],
        count: &[usize],
        values: &mut [V],
    ) -> Result<()>
    where
        u8: AsPrimitive<V>,
        i8: AsPrimitive<V>,
        u16: AsPrimitive<V>,
        i16: AsPrimitive<V>,
        u32: AsPrimitive<V>,
        i32: AsPrimitive<V>,
        u64: AsPrimitive<V>,
        i64: AsPrimitive<V>,
        f32: AsPrimitive<V>,
        f64: AsPrimitive<V>,
    {
        use DatatypeMessage::{FixedPoint, FloatingPoint};
        let read = match self.inner.datatype().reading(self.path())? {
            FixedPoint { size: 1, signed: false, .. } => Self::read_as::<u8, V>,
            FixedPoint { size: 1, signed: true, .. } => Self::read_as::<i8, V>,
            FixedPoint { size: 2, signed: false, .. } => Self::read_as::<u16, V>,
            FixedPoint { size: 2, signed: true, .. } => Self::read_as::<i16, V>,
            FixedPoint { size: 4, signed: false, .. } => Self::read_as::<u32, V>,
            FixedPoint { size: 4, signed: true, .. } => Self::read_as::<i32, V>,
            FixedPoint { size: 8, signed: false, .. } => Self::read_as::<u64, V>,
            FixedPoint { size: 8, signed: true, .. } => Self::read_as::<i64, V>,
            FloatingPoint { size: 4, .. } => Self::read_as::<f32, V>,
            FloatingPoint { size: 8, .. } => Self::read_as::<f64, V>,
            other => return Err(fault(self.path(), format_args!("{} has the type {other}", self.name))),
        };
        read(self, start, count, values)
    }

    fn read_as<S, V>(&self, start: &[usize], count: &[usize], values: &mut [V]) -> Result<()>
    where
        S: H5Type + Default + Send + AsPrimitive<V>,
        V: Copy + 'static,
    {
        let mut stored = memory::zeros::<S>("an image", values.len())?;
        if self.shape.is_empty() {
            self.inner.read_raw_into(&mut stored).reading(self.path())?;
        } else {
            self.inner.read_slice_into(&mut stored, start, count).reading(self.path())?;
        }
        values.iter_mut().zip(stored).for_each(|(value, stored)| *value = stored.as_());
        Ok(())
    }

    /// All the values of a short dataset, such as the angles. They must be finite.
    pub fn numbers(&self) -> Result<Vec<f64>> {
        let (path, name) = (self.path(), &self.name);
        if self.is_virtual() {
            self.parts()?.iter().try_for_each(|part| part.source.check())?;
        } else {
            self.check()?;
        }
        let length = self.shape.iter().fold(1usize, |all, &n| all.saturating_mul(n));
        ensure!((1..=MAX_LIST_LENGTH).contains(&length), path, "{name} has {length} values");
        self.expect_written(&self.shape.iter().map(|count| count - 1).collect::<Vec<_>>(), "the end")?;
        let mut values = memory::zeros(name, length)?;
        self.read(&vec![0; self.shape.len()], &self.shape, &mut values)?;
        ensure!(values.iter().all(|value: &f64| value.is_finite()), path, "{name} holds NaN or Inf");
        Ok(values)
    }

    /// The dataset's attribute "units", which some files spell "unit".
    pub fn units(&self) -> Option<String> {
        self.attribute("units").or_else(|| self.attribute("unit"))
    }

    /// The dataset's length in millimetres, which may be repeated for each frame. `usual` is the unit to assume if none
    /// is stated. None for a text, a 0, or a number whose unit is unknown.
    pub fn millimetres(&self, usual: Option<Unit>) -> Result<Option<f64>> {
        let unit = self.units().map_or(usual, |text| Unit::spelled(&text));
        let Some(unit) = unit.filter(|_| self.is_numeric()) else { return Ok(None) };
        let values = self.numbers()?;
        let is_constant = values.iter().all(|value| (value - values[0]).abs() <= 1e-4 * values[0].abs());
        ensure!(is_constant, self.path(), "{} changes during the scan", self.name);
        Ok((values[0] != 0.0).then(|| unit.convert(values[0].abs(), Unit::Millimetre)))
    }

    /// The sources of a virtual dataset, in the order of its frames. Fails if a source is missing: HDF5 gives zeros
    /// there, which must not pass for data.
    pub(super) fn parts(&self) -> Result<Vec<Part>> {
        let (path, name) = (self.path(), &self.name);
        let unsupported = || fault(path, format_args!("puts {name} together from other than whole frames"));
        let mut parts = Vec::new();
        for mapping in self.inner.virtual_mappings().reading(path)? {
            let tree = self.tree.linked(name, &mapping.source_file_name)?;
            let source = Self::needed(&tree, &mapping.source_dset_name)?;
            let to = whole_frames(&mapping.virtual_selection, &self.shape).ok_or_else(unsupported)?;
            let from = whole_frames(&mapping.source_selection, &source.shape).ok_or_else(unsupported)?;
            if to.len() != from.len() || source.shape[1..] != self.shape[1..] {
                return Err(unsupported());
            }
            memory::push(name, &mut parts, Part { source, from: from.start, to })?;
        }
        parts.sort_by_key(|part| part.to.start);
        let covered = parts.iter().try_fold(0, |end, part| (part.to.start == end).then_some(part.to.end));
        ensure!(covered == self.shape.first().copied(), path, "lacks some frames of {name}");
        Ok(parts)
    }
}

/// One source of a virtual dataset: the frames of `source` from index `from` on supply the frames `to`.
pub struct Part {
    pub source: Dataset,
    pub from: usize,
    pub to: std::ops::Range<usize>,
}

/// The frames that a selection covers; None unless it is one run of whole frames.
fn whole_frames(selection: &rust_hdf5::Selection, shape: &[usize]) -> Option<std::ops::Range<usize>> {
    use rust_hdf5::{Hyperslab, Selection};
    let (first, last) = match selection {
        Selection::All => return Some(0..*shape.first()?),
        Selection::Hyperslab { form: Hyperslab::Blocks(blocks), .. } if blocks.len() == 1 => {
            selection.bounds()?
        }
        Selection::Hyperslab { form: Hyperslab::Regular(slab), .. } => {
            let mut axes = slab.count.iter().zip(slab.stride.iter().zip(&slab.block));
            selection
                .bounds()
                .filter(|_| axes.all(|(&count, (stride, block))| count == 1 || stride == block))?
        }
        _ => return None,
    };
    let is_whole = |axis: usize| first[axis] == 0 && last[axis].checked_add(1) == Some(shape[axis] as u64);
    let is_inside =
        first.len() == shape.len() && first.first()? <= last.first()? && last[0] < shape[0] as u64;
    (is_inside && (1..shape.len()).all(is_whole)).then(|| first[0] as usize..last[0] as usize + 1)
}
