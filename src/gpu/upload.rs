//! A scene's meshes and textures, on the device.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use wgpu::BufferUsages as Usage;

use super::layouts::Layouts;
use super::{Gpu, mipmaps};
use crate::scene::{Filter, Mesh, Sampler, Scene, Texture, Wrap};

const ANISOTROPY: u16 = 8;

pub struct GpuMesh {
    /// Positions, normals, texture coordinates and colours; a stand-in where the mesh has none.
    pub attributes: [wgpu::Buffer; 4],
    pub texture: wgpu::BindGroup,
    /// The rest is made when a style first needs it.
    indices: OnceLock<wgpu::Buffer>,
    edges: OnceLock<(wgpu::Buffer, u32)>,
    points: OnceLock<wgpu::BindGroup>,
}

impl GpuMesh {
    pub fn indices(&self, gpu: &Gpu, mesh: &Mesh) -> &wgpu::Buffer {
        self.indices.get_or_init(|| gpu.buffer(&mesh.indices, Usage::INDEX))
    }

    /// With the number of indices.
    pub fn edges(&self, gpu: &Gpu, mesh: &Mesh) -> &(wgpu::Buffer, u32) {
        self.edges.get_or_init(|| {
            let edges = mesh.edges();
            (gpu.buffer(&edges, Usage::INDEX), 2 * edges.len() as u32)
        })
    }

    pub fn points(&self, gpu: &Gpu, layouts: &Layouts) -> &wgpu::BindGroup {
        let [positions, _, uvs, colors] = &self.attributes;
        self.points.get_or_init(|| {
            gpu.bind_group(&layouts.points, &[positions, uvs, colors].map(wgpu::Buffer::as_entire_binding))
        })
    }
}

pub fn upload(gpu: &Gpu, layouts: &Layouts, scene: &Scene) -> Vec<GpuMesh> {
    let usage = Usage::VERTEX | Usage::STORAGE;
    let stand_in = gpu.buffer(&[0_u32; 4], usage);
    let attribute = |bytes: &[u8]| if bytes.is_empty() { stand_in.clone() } else { gpu.buffer(bytes, usage) };
    let white = Arc::new(Texture { width: 1, height: 1, pixels: vec![[255; 4]] });
    let (mut views, mut samplers, mut groups) = (HashMap::new(), HashMap::new(), HashMap::new());
    let upload_mesh = |mesh: &Mesh| {
        let material = &mesh.material;
        let textures =
            [&material.texture, &material.emissive_texture].map(|texture| texture.as_ref().unwrap_or(&white));
        let group = groups.entry((textures.map(Arc::as_ptr), material.sampler)).or_insert_with(|| {
            let [color, emissive]: [wgpu::TextureView; 2] = textures.map(|texture| {
                views.entry(Arc::as_ptr(texture)).or_insert_with(|| upload_texture(gpu, texture)).clone()
            });
            let sampler = samplers.entry(material.sampler).or_insert_with(|| sampler(gpu, material.sampler));
            use wgpu::BindingResource as Resource;
            gpu.bind_group(
                &layouts.texture,
                &[
                    Resource::TextureView(&color),
                    Resource::Sampler(sampler),
                    Resource::TextureView(&emissive),
                ],
            )
        });
        use bytemuck::cast_slice as bytes;
        GpuMesh {
            attributes: [bytes(&mesh.positions), bytes(&mesh.normals), bytes(&mesh.uvs), bytes(&mesh.colors)]
                .map(attribute),
            texture: group.clone(),
            indices: OnceLock::new(),
            edges: OnceLock::new(),
            points: OnceLock::new(),
        }
    };
    scene.meshes.iter().map(upload_mesh).collect()
}

/// Levels too large for the device are left out.
fn upload_texture(gpu: &Gpu, full: &Texture) -> wgpu::TextureView {
    let extent = |level: &Texture| wgpu::Extent3d {
        width: level.width,
        height: level.height,
        depth_or_array_layers: 1,
    };
    let levels =
        std::iter::successors(Some(Cow::Borrowed(full)), |level| mipmaps::halved(level).map(Cow::Owned));
    let mut levels = levels.skip_while(|level| level.width.max(level.height) > gpu.max_side()).peekable();
    let size = levels.peek().map(|level| extent(level)).unwrap_or_default();
    let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: Some("material"),
        size,
        mip_level_count: size.max_mips(wgpu::TextureDimension::D2),
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8UnormSrgb,
        usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    });
    for (mip_level, level) in (0..).zip(levels) {
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(4 * level.width),
            rows_per_image: None,
        };
        let destination = wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() };
        gpu.queue.write_texture(destination, level.pixels.as_flattened(), layout, extent(&level));
    }
    texture.create_view(&Default::default())
}

fn sampler(gpu: &Gpu, Sampler { wrap, magnify, minify }: Sampler) -> wgpu::Sampler {
    let [address_mode_u, address_mode_v] = wrap.map(|wrap| match wrap {
        Wrap::Repeat => wgpu::AddressMode::Repeat,
        Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
        Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
    });
    let [mag_filter, min_filter] = [magnify, minify].map(|filter| match filter {
        Filter::Smooth => wgpu::FilterMode::Linear,
        Filter::Nearest => wgpu::FilterMode::Nearest,
    });
    // For software devices, see `sample_texture` in shaders/vertex.wgsl.
    let is_anisotropic = !gpu.is_software() && [magnify, minify] == [Filter::Smooth; 2];
    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter,
        min_filter,
        mipmap_filter: wgpu::MipmapFilterMode::Linear,
        // At 0, some devices would never count a texture as minified.
        lod_max_clamp: if minify == Filter::Nearest { 1e-3 } else { 32.0 },
        anisotropy_clamp: if is_anisotropic { ANISOTROPY } else { 1 },
        ..Default::default()
    })
}
