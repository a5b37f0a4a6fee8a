//! How far the grid of a run extends past the one that was asked for.

/// The extra pixels around a projector's grid during a reconstruction, for an object that extends beyond the grid.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Margin {
    /// A margin wide enough for the object, whose extent is estimated from the data.
    Auto,
    /// This many rows, columns and slices on each side. All zeros turn off the warning that a margin is missing.
    Pixels([usize; 3]),
}

impl Margin {
    #[doc(hidden)]
    pub const NONE: Self = Self::Pixels([0; 3]);
}
