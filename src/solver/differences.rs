//! Forward differences along a grid's axes, in units of the shortest pixel side: the ∇ of total variation.

use super::problem::Problem;
use crate::error::require;
use crate::runtime::parallel;
use crate::{Real, Result, check};

pub struct Differences {
    size: [usize; 3],
    scales: [f64; 3],
    pub axes: usize,
}

impl Differences {
    pub fn new<T: Real>(problem: &Problem<'_, T>, n: usize) -> Result<Self> {
        let (size, pixel) = match (problem.options.grid, problem.operator.geometry()) {
            (Some(grid), _) => {
                require!(
                    (1..=3).contains(&grid.len()) && check::element_count("grid", grid)? == n,
                    "grid",
                    "must be 1 to 3 sizes whose product is {n}"
                );
                (std::array::from_fn(|axis| grid.get(axis).copied().unwrap_or(1)), [1.0; 3])
            }
            (None, Some(geometry)) => (geometry.grid().size, geometry.grid().pixel),
            (None, None) => {
                require!(
                    n.isqrt().pow(2) == n,
                    "grid",
                    "must be given, since A does not know it and {n} unknowns make no square"
                );
                ([n.isqrt(), n.isqrt(), 1], [1.0; 3])
            }
        };
        let axes = if size[2] > 1 { 3 } else { 2 };
        let shortest = pixel[..axes].iter().copied().fold(f64::INFINITY, f64::min);
        Ok(Self { size, scales: pixel.map(|side| shortest / side), axes })
    }

    /// For the grid's column that starts at `first`, and each axis: the distance to the next pixel, and the
    /// scale of the difference, which is 0 at the far face.
    fn neighbours<T: Real>(&self, first: usize) -> [(usize, T); 3] {
        let [rows, columns, slices] = self.size;
        let inside = [true, first / rows % columns + 1 < columns, first / (rows * columns) + 1 < slices];
        std::array::from_fn(|axis| {
            if inside[axis] {
                ([1, rows, rows * columns][axis], T::of(self.scales[axis]))
            } else {
                (0, T::zero())
            }
        })
    }

    /// dual ← the nearest point to dual + step·∇x/radius within the unit ball, pixel by pixel.
    pub fn ascend<T: Real>(&self, dual: &mut [T], step: f64, x: &[T], radius: f64) -> Result<()> {
        let (rows, step) = (self.size[0], T::of(step / radius));
        parallel::for_each_part(dual, rows * self.axes, 5.0 * x.len() as f64, |at, part| {
            for (first, column) in (at / self.axes..).step_by(rows).zip(part.chunks_mut(rows * self.axes)) {
                let neighbours = self.neighbours::<T>(first);
                for (j, dual) in (first..).zip(column.chunks_exact_mut(self.axes)) {
                    let mut square = T::zero();
                    for (axis, (dual, &(next, scale))) in dual.iter_mut().zip(&neighbours).enumerate() {
                        let next = if axis == 0 && j + 1 == first + rows { 0 } else { next };
                        *dual += step * scale * (x[j + next] - x[j]);
                        square += *dual * *dual;
                    }
                    let shrink = square.max(T::one()).sqrt().recip();
                    dual.iter_mut().for_each(|dual| *dual *= shrink);
                }
            }
            Ok(())
        })
    }

    /// to += factor·∇ᵀdual. The dual is 0 at the far faces, so that the wrapped neighbours add nothing.
    pub fn add_transposed<T: Real>(&self, factor: f64, dual: &[T], to: &mut [T]) -> Result<()> {
        let strides = [1, self.size[0], self.size[0] * self.size[1]];
        parallel::for_each_part(to, 1, 3.0 * dual.len() as f64, |first, part| {
            for (axis, (&stride, scale)) in strides.iter().zip(self.scales).enumerate().take(self.axes) {
                let scale = T::of(factor * scale);
                for (j, sum) in (first..).zip(part.iter_mut()) {
                    let before =
                        j.checked_sub(stride).map_or(T::zero(), |before| dual[before * self.axes + axis]);
                    *sum += scale * (before - dual[j * self.axes + axis]);
                }
            }
            Ok(())
        })
    }
}
