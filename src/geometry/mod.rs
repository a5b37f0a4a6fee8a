//! Grids and scans. Every named scan reduces to one [`View`] of source and detector vectors for each view.
//!
//! An image is `rows × cols`, column-major, with row 0 at the top; x points right, y up, and the origin is
//! the grid's centre. A volume adds slices, along z. Data is `bins × detector rows × views`. Angles are in
//! degrees, and lengths in any one unit.

mod coverage;
mod grid;
mod scan;
mod vector;
mod view;

pub(crate) use coverage::Coverage;
pub use grid::Grid;
pub use scan::Scan;
pub(crate) use vector::{Vector, sin_cos_degrees};
pub(crate) use view::Camera;
pub use view::View;

use crate::Warning;

crate::check::named_enum! {
    /// The shape of the beam and of the detector.
    Kind, "kind" {
        /// Parallel rays, in 2D.
        Parallel = "parallel",
        /// A fan onto a flat detector.
        Fan = "fan",
        /// A fan onto an arc centred on the source.
        FanCurved = "fan_curved",
        /// Parallel rays, in 3D.
        Parallel3d = "parallel3d",
        /// A cone onto a flat detector.
        Cone = "cone",
        /// A cone onto a cylinder whose axis runs through the source.
        ConeCurved = "cone_curved",
    }
}

impl Kind {
    /// 2 or 3.
    pub fn dimensions(self) -> usize {
        if matches!(self, Self::Parallel | Self::Fan | Self::FanCurved) { 2 } else { 3 }
    }

    /// Whether the rays of a view are parallel.
    pub fn is_parallel(self) -> bool {
        matches!(self, Self::Parallel | Self::Parallel3d)
    }

    /// Whether the detector is an arc or a cylinder.
    pub fn is_curved(self) -> bool {
        matches!(self, Self::FanCurved | Self::ConeCurved)
    }
}

/// The numbers of a scan that was given by its angles, with the defaults filled in.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Orbit {
    /// The angle of each view, in degrees.
    pub angles: Vec<f64>,
    /// The distance between bins: across, then along z.
    pub pitch: [f64; 2],
    /// The detector's displacement: across, then along z.
    pub offset: [f64; 2],
    /// The distance from the source to the rotation axis; 0 for parallel rays.
    pub source_origin: f64,
    /// The distance from the source to the detector; 0 for parallel rays.
    pub source_detector: f64,
    /// How far the source and the detector rise from one view to the next.
    pub z_shift: f64,
}

/// A checked grid and scan, made by [`Scan::build`].
#[derive(Debug, Clone, PartialEq)]
pub struct Geometry {
    kind: Kind,
    grid: Grid,
    bins: [usize; 2],
    views: Vec<View>,
    orbit: Option<Orbit>,
}

impl Geometry {
    /// The shape of the beam and of the detector.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The pixels or voxels.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The bins across the detector, and its rows (1 in 2D).
    pub fn bins(&self) -> [usize; 2] {
        self.bins
    }

    /// The source and detector of each view.
    pub fn views(&self) -> &[View] {
        &self.views
    }

    /// None for a scan given by vectors.
    pub fn orbit(&self) -> Option<&Orbit> {
        self.orbit.as_ref()
    }

    /// The number of measurements, and the number of pixels or voxels.
    pub fn shape(&self) -> (usize, usize) {
        (self.bins_per_view() * self.views.len(), self.grid.count())
    }

    /// What looks like a mistake, although it is a valid geometry.
    pub fn warnings(&self) -> Vec<Warning> {
        let angles = self.orbit().map_or(&[][..], |orbit| &orbit.angles);
        let like_radians = |angle: &f64| angle.abs() <= std::f64::consts::TAU * (1.0 + 1e-6);
        if angles.len() > 10 && angles.iter().all(like_radians) {
            let message = "angles: all lie within 2*pi of 0, but angles are in degrees, not radians";
            return vec![Warning::new("backray:geometry:degrees", message)];
        }
        Vec::new()
    }

    pub(crate) fn bins_per_view(&self) -> usize {
        self.bins[0] * self.bins[1]
    }

    /// The ray of one measurement: a point on it, and its direction.
    #[inline]
    pub(crate) fn ray(&self, measurement: usize) -> (Vector, Vector) {
        let (view, place) = self.place(measurement);
        self.views[view].ray(self.kind, place[0], place[1])
    }

    /// The view of a measurement, and its place in bins from the detector's middle.
    #[inline]
    pub(crate) fn place(&self, measurement: usize) -> (usize, [f64; 2]) {
        let (view, bin) = (measurement / self.bins_per_view(), measurement % self.bins_per_view());
        let middle = self.middle_bins();
        (view, [(bin % self.bins[0]) as f64 - middle[0], (bin / self.bins[0]) as f64 - middle[1]])
    }

    pub(crate) fn middle_bins(&self) -> [f64; 2] {
        self.bins.map(|count| 0.5 * (count - 1) as f64)
    }

    /// The scan of some slices alone, with a detector of fewer rows. `views` lists views, each with its first row.
    #[cfg(feature = "mpi")]
    pub(crate) fn cut_out(
        &self,
        slices: std::ops::Range<usize>,
        rows: usize,
        views: &[(usize, usize)],
    ) -> Self {
        let centre = Vector::Z
            * ((0.5 * (slices.start + slices.end - 1) as f64 - self.grid.middle()[2]) * self.grid.pixel[2]);
        let moved = |&(view, first_row): &(usize, usize)| {
            let [source, detector, _, along] = self.views[view].vectors();
            let rise = first_row as f64 + 0.5 * (rows - 1) as f64 - self.middle_bins()[1];
            let source = if self.kind.is_parallel() { source } else { source - centre };
            View { source: source.0, detector: (detector + along * rise - centre).0, ..self.views[view] }
        };
        let grid = Grid { size: [self.grid.size[0], self.grid.size[1], slices.len()], ..self.grid };
        Self {
            kind: self.kind,
            grid,
            bins: [self.bins[0], rows],
            views: views.iter().map(moved).collect(),
            orbit: None,
        }
    }

    /// The same grid and detector, with the chosen views only.
    pub(crate) fn with_views(&self, chosen: impl Iterator<Item = usize>) -> Self {
        let views = chosen.map(|view| self.views[view]).collect();
        Self { kind: self.kind, grid: self.grid, bins: self.bins, views, orbit: None }
    }
}
