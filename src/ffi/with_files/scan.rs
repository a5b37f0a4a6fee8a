//! Reading images and scans.

use crate::ffi::geometry::{data_size, describe};
use crate::ffi::options::Value;
use crate::ffi::reader::Reader;
use crate::ffi::result::backray_result;
use backray_core::geometry::Geometry;
use backray_core::with_fields;
use backray_core::{Error, Result};
use backray_files::{Angles, ImageSeries, OpenScan, Reference, ScanInfo, ScanOptions, Selection};
use std::path::{Path, PathBuf};

/// The options that are converted, and so have to be kept somewhere.
struct Lists {
    rows: Option<Vec<usize>>,
    views: Option<Vec<usize>>,
}

impl Lists {
    fn read(reader: &Reader<'_>) -> Result<Self> {
        Ok(Self { rows: reader.counts("rows")?, views: reader.counts("views")? })
    }

    fn selection<'a, 'r: 'a>(&'a self, reader: &Reader<'r>) -> Result<Selection<'a>> {
        let is_axis_horizontal = match reader.text("axis")?.map(str::to_lowercase).as_deref() {
            None | Some("vertical") => false,
            Some("horizontal") => true,
            Some(_) => return Err(Error::invalid("axis", "must be 'vertical' or 'horizontal'")),
        };
        Ok(with_fields!(Selection {
            is_axis_horizontal,
            rows: self.rows.as_deref(),
            bin: reader.count("bin")?,
            views: self.views.as_deref(),
            entry: reader.text("entry")?,
            ..Selection::default()
        }))
    }
}

fn angles<'a>(reader: &Reader<'a>) -> Result<Option<Angles<'a>>> {
    match reader.value("angles") {
        Some(Value::Text(path)) => Ok(Some(Angles::Path(path.as_ref()))),
        _ => Ok(reader.numbers("angles")?.map(Angles::Degrees)),
    }
}

fn reference<'a>(reader: &Reader<'a>, name: &str) -> Result<Option<Reference<'a>>> {
    let size_name = format!("{name}_size");
    let size = reader.counts(&size_name)?;
    if let Some(Value::Text(path)) = reader.value(name) {
        return Ok(Some(Reference::Path(path.as_ref())));
    }
    match (reader.numbers(name)?, size.as_deref()) {
        (None, _) => Ok(None),
        (Some(&[level]), _) => Ok(Some(Reference::Level(level))),
        (Some(values), Some(&[columns, rows, ..])) => {
            Ok(Some(Reference::Frames { values, size: [columns, rows] }))
        }
        _ => Err(Error::invalid(size_name, "must give the columns and the rows of a frame")),
    }
}

/// Reads every option of a scan, and passes them to `run`, which should first read any of its own and finish.
pub fn with_scan_options<R>(
    reader: &Reader<'_>,
    run: impl FnOnce(ScanOptions<'_>) -> Result<R>,
) -> Result<R> {
    let lists = Lists::read(reader)?;
    let grid = reader.counts("grid")?;
    let bins = reader.counts("bins")?;
    run(with_fields!(ScanOptions {
        selection: lists.selection(reader)?,
        white: reference(reader, "white")?,
        dark: reference(reader, "dark")?,
        angles: angles(reader)?,
        unit: reader.named("unit")?,
        kind: reader.named("kind")?,
        grid: grid.as_deref(),
        pixel: reader.numbers("pixel")?,
        centre: reader.numbers("centre")?,
        bins: bins.as_deref(),
        vectors: reader.numbers("vectors")?,
        pitch: reader.numbers("pitch")?,
        offset: reader.numbers("offset")?,
        shifts: reader.numbers("shifts")?,
        tilt: reader.number("tilt")?,
        source_origin: reader.number("source_origin")?,
        source_detector: reader.number("source_detector")?,
        z_shift: reader.number("z_shift")?,
        ..ScanOptions::default()
    }))
}

fn lines(files: &[PathBuf]) -> String {
    files.iter().map(|file| file.to_string_lossy()).collect::<Vec<_>>().join("\n")
}

pub fn read_images(path: &Path, reader: &Reader<'_>) -> Result<backray_result> {
    let lists = Lists::read(reader)?;
    let selection = lists.selection(reader)?;
    let wants_data = reader.count("load")? != Some(0);
    reader.finish()?;
    let series = ImageSeries::open(path, &selection)?;
    let data = if wants_data { series.read()? } else { Vec::new() };
    Ok(backray_result::default()
        .matrix("data", data, series.size()[2])
        .counts("size", &series.size())?
        .text("files", &lines(&series.files()))
        .without_empty_fields()
        .warnings(&series.warnings))
}

pub fn account(info: &ScanInfo, geometry: &Geometry) -> Result<backray_result> {
    let result = backray_result::default()
        .text("format", info.format)
        .text("unit", info.unit.map_or("", |unit| unit.name()))
        .text("files", &lines(&info.files))
        .text("unused", &info.unused.join("\n"))
        .nested("geometry_", describe(geometry)?);
    Ok(info
        .origins
        .iter()
        .fold(result, |result, origin| result.text(&format!("from_{}", origin.name), &origin.source)))
}

pub fn read_scan(path: &Path, reader: &Reader<'_>) -> Result<backray_result> {
    with_scan_options(reader, |options| {
        let wants_data = reader.count("load")? != Some(0);
        reader.finish()?;
        let scan = OpenScan::open(path, &options)?;
        let mut result = account(scan.info(), scan.geometry())?
            .counts("size", &data_size(scan.geometry()))?
            .warnings(&scan.info().warnings);
        let [bins, rows] = scan.geometry().bins();
        if wants_data {
            for (name, frames) in
                [("data", scan.read_rows(0..rows)?), ("white", scan.white()?), ("dark", scan.dark()?)]
            {
                let count = frames.len().div_ceil(bins * rows);
                result = result.matrix(name, frames, count);
            }
        }
        Ok(result)
    })
}
