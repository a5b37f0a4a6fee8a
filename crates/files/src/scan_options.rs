//! What the caller says of a scan.

use super::images::Selection;
use super::unit::Unit;
use backray_core::geometry::Kind;
use std::path::Path;

/// The angles of the views.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Angles<'a> {
    /// The angles themselves.
    Degrees(&'a [f64]),
    /// A text file that lists them.
    Path(&'a Path),
}

/// A white or a dark field.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Reference<'a> {
    /// The same count in every pixel.
    Level(f64),
    /// Frames that are laid out like the stored views.
    Frames {
        /// Row by row, and frame by frame.
        values: &'a [f64],
        /// The columns and rows of one.
        size: [usize; 2],
    },
    /// A file, a folder or a pattern.
    Path(&'a Path),
}

/// Start from `ScanOptions::default()` and set fields. Each overrides the files.
///
/// Those of [`Scan`](backray_core::geometry::Scan) mean what they do there. They describe the whole upright detector and all
/// the views, before the selection; only `grid`, `pixel` and `centre` describe the result.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct ScanOptions<'a> {
    /// The part to read.
    pub selection: Selection<'a>,
    /// What the detector reads without the object.
    pub white: Option<Reference<'a>>,
    /// What it reads without the beam.
    pub dark: Option<Reference<'a>>,
    /// For all the views, or for the selected ones.
    pub angles: Option<Angles<'a>>,
    /// The unit of the lengths here, into which those of the files are converted. By default it is the files'.
    pub unit: Option<Unit>,
    /// A 3D kind. By default a cone if there are distances, and else parallel rays.
    pub kind: Option<Kind>,
    /// By default the field of view.
    pub grid: Option<&'a [usize]>,
    /// By default the detector's resolution at the axis.
    pub pixel: Option<&'a [f64]>,
    /// By default on the axis, facing the middle of the selected rows.
    pub centre: Option<&'a [f64]>,
    /// It must fit the images.
    pub bins: Option<&'a [usize]>,
    /// In place of the angles and all that follows here.
    pub vectors: Option<&'a [f64]>,
    /// For parallel rays by default 1.
    pub pitch: Option<&'a [f64]>,
    /// By default 0.
    pub offset: Option<&'a [f64]>,
    /// By default none.
    pub shifts: Option<&'a [f64]>,
    /// By default 0.
    pub tilt: Option<f64>,
    /// From the source to the rotation axis.
    pub source_origin: Option<f64>,
    /// From the source to the detector.
    pub source_detector: Option<f64>,
    /// By default 0.
    pub z_shift: Option<f64>,
}
