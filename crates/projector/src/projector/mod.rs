//! Matrix-free projectors. Every model has its exact transpose, and any two models make a pair.

mod capabilities;
mod fourier;
mod pillars;
mod plan;
mod slices;
mod weights;

pub use backray_kernels::{Model, Simd};

use backray_core::Result;
use backray_core::geometry::Geometry;
use backray_core::operator::{Direction, Operator};
use backray_core::require;
use backray_kernels::{Kernels, Product};
use fourier::{Fourier, Sampling};
use plan::{Layout, Plan};
use weights::Weights;

/// The relative error of [`Model::Fourier`]'s interpolation, unless [`Projector::with_tolerance`] sets another.
const DEFAULT_TOLERANCE: f64 = 1e-3;

/// The operator of a scan.
pub struct Projector {
    plan: Plan,
    forward: Model,
    back: Model,
    tolerance: f64,
    /// It is a block for volumes whose slices run fastest.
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

    /// A projector with this one's models and settings, on another scan. The two share their work space.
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
