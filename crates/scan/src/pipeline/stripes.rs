//! Removing the stripes that cause ring artefacts, from the sinogram of every detector row.

use super::options::Step;
use super::report::Report;
use super::store::Store;
use crate::prepare::{StripeOptions, remove_stripes_with};
use backray_core::Result;
use backray_core::geometry::{Geometry, sin_cos_degrees};
use backray_core::runtime::{memory, parallel};
use std::sync::Mutex;

pub fn remove(geometry: &Geometry, store: &mut Store, piece: f64, report: &mut Report) -> Result<()> {
    let Store { bins, views, .. } = *store;
    // The other half of the memory is for the sinograms that the threads work on.
    let fitting = (0.5 * piece / (4 * bins * views) as f64) as usize;
    for rows in parallel::ranges(store.rows, fitting.min((store.rows / 16).max(4 * parallel::threads()))) {
        let each = rows.len() * bins;
        let band = Mutex::new(store.gather(0..views, rows.clone())?);
        parallel::for_each(rows.clone(), 100.0 * (each * views) as f64, |row| {
            let own = (row - rows.start) * bins..(row - rows.start + 1) * bins;
            let mut sinogram = memory::with_capacity("the sinogram", bins * views)?;
            memory::lock(&band).chunks(each).for_each(|view| sinogram.extend_from_slice(&view[own.clone()]));
            let options = StripeOptions { offset: offset_in_row(geometry, row), ..StripeOptions::default() };
            let cleaned = parallel::alone(|| remove_stripes_with(&sinogram, [bins, 1], &options))?;
            for (view, line) in memory::lock(&band).chunks_mut(each).zip(cleaned.chunks(bins)) {
                view[own.clone()].copy_from_slice(line);
            }
            Ok(())
        })?;
        for (view, image) in memory::lock(&band).chunks(each).enumerate() {
            store.write(view, rows.start, image)?;
        }
        report.reached(Step::Stripes, rows.end as f64 / store.rows as f64)?;
    }
    report.say("Removed stripes.".into());
    Ok(())
}

/// The detector's offset from the centre of rotation in one row, in columns: on a tilted detector the axis runs at a
/// slant. None for a scan given by vectors, or tilted by 45° or more.
fn offset_in_row(geometry: &Geometry, row: usize) -> Option<f64> {
    let orbit = geometry.orbit().filter(|orbit| orbit.tilt.abs() < 45.0)?;
    let (sin, cos) = sin_cos_degrees(orbit.tilt);
    let v = (row as f64 - geometry.middle_bins()[1]) * orbit.pitch[1];
    Some((orbit.offset[0] - v * sin) / (cos * orbit.pitch[0]))
}
