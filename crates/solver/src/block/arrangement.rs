//! The memory layout of the image during a sweep over blocks. With z running fastest, a projector's blocks need not
//! transpose the volume for each of their products; it is transposed once for a whole sweep.

use crate::driver::Bounds;
use backray_core::operator::vector::transpose;
use backray_core::runtime::memory;
use backray_core::{Real, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Arrangement {
    Usual,
    ZFirst { slices: usize },
}

impl Arrangement {
    pub fn arrange<T: Real>(self, usual: &[T], arranged: &mut [T]) -> Result<()> {
        match self {
            Self::Usual => arranged.copy_from_slice(usual),
            Self::ZFirst { slices } => transpose(usual, usual.len() / slices, arranged)?,
        }
        Ok(())
    }

    pub fn restore<T: Real>(self, arranged: &[T], usual: &mut [T]) -> Result<()> {
        match self {
            Self::Usual => usual.copy_from_slice(arranged),
            Self::ZFirst { slices } => transpose(arranged, slices, usual)?,
        }
        Ok(())
    }

    pub fn bounds<T: Real>(self, bounds: Option<&Bounds<T>>) -> Result<Option<Bounds<T>>> {
        bounds.map(|bounds| bounds.reordered(|usual, arranged| self.arrange(usual, arranged))).transpose()
    }

    /// Calls `work` on `x` in this layout, and writes the result back. `scratch` holds the copy if the layout differs.
    pub fn with<T: Real>(
        self,
        x: &mut [T],
        scratch: &mut Vec<T>,
        work: impl FnOnce(&mut [T]) -> Result<()>,
    ) -> Result<()> {
        if self == Self::Usual {
            return work(x);
        }
        memory::grow("an image", scratch, x.len())?;
        self.arrange(x, scratch)?;
        work(scratch)?;
        self.restore(scratch, x)
    }
}
