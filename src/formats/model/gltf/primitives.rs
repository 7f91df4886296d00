//! One primitive's geometry, in the shape that its morph weights and its skin give it.

use glam::{DMat3, DMat4, DVec2, DVec3, DVec4};

use super::accessors::Chosen;
use super::buffers::Buffers;
use super::draco::Decoded;
use super::materials::Materials;
use super::schema::{Primitive, Root, follow};
use crate::error::{Result, failed};
use crate::formats::model::{Loader, check_position, check_position_or_hole};
use crate::scene::{Material, MeshData, Topology, color};

/// Each is a pass over all the vertices.
const MAX_WEIGHTED_TARGETS: usize = 1024;
const TRIANGLES: u32 = 4;

/// How a node shapes its mesh.
pub struct Deformation<'a> {
    pub weights: &'a [f64],
    pub skin: Option<Skinning<'a>>,
}

/// Takes vertices straight to the world.
pub struct Skinning<'a> {
    pub world_from_bind: &'a [DMat4],
    /// For a primitive that has no joints after all.
    pub world_from_node: DMat4,
}

/// From the counts alone, so that too many are refused before any is read.
pub fn claimed_size(root: &Root, primitive: &Primitive) -> usize {
    let corners = claimed_count(root, primitive.indices.or(primitive.attributes.get("POSITION").copied()));
    if primitive.mode.unwrap_or(TRIANGLES) == TRIANGLES { corners / 3 } else { corners }
}

fn claimed_count(root: &Root, accessor: Option<usize>) -> usize {
    accessor.and_then(|index| root.accessors.get(index)).map_or(0, |accessor| accessor.count)
}

pub fn read(
    primitive: &Primitive,
    deformation: &Deformation,
    buffers: &Buffers,
    materials: &mut Materials,
    loader: &mut Loader,
) -> Result<(MeshData, Material)> {
    let Some(&position_accessor) = primitive.attributes.get("POSITION") else {
        return Ok((MeshData::default(), Material::fallback(false)));
    };
    let (vertices, corners) =
        Vertices::open(primitive, position_accessor, buffers, loader.wants_file_vertices())?;
    let mode = if vertices.draco.is_some() { TRIANGLES } else { primitive.mode.unwrap_or(TRIANGLES) };
    let (topology, indices) = unroll(mode, corners)?;
    let mut data = MeshData {
        topology,
        indices,
        positions: vertices.read("POSITION", DVec4::truncate)?,
        normals: vertices.read("NORMAL", |normal| normal.truncate().as_vec3())?,
        colors: vertices.read("COLOR_0", |rgba| color::srgb_from_linear(rgba.as_vec4()))?,
        uvs: Vec::new(),
    };
    morph(&mut data, &vertices, deformation.weights)?;
    if let Some(skin) = &deformation.skin {
        apply_skin(&mut data, &vertices, skin)?;
    }
    let check = if topology == Topology::Points { check_position_or_hole } else { check_position };
    for &corner in &data.indices {
        check(data.positions[corner as usize])?;
    }

    let mut look = materials.get(primitive.material, !data.colors.is_empty(), loader);
    if let Some(mapping) = look.mapping {
        let place = |uv: DVec4| mapping.transform.transform_point2(DVec2::new(uv.x, uv.y).as_vec2());
        data.uvs = vertices.read(&format!("TEXCOORD_{}", mapping.set), place)?;
    }
    if data.uvs.is_empty() {
        look.drop_textures();
    }
    Ok((data, look.material))
}

/// A primitive's attributes, wherever they are kept.
struct Vertices<'a> {
    primitive: &'a Primitive,
    buffers: &'a Buffers<'a>,
    chosen: Chosen,
    draco: Option<Decoded<'a>>,
}

impl<'a> Vertices<'a> {
    /// With the corners, which count into the vertices chosen.
    fn open(
        primitive: &'a Primitive,
        positions: usize,
        buffers: &'a Buffers,
        needs_all: bool,
    ) -> Result<(Self, Vec<u32>)> {
        let mut draco = None;
        if let Some(extension) = &primitive.extensions.draco {
            let claim = 3 * claimed_size(buffers.root, primitive) + 3;
            draco = Some(Decoded::new(extension, buffers.view(extension.buffer_view)?, claim)?);
        }
        let count =
            draco.as_ref().map_or_else(|| buffers.count(positions), |draco| Ok(draco.vertex_count()))?;
        let to_corner = |index: DVec4| if index.x < 0.0 { u32::MAX } else { index.x as u32 };
        let mut corners = match (&draco, primitive.indices) {
            (Some(draco), _) => draco.corners(),
            (None, Some(indices)) => {
                buffers.read(indices, &Chosen::all(buffers.count(indices)?), to_corner)?
            }
            (None, None) => (0..count as u32).collect(),
        };
        if let Some(corner) = corners.iter().find(|&&corner| corner as usize >= count) {
            return Err(failed!("vertex {corner} is used, but there are only {count}, counted from 0"));
        }
        let chosen = if needs_all || draco.is_some() {
            Chosen::all(count)
        } else {
            Chosen::used_by(&mut corners, count)
        };
        Ok((Self { primitive, buffers, chosen, draco }, corners))
    }

    /// Empty if the primitive has no such attribute.
    fn read<T: Clone>(&self, name: &str, convert: impl Fn(DVec4) -> T) -> Result<Vec<T>> {
        let Some(&index) = self.primitive.attributes.get(name) else { return Ok(Vec::new()) };
        if let Some(draco) = &self.draco
            && let Some(values) =
                draco.attribute(name, follow(&self.buffers.root.accessors, index, "accessor")?)?
        {
            return Ok(values.into_iter().map(convert).collect());
        }
        self.buffers.read(index, &self.chosen, convert)
    }
}

fn morph(data: &mut MeshData, vertices: &Vertices, weights: &[f64]) -> Result<()> {
    let weighted: Vec<_> =
        vertices.primitive.targets.iter().zip(weights).filter(|&(_, &weight)| weight != 0.0).collect();
    if weighted.len() > MAX_WEIGHTED_TARGETS {
        return Err(failed!("more morph targets have a weight than the limit of {MAX_WEIGHTED_TARGETS}"));
    }
    for (target, &weight) in weighted {
        let offsets = |name: &str| match target.get(name) {
            Some(&index) => {
                vertices.buffers.read(index, &vertices.chosen, |offset| weight * offset.truncate())
            }
            None => Ok(Vec::new()),
        };
        for (position, offset) in data.positions.iter_mut().zip(offsets("POSITION")?) {
            *position += offset;
        }
        for (normal, offset) in data.normals.iter_mut().zip(offsets("NORMAL")?) {
            *normal += offset.as_vec3();
        }
    }
    Ok(())
}

fn apply_skin(data: &mut MeshData, vertices: &Vertices, skin: &Skinning) -> Result<()> {
    const MAX_SETS: usize = 16;
    let mut sets = Vec::new();
    for set in 0..MAX_SETS {
        let joints = vertices.read(&format!("JOINTS_{set}"), |joints| joints.as_uvec4().to_array())?;
        let weights = vertices.read(&format!("WEIGHTS_{set}"), |weights| weights.as_vec4().to_array())?;
        if joints.is_empty() || weights.is_empty() {
            break;
        }
        sets.push((joints, weights));
    }
    for (vertex, position) in data.positions.iter_mut().enumerate() {
        let influences =
            sets.iter().flat_map(|(joints, weights)| joints[vertex].into_iter().zip(weights[vertex]));
        let (mut sum, mut total) = (DMat4::ZERO, 0.0);
        for (joint, weight) in influences.filter(|&(_, weight)| weight > 0.0) {
            sum += *follow(skin.world_from_bind, joint as usize, "joint")? * f64::from(weight);
            total += f64::from(weight);
        }
        // Quantised weights miss 1 by a little, which far from the origin would show.
        let world_from_mesh = if total > 0.0 { sum / total } else { skin.world_from_node };
        *position = (world_from_mesh * position.extend(1.0)).truncate();
        if let Some(normal) = data.normals.get_mut(vertex) {
            let turned: DVec3 = DMat3::from_mat4(world_from_mesh).inverse().transpose() * normal.as_dvec3();
            *normal = turned.normalize_or_zero().as_vec3();
        }
    }
    Ok(())
}

/// Strips, fans and loops as plain lists. The modes are OpenGL's numbers.
fn unroll(mode: u32, mut corners: Vec<u32>) -> Result<(Topology, Vec<u32>)> {
    const POINTS: u32 = 0;
    const LINES: u32 = 1;
    const LINE_LOOP: u32 = 2;
    const LINE_STRIP: u32 = 3;
    const TRIANGLE_STRIP: u32 = 5;
    const TRIANGLE_FAN: u32 = 6;
    let (topology, mut indices) = match mode {
        POINTS => (Topology::Points, corners),
        LINES => (Topology::Lines, corners),
        TRIANGLES => (Topology::Triangles, corners),
        LINE_STRIP | LINE_LOOP => {
            corners.extend(corners.first().copied().filter(|_| mode == LINE_LOOP));
            (Topology::Lines, corners.windows(2).flatten().copied().collect())
        }
        TRIANGLE_STRIP => {
            let wound =
                |(place, three): (usize, &[u32])| [three[0], three[1 + place % 2], three[2 - place % 2]];
            (Topology::Triangles, corners.windows(3).enumerate().flat_map(wound).collect())
        }
        TRIANGLE_FAN => (
            Topology::Triangles,
            corners.windows(2).skip(1).flat_map(|pair| [corners[0], pair[0], pair[1]]).collect(),
        ),
        _ => return Err(failed!("a primitive has an unknown mode")),
    };
    indices.truncate(indices.len() - indices.len() % topology.corners());
    Ok((topology, indices))
}
