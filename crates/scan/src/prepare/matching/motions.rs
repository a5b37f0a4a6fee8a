//! How the data would change if the views moved a little.
//!
//! A view that lies δ from where it is thought to be has b ≈ Ax + δ·∇b. So x and every δ solve one least-squares
//! problem, from which the δ drop out if P removes each view's gradients: min ‖P(b − Ax)‖ (Golub and Pereyra, 1973).
//! That converges far faster than reconstructing and registering in turn.

use backray_core::either_precision;
use backray_core::operator::{Direction, Operator, Pairing, Products};
use backray_core::runtime::memory;
use backray_core::{Buffers, Real, Result};

/// The ridge added to each view's Gram matrix, as a fraction of the mean view's gradient energy. A view with a weaker
/// gradient is blank, and shows no shift.
const RIDGE_FRACTION: f64 = 1e-6;

/// The derivatives of the data with respect to each view's shift, and to the detector's tilt.
pub struct Motions {
    bins: [usize; 2],
    /// The change of the data for a shift of one detector column, and for a shift of one row.
    gradients: [Vec<f32>; 2],
    /// For each view, the inverse of its two gradients' Gram matrix.
    inverses: Vec<[[f64; 2]; 2]>,
    /// The change of the data for a tilt of one radian, less the part that shifts can explain; empty if the tilt is
    /// fixed.
    tilt_gradient: Vec<f32>,
    /// For each view, the shift that explains the part left out of `tilt_gradient`.
    tilt_as_shifts: Vec<[f64; 2]>,
    tilt_energy: f64,
}

/// The motions that explain most of a residual.
pub struct Moves {
    /// Each view's shift, in detector columns and rows.
    pub shifts: Vec<[f64; 2]>,
    /// The detector's tilt, in radians.
    pub tilt: f64,
}

fn dot<T: Real>(a: &[f32], b: &[T]) -> f64 {
    a.iter().zip(b).map(|(&a, b)| f64::from(a) * b.wide()).sum()
}

fn subtract<T: Real>(values: &mut [T], factor: f64, direction: &[f32]) {
    values.iter_mut().zip(direction).for_each(|(value, &part)| *value -= T::of(factor * f64::from(part)));
}

/// The derivative of the projections along a detector axis, by central differences; 0 at the detector's edges.
fn gradient(b: &[f32], bins: [usize; 2], axis: usize) -> Result<Vec<f32>> {
    let stride = [1, bins[0]][axis];
    let is_inner = |i: usize| (1..bins[axis] - 1).contains(&(i / stride % bins[axis]));
    let difference = |i: usize| if is_inner(i) { 0.5 * (b[i + stride] - b[i - stride]) } else { 0.0 };
    memory::collect("the binned data", (0..b.len()).map(difference))
}

impl Motions {
    /// Computes the derivatives from the projections `b`. `aspect` is a detector pixel's height over its width.
    pub fn new(b: &[f32], bins: [usize; 2], aspect: f64, is_tilt_free: bool) -> Result<Self> {
        let each = bins[0] * bins[1];
        let gradients = [gradient(b, bins, 0)?, gradient(b, bins, 1)?];
        let ridge =
            (RIDGE_FRACTION * dot(&gradients[0], &gradients[0]) * each as f64 / b.len() as f64).max(1e-30);
        let inverse = |(across, along): (&[f32], &[f32])| {
            let g_uu = dot(across, across) + ridge;
            let g_vv = dot(along, along) + ridge;
            let g_uv = dot(across, along);
            let determinant = g_uu * g_vv - g_uv * g_uv;
            [[g_vv, -g_uv], [-g_uv, g_uu]].map(|row| row.map(|entry| entry / determinant))
        };
        let inverses = memory::collect(
            "the views",
            gradients[0].chunks(each).zip(gradients[1].chunks(each)).map(inverse),
        )?;
        let mut motions = Self {
            bins,
            gradients,
            inverses,
            tilt_gradient: Vec::new(),
            tilt_as_shifts: Vec::new(),
            tilt_energy: 0.0,
        };
        if is_tilt_free {
            let change = |i: usize| {
                let u = (i % bins[0]) as f64 - 0.5 * (bins[0] - 1) as f64;
                let v = (i % each / bins[0]) as f64 - 0.5 * (bins[1] - 1) as f64;
                (u / aspect) as f32 * motions.gradients[1][i] - (v * aspect) as f32 * motions.gradients[0][i]
            };
            let mut tilt_gradient = memory::collect("the binned data", (0..b.len()).map(change))?;
            motions.tilt_as_shifts = motions.remove(&mut tilt_gradient)?.shifts;
            motions.tilt_energy = dot(&tilt_gradient, &tilt_gradient) + ridge;
            motions.tilt_gradient = tilt_gradient;
        }
        Ok(motions)
    }

    /// Removes from the residual `r` all that shifts and a tilt can explain (r ← Pr), and returns those shifts and that
    /// tilt.
    pub fn remove<T: Real>(&self, r: &mut [T]) -> Result<Moves> {
        let each = self.bins[0] * self.bins[1];
        let mut shifts = memory::with_capacity("shifts", self.inverses.len())?;
        for (view, (r, inverse)) in r.chunks_mut(each).zip(&self.inverses).enumerate() {
            let gradients = self.gradients.each_ref().map(|gradient| &gradient[view * each..][..each]);
            let products = gradients.map(|gradient| dot(gradient, r));
            let shift = inverse.map(|row| row[0] * products[0] + row[1] * products[1]);
            (0..2).for_each(|axis| subtract(r, shift[axis], gradients[axis]));
            shifts.push(shift);
        }
        let tilt =
            if self.tilt_gradient.is_empty() { 0.0 } else { dot(&self.tilt_gradient, r) / self.tilt_energy };
        subtract(r, tilt, &self.tilt_gradient);
        for (shift, share) in shifts.iter_mut().zip(&self.tilt_as_shifts) {
            *shift = [0, 1].map(|axis| shift[axis] - tilt * share[axis]);
        }
        Ok(Moves { shifts, tilt })
    }

    /// The standard errors of the shifts and the tilt, if the remaining residual `left` is noise that is correlated
    /// over `area` pixels.
    pub fn standard_errors(&self, left: &[f32], area: f64) -> Result<Moves> {
        let variance = |left: &[f32]| area * dot(left, left) / left.len() as f64;
        let of_view = |(left, inverse): (&[f32], &[[f64; 2]; 2])| {
            [0, 1].map(|axis| (variance(left) * inverse[axis][axis]).sqrt())
        };
        let views = left.chunks(self.bins[0] * self.bins[1]).zip(&self.inverses);
        // The model's error repeats from view to view, so more views do not make the tilt more certain.
        let tilt = (variance(left) * self.inverses.len() as f64 / self.tilt_energy).sqrt();
        Ok(Moves { shifts: memory::collect("shifts", views.map(of_view))?, tilt })
    }
}

/// The operator PA: the forward projection A, followed by the removal P of all that shifts and a tilt can explain.
pub struct MotionFreeProjector<'a> {
    pub a: &'a dyn Operator,
    pub motions: &'a Motions,
}

impl MotionFreeProjector<'_> {
    fn multiply<T: Real>(&self, direction: Direction, input: &[T], output: &mut [T]) -> Result<()> {
        let m = self.a.shape().0;
        if direction == Direction::Forward {
            self.a.forward(input, output)?;
            return output.chunks_mut(m).try_for_each(|r| self.motions.remove(r).map(drop));
        }
        let mut projected = memory::converted::<T, T>("the binned data", input)?;
        projected.chunks_mut(m).try_for_each(|r| self.motions.remove(r).map(drop))?;
        self.a.back(&projected, output)
    }
}

impl Operator for MotionFreeProjector<'_> {
    fn shape(&self) -> (usize, usize) {
        self.a.shape()
    }

    fn apply(&self, direction: Direction, _: usize, buffers: Buffers<'_>) -> Result<()> {
        either_precision!(buffers, |input, output| self.multiply(direction, input, output))
    }

    fn pairing(&self) -> Pairing {
        Pairing::Matched
    }
}
