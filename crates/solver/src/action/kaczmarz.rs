//! Kaczmarz's method (1937), also called ART. It solves a consistent Ax = b by projecting onto one row's hyperplane
//! after another. Storage: the order of the rows.

use super::disjoint_rays::DisjointRays;
use super::sweep::{self, Sweep};
use crate::algorithm::{Accepts, Algorithm, Started, settings};
use crate::driver::{Problem, Solution, Step, Stop};
use crate::options::Options;
use crate::parameters::order::{Order, Way};
use backray_core::require;
use backray_core::{Real, Result};
use std::mem::take;

pub struct Kaczmarz;

settings! {
    struct Settings<'a> from options {
        /// The order of the rows.
        order: Order<'a> = take(&mut options.order),
        /// Whether each view is reordered so that rays which share no pixel run at once.
        parallel: bool = take(&mut options.parallel),
    }
}

struct State<'p, T> {
    sweep: Sweep<'p, T>,
    order: Vec<usize>,
    /// Whether the solver chose the order, which the solution then reports.
    is_order_ours: bool,
    parallel: Option<DisjointRays>,
}

impl<T: Real> Algorithm<T> for Kaczmarz {
    fn accepts(&self) -> Accepts {
        sweep::accepts()
    }

    fn is_drop_in(&self) -> bool {
        true
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        _: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        let Settings { order, parallel } = Settings::take(options)?;
        let mut sweep = Sweep::new(options, problem, solution)?;
        let is_order_ours = parallel || matches!(order, Order::Spread);
        if !parallel {
            let order = order.of_rows(&mut options.views, &problem)?;
            sweep.fix_order(&order)?;
            return Ok(Box::new(State { sweep, order, is_order_ours, parallel: None }));
        }
        require!(sweep.has_fixed_omega(), "relaxpar", "cannot be a function for a parallel sweep");
        require!(!matches!(order, Order::Listed(_)), "parallel", "cannot follow a listed order");
        let parallel = DisjointRays::new(&problem)?;
        // Only in the projector's own views are the disjoint rays known, so any other `views` is ignored.
        let views = parallel.views(&problem);
        options.views.take_if(|given| *given == views);
        let mut order = order.of_rows(&mut Some(views), &problem)?;
        parallel.arrange(&mut order);
        let is_by_views = sweep.fix_order(&order)?;
        Ok(Box::new(State { sweep, order, is_order_ours, parallel: (!is_by_views).then_some(parallel) }))
    }
}

impl<T: Real> Step<T> for State<'_, T> {
    fn advance(&mut self, k: usize, x: &mut [T]) -> Result<Option<Stop>> {
        match &mut self.parallel {
            Some(parallel) => parallel.sweep(&mut self.sweep, &self.order, x)?,
            None => self.sweep.visit(&self.order, Way::Down, k, x)?,
        }
        Ok(None)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.sweep.omega)
    }

    fn finish(self: Box<Self>, solution: &mut Solution<T>) {
        if self.is_order_ours {
            solution.order = self.order;
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    /// Elfving and Nikazad (2009): a sweep is x + AᵀL⁻¹(b − Ax), where L is the lower triangle of AAᵀ with its
    /// diagonal over ω.
    #[test]
    fn a_sweep_is_a_triangular_solve() {
        let system = System::random(9, 6);
        let options = Options { relaxpar: Relaxation::Fixed(0.7), ..Options::default() };
        let want = system.swept_down(&system.swept_down(&Col::zeros(6), 0.7), 0.7);
        assert_near(&last(&system.solve(Method::Kaczmarz, 2, &options)), &want, 1e-13, "");
    }

    #[test]
    fn an_order_with_damping_bounds_and_a_function_for_omega() {
        let system = System::sparse(9, 6);
        let System { a, b, .. } = &system;
        let order = [4, 0, 8, 4, 2];
        let omega = |j: usize| Ok(1.0 / (j as f64).sqrt());
        let damping = 0.1 * a.row_iter().map(|row| row.squared_norm_l2()).fold(0.0, f64::max);
        let mut x = Col::zeros(6);
        for (sweep, i) in (0..2).flat_map(|sweep| order.map(|i| (sweep, i))) {
            let length = omega(9 * sweep + i + 1).unwrap() * (b[i] - a.row(i) * &x)
                / (a.row(i).squared_norm_l2() + damping);
            x = non_negative(&x + a.row(i).transpose() * Scale(length));
        }
        let options = Options {
            order: Order::Listed(&order),
            relaxpar: Relaxation::Function(&omega),
            damp: 0.1,
            lbound: Some(&[0.0]),
            ..Options::default()
        };
        assert_near(&last(&system.solve(Method::Kaczmarz, 2, &options)), &x, 1e-13, "");
    }

    #[test]
    fn a_parallel_sweep_is_the_sequential_one_in_its_order() {
        let a = projector(48, 10, 70);
        let b = gaussian(700, 1);
        let w: Vec<f64> = (0..700).map(|i| f64::from(u8::from(i % 9 != 0 && i / 70 != 3))).collect();
        let plain = Options { ray_weights: Some(&w), lbound: Some(&[0.0]), ..Options::default() };
        let parallel = Options { parallel: true, order: Order::Spread, views: Some(20), ..plain };
        let got = solve(Method::Kaczmarz, &a, slice(&b), &[2], None, &parallel).unwrap();
        let listed = Options { order: Order::Listed(&got.order), ..plain };
        assert_eq!(got.x, solve(Method::Kaczmarz, &a, slice(&b), &[2], None, &listed).unwrap().x);
        assert!(got.order.chunks(70).all(|view| view.iter().all(|i| i / 70 == view[0] / 70)));
        assert_eq!(got.warnings[0].message, "options: kaczmarz ignores views");
    }
}
