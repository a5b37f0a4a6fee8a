//! The order in which the blocks want the unknowns. With z running fastest, a projector's blocks need not turn the
//! volume round for each of their products; it is turned once for a whole sweep.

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

    /// Lets `work` change the arranged `x`, in `room` unless that is x itself.
    pub fn with<T: Real>(
        self,
        x: &mut [T],
        room: &mut Vec<T>,
        work: impl FnOnce(&mut [T]) -> Result<()>,
    ) -> Result<()> {
        if self == Self::Usual {
            return work(x);
        }
        memory::grow("an image", room, x.len())?;
        self.arrange(x, room)?;
        work(room)?;
        self.restore(room, x)
    }
}
