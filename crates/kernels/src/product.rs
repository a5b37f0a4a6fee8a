//! What the kernels are asked for.

use crate::model::Model;
use backray_core::operator::Direction;

/// A product of some slices with a model's matrix (`Forward`), or with its transpose.
#[derive(Clone, Copy)]
pub struct Product {
    /// The model that gives the entries.
    pub model: Model,
    /// `Forward` projects, and `Back` backprojects.
    pub direction: Direction,
    /// The number of vectors that lie end to end in the input.
    pub slices: usize,
    /// Whether the entries are used as they are, squared, or only counted.
    pub entries: Entries,
    /// Whether the volume is stored with z running fastest, then its rows and then its columns.
    pub is_z_first: bool,
}

/// How a product uses each entry of the model's matrix.
#[derive(Clone, Copy, PartialEq)]
pub enum Entries {
    /// The entry itself.
    Plain,
    /// The square of the entry. This is only for forward products, and in 3D not for the model `pixel`.
    Squared,
    /// 1 in place of each nonzero entry. This is only for 3D back products of `joseph` and `line`, in double precision.
    Counted,
}

impl Product {
    /// The plain product of one slice.
    pub fn new(model: Model, direction: Direction) -> Self {
        Self { model, direction, slices: 1, entries: Entries::Plain, is_z_first: false }
    }
}

/// Which entries of a model's matrix are to be counted.
#[derive(Clone, Copy)]
pub struct Counting<'a> {
    /// The model that gives the entries.
    pub model: Model,
    /// A weight for each row of the matrix. The rows whose weight is 0 are not counted.
    pub ray_weights: Option<&'a [f64]>,
}

impl Counting<'_> {
    /// Whether the entries of this row are counted.
    #[inline]
    pub fn takes(&self, row: usize) -> bool {
        self.ray_weights.is_none_or(|w| w[row] != 0.0)
    }
}
