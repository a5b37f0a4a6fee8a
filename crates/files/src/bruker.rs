//! Reading Bruker (SkyScan) scans: a `.log` header, with numbered images beside it.

use super::fault::{ensure, fault};
use super::fields::Fields;
use super::folder;
use super::header::{Field, Found, Header, Lookup, found};
use super::series::{Series, even_angles, vertical_offset_warning};
use super::text::{self, quoted};
use super::unit::Unit;
use backray_core::{Result, Warning};
use std::path::Path;

/// The sections that Bruker's reconstruction program appends. They reuse some names of the scan's fields, and are
/// ignored.
const LATER_SECTIONS: [&str; 2] = ["Reconstruction", "File name convention"];
const CAMERA_PIXEL: &str = "Camera Pixel Size (um)";
const IMAGE_PIXEL: &str = "Image Pixel Size (um)";
const SOURCE_ORIGIN: &str = "Object to Source (mm)";
const SOURCE_DETECTOR: &str = "Camera to Source (mm)";
const STEP: &str = "Rotation Step (deg)";
const OPTICAL_AXIS: &str = "Optical Axis (line)";

/// Whether a `.log` file is Bruker's, since many other programs write one too.
pub fn is_log(path: &Path) -> bool {
    text::read(path)
        .is_ok_and(|text| Fields::parse(path, &text, &LATER_SECTIONS).peek(SOURCE_ORIGIN).is_some())
}

pub fn read(path: &Path) -> Result<Header<'static>> {
    let fields = Fields::parse(path, &text::read(path)?, &LATER_SECTIONS);
    let count = fields.count("Number Of Files")?;
    if let Some(trajectory) = fields.text("Scanning Trajectory")? {
        let is_round = trajectory.eq_ignore_ascii_case("round");
        ensure!(is_round, path, "has the trajectory {}; only round scans are read", quoted(trajectory));
    }
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let series = Series {
        header: path,
        folder: folder::parent(path).into(),
        prefixes: fields.text("Filename Prefix")?.into_iter().chain([&*stem]).map(String::from).collect(),
        first: 0,
        count,
        size: [fields.count("Number Of Columns")?, fields.count("Number Of Rows")?],
    };
    let angles = fields.positive(STEP).map(|step| step.map(|step| even_angles(0.0, step, count)));
    let mut header = series.into_header("Bruker", found(angles, fields.origin(STEP)))?;

    let positive = |name: &str| found(fields.positive(name), fields.origin(name));
    header.source_origin = positive(SOURCE_ORIGIN);
    header.source_detector = positive(SOURCE_DETECTOR);
    header.pitch = pitch(&fields, &mut header.warnings);
    let white = fields.positive("Reference Intensity").map(|level| level.map(Field::Level));
    header.white = found(white, fields.origin("Reference Intensity"));
    if let (Some(line), Ok(Some(pitch))) = (fields.peek(OPTICAL_AXIS).and_then(text::number), &header.pitch) {
        header.vertical_offset_warning =
            vertical_offset_warning(path, OPTICAL_AXIS, line - 0.5 * header.size[1] as f64, pitch.value[1]);
    }
    header.unused = fields.unused();
    Ok(header)
}

/// The detector's pixel pitch in millimetres: the camera's pixel size times the binning. Old logs lack the binning;
/// then it is the image's pixel size times the magnification.
fn pitch(fields: &Fields, warnings: &mut Vec<Warning>) -> Lookup<[f64; 2]> {
    let in_millimetres = |sides: [f64; 2], names: &str| {
        let value = sides.map(|side| Unit::Micrometre.convert(side, Unit::Millimetre));
        Ok(Some(Found { value, origin: fields.origin(names) }))
    };
    let magnified = (|| {
        let magnification =
            fields.positive(SOURCE_DETECTOR).ok()?? / fields.positive(SOURCE_ORIGIN).ok()??;
        Some(fields.positive(IMAGE_PIXEL).ok()?? * magnification)
    })();
    let (Some(camera), Some(binning)) = (fields.positive(CAMERA_PIXEL)?, binning(fields)?) else {
        return magnified
            .map_or(Ok(None), |side| in_millimetres([side; 2], &format!("the magnified {IMAGE_PIXEL}")));
    };
    let sides = binning.map(|factor| factor * camera);
    if let Some(other) = magnified.filter(|other| (other / sides[0] - 1.0).abs() > 0.02) {
        let message = format!(
            "{}: the camera's pixel gives a pitch of {:.2} um, which was used, but the image's pixel gives {other:.2}",
            fields.path.display(),
            sides[0]
        );
        warnings.push(Warning::new("backray:files:pitch", message));
    }
    in_millimetres(sides, &format!("{CAMERA_PIXEL} and Camera binning"))
}

/// The camera's binning factors, across and down, from a text such as "2x2".
fn binning(fields: &Fields) -> Result<Option<[f64; 2]>> {
    let Some(text) = fields.text("Camera binning")? else { return Ok(None) };
    let (across, down) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
    match [across, down].map(|factor| factor.trim().parse::<u8>()) {
        [Ok(across @ 1..), Ok(down @ 1..)] => Ok(Some([across.into(), down.into()])),
        _ => Err(fault(fields.path, format_args!("has the Camera binning {}", quoted(text)))),
    }
}
