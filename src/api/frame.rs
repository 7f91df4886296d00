//! Defines the public `Frame` and `Outputs`.

use std::ops::BitOr;

use super::interpolate::Samples;
use super::object::Object;
use crate::error::{Result, invalid};
use crate::render::{self, Output};

/// Which arrays to draw. Combine them with `|`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outputs(pub(super) render::Outputs);

impl Outputs {
    /// For [`Frame::color`].
    pub const COLOR: Self = Self(render::Outputs::only(Output::Color));
    /// For [`Frame::depth`].
    pub const DEPTH: Self = Self(render::Outputs::only(Output::Depth));
    /// For [`Frame::range`].
    pub const RANGE: Self = Self(render::Outputs::only(Output::Range));
    /// For [`Frame::mask`].
    pub const MASK: Self = Self(render::Outputs::only(Output::Mask));
    /// For [`Frame::normal`].
    pub const NORMAL: Self = Self(render::Outputs::only(Output::Normal));
    /// For [`Frame::ids`].
    pub const IDS: Self = Self(render::Outputs::only(Output::Ids));
    /// For [`Frame::parts`].
    pub const PARTS: Self = Self(render::Outputs::only(Output::Parts));
    /// For [`Frame::faces`].
    pub const FACES: Self = Self(render::Outputs::only(Output::Faces));
    /// For [`Frame::barycentric`].
    pub const BARYCENTRIC: Self = Self(render::Outputs::only(Output::Barycentric));
    /// For [`Frame::xyz`].
    pub const XYZ: Self = Self(render::Outputs::only(Output::Xyz));
}

impl BitOr for Outputs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0.union(other.0))
    }
}

/// One camera's arrays. Each runs along rows from the top left, holds zeros where there is no
/// surface unless it says otherwise, and is empty if it was not asked for.
#[derive(Clone, Debug)]
pub struct Frame(pub(super) render::Frame, pub(super) u32);

impl Frame {
    pub(super) fn of_picture(frame: render::Frame) -> Self {
        let width = frame.size.width();
        Self(frame, width)
    }

    /// In pixels, or for [`Scene::cast`](crate::Scene::cast) the number of rays.
    pub fn width(&self) -> u32 {
        self.1
    }

    /// In pixels.
    pub fn height(&self) -> u32 {
        self.0.size.height()
    }

    /// sRGB with straight alpha, anti-aliased.
    pub fn color(&self) -> &[[u8; 4]] {
        &self.0.color
    }

    /// Distance along the view axis, in the scene's units.
    pub fn depth(&self) -> &[f32] {
        &self.0.depth
    }

    /// Distance along each pixel's ray.
    pub fn range(&self) -> &[f32] {
        &self.0.range
    }

    /// 255 on a surface.
    pub fn mask(&self) -> &[u8] {
        &self.0.mask
    }

    /// Unit normals facing the camera, in OpenCV's camera axes.
    pub fn normal(&self) -> &[[f32; 3]] {
        &self.0.normal
    }

    /// The [`Object::id`](crate::Object::id) of what each pixel shows.
    pub fn ids(&self) -> &[u32] {
        &self.0.ids
    }

    /// Which of [`Mesh::parts`](crate::Mesh::parts), from 1, counting on through the scene's objects.
    pub fn parts(&self) -> &[u32] {
        &self.0.parts
    }

    /// Which of its mesh's faces, or for a cloud which vertex; -1 where there is none.
    pub fn faces(&self) -> &[i32] {
        &self.0.faces
    }

    /// The weights of that face's corners.
    pub fn barycentric(&self) -> &[[f32; 3]] {
        &self.0.barycentric
    }

    /// The point in the world; NaN where there is none.
    pub fn xyz(&self) -> &[[f64; 3]] {
        &self.0.xyz
    }

    /// Blends `values`, which has an entry for each of the object's vertices, at each pixel that shows the object.
    /// Other pixels get zeros. The frame needs `IDS`, `FACES` and `BARYCENTRIC`.
    pub fn interpolate<const C: usize>(&self, object: &Object, values: &[[f64; C]]) -> Result<Vec<[f64; C]>> {
        let (pixels, count) = (self.width() as usize * self.height() as usize, values.len());
        if [self.ids().len(), self.faces().len(), self.barycentric().len()] != [pixels; 3] {
            return Err(invalid!("to interpolate, a frame needs ids, faces and barycentric"));
        }
        let samples = Samples { ids: self.ids(), faces: self.faces(), weights: self.barycentric() };
        let blended =
            samples.interpolate(object.id(), object.object.mesh(), (values.as_flattened(), count))?;
        Ok((0..pixels).map(|pixel| std::array::from_fn(|channel| blended[pixel * C + channel])).collect())
    }
}
