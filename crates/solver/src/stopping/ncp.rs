//! The normalised cumulative periodogram (Hansen, Kilmer and Kjeldsen, 2006): stop when the residual has been closest
//! to white noise, whose cumulative periodogram is a straight line.

use crate::driver::{Needs, Observation, Problem, Rays, Rule, Stop, Verdict};
use backray_core::fft::RealPlanner;
use backray_core::operator::space::Space;
use backray_core::require;
use backray_core::runtime::memory;
use backray_core::{Error, Real, Result, check};
use num_complex::Complex64;
use std::collections::VecDeque;

const WHAT: &str = "the NCP rule";
/// The memory that the FFT plans of one length take, in bytes for each sample.
const PLAN_BYTES: f64 = 160.0;

pub struct Ncp<'p> {
    space: Space<'p>,
    rays: &'p Rays<'p>,
    limit: usize,
    /// The number of rays in one column of the residual.
    length: usize,
    /// The rule holds when the distance from white noise exceeds each of the last `smooth` distances.
    smooth: usize,
    recent: VecDeque<f64>,
    /// The FFT planner, which keeps a plan for each length, since dead rays make columns shorter.
    planner: RealPlanner<f64>,
    signal: Vec<f64>,
    spectrum: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl<'p> Ncp<'p> {
    /// Prepares the rule for a `length` × `columns` residual. If that is distributed, each process must hold whole
    /// columns.
    pub fn new<T>([length, columns]: [usize; 2], smooth: usize, problem: &Problem<'p, T>) -> Result<Self> {
        let held = problem.b.len();
        let fits = match problem.operator.collective() {
            Some(_) => held.is_multiple_of(length),
            None => length.checked_mul(columns) == Some(held),
        };
        require!(fits, "stoprule.res_dims", "{length} x {columns} does not fit a residual of {held} values");
        require!(length >= 2, "stoprule.res_dims", "a column needs at least 2 values");
        memory::expect_room("the NCP rule's transform", PLAN_BYTES * length as f64)?;
        Ok(Self {
            space: problem.space,
            rays: problem.rays,
            limit: problem.limit,
            length,
            smooth: check::at_least_one("stoprule.ncp_smooth", smooth)?,
            recent: VecDeque::new(),
            planner: RealPlanner::new(),
            signal: memory::with_capacity(WHAT, length)?,
            spectrum: memory::zeros(WHAT, length / 2 + 1)?,
            scratch: Vec::new(),
        })
    }

    /// The mean distance of the columns from white noise.
    fn mean_distance<T: Real>(&mut self, residual: &[T]) -> Result<f64> {
        let mut sum = 0.0;
        let mut count = 0.0;
        for (first, column) in (0..).step_by(self.length).zip(residual.chunks(self.length)) {
            let live = (first..).zip(column).filter(|&(i, _)| self.rays.is_live(i));
            self.signal.clear();
            self.signal.extend(live.map(|(_, r)| r.wide()));
            if let Some(distance) = self.distance()? {
                sum += distance;
                count += 1.0;
            }
        }
        Ok(self.space.sum(sum)? / self.space.sum(count)?)
    }

    /// The distance of the cumulative periodogram of `signal` from that of white noise. None for a constant signal,
    /// which has no periodogram.
    fn distance(&mut self) -> Result<Option<f64>> {
        let q = self.signal.len() / 2;
        if q == 0 {
            return Ok(None);
        }
        let transform = self.planner.forward(self.signal.len());
        memory::grow(WHAT, &mut self.scratch, transform.get_scratch_len())?;
        transform
            .process_with_scratch(&mut self.signal, &mut self.spectrum[..=q], &mut self.scratch)
            .map_err(|error| Error::Numerical(error.to_string()))?;
        let powers = self.spectrum[1..=q].iter().map(Complex64::norm_sqr);
        let total: f64 = powers.clone().sum();
        let mut cumulative = 0.0;
        let mut squares = 0.0;
        for (frequency, power) in (1..=q).zip(powers) {
            cumulative += power;
            squares += (cumulative / total - frequency as f64 / q as f64).powi(2);
        }
        Ok((total > 0.0).then(|| squares.sqrt()))
    }
}

impl<T: Real> Rule<T> for Ncp<'_> {
    fn reason(&self) -> Stop {
        Stop::Ncp
    }

    fn needs(&self) -> Needs {
        Needs::Residual
    }

    fn judge(&mut self, now: &Observation<'_, T>) -> Result<Verdict> {
        let distance = self.mean_distance(now.residual)?;
        let is_full = self.recent.len() == self.smooth;
        let has_risen = is_full && self.recent.iter().all(|&earlier| distance > earlier);
        if is_full {
            self.recent.pop_front();
        }
        self.recent.push_back(distance);
        // If the rule first holds at the iteration limit, AIR Tools reports the limit as the reason.
        Ok(Verdict::stop_if(has_risen && now.k < self.limit))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::*;
    use num_complex::Complex64;
    use std::f64::consts::TAU;

    /// The NCP distance of a column, straight from the definition of the Fourier transform.
    fn distance(column: &[f64]) -> f64 {
        let p = column.len();
        let term = |f: usize, t: usize| Complex64::from_polar(column[t], -TAU * (f * t) as f64 / p as f64);
        let power = |f: usize| (0..p).map(|t| term(f, t)).sum::<Complex64>().norm_sqr();
        let cumulative = |last: usize| (1..=last).map(power).sum::<f64>();
        let q = p / 2;
        (1..=q).map(|f| (cumulative(f) / cumulative(q) - f as f64 / q as f64).powi(2)).sum::<f64>().sqrt()
    }

    #[test]
    fn it_stops_when_the_distance_exceeds_those_before() {
        let system = System::noisy_scan();
        let sum = |r: &Col<f64>| slice(r).chunks(System::BINS).map(distance).sum::<f64>();
        let d: Vec<f64> = system.residuals(Method::Cgls, 30).iter().map(sum).collect();
        let want = (2..30).find(|&k| d[k] > d[k - 1].max(d[k - 2])).unwrap();
        let stoprule = StopRule::Ncp { res_dims: [System::BINS, System::VIEWS], smooth: 2 };
        let solution = system.solve(Method::Cgls, 30, &Options { stoprule, ..Options::default() });
        assert_eq!((solution.finaliter, solution.stop), (want, Stop::Ncp));
    }
}
