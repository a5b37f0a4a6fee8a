//! Forward differences along a grid's axes, in units of the shortest pixel side: the ∇ of total variation.

use backray_core::geometry::Grid;
use backray_core::require;
use backray_core::runtime::{parallel, vectorized};
use backray_core::{Real, Result, check};

/// The discrete gradient ∇ on a grid. A vector of differences holds, for each column of the grid in turn, those along
/// each axis.
#[derive(Clone)]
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
    /// The differences on `grid` if it is given, else on the geometry's grid, else on a square of `n` pixels.
    pub fn new(grid: Option<&[usize]>, known: Option<&Grid>, n: usize) -> Result<Self> {
        if let Some(grid) = grid {
            let fits = (1..=3).contains(&grid.len()) && check::element_count("grid", grid)? == n;
            require!(fits, "grid", "must be 1 to 3 sizes whose product is {n}");
            return Ok(Self::on(std::array::from_fn(|axis| grid.get(axis).copied().unwrap_or(1)), [1.0; 3]));
        }
        if let Some(known) = known {
            return Ok(Self::on(known.size, known.pixel));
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

    pub fn is_on(&self, known: Option<&Grid>) -> bool {
        known.is_some_and(|known| known.size == self.size)
    }

    /// The differences for this volume when it is stored with z running fastest.
    pub fn z_first(&self) -> Self {
        let order = [2, 0, 1];
        Self { size: order.map(|axis| self.size[axis]), scales: order.map(|axis| self.scales[axis]), axes: 3 }
    }

    /// The number of pixels in a column of the grid, which are contiguous in memory.
    pub fn column_length(&self) -> usize {
        self.size[0]
    }

    /// The step to the next column along the second and the third axis, in pixels.
    fn strides(&self) -> [usize; 2] {
        let [rows, columns, _] = self.size;
        [rows, rows * columns]
    }

    /// The neighbours along the second and the third axis, for the grid's column that starts at pixel `first`.
    fn neighbours<T: Real>(&self, first: usize) -> [Neighbour<T>; 2] {
        let strides = self.strides();
        std::array::from_fn(|side| {
            match first / strides[side] % self.size[1 + side] + 1 < self.size[1 + side] {
                true => Neighbour { stride: strides[side], scale: T::of(self.scales[1 + side]) },
                false => Neighbour::default(),
            }
        })
    }

    /// q ← the nearest point to q + step·∇x within the unit ball, pixel by pixel.
    pub fn ascend<T: Real>(&self, q: &mut [T], step: f64, x: &[T]) -> Result<()> {
        let rows = self.column_length();
        let step = T::of(step);
        parallel::for_each_part(q, rows * self.axes, 1.5 * x.len() as f64, |at, part| {
            vectorized(
                #[inline(always)]
                || {
                    for (first, q) in (at / self.axes..).step_by(rows).zip(part.chunks_mut(rows * self.axes))
                    {
                        self.ascend_in_column(first, q, step, x);
                    }
                },
            );
            Ok(())
        })
    }

    #[inline(always)]
    fn ascend_in_column<T: Real>(&self, first: usize, q: &mut [T], step: T, x: &[T]) {
        let rows = self.column_length();
        let own = &x[first..][..rows];
        let (down, sideways) = q.split_at_mut(rows);
        add_differences(down, step * T::of(self.scales[0]), &own[1..], own);
        for (q, next) in sideways.chunks_mut(rows).zip(self.neighbours::<T>(first)) {
            add_differences(q, step * next.scale, &x[first + next.stride..], own);
        }

        let shrink = |square: T| if square > T::one() { square.sqrt().recip() } else { T::one() };
        let (across, along) = sideways.split_at_mut(rows);
        if self.axes == 2 {
            for (a, b) in down.iter_mut().zip(across) {
                let factor = shrink(*a * *a + *b * *b);
                *a *= factor;
                *b *= factor;
            }
            return;
        }
        for ((a, b), c) in down.iter_mut().zip(across).zip(along) {
            let factor = shrink(*a * *a + *b * *b + *c * *c);
            *a *= factor;
            *b *= factor;
            *c *= factor;
        }
    }

    /// to += factor·∇ᵀq, for the whole columns from the pixel `first` on. q is 0 at the far faces, so that the wrapped
    /// neighbours add nothing.
    #[inline(always)]
    pub fn add_transposed<T: Real>(&self, factor: f64, q: &[T], first: usize, to: &mut [T]) {
        let rows = self.column_length();
        let column = |first: usize, axis: usize| &q[first * self.axes + axis * rows..][..rows];
        let scales = self.scales.map(|scale| T::of(factor * scale));
        for (first, to) in (first..).step_by(rows).zip(to.chunks_mut(rows)) {
            let down = column(first, 0);
            to[0] -= scales[0] * down[0];
            add_differences(&mut to[1..], scales[0], down, &down[1..]);
            for (axis, stride) in (1..self.axes).zip(self.strides()) {
                let own = column(first, axis);
                match first.checked_sub(stride) {
                    Some(before) => add_differences(to, scales[axis], column(before, axis), own),
                    None => to.iter_mut().zip(own).for_each(|(to, &q)| *to -= scales[axis] * q),
                }
            }
        }
    }
}

/// to += factor·(a − b), over the length of the shortest of the three.
#[inline(always)]
fn add_differences<T: Real>(to: &mut [T], factor: T, a: &[T], b: &[T]) {
    for (to, (&a, &b)) in to.iter_mut().zip(a.iter().zip(b)) {
        *to += factor * (a - b);
    }
}
