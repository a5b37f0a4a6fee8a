//! From the line integrals to the volume, whole or slab by slab.

use super::budget::{Budget, bytes_needed};
use super::options::{Algorithm, Step};
use super::report::{Report, rounded};
use super::slab::{Heights, Slab};
use super::store::Store;
use backray_core::geometry::Geometry;
use backray_core::operator::{Direction, Products};
use backray_core::require;
use backray_core::runtime::{memory, parallel};
use backray_core::with_fields;
use backray_core::{Result, Warning};
use backray_files::VolumeWriter;
use backray_projector::analytic::{FbpOptions, check_scan, fbp_by_views};
use backray_projector::projector::{Model, Projector};
use backray_solver::{self as solver, Method, Progress, Solution, StopRule, USUAL_TV_WEIGHT};
use std::ops::Range;

/// How many extra slices on each side a slab is solved with, where the slices are not separate problems.
const OVERLAP: usize = 6;
/// The warnings that are dropped for an empty slab. They measure the data against its own peak, which there is only
/// noise.
const PEAK_RELATIVE_WARNINGS: [&str; 3] =
    ["backray:fbp:truncated", "backray:fbp:unseen", "backray:solver:margin"];
/// The fraction of the volume's peak value below which a slab counts as empty.
const EMPTY_SLAB_FRACTION: f32 = 0.2;

pub struct Task<'a> {
    pub geometry: &'a Geometry,
    pub store: &'a Store,
    pub algorithm: Algorithm<'a>,
    pub budget: &'a Budget,
}

/// The volume or one slab of it.
pub struct Solved {
    pub x: Vec<f32>,
    /// The iterative solver's result, without its x; None for filtered backprojection.
    pub solution: Option<Solution<f32>>,
    warnings: Vec<Warning>,
}

type OnProgress<'a> = &'a dyn Fn(f64) -> Result<()>;

/// Refuses at the start what would otherwise fail after all the preparation.
pub fn check(geometry: &Geometry, algorithm: Algorithm<'_>, budget: &Budget) -> Result<()> {
    let Algorithm::Iterative { method, iterations, options } = algorithm else { return check_scan(geometry) };
    require!(iterations >= 1, "iterations", "must be at least 1");
    solver::check_call(method, &Projector::new(geometry.clone(), Model::Joseph)?, &[iterations], options)?;
    if budget.is_whole {
        return Ok(());
    }
    let lists = [("lbound", options.lbound), ("ubound", options.ubound), ("x_true", options.x_true)];
    for (name, values) in lists.into_iter().chain([("ray_weights", options.ray_weights)]) {
        require!(
            values.is_none_or(|values| values.len() == 1),
            name,
            "cannot be an array when the scan goes slab by slab"
        );
    }
    require!(
        !matches!(
            options.stoprule,
            StopRule::Discrepancy { .. } | StopRule::MonotoneError { .. } | StopRule::Ncp { .. }
        ),
        "stoprule",
        "belongs to the whole scan, which goes slab by slab; use GCV, UPRE or none"
    );
    Ok(())
}

impl Task<'_> {
    pub fn whole(&self, report: &mut Report) -> Result<Solved> {
        let progress = |share| report.reached(Step::Solving, share);
        let mut solved = match self.algorithm {
            Algorithm::Fbp(options) => {
                let sixteenth =
                    (4 * self.geometry.bins_per_view() * self.store.views.div_ceil(16).max(64)) as f64;
                self.filtered(self.geometry, self.budget.piece.min(sixteenth), &options, &progress)?
            }
            Algorithm::Iterative { method, iterations, options } => {
                iterated(self.geometry.clone(), self.store.values(), method, iterations, *options, &progress)?
            }
        };
        let mut line = self.description(report);
        if let Some(solution) = &solved.solution {
            let norm = self.store.values().iter().map(|&value| f64::from(value).powi(2)).sum::<f64>().sqrt();
            line += &format!(", in {} iterations ({})", solution.finaliter, solution.reason);
            let residual = solution.finaliter.checked_sub(1).and_then(|last| solution.resnorm.get(last));
            line.extend(residual.map(|residual| format!(", with the residual {}", rounded(residual / norm))));
        }
        report.say(line + ".");
        report.warn(solved.warnings.drain(..));
        Ok(solved)
    }

    /// Reconstructs and writes the volume slab by slab. Returns the number of slabs.
    pub fn in_slabs(&self, writer: &mut VolumeWriter, report: &mut Report) -> Result<usize> {
        let slices = self.geometry.grid().size[2];
        let pieces: Vec<Range<usize>> = parallel::ranges(slices, self.thickness(report)).collect();
        let tv_scales = self.tv_scales(&pieces)?;
        let mut slab_warnings = Vec::new();
        for (i, own) in pieces.iter().enumerate() {
            let progress = |share: f64| {
                report.reached(Step::Solving, (own.start as f64 + share * own.len() as f64) / slices as f64)
            };
            let Solved { x, warnings, .. } = match self.algorithm {
                Algorithm::Fbp(options) => {
                    let geometry = self.geometry.on_grid("grid", self.geometry.grid().slab(own.clone()))?;
                    self.filtered(&geometry, self.budget.piece / 4.0, &options, &progress)?
                }
                Algorithm::Iterative { method, iterations, options } => {
                    let mut options = *options;
                    if let Some(scale) = tv_scales.get(i) {
                        options.weight = Some(scale * options.weight.unwrap_or(USUAL_TV_WEIGHT));
                    }
                    self.of_slab(&self.slab(own.clone()), |geometry, b| {
                        iterated(geometry, b, method, iterations, options, &progress)
                    })?
                }
            };
            writer.append(&x)?;
            slab_warnings.push(SlabWarnings { peak: largest(&x), warnings });
        }
        let peak = slab_warnings.iter().fold(0.0, |peak: f32, slab| peak.max(slab.peak));
        for SlabWarnings { peak: own, warnings } in slab_warnings {
            report.warn(warnings.into_iter().filter(|warning| {
                own >= EMPTY_SLAB_FRACTION * peak || !PEAK_RELATIVE_WARNINGS.contains(&warning.id)
            }));
        }
        report.say(format!("{}, in {} slabs.", self.description(report), pieces.len()));
        if matches!(self.algorithm, Algorithm::Iterative { .. }) {
            report.say(
                "Each slab was a problem of its own, with its own step lengths and its own stop.".into(),
            );
        }
        Ok(pieces.len())
    }

    fn description(&self, report: &Report) -> String {
        let name = match self.algorithm {
            Algorithm::Fbp(_) if self.geometry.kind().is_parallel() => "filtered backprojection",
            Algorithm::Fbp(_) => "FDK",
            Algorithm::Iterative { method, .. } => method.name(),
        };
        let grid = self.geometry.grid();
        let [rows, columns, slices] = grid.size;
        format!(
            "Solved for {rows} x {columns} x {slices} voxels of {} by {name}",
            report.length(grid.pixel[0])
        )
    }

    fn filtered(
        &self,
        geometry: &Geometry,
        bytes: f64,
        options: &FbpOptions,
        progress: OnProgress,
    ) -> Result<Solved> {
        let made = fbp_by_views(geometry, self.store, bytes, options, progress)?;
        Ok(Solved { x: made.x, solution: None, warnings: made.warnings })
    }

    fn is_tv(&self) -> bool {
        matches!(self.algorithm, Algorithm::Iterative { method: Method::Tv, .. })
    }

    fn slab(&self, own: Range<usize>) -> Slab {
        let heights = Heights::of(self.geometry);
        heights.slab(own, if heights.are_separate() && !self.is_tv() { 0 } else { OVERLAP })
    }

    /// The number of slices per slab: it gives the fewest slabs that fit the memory, and makes them about equally
    /// thick.
    fn thickness(&self, report: &mut Report) -> usize {
        let [rows, columns, slices] = self.geometry.grid().size;
        let needed = |thickness: usize| match self.algorithm {
            // A quarter of the memory is for the filtered views, and the rest for the slab and one part of its sum.
            Algorithm::Fbp(_) => 4.0 / 3.0 * (8 * rows * columns * thickness) as f64,
            Algorithm::Iterative { .. } => {
                let slab = self.slab((slices - thickness) / 2..(slices + thickness) / 2);
                let m = slab.rows.len() * self.store.bins * self.store.views;
                bytes_needed(&self.algorithm, m, rows * columns * slab.slices.len())
            }
        };
        let most = (1..=slices).take_while(|&thickness| needed(thickness) <= self.budget.bytes).last();
        let message =
            format!("memory: is too little even for one slice, which takes about {:.0} MB", needed(1) / 1e6);
        report.warn(most.is_none().then(|| Warning::new("backray:reconstruct:memory", message)));
        slices.div_ceil(slices.div_ceil(most.unwrap_or(1)))
    }

    /// Runs `solve` on a slab, and keeps only the slab's own slices. They are 0 if no detector row sees them.
    fn of_slab(&self, slab: &Slab, solve: impl FnOnce(Geometry, &[f32]) -> Result<Solved>) -> Result<Solved> {
        let each = self.geometry.grid().size[0] * self.geometry.grid().size[1];
        if slab.rows.is_empty() {
            return Ok(Solved {
                x: memory::zeros("a slab", each * slab.own.len())?,
                solution: None,
                warnings: Vec::new(),
            });
        }
        let b = self.store.gather(0..self.store.views, slab.rows.clone())?;
        let mut solved = solve(slab.geometry(self.geometry)?, &b)?;
        solved.x.drain(..each * (slab.own.start - slab.slices.start));
        solved.x.truncate(each * slab.own.len());
        Ok(solved)
    }

    /// For each slab, the factor on its total-variation weight. That weight is relative to max|Aᵀb|, and the factors
    /// make its absolute value the same in every slab. Empty for other methods, and for an automatic weight.
    fn tv_scales(&self, pieces: &[Range<usize>]) -> Result<Vec<f64>> {
        let has_weight =
            matches!(self.algorithm, Algorithm::Iterative { options, .. } if !options.auto_weight);
        let mut peaks = Vec::new();
        for slab in pieces.iter().filter(|_| self.is_tv() && has_weight).map(|own| self.slab(own.clone())) {
            let with_overlap = Slab { own: slab.slices.clone(), ..slab };
            let back = self.of_slab(&with_overlap, |geometry, b| {
                let x = Projector::new(geometry, Model::Joseph)?.times(Direction::Back, b)?;
                Ok(Solved { x, solution: None, warnings: Vec::new() })
            })?;
            peaks.push(f64::from(largest(&back.x)));
        }
        let peak = peaks.iter().copied().fold(0.0, f64::max);
        Ok(peaks.into_iter().map(|own| if own > 0.0 { peak / own } else { 1.0 }).collect())
    }
}

/// The warnings of one slab, with its peak absolute value.
struct SlabWarnings {
    peak: f32,
    warnings: Vec<Warning>,
}

fn largest(x: &[f32]) -> f32 {
    x.iter().fold(0.0, |peak, value| peak.max(value.abs()))
}

fn iterated(
    geometry: Geometry,
    b: &[f32],
    method: Method,
    iterations: usize,
    options: solver::Options<'_>,
    progress: OnProgress,
) -> Result<Solved> {
    let both = |now: Progress| {
        options.progress.map_or(Ok(()), |own| own(now))?;
        progress(now.iteration as f64 / now.limit as f64)
    };
    let options = with_fields!(solver::Options { progress: Some(&both), ..options });
    let mut solution =
        solver::solve(method, &Projector::new(geometry, Model::Joseph)?, b, &[iterations], None, &options)?;
    let (x, warnings) = (std::mem::take(&mut solution.x), solution.warnings.clone());
    Ok(Solved { x, solution: Some(solution), warnings })
}
