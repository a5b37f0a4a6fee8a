//! What a scan's files say, before the caller's options are heard.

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
    /// Where it stands, in words.
    pub origin: String,
}

/// None if the files lack it. An error waits until the value is needed, since the caller may give another.
pub type Lookup<T> = Result<Option<Found<T>>>;

pub fn found<T>(value: Result<Option<T>>, origin: String) -> Lookup<T> {
    value.map(|value| value.map(|value| Found { value, origin }))
}

/// A white or a dark field.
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
    /// A text header can be read without its images.
    pub views: Result<Stack<'a>>,
    pub white: Lookup<Field<'a>>,
    pub dark: Lookup<Field<'a>>,
    /// In degrees.
    pub angles: Lookup<Vec<f64>>,
    /// Between the stored columns, and between the rows.
    pub pitch: Lookup<[f64; 2]>,
    pub source_origin: Lookup<f64>,
    pub source_detector: Lookup<f64>,
    /// Whether the scanner is known to have a cone beam, so that its distances and its pitch are needed.
    pub is_cone: bool,
    /// Of those lengths.
    pub unit: Unit,
    pub unused: Vec<String>,
    pub warnings: Vec<Warning>,
    /// What the header says of the detector's place along the axis, without saying which way.
    pub height_doubt: Option<Warning>,
}

impl<'a> Header<'a> {
    /// One that knows nothing but its images.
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
            height_doubt: None,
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
