//! Training a stopping rule's safety factor, or a relaxation parameter, on a problem with a known solution
//! (Hansen and Saxild-Hansen, 2012).
//!
//! The method is a function, so that it can be any solver with any options. `run(b, count, x0, relaxpar)` returns
//! the first `count` iterates from `x0`, end to end; without a `relaxpar` it uses its default.

use crate::driver::Rays;
use crate::stopping::monotone_error;
use backray_core::operator::space::Space;
use backray_core::operator::{Direction, Operator, Products, vector};
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Result, check};

pub type Trainee<'a> = dyn Fn(&[f64], usize, &[f64], Option<f64>) -> Result<Vec<f64>> + 'a;

/// The number of iterations that are run at a time in the search for the least error.
const BATCH: usize = 10;

backray_core::named_enum! {
    /// The stopping rule whose safety factor τ is trained.
    TrainedRule, "type" {
        /// The discrepancy principle.
        Discrepancy = "DP",
        /// The monotone error rule.
        MonotoneError = "ME",
    }
}

/// The iterate xₖ with the least error.
pub struct Best {
    pub error: f64,
    pub k: usize,
    pub around: Around,
}

/// The iterates from xₖ₋₂ to xₖ₊₁. 0 stands in before the start, and the last is missing if the search ended at xₖ.
pub struct Around {
    pub two_before: Vec<f64>,
    pub before: Vec<f64>,
    pub best: Vec<f64>,
    pub after: Option<Vec<f64>>,
}

fn iterates(run: &Trainee<'_>, b: &[f64], count: usize, x0: &[f64], omega: Option<f64>) -> Result<Vec<f64>> {
    let iterates = run(b, count, x0, omega)?;
    require!(
        !iterates.is_empty() && iterates.len().is_multiple_of(x0.len()),
        "method",
        "must return iterates of {} values",
        x0.len()
    );
    Ok(iterates)
}

/// Runs in batches until the least error is not at the newest iterate.
pub fn least_error(
    run: &Trainee<'_>,
    b: &[f64],
    x_exact: &[f64],
    kmax: usize,
    omega: Option<f64>,
) -> Result<Best> {
    let n = x_exact.len();
    let zero = || memory::zeros::<f64>("an image", n);
    let mut earlier = zero()?;
    let mut latest = zero()?;
    let around = Around { two_before: zero()?, before: zero()?, best: zero()?, after: None };
    let mut best = Best { error: f64::INFINITY, k: 0, around };
    let mut k = 0;
    while best.k == k && k < kmax {
        for x in iterates(run, b, BATCH.min(kmax - k), &latest, omega)?.chunks(n) {
            k += 1;
            let error = Space::default().distance(x, x_exact)?;
            if error < best.error {
                best.error = error;
                best.k = k;
                best.around.two_before.copy_from_slice(&earlier);
                best.around.before.copy_from_slice(&latest);
                best.around.best.copy_from_slice(x);
                best.around.after = None;
            } else if k == best.k + 1 {
                best.around.after = Some(memory::converted("an image", x)?);
            }
            std::mem::swap(&mut earlier, &mut latest);
            latest.copy_from_slice(x);
        }
    }
    require!(best.k > 0, "method", "gave no finite iterate");
    Ok(best)
}

/// Trains the safety factor τ with which `rule` stops the method `run` at the least error, as a mean over samples of
/// noise. `noise` holds the samples end to end; each is scaled to the norm `delta`.
pub fn train_dpme(
    a: &dyn Operator,
    (b_exact, x_exact): (&[f64], &[f64]),
    run: &Trainee<'_>,
    rule: TrainedRule,
    delta: f64,
    noise: &[f64],
    kmax: usize,
) -> Result<f64> {
    RuleTraining { a, b_exact, x_exact, ray_weights: None, rule, delta, noise, kmax }.tau(run)
}

/// The arguments of [`train_dpme`], for a method that may have ray weights.
pub struct RuleTraining<'a> {
    pub a: &'a dyn Operator,
    pub b_exact: &'a [f64],
    pub x_exact: &'a [f64],
    /// The ray weights, which scale the residual that the stopping rule sees.
    pub ray_weights: Option<&'a [f64]>,
    pub rule: TrainedRule,
    pub delta: f64,
    pub noise: &'a [f64],
    pub kmax: usize,
}

/// The data with one sample of noise.
pub struct Sample<'s> {
    a: &'s dyn Operator,
    rays: &'s Rays<'s>,
    pub b: Vec<f64>,
}

impl Sample<'_> {
    /// The residual W^½(b − Ax) with the ray weights W, as a stopping rule sees it.
    pub fn residual(&self, x: &[f64]) -> Result<Vec<f64>> {
        let mut r = self.a.times(Direction::Forward, x)?;
        vector::update(&mut r, &self.b, |ax, b| b - ax);
        self.rays.weigh(&mut r);
        Ok(r)
    }
}

impl RuleTraining<'_> {
    pub fn tau(&self, run: &Trainee<'_>) -> Result<f64> {
        let space = Space::default();
        self.mean_over_samples(run, |sample, Around { two_before, before, .. }| match self.rule {
            TrainedRule::Discrepancy => space.norm(&sample.residual(&before)?),
            TrainedRule::MonotoneError => {
                monotone_error(space, &sample.residual(&two_before)?, &sample.residual(&before)?)
            }
        })
    }

    /// The mean of `value`/δ, for the iterates around each sample's least error.
    pub fn mean_over_samples(
        &self,
        run: &Trainee<'_>,
        value: impl Fn(&Sample<'_>, Around) -> Result<f64>,
    ) -> Result<f64> {
        let (m, n) = self.a.shape();
        require!(m > 0 && n > 0, "A", "is empty");
        let rays = Rays::new(self.a, self.ray_weights)?;
        let b_exact = rays.cleaned("b_exact", self.b_exact, m)?;
        let samples = (self.noise.len() / m).max(1);
        check::finite_vector("x_exact", self.x_exact, n)?;
        check::finite_vector("noise", self.noise, samples * m)?;
        check::positive("delta", self.delta)?;
        check::at_least_one("kmax", self.kmax)?;

        let space = Space::default();
        let mut total = 0.0;
        for sample in self.noise.chunks(m) {
            let mut b: Vec<f64> = memory::converted("b", &rays.cleaned("noise", sample, m)?)?;
            require!(space.normalize(&mut b)? > 0.0, "noise", "has a sample that is zero");
            vector::blend(&mut b, self.delta, 1.0, &b_exact);
            let around = least_error(run, &b, self.x_exact, self.kmax, None)?.around;
            total += value(&Sample { a: self.a, rays: &rays, b }, around)?;
        }
        Ok(total / (self.delta * samples as f64))
    }
}

/// Trains the relaxation parameter: finds the ω that comes within 2% of the least error soonest, by golden-section
/// search. `rho` is the spectral radius of a simultaneous method, and None for any other.
pub fn train_relaxpar(
    b: &[f64],
    x_exact: &[f64],
    run: &Trainee<'_>,
    rho: Option<f64>,
    kmax: usize,
) -> Result<f64> {
    require!(!x_exact.is_empty(), "x_exact", "is empty");
    check::finite("x_exact", x_exact)?;
    let is_simultaneous = rho.is_some();
    let widest = 2.0 / check::positive("rho", rho.unwrap_or(1.0))?;
    let kmax = check::at_least_one("kmax", kmax)?;
    let best = least_error(run, b, x_exact, kmax, (!is_simultaneous).then_some(0.25))?;
    let bound = 1.02 * best.error;
    let cost = |omega: f64| {
        let errors = errors_of(run, b, x_exact, best.k, omega)?;
        let steps = errors.windows(2).filter(|pair| pair[0] > bound && pair[1] < pair[0]).count();
        Ok((errors[steps] <= bound).then_some(steps as f64))
    };
    golden_section(widest, TieBreak { low_if_equal: true, low_if_both_fail: is_simultaneous }, cost)
}

/// The error norms of the first `count` iterates from x = 0, with the relaxation parameter `omega`.
pub fn errors_of(
    run: &Trainee<'_>,
    b: &[f64],
    x_exact: &[f64],
    count: usize,
    omega: f64,
) -> Result<Vec<f64>> {
    let zero = memory::zeros("an image", x_exact.len())?;
    let iterates = iterates(run, b, count, &zero, Some(omega))?;
    iterates.chunks(zero.len()).map(|x| Space::default().distance(x, x_exact)).collect()
}

/// Whether the golden-section search discards the low end of its interval if two trials tie, or if both fail.
pub struct TieBreak {
    pub low_if_equal: bool,
    pub low_if_both_fail: bool,
}

#[derive(Clone, Copy)]
struct Trial {
    omega: f64,
    /// None if the trial did not reach the required error.
    cost: Option<f64>,
}

/// The ω between 0 and `widest` with the least cost, to a hundredth of that range.
pub fn golden_section(
    widest: f64,
    tie_break: TieBreak,
    cost: impl Fn(f64) -> Result<Option<f64>>,
) -> Result<f64> {
    let trial = |omega: f64| cost(omega).map(|cost| Trial { omega, cost });
    let section = (3.0 - 5f64.sqrt()) / 2.0;
    let mut low = 0.0;
    let mut high = widest;
    let mut left = trial(section * widest)?;
    let mut right = trial((1.0 - section) * widest)?;
    while right.omega - left.omega > widest / 100.0 {
        let discards_low_end = match (left.cost, right.cost) {
            (Some(left), Some(right)) => left > right || (left == right && tie_break.low_if_equal),
            (None, None) => tie_break.low_if_both_fail,
            (left, _) => left.is_none(),
        };
        if discards_low_end {
            low = left.omega;
            left = right;
            right = trial(high - section * (high - low))?;
        } else {
            high = right.omega;
            right = left;
            left = trial(low + section * (high - low))?;
        }
    }
    Ok(0.5 * (left.omega + right.omega))
}

#[cfg(test)]
mod tests {
    use super::*;
    use backray_core::operator::DenseMatrix;

    /// Landweber's iteration on the equation x = b, with ω = 0.5 by default.
    fn landweber(b: &[f64], count: usize, x0: &[f64], omega: Option<f64>) -> Result<Vec<f64>> {
        let kept = 1.0 - omega.unwrap_or(0.5);
        Ok((1..=count).map(|k| b[0] + (x0[0] - b[0]) * kept.powi(k as i32)).collect())
    }

    /// With b = 8 for 7 the iterates are 4, 6, 7, and the residuals before the best are 4 and 2.
    #[test]
    fn tau_comes_from_the_residuals_before_the_least_error() {
        let a = DenseMatrix::new((1, 1), vec![1.0]).unwrap();
        let tau = |rule| train_dpme(&a, (&[7.0], &[7.0]), &landweber, rule, 1.0, &[5.0], 30).unwrap();
        assert_eq!([tau(TrainedRule::Discrepancy), tau(TrainedRule::MonotoneError)], [2.0, 3.0]);

        let rule = TrainedRule::Discrepancy;
        let (b_exact, x_exact, ray_weights) = (&[7.0], &[7.0], Some(&[9.0][..]));
        let weighted =
            RuleTraining { a: &a, b_exact, x_exact, ray_weights, rule, delta: 1.0, noise: &[5.0], kmax: 30 };
        assert_eq!(weighted.tau(&landweber), Ok(6.0));
    }

    /// ω = 1 solves the equation in one step.
    #[test]
    fn the_trained_omega_is_near_the_best() {
        let omega = train_relaxpar(&[1.0], &[1.0], &landweber, Some(1.0), 10).unwrap();
        assert!((omega - 1.0).abs() < 0.05, "{omega}");
    }
}
