//! Applies pasted matrices to the window's camera.

use glam::{DMat4, DVec3, DVec4};

use super::action::{PasteAction, Workspace};
use super::pasted::Paste;
use super::stand_in;
use super::state::{Followed, State};
use super::vantage::{Vantage, Viewpoint};
use crate::camera::{Api, DepthBuffer};
use crate::error::Result;
use crate::explain::{self, Hints, Subject};
use crate::framing::Planes;

impl State {
    pub(super) fn change_paste(&mut self, action: PasteAction) -> Result<()> {
        match action {
            PasteAction::Read(text) => self.read_paste(&text, None),
            PasteAction::LookThrough(place) => self.look_through(place),
            PasteAction::ApplyFix(place) => {
                let fix = self
                    .paste
                    .as_ref()
                    .and_then(|paste| paste.explanation.verdict.as_ref()?.fixes.get(place));
                fix.cloned().map_or(Ok(()), |fix| self.read_paste(&fix.to_text(), Some(fix.code)))
            }
        }
    }

    fn read_paste(&mut self, text: &str, applied_fix: Option<&'static str>) -> Result<()> {
        let reaches = |planes: &[DVec4]| self.scene.depths_within(DMat4::IDENTITY, planes).is_some();
        // A stand-in says nothing of the user's model, so the verdict is then on the origin, as the command's is.
        let own_bounds = self.scene.bounds().filter(|_| !self.has_stand_in);
        let subject = own_bounds.map_or(Subject::Origin, |bounds| Subject::Model(bounds.corners(), &reaches));
        let mut explanation = explain::explain_for(text, Hints::default(), None, subject)
            .map_err(|error| error.at("the clipboard"))?;
        if applied_fix.is_some() {
            explanation.has_row_vectors =
                self.paste.as_ref().is_some_and(|paste| paste.explanation.has_row_vectors);
        }
        let (mut model_from_scene, mut usual_pose) = (DMat4::IDENTITY, self.controls.pose);
        if let Some(camera) = explanation.cameras.first().filter(|_| self.has_stand_in) {
            let frustum = camera.reading.frustum_as_drawn(None)?;
            match camera.pose() {
                Some(pose) => model_from_scene = stand_in::at_origin(self.controls.core, &frustum, pose),
                None => {
                    usual_pose = stand_in::in_view(self.controls.core, &frustum, self.fresh_controls()?.pose)
                }
            }
        }
        self.enter(Workspace::Matrix);
        if !explanation.cameras.is_empty() {
            self.panels.row_vectors = explanation.has_row_vectors;
        }
        self.panels.shows_explanation = true;
        self.paste = Some(Paste {
            text: text.into(),
            explanation,
            current: 0,
            model_from_scene,
            usual_pose,
            applied_fix,
        });
        self.notice = None;
        self.look_through(0)
    }

    pub(super) fn look_through(&mut self, place: usize) -> Result<()> {
        let Some(paste) = &mut self.paste else { return Ok(()) };
        let Some(camera) = paste.explanation.cameras.get(place) else { return Ok(()) };
        let ((frustum, pose), reading, is_posed) =
            (paste.placed(camera)?, camera.reading, camera.pose().is_some());
        let has_several = paste.explanation.cameras.len() > 1;
        paste.current = place;
        self.controls.set_lens(frustum.image_plane());
        self.controls.planes = Planes::of(&frustum);
        self.controls.pose = pose;
        if reading.convention.reversed != self.options.buffer.is_reversed() {
            self.set_buffer(if reading.convention.reversed {
                DepthBuffer::Float32Reversed
            } else {
                DepthBuffer::Float32
            });
        }
        // OpenGL's own matrix has the user's numbers already, with the formula beside each.
        self.panels.shows_pasted = reading.convention != Api::Opengl.convention()
            || reading.shape.pose.is_some()
            || frustum.is_oblique();
        self.refresh()?;
        self.show_where_model_is(is_posed, has_several);
        Ok(())
    }

    /// It may be anywhere, even behind the eye, so the observer takes in both it and the frustum.
    fn show_where_model_is(&mut self, is_posed: bool, has_several: bool) {
        let centre = if self.has_stand_in && is_posed { DVec3::ZERO } else { self.controls.core.centre() };
        let pose = self.controls.pose;
        let seen = pose.eye_from_world().transform_point3(centre);
        self.controls.distance = seen.length().max(1e-3 * self.controls.core.radius() * pose.scale());
        let is_more_beside = seen.x.abs() > 2.0 * seen.y.abs() && seen.x.abs() > 0.3 * seen.z.abs();
        self.panels.vantage = Vantage::new(match (has_several, is_more_beside) {
            (true, _) => Viewpoint::Free,
            (false, true) => Viewpoint::Top,
            (false, false) => Viewpoint::Side,
        });
        self.panels.shows_observer = true;
        self.followed = is_posed.then_some(Followed { point: centre, picked_through: None });
        self.frame_observer();
        self.follow_something();
    }
}
