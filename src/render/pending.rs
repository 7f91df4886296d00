//! A frame that the device may still be drawing.

use super::derive::{Derivation, Layers};
use super::frame::Frame;
use super::sampling::Sampling;
use super::tiles::Tile;
use crate::error::{Result, failed};
use crate::gpu::Readback;

/// Any thread can finish it.
pub struct Pending {
    derivation: Derivation,
    /// Filled in, but for the last tile.
    frame: Frame,
    last: Option<SubmittedTile>,
}

pub(super) struct SubmittedTile {
    pub tile: Tile,
    pub sampling: Sampling,
    pub views: Vec<Readback>,
    pub marks: Option<(Sampling, Readback)>,
    pub submission: wgpu::SubmissionIndex,
}

impl Pending {
    pub(super) fn new(derivation: Derivation) -> Result<Self> {
        let frame = Frame::blank(derivation.camera.view.size, derivation.request.outputs)?;
        Ok(Self { derivation, frame, last: None })
    }

    /// Finishes the tile before, while the device draws this one.
    pub(super) fn push(&mut self, next: Option<SubmittedTile>) -> Result<()> {
        let Some(submitted) = std::mem::replace(&mut self.last, next) else { return Ok(()) };
        let finish = |readback: Readback| readback.finish(&submitted.submission);
        let layers = Layers {
            sampling: submitted.sampling,
            views: submitted.views.into_iter().map(finish).collect::<Result<_>>()?,
            marks: match submitted.marks {
                Some((sampling, readback)) => Some((sampling, finish(readback)?)),
                None => None,
            },
        };
        self.derivation.fill(&mut self.frame, submitted.tile, &layers);
        Ok(())
    }

    pub fn finish(mut self) -> Result<Frame> {
        self.push(None)?;
        if self.frame.pixels_without_rays == self.frame.size.pixels() {
            return Err(failed!(
                "the lens images no ray anywhere in the picture; check its distortion coefficients"
            ));
        }
        Ok(self.frame)
    }
}
