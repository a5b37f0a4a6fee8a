//! The projection models: a file for each, and the list of them.

pub mod arithmetic;
pub mod footprint;
pub mod joseph;
pub mod line;
pub mod pixel;
pub mod strip;

use backray_core::{Error, Result};

/// How a ray and a pixel give an entry of the matrix.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Model {
    /// The ray's length in the pixel.
    Line,
    /// Linear interpolation at each line of pixel centres that the ray crosses.
    #[default]
    Joseph,
    /// The area shared by the pixel and the bin's beam, over the beam's width; 2D only.
    Strip,
    /// Linear interpolation on the detector, at the shadow of the pixel's centre.
    Pixel,
    /// The Fourier slice theorem; for parallel rays only, and without rows or columns.
    Fourier,
}

impl Model {
    /// The models that have rows and columns, and take any 2D scan: all but [`Fourier`](Self::Fourier).
    pub const ALL: &'static [Self] = &[Self::Line, Self::Joseph, Self::Strip, Self::Pixel];

    /// The name that [`str::parse`] accepts, in any letter case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Line => "line",
            Self::Joseph => "joseph",
            Self::Strip => "strip",
            Self::Pixel => "pixel",
            Self::Fourier => "fourier",
        }
    }
}

impl std::str::FromStr for Model {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let models = || Self::ALL.iter().copied().chain([Self::Fourier]);
        models().find(|model| model.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let known = models().map(Self::name).collect::<Vec<_>>().join("', '");
            Error::invalid("model", format!("'{name}' is unknown; use one of '{known}'"))
        })
    }
}

/// The error for whatever asks [`Model::Fourier`] for entries.
pub fn no_entries() -> Error {
    Error::invalid(
        "A",
        "the model 'fourier' has no rows or columns, which this needs; use the model 'joseph', or a method that \
         needs only products, such as cgls, lsqr, landweber, sart or tv",
    )
}

/// Evaluates `$body`, a `Result`, with the type `$M` as the model's `Footprint`. `Model::Fourier` gives an error.
macro_rules! with_footprint {
    ($model:expr, $M:ident => $body:expr) => {
        with_footprint!(
            @arms $model, $M, $body,
            Line => line::Siddon, Joseph => joseph::Joseph, Strip => strip::Strip, Pixel => pixel::Pixel
        )
    };
    (@arms $model:expr, $M:ident, $body:expr, $($name:ident => $module:ident::$footprint:ident),+) => {
        match $model {
            $(Model::$name => {
                type $M = $crate::model::$module::$footprint;
                $body
            })+
            Model::Fourier => Err($crate::model::no_entries()),
        }
    };
}
pub(super) use with_footprint;
