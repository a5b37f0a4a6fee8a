//! Truncated projections, in which the object is wider than the detector. The ramp filter would turn the cut into a
//! bright rim, so each row is extended with its last value, tapered to 0. A row that ends in 0 is not changed by that.

use backray_core::runtime::memory;
use backray_core::{Result, Warning, statistics};
use std::f64::consts::FRAC_PI_2;

/// A row counts as truncated if its end exceeds this fraction of the data's peak, plus an allowance for noise.
const TRUNCATION_THRESHOLD: f64 = 0.05;

/// The weights of the cos² taper that extends a row of `bins` values by a quarter on each side, from the row's end
/// outward.
pub fn taper(bins: usize) -> Result<Vec<f64>> {
    let length = bins.div_ceil(4);
    memory::collect(
        "bins",
        (1..length + 1).map(|i| (FRAC_PI_2 * i as f64 / (length + 1) as f64).cos().powi(2)),
    )
}

/// What the test for truncation needs of one detector row: its two end values, and its largest magnitude.
#[derive(Clone, Copy, Default)]
pub struct Outline {
    /// The row's end values: on the negative side of the rotation axis, and on the positive one.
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

/// A warning if the projections are truncated, judged from `rows` outlines for each view. Noise and single outliers do
/// not count, and neither do the detector's `ignored_edges`, on the negative side and on the positive one.
pub fn warning(outlines: &[Outline], rows: usize, ignored_edges: [bool; 2]) -> Result<Option<Warning>> {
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
    for side in (0..2).filter(|&side| !ignored_edges[side]) {
        for row in 0..rows {
            let ends = || over_views(row, &|outline| outline.ends[side]);
            let level = TRUNCATION_THRESHOLD * peak + 2.5 * statistics::noise(&mut ends()?);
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
