//! The tasks of the 3D kernels. The grid is cut into bricks that fit the second cache, so the rate does not fall with
//! its size. A forward task owns a few views and visits every brick; a back task owns a brick and visits every view.

use crate::geometry::Geometry;
use crate::projector::kernels::simd::MAX_LANES;
use crate::projector::kernels::work::{prefetch_all, split};
use crate::projector::volume::Volume;
use crate::projector::volume::entries::{Region, bins_around};
use crate::runtime::memory::{self, Spares};
use crate::runtime::{interrupt, parallel};
use crate::{Real, Result};
use ndarray::{ArrayViewMut3, Axis};
use std::ops::Range;

/// The views that share the cost of laying out a brick.
const VIEWS_PER_TASK: usize = 64;
/// With few views, each is cut into bands of rows to make about so many tasks. The bands change the rounding, so they
/// must not depend on the number of threads.
const FEWEST_TASKS: usize = 16;
const LEAST_BAND: usize = 128;
/// A rough time for one voxel in one view.
const NANOSECONDS: f64 = 1.0;

pub type Work<T> = Spares<Space<T>>;

/// A task's work space.
#[derive(Default)]
pub struct Space<T> {
    /// The brick, in the kernel's own layout.
    pub brick: Vec<T>,
    /// Its shadow in the current view, likewise.
    pub shadow: Vec<T>,
    /// Holds nothing from one step to the next.
    pub scratch: Vec<T>,
}

#[derive(Clone, Copy)]
pub struct Setting<'a, T> {
    pub geometry: &'a Geometry,
    pub volume: &'a Volume,
    pub work: &'a Work<T>,
}

/// A rectangle of a view, and the brick that falls on it.
pub struct Shadow<'a> {
    pub brick: &'a Region,
    pub view: usize,
    pub bins: Range<usize>,
    pub rows: Range<usize>,
}

impl Shadow<'_> {
    /// Its rows are too short for the processor to see that they will be needed. `values` start with the first.
    fn prefetch<T>(&self, values: &[T], stride: usize) {
        for row in values.chunks(stride).take(self.rows.len()) {
            prefetch_all(&row[self.bins.clone()]);
        }
    }
}

/// Some whole rows of a view.
pub struct Band<'a, T> {
    pub first_row: usize,
    pub values: &'a mut [T],
}

pub trait Kernel: Sync {
    /// The most rows, columns and slices of a brick.
    fn largest_brick(&self) -> [usize; 3];

    /// Whether the kernel may have work in this region and view.
    fn may_meet(&self, _region: &Region, _view: usize) -> bool {
        true
    }

    /// How far beyond the rays through a brick it is felt, in bins.
    fn margin(&self) -> f64 {
        0.0
    }
}

pub trait Forward<T>: Kernel {
    /// Lays out a brick of the whole volume.
    fn load(&self, brick: &Region, voxels: &[T], space: &mut Space<T>) -> Result<()>;
    /// Adds its projection to the band.
    fn project(&self, shadow: &Shadow, space: &mut Space<T>, band: &mut Band<T>) -> Result<()>;
}

pub trait Back<T>: Kernel {
    /// Lays out a brick of zeros.
    fn clear(&self, brick: &Region, space: &mut Space<T>) -> Result<()>;
    /// Adds the back product of one view's image to it.
    fn backproject(&self, shadow: &Shadow, image: &[T], space: &mut Space<T>) -> Result<()>;
    /// Adds it to its part of the volume, which is indexed by slice, column and row.
    fn unload(&self, brick: &Region, space: &mut Space<T>, voxels: ArrayViewMut3<T>) -> Result<()>;
}

/// The sides of bricks that are as equal as whole vectors allow.
fn brick_size(size: [usize; 3], largest: [usize; 3]) -> [usize; 3] {
    [0, 1, 2].map(|axis| {
        let even = size[axis].div_ceil(size[axis].div_ceil(largest[axis]));
        if largest[axis].is_multiple_of(MAX_LANES) { even.next_multiple_of(MAX_LANES) } else { even }
    })
}

fn bricks(size: [usize; 3], brick: [usize; 3]) -> impl Iterator<Item = Region> + Send {
    let along = move |axis: usize| parallel::ranges(size[axis], brick[axis]);
    along(2).flat_map(move |slices| {
        along(1).flat_map(move |columns| {
            let slices = slices.clone();
            along(0).map(move |rows| [rows, columns.clone(), slices.clone()])
        })
    })
}

/// What one kernel has to go through.
struct Tour {
    /// The chosen views in which it may have work.
    views: Vec<usize>,
    size: [usize; 3],
    brick_size: [usize; 3],
    nanoseconds: f64,
}

impl Tour {
    /// None if there is no such view.
    fn new(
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
}

impl<T> Setting<'_, T> {
    /// None if the kernel has no work for the brick in these rows.
    fn shadow<'b>(
        &self,
        kernel: &dyn Kernel,
        brick: &'b Region,
        view: usize,
        rows: &Range<usize>,
    ) -> Option<Shadow<'b>> {
        if !kernel.may_meet(brick, view) {
            return None;
        }
        let [bins, seen] = bins_around(self.geometry, &self.volume.cameras[view], brick, kernel.margin());
        let rows = seen.start.max(rows.start)..seen.end.min(rows.end);
        (!bins.is_empty() && !rows.is_empty()).then_some(Shadow { brick, view, bins, rows })
    }
}

/// Adds the forward product of the chosen views to `data`.
pub fn add_forward<T: Real>(
    setting: Setting<'_, T>,
    kernel: &dyn Forward<T>,
    is_chosen: &dyn Fn(usize) -> bool,
    voxels: &[T],
    data: &mut [T],
) -> Result<()> {
    let Some(Tour { views, size, brick_size, nanoseconds }) = Tour::new(setting.geometry, kernel, is_chosen)?
    else {
        return Ok(());
    };
    let [bins, rows] = setting.geometry.bins();
    let band_rows = rows.div_ceil(FEWEST_TASKS.div_ceil(views.len()).min(rows.div_ceil(LEAST_BAND)));
    let bands_per_view = rows.div_ceil(band_rows);

    let mut bands = memory::with_capacity("the views", views.len() * bands_per_view)?;
    for (view, image) in
        data.chunks_mut(bins * rows).enumerate().filter(|(view, _)| views.binary_search(view).is_ok())
    {
        let pieces = image.chunks_mut(band_rows * bins).zip((0..).step_by(band_rows));
        bands.extend(pieces.map(|(values, first_row)| (view, Band { first_row, values })));
    }
    bands.sort_unstable_by_key(|(view, band)| (band.first_row, *view));
    let tasks = bands.len().div_ceil(VIEWS_PER_TASK).next_multiple_of(parallel::threads());
    let per_task = bands.len().div_ceil(tasks);

    parallel::for_each(bands.chunks_mut(per_task), nanoseconds, |bands| {
        setting.work.with(|space| {
            for brick in bricks(size, brick_size) {
                interrupt::poll()?;
                let mut is_loaded = false;
                for (view, band) in &mut *bands {
                    let rows = band.first_row..band.first_row + band.values.len() / bins;
                    let Some(shadow) = setting.shadow(kernel, &brick, *view, &rows) else { continue };
                    interrupt::poll()?;
                    if !is_loaded {
                        kernel.load(&brick, voxels, space)?;
                        is_loaded = true;
                    }
                    shadow.prefetch(&band.values[(shadow.rows.start - band.first_row) * bins..], bins);
                    kernel.project(&shadow, space, band)?;
                }
            }
            Ok(())
        })
    })
}

/// Adds the back product of the chosen views to `voxels`.
pub fn add_back<T: Real>(
    setting: Setting<'_, T>,
    kernel: &dyn Back<T>,
    is_chosen: &dyn Fn(usize) -> bool,
    data: &[T],
    voxels: &mut [T],
) -> Result<()> {
    let Some(Tour { views, size, brick_size, nanoseconds }) = Tour::new(setting.geometry, kernel, is_chosen)?
    else {
        return Ok(());
    };
    let [bins, rows] = setting.geometry.bins();

    let voxels =
        ArrayViewMut3::from_shape((size[2], size[1], size[0]), voxels).expect("the lengths were checked");
    let parts = split(voxels, Axis(0), brick_size[2])
        .flat_map(|slab| split(slab, Axis(1), brick_size[1]))
        .flat_map(|wall| split(wall, Axis(2), brick_size[0]));
    parallel::for_each(bricks(size, brick_size).zip(parts), nanoseconds, |(brick, part)| {
        setting.work.with(|space| {
            let mut is_begun = false;
            for shadow in views.iter().filter_map(|&view| setting.shadow(kernel, &brick, view, &(0..rows))) {
                interrupt::poll()?;
                if !is_begun {
                    kernel.clear(&brick, space)?;
                    is_begun = true;
                }
                let image = &data[shadow.view * bins * rows..][..bins * rows];
                shadow.prefetch(&image[shadow.rows.start * bins..], bins);
                kernel.backproject(&shadow, image, space)?;
            }
            if is_begun { kernel.unload(&brick, space, part) } else { Ok(()) }
        })
    })
}
