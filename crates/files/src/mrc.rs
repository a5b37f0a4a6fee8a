//! MRC, the electron microscopists' format (Cheng et al., 2015), and its older forms.

use super::fault::{FileContext, ensure, expect_fits_in_file, fault, length_of, open};
use super::image_file::{ImageFile, SliceWriter};
use super::plain::{self, Plain, Starts};
use super::sample::{Encoding, Number};
use super::unit::{Unit, VoxelSize};
use ::mrc::{FileEndian, Header};
use backray_core::Result;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

const HEADER_BYTES: usize = 1024;
/// The size of FEI's old extended header, which has 1024 records of 32 floats.
const FEI_BYTES: i32 = 1024 * 128;
/// The index, within such a record, of the pixel size in metres.
const FEI_PIXEL: i64 = 11;

fn read_header(path: &Path, file: &mut File) -> Result<Header> {
    expect_fits_in_file(path, HEADER_BYTES as f64, length_of(path)?, false)?;
    let mut bytes = [0; HEADER_BYTES];
    file.read_exact(&mut bytes).reading(path)?;
    Ok(Header::decode_from_bytes(&bytes))
}

pub fn describe(path: &Path) -> Result<ImageFile<'static>> {
    let header = read_header(path, &mut open(path)?)?;
    let Header { nx, ny, nz, mode, nsymbt, .. } = header;
    ensure!(
        nx > 0 && ny > 0 && nz > 0 && nsymbt >= 0,
        path,
        "is damaged: its header gives {nx} x {ny} x {nz} values"
    );
    let (number, bytes) = match mode {
        0 if are_bytes_signed(&header) => (Number::Signed, 1),
        0 => (Number::Unsigned, 1),
        1 => (Number::Signed, 2),
        2 => (Number::Float, 4),
        6 => (Number::Unsigned, 2),
        12 => (Number::Float, 2),
        _ => {
            return Err(fault(
                path,
                format_args!("has the MRC mode {mode}; the modes 0, 1, 2, 6 and 12 are read"),
            ));
        }
    };
    let start = HEADER_BYTES as u64 + nsymbt as u64;
    let values = f64::from(nx) * f64::from(ny) * f64::from(nz);
    expect_fits_in_file(path, start as f64 + values * bytes as f64, length_of(path)?, false)?;
    let is_big_endian = header.detect_endian() == FileEndian::BigEndian;
    let layout = Plain {
        starts: Starts::From(start),
        encoding: Encoding { number, bytes, is_big_endian, channels: 1 },
    };
    let size = [nx as usize, ny as usize];
    Ok(ImageFile {
        path: path.into(),
        size,
        frames: nz as usize,
        frames_per_chunk: 1,
        layout: Box::new(layout),
    })
}

/// Whether the 8-bit values of mode 0 are signed, as the standard says. IMOD's files tell by a flag, and older files
/// only by their range of values.
fn are_bytes_signed(header: &Header) -> bool {
    match header.extra[56..61] {
        [b'I', b'M', b'O', b'D', flags] => flags & 1 == 1,
        _ => header.dmax <= 127.0,
    }
}

/// A pixel's width and height in ångströms. A size of exactly 1 is what programs write when they know none.
pub fn pitch(path: &Path) -> Result<Option<[f64; 2]>> {
    let mut file = open(path)?;
    let header = read_header(path, &mut file)?;
    let is_size =
        |sides: &[f64; 2]| sides.iter().all(|side| side.is_normal() && *side > 0.0) && *sides != [1.0; 2];
    let cell = [f64::from(header.xlen) / f64::from(header.mx), f64::from(header.ylen) / f64::from(header.my)];
    let is_from_fei = header.label.trim_ascii_start().to_ascii_lowercase().starts_with(b"fei");
    if is_size(&cell) || header.nsymbt != FEI_BYTES || !is_from_fei {
        return Ok(Some(cell).filter(is_size));
    }
    let mut metres = [0; 4];
    file.seek_relative(4 * FEI_PIXEL).and_then(|()| file.read_exact(&mut metres)).reading(path)?;
    Ok(Some([Unit::Metre.convert(f32::from_le_bytes(metres).into(), Unit::Angstrom); 2]).filter(is_size))
}

pub struct Writer {
    path: PathBuf,
    file: File,
    header: Header,
    finite: f64,
    sum: f64,
    squares: f64,
}

impl Writer {
    /// Starts an MRC volume in `file`. `size` is rows, columns and slices, and `path` the name for errors.
    pub fn new(path: &Path, mut file: File, size: [usize; 3], voxel: VoxelSize) -> Result<Self> {
        let sides = voxel.sides_in(Unit::Angstrom);
        let [ny, nx, nz] = size.map(|count| count as i32);
        let [ylen, xlen, zlen] = [0, 1, 2].map(|axis| (sides[axis] * size[axis] as f64) as f32);
        let mut header = Header::new();
        (header.nx, header.ny, header.nz) = (nx, ny, nz);
        (header.mx, header.my, header.mz) = (nx, ny, nz);
        (header.xlen, header.ylen, header.zlen) = (xlen, ylen, zlen);
        (header.dmin, header.dmax) = (f32::INFINITY, f32::NEG_INFINITY);
        header.mode = 2;
        header.ispg = 1;
        header.set_file_endian(FileEndian::LittleEndian);
        header.set_nversion(20141);
        file.seek(SeekFrom::Start(HEADER_BYTES as u64)).writing(path)?;
        Ok(Self { path: path.into(), file, header, finite: 0.0, sum: 0.0, squares: 0.0 })
    }
}

impl SliceWriter for Writer {
    fn write(&mut self, slice: &[f32]) -> Result<()> {
        for &value in slice.iter().filter(|value| value.is_finite()) {
            self.header.dmin = self.header.dmin.min(value);
            self.header.dmax = self.header.dmax.max(value);
            self.finite += 1.0;
            self.sum += f64::from(value);
            self.squares += f64::from(value).powi(2);
        }
        plain::write(&mut self.file, slice).writing(&self.path)
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let mean = self.sum / self.finite;
        self.header.dmean = mean as f32;
        self.header.rms = (self.squares / self.finite - mean * mean).max(0.0).sqrt() as f32;
        let mut bytes = [0; HEADER_BYTES];
        self.header.encode_to_bytes(&mut bytes);
        self.file.rewind().and_then(|()| self.file.write_all(&bytes)).writing(&self.path)
    }
}
