//! The projections as the search for the centre of rotation reads them: binned, cleaned and blurred.

use super::faults;
use crate::prepare::binning::{Binning, bin, blur};
use backray_core::geometry::{Coverage, Geometry, Kind, Orbit, sin_cos_degrees};
use backray_core::runtime::{memory, parallel};
use backray_core::{Real, Result, statistics};

/// The most detector columns and rows after binning.
const MAX_BINNED_SIZE: [usize; 2] = [1024, 64];
/// The fraction of white noise's variance that is left after the blurs and the spline: across the detector, and along
/// the rotation axis.
const NOISE_VARIANCE_GAIN: [f64; 2] = [0.25, 0.32];

/// A trial position of the detector: its offset across the rotation axis, in the geometry's unit, and its tilt.
#[derive(Clone, Copy)]
pub struct Pose {
    pub offset: f64,
    /// The detector's rotation in its own plane, in degrees.
    pub tilt: f64,
}

/// The usable projections in the order of their angles: binned, cleaned and blurred. `bins` and `pitch` are those of
/// the binned detector.
pub struct Stack<'a> {
    pub kind: Kind,
    pub orbit: &'a Orbit,
    pub bins: [usize; 2],
    pub pitch: [f64; 2],
    /// The angles that the kept projections cover.
    pub coverage: Coverage,
    /// The noise variance of one interpolated sample.
    pub noise: f64,
    /// The variance of all the values.
    pub variance: f64,
    /// The contrast of each detector row: its variance across the detector, summed over the views.
    pub row_variances: Vec<f64>,
    binning: [Binning; 2],
    /// For each image, the index of its view in the scan.
    views: Vec<usize>,
    images: Vec<f32>,
    /// The stripe pattern that was subtracted from every image.
    stripes: Vec<f32>,
}

/// One projection, with the affine map from a point (u, v) of the untilted detector to its column and row. u is
/// measured from the rotation axis, and v along it.
pub struct Placed<'a> {
    image: &'a [f32],
    bins: [usize; 2],
    /// For the column and for the row: the change with u, the change with v, and the value at u = v = 0.
    map: [[f64; 3]; 2],
}

impl<'a> Stack<'a> {
    pub fn new<T: Real>(geometry: &Geometry, orbit: &'a Orbit, b: &[T]) -> Result<Self> {
        let binning = [0, 1].map(|axis| Binning::to_at_most(MAX_BINNED_SIZE[axis], geometry.bins()[axis]));
        let bins = binning.map(|binning| binning.count);
        let each = bins[0] * bins[1];
        let all = Coverage::new(&orbit.angles, 360.0)?;
        let mut views = memory::with_capacity("the views", orbit.angles.len())?;
        views.extend(all.stations.iter().flat_map(|station| all.views(station)));

        let ceiling = faults::ceiling(b);
        let mut images = memory::zeros::<f32>("the sinogram", each * views.len())?;
        parallel::for_each(images.chunks_mut(each).zip(&views), 2.0 * b.len() as f64, |(image, &view)| {
            bin(&b[view * geometry.bins_per_view()..], binning, ceiling, image);
            Ok(())
        })?;
        let is_usable = faults::usable_views(&images, bins)?;
        let mut kept = 0;
        for i in (0..is_usable.len()).filter(|&i| is_usable[i]) {
            images.copy_within(i * each..(i + 1) * each, kept * each);
            views[kept] = views[i];
            kept += 1;
        }
        images.truncate(kept * each);
        views.truncate(kept);
        let mut stripes = faults::clean(&mut images, bins)?;

        let noise = noise_of(&images, bins[0])?.powi(2)
            * NOISE_VARIANCE_GAIN[0]
            * if bins[1] > 2 { NOISE_VARIANCE_GAIN[1] } else { 1.0 };
        parallel::for_each(
            images.chunks_mut(each).chain([&mut stripes[..]]),
            5.0 * (kept * each) as f64,
            |image| {
                image.chunks_mut(bins[0]).for_each(faults::fill_single_nans);
                [0, 0, 1].into_iter().for_each(|axis| blur(image, bins, axis));
                Ok(())
            },
        )?;
        let angles = memory::collect("angles", views.iter().map(|&view| orbit.angles[view]))?;
        Ok(Self {
            kind: geometry.kind(),
            orbit,
            bins,
            pitch: [0, 1].map(|axis| orbit.pitch[axis] * binning[axis].factor as f64),
            coverage: Coverage::new(&angles, 360.0)?,
            noise,
            variance: variance(images.iter()),
            row_variances: row_variances(&images, bins),
            binning,
            views,
            images,
            stripes,
        })
    }

    /// The mean projection over a full turn, as two parallel views 180° apart. It is the projection of a rotationally
    /// symmetric object, and so is symmetric about the axis however wide the cone. None for a shorter scan, or one with
    /// per-view shifts.
    pub fn averaged(&self) -> Result<Option<Self>> {
        let stations = &self.coverage.stations;
        if self.coverage.before_holes().count() > 0 || !self.orbit.shifts.is_empty() {
            return Ok(None);
        }
        let each = self.bins[0] * self.bins[1];
        let mut sums = memory::zeros::<f64>("the sinogram", each)?;
        let mut weights = memory::zeros::<f64>("the sinogram", each)?;
        for (i, station) in stations.iter().enumerate() {
            let weight = station.gap + stations[(i + stations.len() - 1) % stations.len()].gap;
            let image = &self.images[self.coverage.views(station)[0] * each..][..each];
            for (k, &value) in image.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
                sums[k] += weight * f64::from(value);
                weights[k] += weight;
            }
        }
        // The stripes go back in: they hold the mean's sharpest features too, and were taken off along tilted rows.
        let mean = |k: usize| (sums[k] / weights[k]) as f32 + self.stripes[k];
        let images = memory::collect("the sinogram", (0..2 * each).map(|i| mean(i % each)))?;
        let coverage = Coverage::new(&[0.0, 180.0], 360.0)?;
        Ok(Some(Self {
            kind: Kind::Parallel3d,
            coverage,
            views: vec![0; 2],
            row_variances: row_variances(&images, self.bins),
            images,
            stripes: Vec::new(),
            ..*self
        }))
    }

    /// The height v of a detector row's centre, without any per-view shift.
    pub fn height_of(&self, row: usize) -> f64 {
        self.orbit.offset[1] + (row as f64 - 0.5 * (self.bins[1] - 1) as f64) * self.pitch[1]
    }

    /// The projection at the `station`-th distinct angle, with the detector at `pose`.
    pub fn placed(&self, station: usize, pose: Pose) -> Placed<'_> {
        let image = self.coverage.views(&self.coverage.stations[station])[0];
        let shift = self.orbit.shifts.get(self.views[image]).unwrap_or(&[0.0; 2]);
        let middle = [pose.offset + shift[0], self.orbit.offset[1] + shift[1]];
        let (sin, cos) = sin_cos_degrees(pose.tilt);
        let form = |axis: usize, direction: [f64; 2]| {
            let [per_u, per_v] = direction.map(|part| part / self.pitch[axis]);
            let binning = self.binning[axis];
            let at_middle = 0.5 * (binning.count - 1) as f64 - binning.displacement() / binning.factor as f64;
            [per_u, per_v, at_middle - per_u * middle[0] - per_v * middle[1]]
        };
        let each = self.bins[0] * self.bins[1];
        Placed {
            image: &self.images[image * each..][..each],
            bins: self.bins,
            map: [form(0, [cos, sin]), form(1, [-sin, cos])],
        }
    }
}

impl Placed<'_> {
    /// The projection's value at (u, v); NaN outside the detector. It uses a quadratic spline, since linear
    /// interpolation would favour the offsets at which it averages the noise most.
    #[inline]
    pub fn at(&self, u: f64, v: f64) -> f32 {
        let [bins, rows] = self.bins;
        let [bin, row] = self.map.map(|[per_u, per_v, at_zero]| per_u * u + per_v * v + at_zero);
        let is_inside = |place: f64, count: usize| place >= 0.5 && place < count as f64 - 1.5;
        if !is_inside(bin, bins) {
            return f32::NAN;
        }
        let (first, weights) = spline(bin);
        let across = |row: usize| {
            let values = &self.image[row * bins + first..][..3];
            weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2]
        };
        if rows <= 4 {
            return if row.abs() <= rows as f64 {
                across(((row + 0.5) as usize).min(rows - 1))
            } else {
                f32::NAN
            };
        }
        if !is_inside(row, rows) {
            return f32::NAN;
        }
        let (first, weights) = spline(row);
        weights[0] * across(first) + weights[1] * across(first + 1) + weights[2] * across(first + 2)
    }
}

/// The quadratic B-spline at `place`: the index of the first of its three samples, and their weights.
#[inline]
fn spline(place: f64) -> (usize, [f32; 3]) {
    let nearest = (place + 0.5) as i32;
    let t = (place - f64::from(nearest)) as f32;
    (nearest as usize - 1, [0.5 * (0.5 - t) * (0.5 - t), 0.75 - t * t, 0.5 * (0.5 + t) * (0.5 + t)])
}

fn variance<'v>(values: impl Iterator<Item = &'v f32> + Clone) -> f64 {
    let values = values.map(|&value| f64::from(value)).filter(|value| !value.is_nan());
    let count = values.clone().count().max(1) as f64;
    let mean = values.clone().sum::<f64>() / count;
    values.map(|value| (value - mean).powi(2)).sum::<f64>() / count
}

fn row_variances(images: &[f32], [bins, rows]: [usize; 2]) -> Vec<f64> {
    let over_views =
        |row: usize| images.chunks(bins).skip(row).step_by(rows).map(|row| variance(row.iter())).sum();
    (0..rows).map(over_views).collect()
}

/// The standard deviation of the noise, estimated from at most 199 detector rows.
fn noise_of(images: &[f32], bins: usize) -> Result<f64> {
    let rows = images.chunks(bins);
    let stride = rows.len().div_ceil(199);
    let mut values = memory::with_capacity("the sinogram", 199 * bins)?;
    values.extend(
        rows.step_by(stride).flatten().map(|&value| f64::from(value)).filter(|value| !value.is_nan()),
    );
    Ok(statistics::noise(&mut values))
}
