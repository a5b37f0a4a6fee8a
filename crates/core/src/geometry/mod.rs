//! Grids and scans. Every named scan reduces to one [`View`] of source and detector vectors for each view.
//!
//! An image is `rows × cols`, column-major, with row 0 at the top; x points right and y up. A volume adds
//! slices, along z, which is the rotation axis. The grid's centre is by default the origin. Data is
//! `bins × detector rows × views`. Angles are in degrees, and lengths in any one unit.

mod coverage;
mod grid;
mod orbit;
mod scan;
mod vector;
mod view;

#[doc(hidden)]
pub use coverage::{Coverage, Station};
pub use grid::Grid;
pub use orbit::Orbit;
pub use scan::Scan;
#[doc(hidden)]
pub use vector::{Vector, sin_cos_degrees};
#[doc(hidden)]
pub use view::Camera;
pub use view::View;

use crate::runtime::memory;
use crate::{Result, Warning};

crate::named_enum! {
    /// The shape of the beam and of the detector.
    Kind, "kind" {
        /// Parallel beam, in 2D.
        Parallel = "parallel",
        /// Fan beam with a flat detector.
        Fan = "fan",
        /// Fan beam with a curved detector: an arc centred on the source.
        FanCurved = "fan_curved",
        /// Parallel beam, in 3D.
        Parallel3d = "parallel3d",
        /// Cone beam with a flat detector.
        Cone = "cone",
        /// Cone beam with a curved detector: a cylinder whose axis runs through the source.
        ConeCurved = "cone_curved",
    }
}

impl Kind {
    /// The number of dimensions of the grid: 2 or 3.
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

    /// The fan angle γ, in radians: the angle between the ray through the rotation axis and the ray to the detector
    /// coordinate `u`, on a detector at `distance` from the source.
    #[doc(hidden)]
    #[inline]
    pub fn fan_angle(self, u: f64, distance: f64) -> f64 {
        match self {
            _ if self.is_parallel() => 0.0,
            _ if self.is_curved() => u / distance,
            _ => (u / distance).atan(),
        }
    }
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

    /// The reconstruction grid of pixels or voxels.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The number of detector columns (bins), and of detector rows (1 in 2D).
    pub fn bins(&self) -> [usize; 2] {
        self.bins
    }

    /// The source and detector of each view.
    pub fn views(&self) -> &[View] {
        &self.views
    }

    /// The angles, distances and offsets of a scan that was given by its angles; None for a scan given by vectors.
    pub fn orbit(&self) -> Option<&Orbit> {
        self.orbit.as_ref()
    }

    /// The measurements of each view, as ranges of A's rows.
    #[doc(hidden)]
    pub fn rows_of_views(&self) -> Result<Vec<std::ops::Range<usize>>> {
        let rays = self.bins_per_view();
        memory::collect("the views", (0..self.views.len()).map(|view| view * rays..(view + 1) * rays))
    }

    /// The number of measurements, and the number of pixels or voxels.
    #[inline]
    pub fn shape(&self) -> (usize, usize) {
        (self.bins_per_view() * self.views.len(), self.grid.count())
    }

    /// Warnings about what looks like a mistake in a valid geometry, such as angles in radians.
    pub fn warnings(&self) -> Vec<Warning> {
        let angles = self.orbit().map_or(&[][..], |orbit| &orbit.angles);
        let like_radians = |angle: &f64| angle.abs() <= std::f64::consts::TAU * (1.0 + 1e-6);
        if angles.len() > 10 && angles.iter().all(like_radians) {
            let message = "angles: all lie within 2*pi of 0, but angles are in degrees, not radians";
            return vec![Warning::new("backray:geometry:degrees", message)];
        }
        Vec::new()
    }

    #[doc(hidden)]
    #[inline]
    pub fn bins_per_view(&self) -> usize {
        self.bins[0] * self.bins[1]
    }

    /// The vectors of one view with the grid's centre as the origin, which are the coordinates that the projectors use.
    #[inline]
    #[doc(hidden)]
    pub fn view_from_grid(&self, view: usize) -> View {
        self.views[view].seen_from(self.kind, Vector(self.grid.centre))
    }

    /// The vectors of every view, with the grid's centre as the origin.
    #[doc(hidden)]
    pub fn views_from_grid(&self) -> impl ExactSizeIterator<Item = View> {
        (0..self.views.len()).map(|view| self.view_from_grid(view))
    }

    /// The ray of one measurement: a point on it, relative to the grid's centre, and its direction.
    #[inline]
    #[doc(hidden)]
    pub fn ray(&self, measurement: usize) -> (Vector, Vector) {
        let (view, place) = self.place(measurement);
        self.view_from_grid(view).ray(self.kind, place[0], place[1])
    }

    /// The view of a measurement, and its column and row relative to the detector's middle, in bins.
    #[inline]
    #[doc(hidden)]
    pub fn place(&self, measurement: usize) -> (usize, [f64; 2]) {
        let (view, bin) = (measurement / self.bins_per_view(), measurement % self.bins_per_view());
        let middle = self.middle_bins();
        (view, [(bin % self.bins[0]) as f64 - middle[0], (bin / self.bins[0]) as f64 - middle[1]])
    }

    /// The (fractional) column and row index of the detector's middle.
    #[doc(hidden)]
    #[inline]
    pub fn middle_bins(&self) -> [f64; 2] {
        self.bins.map(|count| 0.5 * (count - 1) as f64)
    }

    /// The scan of a slab of `slices`, with a detector of only `rows` rows. `views` lists the views to keep, each with
    /// the row of the whole detector at which the smaller one starts.
    #[doc(hidden)]
    pub fn cut_out(&self, slices: std::ops::Range<usize>, rows: usize, views: &[(usize, usize)]) -> Self {
        let moved = |&(view, first_row): &(usize, usize)| {
            let [_, detector, _, along] = self.views[view].vectors();
            let rise = first_row as f64 + 0.5 * (rows - 1) as f64 - self.middle_bins()[1];
            View { detector: (detector + along * rise).0, ..self.views[view] }
        };
        Self {
            kind: self.kind,
            grid: self.grid.slab(slices),
            bins: [self.bins[0], rows],
            views: views.iter().map(moved).collect(),
            orbit: None,
        }
    }

    /// A geometry from the vectors of its views, which are not checked: the caller knows them to be valid.
    #[doc(hidden)]
    pub fn of_views(kind: Kind, grid: Grid, bins: [usize; 2], views: Vec<View>) -> Self {
        Self { kind, grid, bins, views, orbit: None }
    }

    /// A geometry from an orbit, which is not checked: the caller knows it to be valid.
    #[doc(hidden)]
    pub fn of_orbit(kind: Kind, grid: Grid, bins: [usize; 2], orbit: Orbit) -> Result<Self> {
        Ok(Self { kind, grid, bins, views: orbit.views(kind)?, orbit: Some(orbit) })
    }

    /// This scan on another grid. If that grid is not valid for it, the error blames the argument `name`.
    #[doc(hidden)]
    pub fn on_grid(&self, name: &str, grid: Grid) -> Result<Self> {
        grid.check_size(name, self.kind.dimensions())?;
        for (view, number) in self.views.iter().zip(1..) {
            view.check_source(self.kind, &grid, name, number)?;
        }
        let views = memory::collect("the views", self.views.iter().copied())?;
        Ok(Self { grid, views, orbit: self.orbit.clone(), ..*self })
    }

    /// This grid and detector, with the chosen views only.
    #[doc(hidden)]
    pub fn with_views(&self, chosen: impl Iterator<Item = usize>) -> Self {
        let views = chosen.map(|view| self.views[view]).collect();
        Self { kind: self.kind, grid: self.grid, bins: self.bins, views, orbit: None }
    }
}
