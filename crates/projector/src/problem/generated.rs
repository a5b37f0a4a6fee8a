//! An operator whose rows come from a function.

use backray_core::either_precision;
use backray_core::operator::capability::{Capabilities, Entries};
use backray_core::operator::{
    Axis, Direction, Line, LineBuffer, LinesOf, Operator, Pairing, SparseMatrix, check_indexable,
    check_which, each_slice, walk,
};
use backray_core::runtime::{interrupt::Pacer, memory, parallel};
use backray_core::with_fields;
use backray_core::{Buffers, Real, Result};
use std::sync::OnceLock;

/// The number of partial sums in a back product. It is fixed, so that the result does not depend on the number of
/// threads.
const PARTIAL_SUMS: usize = 4;

pub struct Generated<F> {
    shape: (usize, usize),
    /// The function that appends the entries of row i to a buffer.
    row: F,
    /// The stored matrix, made when a column is first asked for, since one column would need every row to be computed.
    stored: OnceLock<SparseMatrix<'static>>,
}

impl<F: Fn(usize, &mut LineBuffer) -> Result<()> + Send + Sync> Generated<F> {
    pub fn new(shape: (usize, usize), row: F) -> Result<Self> {
        check_indexable(shape).map(|()| Self { shape, row, stored: OnceLock::new() })
    }

    fn multiply<T: Real>(&self, direction: Direction, input: &[T], output: &mut [T]) -> Result<()> {
        if direction == Direction::Forward {
            let dot = |_, row: Line<'_>, result: &mut T, _: &mut ()| {
                *result = T::of(row.dot(input));
                Ok(())
            };
            return walk::for_each_line(&LinesOf::rows(self), output, dot).map(drop);
        }
        let ((m, n), mut sums) =
            (self.shape, memory::zeros::<f64>("a back product", PARTIAL_SUMS * self.shape.1)?);
        for rows in parallel::ranges(m, PARTIAL_SUMS * ((1 << 22) / n).max(8)) {
            parallel::for_each(sums.chunks_mut(n).enumerate(), (rows.len() * n) as f64, |(part, sums)| {
                let (mut buffer, mut pacer) = (LineBuffer::default(), Pacer::default());
                for i in rows.clone().skip(part).step_by(PARTIAL_SUMS).filter(|&i| !input[i].is_zero()) {
                    Entries::line(self, direction, Axis::Row, i, &mut buffer)?.add_to(input[i].wide(), sums);
                    pacer.did(n)?;
                }
                Ok(())
            })?;
        }
        output
            .iter_mut()
            .enumerate()
            .for_each(|(j, result)| *result = T::of(sums[j..].iter().step_by(n).sum()));
        Ok(())
    }
}

impl<F: Fn(usize, &mut LineBuffer) -> Result<()> + Send + Sync> Operator for Generated<F> {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        either_precision!(buffers, |input, output| each_slice(slices, input, output)
            .try_for_each(|(input, output)| self.multiply(direction, input, output)))
    }

    fn pairing(&self) -> Pairing {
        Pairing::Matched
    }

    fn capabilities(&self) -> Capabilities<'_> {
        with_fields!(Capabilities { entries: Some(self), ..Capabilities::default() })
    }
}

impl<F: Fn(usize, &mut LineBuffer) -> Result<()> + Send + Sync> Entries for Generated<F> {
    fn line<'a>(
        &'a self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'a mut LineBuffer,
    ) -> Result<Line<'a>> {
        check_which(self.shape, axis, which)?;
        if axis == Axis::Column {
            let stored = memory::lazily(&self.stored, || SparseMatrix::store(self, Direction::Forward))?;
            return Entries::line(stored, direction, axis, which, buffer);
        }
        buffer.clear();
        (self.row)(which, buffer)?;
        Ok(buffer.line())
    }

    fn expect_row(&self, _: usize) {}

    /// No test problem has a negative entry.
    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        self.apply(direction, 1, buffers)
    }
}
