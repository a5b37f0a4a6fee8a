//! What the weights of a simultaneous method need to know of a projector's matrix, without tracing all its rows.

use super::plan::{Layout, Plan};
use backray_core::operator::vector::transpose;
use backray_core::operator::walk::{self, Chosen};
use backray_core::operator::{Direction, LinesOf, Operator};
use backray_core::runtime::memory;
use backray_core::{Buffers, Precision, Real, Result, check};
use backray_kernels::exact::plane::Plane;
use backray_kernels::exact::volume::Volume;
use backray_kernels::model::{Model, no_entries};
use backray_kernels::{Counting, Entries, Product, Scene};

const WHAT: &str = "the weights";
/// A row whose norm is below this share of a pixel's side only grazes the grid, and the kernels' rounding would show.
const MAX_GRAZING_NORM: f64 = 0.01;

pub struct Weights<'a> {
    /// The projector, which gives the exact rows.
    pub operator: &'a dyn Operator,
    pub plan: &'a Plan,
    /// The forward product.
    pub product: Product,
}

impl Weights<'_> {
    /// Σⱼ wⱼ·aᵢⱼ² for each row, as a forward product with the squared entries.
    pub fn row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Vec<f64>> {
        let rows = LinesOf::rows(self.operator);
        let negligible = self.operator.negligible_entry(precision);
        match (self.product.model, &self.plan.layout) {
            (Model::Fourier, _) => return Err(no_entries()),
            (Model::Pixel, Layout::Volume(_)) => return walk::weighted_norms(&rows, weights, negligible),
            _ => {}
        }
        let side = self.plan.shortest_side();
        let heaviest = weights.map_or(1.0, |w| w.iter().fold(0.0, |heaviest, w| w.abs().max(heaviest)));
        let squares_fit = [side, heaviest].iter().all(|size| (1e-9..1e9).contains(size));
        let mut norms = match precision {
            Precision::Single if squares_fit => self.squares_times::<f32>(weights)?,
            _ => self.squares_times::<f64>(weights)?,
        };

        let least = heaviest * (MAX_GRAZING_NORM * side).powi(2);
        let mut grazing = Vec::new();
        for (i, _) in norms.iter().enumerate().filter(|&(_, &norm)| norm != 0.0 && norm.abs() < least) {
            memory::push(WHAT, &mut grazing, i)?;
        }
        let exact = walk::weighted_norms(&Chosen { of: &rows, which: &grazing }, weights, negligible)?;
        grazing.into_iter().zip(exact).for_each(|(i, norm)| norms[i] = norm);
        Ok(norms)
    }

    fn squares_times<T: Real>(&self, weights: Option<&[f64]>) -> Result<Vec<f64>> {
        let (m, n) = self.operator.shape();
        let weights =
            weights.map_or_else(|| memory::filled(WHAT, n, T::one()), |w| memory::converted(WHAT, w))?;
        check::length("weights", weights.len(), n)?;
        let mut sums = memory::zeros::<T>(WHAT, m)?;
        self.plan.multiply(
            Product { entries: Entries::Squared, ..self.product },
            T::buffers(&weights, &mut sums),
        )?;
        memory::converted(WHAT, &sums)
    }

    /// The number of nonzeros in each column, in the rows whose weight is not 0.
    pub fn column_counts(&self, ray_weights: Option<&[f64]>) -> Result<Vec<f64>> {
        let model = self.product.model;
        let counts = match &self.plan.layout {
            Layout::Plane(plane) => return self.in_plane(plane, ray_weights),
            _ if model == Model::Fourier => return Err(no_entries()),
            Layout::Slices(volume, stacked) => match stacked.slices.rows_per_slice(model) {
                Some(rows) if ray_weights.is_none_or(|w| !w.contains(&0.0)) => {
                    self.by_slices(&stacked.plane, rows)?
                }
                _ => self.in_volume(volume, ray_weights)?,
            },
            Layout::Volume(volume) => self.in_volume(volume, ray_weights)?,
        };
        if !self.product.is_z_first {
            return Ok(counts);
        }
        let [rows, columns, _] = self.plan.geometry.grid().size;
        let mut reordered = memory::zeros(WHAT, counts.len())?;
        transpose(&counts, rows * columns, &mut reordered)?;
        Ok(reordered)
    }

    fn in_plane(&self, plane: &Plane, ray_weights: Option<&[f64]>) -> Result<Vec<f64>> {
        let mut counts = memory::zeros(WHAT, plane.size[0] * plane.size[1])?;
        let request = Counting { model: self.product.model, ray_weights };
        self.plan.kernels.add_counts(Scene::Plane(plane), request, &mut counts)?;
        Ok(counts)
    }

    /// The column counts of level parallel rays. `rows` gives the number of detector rows that see each slice.
    fn by_slices(&self, plane: &Plane, rows: impl Iterator<Item = usize>) -> Result<Vec<f64>> {
        let in_plane = self.in_plane(plane, None)?;
        let mut counts = memory::with_capacity(WHAT, self.plan.geometry.grid().count())?;
        rows.for_each(|rows| counts.extend(in_plane.iter().map(|count| count * rows as f64)));
        Ok(counts)
    }

    /// The column counts of a 3D scan, with the voxels in the usual order.
    fn in_volume(&self, volume: &Volume, ray_weights: Option<&[f64]>) -> Result<Vec<f64>> {
        let geometry = &self.plan.geometry;
        let model = self.product.model;
        let request = Counting { model, ray_weights };
        if model == Model::Pixel {
            return volume.pixel_counts(geometry, &|i| request.takes(i));
        }
        let mut counts = memory::zeros(WHAT, geometry.grid().count())?;
        let is_traced = |view: &usize| model != Model::Joseph || !volume.is_upright(*view);
        let traced_views = || (0..geometry.views().len()).filter(is_traced);
        if traced_views().next().is_some() {
            let traced = geometry.with_views(traced_views());
            let each = geometry.bins_per_view();
            let mut flags = memory::with_capacity(WHAT, traced.shape().0)?;
            flags.extend(
                traced_views()
                    .flat_map(|view| view * each..(view + 1) * each)
                    .map(|i| f64::from(request.takes(i))),
            );
            let product = Product { entries: Entries::Counted, ..Product::new(model, Direction::Back) };
            let scene = Scene::Volume(&traced, &Volume::new(&traced)?);
            self.plan.kernels.multiply(scene, product, Buffers::F64(&flags, &mut counts))?;
        }
        if model == Model::Joseph {
            self.plan.kernels.add_counts(Scene::Volume(geometry, volume), request, &mut counts)?;
        }
        Ok(counts)
    }
}
