//! Writes a view as the fragment of a URL, and reads it back. Such links are stored data; docs/web.md gives the
//! format.

use std::io::{Read, Write};
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;
use glam::{DMat4, DVec3};

use super::action::{
    Action, CameraAction, DisplayAction, Effect, Notice, PanelAction, PasteAction, SceneAction, TourAction,
    Workspace,
};
use super::cameras::teapot_camera;
use super::front::Lab;
use super::lessons::{LESSONS, NAMES};
use super::state::{Start, State};
use super::vantage::Viewpoint;
use crate::camera::{Api, Construction, DepthBuffer, DepthRange, ImagePlane, Kind, Pose, Size};
use crate::error::{Result, failed};
use crate::explain::MAX_TEXT_BYTES;
use crate::framing::Planes;
use crate::gpu::{DrawOptions, Style};
use crate::scene::Scene;
use crate::words::{quoted, rounded};

const VERSION: &str = "1";
/// This is the last field, so that a link that was cut short is noticed.
const END: &str = "end";
/// These fields say what is opened. The others change it.
const OPENING: [&str; 4] = ["step", "line", "paste", "through"];

const WORKSPACES: [(Workspace, &str); 3] =
    [(Workspace::Picture, "picture"), (Workspace::Matrix, "matrix"), (Workspace::Depth, "depth")];
const VIEWPOINTS: [(Option<Viewpoint>, &str); 4] = [
    (Some(Viewpoint::Side), "side"),
    (Some(Viewpoint::Top), "top"),
    (Some(Viewpoint::Free), "3d"),
    (None, "none"),
];
const STYLES: [(Style, &str); 4] = [
    (Style::Shaded, "shaded"),
    (Style::Unlit, "unlit"),
    (Style::Wireframe, "wireframe"),
    (Style::Points, "points"),
];
const BUFFERS: [(DepthBuffer, &str); 4] = [
    (DepthBuffer::Unorm16, "16"),
    (DepthBuffer::Unorm24, "24"),
    (DepthBuffer::Float32, "float"),
    (DepthBuffer::Float32Reversed, "reversed"),
];
const CUBES: [(Option<DepthRange>, &str); 3] =
    [(None, "none"), (Some(DepthRange::MinusOneToOne), "opengl"), (Some(DepthRange::ZeroToOne), "wgpu")];
const VECTORS: [(bool, &str); 2] = [(false, "columns"), (true, "rows")];
/// Each says whether the chain begins with the pasted matrix, with the product, and with the simple matrix.
const MATRICES: [([bool; 3], &str); 4] = [
    ([false; 3], "opengl"),
    ([true, false, false], "pasted"),
    ([false, true, false], "product"),
    ([false, false, true], "simple"),
];

type Field = (&'static str, String);

/// Returns the lab as it opens with no arguments.
pub fn first_screen(teapot: &Arc<Scene>, window: Size) -> Result<Lab> {
    let mut lab = Lab::new(Start {
        window,
        specs: vec![teapot_camera(window)?],
        up: None,
        options: DrawOptions { buffer: DepthBuffer::Float32, ..DrawOptions::default() },
        sizes_points: true,
        shows_sky: false,
        samples: 4,
        workspace: Workspace::Matrix,
        takes_models_cameras: false,
    })?;
    apply(
        &mut lab,
        SceneAction::Show { scene: teapot.clone(), is_stand_in: true, is_reload: false, cameras: None },
    )?;
    Ok(lab)
}

/// It keeps the last fragment, since writing one opens the view again, to see what has changed in it.
#[derive(Default)]
pub struct Writer(Vec<Field>, String);

impl Writer {
    /// Returns the fragment, without its `#`. It is empty for the first screen.
    pub fn of(&mut self, state: &State, teapot: &Arc<Scene>) -> &str {
        let own = fields(state);
        if own != self.0 {
            *self = Self(own.clone(), fragment(own, teapot, state.window));
        }
        &self.1
    }
}

fn fragment(mut own: Vec<Field>, teapot: &Arc<Scene>, window: Size) -> String {
    let opening: Vec<_> = own
        .iter()
        .filter(|(name, _)| OPENING.contains(name))
        .map(|(name, value)| (*name, &**value))
        .collect();
    let is_plain = opening.is_empty();
    let usual = opened(&opening, teapot, window).map_or(Vec::new(), |lab| fields(lab.state()));
    if is_plain && own == usual {
        return String::new();
    }
    // A pasted camera must keep its own numbers to the last digit, so only what has changed since is written.
    let is_camera = |name| is_plain && ["pose", "fovy", "planes"].contains(&name);
    own.retain(|field| OPENING.contains(&field.0) || is_camera(field.0) || !usual.contains(field));
    let listed: String = own.iter().map(|(name, value)| format!("&{name}={value}")).collect();
    format!("v={VERSION}{listed}&{END}")
}

pub fn read(fragment: &str, teapot: &Arc<Scene>, window: Size) -> Result<Lab> {
    if fragment.is_empty() {
        return first_screen(teapot, window);
    }
    // Some forums escape the commas, or more.
    let fragment = percent_encoding::percent_decode_str(fragment).decode_utf8_lossy().replace("&amp;", "&");
    let pairs: Vec<_> =
        fragment.split('&').map(|field| field.split_once('=').unwrap_or((field, ""))).collect();
    match &pairs[..] {
        [("v", VERSION), fields @ .., (END, "")] if fields.len() <= 32 => opened(fields, teapot, window),
        [("v", VERSION), ..] => Err(failed!("it was cut short, or has something after its end")),
        [("v", other), ..] => {
            Err(failed!("it has the version {}, and this page reads {VERSION}", quoted(other)))
        }
        _ => Err(failed!("it does not begin with v=")),
    }
}

fn fields(state: &State) -> Vec<Field> {
    let (panels, mut own) = (&state.panels, Vec::new());
    if let Some(progress) = state.lesson {
        own.extend([("step", NAMES[progress.number].into()), ("line", progress.shown.to_string())]);
    }
    if let Some(paste) = &state.paste {
        let mut packer = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::best());
        let packed = packer.write_all(paste.text.as_bytes()).and_then(|()| packer.finish());
        own.extend([
            ("paste", BASE64.encode(packed.unwrap_or_default())),
            ("through", paste.current.to_string()),
        ]);
    }
    let is_simple = state.options.construction == Construction::Simple;
    let matrix = [
        panels.shows_pasted,
        !panels.shows_pasted && panels.shows_product,
        !panels.shows_pasted && !panels.shows_product && is_simple,
    ];
    own.extend([
        ("view", name_of(&WORKSPACES, panels.workspace)),
        ("from", name_of(&VIEWPOINTS, panels.shows_observer.then_some(panels.vantage.viewpoint))),
        ("cube", name_of(&CUBES, (panels.bend_goal.unwrap_or(panels.bend) > 0.5).then_some(panels.cube))),
        ("style", name_of(&STYLES, state.options.style)),
        ("buffer", name_of(&BUFFERS, state.options.buffer)),
        ("api", panels.api.name().to_lowercase()),
        ("vectors", name_of(&VECTORS, panels.row_vectors)),
    ]);
    // A link cannot hold the user's own model, and its camera would not suit the teapot.
    if state.has_stand_in || state.lesson.is_some() {
        own.extend(camera_fields(state));
    }
    own.push(("matrix", name_of(&MATRICES, matrix)));
    own
}

fn camera_fields(state: &State) -> [Field; 4] {
    let (controls, image_plane) = (&state.controls, state.controls.lens.image_plane);
    // What is only rounding is written as 0.
    let place = |vector: DVec3, scale: f64| {
        vector.to_array().map(|own| if own.abs() < 1e-9 * scale { 0.0 } else { own })
    };
    let (up, mirror) =
        (controls.pose.direction(DVec3::Y).normalize(), if controls.pose.is_mirrored() { -1.0 } else { 1.0 });
    let pose = [
        place(controls.pose.eye(), controls.distance),
        place(controls.target(), controls.distance),
        place(up, 1.0),
    ];
    let lens = match (controls.own_size.is_none() && image_plane.is_centred(), image_plane.kind()) {
        (true, Kind::Perspective) => ("fovy", listed(&[image_plane.fovy().to_degrees()])),
        (true, Kind::Orthographic) => ("height", listed(&[2.0 * image_plane.sides().top])),
        (false, kind) => {
            let numbers = [&image_plane.sides().to_array()[..], &[image_plane.shear()]].concat();
            (if kind == Kind::Perspective { "sides" } else { "box" }, listed(&numbers))
        }
    };
    let planes = [controls.planes.near, controls.planes.far]
        .map(|plane| plane.map_or("auto".into(), |own| listed(&[own])));
    [
        ("pose", listed(&[pose.as_flattened(), &[mirror * controls.pose.scale()]].concat())),
        lens,
        ("planes", planes.join(",")),
        ("point", state.followed.map_or("none".into(), |own| listed(&own.point.to_array()))),
    ]
}

fn opened(fields: &[(&str, &str)], teapot: &Arc<Scene>, window: Size) -> Result<Lab> {
    let mut lab = first_screen(teapot, window)?;
    for &(name, value) in fields {
        let outcome = set(&mut lab, name, value, teapot).and_then(|()| state_of(&mut lab).refresh());
        outcome.map_err(|error| error.at(format_args!("its field {}", quoted(name))))?;
    }
    let state = state_of(&mut lab);
    (state.notice, state.panels.shows_planes) = (None, false);
    Ok(lab)
}

fn state_of(lab: &mut Lab) -> &mut State {
    lab.tour.as_mut().map_or(&mut lab.own, |tour| &mut tour.state)
}

fn apply(lab: &mut Lab, action: impl Into<Action>) -> Result<()> {
    match (lab.apply(action), &lab.state().notice) {
        (Some(Effect::Fail(error)), _) => Err(error),
        (_, Some(Notice::Error(text))) => Err(failed!("{text}")),
        _ => Ok(()),
    }
}

fn set(lab: &mut Lab, name: &str, value: &str, teapot: &Arc<Scene>) -> Result<()> {
    let count = || value.parse::<usize>().map_err(|_| failed!("{} is not a count", quoted(value)));
    match name {
        "step" => {
            let number = NAMES
                .iter()
                .position(|&own| own == value)
                .ok_or_else(|| failed!("the tour has no such step"))?;
            apply(lab, TourAction::Begin(teapot.clone()))?;
            apply(lab, TourAction::GoTo(number, 0))
        }
        "line" => {
            let number = lab.state().lesson.ok_or_else(|| failed!("no step comes before it"))?.number;
            apply(lab, TourAction::GoTo(number, count()?.min(LESSONS[number].lines.len())))
        }
        "paste" => {
            let (packed, mut text) =
                (BASE64.decode(value).map_err(|_| failed!("it is not base64"))?, String::new());
            let unpacked = flate2::read::DeflateDecoder::new(&packed[..])
                .take(MAX_TEXT_BYTES as u64 + 4)
                .read_to_string(&mut text);
            unpacked.map_err(|_| failed!("it cannot be unpacked"))?;
            apply(lab, PasteAction::Read(text))
        }
        "through" => apply(lab, PasteAction::LookThrough(count()?)),
        "view" => apply(lab, DisplayAction::Enter(named(&WORKSPACES, value)?)),
        "from" => match named(&VIEWPOINTS, value)? {
            Some(viewpoint) => apply(lab, DisplayAction::SetViewpoint(viewpoint)),
            None if lab.state().panels.shows_observer => apply(lab, PanelAction::ToggleObserver),
            None => Ok(()),
        },
        "cube" => {
            let cube = named(&CUBES, value)?;
            apply(lab, PanelAction::SetBend(cube.is_some().into()))?;
            cube.map_or(Ok(()), |own| apply(lab, PanelAction::SetCube(own)))
        }
        "style" => apply(lab, DisplayAction::SetStyle(named(&STYLES, value)?)),
        "buffer" => apply(lab, CameraAction::SetBuffer(named(&BUFFERS, value)?)),
        "api" => {
            let api = Api::ALL.into_iter().find(|own| own.name().eq_ignore_ascii_case(value));
            state_of(lab).panels.api = api.ok_or_else(|| failed!("there is no API {}", quoted(value)))?;
            Ok(())
        }
        "vectors" => apply(lab, PanelAction::SetRowVectors(named(&VECTORS, value)?)),
        "matrix" => {
            let (state, [is_pasted, is_product, is_simple]) = (state_of(lab), named(&MATRICES, value)?);
            (state.panels.shows_pasted, state.panels.shows_product) = (is_pasted, is_product);
            state.options.construction = if is_simple { Construction::Simple } else { Construction::Opengl };
            Ok(())
        }
        "point" if value == "none" => apply(lab, DisplayAction::Follow(None)),
        "point" => apply(lab, DisplayAction::Follow(Some(numbers(value)?.into()))),
        _ => set_camera(state_of(lab), name, value),
    }
}

fn set_camera(state: &mut State, name: &str, value: &str) -> Result<()> {
    let (aspect, controls) = (state.controls.window.aspect(), &mut state.controls);
    match name {
        "pose" => {
            let all: [f64; 10] = numbers(value)?;
            let ([eye, target, up], scale) = ([0, 3, 6].map(|at| DVec3::from_slice(&all[at..])), all[9]);
            if !(1e-12..1e12).contains(&scale.abs()) {
                return Err(failed!("its scale cannot be {scale}"));
            }
            let scaling = DMat4::from_scale(DVec3::new(scale, scale.abs(), scale.abs()).recip());
            controls.pose =
                Pose::from_world_from_eye(Pose::look_at(eye, target, up)?.world_from_eye() * scaling);
            controls.distance = eye.distance(target) * scale.abs();
        }
        "fovy" | "height" => {
            let [size] = numbers(value)?;
            let image_plane = if name == "fovy" {
                ImagePlane::from_fovy(size.to_radians(), aspect)
            } else {
                ImagePlane::orthographic(size, aspect)
            };
            (controls.lens, controls.own_size) = (image_plane?.into(), None);
        }
        "sides" | "box" => {
            let ([left, right, bottom, top, shear], own_size) = (numbers(value)?, controls.own_size);
            let kind = if name == "sides" { Kind::Perspective } else { Kind::Orthographic };
            controls.set_lens(ImagePlane::new(kind, [left, right, bottom, top].into())?.sheared(shear));
            // The tour's picture keeps its size.
            controls.own_size = if state.lesson.is_some() { own_size } else { controls.own_size };
        }
        "planes" => {
            let plane = |own: &str| match own {
                "auto" => Ok(None),
                "inf" => Ok(Some(f64::INFINITY)),
                _ => numbers(own).map(|[distance]| Some(distance)),
            };
            let (near, far) = value.split_once(',').unwrap_or((value, ""));
            controls.planes = Planes::new(plane(near)?, plane(far)?);
        }
        _ => return Err(failed!("there is no such field")),
    }
    Ok(())
}

fn listed(numbers: &[f64]) -> String {
    numbers
        .iter()
        .map(|&own| if own == f64::INFINITY { "inf".into() } else { rounded(own, 7) })
        .collect::<Vec<_>>()
        .join(",")
}

fn numbers<const N: usize>(value: &str) -> Result<[f64; N]> {
    let all: Option<Vec<f64>> =
        value.split(',').map(|own| own.parse().ok().filter(|own: &f64| own.abs() < 1e15)).collect();
    all.and_then(|all| all.try_into().ok())
        .ok_or_else(|| failed!("it must hold {N} numbers, each below 10¹⁵"))
}

fn name_of<T: PartialEq>(table: &[(T, &str)], value: T) -> String {
    table.iter().find(|(own, _)| *own == value).map_or("", |&(_, name)| name).into()
}

fn named<T: Copy>(table: &[(T, &str)], name: &str) -> Result<T> {
    table
        .iter()
        .find(|&&(_, own)| own == name)
        .map(|&(own, _)| own)
        .ok_or_else(|| failed!("it cannot be {}", quoted(name)))
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;
    use crate::lab::action::{Gesture, Pane};
    use crate::lab::symbol::Symbol;
    use crate::lab::tests::{keys, teapot};

    const BLACK_SCREEN: &str = include_str!("../../tests/fixtures/reported/black-screen.txt");

    fn write(state: &State, teapot: &Arc<Scene>) -> String {
        Writer::default().of(state, teapot).into()
    }

    fn changed_labs() -> Vec<Lab> {
        let orbit = || Action::Move(Pane::Camera, Gesture::Orbit(DVec2::new(0.2, 0.1)));
        let paste = || Action::from(PasteAction::Read(BLACK_SCREEN.into()));
        let cases: [(Vec<Action>, &str); 7] = [
            (vec![orbit()], "n Up m j x"),
            (vec![CameraAction::SetKind(Kind::Orthographic).into()], "1 v c"),
            (
                vec![
                    CameraAction::Set(Symbol::Left, -1.0).into(),
                    CameraAction::Set(Symbol::Far, f64::INFINITY).into(),
                ],
                "3 z",
            ),
            (vec![paste()], ""),
            (vec![paste(), orbit()], "Up"),
            (vec![], "g Right Right Enter Enter s s"),
            (vec![], "g Right Right Right Right Right Right Right Right Right Right Right Enter Up"),
        ];
        let changed = |(actions, names): (Vec<Action>, &str)| {
            let mut lab = first_screen(&teapot(1.0), Size::DEFAULT).unwrap();
            actions.into_iter().for_each(|action| drop(lab.apply(action)));
            keys(&mut lab, names);
            lab
        };
        cases.map(changed).into()
    }

    #[test]
    fn a_link_opens_the_view_that_it_was_written_from() {
        let teapot = teapot(1.0);
        assert_eq!(write(first_screen(&teapot, Size::DEFAULT).unwrap().state(), &teapot), "");
        for lab in changed_labs() {
            let link = write(lab.state(), &teapot);
            let opened = read(&link, &teapot, Size::DEFAULT).unwrap();
            let seen = |state: &State| {
                let view = state.camera.view;
                let text = state.paste.as_ref().map(|paste| paste.text.clone());
                let lesson = state.lesson.map(|own| (own.number, own.shown));
                let matrix = view.frustum.opengl_matrix() * view.pose.eye_from_world();
                (
                    matrix,
                    (
                        text,
                        lesson,
                        state.panels.workspace,
                        state.panels.row_vectors,
                        state.options,
                        view.size,
                    ),
                )
            };
            let ((matrix, rest), (expected, expected_rest)) = (seen(opened.state()), seen(lab.state()));
            assert!(matrix.abs_diff_eq(expected, 1e-4) && rest == expected_rest, "{link}");
            assert!(
                link.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"=&,.-_".contains(&byte)),
                "{link}"
            );
        }
    }

    /// These links are stored data, and must always open as they do here.
    #[test]
    fn links_of_version_1_still_open() {
        let open = |link: &str| read(link, &teapot(1.0), Size::DEFAULT).unwrap();
        let lab =
            open("v=1&view=depth&buffer=24&pose=0,1,8,0,1,0,0,1,0,1&fovy=45&planes=0.5,inf&point=0,3,0&end");
        assert_eq!(lab.state().title(), "teapot · fovy 45.0° · near 0.5000 · far inf · nearfar");
        assert_eq!(
            (lab.state().camera.view.pose.eye(), lab.state().options.buffer),
            (DVec3::new(0.0, 1.0, 8.0), DepthBuffer::Unorm24)
        );
        let progress = open("v=1&amp;step=first-row&amp;line=2&amp;end").state().lesson.unwrap();
        assert_eq!((progress.lesson.title, progress.shown), ("The first row", 2));
        // Python's zlib packed "1 0 0 0; 0 1 0 0; 0 0 -1.25 -2.25; 0 0 -1 0", whose planes are 1 and 9.
        assert!(
            open("v=1&paste=M1QwAEFrIGEIYxgo6BrqGZkq6BoBSZiAggEA&through=0&end")
                .state()
                .title()
                .contains("near 1.000 · far 9.000")
        );
    }

    #[test]
    fn a_damaged_link_is_refused_and_never_panics() {
        let (teapot, mut random) = (teapot(1.0), fastrand::Rng::with_seed(5));
        let fault = |link: &str| read(link, &teapot, Size::DEFAULT).err().unwrap().to_string();
        assert!(fault("v=2&end").contains("version") && fault("v=1&planes=3,1").contains("cut short"));
        assert!(fault("v=1&planes=3,1&end").contains("planes") && fault("v=1&fovy=NaN&end").contains("fovy"));
        for lab in changed_labs() {
            let link = write(lab.state(), &teapot);
            assert!((1..link.len()).all(|end| read(&link[..end], &teapot, Size::DEFAULT).is_err()));
            for _ in 0..40 {
                let (mut damaged, at) = (link.clone(), random.usize(..link.len()));
                damaged.replace_range(
                    at..=at,
                    random.choice(["", "0", "-", "e12", "e-300", ",", "&", "9999999"]).unwrap(),
                );
                drop(read(&damaged, &teapot, Size::DEFAULT));
            }
        }
    }
}
