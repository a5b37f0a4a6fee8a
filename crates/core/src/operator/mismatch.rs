//! How far B is from Aᵀ, from products alone.

use super::axis::{Axis, Direction};
use super::interface::Operator;
use super::products::Products;
use super::space::Space;
use crate::runtime::parallel::ranges;
use crate::{Real, Result};

/// So many images at a time bound the memory.
const GROUP: usize = 4;

struct Probe<T> {
    x: Vec<T>,
    ax: Vec<T>,
}

/// An estimate of ‖B − Aᵀ‖/‖A‖ in the Frobenius norm, from so many random images and half as many data vectors.
/// For Gaussian x and y, the mean of (yᵀAx − xᵀBy)² is ‖B − Aᵀ‖², and that of ‖Ax‖² is ‖A‖².
#[inline(never)]
pub fn mismatch<T: Real>(operator: &dyn Operator, probes: usize, seed: u64) -> Result<f64> {
    let (m, n) = operator.shape();
    let space = Space::of(operator);
    let draw = |which: usize| {
        let x = space.gaussian::<T>(Axis::Column, n, seed.wrapping_add((1 + probes + which) as u64))?;
        Ok(Probe { ax: operator.times(Direction::Forward, &x)?, x })
    };
    let mut gap = 0.0;
    let mut size = 0.0;
    for group in ranges(probes, GROUP) {
        let images = group.map(draw).collect::<Result<Vec<_>>>()?;
        for which in 0..probes / 2 {
            let y = space.gaussian::<T>(Axis::Row, m, seed.wrapping_add(1 + which as u64))?;
            let by = operator.times(Direction::Back, &y)?;
            for Probe { x, ax } in &images {
                gap += (space.dot(ax, &y)? - space.dot(x, &by)?).powi(2);
                size += space.dot(ax, ax)?;
            }
        }
    }
    Ok(if gap == 0.0 { 0.0 } else { (gap / size).sqrt() })
}

crate::compile_here!(T => mismatch::<T>);
