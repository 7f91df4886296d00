//! Exposes an immutable camera to Python.

use std::ffi::OsStr;
use std::path::PathBuf;

use nearfar::binding::{self, Calibration};
use pyo3::prelude::*;

use crate::arrays::{self, Array};
use crate::background;
use crate::errors::{guarded, spelled};

#[pyclass(frozen, module = "nearfar._native")]
pub struct Camera(pub nearfar::Camera);

/// The report as text and as JSON, and the warnings.
#[pyfunction]
pub fn write_cameras(
    py: Python,
    cameras: Vec<PyRef<Camera>>,
    path: PathBuf,
    format: String,
    lossy: bool,
    overwrite: bool,
) -> PyResult<(String, String, Vec<String>)> {
    let cameras = cameras.iter().map(|camera| camera.0.clone()).collect();
    let (text, json, warnings) =
        background::run(py, move |_| binding::write_cameras(cameras, &path, &format, lossy, overwrite))?;
    Ok((text, json, spelled(&warnings)))
}

#[pymethods]
impl Camera {
    #[staticmethod]
    fn calibrated(
        k: [[f64; 3]; 3],
        size: [u32; 2],
        coefficients: [Option<Vec<f64>>; 6],
        pixel_center: f64,
    ) -> PyResult<Self> {
        guarded(|| Calibration { k, size, coefficients, pixel_center }.into_camera()).map(Self)
    }

    #[staticmethod]
    fn perspective(size: [u32; 2], fovy: f64) -> PyResult<Self> {
        guarded(|| nearfar::Camera::perspective(size[0], size[1], fovy)).map(Self)
    }

    #[staticmethod]
    fn orthographic(size: [u32; 2], height: f64) -> PyResult<Self> {
        guarded(|| nearfar::Camera::orthographic(size[0], size[1], height)).map(Self)
    }

    #[staticmethod]
    fn equirectangular(size: [u32; 2]) -> PyResult<Self> {
        guarded(|| nearfar::Camera::equirectangular(size[0], size[1])).map(Self)
    }

    #[staticmethod]
    fn from_printed(size: [u32; 2], text: &str, api: Option<&str>) -> PyResult<Self> {
        guarded(|| nearfar::Camera::from_printed(size, text, api)).map(Self)
    }

    #[staticmethod]
    fn from_opengl(size: [u32; 2], projection: [[f64; 4]; 4], pose: [[f64; 4]; 4]) -> PyResult<Self> {
        guarded(|| nearfar::Camera::from_opengl(size, projection, pose)).map(Self)
    }

    #[staticmethod]
    fn open_all(
        py: Python,
        path: PathBuf,
        size: Option<[u32; 2]>,
        poses: Option<PathBuf>,
        lens: Option<String>,
        pose_frame: Option<&str>,
    ) -> PyResult<Vec<Self>> {
        let pose_frame = guarded(|| pose_frame.map(nearfar::Camera::pose_frame_named).transpose())?;
        let options = nearfar::CameraOptions { size, poses, lens, pose_frame };
        Ok(background::run(py, move |_| nearfar::Camera::open_with(&path, &options))?
            .into_iter()
            .map(Self)
            .collect())
    }

    #[staticmethod]
    fn unpack(text: &str, sources: Vec<PathBuf>) -> PyResult<Self> {
        guarded(|| nearfar::Camera::unpack(text, sources)).map(Self)
    }

    fn sources(&self) -> Vec<&OsStr> {
        self.0.sources().iter().map(|path| path.as_os_str()).collect()
    }

    fn cropped(&self, x: i32, y: i32, size: [u32; 2]) -> PyResult<Self> {
        guarded(|| self.0.clone().cropped(x, y, size[0], size[1])).map(Self)
    }

    fn resized(&self, size: [u32; 2]) -> PyResult<Self> {
        guarded(|| self.0.clone().resized(size[0], size[1])).map(Self)
    }

    fn coefficients(&self, name: &str) -> Option<Vec<f64>> {
        self.0.coefficients(name)
    }

    fn planes(&self) -> (Option<f64>, Option<f64>) {
        self.0.planes()
    }

    fn pack(&self) -> PyResult<String> {
        guarded(|| Ok(self.0.pack()))
    }

    fn looking_at(&self, eye: [f64; 3], target: [f64; 3], up: [f64; 3]) -> PyResult<Self> {
        guarded(|| self.0.clone().looking_at(eye, target, up)).map(Self)
    }

    fn with_pose(&self, rows: Vec<f64>, is_camera_to_world: bool, axes: &str) -> PyResult<Self> {
        guarded(|| self.0.clone().with_pose(&rows, is_camera_to_world, axes)).map(Self)
    }

    fn with_planes(&self, near: Option<f64>, far: Option<f64>) -> PyResult<Self> {
        guarded(|| self.0.clone().with_some_planes(near, far)).map(Self)
    }

    fn project(&self, py: Python, points: &Array) -> PyResult<Py<PyAny>> {
        let (camera, points) = (self.0.clone(), arrays::doubles(points)?);
        Ok(arrays::give(py, background::run(py, move |_| camera.project(&points))?.into_flattened()))
    }

    fn unproject(&self, py: Python, pixels: &Array, is_range: bool) -> PyResult<Py<PyAny>> {
        let (camera, pixels) = (self.0.clone(), arrays::doubles(pixels)?);
        let unproject = if is_range { nearfar::Camera::unproject_range } else { nearfar::Camera::unproject };
        Ok(arrays::give(py, background::run(py, move |_| unproject(&camera, &pixels))?.into_flattened()))
    }

    fn rays(&self, py: Python) -> PyResult<(Py<PyAny>, Py<PyAny>)> {
        let camera = self.0.clone();
        Ok(background::run(py, move |_| camera.rays())?
            .map(|rows| arrays::give(py, rows.into_flattened()))
            .into())
    }

    fn matrix(&self, api: &str) -> PyResult<[[f64; 4]; 4]> {
        guarded(|| self.0.matrix(api))
    }

    fn k(&self) -> Option<[[f64; 3]; 3]> {
        self.0.k()
    }

    fn size(&self) -> (u32, u32) {
        self.0.size().into()
    }

    fn camera_to_world(&self) -> Option<[[f64; 4]; 4]> {
        self.0.camera_to_world()
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn warnings(&self) -> Vec<String> {
        spelled(self.0.warnings())
    }
}
