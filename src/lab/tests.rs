//! Tests the lab's state and actions, without any panels.

use std::sync::Arc;

use glam::{DMat4, DQuat, DVec2, DVec3};

use super::action::{Field, Gesture, Nudge, Pane};
use super::chain::Chain;
use super::keys::{KEYS, action_of};
use super::symbol::Symbol;
use super::*;
use crate::camera::{Construction, DepthBuffer, DepthCurve, Kind, Pose, Size};
use crate::formats::model::{BuiltIn, Loader, Models};
use crate::framing::{Aim, CameraSpec, Placement};
use crate::gpu::{DrawOptions, Style};
use crate::scene::{Geometry, Group, Mesh, Object, Scene};

pub fn teapot(scale: f64) -> Arc<Scene> {
    let models = Models { poses: vec![DMat4::from_scale(DVec3::splat(scale))], ..Models::default() };
    Arc::new(models.load(&mut Loader::default()).unwrap())
}

pub fn opened(scene: Arc<Scene>, specs: Vec<CameraSpec>, workspace: Workspace) -> Lab {
    let options = DrawOptions { buffer: DepthBuffer::Float32, ..DrawOptions::default() };
    let start = Start {
        window: Size::DEFAULT,
        specs,
        up: None,
        options,
        sizes_points: true,
        shows_sky: false,
        samples: 4,
        workspace,
        takes_models_cameras: false,
    };
    let (mut lab, is_stand_in) = (Lab::new(start).unwrap(), workspace == Workspace::Matrix);
    assert!(
        lab.apply(Action::Scene(SceneAction::Show { scene, is_stand_in, is_reload: false, cameras: None }))
            .is_none()
    );
    lab
}

/// As with no arguments, but with a near plane of 3, which makes the arithmetic easy.
pub fn first_screen() -> Lab {
    let camera = CameraSpec {
        planes: crate::framing::Planes::fixed(Some((3.0, 8.0))),
        ..teapot_camera(Size::DEFAULT).unwrap()
    };
    opened(teapot(1.0), vec![camera], Workspace::Matrix)
}

/// As with a model.
pub fn viewing(scene: Arc<Scene>) -> Lab {
    opened(scene, vec![usual_camera(Size::DEFAULT).unwrap()], Workspace::Picture)
}

/// Presses each key by its name in the help, with the host's part in starting the tour.
pub fn keys(lab: &mut Lab, names: &str) {
    for name in names.split_whitespace() {
        let mut chords = KEYS.iter().flat_map(|row| row.chords);
        let (chord, _) = chords.find(|(chord, _)| chord.label().eq_ignore_ascii_case(name)).unwrap();
        if let Some(Effect::LoadTeapot) = lab.apply(action_of(*chord).unwrap()) {
            lab.apply(Action::Tour(TourAction::Begin(teapot(1.0))));
        }
    }
}

pub fn planes(lab: &Lab) -> (f64, f64) {
    let frustum = lab.state().camera.view.frustum;
    (frustum.near(), frustum.far())
}

fn pixel_of(lab: &Lab, point: DVec3) -> DVec2 {
    lab.state().camera.projector(Construction::Opengl).unwrap()(point).pixel.unwrap()
}

fn scene_of(vertices: Vec<DVec3>, group: Group) -> Arc<Scene> {
    let mesh: Mesh = Geometry::of(vertices, vec![group]).into();
    Arc::new(Scene::from(vec![Object::new(1, Arc::new(mesh), DMat4::IDENTITY).unwrap()]))
}

/// 8 wide, 3 high and 10 long, on the floor y = 0.
fn room() -> Arc<Scene> {
    let corners =
        crate::scene::Bounds { min: DVec3::new(-4.0, 0.0, -5.0), max: DVec3::new(4.0, 3.0, 5.0) }.corners();
    let walls = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];
    let indices: Vec<u32> = walls.iter().flat_map(|&[a, b, c, d]| [a, b, c, a, c, d]).collect();
    scene_of(corners.into(), Group { indices: indices.into(), ..Group::default() })
}

fn aimed(eye: DVec3, target: DVec3) -> CameraSpec {
    let aim = Aim { eye: Some(eye), target: Some(target), up: DVec3::Y };
    CameraSpec { placement: Placement::Aimed(aim), ..usual_camera(Size::DEFAULT).unwrap() }
}

#[test]
fn at_any_scale_one_press_cuts_what_is_seen() {
    for scale in [1e-5, 1.0, 1e6] {
        let mut lab = viewing(teapot(scale));
        let eye_from_world = lab.state().camera.view.pose.eye_from_world();
        let depth_of = |point: DVec3| -eye_from_world.transform_point3(point).z;
        let nearest = lab.state().scene.vertices().map(depth_of).fold(f64::MAX, f64::min);
        keys(&mut lab, "n");
        assert!((nearest..nearest + scale).contains(&planes(&lab).0));
        keys(&mut lab, "Shift+n Shift+f f");
        assert_eq!(planes(&lab), planes(&viewing(teapot(scale))), "the opposite keys undo it");
        keys(&mut lab, "Shift+f");
        // The handle, which is in full view, is the furthest back.
        let handle = depth_of(DVec3::new(-3.0, 1.8, 0.0) * scale);
        assert!((handle - scale..handle).contains(&planes(&lab).1));
    }
}

#[test]
fn holding_shift_n_stops_while_the_whole_wall_is_still_drawn() {
    for buffer in DepthBuffer::ALL {
        let posters =
            Models { built_in: BuiltIn::ZFighting, ..Models::default() }.load(&mut Loader::default());
        let mut lab = viewing(posters.unwrap().into());
        lab.apply(Action::Camera(CameraAction::SetBuffer(buffer)));
        keys(&mut lab, &"Shift+n ".repeat(60));
        let (near, far) = planes(&lab);
        let back = lab.state().controls.depth_span().1;
        let stored = far / (far - near) * (1.0 - near / back);
        let levels = if buffer == DepthBuffer::Unorm16 { 65_535.0 } else { 16_777_216.0 };
        assert!((stored * levels).round() < levels, "{buffer:?}: {stored}");
        // The widest gap behind a poster is 0.03.
        let step = DepthCurve::new(&lab.state().camera.view.frustum, buffer).step(back);
        assert_eq!(step > 0.03, !buffer.is_reversed());
        assert!(
            matches!(&lab.state().notice, Some(Notice::Passing(text)) if text.contains("Near stops here"))
        );
    }
}

#[test]
fn nothing_that_the_user_does_crosses_the_planes_or_breaks_the_camera() {
    let (mut lab, mut random) = (first_screen(), fastrand::Rng::with_seed(5));
    for _ in 0..1500 {
        let amount = random.f64() * 2.0 - 1.0;
        let nudge =
            [Nudge::Angle, Nudge::Near, Nudge::Far, Nudge::Forward, Nudge::LensShift][random.usize(..5)];
        for _ in 0..(amount.abs() * 40.0) as i32 {
            lab.apply(Action::Camera(CameraAction::Nudge(nudge, amount.signum())));
        }
        let others = [
            Action::Move(Pane::Camera, Gesture::Orbit(DVec2::splat(amount))),
            Action::Move(Pane::Camera, Gesture::Approach(amount.exp())),
            Action::Camera(CameraAction::SetKind(if amount < 0.0 {
                Kind::Perspective
            } else {
                Kind::Orthographic
            })),
            Action::Camera(CameraAction::Set(Symbol::Near, amount * 100.0)),
            Action::Camera(CameraAction::Set(Symbol::Far, amount * 100.0)),
            Action::Camera(CameraAction::Set(Symbol::Far, f64::INFINITY)),
            Action::Camera(CameraAction::Set(Symbol::Left, amount * 100.0)),
            Action::Camera(CameraAction::Set(Symbol::Top, amount * 100.0)),
            Action::Display(DisplayAction::NextViewpoint),
            Action::Camera(CameraAction::FitPlanes),
        ];
        lab.apply(others[random.usize(..others.len())].clone());
        let notice = &lab.state().notice;
        assert!(planes(&lab).0 < planes(&lab).1 && !matches!(notice, Some(Notice::Error(_))), "{notice:?}");
        Observer::new(lab.state(), Size::DEFAULT).unwrap();
    }
}

#[test]
fn auto_planes_follow_the_camera_until_a_key_takes_them_and_c_gives_them_back() {
    let mut lab = viewing(teapot(1.0));
    let fitted = planes(&lab);
    keys(&mut lab, "s s s");
    assert!(planes(&lab).0 > fitted.0);
    keys(&mut lab, "n");
    let taken = planes(&lab);
    keys(&mut lab, "w w w");
    assert_eq!(planes(&lab), taken);
    keys(&mut lab, "c");
    assert!((planes(&lab).0 - fitted.0).abs() < 1e-9);
}

#[test]
fn a_typed_value_is_taken_or_says_why_not() {
    let [near, far, fovy] = [Symbol::Near, Symbol::Far, Symbol::Fovy].map(Field::Symbol);
    for (field, text, value, said) in [
        (near, " 2,5 ", 2.5, ""),
        (near, "1e-8", 1e-8, ""),
        (far, "inf", f64::INFINITY, ""),
        (far, "∞", f64::INFINITY, ""),
        (fovy, "45°", 45.0, ""),
        (Field::Symbol(Symbol::Left), "−1", -1.0, ""),
        (near, "9", 3.0, "Near stays 3: it must be in front of far, which is 8."),
        (near, "0", 3.0, "Near stays 3: in perspective it must be above 0"),
        (near, "inf", 3.0, "Near stays 3: only far can be infinite."),
        (far, "2", 8.0, "Far stays 8: it must be beyond near, which is 3."),
        (far, "1,000", 8.0, "could mark decimals or thousands"),
        (far, "nan", 8.0, "Far stays 8: \"nan\" is not a number."),
        (fovy, "200", 179.0, "Field of view is 179, the closest that it can go to 200."),
    ] {
        let mut lab = first_screen();
        lab.apply(Action::Camera(CameraAction::Type(field, text.into())));
        let found = field.value(&lab.state().camera.view.frustum);
        assert!(found == value || (found / value - 1.0).abs() < 1e-9, "{text}: {found}");
        match &lab.state().notice {
            Some(Notice::Warning(warning)) => {
                assert!(!said.is_empty() && warning.contains(said), "{warning}")
            }
            other => assert!(other.is_none() && said.is_empty(), "{text}: {other:?}"),
        }
    }
}

#[test]
fn resizing_keeps_the_vertical_angle_and_square_pixels() {
    let mut lab = viewing(teapot(1.0));
    for (width, height) in [(1, 1), (300, 900), (2000, 10)] {
        lab.apply(Action::Scene(SceneAction::Resize(Size::new(width, height).unwrap())));
        let view = lab.state().camera.view;
        let k = view.frustum.image_plane().intrinsics(view.size);
        assert!(
            (k.fx / k.fy - 1.0).abs() < 1e-12
                && lab.state().title().starts_with("teapot · fovy 60.0° · near ")
        );
    }
}

#[test]
fn a_dolly_zoom_holds_the_subjects_size() {
    let mut lab = viewing(teapot(1.0));
    let above_target = lab.state().controls.target() + lab.state().camera.view.pose.direction(DVec3::Y);
    let before = pixel_of(&lab, above_target);
    lab.apply(Action::Camera(CameraAction::DollyZoom(10_f64.to_radians())));
    assert!(
        lab.state().title().contains("fovy 10.0°") && pixel_of(&lab, above_target).abs_diff_eq(before, 1e-9)
    );
    lab.apply(Action::Camera(CameraAction::DollyZoom(170_f64.to_radians())));
    assert!(lab.state().controls.depth_span().0 > 0.0, "the eye stays outside the teapot");
}

#[test]
fn a_clicked_point_lands_under_the_pointer() {
    let mut lab = viewing(teapot(1.0));
    lab.apply(Action::Display(DisplayAction::Pick(Size::DEFAULT.ndc_from_pixel(DVec2::new(600.0, 400.0)))));
    let point = lab.state().followed.unwrap().point;
    assert!(pixel_of(&lab, point).abs_diff_eq(DVec2::new(600.0, 400.0), 1e-9));
    assert!(point.z > 1.0, "the front of the teapot, not its back");
}

#[test]
fn a_reload_keeps_the_camera_and_the_point_on_the_surface_and_another_model_does_not() {
    let mut lab = opened(room(), vec![aimed(DVec3::new(0.0, 1.0, 20.0), DVec3::Y)], Workspace::Picture);
    lab.apply(Action::Display(DisplayAction::Pick(DVec2::ZERO)));
    keys(&mut lab, "d d d");
    let pose = lab.state().camera.view.pose;
    let mut nearer = Scene::clone(&room());
    let mesh = nearer.objects()[0].mesh().clone();
    nearer.objects_mut()[0].set_mesh_and_pose(mesh, DMat4::from_translation(DVec3::Z * 2.0)).unwrap();
    lab.apply(Action::Scene(SceneAction::Show {
        scene: nearer.into(),
        is_stand_in: false,
        is_reload: true,
        cameras: None,
    }));
    assert_eq!(lab.state().camera.view.pose, pose);
    assert!(lab.state().followed.unwrap().point.abs_diff_eq(DVec3::new(0.0, 1.0, 7.0), 1e-9));
    lab.apply(Action::Scene(SceneAction::Show {
        scene: teapot(10.0),
        is_stand_in: false,
        is_reload: false,
        cameras: None,
    }));
    assert_eq!(lab.state().camera, viewing(teapot(10.0)).state().camera);
}

#[test]
fn r_brings_back_the_style_the_way_up_and_the_buffer_and_v_names_the_style() {
    let mut lab = first_screen();
    let first = (lab.state().camera, lab.state().options);
    keys(&mut lab, "u z j n Up v v");
    assert_eq!(lab.state().notice, Some(Notice::Passing("Style: wireframe".into())));
    assert_eq!((lab.state().options.style, lab.state().up), (Style::Wireframe, DVec3::Z));
    keys(&mut lab, "r");
    assert_eq!((lab.state().camera, lab.state().options, lab.state().up), (first.0, first.1, DVec3::Y));
}

#[test]
fn in_a_room_a_drag_looks_round_and_near_is_of_some_use() {
    let eye = DVec3::new(1.0, 1.5, 3.0);
    let mut lab = opened(room(), vec![aimed(eye, DVec3::new(0.0, 1.5, -5.0))], Workspace::Picture);
    assert!((0.02..0.2).contains(&planes(&lab).0), "{:?}", planes(&lab));
    let ahead = DVec3::new(0.0, 1.5, -5.0);
    lab.apply(Action::Camera(CameraAction::Grab));
    lab.apply(Action::Move(Pane::Camera, Gesture::Orbit(DVec2::new(0.1, 0.05))));
    assert!(lab.state().camera.view.pose.eye().abs_diff_eq(eye, 1e-12));
    // The wall goes with the pointer, which moved 72 pixels right and 36 down.
    assert!(pixel_of(&lab, ahead).abs_diff_eq(DVec2::new(639.5 + 72.0, 359.5 + 36.0), 8.0));

    // In a corner of the teapot's box, nothing is round the eye.
    let eye = DVec3::new(3.0, 3.0, 1.9);
    let mut lab = opened(teapot(1.0), vec![aimed(eye, DVec3::Y)], Workspace::Picture);
    lab.apply(Action::Camera(CameraAction::Grab));
    lab.apply(Action::Move(Pane::Camera, Gesture::Orbit(DVec2::new(0.1, 0.0))));
    assert!(lab.state().camera.view.pose.eye().distance(eye) > 0.5);
}

#[test]
fn a_reconstruction_opens_upright_with_its_cameras_and_points_that_can_be_seen() {
    let askew = DQuat::from_rotation_z(2.0) * DQuat::from_rotation_x(0.6);
    let camera = |step: i32| {
        // On an arc, and all looking down.
        let eye = DQuat::from_rotation_y(0.3 * f64::from(step)) * DVec3::new(0.0, 4.0, 5.0);
        let pose = Pose::look_at(askew * eye, DVec3::ZERO, askew * DVec3::Y).unwrap();
        CameraSpec { placement: Placement::Fixed(pose), ..usual_camera(Size::DEFAULT).unwrap() }
    };
    let mut random = fastrand::Rng::with_seed(2);
    let mut points: Vec<_> = (0..500).map(|_| DVec3::new(random.f64(), random.f64(), random.f64())).collect();
    points.push(DVec3::splat(1e4));
    let lab = opened(
        scene_of(points, Group::default().into_cloud(501)),
        (0..8).map(camera).collect(),
        Workspace::Picture,
    );
    let state = lab.state();
    assert!(state.up.abs_diff_eq(askew * DVec3::Y, 0.01), "{}", state.up);
    assert!(state.panels.shows_observer && state.options.point_size >= 5.0);
    assert!(state.controls.core.radius() < 1.5, "the stray point sets no scale");
}

#[test]
fn the_observers_view_holds_still_while_the_lens_changes() {
    for viewpoint in ["", "x", "x x"] {
        let mut lab = first_screen();
        keys(&mut lab, viewpoint);
        let view = |lab: &Lab| Observer::new(lab.state(), Size::DEFAULT).unwrap().clip_from_bent;
        let before = view(&lab);
        keys(&mut lab, "Up Up Up Up n n f f f l l");
        assert_eq!(view(&lab), before);
    }
}

#[test]
fn what_is_only_rounding_shows_as_zero() {
    let mut lab = first_screen();
    lab.apply(Action::Display(DisplayAction::Pick(DVec2::ZERO)));
    keys(&mut lab, "l l l Shift+l Shift+l Shift+l");
    let chain = Chain::new(lab.state());
    let stages = chain.stages.unwrap();
    assert_eq!(
        [stages.eye.x, stages.eye.y, stages.clip.x, stages.ndc.x, stages.ndc.y, chain.matrix.z_axis.x],
        [0.0; 6]
    );
}

#[test]
fn the_tour_leaves_ones_own_scene_and_camera_as_they_were() {
    let mut lab = viewing(room());
    keys(&mut lab, "d Up");
    let before = lab.state().camera;
    keys(&mut lab, "g s s Enter n");
    assert!(lab.state().title().starts_with("teapot"));
    keys(&mut lab, "Escape");
    assert_eq!((lab.state().camera, lab.state().panels.workspace), (before, Workspace::Picture));
}

#[test]
fn scrolling_keeps_the_point_under_the_pointer_and_stops_short_of_it() {
    for kind in [Kind::Perspective, Kind::Orthographic] {
        let (mut lab, ndc) = (viewing(teapot(1.0)), DVec2::new(0.08, -0.1));
        lab.apply(CameraAction::SetKind(kind));
        let point = lab.state().surface_at(ndc).unwrap();
        let (pixel, other) = (pixel_of(&lab, point), point + DVec3::Y * 1e-4);
        let apart = pixel_of(&lab, other).distance(pixel);
        for _ in 0..if kind == Kind::Perspective { 200 } else { 20 } {
            lab.apply(Action::Move(Pane::Camera, Gesture::ApproachAt(ndc, 1.3)));
        }
        assert!(
            pixel_of(&lab, point).distance(pixel) < 1e-3
                && pixel_of(&lab, other).distance(pixel) > 100.0 * apart
        );
        assert!(lab.state().surface_at(ndc).unwrap().distance(point) < 1e-6, "{kind:?}");
    }
}

#[test]
fn a_double_click_sets_the_point_that_a_drag_orbits_even_indoors() {
    let indoors = opened(
        room(),
        vec![aimed(DVec3::new(1.0, 1.5, 2.0), DVec3::new(0.0, 1.5, -5.0))],
        Workspace::Picture,
    );
    for mut lab in [viewing(teapot(1.0)), indoors] {
        let (ndc, eye) = (DVec2::new(0.08, -0.1), lab.state().camera.view.pose.eye());
        let point = lab.state().surface_at(ndc).unwrap();
        lab.apply(CameraAction::Pivot(ndc));
        let pose = lab.state().camera.view.pose;
        assert!(pose.eye().distance(eye) < 1e-9 && pose.direction(DVec3::X).y.abs() < 1e-9);
        lab.apply(CameraAction::Grab);
        lab.apply(Action::Move(Pane::Camera, Gesture::Orbit(DVec2::new(0.1, 0.05))));
        assert!(pixel_of(&lab, point).distance(DVec2::new(639.5, 359.5)) < 1e-6);
        assert!(lab.state().camera.view.pose.eye().distance(eye) > 0.5);
    }
}

#[test]
fn the_planes_lines_show_only_while_one_is_moved() {
    let mut lab = viewing(teapot(1.0));
    keys(&mut lab, "w Up");
    assert!(!lab.state().panels.shows_planes);
    keys(&mut lab, "Shift+f");
    assert!(lab.state().panels.shows_planes);
}
