//! What the 3D kernels have in common. The grid is cut into *bricks*, boxes of voxels that fit the L2 cache, so the
//! speed does not fall with the grid's size.

use crate::exact::volume::Volume;
use crate::exact::volume::entries::{Region, bins_around, regions};
use crate::product::Product;
use crate::simd::MAX_LANES;
use crate::work::prefetch_all;
use backray_core::Result;
use backray_core::geometry::Geometry;
use backray_core::runtime::memory::{self, Spares};
use ndarray::ArrayViewMut3;
use std::ops::Range;

/// A rough time for one voxel in one view.
const NANOSECONDS: f64 = 1.0;

#[derive(Default)]
pub struct Work<T> {
    pub spaces: Spares<BrickWork<T>>,
    /// The projections of single bricks, until they are added up.
    pub patches: Spares<Vec<T>>,
}

/// A task's work space.
#[derive(Default)]
pub struct BrickWork<T> {
    /// The brick, in the kernel's own layout.
    pub brick: Vec<T>,
    /// Two more bricks in such layouts: a second kernel's back product, to be added to `brick`, and the back product by
    /// which an update divides.
    pub addend: Vec<T>,
    pub divisors: Vec<T>,
    /// The brick's shadow in the current view, in the kernel's own layout.
    pub shadow: Vec<T>,
    /// Temporary numbers, which no call of a kernel leaves for the next.
    pub scratch: Vec<T>,
}

/// What every 3D kernel is given: the scan, the product that is asked for, and work space.
#[derive(Clone, Copy)]
pub struct Context<'a, T> {
    pub geometry: &'a Geometry,
    pub volume: &'a Volume,
    pub product: Product,
    pub work: &'a Work<T>,
}

/// The rectangle of the detector onto which a brick projects in one view.
pub struct Shadow<'a> {
    pub brick: &'a Region,
    pub view: usize,
    pub bins: Range<usize>,
    pub rows: Range<usize>,
}

impl Shadow<'_> {
    /// Prefetches the shadow's data, whose rows are too short for the processor to see that they will be needed.
    /// `values` must start with the shadow's first detector row.
    pub fn prefetch<T>(&self, values: &[T], stride: usize) {
        for row in values.chunks(stride).take(self.rows.len()) {
            prefetch_all(&row[self.bins.clone()]);
        }
    }
}

/// The values in a rectangle of the detector that contains a shadow.
pub struct Patch<'a, T> {
    pub first_bin: usize,
    pub first_row: usize,
    /// The distance in `values` from one detector row to the next.
    pub stride: usize,
    pub values: &'a mut [T],
}

impl<T> Patch<'_, T> {
    /// The patch's values from this bin and detector row on.
    #[inline(always)]
    pub fn at(&mut self, bin: usize, row: usize) -> &mut [T] {
        &mut self.values[(row - self.first_row) * self.stride + (bin - self.first_bin)..]
    }
}

pub trait Kernel: Sync {
    /// The most rows, columns and slices of a brick.
    fn largest_brick(&self) -> [usize; 3];

    /// Whether the kernel may have work in this region and view.
    fn may_meet(&self, _region: &Region, _view: usize) -> bool {
        true
    }

    /// How far beyond the rays through a brick a bin may lie and still have entries in it, in bins.
    fn margin(&self) -> f64 {
        0.0
    }
}

pub trait Forward<T>: Kernel {
    /// Copies a brick of the volume `voxels` to the work space, in the kernel's own layout.
    fn load(&self, brick: &Region, voxels: &[T], space: &mut BrickWork<T>) -> Result<()>;
    /// Adds the projection of the loaded brick to the patch.
    fn project(&self, shadow: &Shadow, space: &mut BrickWork<T>, patch: &mut Patch<T>) -> Result<()>;
}

pub trait Back<T>: Kernel {
    /// Sets up a brick of zeros in the work space, in the kernel's own layout.
    fn clear(&self, brick: &Region, space: &mut BrickWork<T>) -> Result<()>;
    /// Adds the back product of one view's data, `image`, to the brick in the work space.
    fn backproject(&self, shadow: &Shadow, image: &[T], space: &mut BrickWork<T>) -> Result<()>;
    /// Adds the brick in the work space to its part of the volume, which is indexed by slice, column and row.
    fn unload(&self, brick: &Region, space: &mut BrickWork<T>, voxels: ArrayViewMut3<T>) -> Result<()>;
}

/// A brick of sums in which z runs fastest.
pub struct ZFirstSums<'a, T> {
    pub values: &'a mut [T],
    /// The strides of the rows and of the columns. They leave room for whole vectors.
    pub strides: [usize; 2],
}

/// A kernel whose lanes run along z.
pub trait BackAlongZ<T>: Back<T> {
    fn z_first_sums<'s>(&self, brick: &Region, numbers: &'s mut Vec<T>) -> Result<ZFirstSums<'s, T>>;
}

/// The sides of bricks that are as equal as whole vectors allow.
fn brick_size(size: [usize; 3], largest: [usize; 3]) -> [usize; 3] {
    [0, 1, 2].map(|axis| {
        let even = size[axis].div_ceil(size[axis].div_ceil(largest[axis]));
        if largest[axis].is_multiple_of(MAX_LANES) { even.next_multiple_of(MAX_LANES) } else { even }
    })
}

/// The views and the bricks that one kernel has to go through.
pub struct Schedule {
    /// The chosen views in which the kernel may have work.
    pub views: Vec<usize>,
    pub size: [usize; 3],
    pub brick_size: [usize; 3],
    pub nanoseconds: f64,
}

impl Schedule {
    /// The kernel's schedule for the chosen views. None if it has work in none of them.
    pub fn new(
        geometry: &Geometry,
        kernel: &dyn Kernel,
        is_chosen: &dyn Fn(usize) -> bool,
    ) -> Result<Option<Self>> {
        let (size, count) = (geometry.grid().size, geometry.views().len());
        let whole = size.map(|count| 0..count);
        let mut views = memory::with_capacity("the views", count)?;
        views.extend((0..count).filter(|&view| is_chosen(view) && kernel.may_meet(&whole, view)));
        let nanoseconds = NANOSECONDS * geometry.grid().count() as f64 * views.len() as f64;
        let brick_size = brick_size(size, kernel.largest_brick());
        Ok((!views.is_empty()).then_some(Self { views, size, brick_size, nanoseconds }))
    }

    pub fn bricks(&self) -> impl Iterator<Item = Region> + Send + use<> {
        regions(self.size, self.brick_size)
    }
}

impl<T> Context<'_, T> {
    /// The brick's shadow in one view. None if the kernel has no work for the brick in that view.
    pub fn shadow<'b>(&self, kernel: &dyn Kernel, brick: &'b Region, view: usize) -> Option<Shadow<'b>> {
        if !kernel.may_meet(brick, view) {
            return None;
        }
        let [bins, rows] = bins_around(self.geometry, &self.volume.cameras[view], brick, kernel.margin());
        (!bins.is_empty() && !rows.is_empty()).then_some(Shadow { brick, view, bins, rows })
    }
}
