//! The tour's steps. docs/matrix.md follows the same order.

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
