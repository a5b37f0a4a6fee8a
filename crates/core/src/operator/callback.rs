//! An operator made of the caller's functions.

use super::axis::Direction;
use super::capability::{Capabilities, Properties};
use super::interface::{Operator, Pairing};
use super::products::each_slice;
use crate::either_precision;
use crate::runtime::{interrupt, memory};
use crate::{Buffers, Error, Precision, Real, Result, check};

type Function<'a, P> = Box<dyn Fn(&[P], &mut [P]) -> Result<()> + Send + Sync + 'a>;

/// An operator whose products are functions that compute in the precision `P`. They are called only on the
/// thread that called the library, with one vector at a time, and what they return is checked to be finite.
pub struct Callbacks<'a, P> {
    shape: (usize, usize),
    forward: Function<'a, P>,
    back: Option<Function<'a, P>>,
    pairing: Pairing,
    spare: memory::Spares<Room<P>>,
}

/// The vectors of one call, in the functions' precision.
#[derive(Default)]
struct Room<P> {
    argument: Vec<P>,
    result: Vec<P>,
}

impl<'a, P: Real> Callbacks<'a, P> {
    /// An m×n operator that has only the forward product, as one half of a [`Pair`](super::Pair) needs.
    pub fn new(
        shape: (usize, usize),
        forward: impl Fn(&[P], &mut [P]) -> Result<()> + Send + Sync + 'a,
    ) -> Self {
        Self {
            shape,
            forward: Box::new(forward),
            back: None,
            pairing: Pairing::Unknown,
            spare: Default::default(),
        }
    }

    /// Adds the back product, and says whether it is the transpose.
    #[must_use]
    pub fn with_back(
        self,
        pairing: Pairing,
        back: impl Fn(&[P], &mut [P]) -> Result<()> + Send + Sync + 'a,
    ) -> Self {
        Self { back: Some(Box::new(back)), pairing, ..self }
    }

    fn call<T: Real>(&self, direction: Direction, input: &[T], output: &mut [T]) -> Result<()> {
        let function = match direction {
            Direction::Forward => &self.forward,
            Direction::Back => {
                self.back.as_ref().ok_or_else(|| Error::invalid("A", "has no back product"))?
            }
        };
        interrupt::poll()?;
        self.spare.with(|Room { argument, result }| {
            memory::grow("a callback's input", argument, input.len())?;
            memory::grow("a callback's output", result, output.len())?;
            let argument = &mut argument[..input.len()];
            let result = &mut result[..output.len()];
            argument.iter_mut().zip(input).for_each(|(to, from)| *to = P::of(from.wide()));
            result.fill(P::zero());
            function(argument, result)?;
            check::finite(if direction == Direction::Forward { "A*x" } else { "A'*y" }, result)?;
            output.iter_mut().zip(result).for_each(|(to, from)| *to = T::of(from.wide()));
            Ok(())
        })
    }
}

impl<P: Real> Operator for Callbacks<'_, P> {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn apply(&self, direction: Direction, slices: usize, buffers: Buffers<'_>) -> Result<()> {
        either_precision!(buffers, |input, output| each_slice(slices, input, output)
            .try_for_each(|(input, output)| self.call(direction, input, output)))
    }

    fn pairing(&self) -> Pairing {
        self.pairing
    }

    fn capabilities(&self) -> Capabilities<'_> {
        let properties =
            Properties { precision: Precision::of::<P>(), is_thread_bound: true, ..Properties::default() };
        Capabilities { properties, ..Capabilities::default() }
    }
}
