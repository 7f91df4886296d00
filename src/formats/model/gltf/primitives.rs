//! Reads one glTF mesh. Each primitive becomes a list of vertices and a group.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DVec2, DVec4, Vec2};

use super::accessors::Chosen;
use super::buffers::Buffers;
use super::draco::Decoded;
use super::materials::{MappedMaterial, Mapping, Materials};
use super::schema::{Attributes, Primitive, Root};
use super::vertices::{Deformation, Vertices};
use crate::error::{Result, failed};
use crate::formats::model::loader::{Loader, check_count};
use crate::scene::{
    Geometry, Group, MapKind, Positions, Run, Topology, check_position, check_position_or_hole, color,
};

const TRIANGLES: u32 = 4;

/// From the counts alone, so that too many are refused before any is read.
pub fn claimed_size(root: &Root, primitive: &Primitive) -> usize {
    let corners = claimed_count(root, primitive.indices.or(primitive.attributes.get("POSITION").copied()));
    if primitive.mode.unwrap_or(TRIANGLES) == TRIANGLES { corners / 3 } else { corners }
}

fn claimed_count(root: &Root, accessor: Option<usize>) -> usize {
    accessor.and_then(|index| root.accessors.get(index)).map_or(0, |accessor| accessor.count)
}

pub struct Reader<'a> {
    buffers: &'a Buffers<'a>,
    materials: Materials<'a>,
    /// Many primitives may each use a few of one long list, which is then kept once. By their accessor.
    plain_lists: HashMap<usize, Arc<Positions>>,
    /// The same for the mesh in hand, by the primitive's attributes and targets.
    deformed_lists: HashMap<(&'a Attributes, &'a [Attributes]), Arc<Positions>>,
    vertices_kept: usize,
}

impl<'a> Reader<'a> {
    pub fn new(buffers: &'a Buffers<'a>, materials: Materials<'a>) -> Self {
        Self {
            buffers,
            materials,
            plain_lists: HashMap::new(),
            deformed_lists: HashMap::new(),
            vertices_kept: 0,
        }
    }

    pub fn geometry(
        &mut self,
        mesh: usize,
        deformation: &Deformation,
        loader: &mut Loader,
    ) -> Result<Geometry> {
        self.deformed_lists.clear();
        let mut vertex_lists = Vec::new();
        let mut groups = Vec::new();
        for primitive in &self.buffers.root.meshes[mesh].primitives {
            let Some(&position_accessor) = primitive.attributes.get("POSITION") else { continue };
            loader.progress.report(0.8)?;
            let (positions, group) = self.primitive(primitive, position_accessor, deformation, loader)?;
            groups.push(Group { vertex_list: vertex_lists.len(), ..group });
            vertex_lists.push(positions);
        }
        let runs = Run::of_whole(&groups);
        Ok(Geometry::new(vertex_lists, groups, runs))
    }

    fn primitive(
        &mut self,
        primitive: &'a Primitive,
        position_accessor: usize,
        deformation: &Deformation,
        loader: &mut Loader,
    ) -> Result<(Arc<Positions>, Group)> {
        let buffers = self.buffers;
        let mut draco = None;
        if let Some(extension) = &primitive.extensions.draco {
            let claim = 3 * claimed_size(buffers.root, primitive) + 3;
            draco = Some(Decoded::new(extension, buffers.view(extension.buffer_view)?, claim)?);
        }
        let draco = draco.as_ref();
        let count =
            draco.map_or_else(|| buffers.count(position_accessor), |draco| Ok(draco.vertex_count()))?;
        let mut corners = corners(primitive, buffers, draco, count)?;
        let wedges = if draco.is_some() { Chosen::all(count) } else { Chosen::used_by(&mut corners, count) };
        let mode = if draco.is_some() { TRIANGLES } else { primitive.mode.unwrap_or(TRIANGLES) };
        let (topology, indices) = unroll(mode, corners)?;

        let all = Vertices { primitive, buffers, draco, chosen: &Chosen::all(count) };
        let positions = self.positions(primitive, position_accessor, all, count, deformation)?;
        let used = Vertices { chosen: &wedges, ..all };
        let normals = used.normals(deformation)?;
        let colors = used.read("COLOR_0", |rgba| color::srgb_from_linear(rgba.as_vec4()))?;

        let mut mapped = self.materials.get(primitive.material, !colors.is_empty(), loader);
        let count_textures = |own: &MappedMaterial| {
            own.material.maps.iter().flatten().count() + usize::from(own.material.texture.is_some())
        };
        let wanted = count_textures(&mapped);
        let (uvs, map_uvs) = texture_coordinates(&mut mapped, used)?;
        if count_textures(&mapped) < wanted && count > 0 {
            let number = primitive.material.unwrap_or_default();
            loader.warnings.add("missing materials and textures", || {
                format!("a texture of material {number} is left out, since its mesh lacks the TEXCOORD set that it names")
            });
        }
        let has_normal_map = mapped.material.maps[MapKind::Normal as usize].is_some();
        // Those of a deformed mesh are derived instead.
        let keeps_tangents = has_normal_map && !deformation.changes(primitive);
        let mut tangents =
            if keeps_tangents { used.read("TANGENT", |tangent| tangent.as_vec4())? } else { Vec::new() };
        if !tangents.iter().all(|tangent| tangent.is_finite() && tangent.truncate().length_squared() > 1e-20)
        {
            tangents.clear();
        }
        let wedge_vertices = wedges.into_list();
        let group = Group {
            topology,
            material: mapped.material,
            indices: indices.into(),
            wedge_vertices,
            normals,
            tangents,
            uvs,
            map_uvs,
            colors,
            ..Group::default()
        };
        let check = if topology == Topology::Points { check_position_or_hole } else { check_position };
        for &wedge in group.indices.iter() {
            check(positions.get(group.vertex_of(wedge)))?;
        }
        Ok((positions, group))
    }

    fn positions(
        &mut self,
        primitive: &'a Primitive,
        accessor: usize,
        all: Vertices,
        count: usize,
        deformation: &Deformation,
    ) -> Result<Arc<Positions>> {
        let is_deformed = deformation.changes(primitive);
        let deformed_key = (&primitive.attributes, primitive.targets.as_slice());
        let known = if is_deformed {
            self.deformed_lists.get(&deformed_key)
        } else {
            self.plain_lists.get(&accessor)
        };
        if let Some(known) = known.filter(|_| all.draco.is_none()) {
            return Ok(known.clone());
        }
        self.vertices_kept += count;
        check_count(self.vertices_kept, "vertices")?;
        let positions = Arc::new(Positions::from(all.positions(deformation)?));
        match (all.draco, is_deformed) {
            (Some(_), _) => None,
            (None, true) => self.deformed_lists.insert(deformed_key, positions.clone()),
            (None, false) => self.plain_lists.insert(accessor, positions.clone()),
        };
        Ok(positions)
    }
}

/// Returns a group's `uvs` and `map_uvs`. A texture whose coordinates the primitive lacks is dropped.
fn texture_coordinates(mapped: &mut MappedMaterial, used: Vertices) -> Result<(Vec<Vec2>, Vec<[Vec2; 4]>)> {
    let read = |mapping: Mapping| {
        let place = |uv: DVec4| mapping.transform.transform_point2(DVec2::new(uv.x, uv.y).as_vec2());
        used.read(&format!("TEXCOORD_{}", mapping.set), place)
    };
    let mut uvs = mapped.base_mapping.map_or(Ok(Vec::new()), read)?;
    let mut first = mapped.base_mapping;
    if uvs.is_empty() {
        (mapped.material.texture, first) = (None, None);
    }
    let mut map_uvs = Vec::new();
    for kind in MapKind::ALL {
        let Some(mapping) = mapped.map_mappings[kind as usize].filter(|&own| Some(own) != first) else {
            continue;
        };
        let own = read(mapping)?;
        if own.is_empty() {
            mapped.material.drop_map(kind);
        } else if first.is_none() {
            (uvs, first) = (own, Some(mapping));
        } else {
            if map_uvs.is_empty() {
                map_uvs = uvs.iter().map(|&uv| [uv; 4]).collect();
            }
            map_uvs.iter_mut().zip(own).for_each(|(all, uv)| all[kind as usize] = uv);
        }
    }
    Ok((uvs, map_uvs))
}

/// Each is below `count`.
fn corners(
    primitive: &Primitive,
    buffers: &Buffers,
    draco: Option<&Decoded>,
    count: usize,
) -> Result<Vec<u32>> {
    let to_corner = |index: DVec4| if index.x < 0.0 { u32::MAX } else { index.x as u32 };
    let corners = match (draco, primitive.indices) {
        (Some(draco), _) => draco.corners(),
        (None, Some(indices)) => buffers.read(indices, &Chosen::all(buffers.count(indices)?), to_corner)?,
        (None, None) => (0..count as u32).collect(),
    };
    match corners.iter().find(|&&corner| corner as usize >= count) {
        Some(corner) => Err(failed!("vertex {corner} is used, but there are only {count}, counted from 0")),
        None => Ok(corners),
    }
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
