//! Finding *steps*: jumps between two bins that keep their place and their height from view to view, with the same
//! slope on both sides. An object's edge moves, and changes the slope.

use super::sinogram::Sinogram;
use backray_core::runtime::memory;
use backray_core::{Result, statistics};
use std::ops::Range;

/// The most that the slopes beside a step differ, and that its height varies, as shares of that height.
const CLEAN: f64 = 0.25;
const STEADY: f64 = 0.1;

#[derive(Clone)]
pub struct Step {
    /// The last bin before it.
    pub bin: usize,
    pub height: f64,
    pub views: Range<usize>,
}

/// What happens from one bin to the one `span` further, in each view.
pub struct Jumps {
    bin: usize,
    /// Less what the slopes on both sides explain.
    heights: Vec<f64>,
    /// How much those two slopes differ.
    kinks: Vec<f64>,
    noise: f64,
    room: Vec<f64>,
}

impl Jumps {
    /// The bins that have three more on either side.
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
        let mut room = memory::converted::<f64, f64>("the views", &heights)?;
        Ok(Self { bin, heights, kinks, noise: statistics::noise(&mut room), room })
    }

    fn median(&mut self, views: Range<usize>, value: impl Fn(f64, f64) -> f64) -> f64 {
        let room = &mut self.room[views.clone()];
        room.iter_mut()
            .zip(views)
            .for_each(|(slot, view)| *slot = value(self.heights[view], self.kinks[view]));
        statistics::median(room)
    }

    pub fn height(&mut self, views: Range<usize>) -> f64 {
        self.median(views, |height, _| height)
    }

    /// The standard error of a median over so many views.
    fn error(&self, views: usize) -> f64 {
        1.25 * self.noise / (views as f64).sqrt()
    }

    /// `leeway` multiplies what is allowed.
    pub fn is_step(&mut self, height: f64, views: &Range<usize>, leeway: f64) -> bool {
        let error = self.error(views.len());
        let kink = self.median(views.clone(), |_, kink| kink);
        let wobble = self.median(views.clone(), |value, _| (value - height).abs());
        height.abs() > 5.0 * error
            && kink.abs() <= leeway * CLEAN * height.abs() + error
            && wobble <= (leeway * STEADY * height.abs()).max(self.noise)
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

    /// Those that last for two of the sinogram's blocks, and are higher than `faint`.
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
