//! Refining the detector's offset and tilt, by Newton's method on the squared difference of opposite rays.

use super::opposite::Pairs;
use super::stack::{Pose, Stack};
use backray_core::Result;
use backray_core::runtime::{memory, parallel};
use std::f64::consts::SQRT_2;

/// The step of the finite differences, in binned columns.
const DIFFERENCE_STEP: f64 = 0.3;
/// The longest move of one iteration, in finite-difference steps.
const MAX_MOVE: f64 = 5.0;
const MAX_ITERATIONS: usize = 20;
/// The most rays of a detector row that are compared with their opposites.
const MAX_RAYS_PER_ROW: usize = 256;
/// The number of zones, by distance from the rotation axis, whose errors are taken as independent.
const ZONES: usize = 12;

/// The finite-difference stencil, in steps of the offset and of the tilt. With the tilt fixed, only the first three
/// points are needed.
const STENCIL: [[f64; 2]; 7] =
    [[0.0, 0.0], [1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0], [1.0, 1.0], [-1.0, -1.0]];

pub struct Refined {
    pub pose: Pose,
    /// The standard errors of the offset and the tilt; infinite if no minimum was found.
    pub uncertainty: Pose,
}

/// The sum of the squared differences of opposite rays, at each pose of the stencil.
#[derive(Clone, Copy, Default)]
struct Squares([f64; STENCIL.len()]);

impl Squares {
    fn plus(self, other: &Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] + other.0[i]))
    }

    fn gradient(&self) -> [f64; 2] {
        [0.5 * (self.0[1] - self.0[2]), 0.5 * (self.0[3] - self.0[4])]
    }

    /// H⁻¹g for the Hessian H; None unless that is positive definite.
    fn solve(&self, g: [f64; 2], is_tilt_free: bool) -> Option<[f64; 2]> {
        let curvature = |i: usize| self.0[i] + self.0[i + 1] - 2.0 * self.0[0];
        let h_oo = curvature(1);
        if !is_tilt_free {
            return (h_oo > 0.0).then(|| [g[0] / h_oo, 0.0]);
        }
        let h_tt = curvature(3);
        let h_ot = 0.5 * (curvature(5) - h_oo - h_tt);
        let determinant = h_oo * h_tt - h_ot * h_ot;
        (h_oo > 0.0 && determinant > 0.0)
            .then(|| [(h_tt * g[0] - h_ot * g[1]) / determinant, (h_oo * g[1] - h_ot * g[0]) / determinant])
    }
}

pub fn refine(
    stack: &Stack<'_>,
    pairs: &Pairs<'_>,
    heights: &[f64],
    mut pose: Pose,
    is_tilt_free: bool,
) -> Result<Refined> {
    let half_diagonal =
        0.5 * (stack.bins[0] as f64 * stack.pitch[0]).hypot(stack.bins[1] as f64 * stack.pitch[1]);
    let offset_step = DIFFERENCE_STEP * stack.pitch[0];
    let step = Pose { offset: offset_step, tilt: (2.0 * offset_step / half_diagonal).to_degrees() };
    let stencil = &STENCIL[..if is_tilt_free { STENCIL.len() } else { 3 }];
    for _ in 0..MAX_ITERATIONS {
        let moved = |[i, j]: [f64; 2]| Pose {
            offset: pose.offset + i * step.offset,
            tilt: pose.tilt + j * step.tilt,
        };
        let poses: Vec<Pose> = stencil.iter().copied().map(moved).collect();
        let parts = squares(pairs, heights, &poses)?;
        let total = parts.as_flattened().iter().fold(Squares::default(), Squares::plus);
        let downhill = total.gradient().map(|slope| -slope);
        let newton = total.solve(downhill, is_tilt_free);
        let length = |[i, j]: [f64; 2]| i.hypot(j);
        let Some(change) =
            newton.or((length(downhill) > 0.0).then(|| downhill.map(|g| g * MAX_MOVE / length(downhill))))
        else {
            break;
        };
        pose = moved(change.map(|part| part * (MAX_MOVE / length(change)).min(1.0)));
        if length(change) < 0.1 {
            let [offset, tilt] = standard_errors(&parts, &total, is_tilt_free);
            return Ok(Refined {
                pose,
                uncertainty: Pose { offset: offset * step.offset, tilt: tilt * step.tilt },
            });
        }
    }
    Ok(Refined { pose, uncertainty: Pose { offset: f64::INFINITY, tilt: f64::INFINITY } })
}

/// The squared differences of opposite rays for each view and zone, over the rays that hit the detector at all the
/// `poses`.
fn squares(pairs: &Pairs<'_>, heights: &[f64], poses: &[Pose]) -> Result<Vec<[Squares; ZONES]>> {
    let posed = poses.iter().map(|&pose| pairs.posed(pose)).collect::<Result<Vec<_>>>()?;
    let distances =
        pairs.distances(poses[0], if heights.len() > 8 { MAX_RAYS_PER_ROW / 2 } else { MAX_RAYS_PER_ROW });
    let farthest = distances.clone().map(isize::unsigned_abs).max().unwrap_or(0);
    let mut parts = memory::zeros::<[Squares; ZONES]>("the views", pairs.stations.len())?;
    let nanoseconds = 40.0 * (parts.len() * heights.len() * MAX_RAYS_PER_ROW * poses.len()) as f64;
    parallel::for_each(parts.iter_mut().enumerate(), nanoseconds, |(view, zones)| {
        for &v in heights {
            for t in distances.clone() {
                let mut squares = Squares::default();
                let is_in_all = posed.iter().zip(&mut squares.0).all(|(posed, square)| {
                    pairs
                        .pair(posed, view, t, v)
                        .map(|pair| *square = (pair.direct - pair.conjugate).powi(2))
                        .is_some()
                });
                if is_in_all {
                    let zone = &mut zones[t.unsigned_abs() * ZONES / (farthest + 1)];
                    *zone = zone.plus(&squares);
                }
            }
        }
        Ok(())
    })?;
    Ok(parts)
}

/// The standard errors of the offset and the tilt, in finite-difference steps, by the sandwich estimator (Huber, 1967):
/// from how much parts of the data disagree. A moving sample shows between views, and a flawed detector between zones;
/// the larger error is returned.
fn standard_errors(parts: &[[Squares; ZONES]], total: &Squares, is_tilt_free: bool) -> [f64; 2] {
    let spread = |groups: &mut dyn Iterator<Item = Squares>| {
        let pulls = groups.filter_map(|group| total.solve(group.gradient(), is_tilt_free));
        pulls.fold([0.0f64; 2], |sum, pull| [sum[0].hypot(pull[0]), sum[1].hypot(pull[1])])
    };
    let by_view = spread(&mut parts.iter().map(|zones| zones.iter().fold(Squares::default(), Squares::plus)));
    let of_zone =
        |zone: usize| parts.iter().map(|zones| &zones[zone]).fold(Squares::default(), Squares::plus);
    let by_zone = spread(&mut (0..ZONES).map(of_zone));
    // The factor √2 is there because a pair can be counted twice, once from each of its rays.
    [0, 1].map(|i| SQRT_2 * by_view[i].max(by_zone[i]))
}
