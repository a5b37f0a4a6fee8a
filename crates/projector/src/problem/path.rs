//! The path along which a test problem integrates the image.

/// Two points of a ray, as x, y, x, y; or a circle's centre and a point on the circle.
pub type Path = [f64; 4];
