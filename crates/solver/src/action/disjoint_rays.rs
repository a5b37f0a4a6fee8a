//! Parallel Kaczmarz (Gordon, 2006): rows that share no pixel are updated at once, with exactly the result of
//! the sequential sweep in the same order.
//!
//! Each view is cut into runs of neighbouring rays, so wide that no two even runs share a pixel, nor two odd
//! ones. The even runs go first, all at once, and then the odd.

use super::rows::{Cursor, Slot};
use super::sweep::Sweep;
use crate::driver::Problem;
use backray_core::runtime::memory::{self, Spares};
use backray_core::runtime::parallel;
use backray_core::{Error, Real, Result};
use std::sync::atomic::AtomicU64;

/// The fewest rays in a run. A shorter run is not worth a parallel task.
const MIN_RAYS_PER_RUN: usize = 16;

pub struct DisjointRays {
    rays_per_view: usize,
    rays_per_run: usize,
    image: Vec<AtomicU64>,
    cursors: Spares<Cursor>,
}

impl DisjointRays {
    pub fn new<T: Real>(problem: &Problem<'_, T>) -> Result<Self> {
        let Some((rays_per_view, separation)) = problem.operator.row_separation() else {
            return Err(Error::invalid(
                "parallel",
                "needs a projector, which knows the rows that share no pixel",
            ));
        };
        Ok(Self {
            rays_per_view,
            rays_per_run: separation.max(MIN_RAYS_PER_RUN),
            image: memory::collect("an image", (0..problem.n()).map(|_| AtomicU64::new(0)))?,
            cursors: Spares::default(),
        })
    }

    pub fn views<T>(&self, problem: &Problem<'_, T>) -> usize {
        problem.b.len() / self.rays_per_view
    }

    fn is_in_odd_run(&self, i: usize) -> bool {
        i % self.rays_per_view / self.rays_per_run % 2 == 1
    }

    /// Puts the even runs of each view first.
    pub fn arrange(&self, order: &mut [usize]) {
        for view in order.chunks_mut(self.rays_per_view) {
            view.sort_unstable_by_key(|&i| (self.is_in_odd_run(i), i));
        }
    }

    pub fn sweep<T: Real>(&mut self, sweep: &mut Sweep<'_, T>, order: &[usize], x: &mut [T]) -> Result<()> {
        sweep.problem.count_products(2);
        let rows = &sweep.rows;
        let omega = sweep.omega;
        let update = |run: &[usize], cursor: &mut Cursor| {
            run.iter().try_for_each(|&i| rows.update(i, || Ok(omega), &self.image, cursor))
        };
        self.image.iter().zip(&*x).for_each(|(slot, value)| slot.write(value.wide()));
        let per_row = 4.0 * (x.len() as f64).sqrt();
        let even = (0..self.rays_per_view).filter(|&i| !self.is_in_odd_run(i)).count();
        for phase in order.chunks(self.rays_per_view).flat_map(|view| [&view[..even], &view[even..]]) {
            if rows.is_bounded() && !sweep.cursor.is_feasible {
                // The first update clamps the whole image, so it cannot run beside another.
                update(phase, &mut sweep.cursor)?;
                continue;
            }
            parallel::for_each(phase.chunks(self.rays_per_run), per_row * phase.len() as f64, |run| {
                self.cursors.with(|cursor| {
                    cursor.is_feasible = true;
                    update(run, cursor)
                })
            })?;
        }
        x.iter_mut().zip(&self.image).for_each(|(value, slot)| *value = T::of(slot.read()));
        Ok(())
    }
}
