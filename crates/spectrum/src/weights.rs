//! The weights M and D of a simultaneous method, whose step is D·B·M·r for the residual r.

use backray_core::operator::Operator;

backray_core::named_enum! {
    /// A named choice of the weights M (on the data) and D (on the image) in the step D·B·M(b − Ax).
    ///
    /// Here aᵢ is row i of the m rows of A, aʲ is column j, sⱼ is the number of nonzeros in column j, and 1/0 is taken
    /// as 0.
    #[derive(Default)]
    Weighting, "weights" {
        /// Landweber's weights: M = I and D = I.
        #[default]
        Landweber = "landweber",
        /// Cimmino's weights: Mᵢᵢ = 1/(m‖aᵢ‖²) and D = I.
        Cimmino = "cimmino",
        /// Component averaging: Mᵢᵢ = 1/Σⱼ sⱼ·aᵢⱼ² and D = I. On blocks this is BiCAV.
        Cav = "cav",
        /// Diagonally relaxed orthogonal projections: Mᵢᵢ = 1/‖aᵢ‖² and Dⱼⱼ = 1/sⱼ.
        Drop = "drop",
        /// SART's weights, the inverse row and column sums: Mᵢᵢ = 1/‖aᵢ‖₁ and Dⱼⱼ = 1/‖aʲ‖₁.
        Sart = "sart",
        /// Block Kaczmarz: M = (AAᵀ)⁺ and D = I, for small blocks. On blocks of columns this is SOR.
        Kaczmarz = "kaczmarz",
    }
}

/// One weight matrix, M or D, as the caller gives it.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub enum Weight<'a> {
    /// The identity.
    #[default]
    Identity,
    /// A diagonal matrix.
    Diagonal(&'a [f64]),
    /// Any square matrix.
    Matrix(&'a dyn Operator),
}

/// The weights M (on the data) and D (on the image) in the step D·B·M(b − Ax).
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Weights<'a> {
    /// M and D are computed from the operator, by a named formula.
    Named(Weighting),
    /// The caller's own matrices: M first, then D.
    Given(Weight<'a>, Weight<'a>),
}

impl Default for Weights<'_> {
    fn default() -> Self {
        Self::Named(Weighting::Landweber)
    }
}

impl Weights<'_> {
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        if let Self::Named(weighting) = self { weighting.name() } else { "given" }
    }
}
