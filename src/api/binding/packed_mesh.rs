//! Serialises a whole mesh as text and bytes, for Python's pickles. Shared data is stored once.

use std::sync::Arc;

use bytemuck::Pod;
use glam::DMat4;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::api::Mesh;
use crate::error::{Result, failed};
use crate::scene::{
    self, Alpha, Geometry, Group, Image, Instance, Map, Material, Positions, Run, Sampler, Smoothing,
    Texture, Topology,
};

pub struct PackedMesh {
    /// JSON, which names each array by its place.
    pub outline: String,
    pub arrays: Vec<Vec<u8>>,
}

/// Stored pickles must keep opening: to this and those below, add only fields that may be absent.
#[derive(Default, Serialize, Deserialize)]
struct Outline {
    name: String,
    part_names: Vec<String>,
    material_count: usize,
    material_names: Vec<String>,
    /// Which geometry, its matrix by columns, and its first part.
    instances: Vec<(usize, [f64; 16], usize)>,
    geometries: Vec<GeometryOutline>,
    /// Width, height, pixels, and whether it has alpha. No pixels stand for one that could not be decoded.
    textures: Vec<(u32, u32, usize, bool)>,
}

#[derive(Serialize, Deserialize)]
struct GeometryOutline {
    /// Each with whether it is of f64.
    vertex_lists: Vec<(usize, bool)>,
    groups: Vec<GroupOutline>,
    /// Group, primitives and part.
    runs: Vec<[usize; 3]>,
}

#[derive(Serialize, Deserialize)]
struct GroupOutline {
    topology: Topology,
    vertex_list: usize,
    /// Indices, normals, texture coordinates and colours.
    arrays: [usize; 4],
    wedge_vertices: Option<usize>,
    is_soup: bool,
    smoothing: Smoothing,
    color: [f32; 4],
    emissive: [f32; 3],
    /// They are the base colour's and the emission's.
    textures: [Option<usize>; 2],
    sampler: Sampler,
    alpha: Option<Alpha>,
    metallic: f32,
    roughness: f32,
    is_double_sided: bool,
    unlit: bool,
    material_number: Option<usize>,
    #[serde(default)]
    physical: Option<PhysicalOutline>,
}

#[derive(Serialize, Deserialize)]
struct PhysicalOutline {
    is_physical: bool,
    /// Each is a texture's place and its sampler.
    maps: [Option<(usize, Sampler)>; 4],
    normal_scale: f32,
    occlusion_strength: f32,
    vertex_color_scale: f32,
    tangents: usize,
    map_uvs: usize,
}

#[derive(Default)]
struct Packer {
    outline: Outline,
    arrays: Vec<Vec<u8>>,
    /// By address: the place of a geometry, a list of vertices or a texture.
    places: FxHashMap<usize, usize>,
}

impl Packer {
    fn array<T: Pod>(&mut self, values: &[T]) -> usize {
        self.arrays.push(bytemuck::cast_slice(values).to_vec());
        self.arrays.len() - 1
    }

    fn once<T>(&mut self, shared: &Arc<T>, pack: impl FnOnce(&mut Self, &T) -> usize) -> usize {
        let address = Arc::as_ptr(shared).addr();
        let place = self.places.get(&address).copied().unwrap_or_else(|| pack(self, shared));
        self.places.insert(address, place);
        place
    }

    fn geometry(&mut self, geometry: &Geometry) -> usize {
        let (vertex_lists, runs, has_own_normals) = geometry.source();
        let list = |list: &Arc<Positions>| match &**list {
            Positions::Single(positions) => (self.once(list, |packer, _| packer.array(positions)), false),
            Positions::Double(positions) => (self.once(list, |packer, _| packer.array(positions)), true),
        };
        let outline = GeometryOutline {
            vertex_lists: vertex_lists.iter().map(list).collect(),
            groups: geometry.groups().iter().map(|group| self.group(group, has_own_normals)).collect(),
            runs: runs.iter().map(|run| [run.group, run.primitives, run.part]).collect(),
        };
        self.outline.geometries.push(outline);
        self.outline.geometries.len() - 1
    }

    fn group(&mut self, group: &Group, has_own_normals: bool) -> GroupOutline {
        let material = &group.material;
        let normals = if has_own_normals { &group.normals[..] } else { &[] };
        GroupOutline {
            topology: group.topology,
            vertex_list: group.vertex_list,
            arrays: [
                self.array(&group.indices),
                self.array(normals),
                self.array(&group.uvs),
                self.array(&group.colors),
            ],
            wedge_vertices: group.wedge_vertices.as_ref().map(|vertices| self.array(vertices)),
            is_soup: group.is_soup,
            smoothing: group.smoothing,
            color: material.color.into(),
            emissive: material.emissive.into(),
            textures: [material.texture.as_ref(), material.maps[0].as_ref().map(|map| &map.texture)]
                .map(|texture| texture.map(|texture| self.once(texture, Self::texture))),
            sampler: material.sampler,
            alpha: material.alpha,
            metallic: material.metallic,
            roughness: material.roughness,
            is_double_sided: material.is_double_sided,
            unlit: material.unlit,
            material_number: material.number,
            physical: Some(PhysicalOutline {
                is_physical: material.is_physical,
                maps: material
                    .maps
                    .each_ref()
                    .map(|map| map.as_ref().map(|map| (self.once(&map.texture, Self::texture), map.sampler))),
                normal_scale: material.normal_scale,
                occlusion_strength: material.occlusion_strength,
                vertex_color_scale: material.vertex_color_scale,
                tangents: self.array(&group.tangents),
                map_uvs: self.array(&group.map_uvs),
            }),
        }
    }

    fn texture(&mut self, texture: &Texture) -> usize {
        let image = texture.image();
        let (width, height, pixels) =
            image.as_ref().map_or((0, 0, &[][..]), |image| (image.width, image.height, &image.pixels));
        let pixels = self.array(pixels);
        self.outline.textures.push((width, height, pixels, texture.has_alpha_channel()));
        self.outline.textures.len() - 1
    }
}

impl PackedMesh {
    pub fn of(mesh: &Mesh) -> Self {
        let mut packer = Packer::default();
        let scene::Mesh { name, instances, part_names, material_count, material_names } =
            (*mesh.mesh).clone();
        let pack = |Instance { geometry, mesh_from_geometry, first_part }| {
            (packer.once(&geometry, Packer::geometry), mesh_from_geometry.to_cols_array(), first_part)
        };
        let instances = instances.into_iter().map(pack).collect();
        let outline =
            Outline { name, part_names, material_count, material_names, instances, ..packer.outline };
        Self { outline: serde_json::json!(outline).to_string(), arrays: packer.arrays }
    }

    /// A pickle is trusted, as Python trusts it. One that was tampered with may panic.
    pub fn unpack(&self) -> Result<Mesh> {
        let Outline { name, part_names, material_count, material_names, instances, geometries, textures } =
            serde_json::from_str(&self.outline)
                .map_err(|error| failed!("this is no pickled mesh: {error}"))?;
        let textures: Vec<_> = textures.into_iter().map(|texture| self.texture(texture)).collect();
        let mut vertex_lists = FxHashMap::default();
        let geometries: Vec<_> = geometries
            .iter()
            .map(|outline| Arc::new(self.geometry(outline, &textures, &mut vertex_lists)))
            .collect();
        let instance = |(geometry, columns, first_part): (usize, _, _)| Instance {
            geometry: geometries[geometry].clone(),
            mesh_from_geometry: DMat4::from_cols_array(&columns),
            first_part,
        };
        let instances = instances.into_iter().map(instance).collect();
        Ok(Mesh::of(scene::Mesh { name, instances, part_names, material_count, material_names }))
    }

    fn array<T: Pod>(&self, place: usize) -> Vec<T> {
        bytemuck::pod_collect_to_vec(&self.arrays[place])
    }

    fn texture(&self, (width, height, pixels, has_alpha): (u32, u32, usize, bool)) -> Arc<Texture> {
        let image = Some(Image { width, height, pixels: self.array(pixels) })
            .filter(|image| image.width > 0)
            .map(Arc::new);
        Arc::new(Texture::new(has_alpha, move || {
            image.clone().ok_or_else(|| failed!("a texture was damaged when it was pickled"))
        }))
    }

    fn geometry(
        &self,
        outline: &GeometryOutline,
        textures: &[Arc<Texture>],
        vertex_lists: &mut FxHashMap<usize, Arc<Positions>>,
    ) -> Geometry {
        let list = |&(place, is_double): &(usize, bool)| {
            let read = || {
                if is_double {
                    Positions::Double(self.array(place))
                } else {
                    Positions::Single(self.array(place))
                }
            };
            vertex_lists.entry(place).or_insert_with(|| Arc::new(read())).clone()
        };
        let groups: Vec<_> = outline.groups.iter().map(|group| self.group(group, textures)).collect();
        let runs: Vec<_> =
            outline.runs.iter().map(|&[group, primitives, part]| Run { group, primitives, part }).collect();
        Geometry::new(outline.vertex_lists.iter().map(list).collect(), groups, runs)
    }

    fn group(&self, outline: &GroupOutline, textures: &[Arc<Texture>]) -> Group {
        let [indices, normals, uvs, colors] = outline.arrays;
        let [texture, emissive_texture] =
            outline.textures.map(|place| place.map(|place| textures[place].clone()));
        let mut group = Group {
            topology: outline.topology,
            material: Material {
                color: outline.color.into(),
                texture,
                emissive: outline.emissive.into(),
                maps: [
                    emissive_texture.map(|texture| Map { texture, sampler: outline.sampler }),
                    None,
                    None,
                    None,
                ],
                sampler: outline.sampler,
                alpha: outline.alpha,
                metallic: outline.metallic,
                roughness: outline.roughness,
                is_double_sided: outline.is_double_sided,
                unlit: outline.unlit,
                number: outline.material_number,
                ..Material::default()
            },
            indices: self.array(indices).into(),
            vertex_list: outline.vertex_list,
            wedge_vertices: outline.wedge_vertices.map(|place| self.array(place)),
            normals: self.array(normals),
            uvs: self.array(uvs),
            colors: self.array(colors),
            is_soup: outline.is_soup,
            smoothing: outline.smoothing,
            ..Group::default()
        };
        if let Some(physical) = &outline.physical {
            (group.tangents, group.map_uvs) = (self.array(physical.tangents), self.array(physical.map_uvs));
            group.material = Material {
                is_physical: physical.is_physical,
                maps: physical
                    .maps
                    .map(|map| map.map(|(place, sampler)| Map { texture: textures[place].clone(), sampler })),
                normal_scale: physical.normal_scale,
                occlusion_strength: physical.occlusion_strength,
                vertex_color_scale: physical.vertex_color_scale,
                ..group.material
            };
        }
        group
    }
}
