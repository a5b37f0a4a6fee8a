//! Forward and back products.

use super::operator::{backray_operator, operator};
use super::pointer::{self, Buffer};
use super::status::backray_status;
use backray_core::operator::{Direction, Products, together};
use backray_core::runtime::memory;
use backray_core::{Real, Result, check};

unsafe fn product<T: Real>(
    a: *const backray_operator,
    direction: Direction,
    input: Buffer<*const T>,
    output: Buffer<*mut T>,
) -> Result<()> {
    let [input_name, output_name] = direction.names();
    // SAFETY: the caller's pointers, as in `entry`. The input is no longer borrowed when the output is.
    unsafe {
        let operator = operator(a)?;
        let compute = || {
            pointer::slice(output_name, output.start, output.length)?;
            let input = pointer::slice(input_name, input.start, input.length)?;
            direction.slices(operator.shape(), input.len(), output.length)?;
            check::finite(input_name, input)?;
            // A product can fail halfway, and must then have written nothing.
            let mut result = memory::zeros("the product", output.length)?;
            operator.product(direction, input, &mut result).map(|()| result)
        };
        let result = together(operator, compute)?;
        pointer::slice_mut(output_name, output.start, output.length)?.copy_from_slice(&result);
        Ok(())
    }
}

/// Forward projection: y = A x. `x` and `y` may each hold several slices end to end, which is faster than a call for
/// each slice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_forward(
    a: *const backray_operator,
    x: *const f64,
    x_length: usize,
    y: *mut f64,
    y_length: usize,
) -> backray_status {
    let x = Buffer { start: x, length: x_length };
    let y = Buffer { start: y, length: y_length };
    entry!(product(a, Direction::Forward, x, y))
}

/// `backray_forward` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_forward_f32(
    a: *const backray_operator,
    x: *const f32,
    x_length: usize,
    y: *mut f32,
    y_length: usize,
) -> backray_status {
    let x = Buffer { start: x, length: x_length };
    let y = Buffer { start: y, length: y_length };
    entry!(product(a, Direction::Forward, x, y))
}

/// Backprojection: x = B y. `y` and `x` may each hold several slices end to end, which is faster than a call for each
/// slice.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_back(
    a: *const backray_operator,
    y: *const f64,
    y_length: usize,
    x: *mut f64,
    x_length: usize,
) -> backray_status {
    let y = Buffer { start: y, length: y_length };
    let x = Buffer { start: x, length: x_length };
    entry!(product(a, Direction::Back, y, x))
}

/// `backray_back` in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_back_f32(
    a: *const backray_operator,
    y: *const f32,
    y_length: usize,
    x: *mut f32,
    x_length: usize,
) -> backray_status {
    let y = Buffer { start: y, length: y_length };
    let x = Buffer { start: x, length: x_length };
    entry!(product(a, Direction::Back, y, x))
}
