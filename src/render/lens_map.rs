//! A distorting lens as pinhole views, and where in them each of its pixels looks.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DMat3, DVec2, DVec3, Vec2};
use rayon::prelude::*;

use crate::camera::{Camera, Frustum, ImagePlane, Kind, Lens, Sides, Size, View};
use crate::error::{Result, failed};
use crate::gpu::{DrawOptions, Shot};

/// A view never has more than this many times the pixels that oversampling alone would give it.
const MOST_EXTRA_PIXELS: f64 = 6.0;

/// All that a map depends on.
#[derive(Clone, Copy, PartialEq)]
pub struct LensKey {
    pub lens: Lens,
    pub size: Size,
    /// How many of a view's pixels span one of the picture's.
    pub oversampling: f64,
}

pub struct LensMap {
    pub key: LensKey,
    pub faces: Vec<Face>,
    /// For each pixel of the picture; `None` where the lens images no ray.
    pub taps: Vec<Option<Tap>>,
}

/// One pinhole view: the only one, or one face of a cube.
pub struct Face {
    pub eye_from_face: DMat3,
    image_plane: ImagePlane,
    pub size: Size,
}

#[derive(Clone, Copy)]
pub struct Tap {
    pub face: u8,
    /// In that face's pixels.
    pub at: Vec2,
    /// What turns depth in the face into depth, and into range, in the camera.
    pub depth_factor: f32,
    pub range_factor: f32,
}

impl LensMap {
    pub fn new(key: LensKey, max_side: u32) -> Result<Self> {
        let LensKey { lens, size, .. } = key;
        let mut turns = vec![DMat3::IDENTITY];
        if lens.is_wide() {
            turns.extend([FRAC_PI_2, -FRAC_PI_2, PI].map(DMat3::from_rotation_y));
            turns.extend([FRAC_PI_2, -FRAC_PI_2].map(DMat3::from_rotation_x));
        }
        let face_ray = |index: usize| FaceRay::new(lens.ray(size.ndc_of_index(index))?, &turns);
        let rays: Vec<Option<FaceRay>> = (0..size.pixels()).into_par_iter().map(face_ray).collect();

        let (mut faces, mut face_of_turn) = (Vec::new(), Vec::new());
        for (turn, &eye_from_face) in turns.iter().enumerate() {
            face_of_turn.push(faces.len() as u8);
            faces.extend(Face::covering(&rays, turn, eye_from_face, key, max_side)?);
        }
        if faces.is_empty() {
            return Err(failed!(
                "the lens images no ray anywhere in the picture; check its distortion coefficients"
            ));
        }
        let tap = |face_ray: FaceRay| {
            let number = face_of_turn[face_ray.turn];
            let face = &faces[number as usize];
            let ray = face.eye_from_face * face_ray.on_plane.extend(-1.0);
            Tap {
                face: number,
                at: face.size.pixel_from_ndc(face.image_plane.ndc_of(face_ray.on_plane)).as_vec2(),
                depth_factor: (-ray.z).max(0.0) as f32,
                range_factor: ray.length() as f32,
            }
        };
        let taps = rays.par_iter().map(|face_ray| face_ray.map(tap)).collect();
        Ok(Self { key, faces, taps })
    }

    pub fn shots(&self, camera: &Camera, options: DrawOptions) -> Result<Vec<Shot>> {
        let options =
            DrawOptions { point_size: options.point_size * self.key.oversampling as f32, ..options };
        let View { frustum, pose, .. } = camera.view;
        let shot_of = |face: &Face| {
            let frustum = Frustum::new(face.image_plane, frustum.near(), frustum.far())?;
            let view = View { frustum, pose: pose.turned(face.eye_from_face), size: face.size };
            Ok(Shot { camera_from_view: face.eye_from_face, ..Shot::new(view, options) })
        };
        self.faces.iter().map(shot_of).collect()
    }
}

/// A ray, by the face that it is most nearly square to and where it meets that face's plane.
#[derive(Clone, Copy)]
struct FaceRay {
    turn: usize,
    on_plane: DVec2,
}

impl FaceRay {
    fn new(ray: DVec3, turns: &[DMat3]) -> Option<Self> {
        let in_faces = turns.iter().map(|eye_from_face| eye_from_face.transpose() * ray);
        let (turn, ray) = in_faces.enumerate().min_by(|(_, a), (_, b)| a.z.total_cmp(&b.z))?;
        (ray.z < 0.0).then(|| Self { turn, on_plane: ray.truncate() / -ray.z })
    }
}

impl Face {
    /// Just wide enough for the rays that it serves, and fine enough where they are closest together.
    fn covering(
        rays: &[Option<FaceRay>],
        turn: usize,
        eye_from_face: DMat3,
        LensKey { lens, size, oversampling }: LensKey,
        max_side: u32,
    ) -> Result<Option<Self>> {
        let on_plane = |index: usize| {
            rays.get(index)
                .copied()
                .flatten()
                .filter(|face_ray| face_ray.turn == turn)
                .map(|face_ray| face_ray.on_plane)
        };
        let (mut low, mut high, mut spacing) = (DVec2::INFINITY, DVec2::NEG_INFINITY, f64::INFINITY);
        for (index, point) in (0..rays.len()).filter_map(|index| Some((index, on_plane(index)?))) {
            (low, high) = (low.min(point), high.max(point));
            for neighbour in [index + 1, index + size.width() as usize].into_iter().filter_map(on_plane) {
                spacing = spacing.min(point.distance(neighbour));
            }
        }
        if low.x > high.x {
            return Ok(None);
        }
        let undistorted_spacing = (2.0 * lens.image_plane.sides().half().abs() / size.as_vec()).min_element();
        let spacing = if spacing.is_finite() { spacing } else { undistorted_spacing };
        // The margin lets the outermost rays blend with neighbours on both sides.
        let extent = high - low + 4.0 * spacing;
        let wanted = extent / spacing * oversampling;
        let most_pixels = MOST_EXTRA_PIXELS * oversampling.powi(2) * size.pixels().max(64) as f64;
        let allowed =
            (f64::from(max_side) / wanted.max_element()).min((most_pixels / wanted.element_product()).sqrt());
        let pixels = (wanted * allowed.min(1.0)).floor();
        let image_plane =
            ImagePlane::new(Kind::Perspective, Sides::around((low + high) / 2.0, extent / 2.0))?;
        Ok(Some(Self {
            eye_from_face,
            image_plane,
            size: Size::at_least_one(pixels.x as u32, pixels.y as u32),
        }))
    }
}
