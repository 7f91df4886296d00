//! Holds render targets, and reuses them from frame to frame while their size and format stay the same.

use std::collections::HashMap;

use super::attachments::Attachment;
use super::device::Gpu;
use crate::camera::Size;

#[derive(Default)]
pub struct Targets {
    /// The key is the attachment, or `None` for the depth buffer, and the sample count.
    textures: HashMap<(Option<Attachment>, u32), wgpu::Texture>,
}

impl Targets {
    pub(super) fn get(
        &mut self,
        gpu: &Gpu,
        attachment: Option<Attachment>,
        size: Size,
        format: wgpu::TextureFormat,
        samples: u32,
    ) -> wgpu::Texture {
        use wgpu::TextureUsages as Usage;
        let size = wgpu::Extent3d { width: size.width(), height: size.height(), depth_or_array_layers: 1 };
        let fits = |texture: &&wgpu::Texture| {
            (texture.size(), texture.format(), texture.sample_count()) == (size, format, samples)
        };
        if let Some(texture) = self.textures.get(&(attachment, samples)).filter(fits) {
            return texture.clone();
        }
        let is_read = samples == 1 && !format.has_depth_aspect();
        let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(
                &attachment.map_or("depth buffer".into(), |attachment| format!("{attachment:?} target")),
            ),
            size,
            mip_level_count: 1,
            sample_count: samples,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: Usage::RENDER_ATTACHMENT
                | if is_read { Usage::COPY_SRC | Usage::TEXTURE_BINDING } else { Usage::empty() },
            // The window's panels sample the sRGB bytes without decoding them.
            view_formats: &[format.remove_srgb_suffix()],
        });
        self.textures.insert((attachment, samples), texture.clone());
        texture
    }
}
