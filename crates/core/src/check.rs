//! Checks of arguments that many functions share. `name` is the argument that an error blames.

use crate::require;
use crate::{Error, Real, Result};

pub fn length(name: &str, actual: usize, expected: usize) -> Result<()> {
    require!(actual == expected, name, "has {actual} values, but {expected} are needed");
    Ok(())
}

#[inline(never)]
pub fn finite<T: Real>(name: &str, values: &[T]) -> Result<()> {
    // Without an early exit the scan vectorises.
    if values.iter().fold(true, |all, v| all & v.is_finite()) {
        return Ok(());
    }
    let at = values.iter().position(|v| !v.is_finite()).unwrap_or(0);
    Err(Error::invalid(
        name,
        format!("entry {} (counting from 1) is {}", at + 1, non_finite(values[at].wide())),
    ))
}

pub fn finite_vector<T: Real>(name: &str, values: &[T], expected: usize) -> Result<()> {
    length(name, values.len(), expected)?;
    finite(name, values)
}

/// A weight that is negative by no more than this fraction of the largest is 0 but for rounding, as a difference can be.
/// The fraction is the rounding of single precision, in which the caller may have computed the weights.
const MAX_NEGATIVE_ROUNDING: f64 = f32::EPSILON as f64;

/// Sets to 0 the weights that are negative only by rounding beside the `largest`, and fails for any other negative one.
pub fn clear_rounded_negatives<T: Real>(name: &str, weights: &mut [T], largest: f64) -> Result<()> {
    for (at, w) in weights.iter_mut().enumerate().filter(|(_, w)| **w < T::zero()) {
        require!(
            -w.wide() <= MAX_NEGATIVE_ROUNDING * largest,
            name,
            "entry {} (counting from 1) is negative",
            at + 1
        );
        *w = T::zero();
    }
    Ok(())
}

/// Checks that every index in `lines` is below `count`.
pub fn among(name: &str, lines: &[usize], count: usize) -> Result<()> {
    let Some(at) = lines.iter().position(|&line| line >= count) else { return Ok(()) };
    Err(Error::invalid(name, format!("entry {} (counting from 1) is beyond the last of {count}", at + 1)))
}

/// The word for a non-finite value in a message.
pub fn non_finite(value: f64) -> &'static str {
    if value.is_nan() { "NaN" } else { "Inf" }
}

pub fn positive(name: &str, value: f64) -> Result<f64> {
    require!(value > 0.0 && value.is_finite(), name, "must be positive and finite, but is {value}");
    Ok(value)
}

pub fn non_negative(name: &str, value: f64) -> Result<f64> {
    require!(value >= 0.0 && value.is_finite(), name, "must be finite and not negative, but is {value}");
    Ok(value)
}

pub fn at_least_one(name: &str, count: usize) -> Result<usize> {
    require!(count >= 1, name, "must be at least 1");
    Ok(count)
}

/// The value of an argument that must be given. `by` says what needs it, for the error.
pub fn given<T>(name: &str, value: Option<T>, by: &str) -> Result<T> {
    value.ok_or_else(|| Error::invalid(name, format!("must be given for {by}")))
}

/// The product of `sizes`, if an array of that many numbers can be addressed.
pub fn element_count(name: &str, sizes: &[usize]) -> Result<usize> {
    let count = sizes.iter().try_fold(1usize, |all, &size| all.checked_mul(size));
    count.filter(|&count| count <= isize::MAX as usize / 16).ok_or_else(|| {
        let count: f64 = sizes.iter().map(|&size| size as f64).product();
        Error::invalid(
            name,
            format!("gives {count:.3e} values ({:.3e} GB), too many to address", count * 8e-9),
        )
    })
}

/// Defines an enum whose variants have names, as the C and Octave interfaces spell them.
#[doc(hidden)]
#[macro_export]
macro_rules! named_enum {
    ($(#[$meta:meta])* $enum:ident, $argument:literal { $($(#[$doc:meta])* $variant:ident = $name:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $enum { $($(#[$doc])* $variant,)+ }

        impl $enum {
            /// Every variant.
            pub const ALL: &'static [Self] = &[$(Self::$variant,)+];

            /// The name that [`str::parse`] accepts, in any letter case.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)+ }
            }
        }

        impl std::str::FromStr for $enum {
            type Err = $crate::Error;

            fn from_str(name: &str) -> $crate::Result<Self> {
                Self::ALL.iter().copied().find(|v| v.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
                    let known = [$($name,)+].join("', '");
                    $crate::Error::invalid($argument, format!("'{name}' is unknown; use one of '{known}'"))
                })
            }
        }
    };
}

crate::compile_here!(T => finite::<T>);
