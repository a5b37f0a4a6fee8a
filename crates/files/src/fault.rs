//! Errors that name their file, and the checks that every format needs.

use backray_core::{Error, Result};
use std::fmt::Display;
use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

/// Compressed data may grow by this factor. Deflate reaches 1032 and LZW about 1400, both on a constant image.
const MOST_EXPANSION: f64 = 2048.0;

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

/// Without its folder, for an account that has named that already.
pub fn bare_name(path: &Path) -> impl Display {
    path.file_name().unwrap_or(path.as_os_str()).display()
}

/// Turns the errors of the system and of the formats' crates into ours.
pub trait Blame<T> {
    fn reading(self, path: &Path) -> Result<T>;
    fn writing(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> Blame<T> for std::result::Result<T, E> {
    fn reading(self, path: &Path) -> Result<T> {
        self.map_err(|error| {
            fault(path, format_args!("is truncated, damaged or of an unsupported kind: {error}"))
        })
    }

    fn writing(self, path: &Path) -> Result<T> {
        self.map_err(|error| fault(path, format_args!("cannot be written: {error}")))
    }
}

/// A crate may panic on a damaged file, which is the file's fault and not a bug to report.
pub fn shielded<T>(path: &Path, read: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(fault(path, "is damaged")))
}

pub fn unopened(path: &Path, error: &std::io::Error) -> Error {
    fault(path, format_args!("cannot be opened: {error}"))
}

/// It refuses a pipe or a device, where reading might never end.
pub fn length_of(path: &Path) -> Result<u64> {
    let metadata = path.metadata().map_err(|error| unopened(path, &error))?;
    ensure!(metadata.is_file(), path, "is not a regular file");
    Ok(metadata.len())
}

pub fn open(path: &Path) -> Result<File> {
    length_of(path)?;
    File::open(path).map_err(|error| unopened(path, &error))
}

/// Refuses a header that claims more bytes than the file can hold.
pub fn expect_held(path: &Path, claimed: f64, held: u64, is_compressed: bool) -> Result<()> {
    if is_compressed {
        ensure!(
            claimed <= MOST_EXPANSION * held as f64,
            path,
            "claims {claimed:.0} bytes in {held}, which is more than {MOST_EXPANSION} times as many; it is damaged"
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
