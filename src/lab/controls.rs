//! Holds the window's camera, and moves it.

use glam::{DMat4, DQuat, DVec2, DVec3};

use crate::camera::{Camera, DepthBuffer, Frustum, ImagePlane, Kind, Lens, Pose, Sides, Size, View};
use crate::error::Result;
use crate::framing::{CameraSpec, Placement, Planes, depth_span};
use crate::scene::Bounds;

pub const NARROWEST: f64 = 1_f64.to_radians();
pub const WIDEST: f64 = 179_f64.to_radians();
const TURN_PER_HEIGHT: f64 = 3.0;
/// Of half the picture's width, for each press.
const LENS_SHIFT_STEP: f64 = 0.08;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Controls {
    pub lens: Lens,
    pub pose: Pose,
    /// To the point that the camera orbits.
    pub distance: f64,
    pub planes: Planes,
    /// The picture's size where the lens fixes its shape; else it fills the window.
    pub own_size: Option<Size>,
    /// This is the window's size, or on a phone the part of it that the picture fills.
    pub(super) window: Size,
    pub bounds: Bounds,
    /// The bounds without a cloud's stray points.
    pub core: Bounds,
    /// Inside the scene, an `auto` near plane comes no closer than this.
    pub clearance: f64,
    /// The scene was all round the eye, when that was last looked at.
    pub is_enclosed: bool,
    /// The user chose the point that the camera orbits, so it does that even indoors.
    pub has_pivot: bool,
}

impl Controls {
    pub fn new(spec: &CameraSpec, bounds: Bounds, core: Bounds, window: Size) -> Result<Self> {
        let pose = spec.pose(Some(bounds))?;
        let target = match spec.placement {
            Placement::Aimed(aim) | Placement::Orbit(aim, ..) => aim.target(Some(bounds)),
            Placement::Fixed(_) => core.centre(),
        };
        let distance = Some(-pose.eye_from_world().transform_point3(target).z)
            .filter(|&depth| depth > 0.0)
            .unwrap_or(core.radius());
        let own_size = (spec.is_calibrated || spec.lens.is_equirectangular()).then_some(spec.size);
        let mut controls = Self {
            lens: spec.lens,
            pose,
            distance,
            planes: spec.planes,
            own_size,
            window,
            bounds,
            core,
            clearance: 0.01 * core.radius(),
            is_enclosed: false,
            has_pivot: false,
        };
        if own_size.is_none() && (spec.lens.image_plane.aspect() / spec.size.aspect() - 1.0).abs() > 1e-3 {
            controls.keep_shape();
        }
        controls.resize(window);
        Ok(controls)
    }

    pub fn camera(&self, buffer: DepthBuffer) -> Result<Camera> {
        let frustum = self.frustum(self.planes, buffer)?;
        Ok(Camera {
            view: View { frustum, pose: self.pose, size: self.own_size.unwrap_or(self.window) },
            distortion: self.lens.distortion,
        })
    }

    pub fn depth_span(&self) -> (f64, f64) {
        depth_span(&self.lens, &self.pose, self.bounds)
    }

    pub fn core_span(&self) -> (f64, f64) {
        depth_span(&self.lens, &self.pose, self.core)
    }

    pub fn frustum(&self, planes: Planes, buffer: DepthBuffer) -> Result<Frustum> {
        let frustum = planes.frustum(&self.lens, Some(self.depth_span()), buffer)?;
        // Whoever zooms in on a detail must not lose it.
        let clearance = self.clearance.min(0.1 * self.distance).min(0.5 * frustum.far());
        if planes.near.is_none() && frustum.near() < clearance {
            return Frustum::new(self.lens.image_plane, clearance, frustum.far());
        }
        Ok(frustum)
    }

    pub fn is_indoors(&self) -> bool {
        self.is_enclosed && self.bounds.contains(self.pose.eye())
    }

    pub fn target(&self) -> DVec3 {
        self.pose.eye() + self.pose.direction(DVec3::NEG_Z) * self.distance
    }

    /// Keeps the bottom and top, and widens or narrows the rest, so that nothing stretches.
    pub fn resize(&mut self, window: Size) {
        // A picture as tall as a phone would show only a strip of the scene.
        let is_phone = cfg!(target_family = "wasm") && window.height() > window.width();
        let window =
            if is_phone { Size::at_least_one(window.width(), window.width() * 3 / 4) } else { window };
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

    /// Sides that make no picture are ignored, and a panorama keeps its own.
    fn replace_sides(&mut self, sides: Sides) {
        if self.lens.is_equirectangular() || (1e9 * sides.half().abs()).cmplt(sides.centre().abs()).any() {
            return;
        }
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

    /// `side` counts l, r, b, t, and `value` is at distance 1. It stops short of the side opposite.
    pub fn set_side(&mut self, side: usize, value: f64) {
        let mut sides = self.sides().to_array();
        let opposite = sides[side ^ 1];
        let is_perspective = self.lens.image_plane.kind() == Kind::Perspective;
        let unit = if is_perspective { 1.0 } else { self.core.radius() };
        let outward = (sides[side] - opposite).signum();
        sides[side] = opposite + outward * (outward * (value - opposite)).clamp(0.02 * unit, 200.0 * unit);
        self.replace_sides(sides.into());
        self.keep_shape();
    }

    pub fn shift_lens(&mut self, presses: f64) {
        let (centre, half) = (self.sides().centre(), self.sides().half());
        let reach = 4.0 * half.x.abs();
        let shifted = centre.x + LENS_SHIFT_STEP * half.x * presses;
        if shifted.abs() <= reach.max(centre.x.abs()) {
            self.replace_sides(Sides::around(centre.with_x(shifted), half));
        }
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
        let angle = angle.clamp(NARROWEST, WIDEST);
        let miss = |image_plane| (angle_of(image_plane) - angle).abs();
        for _ in 0..16 {
            let before = self.lens.image_plane;
            let factor = (angle / 2.0).tan() / (angle_of(before) / 2.0).tan();
            self.replace_sides(self.sides().scaled(factor.clamp(1e-5, 1e5)));
            // A frustum that is all on one side of the axis can be only so wide.
            if miss(self.lens.image_plane) >= miss(before) {
                self.lens.image_plane = before;
                return;
            }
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
        // The eye stops short of a scene that is in front of it.
        let front = self.core_span().0;
        let closest =
            if front > 0.0 { self.distance - (front - 0.1 * self.core.radius()).max(0.0) } else { 0.0 };
        self.set_angle(ImagePlane::fovy, fovy.min(2.0 * subject_height.abs().atan2(closest.max(0.0))));
        let retreat = subject_height / self.sides().half().y - self.distance;
        self.slide(DVec3::Z * retreat);
        self.distance += retreat;
        // Planes that were set stay where they are in the scene, if the eye has not passed them.
        let moved = |plane: Option<f64>| plane.map(|depth| depth + retreat).filter(|&depth| depth > 0.0);
        self.planes = Planes::new(moved(self.planes.near), moved(self.planes.far));
    }

    /// The subject keeps its size.
    pub fn set_kind(&mut self, kind: Kind) {
        let factor = if kind == Kind::Orthographic { self.distance } else { self.distance.recip() };
        if let (true, Ok(image_plane)) =
            (kind != self.lens.image_plane.kind(), ImagePlane::new(kind, self.sides().scaled(factor)))
        {
            self.lens = image_plane.into();
            let Planes { near, far, .. } = self.planes;
            self.planes =
                Planes::new(near.filter(|&near| near > 0.0), far.filter(|&far| far.is_finite() && far > 0.0));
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
        if self.is_indoors() {
            return self.slide(DVec3::NEG_Z * factor.ln() * 0.3 * self.core.radius());
        }
        let distance = limited(self.distance / factor);
        self.slide(DVec3::Z * (distance - self.distance));
        self.distance = distance;
    }

    /// Like a turntable: it stops at the poles instead of rolling over. Indoors it turns about the eye, so
    /// that the walls follow the pointer.
    pub fn orbit(&mut self, drag: DVec2, up: DVec3) {
        let (pivot, drag) = if self.is_indoors() {
            (self.pose.eye(), -drag * self.lens.image_plane.fovy())
        } else {
            (self.target(), drag * TURN_PER_HEIGHT)
        };
        let [right, back] = [DVec3::X, DVec3::Z].map(|axis| self.pose.direction(axis).normalize());
        let hand = if self.pose.is_mirrored() { -1.0 } else { 1.0 };
        let from_pole = back.dot(up).clamp(-1.0, 1.0).acos();
        let rise = drag.y.clamp((from_pole - 3.13).min(0.0), (from_pole - 0.01).max(0.0));
        let turn = DQuat::from_axis_angle(up, -hand * drag.x) * DQuat::from_axis_angle(right, -hand * rise);
        self.pose = self.pose.moved(DMat4::from_rotation_translation(turn, pivot - turn * pivot));
    }
}
