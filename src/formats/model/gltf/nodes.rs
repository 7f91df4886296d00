//! Flattens glTF's node tree. Transforms stay in f64, so that map coordinates keep their millimetres.

use std::cell::OnceCell;

use glam::{DMat4, DQuat, DVec3, DVec4};

use super::accessors::Chosen;
use super::buffers::Buffers;
use super::schema::{Node, Root, follow};
use crate::error::{Result, failed};
use crate::words::grouped;

const MAX_LEVELS: usize = 1024;
const MAX_INSTANCES: usize = 1_000_000;

/// A node that shows a mesh.
pub struct Shown<'a> {
    pub mesh: usize,
    /// `None` in a file that has meshes and no nodes.
    pub node: Option<&'a Node>,
    pub world_from_node: DMat4,
}

impl Shown<'_> {
    /// How many times it shows the mesh, as the file claims.
    pub fn claimed_copies(&self, root: &Root) -> usize {
        let accessor = self
            .node
            .and_then(|node| root.accessors.get(*node.extensions.instancing.attributes.values().next()?));
        accessor.map_or(1, |accessor| accessor.count)
    }

    /// From each copy to the node: `EXT_mesh_gpu_instancing`.
    pub fn copies(&self, buffers: &Buffers) -> Result<Vec<DMat4>> {
        let attributes = self.node.map(|node| &node.extensions.instancing.attributes);
        let Some(attributes) = attributes.filter(|attributes| !attributes.is_empty()) else {
            return Ok(vec![DMat4::IDENTITY]);
        };
        let count = self.claimed_copies(buffers.root);
        let read = |name: &str, absent: DVec4| match attributes.get(name) {
            Some(&index) => buffers.read(index, &Chosen::all(count), |value| value),
            None => Ok(vec![absent; count]),
        };
        let (scales, rotations) = (read("SCALE", DVec4::ONE)?, read("ROTATION", DVec4::W)?);
        let translations = read("TRANSLATION", DVec4::ZERO)?;
        Ok((0..count)
            .map(|at| transform(scales[at].truncate(), rotations[at], translations[at].truncate()))
            .collect())
    }
}

fn transform(scale: DVec3, rotation: DVec4, translation: DVec3) -> DMat4 {
    DMat4::from_scale_rotation_translation(
        scale,
        DQuat::from_vec4(rotation.normalize_or(DVec4::W)),
        translation,
    )
}

fn parent_from_node(node: &Node) -> DMat4 {
    match &node.matrix {
        Some(columns) => DMat4::from_cols_array(columns),
        None => transform(
            node.scale.map_or(DVec3::ONE, DVec3::from),
            node.rotation.map_or(DVec4::W, DVec4::from),
            node.translation.into(),
        ),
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

/// What the scene shows, in the order of the tree.
pub fn shown(root: &Root) -> Result<Vec<Shown<'_>>> {
    if root.nodes.is_empty() {
        return Ok((0..root.meshes.len())
            .map(|mesh| Shown { mesh, node: None, world_from_node: DMat4::IDENTITY })
            .collect());
    }
    let mut shown = Vec::new();
    walk(root, |node, world_from_node, is_visible| {
        if let Some(mesh) = node.mesh.filter(|_| is_visible) {
            follow(&root.meshes, mesh, "mesh")?;
            shown.push(Shown { mesh, node: Some(node), world_from_node });
        }
        check_instances(shown.len())
    })?;
    Ok(shown)
}

/// Visits the scene's nodes in the order of the tree, each with its matrix to the world and whether it is visible.
pub fn walk<'a>(root: &'a Root, mut visit: impl FnMut(&'a Node, DMat4, bool) -> Result<()>) -> Result<()> {
    if root.nodes.is_empty() {
        return Ok(());
    }
    let mut pending: Vec<_> =
        top_nodes(root)?.into_iter().rev().map(|node| (node, 0, DMat4::IDENTITY, true)).collect();
    let (mut ancestors, mut is_ancestor) = (Vec::new(), vec![false; root.nodes.len()]);
    let mut visits = pending.len();
    while let Some((index, level, world_from_parent, is_parent_visible)) = pending.pop() {
        let node = follow(&root.nodes, index, "node")?;
        let is_visible = is_parent_visible && node.extensions.visibility.visible != Some(false);
        for left in ancestors.drain(level..) {
            is_ancestor[left] = false;
        }
        if std::mem::replace(&mut is_ancestor[index], true) {
            return Err(failed!("node {index} is its own ancestor: the nodes form a cycle"));
        }
        ancestors.push(index);
        if level == MAX_LEVELS {
            return Err(too_deep(index));
        }
        // Most trees have a few empty nodes for each mesh.
        visits += node.children.len();
        check_instances(visits / 4)?;
        let world_from_node = world_from_parent * parent_from_node(node);
        visit(node, world_from_node, is_visible)?;
        pending
            .extend(node.children.iter().rev().map(|&child| (child, level + 1, world_from_node, is_visible)));
    }
    Ok(())
}

fn too_deep(index: usize) -> crate::Error {
    failed!("node {index} is nested deeper than the limit of {MAX_LEVELS} levels")
}

/// Those of the default scene or, in a file with no scenes, the nodes without a parent.
fn top_nodes(root: &Root) -> Result<Vec<usize>> {
    if !root.scenes.is_empty() {
        // With no default, an empty scene that an exporter put first is not the one meant.
        let first_filled = || root.scenes.iter().position(|scene| !scene.nodes.is_empty());
        return Ok(follow(&root.scenes, root.scene.or_else(first_filled).unwrap_or(0), "scene")?
            .nodes
            .clone());
    }
    let parents = parents(root);
    let orphans: Vec<_> = (0..parents.len()).filter(|&index| parents[index].is_none()).collect();
    // With none, there is a cycle, and the walk will name it.
    Ok(if orphans.is_empty() { vec![0] } else { orphans })
}

fn parents(root: &Root) -> Vec<Option<usize>> {
    let mut parents = vec![None; root.nodes.len()];
    for (parent, node) in root.nodes.iter().enumerate() {
        for &child in node.children.iter().filter(|&&child| child < root.nodes.len()) {
            parents[child] = Some(parent);
        }
    }
    parents
}

/// The skins at rest: with each joint where its node stands.
pub struct Skins<'a> {
    buffers: &'a Buffers<'a>,
    parents: Vec<Option<usize>>,
    matrices: Vec<OnceCell<Result<Vec<DMat4>>>>,
}

impl<'a> Skins<'a> {
    pub fn new(buffers: &'a Buffers<'a>) -> Self {
        let matrices = buffers.root.skins.iter().map(|_| OnceCell::new()).collect();
        Self { buffers, parents: parents(buffers.root), matrices }
    }

    /// For each joint, from the space that the mesh was bound in to the world.
    pub fn world_from_bind(&self, index: usize) -> Result<&[DMat4]> {
        let skin = follow(&self.buffers.root.skins, index, "skin")?;
        let compute = || {
            let joint_from_bind = match skin.inverse_bind_matrices {
                Some(accessor) => self.buffers.read_matrices(accessor)?,
                None => vec![DMat4::IDENTITY; skin.joints.len()],
            };
            skin.joints
                .iter()
                .zip(joint_from_bind)
                .map(|(&joint, matrix)| Ok(self.world_from_node(joint)? * matrix))
                .collect()
        };
        self.matrices[index]
            .get_or_init(compute)
            .as_deref()
            .map_err(|error| error.clone().at(format_args!("skin {index}")))
    }

    /// A joint may be outside the scene, so the walk from the top does not serve.
    fn world_from_node(&self, index: usize) -> Result<DMat4> {
        let (mut matrix, mut current) = (DMat4::IDENTITY, index);
        for _ in 0..MAX_LEVELS {
            matrix = parent_from_node(follow(&self.buffers.root.nodes, current, "node")?) * matrix;
            match self.parents[current] {
                Some(parent) => current = parent,
                None => return Ok(matrix),
            }
        }
        Err(too_deep(index))
    }
}
