//! Reconstructs a phantom with an unmatched pair and the automatic shift.

use backray::geometry::{Kind, Scan};
use backray::operator::{Direction, Products};
use backray::problem::{HEAD, sample_ellipsoids};
use backray::projector::{Model, Projector};
use backray::solver::{Method, Options, solve};

fn main() -> backray::Result<()> {
    let angles: Vec<f64> = (0..12).map(|view| 15.0 * f64::from(view)).collect();
    let geometry = Scan::new(Kind::Parallel).grid(&[7, 7]).angles(&angles).bins(&[11]).build()?;
    let truth: Vec<f64> = sample_ellipsoids(&geometry, &HEAD)?;
    let a = Projector::pair(geometry, Model::Joseph, Model::Pixel)?;
    let b = a.times(Direction::Forward, &truth)?;

    let solution = solve(Method::ShiftedBa, &a, &b, &[200], None, &Options::default())?;
    let (first, last) = (solution.resnorm[0], solution.resnorm[199]);
    println!("{}; the residual fell from {first:.3} to {last:.3}", solution.reason);
    assert!(last < 0.05 * first);
    Ok(())
}
