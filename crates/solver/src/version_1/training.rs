//! The training routines of AIR Tools version 1: `trainDPME`, `trainLambdaART` and `trainLambdaSIRT`.

use super::cover::{self, weighting};
use crate::driver::{Rays, Solution};
use crate::method::Method;
use crate::options::Options;
use crate::parameters::relaxation::Relaxation;
use crate::parameters::training::{
    Around, RuleTraining, TieBreak, TrainedRule, Trainee, errors_of, golden_section, least_error,
};
use crate::stopping::{StopRule, monotone_error};
use backray_core::operator::Operator;
use backray_core::operator::space::Space;
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Result, Warning, check};
use backray_spectrum::Weights;
use backray_spectrum::factors::Factors;
use std::cell::{Cell, OnceCell};

/// Trains the parameters of a method of AIR Tools version 1, on a problem whose solution is known.
pub struct Training<'a> {
    method: Method,
    a: &'a dyn Operator,
    x_exact: &'a [f64],
    options: Options<'a>,
    w: Option<&'a [f64]>,
    is_simultaneous: bool,
    /// The spectral radius ρ from the first run, which later runs need not estimate again.
    rho: OnceCell<Option<f64>>,
    warnings: OnceCell<Vec<Warning>>,
    runs: Cell<u64>,
}

impl<'a> Training<'a> {
    /// Prepares the training. The method, the options and `w` are those of [`solve`](super::solve). The stopping rule
    /// is not used.
    pub fn new(
        method: Method,
        a: &'a dyn Operator,
        x_exact: &'a [f64],
        options: &Options<'a>,
        w: Option<&'a [f64]>,
    ) -> Result<Self> {
        let (m, n) = a.shape();
        require!(m > 0 && n > 0, "A", "is empty");
        check::finite_vector("x_exact", x_exact, n)?;
        Ok(Self {
            method,
            a,
            x_exact,
            options: Options { stoprule: StopRule::None, skip_history: true, ..*options },
            w,
            is_simultaneous: weighting(method)?.is_some(),
            rho: OnceCell::new(),
            warnings: OnceCell::new(),
            runs: Cell::new(0),
        })
    }

    /// The warnings of the first run, which the other runs would only repeat.
    pub fn warnings(&self) -> &[Warning] {
        self.warnings.get().map_or(&[], Vec::as_slice)
    }

    /// The method, as a [`Trainee`].
    fn run(&self, b: &[f64], count: usize, x0: &[f64], relaxpar: Relaxation<'_>) -> Result<Vec<f64>> {
        let options = Options {
            relaxpar,
            rho: self.rho.get().copied().unwrap_or(self.options.rho),
            seed: self.options.seed.wrapping_add(self.runs.replace(self.runs.get() + 1)),
            ..self.options
        };
        let k = memory::collect("kmax", 1..count + 1)?;
        let Solution { x, rho, warnings, .. } =
            cover::solve(self.method, self.a, b, &k, Some(x0), &options, self.w)?;
        self.rho.get_or_init(|| rho);
        self.warnings.get_or_init(|| warnings);
        Ok(x)
    }

    fn default_kmax(&self) -> usize {
        if self.is_simultaneous { 1000 } else { 100 }
    }

    /// The safety factor τ of `rule`, as a mean over the samples in `noise`, each of which is scaled to the norm
    /// `delta`.
    ///
    /// The residuals are weighted by M here, and ME's value is not halved, although the rules do neither. Version 1
    /// does it this way, and scripts rely on its τ.
    pub fn tau(&self, b_exact: &[f64], rule: TrainedRule, delta: f64, noise: &[f64]) -> Result<f64> {
        let Self { a, x_exact, .. } = *self;
        require!(self.method != Method::ColumnAction, "method", "must not be column action");
        let is_dp = rule == TrainedRule::Discrepancy;
        require!(is_dp || self.is_simultaneous, "type", "ME is for the simultaneous methods only");
        let own = Weights::Named(weighting(self.method)?.unwrap_or_default());
        let mut roots = Factors::<f64>::new(a, own)?.m.into_diagonal().unwrap_or_default();
        let largest = roots.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        roots.iter_mut().for_each(|m| *m = (*m / largest).sqrt());

        let run: &Trainee<'_> = &|b, count, x0, _| self.run(b, count, x0, self.options.relaxpar);
        let ray_weights = self.options.ray_weights;
        let kmax = self.default_kmax();
        let training = RuleTraining { a, b_exact, x_exact, ray_weights, rule, delta, noise, kmax };
        let space = Space::default();
        training.mean_over_samples(run, |sample, Around { before, best, after, .. }| {
            let u = |x: &[f64]| -> Result<Vec<f64>> {
                let mut r = sample.residual(x)?;
                r.iter_mut().zip(&roots).for_each(|(r, root)| *r *= root);
                Ok(r)
            };
            let u_before = u(&before)?;
            let u_best = u(&best)?;
            if is_dp {
                return Ok(0.5 * (space.norm(&u_before)? + space.norm(&u_best)?));
            }
            let u_after = u(&after.map_or_else(|| run(&sample.b, 1, &best, None), Ok)?)?;
            Ok(monotone_error(space, &u_before, &u_best)? + monotone_error(space, &u_best, &u_after)?)
        })
    }

    /// The relaxation parameter ω that reaches its least error soonest, if that is within 1% of the least error of the
    /// default ω. `kmax` is by default 1000 for a simultaneous method, and else 100.
    pub fn relaxpar(&self, b: &[f64], kmax: Option<usize>) -> Result<f64> {
        let (m, _) = self.a.shape();
        let b = Rays::new(self.a, self.options.ray_weights)?.cleaned("b", b, m)?;
        let kmax = check::at_least_one("kmax", kmax.unwrap_or(self.default_kmax()))?;
        let run: &Trainee<'_> = &|b, count, x0, omega| {
            self.run(b, count, x0, omega.map_or(Relaxation::Default, Relaxation::Fixed))
        };
        let best = least_error(run, &b, self.x_exact, kmax, (!self.is_simultaneous).then_some(0.25))?;
        let bound = 1.01 * best.error;
        let rho = self.rho.get().copied().flatten().filter(|_| self.method != Method::Sart);
        let widest = 2.0 / check::positive("rho", rho.unwrap_or(1.0))?;

        let least = |omega: f64| -> Result<Least> {
            let errors = errors_of(run, &b, self.x_exact, best.k, omega)?;
            let lower =
                |least: Least, (k, error)| if error < least.error { Least { k, error } } else { least };
            Ok((1..).zip(errors).fold(Least { k: 1, error: f64::INFINITY }, lower))
        };
        // If even the largest ω reaches no minimum in `best.k` iterations, the error alone decides.
        let is_still_falling = least(0.99 * widest)?.k == best.k;
        let cost = |omega: f64| {
            let Least { k, error } = least(omega)?;
            Ok(if is_still_falling { Some(error) } else { (error <= bound).then_some(k as f64) })
        };
        let tie_break =
            TieBreak { low_if_equal: self.is_simultaneous, low_if_both_fail: self.is_simultaneous };
        golden_section(widest, tie_break, cost)
    }
}

/// A run's least error, and its iteration.
struct Least {
    k: usize,
    error: f64,
}
