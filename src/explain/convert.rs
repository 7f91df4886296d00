//! Converts a pasted projection matrix to another API's convention.

use glam::DMat4;

use super::Explanation;
use crate::camera::{Api, Convention, DepthRange, Handedness, Kind};

impl Explanation {
    /// Returns the convention of the clip space that the matrix is drawn in, and the handedness of its eye space.
    /// `from` is its API. That decides which way Y runs, whatever the matrix's own signs are.
    pub fn clip_space(&self, from: Option<Api>) -> Option<Convention> {
        let Some(reading) = self.readings.first() else {
            return self.clip_matrix.and(from).map(Api::convention);
        };
        let own = reading.convention;
        // A negative Y in an orthographic matrix is the usual way to draw in 2D, and OpenGL's Y never runs down.
        let is_api_s =
            reading.shape.image_plane.kind() == Kind::Perspective && own.depth_range == DepthRange::ZeroToOne;
        Some(match from.map(Api::convention) {
            Some(api) => Convention {
                y_down: api.y_down,
                depth_range: if own.reversed { own.depth_range } else { api.depth_range },
                ..own
            },
            None => Convention { y_down: own.y_down && is_api_s, ..own },
        })
    }

    /// Returns the user's own matrix for another clip space, so that every point keeps its pixel. Its eye space changes
    /// only if `to` is left-handed and `from` is not.
    pub fn convert(&self, from: Convention, to: Convention) -> Option<DMat4> {
        let reading = self.readings.first();
        let matrix = reading.map(|reading| reading.shape.matrix).or(self.clip_matrix)?;
        // A product takes world coordinates, and has no eye space to mirror.
        let mirrors = reading.is_some_and(|reading| reading.shape.pose.is_none())
            && (from.handedness, to.handedness) == (Handedness::Right, Handedness::Left);
        let own_from_eye = if mirrors { to.opengl_from_eye() } else { DMat4::IDENTITY };
        Some(to.clip_from_opengl() * from.clip_from_opengl().inverse() * matrix * own_from_eye)
    }
}

/// The settings that must go with a converted matrix, a sentence each.
pub fn what_else_changes(from: Convention, api: Api, to: Convention) -> Vec<String> {
    let (comparison, clear) = if to.reversed { ("greater", "0, in a float buffer") } else { ("less", "1") };
    let change = if from.reversed == to.reversed { "as before" } else { "both change" };
    let is_upright = to.y_down == api.convention().y_down;
    let setting = match (api, is_upright) {
        (Api::Opengl, true) => "GL_CCW",
        (Api::Opengl, false) => "GL_CW",
        (Api::Wgpu, true) => "FrontFace::Ccw",
        (Api::Wgpu, false) => "FrontFace::Cw",
        (Api::Vulkan, true) => "VK_FRONT_FACE_COUNTER_CLOCKWISE",
        (Api::Vulkan, false) => "VK_FRONT_FACE_CLOCKWISE, or a viewport of negative height",
        (Api::D3d, true) => "FrontCounterClockwise = TRUE",
        (Api::D3d, false) => "FrontCounterClockwise = FALSE",
        (Api::Metal, true) => "MTLWindingCounterClockwise",
        (Api::Metal, false) => "MTLWindingClockwise",
    };
    let winding =
        if is_upright { "stay so on screen" } else { "turn clockwise, as the picture is upside down" };
    let mut lines = vec![
        format!("Depth comparison: {comparison}. Clear value: {clear} ({change})."),
        format!("Winding: counter-clockwise front faces {winding}: {setting}."),
    ];
    if from.handedness != to.handedness {
        lines.push("Handedness: negate z in eye space too. A look-at of the other hand mirrors the picture and the winding.".into());
    }
    if api == Api::Opengl && to.depth_range != api.convention().depth_range {
        lines.push("Depth range: call glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE).".into());
    }
    lines
}
