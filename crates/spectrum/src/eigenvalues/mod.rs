//! Eigenvalues of BA, or of D·B·M·A, from products alone (Dong, Hansen, Hochstenbach and Riis, 2019).

#[doc(hidden)]
pub mod basis;
mod complex_vector;
mod estimate;
mod field_of_values;
mod jacobi_davidson;
mod krylov;
mod krylov_schur;
#[doc(hidden)]
pub mod least_squares;
mod options;
mod radius;
mod ritz;
#[doc(hidden)]
pub mod rotation;
mod schur;
#[doc(hidden)]
pub mod square;

pub use estimate::Estimate;
pub use num_complex::Complex64;
pub use options::{Method, Options};
pub use radius::norm;
#[doc(hidden)]
pub use radius::{dominant, rough_radius};

use crate::factors::Factors;
use backray_core::operator::{Operator, Pairing, together};
use backray_core::{Precision, Real, Result};
use options::Settings;
use square::Square;

/// The eigenvalue of BA with the least real part. Check [`Estimate::converged`]: on real scans the leftmost
/// eigenvalue can be too close to the cluster at 0 to be told apart.
pub fn leftmost_eig(operator: &dyn Operator, options: &Options<'_>) -> Result<Estimate> {
    fn run<T: Real>(operator: &dyn Operator, options: &Options<'_>) -> Result<Estimate> {
        let mut factors = Factors::<T>::new(operator, options.weights)?;
        let estimate = leftmost_of(&mut Square::weighted(operator, &mut factors)?, options)?;
        Ok(Estimate { matched: operator.pairing() == Pairing::Matched, ..estimate })
    }
    together(operator, || match options.precision {
        Precision::Single => run::<f32>(operator, options),
        _ => run::<f64>(operator, options),
    })
}

#[doc(hidden)]
#[inline(never)]
pub fn leftmost_of<T: Real>(square: &mut Square<'_, T>, options: &Options<'_>) -> Result<Estimate> {
    let settings = Settings::new(options, square.order())?;
    let estimate = match options.method {
        Method::KrylovSchur => krylov_schur::run(square, &settings)?,
        Method::FieldOfValues => field_of_values::run(square, &settings)?,
        Method::JacobiDavidson => jacobi_davidson::run(square, &settings)?,
    };
    Ok(Estimate {
        products: square.products(),
        weights: options.weights.name().into(),
        unknowns: square.order(),
        ..estimate
    })
}

backray_core::compile_here!(T => leftmost_of::<T>);
