//! The reconstruction grid.

use super::Vector;
use crate::require;
use crate::{Result, check};

/// The most rows, columns, slices or bins along one axis.
pub(super) const LONGEST_AXIS: usize = 1 << 24;

/// The reconstruction grid: a box of pixels or voxels.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The number of rows, columns and slices (1 in 2D).
    pub size: [usize; 3],
    /// A pixel's height, width and depth (1 in 2D).
    pub pixel: [f64; 3],
    /// The x, y and z of the grid's centre (z is 0 in 2D).
    pub centre: [f64; 3],
}

impl Grid {
    #[doc(hidden)]
    pub fn new(size: [usize; 3], pixel: [f64; 3], centre: [f64; 3]) -> Self {
        Self { size, pixel, centre }
    }

    /// The number of pixels or voxels.
    #[inline]
    pub fn count(&self) -> usize {
        self.size.iter().product()
    }

    pub(super) fn check_size(&self, name: &str, dimensions: usize) -> Result<()> {
        require!(
            self.size.iter().all(|&count| count <= LONGEST_AXIS),
            name,
            "gives more than {LONGEST_AXIS} pixels along an axis"
        );
        let pixels = check::element_count(name, &self.size)?;
        require!(
            dimensions == 3 || pixels <= u32::MAX as usize,
            name,
            "has {pixels} pixels ({:.0} GB); an image may have 2^32 - 1",
            pixels as f64 * 8e-9
        );
        Ok(())
    }

    /// The grid of these slices alone, at the position that they have in the whole grid.
    #[doc(hidden)]
    pub fn slab(mut self, slices: std::ops::Range<usize>) -> Self {
        self.centre[2] += (0.5 * (slices.start + slices.end - 1) as f64 - self.middle()[2]) * self.pixel[2];
        self.size[2] = slices.len();
        self
    }

    /// Half the grid's extent along x, y and z.
    #[doc(hidden)]
    #[inline]
    pub fn half_extent(&self) -> [f64; 3] {
        [1, 0, 2].map(|axis| 0.5 * self.size[axis] as f64 * self.pixel[axis])
    }

    /// The index of the grid's centre along each of rows, columns and slices.
    #[doc(hidden)]
    #[inline]
    pub fn middle(&self) -> [f64; 3] {
        self.size.map(|count| 0.5 * (count - 1) as f64)
    }

    /// The position, relative to the grid's centre, of a (fractional) row, column and slice index.
    #[inline]
    #[doc(hidden)]
    pub fn point(&self, index: [f64; 3]) -> Vector {
        let middle = self.middle();
        let [down, x, z] = std::array::from_fn(|axis| (index[axis] - middle[axis]) * self.pixel[axis]);
        Vector([x, -down, z])
    }

    /// The row, column and slice of a voxel.
    #[inline]
    #[doc(hidden)]
    pub fn indices(&self, voxel: usize) -> [usize; 3] {
        let [rows, columns, _] = self.size;
        [voxel % rows, voxel / rows % columns, voxel / (rows * columns)]
    }

    /// Converts a displacement in x, y and z to one in rows, columns and slices.
    #[inline]
    #[doc(hidden)]
    pub fn steps(&self, displacement: Vector) -> [f64; 3] {
        let [x, y, z] = displacement.0;
        [-y / self.pixel[0], x / self.pixel[1], z / self.pixel[2]]
    }

    /// How much `gradient · point` changes with one more row, column and slice.
    #[doc(hidden)]
    #[inline]
    pub fn per_step(&self, gradient: Vector) -> [f64; 3] {
        let [x, y, z] = gradient.0;
        [-y * self.pixel[0], x * self.pixel[1], z * self.pixel[2]]
    }
}
