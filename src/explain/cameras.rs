//! Extracts every camera from the pasted matrices, and places it in the model's space.

use glam::DMat4;

use super::Reading;
use super::form::is_affine;
use super::member::Member;
use super::names::{Space, Span};
use super::route::Route;
use crate::camera::Pose;

#[derive(Clone, Debug)]
pub struct PastedCamera {
    pub name: String,
    pub reading: Reading,
    /// This is what the program applies before the reading's matrix, if the paste says.
    pub lens_from_model: Option<DMat4>,
}

impl PastedCamera {
    pub fn pose(&self) -> Option<Pose> {
        self.reading.pose(self.lens_from_model)
    }

    /// A product and its factors are one camera, and so are a shadow matrix and its light.
    fn sees_as(&self, other: &Self) -> bool {
        let [own, others] = [self, other]
            .map(|camera| camera.reading.shape.matrix * camera.lens_from_model.unwrap_or_default());
        let is_close = |row: usize, sign: f64| {
            own.row(row).distance(sign * others.row(row)) <= 1e-3 * own.row(row).length()
        };
        is_close(0, 1.0) && (is_close(1, 1.0) || is_close(1, -1.0)) && is_close(3, 1.0)
    }
}

/// Returns the camera of the member at `main`, and then each other one once.
pub fn all(
    members: &[Member],
    (main, lens_from_model): (usize, Option<DMat4>),
    route: Option<Route>,
) -> Vec<PastedCamera> {
    let model = route.and_then(|route| route.model).map(|model| members[model].matrix.value);
    let camera = |name: &Member, lens: &Member, before: Option<DMat4>| {
        let lens_from_model = before.filter(|&matrix| is_affine(matrix) && matrix.determinant().is_normal());
        let reading = *lens.alone.readings.first().filter(|_| lens.reaches_clip_space())?;
        Some(PastedCamera { name: name.name.text.clone(), reading, lens_from_model })
    };
    let through = |view: &Member| Some(view_of(view)? * model.unwrap_or_default());
    let of_lens = |lens: &Member| match lens.span?.0 {
        Space::Eye => {
            let is_its_own = |view: &&Member| {
                view_of(view).is_some()
                    && view.name.is_light == lens.name.is_light
                    && view.name.group.iter().all(|word| lens.name.group.contains(word))
            };
            let view = members.iter().rev().filter(is_its_own).max_by_key(|view| view.name.group.len());
            camera(lens, lens, view.and_then(through).or(lens_from_model.filter(|_| !lens.name.is_light)))
        }
        Space::World => camera(lens, lens, model),
        // The model's scale hides the lens.
        _ => None,
    };
    // A second view, such as a mirror's, is drawn through the camera's own projection.
    let shares_lens = |view: &&Member| {
        let is_its_lens =
            |lens: &Member| lens.span == Some(Span::PROJECTION) && lens.name.group == view.name.group;
        view.span == Some(Span::VIEW)
            && !view.name.is_light
            && members[main].span == Some(Span::PROJECTION)
            && !members.iter().any(is_its_lens)
    };
    let of_views =
        members.iter().filter(shares_lens).filter_map(|view| camera(view, &members[main], through(view)));

    let mut cameras = Vec::from_iter(camera(&members[main], &members[main], lens_from_model));
    for found in members.iter().filter(|lens| lens.reaches_clip_space()).filter_map(of_lens).chain(of_views) {
        if !cameras.iter().any(|known| known.sees_as(&found)) {
            cameras.push(found);
        }
    }
    cameras
}

/// Returns the view that a member is, or is the inverse of.
pub fn view_of(member: &Member) -> Option<DMat4> {
    let span = member.span.filter(|span| span.forward() == Span::VIEW)?;
    Some(if span.is_inverse() { member.matrix.value.inverse() } else { member.matrix.value })
}
