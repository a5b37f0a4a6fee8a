//! The weights M and D of a simultaneous method, whose step is D·B·M·r. With sⱼ the number of nonzeros in
//! column j, and 1/0 taken as 0, each [`Weighting`] gives them as (Mᵢᵢ, Dⱼⱼ).

use backray_core::operator::Operator;

backray_core::named_enum! {
    /// A named choice of M and D.
    #[derive(Default)]
    Weighting, "weights" {
        /// (1, 1).
        #[default]
        Landweber = "landweber",
        /// (1/(m‖aᵢ‖²), 1).
        Cimmino = "cimmino",
        /// (1/Σⱼ sⱼ·aᵢⱼ², 1). On blocks this is BiCAV.
        Cav = "cav",
        /// (1/‖aᵢ‖², 1/sⱼ).
        Drop = "drop",
        /// (1/‖aᵢ‖₁, 1/‖aʲ‖₁).
        Sart = "sart",
        /// M = (AAᵀ)⁺ and D = 1, for small blocks. On blocks of columns this is SOR.
        Kaczmarz = "kaczmarz",
    }
}

/// M or D as the caller gives it.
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

/// The choice of M and D.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Weights<'a> {
    /// Worked out from the operator.
    Named(Weighting),
    /// M, then D.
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
