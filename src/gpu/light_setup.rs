//! Decides which lights a picture uses, and runs the prefilter and shadow passes that they need.

use std::sync::Arc;

use glam::DVec3;

use super::context::Context;
use super::environment_maps::{self, EnvironmentMaps};
use super::lighting::{Lighting, ShadowKey, is_physical};
use super::pass_view::{DrawOptions, LightsFollow, Style};
use super::passes::{prefilter, shadow_map};
use super::shading::Shading;
use super::shadow_maps::{MOST_SHADOWS, ShadowMaps, ShadowQuality};
use crate::camera::Pose;
use crate::error::{Result, invalid};
use crate::scene::{Draw, Emitter, Environment, Light, MOST_LIGHTS, Scene, Shadow};

/// This points at the key light of `from_default_lights` in `shaders/light.wgsl`.
const DEFAULT_KEY: DVec3 = DVec3::new(-0.55, 0.65, 0.524);

impl Context {
    /// Prefilters the environment and draws the shadow maps, unless they are cached from an earlier picture. `draws`
    /// must cover the whole scene. The default lights follow `camera`.
    pub fn light(
        &mut self,
        (scene, draws): (&Scene, &[Draw]),
        camera: &Pose,
        options: &DrawOptions,
        quality: ShadowQuality,
    ) -> Result<Lighting> {
        let mut lighting = Lighting { lights: scene.lights.clone(), ..Lighting::default() };
        if lighting.light_count() > Some(MOST_LIGHTS as u32)
            && draws.iter().any(|draw| draw.object.lights.is_none())
        {
            return Err(invalid!("a scene may have {MOST_LIGHTS} lights, beside ambient ones"));
        }
        let is_shaded = options.style == Style::Shaded;
        let has_camera_lights = scene.lights.is_empty()
            && options.light == LightsFollow::Camera
            && options.shading == Shading::Native;
        let implied =
            (is_shaded && has_camera_lights && draws.iter().any(is_physical)).then(Environment::studio);
        lighting.is_environment_implied = scene.environment.is_none();
        lighting.environment =
            scene.environment.clone().or(implied).map(|own| (own.clone(), self.environment_maps(&own)));
        if !options.has_shadows || !is_shaded {
            return Ok(lighting);
        }

        let world_from_upright = options.upright_from_world().transpose();
        lighting.to_key = match (&lighting.environment, options.light) {
            (Some((environment, _)), _) => world_from_upright * environment.key_direction.as_dvec3(),
            (None, LightsFollow::World) => world_from_upright * DEFAULT_KEY,
            (None, LightsFollow::Camera) => camera.direction(DEFAULT_KEY),
        }
        .normalize();
        // Indoors, the ceiling would put everything in the key light's shadow.
        let is_indoors = options.light == LightsFollow::Camera
            && scene.bounds().is_some_and(|bounds| bounds.contains(camera.eye()));
        let casts = |light: &Light| {
            light.shadow != Shadow::None
                && matches!(light.emitter(), Emitter::Directional(_) | Emitter::Spot { .. })
        };
        lighting.casters = (0..scene.lights.len())
            .filter(|&number| casts(&scene.lights[number]))
            .take(MOST_SHADOWS)
            .collect();
        let mut casters: Vec<_> = lighting.casters.iter().map(|&number| scene.lights[number]).collect();
        if casters.is_empty() && (scene.lights.is_empty() || scene.environment.is_some()) {
            casters.push(Light::new(Emitter::Directional(-lighting.to_key), DVec3::ONE, 1.0)?);
            lighting.key_in_shadow = if is_indoors { 0.55 } else { 0.12 };
        }
        lighting.shadows = self.shadow_maps((scene, draws), casters, options, quality)?;
        Ok(lighting)
    }

    fn environment_maps(&mut self, environment: &Arc<Environment>) -> EnvironmentMaps {
        self.lighting
            .brdf_table
            .get_or_insert_with(|| environment_maps::brdf_table(&self.gpu, environment_maps::TABLE_SIDE));
        let mut kept = std::mem::take(&mut self.lighting.environments);
        let maps = kept.get(environment, || prefilter::run(self, &environment.panorama)).clone();
        self.lighting.environments = kept;
        maps
    }

    fn shadow_maps(
        &mut self,
        (scene, draws): (&Scene, &[Draw]),
        casters: Vec<Light>,
        options: &DrawOptions,
        quality: ShadowQuality,
    ) -> Result<Option<Arc<ShadowMaps>>> {
        let key = ShadowKey {
            scene: scene.identity(),
            settings: (casters, quality, options.shading, options.culls_backs),
        };
        let kept = &mut self.lighting.shadows;
        if let Some((_, maps)) =
            kept.iter().find(|(own, _)| own.scene.ptr_eq(&key.scene) && own.settings == key.settings)
        {
            return Ok(maps.clone());
        }
        kept.retain(|(own, _)| own.settings.1 != quality);
        let maps = shadow_map::run(self, draws, &key.settings.0, options, quality)?.map(Arc::new);
        self.lighting.shadow_passes += 1;
        self.lighting.shadows.push((key, maps.clone()));
        Ok(maps)
    }
}
