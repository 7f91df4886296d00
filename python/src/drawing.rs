//! Starts and finishes frames, and hands their arrays to NumPy without a copy.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use nearfar::binding::{self, Look};
use numpy::{PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3};
use pyo3::prelude::*;

use crate::arrays::{self, Array, give};
use crate::background;
use crate::camera::Camera;
use crate::errors::{Error, guarded, spelled};
use crate::mesh::Mesh;
use crate::scene::Scene;

/// Flat arrays by name, empty where they were not asked for; and warnings.
type Finished = (HashMap<&'static str, Py<PyAny>>, Vec<String>);

/// `_frames.Look`.
#[derive(FromPyObject)]
struct GivenLook {
    outputs: Vec<String>,
    style: String,
    samples: f64,
    background: (u8, u8, u8, u8),
    point_size: f64,
    cull_back_faces: bool,
    imitates_pyrender: bool,
    shows_environment: bool,
    tone_map: Option<String>,
    exposure: f64,
    shadows: bool,
}

#[pyclass(frozen, module = "nearfar._native")]
pub struct Drawing(Arc<binding::Drawing>);

#[pymethods]
impl Drawing {
    #[new]
    fn new(scene: &Bound<Scene>, look: GivenLook) -> PyResult<Self> {
        let look = Look {
            outputs: look.outputs,
            style: look.style,
            samples: look.samples,
            background: look.background.into(),
            point_size: look.point_size,
            cull_back_faces: look.cull_back_faces,
            imitates_pyrender: look.imitates_pyrender,
            shows_environment: look.shows_environment,
            tone_map: look.tone_map,
            exposure: look.exposure,
            shadows: look.shadows,
        };
        let scene = scene.try_borrow()?;
        guarded(|| Ok(Self(binding::Drawing::new(&scene.0, &look)?.into())))
    }

    fn draw(&self, py: Python, camera: &Camera) -> PyResult<Finished> {
        let (drawing, camera) = (self.0.clone(), camera.0.clone());
        let finished = background::run(py, move |progress| drawing.start(&camera, progress)?.finish())?;
        Ok(hand_over(py, finished))
    }

    fn cast(&self, py: Python, origins: &Array, directions: &Array) -> PyResult<Finished> {
        let (drawing, origins, directions) =
            (self.0.clone(), arrays::doubles(origins)?, arrays::doubles(directions)?);
        Ok(hand_over(
            py,
            background::run(py, move |progress| drawing.cast([&origins, &directions], progress))?,
        ))
    }

    fn visible(&self, py: Python, camera: &Camera, points: &Array) -> PyResult<Py<PyAny>> {
        let (drawing, camera, points) = (self.0.clone(), camera.0.clone(), arrays::doubles(points)?);
        Ok(give(py, background::run(py, move |_| drawing.visible(&camera, &points))?))
    }

    fn start(&self, py: Python, camera: &Camera) -> PyResult<StartedFrame> {
        let (drawing, camera) = (self.0.clone(), camera.0.clone());
        let started = background::run(py, move |progress| drawing.start(&camera, progress))?;
        Ok(StartedFrame(Mutex::new(Some(started))))
    }
}

#[pyclass(frozen, module = "nearfar._native")]
pub struct StartedFrame(Mutex<Option<binding::StartedFrame>>);

#[pymethods]
impl StartedFrame {
    fn finish(&self, py: Python) -> PyResult<Finished> {
        let started = self.0.lock().ok().and_then(|mut started| started.take());
        let started = started.ok_or_else(|| Error::new_err("this frame was finished already"))?;
        Ok(hand_over(py, background::run(py, |_| started.finish())?))
    }
}

fn hand_over(py: Python, (frame, warnings): (binding::Arrays, Vec<String>)) -> Finished {
    let arrays = [
        ("color", give(py, frame.color.into_flattened())),
        ("depth", give(py, frame.depth)),
        ("range", give(py, frame.range)),
        ("mask", give(py, frame.mask.into_iter().map(|byte| byte != 0).collect())),
        ("normal", give(py, frame.normal.into_flattened())),
        ("ids", give(py, frame.ids)),
        ("parts", give(py, frame.parts)),
        ("faces", give(py, frame.faces)),
        ("barycentric", give(py, frame.barycentric.into_flattened())),
        ("xyz", give(py, frame.xyz.into_flattened())),
    ];
    (arrays.into(), spelled(&warnings))
}

/// The frame's arrays are flat, and `values` is in C's order.
#[pyfunction]
pub fn interpolate(
    py: Python,
    samples: (PyReadonlyArray1<u32>, PyReadonlyArray1<i32>, PyReadonlyArray1<f32>),
    id: u32,
    mesh: &Mesh,
    values: PyReadonlyArray2<f64>,
) -> PyResult<Py<PyAny>> {
    let (ids, faces, weights) = samples;
    let samples = binding::Samples {
        ids: ids.as_slice()?,
        faces: faces.as_slice()?,
        weights: weights.as_slice()?.as_chunks().0,
    };
    let (count, values) = (values.as_array().nrows(), values.as_slice()?);
    Ok(give(py, guarded(|| binding::interpolate(&samples, id, &mesh.0, values, count))?))
}

/// Of H×W×4 bytes, in C's order.
#[pyfunction]
pub fn png(pixels: PyReadonlyArray3<u8>) -> PyResult<Vec<u8>> {
    let ((height, width, _), rgba) = (pixels.as_array().dim(), pixels.as_slice()?);
    guarded(|| binding::png([width as u32, height as u32], rgba))
}
