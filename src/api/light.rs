//! Defines the public `Light`.

use crate::error::Result;
use crate::scene::{self, Emitter};

/// A light in the world, in glTF's units. Its colour is linear.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light(pub(super) scene::Light);

impl Light {
    /// From all round: a surface shows its own colour times this.
    pub fn ambient(color: [f64; 3], intensity: f64) -> Result<Self> {
        Self::new(Emitter::Ambient, color, intensity)
    }

    /// Travels along `direction`. At π lux, a white surface that faces it is about white.
    pub fn directional(direction: [f64; 3], color: [f64; 3], lux: f64) -> Result<Self> {
        Self::new(Emitter::Directional(direction.into()), color, lux)
    }

    /// Falls off with the square of the distance.
    pub fn point(position: [f64; 3], color: [f64; 3], candela: f64) -> Result<Self> {
        Self::new(Emitter::Point(position.into()), color, candela)
    }

    /// A point light that fades out between the two angles of `cone`, in radians from `direction`.
    pub fn spot(
        position: [f64; 3],
        direction: [f64; 3],
        cone: [f64; 2],
        color: [f64; 3],
        candela: f64,
    ) -> Result<Self> {
        Self::new(
            Emitter::Spot { position: position.into(), direction: direction.into(), cone },
            color,
            candela,
        )
    }

    fn new(emitter: Emitter, color: [f64; 3], intensity: f64) -> Result<Self> {
        scene::Light::new(emitter, color.into(), intensity).map(Self)
    }
}
