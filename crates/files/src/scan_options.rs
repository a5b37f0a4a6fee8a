//! The options for reading a scan.

use super::images::Selection;
use super::unit::Unit;
use backray_core::geometry::Kind;
use std::path::Path;

/// The angles of the views.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Angles<'a> {
    /// The angles, in degrees.
    Degrees(&'a [f64]),
    /// A text file that lists the angles.
    Path(&'a Path),
}

/// A flat (white) field or a dark field.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Reference<'a> {
    /// One count for every pixel.
    Level(f64),
    /// Frames that are laid out like the projections in their files.
    Frames {
        /// The pixel values, row by row and frame by frame.
        values: &'a [f64],
        /// The columns and rows of one frame.
        size: [usize; 2],
    },
    /// The image file, folder or file name pattern that holds the frames.
    Path(&'a Path),
}

/// The options of [`read_scan`](crate::read_scan). Start from `ScanOptions::default()` and set fields. Each overrides
/// what the files say.
///
/// The fields named after methods of [`Scan`](backray_core::geometry::Scan) mean what they do there. They describe the
/// whole upright detector and all the views, before the selection; only `grid`, `pixel` and `centre` describe the
/// result.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct ScanOptions<'a> {
    /// The views and detector rows to read, and their binning.
    pub selection: Selection<'a>,
    /// The flat field: what the detector reads with the beam on and no object.
    pub white: Option<Reference<'a>>,
    /// The dark field: what the detector reads without the beam.
    pub dark: Option<Reference<'a>>,
    /// The projection angles, either of all the views or of the selected ones.
    pub angles: Option<Angles<'a>>,
    /// The unit of the lengths in these options, into which the files' lengths are converted. By default it is the
    /// files' unit.
    pub unit: Option<Unit>,
    /// The kind of beam, which must be 3D. By default a cone if the source's distances are known, and else parallel.
    pub kind: Option<Kind>,
    /// The volume's size in voxels. By default it covers the field of view.
    pub grid: Option<&'a [usize]>,
    /// The voxel size. By default the detector's pixel pitch, scaled down to the rotation axis.
    pub pixel: Option<&'a [f64]>,
    /// The volume's centre. By default on the rotation axis, facing the middle of the selected rows.
    pub centre: Option<&'a [f64]>,
    /// The detector's columns and rows, which must equal those of the images.
    pub bins: Option<&'a [usize]>,
    /// The source and detector vectors, 12 numbers per view. They take the place of `angles` and of all the fields
    /// below.
    pub vectors: Option<&'a [f64]>,
    /// The detector's pixel pitch. For a parallel beam it is 1 if the files give none.
    pub pitch: Option<&'a [f64]>,
    /// The detector's displacement, across and then along the rotation axis; the first sets the centre of rotation. By
    /// default 0.
    pub offset: Option<&'a [f64]>,
    /// What each view adds to the offset, two numbers per view. By default nothing.
    pub shifts: Option<&'a [f64]>,
    /// The detector's rotation in its own plane, in degrees. By default 0.
    pub tilt: Option<f64>,
    /// The distance from the source to the rotation axis.
    pub source_origin: Option<f64>,
    /// The distance from the source to the detector.
    pub source_detector: Option<f64>,
    /// How far the source and the detector rise from one view to the next, in a helical scan. By default 0.
    pub z_shift: Option<f64>,
}
