//! Whether all of a matrix's entries have one sign, which two products tell.

use super::formula::WHAT;
use crate::Result;
use crate::operator::axis::Direction;
use crate::operator::interface::Operator;
use crate::operator::magnitudes;
use crate::operator::products::Products;
use crate::runtime::memory;

/// The sum of the entries may fall short of the sum of their magnitudes by this fraction, which is rounding.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
pub enum Signs {
    Positive,
    Negative,
    Mixed,
}

impl Signs {
    /// The signs of the entries of A or B.
    pub fn of(operator: &dyn Operator, direction: Direction) -> Result<Self> {
        let (_, length) = direction.lengths(operator.shape());
        let ones = memory::filled(WHAT, length, 1.0)?;
        let sum: f64 = operator.times(direction, &ones)?.iter().sum();
        let magnitude: f64 = magnitudes::times(operator, direction, &ones)?.iter().sum();
        Ok(match sum {
            _ if sum >= (1.0 - ROUNDING) * magnitude => Self::Positive,
            _ if -sum >= (1.0 - ROUNDING) * magnitude => Self::Negative,
            _ => Self::Mixed,
        })
    }
}
