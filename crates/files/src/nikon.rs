//! Reading Nikon (X-Tek) scans: an `.xtekct` header, with numbered images beside it.

use super::fault::{ensure, fault};
use super::fields::Fields;
use super::folder::{self, name_of};
use super::header::{Field, Header, Lookup, angles_in_file, found};
use super::series::{Series, even_angles, vertical_offset_warning};
use super::text::{self, quoted};
use super::unit::Unit;
use backray_core::{Result, Warning};
use std::path::Path;

pub fn read(path: &Path) -> Result<Header<'static>> {
    let fields = Fields::parse(path, &text::read(path)?, &[]);
    let count = fields.count("Projections")?;
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = fields.text("Name")?.unwrap_or(&stem);
    let separator = fields.text("InputSeparator")?.unwrap_or("_");
    // The folder's name is the one on the scanner's computer, so the images may since have been moved beside the
    // header.
    let subfolder = fields.text("InputFolderName")?.unwrap_or_default().replace('\\', "/");
    let beside = folder::parent(path);
    let series = Series {
        header: path,
        folder: Some(beside.join(subfolder)).filter(|folder| folder.is_dir()).unwrap_or(beside.into()),
        prefixes: vec![format!("{name}{separator}"), format!("{stem}{separator}")],
        first: 1,
        count,
        size: [fields.count("DetectorPixelsX")?, fields.count("DetectorPixelsY")?],
    };
    let mut header = series.into_header("Nikon", angles(&fields, [name, &stem], count))?;

    if let Some(unit) = fields.text("Units")? {
        header.unit =
            Unit::spelled(unit).ok_or_else(|| fault(path, format_args!("has the unit {}", quoted(unit))))?;
    }
    let positive = |name: &str| found(fields.positive(name), fields.origin(name));
    header.source_origin = positive("SrcToObject");
    header.source_detector = positive("SrcToDetector");
    header.pitch = found(pitch(&fields), fields.origin("DetectorPixelSizeX and Y"));
    let white = fields.positive("WhiteLevel").map(|level| level.map(Field::Level));
    header.white = found(white, fields.origin("WhiteLevel"));

    let peek = |name| fields.peek(name).and_then(text::number).unwrap_or(0.0);
    ensure!(peek("ObjectTilt") == 0.0, path, "has an ObjectTilt, whose sense the format does not say");
    if let Ok(Some(pitch)) = &header.pitch {
        let pitch = pitch.value[1];
        header.vertical_offset_warning =
            vertical_offset_warning(path, "DetectorOffsetY", peek("DetectorOffsetY") / pitch, pitch);
    }
    if peek("CoefX2") != 0.0 || peek("CoefX3") != 0.0 || peek("CoefX4") != 0.0 {
        let message =
            format!("{}: asks for a correction of beam hardening, which is not made", path.display());
        header.warnings.push(Warning::new("backray:files:unused", message));
    }
    header.unused = fields.unused();
    Ok(header)
}

fn pitch(fields: &Fields) -> Result<Option<[f64; 2]>> {
    let across = fields.positive("DetectorPixelSizeX")?;
    Ok(across.zip(fields.positive("DetectorPixelSizeY")?).map(<[f64; 2]>::from))
}

/// The projection angles in degrees: the measured ones if they were saved, and else the header's planned ones.
fn angles(fields: &Fields, names: [&str; 2], count: usize) -> Lookup<Vec<f64>> {
    let beside = folder::entries(folder::parent(fields.path))?;
    let own = names.into_iter().flat_map(|name| [format!("{name}.ang"), format!("{name}_ctdata.txt")]);
    let mut candidates = own.chain(["_ctdata.txt".into()]).map(|name| name.to_lowercase());
    if let Some(file) = candidates.find_map(|name| beside.iter().find(|file| name_of(file) == name)) {
        let mut angles = angles_in_file(file)?;
        // The scanner may add a last image that repeats the first.
        if let Some(angles) = angles.as_mut().filter(|angles| angles.value.len() == count + 1) {
            angles.value.pop();
        }
        return Ok(angles);
    }
    let first = fields.number("InitialAngle")?.unwrap_or(0.0);
    let step = fields.number("AngularStep")?;
    ensure!(step != Some(0.0), fields.path, "has an AngularStep of 0");
    found(Ok(step.map(|step| even_angles(first, step, count))), fields.origin("InitialAngle and AngularStep"))
}
