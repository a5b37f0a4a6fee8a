//! A scan, made ready for its products: here each finds the code that computes it.

use super::fourier::{Fourier, Sampling};
use super::pillars::Pillars;
use super::slices::Slices;
use backray_core::either_precision;
use backray_core::geometry::Geometry;
use backray_core::operator::vector::transpose;
use backray_core::operator::{Direction, Update, each_slice, in_precision};
use backray_core::runtime::memory::{self, Spares};
use backray_core::{Buffers, Real, Result};
use backray_kernels::exact::plane::Plane;
use backray_kernels::exact::volume::Volume;
use backray_kernels::model::Model;
use backray_kernels::{Entries, Kernels, Product, Scene};

/// The scan, in the form that its products need.
pub enum Layout {
    Plane(Plane),
    Volume(Volume),
    /// A volume whose products are those of a plane.
    Slices(Volume, Box<Stacked>),
}

/// Level parallel rays: the 2D scan of one slice, where the slices fall on the detector, and work space.
pub struct Stacked {
    pub plane: Plane,
    pub slices: Slices,
    single: Spares<Vec<f32>>,
    double: Spares<Vec<f64>>,
}

impl Stacked {
    fn pillars(&self) -> Pillars<'_> {
        Pillars { plane: &self.plane, slices: &self.slices }
    }
}

impl Layout {
    pub fn new(geometry: &Geometry, is_fourier: bool) -> Result<Self> {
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

pub struct Plan {
    pub geometry: Geometry,
    pub layout: Layout,
    pub kernels: Kernels,
    /// The plan of the model `fourier`, if that is one of the two models.
    pub fourier: Option<Fourier>,
}

impl Plan {
    pub fn plane(&self) -> Option<&Plane> {
        match &self.layout {
            Layout::Plane(plane) => Some(plane),
            Layout::Slices(_, stacked) => Some(&stacked.plane),
            Layout::Volume(_) => None,
        }
    }

    /// The shortest side of a pixel or voxel.
    pub fn shortest_side(&self) -> f64 {
        self.geometry.grid().pixel[..self.geometry.kind().dimensions()]
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min)
    }

    pub fn scene(&self) -> Scene<'_> {
        match &self.layout {
            Layout::Plane(plane) => Scene::Plane(plane),
            Layout::Volume(volume) | Layout::Slices(volume, _) => Scene::Volume(&self.geometry, volume),
        }
    }

    /// Whether the product is quicker on a volume in which z runs fastest.
    pub fn prefers_z_first(&self, product: Product) -> Result<bool> {
        match &self.layout {
            Layout::Volume(volume) => {
                self.kernels.takes_z_first(Scene::Volume(&self.geometry, volume), product)
            }
            Layout::Slices(_, stacked) => Ok(self.fourier.is_none() && stacked.pillars().are_quicker()),
            Layout::Plane(_) => Ok(false),
        }
    }

    /// Whether the kernels can fuse this back product with an update of the image.
    pub fn can_update(&self, product: Product) -> bool {
        match &self.layout {
            Layout::Plane(_) => product.model != Model::Fourier,
            _ => product.is_z_first,
        }
    }

    /// Updates an image with a back product, as `Operator::update` does. Returns false if the kernels cannot.
    pub fn update(&self, product: Product, update: Update<'_>, buffers: Buffers<'_>) -> Result<bool> {
        match &self.layout {
            _ if !self.can_update(product) => return Ok(false),
            Layout::Slices(_, stacked) => {
                either_precision!(buffers, |data, x| stacked.pillars().update(
                    product.model,
                    update,
                    data,
                    x
                ))?;
            }
            _ => self.kernels.update(self.scene(), product, update, buffers)?,
        }
        Ok(true)
    }

    fn multiply_z_first<T: Real>(&self, product: Product, input: &[T], output: &mut [T]) -> Result<()> {
        if product.direction == Direction::Back {
            let copy = in_precision(|_, sums: &[T], voxels: &mut [T]| voxels.copy_from_slice(sums));
            let update = Update::new(Direction::Back, None, &copy);
            return self.update(product, update, T::buffers(input, output)).map(drop);
        }
        match &self.layout {
            Layout::Volume(volume) if product.model == Model::Joseph => self.kernels.multiply(
                Scene::Volume(&self.geometry, volume),
                product,
                T::buffers(input, output),
            ),
            Layout::Slices(_, stacked) if product.entries == Entries::Plain => {
                stacked.pillars().project(product, input, output)
            }
            _ => {
                let mut volume = memory::zeros("a volume", input.len())?;
                transpose(input, self.geometry.grid().size[2], &mut volume)?;
                self.multiply(Product { is_z_first: false, ..product }, T::buffers(&volume, output))
            }
        }
    }

    pub fn multiply(&self, product: Product, buffers: Buffers<'_>) -> Result<()> {
        if product.is_z_first {
            let single = Product { slices: 1, ..product };
            return either_precision!(buffers, |input, output| each_slice(product.slices, input, output)
                .try_for_each(|(input, output)| self.multiply_z_first(single, input, output)));
        }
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
    pub fn bound_fourier_magnitudes<T: Real>(
        &self,
        direction: Direction,
        input: &[T],
        output: &mut [T],
    ) -> Result<()> {
        self.multiply(Product::new(Model::Joseph, direction), T::buffers(input, output))?;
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
            stacked.slices.multiply(Product { model: along_z, ..product }, &in_plane, spares, input, output)
        })
    }
}
