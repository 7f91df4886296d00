//! glTF's node tree, flattened. It is read apart from the rest because the gltf crate narrows
//! transforms to f32, which would cost map coordinates their millimetres.

use glam::{DMat4, DQuat, DVec3};
use serde::Deserialize;

use super::broken_json;
use crate::error::{Result, failed};
use crate::words::grouped;

const MAX_LEVELS: usize = 1024;
const MAX_INSTANCES: usize = 1_000_000;

#[derive(Deserialize, Default)]
#[serde(default, rename_all = "camelCase")]
pub struct Outline {
    pub extensions_required: Vec<String>,
    pub extensions_used: Vec<String>,
    scene: Option<usize>,
    scenes: Vec<Roots>,
    nodes: Vec<Node>,
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct Roots {
    nodes: Vec<usize>,
}

#[derive(Deserialize, Default)]
#[serde(default)]
struct Node {
    children: Vec<usize>,
    mesh: Option<usize>,
    matrix: Option<[f64; 16]>,
    translation: [f64; 3],
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
}

impl Node {
    fn parent_from_node(&self) -> DMat4 {
        if let Some(columns) = &self.matrix {
            return DMat4::from_cols_array(columns);
        }
        let unit = self.rotation.and_then(|rotation| glam::DVec4::from(rotation).try_normalize());
        let (scale, rotation) =
            (self.scale.map_or(DVec3::ONE, DVec3::from), unit.map_or(DQuat::IDENTITY, DQuat::from_vec4));
        DMat4::from_scale_rotation_translation(scale, rotation, self.translation.into())
    }
}

pub fn check_instances(count: usize) -> Result<()> {
    if count > MAX_INSTANCES {
        return Err(failed!(
            "the nodes multiply to more instances than the limit of {}",
            grouped(MAX_INSTANCES)
        ));
    }
    Ok(())
}

impl Outline {
    pub fn parse(json: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            asset: Option<serde_json::Value>,
        }
        let Some(asset) = serde_json::from_str::<Versioned>(json).map_err(broken_json)?.asset else {
            return Err(failed!("this is JSON, but not glTF: it has no `asset`"));
        };
        if asset["version"].as_str().is_some_and(|version| version.starts_with('1')) {
            return Err(failed!("this is glTF 1, and only glTF 2 is read"));
        }
        serde_json::from_str(json).map_err(broken_json)
    }

    /// Each mesh that the scene shows, with its place, in the order of the tree.
    pub fn instances(&self, mesh_count: usize) -> Result<Vec<(usize, DMat4)>> {
        if self.nodes.is_empty() {
            return Ok((0..mesh_count).map(|mesh| (mesh, DMat4::IDENTITY)).collect());
        }
        let mut pending: Vec<_> =
            self.roots()?.into_iter().rev().map(|node| (node, 0, DMat4::IDENTITY)).collect();
        let (mut instances, mut ancestors, mut is_ancestor) =
            (Vec::new(), Vec::new(), vec![false; self.nodes.len()]);
        let mut visits = pending.len();
        while let Some((index, level, world_from_parent)) = pending.pop() {
            let node = self
                .nodes
                .get(index)
                .ok_or_else(|| failed!("node {index} is used, but there is no such node"))?;
            ancestors.drain(level..).for_each(|left: usize| is_ancestor[left] = false);
            if std::mem::replace(&mut is_ancestor[index], true) {
                return Err(failed!("node {index} is its own ancestor: the nodes form a cycle"));
            }
            ancestors.push(index);
            if level == MAX_LEVELS {
                return Err(failed!("node {index} is nested deeper than the limit of {MAX_LEVELS} levels"));
            }
            // Most trees have a few empty nodes for each mesh.
            visits += node.children.len();
            check_instances(instances.len().max(visits / 4))?;
            let world_from_node = world_from_parent * node.parent_from_node();
            match node.mesh {
                Some(mesh) if mesh >= mesh_count => {
                    return Err(failed!("mesh {mesh} is used, but there is no such mesh"));
                }
                mesh => instances.extend(mesh.map(|mesh| (mesh, world_from_node))),
            }
            pending.extend(node.children.iter().rev().map(|&child| (child, level + 1, world_from_node)));
        }
        Ok(instances)
    }

    /// Those of the default scene or, in a file with no scenes, the nodes without a parent.
    fn roots(&self) -> Result<Vec<usize>> {
        if !self.scenes.is_empty() {
            let index = self.scene.unwrap_or(0);
            let scene = self
                .scenes
                .get(index)
                .ok_or_else(|| failed!("scene {index} is used, but there is no such scene"))?;
            return Ok(scene.nodes.clone());
        }
        let children: std::collections::HashSet<_> =
            self.nodes.iter().flat_map(|node| &node.children).collect();
        let orphans: Vec<_> = (0..self.nodes.len()).filter(|index| !children.contains(index)).collect();
        // With none, there is a cycle, and the walk will name it.
        Ok(if orphans.is_empty() { vec![0] } else { orphans })
    }
}
