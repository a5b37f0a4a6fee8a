//! The blocks of a run, each with what a method prepares for it.

use super::arrangement::Arrangement;
use super::submatrix::{Numbering, Submatrix};
use super::visit::Block;
use crate::driver::Problem;
use crate::parameters::order::Way;
use crate::parameters::partition::Partition;
use backray_core::operator::{Axis, Operator};
use backray_core::runtime::{interrupt, memory};
use backray_core::{Real, Result};

/// The blocks may keep at most this many images of weights, and this many bytes in all. A block that keeps none spends
/// one more backprojection at each visit.
const MAX_KEPT_IMAGES: usize = 64;
const MAX_KEPT_BYTES: usize = 1 << 29;

struct Slot<'p, P> {
    /// The block's operator. None before its first visit, and for a copy that does not fit in memory and is made again
    /// at each visit.
    matrix: Option<Submatrix<'p>>,
    prepared: Option<P>,
}

pub struct Sequence<'p, P> {
    whole: &'p dyn Operator,
    axis: Axis,
    partition: Partition,
    ray_weights: Option<&'p [f64]>,
    pub arrangement: Arrangement,
    slots: Vec<Slot<'p, P>>,
    /// How many of the first blocks may keep an image.
    images: usize,
    /// The fewest rows for which an image pays, if the kernels update x in place. A block of one or two views is then
    /// quicker with a second backprojection.
    fewest_rows: usize,
    /// The bytes that the kept copies of matrix entries take, and the most that they may take.
    copied_bytes: f64,
    copy_budget: Option<f64>,
    numbering: Numbering,
    /// The ray weights of the block that is being visited.
    own_weights: Vec<f64>,
}

impl<'p, P: Send> Sequence<'p, P> {
    /// Blocks of rows or of columns. For columns, any ray weights must already be in the problem's scaled rows.
    pub fn new<T: Real>(problem: &Problem<'p, T>, axis: Axis, partition: Partition) -> Result<Self> {
        Ok(Self {
            whole: problem.operator,
            axis,
            ray_weights: problem.ray_weights(),
            arrangement: Arrangement::Usual,
            slots: memory::collect(
                "blocks",
                partition.iter().map(|_| Slot { matrix: None, prepared: None }),
            )?,
            partition,
            images: (MAX_KEPT_BYTES / (problem.n() * size_of::<T>())).clamp(1, MAX_KEPT_IMAGES),
            fewest_rows: 0,
            copied_bytes: 0.0,
            copy_budget: None,
            numbering: Numbering::default(),
            own_weights: Vec::new(),
        })
    }

    /// Blocks of rows, in whichever [`Arrangement`] is quickest.
    pub fn arranged<T: Real>(problem: &Problem<'p, T>, partition: Partition) -> Result<Self> {
        let mut sequence = Self::new(problem, Axis::Row, partition)?;
        let Some(view) = problem.view_rows.first().filter(|_| sequence.count() > 1) else {
            return Ok(sequence);
        };
        sequence.fewest_rows = 2 * view.len() + 1;
        let Some(slices) = problem.operator.grid().map(|grid| grid.size[2]) else { return Ok(sequence) };
        let mut blocks = memory::with_capacity("blocks", sequence.count())?;
        for rows in &sequence.partition {
            interrupt::poll()?;
            let Some(block) = problem.operator.z_first_row_block(rows)? else { return Ok(sequence) };
            blocks.push(block);
        }
        sequence
            .slots
            .iter_mut()
            .zip(blocks)
            .for_each(|(slot, block)| slot.matrix = Some(Submatrix::of(block)));
        sequence.arrangement = Arrangement::ZFirst { slices };
        Ok(sequence)
    }

    /// Lets small blocks keep an image too, for a method in which recomputing it costs more than one backprojection.
    pub fn keep_every_size(&mut self) {
        self.fewest_rows = 0;
    }

    pub fn count(&self) -> usize {
        self.partition.len()
    }

    /// Calls `visit(block, prepared)` for each block in turn.
    pub fn for_each(
        &mut self,
        way: Way,
        prepare: impl Fn(&Block<'_>) -> Result<P>,
        mut visit: impl FnMut(&Block<'_>, &mut P) -> Result<()>,
    ) -> Result<()> {
        way.through(0..self.count()).try_for_each(|which| self.visit(which, &prepare, &mut visit))
    }

    /// Calls `visit(block, prepared)` for the block `which`, after `prepare` if no earlier result is kept.
    pub fn visit(
        &mut self,
        which: usize,
        prepare: &dyn Fn(&Block<'_>) -> Result<P>,
        visit: &mut dyn FnMut(&Block<'_>, &mut P) -> Result<()>,
    ) -> Result<()> {
        interrupt::poll()?;
        let lines = &self.partition[which];
        if let Some(w) = self.ray_weights {
            self.own_weights.clear();
            memory::reserve("a block", &mut self.own_weights, lines.len())?;
            self.own_weights.extend(lines.iter().map(|&i| w[i]));
        }
        let is_new = self.slots[which].matrix.is_none();
        let slot = &mut self.slots[which];
        let matrix = match &mut slot.matrix {
            Some(matrix) => matrix,
            empty => empty.insert(Submatrix::new(self.whole, self.axis, lines, &mut self.numbering)?),
        };
        let ray_weights = self.ray_weights.map(|_| &self.own_weights[..]);
        let is_image_quicker = lines.len() >= self.fewest_rows || !matrix.updates_in_place;
        let block = Block {
            which,
            lines,
            matrix,
            ray_weights,
            may_keep_image: matrix.is_copy() || (which < self.images && is_image_quicker),
        };
        let prepared = match &mut slot.prepared {
            Some(prepared) => prepared,
            empty => empty.insert(prepare(&block)?),
        };
        visit(&block, prepared)?;
        let bytes = matrix.bytes;
        if is_new && !self.may_keep(bytes as f64) {
            self.slots[which] = Slot { matrix: None, prepared: None };
        }
        Ok(())
    }

    /// Whether a copy of this many bytes may be kept. To copy a block again costs many of its products, so the copies
    /// may take up to half of the free memory.
    fn may_keep(&mut self, bytes: f64) -> bool {
        let total = self.copied_bytes + bytes;
        let budget = || memory::at_hand().map_or(8.0 * MAX_KEPT_BYTES as f64, |free| 0.5 * (free + total));
        let fits = bytes == 0.0
            || total <= MAX_KEPT_BYTES as f64
            || total <= *self.copy_budget.get_or_insert_with(budget);
        if fits {
            self.copied_bytes = total;
        }
        fits
    }
}
