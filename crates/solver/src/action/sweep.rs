//! A sweep over the rows, one after another, as in each of Kaczmarz's methods.

use super::by_views::{self, ByViews};
use super::rows::{Cursor, Rows, cells};
use crate::algorithm::{Accepts, settings};
use crate::driver::{Problem, Solution};
use crate::options::Options;
use crate::parameters::order::Way;
use crate::parameters::relaxation::{self, Relaxation};
use backray_core::runtime::memory;
use backray_core::{Real, Result, check};
use std::mem::take;

pub fn accepts() -> Accepts {
    Accepts { bounds: true, ray_weights: true, ..Accepts::default() }
}

settings! {
    struct Settings<'a> from options {
        /// ω, by default 1.
        relaxpar: Relaxation<'a> = take(&mut options.relaxpar),
        /// This fraction of the largest squared row norm is added to the denominator of each update.
        damp: f64 = check::non_negative("damp", take(&mut options.damp))?,
    }
}

/// ω as the caller's function of (sweep − 1)·m + i, in which only live rays count.
struct Schedule<'p> {
    function: &'p dyn Fn(usize) -> Result<f64>,
    m: usize,
    /// Each row's number i among the live rays, counted from 1; empty if all rays are live.
    numbers: Vec<usize>,
}

impl<'p> Schedule<'p> {
    fn new<T>(function: &'p dyn Fn(usize) -> Result<f64>, problem: &Problem<'_, T>) -> Result<Self> {
        let mut live = 0;
        let numbers = problem.rays.w().unwrap_or_default().iter().map(|&w| {
            live += usize::from(w != 0.0);
            live
        });
        Ok(Self { function, m: problem.rays.live as usize, numbers: memory::collect("relaxpar", numbers)? })
    }

    fn omega(&self, sweeps_done: usize, row: usize) -> Result<f64> {
        let i = self.numbers.get(row).copied().unwrap_or(row + 1);
        let omega = (self.function)(sweeps_done * self.m + i)?;
        check::finite("relaxpar", &[omega])?;
        Ok(omega)
    }
}

pub struct Sweep<'p, T> {
    pub problem: Problem<'p, T>,
    pub rows: Rows<'p, T>,
    pub cursor: Cursor,
    /// The relaxation parameter ω of the last update.
    pub omega: f64,
    schedule: Option<Schedule<'p>>,
    by_views: Option<ByViews<'p>>,
    workspace: by_views::Workspace<T>,
}

impl<'p, T: Real> Sweep<'p, T> {
    pub fn new(
        options: &mut Options<'p>,
        problem: Problem<'p, T>,
        solution: &mut Solution<T>,
    ) -> Result<Self> {
        let Settings { mut relaxpar, damp } = Settings::take(options)?;
        let mut schedule = None;
        if let Relaxation::Function(function) = relaxpar {
            schedule = Some(Schedule::new(function, &problem)?);
            relaxpar = Relaxation::Default;
        }
        Ok(Self {
            problem,
            omega: relaxation::fixed(relaxpar, 1.0, 2.0, solution)?,
            rows: Rows::new(&problem, damp, solution)?,
            cursor: Cursor::default(),
            schedule,
            by_views: None,
            workspace: Default::default(),
        })
    }

    /// Prepares for sweeps that all have this order, in either direction. True if they will go view by view.
    pub fn fix_order(&mut self, order: &[usize]) -> Result<bool> {
        self.by_views = ByViews::new(&self.problem, order)?;
        Ok(self.by_views.is_some())
    }

    pub fn has_fixed_omega(&self) -> bool {
        self.schedule.is_none()
    }

    /// Updates `x` with these rows in turn.
    pub fn visit(&mut self, order: &[usize], way: Way, sweeps_done: usize, x: &mut [T]) -> Result<()> {
        let Self { problem, rows, cursor, omega, schedule, by_views, workspace } = self;
        problem.count_products(2);
        let mut relaxpar = |i: usize| {
            if let Some(schedule) = schedule {
                *omega = schedule.omega(sweeps_done, i)?;
            }
            Ok(*omega)
        };
        if let Some(by_views) = by_views {
            return by_views.sweep(rows, order, way, &mut relaxpar, workspace, x);
        }
        let mut visits = way.through(order.iter()).peekable();
        while let Some(&i) = visits.next() {
            rows.expect(visits.peek().copied());
            rows.update(i, || relaxpar(i), cells(x), cursor)?;
        }
        Ok(())
    }
}
