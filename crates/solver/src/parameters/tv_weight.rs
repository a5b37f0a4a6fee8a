//! The weight λ of a total-variation penalty, and its choice by cross-validation: hold out a tenth of the data,
//! and take the weight with which the rest predicts them best.

use super::views::Views;
use crate::driver::Problem;
use backray_core::require;
use backray_core::runtime::{memory, random};
use backray_core::{Real, Result};
use rand::seq::SliceRandom;

/// One in this many views, or rays, is held out.
const HOLD_OUT_ONE_IN: usize = 10;
/// The search starts at this fraction of max|AᵀMb|. It multiplies or divides by `SEARCH_FACTOR`, at most
/// `MAX_SEARCH_STEPS` times.
const FIRST_SHARE: f64 = 1e-3;
const SEARCH_FACTOR: f64 = 2.5;
const MAX_SEARCH_STEPS: i32 = 7;
/// The weight found is multiplied by this. Errors of the forward model can partly be predicted, so the weight that
/// predicts best is a little below the one that gives the best image.
const WEIGHT_CORRECTION: f64 = 1.2;

/// The regularisation parameter λ = `share`·max|AᵀMb|. This scaling makes the image independent of the units of length,
/// data or weights. `root_m` is the diagonal of M^½, or empty for the identity.
pub fn penalty<T: Real>(problem: &Problem<'_, T>, share: f64, root_m: &[T]) -> Result<f64> {
    let mut weighted_b = problem.data()?;
    weighted_b.copy_from_slice(problem.b);
    weighted_b.iter_mut().zip(root_m).for_each(|(b, &root)| *b *= root * root);
    let mut gradient = problem.image()?;
    problem.transposed(&weighted_b, &mut gradient)?;
    Ok(share * gradient.iter().fold(0.0, |largest, value| value.wide().abs().max(largest)))
}

/// The problem's ray weights, with 0 for the rays that are held out. Whole views are held out if there are enough,
/// since the errors of a ray's neighbours are too much like its own.
pub fn held_out<T: Real>(problem: &Problem<'_, T>, views: Option<&Views>) -> Result<Vec<f64>> {
    let m = problem.b.len();
    let held = match views.filter(|views| views.live.len() >= HOLD_OUT_ONE_IN) {
        Some(views) => views.rows_of((HOLD_OUT_ONE_IN / 2..views.live.len()).step_by(HOLD_OUT_ONE_IN))?,
        None => {
            let mut live = memory::collect("weight", 0..m)?;
            live.retain(|&i| problem.rays.is_live(i));
            require!(live.len() >= HOLD_OUT_ONE_IN, "weight", "'auto' needs at least {HOLD_OUT_ONE_IN} rays");
            live.shuffle(&mut random::generator(problem.seed));
            live.truncate(live.len() / HOLD_OUT_ONE_IN);
            live
        }
    };
    let mut w = problem
        .rays
        .w()
        .map_or_else(|| memory::filled("weight", m, 1.0), |w| memory::converted("weight", w))?;
    held.into_iter().for_each(|i| w[i] = 0.0);
    Ok(w)
}

/// The relative weight λ/max|AᵀMb| that minimises `misfit`, the prediction error on the held-out rays, times
/// `WEIGHT_CORRECTION`.
pub fn search(mut misfit: impl FnMut(f64) -> Result<f64>) -> Result<f64> {
    let share = |steps: f64| FIRST_SHARE * SEARCH_FACTOR.powf(steps);
    let mut at = 0;
    let mut here = misfit(share(0.0))?;
    let mut ahead = misfit(share(-1.0))?;
    let mut behind = misfit(share(1.0))?;
    let way = if behind < ahead { 1 } else { -1 };
    if way == 1 {
        std::mem::swap(&mut ahead, &mut behind);
    }
    while ahead < here && i32::abs(at) < MAX_SEARCH_STEPS {
        at += way;
        behind = here;
        here = ahead;
        ahead = misfit(share(f64::from(at + way)))?;
    }

    // The minimum of the parabola through the last three trials.
    let curvature = behind - 2.0 * here + ahead;
    let further = if curvature > 0.0 { (0.5 * (behind - ahead) / curvature).clamp(-1.0, 1.0) } else { 0.0 };
    Ok(WEIGHT_CORRECTION * share(f64::from(at) + f64::from(way) * further))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_finds_the_least_of_a_parabola_on_either_side() {
        for best in [2e-5, 9e-4, 0.04] {
            let found = search(|share| Ok(3.0 + f64::ln(share / best).powi(2))).unwrap();
            assert!((found / (WEIGHT_CORRECTION * best) - 1.0).abs() < 1e-9, "{best}: {found}");
        }
    }

    #[test]
    fn the_search_ends_where_there_is_no_least() {
        for misfit in [|share: f64| share, |share: f64| -share, |_| 0.0, |_| f64::NAN] {
            assert!((5e-7..2.0).contains(&search(|share| Ok(misfit(share))).unwrap()));
        }
    }
}
