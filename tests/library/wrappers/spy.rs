//! An operator written against the trait of release 0.1, which overrides every method and knows of no capabilities.

use backray::geometry::{Geometry, Grid};
use backray::operator::{Axis, Banded, Collective, Direction, Line, LineBuffer, Operator, Pairing, Update};
use backray::{Buffers, Precision, Result};
use std::sync::{Arc, Mutex};

/// It passes each call on, and notes the names of those that do work.
pub struct Spy {
    inner: Box<dyn Operator>,
    calls: Mutex<Vec<&'static str>>,
}

impl Spy {
    pub fn on(inner: impl Operator + 'static) -> Arc<Self> {
        Arc::new(Self { inner: Box::new(inner), calls: Mutex::default() })
    }

    /// The calls that `work` causes.
    pub fn during(&self, work: impl FnOnce()) -> Vec<&'static str> {
        self.calls.lock().unwrap().clear();
        work();
        std::mem::take(&mut self.calls.lock().unwrap())
    }

    fn noting(&self, call: &'static str) -> &dyn Operator {
        self.calls.lock().unwrap().push(call);
        &*self.inner
    }

    fn multiplying(&self, slices: usize) -> &dyn Operator {
        self.noting(if slices > 1 { "slices" } else { "product" })
    }
}

impl Operator for Spy {
    fn shape(&self) -> (usize, usize) {
        self.inner.shape()
    }
    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.multiplying(slices).apply(direction, slices, buffers)
    }
    fn residual_and_back(
        &self,
        x: &[f64],
        b: &[f64],
        weight: &(dyn Fn(usize) -> f64 + Sync),
        r: &mut [f64],
        g: &mut [f64],
    ) -> Result<bool> {
        self.noting("gradient").residual_and_back(x, b, weight, r, g)
    }
    fn update(&self, update: Update<'_>, buffers: Buffers<'_>) -> Result<bool> {
        self.inner.update(update, buffers)
    }
    fn pairing(&self) -> Pairing {
        self.inner.pairing()
    }
    fn has_transpose(&self, direction: Direction) -> bool {
        self.inner.has_transpose(direction)
    }
    fn apply_transposed(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.multiplying(slices).apply_transposed(direction, slices, buffers)
    }
    fn line<'a>(
        &'a self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'a mut LineBuffer,
    ) -> Result<Line<'a>> {
        self.noting("line").line(direction, axis, which, buffer)
    }
    fn has_rows(&self) -> bool {
        self.inner.has_rows()
    }
    fn expect_row(&self, which: usize) {
        self.noting("hint").expect_row(which);
    }
    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        self.noting("magnitudes").apply_magnitudes(direction, buffers)
    }
    fn weighted_row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Vec<f64>> {
        self.inner.weighted_row_norms(weights, precision)
    }
    fn column_counts(&self) -> Result<Vec<f64>> {
        self.inner.column_counts()
    }
    fn column_counts_where(&self, ray_weights: &[f64]) -> Result<Vec<f64>> {
        self.inner.column_counts_where(ray_weights)
    }
    fn negligible_entry(&self, precision: Precision) -> f64 {
        self.inner.negligible_entry(precision)
    }
    fn precision(&self) -> Precision {
        self.inner.precision()
    }
    fn is_thread_bound(&self) -> bool {
        self.inner.is_thread_bound()
    }
    fn row_block(&self, rows: &[usize]) -> Result<Option<Box<dyn Operator + '_>>> {
        self.inner.row_block(rows)
    }
    fn z_first_row_block(&self, rows: &[usize]) -> Result<Option<Box<dyn Operator + '_>>> {
        self.inner.z_first_row_block(rows)
    }
    fn banded_gram(&self) -> Result<Option<Banded>> {
        self.inner.banded_gram()
    }
    fn row_separation(&self) -> Option<(usize, usize)> {
        self.inner.row_separation()
    }
    fn geometry(&self) -> Option<&Geometry> {
        self.inner.geometry()
    }
    fn fourier_tolerance(&self) -> Option<f64> {
        self.inner.fourier_tolerance()
    }
    fn on_grid(&self, grid: &Grid) -> Result<Option<Box<dyn Operator>>> {
        self.inner.on_grid(grid)
    }
    fn collective(&self) -> Option<&dyn Collective> {
        self.inner.collective()
    }
    fn depth(&self) -> usize {
        self.inner.depth()
    }
}
