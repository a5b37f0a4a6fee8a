//! Decides when the adaptive iteration x ← x + ω(g − αx) changes α and ω, from the products of its matrix C with its
//! moves, which are the differences d between iterates.
//!
//! Along a move d, one step multiplies the squared length by 1 − 2ω(q + α) + ω²s, where q = dᵀCd/‖d‖² and
//! s = ‖(C + αI)d‖²/‖d‖². In time the least damped eigenvectors take over, so q tends to their Re λ. But a matrix that
//! is far from normal lets moves grow for a while even if it is stable. So the growth that is due to too small an α,
//! and the growth that is due to too large an ω, are each added up over the moves (the *excess*). Only a sum that
//! passes its limit brings a change.

/// The shift is large enough while −q is at most this multiple of α.
const MAX_Q_OVER_SHIFT: f64 = 0.55;
/// A shift that is too small is raised to −q times this factor. It is above the 2 of Dong et al. (2019), since the
/// first estimates q fall short of Re λ.
const NEW_SHIFT_FACTOR: f64 = 2.4;
/// ω is small enough below this fraction of its bound 2(q + α)/s.
const MAX_OMEGA_OVER_BOUND: f64 = 0.97;
/// An excess above this limit brings a change. An excess is the logarithm of a growth factor.
const MAX_EXCESS: f64 = 0.3;
/// A move d counts as an eigenvector if ‖Cd − qd‖ is below this fraction of ‖qd‖.
const MAX_EIGENVECTOR_RESIDUAL: f64 = 0.5;

/// The measurements of C along the move d that one or more steps made.
#[derive(Clone, Copy)]
pub struct Move {
    pub steps: f64,
    /// The mean ω of the move's steps.
    pub omega: f64,
    /// The Rayleigh quotient dᵀCd/‖d‖².
    pub q: f64,
    /// ‖Cd‖²/‖d‖².
    pub stretch_squared: f64,
}

/// A new shift, and a factor for ω.
pub struct Change {
    pub alpha: f64,
    pub slowing: f64,
}

/// Sums over the moves since their excess was last 0.
#[derive(Default, Clone, Copy)]
struct Streak {
    excess: f64,
    /// The sum of ω over the steps. The next two fields are sums weighted by ω.
    omega_sum: f64,
    q: f64,
    stretch_squared: f64,
}

impl Streak {
    fn add(&mut self, excess_per_omega: f64, latest: Move) {
        let omega_sum = latest.steps * latest.omega;
        self.excess += omega_sum * excess_per_omega;
        self.omega_sum += omega_sum;
        self.q += omega_sum * latest.q;
        self.stretch_squared += omega_sum * latest.stretch_squared;
        if self.excess <= 0.0 {
            *self = Self::default();
        }
    }
}

/// The accumulated evidence that α is too small, or ω too large.
#[derive(Default)]
pub struct Evidence {
    for_more_shift: Streak,
    for_shorter_steps: Streak,
}

impl Evidence {
    /// Records a move that was made with the shift `alpha`, and returns the change of α and ω if one is due.
    pub fn weigh(&mut self, alpha: f64, latest: Move) -> Option<Change> {
        let Move { omega, q, stretch_squared, .. } = latest;
        let s = shifted(stretch_squared, q, alpha);
        self.for_more_shift.add(-q - MAX_Q_OVER_SHIFT * alpha, latest);
        self.for_shorter_steps.add(0.5 * omega * s / MAX_OMEGA_OVER_BOUND - (q + alpha), latest);

        let is_eigenvector = stretch_squared - q * q <= (MAX_EIGENVECTOR_RESIDUAL * q).powi(2);
        let (q, stretch_squared) = if is_eigenvector && -q > MAX_Q_OVER_SHIFT * alpha {
            (q, stretch_squared)
        } else {
            let streak = [self.for_more_shift, self.for_shorter_steps]
                .into_iter()
                .find(|streak| streak.excess > MAX_EXCESS)?;
            (streak.q / streak.omega_sum, streak.stretch_squared / streak.omega_sum)
        };
        *self = Self::default();
        let alpha =
            if -q > MAX_Q_OVER_SHIFT * alpha { (-NEW_SHIFT_FACTOR * q).max(1.5 * alpha) } else { alpha };
        let s = shifted(stretch_squared, q, alpha);
        let bound = 2.0 * (q + alpha) / s;
        // A move is damped most when ω is half of the bound. A move along a real eigenvector soon dies out anyway, so ω
        // then stays nearer to the bound, for the sake of the other eigenvectors.
        let lowered = bound * (0.5 + 0.4 * (q + alpha).powi(2) / s);
        let slowing = if omega > MAX_OMEGA_OVER_BOUND * bound { (lowered / omega).max(0.1) } else { 1.0 };
        Some(Change { alpha, slowing })
    }

    /// Whether either excess is more than halfway to its limit.
    pub fn is_mounting(&self) -> bool {
        self.for_more_shift.excess.max(self.for_shorter_steps.excess) > 0.5 * MAX_EXCESS
    }
}

/// s = ‖(C + αI)d‖²/‖d‖², from ‖Cd‖²/‖d‖² and q.
fn shifted(stretch_squared: f64, q: f64, alpha: f64) -> f64 {
    stretch_squared + alpha * (2.0 * q + alpha)
}
