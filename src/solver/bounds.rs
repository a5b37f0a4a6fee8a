//! Box constraints.

use crate::error::require;
use crate::runtime::memory;
use crate::{Real, Result};

/// Each side holds one value for all unknowns, or one for each.
pub struct Bounds<T> {
    lower: Vec<T>,
    upper: Vec<T>,
}

impl<T: Real> Bounds<T> {
    /// None if neither side is given.
    pub fn new(lbound: Option<&[f64]>, ubound: Option<&[f64]>, n: usize) -> Result<Option<Self>> {
        let side = |name: &str, given: Option<&[f64]>, open: f64| {
            let values = given.unwrap_or(std::slice::from_ref(&open));
            require!(
                values.len() == 1 || values.len() == n,
                name,
                "has {} values, but 1 or {n} are needed",
                values.len()
            );
            let bad = values.iter().position(|&v| v.is_nan() || v == -open);
            require!(
                bad.is_none(),
                name,
                "entry {} (counting from 1) is NaN, or infinite on the wrong side",
                bad.unwrap_or(0) + 1
            );
            memory::converted(name, values)
        };
        let bounds = Self {
            lower: side("lbound", lbound, f64::NEG_INFINITY)?,
            upper: side("ubound", ubound, f64::INFINITY)?,
        };
        let crossed =
            (0..bounds.lower.len().max(bounds.upper.len()).min(n)).find(|&j| bounds.of(j).0 > bounds.of(j).1);
        require!(
            crossed.is_none(),
            "lbound",
            "exceeds ubound at entry {} (counting from 1)",
            crossed.unwrap_or(0) + 1
        );
        Ok(lbound.or(ubound).map(|_| bounds))
    }

    #[inline]
    fn of(&self, j: usize) -> (T, T) {
        (self.lower[j.min(self.lower.len() - 1)], self.upper[j.min(self.upper.len() - 1)])
    }

    /// `value` brought within the bounds of unknown `j`.
    #[inline]
    pub fn clamped(&self, j: usize, value: T) -> T {
        between(value, self.of(j))
    }

    pub fn clamp(&self, x: &mut [T]) {
        match (&self.lower[..], &self.upper[..]) {
            (&[lower], &[upper]) => x.iter_mut().for_each(|value| *value = between(*value, (lower, upper))),
            _ => x.iter_mut().enumerate().for_each(|(j, value)| *value = self.clamped(j, *value)),
        }
    }
}

#[inline]
fn between<T: Real>(value: T, (lower, upper): (T, T)) -> T {
    let raised = if value < lower { lower } else { value };
    if raised > upper { upper } else { raised }
}
