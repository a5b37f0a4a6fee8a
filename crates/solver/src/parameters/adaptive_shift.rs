//! A shift that the iteration x ← x + ω(g − αx) finds for itself.
//!
//! The step direction is g = f − Cx, for the matrix C that is to be shifted. So for any two iterates, whatever lies
//! between them, C(x − x′) = g′ − g: the product of C with a *move* d = x − x′ costs no product. Storage: x′ and g′.

use super::retuning::{Change, Evidence, Move};
use crate::driver::{Problem, Solution, Tuning};
use backray_core::operator::Pairing;
use backray_core::operator::space::Space;
use backray_core::{Precision, Real, Result};

/// A move is extended by further steps until C + αI times it exceeds the rounding error in g by this factor.
const MIN_SIGNAL_TO_ROUNDING: f64 = 20.0;
/// A run whose ω has been cut below this fraction of its first value is so slow that it draws a warning.
const MIN_OMEGA_FRACTION: f64 = 0.02;

pub struct AdaptiveShift<'p, T> {
    pub tuning: Tuning,
    space: Space<'p>,
    name: &'static str,
    /// Whether this run adapts α and ω itself. A matched pair needs no shift, and the second run of a trace estimate
    /// copies the first run's.
    is_watching: bool,
    /// The machine epsilon of the products. Callbacks often compute in single precision without saying so.
    epsilon: f64,
    /// The method's own ω, which suits a spectral radius of about 2/ω.
    usual_omega: f64,
    /// x′ and g′, where the current move began.
    x_before: Vec<T>,
    g_before: Vec<T>,
    /// The number of steps in the current move, and the sum of their ω.
    steps: usize,
    omega_sum: f64,
    evidence: Evidence,
    /// The largest ‖g‖ so far.
    g_norm: f64,
    /// The part of ‖g − αx‖ that exceeds rounding error, over the unknowns that no bound holds. The three fields have
    /// it at the start, just before the last change of α or ω, and at the latest iterate.
    first_residual: Option<f64>,
    residual_to_beat: f64,
    residual: f64,
}

/// The inner products of one observation, where d is the move x − x′.
#[derive(Default)]
struct Sums {
    dd: f64,
    d_cd: f64,
    cd_cd: f64,
    xx: f64,
    gg: f64,
    residual_squared: f64,
}

impl<'p, T: Real> AdaptiveShift<'p, T> {
    pub fn new(problem: &Problem<'p, T>, usual_omega: f64) -> Result<Self> {
        let operator = problem.operator;
        let is_watching = operator.pairing() != Pairing::Matched;
        let may_be_single = operator.precision() == Precision::Single || operator.is_thread_bound();
        let work_image = || if is_watching { problem.image() } else { Ok(Vec::new()) };
        Ok(Self {
            tuning: Tuning { alpha: 0.0, share: 1.0 },
            space: problem.space,
            name: problem.name,
            is_watching,
            epsilon: if may_be_single { f32::EPSILON.into() } else { T::epsilon().wide() },
            usual_omega,
            x_before: work_image()?,
            g_before: work_image()?,
            steps: 0,
            omega_sum: 0.0,
            evidence: Evidence::default(),
            g_norm: 0.0,
            first_residual: None,
            residual_to_beat: f64::INFINITY,
            residual: 0.0,
        })
    }

    pub fn follow(&mut self, tuning: Tuning) {
        self.tuning = tuning;
        self.is_watching = false;
    }

    /// Looks at an iterate and its direction, and may change the tuning. `omega` is the ω of the step that led to `x`.
    /// With a diagonal `d`, inner products have the weights D⁻¹, in which the C of a matched pair is symmetric.
    pub fn observe(&mut self, x: &[T], g: &[T], omega: f64, d: Option<&[T]>) -> Result<()> {
        if !self.is_watching {
            return Ok(());
        }
        if self.first_residual.is_none() {
            self.begin_move(x, g);
            self.first_residual = Some(self.sums(x, g, d)?.gg.sqrt());
            return Ok(());
        }
        self.steps += 1;
        self.omega_sum += omega.abs();
        let Sums { dd, d_cd, cd_cd, xx, gg, residual_squared } = self.sums(x, g, d)?;
        self.g_norm = self.g_norm.max(gg.sqrt());
        let rounding = self.epsilon * (2.0 / self.usual_omega * xx.sqrt() + self.g_norm);
        self.residual = (residual_squared.sqrt() - MIN_SIGNAL_TO_ROUNDING * rounding).max(0.0);
        let is_significant = cd_cd.sqrt() + self.tuning.alpha * dd.sqrt() > MIN_SIGNAL_TO_ROUNDING * rounding;
        if !(is_significant && dd.is_normal() && cd_cd.is_finite()) {
            return Ok(());
        }

        let steps = self.steps as f64;
        let latest = Move { steps, omega: self.omega_sum / steps, q: d_cd / dd, stretch_squared: cd_cd / dd };
        if let Some(change) = self.evidence.weigh(self.tuning.alpha, latest) {
            self.retune(change);
        }
        self.begin_move(x, g);
        Ok(())
    }

    fn begin_move(&mut self, x: &[T], g: &[T]) {
        self.x_before.copy_from_slice(x);
        self.g_before.copy_from_slice(g);
        self.steps = 0;
        self.omega_sum = 0.0;
    }

    fn retune(&mut self, Change { alpha, slowing }: Change) {
        // The shift adds to the spectral radius: 1.9/ρ becomes 1.9/(ρ + α).
        let for_radius = 1.0 / (1.0 + alpha * self.usual_omega / 1.9);
        let tuning = Tuning { alpha, share: (slowing * self.tuning.share).min(for_radius) };
        if std::mem::replace(&mut self.tuning, tuning) != tuning {
            self.residual_to_beat = self.residual;
        }
    }

    fn sums(&self, x: &[T], g: &[T], d: Option<&[T]>) -> Result<Sums> {
        let mut sums = Sums::default();
        let before = self.x_before.iter().zip(&self.g_before);
        for (j, ((x, g), (x_before, g_before))) in x.iter().zip(g).zip(before).enumerate() {
            let weight = d.map_or(1.0, |d| if d[j] > T::zero() { d[j].recip().wide() } else { 0.0 });
            let (x, g) = (x.wide(), g.wide());
            sums.xx += weight * x * x;
            sums.gg += weight * g * g;
            let moved = x - x_before.wide();
            // An unknown that a bound holds is no part of the iteration.
            if moved != 0.0 {
                let action = g_before.wide() - g;
                sums.dd += weight * moved * moved;
                sums.d_cd += weight * moved * action;
                sums.cd_cd += weight * action * action;
                sums.residual_squared += weight * (g - self.tuning.alpha * x).powi(2);
            }
        }
        let mut all = [sums.dd, sums.d_cd, sums.cd_cd, sums.xx, sums.gg, sums.residual_squared];
        self.space.sum_all(&mut all)?;
        let [dd, d_cd, cd_cd, xx, gg, residual_squared] = all;
        Ok(Sums { dd, d_cd, cd_cd, xx, gg, residual_squared })
    }

    /// Records the shift, and warns if the result may be far from the iteration's limit.
    pub fn finish(&self, solution: &mut Solution<T>) {
        let Tuning { alpha, share } = self.tuning;
        solution.shift = Some(alpha);
        let has_recovered =
            self.residual <= self.residual_to_beat.min(self.first_residual.unwrap_or_default());
        let trouble = if share < MIN_OMEGA_FRACTION {
            format!(
                "had to cut relaxpar to {share:.1e} of itself, so it converges very slowly; ba_gmres may do better"
            )
        } else if self.evidence.is_mounting() || !has_recovered {
            format!(
                "has not settled at {alpha:.3e}, so the result is not near a fixed point; allow more iterations"
            )
        } else {
            return;
        };
        solution.warn("backray:solver:shift", format!("{}: the adaptive shift {trouble}", self.name));
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    fn adaptive() -> Options<'static> {
        Options { shift: Some(Shift::Adaptive), ..Options::default() }
    }

    fn leftmost(c: &Mat<f64>) -> f64 {
        c.eigenvalues().unwrap().iter().map(|value| value.re).fold(f64::INFINITY, f64::min)
    }

    /// A = I and B = C.
    fn system_of(c: Mat<f64>) -> System {
        let n = c.nrows();
        System { back: Some(c), ..System::new(identity(n), Col::ones(n)) }
    }

    #[test]
    fn every_simultaneous_method_reaches_the_shifted_solution_of_its_weights() {
        let system = System::sparse(9, 6).unmatched(1.5);
        let w = graded_weights(9);
        for weighting in [Weighting::Landweber, Weighting::Cimmino, Weighting::Cav, Weighting::Drop] {
            let options =
                Options { weights: Some(Weights::Named(weighting)), ray_weights: Some(&w), ..adaptive() };
            let DenseWeights { m, d } = DenseWeights::of(&system.a, weighting);
            let back = d * system.back() * m * diagonal(&w);
            let c = &back * &system.a;
            let run = system.solve(Method::Sirt, 6000, &options);
            let alpha = run.shift.unwrap();
            assert!(
                (1.0..4.0).contains(&(alpha / -leftmost(&c))),
                "{weighting:?}: {alpha}, {}",
                leftmost(&c)
            );
            assert_near(
                &last(&run),
                &solved(&(c + identity(6) * Scale(alpha)), &(back * &system.b)),
                1e-6,
                weighting,
            );
            assert!(run.warnings.is_empty() && run.products <= 2 * 6000 + 60);
            assert!(
                run.shift_history.is_sorted()
                    && run.shift_history[0] == 0.0
                    && run.shift_history[5999] == alpha
            );
        }
    }

    #[test]
    fn a_complex_pair_also_shortens_the_steps() {
        let c = mat![[-0.05, 0.8, 0.0], [-0.8, -0.05, 0.0], [0.0, 0.0, 2.0]];
        let run = system_of(c.clone()).solve(Method::ShiftedBa, 8000, &adaptive());
        let alpha = run.shift.unwrap();
        assert!((0.07..0.2).contains(&alpha) && run.relaxpar.unwrap() < 2.0 * (alpha - 0.05) / 0.64);
        assert_near(
            &last(&run),
            &solved(&(&c + identity(3) * Scale(alpha)), &(&c * Col::<f64>::ones(3))),
            1e-6,
            "",
        );
    }

    /// The sweep's matrix is diag(1.5, −0.205).
    #[test]
    fn a_sweep_of_blocks_finds_the_shift_of_its_own_matrix() {
        let a = Mat::from_fn(4, 2, |i, j| f64::from(u8::from(i % 2 == j)));
        let system =
            System { back: Some(diagonal(&[1.0, -0.1]) * a.transpose()), ..System::new(a, Col::ones(4)) };
        let options = Options {
            blocks: Some(Blocks::Count(2)),
            weights: Some(Weights::Named(Weighting::Landweber)),
            relaxpar: Relaxation::Fixed(0.5),
            ..adaptive()
        };
        let run = system.solve(Method::BlockRow, 1000, &options);
        let alpha = run.shift.unwrap();
        assert!((0.3..0.82).contains(&alpha));
        assert_near(&last(&run), &column(&[1.5 / (1.5 + alpha), -0.205 / (alpha - 0.205)]), 1e-9, "");
    }

    #[test]
    fn a_pair_that_needs_no_shift_gets_none_long_after_it_has_converged() {
        let system = System::random(20, 5).unmatched(0.05);
        let b: Vec<f32> = system.b.iter().map(|&b| b as f32).collect();
        for (operator, lbound) in [(system.operator(), None), (system.operator(), Some(&[0.0][..]))] {
            let run = solve(Method::Sart, &*operator, &b, &[3000], None, &Options { lbound, ..adaptive() })
                .unwrap();
            assert!(run.shift == Some(0.0) && run.warnings.is_empty(), "{:?} {:?}", run.shift, run.warnings);
        }
    }

    #[test]
    fn no_random_pair_gives_garbage_in_silence() {
        let mut converged = 0;
        for seed in 0..200 {
            let (n, m) = (3 + seed as usize % 6, 8);
            let a = random(m, n, 10 + seed);
            let back = a.transpose() + random(n, m, 500 + seed) * Scale(0.2 * (1 + seed % 10) as f64);
            let system = System { back: Some(back.clone()), ..System::new(a.clone(), gaussian(m, seed)) };
            let run = system.solve(Method::ShiftedBa, if seed % 4 == 0 { 60 } else { 600 }, &adaptive());
            let want = solved(&(&back * a + identity(n) * Scale(run.shift.unwrap())), &(back * &system.b));
            let error = (last(&run) - &want).norm_l2() / want.norm_l2();
            assert!(error < 2.0 || !run.warnings.is_empty(), "{seed}: {error}");
            converged += usize::from(error < 1e-3);
        }
        assert!(converged > 120, "{converged}");
    }

    /// The trace estimate is valid, and so at most n, only if the second run changes α and ω as the first does.
    #[test]
    fn a_statistical_rule_follows_the_shift() {
        let system = system_of(diagonal(&[1.0, 0.5, -0.1]));
        let options = Options { stoprule: StopRule::Cdp { sigma: 1e-9 }, ..adaptive() };
        let run = system.solve(Method::ShiftedBa, 400, &options);
        let fixed = Options { shift: run.shift.map(Shift::Fixed), ..options };
        assert!((run.trace[399] - system.solve(Method::ShiftedBa, 400, &fixed).trace[399]).abs() < 1e-6);
    }

    #[test]
    fn gmres_refuses_it() {
        assert_refuses(System::random(5, 3).try_solve(Method::BaGmres, 3, &adaptive()), "shift");
    }
}
