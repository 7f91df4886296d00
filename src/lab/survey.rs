//! Answers the lab's questions about a scene's geometry. A question about points or lines visits all of them, so none
//! is asked in every frame.

use std::ops::RangeInclusive;

use glam::{DMat4, DVec2, DVec3};

use crate::camera::{Camera, Frustum, Kind, Size, View};
use crate::render::{Output, Outputs, Renderer, Request};
use crate::scene::{Bounds, Scene, Topology};

const PICK_PIXELS: f64 = 8.0;
const GRID: Size = Size::at_least_one(96, 54);

/// The surfaces that a coarse grid of the picture's rays meet first.
pub struct Survey {
    view: View,
    /// In eye space, along rows from the top left.
    hits: Vec<Option<DVec3>>,
}

impl Survey {
    pub fn new(scene: &Scene, view: View, depths: RangeInclusive<f64>) -> Self {
        let measure = || {
            let is_parallel = view.frustum.kind() == Kind::Orthographic;
            let near =
                if is_parallel { *depths.start() } else { depths.start().max(1e-9 * view.frustum.near()) };
            let frustum = Frustum::new(view.frustum.image_plane(), near, depths.end().min(1e100))?;
            let camera = Camera { view: View { frustum, size: GRID, ..view }, distortion: None };
            let mut request = Request::new(Outputs::only(Output::Xyz));
            request.options.point_size = 1.0;
            Renderer::without_device().submit(scene, &camera, &request)?.finish()
        };
        let eye_from_world = view.pose.eye_from_world();
        let in_eye_space = |point: [f64; 3]| {
            Some(eye_from_world.transform_point3(point.into())).filter(|point| point.is_finite())
        };
        Self { view, hits: measure().into_iter().flat_map(|frame| frame.xyz).map(in_eye_space).collect() }
    }

    /// Whether it was made from here and through this lens, whatever the planes.
    pub fn is_from(&self, view: &View) -> bool {
        self.view.pose == view.pose && self.view.frustum.image_plane() == view.frustum.image_plane()
    }

    /// The depths between which all but a few specks lie, of what is beyond `near`.
    pub fn visible_span(&self, near: f64) -> Option<(f64, f64)> {
        let mut depths: Vec<_> =
            self.hits.iter().flatten().map(|point| -point.z).filter(|&depth| depth >= near).collect();
        depths.sort_by(f64::total_cmp);
        let specks = depths.len() / 100;
        Some((*depths.get(specks)?, depths[depths.len() - 1 - specks]))
    }

    /// A point in the world that is clear of the picture's edges, and far from the axis towards `side`, so
    /// that its triangles are wide.
    pub fn well_placed_point(&self, side: DVec2) -> Option<DVec3> {
        let mut best: Option<(f64, DVec3)> = None;
        for (index, hit) in self.hits.iter().enumerate() {
            let Some(point) = *hit else { continue };
            let ndc = GRID.ndc_of_index(index);
            let crowding = 10.0 * (ndc.abs() - 0.7).max(DVec2::ZERO).element_sum();
            let score = ndc.dot(side) + 0.25 * ndc.dot(DVec2::ONE - side) - crowding;
            if best.is_none_or(|(highest, _)| score > highest) {
                best = Some((score, point));
            }
        }
        best.map(|(_, point)| self.view.pose.world_from_eye().transform_point3(point))
    }
}

/// What lies at this NDC of the camera's picture.
pub fn pick(scene: &Scene, camera: &Camera, ndc: DVec2, depths: RangeInclusive<f64>) -> Option<DVec3> {
    let (view, image_plane) = (camera.view, camera.view.frustum.image_plane());
    let (start, direction) = match image_plane.kind() {
        Kind::Perspective => (DVec3::ZERO, camera.lens().ray(ndc)?),
        Kind::Orthographic => (image_plane.point_at(ndc, 0.0), DVec3::NEG_Z),
    };
    // Scaled so that distance along the ray is the depth that the planes are measured in.
    let direction = direction / camera.lens().plane_shape().distance(direction);
    let reach = |depth| PICK_PIXELS * 2.0 * image_plane.sides_at(depth).half().y.abs() / view.size.as_vec().y;
    let (start, direction) = (view.pose.eye() + view.pose.direction(start), view.pose.direction(direction));
    scene.pick(start, direction, depths, reach)
}

/// Whether the scene is on most sides of `eye`, as a room is.
pub fn encloses(scene: &Scene, eye: DVec3) -> bool {
    const WALLS: usize = 4;
    let Some(bounds) = scene.bounds().filter(|bounds| bounds.contains(eye)) else { return false };
    let directions = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
    let span = 1e-3 * bounds.radius()..=f64::INFINITY;
    // A cloud's points count within a cone.
    let meets_scene =
        |&direction: &DVec3| scene.pick(eye, direction, span.clone(), |along| 0.15 * along).is_some();
    directions.filter(meets_scene).take(WALLS).count() == WALLS
}

pub fn is_cloud(scene: &Scene) -> bool {
    scene.count(Topology::Points) > 0 && scene.count(Topology::Triangles) == 0
}

/// The box round the scene after a turn, without the stray points that a reconstruction has far out.
pub fn core_of(scene: &Scene, bounds: Bounds, turn: DMat4) -> Bounds {
    const SAMPLES: usize = 20_000;
    let mut core = bounds.transformed(turn);
    if !is_cloud(scene) {
        return core;
    }
    let stride = scene.count(Topology::Points) / SAMPLES + 1;
    let sample = scene.vertices().step_by(stride).filter(|point| point.is_finite());
    let sample: Vec<_> = sample.map(|point| turn.transform_point3(point)).collect();
    for axis in 0..3 {
        let mut values: Vec<_> = sample.iter().map(|point| point[axis]).collect();
        values.sort_by(f64::total_cmp);
        let strays = values.len() / 25;
        let Some(&low) = values.get(strays) else { break };
        let high = values[values.len() - 1 - strays];
        let margin = 0.15 * (high - low);
        core.min[axis] = core.min[axis].max(low - margin);
        core.max[axis] = core.max[axis].min(high + margin);
    }
    core
}
