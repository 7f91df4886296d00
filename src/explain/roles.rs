//! Infers the roles of matrices whose names do not state them.

use glam::DMat4;

use super::form::{Form, is_rigid};
use super::member::{Evidence, Member};
use super::names::{Space, Span};
use super::relations::{Derivation, Expression, Operation};

pub fn assign(members: &mut [Member], derivations: &[Derivation]) {
    let has_view =
        members.iter().any(|member| member.span.is_some_and(|span| span.forward().1 == Space::Eye));
    let is_alone = members.len() == 1;
    for member in members.iter_mut().filter(|member| !member.name.is_normal) {
        let has_pose = match member.alone.vision {
            Some(vision) => vision.pose.is_some(),
            None => {
                member.form != Form::Perspective
                    && member.alone.readings.first().is_some_and(|reading| reading.shape.pose.is_some())
            }
        };
        let is_camera = member.alone.vision.is_some() || !member.alone.readings.is_empty();
        let span = match (member.span, member.form) {
            // Programs often call the whole product their projection.
            (Some(Span::PROJECTION), _) if has_pose && !has_view => Span::VIEW_PROJECTION,
            (Some(_), _) | (None, Form::Affine) => continue,
            (None, Form::Inverse) => Span::VIEW_PROJECTION.reversed(),
            (None, _) if has_pose => Span::VIEW_PROJECTION,
            (None, form) if is_camera || form == Form::Perspective => Span::PROJECTION,
            (None, Form::Product) => Span::MODEL_VIEW_PROJECTION,
            (None, _) => continue,
        };
        // An inverse has the pattern of a transposed projection, or of a product that cannot be read.
        let may_be_inverse = !is_alone
            && member.span.is_none()
            && (member.is_transposed || span == Span::MODEL_VIEW_PROJECTION);
        (member.span, member.evidence) =
            (Some(span), if may_be_inverse { Evidence::Guess } else { Evidence::Numbers });
    }
    if !members.iter().any(Member::reaches_clip_space) {
        guess_projection(members, derivations);
    }
    // One relation may settle a factor of the next.
    for _ in 0..3 {
        for (place, derivation) in derivations.iter().enumerate() {
            derivation.holds.iter().for_each(|expression| follow(members, place, expression));
        }
    }
    guess_view_and_model(members, derivations);
}

fn follow(members: &mut [Member], place: usize, expression: &Expression) {
    let factors: Vec<usize> = expression.factors.iter().map(|&(factor, _)| factor).collect();
    let settle = |members: &mut [Member], place: usize, span: Span| {
        if members[place].name.span.is_none() && !members[place].name.is_normal {
            (members[place].span, members[place].evidence) = (Some(span), Evidence::Numbers);
        }
    };
    // Each factor leads to the space that the one on its left takes.
    for pair in factors.windows(2) {
        match (members[pair[0]].span, members[pair[1]].span) {
            (Some(Span(Space::Eye, Space::Clip)), None) if is_rigid(members[pair[1]].matrix.value) => {
                settle(members, pair[1], Span::VIEW)
            }
            (Some(Span(Space::Eye, Space::Clip)), None) => settle(members, pair[1], Span::MODEL_VIEW),
            (Some(Span(Space::World, _)), None) => settle(members, pair[1], Span::MODEL),
            _ => {}
        }
    }
    let (last, first) = (members[factors[0]].span, members[factors[factors.len() - 1]].span);
    match (expression.operation, first.zip(last).map(|(first, last)| Span(first.0, last.1))) {
        (Operation::ForNormals, _) => members[place].name.is_normal |= members[place].span.is_none(),
        (Operation::Inverse, Some(span)) => settle(members, place, span.reversed()),
        (Operation::Inverse, None) => members[place]
            .span
            .filter(|_| factors.len() == 1)
            .into_iter()
            .for_each(|span| settle(members, factors[0], span.reversed())),
        (_, Some(span)) if span.0 != span.1 => settle(members, place, span),
        _ => {}
    }
}

/// With no perspective matrix, the projection is one that is broken, or else an orthographic one. That shrinks the
/// world more than a model's matrix does.
fn guess_projection(members: &mut [Member], derivations: &[Derivation]) {
    let is_alone = members.len() == 1;
    let likeliness = |member: &Member| match (member.form, member.alone.readings.first()) {
        (Form::Affine, Some(reading)) => {
            let is_doubted =
                member.alone.findings.iter().any(|finding| finding.code == "may-be-model-matrix");
            let penalty =
                if is_doubted { 200.0 } else { 0.0 } + if reading.shape.pose.is_some() { 100.0 } else { 0.0 };
            (is_alone || !is_doubted).then(|| -member.matrix.value.determinant().abs().ln() - penalty)
        }
        (Form::Affine, None) => None,
        _ => Some(f64::INFINITY),
    };
    let free = members.iter_mut().zip(derivations).filter(|(member, own)| {
        member.span.is_none()
            && !member.name.is_normal
            && own.holds.as_ref().is_none_or(|own| own.factors.len() == 1)
    });
    if let Some((_, member)) =
        free.filter_map(|(member, _)| Some((likeliness(member)?, member))).max_by(|a, b| a.0.total_cmp(&b.0))
    {
        let has_pose = member.alone.readings.first().is_some_and(|reading| reading.shape.pose.is_some());
        (member.span, member.evidence) =
            (Some(if has_pose { Span::VIEW_PROJECTION } else { Span::PROJECTION }), Evidence::Guess);
    }
}

/// Up to two matrices that are left may be the view and the model. A view only turns and shifts, and is seldom the identity.
fn guess_view_and_model(members: &mut [Member], derivations: &[Derivation]) {
    let is_free = |&place: &usize| {
        let member = &members[place];
        member.span.is_none()
            && !member.name.is_normal
            && member.form == Form::Affine
            && derivations[place].holds.is_none()
    };
    let mut free: Vec<_> = (0..members.len()).filter(is_free).collect();
    let covers = |span: Span| {
        let mut spans = members
            .iter()
            .filter(|member| member.is_current())
            .filter_map(|member| member.span.map(Span::forward));
        spans.any(|own| own.0 <= span.0 && span.1 <= own.1)
    };
    let missing: Vec<_> = [Span::VIEW, Span::MODEL].into_iter().filter(|&span| !covers(span)).collect();
    if !covers(Span::PROJECTION) || free.len() > missing.len() {
        return;
    }
    free.sort_by_key(|&place| {
        (!is_rigid(members[place].matrix.value), members[place].matrix.value == DMat4::IDENTITY)
    });
    let skips_view = free.len() < missing.len()
        && free.first().is_some_and(|&place| !is_rigid(members[place].matrix.value));
    for (&place, &span) in free.iter().zip(&missing[usize::from(skips_view)..]) {
        (members[place].span, members[place].evidence) = (Some(span), Evidence::Guess);
    }
}
