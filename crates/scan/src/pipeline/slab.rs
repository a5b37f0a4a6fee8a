//! The part of a parallel-beam scan that a slab of slices needs. The rays are perpendicular to the rotation axis, so a
//! detector row sees only a few slices.

use backray_core::Result;
use backray_core::geometry::Geometry;
use backray_files::Window;
use std::ops::Range;

/// The difference of heights, in slices, below which they count as equal.
const ROUNDING: f64 = 1e-6;

/// A range of slices with the detector rows that see them, which is reconstructed independently of the rest.
pub struct Slab {
    /// The slices that are kept from this slab's reconstruction.
    pub own: Range<usize>,
    /// The detector rows that see the slices `own` or their neighbours.
    pub rows: Range<usize>,
    /// All the slices that `rows` see, which are the ones solved for.
    pub slices: Range<usize>,
}

impl Slab {
    pub fn geometry(&self, whole: &Geometry) -> Result<Geometry> {
        let of_rows = Window::whole(whole.bins()).cut(self.rows.clone()).narrow(whole)?;
        of_rows.on_grid("grid", whole.grid().slab(self.slices.clone()))
    }
}

/// The heights of the detector rows, in slices. Over all columns and views, row r lies between `lowest` + r·`step` and
/// `highest` + r·`step`.
pub struct Heights {
    lowest: f64,
    highest: f64,
    step: f64,
    rows: usize,
    slices: usize,
}

impl Heights {
    pub fn of(geometry: &Geometry) -> Self {
        let grid = geometry.grid();
        let [half_width, half_height] = geometry.middle_bins();
        let in_slices = |z: f64| (z - grid.centre[2]) / grid.pixel[2] + grid.middle()[2];
        let ends = geometry.views().iter().flat_map(|view| {
            [-half_width, half_width]
                .map(|u| in_slices(view.detector[2] + u * view.across[2] - half_height * view.along[2]))
        });
        Self {
            lowest: ends.clone().fold(f64::INFINITY, f64::min),
            highest: ends.fold(f64::NEG_INFINITY, f64::max),
            step: geometry.views()[0].along[2] / grid.pixel[2],
            rows: geometry.bins()[1],
            slices: grid.size[2],
        }
    }

    /// Whether each row sees one slice alone, so that the slices are separate problems.
    pub fn are_separate(&self) -> bool {
        let is_whole = |height: f64| (height - height.round()).abs() < ROUNDING;
        self.highest - self.lowest < ROUNDING && is_whole(self.lowest) && is_whole(self.step)
    }

    /// The slab for the slices `own`, with the rows that see `overlap` more slices on each side. Joseph's model
    /// interpolates, and so reaches one slice further.
    pub fn slab(&self, own: Range<usize>, overlap: usize) -> Slab {
        let reach = overlap as f64 + 1.0 - ROUNDING;
        let first_row = ((own.start as f64 - reach - self.highest) / self.step).ceil();
        let last_row = (((own.end - 1) as f64 + reach - self.lowest) / self.step).floor();
        let rows = clamped(first_row, last_row, self.rows);
        let first = (self.lowest + rows.start as f64 * self.step + ROUNDING).floor();
        let last = (self.highest + (rows.end as f64 - 1.0) * self.step - ROUNDING).ceil();
        let seen = clamped(first, last, self.slices);
        Slab { slices: seen.start.min(own.start)..seen.end.max(own.end), rows, own }
    }
}

fn clamped(first: f64, last: f64, count: usize) -> Range<usize> {
    (first as usize).min(count)..((last + 1.0) as usize).min(count)
}

#[cfg(test)]
mod tests {
    use super::*;
    use backray_core::geometry::{Kind, Scan};
    use backray_core::operator::{Direction, Products};
    use backray_projector::projector::{Model, Projector};

    #[test]
    fn a_slab_has_every_ray_through_its_slices_and_every_voxel_on_those_rays() {
        let upright = Scan::new(Kind::Parallel3d).grid(&[5, 5, 20]).bins(&[9, 20]).angles(&[0.0, 70.0]);
        for (scan, is_separate) in [
            (upright, true),
            (upright.tilt(-12.0).shifts(&[0.3, 1.4, 0.0, -0.6]), false),
            (upright.pitch(&[1.0, 0.7]).centre(&[0.0, 0.0, 1.2]), false),
        ] {
            let whole = scan.build().unwrap();
            let heights = Heights::of(&whole);
            let slab = heights.slab(8..11, 0);
            assert_eq!(heights.are_separate(), is_separate);
            assert_eq!(slab.rows == (8..11) && slab.slices == (8..11), is_separate);

            let project = |geometry: Geometry, x: &[f64]| {
                Projector::new(geometry, Model::Joseph).unwrap().times(Direction::Forward, x).unwrap()
            };
            let x: Vec<f64> = (0..500).map(|i| f64::from(1 + i * i % 7)).collect();
            let only_own: Vec<f64> = (0..500).map(|i| f64::from(slab.own.contains(&(i / 25)))).collect();
            let [all, of_own] = [&x, &only_own].map(|x| project(whole.clone(), x));
            let part =
                project(slab.geometry(&whole).unwrap(), &x[25 * slab.slices.start..25 * slab.slices.end]);
            let is_in_slab = |i: &usize| slab.rows.contains(&(i / 9 % 20));
            assert!((0..360).filter(is_in_slab).zip(part).all(|(i, value)| (all[i] - value).abs() < 1e-9));
            assert!((0..360).all(|i| is_in_slab(&i) || of_own[i].abs() < 1e-9));
        }
    }
}
