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

/// The blocks may keep so many images, of so many bytes in all. Beyond that a block spends one more product instead.
const KEPT_IMAGES: usize = 64;
const KEPT_BYTES: usize = 1 << 29;

struct Slot<'p, P> {
    /// None for a copy that memory has no room for, which is made again at each visit.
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
    /// How many of the first blocks may keep an image, and the fewest rows for which that pays.
    images: usize,
    fewest_rows: usize,
    /// What the kept copies of entries take, and what they may.
    copied_bytes: f64,
    room_for_copies: Option<f64>,
    numbering: Numbering,
    /// The ray weights of the block in hand.
    own_weights: Vec<f64>,
}

impl<'p, P: Send> Sequence<'p, P> {
    /// Blocks of columns need a problem that has no ray weights left to heed.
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
            images: (KEPT_BYTES / (problem.n() * size_of::<T>())).clamp(1, KEPT_IMAGES),
            fewest_rows: 0,
            copied_bytes: 0.0,
            room_for_copies: None,
            numbering: Numbering::default(),
            own_weights: Vec::new(),
        })
    }

    /// Blocks of rows, in whichever [`Arrangement`] is quickest.
    pub fn arranged<T: Real>(problem: &Problem<'p, T>, partition: Partition) -> Result<Self> {
        let mut sequence = Self::new(problem, Axis::Row, partition)?;
        let Some(geometry) = problem.operator.geometry().filter(|_| sequence.count() > 1) else {
            return Ok(sequence);
        };
        // Where the kernels update x in place, a view or two are quicker with a second product than with a kept image.
        let two_views = 2 * geometry.bins_per_view();
        if geometry.kind().dimensions() == 2 {
            sequence.fewest_rows =
                if problem.operator.fourier_tolerance().is_none() { two_views + 1 } else { 0 };
            return Ok(sequence);
        }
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
        sequence.fewest_rows = two_views + 1;
        sequence.arrangement = Arrangement::ZFirst { slices: geometry.grid().size[2] };
        Ok(sequence)
    }

    /// For a method that cannot do without its images so cheaply: small blocks keep theirs too.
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

    /// The same for one block.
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
        let block = Block {
            which,
            lines,
            matrix,
            ray_weights,
            has_room: matrix.is_copy() || (which < self.images && lines.len() >= self.fewest_rows),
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

    /// To copy a block again costs many of its products, so the copies may take up to half of the free memory.
    fn may_keep(&mut self, bytes: f64) -> bool {
        let total = self.copied_bytes + bytes;
        let room = || memory::at_hand().map_or(8.0 * KEPT_BYTES as f64, |free| 0.5 * (free + total));
        let fits = bytes == 0.0
            || total <= KEPT_BYTES as f64
            || total <= *self.room_for_copies.get_or_insert_with(room);
        if fits {
            self.copied_bytes = total;
        }
        fits
    }
}
