//! Vectors in space, and angles.

use std::ops::{Add, Mul, Sub};

/// A point or a direction, as x, y, z.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Vector(pub [f64; 3]);

impl Vector {
    /// The direction of the rotation axis.
    pub const Z: Self = Self([0.0, 0.0, 1.0]);

    /// The inner product.
    #[inline]
    pub fn dot(self, other: Self) -> f64 {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }

    /// The cross product.
    #[inline]
    pub fn cross(self, other: Self) -> Self {
        let ([a, b, c], [x, y, z]) = (self.0, other.0);
        Self([b * z - c * y, c * x - a * z, a * y - b * x])
    }

    /// The length.
    #[inline]
    pub fn norm(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The vector of length 1 in this direction.
    #[inline]
    pub fn unit(self) -> Self {
        let norm = self.norm();
        Self(self.0.map(|v| v / norm))
    }

    /// This vector rotated about the unit vector `axis`, by the right-hand rule.
    pub fn turned(self, axis: Self, degrees: f64) -> Self {
        let (sin, cos) = sin_cos_degrees(degrees);
        self * cos + axis.cross(self) * sin + axis * (axis.dot(self) * (1.0 - cos))
    }

    /// Whether the vector's component along an axis (0, 1, 2 for x, y, z) is zero up to rounding.
    #[inline]
    pub fn lacks(self, axis: usize) -> bool {
        self.0[axis].abs() <= 1e-15 * self.norm()
    }
}

// Written out, since `array::map` is not inlined into vectorised loops.
impl Add for Vector {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self([self.0[0] + other.0[0], self.0[1] + other.0[1], self.0[2] + other.0[2]])
    }
}

impl Sub for Vector {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self([self.0[0] - other.0[0], self.0[1] - other.0[1], self.0[2] - other.0[2]])
    }
}

impl Mul<f64> for Vector {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self([self.0[0] * factor, self.0[1] * factor, self.0[2] * factor])
    }
}

/// The sine and cosine of an angle in degrees. They are exact at multiples of 90°, so that a ray meant to follow a grid
/// line does.
pub fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    let turn = degrees % 360.0;
    let quarters = (turn / 90.0).round();
    let (sin, cos) = (turn - 90.0 * quarters).to_radians().sin_cos();
    match (quarters as i32).rem_euclid(4) {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}
