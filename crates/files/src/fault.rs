//! Errors that name their file, and the checks that every format needs.

use backray_core::{Error, Result};
use std::fmt::Display;
use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

/// The largest believable ratio of decompressed to compressed size. Deflate reaches 1032 and LZW about 1400, both on a
/// constant image.
const MAX_COMPRESSION_RATIO: f64 = 2048.0;

pub fn fault(path: &Path, problem: impl Display) -> Error {
    Error::File { path: path.into(), problem: problem.to_string() }
}

/// Returns an [`Error::File`] from the enclosing function unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $path:expr, $($problem:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::fault::fault($path, format_args!($($problem)+)));
        }
    };
}
pub(super) use ensure;

/// The file's name without its folder, for messages that have named the folder already.
pub fn bare_name(path: &Path) -> impl Display {
    path.file_name().unwrap_or(path.as_os_str()).display()
}

/// Turns an error of the operating system or of a format's crate into an [`Error::File`] that names the file.
pub trait FileContext<T> {
    fn reading(self, path: &Path) -> Result<T>;
    fn writing(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> FileContext<T> for std::result::Result<T, E> {
    fn reading(self, path: &Path) -> Result<T> {
        self.map_err(|error| {
            fault(path, format_args!("is truncated, damaged or of an unsupported kind: {error}"))
        })
    }

    fn writing(self, path: &Path) -> Result<T> {
        self.map_err(|error| fault(path, format_args!("cannot be written: {error}")))
    }
}

/// Runs `read`, and turns a panic into the error "is damaged". A format's crate may panic on a damaged file, which is
/// the file's fault and not a bug to report.
pub fn catch_panic<T>(path: &Path, read: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(fault(path, "is damaged")))
}

pub fn unopened(path: &Path, error: &std::io::Error) -> Error {
    fault(path, format_args!("cannot be opened: {error}"))
}

/// The length of a regular file, in bytes. Refuses a pipe or a device, where reading might never end.
pub fn length_of(path: &Path) -> Result<u64> {
    let metadata = path.metadata().map_err(|error| unopened(path, &error))?;
    ensure!(metadata.is_file(), path, "is not a regular file");
    Ok(metadata.len())
}

pub fn open(path: &Path) -> Result<File> {
    length_of(path)?;
    File::open(path).map_err(|error| unopened(path, &error))
}

/// Refuses a header that claims more bytes than a file of `held` bytes can hold.
pub fn expect_fits_in_file(path: &Path, claimed: f64, held: u64, is_compressed: bool) -> Result<()> {
    if is_compressed {
        ensure!(
            claimed <= MAX_COMPRESSION_RATIO * held as f64,
            path,
            "claims {claimed:.0} bytes in {held}, which is more than {MAX_COMPRESSION_RATIO} times as many; it is damaged"
        );
        return Ok(());
    }
    ensure!(
        claimed <= held as f64,
        path,
        "is truncated: its header claims {claimed:.0} bytes, but it has {held}"
    );
    Ok(())
}
