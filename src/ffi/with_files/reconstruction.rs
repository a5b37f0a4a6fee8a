//! Reconstructing a volume from a scan in one call: the options and the result of `backray_reconstruct`.

use super::scan::{account, with_scan_options};
use crate::ffi::calibration::with_findings;
use crate::ffi::reader::Reader;
use crate::ffi::result::backray_result;
use crate::ffi::solver::solution_result;
use crate::ffi::solver_options::with_options;
use backray_core::with_fields;
use backray_core::{Error, Result};
use backray_files::{OpenScan, ScanOptions};
use backray_projector::analytic::FbpOptions;
use backray_scan::pipeline::{self, Algorithm, Options, Step, Volume};
use std::path::Path;

pub fn reconstruct(path: &Path, reader: &Reader<'_>) -> Result<backray_result> {
    run(reader, &|options| OpenScan::open(path, &options))
}

pub fn reconstruct_images(data: &[f32], reader: &Reader<'_>) -> Result<backray_result> {
    let size = reader.needed("bins", Reader::counts)?;
    let size = size.try_into().map_err(|_| Error::invalid("bins", "must be the columns and the rows"))?;
    run(reader, &|options| {
        OpenScan::of_images(data, size, &with_fields!(ScanOptions { bins: None, ..options }))
    })
}

fn run<'a>(
    reader: &Reader<'_>,
    open: &dyn Fn(ScanOptions<'_>) -> Result<OpenScan<'a>>,
) -> Result<backray_result> {
    let switch = |name| Ok(reader.count(name)?.map(|value| value != 0));
    let is_shifts_a_switch = reader.numbers("shifts")?.is_some_and(|values| values.len() == 1);
    let progress = reader.function("progress")?.map(|function| {
        move |step: Step, share: f64| function.call("progress", &[f64::from(step as u8), share], &mut [])
    });
    let wants_b = reader.flag("keep_b")?;
    with_algorithm(reader, |algorithm| {
        let options = with_fields!(Options {
            algorithm,
            output: reader.text("output")?.map(Path::new),
            memory: reader.number("memory")?,
            log: switch("log")?,
            air: reader.count("air")?,
            stripes: switch("stripes")?,
            calibrate: switch("calibrate")?,
            shifts: if is_shifts_a_switch { switch("shifts")? } else { None },
            progress: progress.as_ref().map(|progress| progress as _),
            ..Options::default()
        });
        let scan = with_scan_options(reader, |given| {
            reader.finish()?;
            open(with_fields!(ScanOptions { shifts: given.shifts.filter(|_| !is_shifts_a_switch), ..given }))
        })?;
        result_of(&scan, pipeline::reconstruct(&scan, &options)?, wants_b)
    })
}

fn with_algorithm<R>(reader: &Reader<'_>, run: impl FnOnce(Algorithm<'_>) -> Result<R>) -> Result<R> {
    let own = reader.within("options.");
    match reader.text("method")?.filter(|name| !["fbp", "fdk"].contains(&&*name.to_lowercase())) {
        None => {
            let filter = own.named("filter")?.unwrap_or_default();
            run(Algorithm::Fbp(with_fields!(FbpOptions {
                filter,
                smooth: own.flag("smooth")?,
                fourier: None,
                ..FbpOptions::default()
            })))
        }
        Some(name) => {
            let method = name.parse()?;
            let iterations = reader.count("iterations")?.unwrap_or(20);
            with_options(&own, |options| run(Algorithm::Iterative { method, iterations, options }))
        }
    }
}

fn result_of(scan: &OpenScan<'_>, volume: Volume, wants_b: bool) -> Result<backray_result> {
    let arrays = backray_result::default()
        .vector("x", volume.x)
        .vector("b", if wants_b { volume.b } else { Vec::new() })
        .without_empty_fields();
    let mut result = account(scan.info(), &volume.geometry)?
        .nested("", arrays)
        .text("summary", &volume.summary.join("\n"))
        .number("slabs", volume.slabs as f64)
        .warnings(&volume.warnings);
    if let Some(found) = &volume.calibration {
        result = result.nested("calibration_", with_findings(backray_result::default(), found)?);
    }
    if let Some(solution) = volume.solution {
        result = result.nested("solver_", solution_result(solution, false)?);
    }
    Ok(result)
}
