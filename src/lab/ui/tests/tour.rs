//! Each step does, when its key is pressed, what it says that it will.

use glam::DVec3;

use super::Screen;
use crate::camera::{DepthCurve, Size};
use crate::lab::lessons::LESSONS;
use crate::lab::tests::first_screen;
use crate::lab::{Action, Observer, PanelAction};

/// Reached by the button.
fn step(number: usize, title: &str) -> Screen {
    let mut screen = Screen::new(first_screen());
    screen.press("g");
    for _ in 1..number {
        screen.click("Next");
    }
    assert!(screen.has(title) && screen.has(&format!("Step {number} of 15")) && !screen.has("✔"));
    screen
}

impl Screen {
    /// Presses the key that the step shows.
    fn do_task(&mut self, times: usize) {
        let key = LESSONS[self.state().lesson.unwrap().number].key.label();
        assert!(self.has(&key));
        self.press(&format!("{key} ").repeat(times));
        assert!(self.has("✔"));
    }

    /// What the step's formula comes to.
    fn result(&self, start: &str) -> f64 {
        self.text(start).rsplit(" = ").next().unwrap().replace('−', "-").parse().unwrap()
    }

    fn numbers<const N: usize>(&self, cells: [&str; N]) -> [f64; N] {
        cells.map(|cell| self.number(cell))
    }

    fn in_cube(&self, point: DVec3) -> DVec3 {
        Observer::new(self.state(), Size::DEFAULT).unwrap().watched.bent_from_eye.project_point3(point)
    }

    /// The posters stand from 0.0004 to 0.03 off their wall.
    fn gap_at_the_wall(&self) -> f64 {
        let state = self.state();
        DepthCurve::new(&state.camera.view.frustum, state.options.buffer).step(state.controls.distance)
    }
}

fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 0.003, "{found} is not {expected}");
}

#[test]
fn the_near_plane_cuts_the_teapot() {
    let mut screen = step(1, "What a camera sees");
    screen.do_task(1);
    let (state, view) = (screen.state(), screen.state().camera.view);
    let is_cut = |vertex| -view.pose.eye_from_world().transform_point3(vertex).z < view.frustum.near();
    assert!(state.scene.vertices().any(is_cut));
}

#[test]
fn stepping_back_shrinks_the_height_on_the_near_plane() {
    let mut screen = step(2, "Two triangles");
    let before = screen.result("y′ = (");
    screen.do_task(3);
    let [y, z] = screen.numbers(["eye 1,0", "eye 2,0"]);
    assert_close(screen.result("y′ = ("), 3.0 * y / -z);
    assert!(screen.result("y′ = (") < before - 0.1);
}

#[test]
fn w_keeps_equal_to_minus_z() {
    let mut screen = step(3, "Why w is −z");
    let before = screen.number("clip 3,0");
    screen.do_task(2);
    assert!(screen.number("clip 3,0") < before);
    assert_eq!(screen.number("clip 3,0"), -screen.number("eye 2,0"));
    assert_close(screen.result("w = 0"), screen.number("clip 3,0"));
}

#[test]
fn ndc_passes_one_as_the_point_passes_r() {
    let mut screen = step(4, "From [l, r] to [−1, 1]");
    assert!(screen.number("ndc 0,0") < 1.0);
    screen.do_task(12);
    assert!(screen.number("ndc 0,0") > 1.0 && screen.number("pixel 0,0") > 1279.5);
    assert_close(screen.result("(2x′"), screen.number("ndc 0,0"));
}

#[test]
fn depth_passes_minus_one_as_near_passes_the_point() {
    let mut screen = step(5, "Solving for A and B");
    // -(8 + 3) / (8 - 3) and -2·8·3 / (8 - 3).
    assert_eq!(screen.numbers(["matrix 2,2", "matrix 2,3"]), [-2.2, -9.6]);
    for _ in 0..7 {
        screen.do_task(1);
        let has_passed = screen.state().camera.view.frustum.near() > -screen.number("eye 2,0");
        assert_eq!(screen.number("pixel 2,0") < -1.0, has_passed);
    }
    assert!(screen.number("pixel 2,0") < -1.0);
}

#[test]
fn the_angle_gives_t_and_the_aspect_gives_r() {
    let mut screen = step(6, "From an angle to the sides");
    let before = screen.numbers(["matrix 0,0", "matrix 1,1"]);
    screen.do_task(7);
    assert!(screen.has("t = n·tan (fovy)/(2) = 1.732     r = t·aspect = 3.079"));
    assert!(screen.number("matrix 0,0") < before[0] && screen.number("matrix 1,1") < before[1]);
}

#[test]
fn moving_near_changes_only_the_third_row() {
    let mut screen = step(7, "Moving near does not zoom");
    let unchanged = ["matrix 0,0", "matrix 1,1", "pixel 0,0", "pixel 1,0"];
    let before = (screen.numbers(unchanged), screen.number("matrix 2,3"));
    screen.do_task(3);
    assert!(screen.numbers(unchanged) == before.0 && screen.number("matrix 2,3") != before.1);
    assert_close(screen.result("(2n)"), 3_f64.sqrt() * 9.0 / 16.0);
}

#[test]
fn a_leaning_frustum_slides_the_picture() {
    let mut screen = step(8, "An off-centre frustum");
    let [shear, ndc, eye] = screen.numbers(["matrix 0,2", "ndc 0,0", "eye 0,0"]);
    screen.do_task(3);
    assert!(screen.number("matrix 0,2") > shear + 0.2 && screen.number("eye 0,0") == eye);
    assert_close(ndc - screen.number("ndc 0,0"), screen.number("matrix 0,2") - shear);
}

#[test]
fn the_cube_has_its_eight_corners_and_parallel_rays() {
    let mut screen = step(9, "The cube");
    screen.do_task(1);
    screen.apply(Action::Panel(PanelAction::Tick(5.0)));
    assert_close(screen.number("ndc 2,0"), screen.number("clip 2,0") / screen.number("clip 3,0"));
    for corner in 0..8 {
        let [x, y, z] = [1, 2, 4].map(|bit| if corner & bit == 0 { "−1" } else { "1" });
        assert!(screen.has(&format!("({x}, {y}, {z})")));
    }
    let along = |ray: DVec3| (screen.in_cube(7.0 * ray) - screen.in_cube(4.0 * ray)).normalize();
    assert!(along(DVec3::new(0.7, 0.2, -1.0)).abs_diff_eq(along(DVec3::new(-0.3, -0.5, -1.0)), 1e-12));
}

#[test]
fn wgpus_cube_is_half_as_deep() {
    let mut screen = step(10, "From OpenGL to wgpu");
    let depth =
        |screen: &Screen| screen.in_cube(DVec3::NEG_Z * 3.0).distance(screen.in_cube(DVec3::NEG_Z * 8.0));
    let before = depth(&screen);
    assert!(screen.has("depth −1"));
    screen.do_task(1);
    assert!(screen.has("depth 0"));
    assert_close(depth(&screen), before / 2.0);
    assert_close(screen.number("pixel 3,0"), (screen.number("pixel 2,0") + 1.0) / 2.0);
}

#[test]
fn row_vectors_move_the_minus_one_and_keep_the_results() {
    let mut screen = step(11, "Rows and columns");
    let before = screen.numbers(["matrix 3,2", "clip 2,0", "pixel 0,0"]);
    screen.do_task(1);
    assert!(before[0] == -1.0 && screen.numbers(["matrix 2,3", "result 0,2", "result 3,0"]) == before);
}

#[test]
fn the_simple_matrix_gives_the_same_pixel() {
    let mut screen = step(12, "The simple matrix");
    let end = ["ndc 0,0", "ndc 1,0", "ndc 2,0", "pixel 0,0", "pixel 1,0"];
    let before = screen.numbers(end);
    screen.do_task(1);
    // 1 / tan 30°, -8 / (8 - 3) and -8·3 / (8 - 3).
    assert_eq!(
        screen.numbers(["matrix 0,0", "matrix 1,1", "matrix 2,2", "matrix 2,3"]),
        [1.732, 1.732, -1.6, -4.8]
    );
    assert_eq!(screen.numbers(end), before);
}

#[test]
fn a_close_near_plane_makes_the_posters_fight() {
    let mut screen = step(13, "Z-fighting");
    assert!(screen.gap_at_the_wall() < 0.0004);
    screen.do_task(30);
    assert!(screen.gap_at_the_wall() > 0.006);
}

#[test]
fn either_cure_parts_them_and_the_last_step_ends_the_tour() {
    for (number, title) in [(14, "move near out"), (15, "reverse a float buffer")] {
        let mut screen = step(number, title);
        assert!(screen.gap_at_the_wall() > 0.006);
        screen.do_task(1);
        assert!(screen.gap_at_the_wall() < 0.00004);
        screen.press("Enter");
        assert_eq!(screen.state().lesson.is_none(), number == 15);
    }
}
