//! Some of an operator's rows, by whole products.

use super::axis::{Axis, Direction};
use super::interface::Operator;
use super::line::{Line, LineBuffer};
use crate::real::either_precision;
use crate::runtime::memory;
use crate::{Buffers, Real, Result};

const WHAT: &str = "a block";

/// It serves the block methods, which pass one vector at a time and ask only for rows.
pub struct SelectedRows<'a> {
    whole: &'a dyn Operator,
    rows: Vec<usize>,
}

impl<'a> SelectedRows<'a> {
    /// The rows must rise.
    pub fn new(whole: &'a dyn Operator, rows: &[usize]) -> Result<Self> {
        Ok(Self { whole, rows: memory::collect(WHAT, rows.iter().copied())? })
    }

    fn through(
        &self,
        direction: Direction,
        buffers: Buffers<'_>,
        product: impl Fn(Buffers<'_>) -> Result<()>,
    ) -> Result<()> {
        let (m, _) = self.whole.shape();
        if self.rows.len() == m {
            return product(buffers);
        }
        either_precision!(buffers, |input, output| {
            let mut data = memory::zeros(WHAT, m)?;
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

impl Operator for SelectedRows<'_> {
    fn shape(&self) -> (usize, usize) {
        let (_, n) = self.whole.shape();
        (self.rows.len(), n)
    }

    fn apply(&self, direction: Direction, _: usize, buffers: Buffers<'_>) -> Result<()> {
        self.through(direction, buffers, |buffers| self.whole.apply(direction, 1, buffers))
    }

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        self.through(direction, buffers, |buffers| self.whole.apply_magnitudes(direction, buffers))
    }

    fn line<'b>(
        &'b self,
        direction: Direction,
        _: Axis,
        which: usize,
        buffer: &'b mut LineBuffer,
    ) -> Result<Line<'b>> {
        self.whole.line(direction, Axis::Row, self.rows[which], buffer)
    }

    fn is_thread_bound(&self) -> bool {
        self.whole.is_thread_bound()
    }
}
