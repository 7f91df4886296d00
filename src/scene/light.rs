//! Defines lights in world space, in glTF's units.

use glam::{DMat4, DVec3, Vec3};

use crate::error::{Result, invalid};
use crate::words::{Exact, comma_separated};

/// At most this many lights may shine on one object. Ambient lights are not counted.
pub const MOST_LIGHTS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light {
    emitter: Emitter,
    /// This is the linear colour multiplied by the intensity.
    strength: Vec3,
    /// This says how the light casts shadows, in pictures that have them.
    pub shadow: Shadow,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shadow {
    None,
    /// The renderer fits the shadow map to the scene, and chooses its bias.
    Fitted,
    Through(ShadowCamera),
}

/// Describes the square camera that a shadow map is drawn through. It is perspective for a spot light, and otherwise
/// orthographic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShadowCamera {
    pub world_from_eye: DMat4,
    /// This is half the picture's side, at a distance of 1.
    pub half_side: f64,
    pub near: f64,
    pub far: f64,
    pub texels: u32,
    pub bias: ShadowBias,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ShadowBias {
    /// A point is moved this far towards the light before it is looked up.
    Distance(f64),
    /// This is pyrender's depth bias. As in pyrender, the filter is also one texel off centre.
    Pyrender,
}

/// Describes the kind of light. Each direction is the one in which the light travels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Emitter {
    Ambient,
    Directional(DVec3),
    Point(DVec3),
    /// A spot light fades out between two angles from its axis.
    Spot {
        position: DVec3,
        direction: DVec3,
        cone: [f64; 2],
    },
}

impl Light {
    pub fn new(mut emitter: Emitter, color: DVec3, intensity: f64) -> Result<Self> {
        let written = |vector: DVec3| comma_separated(&vector.to_array());
        if let Emitter::Point(position) | Emitter::Spot { position, .. } = emitter
            && !position.is_finite()
        {
            return Err(invalid!("a light cannot stand at {}", written(position)));
        }
        if let Emitter::Directional(direction) | Emitter::Spot { direction, .. } = &mut emitter {
            let unit = direction.try_normalize();
            *direction =
                unit.ok_or_else(|| invalid!("{} is no direction for a light", written(*direction)))?;
        }
        if let Emitter::Spot { cone: [inner, outer], .. } = emitter
            && !(0.0 <= inner && inner <= outer && outer <= std::f64::consts::FRAC_PI_2)
        {
            let (inner, outer) = (Exact(inner), Exact(outer));
            return Err(invalid!(
                "a cone's angles must rise from 0 to π/2 radians, but they are {inner} and {outer}"
            ));
        }
        let strength = (color * intensity).as_vec3();
        if !strength.is_finite() || color.min_element() < 0.0 || intensity < 0.0 {
            let (color, intensity) = (written(color), Exact(intensity));
            return Err(invalid!(
                "a light's colour {color} and intensity {intensity} must be finite, and not below 0"
            ));
        }
        Ok(Self { emitter, strength, shadow: Shadow::Fitted })
    }

    pub fn emitter(&self) -> Emitter {
        self.emitter
    }

    pub fn strength(&self) -> Vec3 {
        self.strength
    }
}
