//! Describes one of the pasted matrices, and whether it is listed by rows or by columns.

use glam::{DMat3, DMat4};
use serde::Serialize;

use super::approximate::Approximate;
use super::form::{Form, has_unit_w_row, is_affine};
use super::names::{Name, Space, Span};
use super::scan::Printed;
use super::shape::{Grid, Shape};
use super::single::{Single, explain_in_order, explain_printed};
use super::split::Piece;
use super::{Hints, Listed, Reading};
use crate::camera::{Frustum, Pose};
use crate::error::{Result, failed};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    Model,
    View,
    Projection,
    ModelView,
    ViewProjection,
    ModelViewProjection,
    Inverse,
    Normal,
    Light,
    Unknown,
}

impl Role {
    pub fn of(span: Span) -> Self {
        match span {
            Span::MODEL => Self::Model,
            Span::VIEW => Self::View,
            Span::PROJECTION => Self::Projection,
            Span::MODEL_VIEW => Self::ModelView,
            Span::VIEW_PROJECTION => Self::ViewProjection,
            Span::MODEL_VIEW_PROJECTION => Self::ModelViewProjection,
            _ => Self::Inverse,
        }
    }

    pub fn name(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().into()
    }
}

/// How it is known what a matrix does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Evidence {
    Name,
    /// Its own numbers leave no doubt, or its relation to others does.
    Numbers,
    /// It is the likeliest use for a matrix that could have several.
    Guess,
}

/// Which side of a matrix the program puts its vectors on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Vectors {
    Columns,
    Rows,
    Unknown,
}

pub struct Member {
    pub name: Name,
    pub span: Option<Span>,
    pub evidence: Evidence,
    /// This is for column vectors, and the right way round.
    pub matrix: Approximate,
    /// Its own zeros say that the program holds the transpose of `matrix`.
    pub is_transposed: bool,
    pub form: Form,
    /// This is the order of its sixteen numbers that gives `matrix`.
    pub listed: Listed,
    /// This is what it would be as a projection, taken alone.
    pub alone: Single,
}

impl Member {
    /// Returns the matrix as the program holds it.
    pub fn as_held(&self) -> DMat4 {
        if self.is_transposed { self.matrix.value.transpose() } else { self.matrix.value }
    }

    pub fn role(&self) -> Role {
        match self.span {
            _ if self.name.is_normal => Role::Normal,
            Some(_) if self.name.is_light => Role::Light,
            Some(span) => Role::of(span),
            None => Role::Unknown,
        }
    }

    pub fn reaches_clip_space(&self) -> bool {
        self.span.is_some_and(|span| span.1 == Space::Clip)
    }

    /// Says whether it may belong to the camera that draws this frame.
    pub fn is_current(&self) -> bool {
        !self.name.is_light && !self.name.is_previous
    }
}

/// Reads each piece, in the order that its program lists all matrices in.
pub fn read(pieces: &[Piece], hints: Hints) -> Result<(Vec<Member>, Vectors)> {
    let sensible: Vec<_> = pieces.iter().map(|piece| sensible_order(piece, hints)).collect();
    let stated = |piece: &Piece| piece.printed.labelled.or(piece.printed.customary);
    // Of two that disagree, the projection is the more likely to be right.
    let is_lens = |piece: &Piece, order| {
        piece.name.span == Some(Span::PROJECTION) || !is_affine(grid(&piece.printed, order).value)
    };
    let votes = |order| {
        let voters = pieces
            .iter()
            .zip(&sensible)
            .filter(|(piece, own)| **own == Some(order) && stated(piece).is_none());
        voters.map(|(piece, _)| 2 + usize::from(is_lens(piece, order))).sum::<usize>()
    };
    let unstated = match (votes(Listed::Rows), votes(Listed::Columns)) {
        (0, 0) => sensible.iter().find_map(|&order| order).unwrap_or(Listed::Rows),
        (rows, columns) if rows > columns => Listed::Rows,
        _ => Listed::Columns,
    };
    // Tools that list by rows are used with row vectors too, and then most zeros are on the other side.
    let by_rows = |order| {
        pieces
            .iter()
            .zip(&sensible)
            .filter(|(piece, own)| stated(piece) == Some(Listed::Rows) && **own == Some(order))
            .count()
    };
    let has_row_vectors = by_rows(Listed::Columns) > by_rows(Listed::Rows);

    let mut members = Vec::new();
    for (piece, &sensible) in pieces.iter().zip(&sensible) {
        let own = stated(piece).map(|order| if has_row_vectors { Listed::Columns } else { order });
        members.push(Member::new(
            piece,
            hints.listed.or(own).unwrap_or(unstated),
            sensible,
            hints,
            pieces.len() == 1,
        )?);
    }
    let is_by_columns =
        members.iter().any(|member| member.listed == Listed::Columns && !member.is_transposed);
    let vectors = match is_by_columns {
        true if has_row_vectors || pieces.iter().any(|piece| piece.printed.suggests_row_vectors) => {
            Vectors::Rows
        }
        true if pieces.iter().all(|piece| stated(piece).is_none()) && hints.listed.is_none() => {
            Vectors::Unknown
        }
        _ => Vectors::Columns,
    };
    Ok((members, vectors))
}

impl Member {
    fn new(
        piece: &Piece,
        held: Listed,
        sensible: Option<Listed>,
        hints: Hints,
        is_alone: bool,
    ) -> Result<Self> {
        let (mut name, printed) = (piece.name.clone(), &piece.printed);
        let says_inverse = name.span.map(Span::is_inverse);
        // The transpose of a projection may well be the inverse of another.
        let is_sound = name.span.is_none()
            && Form::of(grid(printed, held), None) == Form::Inverse
            && grid(printed, held).value.z_axis.z == 0.0;
        let listed = sensible.filter(|_| !is_sound).unwrap_or(held);
        let alone = match explain_printed(printed, hints) {
            Ok(alone) if is_vision(&alone, &name) => alone,
            Ok(alone)
                if is_alone && alone.vision.is_none() && (name.span.is_none() || sensible.is_none()) =>
            {
                alone
            }
            Err(fault) if is_alone && !name.has_meaning() => return Err(fault),
            _ => explain_in_order(grid(printed, listed), listed, printed.is_from_pytorch, hints),
        };
        let matrix = match alone.vision {
            Some(vision) => {
                if vision.pose.is_some() && name.span.is_some() {
                    name.span = Some(Span::VIEW_PROJECTION);
                }
                let image_plane = vision.image_plane(Some(hints.size.unwrap_or(vision.likely_size())));
                let frustum = image_plane
                    .ok_or_else(|| failed!("this K makes no picture"))
                    .and_then(|own| Frustum::new(own, 1e-9, f64::INFINITY));
                let view = vision.pose.unwrap_or(Pose::at_origin(vision.axes)).eye_from_world();
                let value = frustum.map_or(DMat4::NAN, |frustum| frustum.opengl_matrix() * view);
                Approximate { value, tolerance: 1e-3 * (value.abs() + DMat4::from_cols_array(&[1.0; 16])) }
            }
            None => grid(printed, listed),
        };
        let is_transposed =
            listed != held && alone.vision.is_none() && !name.says_transposed && !name.is_normal;
        let form = Form::of(matrix, says_inverse);
        Ok(Self {
            span: name.span,
            name,
            evidence: Evidence::Name,
            matrix,
            is_transposed,
            form,
            listed,
            alone,
        })
    }
}

/// Says whether a matrix that can be read as a K or a K[R|t] is one. An orthographic product may pass for one in fractions.
fn is_vision(alone: &Single, name: &Name) -> bool {
    let is_product = name.span.is_some_and(|span| span.0 < Space::Eye);
    let may_be_lens = name.span.is_none_or(|span| span.1 == Space::Clip) && !name.is_normal;
    alone.vision.is_some_and(|vision| may_be_lens && !(is_product && vision.is_in_fractions))
}

/// Returns the entries as a 4×4. Twelve or nine of them have one arrangement, whatever `listed` is.
fn grid(printed: &Printed, listed: Listed) -> Approximate {
    let entries = &printed.entries;
    if entries.len() == 16 {
        let Grid { matrix, tolerance, .. } = Grid::new(entries, listed);
        return Approximate { value: matrix, tolerance };
    }
    let arranged = |by_columns: bool| {
        let mut matrix = Approximate::exact(DMat4::IDENTITY);
        for (index, entry) in entries.iter().enumerate() {
            let width = entries.len() / 3;
            let (row, column) =
                if by_columns { (index % 3, index / 3) } else { (index / width, index % width) };
            (matrix.value.col_mut(column)[row], matrix.tolerance.col_mut(column)[row]) =
                (entry.value, entry.tolerance());
        }
        matrix
    };
    // A transform's axes are square to each other, and those of the wrong arrangement seldom are.
    let skew = |by_columns: bool| {
        let DMat3 { x_axis, y_axis, z_axis } = DMat3::from_mat4(arranged(by_columns).value);
        let volume = DMat3::from_cols(
            x_axis.normalize_or_zero(),
            y_axis.normalize_or_zero(),
            z_axis.normalize_or_zero(),
        )
        .determinant();
        1.0 - volume.abs()
    };
    arranged(match (entries.len(), printed.row_length) {
        (9, _) => listed == Listed::Columns,
        (_, Some(length)) => length == 3,
        _ => skew(true) + 1e-3 < skew(false),
    })
}

/// Returns the order in which a piece's sixteen numbers make sense, if only one does.
fn sensible_order(piece: &Piece, hints: Hints) -> Option<Listed> {
    let (printed, says_inverse) = (&piece.printed, piece.name.span.map(Span::is_inverse));
    let alone = explain_printed(printed, hints).ok()?;
    if printed.entries.len() != 16 || piece.name.is_normal || is_vision(&alone, &piece.name) {
        return None;
    }
    let only =
        |holds: &dyn Fn(Approximate) -> bool| match Listed::BOTH.map(|order| holds(grid(printed, order))) {
            [true, false] => Some(Some(Listed::Rows)),
            [false, true] => Some(Some(Listed::Columns)),
            [true, true] => Some(None),
            [false, false] => None,
        };
    if let Some(order) = only(&|matrix| is_affine(matrix.value)) {
        return order;
    }
    let form = |matrix| Form::of(matrix, says_inverse);
    if says_inverse == Some(true) {
        let fits = |matrix| form(matrix) == Form::Inverse;
        return only(&fits)?.or_else(|| only(&|matrix| has_unit_w_row(matrix.value.inverse()))?);
    }
    let is_forward = |matrix| matches!(form(matrix), Form::Perspective | Form::Product);
    let is_plain = |matrix: Approximate| is_forward(matrix) && has_unit_w_row(matrix.value);
    let is_plain_inverse =
        |matrix: Approximate| form(matrix) == Form::Inverse && has_unit_w_row(matrix.value.inverse());
    // With a near plane at 1, a projection may be its own transpose, or another projection's.
    let is_clear = |reading: &&Reading| {
        let Shape { pose, listed, matrix, .. } = reading.shape;
        pose.is_none()
            && matrix != matrix.transpose()
            && alone.readings.iter().all(|other| other.shape.listed == listed)
    };
    let of_reading = alone.readings.first().filter(is_clear).map(|reading| reading.shape.listed);
    let is_bare_inverse = |matrix: Approximate| is_plain_inverse(matrix) && matrix.value.z_axis.z == 0.0;
    if let Some(order) =
        only(&is_bare_inverse).flatten().filter(|_| says_inverse.is_none() && alone.readings.is_empty())
    {
        return Some(order);
    }
    match only(&is_plain) {
        Some(order) => order.or(of_reading),
        None => of_reading
            .or(only(&is_plain_inverse).flatten())
            .or(only(&is_forward).flatten().filter(|_| says_inverse.is_some())),
    }
}
