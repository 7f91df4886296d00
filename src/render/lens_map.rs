//! Covers one tile of a distorted picture with pinhole views, and maps each pixel of the tile to a position in one of
//! them.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DMat3, DVec2, DVec3, IVec2, UVec2, Vec2};
use rayon::prelude::*;

use super::pixel_rays::{PixelRays, RaysKey};
use crate::camera::{Camera, Frustum, ImagePlane, Kind, PlaneShape, Sides, Size, View};
use crate::error::Result;
use crate::gpu::{DrawOptions, PassView};

/// A view never has more than this many times the pixels that oversampling alone would give it.
const MOST_EXTRA_PIXELS: f64 = 3.0;

pub struct LensMap {
    key: RaysKey,
    /// This is empty if no pixel of the tile has a ray.
    pub faces: Vec<Face>,
    /// There is one entry for each pixel of the tile. It is `None` for a pixel that has no ray.
    taps: Vec<Option<Tap>>,
}

/// Describes one pinhole view. For a wide lens, it is part of one face of a cube map.
pub struct Face {
    eye_from_face: DMat3,
    image_plane: ImagePlane,
    pub size: Size,
}

/// Holds the position in a view that one pixel samples. It is compact, since every frame reads all of them.
#[derive(Clone, Copy)]
pub struct Tap {
    face: u8,
    /// This is the offset from `corner`, in 256ths of the view's pixels.
    fraction: [u8; 2],
    corner: [u16; 2],
}

impl Tap {
    fn new(face: usize, at: DVec2) -> Self {
        let steps = (at * 256.0).as_uvec2().to_array();
        Self {
            face: face as u8,
            fraction: steps.map(|steps| steps as u8),
            corner: steps.map(|steps| (steps >> 8) as u16),
        }
    }

    pub fn face(self) -> usize {
        self.face.into()
    }

    #[inline(always)]
    pub fn nearest(self) -> IVec2 {
        IVec2::from([0, 1].map(|axis| i32::from(self.corner[axis]) + i32::from(self.fraction[axis] >> 7)))
    }

    /// Returns the sample's position within its nearest pixel, from 0 to 1.
    #[inline(always)]
    pub fn within_nearest(self) -> Vec2 {
        Vec2::from(self.fraction.map(|fraction| f32::from(fraction ^ 128) + 0.5)) / 256.0
    }
}

impl LensMap {
    /// `oversampling` says how many of a view's pixels span one of the picture's.
    pub fn new(pixel_rays: &PixelRays, oversampling: f64, max_side: u32) -> Result<Self> {
        let key @ RaysKey { lens, tile, .. } = pixel_rays.key;
        let mut turns = vec![DMat3::IDENTITY];
        if lens.is_wide() {
            turns.extend([FRAC_PI_2, -FRAC_PI_2, PI].map(DMat3::from_rotation_y));
            turns.extend([FRAC_PI_2, -FRAC_PI_2].map(DMat3::from_rotation_x));
        }
        let face_ray = |index: usize| FaceRay::new(pixel_rays.ray(tile.pixel_at(index)).direction, &turns);
        let rays: Vec<Option<FaceRay>> = (0..tile.size.pixels()).into_par_iter().map(face_ray).collect();

        let (mut faces, mut face_of_turn) = (Vec::new(), Vec::new());
        for (turn, &eye_from_face) in (0..).zip(&turns) {
            face_of_turn.push(faces.len());
            faces.extend(Face::covering(&rays, turn, eye_from_face, key, oversampling, max_side)?);
        }
        let tap = |ray: FaceRay| {
            let number = face_of_turn[usize::from(ray.turn.get() - 1)];
            let Face { size, image_plane, .. } = faces[number];
            Tap::new(number, size.pixel_from_ndc(image_plane.ndc_of(ray.on_plane)))
        };
        Ok(Self { key, taps: rays.par_iter().map(|ray| ray.map(tap)).collect(), faces })
    }

    /// Returns where a pixel samples. `pixel` is in the picture's coordinates, and must lie in the tile.
    #[inline(always)]
    pub fn tap(&self, pixel: UVec2) -> Option<Tap> {
        self.taps[self.key.tile.index_of(pixel)]
    }

    pub fn pass_views(&self, camera: &Camera, options: DrawOptions) -> Result<Vec<PassView>> {
        let View { frustum, pose, .. } = camera.view;
        let is_spherical = self.key.lens.plane_shape() == PlaneShape::Sphere;
        // With a spherical near plane, the view's flat near plane must lie inside the sphere even at the corners of
        // the face.
        let near = frustum.near() / if is_spherical { 2.0 } else { 1.0 };
        let pass_view_of = |face: &Face| {
            let pose = pose.turned(face.eye_from_face);
            let view =
                View { frustum: Frustum::new(face.image_plane, near, frustum.far())?, pose, size: face.size };
            Ok(PassView {
                cropped_from: Frustum::new(ImagePlane::from_fovy(FRAC_PI_2, 1.0)?, near, frustum.far())?,
                camera_from_view: face.eye_from_face,
                ranges: is_spherical.then(|| [frustum.near(), frustum.far()]),
                ..PassView::new(view, options)
            })
        };
        self.faces.iter().map(pass_view_of).collect()
    }
}

/// Identifies a ray by the cube face that it points at, and the point where it crosses that face's plane.
#[derive(Clone, Copy)]
struct FaceRay {
    /// Faces are numbered from 1, so that an `Option` of this struct takes no extra memory.
    turn: std::num::NonZeroU8,
    on_plane: DVec2,
}

impl FaceRay {
    fn new(ray: DVec3, turns: &[DMat3]) -> Option<Self> {
        let in_faces = turns.iter().map(|eye_from_face| eye_from_face.transpose() * ray);
        let (turn, ray) = (1_u8..).zip(in_faces).min_by(|(_, a), (_, b)| a.z.total_cmp(&b.z))?;
        let turn = turn.try_into().ok()?;
        (ray.z < 0.0).then(|| Self { turn, on_plane: ray.truncate() / -ray.z })
    }
}

impl Face {
    /// Returns a view that is just wide enough for its rays, with enough resolution for where they are closest
    /// together.
    fn covering(
        rays: &[Option<FaceRay>],
        turn: u8,
        eye_from_face: DMat3,
        RaysKey { lens, size, tile }: RaysKey,
        oversampling: f64,
        max_side: u32,
    ) -> Result<Option<Self>> {
        let on_plane = |index: usize| {
            let ray = rays.get(index).copied().flatten();
            ray.filter(|ray| ray.turn.get() == turn + 1).map(|ray| ray.on_plane)
        };
        let width = tile.size.width() as usize;
        let (mut low, mut high, mut spacing, mut count) =
            (DVec2::INFINITY, DVec2::NEG_INFINITY, f64::INFINITY, 0);
        for (index, point) in (0..rays.len()).filter_map(|index| Some((index, on_plane(index)?))) {
            low = low.min(point);
            high = high.max(point);
            count += 1;
            if let (Some(right), Some(below)) = (on_plane(index + 1), on_plane(index + width))
                && (index + 1) % width != 0
            {
                // At a panorama's poles, the rays of a row almost coincide.
                let [across, down] = [right, below].map(|neighbour| point.distance(neighbour));
                spacing = spacing.min(across.min(down).max(0.5 * across.max(down)));
            }
        }
        if count == 0 {
            return Ok(None);
        }
        let undistorted_spacing = (2.0 * lens.image_plane.sides().half().abs() / size.as_vec()).min_element();
        let spacing = if spacing.is_finite() { spacing } else { undistorted_spacing.min(0.1) };
        // The margin lets the outermost rays blend with neighbours on both sides.
        let extent = high - low + 4.0 * spacing;
        let wanted = extent / spacing * oversampling;
        let most_pixels = MOST_EXTRA_PIXELS * oversampling.powi(2) * rays.len().max(64) as f64;
        let allowed =
            (f64::from(max_side) / wanted.max_element()).min((most_pixels / wanted.element_product()).sqrt());
        let pixels = (wanted * allowed.min(1.0)).floor();
        let image_plane =
            ImagePlane::new(Kind::Perspective, Sides::around((low + high) / 2.0, extent / 2.0))?;
        let size = Size::at_least_one(pixels.x as u32, pixels.y as u32);
        Ok(Some(Self { eye_from_face, image_plane, size }))
    }
}
