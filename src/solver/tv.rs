//! Total-variation reconstruction by the primal–dual method (Chambolle and Pock, 2011), with the diagonal step
//! sizes that guarantee its convergence (Pock and Chambolle, 2011).
//!
//! It solves min ½‖Ax − b‖² + λ·Σ‖∇x‖ within the bounds, where ∇ takes forward differences. λ is a share of
//! max|Aᵀb|, so the picture does not depend on the units of length or of the data. An unmatched projector is used
//! with its exact transpose. Storage: three images, one more for each dimension, and four data vectors.

use super::problem::{Problem, Step};
use super::{Solution, Stop};
use crate::error::require;
use crate::operator::{Direction, space, weights};
use crate::runtime::{memory, parallel};
use crate::{Real, Result, check};

const WEIGHT: f64 = 3e-4;
/// The dual step of a ray of average length. It balances the two halves of the method; any value converges.
const BALANCE: f64 = 0.05;

/// Forward differences along the grid's axes, in units of the shortest pixel side.
struct Differences {
    size: [usize; 3],
    scales: [f64; 3],
    axes: usize,
}

impl Differences {
    fn new<T: Real>(problem: &Problem<'_, T>, n: usize) -> Result<Self> {
        let (size, pixel) = match (problem.options.grid, problem.operator.geometry()) {
            (Some(grid), _) => {
                require!(
                    (1..=3).contains(&grid.len()) && check::element_count("grid", grid)? == n,
                    "grid",
                    "must be 1 to 3 sizes whose product is {n}"
                );
                (std::array::from_fn(|axis| grid.get(axis).copied().unwrap_or(1)), [1.0; 3])
            }
            (None, Some(geometry)) => (geometry.grid().size, geometry.grid().pixel),
            (None, None) => {
                require!(
                    n.isqrt().pow(2) == n,
                    "grid",
                    "must be given, since A does not know it and {n} unknowns make no square"
                );
                ([n.isqrt(), n.isqrt(), 1], [1.0; 3])
            }
        };
        let axes = if size[2] > 1 { 3 } else { 2 };
        let shortest = pixel[..axes].iter().copied().fold(f64::INFINITY, f64::min);
        Ok(Self { size, scales: pixel.map(|side| shortest / side), axes })
    }

    /// For the grid's column that starts at `first`, and each axis: the distance to the next pixel, and the
    /// scale of the difference, which is 0 at the far face.
    fn neighbours<T: Real>(&self, first: usize) -> [(usize, T); 3] {
        let [rows, columns, slices] = self.size;
        let inside = [true, first / rows % columns + 1 < columns, first / (rows * columns) + 1 < slices];
        std::array::from_fn(|axis| {
            if inside[axis] {
                ([1, rows, rows * columns][axis], T::of(self.scales[axis]))
            } else {
                (0, T::zero())
            }
        })
    }

    /// dual ← the nearest point to dual + step·∇x/radius within the unit ball, pixel by pixel.
    fn ascend<T: Real>(&self, dual: &mut [T], step: f64, x: &[T], radius: f64) -> Result<()> {
        let (rows, step) = (self.size[0], T::of(step / radius));
        parallel::for_each_part(dual, rows * self.axes, 5.0 * x.len() as f64, |at, part| {
            for (first, column) in (at / self.axes..).step_by(rows).zip(part.chunks_mut(rows * self.axes)) {
                let neighbours = self.neighbours::<T>(first);
                for (j, dual) in (first..).zip(column.chunks_exact_mut(self.axes)) {
                    let mut square = T::zero();
                    for (axis, (dual, &(next, scale))) in dual.iter_mut().zip(&neighbours).enumerate() {
                        let next = if axis == 0 && j + 1 == first + rows { 0 } else { next };
                        *dual += step * scale * (x[j + next] - x[j]);
                        square += *dual * *dual;
                    }
                    let shrink = square.max(T::one()).sqrt().recip();
                    dual.iter_mut().for_each(|dual| *dual *= shrink);
                }
            }
            Ok(())
        })
    }

    /// to += factor·∇ᵀdual. The dual is 0 at the far faces, so that the wrapped neighbours add nothing.
    fn add_transposed<T: Real>(&self, factor: f64, dual: &[T], to: &mut [T]) -> Result<()> {
        let strides = [1, self.size[0], self.size[0] * self.size[1]];
        parallel::for_each_part(to, 1, 3.0 * dual.len() as f64, |first, part| {
            for (axis, (&stride, scale)) in strides.iter().zip(self.scales).enumerate().take(self.axes) {
                let scale = T::of(factor * scale);
                for (j, sum) in (first..).zip(part.iter_mut()) {
                    let before =
                        j.checked_sub(stride).map_or(T::zero(), |before| dual[before * self.axes + axis]);
                    *sum += scale * (before - dual[j * self.axes + axis]);
                }
            }
            Ok(())
        })
    }
}

pub struct Tv<'p, T> {
    problem: &'p Problem<'p, T>,
    differences: Differences,
    penalty: f64,
    /// The step sizes: for each unknown, for each ray, and for the differences.
    steps: (Vec<T>, Vec<T>, f64),
    /// The dual variables: of the rays, and of the differences over λ.
    duals: [Vec<T>; 2],
    /// The residuals of this iterate and of the one before.
    residuals: [Vec<T>; 2],
    /// 2x less the iterate before.
    ahead: Vec<T>,
}

impl<'p, T: Real> Tv<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>, x: &[T], solution: &mut Solution<T>) -> Result<Self> {
        let (operator, differences) = (problem.operator, Differences::new(problem, x.len())?);
        let weight = check::non_negative("weight", problem.options.weight.unwrap_or(WEIGHT))?;
        if !operator.has_transpose(Direction::Forward) {
            problem.warn_if_unmatched(solution);
        }
        let mut ahead = problem.image()?;
        transposed(problem, problem.b, &mut ahead)?;
        let penalty = weight * ahead.iter().fold(0.0, |largest, value| value.wide().abs().max(largest));
        solution.penalty = Some(penalty);

        let mut ray_steps = weights::absolute_sums::<T>(operator, Direction::Forward)?;
        let mut pixel_steps = weights::absolute_sums::<T>(operator, Direction::Back)?;
        if operator.pairing() != crate::operator::Pairing::Matched {
            transposed(
                problem,
                &memory::filled("a data vector", problem.b.len(), T::one())?,
                &mut pixel_steps,
            )?;
        }
        let mean = |sums: &[T]| {
            space::sum_of(sums, sums, |sum, _| sum.abs())
                / space::sum_of(sums, sums, |sum, _| f64::from(u8::from(sum != 0.0)))
        };
        let (unit, typical) = (BALANCE * mean(&ray_steps), mean(&pixel_steps));
        require!(unit > 0.0 && typical > 0.0, "A", "is zero");
        // The differences are scaled to weigh as much in a pixel's step as its rays do.
        ray_steps.iter_mut().filter(|sum| !sum.is_zero()).for_each(|sum| *sum = T::of(unit / sum.wide()));
        pixel_steps.iter_mut().for_each(|sum| *sum = T::of(1.0 / (unit * (sum.wide().abs() + typical))));
        let difference_step = unit * typical / (4 * differences.axes) as f64;

        ahead.copy_from_slice(x);
        let duals = [problem.data()?, memory::zeros("the differences", differences.axes * x.len())?];
        let residual = problem.first_residual(x)?;
        let residuals = [memory::converted("a data vector", &residual)?, residual];
        Ok(Self {
            problem,
            differences,
            penalty,
            steps: (pixel_steps, ray_steps, difference_step),
            duals,
            residuals,
            ahead,
        })
    }
}

/// Aᵀy where the operator has it; else By.
fn transposed<T: Real>(problem: &Problem<'_, T>, y: &[T], x: &mut [T]) -> Result<()> {
    if !problem.operator.has_transpose(Direction::Forward) {
        return problem.back(y, x);
    }
    problem.count_products(1);
    problem.operator.apply_transposed(Direction::Forward, 1, T::buffers(y, x))
}

impl<T: Real> Step<T> for Tv<'_, T> {
    fn advance(&mut self, _: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { problem, differences, steps, duals: [rays, edges], residuals, ahead, .. } = self;
        for ((dual, &step), (&now, &before)) in
            rays.iter_mut().zip(&steps.1).zip(residuals[0].iter().zip(&residuals[1]))
        {
            *dual = (*dual - step * (now + now - before)) / (T::one() + step);
        }
        if self.penalty > 0.0 {
            differences.ascend(edges, steps.2, ahead, self.penalty)?;
        }
        transposed(problem, rays, ahead)?;
        differences.add_transposed(self.penalty, edges, ahead)?;
        for (j, ((x, ahead), &step)) in x.iter_mut().zip(ahead).zip(&steps.0).enumerate() {
            let moved = *x - step * *ahead;
            let moved = problem.bounds.as_ref().map_or(moved, |bounds| bounds.clamped(j, moved));
            (*x, *ahead) = (moved, moved + moved - *x);
        }
        residuals.swap(0, 1);
        problem.residual(x, &mut residuals[0]).map(|()| None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.residuals[0])
    }
}
