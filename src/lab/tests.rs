use std::sync::Arc;

use glam::{DMat4, DVec2, DVec3};

use super::action::{Nudge, Pane};
use super::*;
use crate::camera::{Construction, DepthBuffer, ImagePlane, Kind, Size};
use crate::formats::model::{Loader, Models};
use crate::framing::CameraSpec;
use crate::gpu::DrawOptions;

/// The lab as it opens on the teapot, `scale` times its usual size.
pub fn on_teapot(scale: f64) -> State {
    let models = Models { poses: vec![DMat4::from_scale(DVec3::splat(scale))], ..Models::default() };
    let spec = CameraSpec::new(
        ImagePlane::from_fovy(60_f64.to_radians(), 16.0 / 9.0).unwrap().into(),
        Size::DEFAULT,
    );
    let options = DrawOptions { buffer: DepthBuffer::Float32, ..DrawOptions::default() };
    let start =
        Start { window: Size::DEFAULT, specs: vec![spec], up: DVec3::Y, options, samples: 4, section: None };
    let mut state = State::new(start).unwrap();
    let scene = Arc::new(models.load(&mut Loader::default()).unwrap());
    assert!(state.apply(Action::ShowScene { scene, is_reload: false }).is_none());
    state
}

fn press(state: &mut State, nudge: Nudge, presses: i32) {
    (0..presses.abs()).for_each(|_| drop(state.apply(Action::Nudge(nudge, presses.signum().into()))));
}

fn planes(state: &State) -> (f64, f64) {
    (state.camera.view.frustum.near(), state.camera.view.frustum.far())
}

#[test]
fn at_any_scale_ten_presses_pass_the_middle_and_three_seconds_take_near_down_a_millionfold() {
    for scale in [1e-5, 1.0, 1e6] {
        let after = |nudge, presses| {
            let mut state = on_teapot(scale);
            press(&mut state, nudge, presses);
            planes(&state)
        };
        let (near, far) = after(Nudge::Near, 0);
        assert!((f64::midpoint(near, far)..far).contains(&after(Nudge::Near, 10).0));
        assert!((near..f64::midpoint(near, far)).contains(&after(Nudge::Far, -10).1));
        assert!(after(Nudge::Near, -30).0 < near * 1e-6);
    }
}

#[test]
fn nothing_that_the_user_does_crosses_the_planes_or_breaks_the_camera() {
    let (mut state, mut random) = (on_teapot(1.0), fastrand::Rng::with_seed(5));
    for _ in 0..3000 {
        let amount = random.f64() * 2.0 - 1.0;
        let nudge = [Nudge::Angle, Nudge::Near, Nudge::Far, Nudge::Forward][random.usize(..4)];
        press(&mut state, nudge, (amount * 40.0) as i32);
        let others = [
            Action::Orbit(Pane::Camera, DVec2::splat(amount)),
            Action::Approach(Pane::Camera, amount.exp()),
            Action::SetKind(if amount < 0.0 { Kind::Perspective } else { Kind::Orthographic }),
            Action::SetNear(amount * 100.0),
            Action::SetFar(amount * 100.0),
            Action::FitPlanes,
        ];
        state.apply(others[random.usize(..others.len())].clone());
        assert!(planes(&state).0 < planes(&state).1 && state.notice.is_none(), "{:?}", state.notice);
    }
}

#[test]
fn auto_planes_follow_the_camera_until_a_key_takes_them_and_c_gives_them_back() {
    let mut state = on_teapot(1.0);
    let fitted = planes(&state);
    press(&mut state, Nudge::Forward, -5);
    assert!(planes(&state).0 > fitted.0);
    press(&mut state, Nudge::Near, 1);
    let taken = planes(&state);
    press(&mut state, Nudge::Forward, 5);
    assert_eq!(planes(&state), taken);
    state.apply(Action::FitPlanes);
    assert!((planes(&state).0 - fitted.0).abs() < 1e-9);
}

#[test]
fn resizing_keeps_the_vertical_angle_and_square_pixels() {
    let mut state = on_teapot(1.0);
    for (width, height) in [(1, 1), (300, 900), (2000, 10)] {
        state.apply(Action::Resize(Size::new(width, height).unwrap()));
        let k = state.camera.view.frustum.image_plane().intrinsics(state.camera.view.size);
        assert!(
            (k.fx / k.fy - 1.0).abs() < 1e-12 && state.title().starts_with("teapot · fovy 60.0° · near ")
        );
    }
}

#[test]
fn a_dolly_zoom_holds_the_subjects_size() {
    let mut state = on_teapot(1.0);
    let above_target = state.controls.target() + state.camera.view.pose.direction(DVec3::Y);
    let pixel =
        |state: &State| state.camera.projector(Construction::Opengl).unwrap()(above_target).pixel.unwrap();
    let before = pixel(&state);
    state.apply(Action::DollyZoom(10_f64.to_radians()));
    assert!(state.title().contains("fovy 10.0°") && pixel(&state).abs_diff_eq(before, 1e-9));
}

#[test]
fn a_clicked_point_lands_under_the_pointer() {
    let mut state = on_teapot(1.0);
    state.apply(Action::Pick(state.camera.view.size.ndc_from_pixel(DVec2::new(600.0, 400.0))));
    let point = state.panels.followed.unwrap();
    assert!(
        state.camera.projector(Construction::Opengl).unwrap()(point)
            .pixel
            .unwrap()
            .abs_diff_eq(DVec2::new(600.0, 400.0), 1e-9)
    );
    assert!(point.z > 1.0, "the front of the teapot, not its back");
}

#[test]
fn a_reload_keeps_the_camera_and_another_model_does_not() {
    let (mut state, larger) = (on_teapot(1.0), on_teapot(10.0));
    press(&mut state, Nudge::Sideways, 3);
    let pose = state.camera.view.pose;
    state.apply(Action::ShowScene { scene: larger.scene.clone(), is_reload: true });
    assert_eq!(state.camera.view.pose, pose);
    state.apply(Action::ShowScene { scene: larger.scene.clone(), is_reload: false });
    assert_eq!(state.camera, larger.camera);
}
