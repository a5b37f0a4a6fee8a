//! Smaller images of the views, for the searches that need no more.

use backray_core::Real;

/// Groups of neighbouring bins along one axis of the detector. Those left over lie at its two ends.
#[derive(Clone, Copy)]
pub struct Binning {
    pub factor: usize,
    pub count: usize,
    first: usize,
    bins: usize,
}

impl Binning {
    pub fn by(factor: usize, bins: usize) -> Self {
        let factor = factor.clamp(1, bins);
        Self { factor, count: bins / factor, first: bins % factor / 2, bins }
    }

    pub fn to_at_most(count: usize, bins: usize) -> Self {
        Self::by(bins.div_ceil(count), bins)
    }

    /// How far the groups' middle lies from the detector's, in bins.
    pub fn displacement(&self) -> f64 {
        self.first as f64 - 0.5 * (self.bins % self.factor) as f64
    }

    fn members(&self, group: usize) -> std::ops::Range<usize> {
        self.first + group * self.factor..self.first + (group + 1) * self.factor
    }
}

/// The mean of each group's values that lie below `ceiling`; NaN if none does.
pub fn bin<T: Real>(image: &[T], [across, along]: [Binning; 2], ceiling: f64, means: &mut [f32]) {
    for (group, means) in means.chunks_mut(across.count).enumerate() {
        for (column, mean) in means.iter_mut().enumerate() {
            let mut sum = 0.0;
            let mut count = 0.0;
            for row in along.members(group) {
                for value in
                    image[row * across.bins..][across.members(column)].iter().map(|value| value.wide())
                {
                    if value < ceiling {
                        sum += value;
                        count += 1.0;
                    }
                }
            }
            *mean = (sum / count) as f32;
        }
    }
}

/// Convolves each line along `axis` with [1 2 1]/4. Its ends stay, and so does a ramp.
pub fn blur(image: &mut [f32], [bins, rows]: [usize; 2], axis: usize) {
    let [count, stride, lines, line_stride] =
        if axis == 0 { [bins, 1, rows, bins] } else { [rows, bins, bins, 1] };
    for line in 0..lines {
        let at = |i: usize| line * line_stride + i * stride;
        let mut before = image[at(0)];
        for i in 1..count - 1 {
            let here = image[at(i)];
            image[at(i)] = 0.25 * (before + 2.0 * here + image[at(i + 1)]);
            before = here;
        }
    }
}
