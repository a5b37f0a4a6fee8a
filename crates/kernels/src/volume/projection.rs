//! The tasks of a 3D forward product. Every measurement gets the contributions of the bricks in the same order, however
//! the work is divided among threads.

use super::bricks::{Context, Forward, Patch, Schedule, Shadow};
use crate::exact::volume::entries::Region;
use backray_core::operator::vector::add_scaled;
use backray_core::runtime::{interrupt, memory, parallel};
use backray_core::{Real, Result};

/// The most views in a task. They share the cost of laying out each brick.
const VIEWS_PER_TASK: usize = 64;
/// Up to this many views, a task owns a brick, so that each brick is laid out only once.
const FEW_VIEWS: usize = 24;
/// Once the bricks' patches hold this many values, they are added to the data, unless more bricks are needed to give
/// every thread an equal number.
const MAX_PENDING_VALUES: usize = 1 << 21;

/// Adds the forward product of the chosen views to `data`.
pub fn add_forward<T: Real>(
    context: Context<'_, T>,
    kernel: &dyn Forward<T>,
    is_chosen: &dyn Fn(usize) -> bool,
    voxels: &[T],
    data: &mut [T],
) -> Result<()> {
    let Some(schedule) = Schedule::new(context.geometry, kernel, is_chosen)? else { return Ok(()) };
    let projection = Projection { context, kernel, schedule, voxels };
    if projection.schedule.views.len() <= FEW_VIEWS {
        projection.by_bricks(data)
    } else {
        projection.by_views(data)
    }
}

struct Projection<'a, T> {
    context: Context<'a, T>,
    kernel: &'a dyn Forward<T>,
    schedule: Schedule,
    voxels: &'a [T],
}

impl<T: Real> Projection<'_, T> {
    /// A task owns some views, and visits every brick.
    fn by_views(&self, data: &mut [T]) -> Result<()> {
        let Self { context, kernel, schedule, voxels } = self;
        let [bins, rows] = context.geometry.bins();
        let mut images = memory::with_capacity("the views", schedule.views.len())?;
        images.extend(
            data.chunks_mut(bins * rows)
                .enumerate()
                .filter(|(view, _)| schedule.views.binary_search(view).is_ok()),
        );
        let tasks = images.len().div_ceil(VIEWS_PER_TASK).next_multiple_of(parallel::threads());
        let per_task = images.len().div_ceil(tasks);

        parallel::for_each(images.chunks_mut(per_task), schedule.nanoseconds, |images| {
            context.work.spaces.with(|space| {
                for brick in schedule.bricks() {
                    interrupt::poll()?;
                    let mut is_loaded = false;
                    for (view, values) in &mut *images {
                        let Some(shadow) = context.shadow(*kernel, &brick, *view) else { continue };
                        interrupt::poll()?;
                        if !is_loaded {
                            kernel.load(&brick, voxels, space)?;
                            is_loaded = true;
                        }
                        shadow.prefetch(&values[shadow.rows.start * bins..], bins);
                        kernel.project(
                            &shadow,
                            space,
                            &mut Patch { first_bin: 0, first_row: 0, stride: bins, values },
                        )?;
                    }
                }
                Ok(())
            })
        })
    }

    /// A task owns a brick, and a patch for its shadow in each view.
    fn by_bricks(&self, data: &mut [T]) -> Result<()> {
        let mut bricks: Vec<Region> = Vec::new();
        self.schedule.bricks().try_for_each(|brick| memory::push("the bricks", &mut bricks, brick))?;
        let threads = parallel::threads();
        let mut shadows = Vec::new();
        let mut waiting_bricks = 0;
        let mut waiting = 0;
        for brick in &bricks {
            for shadow in
                self.schedule.views.iter().filter_map(|&view| self.context.shadow(self.kernel, brick, view))
            {
                waiting += area(&shadow);
                memory::push("the bricks", &mut shadows, shadow)?;
            }
            waiting_bricks += 1;
            if waiting >= MAX_PENDING_VALUES && waiting_bricks % (2 * threads) == 0 {
                self.add_shadows(&shadows, data)?;
                shadows.clear();
                waiting_bricks = 0;
                waiting = 0;
            }
        }
        self.add_shadows(&shadows, data)
    }

    fn add_shadows(&self, shadows: &[Shadow<'_>], data: &mut [T]) -> Result<()> {
        let Self { context, kernel, schedule, voxels } = self;
        let total = shadows.iter().map(area).sum();
        context.work.patches.with(|patches| {
            memory::grow("the bricks' shadows", patches, total)?;
            let mut rest = &mut patches[..];
            let tasks = shadows.chunk_by(|a, b| a.brick == b.brick).map(|shadows| {
                (
                    shadows,
                    rest.split_off_mut(..shadows.iter().map(area).sum()).expect("the total has room for all"),
                )
            });
            parallel::for_each(tasks, schedule.nanoseconds, |(shadows, mut rest)| {
                context.work.spaces.with(|space| {
                    kernel.load(shadows[0].brick, voxels, space)?;
                    for shadow in shadows {
                        interrupt::poll()?;
                        let values = rest.split_off_mut(..area(shadow)).expect("the task has room for all");
                        values.fill(T::zero());
                        let Shadow { bins, rows, .. } = shadow;
                        let mut patch = Patch {
                            first_bin: bins.start,
                            first_row: rows.start,
                            stride: bins.len(),
                            values,
                        };
                        kernel.project(shadow, space, &mut patch)?;
                    }
                    Ok(())
                })
            })?;
            add_patches(context.geometry.bins(), shadows, &patches[..total], data)
        })
    }
}

fn area(shadow: &Shadow<'_>) -> usize {
    shadow.bins.len() * shadow.rows.len()
}

/// Adds the patches to `data`. `patches` holds one for each shadow, end to end.
fn add_patches<T: Real>(
    [bins, rows]: [usize; 2],
    shadows: &[Shadow<'_>],
    patches: &[T],
    data: &mut [T],
) -> Result<()> {
    parallel::for_each_part(data, bins, 0.5 * patches.len() as f64, |at, part| {
        // Rows are counted through all the views.
        let own = at / bins..(at + part.len()) / bins;
        let mut rest = patches;
        for shadow in shadows {
            let patch = rest.split_off(..area(shadow)).expect("each shadow has a patch");
            let first = shadow.view * rows + shadow.rows.start;
            for row in first.max(own.start)..(first + shadow.rows.len()).min(own.end) {
                let sums = &mut part[(row - own.start) * bins..][shadow.bins.clone()];
                add_scaled(sums, 1.0, &patch[(row - first) * shadow.bins.len()..]);
            }
        }
        Ok(())
    })
}
