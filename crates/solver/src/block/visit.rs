//! One block while it is visited, and the two halves of a step with it: a projection, and an update of the image.

use super::submatrix::Submatrix;
use backray_core::operator::magnitudes::clear_dead;
use backray_core::operator::{Direction, Products, Quotient, Update, in_precision};
use backray_core::runtime::{memory, parallel, vectorized};
use backray_core::{Precision, Real, Result};

const WHAT: &str = "a block";

pub struct Block<'b> {
    /// The block's index in the sequence.
    pub which: usize,
    /// The indices of the block's rows, or columns, in A.
    pub lines: &'b [usize],
    pub matrix: &'b Submatrix<'b>,
    /// The ray weights of the block's rows.
    pub ray_weights: Option<&'b [f64]>,
    /// Whether a weight for each of its columns may be kept from one visit to the next.
    pub may_keep_image: bool,
}

/// The work space of the blocks' steps.
#[derive(Default)]
pub struct Workspace<T> {
    /// A block's data y, followed by the weights w for [`Back::OverSums`].
    data: Vec<T>,
    steps: Vec<T>,
    divisors: Vec<T>,
}

/// How a block's data y are backprojected.
#[derive(Clone, Copy)]
pub enum Back<'a, T> {
    /// Aᵀy, with the exact transpose; By if the operator has none.
    Transposed,
    /// By, with the operator's backprojector B.
    Plain,
    /// By, multiplied pixel by pixel by `scales`. Where a scale is 0, the value is `unseen`.
    Scaled { scales: &'a [T], unseen: f64 },
    /// By ⊘ |B|w, where w is `weight` on the live rays. Where the divisor is negligible, the value is `unseen`. This
    /// stores no image, but costs a second backprojection.
    OverSums { weight: f64, unseen: f64 },
}

impl Block<'_> {
    /// Projects `x` with the block into the work space, and returns those data y for the caller to change.
    pub fn project<'r, T: Real>(&self, x: &[T], workspace: &'r mut Workspace<T>) -> Result<&'r mut [T]> {
        memory::grow(WHAT, &mut workspace.data, 2 * self.lines.len())?;
        if self.matrix.is_copy() {
            memory::grow(WHAT, &mut workspace.steps, self.matrix.width())?;
        }
        let y = &mut workspace.data[..self.lines.len()];
        self.matrix.operator.forward(self.matrix.gather(x, &mut workspace.steps), y)?;
        Ok(y)
    }

    /// Backprojects y, and calls `rule(first, values, x)` on runs of `x`, with the backprojected values of the unknowns
    /// from `first` on. It may leave out the unknowns that the block does not touch.
    pub fn update<T: Real>(
        &self,
        back: Back<'_, T>,
        workspace: &mut Workspace<T>,
        x: &mut [T],
        rule: impl Fn(usize, &[T], &mut [T]) + Sync,
    ) -> Result<()> {
        let operator = &*self.matrix.operator;
        let quotient = match back {
            Back::OverSums { weight, unseen } => {
                self.set_divisor(weight, &mut workspace.data);
                Some(Quotient::new(weight * operator.negligible_entry(Precision::of::<T>()), unseen))
            }
            _ => None,
        };
        let is_transposed = matches!(back, Back::Transposed) && operator.has_transpose(Direction::Forward);
        let (y, w) = workspace.data[..2 * self.lines.len()].split_at(self.lines.len());
        if !self.matrix.is_copy() && !matches!(back, Back::Scaled { .. }) {
            let on_run = |first: usize, values: &[T], x: &mut [T]| {
                vectorized(
                    #[inline(always)]
                    || rule(first, values, x),
                );
            };
            let matrix = if is_transposed { Direction::Forward } else { Direction::Back };
            let data = if quotient.is_some() { &workspace.data[..2 * y.len()] } else { y };
            if operator.update(Update::new(matrix, quotient, &in_precision(on_run)), T::buffers(data, x))? {
                return Ok(());
            }
        }

        let width = self.matrix.width();
        memory::grow(WHAT, &mut workspace.steps, width)?;
        let values = &mut workspace.steps[..width];
        match is_transposed {
            true => operator.apply_transposed(Direction::Forward, 1, T::buffers(y, values))?,
            false => operator.back(y, values)?,
        }
        if quotient.is_some() {
            memory::grow(WHAT, &mut workspace.divisors, width)?;
            operator.apply_magnitudes(Direction::Back, T::buffers(w, &mut workspace.divisors[..width]))?;
        }
        if let Some(positions) = self.matrix.positions() {
            finish_values(back, quotient, &workspace.divisors, 0, values);
            for (j, value) in positions.iter().map(|&j| j as usize).zip(values.chunks(1)) {
                rule(j, value, &mut x[j..=j]);
            }
            return Ok(());
        }
        parallel::for_each_run(
            [values, x],
            1,
            width as f64,
            #[inline(always)]
            |first, values, x| {
                finish_values(back, quotient, &workspace.divisors, first, values);
                rule(first, values, x);
            },
        )
    }

    /// Stores the weights w of the divisor |B|w after y in `data`.
    fn set_divisor<T: Real>(&self, weight: f64, data: &mut [T]) {
        let divisor = &mut data[self.lines.len()..][..self.lines.len()];
        divisor.fill(T::of(weight));
        clear_dead(divisor, self.ray_weights);
    }
}

/// Divides or scales the backprojection By as `back` asks. `values` holds the unknowns from `first` on.
#[inline(always)]
fn finish_values<T: Real>(
    back: Back<'_, T>,
    quotient: Option<Quotient>,
    divisors: &[T],
    first: usize,
    values: &mut [T],
) {
    if let Some(quotient) = quotient {
        quotient.divide(values, &divisors[first..]);
    } else if let Back::Scaled { scales, unseen } = back {
        for (value, &scale) in values.iter_mut().zip(&scales[first..]) {
            *value = if scale.is_zero() { T::of(unseen) } else { *value * scale };
        }
    }
}
