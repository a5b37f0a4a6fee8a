//! The facts about an operator that decide how it may be used.

use super::interface::Operator;
use crate::{Precision, Result, require};

/// A product recurses through every level of a formula, and must not overflow the stack.
const MAX_DEPTH: usize = 100;

/// What one row or column costs, from the cheapest on.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum LineCost {
    /// It is read from memory.
    Stored,
    /// A ray is traced, at some tens of times the line's share of a product.
    Traced,
    /// The operator does not say.
    #[default]
    Unknown,
    /// A whole product, or there are no lines at all. A block of rows then costs about a product too.
    Product,
}

/// What is known of the signs of the entries, without looking at them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum EntrySigns {
    /// No entry of A or B is negative.
    NonNegative,
    /// The operator does not say.
    #[default]
    Unknown,
    /// The model rings, and so has negative entries in every row.
    Oscillating,
}

/// The sizes below which an entry is lost in the rounding of products.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Negligible {
    /// For products in `f32`.
    pub single: f64,
    /// For products in `f64`.
    pub double: f64,
}

impl Negligible {
    /// The size for products in this precision.
    pub fn at(self, precision: Precision) -> f64 {
        if precision == Precision::Single { self.single } else { self.double }
    }

    /// The sizes that a function gives for the two precisions.
    pub fn by(size: impl Fn(Precision) -> f64) -> Self {
        Self { single: size(Precision::Single), double: size(Precision::Double) }
    }
}

/// What callers must know of an operator. Start from `Properties::default()` and set fields.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Properties {
    /// The best precision that products can have.
    pub precision: Precision,
    /// The operator may be used only on the thread that called the library.
    pub is_thread_bound: bool,
    /// What one row or column costs.
    pub line_cost: LineCost,
    /// What is known of the entries' signs.
    pub signs: EntrySigns,
    /// The sizes below which an entry is rounding.
    pub negligible: Negligible,
    /// Whether its rows are those of A, and not the columns of B. None if that follows from its transposes.
    pub has_rows: Option<bool>,
    /// Its fused update works with B, so that dividing by a second back product costs little.
    pub updates_in_place: bool,
    /// The interpolation tolerance of a projector with the model `fourier`, which filtered backprojection then uses.
    pub fourier_tolerance: Option<f64>,
    /// How many operators deep it is nested.
    pub depth: usize,
    /// How many parts, and parts of parts, a product visits.
    pub(super) parts: usize,
}

impl Properties {
    /// What a wrapper inherits from its parts, of which there is at least one. Its negligible entries, its rows and its
    /// update depend on what it does with them, and are left at their defaults.
    pub(super) fn inherited<'a>(parts: impl IntoIterator<Item = &'a (dyn Operator + 'a)>) -> Self {
        let start = Self { line_cost: LineCost::Stored, signs: EntrySigns::NonNegative, ..Self::default() };
        parts.into_iter().map(|part| part.properties()).fold(start, |all, part| Self {
            precision: if part.precision == Precision::Single { Precision::Single } else { all.precision },
            is_thread_bound: all.is_thread_bound || part.is_thread_bound,
            line_cost: all.line_cost.max(part.line_cost),
            signs: all.signs.max(part.signs),
            negligible: Negligible::default(),
            has_rows: None,
            updates_in_place: false,
            fourier_tolerance: all.fourier_tolerance.or(part.fourier_tolerance),
            depth: all.depth.max(part.depth.saturating_add(1)),
            parts: all.parts.saturating_add(part.parts).saturating_add(1),
        })
    }

    /// Fails for an operator that is nested too deeply.
    pub(super) fn check_depth(&self) -> Result<()> {
        require!(
            self.depth <= MAX_DEPTH,
            "A",
            "is nested more than {MAX_DEPTH} operators deep; store it as a sparse matrix"
        );
        Ok(())
    }
}
