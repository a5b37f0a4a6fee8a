//! A 2D scan as the projectors see it.

pub mod beam;
pub mod entries;

use backray_core::Result;
use backray_core::geometry::Geometry;
use backray_core::runtime::memory;
use beam::{Affine, Beam, BinDirection};

/// A view whose bin angle is within this fraction of the first view's differs from it only by rounding, and shares its
/// table of bin directions.
const ARC_TOLERANCE: f64 = 2e-15;

/// A 2D scan: the grid, the detector, and a [`Beam`] for each view.
#[derive(Debug)]
pub struct Plane {
    /// The numbers of the grid's rows and columns.
    pub size: [usize; 2],
    /// A pixel's height and width.
    pub pixel: [f64; 2],
    pub bins: usize,
    pub parallel: bool,
    pub beams: Vec<Beam>,
    /// The direction of each bin of a curved detector, for the views whose arc is `shared_arc`.
    directions: Vec<BinDirection>,
    shared_arc: f64,
}

impl Plane {
    pub fn new(geometry: &Geometry) -> Result<Self> {
        let (grid, bins) = (geometry.grid(), geometry.bins()[0]);
        let mut beams =
            memory::collect("the views", geometry.views_from_grid().map(|view| Beam::new(geometry, &view)))?;
        let shared_arc = beams[0].arc;
        for beam in beams.iter_mut().filter(|beam| (beam.arc - shared_arc).abs() < ARC_TOLERANCE * shared_arc)
        {
            beam.arc = shared_arc;
        }
        let direction = |bin: usize| beams[0].bin_direction(bin as f64 - 0.5 * (bins - 1) as f64);
        let directions =
            memory::collect("the bins", (0..if shared_arc > 0.0 { bins } else { 0 }).map(direction))?;
        let (size, pixel) = ([grid.size[0], grid.size[1]], [grid.pixel[0], grid.pixel[1]]);
        Ok(Self { size, pixel, bins, parallel: geometry.kind().is_parallel(), beams, directions, shared_arc })
    }

    /// The index of the centre along rows (0) or columns (1).
    #[inline(always)]
    pub fn middle(&self, axis: usize) -> f64 {
        0.5 * (self.size[axis] as i64 - 1) as f64
    }

    #[inline(always)]
    pub fn middle_bin(&self) -> f64 {
        0.5 * (self.bins as i64 - 1) as f64
    }

    #[inline(always)]
    pub fn bin_direction(&self, beam: &Beam, bin: usize) -> BinDirection {
        match self.directions.get(bin) {
            Some(&direction) if beam.arc == self.shared_arc => direction,
            _ => beam.bin_direction(bin as i64 as f64 - self.middle_bin()),
        }
    }

    /// Whether some ray may have `axis` as its [`axis_across`].
    pub fn has_rays_across(&self, axis: usize) -> bool {
        !self.parallel || self.beams.iter().any(|beam| axis_across(beam.across) == axis)
    }

    /// A distance in bins at or beyond which the matrix rows of two bins of a view share no pixel, under any model.
    pub fn separation(&self) -> usize {
        let half = self.size.map(|count| 0.5 * count as f64 + 2.0);
        let widest = self.beams.iter().map(|beam| beam.most_bins_per_pixel(half)).fold(0.0, f64::max);
        (4.0 * widest + 3.0).min(self.bins as f64) as usize
    }

    /// A pixel's area over the gap between the rays of neighbouring bins, where `across` counts bins.
    #[inline(always)]
    pub fn area_over_gap(&self, across: Affine) -> f64 {
        let [a, b] = [across.gradient[0] * self.pixel[1], across.gradient[1] * self.pixel[0]];
        (a * a + b * b).sqrt()
    }

    /// The length of a ray of this slope from one line of pixels to the next; `axis` runs along the lines.
    #[inline(always)]
    pub fn step_length(&self, axis: usize, slope: f64) -> f64 {
        let [a, b] = [self.pixel[1 - axis], slope * self.pixel[axis]];
        (a * a + b * b).sqrt()
    }
}

/// The grid axis that is most nearly perpendicular to a ray. The ray is where the function `ray` is zero.
#[inline(always)]
pub fn axis_across(ray: Affine) -> usize {
    usize::from(ray.gradient[1].abs() >= ray.gradient[0].abs())
}
