//! The weights M and D of a simultaneous method, whose step is D·B·M·r. With sⱼ the number of nonzeros in
//! column j, and 1/0 taken as 0, each [`Weighting`] gives them as (Mᵢᵢ, Dⱼⱼ).

use super::{Axis, DenseMatrix, Direction, Line, LineBuffer, Operator, Products, for_each_line, space};
use crate::error::require;
use crate::runtime::memory;
use crate::{Error, Precision, Real, Result, check};

const WHAT: &str = "the weights";
/// The most rows for [`Weighting::Kaczmarz`], whose dense factorisation cannot be interrupted.
const MOST_GRAM_ROWS: usize = 2048;

check::named_enum! {
    /// A named choice of M and D.
    #[derive(Default)]
    Weighting, "weights" {
        /// (1, 1).
        #[default]
        Landweber = "landweber",
        /// (1/(m‖aᵢ‖²), 1).
        Cimmino = "cimmino",
        /// (1/Σⱼ sⱼ·aᵢⱼ², 1). On blocks this is BiCAV.
        Cav = "cav",
        /// (1/‖aᵢ‖², 1/sⱼ).
        Drop = "drop",
        /// (1/‖aᵢ‖₁, 1/‖aʲ‖₁).
        Sart = "sart",
        /// M = (AAᵀ)⁺ and D = 1, for small blocks. On blocks of columns this is SOR.
        Kaczmarz = "kaczmarz",
    }
}

/// M or D as the caller gives it.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub enum Weight<'a> {
    /// The identity.
    #[default]
    Identity,
    /// A diagonal matrix.
    Diagonal(&'a [f64]),
    /// Any square matrix.
    Matrix(&'a dyn Operator),
}

/// The choice of M and D.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Weights<'a> {
    /// Worked out from the operator.
    Named(Weighting),
    /// M, then D.
    Given(Weight<'a>, Weight<'a>),
}

impl Default for Weights<'_> {
    fn default() -> Self {
        Self::Named(Weighting::Landweber)
    }
}

impl Weights<'_> {
    pub(crate) fn name(self) -> &'static str {
        if let Self::Named(weighting) = self { weighting.name() } else { "given" }
    }
}

/// M or D, ready to apply.
pub(crate) enum Factor<'a, T> {
    Identity,
    Diagonal(Vec<T>),
    /// With room for the product.
    Borrowed(&'a dyn Operator, Vec<T>),
    Owned(Box<DenseMatrix<'static>>, Vec<T>),
}

impl<'a, T: Real> Factor<'a, T> {
    fn given(name: &str, weight: Weight<'a>, length: usize) -> Result<Self> {
        Ok(match weight {
            Weight::Identity => Self::Identity,
            Weight::Diagonal(diagonal) => {
                check::finite_vector(name, diagonal, length)?;
                Self::Diagonal(memory::converted(name, diagonal)?)
            }
            Weight::Matrix(matrix) => {
                let (rows, cols) = matrix.shape();
                require!(
                    (rows, cols) == (length, length),
                    name,
                    "is {rows} x {cols}, but must be {length} x {length}"
                );
                Self::Borrowed(matrix, memory::zeros(name, length)?)
            }
        })
    }

    fn reciprocals(values: &[f64]) -> Result<Self> {
        let inverses =
            values.iter().map(|&v| T::of(1.0 / v)).map(|v| if v.is_finite() { v } else { T::zero() });
        Ok(Self::Diagonal(memory::collect(WHAT, inverses)?))
    }

    pub fn apply(&mut self, vector: &mut [T]) -> Result<()> {
        let (matrix, product): (&dyn Operator, _) = match self {
            Self::Identity => return Ok(()),
            Self::Diagonal(diagonal) => {
                space::update(vector, diagonal, |v, weight| v * weight);
                return Ok(());
            }
            Self::Borrowed(matrix, product) => (*matrix, product),
            Self::Owned(matrix, product) => (&**matrix, product),
        };
        matrix.forward(vector, product)?;
        vector.copy_from_slice(product);
        Ok(())
    }

    pub fn into_diagonal(self) -> Option<Vec<T>> {
        if let Self::Diagonal(diagonal) = self { Some(diagonal) } else { None }
    }
}

/// M and D, ready to apply.
pub(crate) struct Factors<'a, T> {
    pub m: Factor<'a, T>,
    pub d: Factor<'a, T>,
}

impl<'a, T: Real> Factors<'a, T> {
    pub fn new(operator: &dyn Operator, weights: Weights<'a>) -> Result<Self> {
        let (rows, columns) = operator.shape();
        let weighting = match weights {
            Weights::Given(m, d) => {
                return Ok(Self { m: Factor::given("M", m, rows)?, d: Factor::given("D", d, columns)? });
            }
            Weights::Named(weighting) => weighting,
        };
        let (m, d) = match weighting {
            Weighting::Landweber => (Factor::Identity, Factor::Identity),
            Weighting::Cimmino => {
                let count = space::Space::of(operator).whole_length(Axis::Row, rows) as f64;
                let mut sums = operator.weighted_row_norms(None, Precision::of::<T>())?;
                sums.iter_mut().for_each(|sum| *sum *= count);
                (Factor::reciprocals(&sums)?, Factor::Identity)
            }
            Weighting::Cav => {
                let sums =
                    operator.weighted_row_norms(Some(&operator.column_counts()?), Precision::of::<T>())?;
                (Factor::reciprocals(&sums)?, Factor::Identity)
            }
            Weighting::Drop => {
                let norms = operator.weighted_row_norms(None, Precision::of::<T>())?;
                (Factor::reciprocals(&norms)?, Factor::reciprocals(&operator.column_counts()?)?)
            }
            Weighting::Sart => (
                Factor::Diagonal(inverse_sums(operator, Direction::Forward)?),
                Factor::Diagonal(inverse_sums(operator, Direction::Back)?),
            ),
            Weighting::Kaczmarz => (
                Factor::Owned(Box::new(gram_pseudoinverse(operator)?), memory::zeros(WHAT, rows)?),
                Factor::Identity,
            ),
        };
        Ok(Self { m, d })
    }
}

/// The 1-norms of the rows of A or of B, with 0 for those too faint to resolve.
pub(crate) fn absolute_sums<T: Real>(operator: &dyn Operator, direction: Direction) -> Result<Vec<T>> {
    let (count, length) = direction.lengths(operator.shape());
    let mut sums = memory::zeros(WHAT, count)?;
    operator.apply_magnitudes(direction, T::buffers(&memory::filled(WHAT, length, T::one())?, &mut sums))?;
    let floor = T::of(operator.negligible_entry(Precision::of::<T>())).max(T::min_positive_value());
    sums.iter_mut().for_each(|sum| *sum = if sum.abs() > floor { sum.abs() } else { T::zero() });
    Ok(sums)
}

/// Their reciprocals, with 1/0 taken as 0.
pub(crate) fn inverse_sums<T: Real>(operator: &dyn Operator, direction: Direction) -> Result<Vec<T>> {
    let mut sums = absolute_sums::<T>(operator, direction)?;
    sums.iter_mut().filter(|sum| !sum.is_zero()).for_each(|sum| *sum = sum.recip());
    Ok(sums)
}

/// `measure` of each row or column of A.
pub(crate) fn of_each_line<A: Operator + ?Sized>(
    operator: &A,
    axis: Axis,
    measure: impl Fn(Line<'_>) -> f64 + Sync,
) -> Result<Vec<f64>> {
    let mut results = memory::zeros(WHAT, axis.lengths(operator.shape()).0)?;
    for_each_line(operator, (Direction::Forward, axis), &mut results, |_, line, result, ()| {
        *result = measure(line);
        Ok(())
    })?;
    Ok(results)
}

pub(super) fn weighted_row_norms<A: Operator + ?Sized>(
    operator: &A,
    weights: Option<&[f64]>,
    precision: Precision,
) -> Result<Vec<f64>> {
    let floor = operator.negligible_entry(precision).powi(2);
    of_each_line(operator, Axis::Row, |row| match (row.norm_squared(), weights) {
        (norm, _) if norm <= floor => 0.0,
        (norm, None) => norm,
        (_, Some(weights)) => row.entries().map(|(j, a)| weights[j] * a * a).sum(),
    })
}

pub(super) fn column_counts<A: Operator + ?Sized>(operator: &A) -> Result<Vec<f64>> {
    let (m, n) = operator.shape();
    let tallies = for_each_line(
        operator,
        (Direction::Forward, Axis::Row),
        &mut vec![(); m],
        |_, row, (), tally: &mut Vec<u32>| {
            memory::grow(WHAT, tally, n)?;
            row.entries().for_each(|(j, a)| tally[j] += u32::from(a != 0.0));
            Ok(())
        },
    )?;
    let mut counts = memory::zeros::<f64>(WHAT, n)?;
    for tally in tallies {
        counts.iter_mut().zip(tally).for_each(|(count, part)| *count += f64::from(part));
    }
    Ok(counts)
}

/// (AAᵀ)⁺.
fn gram_pseudoinverse(operator: &dyn Operator) -> Result<DenseMatrix<'static>> {
    let (m, n) = operator.shape();
    require!(
        m <= MOST_GRAM_ROWS && operator.collective().is_none(),
        "weights",
        "'kaczmarz' factorises a dense matrix, and takes blocks of up to {MOST_GRAM_ROWS} lines in one process; this has {m}"
    );
    memory::expect_room(WHAT, 48.0 * (m * m) as f64)?;
    let (mut gram, mut row, mut buffer) =
        (memory::zeros(WHAT, m * m)?, memory::zeros(WHAT, n)?, LineBuffer::default());
    for i in 0..m {
        row.fill(0.0);
        operator.line(Direction::Forward, Axis::Row, i, &mut buffer)?.add_to(1.0, &mut row);
        operator.forward::<f64>(&row, &mut gram[i * m..][..m])?;
    }
    let eigen = faer::MatRef::from_column_major_slice(&gram, m, m).self_adjoint_eigen(faer::Side::Lower);
    let eigen = eigen
        .map_err(|_| Error::Numerical("the eigenvalues of a block's Gram matrix did not converge".into()))?;
    let (vectors, values) = (eigen.U(), eigen.S().column_vector());
    let floor = (m as f64 * f64::EPSILON * values.max().unwrap_or(0.0))
        .max(operator.negligible_entry(Precision::Double).powi(2));
    let scaled =
        faer::Mat::from_fn(m, m, |i, j| if values[j] > floor { vectors[(i, j)] / values[j] } else { 0.0 });
    faer::MatMut::from_column_major_slice_mut(&mut gram, m, m).copy_from(scaled * vectors.transpose());
    DenseMatrix::new((m, m), gram)
}
