//! [A₁; A₂; ...] and [A₁, A₂, ...].

use super::combination::Combination;
use super::formula::{Formula, Matrix, Shortcuts, Target, WHAT, Wanted, common_grid, first_views};
use super::row_blocks::{blocks_of_parts, quick_block};
use crate::either_precision;
use crate::geometry::Grid;
use crate::operator::axis::Axis;
use crate::operator::capability::{Blocks, Layout, Norms, Properties, VoxelOrder};
use crate::operator::interface::{Operator, Part};
use crate::operator::products::each_slice;
use crate::operator::transposed::transpose;
use crate::operator::vector::add_scaled;
use crate::require;
use crate::runtime::memory;
use crate::{Buffers, Error, Precision, Real, Result, check};
use std::borrow::Cow;
use std::ops::Range;

pub struct Stack<'a> {
    /// Each part adds lines of this axis.
    axis: Axis,
    parts: Vec<Part<'a>>,
    /// The first line of each part, and then the number of lines.
    starts: Vec<usize>,
}

impl<'a> Stack<'a> {
    /// There must be a part.
    pub fn new(axis: Axis, parts: Vec<Part<'a>>) -> Result<Self> {
        let (_, needed) = axis.lengths(parts[0].shape());
        let across = if axis == Axis::Row { "columns" } else { "rows" };
        let mut starts = vec![0usize];
        for (i, part) in parts.iter().enumerate() {
            let (count, length) = axis.lengths(part.shape());
            require!(
                length == needed,
                "parts",
                "part {} has {length} {across}, but the first has {needed}",
                i + 1
            );
            starts
                .push(starts[i].checked_add(count).ok_or_else(|| Error::invalid("parts", "are too large"))?);
        }
        Ok(Self { axis, parts, starts })
    }

    /// Each part with its lines.
    fn spans(&self) -> impl Iterator<Item = (&dyn Operator, Range<usize>)> {
        self.parts.iter().zip(self.starts.windows(2)).map(|(part, ends)| (&**part as _, ends[0]..ends[1]))
    }

    /// The index of the part that has this line.
    fn holder_of(&self, line: usize) -> usize {
        self.starts[1..].partition_point(|&end| end <= line).min(self.parts.len() - 1)
    }

    fn multiply_in<T: Real>(&self, matrix: Matrix, input: &[T], output: &mut [T]) -> Result<()> {
        if matrix.way().axis() == self.axis {
            self.multiply_apart(matrix, input, output)
        } else {
            self.multiply_and_add(matrix, input, output)
        }
    }

    /// The product in which each part gives its own entries of the output.
    fn multiply_apart<T: Real>(&self, matrix: Matrix, input: &[T], output: &mut [T]) -> Result<()> {
        for (part, lines) in self.spans() {
            if matrix.slices == 1 {
                matrix.apply(part, input, &mut output[lines])?;
                continue;
            }
            let mut own = memory::zeros(WHAT, matrix.slices * lines.len())?;
            matrix.apply(part, input, &mut own)?;
            each_slice(matrix.slices, &own, output)
                .for_each(|(own, all)| all[lines.clone()].copy_from_slice(own));
        }
        Ok(())
    }

    /// The product in which each part takes its own entries of the input, and the outputs add up.
    fn multiply_and_add<T: Real>(&self, matrix: Matrix, input: &[T], output: &mut [T]) -> Result<()> {
        let mut addend = Vec::new();
        for (index, (part, lines)) in self.spans().enumerate() {
            let mut own;
            let input = if matrix.slices == 1 {
                &input[lines]
            } else {
                own = memory::zeros(WHAT, matrix.slices * lines.len())?;
                each_slice(matrix.slices, input, &mut own)
                    .for_each(|(all, own)| own.copy_from_slice(&all[lines.clone()]));
                &own
            };
            if index == 0 {
                matrix.apply(part, input, output)?;
            } else {
                memory::grow(WHAT, &mut addend, output.len())?;
                matrix.apply(part, input, &mut addend)?;
                add_scaled(output, 1.0, &addend);
            }
        }
        Ok(())
    }
}

impl Formula for Stack<'_> {
    fn parts(&self) -> &[Part<'_>] {
        &self.parts
    }

    fn shape(&self) -> (usize, usize) {
        let (_, length) = self.axis.lengths(self.parts[0].shape());
        self.axis.lengths((self.starts[self.parts.len()], length))
    }

    fn multiply(&self, matrix: Matrix, buffers: Buffers<'_>) -> Result<()> {
        either_precision!(buffers, |input, output| self.multiply_in(matrix, input, output))
    }

    fn append_line(&self, wanted: Wanted, target: &mut Target<'_>) -> Result<bool> {
        if wanted.axis == self.axis {
            let holder = self.holder_of(wanted.which);
            let within = Wanted { which: wanted.which - self.starts[holder], ..wanted };
            within.append(&*self.parts[holder], 1.0, 0, target)?;
        } else {
            self.spans().try_for_each(|(part, lines)| wanted.append(part, 1.0, lines.start, target))?;
        }
        Ok(true)
    }

    fn properties(&self, inherited: Properties) -> Properties {
        // The parts may differ widely in scale, so each drops its own negligible entries.
        inherited
    }

    fn shortcuts(&self) -> Shortcuts<'_> {
        Shortcuts {
            norms: Some(self),
            blocks: Some(self),
            // Both are for the block of one view, and a block that lies within one part is that part's own.
            gram: None,
            update: None,
            layout: Some(self),
        }
    }

    fn transposed<'b>(&self) -> Result<Option<Box<dyn Formula + 'b>>>
    where
        Self: 'b,
    {
        let parts =
            self.parts.iter().map(|part| transpose(part.clone() as Part<'b>)).collect::<Result<_>>()?;
        Ok(Some(Box::new(Stack::new(self.axis.other(), parts)?)))
    }
}

impl Norms for Stack<'_> {
    fn row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Vec<f64>> {
        let (m, n) = self.shape();
        check::length("weights", weights.map_or(n, <[f64]>::len), n)?;
        let mut norms = memory::zeros(WHAT, m)?;
        for (part, lines) in self.spans() {
            if self.axis == Axis::Row {
                norms[lines].copy_from_slice(&part.weighted_row_norms(weights, precision)?);
            } else {
                add_scaled(&mut norms, 1.0, &part.weighted_row_norms(weights.map(|w| &w[lines]), precision)?);
            }
        }
        Ok(norms)
    }

    fn nonzeros_in_columns(&self, ray_weights: Option<&[f64]>) -> Result<Vec<f64>> {
        let (m, n) = self.shape();
        check::length("ray_weights", ray_weights.map_or(m, <[f64]>::len), m)?;
        let mut counts = memory::zeros(WHAT, n)?;
        for (part, lines) in self.spans() {
            if self.axis == Axis::Row {
                add_scaled(&mut counts, 1.0, &part.live_column_counts(ray_weights.map(|w| &w[lines]))?);
            } else {
                counts[lines].copy_from_slice(&part.live_column_counts(ray_weights)?);
            }
        }
        Ok(counts)
    }
}

impl Blocks for Stack<'_> {
    fn of_rows(&self, rows: &[usize], order: VoxelOrder) -> Result<Option<Box<dyn Operator + '_>>> {
        let (m, _) = self.shape();
        // Voxels can only be reordered on one grid.
        if rows.iter().any(|&row| row >= m) || (order != VoxelOrder::Usual && self.grid().is_none()) {
            return Ok(None);
        }
        let mut pieces = Vec::new();
        if self.axis == Axis::Row {
            for run in rows.chunk_by(|&a, &b| self.holder_of(a) == self.holder_of(b)) {
                let holder = self.holder_of(run[0]);
                let within = memory::collect(WHAT, run.iter().map(|row| row - self.starts[holder]))?;
                memory::push(WHAT, &mut pieces, (&*self.parts[holder], Cow::Owned(within)))?;
            }
        } else {
            pieces.extend(self.parts.iter().map(|part| (&**part, Cow::Borrowed(rows))));
        }
        if let [(part, rows)] = &pieces[..] {
            return quick_block(*part, rows, order);
        }
        let wanted = pieces.iter().map(|(part, rows)| (*part as _, &**rows, order));
        let Some(blocks) = blocks_of_parts(wanted)? else { return Ok(None) };
        Ok(Some(Box::new(Combination::of(Stack::new(self.axis, blocks)?))))
    }
}

impl Layout for Stack<'_> {
    fn views(&self) -> Result<Vec<Range<usize>>> {
        if self.axis == Axis::Column {
            return first_views(&self.parts);
        }
        let mut views = Vec::new();
        for (part, rows) in self.spans() {
            let own = part.views()?;
            memory::reserve(WHAT, &mut views, own.len())?;
            views.extend(own.into_iter().map(|view| rows.start + view.start..rows.start + view.end));
        }
        Ok(views)
    }

    fn separation(&self) -> Option<(usize, usize)> {
        let (rays, _) = self.parts[0].row_separation()?;
        let widest = self.parts.iter().try_fold(0, |widest: usize, part| {
            part.row_separation()
                .filter(|&(own, _)| own == rays)
                .map(|(_, separation)| widest.max(separation))
        })?;
        Some((rays, widest))
    }

    fn grid(&self) -> Option<&Grid> {
        common_grid(&self.parts).filter(|_| self.axis == Axis::Row)
    }
}
