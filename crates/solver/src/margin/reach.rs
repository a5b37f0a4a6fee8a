//! The extent of the object, estimated from the rays that cross it.

use backray_core::geometry::{Geometry, Vector};
use backray_core::runtime::memory;
use backray_core::{Real, Result, statistics};

/// At most this many views are read, and this many detector rows of each.
const MAX_SAMPLES: usize = 24;
/// Up to one ray in this many detector rows read counts as a stray, which says nothing of the object.
const ROWS_PER_STRAY_RAY: usize = 50;

/// A ray whose value stands out from the air's.
struct Ray {
    /// A point on the ray, relative to the grid's centre.
    point: Vector,
    direction: Vector,
    /// The ray's value as a fraction of the data's peak.
    value: f64,
    /// Whether the ray is in the detector's first or last column, and whether it is in its first or last row.
    is_outermost: [bool; 2],
}

/// A sample of the rays that cross the object.
pub struct Reach<'g> {
    geometry: &'g Geometry,
    rays: Vec<Ray>,
    /// The number of detector rows that were read.
    lines: usize,
}

/// An axis-aligned box, relative to the grid's centre.
#[derive(Clone, Copy)]
pub struct Extent {
    pub low: [f64; 3],
    pub high: [f64; 3],
}

impl Extent {
    fn include(&mut self, axis: usize, coordinate: f64) {
        self.low[axis] = self.low[axis].min(coordinate);
        self.high[axis] = self.high[axis].max(coordinate);
    }
}

impl Ray {
    /// The two points between which the ray is within the extent along all of `axes`.
    fn crossing(&self, extent: &Extent, axes: std::ops::Range<usize>) -> Option<[Vector; 2]> {
        let mut enters = f64::NEG_INFINITY;
        let mut leaves = f64::INFINITY;
        for axis in axes {
            let [a, b] = [extent.low, extent.high]
                .map(|face| (face[axis] - self.point.0[axis]) / self.direction.0[axis]);
            enters = enters.max(a.min(b));
            leaves = leaves.min(a.max(b));
        }
        (enters <= leaves && (leaves - enters).is_finite())
            .then(|| [enters, leaves].map(|t| self.point + self.direction * t))
    }

    /// Whether the ray's direction is nearer to the z axis than to the xy plane, as in laminography. The other rays are
    /// *level*.
    fn is_steep(&self) -> bool {
        let [x, y, z] = self.direction.0;
        z.abs() > x.hypot(y)
    }
}

/// Up to [`MAX_SAMPLES`] indices, the first and the last among them.
fn sample(count: usize) -> impl Iterator<Item = usize> + Clone {
    let taken = count.min(MAX_SAMPLES);
    (0..taken).map(move |i| i * (count - 1) / (taken - 1).max(1))
}

impl<'g> Reach<'g> {
    /// Collects the rays above `level` times the data's peak. Noise and single outliers do not count.
    pub fn of<T: Real>(geometry: &'g Geometry, b: &[T], level: f64) -> Result<Self> {
        let [bins, rows] = geometry.bins();
        let lines =
            sample(geometry.views().len()).flat_map(|view| sample(rows).map(move |row| view * rows + row));
        let lines: Vec<usize> = lines.collect();
        let measurement = |i: usize| lines[i / bins] * bins + i % bins;
        let mut values =
            memory::collect("the data's sample", (0..lines.len() * bins).map(|i| b[measurement(i)].wide()))?;
        let steady =
            |i: usize| statistics::median_around::<5>(&values[i / bins * bins..][..bins], i % bins).abs();
        let steady = memory::collect("the data's sample", (0..values.len()).map(steady))?;
        let peak = steady.iter().copied().fold(0.0, f64::max);
        let threshold = level * peak + 2.5 * statistics::noise(&mut values);

        let mut rays = Vec::new();
        for (i, &value) in steady.iter().enumerate().filter(|&(_, &value)| value > threshold) {
            let (point, direction) = geometry.ray(measurement(i));
            let [bin, row] = [i % bins, lines[i / bins] % rows];
            // The median moves inward at a row's end, so there the value itself must stand out too.
            let is_at_side = (bin == 0 || bin == bins - 1) && b[measurement(i)].wide().abs() > threshold;
            if is_at_side || (bin > 1 && bin + 2 < bins) {
                let is_outermost = [is_at_side, rows > 1 && (row == 0 || row == rows - 1)];
                memory::push(
                    "the data's sample",
                    &mut rays,
                    Ray { point, direction, value: value / peak, is_outermost },
                )?;
            }
        }
        Ok(Self { geometry, rays, lines: lines.len() })
    }

    fn grid(&self) -> Extent {
        let high = self.geometry.grid().half_extent();
        Extent { low: high.map(|half| -half), high }
    }

    /// The grid's box, widened by a projection model's footprint: half a pixel, or up to a bin from the outermost pixel
    /// centres.
    fn footprint(&self) -> Extent {
        let view = self.geometry.view_from_grid(0);
        let [source, detector, across, along] = view.vectors();
        let shrink =
            if self.geometry.kind().is_parallel() { 1.0 } else { source.norm() / (detector - source).norm() };
        let mut extent = self.grid();
        for (k, step) in [across, across, along].into_iter().enumerate() {
            let pixel = self.geometry.grid().pixel[[1, 0, 2][k]];
            let beyond = extent.high[k] + (0.6 * pixel).max(shrink * step.norm() - 0.4 * pixel);
            [-beyond, beyond].into_iter().for_each(|end| extent.include(k, end));
        }
        extent
    }

    /// Whether `holds` is true of more than a few stray rays.
    fn holds_for_enough_rays(&self, holds: impl Fn(&Ray) -> bool) -> bool {
        ROWS_PER_STRAY_RAY * self.rays.iter().filter(|ray| holds(ray)).count() > self.lines
    }

    /// Whether rays meet the object but not the grid.
    pub fn passes_the_grid(&self, axes: std::ops::Range<usize>) -> bool {
        let grid = self.footprint();
        self.holds_for_enough_rays(|ray| {
            ray.crossing(&grid, axes.clone()).is_none() && (axes.len() == 3 || !ray.is_steep())
        })
    }

    /// Whether the object goes on past the detector's sides (axis 0), or past its first or last row (axis 1).
    pub fn passes_the_detector(&self, axis: usize) -> bool {
        self.holds_for_enough_rays(|ray| ray.is_outermost[axis])
    }

    /// The box that holds the grid and whatever the rays cross.
    pub fn extent(&self) -> Extent {
        let mut extent = self.grid();
        let is_wide = self.passes_the_grid(0..2) || self.passes_the_detector(0);
        if !is_wide && !self.passes_the_grid(0..3) && !self.passes_the_detector(1) {
            return extent;
        }
        let grid = self.geometry.grid();
        if let Some(radius) = self.object_radius().filter(|_| is_wide) {
            for (k, middle) in self.axis().into_iter().enumerate() {
                [middle - radius, middle + radius].into_iter().for_each(|end| extent.include(k, end));
            }
        }
        if self.geometry.kind().dimensions() == 2 {
            return extent;
        }

        // A level ray must not leave through the top or the bottom, nor a steep one through a side.
        let before_growth = extent;
        for ray in &self.rays {
            let [bounded, grown] = if ray.is_steep() { [2..3, 0..2] } else { [0..2, 2..3] };
            for point in ray.crossing(&before_growth, bounded).into_iter().flatten() {
                for k in grown.clone() {
                    let pixel = grid.pixel[[1, 0, 2][k]];
                    [-pixel, pixel].into_iter().for_each(|beyond| extent.include(k, point.0[k] + beyond));
                }
            }
        }
        extent
    }

    /// The x and y of the rotation axis. Without an orbit the grid's centre stands in.
    pub fn axis(&self) -> [f64; 2] {
        let [x, y, _] = self.geometry.grid().centre;
        if self.geometry.orbit().is_some() { [-x, -y] } else { [0.0; 2] }
    }

    fn distance_from_axis(&self, ray: &Ray) -> f64 {
        let [x, y] = self.axis();
        let [dx, dy, _] = ray.direction.0;
        (ray.point - Vector([x, y, 0.0])).cross(ray.direction).0[2].abs() / dx.hypot(dy)
    }

    fn level_rays(&self) -> impl Iterator<Item = &Ray> {
        self.rays.iter().filter(|ray| !ray.is_steep())
    }

    /// How far from the axis the object is seen; None without level rays.
    pub fn seen_radius(&self) -> Option<f64> {
        self.level_rays().map(|ray| self.distance_from_axis(ray)).reduce(f64::max)
    }

    /// The radius of the cylinder around the rotation axis that contains the object.
    fn object_radius(&self) -> Option<f64> {
        let seen = self.seen_radius()?;
        // If the detector truncates the object, the value at its edge is taken as a chord of a uniform disc, which
        // gives the radius. The short side of a displaced detector cuts nothing off.
        let is_cut = |ray: &&Ray| ray.is_outermost[0] && self.distance_from_axis(ray) > 0.8 * seen;
        let chord = self.level_rays().filter(is_cut).map(|ray| ray.value).reduce(f64::max);
        let beyond = chord.map_or(1.0, |chord| (1.0 - chord * chord).sqrt().recip().clamp(1.25, 2.0));
        let pixel = self.geometry.grid().pixel;
        Some((beyond * seen).max(seen + 3.0 * pixel[0].max(pixel[1])))
    }
}
