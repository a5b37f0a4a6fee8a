//! How far the grid of a run extends past the one that was asked for.

/// What is added around a projector's grid while solving.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Margin {
    /// Enough to hold whatever the data shows that the rays cross.
    Auto,
    /// So many rows, columns and slices on each side. Zeros turn the warning of a missing margin off.
    Pixels([usize; 3]),
}

impl Margin {
    #[doc(hidden)]
    pub const NONE: Self = Self::Pixels([0; 3]);
}
