//! Reads a primitive's attributes from wherever they are stored, and applies its morph weights and its skin.

use glam::{DMat3, DMat4, DVec3, DVec4, Vec3};

use super::accessors::Chosen;
use super::buffers::Buffers;
use super::draco::Decoded;
use super::schema::{Primitive, follow};
use crate::error::{Result, failed};

/// Each is a pass over all the vertices.
const MAX_WEIGHTED_TARGETS: usize = 1024;
const MAX_JOINT_SETS: usize = 16;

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

impl Deformation<'_> {
    pub fn changes(&self, primitive: &Primitive) -> bool {
        self.skin.is_some() || self.weights.iter().take(primitive.targets.len()).any(|&weight| weight != 0.0)
    }
}

#[derive(Clone, Copy)]
pub struct Vertices<'a> {
    pub primitive: &'a Primitive,
    pub buffers: &'a Buffers<'a>,
    pub draco: Option<&'a Decoded<'a>>,
    pub chosen: &'a Chosen,
}

impl Vertices<'_> {
    /// Empty if the primitive has no such attribute.
    pub fn read<T: Clone>(&self, name: &str, convert: impl Fn(DVec4) -> T) -> Result<Vec<T>> {
        let Some(&index) = self.primitive.attributes.get(name) else { return Ok(Vec::new()) };
        if let Some(draco) = self.draco
            && let Some(values) =
                draco.attribute(name, follow(&self.buffers.root.accessors, index, "accessor")?)?
        {
            return Ok(values.into_iter().map(convert).collect());
        }
        self.buffers.read(index, self.chosen, convert)
    }

    pub fn positions(&self, deformation: &Deformation) -> Result<Vec<DVec3>> {
        let mut positions = self.read("POSITION", DVec4::truncate)?;
        self.morph("POSITION", deformation, &mut positions, |position, offset| *position += offset)?;
        self.skin(deformation, &mut positions, |position, matrix| {
            *position = (matrix * position.extend(1.0)).truncate()
        })?;
        Ok(positions)
    }

    pub fn normals(&self, deformation: &Deformation) -> Result<Vec<Vec3>> {
        let mut normals = self.read("NORMAL", |normal| normal.truncate().as_vec3())?;
        self.morph("NORMAL", deformation, &mut normals, |normal, offset| *normal += offset.as_vec3())?;
        self.skin(deformation, &mut normals, |normal, matrix| {
            let turned = DMat3::from_mat4(matrix).inverse().transpose() * normal.as_dvec3();
            *normal = turned.normalize_or_zero().as_vec3();
        })?;
        Ok(normals)
    }

    fn morph<T>(
        &self,
        name: &str,
        deformation: &Deformation,
        values: &mut [T],
        add: impl Fn(&mut T, DVec3),
    ) -> Result<()> {
        let weighted: Vec<_> = self
            .primitive
            .targets
            .iter()
            .zip(deformation.weights)
            .filter(|&(_, &weight)| weight != 0.0)
            .collect();
        if weighted.len() > MAX_WEIGHTED_TARGETS {
            return Err(failed!("more morph targets have a weight than the limit of {MAX_WEIGHTED_TARGETS}"));
        }
        for (target, &weight) in weighted {
            let Some(&index) = target.get(name) else { continue };
            let offsets = self.buffers.read(index, self.chosen, |offset| weight * offset.truncate())?;
            for (value, offset) in values.iter_mut().zip(offsets) {
                add(value, offset);
            }
        }
        Ok(())
    }

    /// `apply` is given each value with its vertex's matrix to the world.
    fn skin<T>(
        &self,
        deformation: &Deformation,
        values: &mut [T],
        apply: impl Fn(&mut T, DMat4),
    ) -> Result<()> {
        let Some(skin) = &deformation.skin else { return Ok(()) };
        let mut sets = Vec::new();
        for set in 0..MAX_JOINT_SETS {
            let joints = self.read(&format!("JOINTS_{set}"), |joints| joints.as_uvec4().to_array())?;
            let weights = self.read(&format!("WEIGHTS_{set}"), |weights| weights.as_vec4().to_array())?;
            if joints.is_empty() || weights.is_empty() {
                break;
            }
            sets.push((joints, weights));
        }
        for (vertex, value) in values.iter_mut().enumerate() {
            let influences =
                sets.iter().flat_map(|(joints, weights)| joints[vertex].into_iter().zip(weights[vertex]));
            let mut sum = DMat4::ZERO;
            let mut total = 0.0;
            for (joint, weight) in influences.filter(|&(_, weight)| weight > 0.0) {
                sum += *follow(skin.world_from_bind, joint as usize, "joint")? * f64::from(weight);
                total += f64::from(weight);
            }
            // Quantised weights miss 1 by a little, which far from the origin would show.
            apply(value, if total > 0.0 { sum / total } else { skin.world_from_node });
        }
        Ok(())
    }
}
