//! The tasks of a 3D back product. Each owns a brick, and visits every view.

use super::bricks::{Back, BackAlongZ, BrickWork, Context, Schedule, ZFirstSums};
use crate::exact::volume::entries::Region;
use crate::quotient::Division;
use crate::work::split;
use backray_core::operator::Update;
use backray_core::operator::vector::add_scaled;
use backray_core::runtime::{interrupt, parallel, prefetch_from};
use backray_core::{Real, Result};
use ndarray::{ArrayViewMut3, Axis};
use std::mem::swap;

/// Adds the back product of the chosen views to `voxels`, in which the rows run fastest.
pub fn add_back<T: Real>(
    context: Context<'_, T>,
    kernel: &dyn Back<T>,
    is_chosen: &dyn Fn(usize) -> bool,
    data: &[T],
    voxels: &mut [T],
) -> Result<()> {
    let Some(schedule) = Schedule::new(context.geometry, kernel, is_chosen)? else { return Ok(()) };
    let [rows, columns, slices] = schedule.size;
    let voxels =
        ArrayViewMut3::from_shape((slices, columns, rows), voxels).expect("the lengths were checked");
    parallel::for_each(parts(&schedule, voxels), schedule.nanoseconds, |(brick, part)| {
        context.work.spaces.with(|space| {
            let is_seen = sum_views(context, kernel, &schedule, &brick, data, space)?;
            if is_seen { kernel.unload(&brick, space, part) } else { Ok(()) }
        })
    })
}

/// Updates a volume in which z runs fastest, with the back product that these kernels make up.
pub fn update<T: Real>(
    context: Context<'_, T>,
    kernels: &[&dyn BackAlongZ<T>],
    Update { quotient, rule, .. }: Update<'_>,
    division: Division<T>,
    data: &[T],
    voxels: &mut [T],
) -> Result<()> {
    let kernel_set = KernelSet::new(context, kernels)?;
    let [rows, columns, slices] = context.geometry.grid().size;
    let (m, _) = context.geometry.shape();
    let (y, w) = data.split_at(m);
    let voxels =
        ArrayViewMut3::from_shape((columns, rows, slices), voxels).expect("the lengths were checked");
    let schedule = &kernel_set.members[0].schedule;
    parallel::for_each(
        parts(schedule, voxels.permuted_axes([2, 0, 1])),
        schedule.nanoseconds,
        |(brick, part)| {
            context.work.spaces.with(|space| {
                if quotient.is_some() {
                    kernel_set.sum(&brick, w, space)?;
                    swap(&mut space.brick, &mut space.divisors);
                }
                let layout = kernel_set.sum(&brick, y, space)?;
                let ZFirstSums { values, strides } = layout.z_first_sums(&brick, &mut space.brick)?;
                let divisors =
                    quotient.map(|_| layout.z_first_sums(&brick, &mut space.divisors)).transpose()?;
                for (column, mut plane) in part.permuted_axes([1, 2, 0]).outer_iter_mut().enumerate() {
                    for (row, mut voxels) in plane.outer_iter_mut().enumerate() {
                        let voxels = voxels.as_slice_mut().expect("z runs fastest");
                        prefetch_from(voxels.as_ptr().wrapping_add(rows * slices), voxels.len());
                        let at = row * strides[0] + column * strides[1];
                        let sums = &mut values[at..][..voxels.len().next_multiple_of(division.lanes)];
                        if let Some((quotient, divisors)) = quotient.zip(divisors.as_ref()) {
                            (division.divide)(quotient, sums, &divisors.values[at..]);
                        }
                        let pixel = brick[0].start + row + rows * (brick[1].start + column);
                        rule(pixel * slices + brick[2].start, T::buffers(&sums[..voxels.len()], voxels));
                    }
                }
                Ok(())
            })
        },
    )
}

/// The kernels whose back products add up to the whole one. Only those that have work are kept, and there is at least
/// one. The first one's schedule has a size of brick that suits them all.
struct KernelSet<'a, T> {
    context: Context<'a, T>,
    members: Vec<ScheduledKernel<'a, T>>,
}

struct ScheduledKernel<'a, T> {
    kernel: &'a dyn BackAlongZ<T>,
    schedule: Schedule,
}

impl<'a, T: Real> KernelSet<'a, T> {
    fn new(context: Context<'a, T>, kernels: &[&'a dyn BackAlongZ<T>]) -> Result<Self> {
        let mut members = Vec::new();
        for &kernel in kernels {
            members.extend(
                Schedule::new(context.geometry, kernel, &|_| true)?
                    .map(|schedule| ScheduledKernel { kernel, schedule }),
            );
        }
        assert!(!members.is_empty(), "every ray steps along some axis");
        let least =
            |axis: usize| members.iter().map(|member| member.schedule.brick_size[axis]).min().unwrap_or(1);
        members[0].schedule.brick_size = [0, 1, 2].map(least);
        Ok(Self { context, members })
    }

    /// Leaves a brick's back product in the work space, in the layout of the kernel that is returned.
    fn sum(&self, brick: &Region, data: &[T], space: &mut BrickWork<T>) -> Result<&'a dyn BackAlongZ<T>> {
        let mut first: Option<&dyn BackAlongZ<T>> = None;
        for &ScheduledKernel { kernel, ref schedule } in &self.members {
            let Some(first) = first else {
                first = sum_views(self.context, kernel, schedule, brick, data, space)?.then_some(kernel);
                continue;
            };
            swap(&mut space.brick, &mut space.addend);
            let is_seen = sum_views(self.context, kernel, schedule, brick, data, space)?;
            swap(&mut space.brick, &mut space.addend);
            if is_seen {
                let total = first.z_first_sums(brick, &mut space.brick)?;
                let addend = kernel.z_first_sums(brick, &mut space.addend)?;
                for (column, row) in ndarray::indices((brick[1].len(), brick[0].len())) {
                    let start = |strides: [usize; 2]| row * strides[0] + column * strides[1];
                    let sums = &mut total.values[start(total.strides)..][..brick[2].len()];
                    add_scaled(sums, 1.0, &addend.values[start(addend.strides)..]);
                }
            }
        }
        let kernel = self.members[0].kernel;
        first.map_or_else(|| kernel.clear(brick, space).map(|()| kernel), Ok)
    }
}

/// Leaves a brick's back product in the work space. False, with nothing done, if no view sees the brick.
fn sum_views<T: Real>(
    context: Context<'_, T>,
    kernel: &dyn Back<T>,
    schedule: &Schedule,
    brick: &Region,
    data: &[T],
    space: &mut BrickWork<T>,
) -> Result<bool> {
    let [bins, rows] = context.geometry.bins();
    let mut is_begun = false;
    for shadow in schedule.views.iter().filter_map(|&view| context.shadow(kernel, brick, view)) {
        interrupt::poll()?;
        if !is_begun {
            kernel.clear(brick, space)?;
            is_begun = true;
        }
        let image = &data[shadow.view * bins * rows..][..bins * rows];
        shadow.prefetch(&image[shadow.rows.start * bins..], bins);
        kernel.backproject(&shadow, image, space)?;
    }
    Ok(is_begun)
}

/// Each brick with its part of a volume that is indexed by slice, column and row.
fn parts<'v, T: Real>(
    schedule: &Schedule,
    voxels: ArrayViewMut3<'v, T>,
) -> impl Iterator<Item = (Region, ArrayViewMut3<'v, T>)> + Send + use<'v, T> {
    let [rows, columns, slices] = schedule.brick_size;
    let parts = split(voxels, Axis(0), slices)
        .flat_map(move |slab| split(slab, Axis(1), columns))
        .flat_map(move |plane| split(plane, Axis(2), rows));
    schedule.bricks().zip(parts)
}
