//! An iterate that may turn out to be the one to return.

use super::step::Run;
use backray_core::runtime::memory;
use backray_core::{Real, Result};

#[derive(Default)]
pub struct Snapshot<T> {
    pub k: usize,
    pub x: Vec<T>,
    /// The two iterates whose mean is `x`, if the method has two.
    pub pair: Vec<T>,
}

impl<T: Real> Snapshot<T> {
    /// Overwrites the snapshot with a copy of the run's current iterate, whose number is `k`.
    pub fn take(&mut self, k: usize, run: &Run<'_, T>) -> Result<()> {
        self.k = k;
        copy(&run.x, &mut self.x)?;
        copy(pair_of(run), &mut self.pair)
    }

    /// A snapshot of a finished run, which moves the iterate out instead of copying it.
    pub fn of_last(k: usize, run: &mut Run<'_, T>) -> Result<Self> {
        let pair = memory::converted("the pair", pair_of(run))?;
        Ok(Self { k, x: std::mem::take(&mut run.x), pair })
    }
}

fn pair_of<'r, T>(run: &'r Run<'_, T>) -> &'r [T] {
    run.step.twins().map_or(&[], |twins| twins.pair)
}

fn copy<T: Real>(from: &[T], to: &mut Vec<T>) -> Result<()> {
    memory::grow("the best iterate", to, from.len())?;
    to.copy_from_slice(from);
    Ok(())
}
