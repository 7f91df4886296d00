//! A scene's lights in eye space, laid out as in `shaders/draw.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec3, Vec3};

use crate::error::{Result, invalid};
use crate::scene::{Emitter, Light, MOST_LIGHTS};

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct LightsUniform {
    ambient: Vec3,
    pub count: u32,
    each: [LightUniform; MOST_LIGHTS],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct LightUniform {
    source: [f32; 4],
    cone: [f32; 4],
    strength: [f32; 4],
}

impl LightsUniform {
    pub fn new(lights: &[Light], eye_from_world: DMat4) -> Result<Self> {
        let place = |position| eye_from_world.transform_point3(position).extend(1.0);
        let turn = |direction| eye_from_world.transform_vector3(direction).normalize();
        let everywhere = DVec3::ZERO.extend(1.0);
        // A pose that scales must not dim a light by moving it away.
        let area_scale = eye_from_world.determinant().abs().cbrt().powi(2) as f32;

        let mut uniform = Self::zeroed();
        for light in lights {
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
            let Some(slot) = uniform.each.get_mut(uniform.count as usize) else {
                return Err(invalid!("a scene may have {MOST_LIGHTS} lights, beside ambient ones"));
            };
            let strength = light.strength() * if source.w == 0.0 { 1.0 } else { area_scale };
            *slot = LightUniform {
                source: source.as_vec4().into(),
                cone: cone.as_vec4().into(),
                strength: strength.extend(0.0).into(),
            };
            uniform.count += 1;
        }
        Ok(uniform)
    }
}
