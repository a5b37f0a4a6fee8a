//! The pixels or voxels.

use super::Vector;

/// A box of pixels or voxels, centred on the origin.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// Rows, columns and slices (1 in 2D).
    pub size: [usize; 3],
    /// A pixel's height, width and depth (1 in 2D).
    pub pixel: [f64; 3],
}

impl Grid {
    /// The number of pixels or voxels.
    pub fn count(&self) -> usize {
        self.size.iter().product()
    }

    /// Half the grid's extent along x, y and z.
    pub(crate) fn half_extent(&self) -> [f64; 3] {
        [1, 0, 2].map(|axis| 0.5 * self.size[axis] as f64 * self.pixel[axis])
    }

    /// The index of the grid's centre along each of rows, columns and slices.
    pub(crate) fn middle(&self) -> [f64; 3] {
        self.size.map(|count| 0.5 * (count - 1) as f64)
    }

    /// The point with these (fractional) indices.
    #[inline]
    pub(crate) fn point(&self, index: [f64; 3]) -> Vector {
        let middle = self.middle();
        let [down, x, z] = std::array::from_fn(|axis| (index[axis] - middle[axis]) * self.pixel[axis]);
        Vector([x, -down, z])
    }

    /// The row, column and slice of a voxel.
    #[inline]
    pub(crate) fn indices(&self, voxel: usize) -> [usize; 3] {
        let [rows, columns, _] = self.size;
        [voxel % rows, voxel / rows % columns, voxel / (rows * columns)]
    }

    /// A displacement in rows, columns and slices.
    #[inline]
    pub(crate) fn steps(&self, displacement: Vector) -> [f64; 3] {
        let [x, y, z] = displacement.0;
        [-y / self.pixel[0], x / self.pixel[1], z / self.pixel[2]]
    }

    /// How much `gradient · point` changes with one more row, column and slice.
    pub(crate) fn per_step(&self, gradient: Vector) -> [f64; 3] {
        let [x, y, z] = gradient.0;
        [-y * self.pixel[0], x * self.pixel[1], z * self.pixel[2]]
    }
}
