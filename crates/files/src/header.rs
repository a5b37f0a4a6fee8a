//! What a scan's files say, before the caller's options are applied.

use super::angles;
use super::fault::{bare_name, fault};
use super::hdf5::Dataset;
use super::stack::Stack;
use super::text::quoted;
use super::unit::Unit;
use backray_core::{Result, Warning};
use std::path::{Path, PathBuf};

pub struct Found<T> {
    pub value: T,
    /// The file and the field that the value came from, in words.
    pub origin: String,
}

/// A value looked up in the files; None if they lack it. An error is kept until the value is needed, since the caller's
/// options may replace it.
pub type Lookup<T> = Result<Option<Found<T>>>;

pub fn found<T>(value: Result<Option<T>>, origin: String) -> Lookup<T> {
    value.map(|value| value.map(|value| Found { value, origin }))
}

/// A flat (white) field or a dark field: one count for all pixels, or frames.
pub enum Field<'a> {
    Level(f64),
    Frames(Stack<'a>),
}

impl<'a> Field<'a> {
    pub fn frames(&self) -> Option<&Stack<'a>> {
        if let Self::Frames(frames) = self { Some(frames) } else { None }
    }
}

pub struct Header<'a> {
    pub path: PathBuf,
    pub format: &'static str,
    /// The columns and rows of a stored image.
    pub size: [usize; 2],
    pub view_count: usize,
    /// The projections, or the error that reading them will give: a text header can be opened without its images.
    pub views: Result<Stack<'a>>,
    pub white: Lookup<Field<'a>>,
    pub dark: Lookup<Field<'a>>,
    /// The projection angles, in degrees.
    pub angles: Lookup<Vec<f64>>,
    /// The pixel pitch: between the stored image's columns, and between its rows.
    pub pitch: Lookup<[f64; 2]>,
    pub source_origin: Lookup<f64>,
    pub source_detector: Lookup<f64>,
    /// Whether the scanner is known to have a cone beam, so that its distances and its pitch are needed.
    pub is_cone: bool,
    /// The unit of `pitch`, `source_origin` and `source_detector`.
    pub unit: Unit,
    pub unused: Vec<String>,
    pub warnings: Vec<Warning>,
    /// A warning that the header displaces the detector along the rotation axis without saying which way. It is dropped
    /// if the caller gives an offset.
    pub vertical_offset_warning: Option<Warning>,
}

impl<'a> Header<'a> {
    /// A header that holds only the projections, with no geometry and no flat or dark field.
    pub fn of_views(path: &Path, format: &'static str, views: Stack<'a>) -> Self {
        Self::new(path, format, views.size(), views.count(), Ok(views))
    }

    pub fn new(
        path: &Path,
        format: &'static str,
        size: [usize; 2],
        view_count: usize,
        views: Result<Stack<'a>>,
    ) -> Self {
        Self {
            path: path.into(),
            format,
            size,
            view_count,
            views,
            white: Ok(None),
            dark: Ok(None),
            angles: Ok(None),
            pitch: Ok(None),
            source_origin: Ok(None),
            source_detector: Ok(None),
            is_cone: false,
            unit: Unit::Millimetre,
            unused: Vec::new(),
            warnings: Vec::new(),
            vertical_offset_warning: None,
        }
    }
}

pub fn angles_in_file(path: &Path) -> Lookup<Vec<f64>> {
    found(angles::read(path).map(Some), bare_name(path).to_string())
}

pub fn angles_in_dataset(dataset: &Dataset) -> Lookup<Vec<f64>> {
    let mut values = dataset.numbers()?;
    match dataset.units().map(|unit| unit.trim().to_lowercase()).as_deref() {
        Some("deg" | "degree" | "degrees" | "°") => {}
        Some("rad" | "radian" | "radians") => values.iter_mut().for_each(|angle| *angle = angle.to_degrees()),
        None | Some("") => angles::expect_degrees(dataset.path(), &values)?,
        Some(unit) => {
            let problem = format!("{} has the unit {}; give 'angles' in degrees", dataset.name, quoted(unit));
            return Err(fault(dataset.path(), problem));
        }
    }
    found(Ok(Some(values)), dataset.origin())
}
