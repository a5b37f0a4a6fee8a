//! How much memory the work needs, and whether it has to go slab by slab.

use super::options::{Algorithm, Options};
use backray_core::Result;
use backray_core::geometry::Geometry;
use backray_core::require;
use backray_core::runtime::memory;
use backray_solver::{Blocks, Method};

/// The fraction of the memory limit that the plan may use. The rest is for the kernels' buffers, and what the allocator
/// keeps.
const USABLE_FRACTION: f64 = 0.75;
/// The fraction of the memory limit that a plan in slabs may use. It is lower because the steps free pieces of several
/// sizes, so that the allocator keeps more.
const USABLE_FRACTION_IN_SLABS: f64 = 0.6;
/// The largest piece of work, in bytes. Larger pieces are no faster, and would report progress less often.
const MAX_PIECE_BYTES: f64 = 5e8;

pub struct Budget {
    /// Whether the line integrals and the volume stay in memory.
    pub is_whole: bool,
    /// The bytes that one slab, or the whole, may take.
    pub bytes: f64,
    /// The bytes that one piece of a step may take.
    pub piece: f64,
}

impl Budget {
    pub fn new(geometry: &Geometry, options: &Options<'_>) -> Result<Self> {
        let given = options.memory;
        require!(given.is_none_or(|bytes| bytes > 0.0), "memory", "must be a positive number of bytes");
        let bytes = USABLE_FRACTION * given.or_else(memory::at_hand).unwrap_or(f64::MAX);
        let (m, n) = geometry.shape();
        let needed = bytes_needed(&options.algorithm, m, n);
        let has_slabs = matches!(options.algorithm, Algorithm::Fbp(_))
            || (geometry.kind().is_parallel()
                && geometry.orbit().is_some_and(|orbit| orbit.tilt.abs() < 45.0));
        // The estimate errs on the high side, so without a stated limit it refuses nothing.
        let is_whole = needed <= bytes || (given.is_none() && !(has_slabs && options.output.is_some()));
        if is_whole {
            let spare = (bytes - needed).max(0.5 * 4.0 * m as f64);
            return Ok(Self { is_whole, bytes, piece: spare.min(MAX_PIECE_BYTES) });
        }
        let too_little =
            format!("is less than the {:.3} GB that this scan needs", needed / USABLE_FRACTION / 1e9);
        require!(
            has_slabs,
            "memory",
            "{too_little}, and on such a scan only 'fbp' can go slab by slab; try 'bin'"
        );
        require!(options.output.is_some(), "memory", "{too_little}; give an 'output', or 'bin'");
        let bytes = bytes / USABLE_FRACTION * USABLE_FRACTION_IN_SLABS;
        Ok(Self { is_whole, bytes, piece: bytes.min(MAX_PIECE_BYTES) })
    }
}

/// The bytes that the algorithm needs for m line integrals and n voxels, including the data and the volume themselves.
pub fn bytes_needed(algorithm: &Algorithm<'_>, m: usize, n: usize) -> f64 {
    let Algorithm::Iterative { method, iterations, options } = *algorithm else {
        return 4.0 * (1.5 * m as f64 + 2.0 * n as f64);
    };
    // A block method keeps one volume of weights per block, and GMRES keeps its Krylov basis.
    let blocks = match options.blocks {
        Some(Blocks::Count(count)) => count,
        Some(Blocks::Listed(blocks)) => blocks.len(),
        None if matches!(method, Method::OsSart | Method::BlockRow | Method::Mlem) => 10,
        _ => 0,
    };
    let basis = options.restart.unwrap_or(iterations).min(iterations) as f64;
    let data = 7.0 + if method == Method::AbGmres { basis } else { 0.0 };
    let images = match method {
        Method::BaGmres => 6.0 + basis,
        Method::Tv | Method::Twin | Method::MutualStep | Method::ColumnAction => 12.0,
        _ => 6.0,
    };
    4.0 * (data * m as f64 + (images + blocks.min(64) as f64) * n as f64)
}
