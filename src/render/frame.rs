//! Holds the finished output arrays of one picture.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::cast::Traversal;
use super::outputs::{Output, Outputs};
use super::tiles::Tile;
use crate::camera::Size;
use crate::error::{Result, unable};

/// Each array is in row-major order from the top left, and is empty if it was not requested. Where there is no
/// surface, `faces` holds -1, `xyz` holds NaN, and the others hold 0, except for colour.
#[derive(Clone, Debug, PartialEq)]
#[doc(hidden)]
pub struct Frame {
    pub size: Size,
    /// Colour is sRGB, with straight alpha.
    pub color: Vec<[u8; 4]>,
    pub depth: Vec<f32>,
    pub range: Vec<f32>,
    pub mask: Vec<u8>,
    /// Normals are in OpenCV's camera axes.
    pub normal: Vec<[f32; 3]>,
    pub ids: Vec<u32>,
    pub parts: Vec<u32>,
    pub faces: Vec<i32>,
    pub barycentric: Vec<[f32; 3]>,
    /// Positions are in world space.
    pub xyz: Vec<[f64; 3]>,
    pub shows_something: bool,
    /// This counts the pixels that lie outside the lens model's valid region, and so have no ray.
    pub pixels_without_rays: usize,
    /// This is `None` if no ray was cast.
    pub traversal: Option<Traversal>,
}

impl Frame {
    pub(super) fn empty(size: Size) -> Self {
        Self {
            size,
            color: Vec::new(),
            depth: Vec::new(),
            range: Vec::new(),
            mask: Vec::new(),
            normal: Vec::new(),
            ids: Vec::new(),
            parts: Vec::new(),
            faces: Vec::new(),
            barycentric: Vec::new(),
            xyz: Vec::new(),
            shows_something: false,
            pixels_without_rays: 0,
            traversal: None,
        }
    }

    /// Allocates the arrays of `outputs`. It fails if there is not enough memory.
    pub(super) fn blank(size: Size, outputs: Outputs) -> Result<Self> {
        let mut frame = Self::empty(size);
        for output in outputs.iter() {
            match output {
                Output::Color => frame.color = zeroed(size)?,
                Output::Depth => frame.depth = zeroed(size)?,
                Output::Range => frame.range = zeroed(size)?,
                Output::Mask => frame.mask = zeroed(size)?,
                Output::Normal => frame.normal = zeroed(size)?,
                Output::Ids => frame.ids = zeroed(size)?,
                Output::Parts => frame.parts = zeroed(size)?,
                Output::Faces => frame.faces = zeroed(size)?,
                Output::Barycentric => frame.barycentric = zeroed(size)?,
                Output::Xyz => frame.xyz = zeroed(size)?,
            }
        }
        Ok(frame)
    }

    /// Computes pieces of the frame in parallel, and copies each into place while it is still in its thread's cache.
    pub(super) fn paste_each<I: ParallelIterator>(
        &mut self,
        items: I,
        make: impl Fn(I::Item) -> (Tile, Self) + Sync,
    ) {
        let whole = Mutex::new(self);
        items.for_each(|item| {
            let (at, piece) = make(item);
            whole.lock().unwrap_or_else(PoisonError::into_inner).paste(&piece, at);
        });
    }

    fn paste(&mut self, piece: &Self, at: Tile) {
        at.paste(&piece.color, &mut self.color, self.size);
        at.paste(&piece.depth, &mut self.depth, self.size);
        at.paste(&piece.range, &mut self.range, self.size);
        at.paste(&piece.mask, &mut self.mask, self.size);
        at.paste(&piece.normal, &mut self.normal, self.size);
        at.paste(&piece.ids, &mut self.ids, self.size);
        at.paste(&piece.parts, &mut self.parts, self.size);
        at.paste(&piece.faces, &mut self.faces, self.size);
        at.paste(&piece.barycentric, &mut self.barycentric, self.size);
        at.paste(&piece.xyz, &mut self.xyz, self.size);
        self.shows_something |= piece.shows_something;
    }
}

pub fn zeroed<T: bytemuck::Zeroable>(size: Size) -> Result<Vec<T>> {
    bytemuck::allocation::try_zeroed_vec(size.pixels())
        .map_err(|()| unable!("there is not enough memory for a picture of {size}"))
}
