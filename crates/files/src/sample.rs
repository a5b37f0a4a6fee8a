//! Converting the pixel values stored in a file to `f32`.

use super::fault::ensure;
use backray_core::Result;
use backray_core::runtime::vectorized;
use std::path::Path;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Number {
    Unsigned,
    Signed,
    Float,
}

/// How a pixel is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Encoding {
    pub number: Number,
    /// The bytes of one channel's value: 1, 2, 4 or 8, and for a float at least 2.
    pub bytes: usize,
    pub is_big_endian: bool,
    /// The number of channels: grey, or red, green and blue; and then perhaps the opacity, which is ignored.
    pub channels: usize,
}

impl Encoding {
    /// The encoding of an `f32` in this machine's memory.
    pub const NATIVE: Self =
        Self { number: Number::Float, bytes: 4, is_big_endian: cfg!(target_endian = "big"), channels: 1 };

    pub fn pixel_bytes(&self) -> usize {
        self.bytes * self.channels
    }

    /// Converts the `stored` bytes to grey values. Accepts a colour image only if its three channels are equal, which
    /// is how many programs save a grey one.
    pub fn decode(&self, path: &Path, stored: &[u8], values: &mut [f32]) -> Result<()> {
        let is_grey = |pixel: &[u8]| pixel[..2 * self.bytes] == pixel[self.bytes..3 * self.bytes];
        ensure!(
            self.channels < 3 || stored.chunks_exact(self.pixel_bytes()).all(is_grey),
            path,
            "is a colour image; only grey ones are read"
        );
        match (self.number, self.bytes) {
            (Number::Unsigned, 1) => self.convert(stored, values, |b| u8::from_le_bytes(b).into()),
            (Number::Unsigned, 2) => self.convert(stored, values, |b| u16::from_le_bytes(b).into()),
            (Number::Unsigned, 4) => self.convert(stored, values, |b| u32::from_le_bytes(b) as f32),
            (Number::Unsigned, _) => self.convert(stored, values, |b| u64::from_le_bytes(b) as f32),
            (Number::Signed, 1) => self.convert(stored, values, |b| i8::from_le_bytes(b).into()),
            (Number::Signed, 2) => self.convert(stored, values, |b| i16::from_le_bytes(b).into()),
            (Number::Signed, 4) => self.convert(stored, values, |b| i32::from_le_bytes(b) as f32),
            (Number::Signed, _) => self.convert(stored, values, |b| i64::from_le_bytes(b) as f32),
            (Number::Float, 2) => self.convert(stored, values, |b| half::f16::from_le_bytes(b).into()),
            (Number::Float, 4) => self.convert(stored, values, f32::from_le_bytes),
            (Number::Float, _) => self.convert(stored, values, |b| f64::from_le_bytes(b) as f32),
        }
        Ok(())
    }

    fn convert<const N: usize>(&self, stored: &[u8], values: &mut [f32], little: impl Fn([u8; N]) -> f32) {
        let (numbers, _) = stored.as_chunks::<N>();
        let big = |bytes: [u8; N]| little(std::array::from_fn(|i| bytes[N - 1 - i]));
        if self.channels > 1 {
            for (value, &bytes) in values.iter_mut().zip(numbers.iter().step_by(self.channels)) {
                *value = if self.is_big_endian { big(bytes) } else { little(bytes) };
            }
            return;
        }
        vectorized(
            #[inline(always)]
            || {
                for (value, &bytes) in values.iter_mut().zip(numbers) {
                    *value = if self.is_big_endian { big(bytes) } else { little(bytes) };
                }
            },
        );
    }
}
