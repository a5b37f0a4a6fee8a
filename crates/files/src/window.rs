//! The part of each image that is read: transposed if the rotation axis is horizontal, cropped to some rows, and
//! binned.

use backray_core::geometry::{Geometry, View, sin_cos_degrees};
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Result, check};
use std::ops::Range;

/// A cropping and binning of the detector. Rows and columns refer to the *upright* image, in which the rotation axis is
/// vertical. Pixels at the end that do not fill a whole bin are dropped.
#[derive(Debug, Clone, Copy)]
pub struct Window {
    /// The columns and rows of the upright image.
    whole: [usize; 2],
    is_transposed: bool,
    first_row: usize,
    row_step: usize,
    /// How many columns, and how many of the chosen rows, make one bin.
    bin: [usize; 2],
    /// The columns and rows of the result.
    pub size: [usize; 2],
}

impl Window {
    /// The window that takes the chosen `rows` and bins them `bin` × `bin`, from images whose columns and rows in the
    /// file are `stored`.
    pub fn new(stored: [usize; 2], is_transposed: bool, rows: Option<&[usize]>, bin: usize) -> Result<Self> {
        let whole = if is_transposed { [stored[1], stored[0]] } else { stored };
        let mut window = Self { is_transposed, ..Self::whole(whole) };
        if let Some(rows) = rows {
            require!(!rows.is_empty(), "rows", "is empty");
            require!(
                rows.iter().all(|&row| row < whole[1]),
                "rows",
                "goes past the {} rows of the images",
                whole[1]
            );
            window.first_row = rows[0];
            window.row_step = rows.get(1).map_or(1, |second| second.saturating_sub(rows[0]));
            window.size[1] = rows.len();
            require!(
                window.row_step > 0 && rows.windows(2).all(|pair| pair[0] + window.row_step == pair[1]),
                "rows",
                "must increase in equal steps"
            );
        }
        require!(
            check::at_least_one("bin", bin)? <= whole[0],
            "bin",
            "is more than the {} columns",
            whole[0]
        );
        Ok(window.binned([bin; 2]))
    }

    /// The window that keeps every pixel of an image with `size` columns and rows.
    pub fn whole(size: [usize; 2]) -> Self {
        Self { whole: size, is_transposed: false, first_row: 0, row_step: 1, bin: [1; 2], size }
    }

    /// This window, binned further by `factors` (columns, rows). An axis that is shorter than its factor becomes one
    /// bin.
    pub fn binned(self, factors: [usize; 2]) -> Self {
        let factors = [0, 1].map(|axis| factors[axis].min(self.size[axis]));
        let bin = [0, 1].map(|axis| self.bin[axis] * factors[axis]);
        Self { bin, size: [0, 1].map(|axis| self.size[axis] / factors[axis]), ..self }
    }

    /// This window, cropped to the given rows of its result.
    pub fn cut(self, rows: Range<usize>) -> Self {
        let first_row = self.first_row + rows.start * self.bin[1] * self.row_step;
        Self { first_row, size: [self.size[0], rows.len()], ..self }
    }

    /// The columns and rows of the upright image.
    pub fn upright_size(&self) -> [usize; 2] {
        self.whole
    }

    /// Whether the file's rows are the detector's columns, as with a horizontal rotation axis.
    pub fn is_transposed(&self) -> bool {
        self.is_transposed
    }

    /// The number of pixels in the result.
    pub fn pixels(&self) -> usize {
        self.size[0] * self.size[1]
    }

    /// The rows of the file's image that are needed.
    pub fn stored_rows(&self) -> Range<usize> {
        if self.is_transposed {
            return 0..self.size[0] * self.bin[0];
        }
        self.first_row..self.first_row + (self.size[1] * self.bin[1] - 1) * self.row_step + 1
    }

    /// Whether the [stored rows](Self::stored_rows) are the result already, with nothing to transpose, skip or bin.
    pub fn is_plain(&self) -> bool {
        !self.is_transposed && self.row_step == 1 && self.bin == [1; 2]
    }

    /// Fills `image` with the mean of each bin, given the [stored rows](Self::stored_rows) of one frame.
    pub fn apply(&self, stored: &[f32], image: &mut [f32]) {
        if self.is_plain() {
            return image.copy_from_slice(&stored[..image.len()]);
        }
        let [columns, rows] = self.whole;
        let (start, per_column, per_row) = if self.is_transposed {
            (self.first_row, rows, self.row_step)
        } else {
            (0, 1, self.row_step * columns)
        };
        let count = (self.bin[0] * self.bin[1]) as f64;
        for (row, line) in image.chunks_mut(self.size[0]).enumerate() {
            for (column, mean) in line.iter_mut().enumerate() {
                let mut sum = 0.0;
                for r in row * self.bin[1]..(row + 1) * self.bin[1] {
                    for c in column * self.bin[0]..(column + 1) * self.bin[0] {
                        sum += f64::from(stored[start + r * per_row + c * per_column]);
                    }
                }
                *mean = (sum / count) as f32;
            }
        }
    }

    fn detector(&self) -> Detector {
        let first = [0, self.first_row];
        let step = [1, self.row_step];
        let middle = |axis: usize| {
            let span = (self.size[axis] * self.bin[axis] - 1) * step[axis];
            first[axis] as f64 + 0.5 * span as f64 - 0.5 * (self.whole[axis] - 1) as f64
        };
        Detector {
            bins: self.size,
            middle: [0, 1].map(middle),
            spacing: [0, 1].map(|axis| (self.bin[axis] * step[axis]) as f64),
        }
    }

    /// Converts the 3D geometry of the whole upright detector to the geometry of the cropped and binned images.
    pub fn narrow(&self, geometry: &Geometry) -> Result<Geometry> {
        self.detector().substitute_in(geometry)
    }

    /// Converts the geometry of the cropped and binned images back to the whole detector: the inverse of
    /// [`narrow`](Self::narrow).
    pub fn widen(&self, geometry: &Geometry) -> Result<Geometry> {
        let Detector { middle, spacing, .. } = self.detector();
        let middle = [0, 1].map(|axis| -middle[axis] / spacing[axis]);
        Detector { bins: self.whole, middle, spacing: spacing.map(f64::recip) }.substitute_in(geometry)
    }
}

/// A detector in the plane of another. Its centre (`middle`) and pixel pitch (`spacing`) are measured in the other's
/// pixels.
struct Detector {
    bins: [usize; 2],
    middle: [f64; 2],
    spacing: [f64; 2],
}

impl Detector {
    /// The geometry with this detector in place of its own.
    fn substitute_in(&self, geometry: &Geometry) -> Result<Geometry> {
        let (kind, grid) = (geometry.kind(), *geometry.grid());
        let Some(orbit) = geometry.orbit() else {
            let views = memory::collect("vectors", geometry.views().iter().map(|view| self.in_view(view)))?;
            return Ok(Geometry::of_views(kind, grid, self.bins, views));
        };
        let (sin, cos) = sin_cos_degrees(orbit.tilt);
        let [u, v] = [0, 1].map(|axis| self.middle[axis] * orbit.pitch[axis]);
        let mut orbit = orbit.clone();
        orbit.offset[0] += u * cos - v * sin;
        orbit.offset[1] += u * sin + v * cos;
        orbit.pitch = [0, 1].map(|axis| orbit.pitch[axis] * self.spacing[axis]);
        Geometry::of_orbit(kind, grid, self.bins, orbit)
    }

    fn in_view(&self, view: &View) -> View {
        let [source, detector, across, along] = view.vectors();
        let middle = detector + across * self.middle[0] + along * self.middle[1];
        View::new(source, middle, across * self.spacing[0], along * self.spacing[1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use backray_core::geometry::{Kind, Scan};

    /// The x and the z coordinate of each detector pixel in the first view.
    fn places(geometry: &Geometry) -> [Vec<f32>; 2] {
        let view = geometry.views()[0];
        let [bins, rows] = geometry.bins();
        let place = |axis: usize, i: usize| {
            let u = (i % bins) as f64 - 0.5 * (bins - 1) as f64;
            let v = (i / bins) as f64 - 0.5 * (rows - 1) as f64;
            (view.detector[axis] + u * view.across[axis] + v * view.along[axis]) as f32
        };
        [0, 2].map(|axis| (0..bins * rows).map(|i| place(axis, i)).collect())
    }

    #[test]
    fn each_bin_lies_at_the_mean_place_of_its_pixels() {
        let scan = Scan::new(Kind::Parallel3d).grid(&[1; 3]).bins(&[11, 14]).angles(&[0.0]);
        let whole = scan.pitch(&[0.5, 0.7]).offset(&[1.0, -2.0]).tilt(20.0).build().unwrap();
        let by_vectors = whole.with_views(0..1);
        for (is_transposed, stored) in [(false, [11, 14]), (true, [14, 11])] {
            let window =
                Window::new(stored, is_transposed, Some(&[1, 3, 5, 7, 9, 11, 13]), 3).unwrap().cut(1..2);
            assert_eq!(window.size, [3, 1]);
            for geometry in [&whole, &by_vectors] {
                let narrowed = window.narrow(geometry).unwrap();
                for (upright, expected) in places(geometry).iter().zip(places(&narrowed)) {
                    let turned =
                        |i: usize| if is_transposed { upright[i % 14 * 11 + i / 14] } else { upright[i] };
                    let image: Vec<f32> = (0..154).map(turned).collect();
                    let mut means = [0.0; 3];
                    window.apply(&image[window.stored_rows().start * stored[0]..], &mut means);
                    assert!(
                        means.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-5),
                        "{means:?} {expected:?}"
                    );
                }
                let again = places(&window.widen(&narrowed).unwrap()).concat();
                assert!(again.iter().zip(places(geometry).concat()).all(|(a, b)| (a - b).abs() < 1e-5));
            }
        }
    }
}
