//! Writes a one-line summary of each pasted matrix.

use glam::{DMat3, DMat4, DVec3};
use serde::Serialize;

use super::form::{Form, is_rigid, looks_along_up};
use super::headline::{lens_of, planes_of};
use super::judge::written;
use super::member::{Member, Role};
use super::names::{Space, Span};
use crate::camera::Kind;
use crate::words::rounded;

#[derive(Clone, Debug, Serialize)]
pub struct Described {
    pub name: String,
    pub role: Role,
    pub summary: String,
}

impl Described {
    pub fn new(member: &Member) -> Self {
        Self { name: member.name.text.clone(), role: member.role(), summary: of(member) }
    }
}

pub fn of(member: &Member) -> String {
    let matrix = member.matrix.value;
    let sentence = match member.span {
        _ if looks_along_up(matrix) => "A view that has lost two of its axes".into(),
        _ if !matrix.is_finite() => "A matrix with NaN or infinity in it".into(),
        _ if matrix == DMat4::ZERO => "All zeros".into(),
        _ if member.name.is_normal => "A matrix that turns normals".into(),
        Some(Span(_, Space::Clip)) => of_lens(member),
        _ if matrix.abs_diff_eq(DMat4::IDENTITY, 1e-9) => "The identity".into(),
        Some(Span(Space::Clip, _)) => {
            "The inverse of a projection or a product, which takes clip space back".into()
        }
        _ if member.form != Form::Affine => member.alone.headline(),
        Some(Span::VIEW) if is_rigid(matrix) => format!("A view with the eye at {}", place(matrix.inverse())),
        Some(Span(Space::Eye, Space::World)) => {
            format!("The camera's pose, with the eye at {}", place(matrix))
        }
        _ => of_transform(matrix),
    };
    let previous = if member.name.is_previous { ", from an earlier frame" } else { "" };
    format!("{}{previous}.", sentence.trim_end_matches('.'))
}

fn place(matrix: DMat4) -> String {
    written(&matrix.w_axis.truncate().to_array())
}

fn of_transform(matrix: DMat4) -> String {
    let linear = DMat3::from_mat4(matrix);
    let scales = DVec3::from([0, 1, 2].map(|column| linear.col(column).length()));
    let is_upright = linear.abs().abs_diff_eq(DMat3::from_diagonal(scales), 1e-4 * scales.max_element());
    let steps = [
        (linear.determinant() < 0.0).then(|| "mirrors".into()),
        match scales.max_element() > 1.001 * scales.min_element() {
            true => Some(format!("scales by {}", written(&scales.to_array()))),
            false => ((scales.x - 1.0).abs() > 1e-3).then(|| format!("scales by {}", rounded(scales.x, 4))),
        },
        (!is_upright || (linear.determinant() > 0.0 && linear.x_axis.x.min(linear.y_axis.y) < 0.0))
            .then(|| "turns".into()),
        (matrix.w_axis.truncate() != DVec3::ZERO).then(|| format!("takes the origin to {}", place(matrix))),
    ];
    match &Vec::from_iter(steps.into_iter().flatten())[..] {
        [] => "Nearly the identity".into(),
        [only] => format!("It {only}"),
        [first @ .., last] => format!("It {} and {last}", first.join(", ")),
    }
}

fn of_lens(member: &Member) -> String {
    let (alone, matrix) = (&member.alone, member.matrix.value);
    let holds_model = member.span == Some(Span::MODEL_VIEW_PROJECTION);
    let Some(reading) = alone.readings.first().filter(|_| !holds_model) else {
        let is_product = member.span != Some(Span::PROJECTION) && alone.vision.is_none();
        return match member.form {
            Form::Product if is_product && matrix.row(3).w == 0.0 && matrix.row(3).z.abs() == 1.0 => {
                "A product whose last row is still a projection's own, as when it is multiplied backwards"
                    .into()
            }
            Form::Product if is_product && holds_model => {
                "A perspective product with a model in it, whose scale cannot be told from the lens".into()
            }
            _ if is_product => {
                "A product that takes points to clip space; its lens cannot be told from it alone".into()
            }
            _ => alone.headline(),
        };
    };
    let image_plane = reading.shape.image_plane;
    let is_perspective = image_plane.kind() == Kind::Perspective;
    let mut text =
        format!("{}, {}", if is_perspective { "Perspective" } else { "Orthographic" }, lens_of(image_plane));
    if let Some(biased) = &alone.with_bias {
        text += &format!(
            " (or {} high, if it holds a shadow map's bias)",
            rounded(2.0 * biased.shape.image_plane.sides().half().y.abs(), 4)
        );
    }
    if is_perspective
        && (image_plane.sides().centre() / image_plane.sides().half()).abs().max_element() > 0.01
    {
        let [left, right, ..] = super::lens_terms::angles(image_plane).map(|angle| rounded(angle, 4));
        text += &format!(", off-centre from {left}° to {right}° across");
    }
    match reading.shape.pose.filter(|_| member.form != Form::Perspective) {
        Some(pose) if !is_perspective => {
            return format!(
                "{text}, with depth rising along {}",
                written(&pose.direction(DVec3::NEG_Z).normalize().to_array())
            );
        }
        Some(pose) => text += &format!(", from {}", written(&pose.eye().to_array())),
        None => {}
    }
    format!(
        "{text}, {}",
        if reading.shape.is_oblique { "with an oblique near plane".into() } else { planes_of(reading) }
    )
}
