//! Finding *steps*: jumps between two detector columns that keep their place and their height from view to view, with
//! the same slope on both sides. An object's edge moves, and changes the slope.

use super::sinogram::Sinogram;
use backray_core::runtime::memory;
use backray_core::{Result, statistics};
use std::ops::Range;

/// The most that the slopes on the two sides of a step may differ, as a fraction of its height.
const MAX_KINK_FRACTION: f64 = 0.25;
/// The most that a step's height may vary over the views, as a fraction of that height.
const MAX_VARIATION_FRACTION: f64 = 0.1;

#[derive(Clone)]
pub struct Step {
    /// The last column before the step.
    pub bin: usize,
    pub height: f64,
    pub views: Range<usize>,
}

/// The jump from one column to the column `span` further on, in each view.
pub struct Jumps {
    bin: usize,
    /// For each view, the jump's height, less what the slopes on both sides explain.
    heights: Vec<f64>,
    /// For each view, how much the slopes on the two sides differ.
    kinks: Vec<f64>,
    noise: f64,
    scratch: Vec<f64>,
}

impl Jumps {
    /// The columns at which a jump can be measured: those that leave three more on either side of it.
    pub fn bins(sinogram: &Sinogram, span: usize) -> Range<usize> {
        3..sinogram.bins.saturating_sub(span + 3)
    }

    pub fn after(sinogram: &Sinogram, bin: usize, span: usize) -> Result<Self> {
        let at = |bin: usize, view: usize| sinogram.values[bin * sinogram.views + view];
        let slope = |first: usize, view: usize| {
            let [a, b, c] = [0, 1, 2].map(|i| at(first + i + 1, view) - at(first + i, view));
            span as f64 * a.max(b).min(a.min(b).max(c))
        };
        let mut heights = memory::zeros("the views", sinogram.views)?;
        let mut kinks = memory::zeros("the views", sinogram.views)?;
        for view in 0..sinogram.views {
            let before = slope(bin - 3, view);
            let after = slope(bin + span, view);
            heights[view] = at(bin + span, view) - at(bin, view) - 0.5 * (before + after);
            kinks[view] = after - before;
        }
        let mut scratch = memory::converted::<f64, f64>("the views", &heights)?;
        Ok(Self { bin, heights, kinks, noise: statistics::noise(&mut scratch), scratch })
    }

    fn median(&mut self, views: Range<usize>, value: impl Fn(f64, f64) -> f64) -> f64 {
        let scratch = &mut self.scratch[views.clone()];
        scratch
            .iter_mut()
            .zip(views)
            .for_each(|(slot, view)| *slot = value(self.heights[view], self.kinks[view]));
        statistics::median(scratch)
    }

    pub fn height(&mut self, views: Range<usize>) -> f64 {
        self.median(views, |height, _| height)
    }

    /// The standard error of the median height over this number of views.
    fn error(&self, views: usize) -> f64 {
        1.25 * self.noise / (views as f64).sqrt()
    }

    /// Whether the jump is a step of this `height` in these views: above the noise, steady, and with equal slopes on
    /// both sides. `leeway` multiplies the tolerances of the last two.
    pub fn is_step(&mut self, height: f64, views: &Range<usize>, leeway: f64) -> bool {
        let error = self.error(views.len());
        let kink = self.median(views.clone(), |_, kink| kink);
        let wobble = self.median(views.clone(), |value, _| (value - height).abs());
        height.abs() > 5.0 * error
            && kink.abs() <= leeway * MAX_KINK_FRACTION * height.abs() + error
            && wobble <= (leeway * MAX_VARIATION_FRACTION * height.abs()).max(self.noise)
    }

    /// The consecutive views in which the jump is most like that height, and least like 0.
    fn stretch(&self, views: Range<usize>, height: f64) -> Range<usize> {
        let mut best = views.start..views.start;
        let mut best_gain = 0.0;
        let mut start = views.start;
        let mut gain = 0.0;
        for view in views {
            gain += self.heights[view].abs() - (self.heights[view] - height).abs();
            if gain <= 0.0 {
                start = view + 1;
                gain = 0.0;
            } else if gain > best_gain {
                best = start..view + 1;
                best_gain = gain;
            }
        }
        best
    }

    /// The steps at this column that are higher than `faint`, and last for at least two of the sinogram's blocks of
    /// views.
    pub fn steps(&mut self, sinogram: &Sinogram, faint: f64) -> Vec<Step> {
        let blocks = sinogram.blocks();
        let block = sinogram.views / blocks;
        let start = |block: usize| block.min(blocks) * sinogram.views / blocks;
        let least = faint.max(self.error(block));
        let levels: Vec<f64> = (0..blocks).map(|block| self.height(start(block)..start(block + 1))).collect();
        let mut steps = Vec::new();
        let mut end = 0;
        for run in levels.chunk_by(|a, b| a.abs().min(b.abs()) > least && a * b > 0.0) {
            let first = end;
            end += run.len();
            if run.len() < 2 {
                continue;
            }
            let height = self.height(start(first)..start(end));
            let views = self.stretch(start(first.saturating_sub(1))..start(end + 1), height);
            if 2 * views.len() >= 3 * block && self.is_step(height, &views, 1.0) {
                steps.push(Step { bin: self.bin, height, views });
            }
        }
        steps
    }
}
