//! A grid inside a larger one, and moving images between the two.

use backray_core::geometry::Grid;
use backray_core::runtime::memory;
use backray_core::{Real, Result};

#[derive(Clone, Copy)]
pub struct Frame {
    pub inner: Grid,
    /// The rows, columns and slices before the inner grid, and after it.
    pub before: [usize; 3],
    pub after: [usize; 3],
}

impl Frame {
    pub fn is_empty(&self) -> bool {
        self.before == [0; 3] && self.after == [0; 3]
    }

    pub fn outer(&self) -> Grid {
        let Grid { size, pixel, centre, .. } = self.inner;
        let [down, x, z] =
            [0, 1, 2].map(|axis| 0.5 * (self.after[axis] as f64 - self.before[axis] as f64) * pixel[axis]);
        let size = [0, 1, 2]
            .map(|axis| size[axis].saturating_add(self.before[axis]).saturating_add(self.after[axis]));
        Grid::new(size, pixel, [centre[0] + x, centre[1] - down, centre[2] + z])
    }

    /// Crops each of the `images`, which lie end to end, from the outer grid to the inner.
    pub fn crop<T: Real>(&self, images: &[T]) -> Result<Vec<T>> {
        let outer = self.outer();
        let [rows, columns, slices] = self.inner.size;
        let mut cropped =
            memory::with_capacity("the image", images.len() / outer.count() * self.inner.count())?;
        for image in images.chunks(outer.count()) {
            for (slice, column) in ndarray::indices((slices, columns)) {
                let line = (slice + self.before[2]) * outer.size[1] + column + self.before[1];
                cropped.extend_from_slice(&image[line * outer.size[0] + self.before[0]..][..rows]);
            }
        }
        Ok(cropped)
    }

    /// Pads each of the `images` to the outer grid: with the value `outside`, or for None by repeating its edge pixels.
    pub fn pad<T: Real>(&self, name: &str, images: &[T], outside: Option<T>) -> Result<Vec<T>> {
        let outer = self.outer();
        let size = self.inner.size;
        let value = |i: usize| {
            let indices = outer.indices(i % outer.count());
            let nearest =
                [0, 1, 2].map(|axis| indices[axis].saturating_sub(self.before[axis]).min(size[axis] - 1));
            let is_outside = (0..3).any(|axis| nearest[axis] + self.before[axis] != indices[axis]);
            let image = &images[i / outer.count() * self.inner.count()..];
            outside
                .filter(|_| is_outside)
                .unwrap_or(image[nearest[0] + size[0] * (nearest[1] + size[1] * nearest[2])])
        };
        memory::collect(name, (0..images.len() / self.inner.count() * outer.count()).map(value))
    }
}
