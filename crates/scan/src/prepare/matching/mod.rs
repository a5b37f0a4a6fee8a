//! Projection matching: finding each view's shift by comparing it with the reprojection of a reconstruction, from
//! coarse to fine.

mod coarse;
mod motions;

use backray_core::geometry::{Geometry, Orbit, sin_cos_degrees};
use backray_core::operator::Products;
use backray_core::runtime::memory;
use backray_core::{Real, Result};
use coarse::{Coarse, Upright, least_squares};
use motions::{MotionFreeProjector, Motions, Moves};

/// The fewest detector columns that the coarsest level is binned to.
const MIN_COLUMNS: usize = 16;
/// The largest cost of the finest level: its number of data values times its detector columns, which measures the work
/// of one forward projection.
const MAX_LEVEL_COST: f64 = 3e8;
/// A level has converged when the root mean square update of the shifts is below this, in its binned pixels.
const SHIFT_TOLERANCE: f64 = 0.02;
/// The largest update of a shift in one round, in binned pixels. The linearisation holds no further.
const MAX_SHIFT_UPDATE: f64 = 1.5;
/// The CGLS iterations of each round's reconstruction.
const CGLS_ITERATIONS: usize = 15;
/// The ratio of the shifts' true errors to those that the residual shows, as measured on simulated scans. It is above 1
/// because the reconstruction absorbs part of each error.
const ERROR_INFLATION: f64 = 2.5;

pub struct Matched {
    pub orbit: Orbit,
    /// The standard errors of each view's shift, across and along the rotation axis, in the geometry's unit.
    pub shift_errors: Vec<[f64; 2]>,
    /// The standard error of the tilt, in degrees; infinite if the tilt was fixed.
    pub tilt_error: f64,
}

/// ‖b − Ax‖/‖b‖ of a small, quick reconstruction, for each orbit.
pub fn residuals<T: Real>(geometry: &Geometry, b: &[T], orbits: [&Orbit; 2]) -> Result<[f64; 2]> {
    let [bins, views] = if geometry.kind().dimensions() == 3 { [64, 64] } else { [256, 256] };
    let factor = geometry.bins()[0].max(geometry.bins()[1]).div_ceil(bins).min(geometry.bins()[0] / 8);
    let coarse = Coarse::new(geometry, b, factor, geometry.views().len().div_ceil(views))?;
    Ok([coarse.upright(orbits[0])?.residual(10)?, coarse.upright(orbits[1])?.residual(10)?])
}

/// Finds each view's shift, and the tilt if that is free, starting from `orbit`.
pub fn align<T: Real>(geometry: &Geometry, b: &[T], mut orbit: Orbit, is_tilt_free: bool) -> Result<Matched> {
    let [bins, rows] = geometry.bins();
    memory::grow("shifts", &mut orbit.shifts, orbit.angles.len())?;
    let cost = |factor: usize| {
        (geometry.views().len() * (bins / factor).pow(2)) as f64 * (rows / factor).max(1) as f64
    };
    let coarsest = 1 << (bins / MIN_COLUMNS).max(1).ilog2();
    let factors = std::iter::successors(Some(coarsest), |&factor| (factor > 1).then_some(factor / 2));

    let mut matched = Matched { orbit, shift_errors: Vec::new(), tilt_error: f64::INFINITY };
    for factor in factors.take_while(|&factor| factor == coarsest || cost(factor) <= MAX_LEVEL_COST) {
        let rounds = if cost(factor) > 0.1 * MAX_LEVEL_COST { 3 } else { 10 };
        let coarse = Coarse::new(geometry, b, factor, 1)?;
        // A tilt shows only once the shifts are nearly right.
        let is_tilt_free = is_tilt_free && factor < coarsest;
        for _ in 0..rounds {
            if matched.improve(&coarse.upright(&matched.orbit)?, is_tilt_free)? < SHIFT_TOLERANCE {
                break;
            }
        }
    }
    matched.move_the_mean_into_the_offset();
    Ok(matched)
}

impl Matched {
    /// Takes one Gauss–Newton step for the shifts and the tilt. Returns the root mean square of the update, in binned
    /// pixels.
    fn improve(&mut self, scan: &Upright, is_tilt_free: bool) -> Result<f64> {
        let a = scan.projector()?;
        let bins = scan.geometry.bins();
        let motions = Motions::new(&scan.b, bins, scan.pitch[1] / scan.pitch[0], is_tilt_free)?;
        let mut residual = memory::converted::<f32, f32>("the binned data", &scan.b)?;
        motions.remove(&mut residual)?;
        let x = least_squares(&MotionFreeProjector { a: &a, motions: &motions }, &residual, CGLS_ITERATIONS)?;
        a.forward(&x, &mut residual)?;
        residual.iter_mut().zip(&scan.b).for_each(|(r, b)| *r = b - *r);
        let Moves { mut shifts, tilt } = motions.remove(&mut residual)?;

        shifts
            .iter_mut()
            .flatten()
            .for_each(|shift| *shift = shift.clamp(-MAX_SHIFT_UPDATE, MAX_SHIFT_UPDATE));
        remove_translation(&mut shifts, &self.orbit.angles);
        for (total, shift) in self.orbit.shifts.iter_mut().zip(&shifts) {
            (0..2).for_each(|axis| total[axis] += shift[axis] * scan.pitch[axis]);
        }
        let radius = 0.5 * bins[0].max(bins[1]) as f64;
        let tilt = tilt.clamp(-MAX_SHIFT_UPDATE / radius, MAX_SHIFT_UPDATE / radius);
        self.orbit.tilt += tilt.to_degrees();

        // The blur correlates the noise over about four pixels each way. The last update is added to the error.
        let area = if bins[1] > 2 { 16.0 } else { 4.0 };
        let errors = motions.standard_errors(&residual, ERROR_INFLATION * ERROR_INFLATION * area)?;
        let error = |(error, shift): (&[f64; 2], &[f64; 2])| {
            [0, 1].map(|axis| error[axis].hypot(shift[axis]) * scan.pitch[axis])
        };
        self.shift_errors = memory::collect("shifts", errors.shifts.iter().zip(&shifts).map(error))?;
        if is_tilt_free {
            self.tilt_error = errors.tilt.hypot(tilt).to_degrees();
        }
        let squares: f64 = shifts.iter().flatten().map(|shift| shift * shift).sum();
        Ok((squares / shifts.len() as f64).sqrt().hypot(0.5 * radius * tilt))
    }

    fn move_the_mean_into_the_offset(&mut self) {
        let Orbit { shifts, offset, .. } = &mut self.orbit;
        let mean = shifts.iter().map(|shift| shift[0]).sum::<f64>() / shifts.len() as f64;
        shifts.iter_mut().for_each(|shift| shift[0] -= mean);
        offset[0] += mean;
    }
}

/// Removes from the shifts the part that is equivalent to translating the whole object. No data can determine that
/// part, so the object stays where it is.
fn remove_translation(shifts: &mut [[f64; 2]], angles: &[f64]) {
    let sum = |term: &dyn Fn(f64, f64, [f64; 2]) -> f64| -> f64 {
        angles
            .iter()
            .zip(&*shifts)
            .map(|(&angle, &shift)| {
                let (sin, cos) = sin_cos_degrees(angle);
                term(cos, sin, shift)
            })
            .sum()
    };
    let ridge = 1e-9 * angles.len() as f64;
    let cc = sum(&|cos, _, _| cos * cos) + ridge;
    let ss = sum(&|_, sin, _| sin * sin) + ridge;
    let cs = sum(&|cos, sin, _| cos * sin);
    let along_x = sum(&|cos, _, shift| cos * shift[0]);
    let along_y = sum(&|_, sin, shift| sin * shift[0]);
    let x = (ss * along_x - cs * along_y) / (cc * ss - cs * cs);
    let y = (cc * along_y - cs * along_x) / (cc * ss - cs * cs);
    let z = sum(&|_, _, shift| shift[1]) / angles.len() as f64;
    for (shift, &angle) in shifts.iter_mut().zip(angles) {
        let (sin, cos) = sin_cos_degrees(angle);
        *shift = [shift[0] - x * cos - y * sin, shift[1] - z];
    }
}
