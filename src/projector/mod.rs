//! Matrix-free projectors. Every model has its exact transpose, and any two models make a pair.
//!
//! ```
//! use backray::geometry::{Kind, Scan};
//! use backray::operator::Products;
//! use backray::projector::{Model, Projector};
//!
//! let geometry = Scan::new(Kind::Parallel).grid(&[2, 2]).bins(&[2]).angles(&[0.0]).build()?;
//! let mut sums = [0.0; 2];
//! Projector::new(geometry, Model::Line)?.forward(&[1.0, 2.0, 3.0, 4.0], &mut sums)?;
//! assert_eq!(sums, [3.0, 7.0]);
//! # Ok::<(), backray::Error>(())
//! ```

mod arithmetic;
mod footprint;
mod fourier;
mod joseph;
mod kernels;
pub(crate) mod line;
mod model;
mod pixel;
pub(crate) mod plane;
mod slices;
mod strip;
pub(crate) mod volume;

pub use kernels::Simd;
pub use model::Model;

use crate::error::require;
use crate::geometry::{Geometry, Grid};
use crate::operator::{Axis, Direction, Line, LineBuffer, Operator, Pairing, check_which, each_slice};
use crate::real::either_precision;
use crate::runtime::memory::Spares;
use crate::{Buffers, Precision, Real, Result};
use footprint::Footprint;
use fourier::{Fourier, Sampling};
use kernels::{Kernels, Product, Scene};
use model::with_footprint;
use plane::Plane;
use slices::Slices;
use volume::Volume;

/// The relative error of [`Model::Fourier`]'s interpolation, unless [`Projector::with_tolerance`] sets another.
const DEFAULT_TOLERANCE: f64 = 1e-3;

enum Layout {
    Plane(Plane),
    Volume(Volume),
    /// A volume whose products are those of a plane.
    Slices(Volume, Box<Stacked>),
}

struct Stacked {
    plane: Plane,
    slices: Slices,
    single: Spares<Vec<f32>>,
    double: Spares<Vec<f64>>,
}

impl Layout {
    fn new(geometry: &Geometry, is_fourier: bool) -> Result<Self> {
        if geometry.kind().dimensions() == 2 {
            return Ok(Self::Plane(Plane::new(geometry)?));
        }
        let volume = Volume::new(geometry)?;
        let slices = Slices::new(geometry, &volume.cameras)?;
        let Some(slices) = slices.filter(|slices| is_fourier || slices.are_seen_enough()) else {
            return Ok(Self::Volume(volume));
        };
        let plane = Plane::new(geometry)?;
        let stacked = Stacked { plane, slices, single: Spares::default(), double: Spares::default() };
        Ok(Self::Slices(volume, Box::new(stacked)))
    }
}

/// The operator of a scan.
pub struct Projector {
    geometry: Geometry,
    layout: Layout,
    forward: Model,
    back: Model,
    kernels: Kernels,
    tolerance: f64,
    /// Set if one of the models needs it.
    fourier: Option<Fourier>,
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
        let kernels = Kernels::new(Simd::preferred());
        Ok(Self { geometry, layout, forward, back, kernels, tolerance: DEFAULT_TOLERANCE, fourier: None })
    }

    /// The model `pixel` for parallel rays, as nearly as the Fourier slice theorem gives it.
    pub(crate) fn fourier_as_pixel(geometry: Geometry, tolerance: f64) -> Result<Self> {
        Self::unplanned(geometry, Model::Fourier, Model::Fourier)?.planned(tolerance, Sampling::Interpolated)
    }

    fn planned(mut self, tolerance: f64, sampling: Sampling) -> Result<Self> {
        require!((1e-14..=0.1).contains(&tolerance), "tol", "must be from 1e-14 to 0.1");
        if let Some(plane) = self.plane().filter(|_| [self.forward, self.back].contains(&Model::Fourier)) {
            self.fourier = Some(Fourier::new(plane, tolerance, sampling)?);
        }
        Ok(Self { tolerance, ..self })
    }

    /// Chooses the kernels' instructions, in place of [`Simd::preferred`].
    pub fn with_simd(mut self, simd: Simd) -> Result<Self> {
        require!(simd.is_available(), "simd", "this processor lacks {}", simd.name());
        self.kernels.simd = simd;
        Ok(self)
    }

    /// Sets the relative error of [`Model::Fourier`]'s interpolation, from 1e-14 to 0.1. Single precision reaches
    /// about 1e-6.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        require!(self.fourier.is_some(), "tol", "is only for the model 'fourier'");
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
        made.kernels = self.kernels.clone();
        if let Some((own, other)) = made.fourier.as_mut().zip(self.fourier.as_ref()) {
            own.share(other);
        }
        Ok(made)
    }

    fn plane(&self) -> Option<&Plane> {
        match &self.layout {
            Layout::Plane(plane) => Some(plane),
            Layout::Slices(_, stacked) => Some(&stacked.plane),
            Layout::Volume(_) => None,
        }
    }

    fn append_line<M: Footprint>(&self, axis: Axis, which: usize, buffer: &mut LineBuffer) -> Result<()> {
        match (&self.layout, axis) {
            (Layout::Plane(plane), Axis::Row) => plane.append_row::<M>(
                &plane.beams[which / plane.bins],
                which % plane.bins,
                M::LEAST_SHARE,
                buffer,
            ),
            (Layout::Plane(plane), Axis::Column) => plane.append_column::<M>(which, buffer),
            (Layout::Volume(volume) | Layout::Slices(volume, _), Axis::Row) => {
                volume.append_row::<M>(&self.geometry, which, buffer)
            }
            (Layout::Volume(volume) | Layout::Slices(volume, _), Axis::Column) => {
                volume.append_column::<M>(&self.geometry, which, buffer)
            }
        }
    }

    fn multiply(&self, product: Product, buffers: Buffers<'_>) -> Result<()> {
        match (&self.layout, buffers) {
            (Layout::Plane(plane), buffers) => self.multiply_in(plane, product, buffers),
            (Layout::Volume(volume), buffers) => {
                self.kernels.multiply(Scene::Volume(&self.geometry, volume), product, buffers)
            }
            (Layout::Slices(_, stacked), Buffers::F32(input, output)) => {
                self.multiply_by_slices(stacked, &stacked.single, product, input, output)
            }
            (Layout::Slices(_, stacked), Buffers::F64(input, output)) => {
                self.multiply_by_slices(stacked, &stacked.double, product, input, output)
            }
        }
    }

    /// The entries of `fourier` would cost a product each, and their plain sums are noisy. So these are Joseph's sums,
    /// raised for the ringing: a ray counts as a pixel's diagonal longer at each end, and every pixel gets the largest
    /// sum, or that diagonal.
    fn bound_fourier_magnitudes<T: Real>(
        &self,
        direction: Direction,
        input: &[T],
        output: &mut [T],
    ) -> Result<()> {
        self.multiply(Product { model: Model::Joseph, direction, slices: 1 }, T::buffers(input, output))?;
        let largest = |values: &[T]| values.iter().copied().fold(T::zero(), T::max);
        let [height, width, _] = self.geometry.grid().pixel;
        let diagonal = T::of(height.hypot(width)) * largest(input);
        if direction == Direction::Back {
            output.fill(largest(output).max(diagonal));
        } else {
            output.iter_mut().filter(|sum| !sum.is_zero()).for_each(|sum| *sum += diagonal + diagonal);
        }
        Ok(())
    }

    fn multiply_in(&self, plane: &Plane, product: Product, buffers: Buffers<'_>) -> Result<()> {
        match &self.fourier {
            Some(fourier) if product.model == Model::Fourier => {
                fourier.multiply(product.direction, product.slices, buffers)
            }
            _ => self.kernels.multiply(Scene::Plane(plane), product, buffers),
        }
    }

    fn multiply_by_slices<T: Real>(
        &self,
        stacked: &Stacked,
        spares: &Spares<Vec<T>>,
        product: Product,
        input: &[T],
        output: &mut [T],
    ) -> Result<()> {
        let in_plane = |slices: usize, input: &[T], output: &mut [T]| {
            self.multiply_in(&stacked.plane, Product { slices, ..product }, T::buffers(input, output))
        };
        let is_interpolated =
            self.fourier.as_ref().is_some_and(|fourier| fourier.sampling() == Sampling::Interpolated);
        let along_z = if is_interpolated { Model::Pixel } else { product.model };
        each_slice(product.slices, input, output).try_for_each(|(input, output)| {
            stacked.slices.multiply(along_z, product.direction, &in_plane, spares, input, output)
        })
    }
}

impl Operator for Projector {
    fn shape(&self) -> (usize, usize) {
        self.geometry.shape()
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.multiply(Product { model: self.model(direction), direction, slices }, buffers)
    }

    fn pairing(&self) -> Pairing {
        if self.forward == self.back { Pairing::Matched } else { Pairing::Unmatched }
    }

    fn has_transpose(&self, _: Direction) -> bool {
        true
    }

    fn apply_transposed(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.multiply(
            Product { model: self.model(direction), direction: direction.opposite(), slices },
            buffers,
        )
    }

    fn line<'a>(
        &'a self,
        direction: Direction,
        axis: Axis,
        which: usize,
        buffer: &'a mut LineBuffer,
    ) -> Result<Line<'a>> {
        check_which(self.shape(), axis, which)?;
        buffer.clear();
        with_footprint!(self.model(direction), M => self.append_line::<M>(axis, which, buffer))?;
        Ok(buffer.line())
    }

    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        if self.model(direction) != Model::Fourier {
            return self.apply(direction, 1, buffers);
        }
        either_precision!(buffers, |input, output| self.bound_fourier_magnitudes(direction, input, output))
    }

    fn fourier_tolerance(&self) -> Option<f64> {
        self.fourier.as_ref().map(|_| self.tolerance)
    }

    fn negligible_entry(&self, precision: Precision) -> f64 {
        let side = self.geometry.grid().pixel[..self.geometry.kind().dimensions()]
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min);
        side * if precision == Precision::Single { 1e-4 } else { line::SHORTEST_PIECE }
    }

    /// For rows that are whole views.
    fn row_block(&self, rows: &[usize]) -> Result<Option<Box<dyn Operator + '_>>> {
        let (each, m) = (self.geometry.bins_per_view(), self.shape().0);
        let is_view = |rows: &[usize]| {
            rows[0] < m && rows[0].is_multiple_of(each) && rows.iter().copied().eq(rows[0]..rows[0] + each)
        };
        if rows.is_empty() || !rows.chunks(each).all(is_view) {
            return Ok(None);
        }
        let geometry = self.geometry.with_views(rows.chunks(each).map(|rows| rows[0] / each));
        Ok(Some(Box::new(self.on(geometry)?)))
    }

    fn row_separation(&self) -> Option<(usize, usize)> {
        let separation = match &self.layout {
            Layout::Plane(plane) => plane.separation(),
            Layout::Volume(volume) | Layout::Slices(volume, _) => volume.separation(&self.geometry),
        };
        Some((self.geometry.bins_per_view(), separation))
    }

    fn geometry(&self) -> Option<&Geometry> {
        Some(&self.geometry)
    }

    fn on_grid(&self, grid: &Grid) -> Result<Option<Box<dyn Operator>>> {
        if grid.pixel != self.geometry.grid().pixel {
            return Ok(None);
        }
        let geometry = self.geometry.on_grid("margin", *grid)?;
        Ok(Some(Box::new(self.on(geometry)?)))
    }
}
