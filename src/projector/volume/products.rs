//! 3D products for any view, entry by entry. A forward task owns part of a view, and a back task a slab of slices.

use super::Volume;
use super::entries::{Track, bins_seeing, splat, whole};
use crate::geometry::Geometry;
use crate::operator::Direction;
use crate::projector::footprint::{Basis, Footprint};
use crate::runtime::{interrupt, parallel};
use crate::{Real, Result};

impl Volume {
    /// Adds the part of the product that belongs to the views which are `chosen`.
    pub fn add_product<T: Real, M: Footprint>(
        &self,
        geometry: &Geometry,
        direction: Direction,
        chosen: impl Fn(usize) -> bool + Sync,
        input: &[T],
        output: &mut [T],
    ) -> Result<()> {
        let (grid, each) = (geometry.grid(), geometry.bins_per_view());
        let views = || (0..self.cameras.len()).filter(|&view| chosen(view));
        let (slice, nanoseconds) =
            (grid.size[0] * grid.size[1], 10.0 * views().count() as f64 * grid.count() as f64);
        let voxels = |slice: usize| {
            (0..grid.size[1]).flat_map(move |column| (0..grid.size[0]).map(move |row| [row, column, slice]))
        };
        if nanoseconds == 0.0 {
            return Ok(());
        }
        match (direction, M::BASIS) {
            (Direction::Forward, Basis::Ray) => {
                parallel::for_each_part(output, 1, nanoseconds, |first, part| {
                    for (measurement, result) in
                        (first..).zip(part).filter(|(measurement, _)| chosen(measurement / each))
                    {
                        let mut sum = 0.0;
                        Track::new::<M>(grid, geometry.ray(measurement)).walk::<M>(
                            grid,
                            &whole(grid),
                            |voxel, entry| sum += entry * input[voxel].wide(),
                        );
                        *result += T::of(sum);
                    }
                    Ok(())
                })
            }
            // A voxel finds its bins more easily than a bin its voxels, so here a task scatters, into its own view.
            (Direction::Forward, _) => {
                parallel::ranges(grid.size[2], (1 << 21) / slice).try_for_each(|slices| {
                    parallel::for_each(
                        output.chunks_mut(each).enumerate().filter(|&(view, _)| chosen(view)),
                        nanoseconds,
                        |(view, bins)| {
                            for (voxel, value) in
                                slices.clone().flat_map(voxels).zip(&input[slices.start * slice..])
                            {
                                splat(geometry, &self.cameras[view], voxel, |bin, entry| {
                                    bins[bin] += T::of(entry * value.wide())
                                });
                            }
                            Ok(())
                        },
                    )
                })
            }
            (Direction::Back, _) => {
                // Thin slabs would each set up most rays again; few views at a time keep the tasks short.
                let thickness = grid.size[2].div_ceil(2 * parallel::threads()).min(16);
                parallel::ranges(self.cameras.len(), (1 << 22) / (thickness * slice)).try_for_each(|batch| {
                    parallel::for_each(
                        output.chunks_mut(thickness * slice).enumerate(),
                        nanoseconds,
                        |(which, slab)| {
                            let [rows, columns, _] = whole(grid);
                            let region =
                                [rows, columns, which * thickness..which * thickness + slab.len() / slice];
                            for view in batch.clone().filter(|&view| chosen(view)) {
                                interrupt::poll()?;
                                let (camera, data) = (&self.cameras[view], &input[view * each..][..each]);
                                if !M::BY_RAY {
                                    for (voxel, result) in region[2].clone().flat_map(voxels).zip(&mut *slab)
                                    {
                                        splat(geometry, camera, voxel, |bin, entry| {
                                            *result += T::of(entry * data[bin].wide())
                                        });
                                    }
                                    continue;
                                }
                                for bin in bins_seeing(geometry, camera, &region) {
                                    let (track, value) = (
                                        Track::new::<M>(grid, geometry.ray(view * each + bin)),
                                        data[bin].wide(),
                                    );
                                    track.walk::<M>(grid, &region, |voxel, entry| {
                                        slab[voxel - region[2].start * slice] += T::of(entry * value)
                                    });
                                }
                            }
                            Ok(())
                        },
                    )
                })
            }
        }
    }
}
