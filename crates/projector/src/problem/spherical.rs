//! The spherical Radon transform: integrals along circles whose centres lie on the unit circle, around an image of side
//! √2. A circle is given by the (sin, cos) of its centre's angle, and by (its index, the number of circles about that
//! centre).

use super::path::Path;
use backray_core::Result;
use backray_core::operator::LineBuffer;
use std::f64::consts::{SQRT_2, TAU};

fn radius((circle, circles): (usize, usize)) -> f64 {
    2.0 * (circle + 1) as f64 / circles as f64
}

/// A circle's centre and a point on it, in pixels from the centre of the `n`×`n` image.
pub fn path(n: usize, (sin, cos): (f64, f64), circle: (usize, usize)) -> Path {
    [cos, sin, cos + radius(circle), sin].map(|length| length * n as f64 / SQRT_2)
}

/// Appends the matrix row of one circle. Each sample of the circle adds its arc length to the nearest pixel. The first
/// point is sampled twice.
pub fn append_circle(
    n: usize,
    (sin, cos): (f64, f64),
    circle: (usize, usize),
    row: &mut LineBuffer,
) -> Result<()> {
    let (radius, side) = (radius(circle), SQRT_2 / n as f64);
    let samples = (2.0 * TAU * radius / side).ceil();
    let (turn, mut at) = ((TAU / samples).sin_cos(), (0.0, 1.0));
    let index = |position: f64| (position / side + n.div_ceil(2) as f64 + 0.5) as usize;
    for sample in 0..=samples as usize {
        // Rotating by a recurrence is quick; a fresh sine and cosine every 32 samples keep rounding errors from adding
        // up.
        if sample % 32 == 0 {
            at = (TAU * sample as f64 / samples).sin_cos();
        }
        let (column, height) = (index(cos + radius * at.1), index(sin + radius * at.0));
        if (1..=n).contains(&column) && (1..=n).contains(&height) {
            row.push((column - 1) * n + n - height, TAU * radius / samples)?;
        }
        at = (at.0 * turn.1 + at.1 * turn.0, at.1 * turn.1 - at.0 * turn.0);
    }
    row.merge_repeats(n * n)
}
