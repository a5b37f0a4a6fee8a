//! Binning and blurring projections, for the searches that do not need the full resolution.

use backray_core::Real;

/// The binning of one detector axis: `count` groups of `factor` pixels each. The pixels left over are split between its
/// two ends.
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

    /// How far the centre of the binned detector lies from the original's, in unbinned pixels.
    pub fn displacement(&self) -> f64 {
        self.first as f64 - 0.5 * (self.bins % self.factor) as f64
    }

    fn members(&self, group: usize) -> std::ops::Range<usize> {
        self.first + group * self.factor..self.first + (group + 1) * self.factor
    }
}

/// Bins one projection into `means`. Values at or above `ceiling` are left out, and a group with no other value gives
/// NaN.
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

/// Convolves each line along `axis` with [1 2 1]/4. The first and last values stay unchanged, and so does a linear
/// ramp.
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
