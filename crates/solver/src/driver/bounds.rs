//! Box constraints.

use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Error, Real, Result};

/// Lower and upper bounds on x. Each side holds one value for all unknowns, or one for each.
pub struct Bounds<T> {
    lower: Vec<T>,
    upper: Vec<T>,
}

impl<T: Real> Bounds<T> {
    /// None if neither side is given.
    pub fn new(lbound: Option<&[f64]>, ubound: Option<&[f64]>, n: usize) -> Result<Option<Self>> {
        if lbound.or(ubound).is_none() {
            return Ok(None);
        }
        let bounds = Self {
            lower: side("lbound", lbound, f64::NEG_INFINITY, n)?,
            upper: side("ubound", ubound, f64::INFINITY, n)?,
        };
        let given = bounds.lower.len().max(bounds.upper.len()).min(n);
        match (0..given).find(|&j| entry(&bounds.lower, j) > entry(&bounds.upper, j)) {
            Some(j) => {
                Err(Error::invalid("lbound", format!("exceeds ubound at entry {} (counting from 1)", j + 1)))
            }
            None => Ok(Some(bounds)),
        }
    }

    /// `value` brought within the bounds of unknown `j`.
    #[inline]
    pub fn clamped(&self, j: usize, value: T) -> T {
        between(value, entry(&self.lower, j), entry(&self.upper, j))
    }

    pub fn clamp(&self, x: &mut [T]) {
        self.clamp_from(0, x);
    }

    /// Clamps `x`, which holds the unknowns from index `first` on.
    #[inline(always)]
    pub fn clamp_from(&self, first: usize, x: &mut [T]) {
        match (&self.lower[..], &self.upper[..]) {
            (&[lower], &[upper]) => x.iter_mut().for_each(|value| *value = between(*value, lower, upper)),
            _ => (first..).zip(x).for_each(|(j, value)| *value = self.clamped(j, *value)),
        }
    }

    /// A copy of the bounds for unknowns that have been permuted by `reorder(from, to)`.
    pub fn reordered(&self, reorder: impl Fn(&[T], &mut [T]) -> Result<()>) -> Result<Self> {
        let side = |side: &[T]| {
            let mut moved = memory::converted("the bounds", side)?;
            if side.len() > 1 {
                reorder(side, &mut moved)?;
            }
            Ok(moved)
        };
        Ok(Self { lower: side(&self.lower)?, upper: side(&self.upper)? })
    }
}

/// The lower or the upper bounds, checked. Bounds that are not given are the infinite value `open`.
fn side<T: Real>(name: &str, given: Option<&[f64]>, open: f64, n: usize) -> Result<Vec<T>> {
    let values = given.unwrap_or(std::slice::from_ref(&open));
    require!(
        values.len() == 1 || values.len() == n,
        name,
        "has {} values, but 1 or {n} are needed",
        values.len()
    );
    if let Some(j) = values.iter().position(|&v| v.is_nan() || v == -open) {
        let problem = format!("entry {} (counting from 1) is NaN, or infinite on the wrong side", j + 1);
        return Err(Error::invalid(name, problem));
    }
    memory::converted(name, values)
}

#[inline]
fn entry<T: Real>(side: &[T], j: usize) -> T {
    side[j.min(side.len() - 1)]
}

#[inline]
fn between<T: Real>(value: T, lower: T, upper: T) -> T {
    let raised = if value < lower { lower } else { value };
    if raised > upper { upper } else { raised }
}
