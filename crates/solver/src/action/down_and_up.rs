//! The two sweeps of the twin and mutual-step methods (van Lith, Hansen and Hochstenbach, 2021): one down the rows or
//! blocks on the iterate x, and one up them on a second iterate x̃.
//!
//! The two iterations share their eigenvalues but not their eigenvectors, so the error gauge ‖x − x̃‖ follows the
//! error. A *pair* is x and x̃, end to end.

use super::by_views::{self, ByViews};
use super::rows::{Cursor, Rows, cells};
use crate::algorithm::settings;
use crate::block::relaxed::{self, RelaxedBlocks};
use crate::block::sweeper::Sweeper;
use crate::driver::{Problem, Solution};
use crate::options::Options;
use crate::parameters::order::{Order, Way};
use crate::parameters::partition::{self, Blocks};
use crate::parameters::relaxation::{self, Relaxation};
use backray_core::operator::Axis;
use backray_core::runtime::{memory, parallel};
use backray_core::{Real, Result, check};
use backray_spectrum::Weighting;
use std::mem::take;
use std::ops::Range;

const DEFAULT_OMEGA: f64 = 0.7;
/// The two threads join after at most this many nanoseconds of work. One of them cannot see an interrupt, and this
/// bounds how long it runs on.
const MAX_NANOSECONDS_BETWEEN_JOINS: f64 = 1e8;

settings! {
    struct Settings<'a> from options {
        /// ω, by default 0.7; for a block, 0.7 divided by its spectral radius.
        relaxpar: Relaxation<'a> = take(&mut options.relaxpar),
        /// The order of the downward sweep. Blocks that are given as a number are by default spread.
        order: Order<'a> = take(&mut options.order),
        /// The blocks of rows; by default the sweeps go row by row.
        blocks: Option<Blocks<'a>> = options.blocks.take(),
    }
}

enum Sweeps<'p, T: 'static> {
    /// Row by row. The two sweeps run side by side, on two threads.
    Rows { rows: Rows<'p, T>, order: Vec<usize>, cursors: [Cursor; 2] },
    /// View by view. The two sweeps run side by side, except on a large scan: there they take turns, since each has
    /// work for all the threads.
    Views {
        rows: Rows<'p, T>,
        order: Vec<usize>,
        by_views: ByViews<'p>,
        workspaces: [by_views::Workspace<T>; 2],
    },
    /// Block by block. The two sweeps take turns.
    Blocks(Sweeper<'p, T>),
}

pub struct DownAndUp<'p, T: 'static> {
    pub problem: Problem<'p, T>,
    pub omega: f64,
    sweeps: Sweeps<'p, T>,
    /// Whether the first sweeps moved x and x̃ to the same point, which makes the gauge useless. None before them.
    sweeps_coincide: Option<bool>,
}

impl<'p, T: Real> DownAndUp<'p, T> {
    pub fn new(
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        solution: &mut Solution<T>,
    ) -> Result<Self> {
        let Settings { relaxpar, order, blocks } = Settings::take(options)?;
        if let Some(blocks) = blocks {
            let weighting = relaxed::named(options.weights.take(), Weighting::Sart)?;
            // Interleaved subsets each see the whole object, so the two sweeps would agree long before they were right.
            let partition = partition::wedges(blocks, order, &mut options.views, &problem)?;
            let blocks = RelaxedBlocks::new(
                &problem,
                Axis::Row,
                partition,
                weighting,
                relaxpar,
                DEFAULT_OMEGA,
                solution,
            )?;
            let omega = blocks.mean_omega();
            return Ok(Self {
                problem,
                omega,
                sweeps: Sweeps::Blocks(Sweeper::new(&problem, blocks)?),
                sweeps_coincide: None,
            });
        }
        let damp = check::non_negative("damp", take(&mut options.damp))?;
        let omega = relaxation::fixed(relaxpar, DEFAULT_OMEGA, 2.0, solution)?;
        let order = order.of_rows(&mut options.views, &problem)?;
        let rows = Rows::new(&problem, damp, solution)?;
        let sweeps = match ByViews::new(&problem, &order)? {
            Some(by_views) => Sweeps::Views { rows, order, by_views, workspaces: Default::default() },
            None => Sweeps::Rows { rows, order, cursors: Default::default() },
        };
        Ok(Self { problem, omega, sweeps, sweeps_coincide: None })
    }

    /// The pair at the start: `x0` if it holds two iterates, else `x` twice.
    pub fn first_pair(&self, x: &[T]) -> Result<Vec<T>> {
        let start = self.problem.x0.unwrap_or(x);
        memory::collect("the pair", (0..2 * x.len()).map(|j| start[j % start.len()]))
    }

    /// Sweeps x in the direction `way`, and x̃ in the opposite direction.
    pub fn sweep(&mut self, pair: &mut [T], way: Way) -> Result<()> {
        let Self { problem, omega, .. } = *self;
        problem.count_products(4);
        let ways = [way, way.opposite()];
        let mut sides = pair.chunks_mut(problem.n()).zip(ways);
        match &mut self.sweeps {
            Sweeps::Blocks(sweeper) => sides.try_for_each(|(x, way)| sweeper.sweep(way, x))?,
            Sweeps::Views { rows, order, by_views, workspaces } => {
                let sweep = |((x, way), workspace): ((&mut [T], Way), &mut by_views::Workspace<T>)| {
                    by_views.sweep(rows, order, way, &mut |_| Ok(omega), workspace, x)
                };
                let nanoseconds = 2.0 * (problem.n() * problem.view_rows.len()) as f64;
                if nanoseconds < MAX_NANOSECONDS_BETWEEN_JOINS && !problem.operator.is_thread_bound() {
                    parallel::for_each(sides.zip(workspaces), nanoseconds, |side| {
                        parallel::alone(|| sweep(side))
                    })?;
                } else {
                    sides.zip(workspaces).try_for_each(sweep)?;
                }
            }
            Sweeps::Rows { rows, order, cursors } => {
                let per_row = 4.0 * (pair.len() as f64).sqrt();
                for steps in parallel::ranges(order.len(), (MAX_NANOSECONDS_BETWEEN_JOINS / per_row) as usize)
                {
                    let nanoseconds =
                        if problem.operator.is_thread_bound() { 0.0 } else { per_row * steps.len() as f64 };
                    let sides = pair.chunks_mut(problem.n()).zip(ways).zip(&mut *cursors);
                    parallel::for_each(sides, nanoseconds, |((x, way), cursor)| {
                        sweep_rows(rows, order, steps.clone(), way, omega, cursor, x)
                    })?;
                }
            }
        }
        if self.sweeps_coincide.is_none() {
            self.sweeps_coincide = Some(self.moved_as_one(pair)?);
        }
        Ok(())
    }

    fn moved_as_one(&self, pair: &[T]) -> Result<bool> {
        let space = self.problem.space;
        let (x, x_tilde) = pair.split_at(self.problem.n());
        let rounding = 100.0 * T::epsilon().wide() * space.norm(x)?;
        let step = match self.problem.x0 {
            Some(x0) => space.distance(x, &x0[..x.len()])?,
            None => space.norm(x)?,
        };
        Ok(space.distance(x, x_tilde)? <= rounding && step > 1e3 * rounding)
    }

    /// Sets `mean` to (x + x̃)/2, and returns the error gauge ‖x − x̃‖.
    pub fn average(&self, pair: &[T], mean: &mut [T]) -> Result<f64> {
        let (x, x_tilde) = pair.split_at(mean.len());
        for (mean, (&x, &x_tilde)) in mean.iter_mut().zip(x.iter().zip(x_tilde)) {
            *mean = T::of(0.5) * (x + x_tilde);
        }
        self.problem.space.distance(x, x_tilde)
    }

    pub fn warn_if_sweeps_coincide(&self, solution: &mut Solution<T>) {
        if self.sweeps_coincide == Some(true) {
            let message = format!(
                "{}: the sweeps down and up give one result, as they do with orthogonal rows or a single block, so the gauge cannot tell when to stop",
                self.problem.name
            );
            solution.warn("backray:solver:gauge", message);
        }
    }
}

/// Takes these `steps` of a sweep.
fn sweep_rows<T: Real>(
    rows: &Rows<'_, T>,
    order: &[usize],
    steps: Range<usize>,
    way: Way,
    omega: f64,
    shared: &mut Cursor,
    x: &mut [T],
) -> Result<()> {
    let place = |step: usize| if way == Way::Up { order.len().wrapping_sub(step + 1) } else { step };
    // A local cursor keeps the two threads off each other's cache lines.
    let mut cursor = take(shared);
    for step in steps {
        rows.expect(order.get(place(step + 1)));
        rows.update(order[place(step)], || Ok(omega), cells(x), &mut cursor)?;
    }
    *shared = cursor;
    Ok(())
}
