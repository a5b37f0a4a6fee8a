//! One detector row in all views.

use backray_core::runtime::memory;
use backray_core::{Result, statistics};

/// A sinogram, stored by detector columns: all the views of one column are contiguous.
pub struct Sinogram {
    pub values: Vec<f64>,
    pub bins: usize,
    pub views: usize,
    /// The centre of rotation, in columns from the first.
    pub axis: f64,
}

impl Sinogram {
    pub fn column(&self, bin: usize) -> &[f64] {
        &self.values[bin * self.views..][..self.views]
    }

    pub fn column_mut(&mut self, bin: usize) -> &mut [f64] {
        &mut self.values[bin * self.views..][..self.views]
    }

    /// The number of blocks into which the views are divided, to find stripes that last for only part of the scan.
    pub fn blocks(&self) -> usize {
        (self.views / 4).clamp(1, 16)
    }

    /// The standard deviation of the faint stripes that every detector column has.
    pub fn scatter(&self) -> Result<f64> {
        let mean = |bin: usize| self.column(bin).iter().sum::<f64>() / self.views as f64;
        Ok(statistics::noise(&mut memory::collect("bins", (0..self.bins).map(mean))?))
    }

    /// The least height at which a stripe can be told from the faint ones that every column has, by a statistic that
    /// amplifies their [scatter](Self::scatter) `gain` times.
    pub fn faint(&self, gain: f64) -> Result<f64> {
        let values = || self.values.iter().copied();
        let range = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
        Ok((0.002 * range).max(6.0 * gain * self.scatter()?))
    }
}
