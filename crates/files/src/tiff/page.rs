//! One page of a TIFF file, as its image file directory describes it.

use crate::fault::{FileContext, ensure, expect_fits_in_file, fault, length_of, open};
use crate::sample::{Encoding, Number};
use backray_core::Result;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use tiff::decoder::{ChunkType, Limits};
use tiff::tags::{ByteOrder, Tag};

pub type Decoder = tiff::decoder::Decoder<BufReader<File>>;

const UNCOMPRESSED: u16 = 1;
const WHITE_IS_ZERO: u16 = 0;
const RGB: u16 = 2;

pub fn decoder(path: &Path) -> Result<Decoder> {
    let length = usize::try_from(length_of(path)?).unwrap_or(usize::MAX);
    let mut limits = Limits::default();
    // The tiff crate allocates 32 bytes for each value of a tag, which takes at least one byte in the file.
    limits.decoding_buffer_size = limits.decoding_buffer_size.min(length.saturating_mul(32));
    limits.intermediate_buffer_size = length;
    Ok(Decoder::new(BufReader::new(open(path)?)).reading(path)?.with_limits(limits))
}

pub struct Page {
    pub directory: usize,
    pub size: [usize; 2],
    pub encoding: Encoding,
    pub is_compressed: bool,
    /// Whether the page is marked white-is-zero. The stored values are still the measurement, and are read uninverted.
    pub is_inverted: bool,
    /// The byte offset of the pixels, if they are stored uncompressed and in one piece.
    pub start: Option<u64>,
}

fn tag_or(decoder: &mut Decoder, path: &Path, tag: Tag, default: u16) -> Result<u16> {
    let values = decoder.find_tag_unsigned_vec::<u16>(tag).reading(path)?;
    Ok(values.and_then(|values| values.first().copied()).unwrap_or(default))
}

impl Page {
    /// Describes the decoder's current page, in a file of `length` bytes. None for a thumbnail.
    pub fn of(decoder: &mut Decoder, directory: usize, path: &Path, length: u64) -> Result<Option<Self>> {
        if decoder
            .find_tag_unsigned::<u32>(Tag::NewSubfileType)
            .reading(path)?
            .is_some_and(|kind| kind & 1 == 1)
        {
            return Ok(None);
        }
        let (columns, rows) = decoder.dimensions().reading(path)?;
        let mut page = Self {
            directory,
            size: [columns as usize, rows as usize],
            encoding: encoding(decoder, path)?,
            is_compressed: tag_or(decoder, path, Tag::Compression, UNCOMPRESSED)? != UNCOMPRESSED,
            is_inverted: tag_or(decoder, path, Tag::PhotometricInterpretation, 1)? == WHITE_IS_ZERO,
            start: None,
        };
        expect_fits_in_file(path, page.bytes(), length, page.is_compressed)?;
        page.locate(decoder, path, length)?;
        Ok(Some(page))
    }

    pub fn bytes(&self) -> f64 {
        self.size[0] as f64 * self.size[1] as f64 * self.encoding.pixel_bytes() as f64
    }

    fn locate(&mut self, decoder: &mut Decoder, path: &Path, length: u64) -> Result<()> {
        let is_tiled = decoder.get_chunk_type() == ChunkType::Tile;
        let (columns, rows) = decoder.chunk_dimensions();
        let chunk_bytes = f64::from(columns) * f64::from(rows) * self.encoding.pixel_bytes() as f64;
        let starts = decoder
            .get_tag_u64_vec(if is_tiled { Tag::TileOffsets } else { Tag::StripOffsets })
            .reading(path)?;
        let follow = starts.windows(2).all(|pair| pair[1] as f64 == pair[0] as f64 + chunk_bytes);
        if !is_tiled && !self.is_compressed && follow && tag_or(decoder, path, Tag::Predictor, 1)? == 1 {
            self.start = Some(starts[0]);
            return expect_fits_in_file(path, starts[0] as f64 + self.bytes(), length, false);
        }
        if is_tiled {
            expect_fits_in_file(path, chunk_bytes, length, self.is_compressed)?;
        }
        let counts = if is_tiled { Tag::TileByteCounts } else { Tag::StripByteCounts };
        for (&start, count) in starts.iter().zip(decoder.get_tag_u64_vec(counts).reading(path)?) {
            ensure!(count > 0, path, "lacks a part of an image");
            expect_fits_in_file(path, start as f64 + count as f64, length, false)?;
        }
        Ok(())
    }
}

fn encoding(decoder: &mut Decoder, path: &Path) -> Result<Encoding> {
    let mut tag = |tag, default| tag_or(decoder, path, tag, default);
    let bits = tag(Tag::BitsPerSample, 1)?;
    let number = match (tag(Tag::SampleFormat, 1)?, bits) {
        (1, 8 | 16 | 32 | 64) => Number::Unsigned,
        (2, 8 | 16 | 32 | 64) => Number::Signed,
        (3, 16 | 32 | 64) => Number::Float,
        (format, _) => {
            let problem = format!("has samples of {bits} bits in the format {format}, which cannot be read");
            return Err(fault(path, problem));
        }
    };
    let channels = usize::from(tag(Tag::SamplesPerPixel, 1)?);
    let is_rgb = tag(Tag::PhotometricInterpretation, 1)? == RGB && tag(Tag::PlanarConfiguration, 1)? == 1;
    ensure!(
        channels == 1 || (is_rgb && (3..=4).contains(&channels)),
        path,
        "has {channels} samples a pixel; only grey images are read"
    );
    let is_big_endian = decoder.byte_order() == ByteOrder::BigEndian;
    Ok(Encoding { number, bytes: usize::from(bits / 8), is_big_endian, channels })
}
