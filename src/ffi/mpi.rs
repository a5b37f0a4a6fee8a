//! The distributed operator. These functions are declared and described in include/backray_mpi.h.

use super::geometry::backray_geometry;
use super::operator::backray_operator;
use super::pointer;
use super::projector::Models;
use super::status::backray_status;
use backray_core::check;
use backray_projector::distributed::{Communicator, Distributed};
use std::ffi::c_char;

#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_mpi_projector_fortran(
    communicator: i32,
    geometry: *const backray_geometry,
    model: *const c_char,
    back: *const c_char,
    a: *mut *mut backray_operator,
) -> backray_status {
    entry!({
        let arguments = || {
            pointer::output("a", a)?;
            let models = Models::named(model, back)?;
            Ok((&pointer::handle("geometry", geometry)?.geometry, models.forward, models.back))
        };
        let operator = Distributed::agreed(Communicator::from_number(communicator)?, arguments())?;
        pointer::give("a", a, || Ok(backray_operator::concrete(operator)))
    })
}

unsafe fn distributed<'a>(a: *const backray_operator) -> backray_core::Result<&'a Distributed> {
    // SAFETY: the caller's pointer, as in `entry`.
    unsafe { pointer::handle("a", a) }?.as_a("a distributed operator")
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_mpi_slices(
    a: *const backray_operator,
    first: *mut usize,
    count: *mut usize,
) -> backray_status {
    entry!({
        let slices = &distributed(a)?.part().slices;
        let first = pointer::output("first", first)?;
        let count = pointer::output("count", count)?;
        first.write(slices.start);
        count.write(slices.len());
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_mpi_rows(
    a: *const backray_operator,
    first: *mut usize,
    count: *mut usize,
    views: usize,
) -> backray_status {
    entry!({
        let rows = &distributed(a)?.part().rows;
        check::length("first", views, rows.len())?;
        let first = pointer::slice_mut("first", first, views)?;
        let count = pointer::slice_mut("count", count, views)?;
        for (view, rows) in rows.iter().enumerate() {
            first[view] = rows.start;
            count[view] = rows.len();
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_mpi_traffic(
    a: *const backray_operator,
    values: *mut usize,
) -> backray_status {
    entry!({
        let traffic = distributed(a)?.traffic();
        pointer::output("values", values)?.write(traffic);
        Ok(())
    })
}
