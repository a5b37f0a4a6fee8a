//! The part of the square detector that the grid needs. It has fewer rows for a thin grid, and it goes past the
//! detector's sides for a wide one: a filtered row has tails there, without which the image gains mass.

use super::square::{SquareScan, SquareView};
use crate::projector::{Model, Projector};
use backray_core::Result;
use backray_core::geometry::{Geometry, Kind, Vector};
use backray_core::runtime::memory;
use std::ops::Range;

/// The tails are kept for so many detector widths, after which they are below 1% of their start.
const TAILS: f64 = 4.0;
/// The widest fan angle on a curved detector, in radians.
const WIDEST_FAN: f64 = 1.56;

pub struct Shadow {
    pub columns: Range<isize>,
    pub rows: Range<isize>,
    /// Its middle, in bins from the square detector's.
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
        let mut allowed =
            [half[0] + TAILS * scan.bins[0] as f64, half[1] + scan.rise as f64].map(|most| -most..most);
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
                let [a, b] = [-WIDEST_FAN, WIDEST_FAN].map(|gamma| view.bins_to(0, gamma * view.distance));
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

    /// The pixel model weighs a voxel by the density of rays there, which is FDK's inverse square of the distance up
    /// to a factor for each bin. So it is the backprojector.
    pub fn backprojector(
        &self,
        geometry: &Geometry,
        views: &[SquareView],
        fourier: Option<f64>,
    ) -> Result<Projector> {
        let views = memory::collect("the views", views.iter().map(|view| view.moved(self.middle)))?;
        // In 2D the density has only the first power of the distance, so a fan goes as the middle slice of a cone.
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
