//! Lists the tour's steps. docs/matrix.md follows the same order.

mod buffers;
mod depth;
mod sides;

use super::lesson::Lesson;

pub static LESSONS: [&Lesson; 20] = [
    &sides::FRUSTUM,
    &sides::WORLD_TO_EYE,
    &sides::TRIANGLES,
    &sides::LAST_ROW,
    &sides::RANGE,
    &sides::FIRST_ROW,
    &sides::SECOND_ROW,
    &depth::EQUATIONS,
    &depth::SOLUTION,
    &depth::ANGLE,
    &depth::NEAR_DOUBLES,
    &depth::CUBE,
    &depth::PIXEL,
    &depth::WGPU,
    &depth::ROW_VECTORS,
    &buffers::TICKS,
    &buffers::Z_FIGHTING,
    &buffers::REVERSED,
    &buffers::SHADOW_MAP,
    &buffers::BIAS,
];

/// Links name the steps by these, so a name is never changed or used for another step.
pub const NAMES: [&str; 20] = [
    "frustum",
    "eye-space",
    "triangles",
    "last-row",
    "range",
    "first-row",
    "second-row",
    "unknowns",
    "solution",
    "angle",
    "near",
    "cube",
    "pixel",
    "wgpu",
    "transpose",
    "ticks",
    "z-fighting",
    "reversed",
    "shadow-map",
    "bias",
];
