//! Looking through a pasted matrix.

use super::action::Workspace;
use super::state::State;
use crate::error::Result;
use crate::explain::{self, Hints, Reading};
use crate::framing::{self, LensSource, MatrixLens, Projection, Settings};
use crate::warnings::Warnings;

impl State {
    pub(super) fn paste(&mut self, text: &str) -> Result<()> {
        let explanation =
            explain::explain(text, Hints::default()).map_err(|error| error.at("the clipboard"))?;
        if let Some(reading) = explanation.readings.first() {
            self.look_through(reading)?;
            self.refresh()?;
        }
        self.enter(Workspace::Matrix);
        self.explanation = Some(explanation);
        self.notice = None;
        Ok(())
    }

    fn look_through(&mut self, reading: &Reading) -> Result<()> {
        let projection = Projection {
            image_plane: reading.shape.image_plane,
            near: reading.near.value,
            far: reading.far.value,
            is_reversed: reading.convention.reversed,
            is_ambiguous: false,
        };
        let pose = reading.shape.pose.unwrap_or(self.controls.pose);
        let lens = LensSource::Matrix {
            lens: MatrixLens::Projection(projection),
            pose: Some(pose),
            has_graphics_axes: false,
        };
        // The explanation says more than any warning would.
        let rig = framing::resolve(&Settings { lens, ..Settings::default() }, &mut Warnings::default())?;
        self.controls.set_lens(rig.specs[0].lens.image_plane);
        self.controls.planes = rig.specs[0].planes;
        self.controls.pose = pose;
        self.set_buffer(rig.depth_buffer(self.options.buffer));
        Ok(())
    }
}
