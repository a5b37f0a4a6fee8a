//! Complex vectors in real arithmetic.

use backray_core::operator::space::Space;
use backray_core::operator::vector;
use backray_core::{Real, Result};
use num_complex::Complex64;

pub struct ComplexVector<T> {
    pub re: Vec<T>,
    /// The imaginary part. None for a real vector, which then costs half the matrix–vector products.
    pub im: Option<Vec<T>>,
}

impl<T: Real> ComplexVector<T> {
    /// The real part, and the imaginary part if there is one.
    pub fn parts(&self) -> impl Iterator<Item = &[T]> {
        std::iter::once(&self.re[..]).chain(self.im.as_deref())
    }

    /// Applies a real linear map to both parts.
    pub fn map<U>(&self, mut linear: impl FnMut(&[T]) -> Result<Vec<U>>) -> Result<ComplexVector<U>> {
        Ok(ComplexVector { re: linear(&self.re)?, im: self.im.as_deref().map(linear).transpose()? })
    }

    /// Subtracts λv. Either both vectors have an imaginary part, or they and λ are real.
    pub fn subtract(&mut self, lambda: Complex64, v: &Self) {
        vector::add_scaled(&mut self.re, -lambda.re, &v.re);
        if let (Some(im), Some(v_im)) = (&mut self.im, &v.im) {
            vector::add_scaled(&mut self.re, lambda.im, v_im);
            vector::add_scaled(im, -lambda.re, v_im);
            vector::add_scaled(im, -lambda.im, &v.re);
        }
    }

    pub fn norm(&self, space: Space<'_>) -> Result<f64> {
        self.parts().try_fold(0.0, |norm: f64, part| Ok(norm.hypot(space.norm(part)?)))
    }
}
