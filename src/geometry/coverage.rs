//! How a set of angles covers the circle.

use crate::Result;
use crate::runtime::memory;

/// The views in order of their angles modulo a period, starting after the widest gap.
pub struct Coverage {
    /// Each view with its angle from the first, in degrees.
    pub views: Vec<(usize, f64)>,
    /// The gap from the last view to the first.
    pub widest_gap: f64,
    /// The widest of the other gaps.
    pub step: f64,
}

impl Coverage {
    pub fn new(angles: &[f64], period: f64) -> Result<Self> {
        let mut views =
            memory::collect("angles", angles.iter().map(|angle| angle.rem_euclid(period)).enumerate())?;
        views.sort_unstable_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
        let gap_before = |i: usize| {
            if i == 0 { views[0].1 + period - views[views.len() - 1].1 } else { views[i].1 - views[i - 1].1 }
        };
        let first = (0..views.len()).max_by(|&i, &j| gap_before(i).total_cmp(&gap_before(j))).unwrap_or(0);
        let (start, widest_gap) = (views[first].1, gap_before(first));
        let step = (0..views.len()).filter(|&i| i != first).map(gap_before).fold(0.0, f64::max);
        views
            .iter_mut()
            .enumerate()
            .for_each(|(i, (_, angle))| *angle += if i < first { period - start } else { -start });
        views.rotate_left(first);
        Ok(Self { views, widest_gap, step })
    }

    /// Whether the widest gap is a missing wedge, and not just the spacing of the views.
    pub fn has_hole(&self) -> bool {
        self.widest_gap > (3.0 * self.step).clamp(5.0, 60.0)
    }

    /// The angle from the first view to the last.
    pub fn span(&self) -> f64 {
        self.views[self.views.len() - 1].1
    }
}
