//! One detector row in all views.

use backray_core::runtime::memory;
use backray_core::{Result, statistics};

/// Stored bin by bin.
pub struct Sinogram {
    pub values: Vec<f64>,
    pub bins: usize,
    pub views: usize,
    /// Where the rotation axis falls, in bins from the first.
    pub axis: f64,
}

impl Sinogram {
    pub fn column(&self, bin: usize) -> &[f64] {
        &self.values[bin * self.views..][..self.views]
    }

    pub fn column_mut(&mut self, bin: usize) -> &mut [f64] {
        &mut self.values[bin * self.views..][..self.views]
    }

    /// Into how many blocks the views are cut, to find stripes that last for only some of them.
    pub fn blocks(&self) -> usize {
        (self.views / 4).clamp(1, 16)
    }

    /// The standard deviation of the faint stripes that every bin has.
    pub fn scatter(&self) -> Result<f64> {
        let mean = |bin: usize| self.column(bin).iter().sum::<f64>() / self.views as f64;
        Ok(statistics::noise(&mut memory::collect("bins", (0..self.bins).map(mean))?))
    }

    /// A stripe below this height cannot be told from the rest by a measure that has `gain` times their scatter.
    pub fn faint(&self, gain: f64) -> Result<f64> {
        let values = || self.values.iter().copied();
        let range = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
        Ok((0.002 * range).max(6.0 * gain * self.scatter()?))
    }
}
