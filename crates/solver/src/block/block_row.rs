//! Block-row iteration (Elfving and Hansen, 2018).
//!
//! For each block Rᵢ in turn, z ← clamp(z + ωᵢ·Dᵢ·Bᵢ·Mᵢ(bᵢ − Rᵢz)), from z = x; then x ← x + μ(z − x − ω̄αx), where ω̄
//! is the mean of the ωᵢ. A sweep is itself a BA iteration, so the shift α is found from the sweep's own matrix. An
//! adaptive shift shortens the step by lowering μ. Storage: three images, one data vector, and the blocks.

use super::relaxed::{self, RelaxedBlocks};
use super::sweeper::Sweeper;
use crate::algorithm::{Accepts, Algorithm, Started, settings};
use crate::driver::{Guard, Problem, Solution, Step, Stop, Tuning};
use crate::options::Options;
use crate::parameters::adaptive_shift::AdaptiveShift;
use crate::parameters::order::Way;
use crate::parameters::partition::{self, Partition};
use crate::parameters::relaxation::Relaxation;
use crate::parameters::shift;
use backray_core::operator::{Axis, vector};
use backray_core::{Real, Result, check};
use backray_spectrum::Weighting;
use backray_spectrum::eigenvalues::square::Square;
use std::mem::take;

pub struct BlockRow;

settings! {
    struct Settings<'a> from options {
        /// The formula for the weights Mᵢ and Dᵢ.
        weighting: Weighting = relaxed::named(options.weights.take(), Weighting::Sart)?,
        /// ωᵢ, by default 1/ρᵢ. A single block is the simultaneous method, and has its default 1.9/ρ.
        relaxpar: Relaxation<'a> = take(&mut options.relaxpar),
        /// The outer relaxation parameter μ, by which a whole sweep is scaled.
        mu: f64 = check::positive("mu", options.mu.take().unwrap_or(1.0))?,
        /// α, by default 0.
        shift: shift::Request<'a> = shift::Request::new(options.shift.take(), &mut options.spectrum),
    }
}

struct State<'p, T: 'static> {
    problem: Problem<'p, T>,
    sweeper: Sweeper<'p, T>,
    mu: f64,
    alpha: f64,
    adaptive: Option<AdaptiveShift<'p, T>>,
    fatal_growth: f64,
    z: Vec<T>,
    change: Option<f64>,
}

impl<T: Real> Algorithm<T> for BlockRow {
    fn accepts(&self) -> Accepts {
        Accepts { bounds: true, shift: true, ray_weights: true, ..Accepts::default() }
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        _: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        let order = take(&mut options.order);
        let partition = partition::of_rows(options.blocks.take(), order, &mut options.views, &problem)?;
        start_on(partition, options, problem, solution)
    }
}

/// Starts the block-row iteration on any partition of the rows.
pub fn start_on<'p, T: Real>(
    partition: Partition,
    options: &mut Options<'p>,
    problem: Problem<'p, T>,
    solution: &mut Solution<T>,
) -> Started<'p, T> {
    let Settings { weighting, relaxpar, mu, shift } = Settings::take(options)?;
    let is_simultaneous = partition.len() == 1 && weighting != Weighting::Kaczmarz;
    let share = if is_simultaneous { 1.9 } else { 1.0 };
    let name = format!("{} on {} blocks", weighting.name(), partition.len());
    let blocks = RelaxedBlocks::new(&problem, Axis::Row, partition, weighting, relaxpar, share, solution)?;
    let omega = blocks.mean_omega();
    let mut sweeper = Sweeper::new(&problem, blocks)?;

    // On zero data a sweep is x ← (I − ω̄C)x, for the matrix C that is to be shifted.
    let alpha = shift.choose(&problem, &name, solution, || {
        Ok(Square::new(problem.operator, |x: &[T], cx: &mut [T]| {
            cx.copy_from_slice(x);
            sweeper.sweep_on_zeros(cx)?;
            vector::blend(cx, -1.0 / omega, 1.0 / omega, x);
            Ok(())
        }))
    })?;
    if is_simultaneous && matches!(relaxpar, Relaxation::Default) {
        sweeper.blocks.set_omega(1.0 / (1.0 / omega + alpha / share));
    }
    let fatal_growth = shift.fatal_growth();
    let adaptive = shift.is_adaptive().then(|| AdaptiveShift::new(&problem, mu * omega)).transpose()?;
    Ok(Box::new(State {
        problem,
        sweeper,
        mu,
        alpha,
        adaptive,
        fatal_growth,
        z: problem.image()?,
        change: None,
    }))
}

impl<T: Real> Step<T> for State<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { problem, sweeper, z, mu, alpha, .. } = self;
        problem.count_products(2);
        z.copy_from_slice(x);
        sweeper.sweep(Way::Down, z)?;
        let omega = sweeper.blocks.mean_omega();
        if let Some(adaptive) = &mut self.adaptive {
            let g = &mut z[..];
            vector::update(g, x, |z, x| (z - x) / T::of(omega));
            adaptive.observe(x, g, adaptive.tuning.share * *mu * omega, None)?;
            *alpha = adaptive.tuning.alpha;
            let length = adaptive.tuning.share * *mu * omega;
            vector::blend(g, length, 1.0 - length * *alpha, x);
        } else {
            vector::blend(z, *mu, 1.0 - *mu - *mu * (omega * *alpha), x);
        }
        problem.clamp(z);
        self.change = Some(problem.space.distance(z, x)?);
        x.copy_from_slice(z);
        Ok(None)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.sweeper.blocks.mean_omega())
    }

    fn change(&self) -> Option<f64> {
        self.change
    }

    fn guard(&self) -> Guard {
        shift::guard(self.problem.operator.pairing(), self.alpha, Some(self.fatal_growth))
    }

    fn tuning(&self) -> Option<Tuning> {
        self.adaptive.as_ref().map(|adaptive| adaptive.tuning)
    }

    fn follow(&mut self, tuning: Tuning) {
        self.adaptive.iter_mut().for_each(|adaptive| adaptive.follow(tuning));
    }

    fn finish(self: Box<Self>, solution: &mut Solution<T>) {
        self.adaptive.iter().for_each(|adaptive| adaptive.finish(solution));
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn each_block_takes_the_step_of_its_weights() {
        let lists = [vec![0, 4, 11], vec![1, 2, 3, 5], vec![6, 7, 8, 9, 10]];
        for system in [System::sparse(12, 9), System::sparse(12, 9).unmatched(0.1)] {
            for &weighting in Weighting::ALL {
                let mut z = Col::zeros(9);
                for rows in &lists {
                    let block = system.rows(rows);
                    let mut weights = DenseWeights::of(&block.a, weighting);
                    if weighting == Weighting::Sart {
                        weights.d = DenseWeights::of(&block.back().transpose().to_owned(), weighting).d;
                    }
                    z = &z + weights.d * block.back() * weights.m * (&block.b - &block.a * &z) * Scale(0.1);
                }
                let options = Options {
                    blocks: Some(Blocks::Listed(&lists)),
                    weights: Some(Weights::Named(weighting)),
                    relaxpar: Relaxation::Fixed(0.1),
                    mu: Some(0.6),
                    ..Options::default()
                };
                assert_near(
                    &last(&system.solve(Method::BlockRow, 1, &options)),
                    &(z * Scale(0.6)),
                    1e-11,
                    weighting,
                );
            }
        }
    }

    #[test]
    fn one_block_is_the_simultaneous_method_also_with_ray_weights() {
        let system = System::sparse(12, 9);
        let w = graded_weights(12);
        for weighting in
            [Weighting::Landweber, Weighting::Cimmino, Weighting::Cav, Weighting::Drop, Weighting::Sart]
        {
            let weights = Some(Weights::Named(weighting));
            let options = Options { weights, ray_weights: Some(&w), ..Options::default() };
            let one_block =
                system.solve(Method::BlockRow, 5, &Options { blocks: Some(Blocks::Count(1)), ..options });
            assert_near(&last(&one_block), &last(&system.solve(Method::Sirt, 5, &options)), 1e-11, weighting);
        }
    }

    /// Two blocks measure one unknown as 0 and as 1. With small steps the limit is their weighted mean.
    #[test]
    fn ray_weights_that_differ_between_blocks_do_not_cancel() {
        let system = System::new(Mat::ones(2, 1), column(&[0.0, 1.0]));
        for &weighting in Weighting::ALL {
            let options = Options {
                blocks: Some(Blocks::Count(2)),
                weights: Some(Weights::Named(weighting)),
                ray_weights: Some(&[900.0, 100.0]),
                ..Options::default()
            };
            let by_default = system.solve(Method::BlockRow, 10, &options);
            assert_near(&last(&by_default), &column(&[1.0 / 9.0]), 1e-12, weighting);
            let relaxpar = Relaxation::Fixed(0.01 * by_default.relaxpar.unwrap());
            let slowly = system.solve(Method::BlockRow, 3000, &Options { relaxpar, ..options });
            assert_near(&last(&slowly), &column(&[0.1]), 0.01, weighting);
        }
    }

    #[test]
    fn projections_allow_for_the_scale_of_an_unmatched_b() {
        let a = random(6, 6, 1) + identity(6) * Scale(4.0);
        let x = gaussian(6, 2);
        let system = System { back: Some(a.transpose() * Scale(3.0)), ..System::new(a.clone(), a * &x) };
        for (weighting, count) in [(Weighting::Kaczmarz, 2), (Weighting::Cimmino, 6)] {
            let weights = Some(Weights::Named(weighting));
            let options = Options { weights, blocks: Some(Blocks::Count(count)), ..Options::default() };
            assert_near(&last(&system.solve(Method::BlockRow, 500, &options)), &x, 1e-10, weighting);
        }
    }

    /// The sweep's matrix is diag(1.5, −0.205).
    #[test]
    fn the_shift_is_that_of_the_whole_sweep() {
        let a = Mat::from_fn(4, 2, |i, j| f64::from(u8::from(i % 2 == j)));
        let system =
            System { back: Some(diagonal(&[1.0, -0.1]) * a.transpose()), ..System::new(a, Col::ones(4)) };
        let plain = Options {
            blocks: Some(Blocks::Count(2)),
            weights: Some(Weights::Named(Weighting::Landweber)),
            relaxpar: Relaxation::Fixed(0.5),
            ..Options::default()
        };
        assert_eq!(system.solve(Method::BlockRow, 1000, &plain).stop, Stop::Diverged);
        let shifted = system.solve(Method::BlockRow, 1000, &Options { shift: Some(Shift::Auto), ..plain });
        assert_near(&last(&shifted), &column(&[1.5 / 1.91, -1.0]), 1e-9, "");
    }
}
