//! Rows that end before the object does. The ramp filter would turn the cut into a bright rim, so each row goes on
//! with its last value, tapered to 0. A row that ends in 0 is not changed by that.

use backray_core::runtime::memory;
use backray_core::{Result, Warning, statistics};
use std::f64::consts::FRAC_PI_2;

/// An edge from this share of the data's peak on has cut the object.
const CUT: f64 = 0.05;

/// The taper, outward from a row of so many bins.
pub fn taper(bins: usize) -> Result<Vec<f64>> {
    let length = bins.div_ceil(4);
    memory::collect(
        "bins",
        (1..length + 1).map(|i| (FRAC_PI_2 * i as f64 / (length + 1) as f64).cos().powi(2)),
    )
}

#[derive(Clone, Copy, Default)]
pub struct Outline {
    /// The row's values on the negative side of the axis, and on the positive one.
    ends: [f32; 2],
    peak: f32,
}

impl Outline {
    pub fn of(row: &[f64], is_reversed: bool) -> Self {
        let [first, last] = [row[0], row[row.len() - 1]].map(|value| value as f32);
        let peak = row.iter().fold(0.0, |peak: f64, value| peak.max(value.abs()));
        Self { ends: if is_reversed { [last, first] } else { [first, last] }, peak: peak as f32 }
    }
}

/// From the outline of each of `rows` in each view. Noise and single wild values do not count.
pub fn warning(outlines: &[Outline], rows: usize, unused_edges: [bool; 2]) -> Result<Option<Warning>> {
    let over_views = |row: usize, value: &dyn Fn(&Outline) -> f32| {
        memory::collect(
            "the views",
            outlines[row..].iter().step_by(rows).map(|outline| value(outline).into()),
        )
    };
    let mut peak = 0.0f64;
    for row in 0..rows {
        peak = peak.max(statistics::quantile(&mut over_views(row, &|outline| outline.peak)?, 0.75));
    }
    let mut cut = 0;
    let mut highest = 0.0f64;
    for side in (0..2).filter(|&side| !unused_edges[side]) {
        for row in 0..rows {
            let ends = || over_views(row, &|outline| outline.ends[side]);
            let level = CUT * peak + 2.5 * statistics::noise(&mut ends()?);
            let ends = ends()?;
            let steady = (0..ends.len()).map(|view| statistics::median_around::<5>(&ends, view).abs());
            for end in steady.filter(|&end| end > level) {
                cut += 1;
                highest = highest.max(end);
            }
        }
    }
    Ok((50 * cut > outlines.len()).then(|| {
        let message = format!(
            "b: reaches {:.0}% of its peak at the detector's edge, so the object is wider than the view, or air \
             does not read 0 (see normalize). The rows were extended, but values may be off by a smooth amount",
            (100.0 * highest / peak).min(100.0)
        );
        Warning::new("backray:fbp:truncated", message)
    }))
}
