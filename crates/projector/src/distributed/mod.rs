//! A 3D projector spread over MPI ranks, for volumes that outgrow one machine. It needs the feature `mpi`.
//!
//! Each rank holds a slab of slices, and of each view the detector rows behind that slab. A slab's shadow reaches a
//! little into its neighbours' rows, and only those rows are exchanged. Every rank makes the same calls, each with
//! its own part of the vectors; an error on one is returned on all.

mod ffi;
mod partition;

pub use ffi::Communicator;
pub use partition::Part;

use crate::projector::{Model, Projector};
use backray_core::geometry::Geometry;
use backray_core::operator::capability::{Capabilities, Entries, Negligible, Norms, Properties};
use backray_core::operator::{
    Axis, Collective, Direction, Line, LineBuffer, Operator, Pairing, each_slice, together,
};
use backray_core::require;
use backray_core::runtime::memory::{self, Spares};
use backray_core::runtime::parallel;
use backray_core::with_fields;
use backray_core::{Buffers, Error, Precision, Real, Result};
use ffi::ProcessGroup;
use mpi::traits::Equivalence;
use partition::Partition;
use std::ops::Range;

/// The number of views whose rows go in one message, which bounds the size of the buffers.
const VIEWS_PER_MESSAGE: usize = 8;

/// Three buffers: the projections on the slab's shadow, the values being sent, and the values being received.
type Workspace<T> = Spares<[Vec<T>; 3]>;

/// This rank's share of a projector. [`Operator::shape`] gives the size of that share, not of the whole problem.
pub struct Distributed {
    group: ProcessGroup,
    partition: Partition,
    /// The projector from this rank's slab to its shadow, the detector rows that see it; None if no view sees the slab.
    local: Option<Projector>,
    pairing: Pairing,
    negligible: Negligible,
    work: (Workspace<f32>, Workspace<f64>),
}

impl Distributed {
    /// Makes this rank's share of the projector. All ranks must give the same geometry and models. The operator
    /// communicates on a duplicate of the communicator.
    pub fn new(communicator: Communicator, geometry: &Geometry, forward: Model, back: Model) -> Result<Self> {
        Self::agreed(communicator, Ok((geometry, forward, back)))
    }

    /// [`Self::new`] for a caller that may have failed to get its arguments on some rank. Every rank then returns an
    /// error.
    #[doc(hidden)]
    pub fn agreed(communicator: Communicator, arguments: Result<(&Geometry, Model, Model)>) -> Result<Self> {
        let mut group = ProcessGroup::new(communicator);
        group.enter();
        let made = arguments.and_then(|(geometry, forward, back)| {
            require!(geometry.kind().dimensions() == 3, "geometry", "must be 3D to be distributed");
            require!(![forward, back].contains(&Model::Fourier), "model", "'fourier' cannot be distributed");
            let whole = Projector::pair(geometry.with_views(0..1), forward, back)?;
            let partition = Partition::new(geometry, group.rank(), group.ranks())?;
            group.agree_on(partition.fingerprint() ^ (4 * forward as u64 + back as u64))?;
            let local = partition
                .local_geometry(geometry)
                .map(|local| Projector::pair(local, forward, back))
                .transpose()?;
            Ok((
                partition,
                local,
                whole.pairing(),
                Negligible::by(|precision| whole.negligible_entry(precision)),
            ))
        });
        let outcome = group.leave(made.as_ref().err());
        let (partition, local, pairing, negligible) = made?;
        group.shares = partition.shares();
        outcome.map(|()| Self { group, partition, local, pairing, negligible, work: Default::default() })
    }

    /// The slices and the detector rows that this rank owns.
    pub fn part(&self) -> &Part {
        self.partition.part()
    }

    /// The number of values that this rank sends in a forward and a back product together.
    pub fn traffic(&self) -> usize {
        self.partition.traffic()
    }

    /// Sends each shared row from the shadows to its owner, who adds them up (`Forward`); or from its owner to the
    /// shadows. `from` and `to` are the shadow and the owned data, or the reverse.
    fn exchange<T: Real + Equivalence>(
        &self,
        direction: Direction,
        from: &[T],
        to: &mut [T],
        [sent, received]: [&mut Vec<T>; 2],
    ) -> Result<()> {
        let (partition, me) = (&self.partition, self.group.rank());
        let largest = partition.largest_message(VIEWS_PER_MESSAGE)?;
        memory::grow("a message", sent, largest)?;
        memory::grow("a message", received, largest)?;
        // Nothing can fail from here on, so one agreement covers all the messages.
        self.group.agree_on(direction as u64 + 2 * size_of::<T>() as u64)?;
        to.fill(T::zero());
        let is_forward = direction == Direction::Forward;
        let add = |to: &mut [T], from: &[T]| to.iter_mut().zip(from).for_each(|(to, &from)| *to += from);
        for views in parallel::ranges(partition.views(), VIEWS_PER_MESSAGE) {
            let pieces = |rank: usize, in_shadow: bool| {
                views.clone().map(move |view| partition.shared_with(rank, view, in_shadow))
            };
            pieces(me, is_forward)
                .zip(pieces(me, !is_forward))
                .for_each(|(source, target)| add(&mut to[target], &from[source]));
            let others = || (0..self.group.ranks()).filter(|&rank| rank != me);
            let counts =
                |in_shadow| {
                    (0..self.group.ranks())
                        .map(|rank| {
                            if rank == me {
                                0
                            } else {
                                pieces(rank, in_shadow).map(|piece| piece.len()).sum()
                            }
                        })
                        .collect::<Vec<_>>()
                };
            let mut at = 0;
            let mut next = |piece: &Range<usize>| {
                at += piece.len();
                at - piece.len()
            };
            for piece in others().flat_map(|rank| pieces(rank, is_forward)) {
                sent[next(&piece)..][..piece.len()].copy_from_slice(&from[piece]);
            }
            self.group.all_to_all((sent, &counts(is_forward)), (received, &counts(!is_forward)));
            let mut rest = &received[..];
            for piece in others().flat_map(|rank| pieces(rank, !is_forward)) {
                add(&mut to[piece.clone()], rest.split_off(..piece.len()).unwrap_or_default());
            }
        }
        Ok(())
    }

    /// A distributed product in `direction`: `apply` on this rank's projector, and the exchange of the shared rows.
    fn multiply<T: Real + Equivalence>(
        &self,
        work: &Workspace<T>,
        direction: Direction,
        input: &[T],
        output: &mut [T],
        apply: &LocalProduct<'_>,
    ) -> Result<()> {
        if let (Some(local), true) = (&self.local, self.partition.is_undivided()) {
            return apply(local, T::buffers(input, output));
        }
        work.with(|[shadow, sent, received]| {
            memory::grow("a slab's shadow", shadow, self.local.as_ref().map_or(0, |local| local.shape().0))?;
            if direction == Direction::Forward {
                self.local.as_ref().map(|local| apply(local, T::buffers(input, shadow))).transpose()?;
                return self.exchange(direction, shadow, output, [sent, received]);
            }
            self.exchange(direction, input, shadow, [sent, received])?;
            output.fill(T::zero());
            self.local.as_ref().map_or(Ok(()), |local| apply(local, T::buffers(shadow, output)))
        })
    }

    fn multiply_slices(
        &self,
        direction: Direction,
        slices: usize,
        buffers: Buffers<'_>,
        apply: &LocalProduct<'_>,
    ) -> Result<()> {
        together(self, || match buffers {
            Buffers::F32(x, y) => each_slice(slices, x, y)
                .try_for_each(|(x, y)| self.multiply(&self.work.0, direction, x, y, apply)),
            Buffers::F64(x, y) => each_slice(slices, x, y)
                .try_for_each(|(x, y)| self.multiply(&self.work.1, direction, x, y, apply)),
        })
    }
}

type LocalProduct<'a> = dyn Fn(&Projector, Buffers<'_>) -> Result<()> + 'a;

impl Operator for Distributed {
    fn shape(&self) -> (usize, usize) {
        self.partition.shape()
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.multiply_slices(direction, slices, buffers, &|local, buffers| local.apply(direction, 1, buffers))
    }

    fn pairing(&self) -> Pairing {
        self.pairing
    }

    fn has_transpose(&self, _: Direction) -> bool {
        true
    }

    fn apply_transposed(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        self.multiply_slices(direction.opposite(), slices, buffers, &|local, buffers| {
            local.apply_transposed(direction, 1, buffers)
        })
    }

    fn capabilities(&self) -> Capabilities<'_> {
        let properties = with_fields!(Properties {
            negligible: self.negligible,
            is_thread_bound: true,
            ..Properties::default()
        });
        // A rank has parts of rays and of the grid, so there are no blocks of rows, no whole views and no scan.
        with_fields!(Capabilities {
            entries: Some(self),
            norms: Some(self),
            collective: Some(&self.group),
            properties,
            ..Capabilities::default()
        })
    }
}

impl Entries for Distributed {
    fn line<'a>(&'a self, _: Direction, _: Axis, _: usize, _: &'a mut LineBuffer) -> Result<Line<'a>> {
        Err(Error::invalid("A", "is distributed, and has no single rows or columns"))
    }

    fn expect_row(&self, _: usize) {}

    /// No model that can be distributed has a negative entry.
    fn apply_magnitudes(&self, direction: Direction, buffers: Buffers<'_>) -> Result<()> {
        self.apply(direction, 1, buffers)
    }
}

impl Norms for Distributed {
    fn row_norms(&self, weights: Option<&[f64]>, precision: Precision) -> Result<Vec<f64>> {
        together(self, || {
            let parts =
                self.local.as_ref().map(|local| local.weighted_row_norms(weights, precision)).transpose()?;
            let mut sums = memory::zeros("the weights", self.shape().0)?;
            self.exchange(
                Direction::Forward,
                &parts.unwrap_or_default(),
                &mut sums,
                [&mut Vec::new(), &mut Vec::new()],
            )
            .map(|()| sums)
        })
    }

    fn nonzeros_in_columns(&self, ray_weights: Option<&[f64]>) -> Result<Vec<f64>> {
        let counts = |in_shadow: Option<&[f64]>| match &self.local {
            Some(local) => local.nonzeros_in_columns(in_shadow),
            None => memory::zeros("the weights", self.shape().1),
        };
        let Some(ray_weights) = ray_weights else { return counts(None) };
        together(self, || {
            let shadow_rays = self.local.as_ref().map_or(0, |local| local.shape().0);
            let mut in_shadow = memory::zeros("a slab's shadow", shadow_rays)?;
            self.exchange(Direction::Back, ray_weights, &mut in_shadow, [&mut Vec::new(), &mut Vec::new()])?;
            counts(Some(&in_shadow))
        })
    }
}
