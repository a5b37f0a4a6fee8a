//! Which MPI rank owns which slices and detector rows, and which rows two ranks share. Every rank works all of it out
//! for itself, without communicating.

use backray_core::Result;
use backray_core::geometry::Geometry;
use backray_core::require;
use backray_core::runtime::memory;
use backray_kernels::exact::volume::entries::bins_around;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

/// The slices and the detector rows that one rank owns.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Part {
    /// The rank's slices of the volume.
    pub slices: Range<usize>,
    /// The rank's detector rows in each view. Its data are those rows, view after view.
    pub rows: Vec<Range<usize>>,
}

pub struct Partition {
    own_rank: usize,
    bins: usize,
    pixels_per_slice: usize,
    parts: Vec<Part>,
    /// For each rank and view, the *shadow* of the rank's slab: the detector rows that can see it.
    shadows: Vec<Vec<Range<usize>>>,
    /// The number of detector rows of this rank's local projector: those of its tallest shadow.
    local_rows: usize,
    /// Each view that sees this rank's slab, with the detector row at which the local projector's rows start.
    local_views: Vec<(usize, usize)>,
    /// For each view, where its row 0 would lie in this rank's data, and in its shadow, counted in rows.
    origins: Vec<[isize; 2]>,
}

impl Partition {
    pub fn new(geometry: &Geometry, own_rank: usize, ranks: usize) -> Result<Self> {
        let (grid, [bins, rows]) = (geometry.grid(), geometry.bins());
        require!(
            ranks <= grid.size[2],
            "geometry",
            "has {} slices, fewer than the {ranks} ranks",
            grid.size[2]
        );
        let cameras = memory::collect(
            "the views",
            geometry.views_from_grid().map(|view| view.camera(geometry.kind())),
        )?;
        let cut = |rank: usize| rank * grid.size[2] / ranks;
        let (mut parts, mut shadows) = (Vec::new(), Vec::new());
        for rank in 0..ranks {
            let owned = cameras.iter().map(|camera| {
                // The rows of two ranks meet where the centre of the face between their slabs projects onto the
                // detector.
                let seen_at = |slice: usize| {
                    camera
                        .project(grid.point([grid.middle()[0], grid.middle()[1], slice as f64 - 0.5]))
                        .map_or(0.0, |(place, _)| place[1])
                };
                let height = seen_at(grid.size[2]) - seen_at(0);
                let border = |rank: usize| match rank {
                    _ if height.abs() < ranks as f64 => rank * rows / ranks,
                    _ if rank == 0 || rank == ranks => {
                        if (rank == 0) == (height > 0.0) {
                            0
                        } else {
                            rows
                        }
                    }
                    _ => ((seen_at(cut(rank)) + 0.5 * rows as f64 + 0.5) as usize).min(rows),
                };
                border(rank).min(border(rank + 1))..border(rank).max(border(rank + 1))
            });
            let region = [0..grid.size[0], 0..grid.size[1], cut(rank)..cut(rank + 1)];
            let shadow = cameras.iter().map(|camera| {
                if ranks == 1 { 0..rows } else { bins_around(geometry, camera, &region, 1.0)[1].clone() }
            });
            shadows.push(memory::collect("the partition", shadow)?);
            parts.push(Part { rows: memory::collect("the partition", owned)?, slices: region[2].clone() });
        }
        let local_rows = shadows[own_rank].iter().map(Range::len).max().unwrap_or(0);
        let (mut local_views, mut origins, mut held) = (Vec::new(), Vec::new(), 0);
        for (view, (owned, shadow)) in parts[own_rank].rows.iter().zip(&shadows[own_rank]).enumerate() {
            let first = shadow.start.min(rows - local_rows);
            memory::push(
                "the partition",
                &mut origins,
                [
                    held as isize - owned.start as isize,
                    (local_views.len() * local_rows) as isize - first as isize,
                ],
            )?;
            held += owned.len();
            if !shadow.is_empty() {
                memory::push("the partition", &mut local_views, (view, first))?;
            }
        }
        Ok(Self {
            own_rank,
            bins,
            pixels_per_slice: grid.size[0] * grid.size[1],
            parts,
            shadows,
            local_rows,
            local_views,
            origins,
        })
    }

    /// A hash of the partition, which is equal on ranks that were given the same scan.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        (self.bins, self.pixels_per_slice, &self.parts, &self.shadows).hash(&mut hasher);
        hasher.finish()
    }

    pub fn part(&self) -> &Part {
        &self.parts[self.own_rank]
    }

    pub fn views(&self) -> usize {
        self.origins.len()
    }

    pub fn is_undivided(&self) -> bool {
        self.parts.len() == 1
    }

    fn shape_of(&self, part: &Part) -> (usize, usize) {
        (
            self.bins * part.rows.iter().map(Range::len).sum::<usize>(),
            self.pixels_per_slice * part.slices.len(),
        )
    }

    pub fn shape(&self) -> (usize, usize) {
        self.shape_of(self.part())
    }

    /// For the data and for the volume: how many values the ranks before this one hold, and how many all do.
    pub fn shares(&self) -> [(usize, usize); 2] {
        let held = |parts: &[Part]| {
            parts
                .iter()
                .map(|part| self.shape_of(part))
                .fold((0, 0), |sum, shape| (sum.0 + shape.0, sum.1 + shape.1))
        };
        let (before, all) = (held(&self.parts[..self.own_rank]), held(&self.parts));
        [(before.0, all.0), (before.1, all.1)]
    }

    /// The geometry of this rank's slab and its shadow; None if no view sees the slab.
    pub fn local_geometry(&self, geometry: &Geometry) -> Option<Geometry> {
        (self.local_rows > 0)
            .then(|| geometry.cut_out(self.part().slices.clone(), self.local_rows, &self.local_views))
    }

    /// The values of one view that this rank shares with `rank`, as a range of indices. With `in_shadow`, they are the
    /// values in this rank's shadow that `rank` owns; otherwise the values in this rank's data that lie in the shadow
    /// of `rank`.
    pub fn shared_with(&self, rank: usize, view: usize, in_shadow: bool) -> Range<usize> {
        let (owner, caster) = if in_shadow { (rank, self.own_rank) } else { (self.own_rank, rank) };
        let (owned, shadow) = (&self.parts[owner].rows[view], &self.shadows[caster][view]);
        let rows = owned.start.max(shadow.start)..owned.end.min(shadow.end);
        let place =
            |row: usize| row.wrapping_add_signed(self.origins[view][usize::from(in_shadow)]) * self.bins;
        if rows.is_empty() { 0..0 } else { place(rows.start)..place(rows.end) }
    }

    /// How many values of one view this rank sends to other ranks in a forward product, and how many it receives.
    fn crossing(&self, view: usize) -> [usize; 2] {
        [true, false].map(|in_shadow| {
            (0..self.parts.len())
                .filter(|&rank| rank != self.own_rank)
                .map(|rank| self.shared_with(rank, view, in_shadow).len())
                .sum()
        })
    }

    pub fn traffic(&self) -> usize {
        (0..self.views()).flat_map(|view| self.crossing(view)).sum()
    }

    /// An upper bound on the number of values that this rank sends or receives in a message of `views` views.
    pub fn largest_message(&self, views: usize) -> Result<usize> {
        let largest = views * (0..self.views()).flat_map(|view| self.crossing(view)).max().unwrap_or(0);
        require!(
            largest <= i32::MAX as usize,
            "geometry",
            "needs messages of {largest} values, more than MPI can count"
        );
        Ok(largest)
    }
}
