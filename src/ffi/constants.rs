//! The constants that stand for a choice in an operator's arguments.

use backray_core::operator::{Axis, Direction, Pairing};
use backray_core::runtime::memory;
use backray_core::{Error, Result};
use std::borrow::Cow;
use std::ffi::c_int;

/// Which of an operator's two matrices is meant.
pub type backray_direction = c_int;
/// The m x n forward matrix A, which projects.
pub const BACKRAY_FORWARD: backray_direction = 0;
/// The n x m back matrix B, which backprojects.
pub const BACKRAY_BACK: backray_direction = 1;

/// How a sparse matrix is compressed.
pub type backray_layout = c_int;
/// Compressed sparse columns (CSC), as in MATLAB.
pub const BACKRAY_BY_COLUMNS: backray_layout = 0;
/// Compressed sparse rows (CSR).
pub const BACKRAY_BY_ROWS: backray_layout = 1;

/// The rows or the columns of an operator.
pub type backray_axis = c_int;
/// The operator's rows, one for each measurement.
pub const BACKRAY_ROWS: backray_axis = 0;
/// The operator's columns, one for each unknown.
pub const BACKRAY_COLUMNS: backray_axis = 1;

/// Whether the values of a stored matrix are copied or borrowed.
pub type backray_storage = c_int;
/// The matrix's values are copied.
pub const BACKRAY_COPY: backray_storage = 0;
/// The matrix's values are used in place, and must stay unchanged while the operator, or anything that keeps it alive,
/// lives.
pub const BACKRAY_BORROW: backray_storage = 1;

/// Whether a back function is the forward one's transpose.
pub type backray_pairing = c_int;
/// The back function is meant to be the forward one's transpose, but nothing vouches for that.
pub const BACKRAY_PAIRING_UNKNOWN: backray_pairing = 0;
/// The back function is the forward one's transpose.
pub const BACKRAY_MATCHED: backray_pairing = 1;
/// The back function is not the forward one's transpose.
pub const BACKRAY_UNMATCHED: backray_pairing = 2;

fn unknown(name: &str, code: c_int) -> Error {
    Error::invalid(name, format!("is {code}, which is none of its constants"))
}

pub fn direction(code: backray_direction) -> Result<Direction> {
    match code {
        BACKRAY_FORWARD => Ok(Direction::Forward),
        BACKRAY_BACK => Ok(Direction::Back),
        _ => Err(unknown("direction", code)),
    }
}

pub fn layout(code: backray_layout) -> Result<Axis> {
    match code {
        BACKRAY_BY_COLUMNS => Ok(Axis::Column),
        BACKRAY_BY_ROWS => Ok(Axis::Row),
        _ => Err(unknown("layout", code)),
    }
}

pub fn axis(code: backray_axis) -> Result<Axis> {
    match code {
        BACKRAY_ROWS => Ok(Axis::Row),
        BACKRAY_COLUMNS => Ok(Axis::Column),
        _ => Err(unknown("axis", code)),
    }
}

pub fn stored(values: &'static [f64], code: backray_storage) -> Result<Cow<'static, [f64]>> {
    match code {
        BACKRAY_COPY => Ok(Cow::Owned(memory::converted("values", values)?)),
        BACKRAY_BORROW => Ok(Cow::Borrowed(values)),
        _ => Err(unknown("storage", code)),
    }
}

pub fn pairing(code: backray_pairing) -> Result<Pairing> {
    match code {
        BACKRAY_PAIRING_UNKNOWN => Ok(Pairing::Unknown),
        BACKRAY_MATCHED => Ok(Pairing::Matched),
        BACKRAY_UNMATCHED => Ok(Pairing::Unmatched),
        _ => Err(unknown("pairing", code)),
    }
}
