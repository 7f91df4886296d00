//! Transforms a point by a program's own model, view and projection matrices, without correcting anything.

use glam::{DMat4, DVec2, DVec3, DVec4};

use crate::camera::{Convention, Size};

/// A point on a plane is inside it, though its matrices were printed to a few digits.
const ROUNDING: f64 = 1e-9;

/// What is to be seen, in the model's own space.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Origin,
    Point(DVec3),
    /// The corners of its box, and whether any of it lies on the positive side of all of some planes.
    Model([DVec3; 8], &'a dyn Fn(&[DVec4]) -> bool),
}

impl Subject<'_> {
    pub fn centre(&self) -> DVec3 {
        match self {
            Self::Origin => DVec3::ZERO,
            Self::Point(point) => *point,
            Self::Model(corners, _) => corners.iter().sum::<DVec3>() / 8.0,
        }
    }

    fn reaches(&self, planes: &[DVec4]) -> bool {
        match self {
            Self::Model(_, reaches) => reaches(planes),
            _ => planes.iter().all(|plane| plane.dot(self.centre().extend(1.0)) >= 0.0),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Chain {
    pub model: DMat4,
    pub view: DMat4,
    pub projection: DMat4,
    pub convention: Convention,
    pub size: Size,
}

impl Chain {
    fn clip_from_model(&self) -> DMat4 {
        self.projection * self.view * self.model
    }

    /// In the world, in eye space and in clip space.
    pub fn stages(&self, point: DVec3) -> [DVec4; 3] {
        let world = self.model * point.extend(1.0);
        [world, self.view * world, self.projection * self.view * world]
    }

    /// With Y up, whatever the convention.
    pub fn on_screen(&self, point: DVec3) -> DVec2 {
        let clip = self.clip_from_model() * point.extend(1.0);
        DVec2::new(clip.x, if self.convention.y_down { -clip.y } else { clip.y }) / clip.w
    }

    /// Why it is not seen, in `clipped_by`'s words or as `too-small`; `None` if it is.
    pub fn loss(&self, subject: Subject) -> Option<&'static str> {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| self.clip_from_model().row(row));
        let y = if self.convention.y_down { -y } else { y };
        let (at_near, at_far) = self.convention.depth_ends();
        let onward = (at_far - at_near).signum();
        let slack = ROUNDING * w;
        let planes = [
            ("behind", w - 1e-12 * DVec4::W),
            ("near", onward * (z - at_near * w) + slack),
            ("far", onward * (at_far * w - z) + slack),
            ("left", w + x + slack),
            ("right", w - x + slack),
            ("bottom", w + y + slack),
            ("top", w - y + slack),
        ];
        if !self.clip_from_model().is_finite() {
            return Some("behind");
        }
        let so_far = |count: usize| planes[..count].iter().map(|&(_, plane)| plane).collect::<Vec<_>>();
        if subject.reaches(&so_far(planes.len())) {
            return self.is_too_small(subject).then_some("too-small");
        }
        (1..=planes.len()).find(|&count| !subject.reaches(&so_far(count))).map(|count| planes[count - 1].0)
    }

    /// The longer side of a model's box, on the screen; infinite for a point, or with the eye beside it.
    pub fn pixels_across(&self, subject: Subject) -> f64 {
        let Subject::Model(corners, _) = subject else { return f64::INFINITY };
        if corners.iter().any(|&corner| self.stages(corner)[2].w <= 0.0) {
            return f64::INFINITY;
        }
        let places = corners.map(|corner| self.on_screen(corner) * self.size.as_vec() / 2.0);
        let (least, most) = places
            .iter()
            .fold((places[0], places[0]), |(least, most), &place| (least.min(place), most.max(place)));
        (most - least).max_element()
    }

    fn is_too_small(&self, subject: Subject) -> bool {
        self.pixels_across(subject) < 1.0
    }
}
