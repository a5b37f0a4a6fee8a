//! Errors and warnings.

/// The result of every fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument or option cannot be used.
    #[error("{argument}: {problem}")]
    InvalidArgument {
        /// The name of the argument or option.
        argument: String,
        /// What is wrong with it.
        problem: String,
    },
    /// An array does not fit in the available memory.
    #[error("{what}: needs {:.3} GB, which is more than the memory at hand", bytes / 1e9)]
    OutOfMemory {
        /// What the array was for.
        what: String,
        /// The size needed, in bytes; a float, because it may exceed 2⁶⁴.
        bytes: f64,
    },
    /// The thread's [interrupt check](crate::runtime::set_interrupt_check) asked to stop.
    #[error("cancelled")]
    Cancelled,
    /// A function supplied by the caller failed.
    #[error("{0}")]
    Callback(String),
    /// The arithmetic broke down, for instance by overflow.
    #[error("{0}")]
    Numerical(String),
    /// A file cannot be read or written, or does not hold what it should.
    #[error("{}: {problem}", path.display())]
    File {
        /// The file or folder.
        path: std::path::PathBuf,
        /// What is wrong with it.
        problem: String,
    },
}

impl Error {
    /// An [`Error::InvalidArgument`].
    #[cold]
    #[inline(never)]
    pub fn invalid(argument: impl Into<String>, problem: impl Into<String>) -> Self {
        Self::InvalidArgument { argument: argument.into(), problem: problem.into() }
    }

    /// The error of [`require`]. Hundreds of checks share this one copy of the code that builds it.
    #[doc(hidden)]
    #[cold]
    #[inline(never)]
    pub fn unmet(argument: &str, problem: std::fmt::Arguments<'_>) -> Self {
        Self::invalid(argument, problem.to_string())
    }
}

/// Something the caller should know about a call that succeeded.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// A stable identifier in MATLAB's form, such as `backray:geometry:degrees`.
    pub id: &'static str,
    /// The warning in words.
    pub message: String,
}

impl Warning {
    #[doc(hidden)]
    pub fn new(id: &'static str, message: impl Into<String>) -> Self {
        Self { id, message: message.into() }
    }
}

/// Returns an [`Error::InvalidArgument`] from the enclosing function unless the condition holds.
#[doc(hidden)]
#[macro_export]
macro_rules! require {
    ($condition:expr, $argument:expr, $($problem:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::unmet(&$argument, format_args!($($problem)+)));
        }
    };
}
