//! The weights M and D, worked out for an operator and ready to apply.
//!
//! With ray weights W, M and D are computed from the live rays (weight above 0) alone, and M then becomes W^½·M·W^½.

use super::gram;
use crate::weights::{Weight, Weighting, Weights};
use backray_core::operator::DenseMatrix;
use backray_core::operator::Operator;
use backray_core::operator::Products;
use backray_core::operator::StoredRows;
use backray_core::operator::magnitudes::{self, clear_dead, reciprocals};
use backray_core::operator::space::Space;
use backray_core::operator::vector::update;
use backray_core::operator::{Axis, Direction};
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Precision, Real, Result, check};

const WHAT: &str = "the weights";

/// One weight matrix, M or D.
pub enum Factor<'a, T> {
    Identity,
    Diagonal(Vec<T>),
    Full(Full<'a, T>),
}

/// The matrix S·F·S, for a square matrix F and a diagonal S.
pub struct Full<'a, T> {
    f: Held<'a>,
    /// The diagonal of S; empty for the identity.
    s: Vec<T>,
    product: Vec<T>,
}

enum Held<'a> {
    Borrowed(&'a dyn Operator),
    Owned(Box<DenseMatrix<'static>>),
}

impl<'a, T: Real> Factor<'a, T> {
    /// Checks a weight that the caller gives: M for `Forward`, and D for `Back`.
    fn given(
        operator: &dyn Operator,
        direction: Direction,
        weight: Weight<'a>,
        ray_weights: Option<&[f64]>,
    ) -> Result<Self> {
        let name = if direction == Direction::Forward { "M" } else { "D" };
        let (length, _) = direction.lengths(operator.shape());
        match weight {
            Weight::Identity => Ok(Self::Identity),
            Weight::Diagonal(given) => {
                let mut diagonal = memory::converted(name, given)?;
                clear_dead(&mut diagonal, ray_weights);
                magnitudes::clear_unseen(operator, direction, &mut diagonal)?;
                check::finite_vector(name, &diagonal, length)?;
                Ok(Self::Diagonal(diagonal))
            }
            Weight::Matrix(matrix) => {
                let (rows, cols) = matrix.shape();
                require!(
                    (rows, cols) == (length, length),
                    name,
                    "is {rows} x {cols}, but must be {length} x {length}"
                );
                Self::full(Held::Borrowed(matrix), length)
            }
        }
    }

    fn full(f: Held<'a>, length: usize) -> Result<Self> {
        Ok(Self::Full(Full { f, s: Vec::new(), product: memory::zeros(WHAT, length)? }))
    }

    /// The diagonal matrix of the reciprocals of `values`, with 1/0 taken as 0.
    pub fn inverse_of(values: &[f64]) -> Result<Self> {
        let inverses = values.iter().map(|&v| T::of(1.0 / v));
        Ok(Self::Diagonal(memory::collect(
            WHAT,
            inverses.map(|v| if v.is_finite() { v } else { T::zero() }),
        )?))
    }

    /// Returns W^½·self·W^½, for the ray weights W.
    pub fn between(self, ray_weights: Option<&[f64]>) -> Result<Self> {
        let Some(w) = ray_weights else { return Ok(self) };
        Ok(match self {
            Self::Identity => Self::Diagonal(memory::converted(WHAT, w)?),
            Self::Diagonal(mut diagonal) => {
                diagonal.iter_mut().zip(w).for_each(|(entry, &w)| *entry *= T::of(w));
                Self::Diagonal(diagonal)
            }
            Self::Full(full) => {
                Self::Full(Full { s: memory::collect(WHAT, w.iter().map(|w| T::of(w.sqrt())))?, ..full })
            }
        })
    }

    /// v ← self·v.
    #[inline(never)]
    pub fn apply(&mut self, v: &mut [T]) -> Result<()> {
        match self {
            Self::Identity => {}
            Self::Diagonal(diagonal) => update(v, diagonal, |v, entry| v * entry),
            Self::Full(Full { f, s, product }) => {
                update(v, s, |v, s| v * s);
                match f {
                    Held::Borrowed(f) => f.forward(v, product)?,
                    Held::Owned(f) => f.forward(v, product)?,
                }
                update(product, s, |v, s| v * s);
                v.copy_from_slice(product);
            }
        }
        Ok(())
    }

    /// Returns self·v, which is written to `scratch`; the identity returns `v` itself.
    pub fn times<'v>(&mut self, v: &'v [T], scratch: &'v mut Vec<T>) -> Result<&'v [T]> {
        if let Self::Identity = self {
            return Ok(v);
        }
        memory::grow(WHAT, scratch, v.len())?;
        scratch.copy_from_slice(v);
        self.apply(scratch)?;
        Ok(scratch)
    }

    /// Fails for a diagonal with a negative entry, which gives no norm. One that is negative by rounding becomes 0.
    pub fn make_non_negative(&mut self, name: &str) -> Result<()> {
        let Self::Diagonal(diagonal) = self else { return Ok(()) };
        let largest = diagonal.iter().fold(0.0, |largest, w| w.wide().max(largest));
        check::clear_rounded_negatives(name, diagonal, largest)
    }

    pub fn diagonal(&self) -> Option<&[T]> {
        if let Self::Diagonal(diagonal) = self { Some(diagonal) } else { None }
    }

    pub fn into_diagonal(self) -> Option<Vec<T>> {
        if let Self::Diagonal(diagonal) = self { Some(diagonal) } else { None }
    }
}

/// The weights M (on the data) and D (on the image) of an iteration matrix D·B·M·A.
pub struct Factors<'a, T> {
    pub m: Factor<'a, T>,
    pub d: Factor<'a, T>,
}

impl<'a, T: Real> Factors<'a, T> {
    pub fn new(operator: &dyn Operator, weights: Weights<'a>) -> Result<Self> {
        Self::with_ray_weights(operator, weights, None)
    }

    #[inline(never)]
    pub fn with_ray_weights(
        operator: &dyn Operator,
        weights: Weights<'a>,
        w: Option<&[f64]>,
    ) -> Result<Self> {
        let Self { m, d } = match weights {
            Weights::Given(m, d) => Self {
                m: Factor::given(operator, Direction::Forward, m, w)?,
                d: Factor::given(operator, Direction::Back, d, None)?,
            },
            Weights::Named(weighting) => match StoredRows::if_needed(operator) {
                Some(with_rows) => Self::named(&with_rows, weighting, w)?,
                None => Self::named(operator, weighting, w)?,
            },
        };
        Ok(Self { m: m.between(w)?, d })
    }

    fn named(operator: &dyn Operator, weighting: Weighting, w: Option<&[f64]>) -> Result<Self> {
        let (rows, _) = operator.shape();
        let row_norms = |s: Option<&[f64]>| operator.weighted_row_norms(s, Precision::of::<T>());
        let column_counts = || operator.live_column_counts(w);
        Ok(match weighting {
            Weighting::Landweber => Self { m: Factor::Identity, d: Factor::Identity },
            Weighting::Cimmino => {
                let live = live_rays(operator, w)?;
                let mut norms = row_norms(None)?;
                norms.iter_mut().for_each(|norm| *norm *= live);
                Self { m: Factor::inverse_of(&norms)?, d: Factor::Identity }
            }
            Weighting::Cav => {
                Self { m: Factor::inverse_of(&row_norms(Some(&column_counts()?))?)?, d: Factor::Identity }
            }
            Weighting::Drop => {
                Self { m: Factor::inverse_of(&row_norms(None)?)?, d: Factor::inverse_of(&column_counts()?)? }
            }
            // With the ray weights in D too, the spectral radius stays 1.
            Weighting::Sart => Self {
                m: Factor::Diagonal(reciprocals(magnitudes::ray_sums(operator, w)?)),
                d: Factor::Diagonal(reciprocals(magnitudes::weighted_pixel_sums(operator, w)?)),
            },
            Weighting::Kaczmarz => Self {
                m: Factor::full(Held::Owned(Box::new(gram::pseudoinverse(operator, w)?)), rows)?,
                d: Factor::Identity,
            },
        })
    }
}

/// The number of rays, over all processes, whose weight is not 0.
pub fn live_rays(operator: &dyn Operator, ray_weights: Option<&[f64]>) -> Result<f64> {
    let space = Space::of(operator);
    let (held, _) = operator.shape();
    match ray_weights {
        Some(w) => space.sum(w.iter().filter(|&&w| w != 0.0).count() as f64),
        None => Ok(space.whole_length(Axis::Row, held) as f64),
    }
}

backray_core::compile_here!(T => Factor::<T>::apply, Factors::<T>::with_ray_weights);
