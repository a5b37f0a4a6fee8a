//! Phantoms made of ellipses or ellipsoids, whose projections are known exactly.

use backray_core::geometry::{Geometry, Vector, sin_cos_degrees};
use backray_core::require;
use backray_core::runtime::{memory, parallel};
use backray_core::{Real, Result, check};

/// An ellipsoid as eight numbers: its value, the three semi-axes, the centre's x, y and z, and the rotation about z in
/// degrees anticlockwise. The grid spans −1 to 1 along each axis. In 2D the third semi-axis and z are not used.
pub type Ellipsoid = [f64; 8];

/// The head of Shepp and Logan (1974) with the contrasts of Toft (1996), and extents along z.
pub const HEAD: [Ellipsoid; 10] = [
    [1.0, 0.69, 0.92, 0.81, 0.0, 0.0, 0.0, 0.0],
    [-0.8, 0.6624, 0.874, 0.78, 0.0, -0.0184, 0.0, 0.0],
    [-0.2, 0.11, 0.31, 0.22, 0.22, 0.0, 0.0, -18.0],
    [-0.2, 0.16, 0.41, 0.28, -0.22, 0.0, 0.0, 18.0],
    [0.1, 0.21, 0.25, 0.41, 0.0, 0.35, -0.15, 0.0],
    [0.1, 0.046, 0.046, 0.05, 0.0, 0.1, 0.25, 0.0],
    [0.1, 0.046, 0.046, 0.05, 0.0, -0.1, 0.25, 0.0],
    [0.1, 0.046, 0.023, 0.05, -0.08, -0.605, 0.0, 0.0],
    [0.1, 0.023, 0.023, 0.02, 0.0, -0.606, 0.0, 0.0],
    [0.1, 0.023, 0.046, 0.02, 0.06, -0.605, 0.0, 0.0],
];

/// An ellipsoid as the map that takes it to the unit ball.
pub(super) struct Shape {
    value: f64,
    centre: Vector,
    axes: [Vector; 3],
}

impl Shape {
    /// The ellipsoid scaled to a grid that reaches `half` from the origin along x, y and z.
    pub fn new(&[value, a, b, c, x, y, z, degrees]: &Ellipsoid, half: [f64; 3], dimensions: usize) -> Self {
        let (sin, cos) = sin_cos_degrees(degrees);
        let axes = [
            [cos / a, sin / a, 0.0],
            [-sin / b, cos / b, 0.0],
            [0.0, 0.0, if dimensions == 3 { 1.0 / c } else { 0.0 }],
        ];
        let centre = Vector([x * half[0], y * half[1], z * half[2]]);
        Self { value, centre, axes: axes.map(|axis| Vector(std::array::from_fn(|k| axis[k] / half[k]))) }
    }

    fn mapped(&self, vector: Vector) -> Vector {
        Vector(self.axes.map(|axis| axis.dot(vector)))
    }

    pub fn value_at(&self, point: Vector) -> f64 {
        let inside = self.mapped(point - self.centre);
        if inside.dot(inside) <= 1.0 { self.value } else { 0.0 }
    }

    fn integral(&self, (point, direction): (Vector, Vector)) -> f64 {
        let along = self.mapped(direction.unit());
        let miss = self.mapped(point - self.centre).cross(along.unit());
        2.0 * self.value * (1.0 - miss.dot(miss)).max(0.0).sqrt() / along.norm()
    }
}

fn evaluate<T: Real>(
    geometry: &Geometry,
    ellipsoids: &[Ellipsoid],
    count: usize,
    value: impl Fn(&[Shape], usize) -> f64 + Sync,
) -> Result<Vec<T>> {
    let dimensions = geometry.kind().dimensions();
    check::finite("ellipsoids", ellipsoids.as_flattened())?;
    require!(
        ellipsoids.iter().all(|e| e[1..=dimensions].iter().all(|&axis| axis > 1e-30)),
        "ellipsoids",
        "semi-axes must be positive"
    );
    let shapes = memory::collect(
        "ellipsoids",
        ellipsoids.iter().map(|e| Shape::new(e, geometry.grid().half_extent(), dimensions)),
    )?;
    let mut values = memory::zeros("the phantom", count)?;
    parallel::for_each_part(&mut values, 1, 20.0 * count as f64 * shapes.len() as f64, |first, part| {
        (first..).zip(part).for_each(|(i, result)| *result = T::of(value(&shapes, i)));
        Ok(())
    })?;
    Ok(values)
}

/// The phantom's values at the centres of the pixels or voxels.
#[inline(never)]
pub fn sample_ellipsoids<T: Real>(geometry: &Geometry, ellipsoids: &[Ellipsoid]) -> Result<Vec<T>> {
    let grid = geometry.grid();
    evaluate(geometry, ellipsoids, grid.count(), |shapes, voxel| {
        let point = grid.point(grid.indices(voxel).map(|index| index as f64));
        let sum: f64 = shapes.iter().map(|shape| shape.value_at(point)).sum();
        // Values that cancel, as in the head's ventricles, should give 0 and not rounding of either sign.
        if sum.abs() < 1e-15 * shapes.first().map_or(0.0, |shape| shape.value.abs()) { 0.0 } else { sum }
    })
}

/// The phantom's exact line integrals, along the ray to the middle of each bin.
#[inline(never)]
pub fn project_ellipsoids<T: Real>(geometry: &Geometry, ellipsoids: &[Ellipsoid]) -> Result<Vec<T>> {
    evaluate(geometry, ellipsoids, geometry.shape().0, |shapes, measurement| {
        let ray = geometry.ray(measurement);
        shapes.iter().map(|shape| shape.integral(ray)).sum()
    })
}

backray_core::compile_here!(T => sample_ellipsoids::<T>, project_ellipsoids::<T>);
