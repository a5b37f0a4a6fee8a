//! The weights w ≥ 0 on the rays' squared residuals. A ray of weight 0 is *dead*, and is treated as if A had no such
//! row. The other rays are *live*. The weights are *graded* if those of the live rays are not all equal.

use backray_core::operator::magnitudes::{clear_dead, clear_unseen};
use backray_core::operator::space::Space;
use backray_core::operator::{Direction, Operator};
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Real, Result, check};
use backray_spectrum::factors::live_rays;
use std::borrow::Cow;

const NAME: &str = "ray_weights";

/// The checked ray weights. The counts, the maximum and the sum are taken over all processes.
pub struct Rays<'a> {
    w: Option<Cow<'a, [f64]>>,
    /// √w; empty if all are 1.
    pub roots: Vec<f64>,
    /// The number of live rays.
    pub live: f64,
    pub largest: f64,
    /// Whether the live rays have unequal weights.
    pub is_graded: bool,
    total: f64,
}

impl<'a> Rays<'a> {
    pub fn new(operator: &dyn Operator, weights: Option<&'a [f64]>) -> Result<Self> {
        let Some(w) = weights else {
            let live = live_rays(operator, None)?;
            return Ok(Self {
                w: None,
                roots: Vec::new(),
                live,
                largest: 1.0,
                is_graded: false,
                total: live,
            });
        };
        let (m, _) = operator.shape();
        check::finite_vector(NAME, w, m)?;
        let space = Space::of(operator);
        let largest = space.max(w.iter().copied().fold(0.0, f64::max))?;
        let mut w = Cow::Borrowed(w);
        if w.iter().any(|&w| w < 0.0) {
            w = Cow::Owned(memory::converted(NAME, &w)?);
            check::clear_rounded_negatives(NAME, w.to_mut(), largest)?;
        }
        require!(largest > 0.0, NAME, "are all 0, which leaves no data");
        Ok(Self {
            roots: memory::collect(NAME, w.iter().map(|w| w.sqrt()))?,
            live: live_rays(operator, Some(&w))?,
            largest,
            is_graded: space.any(w.iter().any(|&w| w != 0.0 && w != largest))?,
            total: space.sum(w.iter().sum())?,
            w: Some(w),
        })
    }

    /// The weights w; None if all are 1.
    #[inline]
    pub fn w(&self) -> Option<&[f64]> {
        self.w.as_deref()
    }

    #[inline]
    pub fn is_live(&self, i: usize) -> bool {
        self.w().is_none_or(|w| w[i] != 0.0)
    }

    /// The data, with 0 for each dead ray. Fails unless all other values are finite.
    pub fn cleaned<'b, T: Real>(&self, name: &str, b: &'b [T], m: usize) -> Result<Cow<'b, [T]>> {
        let mut b = Cow::Borrowed(b);
        if self.w.is_some() {
            b = Cow::Owned(memory::converted(name, &b)?);
            clear_dead(b.to_mut(), self.w());
        }
        check::finite_vector(name, &b, m)?;
        Ok(b)
    }

    /// The data, with 0 for each dead ray and for each non-finite value in an empty row of A. Fails unless all other
    /// values are finite.
    pub fn cleaned_where_unseen<'b, T: Real>(&self, a: &dyn Operator, b: &'b [T]) -> Result<Cow<'b, [T]>> {
        let (m, _) = a.shape();
        check::length("b", b.len(), m)?;
        if !Space::of(a).any(b.iter().any(|value| !value.is_finite()))? {
            return self.cleaned("b", b, m);
        }
        let mut b = memory::converted("b", b)?;
        clear_dead(&mut b, self.w());
        clear_unseen(a, Direction::Forward, &mut b)?;
        check::finite_vector("b", &b, m).map(|()| Cow::Owned(b))
    }

    /// r ← W^½·r.
    pub fn weigh<T: Real>(&self, r: &mut [T]) {
        r.iter_mut().zip(&self.roots).for_each(|(r, root)| *r = T::of(root * r.wide()));
    }

    /// Appends the count and the sum of the ray weights to the name of a method's weights, so that an eigenvalue
    /// estimate is not reused with other ray weights.
    pub fn qualify(&self, weights: &str) -> String {
        match self.w {
            Some(_) => format!("{weights}, with {} ray_weights that add up to {:.5e}", self.live, self.total),
            None => weights.into(),
        }
    }
}
