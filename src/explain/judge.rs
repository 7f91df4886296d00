//! Decides whether the matrices put a point or a model on screen. If not, it finds where it is lost and what would
//! bring it back.

use std::collections::HashSet;

use glam::{DMat4, DVec3, DVec4};

use super::chain::{Chain, Subject};
use super::form::{Form, is_affine, is_rigid, looks_along_up};
use super::member::{Evidence, Member, Vectors};
use super::mistakes::{self, Fix, order_in_code};
use super::names::{Space, Span};
use super::route::Route;
use super::verdict::Verdict;
use super::{Finding, Hints};
use crate::camera::{Api, Convention, DepthRange, Size};
use crate::error::{Result, failed};
use crate::words::rounded;

#[derive(Default)]
pub struct Judgement {
    pub verdict: Option<Verdict>,
    pub doubt: Option<String>,
    pub lens_from_model: Option<DMat4>,
}

/// `main` is the place of the member that is explained.
pub fn judge(
    members: &mut [Member],
    (mut route, main): (Route, usize),
    findings: &[Finding],
    subject: Subject,
    vectors: Vectors,
    hints: Hints,
) -> Judgement {
    let size = hints
        .size
        .or(members[route.lens].alone.vision.map(|vision| vision.likely_size()))
        .unwrap_or(Size::DEFAULT);
    let convention = convention_of(&members[main], hints);
    let chain_of = |members: &[Member], route, matrix: fn(&Member) -> DMat4| {
        chain(members, route, matrix, convention, size)
    };

    // Without names, a rigid model's matrix looks just like a view. A set that works some other way is not wrong.
    let is_guessed = |place: &usize| members[*place].evidence == Evidence::Guess;
    let (view, model) = (route.view.filter(is_guessed), route.model.filter(is_guessed));
    let swapped = view
        .zip(model)
        .filter(|&(_, model)| is_rigid(members[model].matrix.value))
        .map(|(view, model)| Route { view: Some(model), model: Some(view), ..route });
    let without_model =
        model.filter(|_| view.is_none() && route.has_view(members)).map(|_| Route { model: None, ..route });
    let shows = |route: &Route| chain_of(members, *route, Member::as_held).loss(subject).is_none();
    if let Some(better) = [Some(route), swapped, without_model].into_iter().flatten().find(shows) {
        [view, model].into_iter().flatten().for_each(|place| members[place].span = None);
        better
            .view
            .iter()
            .filter(|_| view.is_some())
            .for_each(|&place| members[place].span = Some(Span::VIEW));
        better
            .model
            .iter()
            .filter(|_| model.is_some())
            .for_each(|&place| members[place].span = Some(Span::MODEL));
        route = better;
    }

    let (mut given, upright) =
        (chain_of(members, route, Member::as_held), chain_of(members, route, |member| member.matrix.value));
    // Reversed depth runs from 1 to 0, unless the subject shows that the range is OpenGL's.
    let narrower =
        Chain { convention: Convention { depth_range: DepthRange::ZeroToOne, ..convention }, ..given };
    if convention.reversed && hints.from.is_none() && narrower.loss(subject).is_none() {
        given = narrower;
    }
    let collapses = route.view.is_some_and(|view| looks_along_up(members[view].matrix.value));
    let cause = if collapses { Some("too-small") } else { given.loss(subject) };
    let fixes = if cause.is_some() && !collapses {
        working(mistakes::undone(given, upright, members, route, vectors), subject)
    } else {
        Vec::new()
    };
    let verdict = Verdict {
        cause,
        outcome: if collapses { COLLAPSES.into() } else { outcome(&given, subject, cause, members, route) },
        remarks: if collapses {
            Vec::new()
        } else {
            remarks(&given, members, route, subject, (cause, fixes.is_empty()), vectors, hints)
        },
        fixes,
        steps: steps(&given, members, route, subject, vectors),
    };

    let before_lens = match members[main].span.map(|span| span.0) {
        _ if route.lens != main => lens_before(&members[main], upright),
        Some(Space::Eye) => upright.view * upright.model,
        _ => upright.model,
    };
    let lens_from_model = Some(before_lens)
        .filter(|&matrix| members.len() > 1 && is_affine(matrix) && matrix.determinant().is_normal());
    let contradicts = |finding: &&Finding| {
        let is_the_cameras =
            members.iter().any(|member| member.name.text == finding.matrix && member.is_current());
        members.len() > 1
            && is_the_cameras
            && ["stale-product", "transposed", "look-along-up", "near-zero"].contains(&finding.code)
    };
    let doubt = match (cause, findings.iter().find(contradicts)) {
        (None, Some(finding)) => {
            Some(format!("But {} has a fault, which may spoil the picture.", finding.matrix))
        }
        (Some(_), _) if !collapses => route.doubt(members),
        _ => None,
    };
    match doubt {
        None => Judgement { verdict: Some(verdict), doubt: None, lens_from_model },
        Some(why) => {
            let (product, fate) = (
                product_in_code(members, route, vectors),
                verdict.outcome.split_once(": ").map_or("", |(_, fate)| fate),
            );
            let advice = verdict.fixes.first().map_or(String::new(), |fix| format!(" {}", fix.advice));
            Judgement {
                verdict: None,
                doubt: Some(format!("No verdict. Through {product}, {fate}{advice} {why}")),
                lens_from_model,
            }
        }
    }
}

const COLLAPSES: &str = "Not on screen: the view has lost two axes, so everything collapses to a point.";

/// Says what can be said where no chain leads from a point to clip space.
pub fn without_route(members: &[Member], findings: &[Finding], is_asked: bool) -> Result<Judgement> {
    if findings.iter().any(|finding| finding.code == "look-along-up")
        && members.iter().all(|member| !member.name.is_light)
    {
        let verdict = Verdict {
            cause: Some("too-small"),
            outcome: COLLAPSES.into(),
            fixes: Vec::new(),
            remarks: Vec::new(),
            steps: Vec::new(),
        };
        return Ok(Judgement { verdict: Some(verdict), ..Judgement::default() });
    }
    let has_lens = members.iter().any(|member| member.reaches_clip_space() && member.is_current());
    if is_asked && members.len() == 1 && !has_lens {
        return Err(failed!(
            "this matrix is no camera's projection; paste that too, or name it `projection`"
        ));
    }
    let missing = if has_lens { "view matrix" } else { "camera's projection" };
    let doubt = (members.len() > 1).then(|| {
        format!(
            "No verdict: there is no {missing} here. Paste that too, to learn whether a point is on screen."
        )
    });
    Ok(Judgement { doubt, ..Judgement::default() })
}

/// Where the numbers leave the depth range open, it is OpenGL's, which clips the least.
fn convention_of(lens: &Member, hints: Hints) -> Convention {
    let reading = lens.alone.readings.first();
    let [z, w] = [2, 3].map(|row| lens.matrix.value.row(row));
    // Reversed depth rises towards the eye, where w is 0.
    let reversed = lens.form != Form::Affine
        && z.w - w.w * z.truncate().dot(w.truncate()) / w.truncate().length_squared() > 0.0;
    let own =
        reading.map_or(Convention { reversed, ..Api::Opengl.convention() }, |reading| reading.convention);
    let is_open = lens.form == Form::Affine
        || reading.is_some_and(|reading| reading.shape.is_oblique && !reading.convention.reversed);
    match hints.from.or(is_open.then_some(Api::Opengl)).map(Api::convention) {
        Some(api) => Convention {
            depth_range: api.depth_range,
            y_down: api.y_down && (hints.from.is_some() || lens.form != Form::Affine),
            ..own
        },
        None => own,
    }
}

/// Returns what the route does before a projection that it holds multiplied in.
fn lens_before(projection: &Member, chain: Chain) -> DMat4 {
    let mut matrix = projection.matrix.value.inverse() * chain.projection * chain.view * chain.model;
    if matrix.row(3).abs_diff_eq(DVec4::W, 1e-2) {
        (0..4).for_each(|column| matrix.col_mut(column).w = DVec4::W[column]);
    }
    matrix
}

fn chain(
    members: &[Member],
    route: Route,
    matrix: fn(&Member) -> DMat4,
    convention: Convention,
    size: Size,
) -> Chain {
    let lens = &members[route.lens];
    let (view, projection) = match route.view.map(|view| &members[view]) {
        Some(pose) if pose.span.is_some_and(Span::is_inverse) => (matrix(pose).inverse(), matrix(lens)),
        Some(view) => (matrix(view), matrix(lens)),
        None => {
            let reading = lens.alone.readings.first().filter(|_| !lens.is_transposed);
            let pose = reading
                .and_then(|reading| reading.shape.pose)
                .or(lens.alone.vision.and_then(|vision| vision.pose));
            let view = pose
                .filter(|_| route.has_view(members))
                .map_or(DMat4::IDENTITY, |pose| pose.eye_from_world());
            (view, matrix(lens) * view.inverse())
        }
    };
    let model = route.model.map_or(DMat4::IDENTITY, |model| matrix(&members[model]));
    Chain { model, view, projection, convention, size }
}

/// Writes the route's product with the program's own names, and in its own order.
fn product_in_code(members: &[Member], route: Route, vectors: Vectors) -> String {
    let name = |place: usize| match &members[place] {
        pose if pose.span.is_some_and(Span::is_inverse) => format!("inverse({})", pose.name.text),
        member => member.name.text.clone(),
    };
    let mut names: Vec<_> = route.places().map(name).collect();
    if vectors != Vectors::Rows {
        names.reverse();
    }
    names.join(" * ")
}

/// Those that bring the subject on screen. People aim at what they want to see, so the more central, the likelier.
fn working(mut fixes: Vec<Fix>, subject: Subject) -> Vec<Fix> {
    fixes.retain(|fix| fix.chain.loss(subject).is_none());
    fixes.sort_by_key(|fix| match fix.code {
        "transposed" => 0,
        _ => (20.0 * fix.chain.on_screen(subject.centre()).length()) as u32,
    });
    let mut codes = HashSet::new();
    fixes.retain(|fix| codes.insert(fix.code));
    fixes
}

fn outcome(chain: &Chain, subject: Subject, cause: Option<&str>, members: &[Member], route: Route) -> String {
    let name = match subject {
        Subject::Origin => "the origin".into(),
        Subject::Point(point) => format!("the point {}", written(&point.to_array())),
        Subject::Model(..) => "the model".into(),
    };
    let [_, eye, clip] = chain.stages(subject.centre());
    let is_split =
        route.view.is_some() || is_affine(chain.projection) || members[route.lens].alone.vision.is_some();
    let distance = rounded(if is_split { eye.z / eye.w } else { clip.w }.abs(), 4);
    let fate = match cause {
        None if matches!(subject, Subject::Model(..)) => {
            return "On screen: the model is in the picture.".into();
        }
        None => {
            let pixel = (chain.size.pixel_from_ndc(chain.on_screen(subject.centre())) + 0.01).round();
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
        Some("behind") if distance == "0" && eye.truncate() == DVec3::ZERO => "is at the eye itself".into(),
        Some("behind") => format!("is {distance} behind the eye"),
        Some("near") => format!("is {distance} from the eye, short of the near plane"),
        Some("far") => format!("is {distance} from the eye, beyond the far plane"),
        Some("left") => "is left of the picture".into(),
        Some("right") => "is right of the picture".into(),
        Some("bottom") => "is below the picture".into(),
        Some(_) => "is above the picture".into(),
    };
    let name_of = |place: usize| &members[place].name.text;
    let step = match (cause, route.view) {
        (Some("too-small"), _) => " Check the model's scale and units.".into(),
        _ if members.len() == 1 => String::new(),
        (Some("behind"), Some(view)) => format!(" It is lost in eye space, after {}.", name_of(view)),
        _ => format!(" It is lost in clip space, after {}.", name_of(route.lens)),
    };
    format!("Not on screen: {name} {fate}.{step}")
}

fn remarks(
    chain: &Chain,
    members: &[Member],
    route: Route,
    subject: Subject,
    (cause, has_no_fix): (Option<&str>, bool),
    vectors: Vectors,
    hints: Hints,
) -> Vec<String> {
    let mut remarks: Vec<_> = route.places().filter_map(|place| fault_of(&members[place])).collect();
    let are_sound = remarks.is_empty();
    if route.view.is_some_and(|view| members[view].span.is_some_and(Span::is_inverse)) {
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
    if hints.size.is_none() && members[route.lens].alone.vision.is_some() {
        remarks.push("A K has no size, so its principal point is taken for the picture's middle; ‹size› gives the true one.".into());
    }
    if cause.is_none() && hints.from.is_none() && !chain.convention.reversed {
        let convention = Convention { depth_range: Api::Wgpu.convention().depth_range, ..chain.convention };
        if (Chain { convention, ..*chain }).loss(subject).is_some() {
            remarks.push("That is in OpenGL. Any other API would clip it, since its depth is below 0; ‹from› says which.".into());
        }
    }
    if cause.is_none() && members.len() > 1 && are_sound {
        remarks.push(format!(
            "If you see nothing, check that the shader multiplies {}, and then culling and the depth test.",
            order_in_code(vectors)
        ));
    }
    remarks
}

fn fault_of(member: &Member) -> Option<String> {
    let fault = match member.matrix.value {
        matrix if !matrix.is_finite() => "is not finite",
        matrix if matrix == DMat4::ZERO => "is all zeros: it was probably never set",
        matrix if matrix.determinant() == 0.0 => {
            "has no inverse: it flattens the scene, so there may be no area to draw"
        }
        _ => return None,
    };
    Some(format!("The {} matrix {fault}.", member.role().name()))
}

fn steps(
    chain: &Chain,
    members: &[Member],
    route: Route,
    subject: Subject,
    vectors: Vectors,
) -> Vec<(&'static str, String)> {
    let is_guessed = route.places().any(|place| members[place].evidence == Evidence::Guess);
    let how = if is_guessed && members.len() > 1 { ", by a guess that names would settle" } else { "" };
    let [world, eye, clip] = chain.stages(subject.centre());
    let place = |point: DVec4| {
        if point.w == 1.0 { written(&point.truncate().to_array()) } else { written(&point.to_array()) }
    };
    let centre = if matches!(subject, Subject::Model(..)) { ", the model's centre" } else { "" };
    let has_world = route.model.is_some()
        || route.places().all(|place| members[place].span.is_none_or(|span| span.0 != Space::Model));
    let has_eye_space = route.view.is_some() || members[route.lens].span != Some(Span::MODEL_VIEW_PROJECTION);
    let mut steps = vec![
        ("Chain", product_in_code(members, route, vectors) + how),
        (if has_world { "World" } else { "Model" }, place(world) + centre),
    ];
    steps.extend(has_eye_space.then(|| ("Eye", place(eye))));
    steps.push(("Clip", written(&clip.to_array())));
    if clip.w > 0.0 {
        let ndc = written(&(clip.truncate() / clip.w).to_array());
        steps.push(("NDC", format!("{ndc}, for {}", chain.convention.describe_clip_space())));
    }
    steps
}

pub fn written(numbers: &[f64]) -> String {
    let largest = numbers.iter().fold(0.0, |most: f64, number| most.max(number.abs()));
    let tidy =
        |&number: &f64| rounded(if number.abs() < (1e-5 * largest).max(1e-12) { 0.0 } else { number }, 4);
    format!("({})", numbers.iter().map(tidy).collect::<Vec<_>>().join(", "))
}
