//! How a view sees the voxels of one region under the model `pixel`. Everything is counted from the region's centre,
//! which keeps single precision accurate on large grids.

use crate::exact::plane::beam::indices_between;
use crate::exact::volume::Volume;
use crate::exact::volume::entries::Region;
use crate::fan::ArcSeries;
use crate::simd::{Element, Lanes};
use backray_core::geometry::{Geometry, Vector};
use std::ops::Range;

/// The least depth in a region, over that at its centre. A region that comes nearer to the source is split, or left to
/// the exact code.
const MIN_DEPTH: f64 = 0.25;

/// The projection of a region in one view. `across`, `along` and `depth` are the gradients, per row, column and slice,
/// of three linear forms like those of a `Camera`. At the region's centre the first two forms are 0, and depth is 1.
pub struct Perspective<T> {
    /// The row, column and slice of the region's centre.
    pub centre: [f64; 3],
    /// The bin and the detector row onto which the centre projects.
    pub place: [f64; 2],
    /// The most that a voxel's bin and detector row differ from the centre's.
    pub reach: [f64; 2],
    /// The weight of a voxel at the centre: its volume times the density of rays there.
    pub weight: f64,
    pub across: [f64; 3],
    pub along: [f64; 3],
    pub depth: [f64; 3],
    /// `ray` is the unit vector from the source to the centre, along the grid's axes. `ray_per_step` is the length of
    /// one step along each axis, over the distance from the source; 0 for parallel rays.
    pub ray: [f64; 3],
    pub ray_per_step: [f64; 3],
    cylinder: Option<Cylinder<T>>,
}

struct Cylinder<T> {
    /// The angle of one bin.
    arc: f64,
    /// The number of detector rows from the source's height up to the centre's projection.
    elevation: f64,
    half_angles: ArcSeries<T>,
}

/// The values of the forms across, along and depth at a vector of voxels.
#[derive(Clone, Copy)]
pub struct Forms<V> {
    pub across: V,
    pub along: V,
    pub depth: V,
}

impl<V: Lanes> Forms<V> {
    /// self + count·change.
    #[inline(always)]
    pub fn moved(&self, change: &Self, count: V) -> Self {
        Self {
            across: count.times_plus(change.across, self.across),
            along: count.times_plus(change.along, self.along),
            depth: count.times_plus(change.depth, self.depth),
        }
    }
}

/// Where a vector of voxels falls on the detector.
pub struct Projected<V> {
    /// The bin and the detector row, counted from those of the region's centre.
    pub place: [V; 2],
    /// The magnification, relative to that at the region's centre. A voxel's weight is the centre's, times the cube of
    /// this, times the length of its own `ray`.
    pub magnification: V,
}

impl<T: Element> Perspective<T> {
    /// The projection of `region` in one view. None if the region is too near the source, or too wide on a curved
    /// detector.
    pub fn new(geometry: &Geometry, volume: &Volume, view: usize, region: &Region) -> Option<Self> {
        let (grid, camera) = (geometry.grid(), &volume.cameras[view]);
        let half = [0, 1, 2].map(|axis| 0.5 * (region[axis].len() - 1) as f64);
        let centre = [0, 1, 2].map(|axis| region[axis].start as f64 + half[axis]);
        let point = grid.point(centre);
        let ([u, v], density) = camera.project(point)?;

        let [across, depth] =
            [camera.across, camera.depth].map(|form| form.gradient.dot(point) + form.at_origin);
        let is_curved = camera.arc > 0.0;
        let distance = if is_curved { across.hypot(depth) } else { depth };
        let (sideways, outward) = if is_curved {
            let (sin, cos) = (across / distance, depth / distance);
            let sideways = camera.across.gradient * cos - camera.depth.gradient * sin;
            (sideways * (1.0 / camera.arc), camera.across.gradient * sin + camera.depth.gradient * cos)
        } else {
            (camera.across.gradient - camera.depth.gradient * u, camera.depth.gradient)
        };
        let elevation = v + camera.rise;
        let [across, along, depth] = [sideways, camera.along.gradient - outward * elevation, outward]
            .map(|gradient| grid.per_step(gradient * (1.0 / distance)));

        let spread = |gradient: [f64; 3]| (0..3).map(|axis| gradient[axis].abs() * half[axis]).sum::<f64>();
        let least_depth = 1.0 - spread(depth);
        let widest = spread(across) / least_depth;
        // Away from the centre's ray a cylinder's radius exceeds the depth, by at most this share of it.
        let bulge = 0.5 * (widest * camera.arc).powi(2);
        let reach = [widest, spread(along) / least_depth + elevation.abs() * bulge];
        let mut cylinder =
            is_curved.then(|| Cylinder { arc: camera.arc, elevation, half_angles: ArcSeries::flat() });
        let is_narrow =
            cylinder.as_mut().is_none_or(|cylinder| cylinder.half_angles.prepare(0.5 * camera.arc, widest));

        let (mut ray, mut ray_per_step) = ([1.0, 0.0, 0.0], [0.0; 3]);
        if !geometry.kind().is_parallel() {
            let source = volume.rays[view].source();
            let lengths =
                [0, 1, 2].map(|axis| (centre[axis] - grid.middle()[axis] - source[axis]) * grid.pixel[axis]);
            let length = Vector(lengths).norm();
            ray = lengths.map(|part| part / length);
            ray_per_step = grid.pixel.map(|side| side / length);
        }
        let middle = geometry.middle_bins();
        (least_depth > MIN_DEPTH && is_narrow).then_some(Self {
            centre,
            place: [u + middle[0], v + middle[1]],
            reach,
            weight: density * grid.pixel.iter().product::<f64>(),
            across,
            along,
            depth,
            ray,
            ray_per_step,
            cylinder,
        })
    }

    /// The bins (0) or rows (1), among those given, that may see the region.
    pub fn seen_by(&self, axis: usize, among: &Range<usize>) -> Range<usize> {
        let reach = self.reach[axis] + 1.0;
        indices_between(
            (self.place[axis] - reach).max(among.start as f64),
            self.place[axis] + reach,
            among.end,
        )
    }

    /// The change of the forms with one step along an axis.
    #[inline(always)]
    pub fn per_step<V: Lanes<Element = T>>(&self, axis: usize) -> Forms<V> {
        Forms {
            across: V::constant(self.across[axis]),
            along: V::constant(self.along[axis]),
            depth: V::constant(self.depth[axis]),
        }
    }

    /// The forms at these steps from the centre.
    #[inline(always)]
    pub fn forms<V: Lanes<Element = T>>(&self, steps: [V; 3]) -> Forms<V> {
        let centre = Forms { across: V::constant(0.0), along: V::constant(0.0), depth: V::constant(1.0) };
        centre
            .moved(&self.per_step(0), steps[0])
            .moved(&self.per_step(1), steps[1])
            .moved(&self.per_step(2), steps[2])
    }

    /// The part along one axis of the `ray` to a voxel so many steps from the centre.
    #[inline(always)]
    pub fn ray_part<V: Lanes<Element = T>>(&self, axis: usize, steps: V) -> V {
        steps.times_plus(V::constant(self.ray_per_step[axis]), V::constant(self.ray[axis]))
    }

    /// Projects a vector of voxels onto the detector, and adds `shift` to their places.
    #[inline(always)]
    pub fn project<V: Lanes<Element = T>>(
        &self,
        Forms { across, along, depth }: Forms<V>,
        shift: [V; 2],
    ) -> Projected<V> {
        let Some(Cylinder { arc, elevation, half_angles }) = &self.cylinder else {
            let magnification = depth.reciprocal();
            return Projected {
                place: [
                    across.times_plus(magnification, shift[0]),
                    along.times_plus(magnification, shift[1]),
                ],
                magnification,
            };
        };
        let sideways = across * V::constant(*arc);
        let radius = sideways.times_plus(sideways, depth * depth).square_root();
        let magnification = radius.reciprocal();
        // tan(θ/2) = sideways/(radius + depth), and radius − depth = sideways·tan(θ/2).
        let per_sum = (radius + depth).reciprocal();
        let bins = half_angles.bins((across + across) * per_sum);
        let bulge = sideways * sideways * per_sum;
        let rows = bulge.taken_from(V::constant(*elevation), along);
        Projected { place: [bins + shift[0], rows.times_plus(magnification, shift[1])], magnification }
    }
}
