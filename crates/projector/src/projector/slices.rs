//! A 3D parallel-beam scan whose rays are perpendicular to z, with an untilted detector. Its projection is one 2D scan
//! of every slice, followed by an interpolation from the slices to the detector's rows.

use backray_core::geometry::{Camera, Geometry};
use backray_core::operator::Direction;
use backray_core::operator::vector::add_scaled;
use backray_core::runtime::memory::{self, Spares};
use backray_core::runtime::parallel;
use backray_core::{Real, Result};
use backray_kernels::exact::plane::beam::indices_between;
use backray_kernels::model::Model;
use backray_kernels::model::footprint::NEGLIGIBLE_SHARE;
use backray_kernels::model::line::owner;
use backray_kernels::{Entries, Product};

/// The number of slices in one 2D product.
const SLICES_PER_BATCH: usize = 16;

/// Where the slices project in one view: slice k onto the detector row `first` + k·`per_slice`.
#[derive(Debug)]
struct Heights {
    first: f64,
    per_slice: f64,
}

/// The interpolation between the slices of the volume and the detector rows of each view.
#[derive(Debug)]
pub struct Slices {
    heights: Vec<Heights>,
    bins: [usize; 2],
    pub slices: usize,
    pixels: usize,
}

/// A function that computes the 2D product of some slices, given their number, the input and the output.
pub type PlaneProduct<'a, T> = dyn Fn(usize, &[T], &mut [T]) -> Result<()> + 'a;

impl Slices {
    /// The interpolation for a scan; None unless its rays are parallel and perpendicular to z, and its detector is
    /// untilted.
    pub fn new(geometry: &Geometry, cameras: &[Camera]) -> Result<Option<Self>> {
        let grid = geometry.grid();
        let is_level = |Camera { across, along, .. }: &Camera| {
            across.gradient.lacks(2) && along.gradient.lacks(0) && along.gradient.lacks(1)
        };
        if !geometry.kind().is_parallel() || !cameras.iter().all(is_level) {
            return Ok(None);
        }
        let heights = cameras.iter().map(|camera| {
            let per_slice = grid.per_step(camera.along.gradient)[2];
            let first = geometry.middle_bins()[1] + (camera.along.at_origin - per_slice * grid.middle()[2]);
            Heights { first, per_slice }
        });
        Ok(Some(Self {
            heights: memory::collect("the views", heights)?,
            bins: geometry.bins(),
            slices: grid.size[2],
            pixels: grid.size[0] * grid.size[1],
        }))
    }

    /// Whether the views see at least a third of the slices on average. A 2D product takes every slice in every view,
    /// so where a view sees few of them, as in a helical scan, the 3D kernels are quicker.
    pub fn are_seen_enough(&self) -> bool {
        let seen = |Heights { first, per_slice }: &Heights| {
            let [a, b] = [-1.0, self.bins[1] as f64].map(|row| (row - first) / per_slice);
            indices_between(a.min(b), a.max(b), self.slices).len()
        };
        3 * self.heights.iter().map(seen).sum::<usize>() >= self.heights.len() * self.slices
    }

    /// The detector rows that see a slice in one view, with their interpolation weights.
    fn rows_seeing(&self, model: Model, view: usize, slice: usize) -> impl Iterator<Item = (usize, f64)> {
        let Heights { first, per_slice } = self.heights[view];
        let centre = first + per_slice * slice as f64;
        let reach = if model == Model::Pixel { 1.0 } else { per_slice.abs() };
        let share = move |row: usize| {
            let distance = row as f64 - centre;
            match model {
                Model::Line => f64::from(owner((row as f64 - first) / per_slice, 2) == slice as f64),
                _ => 1.0 - distance.abs() / reach,
            }
        };
        let scale = if model == Model::Pixel { per_slice.abs() } else { 1.0 };
        let shares =
            indices_between(centre - reach, centre + reach, self.bins[1]).map(move |row| (row, share(row)));
        shares.filter(|&(_, share)| share > NEGLIGIBLE_SHARE).map(move |(row, share)| (row, share * scale))
    }

    /// The number of detector rows that see each slice, if that is the same in every view.
    pub fn rows_per_slice(&self, model: Model) -> Option<impl Iterator<Item = usize>> {
        let count = move |view: usize, slice: usize| self.rows_seeing(model, view, slice).count();
        let is_as_first = |view: usize| (0..self.slices).all(|slice| count(view, slice) == count(0, slice));
        (1..self.heights.len()).all(is_as_first).then(|| (0..self.slices).map(move |slice| count(0, slice)))
    }

    /// Projects one volume, or backprojects one set of data. `product.model` chooses the interpolation between slices
    /// and detector rows.
    pub fn multiply<T: Real>(
        &self,
        product: Product,
        plane_product: &PlaneProduct<'_, T>,
        spares: &Spares<Vec<T>>,
        input: &[T],
        output: &mut [T],
    ) -> Result<()> {
        let rays = self.heights.len() * self.bins[0];
        spares.with(|spare| {
            memory::grow("the slices' sinograms", spare, SLICES_PER_BATCH.min(self.slices) * rays)?;
            for slices in parallel::ranges(self.slices, SLICES_PER_BATCH) {
                let sinograms = &mut spare[..slices.len() * rays];
                let voxels = slices.start * self.pixels..slices.end * self.pixels;
                if product.direction == Direction::Forward {
                    plane_product(slices.len(), &input[voxels], sinograms)?;
                    self.add_to_rows(product, slices.start, sinograms, output)?;
                } else {
                    self.take_from_rows(product.model, slices.start, input, sinograms)?;
                    plane_product(slices.len(), sinograms, &mut output[voxels])?;
                }
            }
            Ok(())
        })
    }

    /// Interpolates the sinograms of the slices from `first` on to the detector rows, and adds them to the data. If
    /// `first` is 0, the data are set to 0 beforehand.
    pub fn add_to_rows<T: Real>(
        &self,
        product: Product,
        first: usize,
        sinograms: &[T],
        data: &mut [T],
    ) -> Result<()> {
        let [bins, rows] = self.bins;
        let views = self.heights.len();
        parallel::for_each_part(data, bins * rows, sinograms.len() as f64, |at, images| {
            if first == 0 {
                images.fill(T::zero());
            }
            for (view, image) in (at / (bins * rows)..).zip(images.chunks_mut(bins * rows)) {
                for (slice, sinogram) in (first..).zip(sinograms.chunks(views * bins)) {
                    for (row, weight) in self.rows_seeing(product.model, view, slice) {
                        let weight =
                            if product.entries == Entries::Squared { weight * weight } else { weight };
                        add_scaled(
                            &mut image[row * bins..][..bins],
                            weight,
                            &sinogram[view * bins..][..bins],
                        );
                    }
                }
            }
            Ok(())
        })
    }

    /// The transpose of [`Self::add_to_rows`]: overwrites the sinograms of the slices from `first` on with weighted
    /// sums of the detector rows.
    pub fn take_from_rows<T: Real>(
        &self,
        model: Model,
        first: usize,
        data: &[T],
        sinograms: &mut [T],
    ) -> Result<()> {
        let [bins, rows] = self.bins;
        let views = self.heights.len();
        parallel::for_each_part(sinograms, bins, sinograms.len() as f64, |at, lines| {
            lines.fill(T::zero());
            for (index, line) in (at / bins..).zip(lines.chunks_mut(bins)) {
                let view = index % views;
                for (row, weight) in self.rows_seeing(model, view, first + index / views) {
                    add_scaled(line, weight, &data[(view * rows + row) * bins..][..bins]);
                }
            }
            Ok(())
        })
    }
}
