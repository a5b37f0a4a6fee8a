//! What the driver and a method hand to each other.

use super::bounds::Bounds;
use super::{Method, Options, Solution, Stop};
use crate::error::require;
use crate::operator::space::{self, Space};
use crate::operator::weights::Factor;
use crate::operator::{Axis, Operator, Pairing, Products};
use crate::runtime::memory;
use crate::{Buffers, Real, Result, check};
use std::cell::Cell;

/// One method, in the middle of a run.
pub trait Step<T> {
    /// Takes `x` from iterate `k` to the next. Returns a reason, leaving `x` as it is, if there is no next.
    fn advance(&mut self, k: usize, x: &mut [T]) -> Result<Option<Stop>>;

    /// b − Ax, if the method has it at hand.
    fn residual(&self) -> Option<&[T]> {
        None
    }

    fn relaxpar(&self) -> Option<f64> {
        None
    }

    /// The length of the last step over ω, if the method may diverge. While it converges this goes to 0.
    fn change(&self) -> Option<f64> {
        None
    }

    /// The distance between the method's two iterates, and both end to end.
    fn pair(&self) -> Option<(f64, &[T])> {
        None
    }

    fn finish(self: Box<Self>, _solution: &mut Solution<T>) {}
}

/// The checked arguments of a run.
pub struct Problem<'a, T> {
    pub method: Method,
    pub operator: &'a dyn Operator,
    pub space: Space<'a>,
    pub b: &'a [T],
    /// The iterations to save.
    pub k: &'a [usize],
    pub limit: usize,
    pub x0: Option<&'a [T]>,
    pub bounds: Option<Bounds<T>>,
    pub options: &'a Options<'a>,
    products: Cell<usize>,
}

impl<'a, T: Real> Problem<'a, T> {
    pub fn new(
        method: Method,
        operator: &'a dyn Operator,
        b: &'a [T],
        k: &'a [usize],
        x0: Option<&'a [T]>,
        options: &'a Options<'a>,
    ) -> Result<Self> {
        let ((m, n), space) = (operator.shape(), Space::of(operator));
        let whole = (space.whole_length(Axis::Row, m), space.whole_length(Axis::Column, n));
        require!(whole.0 > 0 && whole.1 > 0, "A", "is empty");
        method.check(operator, options)?;
        check::finite_vector("b", b, m)?;
        let limit = *check::given("K", k.last(), "the iteration limit")?;
        require!(k[0] >= 1 && k.is_sorted_by(|a, b| a < b), "K", "must be positive and strictly increasing");
        if let Some(x0) = x0 {
            let is_pair = matches!(method, Method::Twin | Method::MutualStep) && x0.len() == 2 * n;
            check::finite_vector("x0", x0, if is_pair { 2 * n } else { n })?;
        }
        if let Some(x_true) = options.x_true {
            check::finite_vector("x_true", x_true, n)?;
        }
        let bounds = Bounds::new(options.lbound, options.ubound, n)?;
        Ok(Self { method, operator, space, b, k, limit, x0, bounds, options, products: Cell::new(0) })
    }

    pub fn image(&self) -> Result<Vec<T>> {
        memory::zeros("an image", self.operator.shape().1)
    }

    pub fn data(&self) -> Result<Vec<T>> {
        memory::zeros("a data vector", self.b.len())
    }

    pub fn count_products(&self, more: usize) {
        self.products.set(self.products.get() + more);
    }

    pub fn products(&self) -> usize {
        self.products.get()
    }

    pub fn forward(&self, x: &[T], y: &mut [T]) -> Result<()> {
        self.count_products(1);
        self.operator.forward(x, y)
    }

    pub fn back(&self, y: &[T], x: &mut [T]) -> Result<()> {
        self.count_products(1);
        self.operator.back(y, x)
    }

    /// r = b − Ax.
    pub fn residual(&self, x: &[T], r: &mut [T]) -> Result<()> {
        self.forward(x, r)?;
        space::update(r, self.b, |ax, b| b - ax);
        Ok(())
    }

    /// r = b − Ax and g = B·M·r, if the operator can do both at once.
    pub fn residual_and_back(&self, x: &[T], m: &Factor<'_, T>, r: &mut [T], g: &mut [T]) -> Result<bool> {
        let weight = |i: usize| if let Factor::Diagonal(diagonal) = m { diagonal[i].wide() } else { 1.0 };
        let (Buffers::F64(x, r), Buffers::F64(b, g), Factor::Identity | Factor::Diagonal(_)) =
            (T::buffers(x, r), T::buffers(self.b, g), m)
        else {
            return Ok(false);
        };
        let is_done = self.operator.residual_and_back(x, b, &weight, r, g)?;
        self.count_products(2 * usize::from(is_done));
        Ok(is_done)
    }

    /// The residual of the start, which for 0 takes no product.
    pub fn first_residual(&self, x: &[T]) -> Result<Vec<T>> {
        let mut r = memory::converted("a data vector", self.b)?;
        if self.space.any(x.iter().any(|v| !v.is_zero()))? {
            self.residual(x, &mut r)?;
        }
        Ok(r)
    }

    pub fn clamp(&self, x: &mut [T]) {
        if let Some(bounds) = &self.bounds {
            bounds.clamp(x);
        }
    }

    /// For the methods whose theory needs B = Aᵀ.
    pub fn warn_if_unmatched(&self, solution: &mut Solution<T>) {
        if self.operator.pairing() == Pairing::Unmatched {
            let name = self.method.name();
            solution.warn("backray:solver:unmatched", format!("{name} assumes that B is the transpose of A, and may stall on this unmatched pair; ab_gmres and ba_gmres do not"));
        }
    }
}
