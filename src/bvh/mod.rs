//! Builds a two-level bounding volume hierarchy (BVH), and traverses it on the CPU.
//!
//! | Type | Holds |
//! |---|---|
//! | [`Tree`] | Nodes of eight boxes each, in f32 |
//! | [`MeshBvh`] | A tree whose leaves are up to four triangles of one mesh |
//! | [`SceneBvh`] | A tree whose leaves are instances: meshes, each with a matrix |
//!
//! The boxes only rule triangles out, and every rounding of theirs errs towards keeping one. Triangles are then
//! tested in f64, on their exact vertices. `shaders/traverse.wgsl` walks the same nodes on a GPU.

mod build;
mod mesh;
mod oriented;
mod packet;
mod query;
mod scene;
mod single;
mod sorting;
mod traversal;
mod tree;
mod triangle;

pub use mesh::{Leaf, MeshBvh, Surface, Triangle};
pub use packet::{PACKET_RAYS, PACKET_SIDE, Packet};
pub use query::{Culling, Hit, Query, Ray};
pub use scene::{Instance, SceneBvh};
pub use sorting::Rays;
pub use traversal::Stacks;
pub use tree::{Node, Tree};
