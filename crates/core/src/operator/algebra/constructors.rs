//! The ways to make a [`Combination`], each with the checks of its arguments.

use super::combination::Combination;
use super::formula::Formula;
use super::matched::Matched;
use super::product;
use super::scaled::{Scaled, Scales};
use super::selection::Selection;
use super::stack::Stack;
use super::sum::Sum;
use crate::operator::axis::{Axis, Direction};
use crate::operator::forwarded::borrowed;
use crate::operator::interface::Operator;
use crate::{Result, check, require};
use std::sync::Arc;

impl<'a> Combination<'a> {
    /// c·A.
    pub fn multiple(a: Arc<dyn Operator + 'a>, c: f64) -> Result<Self> {
        check::finite("c", &[c])?;
        Self::checked(Box::new(Scaled::new(a, Scales::Common(c))))
    }

    /// A₁ + A₂ + ...
    pub fn sum(parts: Vec<Arc<dyn Operator + 'a>>) -> Result<Self> {
        require!(!parts.is_empty(), "parts", "is empty");
        let (m, n) = parts[0].shape();
        for (rows, columns) in parts.iter().map(|part| part.shape()) {
            require!(
                (rows, columns) == (m, n),
                "parts",
                "one is {rows} x {columns}, but the first is {m} x {n}"
            );
        }
        Self::checked(Box::new(Sum { terms: parts }))
    }

    /// `left`·`right`.
    pub fn product(left: Arc<dyn Operator + 'a>, right: Arc<dyn Operator + 'a>) -> Result<Self> {
        let (_, columns) = left.shape();
        let (rows, _) = right.shape();
        require!(rows == columns, "right", "has {rows} rows, but left has {columns} columns");
        Self::checked(product::of(left, right)?)
    }

    /// [A₁; A₂; ...] for [`Axis::Row`], and [A₁, A₂, ...] for [`Axis::Column`].
    pub fn stack(axis: Axis, parts: Vec<Arc<dyn Operator + 'a>>) -> Result<Self> {
        require!(!parts.is_empty(), "parts", "is empty");
        Self::checked(Box::new(Stack::new(axis, parts)?))
    }

    /// These rows or columns of A, counted from 0, in any order and as often as they are listed.
    pub fn selection(a: Arc<dyn Operator + 'a>, axis: Axis, lines: &[usize]) -> Result<Self> {
        Self::checked(Box::new(Selection::new(a, axis, lines)?))
    }

    /// A with Aᵀ in place of B.
    pub fn matched(a: Arc<dyn Operator + 'a>) -> Result<Self> {
        require!(a.has_transpose(Direction::Forward), "A", "has no transpose");
        Self::checked(Box::new(Matched::new(a)))
    }

    /// The pair (SA, BS) for the diagonal matrix S with the entries `s`. The operator may be distributed.
    #[doc(hidden)]
    pub fn scaled_rows(a: &'a dyn Operator, s: &'a [f64]) -> Self {
        Self::of(Scaled::new(borrowed(a), Scales::ByRow(s.into())))
    }

    /// These rows of an operator, however deeply it is nested.
    #[doc(hidden)]
    pub fn selected_rows(a: &'a dyn Operator, rows: &[usize]) -> Result<Self> {
        Ok(Self::of(Selection::new(borrowed(a), Axis::Row, rows)?))
    }

    fn checked(formula: Box<dyn Formula + 'a>) -> Result<Self> {
        require!(
            formula.parts().iter().all(|part| part.collective().is_none()),
            "A",
            "a distributed operator cannot be combined with others"
        );
        let combination = Self::of_boxed(formula);
        combination.capabilities().properties.check_depth()?;
        Ok(combination)
    }
}
