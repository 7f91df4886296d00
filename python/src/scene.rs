//! Exposes a scene to Python. The scene is borrowed only while the GIL is held, so threads take turns.

use std::path::PathBuf;

use nearfar::binding;
use numpy::{PyArray2, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::arrays::{self, Array};
use crate::background;
use crate::camera::Camera;
use crate::errors::guarded;
use crate::mesh::Mesh;

type Color = (u8, u8, u8, u8);
type Vector = [f64; 3];

#[pyclass(module = "nearfar._native")]
pub struct Scene(pub nearfar::Scene);

#[pymethods]
impl Scene {
    #[new]
    fn new() -> Self {
        Self(nearfar::Scene::new())
    }

    fn add(&mut self, mesh: &Mesh, pose: [[f64; 4]; 4]) -> PyResult<u32> {
        guarded(|| {
            let object = self.0.add(&mesh.0)?;
            let id = object.id();
            match object.set_pose(pose) {
                Ok(_) => Ok(id),
                Err(error) => {
                    *binding::last_id(&mut self.0) -= 1;
                    self.0.remove(id).and(Err(error))
                }
            }
        })
    }

    fn remove(&mut self, id: u32) -> PyResult<()> {
        guarded(|| self.0.remove(id))
    }

    fn last_id(&mut self) -> u32 {
        *binding::last_id(&mut self.0)
    }

    fn set_last_id(&mut self, id: u32) {
        *binding::last_id(&mut self.0) = id;
    }

    fn mesh(&self, id: u32) -> PyResult<Mesh> {
        guarded(|| Ok(Mesh(self.0.object(id)?.mesh())))
    }

    fn set_vertices(&mut self, id: u32, vertices: &Array) -> PyResult<()> {
        let mut set =
            |vertices: &[Vector]| guarded(|| self.0.object_mut(id)?.set_vertices(vertices).map(drop));
        if let Ok(doubles) = vertices.cast::<PyArray2<f64>>()
            && let Some(numbers) = doubles.try_readonly()?.as_array().as_slice()
        {
            return set(numbers.as_chunks().0);
        }
        set(&arrays::doubles(vertices)?)
    }

    fn pose(&self, id: u32) -> PyResult<[[f64; 4]; 4]> {
        guarded(|| Ok(self.0.object(id)?.pose()))
    }

    fn set_pose(&mut self, id: u32, pose: [[f64; 4]; 4]) -> PyResult<()> {
        guarded(|| self.0.object_mut(id)?.set_pose(pose).map(drop))
    }

    fn color(&self, id: u32) -> PyResult<Option<Color>> {
        guarded(|| Ok(self.0.object(id)?.color().map(Into::into)))
    }

    fn set_color(&mut self, id: u32, color: Option<Color>) -> PyResult<()> {
        guarded(|| self.0.object_mut(id).map(|object| _ = object.set_color(color.map(Into::into))))
    }

    fn is_visible(&self, id: u32) -> PyResult<bool> {
        guarded(|| Ok(self.0.object(id)?.is_visible()))
    }

    fn set_visible(&mut self, id: u32, is_visible: bool) -> PyResult<()> {
        guarded(|| self.0.object_mut(id).map(|object| _ = object.set_visible(is_visible)))
    }

    fn set_lights(&mut self, lights: Vec<PyRef<Light>>) {
        *self.0.lights_mut() = lights.iter().map(|light| light.0).collect();
    }

    fn choose_lights(&mut self, id: u32, lights: Vec<u8>) -> PyResult<()> {
        guarded(|| self.0.object_mut(id).map(|object| binding::choose_lights(object, &lights)))
    }

    fn set_environment(&mut self, environment: Option<&Environment>) {
        self.0.set_environment(environment.map(|own| own.0.clone()));
    }

    /// `script` has the methods `next_scene` and `press`, and the attribute `keys`. Only the window's own process calls this.
    #[pyo3(signature = (camera, script=None))]
    fn show(&self, py: Python, camera: Option<&Camera>, script: Option<Py<PyAny>>) -> PyResult<()> {
        let script = script.map(|script| script_of(py, script)).transpose()?;
        py.detach(|| guarded(|| self.0.show(camera.map(|camera| &camera.0), script)))
    }
}

fn script_of(py: Python, script: Py<PyAny>) -> PyResult<binding::Script> {
    let (keys, listener) = (script.getattr(py, "keys")?.extract(py)?, script.clone_ref(py));
    let next_scene = move |py: Python| -> PyResult<_> {
        let scene = script.bind(py).call_method0("next_scene")?;
        Ok(scene.cast::<Scene>()?.borrow().0.clone())
    };
    Ok(binding::Script {
        next_scene: Box::new(move || {
            Python::attach(|py| next_scene(py).inspect_err(|error| error.print(py)).ok())
        }),
        keys,
        on_key: Box::new(move |key| Python::attach(|py| drop(listener.call_method1(py, "press", (key,))))),
    })
}

#[pyclass(frozen, module = "nearfar._native")]
pub struct Environment(nearfar::Environment);

#[pymethods]
impl Environment {
    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        background::run(py, move |_| nearfar::Environment::open(path)).map(Self)
    }

    #[staticmethod]
    fn of(image: &Array) -> PyResult<Self> {
        let (side, pixels) =
            (|axis: usize| image.shape().get(axis).map_or(0, |&side| side as u32), arrays::singles(image)?);
        let (width, height) = (side(1), side(0));
        guarded(|| nearfar::Environment::from_pixels(width, height, pixels)).map(Self)
    }

    /// Returns its height, its width, and its pixels flat.
    fn pixels(&self, py: Python) -> (usize, usize, Py<PyAny>) {
        let (width, height, pixels) = binding::pixels_of(&self.0);
        (height, width, arrays::give(py, pixels))
    }
}

#[pyclass(frozen, module = "nearfar._native")]
pub struct Light(nearfar::Light);

#[pymethods]
impl Light {
    fn with_shadow(&self, camera: Option<([[f64; 4]; 4], [f64; 3])>) -> Self {
        Self(binding::with_pyrenders_shadow(self.0, camera))
    }

    #[staticmethod]
    fn ambient(color: Vector, intensity: f64) -> PyResult<Self> {
        guarded(|| nearfar::Light::ambient(color, intensity)).map(Self)
    }

    #[staticmethod]
    fn directional(direction: Vector, color: Vector, intensity: f64) -> PyResult<Self> {
        guarded(|| nearfar::Light::directional(direction, color, intensity)).map(Self)
    }

    #[staticmethod]
    fn point(position: Vector, color: Vector, intensity: f64) -> PyResult<Self> {
        guarded(|| nearfar::Light::point(position, color, intensity)).map(Self)
    }

    #[staticmethod]
    fn spot(
        position: Vector,
        direction: Vector,
        cone: [f64; 2],
        color: Vector,
        intensity: f64,
    ) -> PyResult<Self> {
        guarded(|| nearfar::Light::spot(position, direction, cone, color, intensity)).map(Self)
    }
}
