//! Matrix-free projectors. Every model has its exact transpose, and any two models make a pair.

mod fourier;
mod pillars;
mod plan;
mod slices;
mod weights;

pub use backray_kernels::{Model, Simd};

use backray_core::either_precision;
use backray_core::geometry::{Geometry, Grid};
use backray_core::operator::{
    Axis, Banded, Direction, Line, LineBuffer, Operator, Pairing, Update, check_which,
};
use backray_core::require;
use backray_core::{Buffers, Precision, Result, check};
use backray_kernels::model::line::SHORTEST_PIECE;
use backray_kernels::{Kernels, Product};
use fourier::{Fourier, Sampling};
use plan::{Layout, Plan};
use weights::Weights;

/// From so many bins of [`Operator::row_separation`] on, the band of a view's RRᵀ is too wide to pay.
const WIDEST_BAND: usize = 64;
/// With fewer entries in a view than this, the fixed costs of two products outweigh its rows.
const FEWEST_ENTRIES: usize = 1 << 13;
/// The relative error of [`Model::Fourier`]'s interpolation, unless [`Projector::with_tolerance`] sets another.
const DEFAULT_TOLERANCE: f64 = 1e-3;

/// The operator of a scan.
pub struct Projector {
    plan: Plan,
    forward: Model,
    back: Model,
    tolerance: f64,
    /// As in [`Operator::z_first_row_block`].
    is_z_first: bool,
}

impl Projector {
    /// A matched pair: the model and its exact transpose.
    pub fn new(geometry: Geometry, model: Model) -> Result<Self> {
        Self::pair(geometry, model, model)
    }

    /// A is the matrix of `forward`, and B the transpose of that of `back`.
    pub fn pair(geometry: Geometry, forward: Model, back: Model) -> Result<Self> {
        Self::unplanned(geometry, forward, back)?.planned(DEFAULT_TOLERANCE, Sampling::Rays)
    }

    fn unplanned(geometry: Geometry, forward: Model, back: Model) -> Result<Self> {
        let kind = geometry.kind();
        let layout = Layout::new(&geometry, [forward, back].contains(&Model::Fourier))?;
        for (name, model) in [("model", forward), ("back", back)] {
            require!(model != Model::Strip || kind.dimensions() == 2, name, "'strip' is for 2D scans only");
            require!(
                model != Model::Fourier || kind.is_parallel(),
                name,
                "'fourier' is for parallel rays only"
            );
            require!(
                model != Model::Fourier || !matches!(layout, Layout::Volume(_)),
                name,
                "'fourier' needs rays across the z axis and a detector without tilt; use 'joseph'"
            );
        }
        let plan = Plan { geometry, layout, kernels: Kernels::new(Simd::preferred()), fourier: None };
        Ok(Self { plan, forward, back, tolerance: DEFAULT_TOLERANCE, is_z_first: false })
    }

    /// The model `pixel` for parallel rays, as nearly as the Fourier slice theorem gives it.
    pub(crate) fn fourier_as_pixel(geometry: Geometry, tolerance: f64) -> Result<Self> {
        Self::unplanned(geometry, Model::Fourier, Model::Fourier)?.planned(tolerance, Sampling::Interpolated)
    }

    fn planned(mut self, tolerance: f64, sampling: Sampling) -> Result<Self> {
        require!((1e-14..=0.1).contains(&tolerance), "tol", "must be from 1e-14 to 0.1");
        if let Some(plane) = self.plan.plane().filter(|_| [self.forward, self.back].contains(&Model::Fourier))
        {
            self.plan.fourier = Some(Fourier::new(plane, tolerance, sampling)?);
        }
        Ok(Self { tolerance, ..self })
    }

    /// Chooses the kernels' instructions, in place of [`Simd::preferred`].
    pub fn with_simd(mut self, simd: Simd) -> Result<Self> {
        require!(simd.is_available(), "simd", "this processor lacks {}", simd.name());
        self.plan.kernels.simd = simd;
        Ok(self)
    }

    /// Sets the relative error of [`Model::Fourier`]'s interpolation, from 1e-14 to 0.1. Single precision reaches
    /// about 1e-6.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        require!(self.plan.fourier.is_some(), "tol", "is only for the model 'fourier'");
        self.planned(tolerance, Sampling::Rays)
    }

    /// The model of A (`Forward`) or of B (`Back`).
    pub fn model(&self, direction: Direction) -> Model {
        if direction == Direction::Forward { self.forward } else { self.back }
    }

    /// The same models and settings on another scan. The two share their work space.
    fn on(&self, geometry: Geometry) -> Result<Self> {
        let mut made =
            Self::unplanned(geometry, self.forward, self.back)?.planned(self.tolerance, Sampling::Rays)?;
        made.plan.kernels = self.plan.kernels.clone();
        made.is_z_first = self.is_z_first;
        if let Some((own, other)) = made.plan.fourier.as_mut().zip(self.plan.fourier.as_ref()) {
            own.share(other);
        }
        Ok(made)
    }

    fn product(&self, matrix: Direction, direction: Direction, slices: usize) -> Product {
        Product { slices, is_z_first: self.is_z_first, ..Product::new(self.model(matrix), direction) }
    }

    /// The projector of some whole views; None for other rows.
    fn on_rows(&self, rows: &[usize]) -> Result<Option<Self>> {
        let geometry = &self.plan.geometry;
        let (each, m) = (geometry.bins_per_view(), self.shape().0);
        let is_view = |rows: &[usize]| {
            rows[0] < m && rows[0].is_multiple_of(each) && rows.iter().copied().eq(rows[0]..rows[0] + each)
        };
        if rows.is_empty() || !rows.chunks(each).all(is_view) {
            return Ok(None);
        }
        self.on(geometry.with_views(rows.chunks(each).map(|rows| rows[0] / each))).map(Some)
    }

    fn weights(&self) -> Weights<'_> {
        Weights {
            operator: self,
            plan: &self.plan,
            product: self.product(Direction::Forward, Direction::Forward, 1),
        }
    }
}

impl Operator for Projector {
    fn shape(&self) -> (usize, usize) {
        self.plan.geometry.shape()
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.plan.multiply(self.product(direction, direction, slices), buffers)
    }

    fn update(&self, update: Update<'_>, buffers: Buffers<'_>) -> Result<bool> {
        let (m, n) = self.shape();
        either_precision!(&buffers, |input, x| {
            check::length("y", input.len(), if update.quotient.is_some() { 2 * m } else { m })?;
            check::length("x", x.len(), n)?;
        });
        self.plan.update(self.product(update.matrix, Direction::Back, 1), update, buffers)
    }

    fn pairing(&self) -> Pairing {
        if self.forward == self.back { Pairing::Matched } else { Pairing::Unmatched }
    }

    fn has_transpose(&self, _: Direction) -> bool {
        true
    }

    fn apply_transposed(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.plan.multiply(self.product(direction, direction.opposite(), slices), buffers)
    }

    fn line<'a>(
        &'a self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'a mut LineBuffer,
    ) -> Result<Line<'a>> {
        check_which(self.shape(), axis, which)?;
        let [rows, columns, slices] = self.plan.geometry.grid().size;
        let pixels = rows * columns;
        let is_moved = self.is_z_first && axis == Axis::Column;
        let which = if is_moved { which / slices + which % slices * pixels } else { which };
        buffer.clear();
        self.plan.scene().append_line(self.model(direction), axis, which, buffer)?;
        if self.is_z_first && axis == Axis::Row {
            buffer.renumber(|voxel| voxel / pixels + voxel % pixels * slices);
        }
        Ok(buffer.line())
    }

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        if self.model(direction) != Model::Fourier {
            return self.apply(direction, 1, buffers);
        }
        either_precision!(buffers, |input, output| self
            .plan
            .bound_fourier_magnitudes(direction, input, output))
    }

    fn weighted_row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Vec<f64>> {
        self.weights().row_norms(weights, precision)
    }

    fn column_counts(&self) -> Result<Vec<f64>> {
        self.weights().column_counts(None)
    }

    fn column_counts_where(&self, ray_weights: &[f64]) -> Result<Vec<f64>> {
        check::length("ray_weights", ray_weights.len(), self.shape().0)?;
        self.weights().column_counts(Some(ray_weights))
    }

    fn fourier_tolerance(&self) -> Option<f64> {
        self.plan.fourier.as_ref().map(|_| self.tolerance)
    }

    fn negligible_entry(&self, precision: Precision) -> f64 {
        self.plan.shortest_side() * if precision == Precision::Single { 1e-4 } else { SHORTEST_PIECE }
    }

    /// For rows that are whole views.
    fn row_block(&self, rows: &[usize]) -> Result<Option<Box<dyn Operator + '_>>> {
        Ok(self.on_rows(rows)?.map(|block| Box::new(block) as _))
    }

    /// For upright and leaning views of `joseph`, with that or `pixel` back; and for a few level parallel views.
    fn z_first_row_block(&self, rows: &[usize]) -> Result<Option<Box<dyn Operator + '_>>> {
        let Some(block) = self.on_rows(rows)? else { return Ok(None) };
        let prefers = |direction| block.plan.prefers_z_first(Product::new(self.model(direction), direction));
        let is_faster = prefers(Direction::Forward)? && prefers(Direction::Back)?;
        Ok(is_faster.then(|| Box::new(Self { is_z_first: true, ..block }) as _))
    }

    /// For one 2D view.
    fn banded_gram(&self) -> Result<Option<Banded>> {
        let Layout::Plane(plane) = &self.plan.layout else { return Ok(None) };
        let [beam] = &plane.beams[..] else { return Ok(None) };
        let [rows, columns] = plane.size;
        let entries = plane.bins * rows.min(columns);
        let pays = self.forward != Model::Fourier
            && self.plan.kernels.simd != Simd::Portable
            && entries >= FEWEST_ENTRIES.max(rows * columns / 4)
            && plane.separation() < WIDEST_BAND;
        pays.then(|| self.plan.kernels.gram(plane, beam, self.forward)).transpose()
    }

    fn row_separation(&self) -> Option<(usize, usize)> {
        let geometry = &self.plan.geometry;
        let separation = match &self.plan.layout {
            Layout::Plane(plane) => plane.separation(),
            Layout::Volume(volume) | Layout::Slices(volume, _) => volume.separation(geometry),
        };
        Some((geometry.bins_per_view(), separation))
    }

    fn geometry(&self) -> Option<&Geometry> {
        (!self.is_z_first).then_some(&self.plan.geometry)
    }

    fn on_grid(&self, grid: &Grid) -> Result<Option<Box<dyn Operator>>> {
        let geometry = &self.plan.geometry;
        if grid.pixel != geometry.grid().pixel || self.is_z_first {
            return Ok(None);
        }
        Ok(Some(Box::new(self.on(geometry.on_grid("margin", *grid)?)?)))
    }
}
