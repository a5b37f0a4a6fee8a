//! Geometries.

use super::options::backray_options;
use super::pointer::{self, opaque};
use super::reader::Reader;
use super::result::backray_result;
use super::status::backray_status;
use backray_core::geometry::{Geometry, Scan};
use backray_core::runtime::memory;
use backray_core::{Error, Result};
use std::ffi::c_char;

/// A grid and a scan.
pub struct backray_geometry {
    pub(super) geometry: Geometry,
}
opaque!(backray_geometry, b"BRgeomet");

fn read(kind: &str, options: &Reader<'_>) -> Result<Geometry> {
    let grid = options.counts("grid")?;
    let bins = options.counts("bins")?;
    let mut scan = Scan::new(kind.parse()?);
    macro_rules! set {
        ($($name:ident = $value:expr),+) => {
            $(scan = $value.map_or(scan, |value| scan.$name(value));)+
        };
        ($read:ident: $($name:ident),+) => {
            set!($($name = options.$read(stringify!($name))?),+)
        };
    }
    set!(grid = grid.as_deref(), bins = bins.as_deref());
    set!(numbers: pixel, centre, angles, vectors, pitch, offset, shifts);
    set!(number: tilt, source_origin, source_detector, z_shift);
    options.finish()?;
    scan.build()
}

/// Makes a geometry of the kind "parallel", "fan", "fan_curved", "parallel3d", "cone" or "cone_curved".
///
/// Options: grid, pixel, centre, bins; and either angles, pitch, offset, shifts (for each view in turn), tilt,
/// source_origin, source_detector and z_shift, or vectors (6 numbers for each view in turn, or 12 in 3D).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_geometry_new(
    kind: *const c_char,
    options: *const backray_options,
    geometry: *mut *mut backray_geometry,
) -> backray_status {
    entry!(pointer::give("geometry", geometry, || {
        let geometry = read(pointer::text("kind", kind)?, &Reader::new(options)?)?;
        Ok(backray_geometry { geometry })
    }))
}

/// Makes the geometry that a result describes: one of backray_read_scan, backray_calibrate, backray_reconstruct or
/// backray_geometry_describe. The result may then be freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_geometry_from_result(
    result: *const backray_result,
    geometry: *mut *mut backray_geometry,
) -> backray_status {
    entry!(pointer::give("geometry", geometry, || {
        let described = pointer::handle("result", result)?.geometry.clone();
        let geometry = described.ok_or_else(|| Error::invalid("result", "describes no geometry"))?;
        Ok(backray_geometry { geometry })
    }))
}

/// Frees the geometry. Projectors made from it stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_geometry_free(geometry: *mut backray_geometry) -> backray_status {
    entry!(pointer::free("geometry", geometry))
}

/// Describes a geometry. Result: kind, grid, pixel, centre, bins, vectors (a column for each view), and for a scan given
/// by angles its other options with their defaults filled in. It warns of angles that look like radians.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn backray_geometry_describe(
    geometry: *const backray_geometry,
    result: *mut *mut backray_result,
) -> backray_status {
    entry!(pointer::give("result", result, || describe(&pointer::handle("geometry", geometry)?.geometry)))
}

pub(super) fn describe(geometry: &Geometry) -> Result<backray_result> {
    let kind = geometry.kind();
    let grid = geometry.grid();
    let views = geometry.views();
    let dimensions = kind.dimensions();
    let mut vectors = memory::with_capacity::<f64>("vectors", 12 * views.len())?;
    vectors.extend(views.iter().flat_map(|view| view.numbers(kind)));
    let result = backray_result::default()
        .with_geometry(geometry)
        .text("kind", kind.name())
        .counts("grid", &grid.size[..dimensions])?
        .vector("pixel", grid.pixel[..dimensions].to_vec())
        .vector("centre", grid.centre[..dimensions].to_vec())
        .counts("bins", &geometry.bins()[..dimensions - 1])?
        .matrix("vectors", vectors, views.len())
        .warnings(&geometry.warnings());
    let Some(orbit) = geometry.orbit() else { return Ok(result) };
    Ok(result
        .vector("angles", memory::converted::<f64, f64>("angles", &orbit.angles)?)
        .vector("pitch", orbit.pitch[..dimensions - 1].to_vec())
        .vector("offset", orbit.offset[..dimensions - 1].to_vec())
        .matrix("shifts", per_view("shifts", &orbit.shifts, dimensions - 1)?, orbit.shifts.len())
        .number("tilt", (dimensions == 3).then_some(orbit.tilt))
        .number("source_origin", (!kind.is_parallel()).then_some(orbit.source_origin))
        .number("source_detector", (!kind.is_parallel()).then_some(orbit.source_detector))
        .number("z_shift", (dimensions == 3).then_some(orbit.z_shift)))
}

/// The sizes of a scan's data: the detector's columns and rows, and the views.
pub(super) fn data_size(geometry: &Geometry) -> [usize; 3] {
    let [columns, rows] = geometry.bins();
    [columns, rows, geometry.views().len()]
}

/// The first `axes` numbers of each view, end to end.
pub(super) fn per_view(name: &str, pairs: &[[f64; 2]], axes: usize) -> Result<Vec<f64>> {
    memory::collect(name, (0..pairs.len() * axes).map(|i| pairs[i / axes][i % axes]))
}
