//! Reading the rows of a square detector from the data of a real one.

use super::square::SquareScan;
use backray_core::geometry::{Camera, Geometry, Vector};
use backray_core::runtime::memory;
use backray_core::{Real, Result};
use std::ops::Range;

/// The rows of one view's square detector. Beyond the real detector, its outermost values are repeated.
pub struct Rows<'a, T> {
    image: &'a [T],
    bins: [usize; 2],
    resampling: Option<Resampling>,
}

/// What is needed to interpolate the real detector's data at the bins of a virtual square detector.
struct Resampling {
    camera: Camera,
    /// The position in space of each bin in row 0 of the square detector.
    points: Vec<Vector>,
    row_step: Vector,
}

impl<'a, T: Real> Rows<'a, T> {
    pub fn new(geometry: &Geometry, scan: &SquareScan, view: usize, image: &'a [T]) -> Result<Self> {
        let mut rows = Self { image, bins: geometry.bins(), resampling: None };
        if scan.is_resampled {
            let square = &scan.views[view];
            let v = square.coordinate(1, scan.centred(1, 0));
            let point =
                |bin: usize| square.point_at([square.coordinate(0, scan.centred(0, bin as isize)), v]);
            rows.resampling = Some(Resampling {
                camera: geometry.views()[view].camera(geometry.kind()),
                points: memory::collect("a row", (0..scan.bins[0]).map(point))?,
                row_step: square.row_step(),
            });
        }
        Ok(rows)
    }

    /// The rows of the real detector that [`Self::read`] reads for these `rows` of the square one.
    pub fn needed(&self, rows: Range<isize>, thickness: f64) -> Range<usize> {
        let count = self.bins[1];
        let ends = [rows.start - reach(thickness), rows.end - 1 + reach(thickness)];
        let Some(Resampling { camera, points, row_step }) = &self.resampling else {
            let [first, last] = ends.map(|row| row.clamp(0, count as isize - 1) as usize);
            return first..last + 1;
        };
        let (mut first, mut last) = (count - 1, 0);
        for &point in points {
            for row in ends {
                let indices = Cubic::at(camera.place(point + *row_step * row as f64)[1], count).indices;
                first = first.min(indices[0]);
                last = last.max(indices[3]);
            }
        }
        first..last + 1
    }

    /// Sets `values` to the mean of `thickness` rows centred on `row`.
    pub fn read(&self, row: isize, thickness: f64, values: &mut [f64]) {
        values.fill(0.0);
        let reach = reach(thickness);
        for step in -reach..=reach {
            let share = (0.5 * (thickness + 1.0) - step.abs() as f64).min(1.0) / thickness;
            self.add(row + step, share, values);
        }
    }

    fn add(&self, row: isize, share: f64, values: &mut [f64]) {
        let [bins, rows] = self.bins;
        let Some(Resampling { camera, points, row_step }) = &self.resampling else {
            let row = &self.image[row.clamp(0, rows as isize - 1) as usize * bins..];
            values.iter_mut().zip(row).for_each(|(sum, value)| *sum += share * value.wide());
            return;
        };
        for (sum, &point) in values.iter_mut().zip(points) {
            let [u, v] = camera.place(point + *row_step * row as f64);
            let across = Cubic::at(u, bins);
            let along = Cubic::at(v, rows);
            *sum += share * along.of(|row| across.of(|bin| self.image[row * bins + bin].wide()));
        }
    }
}

/// How many rows on each side of its centre a mean of `thickness` rows reads.
fn reach(thickness: f64) -> isize {
    (0.5 * (thickness - 1.0)).ceil() as isize
}

/// Cubic convolution (Keys, 1981), which blurs much less than linear interpolation.
struct Cubic {
    indices: [usize; 4],
    weights: [f64; 4],
}

impl Cubic {
    /// The four samples and their weights for interpolating at `place`, which counts from the middle of `count`
    /// samples.
    #[inline]
    fn at(place: f64, count: usize) -> Self {
        let last = count as i64 - 1;
        let place = (place + 0.5 * last as f64).max(0.0).min(last as f64);
        let below = place as i64;
        let t = place - below as f64;
        let s = 1.0 - t;
        Self {
            indices: [-1, 0, 1, 2].map(|step| (below + step).max(0).min(last) as usize),
            weights: [
                -0.5 * t * s * s,
                s * (1.0 + t - 1.5 * t * t),
                t * (1.0 + s - 1.5 * s * s),
                -0.5 * s * t * t,
            ],
        }
    }

    #[inline]
    fn of(&self, sample: impl Fn(usize) -> f64) -> f64 {
        (0..4).map(|i| self.weights[i] * sample(self.indices[i])).sum()
    }
}
