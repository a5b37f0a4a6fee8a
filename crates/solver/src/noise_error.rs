//! The noise error: how far the iterates on noisy data are from those on exact data.

use crate::driver::Rays;
use crate::parameters::relaxation::{self, Zeta};
use crate::{Method, Options, Relaxation, Shift, StopRule, solve};
use backray_core::operator::Operator;
use backray_core::operator::space::Space;
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Result, Warning, check};
use backray_spectrum::Weights;
use backray_spectrum::analysis::noise_growth::NoisyIteration;

/// A solver's error, split into iteration error and noise error. Each has a 2-norm for every iteration asked for.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ErrorSplit {
    /// The total error: the distance from the iterate on noisy data to the true solution.
    pub total: Vec<f64>,
    /// The iteration error: the distance from the iterate on exact data to the true solution.
    pub iteration: Vec<f64>,
    /// The noise error: the distance between the iterates on noisy and on exact data.
    pub noise: Vec<f64>,
    /// The warnings of the run on noisy data.
    pub warnings: Vec<Warning>,
}

/// Splits the error at the iterations `k` by running `method` on the exact data `b_exact` and on the noisy data `b`,
/// without its stopping rule. A run that ends early keeps its last iterate.
pub fn split_error(
    method: Method,
    a: &dyn Operator,
    [b_exact, b]: [&[f64]; 2],
    x_true: &[f64],
    k: &[usize],
    options: &Options<'_>,
) -> Result<ErrorSplit> {
    Rays::new(a, options.ray_weights)?.cleaned("b_exact", b_exact, a.shape().0)?;
    check::finite_vector("x_true", x_true, a.shape().1)?;
    let options =
        Options { stoprule: StopRule::None, slack: Some(usize::MAX), skip_history: true, ..*options };
    let noisy = solve(method, a, b, k, None, &options)?;
    let exact = solve(
        method,
        a,
        b_exact,
        k,
        None,
        &Options { shift: noisy.estimate.as_ref().map(Shift::Estimated).or(options.shift), ..options },
    )?;
    let warnings = noisy.warnings.clone();
    let [noisy, exact] = [&noisy, &exact]
        .map(|run| move |which: usize| run.x.chunks(x_true.len().max(1)).nth(which).unwrap_or(run.last()));
    let distances =
        |distance: &dyn Fn(usize) -> Result<f64>| (0..k.len()).map(distance).collect::<Result<Vec<_>>>();
    let space = Space::of(a);
    Ok(ErrorSplit {
        total: distances(&|which| space.distance(noisy(which), x_true))?,
        iteration: distances(&|which| space.distance(exact(which), x_true))?,
        noise: distances(&|which| space.distance(noisy(which), exact(which)))?,
        warnings,
    })
}

backray_core::named_enum! {
    /// A bound on the noise error of x ← x + ω·D·B·M(b − Ax). Each is a published theorem.
    NoiseTheorem, "kind" {
        /// Equation (33) of Elfving and Hansen (2018), for any pair. It grows like k.
        General = "general",
        /// Equation (50) of Elfving and Hansen (2018), for noise whose part outside the range of A is mapped to 0 by B.
        /// It grows like √k.
        Range = "range",
        /// Equation (57) of Elfving and Hansen (2018), for B = Aᵀ and M = I, as in column iterations. It grows like √k.
        Column = "column",
        /// Equation (19) of Nikazad and Karimpour (2016), for B = Aᵀ, D = I and a Ψ rule; from k = 3 on.
        Psi = "psi",
    }
}

/// The result of [`noise_bound`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct NoiseBound {
    /// The bound at each of the iterations asked for.
    pub bound: Vec<f64>,
    /// The constant c_T: the largest ‖Tʲ‖ for the iteration matrix T. Every j up to 16 is tried; beyond that, j grows
    /// by at most an eighth at a time.
    pub c_t: f64,
}

/// A bound on the noise error that `noise` in the data causes at the iterations `k`. The default ω is 1.9/‖DBMA‖.
pub fn noise_bound(
    theorem: NoiseTheorem,
    a: &dyn Operator,
    noise: &[f64],
    k: &[usize],
    weights: Weights<'_>,
    relaxpar: Relaxation<'_>,
) -> Result<NoiseBound> {
    check::finite_vector("noise", noise, a.shape().0)?;
    let iteration = NoisyIteration::new(a, weights, noise)?;
    let size = iteration.largest;
    require!(size > 0.0, "A", "is zero");
    if theorem == NoiseTheorem::Psi {
        let first = check::given("relaxpar", relaxation::psi(relaxpar, 0), "this bound, as a psi rule")?;
        let factor = (iteration.weighted_noise_square() / iteration.smallest).sqrt() * first;
        let bound = |&k: &usize| {
            let last = relaxation::psi(relaxpar, k.max(1) - 1).unwrap_or(first);
            let zeta = Zeta::new(k.max(2));
            if k < 3 { f64::NAN } else { factor * zeta.power_gap / (last * zeta.gap).sqrt() }
        };
        return Ok(NoiseBound { bound: memory::collect("K", k.iter().map(bound))?, c_t: 1.0 });
    }
    let omega = match relaxpar {
        Relaxation::Default => 1.9 / size,
        Relaxation::Fixed(omega) => check::positive("relaxpar", omega)?,
        _ => return Err(backray_core::Error::invalid("relaxpar", "must be a number for this bound")),
    };
    let c_t = iteration.largest_power_norm(omega, k.iter().copied().max().unwrap_or(0))?;
    let root = |norm: f64| (omega * c_t * (1.0 + c_t) * norm).sqrt();
    let (factor, power) = match theorem {
        NoiseTheorem::General => (omega * c_t * iteration.backprojected_noise_norm(), 1.0),
        NoiseTheorem::Range => (root(size) * iteration.inverted_noise_norm()?, 0.5),
        _ => (root(iteration.image_weight_norm()?) * iteration.noise_norm(), 0.5),
    };
    Ok(NoiseBound { bound: memory::collect("K", k.iter().map(|&k| factor * (k as f64).powf(power)))?, c_t })
}
