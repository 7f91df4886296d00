//! Casts arbitrary rays at a scene.

use super::camera::Camera;
use super::device::with_renderer;
use super::frame::{Frame, Outputs};
use super::scene::Scene;
use crate::bvh::Rays;
use crate::error::Result;
use crate::render::{self, Request};
use crate::scene;
use crate::warnings::Warnings;

impl Scene {
    /// Finds the first triangle on each ray, and returns a frame of one row. Either list may have a single entry,
    /// which then serves every ray.
    ///
    /// Directions may have any length, and ranges are in the scene's units. Normals are in the world. A ray has no
    /// colour and no depth, and it does not hit a surface that it starts on.
    pub fn cast(&self, origins: &[[f64; 3]], directions: &[[f64; 3]], outputs: Outputs) -> Result<Frame> {
        cast(&self.snapshot(), [origins, directions], outputs.0, &mut Warnings::default(), || Ok(()))
    }

    /// Says of each point whether it is in the camera's picture, with no triangle in front of it.
    pub fn visible(&self, camera: &Camera, points: &[[f64; 3]]) -> Result<Vec<bool>> {
        visible(&self.snapshot(), camera, points)
    }
}

pub(super) fn cast(
    scene: &scene::Scene,
    [origins, directions]: [&[[f64; 3]]; 2],
    outputs: render::Outputs,
    warnings: &mut Warnings,
    before_batch: impl Fn() -> Result<()>,
) -> Result<Frame> {
    let rays = Rays { origins: bytemuck::cast_slice(origins), directions: bytemuck::cast_slice(directions) };
    scene.prepare(Request::new(outputs).needs(), warnings);
    let frame = with_renderer(|renderer| renderer.cast(scene, rays, outputs, before_batch))?;
    Ok(Frame(frame, rays.count() as u32))
}

pub(super) fn visible(scene: &scene::Scene, camera: &Camera, points: &[[f64; 3]]) -> Result<Vec<bool>> {
    let given = (camera.spec.planes.near, camera.spec.planes.far);
    render::visible(scene, camera.whole(scene.bounds())?, given, bytemuck::cast_slice(points))
}
