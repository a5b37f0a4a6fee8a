//! Seismic travel-time tomography: sources in a borehole on the right, receivers in one on the left and on top.

use super::path::Path;
use backray_core::Result;
use backray_core::operator::LineBuffer;
use std::f64::consts::TAU;

/// The positions of a source and a receiver, in pixels from the image's centre. Each is given as (its index, how many
/// there are).
pub fn source_and_receiver(
    n: usize,
    (source, sources): (usize, usize),
    (receiver, receivers): (usize, usize),
) -> Path {
    let (half, on_left) = (0.5 * n as f64, receivers / 2);
    let midpoint = |which: usize, parts: usize| (which as f64 + 0.5) * n as f64 / parts as f64 - half;
    let [x, y] = if receiver < on_left {
        [-half, midpoint(receiver, on_left)]
    } else {
        [midpoint(receiver - on_left, receivers - on_left), half]
    };
    [half, midpoint(source, sources), x, y]
}

/// Appends the matrix row of one source and receiver: the sensitivity of the wave's travel time to each pixel, which is
/// a damped cosine of the delay of the path through that pixel.
pub fn append_wave(n: usize, [x0, y0, x1, y1]: Path, omega: f64, row: &mut LineBuffer) -> Result<()> {
    // From this delay on the damping is below 1e-21.
    const MAX_DELAY: f64 = 0.7;
    let distance = |dx: f64, dy: f64| (dx * dx + dy * dy).sqrt();
    let (direct, middle) = (distance(x1 - x0, y1 - y0), 0.5 * (n - 1) as f64);
    row.append(n * n, |indices, values| {
        let (mut count, mut sum) = (0, 0.0);
        for (pixel, (column, row)) in ndarray::indices((n, n)).into_iter().enumerate() {
            let (x, y) = (column as f64 - middle, middle - row as f64);
            let delay = (distance(x - x0, y - y0) + distance(x - x1, y - y1) - direct) * omega / n as f64;
            if delay < MAX_DELAY {
                (indices[count], values[count]) =
                    (pixel as u32, (TAU * delay).cos() * (-100.0 * delay * delay).exp());
                (sum, count) = (sum + values[count], count + 1);
            }
        }
        let mut kept = 0;
        for at in 0..count {
            (indices[kept], values[kept]) = (indices[at], values[at] * direct / sum);
            kept += usize::from(values[kept] >= 1e-6 && values[kept].is_finite());
        }
        kept
    })
}
