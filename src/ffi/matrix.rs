//! Stored matrices.

use super::constants::{self, backray_direction, backray_layout, backray_storage};
use super::operator::{backray_operator, operator};
use super::pointer;
use super::status::backray_status;
use backray_core::operator::{DenseMatrix, SparseMatrix};
use backray_core::require;
use backray_core::{Result, check};
use std::sync::Arc;

fn sparse(a: &backray_operator) -> Result<&SparseMatrix<'static>> {
    a.as_a("a stored sparse matrix; see backray_operator_store")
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
        let axis = constants::layout(layout)?;
        let starts = pointer::slice("starts", starts, starts_length)?;
        let (lines, _) = axis.lengths((m, n));
        check::length("starts", starts.len(), lines.saturating_add(1))?;
        require!(starts[lines] as usize == entries, "entries", "must be the last of starts");
        let indices = pointer::slice("indices", indices, entries)?;
        let values = constants::stored(pointer::slice("values", values, entries)?, storage)?;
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
        let values = constants::stored(pointer::slice("values", values, length)?, storage)?;
        Ok(backray_operator::new(Arc::new(DenseMatrix::new((m, n), values)?)))
    }))
}

/// Makes a sparse matrix of an operator's A or B.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_operator_store(
    a: *const backray_operator,
    direction: backray_direction,
    stored: *mut *mut backray_operator,
) -> backray_status {
    entry!(pointer::give("stored", stored, || {
        SparseMatrix::store(operator(a)?, constants::direction(direction)?).map(backray_operator::concrete)
    }))
}

/// The number of entries of a sparse matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_sparse_entries(
    a: *const backray_operator,
    entries: *mut usize,
) -> backray_status {
    entry!({
        let matrix = sparse(pointer::handle("a", a)?)?;
        pointer::output("entries", entries)?.write(matrix.entries());
        Ok(())
    })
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
        let matrix = sparse(pointer::handle("a", a)?)?;
        let starts = pointer::slice_mut("starts", starts, starts_length)?;
        let indices = pointer::slice_mut("indices", indices, entries)?;
        let values = pointer::slice_mut("values", values, entries)?;
        matrix.write_columns(starts, indices, values)
    })
}
