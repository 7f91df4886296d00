//! Uploads the BVH, and records the compute pass that traverses it.

use std::sync::{Arc, Weak};

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DMat3, DVec3, Vec3};
use rustc_hash::FxHashMap;
use wgpu::BufferUsages as Usage;

use crate::bvh::{Leaf, MeshBvh, Node, Query, Ray, Surface, Tree};
use crate::error::{Result, unable};
use crate::gpu::device::Gpu;
use crate::gpu::pool::Pool;
use crate::gpu::readback::Transfer;
use crate::scene::{Bvh, MeshSurface};

const SOURCE: &str = include_str!("../../../shaders/traverse.wgsl");
const WORKGROUP_SIDE: u32 = 8;
/// Each submission casts about this many rays, so that a desktop's watchdog does not end it.
const RAYS_AT_ONCE: u32 = 1 << 19;
/// The shader's error bounds hold while lengths and scales are below this number, and scales are above its inverse.
const LARGEST_NUMBER: f64 = 1e9;

/// Holds a ray in the shader's layout. A ray that does not fit f32 gets a zero direction, and comes back as doubtful.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct PackedRay([Vec3; 2]);

impl PackedRay {
    pub fn new(ray: Ray) -> Self {
        let fits = ray.origin.abs().element_sum() < LARGEST_NUMBER && ray.direction.length() < 1e3;
        if fits { Self([ray.origin.as_vec3(), ray.direction.as_vec3()]) } else { Self::zeroed() }
    }
}

/// Holds the shader's result for one ray, still packed.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Answer([u32; 2]);

pub enum Finding {
    Miss,
    /// f32 could not decide, so the CPU must cast this ray.
    Doubtful,
    /// These are the arguments of [`Bvh::hit_on`].
    Hit {
        instance: usize,
        slot: usize,
    },
}

impl Answer {
    #[inline]
    pub fn finding(self) -> Finding {
        match self.0 {
            [0xffff_ffff, _] => Finding::Miss,
            [0xffff_fffe, _] => Finding::Doubtful,
            [instance, slot] => Finding::Hit { instance: instance as usize, slot: slot as usize },
        }
    }
}

/// Describes a batch of rays on the GPU, and the query to run on them.
pub struct RayBatch<'a> {
    pub rays: &'a wgpu::Buffer,
    pub count: u32,
    /// The rays form rows of this length. Each workgroup takes a square of 8×8 rays.
    pub width: u32,
    pub world_from_rays: DAffine3,
    /// The query's clearance must be the greatest of any ray in the batch.
    pub query: Query,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Job {
    width: u32,
    first_ray: u32,
    ray_count: u32,
    top_level: u32,
    near: [f32; 2],
    far: [f32; 2],
}

/// Holds the transform from the rays' coordinates to those of one tree, with its error bounds.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct TreeTransform {
    tree_from_rays: [[f32; 4]; 3],
    /// These are the indices of the mesh's first node, leaf and vertex in the shared buffers.
    firsts: [u32; 3],
    culled_sign: f32,
    reach: f32,
    error: f32,
    padding: [f32; 2],
}

impl TreeTransform {
    /// `place` is the world position of the origin of the rays' coordinates. Returns `None` if the numbers are too
    /// large or too small for the shader.
    fn new(tree: &Tree, matrix: DAffine3, place: DVec3, clearance: f64) -> Option<Self> {
        let (rows, offset) = (matrix.matrix3.transpose(), matrix.translation - tree.origin);
        let scale = rows.to_cols_array().into_iter().map(f64::abs).sum::<f64>();
        let reach = if tree.nodes[0].children == [0; 8] { 0.0 } else { tree.bounds.reach() };
        let fits = (LARGEST_NUMBER.recip()..LARGEST_NUMBER).contains(&scale)
            && offset.length() + f64::from(reach) < LARGEST_NUMBER;
        fits.then(|| Self {
            tree_from_rays: [0, 1, 2].map(|row| rows.col(row).extend(offset[row]).as_vec4().to_array()),
            reach,
            error: (1e-15 * (scale * place.length() + tree.origin.length()) + scale * clearance.min(1e9))
                as f32,
            ..Self::zeroed()
        })
    }
}

/// Holds the trees of all a scene's meshes, concatenated into shared buffers.
struct Meshes {
    /// This maps a mesh's address to its [`TreeTransform::firsts`]. The weak pointer prevents that address from being reused.
    firsts: FxHashMap<usize, (Weak<MeshBvh<MeshSurface>>, [u32; 3])>,
    /// These hold the nodes, the leaves and the vertices.
    buffers: [wgpu::Buffer; 3],
}

impl Meshes {
    fn upload(gpu: &Gpu, bvh: &Bvh) -> Result<Self> {
        let (mut firsts, mut distinct, mut counts) = (FxHashMap::default(), Vec::new(), [0; 3]);
        for mesh in bvh.instances.iter().map(|instance| &instance.mesh) {
            firsts.entry(Arc::as_ptr(mesh).addr()).or_insert_with(|| {
                let own = counts;
                let added = [mesh.tree.nodes.len(), mesh.leaves.len(), mesh.surface.vertex_count()];
                counts = [0, 1, 2].map(|kind| own[kind] + added[kind]);
                distinct.push((mesh, own));
                (Arc::downgrade(mesh), own.map(|first| first as u32))
            });
        }
        let sizes = [size_of::<Node>(), size_of::<Leaf>(), size_of::<Vec3>()];
        check_size(gpu, (0..3).map(|kind| counts[kind] * sizes[kind]))?;
        let labels = ["BVH nodes", "BVH leaves", "BVH vertices"];
        let buffers = [0, 1, 2].map(|kind| {
            gpu.empty_buffer(
                labels[kind],
                (counts[kind].max(1) * sizes[kind]) as u64,
                Usage::STORAGE | Usage::COPY_DST,
            )
        });
        for (mesh, firsts) in distinct {
            let offset = |vertex: u32| (mesh.surface.vertex(vertex) - mesh.tree.origin).as_vec3();
            let vertices: Vec<Vec3> = (0..mesh.surface.vertex_count() as u32).map(offset).collect();
            let contents = [
                bytemuck::cast_slice(&mesh.tree.nodes),
                bytemuck::cast_slice(&mesh.leaves),
                bytemuck::cast_slice(&vertices),
            ];
            for kind in 0..3 {
                gpu.queue.write_buffer(&buffers[kind], (firsts[kind] * sizes[kind]) as u64, contents[kind]);
            }
        }
        Ok(Self { firsts, buffers })
    }

    fn firsts_of(&self, mesh: &Arc<MeshBvh<MeshSurface>>) -> Option<[u32; 3]> {
        self.firsts.get(&Arc::as_ptr(mesh).addr()).map(|&(_, firsts)| firsts)
    }
}

fn check_size(gpu: &Gpu, sizes: impl IntoIterator<Item = usize>) -> Result<()> {
    let limit = gpu.device.limits().max_storage_buffer_binding_size;
    if sizes.into_iter().any(|size| size as u64 > limit) {
        return Err(unable!(
            "the scene is too large to cast rays on this device, which binds at most {limit} bytes"
        ));
    }
    Ok(())
}

#[derive(Default)]
pub struct Traverser {
    pipeline: Option<wgpu::ComputePipeline>,
    meshes: Option<Meshes>,
    top_nodes: Option<(Weak<Bvh>, wgpu::Buffer)>,
}

impl Traverser {
    /// Frees the device's copies of trees that have been dropped.
    pub fn free_unused(&mut self) {
        self.top_nodes.take_if(|(bvh, _)| bvh.strong_count() == 0);
        self.meshes.take_if(|meshes| meshes.firsts.values().any(|(mesh, _)| mesh.strong_count() == 0));
    }

    /// Submits the ray casts, and records in `encoder` a copy of their results for read-back.
    pub fn record(
        &mut self,
        pool: &mut Pool,
        encoder: &mut wgpu::CommandEncoder,
        bvh: &Arc<Bvh>,
        batch: &RayBatch,
    ) -> Result<Transfer> {
        let gpu = pool.gpu.clone();
        let answer_bytes = u64::from(batch.count) * size_of::<Answer>() as u64;
        let top_sizes =
            [size_of_val(&bvh.tree.nodes[..]), (bvh.instances.len() + 1) * size_of::<TreeTransform>()];
        check_size(&gpu, top_sizes)?;

        // Upload what the device does not have yet.
        let has_all = |meshes: &Meshes| bvh.instances.iter().all(|own| meshes.firsts_of(&own.mesh).is_some());
        let meshes = self.meshes.take().filter(has_all).map_or_else(|| Meshes::upload(&gpu, bvh), Ok)?;
        let meshes = self.meshes.insert(meshes);
        self.top_nodes.take_if(|(uploaded, _)| uploaded.as_ptr() != Arc::as_ptr(bvh));
        let upload =
            || (Arc::downgrade(bvh), gpu.buffer("top-level BVH nodes", &bvh.tree.nodes, Usage::STORAGE));
        let (_, top_nodes) = self.top_nodes.get_or_insert_with(upload);
        let spaces = spaces(bvh, meshes, batch.world_from_rays, &batch.query).ok_or_else(|| {
            unable!(
                "the scene's lengths or scales do not fit the 32-bit floats in which this device casts rays"
            )
        })?;
        let spaces = pool.buffer("ray spaces", &spaces, Usage::STORAGE);
        let answers = pool.empty_buffer("ray answers", answer_bytes, Usage::STORAGE | Usage::COPY_SRC);
        let pipeline = self.pipeline.get_or_insert_with(|| pipeline(&gpu));

        let rows_at_once = (RAYS_AT_ONCE / batch.width).clamp(1, 1 << 15).next_multiple_of(WORKGROUP_SIDE);
        for first_ray in (0..batch.count).step_by((rows_at_once * batch.width) as usize) {
            let ray_count = (batch.count - first_ray).min(rows_at_once * batch.width);
            let job = Job {
                width: batch.width,
                first_ray,
                ray_count,
                top_level: bvh.instances.len() as u32,
                near: span_round(batch.query.near),
                far: span_round(batch.query.far),
            };
            let job = pool.buffer("ray job", &[job], Usage::UNIFORM);
            let [nodes, leaves, vertices] = &meshes.buffers;
            let buffers = [&job, &spaces, top_nodes, nodes, leaves, vertices, batch.rays, &answers];
            let resources = buffers.map(wgpu::Buffer::as_entire_binding);
            let mut own_encoder = gpu.encoder("traverse");
            let mut pass = own_encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: Some("traverse"),
                timestamp_writes: None,
            });
            pass.set_pipeline(pipeline);
            pass.set_bind_group(
                0,
                &gpu.bind_group("traverse", &pipeline.get_bind_group_layout(0), &resources),
                &[],
            );
            let [across, down] =
                [batch.width, ray_count.div_ceil(batch.width)].map(|rays| rays.div_ceil(WORKGROUP_SIDE));
            pass.dispatch_workgroups(across, down, 1);
            drop(pass);
            gpu.queue.submit([own_encoder.finish()]);
        }
        Ok(Transfer::start(pool, encoder, answer_bytes, |encoder, to| {
            encoder.copy_buffer_to_buffer(&answers, 0, to, 0, answer_bytes);
        }))
    }
}

/// Returns a transform for each instance, followed by that of the top-level tree. The matrices are multiplied in f64.
fn spaces(
    bvh: &Bvh,
    meshes: &Meshes,
    world_from_rays: DAffine3,
    query: &Query,
) -> Option<Vec<TreeTransform>> {
    let DAffine3 { matrix3: DMat3 { x_axis, y_axis, z_axis }, translation: place } = world_from_rays;
    let of_instances = bvh.instances.iter().map(|instance| {
        let [x, y, z] = [x_axis, y_axis, z_axis].map(|axis| instance.direction(axis));
        Some(TreeTransform {
            firsts: meshes.firsts_of(&instance.mesh)?,
            culled_sign: instance.culled_sign(query.culling) as f32,
            ..TreeTransform::new(
                &instance.mesh.tree,
                DAffine3::from_cols(x, y, z, instance.point(place)),
                place,
                query.clearance,
            )?
        })
    });
    of_instances.chain([TreeTransform::new(&bvh.tree, world_from_rays, place, query.clearance)]).collect()
}

/// Returns an f32 interval that safely contains a distance.
fn span_round(distance: f64) -> [f32; 2] {
    let distance = distance.clamp(-1e36, 1e36);
    [-1e-6, 1e-6].map(|share| (distance + share * distance.abs()) as f32)
}

fn pipeline(gpu: &Gpu) -> wgpu::ComputePipeline {
    gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: Some("traverse"),
        layout: None,
        module: &gpu.shader("traverse", SOURCE),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    })
}
