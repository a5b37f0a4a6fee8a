//! Reading PNG images.

use super::fault::{FileContext, ensure, expect_fits_in_file, length_of, open};
use super::image_file::{FrameReader, ImageFile, Layout};
use super::sample::{Encoding, Number};
use ::png::{BitDepth, ColorType, Decoder, Transformations};
use backray_core::Result;
use backray_core::runtime::memory;
use std::fs::File;
use std::io::BufReader;
use std::ops::Range;
use std::path::Path;

fn decoder(path: &Path) -> Result<::png::Reader<BufReader<File>>> {
    let mut decoder = Decoder::new(BufReader::new(open(path)?));
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let info = decoder.read_header_info().reading(path)?;
    expect_fits_in_file(path, info.raw_row_length() as f64 * f64::from(info.height), length_of(path)?, true)?;
    if info.color_type == ColorType::Indexed {
        decoder.set_transformations(Transformations::EXPAND);
    } else {
        ensure!(info.bit_depth as u8 >= 8, path, "has fewer than 8 bits a pixel");
    }
    decoder.read_info().reading(path)
}

pub fn describe(path: &Path) -> Result<ImageFile<'static>> {
    let (columns, rows) = decoder(path)?.info().size();
    let size = [columns as usize, rows as usize];
    Ok(ImageFile { path: path.into(), size, frames: 1, frames_per_chunk: 1, layout: Box::new(Png) })
}

struct Png;

impl Layout for Png {
    fn open<'r>(&'r self, file: &'r ImageFile) -> Result<Box<dyn FrameReader + 'r>> {
        Ok(Box::new(Reader { file }))
    }
}

struct Reader<'r> {
    file: &'r ImageFile<'r>,
}

impl FrameReader for Reader<'_> {
    fn read(&mut self, _: Range<usize>, rows: Range<usize>, values: &mut [f32]) -> Result<()> {
        let ImageFile { path, size, .. } = self.file;
        let mut decoder = decoder(path)?;
        let (colours, depth) = decoder.output_color_type();
        let bytes = if depth == BitDepth::Sixteen { 2 } else { 1 };
        let encoding =
            Encoding { number: Number::Unsigned, bytes, is_big_endian: true, channels: colours.samples() };
        let row_bytes = size[0] * encoding.pixel_bytes();
        let mut stored = memory::zeros("an image", row_bytes * size[1])?;
        let frame = decoder.next_frame(&mut stored).reading(path)?;
        ensure!(
            [frame.width, frame.height].map(|n| n as usize) == *size,
            path,
            "has a frame of another size"
        );
        encoding.decode(path, &stored[rows.start * row_bytes..rows.end * row_bytes], values)
    }
}
