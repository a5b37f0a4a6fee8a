//! The calls into MPI, and the agreement that keeps an error on one rank from hanging the others.
//!
//! Every communication starts with one small reduction, in which each rank says what it is about to do, or that it
//! has failed. A rank that fails joins the others' next such reduction, wherever they are, and all return its error.

// This file is the foreign interface to MPI.
#![allow(unsafe_code)]

use backray_core::operator::{Axis, Collective, Reduction};
use backray_core::require;
use backray_core::runtime::memory::lock;
use backray_core::{Error, Result};
use mpi::collective::SystemOperation;
use mpi::datatype::{Partition, PartitionMut};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator as _, CommunicatorCollectives, Equivalence, FromRaw, Root};
use std::mem::ManuallyDrop;
use std::sync::Mutex;

/// A private duplicate of an MPI communicator. Making and dropping one are collective.
pub struct Communicator(ManuallyDrop<SimpleCommunicator>);

// SAFETY: a communicator is only a handle. From which threads MPI may be called is settled by how the caller
// initialised it, and the library calls it only on the caller's thread.
unsafe impl Send for Communicator {}
// SAFETY: as for `Send`: the library calls MPI only on the caller's thread.
unsafe impl Sync for Communicator {}

fn is_running() -> bool {
    let (mut initialized, mut finalized) = (0, 0);
    // SAFETY: MPI allows these two calls at any time.
    unsafe {
        mpi::ffi::MPI_Initialized(&raw mut initialized);
        mpi::ffi::MPI_Finalized(&raw mut finalized);
    }
    initialized != 0 && finalized == 0
}

impl Communicator {
    /// Duplicates a communicator of the `mpi` crate.
    pub fn new(communicator: &impl mpi::traits::Communicator) -> Self {
        Self(ManuallyDrop::new(communicator.duplicate()))
    }

    /// Duplicates the intra-communicator that `MPI_Comm_c2f` gave this number for.
    #[doc(hidden)]
    pub fn from_number(number: i32) -> Result<Self> {
        require!(is_running(), "communicator", "MPI is not initialised");
        // SAFETY: MPI is running. It gives a null pointer, or its null handle, for a number that it does not know.
        let (given, is_null) = unsafe {
            let given = mpi::ffi::RSMPI_Comm_f2c(number);
            (given, given == mpi::ffi::RSMPI_COMM_NULL || given == std::mem::zeroed())
        };
        require!(!is_null, "communicator", "is null");
        let (mut duplicate, mut is_inter) = (given, 0);
        // SAFETY: the handle is valid.
        unsafe { mpi::ffi::MPI_Comm_test_inter(given, &raw mut is_inter) };
        require!(is_inter == 0, "communicator", "is an inter-communicator");
        // SAFETY: the handle is valid, and the duplicate is an intra-communicator that nothing else owns.
        Ok(Self(ManuallyDrop::new(unsafe {
            mpi::ffi::MPI_Comm_dup(given, &raw mut duplicate);
            SimpleCommunicator::from_raw(duplicate)
        })))
    }
}

impl Drop for Communicator {
    fn drop(&mut self) {
        if is_running() {
            // SAFETY: the communicator is not used again. After MPI has ended, freeing it would abort the program.
            unsafe { ManuallyDrop::drop(&mut self.0) }
        }
    }
}

#[derive(Default)]
struct State {
    /// How deeply the collective calls in progress are nested.
    depth: usize,
    /// The error that all ranks have been told of, in the call in progress.
    failure: Option<Error>,
}

/// The MPI ranks that share one operator.
pub struct ProcessGroup {
    communicator: Communicator,
    /// What [`Collective::share`] returns, for each axis.
    pub shares: [(usize, usize); 2],
    state: Mutex<State>,
}

impl ProcessGroup {
    pub fn new(communicator: Communicator) -> Self {
        Self { communicator, shares: Default::default(), state: Mutex::default() }
    }

    pub fn rank(&self) -> usize {
        self.communicator.0.rank() as usize
    }

    pub fn ranks(&self) -> usize {
        self.communicator.0.size() as usize
    }

    /// Succeeds if no rank has failed, and all are about to do the same thing, which `intent` stands for.
    pub fn agree_on(&self, intent: u64) -> Result<()> {
        self.agree(intent, None)
    }

    fn agree(&self, intent: u64, error: Option<&Error>) -> Result<()> {
        let mut state = lock(&self.state);
        if state.failure.is_none() {
            let (said, mut most) = (
                [if error.is_some() { 1 + self.rank() as i64 } else { 0 }, intent as i64, !intent as i64],
                [0_i64; 3],
            );
            self.communicator.0.all_reduce_into(&said[..], &mut most[..], SystemOperation::max());
            state.failure = match most {
                [0, high, low] => (high != !low).then(|| {
                    Error::invalid(
                        "communicator",
                        "the ranks were given different arguments or made different calls",
                    )
                }),
                [failed, ..] => Some(self.share_error(failed as i32 - 1, error)),
            };
        }
        state.failure.clone().map_or(Ok(()), Err)
    }

    /// Broadcasts the error of the rank `root`, and returns it on every rank.
    fn share_error(&self, root: i32, error: Option<&Error>) -> Error {
        let mut bytes = match error {
            Some(Error::InvalidArgument { argument, problem }) => {
                format!("a\0{argument}\0{problem} (on rank {root})")
            }
            Some(Error::OutOfMemory { what, bytes }) => format!("m\0{what} (on rank {root})\0{bytes}"),
            Some(Error::Callback(message)) => format!("f\0{message} (on rank {root})"),
            Some(Error::Numerical(message)) => format!("n\0{message} (on rank {root})"),
            Some(Error::File { path, problem }) => {
                format!("p\0{}\0{problem} (on rank {root})", path.display())
            }
            // Never empty: Open MPI takes the address of an empty vector of bytes for MPI_IN_PLACE.
            Some(Error::Cancelled) | None => "c".into(),
            Some(other) => format!("n\0{other} (on rank {root})"),
        }
        .into_bytes();
        let (root, mut length) = (self.communicator.0.process_at_rank(root), bytes.len() as u64);
        root.broadcast_into(&mut length);
        bytes.resize(length as usize, 0);
        root.broadcast_into(&mut bytes[..]);
        match String::from_utf8_lossy(&bytes).split('\0').collect::<Vec<_>>()[..] {
            ["a", argument, problem] => Error::invalid(argument, problem),
            ["m", what, bytes] => {
                Error::OutOfMemory { what: what.into(), bytes: bytes.parse().unwrap_or(f64::NAN) }
            }
            ["f", message] => Error::Callback(message.into()),
            ["n", message] => Error::Numerical(message.into()),
            ["p", path, problem] => Error::File { path: path.into(), problem: problem.into() },
            _ => Error::Cancelled,
        }
    }

    /// Exchanges values between all ranks. Each buffer comes with its number of values for each rank. The call must
    /// follow a successful [`Self::agree_on`].
    pub fn all_to_all<T: Equivalence>(
        &self,
        (sent, send_counts): (&[T], &[usize]),
        (received, receive_counts): (&mut [T], &[usize]),
    ) {
        let layout = |counts: &[usize]| -> (Vec<i32>, Vec<i32>) {
            counts
                .iter()
                .scan(0, |start, &count| {
                    Some((count as i32, std::mem::replace(start, *start + count as i32)))
                })
                .unzip()
        };
        let (sending, receiving) = (layout(send_counts), layout(receive_counts));
        self.communicator.0.all_to_all_varcount_into(
            &Partition::new(sent, sending.0, sending.1),
            &mut PartitionMut::new(received, receiving.0, receiving.1),
        );
    }
}

impl Collective for ProcessGroup {
    fn reduce(&self, values: &mut [f64], how: Reduction) -> Result<()> {
        self.agree_on(100 + 2 * values.len() as u64 + how as u64)?;
        let operation = if how == Reduction::Sum { SystemOperation::sum() } else { SystemOperation::max() };
        let own = values.to_vec();
        self.communicator.0.all_reduce_into(&own[..], values, operation);
        Ok(())
    }

    fn share(&self, axis: Axis) -> (usize, usize) {
        self.shares[axis as usize]
    }

    fn enter(&self) {
        lock(&self.state).depth += 1;
    }

    fn leave(&self, error: Option<&Error>) -> Result<()> {
        lock(&self.state).depth -= 1;
        if lock(&self.state).depth > 0 {
            return Ok(());
        }
        let outcome = self.agree(0, error);
        lock(&self.state).failure = None;
        outcome
    }
}
