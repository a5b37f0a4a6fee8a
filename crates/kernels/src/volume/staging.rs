//! A brick in the volume's own order, on its way to or from a kernel's layout. The volume's slices often share a cache
//! set, so they are best gone through once and in order.

use crate::exact::volume::entries::Region;
use crate::simd::{Element, Lanes};
use crate::transpose::Transposition;
use crate::work::{CACHE_LINE, aligned, odd_stride, prefetch_all};
use backray_core::Result;
use backray_core::geometry::Geometry;
use backray_core::runtime::prefetch;
use ndarray::{ArrayViewMut3, Axis};

pub struct Staged<'a, T> {
    pub values: &'a mut [T],
    /// The strides of the rows, the columns and the slices.
    pub strides: [usize; 3],
}

impl<'a, T: Element> Staged<'a, T> {
    /// A staged brick in `space`, whose old values are not cleared.
    pub fn new(brick: &Region, space: &'a mut Vec<T>) -> Result<Self> {
        let per_slice = odd_stride(brick[0].len() * brick[1].len());
        Ok(Self {
            values: aligned(space, brick[2].len() * per_slice)?,
            strides: [1, brick[0].len(), per_slice],
        })
    }

    pub fn copied(geometry: &Geometry, brick: &Region, voxels: &[T], space: &'a mut Vec<T>) -> Result<Self> {
        let staged = Self::new(brick, space)?;
        let [rows, columns, _] = geometry.grid().size;
        for (slice, image) in brick[2].clone().zip(staged.values.chunks_mut(staged.strides[2])) {
            for (column, line) in brick[1].clone().zip(image.chunks_mut(brick[0].len())) {
                let start = brick[0].start + rows * (column + columns * slice);
                prefetch_all(
                    voxels
                        .get(start + rows * columns..)
                        .and_then(|next| next.get(..line.len()))
                        .unwrap_or_default(),
                );
                line.copy_from_slice(&voxels[start..][..line.len()]);
            }
        }
        Ok(staged)
    }

    /// Stages a brick from a layout in which z runs fastest, and the rows and the columns have these strides.
    pub fn transposed<V: Lanes<Element = T>>(
        brick: &Region,
        values: &[T],
        strides: [usize; 2],
        space: &'a mut Vec<T>,
    ) -> Result<Self> {
        let staged = Self::new(brick, space)?;
        let transposition = Transposition {
            count: brick[2].len(),
            length: brick[0].len(),
            from_stride: strides[0],
            to_stride: staged.strides[2],
        };
        for column in 0..brick[1].len() {
            transposition
                .set::<V>(&values[column * strides[1]..], &mut staged.values[column * staged.strides[1]..]);
        }
        Ok(staged)
    }

    /// Adds the brick to its part of the volume, `voxels`, which is indexed by slice, column and row.
    pub fn add_to(&self, mut voxels: ArrayViewMut3<T>) {
        let per_slice = voxels.stride_of(Axis(0));
        for (mut image, values) in voxels.outer_iter_mut().zip(self.values.chunks(self.strides[2])) {
            for (mut line, values) in image.rows_mut().into_iter().zip(values.chunks(self.strides[1])) {
                let line = line.as_slice_mut().expect("rows run fastest");
                line.iter()
                    .step_by(CACHE_LINE / size_of::<T>())
                    .for_each(|value| prefetch(std::ptr::from_ref(value).wrapping_offset(per_slice)));
                line.iter_mut().zip(values).for_each(|(sum, &value)| *sum += value);
            }
        }
    }
}
