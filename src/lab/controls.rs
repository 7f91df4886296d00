//! The window's camera, and how it moves.

use glam::{DMat4, DQuat, DVec2, DVec3};

use crate::camera::{Camera, DepthBuffer, ImagePlane, Kind, Lens, Pose, Sides, Size, View};
use crate::error::Result;
use crate::framing::{CameraSpec, Placement, Planes, depth_span};
use crate::scene::Bounds;

pub const NARROWEST: f64 = 1_f64.to_radians();
pub const WIDEST: f64 = 179_f64.to_radians();
const TURN_PER_HEIGHT: f64 = 3.0;
/// Of the scene's depth: ten presses take a plane just past its middle.
const PLANE_STEP: f64 = 0.055;
/// Close to the eye, the near plane moves by this factor instead, so that it never reaches it.
const NEAR_FACTOR: f64 = 2.5;
/// How far from the scene's own scale a distance may go, either way.
const EXTREME: f64 = 1e10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Controls {
    lens: Lens,
    pub pose: Pose,
    /// To the point that the camera orbits.
    pub distance: f64,
    pub planes: Planes,
    /// The picture's size where the lens fixes its shape; else it fills the window.
    own_size: Option<Size>,
    window: Size,
    pub bounds: Bounds,
}

impl Controls {
    pub fn new(spec: &CameraSpec, bounds: Bounds, window: Size) -> Result<Self> {
        let pose = spec.pose(Some(bounds))?;
        let target = match spec.placement {
            Placement::Aimed(aim) | Placement::Orbit(aim, _) => aim.target(Some(bounds)),
            Placement::Fixed(_) => bounds.centre(),
        };
        let distance = Some(-pose.eye_from_world().transform_point3(target).z)
            .filter(|&depth| depth > 0.0)
            .unwrap_or(bounds.radius());
        let own_size = spec.is_calibrated.then_some(spec.size);
        let mut controls =
            Self { lens: spec.lens, pose, distance, planes: spec.planes, own_size, window, bounds };
        if !spec.is_calibrated && (spec.lens.image_plane.aspect() / spec.size.aspect() - 1.0).abs() > 1e-3 {
            controls.keep_shape();
        }
        controls.resize(window);
        Ok(controls)
    }

    pub fn camera(&self, buffer: DepthBuffer) -> Result<Camera> {
        let frustum = self.planes.frustum(&self.lens, Some(self.depth_span()), buffer)?;
        Ok(Camera {
            view: View { frustum, pose: self.pose, size: self.own_size.unwrap_or(self.window) },
            distortion: self.lens.distortion,
        })
    }

    pub fn depth_span(&self) -> (f64, f64) {
        depth_span(&self.lens, &self.pose, self.bounds)
    }

    pub fn target(&self) -> DVec3 {
        self.pose.eye() + self.pose.direction(DVec3::NEG_Z) * self.distance
    }

    /// Keeps the bottom and top, and widens or narrows the rest, so that nothing stretches.
    pub fn resize(&mut self, window: Size) {
        self.window = window;
        if self.own_size.is_none() {
            let (centre, half) = (self.sides().centre(), self.sides().half());
            self.replace_sides(Sides::around(
                centre,
                half.with_x((half.y * window.aspect()).copysign(half.x)),
            ));
        }
    }

    fn sides(&self) -> Sides {
        self.lens.image_plane.sides()
    }

    /// Sides that make no picture are ignored.
    fn replace_sides(&mut self, sides: Sides) {
        let old = self.lens.image_plane;
        self.lens.image_plane =
            ImagePlane::new(old.kind(), sides).map_or(old, |image_plane| image_plane.sheared(old.shear()));
    }

    /// The largest picture of the lens's own shape that fits the window.
    fn keep_shape(&mut self) {
        let (aspect, window) = (self.lens.image_plane.aspect(), self.window.as_vec());
        let height = window.y.min(window.x / aspect);
        self.own_size = Some(Size::at_least_one((height * aspect).round() as u32, height.round() as u32));
    }

    pub fn set_sides(&mut self, sides: Sides) {
        self.replace_sides(sides);
        self.keep_shape();
    }

    pub fn set_lens(&mut self, image_plane: ImagePlane) {
        self.lens = image_plane.into();
        self.keep_shape();
    }

    pub fn recentre(&mut self) {
        self.lens = self.lens.image_plane.sheared(0.0).into();
        self.replace_sides(Sides::around(DVec2::ZERO, self.sides().half().abs()));
        self.own_size = None;
        self.resize(self.window);
    }

    /// Scales the sides about the axis until `angle_of` them is `angle`. Centred, the first try is exact.
    pub fn set_angle(&mut self, angle_of: fn(ImagePlane) -> f64, angle: f64) {
        for _ in 0..4 {
            let factor =
                (angle.clamp(NARROWEST, WIDEST) / 2.0).tan() / (angle_of(self.lens.image_plane) / 2.0).tan();
            self.replace_sides(self.sides().scaled(factor.clamp(1e-5, 1e5)));
        }
    }

    pub fn widen(&mut self, presses: f64) {
        match self.lens.image_plane.kind() {
            Kind::Perspective => {
                self.set_angle(ImagePlane::fovy, self.lens.image_plane.fovy() + (2.0 * presses).to_radians())
            }
            Kind::Orthographic => self.approach(1.05_f64.powf(-presses)),
        }
    }

    pub fn dolly_zoom(&mut self, fovy: f64) {
        let subject_height = self.sides().half().y * self.distance;
        self.set_angle(ImagePlane::fovy, fovy);
        let retreat = subject_height / self.sides().half().y - self.distance;
        self.slide(DVec3::Z * retreat);
        self.distance += retreat;
        // Planes that were set stay where they are in the scene, if the eye has not passed them.
        let moved = |plane: Option<f64>| plane.map(|depth| depth + retreat).filter(|&depth| depth > 0.0);
        self.planes = Planes { near: moved(self.planes.near), far: moved(self.planes.far) };
    }

    /// The subject keeps its size.
    pub fn set_kind(&mut self, kind: Kind) {
        let factor = if kind == Kind::Orthographic { self.distance } else { self.distance.recip() };
        if let (true, Ok(image_plane)) =
            (kind != self.lens.image_plane.kind(), ImagePlane::new(kind, self.sides().scaled(factor)))
        {
            self.lens = image_plane.into();
            let Planes { near, far } = self.planes;
            self.planes = Planes {
                near: near.filter(|&near| near > 0.0),
                far: far.filter(|&far| far.is_finite() && far > 0.0),
            };
        }
    }

    /// Along the camera's own axes.
    pub fn slide(&mut self, by: DVec3) {
        self.pose = self.pose.moved(DMat4::from_translation(self.pose.direction(by)));
    }

    /// What is at the target's depth follows the pointer.
    pub fn pan(&mut self, drag: DVec2) {
        let height = 2.0 * self.lens.image_plane.sides_at(self.distance).half().y;
        self.slide(DVec3::new(-drag.x, drag.y, 0.0) * height);
    }

    pub fn approach(&mut self, factor: f64) {
        let limited = |length: f64| length.clamp(self.bounds.radius() * 1e-6, self.bounds.radius() * 1e4);
        if self.lens.image_plane.kind() == Kind::Orthographic {
            // Moving would change nothing in the picture.
            let half = self.sides().half().y.abs();
            return self.replace_sides(self.sides().scaled(limited(half / factor) / half));
        }
        let distance = limited(self.distance / factor);
        self.slide(DVec3::Z * (distance - self.distance));
        self.distance = distance;
    }

    /// Like a turntable: it stops at the poles instead of rolling over.
    pub fn orbit(&mut self, drag: DVec2, up: DVec3) {
        let [right, back] = [DVec3::X, DVec3::Z].map(|axis| self.pose.direction(axis).normalize());
        let hand = if self.pose.is_mirrored() { -1.0 } else { 1.0 };
        let from_pole = back.dot(up).clamp(-1.0, 1.0).acos();
        let rise = (drag.y * TURN_PER_HEIGHT).clamp((from_pole - 3.13).min(0.0), (from_pole - 0.01).max(0.0));
        let turn = DQuat::from_axis_angle(up, -hand * drag.x * TURN_PER_HEIGHT)
            * DQuat::from_axis_angle(right, -hand * rise);
        let target = self.target();
        self.pose = self.pose.moved(DMat4::from_rotation_translation(turn, target - turn * target));
    }

    /// Takes both planes over from `auto`. The near one stops short of the far one.
    pub fn set_near(&mut self, near: f64, far: f64) {
        let least = if self.lens.image_plane.kind() == Kind::Perspective { 1.0 / EXTREME } else { -EXTREME }
            * self.bounds.radius();
        let greatest =
            if far.is_finite() { far - 1e-3 * far.abs().max(least) } else { EXTREME * self.bounds.radius() };
        self.planes = Planes::fixed(Some((near.max(least).min(greatest), far)));
    }

    pub fn set_far(&mut self, near: f64, far: f64) {
        let least = near + 1e-3 * near.abs().max(self.bounds.radius() / EXTREME);
        self.planes = Planes::fixed(Some((near, far.min(EXTREME * self.bounds.radius()).max(least))));
    }

    pub fn nudge_near(&mut self, near: f64, far: f64, presses: f64) {
        let (stepped, scaled) = (self.stepped(near, presses), near * NEAR_FACTOR.powf(presses));
        let is_close_to_the_eye = near > 0.0 && (scaled - near).abs() < (stepped - near).abs();
        self.set_near(if is_close_to_the_eye { scaled } else { stepped }, far);
    }

    pub fn nudge_far(&mut self, near: f64, far: f64, presses: f64) {
        if far.is_finite() {
            self.set_far(near, self.stepped(far, presses));
        } else if presses < 0.0 {
            self.set_far(near, 1.01 * self.depth_span().1.max(2.0 * near));
        }
    }

    /// Even steps inside the scene, and ever longer ones the further outside it the plane is.
    fn stepped(&self, plane: f64, presses: f64) -> f64 {
        let (least, greatest) = self.depth_span();
        let step =
            PLANE_STEP * (greatest - least.max(0.0) + 0.02 * greatest).max(1e-3 * self.bounds.radius());
        let outside = (least - plane).max(plane - greatest);
        plane + presses.clamp(-2.0, 2.0) * step.max(0.4 * outside)
    }
}
