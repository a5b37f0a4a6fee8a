//! The tasks of a back product. Each owns a brick, and visits every view.

use super::bricks::{Back, BackAlongZ, Columns, Setting, Space, Tour};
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
    setting: Setting<'_, T>,
    kernel: &dyn Back<T>,
    is_chosen: &dyn Fn(usize) -> bool,
    data: &[T],
    voxels: &mut [T],
) -> Result<()> {
    let Some(tour) = Tour::new(setting.geometry, kernel, is_chosen)? else { return Ok(()) };
    let [rows, columns, slices] = tour.size;
    let voxels =
        ArrayViewMut3::from_shape((slices, columns, rows), voxels).expect("the lengths were checked");
    parallel::for_each(parts(&tour, voxels), tour.nanoseconds, |(brick, part)| {
        setting.work.spaces.with(|space| {
            let is_seen = sum_views(setting, kernel, &tour, &brick, data, space)?;
            if is_seen { kernel.unload(&brick, space, part) } else { Ok(()) }
        })
    })
}

/// Updates a volume in which z runs fastest, with the back product that these kernels make up.
pub fn update<T: Real>(
    setting: Setting<'_, T>,
    kernels: &[&dyn BackAlongZ<T>],
    Update { quotient, rule, .. }: Update<'_>,
    division: Division<T>,
    data: &[T],
    voxels: &mut [T],
) -> Result<()> {
    let team = Team::new(setting, kernels)?;
    let [rows, columns, slices] = setting.geometry.grid().size;
    let (m, _) = setting.geometry.shape();
    let (y, w) = data.split_at(m);
    let voxels =
        ArrayViewMut3::from_shape((columns, rows, slices), voxels).expect("the lengths were checked");
    let tour = &team.members[0].tour;
    parallel::for_each(parts(tour, voxels.permuted_axes([2, 0, 1])), tour.nanoseconds, |(brick, part)| {
        setting.work.spaces.with(|space| {
            if quotient.is_some() {
                team.sum(&brick, w, space)?;
                swap(&mut space.brick, &mut space.divisors);
            }
            let layout = team.sum(&brick, y, space)?;
            let Columns { values, strides } = layout.columns(&brick, &mut space.brick)?;
            let divisors = quotient.map(|_| layout.columns(&brick, &mut space.divisors)).transpose()?;
            for (column, mut wall) in part.permuted_axes([1, 2, 0]).outer_iter_mut().enumerate() {
                for (row, mut voxels) in wall.outer_iter_mut().enumerate() {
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
    })
}

/// The kernels that have work, on bricks that suit them all. There is at least one.
struct Team<'a, T> {
    setting: Setting<'a, T>,
    members: Vec<Member<'a, T>>,
}

struct Member<'a, T> {
    kernel: &'a dyn BackAlongZ<T>,
    tour: Tour,
}

impl<'a, T: Real> Team<'a, T> {
    fn new(setting: Setting<'a, T>, kernels: &[&'a dyn BackAlongZ<T>]) -> Result<Self> {
        let mut members = Vec::new();
        for &kernel in kernels {
            members
                .extend(Tour::new(setting.geometry, kernel, &|_| true)?.map(|tour| Member { kernel, tour }));
        }
        assert!(!members.is_empty(), "every ray steps along some axis");
        let least =
            |axis: usize| members.iter().map(|member| member.tour.brick_size[axis]).min().unwrap_or(1);
        members[0].tour.brick_size = [0, 1, 2].map(least);
        Ok(Self { setting, members })
    }

    /// Leaves a brick's back product in the work space, in the layout of the kernel that is returned.
    fn sum(&self, brick: &Region, data: &[T], space: &mut Space<T>) -> Result<&'a dyn BackAlongZ<T>> {
        let mut first: Option<&dyn BackAlongZ<T>> = None;
        for &Member { kernel, ref tour } in &self.members {
            let Some(first) = first else {
                first = sum_views(self.setting, kernel, tour, brick, data, space)?.then_some(kernel);
                continue;
            };
            swap(&mut space.brick, &mut space.addend);
            let is_seen = sum_views(self.setting, kernel, tour, brick, data, space)?;
            swap(&mut space.brick, &mut space.addend);
            if is_seen {
                let total = first.columns(brick, &mut space.brick)?;
                let addend = kernel.columns(brick, &mut space.addend)?;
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
    setting: Setting<'_, T>,
    kernel: &dyn Back<T>,
    tour: &Tour,
    brick: &Region,
    data: &[T],
    space: &mut Space<T>,
) -> Result<bool> {
    let [bins, rows] = setting.geometry.bins();
    let mut is_begun = false;
    for shadow in tour.views.iter().filter_map(|&view| setting.shadow(kernel, brick, view)) {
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
    tour: &Tour,
    voxels: ArrayViewMut3<'v, T>,
) -> impl Iterator<Item = (Region, ArrayViewMut3<'v, T>)> + Send + use<'v, T> {
    let [rows, columns, slices] = tour.brick_size;
    let parts = split(voxels, Axis(0), slices)
        .flat_map(move |slab| split(slab, Axis(1), columns))
        .flat_map(move |wall| split(wall, Axis(2), rows));
    tour.bricks().zip(parts)
}
