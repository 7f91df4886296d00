//! Packs a scene's lights into a uniform in eye space, with the layout of `shaders/draw.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, DVec3, Vec3};

use super::lighting::Lighting;
use super::pass_view::DrawOptions;
use super::shadow_maps::{MOST_SHADOWS, ShadowUniform};
use super::uniforms::padded;
use crate::error::{Result, invalid};
use crate::scene::Emitter;

/// The uniform has room for this many lights. Each object may use its own subset of them.
const MOST_IN_A_SCENE: usize = 256;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct LightsUniform {
    ambient: Vec3,
    exposure: f32,
    environment_from_eye: [f32; 12],
    to_key: Vec3,
    environment_scale: f32,
    key_irradiance: Vec3,
    key_in_shadow: f32,
    shadows: [ShadowUniform; MOST_SHADOWS],
    each: [LightUniform; MOST_IN_A_SCENE],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct LightUniform {
    source: [f32; 4],
    cone: [f32; 4],
    strength: Vec3,
    shadow: i32,
}

impl LightsUniform {
    pub fn new(lighting: &Lighting, eye_from_world: DMat4, options: &DrawOptions) -> Result<Self> {
        let place = |position| eye_from_world.transform_point3(position).extend(1.0);
        let turn = |direction| eye_from_world.transform_vector3(direction).normalize();
        let everywhere = DVec3::ZERO.extend(1.0);
        // If the view matrix scales distances, intensities are scaled to match, so that the lights do not get dimmer.
        let area_scale = eye_from_world.determinant().abs().cbrt().powi(2) as f32;

        let mut uniform = Self::zeroed();
        uniform.exposure = options.exposure.exp2();
        uniform.environment_from_eye =
            padded(options.upright_from_world() * DMat3::from_mat4(eye_from_world).inverse());
        if let Some((environment, maps)) = &lighting.environment {
            (uniform.environment_scale, uniform.key_irradiance) = (maps.scale, environment.key_irradiance);
        }
        if let Some(shadows) = &lighting.shadows {
            let world_from_eye = eye_from_world.inverse();
            for (slot, own) in uniform.shadows.iter_mut().zip(0..shadows.count()) {
                *slot = shadows.uniform(own, world_from_eye);
            }
            (uniform.to_key, uniform.key_in_shadow) =
                (turn(lighting.to_key).as_vec3(), lighting.key_in_shadow);
        }
        let mut slots = uniform.each.iter_mut();
        for (number, light) in lighting.lights.iter().enumerate() {
            let (source, cone) = match light.emitter() {
                Emitter::Ambient => {
                    uniform.ambient += light.strength();
                    continue;
                }
                Emitter::Directional(direction) => ((-turn(direction)).extend(0.0), everywhere),
                Emitter::Point(position) => (place(position), everywhere),
                Emitter::Spot { position, direction, cone: [inner, outer] } => {
                    let fade = (inner.cos() - outer.cos()).max(1e-3);
                    (place(position), (-turn(direction)).extend(-outer.cos()) / fade)
                }
            };
            let Some(slot) = slots.next() else {
                return Err(invalid!("a scene may have {MOST_IN_A_SCENE} lights in use at once"));
            };
            let strength = light.strength() * if source.w == 0.0 { 1.0 } else { area_scale };
            *slot = LightUniform {
                source: source.as_vec4().into(),
                cone: cone.as_vec4().into(),
                strength,
                shadow: lighting
                    .casters
                    .iter()
                    .position(|&own| own == number)
                    .map_or(-1, |place| place as i32),
            };
        }
        Ok(uniform)
    }
}
