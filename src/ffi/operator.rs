//! Making operators, and their products.

use super::geometry::backray_geometry;
use super::options::{Foreign, Function, backray_function, backray_function_f32};
use super::pointer::{self, opaque};
use super::reader::parse;
use super::result::backray_result;
use super::status::backray_status;
use crate::error::require;
use crate::operator::{
    Axis, Callbacks, DenseMatrix, Direction, Operator, Pair, Pairing, Products, SparseMatrix, Transposed,
};
use crate::projector::{Model, Projector};
use crate::runtime::memory;
use crate::{Error, Real, Result, check};
use std::any::Any;
use std::borrow::Cow;
use std::ffi::{c_char, c_int, c_void};
use std::sync::Arc;

/// Which matrix of a pair is meant.
pub type backray_direction = c_int;
/// The m x n matrix A.
pub const BACKRAY_FORWARD: backray_direction = 0;
/// The n x m matrix B.
pub const BACKRAY_BACK: backray_direction = 1;

/// How a sparse matrix is compressed.
pub type backray_layout = c_int;
/// Column by column, as in MATLAB.
pub const BACKRAY_BY_COLUMNS: backray_layout = 0;
/// Row by row.
pub const BACKRAY_BY_ROWS: backray_layout = 1;

/// What becomes of the values of a stored matrix.
pub type backray_storage = c_int;
/// They are copied.
pub const BACKRAY_COPY: backray_storage = 0;
/// They are used in place, and must stay unchanged while the operator, or anything that keeps it alive, lives.
pub const BACKRAY_BORROW: backray_storage = 1;

/// Whether a back function is the forward one's transpose.
pub type backray_pairing = c_int;
/// It is meant to be, but nothing vouches for it.
pub const BACKRAY_PAIRING_UNKNOWN: backray_pairing = 0;
/// It is.
pub const BACKRAY_MATCHED: backray_pairing = 1;
/// It is not.
pub const BACKRAY_UNMATCHED: backray_pairing = 2;

/// An m x n forward matrix A with an n x m back matrix B.
pub struct backray_operator {
    pub(super) operator: Arc<dyn Operator>,
    /// The same, for the functions that need one kind.
    concrete: Option<Arc<dyn Any + Send + Sync>>,
}
opaque!(backray_operator, b"BRoperat");

impl backray_operator {
    pub(super) fn new(operator: Arc<dyn Operator>) -> Self {
        Self { operator, concrete: None }
    }

    pub(super) fn concrete(operator: impl Operator + 'static) -> Self {
        let operator = Arc::new(operator);
        Self { operator: operator.clone(), concrete: Some(operator) }
    }

    pub(super) fn as_a<T: 'static>(&self, kind: &str) -> Result<&T> {
        self.concrete
            .as_ref()
            .and_then(|any| any.downcast_ref())
            .ok_or_else(|| Error::invalid("a", format!("is not {kind}")))
    }

    fn sparse(&self) -> Result<&SparseMatrix<'static>> {
        self.as_a("a stored sparse matrix; see backray_operator_store")
    }
}

/// The forward and the back model, from their names.
pub(super) unsafe fn models(model: *const c_char, back: *const c_char) -> Result<(Model, Model)> {
    let read = |name, text: *const c_char, default: Model| {
        // SAFETY: the caller's pointer, as in `entry`.
        if text.is_null() { Ok(default) } else { parse(name, unsafe { pointer::text(name, text) }?) }
    };
    let model = read("model", model, Model::default())?;
    Ok((model, read("back", back, model)?))
}

/// The operator behind the argument `a`.
pub(super) unsafe fn operator<'a>(a: *const backray_operator) -> Result<&'a dyn Operator> {
    // SAFETY: the caller's pointer, as in `entry`.
    Ok(&*unsafe { pointer::handle("a", a) }?.operator)
}

/// Hands over the result of a call on `a`, but only once every process has succeeded.
pub(super) unsafe fn give_result(
    a: *const backray_operator,
    result: *mut *mut backray_result,
    make: impl FnOnce() -> Result<backray_result>,
) -> Result<()> {
    // SAFETY: the caller's pointers, as in `entry`.
    unsafe {
        let made = crate::operator::together(operator(a)?, || {
            pointer::output("result", result).and_then(|_| make())
        })?;
        pointer::give("result", result, || Ok(made))
    }
}

fn choice<T: Copy>(name: &str, code: c_int, choices: &[(c_int, T)]) -> Result<T> {
    choices
        .iter()
        .find(|choice| choice.0 == code)
        .map(|choice| choice.1)
        .ok_or_else(|| Error::invalid(name, format!("is {code}, which is none of its constants")))
}

fn kept(values: &'static [f64], storage: backray_storage) -> Result<Cow<'static, [f64]>> {
    Ok(if choice("storage", storage, &[(BACKRAY_COPY, true), (BACKRAY_BORROW, false)])? {
        memory::converted("values", values)?.into()
    } else {
        values.into()
    })
}

/// Makes a matrix-free projector. A model is "line", "joseph", "strip" or "pixel". NULL is "joseph" for `model`,
/// and for `back` the exact transpose.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_projector(
    geometry: *const backray_geometry,
    model: *const c_char,
    back: *const c_char,
    a: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("a", a, || {
        let (geometry, (model, back)) =
            (pointer::handle("geometry", geometry)?.geometry.clone(), models(model, back)?);
        Ok(backray_operator::new(Arc::new(Projector::pair(geometry, model, back)?)))
    }))
}

/// Makes a sparse matrix. Column (or row) i has the entries from `starts[i]` up to `starts[i + 1]`, at increasing
/// `indices`; `starts` and `indices` are always copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_sparse(
    m: usize,
    n: usize,
    layout: backray_layout,
    starts: *const i64,
    starts_length: usize,
    indices: *const i64,
    values: *const f64,
    entries: usize,
    storage: backray_storage,
    a: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("a", a, || {
        let (axis, starts) = (
            choice("layout", layout, &[(BACKRAY_BY_COLUMNS, Axis::Column), (BACKRAY_BY_ROWS, Axis::Row)])?,
            pointer::slice("starts", starts, starts_length)?,
        );
        check::length("starts", starts.len(), axis.lengths((m, n)).0.saturating_add(1))?;
        require!(
            starts.last().is_some_and(|&last| last as usize == entries),
            "entries",
            "must be the last of starts"
        );
        let (indices, values) = (
            pointer::slice("indices", indices, entries)?,
            kept(pointer::slice("values", values, entries)?, storage)?,
        );
        SparseMatrix::new((m, n), axis, starts, indices, values).map(backray_operator::concrete)
    }))
}

/// Makes a dense matrix from its columns, end to end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_dense(
    m: usize,
    n: usize,
    values: *const f64,
    length: usize,
    storage: backray_storage,
    a: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("a", a, || {
        check::length("values", length, check::element_count("m", &[m, n])?)?;
        Ok(backray_operator::new(Arc::new(DenseMatrix::new(
            (m, n),
            kept(pointer::slice("values", values, length)?, storage)?,
        )?)))
    }))
}

fn from_functions<T: Real>(
    shape: (usize, usize),
    forward: Function<T>,
    back: Option<Function<T>>,
    pairing: backray_pairing,
) -> Result<backray_operator> {
    check::element_count("m", &[shape.0])?;
    check::element_count("n", &[shape.1])?;
    let pairing = choice(
        "pairing",
        pairing,
        &[
            (BACKRAY_PAIRING_UNKNOWN, Pairing::Unknown),
            (BACKRAY_MATCHED, Pairing::Matched),
            (BACKRAY_UNMATCHED, Pairing::Unmatched),
        ],
    )?;
    let operator = Callbacks::new(shape, move |x, y| forward.call("forward", x, y));
    Ok(backray_operator::new(Arc::new(
        back.into_iter().fold(operator, |operator, back| {
            operator.with_back(pairing, move |y, x| back.call("back", y, x))
        }),
    )))
}

/// Makes an operator from the caller's products. `back` may be NULL for one half of a pair.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_functions(
    m: usize,
    n: usize,
    forward: backray_function,
    back: backray_function,
    user: *mut c_void,
    pairing: backray_pairing,
    a: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("a", a, || from_functions(
        (m, n),
        Foreign::new("forward", forward, user)?,
        Foreign::new("back", back, user).ok(),
        pairing
    )))
}

/// The same, for products that compute in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_functions_f32(
    m: usize,
    n: usize,
    forward: backray_function_f32,
    back: backray_function_f32,
    user: *mut c_void,
    pairing: backray_pairing,
    a: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("a", a, || from_functions(
        (m, n),
        Foreign::new("forward", forward, user)?,
        Foreign::new("back", back, user).ok(),
        pairing
    )))
}

/// Makes one operator from any m x n `a` and n x m `b`, which it keeps alive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_pair(
    a: *const backray_operator,
    b: *const backray_operator,
    pair: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("pair", pair, || {
        Ok(backray_operator::new(Arc::new(Pair::new(
            pointer::handle("a", a)?.operator.clone(),
            pointer::handle("b", b)?.operator.clone(),
        )?)))
    }))
}

/// Makes the operator (B, A) from (A, B), which it keeps alive.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_transposed(
    a: *const backray_operator,
    transposed: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("transposed", transposed, || Ok(backray_operator::new(Arc::new(Transposed::new(
        pointer::handle("a", a)?.operator.clone()
    )?)))))
}

/// Makes a sparse matrix of an operator's A or B.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_store(
    a: *const backray_operator,
    direction: backray_direction,
    stored: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("stored", stored, || {
        SparseMatrix::store(
            operator(a)?,
            choice(
                "direction",
                direction,
                &[(BACKRAY_FORWARD, Direction::Forward), (BACKRAY_BACK, Direction::Back)],
            )?,
        )
        .map(backray_operator::concrete)
    }))
}

/// Frees the operator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_free(a: *mut backray_operator) -> backray_status {
    entry!(pointer::free("a", a))
}

/// The number of measurements, and of unknowns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_size(
    a: *const backray_operator,
    m: *mut usize,
    n: *mut usize,
) -> backray_status {
    entry!({
        let (shape, m, n) = (operator(a)?.shape(), pointer::output("m", m)?, pointer::output("n", n)?);
        m.write(shape.0);
        n.write(shape.1);
        Ok(())
    })
}

/// The number of entries of a sparse matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_sparse_entries(
    a: *const backray_operator,
    entries: *mut usize,
) -> backray_status {
    entry!(pointer::handle("a", a)?.sparse().and_then(|matrix| {
        pointer::output("entries", entries).map(|entries| _ = entries.write(matrix.entries()))
    }))
}

/// Copies out a sparse matrix by columns, in the form that `backray_operator_sparse` takes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_sparse_columns(
    a: *const backray_operator,
    starts: *mut i64,
    starts_length: usize,
    indices: *mut i64,
    values: *mut f64,
    entries: usize,
) -> backray_status {
    entry!({
        let (matrix, starts) =
            (pointer::handle("a", a)?.sparse()?, pointer::slice_mut("starts", starts, starts_length)?);
        matrix.write_columns(
            starts,
            pointer::slice_mut("indices", indices, entries)?,
            pointer::slice_mut("values", values, entries)?,
        )
    })
}

unsafe fn product<T: Real>(
    a: *const backray_operator,
    direction: Direction,
    input: (*const T, usize),
    output: (*mut T, usize),
) -> Result<()> {
    let [input_name, output_name] = direction.names();
    // SAFETY: the caller's pointers, as in `entry`. The input is no longer borrowed when the output is.
    unsafe {
        let operator = operator(a)?;
        let compute = || {
            pointer::slice(output_name, output.0, output.1)?;
            let input = pointer::slice(input_name, input.0, input.1)?;
            direction.slices(operator.shape(), input.len(), output.1)?;
            check::finite(input_name, input)?;
            // A product can fail halfway, and must then have written nothing.
            let mut result = memory::zeros("the product", output.1)?;
            operator.product(direction, input, &mut result).map(|()| result)
        };
        let result = crate::operator::together(operator, compute)?;
        pointer::slice_mut(output_name, output.0, output.1).map(|output| output.copy_from_slice(&result))
    }
}

/// y = A x. Several vectors end to end are several slices, which is faster than a call for each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_forward(
    a: *const backray_operator,
    x: *const f64,
    x_length: usize,
    y: *mut f64,
    y_length: usize,
) -> backray_status {
    entry!(product(a, Direction::Forward, (x, x_length), (y, y_length)))
}

/// The same, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_forward_f32(
    a: *const backray_operator,
    x: *const f32,
    x_length: usize,
    y: *mut f32,
    y_length: usize,
) -> backray_status {
    entry!(product(a, Direction::Forward, (x, x_length), (y, y_length)))
}

/// x = B y, likewise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_back(
    a: *const backray_operator,
    y: *const f64,
    y_length: usize,
    x: *mut f64,
    x_length: usize,
) -> backray_status {
    entry!(product(a, Direction::Back, (y, y_length), (x, x_length)))
}

/// The same, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_back_f32(
    a: *const backray_operator,
    y: *const f32,
    y_length: usize,
    x: *mut f32,
    x_length: usize,
) -> backray_status {
    entry!(product(a, Direction::Back, (y, y_length), (x, x_length)))
}
