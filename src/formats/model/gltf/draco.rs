//! Decodes `KHR_draco_mesh_compression`.

use draco_core::{DecodeLimits, DecoderBuffer, Mesh, MeshDecoder};
use glam::DVec4;

use super::accessors::full_scale;
use super::schema::{Accessor, Attributes, Draco};
use crate::error::{Result, failed};

/// Triangles or vertices for each packed byte. Real meshes come to under 10.
const GREATEST_RATIO: u64 = 1000;

pub struct Decoded<'a> {
    mesh: Mesh,
    ids: &'a Attributes,
}

impl<'a> Decoded<'a> {
    /// `claimed_corners` is what the primitive's accessors count, which has passed the model's limit.
    pub fn new(extension: &'a Draco, packed: &[u8], claimed_corners: usize) -> Result<Self> {
        let most = (claimed_corners as u64).min(GREATEST_RATIO * packed.len() as u64);
        let limits = DecodeLimits::default()
            .with_max_points(most)
            .with_max_faces(most)
            .with_max_decoded_bytes(256 * most);
        let mut mesh = Mesh::new();
        MeshDecoder::new()
            .decode(&mut DecoderBuffer::new(packed).with_limits(limits), &mut mesh)
            .map_err(|error| failed!("its Draco data cannot be read: {error}"))?;
        Ok(Self { mesh, ids: &extension.attributes })
    }

    pub fn vertex_count(&self) -> usize {
        self.mesh.num_points()
    }

    pub fn corners(&self) -> Vec<u32> {
        self.mesh.faces().iter().flatten().map(|corner| corner.0).collect()
    }

    /// Padded to four components with (0, 0, 0, 1). `None` for an attribute that is not packed.
    pub fn attribute(&self, name: &str, accessor: &Accessor) -> Result<Option<Vec<DVec4>>> {
        let Some(&id) = self.ids.get(name) else { return Ok(None) };
        let attribute = self
            .mesh
            .attribute_by_unique_id(id as u32)
            .ok_or_else(|| failed!("its Draco data has no {name}"))?;
        let components = usize::from(attribute.num_components()).clamp(1, 4);
        let is_integer =
            !matches!(attribute.data_type(), draco_core::DataType::Float32 | draco_core::DataType::Float64);
        let full = full_scale(accessor).filter(|_| is_integer);
        let padded = |values: &[f32]| {
            let mut padded = DVec4::W;
            for (axis, &value) in values.iter().enumerate() {
                padded[axis] = full.map_or(value.into(), |full| (f64::from(value) / full).max(-1.0));
            }
            padded
        };
        Ok(Some(
            attribute.read_f32s(self.vertex_count(), components).chunks(components).map(padded).collect(),
        ))
    }
}
