//! Blocks with the weights and the relaxation of a simultaneous step each.

use super::blocks::{Block, Sequence};
use super::problem::Problem;
use super::{Relaxation, Solution, relaxation};
use crate::operator::weights::Factors;
use crate::operator::{Axis, Weighting, Weights};
use crate::runtime::memory;
use crate::spectrum::{self, square::Square};
use crate::{Error, Real, Result, check};

pub struct WeightedBlocks<'p, T: 'static> {
    sequence: Sequence<'p, (usize, Factors<'static, T>)>,
    weighting: Weighting,
    omegas: Vec<f64>,
    /// The outer relaxation.
    pub mu: f64,
}

/// The weights that the options name.
pub fn weighting<T: Real>(problem: &Problem<'_, T>, default: Weighting) -> Result<Weighting> {
    match problem.options.weights.unwrap_or(Weights::Named(default)) {
        Weights::Named(weighting) => Ok(weighting),
        Weights::Given(..) => Err(Error::invalid("weights", "a block method takes named weights only")),
    }
}

impl<'p, T: Real> WeightedBlocks<'p, T> {
    /// By default a block's ω is `share` over its spectral radius.
    pub fn new(
        problem: &Problem<'p, T>,
        (axis, lines): (Axis, Vec<Vec<usize>>),
        weighting: Weighting,
        share: f64,
        solution: &mut Solution<T>,
    ) -> Result<Self> {
        let (relaxpar, mu) =
            (problem.options.relaxpar, check::positive("mu", problem.options.mu.unwrap_or(1.0))?);
        let mut radii = memory::filled("blocks", lines.len(), 1.0)?;
        let mut blocks = Self {
            sequence: Sequence::new(problem.operator, axis, lines),
            weighting,
            omegas: Vec::new(),
            mu,
        };
        if !matches!(weighting, Weighting::Sart | Weighting::Kaczmarz) {
            blocks.sequence.for_each(Self::preparation(weighting), |lines, block, (which, factors)| {
                if lines.len() > 1 || weighting == Weighting::Landweber {
                    let rho =
                        spectrum::dominant(&mut Square::weighted(&*block.operator, factors)?, false)?.rho;
                    radii[*which] = rho;
                }
                Ok(())
            })?;
        }
        let given =
            relaxation::fixed(relaxpar, 0.0, 2.0 / radii.iter().copied().fold(0.0, f64::max), solution)?;
        let omega = |rho: f64| {
            if !matches!(relaxpar, Relaxation::Default) {
                given
            } else if rho > 0.0 {
                share / rho
            } else {
                0.0
            }
        };
        radii.iter_mut().for_each(|rho| *rho = omega(*rho));
        Ok(Self { omegas: radii, ..blocks })
    }

    fn preparation(
        weighting: Weighting,
    ) -> impl Fn(usize, &Block<'p>) -> Result<(usize, Factors<'static, T>)> {
        move |which, block| Ok((which, Factors::new(&*block.operator, Weights::Named(weighting))?))
    }

    pub fn set_omega(&mut self, omega: f64) {
        self.omegas.fill(omega);
    }

    pub fn mean_omega(&self) -> f64 {
        self.omegas.iter().sum::<f64>() / self.omegas.len() as f64
    }

    /// Calls `visit(lines, block, weights, ω)` for each block in turn.
    pub fn for_each(
        &mut self,
        mut visit: impl FnMut(&[usize], &Block<'p>, &mut Factors<'static, T>, f64) -> Result<()>,
    ) -> Result<()> {
        self.sequence.for_each(Self::preparation(self.weighting), |lines, block, (which, factors)| {
            visit(lines, block, factors, self.omegas[*which])
        })
    }
}
