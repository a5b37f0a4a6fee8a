//! When an adaptive iteration x ← x + ω(g − αx) changes α and ω, from what its matrix C does to its own moves.
//!
//! Along a move d, one step multiplies the squared length by 1 − 2ω(q + α) + ω²s, where q = dᵀCd/‖d‖² and
//! s = ‖(C + αI)d‖²/‖d‖². In time the least damped eigenvectors take over, so q tends to their Re λ. But a matrix that
//! is far from normal lets moves grow for a while even if it is stable. So two kinds of excess are added up over the
//! moves, and only a sum that passes its limit brings a change.

/// The shift is enough while q is above −α times this.
const COVERED: f64 = 0.55;
/// It is then raised to −q times this. That is above the paper's 2, since the first sight of q falls short of Re λ.
const RAISED: f64 = 2.4;
/// ω is small enough below this share of its bound 2(q + α)/s.
const SAFE: f64 = 0.97;
/// The sums' limit, which is the logarithm of a growth.
const LIMIT: f64 = 0.3;
/// A move is an eigenvector if ‖Cd − qd‖ is below this share of ‖qd‖.
const EIGENVECTOR: f64 = 0.5;

/// What C does to the move d of some steps.
#[derive(Clone, Copy)]
pub struct Move {
    pub steps: f64,
    /// The mean ω of those.
    pub omega: f64,
    pub q: f64,
    /// ‖Cd‖²/‖d‖².
    pub stretch_squared: f64,
}

/// A new shift, and a factor for ω.
pub struct Change {
    pub alpha: f64,
    pub slowing: f64,
}

/// The moves since an excess last was 0.
#[derive(Default, Clone, Copy)]
struct Streak {
    excess: f64,
    /// Σω, and the sums with these weights.
    time: f64,
    q: f64,
    stretch_squared: f64,
}

impl Streak {
    fn add(&mut self, excess_per_time: f64, latest: Move) {
        let time = latest.steps * latest.omega;
        self.excess += time * excess_per_time;
        self.time += time;
        self.q += time * latest.q;
        self.stretch_squared += time * latest.stretch_squared;
        if self.excess <= 0.0 {
            *self = Self::default();
        }
    }
}

#[derive(Default)]
pub struct Evidence {
    for_more_shift: Streak,
    for_shorter_steps: Streak,
}

impl Evidence {
    /// Takes note of a move that was made with the shift `alpha`.
    pub fn weigh(&mut self, alpha: f64, latest: Move) -> Option<Change> {
        let Move { omega, q, stretch_squared, .. } = latest;
        let s = shifted(stretch_squared, q, alpha);
        self.for_more_shift.add(-q - COVERED * alpha, latest);
        self.for_shorter_steps.add(0.5 * omega * s / SAFE - (q + alpha), latest);

        let is_eigenvector = stretch_squared - q * q <= (EIGENVECTOR * q).powi(2);
        let (q, stretch_squared) = if is_eigenvector && -q > COVERED * alpha {
            (q, stretch_squared)
        } else {
            let streak = [self.for_more_shift, self.for_shorter_steps]
                .into_iter()
                .find(|streak| streak.excess > LIMIT)?;
            (streak.q / streak.time, streak.stretch_squared / streak.time)
        };
        *self = Self::default();
        let alpha = if -q > COVERED * alpha { (-RAISED * q).max(1.5 * alpha) } else { alpha };
        let s = shifted(stretch_squared, q, alpha);
        let bound = 2.0 * (q + alpha) / s;
        // A move is damped most at half of the bound. One that does not rotate is soon gone, and ω is for the others.
        let lowered = bound * (0.5 + 0.4 * (q + alpha).powi(2) / s);
        let slowing = if omega > SAFE * bound { (lowered / omega).max(0.1) } else { 1.0 };
        Some(Change { alpha, slowing })
    }

    /// Whether a change is well on its way.
    pub fn is_mounting(&self) -> bool {
        self.for_more_shift.excess.max(self.for_shorter_steps.excess) > 0.5 * LIMIT
    }
}

/// s, from ‖Cd‖²/‖d‖².
fn shifted(stretch_squared: f64, q: f64, alpha: f64) -> f64 {
    stretch_squared + alpha * (2.0 * q + alpha)
}
