//! SART on ordered subsets of the views (Andersen and Kak, 1984): the block-row iteration, where each of S blocks has
//! every S-th view.

use super::block_row::{self, BlockRow};
use crate::algorithm::{Accepts, Algorithm, Started};
use crate::driver::{Problem, Solution};
use crate::options::Options;
use crate::parameters::partition;
use backray_core::Real;
use std::mem::take;

const DEFAULT_SUBSETS: usize = 10;

pub struct OsSart;

impl<T: Real> Algorithm<T> for OsSart {
    fn accepts(&self) -> Accepts {
        Algorithm::<T>::accepts(&BlockRow)
    }

    fn start<'p>(
        &self,
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        _: &mut [T],
        solution: &mut Solution<T>,
    ) -> Started<'p, T> {
        let order = take(&mut options.order);
        let subsets =
            partition::subsets(options.blocks.take(), DEFAULT_SUBSETS, order, &mut options.views, &problem)?;
        block_row::start_on(subsets, options, problem, solution)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn the_subsets_interleave_the_views_and_are_spread_unless_numbered() {
        let system = System::noisy_scan();
        for (order, firsts) in [(Order::Natural, [0, 3, 1, 4, 2]), (Order::Numbered, [0, 1, 2, 3, 4])] {
            let mut x = Col::zeros(system.a.ncols());
            for first in firsts {
                let rows: Vec<usize> =
                    (0..system.b.nrows()).filter(|i| i / System::BINS % 5 == first).collect();
                let System { a, b, .. } = system.rows(&rows);
                let DenseWeights { m, d } = DenseWeights::of(&a, Weighting::Sart);
                x = &x + d * (a.transpose() * (m * (b - &a * &x)));
            }
            let options = Options { blocks: Some(Blocks::Count(5)), order, ..Options::default() };
            let stored = system.solve(Method::OsSart, 1, &Options { views: Some(System::VIEWS), ..options });
            let free =
                solve(Method::OsSart, &System::scanner(), slice(&system.b), &[1], None, &options).unwrap();
            assert_near(&last(&stored), &x, 1e-12, order);
            assert_near(&last(&free), &x, 1e-10, order);
        }
        assert_refuses(system.try_solve(Method::OsSart, 1, &Options::default()), "views");
    }
}
