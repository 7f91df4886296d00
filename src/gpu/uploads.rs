//! Uploads meshes and textures. Each array is uploaded when a draw first needs it, and freed after its mesh is
//! dropped.

use std::collections::HashMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use wgpu::{BindingResource as Resource, BufferUsages as Usage};

use super::cache::Cache;
use super::device::Gpu;
use super::features::Features;
use super::layouts::Layouts;
use super::mipmaps::Encoding;
use super::textures;
use crate::error::Result;
use crate::scene::{Chunk, Image, MapKind, Material, Sampler, Texture};

/// The queue keeps a staging copy of each upload until the next submission. Past this many bytes, a submission is
/// forced.
const MOST_STAGED_BYTES: usize = 8 << 20;
const VERTEX_USAGE: Usage = Usage::VERTEX.union(Usage::STORAGE);

pub struct Uploads {
    gpu: Gpu,
    buffers: Cache<wgpu::Buffer>,
    /// This caches the index buffers of edges. The key is the array of the triangles' indices.
    edges: Cache<(wgpu::Buffer, u32)>,
    /// There is a cache for each [`Encoding`]. A texture that could not be decoded is `None`.
    textures: [Cache<Option<wgpu::TextureView>>; 2],
    texture_groups: FxHashMap<[(wgpu::TextureView, Sampler); 5], wgpu::BindGroup>,
    samplers: HashMap<Sampler, wgpu::Sampler>,
    /// These two are bound in place of an unused attribute or texture.
    zeros: wgpu::Buffer,
    white: wgpu::TextureView,
    /// This counts the bytes that were uploaded since the frame began.
    pub bytes_uploaded: usize,
    bytes_flushed: usize,
}

impl Uploads {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            buffers: Cache::default(),
            edges: Cache::default(),
            textures: Default::default(),
            texture_groups: FxHashMap::default(),
            samplers: HashMap::new(),
            zeros: gpu.buffer("zeros", &[0_u32; 8], VERTEX_USAGE),
            white: textures::upload(
                gpu,
                &Image { width: 1, height: 1, pixels: vec![[255; 4]] },
                Encoding::Srgb,
            ),
            bytes_uploaded: 0,
            bytes_flushed: 0,
        }
    }

    pub fn begin_frame(&mut self) {
        self.buffers.free_unused();
        self.edges.free_unused();
        if self.textures.each_mut().map(Cache::free_unused).contains(&true) {
            self.texture_groups.clear();
        }
        self.bytes_uploaded = 0;
        self.bytes_flushed = 0;
    }

    pub fn flush_if_large(&mut self) -> Result<()> {
        if self.bytes_uploaded - self.bytes_flushed > MOST_STAGED_BYTES {
            self.bytes_flushed = self.bytes_uploaded;
            self.gpu.wait(&self.gpu.queue.submit([]))?;
        }
        Ok(())
    }

    /// Returns the vertex buffers, in the order of their locations.
    pub fn attributes(&mut self, chunk: &Chunk, features: Features) -> [wgpu::Buffer; 6] {
        [
            self.attribute("positions", &chunk.positions, true),
            self.attribute("normals", &chunk.normals, features.has_normals),
            self.attribute("texture coordinates", &chunk.uvs, features.reads_uvs()),
            self.attribute("vertex colours", &chunk.colors, features.has_colors),
            self.attribute("tangents", &chunk.tangents, features.has_tangents),
            self.attribute("maps' texture coordinates", &chunk.map_uvs, features.has_map_uvs),
        ]
    }

    pub fn indices(&mut self, chunk: &Chunk) -> wgpu::Buffer {
        self.buffer("indices", &chunk.indices, Usage::INDEX)
    }

    /// Returns an index buffer of the chunk's edges, and the number of indices in it.
    pub fn edges(&mut self, chunk: &Chunk) -> (wgpu::Buffer, u32) {
        let upload = || {
            let edges = chunk.edges();
            self.bytes_uploaded += size_of_val(edges.as_slice());
            (self.gpu.buffer("edges", &edges, Usage::INDEX), 2 * edges.len() as u32)
        };
        self.edges.get(&chunk.indices, upload).clone()
    }

    /// Returns the bind group that `shaders/pulling.wgsl` reads a chunk's vertices from.
    pub fn pulled_group(&mut self, chunk: &Chunk, features: Features, layouts: &Layouts) -> wgpu::BindGroup {
        let [positions, _, uvs, colors, ..] = self.attributes(chunk, features);
        self.gpu.bind_group(
            "points",
            &layouts.pulled,
            &[&positions, &uvs, &colors].map(wgpu::Buffer::as_entire_binding),
        )
    }

    pub fn texture_group(
        &mut self,
        material: &Material,
        features: Features,
        layouts: &Layouts,
    ) -> &wgpu::BindGroup {
        let base = material.texture.as_ref().filter(|_| features.has_texture);
        let encoding = if features.decodes_texture { Encoding::Srgb } else { Encoding::Linear };
        let base = (self.texture(base, encoding), material.sampler);
        let [emissive, metallic_roughness, normal, occlusion] = MapKind::ALL.map(|kind| {
            let map = material.map(kind).filter(|_| features.has_maps[kind as usize]);
            let encoding = if kind == MapKind::Emissive { Encoding::Srgb } else { Encoding::Linear };
            (
                self.texture(map.map(|map| &map.texture), encoding),
                map.map(|map| map.sampler).unwrap_or_default(),
            )
        });
        self.texture_groups.entry([base, emissive, metallic_roughness, normal, occlusion]).or_insert_with_key(
            |slots| {
                for &(_, sampler) in slots {
                    self.samplers.entry(sampler).or_insert_with(|| textures::sampler(&self.gpu, sampler));
                }
                let resources = slots.each_ref().map(|(view, sampler)| {
                    [Resource::TextureView(view), Resource::Sampler(&self.samplers[sampler])]
                });
                self.gpu.bind_group("material", &layouts.texture, resources.as_flattened())
            },
        )
    }

    fn attribute<T: bytemuck::Pod + Send + Sync>(
        &mut self,
        label: &str,
        values: &Arc<Vec<T>>,
        is_read: bool,
    ) -> wgpu::Buffer {
        if is_read && !values.is_empty() {
            self.buffer(label, values, VERTEX_USAGE)
        } else {
            self.zeros.clone()
        }
    }

    fn buffer<T: bytemuck::Pod + Send + Sync>(
        &mut self,
        label: &str,
        values: &Arc<Vec<T>>,
        usage: Usage,
    ) -> wgpu::Buffer {
        let upload = || {
            self.bytes_uploaded += size_of_val(values.as_slice());
            self.gpu.buffer(label, values, usage)
        };
        self.buffers.get(values, upload).clone()
    }

    fn texture(&mut self, texture: Option<&Arc<Texture>>, encoding: Encoding) -> wgpu::TextureView {
        let Some(texture) = texture else { return self.white.clone() };
        let upload = || {
            let image = texture.image()?;
            texture.free_pixels();
            self.bytes_uploaded += size_of_val(image.pixels.as_slice());
            Some(textures::upload(&self.gpu, &image, encoding))
        };
        self.textures[encoding as usize].get(texture, upload).as_ref().unwrap_or(&self.white).clone()
    }

    #[cfg(test)]
    pub fn buffer_count(&self) -> usize {
        self.buffers.count()
    }
}
