//! The same camera for another API.

use glam::DMat4;

use super::Reading;
use crate::camera::{Api, Axes, Convention, Pose};

impl Reading {
    /// By the named conversion matrices, so that an oblique plane or a pose comes through unchanged.
    pub fn convert(&self, to: Convention) -> DMat4 {
        let clip = to.clip_from_opengl() * self.convention.clip_from_opengl().inverse() * self.shape.matrix;
        // A product with a view matrix takes world coordinates, and has no eye space to mirror.
        if self.shape.pose.is_some() {
            clip
        } else if self.shape.has_opencv_axes {
            clip * Pose::at_origin(Axes::Opencv).world_from_eye() * to.opengl_from_eye()
        } else {
            clip * self.convention.opengl_from_eye() * to.opengl_from_eye()
        }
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
