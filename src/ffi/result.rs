//! Named outputs.

use super::pointer::{self, opaque};
use super::status::{backray_status, c_string};
use crate::spectrum::Estimate;
use backray_core::geometry::Geometry;
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Error, Real, Result, Warning, check};
use std::ffi::{CString, c_char, c_int, c_void};

/// What a field of a result holds.
pub type backray_kind = c_int;
/// Numbers in double precision.
pub const BACKRAY_DOUBLE: backray_kind = 0;
/// Numbers in single precision.
pub const BACKRAY_SINGLE: backray_kind = 1;
/// A text.
pub const BACKRAY_TEXT: backray_kind = 2;

pub enum Content {
    Double(Vec<f64>),
    Single(Vec<f32>),
    Text(CString),
}

impl From<Vec<f64>> for Content {
    fn from(values: Vec<f64>) -> Self {
        Self::Double(values)
    }
}

impl From<Vec<f32>> for Content {
    fn from(values: Vec<f32>) -> Self {
        Self::Single(values)
    }
}

impl Content {
    fn kind(&self) -> backray_kind {
        match self {
            Self::Double(_) => BACKRAY_DOUBLE,
            Self::Single(_) => BACKRAY_SINGLE,
            Self::Text(_) => BACKRAY_TEXT,
        }
    }

    fn length(&self) -> usize {
        match self {
            Self::Double(values) => values.len(),
            Self::Single(values) => values.len(),
            Self::Text(text) => text.count_bytes(),
        }
    }
}

struct WarningTexts {
    id: CString,
    message: CString,
}

struct Field {
    name: CString,
    content: Content,
    columns: usize,
}

/// The outputs of a call, by the names that they have in Octave. Arrays are column-major, indices count from 0,
/// and a flag is 0 or 1. Texts that are got from a result live as long as it does.
#[derive(Default)]
pub struct backray_result {
    fields: Vec<Field>,
    warnings: Vec<WarningTexts>,
    pub(super) estimate: Option<Estimate>,
    /// The geometry that some of the fields describe.
    pub(super) geometry: Option<Geometry>,
}
opaque!(backray_result, b"BRresult");

impl backray_result {
    pub(super) fn matrix(mut self, name: &str, values: impl Into<Content>, columns: usize) -> Self {
        self.fields.push(Field { name: c_string(name), content: values.into(), columns });
        self
    }

    pub(super) fn vector(self, name: &str, values: impl Into<Content>) -> Self {
        self.matrix(name, values, 1)
    }

    pub(super) fn counts(self, name: &str, counts: &[usize]) -> Result<Self> {
        Ok(self.vector(name, memory::collect(name, counts.iter().map(|&count| count as f64))?))
    }

    /// Adds a field of one number, or none if `value` is None.
    pub(super) fn number(self, name: &str, value: impl Into<Option<f64>>) -> Self {
        match value.into() {
            Some(value) => self.vector(name, vec![value]),
            None => self,
        }
    }

    pub(super) fn flag(self, name: &str, holds: bool) -> Self {
        self.number(name, f64::from(holds))
    }

    pub(super) fn text(self, name: &str, text: &str) -> Self {
        self.vector(name, Content::Text(c_string(text)))
    }

    /// Adds the fields of another result, with a prefix to their names.
    #[cfg(feature = "files")]
    pub(super) fn nested(mut self, prefix: &str, other: Self) -> Self {
        let renamed = |field: Field| Field {
            name: c_string(&(prefix.to_owned() + &field.name.to_string_lossy())),
            ..field
        };
        self.fields.extend(other.fields.into_iter().map(renamed));
        self.geometry = self.geometry.or(other.geometry);
        self
    }

    pub(super) fn with_geometry(self, geometry: &Geometry) -> Self {
        Self { geometry: Some(geometry.clone()), ..self }
    }

    /// The numbers of a field in single precision; None if there is no such field.
    pub(super) fn singles(&self, name: &str) -> Option<&[f32]> {
        match &self.fields[self.position(name).ok()?].content {
            Content::Single(values) => Some(values),
            _ => None,
        }
    }

    /// Leaves out the fields that hold nothing.
    pub(super) fn without_empty_fields(mut self) -> Self {
        self.fields.retain(|field| field.content.length() > 0);
        self
    }

    fn position(&self, name: &str) -> Result<usize> {
        let index = self.fields.iter().position(|field| field.name.as_bytes() == name.as_bytes());
        index.ok_or_else(|| Error::invalid("name", format!("the result has no field '{name}'")))
    }

    pub(super) fn warnings(self, warnings: &[Warning]) -> Self {
        let texts = |warning: &Warning| WarningTexts {
            id: c_string(warning.id),
            message: c_string(&warning.message),
        };
        Self { warnings: warnings.iter().map(texts).collect(), ..self }
    }
}

unsafe fn find<'a>(result: *const backray_result, name: *const c_char) -> Result<&'a Field> {
    // SAFETY: the caller's pointers, as in `entry`.
    let result = unsafe { pointer::handle("result", result) }?;
    // SAFETY: as above.
    let name = unsafe { pointer::text("name", name) }?;
    Ok(&result.fields[result.position(name)?])
}

unsafe fn copy<T: Real>(
    result: *const backray_result,
    name: *const c_char,
    values: *mut T,
    length: usize,
) -> Result<()> {
    // SAFETY: the caller's pointers, as in `entry`.
    let field = unsafe { find(result, name) }?;
    // SAFETY: as above.
    let values = unsafe { pointer::slice_mut("values", values, length) }?;
    fn convert<S: Real, T: Real>(from: &[S], to: &mut [T]) -> Result<()> {
        check::length("values", to.len(), from.len())?;
        to.iter_mut().zip(from).for_each(|(to, from)| *to = T::of(from.wide()));
        Ok(())
    }
    match &field.content {
        Content::Double(numbers) => convert(numbers, values),
        Content::Single(numbers) => convert(numbers, values),
        Content::Text(_) => Err(Error::invalid("name", "that field is a text")),
    }
}

/// Frees the result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_result_free(result: *mut backray_result) -> backray_status {
    entry!(pointer::free("result", result))
}

/// Gives the number of fields of a result, and of its warnings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_result_count(
    result: *const backray_result,
    fields: *mut usize,
    warnings: *mut usize,
) -> backray_status {
    entry!({
        let result = pointer::handle("result", result)?;
        let fields = pointer::output("fields", fields)?;
        let warnings = pointer::output("warnings", warnings)?;
        fields.write(result.fields.len());
        warnings.write(result.warnings.len());
        Ok(())
    })
}

/// Gives the name of the field at `index`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_result_name(
    result: *const backray_result,
    index: usize,
    name: *mut *const c_char,
) -> backray_status {
    entry!({
        let fields = &pointer::handle("result", result)?.fields;
        require!(index < fields.len(), "index", "is {index}, but there are {} fields", fields.len());
        pointer::output("name", name)?.write(fields[index].name.as_ptr());
        Ok(())
    })
}

/// Gives what a field holds, and its size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_result_shape(
    result: *const backray_result,
    name: *const c_char,
    kind: *mut backray_kind,
    rows: *mut usize,
    columns: *mut usize,
) -> backray_status {
    entry!({
        let field = find(result, name)?;
        let kind = pointer::output("kind", kind)?;
        let rows = pointer::output("rows", rows)?;
        let columns = pointer::output("columns", columns)?;
        kind.write(field.content.kind());
        rows.write(field.content.length() / field.columns.max(1));
        columns.write(field.columns);
        Ok(())
    })
}

/// Gives a field that is one number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_result_number(
    result: *const backray_result,
    name: *const c_char,
    value: *mut f64,
) -> backray_status {
    entry!({
        pointer::output("value", value)?;
        copy(result, name, value, 1)
    })
}

/// Copies all the numbers of a field, whatever their precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_result_numbers(
    result: *const backray_result,
    name: *const c_char,
    values: *mut f64,
    length: usize,
) -> backray_status {
    entry!(copy(result, name, values, length))
}

/// Copies all the numbers of a field into single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_result_numbers_f32(
    result: *const backray_result,
    name: *const c_char,
    values: *mut f32,
    length: usize,
) -> backray_status {
    entry!(copy(result, name, values, length))
}

/// Lends the numbers of a field without a copy: doubles or floats, as `backray_result_shape` says. They may be
/// changed, and live as long as the result does. No other thread may use the result during this call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_result_lend(
    result: *mut backray_result,
    name: *const c_char,
    values: *mut *mut c_void,
) -> backray_status {
    entry!({
        let result = pointer::handle_mut("result", result)?;
        let index = result.position(pointer::text("name", name)?)?;
        let start = match &mut result.fields[index].content {
            Content::Double(numbers) => numbers.as_mut_ptr().cast(),
            Content::Single(numbers) => numbers.as_mut_ptr().cast(),
            Content::Text(_) => return Err(Error::invalid("name", "that field is a text")),
        };
        pointer::output("values", values)?.write(start);
        Ok(())
    })
}

/// Gives a field that is a text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_result_text(
    result: *const backray_result,
    name: *const c_char,
    text: *mut *const c_char,
) -> backray_status {
    entry!({
        let Content::Text(held) = &find(result, name)?.content else {
            return Err(Error::invalid("name", "that field is not a text"));
        };
        pointer::output("text", text)?.write(held.as_ptr());
        Ok(())
    })
}

/// Gives the warning at `index`: its stable identifier, and its message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_result_warning(
    result: *const backray_result,
    index: usize,
    id: *mut *const c_char,
    message: *mut *const c_char,
) -> backray_status {
    entry!({
        let warnings = &pointer::handle("result", result)?.warnings;
        let id = pointer::output("id", id)?;
        let message = pointer::output("message", message)?;
        require!(index < warnings.len(), "index", "is {index}, but there are {} warnings", warnings.len());
        id.write(warnings[index].id.as_ptr());
        message.write(warnings[index].message.as_ptr());
        Ok(())
    })
}
