//! The grouping of the rows of A into views.

use crate::driver::Problem;
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Result, check};
use std::ops::Range;

pub struct Views {
    pub count: usize,
    /// The number of rays in each view.
    pub rays: usize,
    /// The views that have a ray of nonzero weight. The other views are treated as absent.
    pub live: Vec<usize>,
}

impl Views {
    /// The views, whose number is taken out of `given` or else comes from the operator. None if neither has it.
    pub fn take<T>(given: &mut Option<usize>, problem: &Problem<'_, T>) -> Result<Option<Self>> {
        let Some(count) = given.take().or(problem.views) else { return Ok(None) };
        let m = problem.b.len();
        require!(m.is_multiple_of(count), "views", "must divide the {m} rows evenly");
        let mut views = Self { count, rays: m / count, live: Vec::new() };
        let mut live = memory::collect("views", 0..count)?;
        live.retain(|&view| views.rows(view).any(|i| problem.rays.is_live(i)));
        views.live = live;
        Ok(Some(views))
    }

    /// The views, as [`Views::take`] finds them. If their number is unknown, the error says that `purpose` needs it.
    pub fn needed<T>(given: &mut Option<usize>, problem: &Problem<'_, T>, purpose: &str) -> Result<Self> {
        check::given(
            "views",
            Self::take(given, problem)?,
            &format!("{purpose}, since A does not know its views"),
        )
    }

    fn rows(&self, view: usize) -> Range<usize> {
        view * self.rays..(view + 1) * self.rays
    }

    /// The row indices of the `chosen` views, which are given as indices into `live`.
    pub fn rows_of(&self, chosen: impl ExactSizeIterator<Item = usize>) -> Result<Vec<usize>> {
        let mut rows = memory::with_capacity("the rows of the views", chosen.len() * self.rays)?;
        rows.extend(chosen.flat_map(|which| self.rows(self.live[which])));
        Ok(rows)
    }
}
