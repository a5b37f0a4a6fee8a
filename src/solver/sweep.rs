//! The Kaczmarz update of one row, which every row-action method repeats:
//! x ← clamp(x + ω·(bᵢ − aᵢᵀx)/(‖aᵢ‖² + damping)·aᵢ). It costs the row's nonzeros.

use super::bounds::Bounds;
use super::problem::Problem;
use crate::operator::{Axis, Direction, LineBuffer, Operator, check_indexable};
use crate::runtime::interrupt::Pacer;
use crate::{Precision, Real, Result, check};
use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};

/// The place of one unknown.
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

/// What one run of sweeps carries along.
#[derive(Default)]
pub struct Cursor {
    buffer: LineBuffer,
    pacer: Pacer,
    /// All of x has been clamped, so that from now on only the updated unknowns need it.
    pub is_feasible: bool,
}

pub struct Rows<'p, T> {
    operator: &'p dyn Operator,
    b: &'p [T],
    bounds: Option<&'p Bounds<T>>,
    pub damping: f64,
    /// A row whose squared norm is no more than this counts as zero.
    floor: f64,
}

impl<'p, T: Real> Rows<'p, T> {
    pub fn new(problem: &'p Problem<'p, T>) -> Result<Self> {
        let operator = problem.operator;
        check_indexable(operator.shape())?;
        let mut damping = check::non_negative("damp", problem.options.damp)?;
        if damping > 0.0 {
            damping *= operator.weighted_row_norms(None, Precision::Double)?.into_iter().fold(0.0, f64::max);
        }
        let floor = operator.negligible_entry(Precision::Double).powi(2);
        // An operator that lays out its rows on first use does so now, with all threads free.
        if !operator.is_thread_bound() {
            operator.line(Direction::Forward, Axis::Row, 0, &mut LineBuffer::default())?;
        }
        Ok(Self { operator, b: problem.b, bounds: problem.bounds.as_ref(), damping, floor })
    }

    /// Says which row comes next.
    #[inline]
    pub fn expect(&self, next: Option<&usize>) {
        next.into_iter().for_each(|&i| self.operator.expect_row(i));
    }

    pub fn is_bounded(&self) -> bool {
        self.bounds.is_some()
    }

    /// Updates `x` with row `i`, unless that is zero. `omega` is asked only then.
    #[inline]
    pub fn update<S: Slot>(
        &self,
        i: usize,
        omega: impl FnOnce() -> Result<f64>,
        x: &[S],
        cursor: &mut Cursor,
    ) -> Result<()> {
        let row = self.operator.line(Direction::Forward, Axis::Row, i, &mut cursor.buffer)?;
        cursor.pacer.did(row.value.len())?;
        let norm_squared = row.norm_squared();
        if norm_squared <= self.floor {
            return Ok(());
        }
        let factor =
            omega()? * (self.b[i].wide() - row.dot_with(|j| x[j].read())) / (norm_squared + self.damping);
        let moved = move |slot: &S, a: f64| T::of(slot.read() + factor * a);
        match self.bounds {
            Some(bounds) if cursor.is_feasible => {
                row.for_each(move |j, a| x[j].write(bounds.clamped(j, moved(&x[j], a)).wide()))
            }
            bounds => {
                row.for_each(move |j, a| x[j].write(moved(&x[j], a).wide()));
                if let Some(bounds) = bounds {
                    x.iter()
                        .enumerate()
                        .for_each(|(j, slot)| slot.write(bounds.clamped(j, T::of(slot.read())).wide()));
                    cursor.is_feasible = true;
                }
            }
        }
        Ok(())
    }
}
