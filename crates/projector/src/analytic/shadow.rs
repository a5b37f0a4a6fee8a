//! The grid's *shadow*: the part of the square detector onto which the grid projects in any view. It has fewer rows for
//! a thin grid, and it goes past the detector's sides for a wide one: a filtered row has tails there, without which the
//! image gains mass.

use super::square::{SquareScan, SquareView};
use crate::projector::{Model, Projector};
use backray_core::Result;
use backray_core::geometry::{Geometry, Kind, Vector};
use backray_core::runtime::memory;
use std::ops::Range;

/// The tails of a filtered row are kept for at most this many detector widths, after which they are below 1% of their
/// start.
const MAX_TAIL_WIDTHS: f64 = 4.0;
/// The largest fan angle of the shadow on a curved detector, in radians: just below 90°.
const MAX_FAN_ANGLE: f64 = 1.56;

/// The columns and rows of the square detector that the grid needs. They may lie beyond the detector's edges.
pub struct Shadow {
    pub columns: Range<isize>,
    pub rows: Range<isize>,
    /// The shadow's middle, in bins from the middle of the square detector.
    middle: [f64; 2],
}

impl Shadow {
    pub fn new(geometry: &Geometry, scan: &SquareScan) -> Self {
        let grid = geometry.grid();
        let corners: [Vector; 8] = std::array::from_fn(|corner| {
            let index = [0, 1, 2].map(|axis| ((corner >> axis & 1) * (grid.size[axis] - 1)) as f64);
            grid.point(index) + Vector(grid.centre)
        });
        let half = scan.bins.map(|count| 0.5 * (count - 1) as f64);
        let mut allowed = [half[0] + MAX_TAIL_WIDTHS * scan.bins[0] as f64, half[1] + scan.drift as f64]
            .map(|most| -most..most);
        let mut low = [f64::INFINITY; 2];
        let mut high = [f64::NEG_INFINITY; 2];
        let mut include = |axis: usize, bins: f64| {
            low[axis] = low[axis].min(bins);
            high[axis] = high[axis].max(bins);
        };
        for view in &scan.views {
            for corner in corners {
                let [u, v] = view.place_of(corner);
                if u.is_infinite() {
                    (0..2)
                        .for_each(|axis| [f64::MIN, f64::MAX].into_iter().for_each(|end| include(axis, end)));
                    continue;
                }
                include(0, view.bins_to(0, u));
                include(1, view.bins_to(1, v));
                if geometry.kind().is_curved() {
                    // A face can be nearer to the source than its corners, but never nearer than their depths.
                    include(1, view.bins_to(1, v / view.fan_angle(u).cos()));
                }
            }
            if geometry.kind().is_curved() {
                let [a, b] =
                    [-MAX_FAN_ANGLE, MAX_FAN_ANGLE].map(|gamma| view.bins_to(0, gamma * view.distance));
                allowed[0] = allowed[0].start.max(a.min(b))..allowed[0].end.min(a.max(b));
            }
        }
        let [columns, rows] = [0, 1].map(|axis| {
            let first = (low[axis].max(allowed[axis].start) + half[axis]).floor();
            let last = (high[axis].min(allowed[axis].end) + half[axis]).ceil();
            if first <= last { first as isize..last as isize + 1 } else { 0..0 }
        });
        let middle =
            |axis: usize, range: &Range<isize>| 0.5 * (range.start + range.end - 1) as f64 - half[axis];
        Self { middle: [middle(0, &columns), middle(1, &rows)], columns, rows }
    }

    pub fn bins(&self) -> [usize; 2] {
        [self.columns.len(), self.rows.len()]
    }

    /// The projector whose back product backprojects the filtered `views`; by the Fourier slice theorem if `fourier`
    /// gives a tolerance. Otherwise it has the pixel-driven model, which weights a voxel by the density of rays there.
    /// Up to a factor for each bin, that is FDK's inverse square of the distance from the source.
    pub fn backprojector(
        &self,
        geometry: &Geometry,
        views: &[SquareView],
        fourier: Option<f64>,
    ) -> Result<Projector> {
        let views = memory::collect("the views", views.iter().map(|view| view.shifted_view(self.middle)))?;
        // In 2D the density has only the first power of the distance, so a fan beam is backprojected as the middle
        // slice of a cone beam.
        let kind = match geometry.kind() {
            Kind::Fan => Kind::Cone,
            Kind::FanCurved => Kind::ConeCurved,
            kind => kind,
        };
        let geometry = Geometry::of_views(kind, *geometry.grid(), self.bins(), views);
        match fourier {
            Some(tolerance) => Projector::fourier_as_pixel(geometry, tolerance),
            None => Projector::new(geometry, Model::Pixel),
        }
    }
}
