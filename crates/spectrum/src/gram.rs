//! The pseudoinverse of a small block's Gram matrix, with which a step projects onto all its rows at once.

use backray_core::operator::DenseMatrix;
use backray_core::operator::LineBuffer;
use backray_core::operator::Operator;
use backray_core::operator::Products;
use backray_core::operator::magnitudes::clear_dead;
use backray_core::operator::{Axis, Direction};
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Error, Precision, Result};

const WHAT: &str = "the weights";
/// The most rows of a block, which are limited because the dense factorisation cannot be interrupted.
const MAX_ROWS: usize = 2048;

/// The pseudoinverse (AAᵀ)⁺, where the rows of rays whose weight is 0 are taken as 0.
pub fn pseudoinverse(operator: &dyn Operator, ray_weights: Option<&[f64]>) -> Result<DenseMatrix<'static>> {
    let (m, n) = operator.shape();
    require!(
        m <= MAX_ROWS && operator.collective().is_none(),
        "weights",
        "'kaczmarz' factorises a dense matrix, and takes blocks of up to {MAX_ROWS} lines in one process; this has {m}"
    );
    memory::expect_room(WHAT, 48.0 * (m * m) as f64)?;
    let mut gram = memory::zeros(WHAT, m * m)?;
    let mut row = memory::zeros(WHAT, n)?;
    let mut buffer = LineBuffer::default();
    for i in (0..m).filter(|&i| ray_weights.is_none_or(|w| w[i] != 0.0)) {
        let column = &mut gram[i * m..][..m];
        row.fill(0.0);
        operator.line(Direction::Forward, Axis::Row, i, &mut buffer)?.add_to(1.0, &mut row);
        operator.forward::<f64>(&row, column)?;
        clear_dead(column, ray_weights);
    }

    let eigen = faer::MatRef::from_column_major_slice(&gram, m, m)
        .self_adjoint_eigen(faer::Side::Lower)
        .map_err(|_| Error::Numerical("the eigenvalues of a block's Gram matrix did not converge".into()))?;
    let u = eigen.U();
    let lambda = eigen.S().column_vector();
    let rounding = m as f64 * f64::EPSILON * lambda.max().unwrap_or(0.0);
    let floor = rounding.max(operator.negligible_entry(Precision::Double).powi(2));
    let scaled = faer::Mat::from_fn(m, m, |i, j| if lambda[j] > floor { u[(i, j)] / lambda[j] } else { 0.0 });
    faer::MatMut::from_column_major_slice_mut(&mut gram, m, m).copy_from(scaled * u.transpose());
    DenseMatrix::new((m, m), gram)
}
