//! Whether the matrices put a subject on screen; and if not, where it is lost and what would bring it back.

use glam::{DMat4, DVec3, DVec4};

use super::Hints;
use super::cast::{Member, is_affine};
use super::chain::{Chain, Subject};
use super::mistakes::{self, Undone};
use super::split::Role;
use super::verdict::Verdict;
use crate::camera::{Api, Convention, Size};
use crate::error::{Result, failed};
use crate::words::rounded;

/// `lens` is the member that is explained.
pub fn judge(members: &mut [Member], lens: usize, subject: Subject, hints: Hints) -> Result<Verdict> {
    let own = members[lens].alone.readings.first().map(|reading| reading.convention);
    let mut convention = own.unwrap_or(Api::Opengl.convention());
    // An orthographic matrix fits every API, with a box that is upside down or half as deep.
    let presumed = members[lens].is_affine().then_some(Api::Opengl);
    if let Some(api) = hints.from.or(presumed).map(Api::convention) {
        convention = Convention { depth_range: api.depth_range, y_down: api.y_down, ..convention };
    }
    let size = hints.size.unwrap_or(Size::DEFAULT);
    let chain_of =
        |members: &[Member], matrix: fn(&Member) -> DMat4| chain(members, matrix, convention, size);
    let mut given = chain_of(members, |member| member.matrix)?;

    // Unlabelled, a rigid model's matrix looks just like a view. A set that works either way is not wrong.
    let in_doubt = members.iter().filter(|member| !member.is_labelled && member.is_rigid()).count() == 2;
    let swapped = Chain { model: given.view, view: given.model, ..given };
    if in_doubt && given.loss(subject).is_some() && swapped.loss(subject).is_none() {
        swap_view_and_model(members);
        given = swapped;
    }
    let cause = given.loss(subject);
    let mut fixes = Vec::new();
    if cause.is_some() {
        fixes = working(mistakes::undone(given, chain_of(members, Member::upright)?, members), subject);
    }
    if cause.is_some() && in_doubt {
        swap_view_and_model(members);
        let others =
            working(mistakes::undone(swapped, chain_of(members, Member::upright)?, members), subject);
        if fixes.is_empty() && !others.is_empty() {
            (fixes, given) = (others, swapped);
        } else {
            swap_view_and_model(members);
            let is_new = |(code, _): &(&str, String)| fixes.iter().all(|(known, _)| known != code);
            let hedged = |(code, advice)| {
                (code, format!("If the model and the view are the other way round: {advice}"))
            };
            fixes.extend(others.into_iter().filter(is_new).map(hedged).collect::<Vec<_>>());
        }
    }
    let cause = given.loss(subject);

    let upright = chain_of(members, Member::upright)?;
    let before_lens =
        if members[lens].role == Role::ViewProjection { upright.model } else { upright.view * upright.model };
    Ok(Verdict {
        roles: members.iter().map(|member| member.role).collect(),
        cause,
        outcome: outcome(&given, subject, cause),
        remarks: remarks(&given, members, subject, (cause, fixes.is_empty()), hints),
        fixes,
        steps: steps(&given, members, subject, in_doubt),
        lens_from_model: Some(before_lens)
            .filter(|&matrix| members.len() > 1 && is_affine(matrix) && matrix.determinant().is_normal()),
    })
}

fn chain(
    members: &[Member],
    matrix: fn(&Member) -> DMat4,
    convention: Convention,
    size: Size,
) -> Result<Chain> {
    let find = |role| members.iter().find(|member| member.role == role);
    let (product, lens) = (find(Role::ViewProjection), find(Role::Projection));
    let (view, projection) = match (product, lens) {
        (Some(product), _) => {
            let reading = product.alone.readings.first().filter(|_| !product.is_transposed);
            let pose = reading
                .and_then(|reading| reading.shape.pose)
                .or(product.alone.vision.and_then(|vision| vision.pose));
            let view = pose.map_or(DMat4::IDENTITY, |pose| pose.eye_from_world());
            (view, matrix(product) * view.inverse())
        }
        (None, Some(lens)) => (find(Role::View).map_or(DMat4::IDENTITY, matrix), matrix(lens)),
        (None, None) => {
            return Err(failed!(
                "none of these matrices is a projection; paste that too, or label it `projection`"
            ));
        }
    };
    let holds_model = product.or(find(Role::View)).is_some_and(|member| member.holds_model);
    let model = find(Role::Model).filter(|_| !holds_model).map_or(DMat4::IDENTITY, matrix);
    Ok(Chain { model, view, projection, convention, size })
}

fn swap_view_and_model(members: &mut [Member]) {
    for member in members {
        member.role = match member.role {
            Role::View => Role::Model,
            Role::Model => Role::View,
            other => other,
        };
    }
}

/// Those that bring the subject on screen. People aim at what they want to see, so the more central, the likelier.
fn working(mut tried: Vec<Undone>, subject: Subject) -> Vec<(&'static str, String)> {
    tried.retain(|undone| undone.chain.loss(subject).is_none());
    let off_centre = |undone: &Undone| match undone.code {
        "transposed" => 0,
        _ => (20.0 * undone.chain.on_screen(subject.centre()).length()) as u32,
    };
    tried.sort_by_key(off_centre);
    let mut fixes: Vec<(&'static str, String)> = Vec::new();
    for Undone { code, advice, .. } in tried {
        if fixes.iter().all(|&(known, _)| known != code) {
            fixes.push((code, advice));
        }
    }
    fixes
}

fn outcome(chain: &Chain, subject: Subject, cause: Option<&str>) -> String {
    let name = match subject {
        Subject::Origin => "the origin".into(),
        Subject::Point(point) => format!("the point {}", written(&point.to_array())),
        Subject::Model(..) => "the model".into(),
    };
    let [_, eye, clip] = chain.stages(subject.centre());
    let distance = rounded((eye.z / eye.w).abs(), 4);
    let fate = match cause {
        None if matches!(subject, Subject::Model(..)) => {
            return "On screen: the model is in the picture.".into();
        }
        None => {
            let pixel = chain.size.pixel_from_ndc(chain.on_screen(subject.centre())).round();
            return format!(
                "On screen: {name} lands at pixel {} of {}.",
                written(&pixel.to_array()),
                chain.size
            );
        }
        Some(_) if !clip.is_finite() => "has no place in clip space, since a matrix is not finite".into(),
        Some("too-small") => format!(
            "is in the picture, but only {} of a pixel across",
            rounded(chain.pixels_across(subject), 2)
        ),
        Some("behind") if eye.truncate() == DVec3::ZERO => "is at the eye itself".into(),
        Some("behind") => format!("is {distance} behind the eye"),
        Some("near") => format!("is {distance} from the eye, short of the near plane"),
        Some("far") => format!("is {distance} from the eye, beyond the far plane"),
        Some("left") => "is left of the picture".into(),
        Some("right") => "is right of the picture".into(),
        Some("bottom") => "is below the picture".into(),
        Some(_) => "is above the picture".into(),
    };
    let step = match cause {
        Some("behind") if chain.view != DMat4::IDENTITY => " It is lost in eye space, after the view matrix.",
        Some("behind") => " It is lost in eye space.",
        Some("too-small") => " Check the model's scale and units.",
        _ => " It is lost in clip space, after the projection.",
    };
    format!("Not on screen: {name} {fate}.{step}")
}

fn remarks(
    chain: &Chain,
    members: &[Member],
    subject: Subject,
    (cause, has_no_fix): (Option<&str>, bool),
    hints: Hints,
) -> Vec<String> {
    let mut remarks: Vec<_> = members.iter().filter_map(fault_of).collect();
    let are_sound = remarks.is_empty();
    if members.iter().any(|member| member.was_pose) {
        remarks.push("The view is taken to be the inverse of the camera's pose that was given.".into());
    }
    if cause.is_some() && has_no_fix && are_sound {
        remarks.push(
            "None of the usual mistakes explains it: not the order, a transpose, a view that was not inverted, \
             the handedness or the depth range."
                .into(),
        );
        remarks.extend(match cause {
            Some("behind") => Some("Move the camera back, or turn it round.".into()),
            Some("near") => Some("Move the camera back, or bring the near plane closer.".into()),
            Some("far") => Some("Move the camera closer, or the far plane further off.".into()),
            _ => None,
        });
    }
    if cause.is_none() || has_no_fix {
        let transposed = members.iter().filter(|member| member.is_transposed);
        remarks.extend(
            transposed.map(|member| format!("The {} matrix is transposed, though.", member.role.name())),
        );
    }
    if cause.is_none() && hints.from.is_none() && !chain.convention.reversed {
        let convention = Convention { depth_range: Api::Wgpu.convention().depth_range, ..chain.convention };
        if (Chain { convention, ..*chain }).loss(subject).is_some() {
            remarks.push("That is in OpenGL. Any other API would clip it, since its depth is below 0; ‹from› says which.".into());
        }
    }
    if cause.is_none() && members.len() > 1 && are_sound {
        remarks.push("If you see nothing, check that the shader multiplies projection × view × model, and then culling and the depth test.".into());
    }
    remarks
}

fn fault_of(member: &Member) -> Option<String> {
    let fault = if !member.matrix.is_finite() && member.role == Role::View {
        "is not finite, as from a look-at whose eye is its target, or which looks along its up"
    } else if !member.matrix.is_finite() {
        "is not finite"
    } else if member.matrix == DMat4::ZERO {
        "is all zeros: it was probably never set"
    } else if member.matrix.determinant() == 0.0 {
        "has no inverse: it flattens the scene, so there may be no area to draw"
    } else {
        return None;
    };
    Some(format!("The {} matrix {fault}.", member.role.name()))
}

fn steps(chain: &Chain, members: &[Member], subject: Subject, in_doubt: bool) -> Vec<(&'static str, String)> {
    let roles: Vec<_> = members.iter().map(|member| member.role.name()).collect();
    let how = match members.iter().all(|member| member.is_labelled) {
        _ if members.len() == 1 => "",
        true => ", by their labels",
        false if in_doubt => ", by a guess; labels would tell the model from the view",
        false => ", by their numbers",
    };
    let [world, eye, clip] = chain.stages(subject.centre());
    let place = |point: DVec4| {
        if point.w == 1.0 { written(&point.truncate().to_array()) } else { written(&point.to_array()) }
    };
    let centre = if matches!(subject, Subject::Model(..)) { ", the model's centre" } else { "" };
    let mut steps = vec![
        ("Matrices", roles.join(", ") + how),
        ("World", place(world) + centre),
        ("Eye", place(eye)),
        ("Clip", written(&clip.to_array())),
    ];
    if clip.w > 0.0 {
        let ndc = written(&(clip.truncate() / clip.w).to_array());
        steps.push(("NDC", format!("{ndc}, for {}", chain.convention.describe_clip_space())));
    }
    steps
}

fn written(numbers: &[f64]) -> String {
    let largest = numbers.iter().fold(0.0, |most: f64, number| most.max(number.abs()));
    let tidy = |&number: &f64| rounded(if number.abs() < 1e-5 * largest { 0.0 } else { number }, 4);
    format!("({})", numbers.iter().map(tidy).collect::<Vec<_>>().join(", "))
}
