//! A 3D scan as the projectors see it.

pub mod entries;
pub mod rays;

use crate::exact::plane::beam::DEPTH_FLOOR;
use backray_core::Result;
use backray_core::geometry::{Camera, Geometry};
use backray_core::runtime::memory;
use rays::Rays;

/// A 3D scan: for each view, its map from points to the detector, and its rays.
#[derive(Debug)]
pub struct Volume {
    pub cameras: Vec<Camera>,
    pub rays: Vec<Rays>,
}

impl Volume {
    pub fn new(geometry: &Geometry) -> Result<Self> {
        let views = || geometry.views_from_grid();
        let cameras = memory::collect("the views", views().map(|view| view.camera(geometry.kind())))?;
        let rays = views().zip(&cameras).map(|(view, camera)| Rays::new(geometry, &view, camera));
        Ok(Self { rays: memory::collect("the views", rays)?, cameras })
    }

    /// Whether the view is *upright*: all voxels of a column along z project to the same place across the detector.
    pub fn is_upright(&self, view: usize) -> bool {
        let camera = &self.cameras[view];
        camera.across.gradient.lacks(2) && camera.depth.gradient.lacks(2)
    }

    /// A distance in the data at or beyond which the matrix rows of two measurements of a view share no voxel.
    pub fn separation(&self, geometry: &Geometry) -> usize {
        let (grid, [bins, rows]) = (geometry.grid(), geometry.bins());
        let half = grid.size.map(|count| 0.5 * count as f64 + 2.0);
        let rows_per_voxel = |camera: &Camera| {
            let [across, along, depth] = [camera.across, camera.along, camera.depth]
                .map(|form| grid.per_step(form.gradient).map(f64::abs));
            let spread = |gradient: [f64; 3], half: [f64; 3]| {
                (0..3).map(|axis| gradient[axis] * half[axis]).sum::<f64>()
            };
            let least_depth = (camera.depth.at_origin - spread(depth, half)).max(DEPTH_FLOOR);
            let outward =
                spread(depth, [1.0; 3]) + if camera.arc > 0.0 { spread(across, [1.0; 3]) } else { 0.0 };
            (spread(along, [1.0; 3])
                + (camera.along.at_origin.abs() + spread(along, half)) / least_depth * outward)
                / least_depth
        };
        bins * (4.0 * self.cameras.iter().map(rows_per_voxel).fold(0.0, f64::max) + 4.0).min(rows as f64)
            as usize
    }
}
