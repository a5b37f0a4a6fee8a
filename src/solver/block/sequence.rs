//! The blocks of a run, each with what a method prepares for it.

use super::submatrix::{Numbering, Submatrix};
use crate::operator::{Axis, Operator};
use crate::runtime::{interrupt, memory};
use crate::solver::driver::Problem;
use crate::solver::parameters::partition::Partition;
use crate::{Real, Result};

/// Blocks and their weights are kept up to this many bytes; the rest are made again at each visit.
const KEPT_BYTES: usize = 1 << 29;

/// One block, while it is visited.
pub struct Block<'b> {
    /// Its place in the sequence.
    pub which: usize,
    pub lines: &'b [usize],
    pub matrix: &'b Submatrix<'b>,
    /// Those of its rows.
    pub ray_weights: Option<&'b [f64]>,
}

struct Kept<'p, P> {
    matrix: Submatrix<'p>,
    prepared: P,
}

pub struct Sequence<'p, P> {
    whole: &'p dyn Operator,
    axis: Axis,
    partition: Partition,
    ray_weights: Option<&'p [f64]>,
    kept: Vec<Kept<'p, P>>,
    kept_bytes: usize,
    numbering: Numbering,
    /// The ray weights of the block in hand.
    own_weights: Vec<f64>,
}

impl<'p, P> Sequence<'p, P> {
    /// Blocks of columns need a problem that has no ray weights left to heed.
    pub fn new<T: Real>(problem: &Problem<'p, T>, axis: Axis, partition: Partition) -> Self {
        Self {
            whole: problem.operator,
            axis,
            partition,
            ray_weights: problem.ray_weights(),
            kept: Vec::new(),
            kept_bytes: 0,
            numbering: Numbering::default(),
            own_weights: Vec::new(),
        }
    }

    pub fn count(&self) -> usize {
        self.partition.len()
    }

    /// Calls `visit(block, prepared)` for each block in turn.
    pub fn for_each(
        &mut self,
        prepare: impl Fn(&Block<'_>) -> Result<P>,
        mut visit: impl FnMut(&Block<'_>, &mut P) -> Result<()>,
    ) -> Result<()> {
        for (which, lines) in self.partition.iter().enumerate() {
            interrupt::poll()?;
            if let Some(w) = self.ray_weights {
                self.own_weights.clear();
                memory::reserve("a block", &mut self.own_weights, lines.len())?;
                self.own_weights.extend(lines.iter().map(|&i| w[i]));
            }
            let ray_weights = self.ray_weights.map(|_| &self.own_weights[..]);
            if let Some(Kept { matrix, prepared }) = self.kept.get_mut(which) {
                visit(&Block { which, lines, matrix, ray_weights }, prepared)?;
                continue;
            }

            let matrix = Submatrix::new(self.whole, self.axis, lines, &mut self.numbering)?;
            let block = Block { which, lines, matrix: &matrix, ray_weights };
            let mut prepared = prepare(&block)?;
            visit(&block, &mut prepared)?;
            let bytes = matrix.bytes + 8 * (lines.len() + matrix.width()) + 512;
            if which == self.kept.len() && (which == 0 || self.kept_bytes + bytes <= KEPT_BYTES) {
                self.kept_bytes += bytes;
                memory::push("a block", &mut self.kept, Kept { matrix, prepared })?;
            }
        }
        Ok(())
    }
}
