//! Reading scans in NXtomo, the NeXus application definition for tomography.

use super::entry::Entry;
use super::fault::{bare_name, ensure};
use super::hdf5::{FrameAxis, Tree};
use super::header::{Field, Found, Header, Lookup, found};
use super::stack::select;
use backray_core::Result;

const IMAGE_KEY: &str = "instrument/detector/image_key";
const VIEW: f64 = 0.0;
const WHITE: f64 = 1.0;
const DARK: f64 = 2.0;
const INVALID: f64 = 3.0;
/// The value in the ESRF's `image_key_control` for an image that only checks whether the sample has moved.
const ALIGNMENT: f64 = -1.0;
/// The least magnification at which the beam is treated as a cone. A beamline's source is so far away that its rays are
/// parallel.
const MIN_CONE_MAGNIFICATION: f64 = 1.01;

/// The entries and subentries that hold a scan.
pub fn entries(tree: &Tree) -> Result<Vec<String>> {
    let is_scan = |group: &String| matches!(tree.find(&format!("{group}/{IMAGE_KEY}")), Ok(Some(_)));
    let mut entries = Vec::new();
    for group in tree.children("")? {
        if is_scan(&group) {
            entries.push(group);
        } else {
            entries.extend(
                tree.children(&group)?.iter().map(|child| format!("{group}/{child}")).filter(is_scan),
            );
        }
    }
    Ok(entries)
}

pub fn read(tree: &Tree, group: &str) -> Result<Header<'static>> {
    let entry = Entry::new(tree, group);
    let data = entry.needed("instrument/detector/data")?;
    let frames = data.stack(FrameAxis::First)?;
    let keys = keys(tree, &entry, frames.count())?;
    let with_key = |key: f64| (0..keys.len()).filter(|&i| keys[i] == key).collect::<Vec<_>>();
    let views = with_key(VIEW);
    ensure!(!views.is_empty(), &tree.path, "has no frame with the image_key 0, which marks a view");

    let field = |key: f64| {
        let chosen = Some(with_key(key)).filter(|chosen| !chosen.is_empty());
        let field = chosen.map(|chosen| frames.select(&chosen).map(Field::Frames)).transpose();
        found(field, format!("image_key {key} in {}", bare_name(&tree.path)))
    };
    let mut header = Header {
        white: field(WHITE),
        dark: field(DARK),
        angles: angles(tree, &entry, keys.len(), &views),
        ..Header::of_views(&tree.path, "NXtomo", frames.select(&views)?)
    };
    let on_detector = "instrument/detector/@_pixel_size";
    match distances(&entry) {
        Some([source_origin, source_detector]) => {
            header.source_origin = Ok(Some(source_origin));
            header.source_detector = Ok(Some(source_detector));
            header.pitch = entry.pitch(&[on_detector], None);
        }
        None => header.pitch = entry.pitch(&["sample/@_pixel_size", on_detector], None),
    }
    header.unused = entry.unused();
    Ok(header)
}

fn keys(tree: &Tree, entry: &Entry, frames: usize) -> Result<Vec<f64>> {
    let mut keys = entry.needed(IMAGE_KEY)?.numbers()?;
    ensure!(keys.len() == frames, &tree.path, "has {} values of image_key for {frames} frames", keys.len());
    if let Some(control) = entry.find("instrument/detector/image_key_control")? {
        keys.iter_mut()
            .zip(control.numbers()?)
            .filter(|(_, kind)| *kind == ALIGNMENT)
            .for_each(|(key, _)| *key = INVALID);
    }
    let is_known = |key: &f64| [VIEW, WHITE, DARK, INVALID, ALIGNMENT].contains(key);
    ensure!(keys.iter().all(is_known), &tree.path, "has an image_key other than 0, 1, 2 and 3");
    Ok(keys)
}

fn angles(tree: &Tree, entry: &Entry, frames: usize, views: &[usize]) -> Lookup<Vec<f64>> {
    let Some(mut angles) = entry.angles("sample/rotation_angle")? else { return Ok(None) };
    let count = angles.value.len();
    ensure!(count == frames || count == views.len(), &tree.path, "has {count} angles for {frames} frames");
    if count == frames {
        angles.value = select(&angles.value, 1, views)?;
    }
    Ok(Some(angles))
}

/// The distances from the source to the rotation axis and to the detector, in millimetres; None unless the beam is a
/// cone. The file itself measures both the source and the detector from the sample.
fn distances(entry: &Entry) -> Option<[Found<f64>; 2]> {
    let source = entry.length("instrument/source/distance", None).ok()??;
    let detector = entry.length("instrument/detector/distance", None).ok()??;
    let value = source.value + detector.value;
    let origin = format!("{} and {}", source.origin, detector.origin);
    (value >= MIN_CONE_MAGNIFICATION * source.value).then_some([source, Found { value, origin }])
}
