//! Tests pasting matrices into the window.

use glam::{DVec2, DVec3};

use super::{Layout, Screen};
use crate::camera::Construction;
use crate::explain::{Hints, explain};
use crate::lab::tests::{first_screen, teapot, viewing};
use crate::lab::{Lab, PasteAction};

fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("tests/fixtures/{name}.txt")).unwrap()
}

fn pasted(mut lab: Lab, name: &str) -> Screen {
    lab.apply(PasteAction::Read(fixture(name)));
    Screen::new(lab)
}

impl Screen {
    /// Returns the share of the scene's vertices that are drawn, and the longer side in pixels of the box round those.
    fn shown(&self) -> (f64, f64) {
        let (scene, project) =
            (&self.state().scene, self.state().camera.projector(Construction::Opengl).unwrap());
        let pixels: Vec<_> = scene
            .vertices()
            .map(project)
            .filter(|point| point.clipped_by.is_none())
            .filter_map(|point| point.pixel)
            .collect();
        let [low, high] =
            [DVec2::min, DVec2::max].map(|keep| pixels.iter().copied().reduce(keep).unwrap_or_default());
        (pixels.len() as f64 / scene.vertices().count() as f64, (high - low).max_element())
    }
}

#[test]
fn a_model_behind_the_eye_is_drawn_there_and_a_button_fixes_that() {
    let mut screen = pasted(viewing(teapot(1.0)), "reported/black-screen");
    assert!(screen.text("Not on screen").contains("the model is 8 behind the eye"));
    let in_eye_space = screen.state().camera.view.pose.eye_from_world().transform_point3(DVec3::ZERO);
    assert_eq!(in_eye_space, DVec3::Z * 8.0);
    let pane = Layout::new(screen.state(), 1.0).observer.unwrap();
    assert!(
        [in_eye_space, DVec3::ZERO, DVec3::NEG_Z]
            .iter()
            .all(|&point| pane.contains(screen.in_diagram(point)))
    );

    screen.click("Fix: view-not-inverted");
    assert!(screen.has("On screen") && screen.shown().0 == 1.0);
    assert_eq!(screen.state().camera.view.pose.eye(), DVec3::Z * 8.0);
}

#[test]
fn a_paste_does_not_keep_the_reversed_depth_of_the_one_before() {
    let mut lab = first_screen();
    for (name, is_reversed) in [("frames/unreal", true), ("reported/black-screen", false)] {
        lab.apply(PasteAction::Read(fixture(name)));
        assert_eq!(lab.state().options.buffer.is_reversed(), is_reversed, "{name}");
    }
}

#[test]
fn the_chain_has_unreals_own_numbers() {
    let screen = pasted(first_screen(), "frames/unreal");
    let cells = ["eye 0,1", "eye 0,2", "matrix 2,3", "matrix 3,2", "matrix 1,1"];
    assert_eq!(cells.map(|cell| screen.number(cell)), [-170.0, 500.0, 1.0, 10.0, 1.778]);
}

#[test]
fn the_stand_in_is_large_and_uncut_in_any_units() {
    for name in ["unreal", "ortho-2d", "oblique", "two-eyes", "constant-buffer", "shadow-spot"] {
        let (share, pixels) = pasted(first_screen(), &format!("frames/{name}")).shown();
        assert!(share > 0.97 && pixels > 150.0, "{name}: {share} of it is {pixels} across");
    }
}

#[test]
fn the_window_gives_the_commands_verdict() {
    for entry in std::fs::read_dir("tests/fixtures/frames").unwrap() {
        let name = format!("frames/{}", entry.unwrap().path().file_stem().unwrap().display());
        let (screen, verdict) =
            (pasted(first_screen(), &name), explain(&fixture(&name), Hints::default()).unwrap().verdict);
        assert!(screen.state().notice.is_none(), "{name}: {:?}", screen.state().notice);
        match verdict {
            Some(verdict) => assert!(screen.has(&verdict.outcome), "{name}"),
            None => assert!(!screen.has("On screen") && !screen.has("Not on screen"), "{name}"),
        }
    }
}

#[test]
fn one_can_look_through_each_pasted_camera() {
    let mut screen = pasted(first_screen(), "frames/cascades");
    let height =
        |screen: &Screen| (2.0 * screen.state().camera.view.frustum.near_sides().half().y.abs()).round();
    assert_eq!(
        (height(&screen), screen.state().paste.as_ref().unwrap().other_frusta(DVec3::ZERO).count()),
        (8.0, 3)
    );
    screen.press("Right");
    assert_eq!(height(&screen), 24.0);
    screen.press("Left Left");
    assert_eq!(height(&screen), 220.0);
}
