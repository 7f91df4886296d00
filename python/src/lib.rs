//! Defines `nearfar._native`, which passes arrays into and out of the library. The Python package checks shapes and
//! provides the public names.

mod arrays;
mod background;
mod camera;
mod drawing;
mod driver;
mod errors;
mod mesh;
mod scene;

use std::ffi::OsString;

use nearfar::binding;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use errors::guarded;

/// Its text, and its JSON.
#[pyfunction]
fn explain(text: &str) -> PyResult<(String, String)> {
    let report = guarded(|| Ok(nearfar::explain(text).map(|report| (report.to_string(), report.to_json()))))?;
    report.map_err(|error| PyValueError::new_err(binding::as_keywords(&error.to_string())))
}

#[pyfunction]
fn adapters(py: Python) -> PyResult<String> {
    background::run(py, |_| Ok(binding::adapters_as_json()))
}

#[pyfunction]
fn parse_color(written: &str) -> PyResult<(u8, u8, u8, u8)> {
    guarded(|| binding::parse_color(written)).map(Into::into)
}

#[pyfunction]
fn run_command_line(arguments: Vec<OsString>) -> PyResult<u8> {
    guarded(|| Ok(nearfar::run_command_line(arguments)))
}

#[pyfunction]
fn quieting_variable() -> Option<(&'static str, &'static str)> {
    nearfar::quieting_variable()
}

// The locks in `background` count on the GIL.
#[pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use super::{
        adapters,
        background::{pause, resume},
        camera::{Camera, write_cameras},
        drawing::{Drawing, StartedFrame, interpolate, png},
        driver::offer_driver,
        errors::Error,
        explain,
        mesh::Mesh,
        parse_color, quieting_variable, run_command_line,
        scene::{Environment, Light, Scene},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
