//! A small copy of a scan, on which reconstructions are cheap.

use crate::prepare::binning::{Binning, bin, blur};
use backray_core::geometry::{Geometry, Grid, Orbit, sin_cos_degrees};
use backray_core::operator::{Direction, Operator, Products};
use backray_core::runtime::{memory, parallel};
use backray_core::with_fields;
use backray_core::{Real, Result};
use backray_projector::projector::{Model, Projector};
use backray_solver::{Margin, Method, Options, margin, solve};

/// A subset of the projections, binned and blurred so that voxels as large as the binned pixels can reproduce them.
pub struct Coarse<'a> {
    geometry: &'a Geometry,
    binning: [Binning; 2],
    views: Vec<usize>,
    images: Vec<f32>,
}

/// The binned scan for one estimate of the orbit, with the tilt rotated out of the data, since an untilted detector
/// projects faster.
pub struct Upright {
    pub geometry: Geometry,
    pub b: Vec<f32>,
    pub pitch: [f64; 2],
}

impl<'a> Coarse<'a> {
    /// Takes every `stride`-th projection, binned by `factor`.
    pub fn new<T: Real>(geometry: &'a Geometry, b: &[T], factor: usize, stride: usize) -> Result<Self> {
        // Bin the rows less if fewer than 8 would be left, or the gradient along the rotation axis would be lost.
        let [bins, rows] = geometry.bins();
        let binning = [Binning::by(factor, bins), Binning::by(factor.min(rows / 8), rows)];
        let bins = binning.map(|binning| binning.count);
        let views = memory::collect("the views", (0..geometry.views().len()).step_by(stride))?;
        let mut images = memory::zeros("the binned data", views.len() * bins[0] * bins[1])?;
        parallel::for_each(
            images.chunks_mut(bins[0] * bins[1]).zip(&views),
            b.len() as f64,
            |(image, &view)| {
                bin(&b[view * geometry.bins_per_view()..], binning, f64::INFINITY, image);
                (0..2).for_each(|axis| blur(image, bins, axis));
                Ok(())
            },
        )?;
        // Scale the largest value to 1, so that single precision suffices for data of any magnitude.
        let largest = images.iter().fold(f32::MIN_POSITIVE, |largest, value| largest.max(value.abs()));
        images.iter_mut().for_each(|value| *value /= largest);
        Ok(Self { geometry, binning, views, images })
    }

    pub fn upright(&self, orbit: &Orbit) -> Result<Upright> {
        let kind = self.geometry.kind();
        let bins = self.binning.map(|binning| binning.count);
        let pitch = [0, 1].map(|axis| orbit.pitch[axis] * self.binning[axis].factor as f64);
        let offset = [0, 1].map(|axis| self.binning[axis].displacement() * orbit.pitch[axis]);
        let mut coarse = orbit.clone();
        coarse.angles = memory::collect("angles", self.views.iter().map(|&view| orbit.angles[view]))?;
        coarse.shifts = memory::collect("shifts", self.views.iter().map(|&view| orbit.offset_of(view)))?;
        coarse.pitch = pitch;
        coarse.offset = offset;
        coarse.tilt = 0.0;
        let mut b = memory::converted("the binned data", &self.images)?;
        if orbit.tilt != 0.0 {
            let each = bins[0] * bins[1];
            b.chunks_mut(each)
                .zip(self.images.chunks(each))
                .for_each(|(to, from)| untilt(from, bins, pitch, orbit.tilt, to));
        }

        // The grid grows from one voxel until it holds the object.
        let shrink = if kind.is_parallel() { 1.0 } else { orbit.source_origin / orbit.source_detector };
        let depth = if kind.dimensions() == 3 { shrink * pitch[1] } else { 1.0 };
        let pixel = [shrink * pitch[0], shrink * pitch[0], depth];
        let seed = Grid::new([1; 3], pixel, [0.0, 0.0, shrink * orbit.offset[1]]);
        let geometry = Geometry::of_orbit(kind, seed, bins, coarse)?;
        Ok(Upright { geometry: margin::enlarge(&geometry, &b, Margin::Auto)?.geometry, b, pitch })
    }
}

/// Resamples the `image` of a detector tilted by `tilt` degrees to what an untilted detector would have recorded.
fn untilt(image: &[f32], [bins, rows]: [usize; 2], pitch: [f64; 2], tilt: f64, upright: &mut [f32]) {
    let (sin, cos) = sin_cos_degrees(tilt);
    let middle = [bins, rows].map(|count| 0.5 * (count - 1) as f64);
    for (i, value) in upright.iter_mut().enumerate() {
        let u = ((i % bins) as f64 - middle[0]) * pitch[0];
        let v = ((i / bins) as f64 - middle[1]) * pitch[1];
        let bin = (middle[0] + (u * cos + v * sin) / pitch[0]).clamp(0.0, 2.0 * middle[0]);
        let row = (middle[1] + (v * cos - u * sin) / pitch[1]).clamp(0.0, 2.0 * middle[1]);
        let between = |place: f64, count: usize, at: &dyn Fn(usize) -> f32| {
            let below = place as usize;
            at(below) + place.fract() as f32 * (at((below + 1).min(count - 1)) - at(below))
        };
        *value = between(row, rows, &|row| between(bin, bins, &|bin| image[row * bins + bin]));
    }
}

/// The reconstruction after `iterations` iterations of CGLS, starting from 0.
pub fn least_squares(a: &dyn Operator, b: &[f32], iterations: usize) -> Result<Vec<f32>> {
    let options =
        with_fields!(Options { skip_history: true, margin: Some(Margin::NONE), ..Options::default() });
    Ok(solve(Method::Cgls, a, b, &[iterations], None, &options)?.x)
}

impl Upright {
    pub fn projector(&self) -> Result<Projector> {
        Projector::new(self.geometry.clone(), Model::Joseph)
    }

    /// The relative residual ‖b − Ax‖/‖b‖ after `iterations` iterations of CGLS.
    pub fn residual(&self, iterations: usize) -> Result<f64> {
        let a = self.projector()?;
        let ax = a.times(Direction::Forward, &least_squares(&a, &self.b, iterations)?)?;
        let squares =
            |value: &dyn Fn(usize) -> f32| (0..ax.len()).map(|i| f64::from(value(i)).powi(2)).sum::<f64>();
        Ok((squares(&|i| self.b[i] - ax[i]) / squares(&|i| self.b[i]).max(f64::MIN_POSITIVE)).sqrt())
    }
}
