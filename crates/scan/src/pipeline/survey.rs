//! Calibrating on a binned copy of the scan. The copy depends on the memory only if that is very little, so that slabs
//! get the same geometry as the whole.

use super::options::{Options, Step};
use super::report::Report;
use super::store::Store;
use crate::prepare::{CalibrateOptions, Calibration, calibrate};
use backray_core::geometry::{Coverage, Geometry, Grid};
use backray_core::runtime::memory;
use backray_core::{Error, Result, Warning};
use backray_files::{Window, field_of_view};

/// The search for the axis bins a scan to so many columns and rows anyway.
const FINEST: [usize; 2] = [1024, 64];
/// The copy may always have so many values, and else this share of the scan's. That fits in a quarter of a 16-bit scan.
const SMALL: f64 = 2.1e6;
const SHARE: f64 = 1.0 / 28.0;
/// Calibration holds about so many bytes for each value of the copy.
const BYTES_A_VALUE: f64 = 10.0;
/// Views that span fewer degrees than this have no opposites, so only their shifts can find the axis.
const NARROW: f64 = 170.0;
/// A tilt shows in so many rows.
const FEWEST_ROWS: usize = 16;

/// None if it was not asked for, or was left to a scan that does not allow it.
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
    Ok(coverage.span() + coverage.step < NARROW)
}

fn window(store: &Store, shifts: bool, bytes: f64) -> Window {
    let size = [store.bins, store.rows];
    let whole = Window::whole(size);
    let all = (whole.pixels() * store.views) as f64;
    let most = (SHARE * all).min(bytes / BYTES_A_VALUE).max(SMALL);
    let mut factors = if shifts { [1; 2] } else { [0, 1].map(|axis| size[axis].div_ceil(FINEST[axis])) };
    loop {
        let window = whole.binned(factors);
        if (window.pixels() * store.views) as f64 <= most || window.size[0] <= 64 {
            return window;
        }
        let has_rows_to_spare = size[1] / (factors[1] + 1) >= FEWEST_ROWS;
        factors[1] += usize::from(has_rows_to_spare);
        factors[0] += usize::from(shifts || !has_rows_to_spare);
    }
}

/// A grid that was the field of view stays that, when the detector turns out to be displaced.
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
