//! Fits a rotation axis and a circular orbit to a scan, which must be nearly circular for filtered backprojection.

use backray_core::geometry::{Geometry, Vector};
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Error, Result};

/// How far a source may lie off the circle's plane, as a fraction of the radius. For parallel rays it bounds the sine
/// of the angle between a ray and that plane.
const MAX_OFF_PLANE: f64 = 0.02;
/// How far a source's distance from the circle's centre may differ from the radius, as a fraction of the radius.
const MAX_RADIUS_DEVIATION: f64 = 0.1;
/// A rotation axis is taken as z, for which the backprojector is fastest, if the sine of its angle to z is below this.
const MAX_SINE_TO_Z: f64 = 0.005;

/// The rotation axis, through `centre`, and the directions `x` and `y` from which projection angles are measured.
pub struct Circle {
    pub centre: Vector,
    pub x: Vector,
    pub y: Vector,
    pub axis: Vector,
}

pub fn not_circular(why: &str) -> Error {
    Error::invalid("A", format!("fbp needs a nearly circular scan, but {why}; use an iterative method"))
}

impl Circle {
    pub fn of(geometry: &Geometry) -> Result<Self> {
        let Some(orbit) = geometry.orbit() else {
            require!(geometry.views().len() >= 3, "A", "fbp needs at least 3 views to find their circle");
            return if geometry.kind().is_parallel() {
                of_directions(geometry)
            } else {
                of_sources(geometry)
            };
        };
        if orbit.z_shift != 0.0 {
            return Err(not_circular("this is a helix"));
        }
        Ok(Self::about(Vector::Z, Vector::default()))
    }

    fn about(axis: Vector, centre: Vector) -> Self {
        let axis = if axis.cross(Vector::Z).norm() < MAX_SINE_TO_Z { Vector::Z } else { axis };
        let helper = if axis.0[0].abs() < 0.9 { Vector([1.0, 0.0, 0.0]) } else { Vector([0.0, 1.0, 0.0]) };
        let y = axis.cross(helper).unit();
        Self { centre, x: y.cross(axis), y, axis }
    }
}

/// Fits the circle to the source positions of a fan-beam or cone-beam scan.
fn of_sources(geometry: &Geometry) -> Result<Circle> {
    let sources = memory::collect("the views", geometry.views().iter().map(|view| Vector(view.source)))?;
    let share = 1.0 / sources.len() as f64;
    let mean = sources.iter().fold(Vector::default(), |sum, &source| sum + source * share);
    let on_a_line = || not_circular("the sources lie on a line");
    let axis = normal(sources.iter().map(|&source| source - mean)).ok_or_else(on_a_line)?;

    // A point p of a circle about c has 2c·p + constant = |p|² (Kåsa, 1976).
    let plane = Circle::about(axis, mean);
    let equations = sources.iter().map(|&source| {
        let p = [plane.x, plane.y].map(|direction| direction.dot(source - mean));
        (Vector([2.0 * p[0], 2.0 * p[1], 1.0]), p[0] * p[0] + p[1] * p[1])
    });
    let Vector([x, y, _]) = least_squares(equations).ok_or_else(on_a_line)?;
    let centre = mean + plane.x * x + plane.y * y;

    let radius: f64 = sources.iter().map(|&source| (source - centre).norm() * share).sum();
    for &source in &sources {
        if (source - centre).dot(axis).abs() > MAX_OFF_PLANE * radius {
            return Err(not_circular("the sources do not lie in a plane"));
        }
        if ((source - centre).norm() - radius).abs() > MAX_RADIUS_DEVIATION * radius {
            return Err(not_circular("the source's distance from the axis varies by more than 10%"));
        }
    }
    Ok(Circle { centre, ..plane })
}

/// Fits the rotation axis to the ray directions and detector positions of a parallel-beam scan.
fn of_directions(geometry: &Geometry) -> Result<Circle> {
    let directions = || geometry.views().iter().map(|view| Vector(view.source).unit());
    let axis = normal(directions()).ok_or_else(|| not_circular("all rays have one direction"))?;
    if directions().any(|direction| direction.dot(axis).abs() > MAX_OFF_PLANE) {
        return Err(not_circular("the rays are not perpendicular to one axis"));
    }

    // Measured across the rays, the detector's middle is at the same distance from the rotation axis in every view.
    let plane = Circle::about(axis, Vector(geometry.grid().centre));
    let equations = directions().zip(geometry.views()).map(|(direction, view)| {
        let across = plane.axis.cross(direction);
        (
            Vector([across.dot(plane.x), across.dot(plane.y), 1.0]),
            across.dot(Vector(view.detector) - plane.centre),
        )
    });
    let Vector([x, y, _]) = least_squares(equations).unwrap_or_default();
    Ok(Circle { centre: plane.centre + plane.x * x + plane.y * y, ..plane })
}

/// The rows of Σ v·vᵀ.
fn moments(vectors: impl Iterator<Item = Vector>) -> [Vector; 3] {
    vectors.fold([Vector::default(); 3], |rows, v| std::array::from_fn(|i| rows[i] + v * v.0[i]))
}

/// The adjugate of a symmetric matrix: its inverse times its determinant.
fn adjugate([a, b, c]: [Vector; 3]) -> [Vector; 3] {
    [b.cross(c), c.cross(a), a.cross(b)]
}

/// The unit vector most nearly perpendicular to all the vectors, by inverse iteration. None if they lie on a line.
fn normal(vectors: impl Iterator<Item = Vector>) -> Option<Vector> {
    let rows = moments(vectors);
    let trace: f64 = (0..3).map(|i| rows[i].0[i]).sum();
    let inverse = adjugate(rows.map(|row| row * (1.0 / trace)));
    let start = inverse.into_iter().max_by(|a, b| a.norm().total_cmp(&b.norm()))?;
    let iterate = |normal: Vector| Vector(inverse.map(|row| row.dot(normal))).unit();
    (start.norm() > 1e-9).then(|| iterate(iterate(start.unit())))
}

/// The least-squares solution z of the equations a·z = b. None if they do not determine it.
fn least_squares(equations: impl Iterator<Item = (Vector, f64)> + Clone) -> Option<Vector> {
    let rows = moments(equations.clone().map(|(a, _)| a));
    let right = equations.fold(Vector::default(), |sum, (a, b)| sum + a * b);
    let inverse = adjugate(rows);
    let determinant = rows[0].dot(inverse[0]);
    let diagonal: f64 = (0..3).map(|i| rows[i].0[i]).product();
    (determinant > 1e-9 * diagonal).then(|| Vector(inverse.map(|row| row.dot(right) / determinant)))
}
