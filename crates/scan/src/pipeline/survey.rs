//! Calibrating the geometry on a binned copy of the scan. The binning depends on the memory limit only if that is very
//! low, so that a reconstruction in slabs gets the same geometry as a whole one.

use super::options::{Options, Step};
use super::report::Report;
use super::store::Store;
use crate::prepare::{CalibrateOptions, Calibration, calibrate};
use backray_core::geometry::{Coverage, Geometry, Grid};
use backray_core::runtime::memory;
use backray_core::{Error, Result, Warning};
use backray_files::{Window, field_of_view};

/// The most columns and rows of the copy, unless shifts are sought. The search for the centre of rotation bins a scan
/// to this size anyway.
const MAX_BINNED_SIZE: [usize; 2] = [1024, 64];
/// The number of values that the copy may always have, however small the scan or the memory.
const ALWAYS_ALLOWED_VALUES: f64 = 2.1e6;
/// The largest size of a copy that has more than `ALWAYS_ALLOWED_VALUES`, as a fraction of the scan's values. The copy
/// and its calibration then fit in a quarter of the bytes of a 16-bit scan.
const MAX_COPY_FRACTION: f64 = 1.0 / 28.0;
/// The approximate memory that calibration takes for each value of the copy, in bytes.
const BYTES_PER_VALUE: f64 = 10.0;
/// The least angular range, in degrees, that has opposite views. In a narrower scan only projection matching can find
/// the centre of rotation.
const MIN_SPAN_DEGREES: f64 = 170.0;
/// The fewest detector rows to which a copy is shrunk to save memory, so that a tilt still shows.
const MIN_BINNED_ROWS: usize = 16;

/// Calibrates the geometry. None if calibration is turned off, or if it was left to the default and the scan does not
/// allow it.
pub fn calibrated(
    geometry: &Geometry,
    store: &Store,
    options: &Options,
    bytes: f64,
    report: &mut Report,
) -> Result<Option<Calibration>> {
    let is_asked_for = options.calibrate == Some(true) || options.shifts == Some(true);
    let is_circle = geometry.orbit().is_some_and(|orbit| orbit.z_shift == 0.0);
    if !is_asked_for && (options.calibrate == Some(false) || !is_circle) {
        return Ok(None);
    }
    report.reached(Step::Calibrating, 0.0)?;
    let shifts = options.shifts.map_or_else(|| is_narrow(geometry), Ok)?;
    let window = window(store, shifts, bytes);
    let mut b = memory::zeros("the binned data", window.pixels() * store.views)?;
    for (view, binned) in b.chunks_mut(window.pixels()).enumerate() {
        window.apply(&store.gather(view..view + 1, window.stored_rows())?, binned);
    }
    let mut found = match calibrate(&window.narrow(geometry)?, &b, &CalibrateOptions { shifts }) {
        Err(Error::InvalidArgument { problem, .. }) if !is_asked_for => {
            let message =
                format!("calibrate: was left out, so the axis is taken to be where it was given: {problem}");
            report.warn([Warning::new("backray:reconstruct:calibrate", message)]);
            return Ok(None);
        }
        found => found?,
    };
    found.geometry = window.widen(&found.geometry)?;
    if let Some(wider) = wider_field_of_view(geometry, &found.geometry)? {
        found.geometry = found.geometry.on_grid("grid", wider)?;
    }
    report.say(findings(&found, shifts));
    report.warn(found.warnings.clone());
    report.reached(Step::Calibrating, 1.0)?;
    Ok(Some(found))
}

fn is_narrow(geometry: &Geometry) -> Result<bool> {
    let Some(orbit) = geometry.orbit() else { return Ok(false) };
    let coverage = Coverage::new(&orbit.angles, 360.0)?;
    Ok(coverage.span() + coverage.step < MIN_SPAN_DEGREES)
}

/// The binning of the copy: coarse enough to fit in `bytes` and within the limits above, but it stops at 64 columns.
fn window(store: &Store, shifts: bool, bytes: f64) -> Window {
    let size = [store.bins, store.rows];
    let whole = Window::whole(size);
    let all = (whole.pixels() * store.views) as f64;
    let most = (MAX_COPY_FRACTION * all).min(bytes / BYTES_PER_VALUE).max(ALWAYS_ALLOWED_VALUES);
    let mut factors =
        if shifts { [1; 2] } else { [0, 1].map(|axis| size[axis].div_ceil(MAX_BINNED_SIZE[axis])) };
    loop {
        let window = whole.binned(factors);
        if (window.pixels() * store.views) as f64 <= most || window.size[0] <= 64 {
            return window;
        }
        let has_rows_to_spare = size[1] / (factors[1] + 1) >= MIN_BINNED_ROWS;
        factors[1] += usize::from(has_rows_to_spare);
        factors[0] += usize::from(shifts || !has_rows_to_spare);
    }
}

/// The field of view of the calibrated geometry, which is wider if the detector turns out to be offset. None unless the
/// given grid was the default one, the given geometry's field of view.
fn wider_field_of_view(given: &Geometry, found: &Geometry) -> Result<Option<Grid>> {
    let grid = *given.grid();
    let was_field_of_view = field_of_view(given)?.is_some_and(|usual| usual == grid);
    let resized =
        |usual: Grid| Grid::new([usual.size[0], usual.size[1], grid.size[2]], grid.pixel, grid.centre);
    Ok(field_of_view(found)?.filter(|_| was_field_of_view).map(resized))
}

fn findings(found: &Calibration, has_shifts: bool) -> String {
    let Some(orbit) = found.geometry.orbit() else { return String::new() };
    let mut line = format!("Calibrated: an offset of {:.2} bins", orbit.offset[0] / orbit.pitch[0]);
    if orbit.tilt != 0.0 {
        line += &format!(", a tilt of {:.2} degrees", orbit.tilt);
    }
    if has_shifts {
        let in_bins = |shift: &[f64; 2]| (shift[0] / orbit.pitch[0]).hypot(shift[1] / orbit.pitch[1]);
        line +=
            &format!(", shifts of up to {:.1} bins", orbit.shifts.iter().map(in_bins).fold(0.0, f64::max));
    }
    if found.is_reversed {
        line += ", the other sense of rotation";
    }
    line + "."
}
