//! A scan that is given by its angles, and the vectors of its views.

use super::{Kind, Vector, View, sin_cos_degrees};
use crate::Result;
use crate::runtime::memory;

/// The parameters of a circular or helical scan that was given by its angles, with the defaults filled in.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Orbit {
    /// The angle of each view, in degrees.
    pub angles: Vec<f64>,
    /// The detector pitch: the distance between columns, then between rows.
    pub pitch: [f64; 2],
    /// The detector offset, as a length: across, then along z. The first accounts for a centre of rotation that does
    /// not project onto the detector's middle.
    pub offset: [f64; 2],
    /// The shift of the detector in each view, which is added to `offset`; empty if there are no shifts.
    pub shifts: Vec<[f64; 2]>,
    /// The detector's tilt: its rotation in its own plane, in degrees. A positive tilt turns its across axis toward +z.
    pub tilt: f64,
    /// The distance from the source to the rotation axis; 0 for parallel rays.
    pub source_origin: f64,
    /// The distance from the source to the detector; 0 for parallel rays.
    pub source_detector: f64,
    /// How far the source and the detector rise from one view to the next.
    pub z_shift: f64,
}

impl Orbit {
    pub(super) fn views(&self, kind: Kind) -> Result<Vec<View>> {
        memory::collect("angles", (0..self.angles.len()).map(|index| self.view(kind, index)))
    }

    /// The detector offset in one view, including that view's shift: across, then along z.
    #[doc(hidden)]
    pub fn offset_of(&self, view: usize) -> [f64; 2] {
        let shift = self.shifts.get(view).unwrap_or(&[0.0; 2]);
        [self.offset[0] + shift[0], self.offset[1] + shift[1]]
    }

    fn view(&self, kind: Kind, index: usize) -> View {
        let (sin, cos) = sin_cos_degrees(self.angles[index]);
        let forward = Vector([sin, -cos, 0.0]);
        let height = self.z_shift * (index as f64 - 0.5 * (self.angles.len() - 1) as f64);
        let source = forward * -self.source_origin + Vector::Z * height;
        let offset = self.offset_of(index);

        let mut across = Vector([cos, sin, 0.0]);
        let mut level = forward * self.source_detector + across * offset[0];
        let mut pivot = forward;
        if kind.is_curved() {
            // The offset slides the detector along its arc.
            let (sin, cos) = (offset[0] / self.source_detector).sin_cos();
            level = (forward * cos + across * sin) * self.source_detector;
            across = across * cos - forward * sin;
            // The tilt is about a line through the source, so that the cylinder's axis still runs through the source.
            pivot = (level + Vector::Z * offset[1]).unit();
        }
        View {
            source: if kind.is_parallel() { forward.0 } else { source.0 },
            detector: (source + level + Vector::Z * offset[1]).0,
            across: (across.turned(pivot, self.tilt) * self.pitch[0]).0,
            along: (Vector::Z.turned(pivot, self.tilt) * self.pitch[1]).0,
        }
    }
}
