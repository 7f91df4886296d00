//! The one error type: a sentence for the user, and whose fault it is.

use std::fmt::Display;
use std::path::Path;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, as one line that names the place, the cause and, if there is one, the way out.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The caller asked for something that cannot be.
    Usage,
    /// The request was sound, but a file or the device let it down.
    Job,
    /// Whoever was reading our output has gone.
    ClosedPipe,
}

impl Error {
    pub(crate) fn new(cause: Cause, message: impl Display) -> Self {
        Self { message: message.to_string(), cause }
    }

    pub(crate) fn failed(message: impl Display) -> Self {
        Self::new(Cause::Job, message)
    }

    pub(crate) fn cause(&self) -> Cause {
        self.cause
    }

    /// Puts the place in front. A bad value in a file is the job's failure, not wrong usage.
    pub(crate) fn at(self, place: impl Display) -> Self {
        Self::failed(format!("{place}: {}", self.message))
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        self.at(path.display())
    }

    pub(crate) fn on_line(self, path: &Path, line: usize) -> Self {
        self.at(format_args!("{}:{line}", path.display()))
    }

    /// Blames a flag, whatever the value was first refused for.
    pub(crate) fn in_flag(self, flag: &str) -> Self {
        Self::new(Cause::Usage, format!("{flag}: {}", self.message))
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        let cause =
            if error.kind() == std::io::ErrorKind::BrokenPipe { Cause::ClosedPipe } else { Cause::Job };
        let text = error.to_string();
        Self::new(cause, text.split(" (os error").next().unwrap_or_default().to_lowercase())
    }
}

/// An [`Error`] for wrong usage, with `format!`'s arguments.
macro_rules! invalid {
    ($($arguments:tt)*) => { $crate::error::Error::new($crate::error::Cause::Usage, format_args!($($arguments)*)) };
}

/// An [`Error`] for a failed job, with `format!`'s arguments.
macro_rules! failed {
    ($($arguments:tt)*) => { $crate::error::Error::failed(format_args!($($arguments)*)) };
}

pub(crate) use {failed, invalid};
