//! An operator with each row times a number.

use super::axis::{Axis, Direction};
use super::collective::Collective;
use super::interface::{Operator, Pairing};
use super::line::{Line, LineBuffer};
use crate::either_precision;
use crate::geometry::Geometry;
use crate::runtime::memory::{self, Spares};
use crate::{Buffers, Precision, Real, Result};

/// The pair (SA, BS) of an operator (A, B), for a diagonal S ≥ 0.
pub struct ScaledRows<'a> {
    inner: &'a dyn Operator,
    s: &'a [f64],
    /// The least entry of S that is not 0.
    least: f64,
    singles: Spares<Vec<f32>>,
    doubles: Spares<Vec<f64>>,
    buffers: Spares<LineBuffer>,
}

impl<'a> ScaledRows<'a> {
    /// `s` is the diagonal of S.
    pub fn new(inner: &'a dyn Operator, s: &'a [f64]) -> Self {
        Self {
            inner,
            s,
            least: s.iter().copied().filter(|&s| s > 0.0).reduce(f64::min).unwrap_or(0.0),
            singles: Spares::default(),
            doubles: Spares::default(),
            buffers: Spares::default(),
        }
    }

    fn scale<T: Real>(&self, slices: &mut [T]) {
        for data in slices.chunks_mut(self.s.len().max(1)) {
            data.iter_mut().zip(self.s).for_each(|(value, s)| *value = T::of(s * value.wide()));
        }
    }

    /// S after a product that gives data (`Forward`), or before one that takes them.
    fn around(
        &self,
        direction: Direction,
        buffers: Buffers<'_>,
        product: impl Fn(Buffers<'_>) -> Result<()>,
    ) -> Result<()> {
        if direction == Direction::Forward {
            return either_precision!(buffers, |x, y| {
                product(Real::buffers(x, &mut *y)).map(|()| self.scale(y))
            });
        }
        match buffers {
            Buffers::F32(y, x) => self.singles.with(|room| product(Buffers::F32(self.scaled(y, room)?, x))),
            Buffers::F64(y, x) => self.doubles.with(|room| product(Buffers::F64(self.scaled(y, room)?, x))),
        }
    }

    fn scaled<'r, T: Real>(&self, y: &[T], room: &'r mut Vec<T>) -> Result<&'r [T]> {
        memory::grow("a data vector", room, y.len())?;
        let sy = &mut room[..y.len()];
        sy.copy_from_slice(y);
        self.scale(sy);
        Ok(sy)
    }
}

impl Operator for ScaledRows<'_> {
    fn shape(&self) -> (usize, usize) {
        self.inner.shape()
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.around(direction, buffers, |buffers| self.inner.apply(direction, slices, buffers))
    }

    fn has_transpose(&self, direction: Direction) -> bool {
        self.inner.has_transpose(direction)
    }

    fn apply_transposed(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.around(direction.opposite(), buffers, |buffers| {
            self.inner.apply_transposed(direction, slices, buffers)
        })
    }

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        self.around(direction, buffers, |buffers| self.inner.apply_magnitudes(direction, buffers))
    }

    fn line<'b>(
        &'b self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'b mut LineBuffer,
    ) -> Result<Line<'b>> {
        buffer.clear();
        self.buffers.with(|room| {
            let line = self.inner.line(direction, axis, which, room)?;
            buffer.append(line.value.len(), |indices, values| {
                indices.copy_from_slice(line.index);
                for (value, (at, a)) in values.iter_mut().zip(line.entries()) {
                    *value = a * self.s[if axis == Axis::Row { which } else { at }];
                }
                indices.len()
            })
        })?;
        Ok(buffer.line())
    }

    fn weighted_row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Vec<f64>> {
        let mut norms = self.inner.weighted_row_norms(weights, precision)?;
        norms.iter_mut().zip(self.s).for_each(|(norm, s)| *norm *= s * s);
        Ok(norms)
    }

    fn column_counts(&self) -> Result<Vec<f64>> {
        self.inner.column_counts_where(self.s)
    }

    fn has_rows(&self) -> bool {
        self.inner.has_rows()
    }

    fn negligible_entry(&self, precision: Precision) -> f64 {
        self.least * self.inner.negligible_entry(precision)
    }

    fn precision(&self) -> Precision {
        self.inner.precision()
    }

    fn pairing(&self) -> Pairing {
        self.inner.pairing()
    }

    fn geometry(&self) -> Option<&Geometry> {
        self.inner.geometry()
    }

    fn is_thread_bound(&self) -> bool {
        self.inner.is_thread_bound()
    }

    fn collective(&self) -> Option<&dyn Collective> {
        self.inner.collective()
    }
}
