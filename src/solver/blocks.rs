//! Blocks of rows or columns, each as a small operator of its own.

use crate::operator::compressed::Compressed;
use crate::operator::{Axis, Direction, LineBuffer, Operator, Pair, Pairing, SparseMatrix};
use crate::real::either_precision;
use crate::runtime::{interrupt, memory};
use crate::{Buffers, Real, Result};
use std::sync::Arc;

const WHAT: &str = "a block";
/// Blocks and their weights are kept up to this many bytes; the rest are made again at each visit.
const KEPT_BYTES: usize = 1 << 29;

/// The operator whose rows are the lines of one block.
pub struct Block<'p> {
    pub operator: Box<dyn Operator + 'p>,
    /// The positions that its columns stand for; None if they are all there.
    positions: Option<Vec<u32>>,
    bytes: usize,
}

impl<'p> Block<'p> {
    /// `places` is work space that holds only zeros between calls.
    fn new(whole: &'p dyn Operator, axis: Axis, lines: &[usize], places: &mut Vec<u32>) -> Result<Self> {
        let (count, length) = axis.lengths(whole.shape());
        if axis == Axis::Row {
            let masked = || {
                Ok::<_, crate::Error>(Box::new(Masked {
                    whole,
                    rows: memory::collect(WHAT, lines.iter().copied())?,
                }) as Box<dyn Operator>)
            };
            let wants_products = whole.is_thread_bound() || lines.len() == count;
            if let Some(operator) = whole.row_block(lines)?.map(Ok).or_else(|| wants_products.then(masked)) {
                return Ok(Self { operator: operator?, positions: None, bytes: 0 });
            }
        }
        memory::grow(WHAT, places, length)?;
        let (mut positions, mut buffer, mut entries) = (Vec::new(), LineBuffer::default(), 0);
        let is_pair = axis == Axis::Row && whole.pairing() != Pairing::Matched;
        let mut parts = Vec::new();
        for direction in [Direction::Forward, Direction::Back].into_iter().take(1 + usize::from(is_pair)) {
            let (mut starts, mut index, mut value) =
                (memory::with_capacity(WHAT, lines.len() + 1)?, Vec::new(), Vec::new());
            starts.push(0);
            for &line in lines {
                interrupt::poll()?;
                for (j, entry) in whole
                    .line(direction, axis, line, &mut buffer)?
                    .entries()
                    .filter(|&(_, entry)| entry != 0.0)
                {
                    if places[j] == 0 {
                        memory::push(WHAT, &mut positions, j as u32)?;
                        places[j] = positions.len() as u32;
                    }
                    memory::push(WHAT, &mut index, places[j] - 1)?;
                    memory::push(WHAT, &mut value, entry)?;
                }
                starts.push(index.len());
            }
            entries += index.len();
            parts.push(Compressed { starts, index, value: value.into(), line_length: 0 });
        }
        positions.iter().for_each(|&j| places[j as usize] = 0);
        let mut matrices = parts.into_iter().zip([Axis::Row, Axis::Column]).map(|(part, axis)| {
            SparseMatrix::from_lines(axis, Compressed { line_length: positions.len(), ..part })
        });
        let operator: Box<dyn Operator> = match (matrices.next(), matrices.next()) {
            (Some(a), Some(b)) => Box::new(Pair::new(Arc::new(a), Arc::new(b))?),
            (a, _) => Box::new(a.expect("the forward part is always made")),
        };
        Ok(Self { operator, positions: Some(positions), bytes: 24 * entries })
    }

    /// Sets each entry of `whole` that one of the block's columns stands for to `rule(position, entry, value)`.
    pub fn scatter<T: Real>(&self, values: &[T], whole: &mut [T], rule: impl Fn(usize, T, T) -> T) {
        match &self.positions {
            None => whole
                .iter_mut()
                .zip(values)
                .enumerate()
                .for_each(|(j, (entry, &value))| *entry = rule(j, *entry, value)),
            Some(positions) => positions
                .iter()
                .zip(values)
                .for_each(|(&j, &value)| whole[j as usize] = rule(j as usize, whole[j as usize], value)),
        }
    }

    /// The part of `whole` that the block's columns stand for, in `room` if it is not all of it.
    pub fn gather<'v, T: Real>(&self, whole: &'v [T], room: &'v mut [T]) -> &'v [T] {
        let Some(positions) = &self.positions else { return whole };
        room.iter_mut().zip(positions).for_each(|(to, &j)| *to = whole[j as usize]);
        &room[..positions.len()]
    }
}

/// The blocks of a run, each with what a method prepares for it.
pub struct Sequence<'p, P> {
    whole: &'p dyn Operator,
    axis: Axis,
    pub lines: Vec<Vec<usize>>,
    kept: Vec<(Block<'p>, P)>,
    kept_bytes: usize,
    places: Vec<u32>,
}

impl<'p, P> Sequence<'p, P> {
    pub fn new(whole: &'p dyn Operator, axis: Axis, lines: Vec<Vec<usize>>) -> Self {
        Self { whole, axis, lines, kept: Vec::new(), kept_bytes: 0, places: Vec::new() }
    }

    /// Calls `visit(lines, block, prepared)` for each block in turn; `prepare` gets the block's number.
    pub fn for_each(
        &mut self,
        mut prepare: impl FnMut(usize, &Block<'p>) -> Result<P>,
        mut visit: impl FnMut(&[usize], &Block<'p>, &mut P) -> Result<()>,
    ) -> Result<()> {
        for (which, lines) in self.lines.iter().enumerate() {
            interrupt::poll()?;
            if let Some((block, prepared)) = self.kept.get_mut(which) {
                visit(lines, block, prepared)?;
                continue;
            }
            let block = Block::new(self.whole, self.axis, lines, &mut self.places)?;
            let mut prepared = prepare(which, &block)?;
            visit(lines, &block, &mut prepared)?;
            let bytes = block.bytes + 8 * (lines.len() + block.operator.shape().1) + 512;
            if which == self.kept.len() && (which == 0 || self.kept_bytes + bytes <= KEPT_BYTES) {
                self.kept_bytes += bytes;
                memory::push(WHAT, &mut self.kept, (block, prepared))?;
            }
        }
        Ok(())
    }
}

/// Some rows of an operator, by whole products.
struct Masked<'p> {
    whole: &'p dyn Operator,
    rows: Vec<usize>,
}

impl Masked<'_> {
    fn through(
        &self,
        direction: Direction,
        buffers: Buffers<'_>,
        product: impl Fn(Buffers<'_>) -> Result<()>,
    ) -> Result<()> {
        if self.rows.len() == self.whole.shape().0 {
            return product(buffers);
        }
        either_precision!(buffers, |input, output| {
            let mut data = memory::zeros(WHAT, self.whole.shape().0)?;
            if direction == Direction::Back {
                self.rows.iter().zip(input).for_each(|(&i, &value)| data[i] = value);
                return product(Real::buffers(&data, output));
            }
            product(Real::buffers(input, &mut data))?;
            output.iter_mut().zip(&self.rows).for_each(|(value, &i)| *value = data[i]);
            Ok(())
        })
    }
}

impl Operator for Masked<'_> {
    fn shape(&self) -> (usize, usize) {
        (self.rows.len(), self.whole.shape().1)
    }

    /// The block methods pass one vector at a time.
    fn apply(&self, direction: Direction, _: usize, buffers: Buffers<'_>) -> Result<()> {
        self.through(direction, buffers, |buffers| self.whole.apply(direction, 1, buffers))
    }

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        self.through(direction, buffers, |buffers| self.whole.apply_magnitudes(direction, buffers))
    }

    /// They ask only for rows.
    fn line<'a>(
        &'a self,
        direction: Direction,
        _: Axis,
        which: usize,
        buffer: &'a mut LineBuffer,
    ) -> Result<crate::operator::Line<'a>> {
        self.whole.line(direction, Axis::Row, self.rows[which], buffer)
    }

    fn is_thread_bound(&self) -> bool {
        self.whole.is_thread_bound()
    }
}
