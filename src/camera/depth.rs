//! Computes what a depth buffer stores for a distance, and with what precision.

use super::{Frustum, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum DepthBuffer {
    Unorm16,
    Unorm24,
    Float32,
    /// Floats are densest near 0 and the projection is flattest far away: reversed, the two cancel.
    Float32Reversed,
}

impl DepthBuffer {
    pub const ALL: [Self; 4] = [Self::Unorm16, Self::Unorm24, Self::Float32, Self::Float32Reversed];

    pub fn name(self) -> &'static str {
        match self {
            Self::Unorm16 => "unorm16",
            Self::Unorm24 => "unorm24",
            Self::Float32 => "float32",
            Self::Float32Reversed => "float32-reversed",
        }
    }

    pub fn is_reversed(self) -> bool {
        self == Self::Float32Reversed
    }

    pub fn next(self) -> Self {
        Self::ALL[(self as usize + 1) % Self::ALL.len()]
    }

    /// The gap between `stored` and the next value that the buffer can hold.
    pub fn increment(self, stored: f64) -> f64 {
        match self {
            Self::Unorm16 => 1.0 / 65_535.0,
            Self::Unorm24 => 1.0 / 16_777_215.0,
            // Nothing is stored above 1, so the spacing there is the one below it.
            Self::Float32 | Self::Float32Reversed => f32_spacing(stored.min(0.75)),
        }
    }
}

fn f32_spacing(value: f64) -> f64 {
    let narrow = value.abs() as f32;
    f64::from(narrow.next_up() - narrow)
}

/// Stored depth, in 0..1, as a function of distance along the view axis.
#[derive(Clone, Copy, Debug)]
pub struct DepthCurve {
    kind: Kind,
    near: f64,
    far: f64,
    buffer: DepthBuffer,
}

impl DepthCurve {
    pub fn new(frustum: &Frustum, buffer: DepthBuffer) -> Self {
        Self { kind: frustum.kind(), near: frustum.near(), far: frustum.far(), buffer }
    }

    /// The quantity that stored depth is affine in.
    fn warp(&self, distance: f64) -> f64 {
        match self.kind {
            Kind::Perspective => distance.recip(),
            Kind::Orthographic => distance,
        }
    }

    /// The warped distances that are stored as 0 and as 1.
    fn ends(&self) -> (f64, f64) {
        let (near, far) = (self.warp(self.near), self.warp(self.far));
        if self.buffer.is_reversed() { (far, near) } else { (near, far) }
    }

    pub fn stored(&self, distance: f64) -> f64 {
        let (zero, one) = self.ends();
        (self.warp(distance) - zero) / (one - zero) + 0.0
    }

    pub fn distance(&self, stored: f64) -> f64 {
        let (zero, one) = self.ends();
        self.warp(zero * (1.0 - stored) + one * stored)
    }

    /// What a pixel holds where nothing was drawn.
    pub fn cleared(&self) -> f64 {
        if self.buffer.is_reversed() { 0.0 } else { 1.0 }
    }

    /// How far apart two surfaces at `distance` must be to be stored differently. The distance is
    /// itself an f32 on the GPU, so no buffer does better than its spacing.
    pub fn step(&self, distance: f64) -> f64 {
        let (zero, one) = self.ends();
        let warp_slope = match self.kind {
            Kind::Perspective => (distance * distance).recip(),
            Kind::Orthographic => 1.0,
        };
        let slope = warp_slope / (one - zero).abs();
        (self.buffer.increment(self.stored(distance)) / slope).max(f32_spacing(distance))
    }
}
