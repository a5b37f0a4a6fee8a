//! Parallel Kaczmarz (Gordon, 2006): rows that share no pixel are updated at once, with exactly the result of
//! the sequential sweep in the same order.
//!
//! Each view is cut into runs of neighbouring rays, so wide that no two even runs share a pixel, nor two odd
//! ones. The even runs go first, all at once, and then the odd.

use super::problem::Problem;
use super::sweep::{Cursor, Rows, Slot};
use super::{Method, Order};
use crate::error::require;
use crate::runtime::memory::{self, Spares};
use crate::runtime::parallel;
use crate::{Error, Real, Result};
use std::sync::atomic::AtomicU64;

pub struct Parallel {
    view: usize,
    run: usize,
    /// The rows in the even runs of a view.
    even: usize,
    image: Vec<AtomicU64>,
    cursors: Spares<Cursor>,
}

impl Parallel {
    pub fn new<T: Real>(problem: &Problem<'_, T>, order: &mut [usize]) -> Result<Self> {
        require!(problem.method == Method::Kaczmarz, "parallel", "is for kaczmarz only");
        require!(
            !matches!(problem.options.order, Order::Listed(_)),
            "parallel",
            "cannot follow a listed order"
        );
        let Some((view, separation)) = problem.operator.row_separation() else {
            return Err(Error::invalid(
                "parallel",
                "needs a projector, which knows the rows that share no pixel",
            ));
        };
        let run = separation.max(16);
        for rows in order.chunks_mut(view) {
            rows.sort_unstable_by_key(|&i| (i % view / run % 2, i));
        }
        let image = memory::collect("an image", (0..problem.operator.shape().1).map(|_| AtomicU64::new(0)))?;
        Ok(Self {
            view,
            run,
            even: (0..view).filter(|i| i / run % 2 == 0).count(),
            image,
            cursors: Spares::default(),
        })
    }

    pub fn sweep<T: Real>(
        &mut self,
        rows: &Rows<'_, T>,
        order: &[usize],
        omega: f64,
        x: &mut [T],
        cursor: &mut Cursor,
    ) -> Result<()> {
        self.image.iter().zip(&*x).for_each(|(slot, value)| slot.write(value.wide()));
        let per_row = 4.0 * (x.len() as f64).sqrt();
        for phase in order.chunks(self.view).flat_map(|view| [&view[..self.even], &view[self.even..]]) {
            if rows.is_bounded() && !cursor.is_feasible {
                // The first update clamps the whole image, so it cannot run beside another.
                phase.iter().try_for_each(|&i| rows.update(i, || Ok(omega), &self.image, cursor))?;
                continue;
            }
            parallel::for_each(phase.chunks(self.run), per_row * phase.len() as f64, |run| {
                self.cursors.with(|cursor| {
                    cursor.is_feasible = true;
                    run.iter().try_for_each(|&i| rows.update(i, || Ok(omega), &self.image, cursor))
                })
            })?;
        }
        x.iter_mut().zip(&self.image).for_each(|(value, slot)| *value = T::of(slot.read()));
        Ok(())
    }
}
