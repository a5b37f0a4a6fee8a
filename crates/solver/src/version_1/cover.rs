//! Translates a call of AIR Tools version 1 into a call of [`solve`](crate::solve).

use crate::driver::{Rays, Solution};
use crate::method::Method;
use crate::options::Options;
use crate::parameters::order::Order;
use crate::parameters::relaxation::{self, Relaxation, Zeta};
use crate::solve::solve as solve_translated;
use backray_core::operator::Operator;
use backray_core::operator::magnitudes::clear_dead;
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Error, Precision, Real, Result, check};
use backray_spectrum::factors::{Factor, Factors, live_rays};
use backray_spectrum::{Weight, Weighting, Weights};

/// The weights of a simultaneous method; None for row and column action. Fails for a method that version 1 lacks.
pub(super) fn weighting(method: Method) -> Result<Option<Weighting>> {
    Ok(Some(match method {
        Method::Landweber => Weighting::Landweber,
        Method::Cimmino => Weighting::Cimmino,
        Method::Cav => Weighting::Cav,
        Method::Drop => Weighting::Drop,
        Method::Sart => Weighting::Sart,
        Method::Kaczmarz | Method::SymKaczmarz | Method::RandKaczmarz | Method::ColumnAction => {
            return Ok(None);
        }
        _ => {
            return Err(Error::invalid("method", format!("version 1 of AIR Tools has no {}", method.name())));
        }
    }))
}

/// Runs `method` as version 1 of AIR Tools does. That differs from [`solve`](crate::solve) in these ways.
///
/// - ME and NCP look one iteration ahead, and NCP compares with only one earlier value.
/// - One iteration of symmetric Kaczmarz goes down the rows and back without repeating either end. It takes Ψ₁ and Ψ₂.
/// - Column action flags no columns to be skipped.
/// - `w` multiplies the M of Cimmino, CAV and DROP. A given M or D replaces that of any simultaneous method.
/// - A given ρ scales only the Ψ rules of SART.
#[inline(never)]
pub fn solve<T: Real>(
    method: Method,
    a: &dyn Operator,
    b: &[T],
    k: &[usize],
    x0: Option<&[T]>,
    options: &Options<'_>,
    w: Option<&[f64]>,
) -> Result<Solution<T>> {
    let weighting = weighting(method)?;
    let takes_w = matches!(method, Method::Cimmino | Method::Cav | Method::Drop);
    require!(takes_w || w.is_none(), "w", "is for cimmino, cav and drop");
    let options = Options { looks_ahead: true, ..*options };
    let run = |method, options: Options<'_>| solve_translated(method, a, b, k, x0, &options);
    match (method, weighting) {
        (_, Some(weighting)) => simultaneous(method, weighting, a, options, w, &run),
        (Method::SymKaczmarz, _) => symmetric(a, options, &run),
        (Method::ColumnAction, _) => run(method, Options { thr: Some(0.0), ..options }),
        _ => run(method, options),
    }
}

type Run<'r, T> = dyn Fn(Method, Options<'_>) -> Result<Solution<T>> + 'r;

fn simultaneous<T>(
    method: Method,
    weighting: Weighting,
    a: &dyn Operator,
    options: Options<'_>,
    w: Option<&[f64]>,
    run: &Run<'_, T>,
) -> Result<Solution<T>> {
    let is_psi = relaxation::psi(options.relaxpar, 0).is_some();
    let is_sart = weighting == Weighting::Sart;
    let rho = if is_sart { options.rho.filter(|_| is_psi).or(Some(1.0)) } else { options.rho };
    let has_own_weights = options.weights.is_none() && w.is_none() && (!is_sart || rho == Some(1.0));
    let mut solution = if has_own_weights {
        run(method, Options { rho, ..options })?
    } else {
        let Factors { m, d } = Factors::<f64>::new(a, Weights::Named(weighting))?;
        if let Some(w) = w {
            let (rays, _) = a.shape();
            check::finite_vector("w", w, rays)?;
        }
        let m = m.between(w)?;
        let weights = match options.weights {
            Some(Weights::Given(given_m, given_d)) => {
                Weights::Given(or_own(given_m, &m), or_own(given_d, &d))
            }
            Some(_) => return Err(Error::invalid("weights", "version 1 takes only M and D")),
            None => Weights::Given(or_own(Weight::Identity, &m), or_own(Weight::Identity, &d)),
        };
        run(Method::Sirt, Options { rho, weights: Some(weights), ..options })?
    };
    solution.rho = options.rho.or(solution.rho);
    Ok(solution)
}

fn or_own<'w>(given: Weight<'w>, own: &'w Factor<'_, f64>) -> Weight<'w> {
    match given {
        Weight::Identity => own.diagonal().map_or(Weight::Identity, Weight::Diagonal),
        given => given,
    }
}

/// Version 1's symmetric Kaczmarz.
///
/// With the nonzero rows i₁, ..., i_q it is Kaczmarz's method in the order i₁, ..., i_q, ..., i₂.
fn symmetric<T>(a: &dyn Operator, options: Options<'_>, run: &Run<'_, T>) -> Result<Solution<T>> {
    require!(matches!(options.order, Order::Natural), "order", "version 1's symkaczmarz has its own");
    let rays = Rays::new(a, options.ray_weights)?;
    let w = rays.w();
    let mut norms = a.weighted_row_norms(None, Precision::Double)?;
    clear_dead(&mut norms, w);
    let mut rows = memory::with_capacity("order", 2 * norms.len())?;
    rows.extend((0..norms.len()).filter(|&i| norms[i] > 0.0));
    for inner in (1..rows.len().saturating_sub(1)).rev() {
        rows.push(rows[inner]);
    }
    let order = if rows.is_empty() { Order::Natural } else { Order::Listed(&rows) };

    let rule = match options.relaxpar {
        Relaxation::Psi1 | Relaxation::Psi1Modified => Relaxation::Psi1,
        Relaxation::Psi2 | Relaxation::Psi2Modified => Relaxation::Psi2,
        _ => return run(Method::Kaczmarz, Options { order, ..options }),
    };
    let m = live_rays(a, w)? as usize;
    let omega = |visit: usize| Ok(relaxation::psi(rule, (visit - 1) / m).unwrap_or_default());
    run(Method::Kaczmarz, Options { order, relaxpar: Relaxation::Function(&omega), ..options })
}

/// The root ζₖ in (0, 1) of (2k − 1)·y^(k−1) = 1 + y + ... + y^(k−2), on which the Ψ rules rest.
pub fn zeta(k: usize) -> Result<f64> {
    require!(k >= 2, "k", "must be at least 2, but is {k}");
    Ok(1.0 - Zeta::new(k).gap)
}

backray_core::compile_here!(T => solve::<T>);
