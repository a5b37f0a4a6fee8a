//! The stopping rules.

use super::ncp::Ncp;
use super::problem::Problem;
use super::{Method, Stop, StopRule};
use crate::error::require;
use crate::operator::Axis;
use crate::operator::space::Space;
use crate::runtime::memory;
use crate::{Real, Result, check};

/// An iteration's number, its iterate, and the pair of iterates behind it if there is one.
pub type State<'a, T> = (usize, &'a [T], &'a [T]);

/// A copy of a [`State`].
#[derive(Default)]
pub struct Snapshot<T> {
    pub k: usize,
    pub x: Vec<T>,
    pub pair: Vec<T>,
}

impl<T: Real> Snapshot<T> {
    pub fn take(&mut self, (k, x, pair): State<'_, T>) -> Result<()> {
        self.k = k;
        for (copy, values) in [(&mut self.x, x), (&mut self.pair, pair)] {
            memory::grow("the best iterate", copy, values.len())?;
            copy.copy_from_slice(values);
        }
        Ok(())
    }
}

pub enum Verdict {
    Continue,
    Stop(Stop),
    /// The run should end at the least of these values.
    Minimise(Stop, f64),
}

pub struct Criterion<'a, T> {
    rule: StopRule,
    space: Space<'a>,
    limit: usize,
    measurements: f64,
    follows_gauge: bool,
    ncp: Option<Ncp>,
    /// For ME: the last residual, and its norm.
    previous: (Vec<T>, f64),
}

impl<'a, T: Real> Criterion<'a, T> {
    pub fn new(problem: &Problem<'a, T>) -> Result<Self> {
        let (rule, space, m) = (problem.options.stoprule, problem.space, problem.b.len());
        let (mut ncp, mut previous) = (None, Vec::new());
        match rule {
            StopRule::Discrepancy { taudelta } | StopRule::MonotoneError { taudelta } => {
                require!(taudelta >= 0.0, "stoprule.taudelta", "must not be negative or NaN");
                if matches!(rule, StopRule::MonotoneError { .. }) {
                    previous = problem.data()?;
                }
            }
            StopRule::Ncp { res_dims, smooth } => {
                ncp = Some(Ncp::new(res_dims, smooth, m, problem.operator.collective().is_some())?)
            }
            StopRule::Upre { sigma } | StopRule::Cdp { sigma } => {
                _ = check::positive("stoprule.sigma", sigma)?
            }
            StopRule::Oracle => _ = check::given("stoprule.x_true", problem.options.x_true, "the oracle")?,
            StopRule::None | StopRule::Gcv => {}
        }
        problem.options.slack.map(|slack| check::at_least_one("slack", slack)).transpose()?;
        let measurements = space.whole_length(Axis::Row, m) as f64;
        let follows_gauge = problem.method == Method::Twin;
        Ok(Self {
            rule,
            space,
            limit: problem.limit,
            measurements,
            follows_gauge,
            ncp,
            previous: (previous, 0.0),
        })
    }

    pub fn needs_residual(&self) -> bool {
        !matches!(self.rule, StopRule::None | StopRule::Oracle)
    }

    pub fn needs_trace(&self) -> bool {
        matches!(self.rule, StopRule::Upre { .. } | StopRule::Gcv | StopRule::Cdp { .. })
    }

    pub fn minimum_reason(&self) -> Stop {
        match self.rule {
            StopRule::Upre { .. } => Stop::Upre,
            StopRule::Gcv => Stop::Gcv,
            StopRule::Oracle => Stop::Oracle,
            _ => Stop::Gauge,
        }
    }

    /// Judges iterate `k`, from 0 on. The residual comes with its norm.
    pub fn judge(
        &mut self,
        k: usize,
        residual: Option<(&[T], f64)>,
        trace: Option<f64>,
        error: Option<f64>,
        gauge: Option<f64>,
    ) -> Result<Verdict> {
        let ((residual, norm), trace, m) =
            (residual.unwrap_or_default(), trace.unwrap_or(0.0), self.measurements);
        let stop_if = |holds: bool, stop| if holds { Verdict::Stop(stop) } else { Verdict::Continue };
        let reason = self.minimum_reason();
        let minimise =
            |value: Option<f64>| value.map_or(Verdict::Continue, |value| Verdict::Minimise(reason, value));
        // At the limit AIR Tools reports the limit, not DP or NCP.
        let early = k < self.limit;
        Ok(match self.rule {
            StopRule::None => minimise(gauge.filter(|_| self.follows_gauge)),
            StopRule::Discrepancy { taudelta } => stop_if(early && norm <= taudelta, Stop::Discrepancy),
            StopRule::MonotoneError { taudelta } => {
                let (previous, previous_norm) = &mut self.previous;
                let holds =
                    k > 0 && monotone_error(*previous_norm, self.space.dot(previous, residual)?) <= taudelta;
                previous.copy_from_slice(residual);
                *previous_norm = norm;
                stop_if(holds, Stop::MonotoneError)
            }
            StopRule::Ncp { .. } => stop_if(
                self.ncp.as_mut().map_or(Ok(false), |ncp| ncp.has_risen(residual, self.space))? && early,
                Stop::Ncp,
            ),
            StopRule::Upre { sigma } => minimise(Some(norm * norm + sigma * sigma * (2.0 * trace - m))),
            StopRule::Gcv => {
                minimise(Some(if trace < m { (norm / (m - trace)).powi(2) } else { f64::INFINITY }))
            }
            StopRule::Cdp { sigma } => stop_if(norm * norm <= sigma * sigma * (m - trace), Stop::Cdp),
            StopRule::Oracle => minimise(error),
        })
    }
}

/// rᵀ(r + r′)/(2‖r‖), from ‖r‖ and rᵀr′.
pub fn monotone_error(norm: f64, inner_product: f64) -> f64 {
    if norm > 0.0 { 0.5 * (norm + inner_product / norm) } else { 0.0 }
}

/// The search for the iterate with the least value.
pub struct Minimum<T> {
    slack: usize,
    /// A slow method's minimum is flat, so the wait grows with the iterations.
    is_patient: bool,
    least: f64,
    best: Option<Snapshot<T>>,
}

impl<T: Real> Minimum<T> {
    pub fn new(problem: &Problem<'_, T>) -> Self {
        let (slack, is_patient) = match (problem.options.slack, problem.options.stoprule) {
            (Some(slack), _) => (slack, false),
            (None, StopRule::Oracle) => (usize::MAX, false),
            (None, rule) => (7, !matches!(rule, StopRule::None)),
        };
        Self { slack, is_patient, least: f64::INFINITY, best: None }
    }

    /// Takes note of an iterate. True once the least value has stood long enough.
    pub fn has_stood(&mut self, state: State<'_, T>, value: f64) -> Result<bool> {
        if value < self.least {
            self.least = value;
            self.best.get_or_insert_default().take(state)?;
        }
        Ok(self.best.as_ref().is_some_and(|best| {
            state.0 - best.k >= self.slack.max(if self.is_patient { best.k / 2 } else { 0 })
        }))
    }

    pub fn into_best(self) -> Option<Snapshot<T>> {
        self.best
    }
}
