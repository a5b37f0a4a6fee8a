//! The default reconstruction grid, and how the caller's options change it.

use backray_core::Result;
use backray_core::geometry::{Coverage, Geometry, Grid, Kind, Orbit, Scan};

/// The largest detector offset, as a fraction of the detector's width, that is taken as misalignment. A larger one is
/// on purpose, to see a wider object (an offset-detector or half-acquisition scan).
const MAX_MISALIGNMENT_FRACTION: f64 = 0.1;

/// The grid that covers a 3D scan's field of view at the detector's resolution, so that slice k faces detector row k.
/// None for a scan that is given by vectors.
pub fn field_of_view(geometry: &Geometry) -> Result<Option<Grid>> {
    let Some(orbit) = geometry.orbit() else { return Ok(None) };
    let [bins, rows] = geometry.bins();
    let shrink =
        if geometry.kind().is_parallel() { 1.0 } else { orbit.source_origin / orbit.source_detector };
    let [side, depth] = orbit.pitch.map(|pitch| shrink * pitch);
    let width = bins + 2 * widening(orbit, bins)?;
    let rise = (orbit.z_shift.abs() * (orbit.angles.len() - 1) as f64 / depth).round() as usize;
    let size = [width, width, rows.saturating_add(rise)];
    Ok(Some(Grid::new(size, [side, side, depth], [0.0, 0.0, shrink * orbit.offset[1]])))
}

/// How far an offset detector widens the field of view on each side, in detector columns. 0 unless the scan is a full
/// turn.
fn widening(orbit: &Orbit, bins: usize) -> Result<usize> {
    let offset = (orbit.offset[0] / orbit.pitch[0]).abs().min(bins as f64);
    let is_whole_turn = Coverage::new(&orbit.angles, 360.0)?.before_holes().count() == 0;
    Ok(if is_whole_turn && offset > MAX_MISALIGNMENT_FRACTION * bins as f64 {
        offset.round() as usize
    } else {
        0
    })
}

/// The caller's options for the reconstruction grid.
#[derive(Clone, Copy)]
pub struct GridOptions<'a> {
    pub grid: Option<&'a [usize]>,
    pub pixel: Option<&'a [f64]>,
    pub centre: Option<&'a [f64]>,
}

impl GridOptions<'_> {
    /// The geometry on the grid that these options ask for. What they leave open comes from the field of view; given
    /// only a voxel size, the grid is sized to cover that field.
    pub fn apply_to(&self, geometry: &Geometry) -> Result<Geometry> {
        let usual = field_of_view(geometry)?;
        let mut scan = Scan::new(Kind::Parallel3d).bins(&[1, 1]).angles(&[0.0]);
        if let Some(pixel) = self.pixel.or(usual.as_ref().map(|grid| &grid.pixel[..])) {
            scan = scan.pixel(pixel);
        }
        if let Some(centre) = self.centre.or(usual.as_ref().map(|grid| &grid.centre[..])) {
            scan = scan.centre(centre);
        }
        let pixel = scan.grid(&[1; 3]).build()?.grid().pixel;
        let covering = usual.map(|usual| {
            [0, 1, 2].map(|axis| {
                (usual.size[axis] as f64 * usual.pixel[axis] / pixel[axis]).round().max(1.0) as usize
            })
        });
        if let Some(size) = self.grid.or(covering.as_ref().map(|size| &size[..])) {
            scan = scan.grid(size);
        }
        geometry.on_grid("grid", *scan.build()?.grid())
    }
}
