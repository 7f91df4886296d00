//! Moves the near and far planes. Moving either one switches both from `auto` to fixed distances.

use super::controls::Controls;
use super::state::State;
use super::survey::Survey;
use crate::camera::{DepthBuffer, Kind};
use crate::error::Result;
use crate::framing::Planes;

/// Of the scene's depth: ten presses take a plane just past its middle.
const PLANE_STEP: f64 = 0.055;
/// Close to the eye, the near plane moves by this factor instead, so that it never reaches it.
const NEAR_FACTOR: f64 = 2.5;
/// How far from the scene's own scale a distance may go, either way.
const EXTREME: f64 = 1e10;

impl State {
    pub(super) fn nudge_near(&mut self, presses: f64) -> Result<()> {
        let (near, far) = (self.camera.view.frustum.near(), self.camera.view.frustum.far());
        let fitted = self.controls.frustum(Planes::default(), self.options.buffer)?;
        let mut nudged = self.controls.nudged_near(near, presses);
        // The first press crosses the empty part of the scene's box, so that it cuts something.
        if presses >= 1.0
            && near >= 0.98 * fitted.near()
            && let Some((nearest, _)) = self.surveyed().visible_span(0.0)
            && (near..far).contains(&nearest)
        {
            nudged = self.controls.nudged_near(nearest, presses).min(nearest.midpoint(far));
            self.leap = Some([near, nudged]);
        } else if presses <= -1.0 {
            nudged = self.before_leap_to(near).unwrap_or(nudged);
        }
        let closest = self.controls.closest_useful_near(far, self.options.buffer).min(near);
        if nudged < closest {
            nudged = closest;
            self.say(
                "Near stops here: any closer, and the back of the scene could vanish. Type a value to go on."
                    .into(),
            );
        }
        self.controls.set_near(nudged, far);
        Ok(())
    }

    pub(super) fn nudge_far(&mut self, presses: f64) -> Result<()> {
        let (near, far) = (self.camera.view.frustum.near(), self.camera.view.frustum.far());
        let fitted = self.controls.frustum(Planes::default(), self.options.buffer)?;
        let mut nudged = self.controls.nudged_far(near, far, presses);
        // And here the part that is hidden, too.
        if presses <= -1.0
            && far <= 1.02 * fitted.far()
            && let Some((_, furthest)) = self.surveyed().visible_span(near)
            && furthest < far
        {
            nudged = self.controls.nudged_far(near, furthest, presses).max(furthest.midpoint(near));
            self.leap = Some([far, nudged]);
        } else if presses >= 1.0 {
            nudged = self.before_leap_to(far).unwrap_or(nudged);
        }
        self.controls.set_far(near, nudged);
        Ok(())
    }

    fn before_leap_to(&self, plane: f64) -> Option<f64> {
        self.leap.filter(|&[_, to]| (to - plane).abs() <= 1e-9 * plane.abs()).map(|[from, _]| from)
    }

    pub(super) fn surveyed(&mut self) -> &Survey {
        let view = self.camera.view;
        self.survey.take_if(|survey| !survey.is_from(&view));
        self.survey.get_or_insert_with(|| Survey::new(&self.scene, view, 0.0..=f64::INFINITY))
    }
}

impl Controls {
    /// The near one stops short of the far one.
    pub fn set_near(&mut self, near: f64, far: f64) {
        let least = if self.is_perspective() { 1.0 / EXTREME } else { -EXTREME } * self.bounds.radius();
        let greatest =
            if far.is_finite() { far - 1e-3 * far.abs().max(least) } else { EXTREME * self.bounds.radius() };
        self.planes = Planes::fixed(Some((near.max(least).min(greatest), far)));
    }

    pub fn set_far(&mut self, near: f64, far: f64) {
        let least = near + 1e-3 * near.abs().max(self.bounds.radius() / EXTREME);
        let is_infinite = far == f64::INFINITY && self.is_perspective();
        let far = if is_infinite { far } else { far.min(EXTREME * self.bounds.radius()).max(least) };
        self.planes = Planes::fixed(Some((near, far)));
    }

    fn nudged_near(&self, near: f64, presses: f64) -> f64 {
        let stepped = self.stepped(near, presses);
        let scaled = near * NEAR_FACTOR.powf(presses);
        let is_close_to_the_eye = near > 0.0 && (scaled - near).abs() < (stepped - near).abs();
        if is_close_to_the_eye { scaled } else { stepped }
    }

    fn nudged_far(&self, near: f64, far: f64, presses: f64) -> f64 {
        if far.is_finite() {
            self.stepped(far, presses)
        } else if presses < 0.0 {
            1.01 * self.depth_span().1.max(2.0 * near)
        } else {
            far
        }
    }

    /// Any closer, and the back of the scene would be stored as the far plane is, and vanish. A reversed
    /// buffer would bear more, but gets the plain float's, so that the two can be compared.
    fn closest_useful_near(&self, far: f64, buffer: DepthBuffer) -> f64 {
        if !self.is_perspective() {
            return f64::NEG_INFINITY;
        }
        let back = self.depth_span().1.max(self.distance).min(far / 1.01);
        // For a small n, the buffer holds 1 - n (1/d - 1/f).
        2.0 * buffer.increment(1.0) / (back.recip() - far.recip())
    }

    fn is_perspective(&self) -> bool {
        self.lens.image_plane.kind() == Kind::Perspective
    }

    /// Even steps inside the scene, and ever longer ones the further outside it the plane is.
    fn stepped(&self, plane: f64, presses: f64) -> f64 {
        let (least, greatest) = self.core_span();
        let step = PLANE_STEP * (greatest - least.max(0.0) + 0.02 * greatest).max(1e-3 * self.core.radius());
        let outside = (least - plane).max(plane - greatest);
        plane + presses.clamp(-2.0, 2.0) * step.max(0.4 * outside)
    }
}
