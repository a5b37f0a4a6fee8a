//! Products for a few views of parallel rays perpendicular to z, through a volume that is stored with z running
//! fastest. A *pillar* is one pixel of every slice, or one ray's measurement in every slice. Each entry of the 2D
//! matrix then multiplies a whole pillar, so computing its exact rows is quick enough, and the volume need not be
//! rearranged for the kernels.

use super::slices::Slices;
use backray_core::operator::compressed::Compressed;
use backray_core::operator::vector::transpose;
use backray_core::operator::{Axis, Line, LineBuffer, Update};
use backray_core::runtime::{memory, parallel, prefetch_from, vectorized};
use backray_core::{Real, Result};
use backray_kernels::exact::plane::Plane;
use backray_kernels::{Model, Product, Scene};

const WHAT: &str = "a block";
/// With more views than this, the kernels for stacks of slices are quicker.
const MAX_VIEWS: usize = 4;
/// With fewer slices than this, the kernels for stacks of slices are quicker.
const MIN_SLICES: usize = 32;
/// The start of a pillar is prefetched this many matrix entries before it is needed.
const PREFETCH_DISTANCE: usize = 6;
/// The most values of a pillar that are prefetched. The processor's own prefetcher finds the rest.
const PREFETCH_LENGTH: usize = 128;

#[derive(Clone, Copy)]
pub struct Pillars<'a> {
    pub plane: &'a Plane,
    pub slices: &'a Slices,
}

impl Pillars<'_> {
    /// Whether products by pillars are quicker for this scan than the kernels for stacks of slices.
    pub fn are_quicker(self) -> bool {
        self.plane.beams.len() <= MAX_VIEWS && self.slices.slices >= MIN_SLICES
    }

    fn rays(self) -> usize {
        self.plane.beams.len() * self.plane.bins
    }

    fn row(self, model: Model, ray: usize, buffer: &mut LineBuffer) -> Result<Line<'_>> {
        buffer.clear();
        Scene::Plane(self.plane).append_line(model, Axis::Row, ray, buffer)?;
        Ok(buffer.line())
    }

    pub fn project<T: Real>(self, product: Product, voxels: &[T], data: &mut [T]) -> Result<()> {
        let height = self.slices.slices;
        let mut pillars = memory::zeros(WHAT, self.rays() * height)?;
        let nanoseconds = 0.3 * voxels.len() as f64 * self.plane.beams.len() as f64;
        parallel::for_each_part(&mut pillars, height, nanoseconds, |at, part| {
            let mut buffer = LineBuffer::default();
            for (ray, sums) in (at / height..).zip(part.chunks_mut(height)) {
                let row = self.row(product.model, ray, &mut buffer)?;
                vectorized(
                    #[inline(always)]
                    || combine(row, voxels, sums),
                );
            }
            Ok(())
        })?;
        let mut sinograms = memory::zeros(WHAT, pillars.len())?;
        transpose(&pillars, height, &mut sinograms)?;
        self.slices.add_to_rows(product, 0, &sinograms, data)
    }

    /// Backprojects the data and updates the voxels with the result, run by run, as
    /// [`Operator::update`](backray_core::operator::Operator::update) does.
    pub fn update<T: Real>(
        self,
        model: Model,
        update: Update<'_>,
        data: &[T],
        voxels: &mut [T],
    ) -> Result<()> {
        let height = self.slices.slices;
        let (y, w) = data.split_at(if update.quotient.is_some() { data.len() / 2 } else { data.len() });
        let y = self.ray_pillars(model, y)?;
        let w = update.quotient.map(|_| self.ray_pillars(model, w)).transpose()?.unwrap_or_default();
        let columns = self.columns(model)?;

        let run = height * parallel::RUN.div_ceil(height);
        let nanoseconds = 0.5 * voxels.len() as f64 * self.plane.beams.len() as f64;
        parallel::for_each_part(voxels, run, nanoseconds, |at, part| {
            let mut sums = memory::zeros(WHAT, run)?;
            let mut divisors = memory::zeros(WHAT, height)?;
            for (first, x) in (at..).step_by(run).zip(part.chunks_mut(run)) {
                let sums = &mut sums[..x.len()];
                vectorized(
                    #[inline(always)]
                    || {
                        for (pixel, sums) in (first / height..).zip(sums.chunks_mut(height)) {
                            combine(columns.line(pixel), &y, sums);
                            if let Some(quotient) = update.quotient {
                                combine(columns.line(pixel), &w, &mut divisors);
                                quotient.divide(sums, &divisors);
                            }
                        }
                    },
                );
                (update.rule)(first, T::buffers(sums, x));
            }
            Ok(())
        })
    }

    /// The data as one pillar for each ray of the 2D scan, taken from the detector rows to the slices.
    fn ray_pillars<T: Real>(self, model: Model, data: &[T]) -> Result<Vec<T>> {
        let mut sinograms = memory::zeros(WHAT, self.rays() * self.slices.slices)?;
        self.slices.take_from_rows(model, 0, data, &mut sinograms)?;
        let mut pillars = memory::zeros(WHAT, sinograms.len())?;
        transpose(&sinograms, self.rays(), &mut pillars)?;
        Ok(pillars)
    }

    /// The columns of the 2D matrix, in compressed form.
    fn columns(self, model: Model) -> Result<Compressed<'static>> {
        let mut starts = memory::with_capacity(WHAT, self.rays() + 1)?;
        let (mut index, mut value) = (Vec::new(), Vec::new());
        let mut buffer = LineBuffer::default();
        starts.push(0);
        for ray in 0..self.rays() {
            let row = self.row(model, ray, &mut buffer)?;
            memory::reserve(WHAT, &mut index, row.index.len())?;
            memory::reserve(WHAT, &mut value, row.index.len())?;
            index.extend_from_slice(row.index);
            value.extend_from_slice(row.value);
            starts.push(index.len());
        }
        let [rows, columns] = self.plane.size;
        Compressed { starts, index, value: value.into(), line_length: rows * columns }.transposed()
    }
}

/// Sets `sums` to the weighted sum of the pillars that a row or column of the 2D matrix indexes, with its entries as
/// the weights.
#[inline(always)]
fn combine<T: Real>(line: Line<'_>, pillars: &[T], sums: &mut [T]) {
    let height = sums.len();
    let count = line.index.len();
    let pillar = |at: usize| &pillars[line.index[at] as usize * height..][..height];
    if count == 0 {
        sums.fill(T::zero());
    }
    for at in (0..count).step_by(2) {
        if at + PREFETCH_DISTANCE + 1 < count {
            prefetch_from(pillar(at + PREFETCH_DISTANCE).as_ptr(), height.min(PREFETCH_LENGTH));
            prefetch_from(pillar(at + PREFETCH_DISTANCE + 1).as_ptr(), height.min(PREFETCH_LENGTH));
        }
        // A last entry without a partner is paired with 0.
        let a = T::of(line.value[at]);
        let b = T::of(line.value.get(at + 1).copied().unwrap_or(0.0));
        let terms = pillar(at).iter().zip(pillar((at + 1).min(count - 1))).map(|(&p, &q)| a * p + b * q);
        if at == 0 {
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum = term);
        } else {
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        }
    }
}
