//! Running the pipeline's steps in order.

use super::budget::Budget;
use super::options::Options;
use super::report::Report;
use super::solving::{self, Task};
use super::store::Store;
use super::{air, integrals, stripes, survey};
use crate::prepare::Calibration;
use backray_core::geometry::Geometry;
use backray_core::require;
use backray_core::{Result, Warning};
use backray_files::{OpenScan, VolumeWriter, VoxelSize};
use backray_solver::Solution;
use std::path::Path;

/// The result of [`reconstruct`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Volume {
    /// The reconstructed volume; empty if it was written to the output slab by slab.
    pub x: Vec<f32>,
    /// The corrected line integrals that were reconstructed; empty if the volume was written slab by slab.
    pub b: Vec<f32>,
    /// The geometry of the reconstruction, after any calibration.
    pub geometry: Geometry,
    /// What calibration found, if it ran.
    pub calibration: Option<Calibration>,
    /// The iterative solver's result, without its x. None for filtered backprojection, and for a reconstruction in
    /// slabs.
    pub solution: Option<Solution<f32>>,
    /// The number of slabs; 1 if the volume was reconstructed whole.
    pub slabs: usize,
    /// What was found and done, in a few lines.
    pub summary: Vec<String>,
    /// The warnings from reading the scan, and from every step.
    pub warnings: Vec<Warning>,
}

/// Reconstructs a scan: reads and normalises it, repairs bad pixels, calibrates the geometry, removes stripes, solves
/// for the volume, and writes that.
pub fn reconstruct(scan: &OpenScan<'_>, options: &Options<'_>) -> Result<Volume> {
    let (given, info) = (scan.geometry(), scan.info());
    // Fail early if the header has no images beside it.
    scan.read_views(&[0])?;
    let budget = Budget::new(given, options)?;
    solving::check(given, options.algorithm, &budget)?;
    // A file that cannot be written should not come to light after hours.
    let writer_for =
        |geometry: &Geometry| options.output.map(|output| writer(scan, output, geometry)).transpose();
    let scratch_folder =
        writer_for(given)?.filter(|_| !budget.is_whole).map(|writer| writer.folder().to_owned());
    let mut store = Store::new(given.bins(), given.views().len(), scratch_folder.as_deref())?;
    let mut report = Report {
        progress: options.progress,
        unit: info.unit,
        summary: Vec::new(),
        warnings: info.warnings.clone(),
    };
    report.say(description(scan));

    let is_counts = integrals::read(scan, options, budget.piece, &mut store, &mut report)?;
    air::level(&mut store, options.air, is_counts, &mut report)?;
    let calibration = survey::calibrated(given, &store, options, budget.bytes, &mut report)?;
    let geometry = calibration.as_ref().map_or(given, |found| &found.geometry).clone();
    if options.stripes.unwrap_or(is_counts) {
        stripes::remove(&geometry, &mut store, budget.piece, &mut report)?;
    }

    let task = Task { geometry: &geometry, store: &store, algorithm: options.algorithm, budget: &budget };
    let mut writer = writer_for(&geometry)?;
    let (mut x, mut solution, mut slabs) = (Vec::new(), None, 1);
    match &mut writer {
        Some(writer) if !budget.is_whole => slabs = task.in_slabs(writer, &mut report)?,
        _ => {
            let solved = task.whole(&mut report)?;
            writer.iter_mut().try_for_each(|writer| writer.append(&solved.x))?;
            (x, solution) = (solved.x, solved.solution);
        }
    }
    if let Some((writer, output)) = writer.zip(options.output) {
        writer.finish()?;
        report.say(format!("Wrote {}.", output.display()));
    }
    let Report { summary, warnings, .. } = report;
    Ok(Volume { x, b: store.into_values(), geometry, calibration, solution, slabs, summary, warnings })
}

fn writer(scan: &OpenScan<'_>, output: &Path, geometry: &Geometry) -> Result<VolumeWriter> {
    let info = scan.info();
    if let Ok(existing) = output.canonicalize() {
        let mut inputs = info.files.iter().chain([&info.path]).filter_map(|file| file.canonicalize().ok());
        require!(
            inputs.all(|input| input != existing),
            "output",
            "is {}, a file of the scan itself",
            output.display()
        );
    }
    let grid = geometry.grid();
    VolumeWriter::create(output, grid.size, VoxelSize { sides: grid.pixel, unit: info.unit })
}

fn description(scan: &OpenScan<'_>) -> String {
    let (geometry, info) = (scan.geometry(), scan.info());
    let [bins, rows] = geometry.bins();
    let beam = if geometry.kind().is_parallel() { "parallel" } else { "cone" };
    let views = geometry.views().len();
    format!(
        "Read {views} views of {bins} x {rows} in a {beam} beam from {} ({}).",
        info.path.display(),
        info.format
    )
}
