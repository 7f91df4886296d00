//! Which of several matrices is which, and in what order each is listed.

use glam::{DMat3, DMat4, DVec4};

use super::report::Explanation;
use super::single::explain_printed;
use super::split::{Piece, Role};
use super::{Hints, Listed};
use crate::camera::{Axes, Frustum, Kind, Pose, Size, from_rows};
use crate::error::{Result, failed};

/// Of an entry that should be 0 or 1, and of a rotation's columns, printed to a few decimals.
const ROUGHLY: f64 = 2e-3;

/// One of the matrices that were pasted.
pub struct Member {
    pub role: Role,
    pub is_labelled: bool,
    pub holds_model: bool,
    /// The camera's pose was given, and `matrix` is its inverse.
    pub was_pose: bool,
    /// As the program holds it, for column vectors.
    pub matrix: DMat4,
    /// Its own zeros say that it should have been the transpose.
    pub is_transposed: bool,
    /// What it is, taken alone.
    pub alone: Explanation,
    /// The order in which its numbers make sense, if only one does.
    sensible: Option<Listed>,
}

impl Member {
    /// Its `matrix` is by rows so far.
    fn new(piece: &Piece, hints: Hints) -> Result<Self> {
        let numbers: Vec<f64> = piece.printed.entries.iter().map(|entry| entry.value).collect();
        let alone = explain_printed(&piece.printed, hints);
        let matrix = match (alone.as_ref().ok().and_then(|alone| alone.vision), numbers.as_chunks().0) {
            (Some(vision), _) => {
                let guessed =
                    Size::at_least_one((2.0 * vision.k.cx + 1.0) as u32, (2.0 * vision.k.cy + 1.0) as u32);
                let size = hints.size.or((!vision.is_in_fractions).then_some(guessed));
                let image_plane =
                    vision.image_plane(size).ok_or_else(|| failed!("this K makes no picture"))?;
                let pose = vision.pose.unwrap_or(Pose::at_origin(Axes::Opencv));
                Frustum::new(image_plane, 1e-9, f64::INFINITY)?.opengl_matrix() * pose.eye_from_world()
            }
            (None, &[x, y, z, w]) => from_rows([x, y, z, w]),
            (None, &[x, y, z]) => from_rows([x, y, z, DVec4::W.into()]),
            _ => return Err(alone.err().unwrap_or_else(|| failed!("this is no matrix"))),
        };
        let alone = alone.unwrap_or_default();
        let sensible = match [matrix, matrix.transpose()].map(is_affine) {
            _ if alone.vision.is_some() || numbers.len() == 12 => None,
            [true, true] => None,
            [true, false] => Some(Listed::Rows),
            [false, true] => Some(Listed::Columns),
            [false, false] => alone.readings.first().map(|reading| reading.shape.listed),
        };
        Ok(Self {
            role: piece.label.map_or(Role::Unknown, |label| label.role),
            is_labelled: piece.label.is_some(),
            holds_model: piece.label.is_some_and(|label| label.holds_model),
            was_pose: piece.label.is_some_and(|label| label.is_pose) && matrix.determinant().is_normal(),
            matrix,
            is_transposed: false,
            alone,
            sensible,
        })
    }

    /// The right way round.
    pub fn upright(&self) -> DMat4 {
        if self.is_transposed { self.matrix.transpose() } else { self.matrix }
    }

    pub fn is_affine(&self) -> bool {
        is_affine(self.matrix) || is_affine(self.matrix.transpose())
    }

    pub fn is_rigid(&self) -> bool {
        let linear = DMat3::from_mat4(self.matrix);
        self.is_affine() && (linear.transpose() * linear).abs_diff_eq(DMat3::IDENTITY, 5.0 * ROUGHLY)
    }

    /// Whether it is a camera's projection, by its numbers alone.
    pub fn is_lens(&self) -> bool {
        let in_perspective = |reading: &super::Reading| reading.shape.image_plane.kind() == Kind::Perspective;
        !self.is_affine() && (self.alone.vision.is_some() || self.alone.readings.iter().any(in_perspective))
    }

    fn has_pose(&self) -> bool {
        self.alone.readings.first().is_some_and(|reading| reading.shape.pose.is_some())
            || self.alone.vision.is_some_and(|vision| vision.pose.is_some())
    }
}

pub fn is_affine(matrix: DMat4) -> bool {
    matrix.row(3).abs_diff_eq(DVec4::W, 1e-5)
}

/// In the order of `pieces`.
pub fn cast(pieces: &[Piece], hints: Hints) -> Result<Vec<Member>> {
    let mut members = pieces.iter().map(|piece| Member::new(piece, hints)).collect::<Result<Vec<_>>>()?;
    orient(&mut members, pieces, hints);
    for member in members.iter_mut().filter(|member| member.was_pose) {
        member.matrix = member.matrix.inverse();
    }
    find_projection(&mut members);
    find_view_and_model(&mut members);
    Ok(members)
}

/// One program lists all its matrices alike, so one whose zeros are on the other side is transposed.
fn orient(members: &mut [Member], pieces: &[Piece], hints: Hints) {
    let stated = |piece: &Piece| piece.printed.labelled.or(piece.printed.customary);
    let votes = |order| {
        let is_for =
            |(member, piece): &(&Member, &Piece)| member.sensible == Some(order) && stated(piece).is_none();
        members
            .iter()
            .zip(pieces)
            .filter(is_for)
            .map(|(member, _)| 2 + usize::from(member.is_lens() || member.role == Role::Projection))
            .sum::<usize>()
    };
    let unstated = match (votes(Listed::Rows), votes(Listed::Columns)) {
        (0, 0) => members.iter().find_map(|member| member.sensible).unwrap_or(Listed::Rows),
        (rows, columns) if rows > columns => Listed::Rows,
        _ => Listed::Columns,
    };
    // Tools that list by rows are used with row vectors too, and then all the zeros are on the other side.
    let mut by_rows = members.iter().zip(pieces).filter(|(_, piece)| stated(piece) == Some(Listed::Rows));
    let mut verdicts = by_rows.by_ref().filter_map(|(member, _)| member.sensible).peekable();
    let has_row_vectors = verdicts.peek().is_some() && verdicts.all(|order| order == Listed::Columns);

    for (member, piece) in members.iter_mut().zip(pieces) {
        let own = stated(piece).map(|order| if has_row_vectors { Listed::Columns } else { order });
        let listed = hints.listed.or(own).unwrap_or(unstated);
        if member.alone.vision.is_none() && piece.printed.entries.len() == 16 && listed == Listed::Columns {
            member.matrix = member.matrix.transpose();
        }
        member.is_transposed = member.sensible.is_some_and(|sensible| sensible != listed);
    }
}

fn find_projection(members: &mut [Member]) {
    for member in members.iter_mut().filter(|member| !member.is_affine()) {
        let is_product =
            member.has_pose() && member.alone.readings.len() + usize::from(member.alone.vision.is_some()) > 0;
        match member.role {
            Role::Unknown | Role::Projection if is_product => member.role = Role::ViewProjection,
            Role::Unknown if member.is_lens() => member.role = Role::Projection,
            _ => {}
        }
    }
    if members.iter().any(|member| matches!(member.role, Role::Projection | Role::ViewProjection)) {
        return;
    }
    // One that is broken, or else an orthographic one, which shrinks the world more than a model's matrix does.
    let candidates = members.iter_mut().filter(|member| !member.is_labelled);
    let likeliness = |member: &Member| match member.is_affine() {
        false => Some(f64::INFINITY),
        true if member.is_rigid() || member.alone.readings.is_empty() => None,
        true => {
            let is_doubted =
                member.alone.findings.iter().any(|finding| finding.code == "may-be-model-matrix");
            Some(-member.matrix.determinant().abs().ln() - if is_doubted { 100.0 } else { 0.0 })
        }
    };
    let rated = candidates.filter_map(|member| Some((likeliness(member)?, member)));
    if let Some((_, member)) = rated.max_by(|a, b| a.0.total_cmp(&b.0)) {
        member.role = Role::Projection;
    }
}

/// A view only turns and shifts, is seldom the identity, and is usually listed beside its projection.
fn find_view_and_model(members: &mut [Member]) {
    let has = |members: &[Member], role| members.iter().any(|member| member.role == role);
    let lens_place =
        members.iter().position(|member| member.role == Role::Projection).unwrap_or(members.len());
    let is_free = |member: &Member| member.role == Role::Unknown && member.is_affine();
    let free: Vec<_> = (0..members.len()).filter(|&place| is_free(&members[place])).collect();
    let needs_view =
        !has(members, Role::View) && (!has(members, Role::ViewProjection) || has(members, Role::Projection));
    let view = free
        .iter()
        .copied()
        .filter(|&place| needs_view && (members[place].is_rigid() || free.len() > 1))
        .max_by_key(|&place| {
            let member = &members[place];
            (member.is_rigid(), member.matrix != DMat4::IDENTITY, place.abs_diff(lens_place) == 1)
        });
    for place in free {
        if Some(place) == view {
            members[place].role = Role::View;
        } else if !has(members, Role::Model) {
            members[place].role = Role::Model;
        }
    }
}
