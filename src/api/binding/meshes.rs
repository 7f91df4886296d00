//! Builds meshes for Python: from owned arrays, from files with a load that can be cancelled, and from other meshes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::words::choose;
use crate::api::Mesh;
use crate::api::mesh_arrays::MeshArrays;
use crate::error::Result;
use crate::formats::Progress;
use crate::formats::model::Loader;
use crate::scene::{self, Alpha, Group, Image, Instance, Map, Sampler, Smoothing, Texture};

/// glTF's material, less the base colour's texture. Colours are linear.
pub struct Surface {
    pub color: [f32; 4],
    pub emissive: [f32; 3],
    pub metallic: f32,
    pub roughness: f32,
    /// `None` leaves that to the colours and the texture.
    pub is_blended: Option<bool>,
    pub is_double_sided: bool,
    pub smoothing: String,
    pub is_physical: bool,
    /// With this, the surface is cut out where its alpha is lower.
    pub alpha_cutoff: Option<f32>,
    pub vertex_color_scale: f32,
    /// These are OpenGL's codes for the base colour's sampler, as in [`SurfaceMap`].
    pub sampler: [u32; 4],
    /// They are the emissive, metallic-roughness, normal and occlusion maps.
    pub maps: [Option<SurfaceMap>; 4],
}

pub struct SurfaceMap {
    pub size: [u32; 2],
    pub pixels: Vec<[u8; 4]>,
    /// These are OpenGL's codes for the wrapping along u and v, and for the filters that magnify and minify.
    pub sampler: [u32; 4],
}

impl From<SurfaceMap> for Map {
    fn from(SurfaceMap { size: [width, height], pixels, sampler }: SurfaceMap) -> Self {
        let image = Arc::new(Image { width, height, pixels });
        Self {
            texture: Arc::new(Texture::new(false, move || Ok(image.clone()))),
            sampler: Sampler::from_opengl(sampler),
        }
    }
}

pub fn mesh_of(arrays: MeshArrays, surface: Option<Surface>) -> Result<Mesh> {
    let Some(surface) = surface else { return arrays.into_mesh(|_| {}).map(Mesh::of) };
    let choices = [
        ("creased", Smoothing::KeepsCreases),
        ("everywhere", Smoothing::Everywhere),
        ("off", Smoothing::Off),
    ];
    let smoothing = choose("smoothing", &surface.smoothing, &choices)?;
    let adjust = |group: &mut Group| {
        group.smoothing = smoothing;
        let material = &mut group.material;
        material.color = surface.color.into();
        material.emissive = surface.emissive.into();
        material.metallic = surface.metallic;
        material.roughness = surface.roughness;
        material.is_double_sided = surface.is_double_sided;
        material.is_physical = surface.is_physical;
        material.vertex_color_scale = surface.vertex_color_scale;
        material.sampler = Sampler::from_opengl(surface.sampler);
        material.maps = surface.maps.map(|map| map.filter(|own| !own.pixels.is_empty()).map(Map::from));
        let blended =
            surface.is_blended.map(|is_blended| if is_blended { Alpha::Blend } else { Alpha::Opaque });
        material.alpha = surface.alpha_cutoff.map(Alpha::Cutout).or(blended).or(material.alpha);
    };
    arrays.into_mesh(adjust).map(Mesh::of)
}

pub fn open_mesh(path: &Path, root: Option<PathBuf>, progress: Arc<Progress>) -> Result<Mesh> {
    Mesh::load(path, root, Loader::with_progress(progress))
}

/// One mesh of several, each a part with a name. There must be at least one.
pub fn joined(parts: &[(String, Mesh)]) -> Mesh {
    let mut whole = scene::Mesh { name: "mesh".into(), ..scene::Mesh::default() };
    for (name, part) in parts {
        let earlier = whole.part_names.len();
        let renumbered = |own: &Instance| Instance { first_part: earlier + own.first_part, ..own.clone() };
        whole.instances.extend(part.mesh.instances.iter().map(renumbered));
        whole.part_names.extend(part.mesh.part_names.iter().map(|_| name.clone()));
    }
    Mesh::of(whole)
}
