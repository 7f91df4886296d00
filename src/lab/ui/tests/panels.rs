//! Tests what the panels of each workspace show and do.

use egui::{Pos2, Shape, pos2, vec2};
use egui_kittest::kittest::Queryable;
use glam::DVec3;

use super::Screen;
use crate::camera::{Api, Construction, DepthBuffer, Kind, to_rows};
use crate::lab::chain::Chain;
use crate::lab::symbol::Symbol;
use crate::lab::tests::{first_screen, planes};
use crate::lab::ui::{Layout, formulas, pointer, theme, worked};
use crate::lab::{Action, CameraAction, DisplayAction, FightCount, PanelAction, PasteAction};
use crate::render::Advice;

/// 90°, square, near 1 and far 9.
const CAMERA_A: &str = "1 0 0 0; 0 1 0 0; 0 0 -1.25 -2.25; 0 0 -1 0";

fn on_camera_a() -> Screen {
    let mut lab = first_screen();
    lab.apply(Action::Paste(PasteAction::Read(CAMERA_A.into())));
    let point = lab.state().camera.view.pose.world_from_eye().transform_point3(DVec3::new(1.5, 0.75, -3.0));
    lab.apply(Action::Display(DisplayAction::Follow(Some(point))));
    Screen::new(lab)
}

impl Screen {
    /// Where a point of eye space is in the diagram.
    pub(super) fn in_diagram(&self, point: DVec3) -> Pos2 {
        let layout = Layout::new(self.state(), 1.0);
        let ndc = layout.observer_of(self.state()).unwrap().clip_from_bent.project_point3(point);
        pointer::place_of(layout.observer.unwrap(), ndc.truncate())
    }

    fn point(&self) -> DVec3 {
        Chain::new(self.state()).point().unwrap()
    }

    /// The boxes that are painted behind a lit symbol.
    fn highlights(&self, symbol: Symbol) -> Vec<Pos2> {
        let fill = theme::of(symbol).gamma_multiply(0.33);
        let shapes = self.0.output().shapes.iter();
        shapes
            .filter_map(|clipped| match &clipped.shape {
                Shape::Rect(shape) if shape.fill == fill => Some(shape.rect.center()),
                _ => None,
            })
            .collect()
    }
}

#[test]
fn the_first_screen_has_the_frustum_the_triangles_and_the_chain() {
    let screen = Screen::new(first_screen());
    // 3 tan 30° is 1.732, and 16/9 of that is 3.079.
    for label in [
        "l = −3.079",
        "r = 3.079",
        "b = −1.732",
        "t = 1.732",
        "n = 3",
        "f = 8",
        "fovy = 60°",
        "y′ = ",
        "y = ",
        "−z = ",
    ] {
        assert!(screen.has(label), "{label}");
    }
    for label in ["OpenGL's projection matrix", "OPENGL_TO_WGPU", "NDC", "Pixel of 1280×720", "times n"] {
        assert!(screen.has(label), "{label}");
    }
    let point = screen.point();
    assert!(point.y / -point.z > 0.3, "the triangles are wide");
}

#[test]
fn the_chain_is_camera_as_by_hand_in_each_form() {
    let mut screen = on_camera_a();
    assert!(screen.has("Right-handed perspective, depth -1..1 (OpenGL): 90° vertical, 1:1, near 1, far 9."));
    let column = |screen: &Screen, name: &str, count| {
        (0..count).map(|row| screen.number(&format!("{name} {row},0"))).collect::<Vec<_>>()
    };
    assert_eq!(column(&screen, "clip", 4), [1.5, 0.75, 1.5, 3.0]);
    assert_eq!(column(&screen, "converted", 4), [1.5, 0.75, 2.25, 3.0]);
    assert_eq!(column(&screen, "ndc", 3), [0.5, 0.25, 0.75]);
    assert_eq!(column(&screen, "pixel", 4), [539.5, 269.5, 0.5, 0.75]);
    assert!(screen.has("y′ = (n·y)/(−z) = (1·0.75)/(3) = 0.25     (y′)/(t) = (0.25)/(1) = 0.25"));
    screen.hover(screen.rect("matrix 2,3: −2.250").center());
    assert!(screen.has("−(2fn)/(f − n) = −(2·9·1)/(9 − 1) = −2.25"));

    for (menu, item) in [
        ("OpenGL's matrix ▾", "The product"),
        ("For wgpu ▾", "Vulkan"),
        ("Column vectors ▾", "Row vectors: v × M"),
    ] {
        screen.click(menu);
        screen.click(item);
    }
    assert_eq!(
        ["matrix 1,1", "matrix 3,2", "matrix 2,3", "result 2,1"].map(|cell| screen.number(cell)),
        [-1.0, -1.125, -1.0, -0.25]
    );
}

#[test]
fn the_matrix_is_copied_as_code() {
    let mut screen = on_camera_a();
    screen.click("Copy ▾");
    screen.0.get_by_label("The matrix for wgpu, as array").click();
    screen.0.step();
    let [egui::OutputCommand::CopyText(text)] = &screen.0.output().platform_output.commands[..] else {
        panic!("nothing is copied")
    };
    let numbers: Vec<f32> = text.split(", ").map(|number| number.parse().unwrap()).collect();
    assert_eq!(
        numbers,
        [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, -1.125, -1.0, 0.0, 0.0, -1.125, 0.0]
    );
}

#[test]
fn every_formula_comes_to_its_entry() {
    let leaning = [
        Action::Camera(CameraAction::Set(Symbol::Left, -1.0)),
        Action::Camera(CameraAction::Set(Symbol::Top, 0.7)),
    ];
    let lenses = [
        leaning.to_vec(),
        [&leaning[..], &[Action::Camera(CameraAction::Set(Symbol::Far, f64::INFINITY))]].concat(),
        [&leaning[..], &[Action::Camera(CameraAction::SetKind(Kind::Orthographic))]].concat(),
    ];
    let forms = [
        Action::Panel(PanelAction::ShowProduct(false)),
        Action::Panel(PanelAction::ShowProduct(true)),
        Action::Camera(CameraAction::SetBuffer(DepthBuffer::Float32Reversed)),
        Action::Panel(PanelAction::SetApi(Api::Vulkan)),
        Action::Panel(PanelAction::SetApi(Api::Opengl)),
    ];
    for lens in lenses {
        let mut lab = first_screen();
        for action in lens.iter().chain(&forms) {
            lab.apply(action.clone());
            let (frustum, chain) = (lab.state().camera.view.frustum, Chain::new(lab.state()));
            for (place, entry) in to_rows(chain.matrix).as_flattened().iter().enumerate() {
                let formula = formulas::of_entry(&frustum, &chain, (place / 4, place % 4))
                    .map_or("0", |(formula, _)| formula);
                let value = worked::evaluate(formula, &|symbol| symbol.value(&frustum, None)).unwrap();
                assert!((value - entry).abs() < 1e-12, "{formula}");
            }
        }
    }
}

#[test]
fn a_symbol_lights_up_from_the_diagram_and_from_a_formula() {
    let mut screen = Screen::new(first_screen());
    let (entry, diagram) = (screen.rect("matrix 0,0: 0.974"), screen.rect("Observer pane"));
    assert!(screen.highlights(Symbol::Near).is_empty());
    screen.hover(screen.in_diagram(DVec3::new(0.0, -1.3, -3.0)));
    assert!(screen.has("The distance from the eye to the near plane"));
    let in_formula =
        screen.highlights(Symbol::Near).into_iter().find(|&place| entry.contains(place)).unwrap();

    screen.hover(pos2(1.0, 1.0));
    assert!(screen.highlights(Symbol::Near).is_empty());
    screen.hover(in_formula);
    assert!(screen.highlights(Symbol::Near).into_iter().any(|place| diagram.contains(place)));
    assert!(screen.highlights(Symbol::Far).is_empty());
}

#[test]
fn the_planes_the_edge_a_side_and_the_point_are_dragged_in_the_diagram() {
    let drag = |screen: &mut Screen, from: DVec3, to: DVec3| {
        screen.drag(screen.in_diagram(from), screen.in_diagram(to))
    };
    let at = |y: f64, depth: f64| DVec3::new(0.0, y, -depth);
    let mut screen = Screen::new(first_screen());
    drag(&mut screen, at(-1.2, 3.0), at(-1.2, 2.0));
    drag(&mut screen, at(-2.0, 8.0), at(-2.0, 7.0));
    drag(&mut screen, at(6.0 / 3_f64.sqrt(), 6.0), at(4.0, 4.0));
    assert_eq!(screen.state().title(), "teapot · fovy 90.0° · near 2.000 · far 7.000 · nearfar");
    drag(&mut screen, at(-2.0, 2.0), at(-0.5, 2.0));
    assert!(screen.has("b = −0.5") && screen.has("t = 2"));
    let point = screen.point();
    drag(&mut screen, point, at(-1.0, 6.0));
    assert!(screen.point().abs_diff_eq(DVec3::new(point.x, -1.0, -6.0), 1e-4));

    // In 3D, along the ray that it was taken by.
    let mut screen = Screen::new(first_screen());
    screen.click("3D");
    let ray = DVec3::new(16.0 / 9.0, -0.5, -3_f64.sqrt()) / 3_f64.sqrt();
    drag(&mut screen, 3.0 * ray, 4.0 * ray);
    assert!((planes(screen.0.state()).0 - 4.0).abs() < 0.02);
}

#[test]
fn both_planes_are_on_one_track_that_ends_at_infinity() {
    let mut screen = Screen::new(first_screen());
    let (near, far) = (screen.rect("Near plane"), screen.rect("Far plane"));
    assert!(near.right() <= far.left() + 0.1 && near.y_range() == far.y_range());
    screen.drag(far.center(), far.right_center() + vec2(30.0, 0.0));
    assert_eq!(planes(screen.0.state()), (3.0, f64::INFINITY));
    assert_eq!([screen.number("matrix 2,2"), screen.number("matrix 2,3")], [-1.0, -6.0]);
}

#[test]
fn a_typed_value_that_is_refused_says_so() {
    let mut screen = Screen::new(first_screen());
    for (text, near) in [("2.5", 2.5), ("20", 2.5)] {
        screen.click("Near value");
        screen.0.get_by_label("Near value").type_text(text);
        screen.0.run();
        screen.0.key_press(egui::Key::Enter);
        screen.0.run();
        assert_eq!(planes(screen.0.state()).0, near);
    }
    assert!(screen.has("Near stays 2.5: it must be in front of far, which is 8."));
}

#[test]
fn the_advice_is_a_sentence_and_one_click_takes_it() {
    let mut screen = Screen::new(first_screen());
    screen.click("Depth");
    screen.click("unorm16");
    let advice = Advice { near: 2.5, far: 11.0, buffer: DepthBuffer::Float32Reversed, fighting_pixels: 0 };
    let count =
        FightCount { fighting: 1200, coincident: 0, vanished: 500, covered: 5000, advice: Some(advice) };
    screen.apply(Action::Display(DisplayAction::Counted(count)));
    assert!(screen.has("z-fight in 24% of") && screen.has("cannot tell 10% of the scene from the far plane"));
    assert!(screen.has("Put n at 2.5 and f at 11, and use float32-reversed."));
    screen.click("Do that");
    assert!(planes(screen.0.state()) == (2.5, 11.0) && screen.state().options.buffer.is_reversed());
}

#[test]
fn the_lens_has_its_switches() {
    let mut screen = Screen::new(first_screen());
    screen.press("j");
    screen.click("Lens");
    screen.click("Horizontal angle");
    assert!(screen.has("Field of view fovx"));
    screen.click("Orthographic");
    assert!(
        screen.state().title().contains("ortho")
            && screen.state().options.construction == Construction::Opengl
    );
    assert_eq!(screen.number("clip 3,0"), 1.0);
}

#[test]
fn the_axes_give_six_views_and_stand_beside_the_models_size() {
    let mut screen = Screen::new(crate::lab::tests::viewing(crate::lab::tests::teapot(1.0)));
    // Newell's teapot is 3.15 high, and its body is 4 across.
    assert!(screen.text("Size X").ends_with("Y 3.15, Z 4"));
    let target = screen.state().controls.target();
    for (name, axis) in [("X", glam::DVec3::X), ("Y", glam::DVec3::Y), ("Z", glam::DVec3::Z)] {
        for sign in [1.0, -1.0] {
            screen.click(&format!("View from +{name}"));
            let pose = screen.state().camera.view.pose;
            assert!((pose.eye() - target).normalize().abs_diff_eq(axis * sign, 1e-9), "{name} {sign}");
            assert!(pose.direction(glam::DVec3::Z).abs_diff_eq(axis * sign, 1e-9));
        }
    }
}
