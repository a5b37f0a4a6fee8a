//! Reading scans in the HDF5 format Data Exchange (De Carlo et al., 2014).

use super::entry::Entry;
use super::fault::fault;
use super::hdf5::{Dataset, FrameAxis, Tree};
use super::header::{Field, Header, Lookup, found};
use super::stack::Stack;
use super::text::quoted;
use super::unit::Unit;
use backray_core::Result;

const INSTRUMENT: &str = "measurement/instrument";

/// The groups that hold a scan.
pub fn entries(tree: &Tree) -> Result<Vec<String>> {
    let mut groups = tree.children("")?;
    groups.retain(|group| group == "exchange" || group.starts_with("exchange_"));
    Ok(groups)
}

pub fn read(tree: &Tree, group: &str) -> Result<Header<'static>> {
    let file = Entry::new(tree, "");
    let views = stack(&file.needed(&format!("{group}/data"))?)?;
    let field = |name: &str| -> Lookup<Field> {
        let Some(dataset) = file.find(&format!("{group}/{name}"))? else { return Ok(None) };
        found(stack(&dataset).map(|frames| Some(Field::Frames(frames))), dataset.origin())
    };
    Ok(Header {
        white: field("data_white"),
        dark: field("data_dark"),
        angles: file.angles(&format!("{group}/theta")),
        pitch: pitch(tree, &file),
        unused: file.unused(),
        ..Header::of_views(&tree.path, "Data Exchange", views)
    })
}

fn stack(dataset: &Dataset) -> Result<Stack<'static>> {
    let axes = dataset.attribute("axes").unwrap_or_else(|| "theta:y:x".into());
    match axes.to_lowercase().split(':').map(str::trim).collect::<Vec<_>>()[..] {
        [_, "y", "x"] | ["y", "x"] => dataset.stack(FrameAxis::First),
        ["y", _, "x"] => dataset.stack(FrameAxis::Second),
        _ => Err(fault(dataset.path(), format_args!("{} has the axes {}", dataset.name, quoted(&axes)))),
    }
}

/// The pixel size at the sample, in millimetres. The camera's own pixel size is used only if the file names no lens,
/// which would magnify. A length without a unit is taken to be in metres.
fn pitch(tree: &Tree, file: &Entry) -> Lookup<[f64; 2]> {
    let parts = tree.children(INSTRUMENT)?;
    let has_lens =
        parts.iter().any(|part| ["objective", "detection_system", "zone_plate"].contains(&&**part))
            || tree.find(&format!("{INSTRUMENT}/detector/objective"))?.is_some();
    let at_sample = [
        "detector/actual_pixel_size_@",
        "detector/@_actual_pixel_size",
        "detection_system/objective/resolution",
        "objective/resolution",
    ];
    let at_camera = ["detector/pixel_size_@", "detector/@_pixel_size"].into_iter().filter(|_| !has_lens);
    let names: Vec<String> =
        at_sample.into_iter().chain(at_camera).map(|name| format!("{INSTRUMENT}/{name}")).collect();
    file.pitch(&names.iter().map(|name| &**name).collect::<Vec<_>>(), Some(Unit::Metre))
}
