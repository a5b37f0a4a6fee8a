//! Reading TIFF pages whose strips or tiles have to be decoded.

use super::page::{Decoder, Page, decoder};
use crate::fault::FileContext;
use crate::image_file::{FrameReader, ImageFile, Layout};
use crate::sample::{Encoding, Number};
use backray_core::Result;
use backray_core::runtime::memory;
use std::ops::Range;
use std::path::Path;

pub struct Chunks {
    pub pages: Vec<Page>,
}

impl Layout for Chunks {
    fn open<'r>(&'r self, file: &'r ImageFile) -> Result<Box<dyn FrameReader + 'r>> {
        let path = &file.path;
        Ok(Box::new(Reader { pages: &self.pages, path, decoder: decoder(path)?, stored: Vec::new() }))
    }
}

struct Reader<'r> {
    pages: &'r [Page],
    path: &'r Path,
    decoder: Decoder,
    stored: Vec<u8>,
}

impl FrameReader for Reader<'_> {
    fn read(&mut self, frames: Range<usize>, rows: Range<usize>, values: &mut [f32]) -> Result<()> {
        let page = &self.pages[frames.start];
        self.decoder.seek_to_image(page.directory).reading(self.path)?;
        let channels = self.decoder.colortype().reading(self.path)?.num_samples().into();
        let encoding = Encoding { is_big_endian: cfg!(target_endian = "big"), channels, ..page.encoding };
        let (width, height) = self.decoder.chunk_dimensions();
        let [width, height] = [width as usize, height as usize];
        let chunks_across = page.size[0].div_ceil(width);
        for down in rows.start / height..rows.end.div_ceil(height) {
            let top = down * height;
            let own_rows = height.min(page.size[1] - top);
            for across in 0..chunks_across {
                let left = across * width;
                let columns = width.min(page.size[0] - left);
                let row_bytes = columns * encoding.pixel_bytes();
                memory::grow("an image", &mut self.stored, row_bytes * own_rows)?;
                let stored = &mut self.stored[..row_bytes * own_rows];
                self.decoder
                    .read_chunk_bytes((down * chunks_across + across) as u32, stored)
                    .reading(self.path)?;
                // The tiff crate inverts a white-is-zero page for display: it flips an integer's bits, and subtracts a
                // float from 1. Undo that, here for integers and below for floats.
                if page.is_inverted && encoding.number != Number::Float {
                    stored.iter_mut().for_each(|byte| *byte = !*byte);
                }
                for row in top.max(rows.start)..(top + own_rows).min(rows.end) {
                    let line = &mut values[(row - rows.start) * page.size[0] + left..][..columns];
                    encoding.decode(self.path, &stored[(row - top) * row_bytes..][..row_bytes], line)?;
                }
            }
        }
        if page.is_inverted && encoding.number == Number::Float {
            values.iter_mut().for_each(|value| *value = 1.0 - *value);
        }
        Ok(())
    }
}
