//! Blocks with the weights Mᵢ and Dᵢ, and the relaxation ωᵢ, of a simultaneous step each.
//!
//! If each block were scaled by itself, ray weights that differ between blocks would cancel. So when they are graded,
//! all blocks share the scale of the heaviest: in ω, or for SART pixel by pixel in D.

use super::sequence::{Block, Sequence};
use crate::operator::factors::Factors;
use crate::operator::{Axis, Direction, Pairing, Weighting, Weights, magnitudes};
use crate::runtime::memory;
use crate::solver::driver::{Problem, Solution};
use crate::solver::parameters::partition::Partition;
use crate::solver::parameters::relaxation::{self, Relaxation};
use crate::spectrum::{self, square::Square};
use crate::{Error, Real, Result};

/// The weights that a block method is given, which must be named ones.
pub fn named(weights: Option<Weights<'_>>, default: Weighting) -> Result<Weighting> {
    match weights.unwrap_or(Weights::Named(default)) {
        Weights::Named(weighting) => Ok(weighting),
        Weights::Given(..) => Err(Error::invalid("weights", "a block method takes named weights only")),
    }
}

pub struct RelaxedBlocks<'p, T: 'static> {
    sequence: Sequence<'p, Factors<'static, T>>,
    weighting: Weighting,
    is_graded: bool,
    omegas: Vec<f64>,
    /// For SART with graded weights: a factor of every Dᵢ. Else empty.
    common_d: Vec<T>,
}

/// One block's step.
pub struct Weighted<'w, T: 'static> {
    pub factors: &'w mut Factors<'static, T>,
    /// A further diagonal factor of D, by the positions of the whole; empty for the identity.
    pub common_d: &'w [T],
    pub omega: f64,
}

impl<'p, T: Real> RelaxedBlocks<'p, T> {
    /// By default ωᵢ is `share` over the block's spectral radius ρᵢ.
    pub fn new(
        problem: &Problem<'p, T>,
        axis: Axis,
        partition: Partition,
        weighting: Weighting,
        relaxpar: Relaxation<'_>,
        share: f64,
        solution: &mut Solution<T>,
    ) -> Result<Self> {
        let mut blocks = Self {
            sequence: Sequence::new(problem, axis, partition),
            weighting,
            is_graded: problem.ray_weights().is_some() && problem.rays.is_graded,
            omegas: Vec::new(),
            common_d: Vec::new(),
        };
        if weighting == Weighting::Sart && blocks.is_graded {
            blocks.common_d = blocks.inverse_of_heaviest(problem)?;
        }
        let radii = blocks.radii(problem, axis)?;
        let largest_rho = radii.iter().copied().fold(0.0, f64::max);
        let given = relaxation::fixed(relaxpar, 0.0, 2.0 / largest_rho, solution)?;
        let omega = |own_rho: f64| {
            let rho = if blocks.is_graded { largest_rho } else { own_rho };
            if matches!(relaxpar, Relaxation::Default) && rho > 0.0 { share / rho } else { given }
        };
        let omegas = memory::collect("blocks", radii.into_iter().map(omega))?;
        Ok(Self { omegas, ..blocks })
    }

    fn preparation(&self) -> impl Fn(&Block<'_>) -> Result<Factors<'static, T>> + use<T> {
        let weighting = self.weighting;
        let has_common_d = weighting == Weighting::Sart && self.is_graded;
        move |block| match has_common_d {
            true => Factors::sart_with_plain_d(&*block.matrix.operator, block.ray_weights),
            false => Factors::with_ray_weights(
                &*block.matrix.operator,
                Weights::Named(weighting),
                block.ray_weights,
            ),
        }
    }

    /// ρᵢ of Dᵢ·Bᵢ·Mᵢ·Rᵢ for each block.
    fn radii(&mut self, problem: &Problem<'p, T>, axis: Axis) -> Result<Vec<f64>> {
        let weighting = self.weighting;
        if weighting == Weighting::Sart {
            return memory::filled("blocks", self.sequence.count(), 1.0);
        }
        // A projection has the radius 1, times the weight that its rays share.
        let common_weight = if problem.ray_weights().is_some() { problem.rays.largest } else { 1.0 };
        let is_unmatched = axis == Axis::Row && problem.operator.pairing() == Pairing::Unmatched;
        let may_project = !is_unmatched && !self.is_graded && weighting != Weighting::Landweber;
        let mut radii = memory::filled("blocks", self.sequence.count(), common_weight)?;
        if may_project && weighting == Weighting::Kaczmarz {
            return Ok(radii);
        }
        let prepare = self.preparation();
        self.sequence.for_each(prepare, |block, factors| {
            if !(may_project && block.lines.len() == 1) {
                let mut square = Square::weighted(&*block.matrix.operator, factors)?;
                radii[block.which] = spectrum::dominant(&mut square, false)?.rho;
            }
            Ok(())
        })?;
        Ok(radii)
    }

    /// For each pixel, 1 over the largest mean weight that its rays have in any block. It keeps every ρᵢ within 1.
    fn inverse_of_heaviest(&mut self, problem: &Problem<'p, T>) -> Result<Vec<T>> {
        let mut heaviest = problem.image()?;
        let prepare = self.preparation();
        self.sequence.for_each(prepare, |block, factors| {
            let w: Vec<T> = memory::converted("a block", block.ray_weights.unwrap_or_default())?;
            let mut means = magnitudes::times(&*block.matrix.operator, Direction::Back, &w)?;
            factors.d.apply(&mut means)?;
            block.matrix.scatter(&means, &mut heaviest, |_, heaviest, mean| heaviest.max(mean));
            Ok(())
        })?;
        Ok(magnitudes::reciprocals(heaviest))
    }

    pub fn set_omega(&mut self, omega: f64) {
        self.omegas.fill(omega);
    }

    pub fn mean_omega(&self) -> f64 {
        self.omegas.iter().sum::<f64>() / self.omegas.len() as f64
    }

    pub fn for_each(
        &mut self,
        mut visit: impl FnMut(&Block<'_>, Weighted<'_, T>) -> Result<()>,
    ) -> Result<()> {
        let prepare = self.preparation();
        self.sequence.for_each(prepare, |block, factors| {
            visit(block, Weighted { factors, common_d: &self.common_d, omega: self.omegas[block.which] })
        })
    }
}
