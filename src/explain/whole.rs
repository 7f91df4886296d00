//! Explains a whole text: each matrix by itself, then how they relate, and last what becomes of a point.

use glam::DMat4;

use super::chain::Subject;
use super::form::{Form, is_affine};
use super::judge::{self, Judgement};
use super::member::{self, Evidence, Member, Role, Vectors};
use super::names::Span;
use super::relations::{self, Derivation, Relation};
use super::route::Route;
use super::single::Single;
use super::summary::{self, Described};
use super::{Explanation, Finding, Hints, cameras, review, roles, split};
use crate::error::{Result, failed};

struct Paste {
    members: Vec<Member>,
    derivations: Vec<Derivation>,
    vectors: Vectors,
}

impl Paste {
    fn read(text: &str, hints: Hints) -> Result<Self> {
        let (mut members, vectors) = member::read(&split::matrices(text)?, hints)?;
        let derivations = relations::derive(&members);
        roles::assign(&mut members, &derivations);
        members
            .iter_mut()
            .zip(&derivations)
            .for_each(|(member, own)| review::remove_bias(member, own, hints));
        Ok(Self { members, derivations, vectors })
    }

    fn relations(&self) -> Vec<Relation> {
        let mut relations = Vec::new();
        for (member, derivation) in self.members.iter().zip(&self.derivations) {
            for (expression, holds) in [(&derivation.fails, false), (&derivation.holds, true)] {
                let equals = expression.as_ref().map(|own| own.written(&self.members, self.vectors));
                relations.extend(equals.map(|equals| Relation {
                    matrix: member.name.text.clone(),
                    equals,
                    holds,
                }));
            }
        }
        relations
    }

    /// Returns the place of the matrix whose readings the report gives.
    fn main_lens(&self, route: Option<Route>) -> usize {
        let members = &self.members;
        let group = route.map(|route| &members[route.lens].name.group);
        let is_own_projection =
            |member: &Member| member.span == Some(Span::PROJECTION) && Some(&member.name.group) == group;
        let of_route = route.map(|route| route.lens).filter(|&lens| is_own_projection(&members[lens]));
        let first = |test: &dyn Fn(&Member) -> bool| members.iter().position(test);
        of_route
            .or(first(&is_own_projection))
            .or(route.map(|route| route.lens))
            .or(first(&Member::reaches_clip_space))
            .unwrap_or(0)
    }
}

/// Of several matrices, the camera's projection is explained, and any verdict is on the model's origin.
pub fn explain(text: &str, hints: Hints) -> Result<Explanation> {
    explain_for(text, hints, None, Subject::Origin)
}

/// With a `subject`, even one matrix gets a verdict. Without, several may get one on `usual`.
pub fn explain_for(
    text: &str,
    hints: Hints,
    subject: Option<Subject>,
    usual: Subject,
) -> Result<Explanation> {
    let mut paste = Paste::read(text, hints)?;
    let route = Route::find(&paste.members, &paste.derivations);
    let (main, count) = (paste.main_lens(route), paste.members.len());
    if let Some(view) = route.and_then(|route| cameras::view_of(&paste.members[route.view?])) {
        paste.members[main]
            .alone
            .readings
            .sort_by_key(|reading| !(reading.shape.is_oblique && reading.has_level_near_plane(view)));
    }
    let mut findings: Vec<Finding> = Vec::new();
    for (place, derivation) in paste.derivations.iter().enumerate() {
        let own = review::findings_of(&paste.members, place, place == main, derivation, paste.vectors, hints);
        let name = &paste.members[place].name.text;
        findings.extend(own.into_iter().map(|finding| Finding { matrix: name.clone(), ..finding }));
        if findings.last().is_some_and(|last| last.code == "oblique-wrong-side" && last.matrix == *name) {
            paste.members[place]
                .alone
                .readings
                .iter_mut()
                .for_each(|reading| reading.convention.reversed = false);
        }
    }
    findings.sort_by_key(|finding| finding.severity);

    let is_asked = subject.is_some()
        || route
            .is_some_and(|route| route.places().count() > 1 || (count > 1 && route.has_view(&paste.members)));
    let judgement = match route.filter(|_| is_asked) {
        Some(route) => judge::judge(
            &mut paste.members,
            (route, main),
            &findings,
            subject.unwrap_or(usual),
            paste.vectors,
            hints,
        ),
        None => judge::without_route(&paste.members, &findings, subject.is_some())?,
    };
    let Judgement { verdict, doubt, lens_from_model } = judgement;
    if verdict.is_none() {
        let is_guessed =
            |member: &&mut Member| member.evidence == Evidence::Guess && !member.reaches_clip_space();
        paste.members.iter_mut().filter(is_guessed).for_each(|member| member.span = None);
    }

    let (matrices, relations) = (paste.members.iter().map(Described::new).collect(), paste.relations());
    let cameras = cameras::all(&paste.members, (main, lens_from_model), route);
    let lens = paste.members.swap_remove(main);
    let is_lens = lens.reaches_clip_space()
        || (count == 1
            && lens.role() == Role::Unknown
            && findings.iter().all(|own| own.code != "look-along-up"));
    let is_described = is_lens
        && (lens.form != Form::Product || !lens.alone.readings.is_empty() || lens.alone.vision.is_some());
    let description = (!is_described).then(|| {
        if count == 1 || is_lens {
            summary::of(&lens)
        } else {
            "None of these matrices is a projection.".into()
        }
    });
    let may_hold_model = lens.role() == Role::ModelViewProjection;
    let alone = if is_lens { lens.alone } else { Single::default() };
    Ok(Explanation {
        description: description.or(alone.description),
        clip_matrix: lens.span.filter(|_| is_lens).map(|_| lens.matrix.value),
        size: hints.size,
        may_hold_model,
        verdict,
        doubt,
        lens_from_model,
        findings,
        cameras,
        has_row_vectors: paste.vectors == Vectors::Rows,
        matrices,
        relations,
        readings: alone.readings,
        vision: alone.vision,
    })
}

/// Returns a pose or a model's matrix, as any tool printed it. Of several matrices, it is the one with `role`.
pub fn affine(text: &str, role: Role) -> Result<DMat4> {
    let Paste { members, .. } = Paste::read(text, Hints::default())?;
    let with = |span: Span| {
        members
            .iter()
            .find(|member| member.span == Some(span) && member.is_current())
            .map(|member| member.matrix.value)
    };
    let matrix = match (&members[..], role) {
        // Alone, it is what its flag says, whatever its name.
        ([only], _) => Some(only.matrix.value),
        (_, Role::Model) => with(Span::MODEL),
        _ => with(Span::VIEW)
            .or(with(Span::VIEW.reversed()).map(|pose| pose.inverse()))
            .or(with(Span::MODEL_VIEW)),
    };
    matrix
        .filter(|&matrix| matrix.is_finite() && is_affine(matrix))
        .ok_or_else(|| failed!("there is no {} matrix here, whose last row is 0,0,0,1", role.name()))
}
