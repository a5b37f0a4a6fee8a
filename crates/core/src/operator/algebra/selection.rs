//! A(i, :) and A(:, j).

use super::combination::Combination;
use super::formula::{Form, Formula, Matrix, Shortcuts, Target, WHAT, Wanted};
use super::row_blocks::quick_block;
use crate::geometry::Grid;
use crate::operator::axis::Axis;
use crate::operator::capability::{Blocks, FusedUpdate, Layout, LineCost, Norms, Properties, VoxelOrder};
use crate::operator::interface::{Operator, Part};
use crate::operator::line::LineBuffer;
use crate::operator::products::each_slice;
use crate::operator::queries::{rays_per_view, view_of_row};
use crate::operator::transposed::transpose;
use crate::operator::update::Update;
use crate::operator::vector::add_scaled;
use crate::runtime::interrupt::Pacer;
use crate::runtime::memory;
use crate::{Buffers, Precision, Real, Result, check, either_precision};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A whole product costs as much as one in this many of a projector's lines, or of a stored matrix's, taken one by one.
const TRACED_LINES_PER_PRODUCT: usize = 64;
const STORED_LINES_PER_PRODUCT: usize = 4;
/// Of any other operator, whose lines may cost far more, at most this many are taken one by one.
const FEW_LINES: usize = 4;

pub struct Selection<'a> {
    whole: [Part<'a>; 1],
    axis: Axis,
    /// The selected lines, in any order, and perhaps repeated.
    lines: Arc<Vec<usize>>,
    /// The selected lines are so few that to go through them is quicker than a whole product.
    is_few: bool,
    of_whole: Properties,
    places: OnceLock<Places>,
}

/// Where each line of the whole is found in the selection, as linked lists.
struct Places {
    first: Vec<Option<u32>>,
    next: Vec<Option<u32>>,
}

impl<'a> Selection<'a> {
    pub fn new(whole: Part<'a>, axis: Axis, lines: &[usize]) -> Result<Self> {
        let (count, _) = axis.lengths(whole.shape());
        check::among("lines", lines, count)?;
        Ok(Self::of(whole, axis, Arc::new(memory::collect("lines", lines.iter().copied())?)))
    }

    fn of(whole: Part<'a>, axis: Axis, lines: Arc<Vec<usize>>) -> Self {
        let (count, _) = axis.lengths(whole.shape());
        let of_whole = whole.properties();
        let is_few = match of_whole.line_cost {
            LineCost::Stored => lines.len() <= count / STORED_LINES_PER_PRODUCT,
            LineCost::Traced => lines.len() <= count / TRACED_LINES_PER_PRODUCT,
            LineCost::Unknown => lines.len() <= FEW_LINES,
            LineCost::Product => false,
        };
        Self { whole: [whole], axis, lines, is_few, of_whole, places: OnceLock::new() }
    }

    fn whole(&self) -> &dyn Operator {
        &*self.whole[0]
    }

    fn count_of_whole(&self) -> usize {
        let (count, _) = self.axis.lengths(self.whole().shape());
        count
    }

    fn places(&self) -> Result<&Places> {
        memory::lazily(&self.places, || {
            let mut first = memory::zeros::<Option<u32>>("lines", self.count_of_whole())?;
            let next = self.lines.iter().enumerate().map(|(place, &line)| first[line].replace(place as u32));
            let next = memory::collect("lines", next)?;
            Ok(Places { first, next })
        })
    }

    /// The whole's own block of the selected rows, if they are whole views.
    fn own_block(&self) -> Result<Option<Box<dyn Operator + '_>>> {
        if self.axis == Axis::Row { self.whole().row_block(&self.lines) } else { Ok(None) }
    }

    /// From some vectors with a value for each line of the whole, the selected values.
    fn pick<T: Real>(&self, slices: usize, all: &[T], selected: &mut [T]) {
        for (all, selected) in each_slice(slices, all, selected) {
            selected.iter_mut().zip(&*self.lines).for_each(|(value, &line)| *value = all[line]);
        }
    }

    /// The transpose of [`pick`](Self::pick): vectors with the selected values added in their places, and 0 elsewhere.
    fn spread<T: Real>(&self, slices: usize, selected: &[T]) -> Result<Vec<T>> {
        let mut all = memory::zeros(WHAT, self.count_of_whole().saturating_mul(slices))?;
        for (selected, all) in each_slice(slices, selected, &mut all) {
            self.lines.iter().zip(selected).for_each(|(&line, &value)| all[line] += value);
        }
        Ok(all)
    }

    /// The selected entries of a vector with a value for each line of the whole.
    fn picked(&self, all: &[f64]) -> Result<Vec<f64>> {
        memory::collect(WHAT, self.lines.iter().map(|&line| all[line]))
    }

    fn multiply_in<T: Real>(&self, matrix: Matrix, input: &[T], output: &mut [T]) -> Result<()> {
        if let Some(block) = self.own_block()? {
            return matrix.apply(&*block, input, output);
        }
        if self.is_few && self.whole().has_transpose(matrix.of) {
            return self.multiply_by_lines(matrix, input, output);
        }
        if matrix.way().axis() != self.axis {
            return matrix.apply(self.whole(), &self.spread(matrix.slices, input)?, output);
        }
        let mut all = memory::zeros(WHAT, self.count_of_whole().saturating_mul(matrix.slices))?;
        matrix.apply(self.whole(), input, &mut all)?;
        self.pick(matrix.slices, &all, output);
        Ok(())
    }

    fn multiply_by_lines<T: Real>(&self, matrix: Matrix, input: &[T], output: &mut [T]) -> Result<()> {
        let mut buffer = LineBuffer::default();
        let mut pacer = Pacer::default();
        output.fill(T::zero());
        for (place, &which) in self.lines.iter().enumerate() {
            let line = self.whole().line(matrix.of, self.axis, which, &mut buffer)?;
            for (input, output) in each_slice(matrix.slices, input, output) {
                match (matrix.way().axis() == self.axis, matrix.form) {
                    (true, Form::Magnitudes) => output[place] = T::of(line.magnitudes_dot(input)),
                    (true, _) => output[place] = T::of(line.dot(input)),
                    (false, Form::Magnitudes) => {
                        line.for_each(|j, a| output[j] += T::of(a.abs()) * input[place])
                    }
                    (false, _) => line.add_to(input[place].wide(), output),
                }
            }
            pacer.did(matrix.slices * line.value.len())?;
        }
        Ok(())
    }
}

impl Formula for Selection<'_> {
    fn parts(&self) -> &[Part<'_>] {
        &self.whole
    }

    fn shape(&self) -> (usize, usize) {
        let (_, length) = self.axis.lengths(self.whole().shape());
        self.axis.lengths((self.lines.len(), length))
    }

    fn multiply(&self, matrix: Matrix, buffers: Buffers<'_>) -> Result<()> {
        either_precision!(buffers, |input, output| self.multiply_in(matrix, input, output))
    }

    fn append_line(&self, wanted: Wanted, target: &mut Target<'_>) -> Result<bool> {
        if wanted.axis == self.axis {
            Wanted { which: self.lines[wanted.which], ..wanted }.append(self.whole(), 1.0, 0, target)?;
            return Ok(true);
        }
        let Places { first, next } = self.places()?;
        wanted.read(self.whole(), target.buffers, |line| {
            for (position, entry) in line.entries() {
                for place in std::iter::successors(first[position], |&place| next[place as usize]) {
                    target.line.push(place as usize, entry)?;
                }
            }
            Ok(true)
        })
    }

    fn properties(&self, inherited: Properties) -> Properties {
        let Properties { negligible, has_rows, .. } = self.of_whole;
        Properties { negligible, has_rows, updates_in_place: self.shortcuts().update.is_some(), ..inherited }
    }

    fn shortcuts(&self) -> Shortcuts<'_> {
        let Properties { line_cost, updates_in_place, .. } = self.of_whole;
        // The whole's norms take all its lines, which pays if kernels do that, and wastes little if most are selected.
        let has_norms = match line_cost {
            LineCost::Traced => !self.is_few,
            LineCost::Unknown => 2 * self.lines.len() >= self.count_of_whole(),
            LineCost::Stored | LineCost::Product => false,
        };
        Shortcuts {
            norms: has_norms.then_some(self),
            blocks: Some(self),
            // It is for the block of one whole view, and that is the whole's own block.
            gram: None,
            // With selected columns, the rule's unknowns are not the whole's.
            update: (updates_in_place && self.axis == Axis::Row && !self.is_few).then_some(self),
            layout: Some(self),
        }
    }

    fn transposed<'b>(&self) -> Result<Option<Box<dyn Formula + 'b>>>
    where
        Self: 'b,
    {
        let whole = transpose(self.whole[0].clone())?;
        Ok(Some(Box::new(Selection::of(whole, self.axis.other(), self.lines.clone()))))
    }
}

impl Norms for Selection<'_> {
    fn row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Vec<f64>> {
        if let Some(block) = self.own_block()? {
            return block.weighted_row_norms(weights, precision);
        }
        if self.axis == Axis::Row {
            return self.picked(&self.whole().weighted_row_norms(weights, precision)?);
        }
        let ones = memory::filled(WHAT, self.lines.len(), 1.0)?;
        let weights = weights.unwrap_or(&ones);
        check::length("weights", weights.len(), ones.len())?;
        self.whole().weighted_row_norms(Some(&self.spread(1, weights)?), precision)
    }

    fn nonzeros_in_columns(&self, ray_weights: Option<&[f64]>) -> Result<Vec<f64>> {
        if let Some(block) = self.own_block()? {
            return block.live_column_counts(ray_weights);
        }
        if self.axis == Axis::Column {
            return self.picked(&self.whole().live_column_counts(ray_weights)?);
        }
        let (m, n) = self.shape();
        check::length("ray_weights", ray_weights.map_or(m, <[f64]>::len), m)?;
        let is_live = (0..m).map(|row| f64::from(ray_weights.is_none_or(|w| w[row] != 0.0)));
        // A row that is selected k times counts in each of k rounds.
        let mut repeats = self.spread(1, &memory::collect(WHAT, is_live)?)?;
        let mut counts = memory::zeros(WHAT, n)?;
        while let Some(rounds) = repeats.iter().copied().filter(|&k| k > 0.0).reduce(f64::min) {
            add_scaled(&mut counts, rounds, &self.whole().column_counts_where(&repeats)?);
            repeats.iter_mut().for_each(|k| *k = (*k - rounds).max(0.0));
        }
        Ok(counts)
    }
}

impl Blocks for Selection<'_> {
    fn of_rows(&self, rows: &[usize], order: VoxelOrder) -> Result<Option<Box<dyn Operator + '_>>> {
        if self.axis == Axis::Column {
            // The selected columns are places in the usual order.
            let block = if order == VoxelOrder::Usual { self.whole().row_block(rows)? } else { None };
            let Some(block) = block else { return Ok(None) };
            let selection = Selection::of(block.into(), Axis::Column, self.lines.clone());
            return Ok(Some(Box::new(Combination::of(selection))));
        }
        if rows.iter().any(|&row| row >= self.lines.len()) {
            return Ok(None);
        }
        quick_block(self.whole(), &memory::collect(WHAT, rows.iter().map(|&row| self.lines[row]))?, order)
    }
}

impl FusedUpdate for Selection<'_> {
    fn update_in_place(&self, update: Update<'_>, buffers: Buffers<'_>) -> Result<bool> {
        if let Some(block) = self.own_block()? {
            return block.update(update, buffers);
        }
        let vectors = 1 + usize::from(update.quotient.is_some());
        either_precision!(buffers, |data, x| {
            check::length("y", data.len(), vectors * self.lines.len())?;
            self.whole().update(update, Real::buffers(&self.spread(vectors, data)?, x))
        })
    }
}

impl Layout for Selection<'_> {
    fn views(&self) -> Result<Vec<Range<usize>>> {
        let of_whole = self.whole().views()?;
        if self.axis == Axis::Column || of_whole.is_empty() {
            return Ok(of_whole);
        }
        let mut views = Vec::new();
        let mut row = 0;
        while row < self.lines.len() {
            let view = view_of_row(&of_whole, self.lines[row]).map(|index| of_whole[index].clone());
            let matching = |view: &Range<usize>| {
                self.lines[row..].iter().zip(view.clone()).take_while(|&(&line, ray)| line == ray).count()
            };
            let length = view.as_ref().map_or(0, matching);
            if view.is_some_and(|view| view.len() == length) {
                memory::push(WHAT, &mut views, row..row + length)?;
            }
            row += length.max(1);
        }
        Ok(views)
    }

    fn separation(&self) -> Option<(usize, usize)> {
        let (rays, separation) = self.whole().row_separation()?;
        let (m, _) = self.shape();
        (rays_per_view(&self.views().ok()?, m) == Some(rays)).then_some((rays, separation))
    }

    fn grid(&self) -> Option<&Grid> {
        self.whole().grid().filter(|_| self.axis == Axis::Row)
    }
}
