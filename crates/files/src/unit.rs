//! Units of length.

backray_core::named_enum! {
    /// The unit of a geometry's lengths.
    Unit, "unit" {
        /// 1 m.
        Metre = "m",
        /// 10⁻² m.
        Centimetre = "cm",
        /// 10⁻³ m.
        Millimetre = "mm",
        /// 10⁻⁶ m.
        Micrometre = "um",
        /// 10⁻⁹ m.
        Nanometre = "nm",
        /// 10⁻¹⁰ m.
        Angstrom = "angstrom",
    }
}

impl Unit {
    fn exponent(self) -> i32 {
        match self {
            Self::Metre => 0,
            Self::Centimetre => -2,
            Self::Millimetre => -3,
            Self::Micrometre => -6,
            Self::Nanometre => -9,
            Self::Angstrom => -10,
        }
    }

    /// Converts a length from this unit to the unit `to`.
    pub fn convert(self, length: f64, to: Self) -> f64 {
        let power = self.exponent() - to.exponent();
        // Dividing by an exact power gives 0.027 for 27, where multiplying by its inverse would not.
        if power >= 0 { length * 10f64.powi(power) } else { length / 10f64.powi(-power) }
    }

    /// Parses a unit in any of the ways that files spell it, such as "mm", "microns" or "µm".
    pub(super) fn spelled(text: &str) -> Option<Self> {
        let text = text.trim().to_lowercase().replace(['µ', 'μ'], "u").replace("meter", "metre");
        match text.trim_end_matches('s') {
            "metre" => Some(Self::Metre),
            "centimetre" => Some(Self::Centimetre),
            "millimetre" => Some(Self::Millimetre),
            "micrometre" | "micron" => Some(Self::Micrometre),
            "nanometre" => Some(Self::Nanometre),
            "å" => Some(Self::Angstrom),
            name => name.parse().ok().filter(|_| text != "ms"),
        }
    }
}

/// The voxel size that is recorded in a volume's file.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct VoxelSize {
    /// Height, width and depth, as [`Grid::pixel`](backray_core::geometry::Grid::pixel).
    pub sides: [f64; 3],
    /// The unit of `sides`. If it is None, the sides are written without conversion.
    pub unit: Option<Unit>,
}

impl Default for VoxelSize {
    fn default() -> Self {
        Self { sides: [1.0; 3], unit: None }
    }
}

impl VoxelSize {
    pub(super) fn sides_in(&self, to: Unit) -> [f64; 3] {
        self.sides.map(|side| self.unit.map_or(side, |unit| unit.convert(side, to)))
    }
}
