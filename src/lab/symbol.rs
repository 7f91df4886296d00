//! Defines the symbols of the formulas and the diagram, and their current values.

use glam::DVec3;

use crate::camera::{Frustum, Kind};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symbol {
    Fovy,
    Fovx,
    Left,
    Right,
    Bottom,
    Top,
    Near,
    Far,
    /// Where the point's ray crosses the near plane.
    XOnNear,
    YOnNear,
    /// The point, in eye space.
    X,
    Y,
    Z,
    W,
    /// Only the tour has those from here on. `values.rs` gives their numbers.
    WorldX,
    WorldY,
    WorldZ,
    EyeX,
    EyeY,
    EyeZ,
    ClipX,
    ClipY,
    ClipZ,
    NdcX,
    NdcY,
    NdcZ,
    WgpuZ,
    A,
    B,
    Aspect,
    Width,
    Height,
    U,
    V,
    StepCount,
    Step,
    Bias,
}

/// Each with its letters, and what it is. What follows an underscore is a subscript.
const SYMBOLS: [(Symbol, &str, &str); 37] = [
    (Symbol::Fovy, "fovy", "The angle between the frustum's bottom and its top."),
    (Symbol::Fovx, "fovx", "The angle between the frustum's left side and its right."),
    (Symbol::Left, "l", "Where the frustum's left side crosses the near plane: the picture's left edge."),
    (Symbol::Right, "r", "Where the frustum's right side crosses the near plane: the picture's right edge."),
    (Symbol::Bottom, "b", "Where the frustum's bottom crosses the near plane: the picture's lower edge."),
    (Symbol::Top, "t", "Where the frustum's top crosses the near plane: the picture's upper edge."),
    (Symbol::Near, "n", "The distance from the eye to the near plane. Anything closer is cut away."),
    (Symbol::Far, "f", "The distance from the eye to the far plane. Anything further is cut away."),
    (Symbol::XOnNear, "x′", "How far to the right of the axis the point's ray crosses the near plane."),
    (Symbol::YOnNear, "y′", "How far above the axis the point's ray crosses the near plane."),
    (Symbol::X, "x", "How far the point is to the right of the view axis."),
    (Symbol::Y, "y", "How far the point is above the view axis."),
    (Symbol::Z, "z", "Negative in front of the eye, so −$z is the point's distance along the view axis."),
    (Symbol::W, "w", "The fourth coordinate. After the matrix, the GPU divides the other three by it."),
    (Symbol::WorldX, "X", "The point's first coordinate in the world."),
    (Symbol::WorldY, "Y", "The point's height in the world."),
    (Symbol::WorldZ, "Z", "The point's third coordinate in the world."),
    (Symbol::EyeX, "e_x", "The eye's first coordinate in the world."),
    (Symbol::EyeY, "e_y", "The eye's height in the world."),
    (Symbol::EyeZ, "e_z", "The eye's third coordinate in the world."),
    (Symbol::ClipX, "x_clip", "The first row's result."),
    (Symbol::ClipY, "y_clip", "The second row's result."),
    (Symbol::ClipZ, "z_clip", "The third row's result."),
    (Symbol::NdcX, "x_ndc", "It runs from −1 at the picture's left edge to 1 at its right."),
    (Symbol::NdcY, "y_ndc", "It runs from −1 at the picture's bottom to 1 at its top."),
    (Symbol::NdcZ, "z_ndc", "OpenGL's depth, from −1 on the near plane to 1 on the far one."),
    (Symbol::WgpuZ, "z_wgpu", "The depth that the buffer stores, between 0 and 1."),
    (Symbol::A, "A", "The third row's entry that multiplies $z."),
    (Symbol::B, "B", "The third row's entry that multiplies the constant 1."),
    (Symbol::Aspect, "aspect", "The picture's width over its height."),
    (Symbol::Width, "W", "The picture's width, in pixels."),
    (Symbol::Height, "H", "The picture's height, in pixels."),
    (Symbol::U, "u", "The point's column. The centre of the first is 0."),
    (Symbol::V, "v", "The point's row, from the top. The centre of the first is 0."),
    (Symbol::StepCount, "N", "The number of steps in the depth buffer."),
    (Symbol::Step, "step", "The distance between two depths that the buffer can hold."),
    (Symbol::Bias, "bias", "How far a point is moved towards the lamp before its depth is compared."),
];

impl Symbol {
    /// Returns the one with the longest name that `text` begins with.
    pub fn at_start_of(text: &str) -> Option<Self> {
        SYMBOLS
            .iter()
            .filter(|(_, name, _)| text.starts_with(name))
            .max_by_key(|(_, name, _)| name.len())
            .map(|&(symbol, ..)| symbol)
    }

    pub fn name(self) -> &'static str {
        SYMBOLS[self as usize].1
    }

    pub fn meaning(self) -> &'static str {
        SYMBOLS[self as usize].2
    }

    /// Angles are in degrees. `None` for those of a point, where there is none.
    pub fn value(self, frustum: &Frustum, point: Option<DVec3>) -> Option<f64> {
        let sides = frustum.near_sides();
        let w = |point: DVec3| if frustum.kind() == Kind::Perspective { -point.z } else { 1.0 };
        let on_near = |point: DVec3| match frustum.kind() {
            Kind::Perspective => point * frustum.near() / -point.z,
            Kind::Orthographic => point,
        };
        Some(match self {
            Self::Fovy => frustum.image_plane().fovy().to_degrees(),
            Self::Fovx => frustum.image_plane().fovx().to_degrees(),
            Self::Left => sides.left,
            Self::Right => sides.right,
            Self::Bottom => sides.bottom,
            Self::Top => sides.top,
            Self::Near => frustum.near(),
            Self::Far => frustum.far(),
            Self::XOnNear => on_near(point?).x,
            Self::YOnNear => on_near(point?).y,
            Self::X => point?.x,
            Self::Y => point?.y,
            Self::Z => point?.z,
            Self::W => w(point?),
            _ => return None,
        })
    }
}
