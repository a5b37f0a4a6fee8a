//! The step of every simultaneous method: x ← clamp(x + ω(D·B·M(b − Ax) − αx)).
//!
//! It solves (D·B·M·A + αI)x = D·B·M·b within the bounds. Storage: one image and one data vector, besides the
//! weights.

use crate::algorithm::{Accepts, Started};
use crate::driver::{Guard, Problem, Solution, Step, Stop, Tuning};
use crate::parameters::adaptive_shift::AdaptiveShift;
use crate::parameters::relaxation::{self, Relaxation};
use crate::parameters::shift;
use backray_core::operator::{Pairing, vector};
use backray_core::require;
use backray_core::with_fields;
use backray_core::{Real, Result, check};
use backray_spectrum::eigenvalues::square::Square;
use backray_spectrum::eigenvalues::{self, Estimate};
use backray_spectrum::factors::Factors;
use backray_spectrum::{Weighting, Weights};

pub const ACCEPTS: Accepts = Accepts {
    bounds: true,
    shift: true,
    monotone_error: true,
    distributed: true,
    two_starts: false,
    ray_weights: true,
    lists_unknowns: false,
};

/// The settings in which the simultaneous methods differ.
pub struct Choices<'a> {
    pub weights: Weights<'a>,
    pub relaxpar: Relaxation<'a>,
    pub shift: shift::Request<'a>,
    /// Growth of the steps by this factor stops the run.
    pub fatal_growth: Option<f64>,
    /// Whether, without a shift, the default ω is 1.9/ρ regardless of any complex eigenvalues.
    pub omega_from_rho_alone: bool,
}

/// The residual r before M is applied, and g before D is applied, which the line search needs.
struct Unweighted<T> {
    r: Vec<T>,
    g: Vec<T>,
}

struct Stationary<'p, T> {
    problem: Problem<'p, T>,
    factors: Factors<'p, T>,
    relaxpar: Relaxation<'p>,
    alpha: f64,
    adaptive: Option<AdaptiveShift<'p, T>>,
    /// The relaxation parameter ω of the last step.
    omega: f64,
    /// The constant ω before an adaptive shift scales it. A line search or a Ψ rule does not use it.
    fixed_omega: f64,
    /// The ω at which the iteration starts to diverge.
    omega_bound: f64,
    r: Vec<T>,
    /// B·M·r, and then the direction D·B·M·r.
    g: Vec<T>,
    /// Whether `g` was computed together with `r`, in one pass over a stored matrix.
    has_g: bool,
    line_search: Option<Unweighted<T>>,
    /// Whether the step lengths are measured, to detect divergence.
    is_watched: bool,
    fatal_growth: Option<f64>,
    change: Option<f64>,
}

/// Starts a simultaneous method. `rho` is the caller's spectral radius of D·B·M·A. It is taken out of the options
/// unless it contradicts SART's known ρ = 1.
pub fn start<'p, T: Real>(
    choices: Choices<'p>,
    rho: &mut Option<f64>,
    problem: Problem<'p, T>,
    x: &[T],
    solution: &mut Solution<T>,
) -> Started<'p, T> {
    let Choices { weights, relaxpar, shift, fatal_growth, omega_from_rho_alone } = choices;
    if let Relaxation::Psi3(r) = relaxpar {
        require!((1.0..=2.0).contains(&r), "r", "must be from 1 to 2, but is {r}");
    }
    let sart_rho = matches!(weights, Weights::Named(Weighting::Sart)).then_some(1.0);
    let given_rho = rho.take_if(|rho| sart_rho.is_none_or(|known| known == *rho));
    let given_rho = given_rho.map(|rho| check::positive("rho", rho)).transpose()?;

    let mut factors = problem.factors(weights)?;
    let alpha = shift
        .choose(&problem, weights.name(), solution, || Square::weighted(problem.operator, &mut factors))?;
    let spectrum = match (solution.estimate.clone(), sart_rho.or(given_rho)) {
        (Some(estimate), None) => estimate,
        (Some(mut estimate), Some(rho)) => {
            estimate.rho = rho;
            estimate.ritz.push(rho.into());
            estimate
        }
        (None, Some(rho)) => with_fields!(Estimate { rho, ..Estimate::default() }),
        (None, None) => {
            let may_be_complex = problem.operator.pairing() == Pairing::Unmatched;
            let mut square = Square::weighted(problem.operator, &mut factors)?;
            let mut estimate = if shift.is_adaptive() && problem.operator.pairing() != Pairing::Matched {
                eigenvalues::rough_radius(&mut square)?
            } else {
                eigenvalues::dominant(&mut square, may_be_complex)?
            };
            problem.count_products(estimate.products);
            if omega_from_rho_alone && alpha == 0.0 {
                estimate.ritz.clear();
            }
            estimate
        }
    };
    solution.rho = Some(spectrum.rho);

    let usual_omega = spectrum.relaxpar(alpha);
    let omega_bound = usual_omega / 0.95;
    let mut line_search = None;
    let omega = if let Relaxation::Line = relaxpar {
        problem.warn_if_unmatched("its line search may take steps of the wrong length", solution)?;
        line_search = Some(Unweighted { r: problem.data()?, g: problem.image()? });
        usual_omega
    } else if let Some(omega_rho) = relaxation::psi(relaxpar, 0) {
        0.5 * omega_rho * omega_bound
    } else {
        relaxation::fixed(relaxpar, usual_omega, spectrum.relaxation_bound(alpha), solution)?
    };
    let is_proven = problem.operator.pairing() == Pairing::Matched && given_rho.is_none();
    Ok(Box::new(Stationary {
        problem,
        factors,
        relaxpar,
        alpha,
        adaptive: shift.is_adaptive().then(|| AdaptiveShift::new(&problem, usual_omega)).transpose()?,
        omega,
        fixed_omega: omega,
        omega_bound,
        r: problem.first_residual(x)?,
        g: problem.image()?,
        has_g: false,
        line_search,
        is_watched: !is_proven || shift.is_given(),
        fatal_growth,
        change: None,
    }))
}

impl<T: Real> Stationary<'_, T> {
    /// Turns `g` into D·B·M·r, and chooses the ω of the step from iterate `k`.
    fn prepare_step(&mut self, k: usize, x: &[T]) -> Result<()> {
        let Self { problem, factors, r, g, line_search, .. } = self;
        if let Some(unweighted) = line_search {
            unweighted.r.copy_from_slice(r);
        }
        if !self.has_g {
            factors.m.apply(r)?;
            problem.back(r, g)?;
        }
        if let Some(unweighted) = line_search {
            unweighted.g.copy_from_slice(g);
        }
        factors.d.apply(g)?;

        let mut share = 1.0;
        if let Some(adaptive) = &mut self.adaptive {
            adaptive.observe(x, g, self.omega, factors.d.diagonal())?;
            Tuning { alpha: self.alpha, share } = adaptive.tuning;
        }
        let omega_bound = share * self.omega_bound;
        if let Some(unweighted) = line_search {
            let r_m_r = problem.space.dot(&unweighted.r, r)?;
            let g_d_g = problem.space.dot(&unweighted.g, g)?;
            let omega = r_m_r / g_d_g;
            // At a solution this is 0/0. With a shift the residual never vanishes, and the step must be capped.
            let cap = if self.alpha > 0.0 || share < 1.0 { 0.95 * omega_bound } else { f64::INFINITY };
            self.omega = if omega.is_finite() { omega.min(cap) } else { 0.0 };
        } else if let Some(omega_rho) = relaxation::psi(self.relaxpar, k) {
            self.omega = 0.5 * omega_rho * omega_bound;
        } else {
            self.omega = share * self.fixed_omega;
        }
        Ok(())
    }
}

impl<T: Real> Step<T> for Stationary<'_, T> {
    fn advance(&mut self, k: usize, x: &mut [T]) -> Result<Option<Stop>> {
        self.prepare_step(k, x)?;
        let Self { problem, factors, r, g, omega, .. } = self;
        let kept = 1.0 - *omega * self.alpha;
        if self.is_watched && *omega != 0.0 {
            let next = &mut g[..];
            vector::blend(next, *omega, kept, x);
            problem.clamp(next);
            self.change = Some(problem.space.distance(next, x)? / omega.abs());
            x.copy_from_slice(next);
        } else {
            vector::blend(x, kept, *omega, g);
            problem.clamp(x);
        }

        let wants_g = self.line_search.is_none() && k + 1 < problem.limit;
        self.has_g = wants_g && problem.residual_and_back(x, &factors.m, r, g)?;
        if !self.has_g {
            problem.residual(x, r)?;
        }
        Ok(None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.r)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.omega)
    }

    fn change(&self) -> Option<f64> {
        self.change
    }

    fn guard(&self) -> Guard {
        shift::guard(self.problem.operator.pairing(), self.alpha, self.fatal_growth)
    }

    fn tuning(&self) -> Option<Tuning> {
        self.adaptive.as_ref().map(|adaptive| adaptive.tuning)
    }

    fn follow(&mut self, tuning: Tuning) {
        self.adaptive.iter_mut().for_each(|adaptive| adaptive.follow(tuning));
    }

    fn finish(self: Box<Self>, solution: &mut Solution<T>) {
        self.adaptive.iter().for_each(|adaptive| adaptive.finish(solution));
        solution.m = self.factors.m.into_diagonal();
        solution.d = self.factors.d.into_diagonal();
    }
}
