//! Projects vertices into a grid in which one sample position of every pixel has integer coordinates.

use glam::{DMat4, DVec2, DVec4, Mat4, Vec3, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use crate::camera::{DepthBuffer, from_rows};
use crate::gpu::PassView;
use crate::scene::{Bounds, Chunk};

/// This bounds the error of vertex snapping, in pixels. Lavapipe rounds a vertex to the nearest 1/256 of a pixel.
const SNAPPING: f64 = 1.0 / 400.0;
/// This is the largest error, in pixels, that f32 rounding in eye space may cause. A vertex with a larger error is
/// unreliable.
const ARITHMETIC_TOLERANCE: f64 = 1.0 / 128.0;
/// This is the relative error of a sum of products in f32.
const F32_ERROR: f64 = 4e-7;
const VERTICES_PER_THREAD: usize = 8192;

pub struct SampleGrid {
    /// This takes eye space to (x·w, y·w, 0, w), where w is the depth.
    grid_from_eye: DMat4,
    pub width: usize,
    pub height: usize,
    /// The depth buffer may fail to distinguish values of 1 / depth that differ by this much.
    pub buffer_tolerance: f32,
    focal_pixels: f64,
    near: f64,
    far: f64,
}

/// Holds a chunk's vertices, projected into a sample grid.
#[derive(Default)]
pub struct GridVertices {
    /// This is how far, in pixels, the device's position for a vertex may lie from ours.
    pub tolerance: f32,
    /// Each holds x, y and 1 / depth. For an unreliable vertex, x and y are NaN, and 1 / depth is negative if the
    /// vertex is certainly in front of the near plane.
    pub points: Vec<Vec3>,
    /// Each holds the ceilings of x and y, and the negated floors of x and y. The component-wise minimum over three
    /// vertices is then their triangle's bounding box.
    pub boxes: Vec<[i16; 4]>,
}

impl SampleGrid {
    /// `sample` is measured from the top left corner of its pixel.
    pub fn new(pass_view: &PassView, sample: DVec2) -> Self {
        let (frustum, size) = (pass_view.view.frustum, pass_view.view.size.as_vec());
        let offset = size / 2.0 - sample;
        let from_clip = from_rows([
            [size.x / 2.0, 0.0, 0.0, offset.x],
            [0.0, -size.y / 2.0, 0.0, offset.y],
            [0.0; 4],
            [0.0, 0.0, 0.0, 1.0],
        ]);
        let opengl = frustum.opengl_matrix();
        let stored_tolerance = if pass_view.options.buffer == DepthBuffer::Unorm16 { 5e-5 } else { 1e-6 };
        Self {
            grid_from_eye: from_clip * opengl,
            width: size.x as usize,
            height: size.y as usize,
            buffer_tolerance: if pass_view.options.buffer.is_reversed() {
                0.0
            } else {
                (stored_tolerance / frustum.near()) as f32
            },
            focal_pixels: (opengl.row(0).abs().element_sum() * size.x)
                .max(opengl.row(1).abs().element_sum() * size.y)
                .max(600.0)
                / 2.0,
            near: frustum.near(),
            far: frustum.far(),
        }
    }

    pub fn projector(&self, chunk: &Chunk, eye_from_mesh: DMat4) -> GridProjector {
        // The f32 error is proportional to the largest terms of the sum. Measured in pixels, it grows as a vertex
        // nears the eye.
        let bounds = Bounds { min: chunk.bounds.min - chunk.origin, max: chunk.bounds.max - chunk.origin };
        let reach = bounds.min.abs().max(bounds.max.abs());
        let error = F32_ERROR * (eye_from_mesh.abs() * DVec4::from((reach, 1.0))).xyz().max_element();
        let least_trusted = (error * self.focal_pixels / ARITHMETIC_TOLERANCE).max(1.001 * self.near);
        let least_depth = least_trusted.max(-bounds.transformed(eye_from_mesh).max.z);
        let of_viewport = 2.0 * F32_ERROR * (self.width.max(self.height) + 100) as f64;
        GridProjector {
            matrix: (self.grid_from_eye * eye_from_mesh).as_mat4(),
            trusted: [least_trusted as f32, (0.999 * self.far) as f32],
            short_of_near: (0.999 * self.near - error) as f32,
            tolerance: (SNAPPING + error * self.focal_pixels / least_depth + of_viewport) as f32,
            depth_error: error as f32,
        }
    }

    pub fn place(&self, chunk: &Chunk, eye_from_mesh: DMat4) -> GridVertices {
        let projector = self.projector(chunk, eye_from_mesh);
        let (width, height) = (self.width as f32, self.height as f32);
        let (lowest, highest) =
            (Vec4::new(0.0, 0.0, 1.0 - width, 1.0 - height), Vec4::new(width, height, 1.0, 1.0));
        let place = |&position: &Vec3| {
            let point = projector.project(position);
            let ends = point.xyxy() * Vec4::new(1.0, 1.0, -1.0, -1.0) - projector.tolerance;
            (
                point.xyz(),
                if point.x.is_nan() { [-16_000; 4] } else { ceiling(ends.max(lowest).min(highest)) },
            )
        };
        let mut placed = GridVertices { tolerance: projector.tolerance, ..GridVertices::default() };
        chunk
            .positions
            .par_iter()
            .with_min_len(VERTICES_PER_THREAD)
            .map(place)
            .unzip_into_vecs(&mut placed.points, &mut placed.boxes);
        placed
    }
}

/// Projects the vertices of one chunk into a sample grid.
pub struct GridProjector {
    matrix: Mat4,
    /// A vertex is reliable only between these two depths.
    trusted: [f32; 2],
    short_of_near: f32,
    /// This has the same meaning as [`GridVertices::tolerance`].
    pub tolerance: f32,
    /// This bounds the error of a vertex's depth, in scene units.
    pub depth_error: f32,
}

impl GridProjector {
    /// Projects one vertex. The first three components have the form of [`GridVertices::points`].
    #[inline(always)]
    pub fn project(&self, position: Vec3) -> Vec4 {
        let scaled = self.matrix * position.extend(1.0);
        if scaled.w > self.trusted[0] && scaled.w < self.trusted[1] {
            scaled.with_z(1.0) / scaled.w
        } else {
            Vec4::NAN.with_z(if scaled.w < self.short_of_near { -1.0 } else { 1.0 })
        }
    }
}

/// Rounds up to integers. Adding 1.5 × 2²³ rounds a float and leaves the integer in its low bits, in one SIMD
/// instruction. A value just above an integer rounds down, which only makes a bounding box larger.
fn ceiling(values: Vec4) -> [i16; 4] {
    (values + 0.499 + 12_582_912.0).to_array().map(|value| value.to_bits() as i16)
}
