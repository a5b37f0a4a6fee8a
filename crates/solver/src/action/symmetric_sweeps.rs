//! Symmetric Kaczmarz (Björck and Elfving, 1979): down the rows and then up them, which counts as two iterations.

use super::sweep::{self, Sweep};
use crate::algorithm::{Accepts, Algorithm, Started};
use crate::driver::{Problem, Solution, Step, Stop};
use crate::options::Options;
use crate::parameters::order::{Order, Way};
use backray_core::runtime::memory;
use backray_core::{Real, Result};
use std::mem::take;

pub struct SymKaczmarz;

struct State<'p, T> {
    sweep: Sweep<'p, T>,
    order: Vec<usize>,
}

impl<T: Real> Algorithm<T> for SymKaczmarz {
    fn accepts(&self) -> Accepts {
        sweep::accepts()
    }

    fn is_drop_in(&self) -> bool {
        true
    }

    fn stride(&self) -> usize {
        2
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        _: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        let asked = take(&mut options.order);
        let order = asked.of_rows(&mut options.views, &problem)?;
        if let Order::Spread = asked {
            solution.order = memory::collect("order", order.iter().copied())?;
        }
        let mut sweep = Sweep::new(options, problem, solution)?;
        sweep.fix_order(&order)?;
        Ok(Box::new(State { sweep, order }))
    }
}

impl<T: Real> Step<T> for State<'_, T> {
    fn advance(&mut self, k: usize, x: &mut [T]) -> Result<Option<Stop>> {
        self.sweep.visit(&self.order, Way::Down, k / 2, x)?;
        self.sweep.visit(&self.order, Way::Up, k / 2, x)?;
        Ok(None)
    }

    fn relaxpar(&self) -> Option<f64> {
        Some(self.sweep.omega)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn two_iterations_are_a_sweep_down_and_one_up() {
        let system = System::random(9, 6);
        let options = Options { relaxpar: Relaxation::Fixed(0.7), ..Options::default() };
        let solution = system.solve(Method::SymKaczmarz, 4, &options);
        let want = (0..2).fold(Col::zeros(6), |x, _| system.swept_up(&system.swept_down(&x, 0.7), 0.7));
        assert_near(&last(&solution), &want, 1e-13, "");
        assert_eq!(solution.resnorm.len(), 4);
        assert_refuses(system.try_solve(Method::SymKaczmarz, 3, &options), "K");
    }
}
