//! Finding where the rotation axis falls on the detector: at the pose for which opposite rays agree best.

mod faults;
mod fit;
mod opposite;
mod refine;
mod search;
mod stack;

use backray_core::geometry::{Geometry, Orbit};
use backray_core::require;
use backray_core::{Error, Real, Result, Warning, check};
pub(super) use fit::Fit;
pub(super) use stack::Stack;

/// The result of [`estimate_offset`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct OffsetEstimate {
    /// The offset across the detector, in the geometry's unit.
    pub offset: f64,
    /// The standard error of the offset; infinite if the offset is only the best of poor guesses.
    pub uncertainty: f64,
    /// How much opposite rays differ at that offset: 0 if they agree, and about 1 if they have nothing in common.
    pub mismatch: f64,
    /// Why the data does not settle the offset, if it does not.
    pub warnings: Vec<Warning>,
}

/// The offset that fits best, as [`estimate_offset`] finds it. Prefer that function, which also says whether the data
/// settles the offset.
pub fn find_offset<T: Real>(geometry: &Geometry, b: &[T]) -> Result<f64> {
    Ok(estimate_offset(geometry, b)?.offset)
}

/// Finds the centre of rotation, as the detector's offset, wherever it falls on the detector. The geometry's own offset
/// is ignored, but its tilt and shifts are heeded. Saturated and stuck bins, spikes and blank views are left out.
#[inline(never)]
pub fn estimate_offset<T: Real>(geometry: &Geometry, b: &[T]) -> Result<OffsetEstimate> {
    let stack = Stack::new(geometry, checked_orbit(geometry, b)?, b)?;
    let fit = Fit::search(&stack, 1.0)?.ok_or_else(|| too_narrow(&stack, ""))?;
    let warning = fit.doubt.map(|doubt| {
        Warning::new("backray:offset:unsure", format!("b: does not settle the offset: {doubt}"))
    });
    Ok(OffsetEstimate {
        offset: fit.pose.offset,
        uncertainty: fit.uncertainty.offset,
        mismatch: fit.mismatch,
        warnings: warning.into_iter().collect(),
    })
}

pub(super) fn checked_orbit<'g, T: Real>(geometry: &'g Geometry, b: &[T]) -> Result<&'g Orbit> {
    check::finite_vector("b", b, geometry.shape().0)?;
    let orbit = geometry.orbit().filter(|orbit| orbit.z_shift == 0.0);
    let orbit =
        orbit.ok_or_else(|| Error::invalid("g", "must be a circular scan that is given by its angles"))?;
    require!(geometry.bins()[0] >= 8 && orbit.angles.len() >= 2, "g", "needs at least 8 bins and 2 views");
    require!(b.iter().any(|&value| value != b[0]), "b", "is constant, so it shows no axis");
    Ok(orbit)
}

pub(super) fn too_narrow(stack: &Stack<'_>, advice: &str) -> Error {
    let span = stack.coverage.span();
    Error::invalid(
        "g",
        format!(
            "cannot find the centre of rotation: it needs views 180 degrees apart, but these span {span:.1}{advice}"
        ),
    )
}

backray_core::compile_here!(T => estimate_offset::<T>);

#[cfg(test)]
mod tests {
    use super::*;
    use backray_core::geometry::Kind;
    use backray_testing::{Setup, add_noise, arc};

    fn assert_found(setup: &Setup, spoil: impl Fn(&mut [f64])) {
        let mut b = setup.data();
        spoil(&mut b);
        let found = estimate_offset(&Setup { offset: 0.0, ..setup.clone() }.geometry(), &b).unwrap();
        assert!(
            (found.offset - setup.offset).abs() < 0.2 && found.warnings.is_empty(),
            "{found:?} {setup:?}"
        );
    }

    #[test]
    fn an_axis_near_the_edge_is_found_with_the_sample_filling_the_view() {
        for (kind, offset) in [(Kind::Parallel, 8.4), (Kind::Fan, -7.7), (Kind::FanCurved, 6.2)] {
            assert_found(&Setup { bins: 28, offset, ..Setup::new(kind, arc(0.0, 6.0, 60)) }, |_| {});
        }
    }

    #[test]
    fn saturated_and_stuck_bins_spikes_and_blank_views_are_left_out() {
        for angles in [arc(0.0, 6.0, 60), arc(20.0, -2.0, 90)] {
            assert_found(&Setup { offset: 2.3, ..Setup::new(Kind::Parallel, angles) }, |b| {
                add_noise(b, 0.1);
                b.chunks_mut(Setup::BINS).for_each(|view| {
                    view[..3].fill(500.0);
                    view[20..24].fill(0.0);
                });
                b[3 * Setup::BINS + 30] = 90.0;
                b[..Setup::BINS].fill(0.0);
            });
        }
    }

    #[test]
    fn the_given_shifts_are_heeded() {
        let shifts = (0..60).map(|view| 3.0 * f64::from(view * view).sin()).collect();
        assert_found(&Setup { offset: -1.6, shifts, ..Setup::new(Kind::Fan, arc(0.0, 6.0, 60)) }, |_| {});
    }

    #[test]
    fn data_that_does_not_settle_it_draws_a_warning() {
        let setup = Setup { bins: 20, offset: 12.0, ..Setup::new(Kind::Parallel, arc(0.0, 6.0, 60)) };
        let mut noise = vec![0.0; 20 * 60];
        add_noise(&mut noise, 1.0);
        for b in [setup.data(), noise] {
            let found = estimate_offset(&setup.geometry(), &b).unwrap();
            assert!(found.uncertainty.is_infinite() && found.warnings[0].id == "backray:offset:unsure");
            assert_eq!(find_offset(&setup.geometry(), &b).unwrap(), found.offset);
        }
    }

    #[test]
    fn find_offset_gives_its_best_value_for_a_truncated_half_turn_with_noise() {
        let setup =
            Setup { bins: 44, pitch: 0.5, offset: 1.3, ..Setup::new(Kind::Parallel, arc(0.0, 2.0, 90)) };
        let mut b = setup.data();
        let peak = b.iter().copied().fold(0.0, f64::max);
        add_noise(&mut b, 0.05 * peak);
        let geometry = Setup { offset: 0.0, ..setup.clone() }.geometry();
        assert!((find_offset(&geometry, &b).unwrap() - setup.offset).abs() < setup.pitch);
    }
}
