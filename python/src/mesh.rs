//! Exposes an immutable mesh to Python.

use std::path::PathBuf;

use nearfar::binding::{self, MeshArrays, PackedMesh, Surface, SurfaceMap};
use numpy::PyUntypedArrayMethods;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::arrays::{self, Array};
use crate::background;
use crate::errors::{guarded, spelled};

#[pyclass(frozen, module = "nearfar._native")]
pub struct Mesh(pub nearfar::Mesh);

/// `_sources.Arrays`.
#[derive(FromPyObject)]
struct GivenArrays<'py> {
    vertices: Array<'py>,
    faces: Option<Array<'py>>,
    colors: Option<Array<'py>>,
    colors_faces: bool,
    normals: Option<Array<'py>>,
    uvs: Option<Array<'py>>,
    texture: Option<Array<'py>>,
    /// Each is an image and its sampler.
    maps: [Option<(Array<'py>, [u32; 4])>; 4],
}

/// `_sources.Surface`.
#[derive(FromPyObject)]
struct GivenSurface {
    color: [f32; 4],
    emissive: [f32; 3],
    metallic: f32,
    roughness: f32,
    is_blended: Option<bool>,
    is_double_sided: bool,
    smoothing: String,
    is_physical: bool,
    alpha_cutoff: Option<f32>,
    vertex_color_scale: f32,
    sampler: [u32; 4],
}

fn size_of_image(image: &Array) -> [u32; 2] {
    [1, 0].map(|axis: usize| image.shape().get(axis).map_or(0, |&side| side as u32))
}

impl GivenArrays<'_> {
    fn copied(&self) -> PyResult<MeshArrays<'static>> {
        let is_lines = self.faces.as_ref().is_some_and(|faces| faces.shape().last() == Some(&2));
        let indices = if is_lines { arrays::indices::<2> } else { arrays::indices::<3> };
        let texture = |image: &Array| -> PyResult<_> {
            let [width, height] = size_of_image(image);
            Ok((width, height, arrays::colors(image)?.into()))
        };
        Ok(MeshArrays {
            vertices: arrays::doubles(&self.vertices)?.into(),
            indices: self.faces.as_ref().map(indices).transpose()?.unwrap_or_default().into(),
            is_lines,
            colors: self.colors.as_ref().map(arrays::colors).transpose()?.map(Into::into),
            colors_faces: self.colors_faces,
            normals: self.normals.as_ref().map(arrays::singles).transpose()?.map(Into::into),
            uvs: self.uvs.as_ref().map(arrays::singles).transpose()?.map(Into::into),
            texture: self.texture.as_ref().map(texture).transpose()?,
        })
    }
}

#[pymethods]
impl Mesh {
    #[staticmethod]
    fn of(py: Python, arrays: GivenArrays, surface: Option<GivenSurface>) -> PyResult<Self> {
        let mut maps = [const { None }; 4];
        for (map, given) in maps.iter_mut().zip(&arrays.maps) {
            if let Some((image, sampler)) = given {
                *map = Some(SurfaceMap {
                    size: size_of_image(image),
                    pixels: arrays::colors(image)?,
                    sampler: *sampler,
                });
            }
        }
        let arrays = arrays.copied()?;
        let surface = surface.map(|given| Surface {
            color: given.color,
            emissive: given.emissive,
            metallic: given.metallic,
            roughness: given.roughness,
            is_blended: given.is_blended,
            is_double_sided: given.is_double_sided,
            smoothing: given.smoothing,
            is_physical: given.is_physical,
            alpha_cutoff: given.alpha_cutoff,
            vertex_color_scale: given.vertex_color_scale,
            sampler: given.sampler,
            maps,
        });
        background::run(py, |_| binding::mesh_of(arrays, surface)).map(Self)
    }

    #[staticmethod]
    fn open(py: Python, path: PathBuf, root: Option<PathBuf>) -> PyResult<Self> {
        background::run(py, move |progress| binding::open_mesh(&path, root, progress.clone())).map(Self)
    }

    #[staticmethod]
    fn joined(parts: Vec<(String, PyRef<Self>)>) -> PyResult<Self> {
        let parts: Vec<_> = parts.into_iter().map(|(name, part)| (name, part.0.clone())).collect();
        guarded(|| Ok(Self(binding::joined(&parts))))
    }

    #[staticmethod]
    fn unpack(py: Python, outline: String, arrays: Vec<PyBackedBytes>) -> PyResult<Self> {
        let packed = PackedMesh { outline, arrays: arrays.iter().map(|bytes| bytes.to_vec()).collect() };
        background::run(py, move |_| packed.unpack()).map(Self)
    }

    fn pack(&self, py: Python) -> PyResult<(String, Vec<Vec<u8>>)> {
        let mesh = self.0.clone();
        background::run(py, move |_| Ok(PackedMesh::of(&mesh))).map(|packed| (packed.outline, packed.arrays))
    }

    fn vertices(&self, py: Python) -> PyResult<Py<PyAny>> {
        Ok(arrays::give(py, guarded(|| Ok(self.0.vertices()))?.into_flattened()))
    }

    fn faces(&self, py: Python) -> PyResult<Py<PyAny>> {
        let faces = guarded(|| Ok(self.0.faces()))?;
        Ok(arrays::give(py, faces.as_flattened().iter().map(|&vertex| i64::from(vertex)).collect()))
    }

    fn parts(&self) -> Vec<&str> {
        self.0.parts()
    }

    fn warnings(&self) -> Vec<String> {
        spelled(self.0.warnings())
    }
}
