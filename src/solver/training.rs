//! Training a stopping rule's safety factor, or a relaxation parameter, on a problem with a known solution
//! (Hansen and Saxild-Hansen, 2012).
//!
//! The method is a function, so that it can be any solver with any options. `run(b, count, x0, relaxpar)` returns
//! the first `count` iterates from `x0`, end to end; without a `relaxpar` it uses its default.

use super::stopping::monotone_error;
use crate::error::require;
use crate::operator::space::{self, Space};
use crate::operator::{Direction, Operator, Products};
use crate::runtime::memory;
use crate::{Result, check};

type Run<'a> = dyn Fn(&[f64], usize, &[f64], Option<f64>) -> Result<Vec<f64>> + 'a;

const BATCH: usize = 10;

check::named_enum! {
    /// The rule whose factor is trained.
    TrainedRule, "type" {
        /// The discrepancy principle.
        Discrepancy = "DP",
        /// The monotone error rule.
        MonotoneError = "ME",
    }
}

/// The iterate with the least error.
struct Best {
    error: f64,
    iteration: usize,
    /// The two iterates before it, the earlier first; 0 stands in before the start.
    before: [Vec<f64>; 2],
}

fn iterates(run: &Run<'_>, b: &[f64], count: usize, x0: &[f64], relaxpar: Option<f64>) -> Result<Vec<f64>> {
    let iterates = run(b, count, x0, relaxpar)?;
    require!(
        !iterates.is_empty() && iterates.len().is_multiple_of(x0.len()),
        "method",
        "must return iterates of {} values",
        x0.len()
    );
    Ok(iterates)
}

/// Runs in batches until the least error is not at the newest iterate.
fn least_error(
    run: &Run<'_>,
    b: &[f64],
    x_exact: &[f64],
    kmax: usize,
    relaxpar: Option<f64>,
) -> Result<Best> {
    let zero = || memory::zeros::<f64>("an image", x_exact.len());
    let mut recent = [zero()?, zero()?];
    let (mut best, mut done) = (Best { error: f64::INFINITY, iteration: 0, before: [zero()?, zero()?] }, 0);
    while best.iteration == done && done < kmax {
        for x in iterates(run, b, BATCH.min(kmax - done), &recent[1], relaxpar)?.chunks(x_exact.len()) {
            done += 1;
            let error = Space::default().distance(x, x_exact)?;
            if error < best.error {
                (best.error, best.iteration) = (error, done);
                best.before.iter_mut().zip(&recent).for_each(|(to, from)| to.copy_from_slice(from));
            }
            recent.swap(0, 1);
            recent[1].copy_from_slice(x);
        }
    }
    require!(best.iteration > 0, "method", "gave no finite iterate");
    Ok(best)
}

/// The factor τ with which `rule` stops at the least error, as a mean over samples of noise. `noise` holds the
/// samples end to end; each is scaled to the norm `delta`.
pub fn train_dpme(
    a: &dyn Operator,
    (b_exact, x_exact): (&[f64], &[f64]),
    run: &Run<'_>,
    rule: TrainedRule,
    delta: f64,
    noise: &[f64],
    kmax: usize,
) -> Result<f64> {
    let (m, n) = a.shape();
    require!(m > 0 && n > 0, "A", "is empty");
    check::finite_vector("b_exact", b_exact, m)?;
    check::finite_vector("x_exact", x_exact, n)?;
    check::finite_vector("noise", noise, (noise.len() / m).max(1) * m)?;
    check::positive("delta", delta)?;
    check::at_least_one("kmax", kmax)?;
    let mut total = 0.0;
    for sample in noise.chunks(m) {
        let mut b: Vec<f64> = memory::converted("b", sample)?;
        require!(Space::default().normalize(&mut b)? > 0.0, "noise", "has a sample that is zero");
        space::blend(&mut b, delta, 1.0, b_exact);
        let [earlier, later] = least_error(run, &b, x_exact, kmax, None)?.before.map(|x| {
            let mut residual = a.times(Direction::Forward, &x)?;
            space::update(&mut residual, &b, |ax, b| b - ax);
            Ok::<_, crate::Error>(residual)
        });
        let (earlier, later) = (earlier?, later?);
        total += match rule {
            TrainedRule::Discrepancy => space::dot(&later, &later).sqrt(),
            TrainedRule::MonotoneError => {
                monotone_error(space::dot(&earlier, &earlier).sqrt(), space::dot(&earlier, &later))
            }
        };
    }
    Ok(total / (delta * (noise.len() / m) as f64))
}

/// The ω that comes within 2% of the least error soonest, by golden-section search. `rho` is the spectral radius
/// of a simultaneous method, and None for any other.
pub fn train_relaxpar(
    b: &[f64],
    x_exact: &[f64],
    run: &Run<'_>,
    rho: Option<f64>,
    kmax: usize,
) -> Result<f64> {
    require!(!x_exact.is_empty(), "x_exact", "is empty");
    check::finite("x_exact", x_exact)?;
    let widest = 2.0 / check::positive("rho", rho.unwrap_or(1.0))?;
    let best =
        least_error(run, b, x_exact, check::at_least_one("kmax", kmax)?, rho.is_none().then_some(0.25))?;
    let (bound, zero) = (1.02 * best.error, memory::zeros("an image", x_exact.len())?);
    // A trial's cost in iterations, or None if it fails to reach the bound.
    let trial = |omega: f64| {
        let iterates = iterates(run, b, best.iteration, &zero, Some(omega))?;
        let errors = iterates
            .chunks(zero.len())
            .map(|x| Space::default().distance(x, x_exact))
            .collect::<Result<Vec<_>>>()?;
        let cost = errors.windows(2).filter(|pair| pair[0] > bound && pair[1] < pair[0]).count();
        Ok::<_, crate::Error>((omega, (errors[cost] <= bound).then_some(cost)))
    };
    let section = (3.0 - 5f64.sqrt()) / 2.0;
    let (mut low, mut high) = (0.0, widest);
    let (mut left, mut right) = (trial(section * widest)?, trial((1.0 - section) * widest)?);
    while right.0 - left.0 > widest / 100.0 {
        let discards_low_end = match (left.1, right.1) {
            (Some(left), Some(right)) => left >= right,
            (None, None) => rho.is_some(),
            (left, _) => left.is_none(),
        };
        if discards_low_end {
            low = left.0;
            (left, right) = (right, trial(high - section * (high - low))?);
        } else {
            high = right.0;
            (left, right) = (trial(low + section * (high - low))?, left);
        }
    }
    Ok(0.5 * (left.0 + right.0))
}
