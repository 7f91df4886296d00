//! Holds the lighting of a picture, and caches its prefiltered environments and shadow maps.

use std::any::Any;
use std::sync::{Arc, Weak};

use glam::DVec3;
use wgpu::BindingResource::{Sampler, TextureView};

use super::cache::Cache;
use super::device::Gpu;
use super::environment_maps::{self, EnvironmentMaps};
use super::shading::Shading;
use super::shadow_maps::{self, ShadowMaps, ShadowQuality};
use crate::scene::{Draw, Emitter, Environment, Light};

/// Holds the lighting that all views of one picture share. The default value means the default lights, with no
/// shadows.
#[derive(Default)]
pub struct Lighting {
    pub(super) lights: Vec<Light>,
    pub(super) environment: Option<(Arc<Environment>, EnvironmentMaps)>,
    /// This is true if the environment is the default studio. It then replaces the default lights only on physical
    /// materials.
    pub(super) is_environment_implied: bool,
    pub(super) shadows: Option<Arc<ShadowMaps>>,
    /// Each shadow has the index in `lights` of the light that casts it. If this is empty, the only shadow is the key
    /// light's.
    pub(super) casters: Vec<usize>,
    pub(super) to_key: DVec3,
    pub(super) key_in_shadow: f32,
}

impl Lighting {
    /// Returns the number of the scene's lights that are not ambient, or `None` if the scene has no lights at all.
    pub(super) fn light_count(&self) -> Option<u32> {
        let count = self.lights.iter().filter(|light| light.emitter() != Emitter::Ambient).count();
        (!self.lights.is_empty()).then_some(count as u32)
    }

    pub(super) fn environment_lights(&self, draw: &Draw) -> bool {
        self.environment.is_some() && (!self.is_environment_implied || is_physical(draw))
    }
}

pub(super) fn is_physical(draw: &Draw) -> bool {
    let material = &draw.chunk.material;
    material.is_physical && !material.unlit && draw.object.color.is_none() && !draw.chunk.normals.is_empty()
}

/// Cached shadow maps stay valid for as long as this key is unchanged.
pub(super) struct ShadowKey {
    pub scene: Weak<dyn Any + Send + Sync>,
    pub settings: (Vec<Light>, ShadowQuality, Shading, bool),
}

pub struct LightingCache {
    pub(super) environments: Cache<EnvironmentMaps>,
    /// The latest shadow maps of each quality are cached.
    pub(super) shadows: Vec<(ShadowKey, Option<Arc<ShadowMaps>>)>,
    pub(super) brdf_table: Option<wgpu::TextureView>,
    pub smooth: wgpu::Sampler,
    pub comparison: wgpu::Sampler,
    /// These are bound in place of the cube map, the BRDF table and the shadow maps when those are unused.
    placeholders: [wgpu::TextureView; 3],
    /// This counts the times that shadow maps were drawn.
    pub shadow_passes: usize,
}

impl LightingCache {
    pub fn new(gpu: &Gpu) -> Self {
        let linear = wgpu::SamplerDescriptor {
            label: Some("lighting"),
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        };
        let smooth =
            wgpu::SamplerDescriptor { mipmap_filter: wgpu::MipmapFilterMode::Linear, ..linear.clone() };
        let comparison =
            wgpu::SamplerDescriptor { compare: Some(wgpu::CompareFunction::GreaterEqual), ..linear };
        Self {
            environments: Cache::default(),
            shadows: Vec::new(),
            brdf_table: None,
            smooth: gpu.device.create_sampler(&smooth),
            comparison: gpu.device.create_sampler(&comparison),
            placeholders: [
                environment_maps::cube(gpu, 1, 1).1,
                environment_maps::brdf_table(gpu, 1),
                shadow_maps::layers(gpu, 1, 1).1,
            ],
            shadow_passes: 0,
        }
    }

    pub fn free_unused(&mut self) {
        self.environments.free_unused();
        self.shadows.retain(|(key, _)| key.scene.strong_count() > 0);
    }

    pub fn shadow_maps<'a>(&'a self, lighting: &'a Lighting) -> &'a wgpu::TextureView {
        lighting.shadows.as_ref().map_or(&self.placeholders[2], |maps| &maps.view)
    }

    /// Returns bindings 3 to 7 of a pass's bind group 0.
    pub fn resources<'a>(&'a self, lighting: &'a Lighting) -> [wgpu::BindingResource<'a>; 5] {
        [
            TextureView(
                lighting.environment.as_ref().map_or(&self.placeholders[0], |(_, maps)| &maps.prefiltered),
            ),
            TextureView(self.brdf_table.as_ref().unwrap_or(&self.placeholders[1])),
            Sampler(&self.smooth),
            TextureView(self.shadow_maps(lighting)),
            Sampler(&self.comparison),
        ]
    }
}
