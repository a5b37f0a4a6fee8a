//! Blocks that each take a simultaneous step, with their own weights Mᵢ and Dᵢ and relaxation parameter ωᵢ.
//!
//! If each block were scaled by itself, ray weights that differ between blocks would cancel. So when the ray weights
//! are unequal (*graded*), all blocks share the scale of the heaviest: in ω, or for SART pixel by pixel in D.

use super::arrangement::Arrangement;
use super::sequence::Sequence;
use super::visit::{Back, Block};
use crate::driver::{Problem, Solution};
use crate::parameters::order::Way;
use crate::parameters::partition::Partition;
use crate::parameters::relaxation::{self, Relaxation};
use backray_core::operator::magnitudes::{self, reciprocals};
use backray_core::operator::{Axis, Direction, Pairing, vector};
use backray_core::runtime::memory;
use backray_core::{Error, Precision, Real, Result};
use backray_spectrum::eigenvalues::{self, square::Square};
use backray_spectrum::factors::{Factor, Factors};
use backray_spectrum::{Weighting, Weights};

/// The weights that a block method is given, which must be named ones.
pub fn named(weights: Option<Weights<'_>>, default: Weighting) -> Result<Weighting> {
    match weights.unwrap_or(Weights::Named(default)) {
        Weights::Named(weighting) => Ok(weighting),
        _ => Err(Error::invalid("weights", "a block method takes named weights only")),
    }
}

pub struct RelaxedBlocks<'p, T: 'static> {
    sequence: Sequence<'p, Factors<'static, T>>,
    preparation: Preparation<T>,
    omegas: Vec<f64>,
    /// For SART with unequal ray weights, a diagonal factor of every Dᵢ; otherwise empty.
    common_d: Vec<T>,
}

/// How the blocks get their weights.
struct Preparation<T> {
    weighting: Weighting,
    is_graded: bool,
    /// The weight that every live ray has in SART's Dᵢ.
    weight_in_d: f64,
    /// For SART on a projector, ‖aᵢ‖₁ of every ray: one whole product is quicker than one for each block.
    ray_sums: Option<Vec<T>>,
}

/// The weights and the relaxation parameter of one block's step.
pub struct Weighted<'w, T: 'static> {
    pub m: &'w mut Factor<'static, T>,
    /// The weighted backprojection D·B.
    pub back: Back<'w, T>,
    /// A further diagonal factor of D, indexed like the whole image; empty for the identity.
    pub common_d: &'w [T],
    pub omega: f64,
}

impl<T: Real> Preparation<T> {
    /// The block's Mᵢ and Dᵢ. Dᵢ is left out if the block may not keep an image.
    fn factors(&self, block: &Block<'_>) -> Result<Factors<'static, T>> {
        let operator = &*block.matrix.operator;
        let w = block.ray_weights;
        match self.weighting {
            Weighting::Sart => {}
            Weighting::Drop if !block.may_keep_image => {
                let norms = operator.weighted_row_norms(None, Precision::of::<T>())?;
                return Ok(Factors { m: Factor::inverse_of(&norms)?.between(w)?, d: Factor::Identity });
            }
            weighting => return Factors::with_ray_weights(operator, Weights::Named(weighting), w),
        }
        let ray_sums = match self.ray_sums.as_ref().filter(|_| !block.matrix.is_copy()) {
            Some(sums) => memory::collect("a block", block.lines.iter().map(|&i| sums[i]))?,
            None => magnitudes::ray_sums(operator, w)?,
        };
        let d = match (block.may_keep_image, self.is_graded) {
            (false, _) => Factor::Identity,
            (true, true) => Factor::Diagonal(reciprocals(magnitudes::pixel_sums(operator, w)?)),
            (true, false) => Factor::Diagonal(reciprocals(magnitudes::weighted_pixel_sums(operator, w)?)),
        };
        Ok(Factors { m: Factor::Diagonal(reciprocals(ray_sums)).between(w)?, d })
    }

    /// Calls `visit` with the block's weights, after recomputing DROP's Dᵢ if the block does not keep it.
    fn with_counts(
        &self,
        block: &Block<'_>,
        factors: &mut Factors<'static, T>,
        visit: impl FnOnce(&mut Factors<'static, T>) -> Result<()>,
    ) -> Result<()> {
        if block.may_keep_image || self.weighting != Weighting::Drop {
            return visit(factors);
        }
        factors.d = Factor::inverse_of(&block.matrix.operator.live_column_counts(block.ray_weights)?)?;
        visit(factors)?;
        factors.d = Factor::Identity;
        Ok(())
    }
}

impl<'p, T: Real> RelaxedBlocks<'p, T> {
    /// Prepares the blocks. By default ωᵢ is `share` divided by the block's spectral radius ρᵢ.
    pub fn new(
        problem: &Problem<'p, T>,
        axis: Axis,
        partition: Partition,
        weighting: Weighting,
        relaxpar: Relaxation<'_>,
        share: f64,
        solution: &mut Solution<T>,
    ) -> Result<Self> {
        let is_graded = problem.ray_weights().is_some() && problem.rays.is_graded;
        let weight_in_d = if is_graded { 1.0 } else { problem.rays.largest };
        let shares_sums = weighting == Weighting::Sart && !problem.view_rows.is_empty();
        let ray_sums =
            shares_sums.then(|| magnitudes::ray_sums(problem.operator, problem.ray_weights())).transpose()?;
        let mut blocks = Self {
            sequence: match axis {
                Axis::Row => Sequence::arranged(problem, partition)?,
                Axis::Column => Sequence::new(problem, axis, partition)?,
            },
            preparation: Preparation { weighting, is_graded, weight_in_d, ray_sums },
            omegas: Vec::new(),
            common_d: Vec::new(),
        };
        if weighting == Weighting::Sart && is_graded {
            blocks.common_d = blocks.inverse_of_heaviest(problem)?;
        }
        let radii = blocks.radii(problem, axis)?;
        let largest_rho = radii.iter().copied().fold(0.0, f64::max);
        let given = relaxation::fixed(relaxpar, 0.0, 2.0 / largest_rho, solution)?;
        let omega = |own_rho: f64| {
            let rho = if is_graded { largest_rho } else { own_rho };
            if matches!(relaxpar, Relaxation::Default) && rho > 0.0 { share / rho } else { given }
        };
        let omegas = memory::collect("blocks", radii.into_iter().map(omega))?;
        Ok(Self { omegas, ..blocks })
    }

    /// The spectral radius ρᵢ of Dᵢ·Bᵢ·Mᵢ·Rᵢ for each block.
    fn radii(&mut self, problem: &Problem<'p, T>, axis: Axis) -> Result<Vec<f64>> {
        let Self { sequence, preparation, .. } = self;
        let weighting = preparation.weighting;
        if weighting == Weighting::Sart {
            return memory::filled("blocks", sequence.count(), 1.0);
        }
        // An orthogonal projection has the spectral radius 1, times the weight that its rays share.
        let common_weight = if problem.ray_weights().is_some() { problem.rays.largest } else { 1.0 };
        let is_unmatched = axis == Axis::Row && problem.operator.pairing() == Pairing::Unmatched;
        let may_project = !is_unmatched && !preparation.is_graded && weighting != Weighting::Landweber;
        let mut radii = memory::filled("blocks", sequence.count(), common_weight)?;
        if may_project && weighting == Weighting::Kaczmarz {
            return Ok(radii);
        }
        let prepare = |block: &Block<'_>| preparation.factors(block);
        sequence.for_each(Way::Down, prepare, |block, factors| {
            if may_project && block.lines.len() == 1 {
                return Ok(());
            }
            preparation.with_counts(block, factors, |factors| {
                let mut square = Square::weighted(&*block.matrix.operator, factors)?;
                radii[block.which] = eigenvalues::dominant(&mut square, false)?.rho;
                Ok(())
            })
        })?;
        Ok(radii)
    }

    /// For each pixel, 1 over the largest mean weight that its rays have in any block. It keeps every ρᵢ at most 1.
    fn inverse_of_heaviest(&mut self, problem: &Problem<'p, T>) -> Result<Vec<T>> {
        let mut heaviest = problem.image()?;
        let prepare = |block: &Block<'_>| self.preparation.factors(block);
        self.sequence.for_each(Way::Down, prepare, |block, _| {
            let operator = &*block.matrix.operator;
            let w: Vec<T> = memory::converted("a block", block.ray_weights.unwrap_or_default())?;
            let mut means = magnitudes::times(operator, Direction::Back, &w)?;
            let inverse_sums = reciprocals(magnitudes::pixel_sums(operator, block.ray_weights)?);
            vector::update(&mut means, &inverse_sums, |sum, inverse| sum * inverse);
            block.matrix.scatter(&means, &mut heaviest, |_, heaviest, mean| heaviest.max(mean));
            Ok(())
        })?;
        Ok(reciprocals(heaviest))
    }

    pub fn arrangement(&self) -> Arrangement {
        self.sequence.arrangement
    }

    pub fn set_omega(&mut self, omega: f64) {
        self.omegas.fill(omega);
    }

    pub fn mean_omega(&self) -> f64 {
        self.omegas.iter().sum::<f64>() / self.omegas.len() as f64
    }

    pub fn for_each(
        &mut self,
        way: Way,
        mut visit: impl FnMut(&Block<'_>, Weighted<'_, T>) -> Result<()>,
    ) -> Result<()> {
        let Self { sequence, preparation, omegas, common_d } = self;
        let prepare = |block: &Block<'_>| preparation.factors(block);
        sequence.for_each(way, prepare, |block, factors| {
            preparation.with_counts(block, factors, |Factors { m, d }| {
                let back = match d.diagonal() {
                    Some(scales) => Back::Scaled { scales, unseen: 0.0 },
                    None if preparation.weighting == Weighting::Sart => {
                        Back::OverSums { weight: preparation.weight_in_d, unseen: 0.0 }
                    }
                    None => Back::Plain,
                };
                visit(block, Weighted { m, back, common_d, omega: omegas[block.which] })
            })
        })
    }
}
