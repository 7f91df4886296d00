//! What a frame is to hold, and what must be drawn for that.

use super::outputs::{Output, Outputs};
use crate::camera::Camera;
use crate::gpu::{Attachment, DrawOptions, Style};
use crate::scene::Detail;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    pub outputs: Outputs,
    pub options: DrawOptions,
    /// sRGB, with straight alpha.
    pub background: [u8; 4],
    /// For each pixel of colour: 1 or 4.
    pub samples: u32,
}

impl Request {
    pub const DEFAULT_BACKGROUND: [u8; 4] = [0x1b, 0x1f, 0x29, 0xff];

    pub fn new(outputs: Outputs) -> Self {
        Self { outputs, options: DrawOptions::default(), background: Self::DEFAULT_BACKGROUND, samples: 4 }
    }

    pub fn shows_color(&self) -> bool {
        self.outputs.has(Output::Color)
    }

    pub fn detail(&self) -> Detail {
        let is_lit = self.shows_color() && self.options.style == Style::Shaded;
        if is_lit || self.outputs.has(Output::Normal) { Detail::WithNormals } else { Detail::Bare }
    }

    /// Empty if the surface pass is not needed.
    pub(super) fn surface_attachments(&self, camera: &Camera) -> Vec<Attachment> {
        let mut attachments: Vec<_> = self.outputs.iter().map(|output| output.row().derived_from).collect();
        attachments.retain(|&attachment| attachment != Attachment::Color);
        if attachments.is_empty() {
            return attachments;
        }
        // Depth tells where there is a surface, unless a surface can lie at depth 0.
        attachments.push(Attachment::Depth);
        if camera.view.frustum.near() <= 0.0 {
            attachments.push(Attachment::Ids);
        }
        if camera.distortion.is_some() {
            attachments.push(Attachment::Slopes);
        }
        attachments
    }
}
