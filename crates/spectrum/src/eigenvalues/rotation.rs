//! Givens rotations.

/// The rotation [c s; −s c] that takes some (a, b) to (r, 0).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rotation {
    pub c: f64,
    pub s: f64,
    pub r: f64,
}

impl Rotation {
    /// The rotation that takes (a, b) to (r, 0), with r = hypot(a, b). It is the identity if both are 0.
    pub fn of(a: f64, b: f64) -> Self {
        let r = a.hypot(b);
        if r == 0.0 { Self { c: 1.0, s: 0.0, r } } else { Self { c: a / r, s: b / r, r } }
    }

    /// Rotates a pair of numbers.
    pub fn apply(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.c * x + self.s * y, self.c * y - self.s * x]
    }
}

#[cfg(test)]
mod tests {
    use super::Rotation;

    #[test]
    fn it_takes_its_pair_to_the_first_axis_at_any_scale() {
        for scale in [1e-300, 1.0, 1e300] {
            let rotation = Rotation::of(-3.0 * scale, 4.0 * scale);
            let [x, y] = rotation.apply([-3.0, 4.0]);
            assert!((rotation.r / scale - 5.0).abs() < 1e-14, "{rotation:?}");
            assert!((x - 5.0).abs() < 1e-14 && y.abs() < 1e-14, "{rotation:?}");
        }
    }

    #[test]
    fn zeros_give_the_identity() {
        assert_eq!(Rotation::of(0.0, 0.0), Rotation { c: 1.0, s: 0.0, r: 0.0 });
    }
}
