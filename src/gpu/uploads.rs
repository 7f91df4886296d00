//! The device's copies of meshes and textures. Each array is uploaded when a draw first reads it, and
//! dropped after its mesh is.

use std::collections::HashMap;
use std::sync::Arc;

use wgpu::{BindingResource as Resource, BufferUsages as Usage};

use super::cache::Cache;
use super::device::Gpu;
use super::features::Features;
use super::layouts::Layouts;
use super::textures;
use crate::error::Result;
use crate::scene::{Chunk, Image, Material, Sampler, Texture};

/// Until the queue runs, it holds a second copy of what it was given. Past this, it is made to run.
const MOST_STAGED_BYTES: usize = 8 << 20;
const VERTEX_USAGE: Usage = Usage::VERTEX.union(Usage::STORAGE);

pub struct Uploads {
    gpu: Gpu,
    buffers: Cache<wgpu::Buffer>,
    /// By the triangles' indices.
    edges: Cache<(wgpu::Buffer, u32)>,
    /// `None` for one that could not be decoded.
    textures: Cache<Option<wgpu::TextureView>>,
    texture_groups: HashMap<([wgpu::TextureView; 2], Sampler), wgpu::BindGroup>,
    samplers: HashMap<Sampler, wgpu::Sampler>,
    /// These two stand in for an attribute or a texture that is not read.
    zeros: wgpu::Buffer,
    white: wgpu::TextureView,
    /// Since the frame began.
    pub bytes_uploaded: usize,
    bytes_flushed: usize,
}

impl Uploads {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            buffers: Cache::default(),
            edges: Cache::default(),
            textures: Cache::default(),
            texture_groups: HashMap::new(),
            samplers: HashMap::new(),
            zeros: gpu.buffer("zeros", &[0_u32; 4], VERTEX_USAGE),
            white: textures::upload(gpu, &Image { width: 1, height: 1, pixels: vec![[255; 4]] }),
            bytes_uploaded: 0,
            bytes_flushed: 0,
        }
    }

    pub fn begin_frame(&mut self) {
        self.buffers.drop_orphans();
        self.edges.drop_orphans();
        if self.textures.drop_orphans() {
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

    /// Positions, normals, texture coordinates and colours.
    pub fn attributes(&mut self, chunk: &Chunk, features: Features) -> [wgpu::Buffer; 4] {
        [
            self.attribute("positions", &chunk.positions, true),
            self.attribute("normals", &chunk.normals, features.has_normals),
            self.attribute("texture coordinates", &chunk.uvs, features.has_texture),
            self.attribute("vertex colours", &chunk.colors, features.has_colors),
        ]
    }

    pub fn indices(&mut self, chunk: &Chunk) -> wgpu::Buffer {
        self.buffer("indices", &chunk.indices, Usage::INDEX)
    }

    /// With the number of indices.
    pub fn edges(&mut self, chunk: &Chunk) -> (wgpu::Buffer, u32) {
        let upload = || {
            let edges = chunk.edges();
            self.bytes_uploaded += size_of_val(edges.as_slice());
            (self.gpu.buffer("edges", &edges, Usage::INDEX), 2 * edges.len() as u32)
        };
        self.edges.get(&chunk.indices, upload).clone()
    }

    /// For `shaders/pulling.wgsl`.
    pub fn pulled_group(&mut self, chunk: &Chunk, features: Features, layouts: &Layouts) -> wgpu::BindGroup {
        let [positions, _, uvs, colors] = self.attributes(chunk, features);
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
        let color = self.texture(material.texture.as_ref().filter(|_| features.has_texture));
        let emissive =
            self.texture(material.emissive_texture.as_ref().filter(|_| features.has_emissive_texture));
        self.texture_groups.entry(([color, emissive], material.sampler)).or_insert_with_key(
            |([color, emissive], _)| {
                let sampler = self
                    .samplers
                    .entry(material.sampler)
                    .or_insert_with(|| textures::sampler(&self.gpu, material.sampler));
                let resources = [
                    Resource::TextureView(color),
                    Resource::Sampler(sampler),
                    Resource::TextureView(emissive),
                ];
                self.gpu.bind_group("material", &layouts.texture, &resources)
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

    fn texture(&mut self, texture: Option<&Arc<Texture>>) -> wgpu::TextureView {
        let Some(texture) = texture else { return self.white.clone() };
        let upload = || {
            let image = texture.image()?;
            texture.let_go();
            self.bytes_uploaded += size_of_val(image.pixels.as_slice());
            Some(textures::upload(&self.gpu, &image))
        };
        self.textures.get(texture, upload).as_ref().unwrap_or(&self.white).clone()
    }

    #[cfg(test)]
    pub fn buffer_count(&self) -> usize {
        self.buffers.count()
    }
}
