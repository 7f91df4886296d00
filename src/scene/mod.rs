//! Defines scenes: meshes, materials, lights, and the objects that place them. This is plain data, with nothing on the GPU.
//!
//! | This | Holds |
//! |---|---|
//! | [`Scene`] | Objects, lights and an environment |
//! | [`Object`] | An id, a pose, a colour, and a shared mesh |
//! | [`Mesh`] | What one file or one pair of arrays gave: instances of geometry, and the names of its parts |
//! | [`Geometry`] | Vertices in their source's order, and groups of primitives that index them |
//! | [`Chunk`] | The arrays of one draw call, derived from a group |
//! | [`Bvh`] | What rays are cast against: a tree for each geometry, and one over their instances |
//!
//! A mesh never changes: new vertices make a new one. So the GPU caches can identify a mesh by its address.

mod bounds;
mod chunk;
pub mod color;
mod connectivity;
mod cutout;
mod depths;
mod environment;
mod geometry;
mod group;
mod light;
mod material;
mod mesh;
mod normals;
mod object;
mod panorama;
mod pick;
mod placed;
mod positions;
mod scatter;
mod studio;
pub mod suns;
mod surface;
mod texture;
mod vertex_grid;
mod weld;
mod world;
mod z_fighting;

pub use bounds::Bounds;
pub use chunk::{Blend, Chunk, Detail};
pub use connectivity::Run;
pub use environment::Environment;
pub use geometry::Geometry;
pub use group::Smoothing;
pub use group::{Group, Topology};
pub use light::{Emitter, Light, MOST_LIGHTS, Shadow, ShadowBias, ShadowCamera};
pub use material::{Map, MapKind, Material};
pub use mesh::{Instance, Mesh};
pub use object::Object;
pub use panorama::Panorama;
pub use placed::{Bvh, PlacedInstance};
pub use positions::{Positions, check_position, check_position_or_hole};
pub use surface::MeshSurface;
pub use texture::{Alpha, Decoded, Filter, Image, Sampler, Texture, Wrap};
pub use world::{Draw, Needs, Scene};
pub use z_fighting::z_fighting_mesh;
