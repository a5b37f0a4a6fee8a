//! One cycle of GMRES (Saad and Schultz, 1986) on (C + αI)z = βv₁, where C is a product of two factors.
//!
//! Arnoldi's process gives (C + αI)Vₖ = Vₖ₊₁H̄ₖ, and z = Vₖy for the y that minimises ‖βe₁ − H̄ₖy‖.

use backray_core::operator::space::Space;
use backray_core::operator::vector::dot;
use backray_core::{Real, Result};
use backray_spectrum::eigenvalues::basis::Basis;
use backray_spectrum::eigenvalues::least_squares::LeastSquares;

/// A step counts only if it changes the residual by this many times the rounding error that it causes.
const MIN_CHANGE_TO_ROUNDING: f64 = 16.0;

/// What a step changes, in the coordinates of V.
pub struct Change {
    pub y: Vec<f64>,
    pub residual: Vec<f64>,
}

pub struct Cycle<'p, T> {
    pub v: Basis<'p, T>,
    /// The intermediate products, Bv for C = AB or Av for C = BA, for each vector v of V.
    pub halfway: Basis<'p, T>,
    /// The projected least-squares problem min ‖βe₁ − H̄y‖.
    pub small: LeastSquares,
    alpha: f64,
    epsilon: f64,
    pub beta: f64,
    y: Vec<f64>,
    /// βe₁ − H̄y.
    residual: Vec<f64>,
    /// The longest column of H̄, which bounds ‖C + αI‖ from below.
    norm: f64,
    /// The Krylov space is invariant, and cannot grow.
    pub is_invariant: bool,
}

impl<'p, T: Real> Cycle<'p, T> {
    /// An empty cycle, with memory reserved for `expected` steps. `vector` and `half` have the lengths of the vectors
    /// in `v` and in `halfway`.
    pub fn new(
        space: Space<'p>,
        vector: &[T],
        half: &[T],
        expected: usize,
        alpha: f64,
        epsilon: f64,
    ) -> Result<Self> {
        Ok(Self {
            v: Basis::new(space, vector.len(), expected + 1)?,
            halfway: Basis::new(space, half.len(), expected)?,
            small: LeastSquares::new(0.0),
            alpha,
            epsilon,
            beta: 0.0,
            y: Vec::new(),
            residual: Vec::new(),
            norm: 0.0,
            is_invariant: false,
        })
    }

    pub fn begin(&mut self, beta: f64, v_1: &[T]) -> Result<()> {
        self.small = LeastSquares::new(beta);
        self.beta = beta;
        self.y.clear();
        self.residual = vec![beta];
        self.norm = 0.0;
        self.is_invariant = false;
        self.halfway.truncate(0);
        self.v.truncate(0);
        self.v.push(v_1)
    }

    pub fn steps(&self) -> usize {
        self.halfway.count()
    }

    pub fn newest(&self) -> &[T] {
        self.v.vector(self.steps())
    }

    /// Reserves memory for one more step. Returns false if there is not enough.
    pub fn try_reserve_step(&mut self) -> bool {
        self.v.make_room(1).and(self.halfway.make_room(1)).is_ok()
    }

    /// Takes an Arnoldi step, given the `product` of C with the newest basis vector and its intermediate product
    /// `half`. Returns None if rounding error would dominate the step, which ends the cycle.
    pub fn extend(&mut self, half: &[T], product: &mut [T]) -> Result<Option<Change>> {
        let k = self.steps();
        let mut h = self.v.orthonormalize(product)?;
        h[k] += self.alpha;
        self.is_invariant = h[k + 1] == 0.0;
        self.norm = self.norm.max(length(&h));
        if !self.small.push(h) {
            return Ok(None);
        }
        let y = self.small.solution();
        let residual = self.small.residual();
        let change = Change { y: difference(&y, &self.y), residual: difference(&residual, &self.residual) };

        // On a singular system y eventually grows along the null space, with no effect on the residual. A small
        // eigenvalue also makes y large, but then the residual changes too.
        let rounding = self.epsilon * self.norm * length(&change.y);
        if !rounding.is_finite() || length(&change.residual) < MIN_CHANGE_TO_ROUNDING * rounding {
            return Ok(None);
        }
        self.y = y;
        self.residual = residual;
        self.v.push(product)?;
        self.halfway.push(half)?;
        Ok(Some(change))
    }
}

fn length(v: &[f64]) -> f64 {
    dot(v, v).sqrt()
}

/// `new` − `old`, where `old` is one entry shorter and is padded with 0.
fn difference(new: &[f64], old: &[f64]) -> Vec<f64> {
    new.iter().zip(old.iter().chain(&[0.0])).map(|(new, old)| new - old).collect()
}
