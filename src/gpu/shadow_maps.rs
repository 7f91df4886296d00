//! Holds finished shadow maps, and builds the uniform that a shader needs to sample them.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec2, DVec3};

use super::attachments::DepthTest;
use super::device::Gpu;
use super::light_views::LightViews;
use super::uniforms::narrow;
use crate::camera::{DepthBuffer, Kind, View};
use crate::scene::ShadowBias;

pub const BUFFER: DepthBuffer = DepthBuffer::Float32Reversed;
/// `shaders/draw.wgsl` has the same number.
pub const MOST_SHADOWS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ShadowQuality {
    /// The maps are small, since the picture is shown for only one frame.
    Draft,
    Full,
}

pub struct ShadowMaps {
    pub view: wgpu::TextureView,
    pub quality: ShadowQuality,
    /// Each light has its views, its matrix from the world to clip space, and the index of its first texture layer.
    pub(super) lights: Vec<(LightViews, DMat4, i32)>,
}

/// This is laid out as in `shaders/shadow.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ShadowUniform {
    map_from_eye: [f32; 16],
    detail: [f32; 4],
    texels: [f32; 2],
    layers: [i32; 2],
    bias: [f32; 4],
}

impl ShadowMaps {
    pub fn count(&self) -> usize {
        self.lights.len()
    }

    /// Returns whether a light is above the plane through `point` whose normal is `up`.
    pub fn is_above(&self, light: usize, point: DVec3, up: DVec3) -> bool {
        let View { frustum, pose, .. } = self.lights[light].0.whole;
        match frustum.kind() {
            Kind::Perspective => (pose.eye() - point).dot(up) > 0.0,
            Kind::Orthographic => pose.direction(DVec3::Z).dot(up) > 0.0,
        }
    }

    pub fn uniform(&self, light: usize, world_from_eye: DMat4) -> ShadowUniform {
        let (LightViews { whole, detail, bias }, clip_from_world, layer) = &self.lights[light];
        let flip = DVec2::new(0.5, -0.5);
        let map_from_clip =
            DMat4::from_translation(DVec3::new(0.5, 0.5, 0.0)) * DMat4::from_scale(flip.extend(1.0));
        let [outer, inner] =
            [whole, detail.as_ref().unwrap_or(whole)].map(|view| view.frustum.image_plane().sides());
        let scale = outer.half() / inner.half();
        let shift = 0.5 - 0.5 * scale + flip * (outer.centre() - inner.centre()) / inner.half();
        let eye_unit = world_from_eye.determinant().abs().cbrt();
        let texel =
            |half: DVec2| (2.0 * half.max_element() / f64::from(whole.size.width()) / eye_unit) as f32;
        ShadowUniform {
            map_from_eye: narrow(map_from_clip * *clip_from_world * world_from_eye),
            detail: [scale.x, scale.y, shift.x, shift.y].map(|value| value as f32),
            texels: [outer.half(), inner.half()].map(texel),
            layers: [*layer, layer + i32::from(detail.is_some())],
            bias: match *bias {
                None => [1.0, 0.0, 0.0, 0.0],
                Some(ShadowBias::Distance(distance)) => [0.0, (distance / eye_unit) as f32, 0.0, 0.0],
                Some(ShadowBias::Pyrender) => [0.0, 0.0, 1.0, 0.0],
            },
        }
    }
}

pub fn layers(gpu: &Gpu, side: u32, count: u32) -> (wgpu::Texture, wgpu::TextureView) {
    let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: Some("shadow maps"),
        size: wgpu::Extent3d { width: side, height: side, depth_or_array_layers: count },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: DepthTest::of(BUFFER).format,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    });
    let dimension = Some(wgpu::TextureViewDimension::D2Array);
    let view = texture.create_view(&wgpu::TextureViewDescriptor { dimension, ..Default::default() });
    (texture, view)
}
