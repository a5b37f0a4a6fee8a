//! The norms in the bounds on the noise error of x ← x + ω·D·B·M(b − Ax), from dense matrices.

use super::dense::{self, Svd};
use crate::factors::Factors;
use crate::weights::Weights;
use backray_core::Result;
use backray_core::operator::{Direction, Operator};
use backray_core::runtime::memory;
use faer::{Col, ColRef, Mat, Scale};

/// A small iteration, and the noise e in its data.
pub struct NoisyIteration {
    a: Mat<f64>,
    b: Mat<f64>,
    d: Mat<f64>,
    /// C = D·B·M·A.
    c: Mat<f64>,
    e: Col<f64>,
    /// M·e.
    me: Col<f64>,
    /// The largest singular value of C.
    pub largest: f64,
    /// The smallest singular value of C that is not 0.
    pub smallest: f64,
}

impl NoisyIteration {
    pub fn new(operator: &dyn Operator, weights: Weights<'_>, noise: &[f64]) -> Result<Self> {
        let (_, n) = operator.shape();
        let a = dense::matrix(operator, Direction::Forward)?;
        let b = dense::matrix(operator, Direction::Back)?;
        let mut factors = Factors::<f64>::new(operator, weights)?;
        let mut ma = a.clone();
        (0..n).try_for_each(|j| factors.m.apply(ma.col_as_slice_mut(j)))?;
        let mut me = memory::converted("noise", noise)?;
        factors.m.apply(&mut me)?;
        let mut d = Mat::identity(n, n);
        (0..n).try_for_each(|j| factors.d.apply(d.col_as_slice_mut(j)))?;
        let c = &d * (&b * ma);
        let spectrum = Svd::new(c.as_ref())?;
        let [e, me] = [noise, &me].map(|values| ColRef::from_slice(values).to_owned());
        Ok(Self { a, b, d, c, e, me, largest: spectrum.largest(), smallest: spectrum.smallest() })
    }

    /// ‖e‖.
    pub fn noise_norm(&self) -> f64 {
        self.e.norm_l2()
    }

    /// eᵀMe.
    pub fn weighted_noise_square(&self) -> f64 {
        self.e.transpose() * &self.me
    }

    /// ‖D·B·M·e‖.
    pub fn backprojected_noise_norm(&self) -> f64 {
        (&self.d * (&self.b * &self.me)).norm_l2()
    }

    /// ‖A⁺e‖.
    pub fn inverted_noise_norm(&self) -> Result<f64> {
        Ok(Svd::new(self.a.as_ref())?.solve(self.e.as_mat()).norm_l2())
    }

    /// ‖D‖.
    pub fn image_weight_norm(&self) -> Result<f64> {
        dense::norm(self.d.as_ref())
    }

    /// The largest ‖Tʲ‖ of T = I − ωC, for j up to `last`. Beyond 16 it samples j in steps of an eighth or less.
    pub fn largest_power_norm(&self, omega: f64, last: usize) -> Result<f64> {
        let n = self.c.nrows();
        let mut power = Mat::<f64>::identity(n, n) - &self.c * Scale(omega);
        // `leap` is T to the power `stride`.
        let mut leap = power.clone();
        let (mut exponent, mut stride, mut largest) = (1, 1, 1.0);
        while exponent <= last && largest < 1e100 {
            let norm = dense::norm(power.as_ref())?;
            // Every later power is then a product of this one and an earlier one.
            if norm <= 1.0 + 1e-12 {
                break;
            }
            largest = norm.max(largest);
            if exponent >= 16 * stride {
                (leap, stride) = (&leap * &leap, 2 * stride);
            }
            (power, exponent) = (power * &leap, exponent + stride);
        }
        Ok(largest)
    }
}
