//! Forward differences along a grid's axes, in units of the shortest pixel side: the ∇ of total variation.

use crate::error::require;
use crate::geometry::Geometry;
use crate::runtime::parallel;
use crate::{Real, Result, check};

pub struct Differences {
    size: [usize; 3],
    scales: [f64; 3],
    pub axes: usize,
}

/// The next pixel along an axis. At the far face there is none, and both numbers are 0.
#[derive(Clone, Copy, Default)]
struct Neighbour<T> {
    stride: usize,
    scale: T,
}

impl Differences {
    /// On the `grid` if it is given, else on that of the geometry, else on a square of `n` pixels.
    pub fn new(grid: Option<&[usize]>, geometry: Option<&Geometry>, n: usize) -> Result<Self> {
        if let Some(grid) = grid {
            let fits = (1..=3).contains(&grid.len()) && check::element_count("grid", grid)? == n;
            require!(fits, "grid", "must be 1 to 3 sizes whose product is {n}");
            return Ok(Self::on(std::array::from_fn(|axis| grid.get(axis).copied().unwrap_or(1)), [1.0; 3]));
        }
        if let Some(geometry) = geometry {
            return Ok(Self::on(geometry.grid().size, geometry.grid().pixel));
        }
        let side = n.isqrt();
        require!(
            side * side == n,
            "grid",
            "must be given, since A does not know it and {n} unknowns make no square"
        );
        Ok(Self::on([side, side, 1], [1.0; 3]))
    }

    fn on(size: [usize; 3], pixel: [f64; 3]) -> Self {
        let axes = if size[2] > 1 { 3 } else { 2 };
        let shortest = pixel[..axes].iter().copied().fold(f64::INFINITY, f64::min);
        Self { size, scales: pixel.map(|side| shortest / side), axes }
    }

    fn strides(&self) -> [usize; 3] {
        let [rows, columns, _] = self.size;
        [1, rows, rows * columns]
    }

    /// Those of the pixels in the grid's column that starts at `first`, except that its last has none along it.
    fn neighbours<T: Real>(&self, first: usize) -> [Neighbour<T>; 3] {
        let [rows, columns, slices] = self.size;
        let is_inside = [true, first / rows % columns + 1 < columns, first / (rows * columns) + 1 < slices];
        std::array::from_fn(|axis| match is_inside[axis] {
            true => Neighbour { stride: self.strides()[axis], scale: T::of(self.scales[axis]) },
            false => Neighbour::default(),
        })
    }

    /// q ← the nearest point to q + step·∇x within the unit ball, pixel by pixel.
    pub fn ascend<T: Real>(&self, q: &mut [T], step: f64, x: &[T]) -> Result<()> {
        let [rows, ..] = self.size;
        let step = T::of(step);
        parallel::for_each_part(q, rows * self.axes, 5.0 * x.len() as f64, |at, part| {
            for (first, column) in (at / self.axes..).step_by(rows).zip(part.chunks_mut(rows * self.axes)) {
                let neighbours = self.neighbours::<T>(first);
                for (j, q) in (first..).zip(column.chunks_exact_mut(self.axes)) {
                    let mut square = T::zero();
                    for (axis, (q, next)) in q.iter_mut().zip(&neighbours).enumerate() {
                        let stride = if axis == 0 && j + 1 == first + rows { 0 } else { next.stride };
                        *q += step * next.scale * (x[j + stride] - x[j]);
                        square += *q * *q;
                    }
                    let shrink = square.max(T::one()).sqrt().recip();
                    q.iter_mut().for_each(|q| *q *= shrink);
                }
            }
            Ok(())
        })
    }

    /// to += factor·∇ᵀq. q is 0 at the far faces, so that the wrapped neighbours add nothing.
    pub fn add_transposed<T: Real>(&self, factor: f64, q: &[T], to: &mut [T]) -> Result<()> {
        parallel::for_each_part(to, 1, 3.0 * q.len() as f64, |first, part| {
            for (axis, (stride, scale)) in
                self.strides().into_iter().zip(self.scales).enumerate().take(self.axes)
            {
                let scale = T::of(factor * scale);
                for (j, sum) in (first..).zip(part.iter_mut()) {
                    let before =
                        j.checked_sub(stride).map_or(T::zero(), |before| q[before * self.axes + axis]);
                    *sum += scale * (before - q[j * self.axes + axis]);
                }
            }
            Ok(())
        })
    }
}
