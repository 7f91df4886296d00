//! Defines the crate's one error type, which has a message for the user and a kind for a program.

use std::fmt::Display;
use std::io;
use std::path::Path;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, as one line that names the place, the cause and, if there is one, the way out.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    kind: ErrorKind,
}

/// What a program can do about an [`Error`] depends on this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The caller asked for something that cannot be.
    InvalidArgument,
    /// A file is not there.
    NotFound,
    /// A file or a text is damaged, is past a limit, or does not hold what it was read for.
    InvalidData,
    /// The system failed to read or write.
    Io,
    /// There is no graphics device, or it could not draw this picture. It may still draw others.
    Device,
    /// The device is gone, with the pictures that it was drawing. The next picture opens another.
    DeviceLost,
    /// Whoever was reading standard output has gone.
    #[doc(hidden)]
    ClosedPipe,
}

impl Error {
    /// What sort of failure it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { message: message.to_string(), kind }
    }

    pub(crate) fn failed(message: impl Display) -> Self {
        Self::new(ErrorKind::InvalidData, message)
    }

    /// Puts the place in front. A bad value there is the data's fault, not the caller's.
    pub(crate) fn at(self, place: impl Display) -> Self {
        let kind = match self.kind {
            ErrorKind::InvalidArgument => ErrorKind::InvalidData,
            ErrorKind::ClosedPipe => ErrorKind::Io,
            other => other,
        };
        Self::new(kind, format_args!("{place}: {}", self.message))
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        self.at(path.display())
    }

    pub(crate) fn on_line(self, path: &Path, line: usize) -> Self {
        self.at(format_args!("{}:{line}", path.display()))
    }

    /// Blames one of the caller's arguments, whatever its value was first refused for.
    pub(crate) fn in_argument(self, name: impl Display) -> Self {
        Self::new(ErrorKind::InvalidArgument, format_args!("{name}: {}", self.message))
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let kind = match error.kind() {
            io::ErrorKind::NotFound => ErrorKind::NotFound,
            io::ErrorKind::BrokenPipe => ErrorKind::ClosedPipe,
            _ => ErrorKind::Io,
        };
        let text = error.to_string();
        Self::new(kind, text.split(" (os error").next().unwrap_or_default().to_lowercase())
    }
}

/// An [`Error`] for a wrong argument, with `format!`'s arguments.
macro_rules! invalid {
    ($($arguments:tt)*) => { $crate::Error::new($crate::ErrorKind::InvalidArgument, format_args!($($arguments)*)) };
}

/// An [`Error`] for data that will not do.
macro_rules! failed {
    ($($arguments:tt)*) => { $crate::Error::failed(format_args!($($arguments)*)) };
}

/// An [`Error`] for what the device or the display cannot do.
macro_rules! unable {
    ($($arguments:tt)*) => { $crate::Error::new($crate::ErrorKind::Device, format_args!($($arguments)*)) };
}

pub(crate) use {failed, invalid, unable};
