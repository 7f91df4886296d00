//! Looking through pasted matrices.

use glam::{DMat4, DVec4};

use super::action::Workspace;
use super::state::{Followed, State};
use super::vantage::{Vantage, Viewpoint};
use crate::camera::Pose;
use crate::error::Result;
use crate::explain::{self, Hints, Reading, Subject};
use crate::framing::{self, LensSource, MatrixLens, Projection, Settings};
use crate::warnings::Warnings;

impl State {
    pub(super) fn paste(&mut self, text: &str) -> Result<()> {
        let reaches = |planes: &[DVec4]| self.scene.depths_within(DMat4::IDENTITY, planes).is_some();
        let model =
            self.scene.bounds().map_or(Subject::Origin, |bounds| Subject::Model(bounds.corners(), &reaches));
        let explanation = explain::explain_for(text, Hints::default(), None, model)
            .map_err(|error| error.at("the clipboard"))?;
        if let Some(reading) = explanation.readings.first() {
            self.look_through(reading, explanation.pose())?;
            self.refresh()?;
        }
        self.enter(Workspace::Matrix);
        if explanation.verdict.is_some() && !explanation.readings.is_empty() {
            self.show_where_model_is();
        }
        self.explanation = Some(explanation);
        self.notice = None;
        Ok(())
    }

    /// It may be anywhere, even behind the eye, so the observer takes in both it and the frustum.
    fn show_where_model_is(&mut self) {
        let centre = self.controls.core.centre();
        let seen = self.controls.pose.eye_from_world().transform_point3(centre);
        self.controls.distance = seen.length().max(1e-3 * self.controls.core.radius());
        self.followed = Some(Followed { point: centre, picked_through: None });
        let is_more_beside = seen.x.abs() > 2.0 * seen.y.abs() && seen.x.abs() > 0.3 * seen.z.abs();
        self.panels.vantage = Vantage::new(if is_more_beside { Viewpoint::Top } else { Viewpoint::Side });
        self.panels.shows_observer = true;
        self.frame_observer();
    }

    fn look_through(&mut self, reading: &Reading, pose: Option<Pose>) -> Result<()> {
        let projection = Projection {
            image_plane: reading.shape.image_plane,
            near: reading.near.value,
            far: reading.far.value,
            is_reversed: reading.convention.reversed,
            is_ambiguous: false,
        };
        let pose = pose.unwrap_or(self.controls.pose);
        let lens = LensSource::Matrix {
            lens: MatrixLens::Projection(projection),
            pose: Some(pose),
            eye_from_camera: None,
        };
        // The explanation says more than any warning would.
        let rig = framing::resolve(&Settings { lens, ..Settings::default() }, &mut Warnings::default())?;
        self.controls.set_lens(rig.specs.get(0).lens.image_plane);
        self.controls.planes = rig.specs.get(0).planes;
        self.controls.pose = pose;
        self.set_buffer(rig.depth_buffer(self.options.buffer));
        Ok(())
    }
}
