//! What lights a picture, and the textures that are kept for this: prefiltered environments, and shadow maps.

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

/// What lights all the views of one picture. The default is the default lights, with no shadows.
#[derive(Default)]
pub struct Lighting {
    pub(super) lights: Vec<Light>,
    pub(super) environment: Option<(Arc<Environment>, EnvironmentMaps)>,
    /// The environment is the studio, which stands in for the default lights on physical materials alone.
    pub(super) is_environment_implied: bool,
    pub(super) shadows: Option<Arc<ShadowMaps>>,
    /// For each shadow, this is its place among `lights`. With none, the one shadow is the key light's.
    pub(super) casters: Vec<usize>,
    pub(super) to_key: DVec3,
    pub(super) key_in_shadow: f32,
}

impl Lighting {
    /// Returns the number of the scene's own lights beside ambient ones, unless it has none at all.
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

/// Shadow maps hold for as long as all of this stays the same.
pub(super) struct ShadowKey {
    pub scene: Weak<dyn Any + Send + Sync>,
    pub settings: (Vec<Light>, ShadowQuality, Shading, bool),
}

pub struct LightingCache {
    pub(super) environments: Cache<EnvironmentMaps>,
    /// The latest of each quality is kept.
    pub(super) shadows: Vec<(ShadowKey, Option<Arc<ShadowMaps>>)>,
    pub(super) brdf_table: Option<wgpu::TextureView>,
    pub smooth: wgpu::Sampler,
    pub comparison: wgpu::Sampler,
    /// These stand in for the cube, the table and the shadow maps where they are not read.
    stand_ins: [wgpu::TextureView; 3],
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
            stand_ins: [
                environment_maps::cube(gpu, 1, 1).1,
                environment_maps::brdf_table(gpu, 1),
                shadow_maps::layers(gpu, 1, 1).1,
            ],
            shadow_passes: 0,
        }
    }

    pub fn drop_orphans(&mut self) {
        self.environments.drop_orphans();
        self.shadows.retain(|(key, _)| key.scene.strong_count() > 0);
    }

    pub fn shadow_maps<'a>(&'a self, lighting: &'a Lighting) -> &'a wgpu::TextureView {
        lighting.shadows.as_ref().map_or(&self.stand_ins[2], |maps| &maps.view)
    }

    /// Returns bindings 3 to 7 of a pass's group 0.
    pub fn resources<'a>(&'a self, lighting: &'a Lighting) -> [wgpu::BindingResource<'a>; 5] {
        [
            TextureView(
                lighting.environment.as_ref().map_or(&self.stand_ins[0], |(_, maps)| &maps.prefiltered),
            ),
            TextureView(self.brdf_table.as_ref().unwrap_or(&self.stand_ins[1])),
            Sampler(&self.smooth),
            TextureView(self.shadow_maps(lighting)),
            Sampler(&self.comparison),
        ]
    }
}
