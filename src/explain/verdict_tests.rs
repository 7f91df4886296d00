//! Tests verdicts on matrices from glam's functions that have a deliberate mistake, printed as tools print them.

use glam::dcamera::{lh, rh};
use glam::{DMat4, DQuat, DVec3};
use serde_json::Value;

use super::{Hints, explain};
use crate::camera::Api;

const TOOLS: usize = 8;

pub fn printed(matrix: DMat4, tool: usize) -> String {
    let lines = |matrix: DMat4, digits: usize, gap: &str| {
        matrix.to_cols_array_2d().map(|line| line.map(|entry| format!("{entry:.digits$}")).join(gap))
    };
    let rows = matrix.transpose();
    match tool {
        0 => format!("mat4x4(({}))", lines(matrix, 6, ", ").join("), (")),
        1 => format!("array([[{}]], dtype=float32)", lines(rows, 7, ", ").join("],\n       [")),
        2 => format!("tensor([[{}]], device='cuda:0')", lines(rows, 4, ", ").join("],\n        [")),
        3 => format!("{:?}", matrix.as_mat4()),
        4 => format!("\n{}", lines(rows, 5, "\t").join("\n").replace('.', ",")),
        5 => lines(matrix, 9, ",").join(","),
        6 => format!("[{}]", lines(rows, 6, " ").join("]\n[")),
        _ => format!("Matrix4 {{ elements: [ {} ] }}", lines(matrix, 12, ", ").join(", ")),
    }
}

struct Set {
    /// Model, view and projection.
    matrices: [DMat4; 3],
    eye: DVec3,
    target: DVec3,
    api: Api,
}

impl Set {
    fn right(random: &mut fastrand::Rng) -> Self {
        let mut vector = |reach: f64| DVec3::from([0; 3].map(|_| reach * (2.0 * random.f64() - 1.0)));
        let (place, turn, away, aside) = (vector(20.0), vector(2.0), vector(1.0), vector(0.15));
        let distance = 2.0 + 20.0 * random.f64();
        let (eye, target) = (place + distance * away.normalize(), place + distance * aside);
        let scale = DVec3::splat([1.0, 0.01, 2.5][random.usize(..3)]);
        let api = [Api::Opengl, Api::Wgpu, Api::Vulkan][random.usize(..3)];
        let fovy = f64::from(random.u32(40..90)).to_radians();
        let projection =
            api.convention().convert(rh::proj::opengl::perspective(fovy, 16.0 / 9.0, 0.1, 100.0));
        let model = DMat4::from_scale_rotation_translation(scale, DQuat::from_scaled_axis(turn), place);
        let view = rh::view::look_at_mat4(eye, target, DVec3::Y);
        Self { matrices: [model, view, projection], eye, target, api }
    }

    fn spoil(&mut self, mistake: &str, random: &mut fastrand::Rng) {
        let [model, view, projection] = &mut self.matrices;
        match mistake {
            "order" => std::mem::swap(model, view),
            "view-not-inverted" => *view = view.inverse(),
            "handedness" => *view = lh::view::look_at_mat4(self.eye, self.target, DVec3::Y),
            "depth-range" => {
                self.api = Api::Wgpu;
                *projection = rh::proj::opengl::orthographic(-16.0, 16.0, -9.0, 9.0, 0.1, 100.0);
            }
            _ => {
                let one = &mut self.matrices[random.usize(..3)];
                *one = one.transpose();
            }
        }
    }

    fn shows_origin(&self) -> bool {
        let [model, view, projection] = self.matrices;
        let clip = (projection * view * model).w_axis;
        let low = self.api.convention().depth_range.low();
        clip.x.abs().max(clip.y.abs()) <= clip.w && (low * clip.w..=clip.w).contains(&clip.z)
    }

    fn verdict(&self, is_labelled: bool, from: Option<Api>, random: &mut fastrand::Rng) -> (String, Value) {
        let names = [["model", "view", "projection"], ["u_Model", "viewMatrix", "proj"], ["M", "V", "P"]]
            [random.usize(..3)];
        let (tool, mut order) = (random.usize(..TOOLS), [0, 1, 2]);
        random.shuffle(&mut order);
        let label = |place: usize| if is_labelled { format!("{} = ", names[place]) } else { String::new() };
        let text = order.map(|place| label(place) + &printed(self.matrices[place], tool)).join("\n");
        let report = explain(&text, Hints { from, ..Hints::default() })
            .unwrap_or_else(|error| panic!("{error}\n{text}"));
        (text, report.to_json()["verdict"].take())
    }
}

#[test]
fn a_right_set_is_never_called_wrong() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let set = Set::right(&mut random);
        let (text, verdict) = set.verdict(random.bool(), random.bool().then_some(set.api), &mut random);
        assert!(set.shows_origin() && verdict["visible"] == true, "{text}\n{verdict}");
    }
}

#[test]
fn a_mistake_that_hides_the_origin_is_among_the_fixes() {
    let mut random = fastrand::Rng::with_seed(2);
    for mistake in ["order", "transposed", "view-not-inverted", "handedness", "depth-range"] {
        let (mut tried, mut first) = (0, 0);
        while tried < 200 {
            let mut set = Set::right(&mut random);
            set.spoil(mistake, &mut random);
            if set.shows_origin() {
                continue;
            }
            let (text, verdict) = set.verdict(true, Some(set.api), &mut random);
            let fixes = verdict["fixes"].as_array().unwrap();
            assert!(fixes.contains(&mistake.into()), "{mistake}\n{text}\n{verdict}");
            tried += 1;
            first += usize::from(fixes[0] == mistake);
        }
        println!("{mistake}: first in {first} of {tried}");
        assert!(first > 150, "{mistake}: first in {first} of {tried}");
    }
}

fn roles_and_fixes(text: &str) -> (String, Value) {
    let mut report = explain(text, Hints::default()).unwrap().to_json();
    let roles: Vec<_> =
        report["matrices"].as_array().unwrap().iter().map(|one| one["role"].as_str().unwrap()).collect();
    (roles.join(" "), report["verdict"]["fixes"].take())
}

#[test]
fn roles_come_from_labels_comments_or_the_numbers() {
    let [model, view, projection] = Set::right(&mut fastrand::Rng::with_seed(5)).matrices;
    let model = model * DMat4::from_scale(DVec3::splat(3.0));
    let [m, v, p, vp] = [model, view, projection, projection * view].map(|matrix| printed(matrix, 6));
    let k = "[[500, 0, 320], [0, 500, 240], [0, 0, 1]]";
    for (text, roles) in [
        (format!("{p}\n{m}\n{v}"), "projection model view"),
        (format!("{vp}\n\n{m}"), "view-projection model"),
        (
            format!("// The view\n{v}\n// World, at frame 120\n{m}\n/* Projection */\n{p}"),
            "view model projection",
        ),
        (
            format!("viewport 0 0 800 600\nmodel view: {}\nprojection: {p}", printed(view * model, 6)),
            "model-view projection",
        ),
        (
            format!("{} {} {}", printed(model, 0), printed(view, 1), printed(projection, 3)),
            "model view projection",
        ),
        (format!("K = {k}\nextrinsics = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 5]]"), "projection view"),
    ] {
        let report = explain(&text, Hints::default()).unwrap();
        assert!(report.verdict.unwrap().cause.is_none(), "{text}");
        assert_eq!(roles_and_fixes(&text).0, roles, "{text}");
    }
    let refusal = |text: &str| explain(text, Hints::default()).unwrap_err().to_string();
    assert!(refusal(&format!("{m}\n").repeat(65)).contains("over 64 matrices"));
    let doubt = explain(&format!("model {m}\nview {v}"), Hints::default()).unwrap().doubt.unwrap();
    assert!(doubt.contains("there is no camera's projection"));
    assert!(refusal(&format!("view {}\nproj {p}", &v[..v.rfind(' ').unwrap()])).contains("view: found 15"));
}

#[test]
fn products_taken_backwards_swapped_names_and_what_nothing_explains_are_told() {
    let Set { matrices: [model, view, projection], .. } = Set::right(&mut fastrand::Rng::with_seed(8));
    let glm = |matrix| printed(matrix, 0);
    let fixes = |text: String| roles_and_fixes(&text).1;
    let backwards = format!("model {}\nviewProj {}", glm(model), glm(view * projection));
    let swapped = format!("model {}\nview {}\nproj {}", glm(model), glm(projection), glm(view));
    assert_eq!([fixes(backwards)[0].take(), fixes(swapped)[0].take()], ["order"; 2]);

    let too_far =
        format!("view {}\nproj {}", glm(DMat4::from_translation(DVec3::Z * -500.0)), glm(projection));
    let verdict = explain(&too_far, Hints::default()).unwrap().verdict.unwrap();
    assert!(verdict.cause == Some("far") && verdict.message().contains("None of the usual mistakes"));
}

#[test]
fn no_matrix_of_a_session_at_a_prompt_or_in_a_debugger_is_dropped() {
    let report = |text: &str| explain(text, Hints::default()).unwrap().to_json();
    let names = |report: &Value| {
        Vec::from_iter(
            report["matrices"].as_array().unwrap().iter().map(|one| one["name"].as_str().unwrap().to_owned()),
        )
    };
    let session = |z: i32| {
        format!(
            ">>> K\narray([[500., 0, 320],\n [0, 500, 240],\n [0, 0, 1]])\n>>> w2c\narray([[1., 0, 0, 0],\n [0, 1, 0, 0],\n [0, 0, 1, 4],\n [0, 0, 0, 1]])\n>>> P\narray([[500., 0, 320, {}],\n [0, 500, 240, {}],\n [0, 0, 1, {z}]])",
            320 * z,
            240 * z
        )
    };
    let right = report(&session(4));
    assert_eq!(names(&right), ["K", "w2c", "P"]);
    assert!(right["verdict"]["message"].as_str().unwrap().contains("(320, 240) of 640x480"), "{right}");
    assert_eq!(report(&session(-4))["findings"][0]["code"], "stale-product");

    let lens = "1 0 0 0\n0 1 0 0\n0 0 -1.25 -2.25\n0 0 -1 0";
    let godot = format!(
        "camera.get_camera_projection():\n{lens}\nplayer.global_transform: [X: (1, 0, 0), Y: (0, 1, 0), Z: (0, 0, 1), O: (1, 0, -3)]"
    );
    assert_eq!(names(&report(&godot))[1], "player.global_transform");
    let buffer = format!(
        "(gdb) p camera.matrixWorldInverse.elements\n{}\nubo.proj\n{lens}\nubo.jitter\t0.0002, -0.0003, 0.0, 0.0",
        printed(DMat4::from_translation(DVec3::Z * -4.0), 5)
    );
    assert_eq!(
        (names(&report(&buffer)).join(" "), &report(&buffer)["verdict"]["visible"]),
        ("camera.matrixWorldInverse.elements ubo.proj".into(), &true.into())
    );
}
