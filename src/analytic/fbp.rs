//! Filtered backprojection in physical units: parallel beam, fan beam with Parker's weights (1982) for a short
//! scan, and FDK (Feldkamp, Davis and Kress, 1984) for a circular cone beam.
//!
//! The 3D pixel model weighs a voxel by the density of rays there, which is FDK's inverse square of the distance,
//! up to a factor for each bin. So it is the backprojector, and a fan is taken as a cone of one slice.

use super::filter::{Convolution, Filter};
use crate::error::require;
use crate::geometry::{Coverage, Geometry, Kind, Orbit, Scan};
use crate::operator::{Direction, Products};
use crate::projector::{Model, Projector};
use crate::runtime::memory;
use crate::{Error, Real, Result, check};
use std::f64::consts::{FRAC_PI_4, PI};

/// The image or volume, from line integrals. It refuses a scan for which the formula does not hold: one given by
/// vectors, a helix, too narrow an arc, or a detector that sees only one side of the object.
pub fn fbp<T: Real>(geometry: &Geometry, b: &[T], filter: Filter) -> Result<Vec<T>> {
    check::finite_vector("b", b, geometry.shape().0)?;
    let (kind, [bins, rows], middle) = (geometry.kind(), geometry.bins(), geometry.middle_bins());
    let orbit = geometry.orbit().ok_or_else(|| {
        Error::invalid("A", "fbp needs a scan given by its angles, not by vectors; use an iterative method")
    })?;
    require!(orbit.z_shift == 0.0, "A", "fbp is not valid for a helix; use an iterative method");
    require!(
        orbit.offset[0].abs() <= 0.25 * bins as f64 * orbit.pitch[0],
        "A",
        "fbp is not valid when the rotation axis falls in an outer quarter of the detector"
    );
    let (radius, distance) = (orbit.source_origin, orbit.source_detector);
    let place =
        |axis: usize, index: usize| (index as f64 - middle[axis]) * orbit.pitch[axis] + orbit.offset[axis];
    let fan_angle = |bin: usize| match kind {
        _ if kind.is_parallel() => 0.0,
        _ if kind.is_curved() => place(0, bin) / distance,
        _ => (place(0, bin) / distance).atan(),
    };
    let fan_angles = memory::collect("bins", (0..bins).map(fan_angle))?;
    let shares = Shares::new(orbit, kind, fan_angles[0].abs().min(fan_angles[bins - 1].abs()))?;

    let projector = Projector::new(
        if matches!(kind, Kind::Fan | Kind::FanCurved) {
            as_cone(geometry, orbit)?
        } else {
            geometry.clone()
        },
        Model::Pixel,
    )?;
    let (grid, row_pitch) = (geometry.grid(), if kind.dimensions() == 3 { orbit.pitch[1] } else { 1.0 });
    let scale = row_pitch / grid.pixel.iter().product::<f64>()
        * if kind.is_parallel() { 1.0 } else { radius / distance };
    let cosines = memory::collect("bins", fan_angles.iter().map(|angle| angle.cos()))?;
    let weights = |row: usize, bin: usize| {
        let level = if kind.is_curved() { distance } else { distance / cosines[bin] };
        let elevation = if kind.is_parallel() {
            1.0
        } else {
            level / (level * level + place(1, row % rows).powi(2)).sqrt()
        };
        (
            shares.of(row / rows, fan_angles[bin]) * cosines[bin] * elevation,
            scale * elevation * if kind.is_curved() { 1.0 } else { cosines[bin] },
        )
    };
    let mut filtered = memory::converted("the filtered data", b)?;
    Convolution::ramp(bins, if kind.is_curved() { orbit.pitch[0] / distance } else { 0.0 }, filter)?
        .apply::<T>(&mut filtered, bins, weights)?;
    projector.times(Direction::Back, &filtered)
}

/// The cone scan of one slice and one row. Their heights are equal, so that they cancel as the fan's ones do.
fn as_cone(fan: &Geometry, orbit: &Orbit) -> Result<Geometry> {
    let (grid, kind) = (fan.grid(), if fan.kind().is_curved() { Kind::ConeCurved } else { Kind::Cone });
    let (pixel, bins, pitch) =
        ([grid.pixel[0], grid.pixel[1], grid.pixel[0]], fan.bins(), [orbit.pitch[0], grid.pixel[0]]);
    let scan = Scan::new(kind)
        .grid(&grid.size)
        .pixel(&pixel)
        .angles(&orbit.angles)
        .bins(&bins)
        .pitch(&pitch)
        .offset(&orbit.offset);
    scan.source_origin(orbit.source_origin).source_detector(orbit.source_detector).build()
}

/// The weight of each ray in the integral over the angle, such that every line counts once.
struct Shares {
    /// For each view: the angle that it stands for, and its own from the scan's start, in radians.
    views: Vec<(f64, f64)>,
    /// For a short scan, half of what it covers beyond 180°.
    overscan: Option<f64>,
}

impl Shares {
    fn new(orbit: &Orbit, kind: Kind, half_fan: f64) -> Result<Self> {
        let coverage = Coverage::new(&orbit.angles, if kind.is_parallel() { 180.0 } else { 360.0 })?;
        let (is_short, needed) = (coverage.has_hole(), 180.0 + 2.0 * half_fan.to_degrees());
        let covered = coverage.span() + coverage.step;
        require!(
            !is_short || (!kind.is_parallel() && covered >= needed),
            "A",
            "the views cover {covered:.1} degrees, but fbp needs {needed:.1}; use an iterative method"
        );
        let (mut views, sorted) = (memory::zeros("angles", orbit.angles.len())?, &coverage.views);
        let outer_gap = if is_short { coverage.step } else { coverage.widest_gap };
        let repeats = if is_short || kind.is_parallel() { 1.0 } else { 2.0 };
        for (i, &(view, angle)) in sorted.iter().enumerate() {
            let before = i.checked_sub(1).map_or(outer_gap, |i| angle - sorted[i].1);
            let after = sorted.get(i + 1).map_or(outer_gap, |next| next.1 - angle);
            views[view] =
                ((0.5 * (before + after) / repeats).to_radians(), (angle + 0.5 * outer_gap).to_radians());
        }
        Ok(Self { views, overscan: is_short.then(|| 0.5 * (covered.to_radians() - PI)) })
    }

    fn of(&self, view: usize, fan_angle: f64) -> f64 {
        let (width, angle) = self.views[view];
        let Some(overscan) = self.overscan else { return width };
        let rise = |angle: f64, room: f64| {
            if angle < 2.0 * room { (FRAC_PI_4 * angle / room).sin().powi(2) } else { 1.0 }
        };
        width * rise(angle, overscan - fan_angle) * rise(PI + 2.0 * overscan - angle, overscan + fan_angle)
    }
}
