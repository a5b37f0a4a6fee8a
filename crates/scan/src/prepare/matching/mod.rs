//! Finding each view's shift by matching it with the reprojection of a reconstruction, from coarse to fine.

mod coarse;
mod motions;

use backray_core::geometry::{Geometry, Orbit, sin_cos_degrees};
use backray_core::operator::Products;
use backray_core::runtime::memory;
use backray_core::{Real, Result};
use coarse::{Coarse, Upright, least_squares};
use motions::{Motions, Moves, Unmoved};

/// The first level has at least so many bins.
const COARSEST: usize = 16;
/// The last level's data has at most so many values times bins, which is the cost of a product.
const FINEST: f64 = 3e8;
/// A level is done when the views move by less than this many of its bins.
const SETTLED: f64 = 0.02;
/// The longest move of one round, in bins: the gradient holds no further.
const LONGEST: f64 = 1.5;
const ITERATIONS: usize = 15;
/// The reconstruction absorbs part of each error. On simulated scans they are this many times what the residual shows.
const ABSORBED: f64 = 2.5;

pub struct Matched {
    pub orbit: Orbit,
    /// The standard error of each view's shift.
    pub shift_errors: Vec<[f64; 2]>,
    /// That of the tilt, in degrees; infinite if it was fixed.
    pub tilt_error: f64,
}

/// ‖b − Ax‖/‖b‖ of a small, quick reconstruction, for each orbit.
pub fn residuals<T: Real>(geometry: &Geometry, b: &[T], orbits: [&Orbit; 2]) -> Result<[f64; 2]> {
    let [bins, views] = if geometry.kind().dimensions() == 3 { [64, 64] } else { [256, 256] };
    let factor = geometry.bins()[0].max(geometry.bins()[1]).div_ceil(bins).min(geometry.bins()[0] / 8);
    let coarse = Coarse::new(geometry, b, factor, geometry.views().len().div_ceil(views))?;
    Ok([coarse.upright(orbits[0])?.residual(10)?, coarse.upright(orbits[1])?.residual(10)?])
}

pub fn align<T: Real>(geometry: &Geometry, b: &[T], mut orbit: Orbit, is_tilt_free: bool) -> Result<Matched> {
    let [bins, rows] = geometry.bins();
    memory::grow("shifts", &mut orbit.shifts, orbit.angles.len())?;
    let cost = |factor: usize| {
        (geometry.views().len() * (bins / factor).pow(2)) as f64 * (rows / factor).max(1) as f64
    };
    let coarsest = 1 << (bins / COARSEST).max(1).ilog2();
    let factors = std::iter::successors(Some(coarsest), |&factor| (factor > 1).then_some(factor / 2));

    let mut matched = Matched { orbit, shift_errors: Vec::new(), tilt_error: f64::INFINITY };
    for factor in factors.take_while(|&factor| factor == coarsest || cost(factor) <= FINEST) {
        let rounds = if cost(factor) > 0.1 * FINEST { 3 } else { 10 };
        let coarse = Coarse::new(geometry, b, factor, 1)?;
        // A tilt shows only once the shifts are nearly right.
        let is_tilt_free = is_tilt_free && factor < coarsest;
        for _ in 0..rounds {
            if matched.improve(&coarse.upright(&matched.orbit)?, is_tilt_free)? < SETTLED {
                break;
            }
        }
    }
    matched.move_the_mean_into_the_offset();
    Ok(matched)
}

impl Matched {
    /// One step of Gauss and Newton. Returns the root mean square of the moves, in bins.
    fn improve(&mut self, scan: &Upright, is_tilt_free: bool) -> Result<f64> {
        let a = scan.projector()?;
        let bins = scan.geometry.bins();
        let motions = Motions::new(&scan.b, bins, scan.pitch[1] / scan.pitch[0], is_tilt_free)?;
        let mut residual = memory::converted::<f32, f32>("the binned data", &scan.b)?;
        motions.remove(&mut residual)?;
        let x = least_squares(&Unmoved { a: &a, motions: &motions }, &residual, ITERATIONS)?;
        a.forward(&x, &mut residual)?;
        residual.iter_mut().zip(&scan.b).for_each(|(r, b)| *r = b - *r);
        let Moves { mut shifts, tilt } = motions.remove(&mut residual)?;

        shifts.iter_mut().flatten().for_each(|shift| *shift = shift.clamp(-LONGEST, LONGEST));
        remove_translation(&mut shifts, &self.orbit.angles);
        for (total, shift) in self.orbit.shifts.iter_mut().zip(&shifts) {
            (0..2).for_each(|axis| total[axis] += shift[axis] * scan.pitch[axis]);
        }
        let radius = 0.5 * bins[0].max(bins[1]) as f64;
        let tilt = tilt.clamp(-LONGEST / radius, LONGEST / radius);
        self.orbit.tilt += tilt.to_degrees();

        // The blur makes the noise alike over about four bins each way. The last move adds to the error.
        let area = if bins[1] > 2 { 16.0 } else { 4.0 };
        let errors = motions.standard_errors(&residual, ABSORBED * ABSORBED * area)?;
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

/// No data can tell where the object is. So it stays where it is: the shifts lose what would only move it.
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
