//! Finds each matrix's faults, once its role and its relations to the others are known.

use glam::{DMat3, DMat4, DVec2, DVec3, Vec4Swizzles};

use super::approximate::Approximate;
use super::findings::{error, finding};
use super::form::{Form, looks_along_up};
use super::member::{Evidence, Member, Vectors};
use super::names::{Space, Span};
use super::relations::{Derivation, Operation};
use super::single::explain_in_order;
use super::{Finding, Hints, Severity};
use crate::camera::{Api, Kind};

/// Gives a shadow matrix the readings of its lens, without the bias. Where a bias is only possible, it gets both.
pub fn remove_bias(member: &mut Member, derivation: &Derivation, hints: Hints) {
    let matrix = member.matrix.value;
    if !member.reaches_clip_space() || member.alone.vision.is_some() {
        return;
    }
    // This is where the view axis lands, or for an orthographic matrix the origin.
    let axis = if member.form == Form::Affine { glam::DVec4::W } else { matrix.row(3).with_w(0.0) };
    let is_at_middle = ((matrix * axis).xy() / (matrix * axis).w).abs_diff_eq(DVec2::splat(0.5), 2e-3);
    let is_related = derivation.holds.as_ref().is_some_and(|own| own.operation == Operation::Bias);
    let is_certain = is_related || (is_at_middle && (member.name.is_light || member.form != Form::Affine));
    let is_possible = member.name.is_light
        && member.form == Form::Affine
        && member.span != Some(Span::PROJECTION)
        && derivation.holds.is_none();
    let unbias =
        DMat4::from_translation(DVec3::new(-1.0, -1.0, 0.0)) * DMat4::from_scale(DVec3::new(2.0, 2.0, 1.0));
    // A shadow map's depth runs from 0 to 1 in every API.
    let hints = Hints { from: hints.from.filter(|&api| api != Api::Opengl).or(Some(Api::Wgpu)), ..hints };
    let unbiased =
        explain_in_order(Approximate::exact(unbias).times(member.matrix), member.listed, false, hints);
    if is_certain {
        member.alone = unbiased;
        let message = "It maps to 0..1, as a shadow matrix with its bias does. The reading is of the lens without the bias. Use it to look the shadow map up, and not to draw that.";
        member.alone.findings.push(finding(Severity::Note, "texture-space", message));
    } else if is_possible {
        member.alone.with_bias = unbiased.readings.first().copied();
        member.alone.readings.extend(member.alone.with_bias);
    }
}

/// `is_main` says that the member is the projection of the picture that the hints are about.
pub fn findings_of(
    members: &[Member],
    place: usize,
    is_main: bool,
    derivation: &Derivation,
    vectors: Vectors,
    hints: Hints,
) -> Vec<Finding> {
    let member = &members[place];
    let collapses =
        looks_along_up(member.matrix.value) && member.span.is_none_or(|span| span.forward().1 == Space::Eye);
    if collapses {
        let message = "The view has lost two axes, so the whole scene collapses to a point. A look-at does that when it looks along its up vector. Give it another up, such as (0, 0, 1) for looking straight down.";
        return vec![error("look-along-up", message)];
    }
    let mut findings = if member.reaches_clip_space()
        || (members.len() == 1 && member.span.is_none() && !member.name.is_normal)
    {
        of_lens(member, is_main, members.len() == 1)
    } else {
        of_transform(member).into_iter().collect()
    };
    let others = [
        transposed(member).filter(|_| {
            members.len() > 1
                || (hints.listed.is_some() && findings.iter().all(|own| own.code != "transposed"))
        }),
        misnamed(member)
            .filter(|_| derivation.holds.as_ref().is_none_or(|own| own.operation != Operation::Inverse)),
        stale(members, place, derivation, vectors),
        mirrored(members, member),
        offset_in_wrong_column(member),
        oblique_on_wrong_side(members, member, hints),
    ];
    findings.extend(others.into_iter().flatten());
    findings
}

/// Keeps those of a matrix's own findings that hold whatever else was multiplied into it.
fn of_lens(member: &Member, is_main: bool, is_alone: bool) -> Vec<Finding> {
    let is_product = member.span.is_some_and(|span| span.0 < Space::Eye);
    let may_hold_model =
        is_product && (member.span == Some(Span::MODEL_VIEW_PROJECTION) || member.evidence != Evidence::Name);
    let is_named = member.evidence == Evidence::Name && member.span.is_some();
    let is_singular = !member.matrix.value.determinant().is_normal();
    let applies = |own: &Finding| match own.code {
        "may-be-model-matrix" => is_alone && !is_named,
        "not-a-projection" if is_product => is_alone && !is_named && member.form != Form::Product,
        "not-a-projection" => is_main,
        "singular" if is_product => is_singular,
        "leftover-one" | "transposed-conversion" if is_product && is_named => {
            own.severity == Severity::Error && !may_hold_model
        }
        "aspect-mismatch" | "half-pixel" | "other-convention" => {
            is_main && member.is_current() && !(may_hold_model && is_named)
        }
        "degrees-as-radians" => is_main && !(may_hold_model && is_named),
        "poor-depth-precision" => is_main,
        _ => true,
    };
    let softened = |own: &Finding| match own.code {
        "aspect-mismatch" | "degrees-as-radians" if may_hold_model && own.severity == Severity::Error => {
            let message = format!(
                "{} That holds only if no stretched or mirrored model is multiplied in.",
                own.message
            );
            finding(Severity::Warning, own.code, message)
        }
        _ => own.clone(),
    };
    member.alone.findings.iter().filter(|own| applies(own)).map(softened).collect()
}

fn of_transform(member: &Member) -> Option<Finding> {
    let matrix = member.matrix.value;
    if !matrix.is_finite() {
        let cause = if member.span == Some(Span::VIEW) {
            " A look-at gives that when its eye is its target."
        } else {
            ""
        };
        Some(error(
            "not-finite",
            format!("Not every entry is finite, so nothing that it transforms is drawn.{cause}"),
        ))
    } else if matrix == DMat4::ZERO {
        // A frame's buffer often has slots that no shader reads.
        Some(finding(Severity::Warning, "singular", "It is all zeros, so it was probably never set."))
    } else if matrix.determinant() == 0.0 {
        Some(finding(
            Severity::Warning,
            "singular",
            "It has no inverse: it flattens the scene, so there may be no area to draw.",
        ))
    } else {
        None
    }
}

fn transposed(member: &Member) -> Option<Finding> {
    let message = "Its zeros are on the other side from where its tool, or the other matrices, put them. Rows were stored or uploaded as columns; transpose it once.";
    (member.is_transposed && member.span.is_some()).then(|| match member.evidence {
        Evidence::Guess if member.form != Form::Affine => {
            finding(Severity::Warning, "transposed", format!("{message} But it may be a sound inverse."))
        }
        _ => error("transposed", message),
    })
}

fn misnamed(member: &Member) -> Option<Finding> {
    let is_affine_by_name = member.name.span?.forward().1 != Space::Clip;
    let what = match member.form {
        Form::Perspective if is_affine_by_name => "a perspective projection",
        Form::Product if is_affine_by_name => "a product with a perspective projection",
        Form::Perspective | Form::Product if member.name.span?.is_inverse() => {
            "a projection that was not inverted"
        }
        _ => return None,
    };
    Some(finding(
        Severity::Warning,
        "misnamed",
        format!(
            "Its numbers are those of {what}, which is not what its name says. Check which matrix is bound to this name."
        ),
    ))
}

fn stale(members: &[Member], place: usize, derivation: &Derivation, vectors: Vectors) -> Option<Finding> {
    let promised = derivation.fails.as_ref()?;
    let (name, wanted) = (&members[place].name.text, promised.written(members, vectors));
    let cause = match &derivation.holds {
        Some(actual)
            if actual.operation == promised.operation
                && actual.factors.iter().rev().eq(&promised.factors) =>
        {
            format!("It is {}, which is the product taken backwards.", actual.written(members, vectors))
        }
        Some(actual) => format!("It is {} instead.", actual.written(members, vectors)),
        None => {
            let eye_of = |matrix: DMat4| {
                let eye = matrix.inverse() * glam::DVec4::Z;
                super::judge::written(&(eye.xyz() / eye.w).to_array())
            };
            let [own, wanted] = [members[place].matrix.value, promised.product(members).value].map(eye_of);
            let is_camera =
                members[place].span == Some(Span::VIEW_PROJECTION) && members[place].form == Form::Product;
            let eyes = if is_camera && own != wanted {
                format!("It has the eye at {own}, and they have it at {wanted}. ")
            } else {
                String::new()
            };
            format!(
                "{eyes}One side is out of date: compute it again after the camera and the model have moved."
            )
        }
    };
    Some(error("stale-product", format!("By its name, {name} should be {wanted}, but it is not. {cause}")))
}

fn mirrored(members: &[Member], member: &Member) -> Option<Finding> {
    let mirrors = |member: &Member| DMat3::from_mat4(member.matrix.value).determinant() < 0.0;
    let is_view = |member: &Member| {
        member.span == Some(Span::VIEW) && member.form == Form::Affine && member.evidence != Evidence::Guess
    };
    let cause = if member.span == Some(Span::MODEL)
        && member.form == Form::Affine
        && member.evidence != Evidence::Guess
        && mirrors(member)
    {
        "Its determinant is negative, so it mirrors the model".into()
    } else {
        // One view alone may only be changing handedness. Of two, the one with the plainer name is taken to be right.
        let rank = |member: &Member| (member.name.group.len(), mirrors(member));
        let plainest = members.iter().filter(|other| is_view(other)).min_by_key(|other| rank(other))?;
        (is_view(member) && mirrors(member) != mirrors(plainest))
            .then(|| format!("It is a mirror image beside {}", plainest.name.text))?
    };
    let message = format!(
        "{cause}, and the winding flips. Swap the front face while drawing with it, or culling will remove the side that you should see."
    );
    Some(finding(Severity::Warning, "mirrored", message))
}

fn offset_in_wrong_column(member: &Member) -> Option<Finding> {
    let shift = member.matrix.value.w_axis.xy();
    let message = "Its last column holds a small shift. Jitter there is divided by depth, so it fades with distance; it belongs in the third column, which is multiplied by depth. This may also be an eye's offset, and then it is right.";
    (member.form == Form::Perspective
        && member.span == Some(Span::PROJECTION)
        && shift.abs().max_element() > 1e-7)
        .then(|| finding(Severity::Warning, "offset-in-wrong-column", message))
}

/// Such a matrix has the numbers of a sound one with reversed depth, so something must rule that out.
pub fn oblique_on_wrong_side(members: &[Member], member: &Member, hints: Hints) -> Option<Finding> {
    let reading = member
        .alone
        .readings
        .first()
        .filter(|reading| reading.shape.is_oblique && reading.convention.reversed)?;
    let mut others = members
        .iter()
        .filter(|other| other.reaches_clip_space() && !other.name.is_light)
        .filter_map(|other| other.alone.readings.first());
    let is_standard = |other: &super::Reading| {
        !other.shape.is_oblique
            && !other.convention.reversed
            && other.shape.image_plane.kind() == Kind::Perspective
    };
    let message = "The oblique near plane keeps the eye's side, and clips what lies beyond it. Negate the plane, so that the eye is on its negative side.";
    (reading.shape.image_plane.kind() == Kind::Perspective
        && (hints.from == Some(Api::Opengl) || others.any(is_standard)))
    .then(|| error("oblique-wrong-side", message))
}
