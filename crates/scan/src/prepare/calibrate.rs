//! Correcting a scan's geometry from its own data.

use super::axis::{Fit, Stack, checked_orbit, too_narrow};
use super::matching::{self, Matched};
use backray_core::geometry::{Geometry, Orbit};
use backray_core::runtime::memory;
use backray_core::{Real, Result, Warning, statistics};

/// The least ratio of the mismatches of the two senses of rotation at which one counts as better.
const MIN_MISFIT_RATIO: f64 = 1.1;
/// The mismatch of opposite rays above which they tell nothing about the sense of rotation.
const MAX_MISMATCH_FOR_SENSE: f64 = 0.5;
/// The fewest detector rows from which a tilt is estimated.
const MIN_ROWS_FOR_TILT: usize = 8;
/// The largest standard error, in detector pixels, of a tilt that counts as determined: see `Findings::tilt_in_pixels`.
/// A view's shift is allowed twice as much.
const MAX_ERROR_PIXELS: f64 = 0.5;
/// An uncertain estimate still replaces the given value if the two are more than this many standard errors apart.
const SIGNIFICANCE_SIGMAS: f64 = 3.0;

/// The options of [`calibrate`]. Start from `CalibrateOptions::default()` and set fields.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct CalibrateOptions {
    /// Also finds each view's shift. That works for any range of angles.
    pub shifts: bool,
}

/// The result of [`calibrate`]. Each uncertainty is a standard error, and infinite where the given value was kept
/// for want of a better one.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Calibration {
    /// The corrected geometry.
    pub geometry: Geometry,
    /// The standard error of the offset across the detector (the centre of rotation), in the geometry's unit.
    pub offset_uncertainty: f64,
    /// The standard error of the detector's tilt, in degrees.
    pub tilt_uncertainty: f64,
    /// The standard errors of each view's shift, across and along the rotation axis, in the geometry's unit. Empty
    /// unless shifts were asked for.
    pub shift_uncertainty: Vec<[f64; 2]>,
    /// Whether the sense of rotation was reversed, so that the angles have changed their sign.
    pub is_reversed: bool,
    /// The squared mismatch with the other sense of rotation, divided by that with the chosen one. A parallel beam
    /// cannot tell the two apart, and gives 1.
    pub sense_ratio: f64,
    /// ‖b − Ax‖/‖b‖ for a small, quick reconstruction with the given geometry, and with the corrected one.
    pub residual: [f64; 2],
    /// Warnings about the parameters that the data did not determine, or about a fit that got worse.
    pub warnings: Vec<Warning>,
}

/// Finds the centre of rotation (the offset across the detector), the detector's tilt and the sense of rotation by
/// comparing opposite rays; and on request each view's shift, by projection matching. It warns of any parameter that
/// the data does not determine.
#[inline(never)]
pub fn calibrate<T: Real>(geometry: &Geometry, b: &[T], options: &CalibrateOptions) -> Result<Calibration> {
    let given = checked_orbit(geometry, b)?;
    let mut found = Findings::nothing(geometry, given);
    let stack = Stack::new(geometry, given, b)?;
    let fit = Fit::search(&stack, 1.0)?;
    let has_opposites = fit.is_some();
    match fit {
        Some(fit) => found.compare_opposite_rays(&stack, fit)?,
        None if options.shifts => {}
        None => return Err(too_narrow(&stack, "; ask for 'shifts', which needs no such views")),
    }
    drop(stack);
    if options.shifts {
        found.match_views(b, has_opposites)?;
    }

    let residual = matching::residuals(geometry, b, [given, &found.orbit])?;
    let mut warnings = found.warnings();
    if residual[1] > 1.1 * residual[0] + 0.005 {
        let message = format!(
            "b: fits the corrected geometry worse: the residual rose from {:.3} to {:.3}",
            residual[0], residual[1]
        );
        warnings.push(Warning::new("backray:calibrate:worse", message));
    }
    Ok(Calibration {
        geometry: Geometry::of_orbit(geometry.kind(), *geometry.grid(), geometry.bins(), found.orbit)?,
        offset_uncertainty: found.offset_error,
        tilt_uncertainty: found.tilt_error,
        shift_uncertainty: found.shift_errors,
        is_reversed: found.is_reversed,
        sense_ratio: found.sense_ratio,
        residual,
        warnings,
    })
}

fn reversed(orbit: &Orbit) -> Orbit {
    let mut orbit = orbit.clone();
    orbit.angles.iter_mut().for_each(|angle| *angle = 0.0 - *angle);
    orbit
}

/// The orbit as corrected so far, with the standard errors of its parameters.
struct Findings<'a> {
    geometry: &'a Geometry,
    orbit: Orbit,
    given_tilt: f64,
    offset_error: f64,
    offset_doubt: Option<String>,
    tilt_error: f64,
    shift_errors: Vec<[f64; 2]>,
    is_reversed: bool,
    sense_ratio: f64,
}

impl<'a> Findings<'a> {
    fn nothing(geometry: &'a Geometry, given: &Orbit) -> Self {
        Self {
            geometry,
            orbit: given.clone(),
            given_tilt: given.tilt,
            offset_error: f64::INFINITY,
            offset_doubt: None,
            tilt_error: f64::INFINITY,
            shift_errors: Vec::new(),
            is_reversed: false,
            sense_ratio: 1.0,
        }
    }

    fn has_rows(&self) -> bool {
        self.geometry.bins()[1] >= MIN_ROWS_FOR_TILT
    }

    fn is_sense_undetermined(&self) -> bool {
        !self.geometry.kind().is_parallel() && self.sense_ratio < MIN_MISFIT_RATIO
    }

    /// Records the better sense of rotation, given the mismatch with the angles as they are (`present`) and with their
    /// signs changed (`other`). Returns true if `other` is clearly less, so that the angles must be reversed.
    fn choose_the_sense(&mut self, present: f64, other: f64) -> bool {
        let changes = MIN_MISFIT_RATIO * other < present;
        self.is_reversed ^= changes;
        self.sense_ratio = if changes { present / other } else { other / present.max(f64::MIN_POSITIVE) };
        changes
    }

    /// How far a tilt of `tilt` degrees moves the detector's edges, in pixels.
    fn tilt_in_pixels(&self, tilt: f64) -> f64 {
        let [bins, rows] = self.geometry.bins();
        let aspect = self.orbit.pitch[1] / self.orbit.pitch[0];
        0.5 * tilt.abs().to_radians() * (bins as f64 / aspect).max(rows as f64 * aspect)
    }

    /// Whether an estimated tilt is informative: its standard `error` is small, or it differs significantly from the
    /// given tilt.
    fn is_significant(&self, tilt: f64, error: f64) -> bool {
        self.tilt_in_pixels(error) <= MAX_ERROR_PIXELS
            || (tilt - self.given_tilt).abs() > SIGNIFICANCE_SIGMAS * error
    }

    /// Whether to adopt an estimated tilt. An untilted detector projects faster, so a change that hardly shows is not
    /// adopted.
    fn is_worth_taking(&self, tilt: f64, error: f64) -> bool {
        let change = tilt - self.given_tilt;
        self.is_significant(tilt, error) && change.abs() > error && self.tilt_in_pixels(change) > 0.1
    }

    fn compare_opposite_rays(&mut self, stack: &Stack<'_>, mut fit: Fit) -> Result<()> {
        if self.is_sense_undetermined()
            && let Some(other) = Fit::search(stack, -1.0)?
            && fit.mismatch.min(other.mismatch) < MAX_MISMATCH_FOR_SENSE
            && self.choose_the_sense(fit.mismatch, other.mismatch)
        {
            self.orbit = reversed(&self.orbit);
            fit = other;
        }
        if self.has_rows() {
            let tilted = fit.with_tilt(stack)?;
            if tilted.uncertainty.offset.is_finite()
                && self.is_significant(tilted.pose.tilt, tilted.uncertainty.tilt)
            {
                self.tilt_error = tilted.uncertainty.tilt;
                if self.is_worth_taking(tilted.pose.tilt, self.tilt_error)
                    || fit.uncertainty.offset.is_infinite()
                {
                    fit = tilted;
                }
            }
        }
        if fit.doubt.is_none()
            || (fit.pose.offset - self.orbit.offset[0]).abs() > SIGNIFICANCE_SIGMAS * fit.uncertainty.offset
        {
            self.orbit.offset[0] = fit.pose.offset;
            self.orbit.tilt = fit.pose.tilt;
            self.offset_error = fit.uncertainty.offset;
        }
        self.offset_doubt = fit.doubt;
        Ok(())
    }

    fn match_views<T: Real>(&mut self, b: &[T], has_opposites: bool) -> Result<()> {
        let align = |orbit: Orbit, is_tilt_free| matching::align(self.geometry, b, orbit, is_tilt_free);
        let mut matched = align(self.orbit.clone(), self.has_rows())?;
        // Shifts spoil the comparison of opposite rays, so check its sense of rotation again unless that was far
        // clearer than usual. A range of angles too narrow to have opposite rays fits either sense.
        if has_opposites && !self.geometry.kind().is_parallel() && self.sense_ratio < 2.0 * MIN_MISFIT_RATIO {
            let other = align(reversed(&self.orbit), self.has_rows())?;
            let [present, reversed] = matching::residuals(self.geometry, b, [&matched.orbit, &other.orbit])?;
            if self.choose_the_sense(present * present, reversed * reversed) {
                matched = other;
            }
        }
        if self.has_rows() {
            let is_significant = self.is_significant(matched.orbit.tilt, matched.tilt_error);
            if is_significant {
                self.tilt_error = matched.tilt_error;
            }
            if !self.is_worth_taking(matched.orbit.tilt, matched.tilt_error) {
                let tilt = if is_significant { self.given_tilt } else { self.orbit.tilt };
                let is_same = self.tilt_in_pixels(tilt - matched.orbit.tilt) <= 0.1;
                matched.orbit.tilt = tilt;
                if !is_same {
                    matched = align(matched.orbit, false)?;
                }
            }
        }
        let Matched { orbit, shift_errors, .. } = matched;
        self.offset_error =
            statistics::median(&mut memory::collect("shifts", shift_errors.iter().map(|error| error[0]))?);
        self.offset_doubt = None;
        self.orbit = orbit;
        self.shift_errors = shift_errors;
        Ok(())
    }

    fn warnings(&self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let mut unsettled = |id, what: &str, error: f64, why: &str| {
            let fate = if error.is_finite() { "" } else { ", which stays as given" };
            warnings.push(Warning::new(id, format!("b: does not settle the {what}{fate}: {why}")));
        };
        if self.is_sense_undetermined() {
            unsettled(
                "backray:calibrate:sense",
                "sense of rotation",
                f64::INFINITY,
                "both fit about equally well",
            );
        }
        if let Some(doubt) = &self.offset_doubt {
            unsettled("backray:calibrate:offset", "offset", self.offset_error, doubt);
        }
        if self.has_rows()
            && self.offset_error.is_finite()
            && self.tilt_in_pixels(self.tilt_error) > MAX_ERROR_PIXELS
        {
            let why = match self.tilt_error {
                f64::INFINITY => "the views hardly show it".into(),
                error => format!("it is uncertain by {error:.2} degrees"),
            };
            unsettled("backray:calibrate:tilt", "tilt", self.tilt_error, &why);
        }
        let axes = if self.has_rows() { 2 } else { 1 };
        let is_unsure = |error: &&[f64; 2]| {
            (0..axes).any(|axis| error[axis] > 2.0 * MAX_ERROR_PIXELS * self.orbit.pitch[axis])
        };
        let unsure = self.shift_errors.iter().filter(is_unsure).count();
        if unsure > 0 {
            let message = format!("b: leaves the shifts of {unsure} views uncertain by more than a bin");
            warnings.push(Warning::new("backray:calibrate:shifts", message));
        }
        warnings
    }
}

backray_core::compile_here!(T => calibrate::<T>);

#[cfg(test)]
mod tests {
    use super::*;
    use backray_core::geometry::Kind;
    use backray_testing::{Setup, arc, ids};

    #[test]
    fn a_fan_gets_its_sense_and_its_offset() {
        let truth = Setup { offset: 2.6, ..Setup::new(Kind::Fan, arc(0.0, -9.0, 40)) };
        let given = Setup::new(Kind::Fan, arc(0.0, 9.0, 40)).geometry();
        let found = calibrate(&given, &truth.data(), &CalibrateOptions::default()).unwrap();
        let orbit = found.geometry.orbit().unwrap();
        assert!(found.is_reversed && orbit.angles == truth.angles && (orbit.offset[0] - 2.6).abs() < 0.1);
        assert!(found.residual[1] < 0.3 * found.residual[0] && found.warnings.is_empty(), "{found:?}");
    }

    #[test]
    fn a_round_object_leaves_the_sense_open() {
        let geometry = Setup::new(Kind::Fan, arc(0.0, 18.0, 20)).geometry();
        let ball = [[1.0, 0.6, 0.6, 1.0, 0.0, 0.0, 0.0, 0.0]];
        let b = backray_projector::problem::project_ellipsoids::<f32>(&geometry, &ball).unwrap();
        let found = calibrate(&geometry, &b, &CalibrateOptions::default()).unwrap();
        assert!(!found.is_reversed && ids(&found.warnings) == ["sense"], "{found:?}");
    }

    #[test]
    fn a_narrow_range_needs_shifts() {
        let setup = Setup::new(Kind::Parallel, arc(-60.0, 10.0, 13));
        let refusal = calibrate(&setup.geometry(), &setup.data(), &CalibrateOptions::default()).unwrap_err();
        assert!(refusal.to_string().contains("'shifts'"));
    }
}
