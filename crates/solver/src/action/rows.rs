//! The Kaczmarz update of one row, which every row-action method repeats:
//! x ← clamp(x + ω·(bᵢ − aᵢᵀx)/(‖aᵢ‖² + damping)·aᵢ). It costs the row's nonzeros.
//!
//! The rows are those of A, also for an unmatched pair. A row's weight would cancel, so weights matter only where they
//! are 0.

use crate::driver::{Bounds, Problem, Rays, Solution};
use backray_core::operator::magnitudes::clear_dead;
use backray_core::operator::{Axis, Direction, LineBuffer, Operator, Pairing, check_indexable};
use backray_core::runtime::interrupt::Pacer;
use backray_core::{Precision, Real, Result};
use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};

/// The storage of one unknown, which can be written through a shared reference.
pub trait Slot {
    fn read(&self) -> f64;
    fn write(&self, value: f64);
}

impl<T: Real> Slot for Cell<T> {
    #[inline]
    fn read(&self) -> f64 {
        self.get().wide()
    }
    #[inline]
    fn write(&self, value: f64) {
        self.set(T::of(value));
    }
}

/// For threads that work on different unknowns of one image. Relaxed access compiles to plain moves.
impl Slot for AtomicU64 {
    #[inline]
    fn read(&self) -> f64 {
        f64::from_bits(self.load(Ordering::Relaxed))
    }
    #[inline]
    fn write(&self, value: f64) {
        self.store(value.to_bits(), Ordering::Relaxed);
    }
}

pub fn cells<T>(x: &mut [T]) -> &[Cell<T>] {
    Cell::from_mut(x).as_slice_of_cells()
}

/// The state that the sweeps on one iterate carry from row to row.
#[derive(Default)]
pub struct Cursor {
    buffer: LineBuffer,
    pacer: Pacer,
    /// Whether all of x has been clamped, so that afterwards only the updated unknowns need it.
    pub is_feasible: bool,
}

pub struct Rows<'p, T> {
    operator: &'p dyn Operator,
    pub b: &'p [T],
    rays: &'p Rays<'p>,
    bounds: Option<&'p Bounds<T>>,
    pub damping: f64,
    /// A row whose squared norm is no more than this counts as zero.
    floor: f64,
}

impl<'p, T: Real> Rows<'p, T> {
    /// Prepares the row updates. The damping is `damp` times the largest squared row norm.
    pub fn new(problem: &Problem<'p, T>, damp: f64, solution: &mut Solution<T>) -> Result<Self> {
        let Problem { operator, b, rays, bounds, .. } = *problem;
        check_indexable(operator.shape())?;
        if rays.is_graded {
            let message = format!(
                "ray_weights: the updates of {} heed only the zeros; sart, columnaction and cgls heed every weight",
                problem.name
            );
            solution.warn("backray:solver:ray_weights", message);
        }
        // Only in this case are the rows of A taken from the columns of B, which must then be Aᵀ.
        if operator.pairing() == Pairing::Unknown && !operator.has_transpose(Direction::Forward) {
            problem.warn_if_unmatched("solves another system", solution)?;
        }
        let floor = operator.negligible_entry(Precision::Double).powi(2);
        let mut rows = Self { operator, b, rays, bounds, damping: 0.0, floor };
        if damp > 0.0 {
            rows.damping = damp * rows.squared_norms()?.into_iter().fold(0.0, f64::max);
        }
        // An operator that lays out its rows on first use does so now, with all threads free.
        if !operator.is_thread_bound() {
            operator.line(Direction::Forward, Axis::Row, 0, &mut LineBuffer::default())?;
        }
        Ok(rows)
    }

    /// The squared row norms ‖aᵢ‖², with 0 for the rows that are skipped.
    pub fn squared_norms(&self) -> Result<Vec<f64>> {
        let mut norms = self.operator.weighted_row_norms(None, Precision::Double)?;
        clear_dead(&mut norms, self.rays.w());
        Ok(norms)
    }

    /// Tells the operator which row comes next, so that it can prefetch it.
    #[inline]
    pub fn expect(&self, next: Option<&usize>) {
        next.into_iter().for_each(|&i| self.operator.expect_row(i));
    }

    pub fn is_bounded(&self) -> bool {
        self.bounds.is_some()
    }

    /// Whether a row of this squared norm is neither zero nor dead.
    #[inline]
    pub fn is_used(&self, i: usize, norm_squared: f64) -> bool {
        norm_squared > self.floor && self.rays.is_live(i)
    }

    /// Updates `x` with row `i`, unless that is zero or dead. `omega` is called only if the row is used.
    #[inline]
    pub fn update<S: Slot>(
        &self,
        i: usize,
        omega: impl FnOnce() -> Result<f64>,
        x: &[S],
        cursor: &mut Cursor,
    ) -> Result<()> {
        if !self.rays.is_live(i) {
            return Ok(());
        }
        let row = self.operator.line(Direction::Forward, Axis::Row, i, &mut cursor.buffer)?;
        cursor.pacer.did(row.value.len())?;
        let norm_squared = row.norm_squared();
        if norm_squared <= self.floor {
            return Ok(());
        }
        let omega = omega()?;
        let residual = self.b[i].wide() - row.dot_with(|j| x[j].read());
        let factor = omega * residual / (norm_squared + self.damping);
        let moved = move |slot: &S, a: f64| T::of(slot.read() + factor * a);
        match self.bounds {
            Some(bounds) if cursor.is_feasible => {
                row.for_each(move |j, a| x[j].write(bounds.clamped(j, moved(&x[j], a)).wide()))
            }
            bounds => {
                row.for_each(move |j, a| x[j].write(moved(&x[j], a).wide()));
                if let Some(bounds) = bounds {
                    for (j, slot) in x.iter().enumerate() {
                        slot.write(bounds.clamped(j, T::of(slot.read())).wide());
                    }
                    cursor.is_feasible = true;
                }
            }
        }
        Ok(())
    }
}
