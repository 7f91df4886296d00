//! Converts the library's errors and warnings into Python's.

use nearfar::{ErrorKind, binding};
use pyo3::exceptions::{PyException, PyFileNotFoundError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(nearfar, Error, PyException, "A file is damaged, or the device could not draw.");

pub type Outcome<T> = Result<T, nearfar::Error>;

/// Every call into the library goes through this, so that not even a panic is a surprise.
pub fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> PyResult<T> {
    let outcome =
        binding::catch(work).map_err(|panic| Error::new_err(format!("a fault in nearfar: {panic}")))?;
    outcome.map_err(|error| {
        let message = binding::as_keywords(&error.to_string());
        match error.kind() {
            ErrorKind::InvalidArgument => PyValueError::new_err(message),
            ErrorKind::NotFound => PyFileNotFoundError::new_err(message),
            _ => Error::new_err(message),
        }
    })
}

pub fn spelled(warnings: &[String]) -> Vec<String> {
    warnings.iter().map(|warning| binding::as_keywords(warning)).collect()
}
