//! The signs that the object extends beyond the grid, so that a margin is needed.

use super::reach::Reach;
use backray_core::geometry::{Geometry, Grid};
use backray_core::operator::view_of;
use backray_core::{Real, Result, Warning};

/// A ray above this fraction of the data's peak has crossed enough of the object to justify a warning.
const MIN_PEAK_FRACTION_FOR_WARNING: f64 = 0.05;
/// The rim of an image is too bright above this ratio to the layer a little way inside it.
const MAX_RIM_RATIO: f64 = 1.5;

/// What the data show of the object's extent.
pub struct Signs {
    grid: Grid,
    axis: [f64; 2],
    seen_radius: f64,
    passes_the_grid: bool,
    /// Whether the object extends past the detector's sides, and past its first or last row.
    passes_the_detector: [bool; 2],
}

impl Signs {
    pub fn of<T: Real>(geometry: &Geometry, b: &[T]) -> Result<Self> {
        let reach = Reach::of(geometry, b, MIN_PEAK_FRACTION_FOR_WARNING)?;
        Ok(Self {
            grid: *geometry.grid(),
            axis: reach.axis(),
            seen_radius: reach.seen_radius().unwrap_or(f64::INFINITY),
            passes_the_grid: reach.passes_the_grid(0..3),
            passes_the_detector: [0, 1].map(|axis| reach.passes_the_detector(axis)),
        })
    }

    /// The warning that a margin is missing, if it is. An object that the detector truncates may still end inside the
    /// grid, so in that case the rim of the image `x` decides.
    pub fn warning<T: Real>(&self, x: &[T]) -> Option<Warning> {
        let is_too_wide = self.passes_the_detector[0] && self.has_bright_rim(x, &[0, 1]);
        let is_too_long = self.passes_the_detector[1] && self.has_bright_rim(x, &[2]);
        let message = "b: shows that the object reaches outside the grid, which gives a bright rim and wrong values. \
                       Set options.margin = 'auto', or 0 to go without. If the object does fit, air does not read 0";
        (self.passes_the_grid || is_too_wide || is_too_long)
            .then(|| Warning::new("backray:solver:margin", message))
    }

    /// Whether the image is too bright on the two end faces of the `axes`. Only pixels within the field of view count,
    /// since outside it an image is dim whatever the object.
    fn has_bright_rim<T: Real>(&self, x: &[T], axes: &[usize]) -> bool {
        let Grid { size, pixel, .. } = self.grid;
        let image = view_of(x, &size);
        let mut rim = 0.0;
        let mut inside = 0.0;
        for &axis in axes {
            let depth = (size[axis] / 8).max(2).min(size[axis] / 2);
            for [layer, inner_layer] in [[0, depth], [size[axis] - 1, size[axis] - 1 - depth]] {
                let mut face = size;
                face[axis] = 1;
                for index in ndarray::indices(face) {
                    let mut index: [usize; 3] = index.into();
                    index[axis] = layer;
                    let [x, y, _] = self.grid.point(index.map(|i| i as f64)).0;
                    if (x - self.axis[0]).hypot(y - self.axis[1]) <= self.seen_radius + pixel[0].max(pixel[1])
                    {
                        rim += image[&index[..]].wide();
                        index[axis] = inner_layer;
                        inside += image[&index[..]].wide();
                    }
                }
            }
        }
        rim.abs() > MAX_RIM_RATIO * inside.abs()
    }
}
