use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use glam::DVec3;

use super::*;
use crate::camera::{Api, DepthBuffer, Kind, Size};
use crate::lab::action::FightCount;
use crate::lab::tests::on_teapot;
use crate::render::Advice;

/// The panels at 1280×720, with the actions given already applied.
fn window(actions: &[Action]) -> Harness<'static, State> {
    let mut state = on_teapot(1.0);
    actions.iter().for_each(|action| drop(state.apply(action.clone())));
    let frame = |ui: &mut egui::Ui, state: &mut State| {
        let layout = Layout::new(state, Size::DEFAULT, 1.0);
        let observer = layout.observer_of(state);
        for action in show(ui, state, &layout, &Textures::NONE, observer.as_ref(), Status::default()) {
            state.apply(action);
        }
    };
    let mut harness = Harness::builder()
        .with_size([1280.0, 720.0])
        .with_context_setup(theme::apply)
        .with_max_steps(20)
        .build_ui_state(frame, state);
    harness.run();
    harness
}

fn click(harness: &mut Harness<State>, label: &str) {
    harness.get_by_label(label).click();
    harness.run();
}

const CAMERA_A: &str = "1 0 0 0; 0 1 0 0; 0 0 -1.25 -2.25; 0 0 -1 0";

#[test]
fn the_first_screen_has_the_three_numbers_and_the_keys_and_no_matrix() {
    let harness = window(&[]);
    for label in ["fovy", "near", "far", "N, Shift+N"] {
        assert!(harness.query_all_by_label(label).next().is_some(), "{label}");
    }
    assert!(harness.query_by_label_contains("OpenGL").is_none());
}

#[test]
fn the_matrices_are_live_and_an_entry_gives_its_formula_within_the_window() {
    let mut harness = window(&[Action::Paste(CAMERA_A.into())]);
    harness.get_by_label("Right-handed perspective, depth -1..1 (OpenGL): 90° vertical, 1:1, near 1, far 9.");
    click(&mut harness, "Matrix");
    harness.get_by_label("product 2,3: -1.125");
    harness.get_by_label("OpenGL 2,3: -2.25").hover();
    harness.run();
    harness.get_by_label("−2·f·n / (f − n)\n= −2·9·1 / (9 − 1)");
    assert!(harness.get_by_label_contains("It shrinks with near").rect().bottom() < 700.0);
    click(&mut harness, "Vulkan");
    click(&mut harness, "Row vectors");
    assert_eq!(harness.state().panels.api, Api::Vulkan);
    harness.get_by_label("product 1,1: -1");
    harness.get_by_label("product 3,2: -1.125");
}

#[test]
fn every_formula_comes_to_its_entry() {
    let mut state = on_teapot(1.0);
    state.apply(Action::SetSides([-0.3, 0.9, -0.5, 0.2].into()));
    for kind in [Kind::Perspective, Kind::Orthographic] {
        state.apply(Action::SetKind(kind));
        let frustum = state.camera.view.frustum;
        let [l, r, b, t] = frustum.near_sides().to_array();
        let (n, f) = (frustum.near(), frustum.far());
        // Each side of the division is a sum in brackets or a product, perhaps negated.
        let value = |side: &str| -> f64 {
            let factor = |name: &str| {
                "lrbtnf".find(name).map_or_else(|| name.parse().unwrap(), |place| [l, r, b, t, n, f][place])
            };
            let bare = side.trim_start_matches('−').trim_matches(['(', ')']);
            let size = match bare.split(' ').collect::<Vec<_>>()[..] {
                [a, sign, b] => factor(a) + if sign == "+" { factor(b) } else { -factor(b) },
                _ => bare.split('·').map(factor).product(),
            };
            if side.starts_with('−') { -size } else { size }
        };
        for convention in [
            Api::Opengl.convention(),
            Api::Wgpu.convention(),
            crate::camera::Convention { reversed: true, ..Api::Vulkan.convention() },
        ] {
            let rows = crate::camera::to_rows(convention.convert(frustum.opengl_matrix()));
            for (place, entry) in rows.as_flattened().iter().enumerate() {
                let formula = formulas::of_entry(&frustum, convention, (place / 4, place % 4))
                    .map_or("0", |(formula, _)| formula);
                assert!(
                    (formula.split(" / ").map(value).reduce(|a, b| a / b).unwrap() - entry).abs() < 1e-12,
                    "{formula}"
                );
            }
        }
    }
}

#[test]
fn the_followed_point_is_read_in_every_space() {
    let mut harness = window(&[Action::Paste(CAMERA_A.into())]);
    let point =
        harness.state().camera.view.pose.world_from_eye().transform_point3(DVec3::new(1.5, 0.75, -3.0));
    harness.state_mut().apply(Action::Follow(Some(point)));
    click(&mut harness, "Point");
    for numbers in [
        "1.50000  0.750000   1.50000   3.00000",
        "0.500000  0.250000  0.500000",
        "0.500000  0.250000  0.750000",
        "539.500   269.500",
    ] {
        harness.get_by_label_contains(numbers);
    }
}

#[test]
fn one_click_takes_the_advice() {
    let mut harness = window(&[]);
    click(&mut harness, "Depth");
    click(&mut harness, "unorm16");
    let advice = Advice { near: 3.0, far: 11.0, buffer: DepthBuffer::Float32Reversed, fighting_pixels: 0 };
    harness.state_mut().apply(Action::Counted(FightCount {
        fighting: 1200,
        coincident: 0,
        covered: 5000,
        advice: Some(advice),
    }));
    harness.run();
    harness.get_by_label("1,200 of 5,000 pixels z-fight.");
    click(&mut harness, "Use near 3, far 11, float32-reversed");
    assert!(
        harness.state().title().contains("near 3.000 · far 11.00")
            && harness.state().options.buffer.is_reversed()
    );
}

#[test]
fn the_lens_and_the_observer_have_their_switches() {
    let mut harness = window(&[Action::ToggleObserver]);
    click(&mut harness, "wgpu 0..1");
    click(&mut harness, "Lens");
    click(&mut harness, "Horizontal angle");
    assert!(harness.query_all_by_label("fovx").next().is_some() && harness.state().panels.cube.low() == 0.0);
    click(&mut harness, "Orthographic");
    assert!(harness.state().title().contains("ortho"));
}
