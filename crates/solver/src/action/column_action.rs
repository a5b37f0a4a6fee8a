//! Column action with flagging (Elfving, Hansen and Nikazad, 2017): a column whose step is tiny *rests*, which means
//! that it is skipped for a random number of visits.
//!
//! It solves min ‖Ax − b‖ within the bounds. Column j does δ = ω·aⱼᵀr/(‖aⱼ‖² + damping), xⱼ += δ, r −= δ·aⱼ,
//! at the cost of its nonzeros. Storage: the residual, the order, and two numbers for each column.

use crate::algorithm::{Accepts, Algorithm, Started, settings};
use crate::driver::{Problem, Solution, Step, Stop};
use crate::options::Options;
use crate::parameters::order::Order;
use crate::parameters::relaxation::{self, Relaxation};
use backray_core::operator::{Axis, Direction, LineBuffer, LinesOf, check_indexable, walk};
use backray_core::runtime::interrupt::Pacer;
use backray_core::runtime::memory;
use backray_core::runtime::random::{self, Generator};
use backray_core::{Precision, Real, Result, check};
use rand::RngExt;
use std::mem::take;

pub struct ColumnAction;

settings! {
    struct Settings<'a> from options {
        /// ω, by default 0.25.
        relaxpar: Relaxation<'a> = take(&mut options.relaxpar),
        /// This fraction of the largest squared column norm is added to the denominator of each update.
        damp: f64 = check::non_negative("damp", take(&mut options.damp))?,
        /// The order of the columns.
        order: Order<'a> = take(&mut options.order),
        /// Columns may rest from this iteration on.
        first_rest: usize = options.kbegin.take().unwrap_or(10),
        /// A column rests when its step is below this fraction of max|x|.
        threshold: f64 = check::non_negative("THR", options.thr.take().unwrap_or(1e-4))?,
        /// The most visits that a rest lasts; by default a quarter of the iteration limit.
        longest_rest: Option<usize> = options.nunflag.take(),
    }
}

struct State<'p, T> {
    problem: Problem<'p, T>,
    settings: Settings<'p>,
    order: Vec<usize>,
    r: Vec<T>,
    omega: f64,
    damping: f64,
    /// For each column, the number of visits for which it has rested; 0 if it is not resting.
    rested: Vec<usize>,
    largest: RunningMax,
    generator: Generator,
    buffer: LineBuffer,
}

impl<T: Real> Algorithm<T> for ColumnAction {
    fn accepts(&self) -> Accepts {
        Accepts { bounds: true, lists_unknowns: true, ..Accepts::default() }
    }

    fn is_drop_in(&self) -> bool {
        true
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        x: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        let settings = Settings::take(options)?;
        check_indexable(problem.operator.shape())?;
        let mut damping = 0.0;
        if settings.damp > 0.0 {
            let norms =
                walk::of_each_line(&LinesOf::columns(problem.operator), |column| column.norm_squared())?;
            damping = settings.damp * norms.into_iter().fold(0.0, f64::max);
        }
        Ok(Box::new(State {
            problem,
            order: settings.order.of_items(x.len())?,
            omega: relaxation::fixed(settings.relaxpar, 0.25, 2.0, solution)?,
            settings,
            r: problem.first_residual(x)?,
            damping,
            rested: memory::zeros("the resting columns", x.len())?,
            largest: RunningMax::new(x)?,
            generator: random::generator(problem.seed),
            buffer: LineBuffer::default(),
        }))
    }
}

impl<T: Real> Step<T> for State<'_, T> {
    fn advance(&mut self, k: usize, x: &mut [T]) -> Result<Option<Stop>> {
        let Self { problem, settings, r, .. } = self;
        problem.count_products(2);
        let may_rest = k + 1 >= settings.first_rest;
        let longest_rest = settings.longest_rest.unwrap_or(problem.limit.saturating_add(2) / 4).max(1);
        let floor = problem.operator.negligible_entry(Precision::Double).powi(2);
        let mut pacer = Pacer::default();
        for &j in &self.order {
            if self.rested[j] > 0 {
                let rests_on = self.rested[j] < self.generator.random_range(1..=longest_rest);
                self.rested[j] = if rests_on { self.rested[j] + 1 } else { 0 };
                continue;
            }
            let column = problem.operator.line(Direction::Forward, Axis::Column, j, &mut self.buffer)?;
            pacer.did(16 * column.value.len())?;
            let norm_squared = column.norm_squared();
            if norm_squared <= floor {
                continue;
            }
            let free_step = self.omega * column.dot(r) / (norm_squared + self.damping);
            let moved = problem.clamped(j, T::of(x[j].wide() + free_step));
            let delta = moved.wide() - x[j].wide();
            x[j] = moved;
            column.add_to(-delta, r);
            self.largest.set(j, moved.wide().abs());
            self.rested[j] = usize::from(may_rest && delta.abs() < settings.threshold * self.largest.get());
        }
        Ok(None)
    }

    fn residual(&self) -> Option<&[T]> {
        Some(&self.r)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.omega)
    }
}

/// max|x| under changes of single entries, as a tournament tree: node i holds the larger of nodes 2i and 2i + 1.
struct RunningMax {
    nodes: Vec<f64>,
}

impl RunningMax {
    fn new<T: Real>(x: &[T]) -> Result<Self> {
        let mut largest = Self { nodes: memory::zeros("the resting columns", 2 * x.len())? };
        x.iter().enumerate().for_each(|(j, value)| largest.set(j, value.wide().abs()));
        Ok(largest)
    }

    fn set(&mut self, j: usize, size: f64) {
        let mut node = self.nodes.len() / 2 + j;
        let mut value = size;
        while node >= 1 && self.nodes[node] != value {
            self.nodes[node] = value;
            value = value.max(self.nodes[node ^ 1]);
            node /= 2;
        }
    }

    fn get(&self) -> f64 {
        self.nodes[1]
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    /// A sweep is SOR on the normal equations.
    #[test]
    fn a_sweep_is_a_triangular_solve() {
        let system = System::random(9, 6);
        let System { a, b, .. } = &system;
        let triangle = relaxed_lower_triangle(&(a.transpose() * a), 0.25);
        let want = (0..3).fold(Col::zeros(6), |x, _| &x + solved(&triangle, &(a.transpose() * (b - a * &x))));
        assert_near(&last(&system.solve(Method::ColumnAction, 3, &Options::default())), &want, 1e-13, "");
    }

    /// With `nunflag` 1 a rest ends at the next visit, whatever is drawn.
    #[test]
    fn columns_rest_after_a_small_step() {
        let system = System::random(9, 6);
        let System { a, b, .. } = &system;
        let damping = 0.2 * a.col_iter().map(|column| column.squared_norm_l2()).fold(0.0, f64::max);
        let mut x = Col::<f64>::zeros(6);
        let mut is_resting = [false; 6];
        for (k, j) in (1..=12).flat_map(|k| (0..6).map(move |j| (k, j))) {
            if !std::mem::take(&mut is_resting[j]) {
                let free_step =
                    0.25 * (a.col(j).transpose() * (b - a * &x)) / (a.col(j).squared_norm_l2() + damping);
                let delta = free_step.max(-x[j]);
                x[j] += delta;
                is_resting[j] = k >= 3 && delta.abs() < 0.05 * x.norm_max();
            }
        }
        let options = Options {
            kbegin: Some(3),
            thr: Some(0.05),
            nunflag: Some(1),
            damp: 0.2,
            lbound: Some(&[0.0]),
            ..Options::default()
        };
        assert_near(&last(&system.solve(Method::ColumnAction, 12, &options)), &x, 1e-13, "");
    }
}
