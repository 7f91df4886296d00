//! Projects points and lines through any lens. They have no area, so no ray could hit them.

use glam::{DVec2, DVec3};

use crate::camera::{Camera, Kind, PlaneShape};

/// A distorted line is split into straight segments, each of which may deviate from the curve by this many pixels.
const STRAIGHT_ENOUGH: f64 = 0.1;
/// This is cos 4°. A segment that spans a larger angle is always split, since an S-shaped curve shows no deviation at
/// its midpoint.
const SHORT_COSINE: f64 = 0.9976;
const MOST_HALVINGS: u32 = 18;

#[derive(Clone, Copy, PartialEq)]
enum Projection {
    Shown(DVec2),
    BeforeNear,
    BeyondFar,
    NotImaged,
}

/// Describes one end of a straight segment of a projected line.
#[derive(Clone, Copy)]
pub struct SegmentEnd {
    /// This is the end's position along the whole line, from 0 to 1.
    pub share: f64,
    pub eye: DVec3,
    /// This is the end's position in pixels, from the picture's top left corner.
    pub place: DVec2,
}

pub struct Projector {
    camera: Camera,
    pub plane_shape: PlaneShape,
}

impl Projector {
    pub fn new(camera: &Camera) -> Self {
        Self { camera: *camera, plane_shape: camera.lens().plane_shape() }
    }

    /// Projects an eye-space point, and visits the top left corner of the square of `size` pixels that it fills. This
    /// matches `shaders/points.wgsl`. A point on a panorama's seam is visited twice.
    #[inline]
    pub fn point(&self, eye: DVec3, size: f64, mut visit: impl FnMut(DVec2)) {
        let Projection::Shown(mut place) = self.project(eye) else { return };
        let (picture, mut turns) = (self.camera.view.size.as_vec(), 0..1);
        if self.plane_shape == PlaneShape::Sphere {
            // A panorama wraps round horizontally, and its last row includes the pole.
            turns = -1..2;
            place.y = place.y.min(picture.y.next_down());
        }
        for turn in turns {
            let corner = (place - (size - 1.0) / 2.0).floor() + DVec2::X * picture.x * f64::from(turn);
            if corner.cmplt(picture).all() && corner.min_element() > -size {
                visit(corner);
            }
        }
    }

    /// Clips an eye-space line to the near and far planes, and visits the straight segments that approximate its
    /// projection.
    pub fn line(&self, [from, to]: [DVec3; 2], visit: &mut impl FnMut([SegmentEnd; 2])) {
        if self.camera.distortion.is_some() || self.camera.view.frustum.is_oblique() {
            let [start, end] = [0.0, 1.0].map(|share| self.end_at([from, to], share));
            return self.subdivide([from, to], start, end, 0, visit);
        }
        let (frustum, depths) = (&self.camera.view.frustum, [-from.z, -to.z]);
        if depths[0].max(depths[1]) < frustum.near() || depths[0].min(depths[1]) > frustum.far() {
            return;
        }
        let clipped = |(own_share, depth): (f64, f64)| {
            let kept = depth.clamp(frustum.near(), frustum.far());
            let share = if kept == depth { own_share } else { (kept - depths[0]) / (depths[1] - depths[0]) };
            let eye = from.lerp(to, share).with_z(-kept);
            self.place_of(eye).map(|place| SegmentEnd { share, eye, place })
        };
        if let (Some(start), Some(end)) = (clipped((0.0, depths[0])), clipped((1.0, depths[1]))) {
            visit([start, end]);
        }
    }

    /// Converts a fraction of a segment's length on screen to a fraction of its length in space. This is perspective
    /// correction.
    #[inline]
    pub fn undo_perspective(&self, [start, end]: &[SegmentEnd; 2], share: f64) -> f64 {
        if self.camera.view.frustum.kind() == Kind::Orthographic {
            return share;
        }
        let weighted = share * self.plane_shape.distance(start.eye);
        weighted / (weighted + (1.0 - share) * self.plane_shape.distance(end.eye))
    }

    #[inline]
    fn project(&self, eye: DVec3) -> Projection {
        let (near, far) = self.camera.view.frustum.planes_towards(eye);
        match self.plane_shape.distance(eye) {
            distance if distance < near => Projection::BeforeNear,
            distance if distance > far => Projection::BeyondFar,
            _ => self.place_of(eye).map_or(Projection::NotImaged, Projection::Shown),
        }
    }

    #[inline]
    fn place_of(&self, eye: DVec3) -> Option<DVec2> {
        let view = &self.camera.view;
        let on_plane = match (&self.camera.distortion, view.frustum.kind()) {
            (Some(distortion), _) => distortion.distort(eye)?,
            (None, Kind::Perspective) => eye.truncate() / -eye.z,
            (None, Kind::Orthographic) => eye.truncate(),
        };
        Some(view.size.pixel_from_ndc(view.frustum.image_plane().ndc_of(on_plane)) + 0.5)
    }

    fn end_at(&self, [from, to]: [DVec3; 2], share: f64) -> (SegmentEnd, Projection) {
        let eye = from.lerp(to, share);
        let projection = self.project(eye);
        let place = if let Projection::Shown(place) = projection { place } else { DVec2::NAN };
        (SegmentEnd { share, eye, place }, projection)
    }

    fn subdivide(
        &self,
        line: [DVec3; 2],
        start @ (from, from_projection): (SegmentEnd, Projection),
        end @ (to, to_projection): (SegmentEnd, Projection),
        halvings: u32,
        visit: &mut impl FnMut([SegmentEnd; 2]),
    ) {
        let (picture, lengths) = (self.camera.view.size.as_vec(), [from.eye.length(), to.eye.length()]);
        let is_short = from.eye.dot(to.eye) > SHORT_COSINE * lengths[0] * lengths[1];
        let is_shown = from.place.is_finite() && to.place.is_finite();
        if is_shown && from.place.distance(to.place) < 2.0 {
            return visit([from, to]);
        }
        if !is_shown && from_projection == to_projection && is_short {
            return;
        }
        // The segment is split at half its angle from the eye. The clamp ensures progress on a line that passes
        // through the eye.
        let share = (lengths[0] / (lengths[0] + lengths[1])).clamp(0.1, 0.9);
        let middle = self.end_at(line, from.share + share * (to.share - from.share));
        if is_shown && is_short {
            let (place, margin) = (middle.0.place, picture.max_element() / 4.0);
            // The last two tests detect a line that leaves a panorama on one side and returns on the other.
            let is_straight = (place - from.place).perp_dot((to.place - from.place).normalize()).abs()
                <= STRAIGHT_ENOUGH
                && (place - from.place).dot(to.place - place) >= 0.0
                && from.place.distance(to.place) <= margin;
            if is_straight {
                return visit([from, to]);
            }
            if from.place.min(to.place).cmpgt(picture + margin).any()
                || from.place.max(to.place).min_element() < -margin
            {
                return;
            }
        }
        if halvings < MOST_HALVINGS {
            self.subdivide(line, start, middle, halvings + 1, visit);
            self.subdivide(line, middle, end, halvings + 1, visit);
        }
    }
}
