//! Verdicts on several matrices, shader code, and advice about depth buffers.

use std::process::Command;

use serde_json::json;

use crate::support::{Folder, assert_close, numbers};

const PROJECTION: &str = "proj: 1 0 0 0; 0 1 0 0; 0 0 -1.25 -2.25; 0 0 -1 0";

#[test]
fn the_reported_black_screen_is_solved() {
    let folder = Folder::with(&["reported"]);
    let report = folder.json("explain black-screen.txt");
    assert_eq!([0, 1, 2].map(|place| &report["matrices"][place]["role"]), ["model", "view", "projection"]);
    let verdict = &report["verdict"];
    assert_eq!(
        [&verdict["visible"], &verdict["cause"], &verdict["fixes"][0]],
        [&json!(false), &json!("behind"), &json!("view-not-inverted")]
    );
    assert_eq!(folder.json("explain black-screen.txt --point -1,0,-12")["verdict"]["visible"], true);
}

#[test]
fn a_model_is_on_screen_if_any_of_it_is_and_is_larger_than_a_pixel() {
    let folder = Folder::new();
    folder.write("p.txt", PROJECTION);
    let cause = |corners: [&str; 3], flags: &str| {
        folder.write("a.obj", corners.map(|corner| format!("v {corner}\n")).concat() + "f 1 2 3\n");
        folder.json(&format!("explain p.txt --model a.obj {flags}"))["verdict"]["cause"].take()
    };
    assert_eq!(cause(["-99 -99 -3", "99 -99 -3", "0 99 -3"], ""), json!(null));
    assert_eq!(cause(["0 4 -3", "1 4 -3", "0 9 -3"], ""), "top");
    assert_eq!(cause(["0 4 -3", "1 4 -3", "0 9 -3"], "--from vulkan"), "bottom");
    let speck = ["0 0 -3", "0.002 0 -3", "0 0.002 -3"];
    assert_eq!([cause(speck, ""), cause(speck, "--size 9000x9000")], [json!("too-small"), json!(null)]);
}

#[test]
fn poses_flat_lenses_and_unset_matrices_get_a_true_verdict() {
    let folder = Folder::new();
    let moved = |z| format!("1 0 0 0; 0 1 0 0; 0 0 1 {z}; 0 0 0 1");
    let (back, zeros) = (moved(-8), "0 ".repeat(16));
    let sprite = "model: 100 0 0 200; 0 100 0 150; 0 0 1 0; 0 0 0 1";
    let boxed = "proj: 0.1250 0 0 0; 0 0.2222 0 0; 0 0 0.0200 -1.0020; 0 0 0 1";
    for (text, visible, words) in [
        (format!("camera.matrixWorld: {}\n{PROJECTION}", moved(8)), true, "inverse of the camera's pose"),
        (format!("cameraToWorldMatrix: {}\n{PROJECTION}", moved(8)), true, "inverse of the camera's pose"),
        (format!("camera.matrixWorldInverse: {back}\n{PROJECTION}"), true, "On screen"),
        (format!("view: {}\n{boxed}", moved(8)), true, "That is in OpenGL"),
        // glOrtho(0, 800, 600, 0, -1, 1)
        (format!("{sprite}\nproj: 0.0025 0 0 -1; 0 -0.00333 0 1; 0 0 -1 0; 0 0 0 1"), true, "(320, 179)"),
        (
            format!("view: 1 0 0 0; 0 1 0 0; 0 0 1 0; 0 0 8 1\n{boxed}"),
            false,
            "The view matrix is transposed",
        ),
        (format!("model: {zeros}\nview: {back}\n{PROJECTION}"), false, "model matrix is all zeros"),
        (format!("view: {}\n{PROJECTION}", moved(-20)), false, "the far plane further off"),
    ] {
        folder.write("p.txt", &text);
        let verdict = folder.json("explain p.txt")["verdict"].take();
        assert!(
            verdict["visible"] == visible && verdict["message"].as_str().unwrap().contains(words),
            "{text}\n{verdict}"
        );
    }
    for shown in ["projection", "view-projection --eye 1,2,3 --target 0,0,0"] {
        folder.write("p.txt", folder.run(&format!("matrix --inverse --format numpy --show {shown}")));
        assert!(folder.run("explain p.txt").contains("inverse of a"), "{shown}");
    }
}

#[test]
fn every_flag_that_takes_a_matrix_reads_what_explain_reads() {
    let folder = Folder::new();
    let view = "view = mat4x4((0, 1, 0, 0), (-1, 0, 0, 0), (0, 0, 1, 0), (0, 0, -4, 1))";
    folder.write("all.txt", format!("model: 1 0 0 2; 0 1 0 0; 0 0 1 0; 0 0 0 1\n{view}\n{PROJECTION}"));
    folder.write("view.txt", view);
    folder.write("a.obj", "v 0 0 0\n");
    // The model puts it at x = 2, and the view turns that up: half way to the top, at depth 4.
    let lens = "--fovy 90 --pose-axes opengl";
    for flags in [
        "--matrix all.txt --from opengl".into(),
        format!("{lens} --world-to-camera view.txt --model-matrix all.txt"),
        format!("{lens} --world-to-camera all.txt --model-matrix 1,0,0,0,0,1,0,0,0,0,1,0,2,0,0,1"),
    ] {
        assert_close(
            &folder.pixels(&format!("a.obj --size 100x100 {flags}"))[0],
            &[49.5, 24.5],
            1e-9,
            &flags,
        );
    }
}

#[test]
fn matrix_shows_the_view_the_product_and_their_inverses() {
    let folder = Folder::new();
    let shown = |flags: &str| {
        let camera = "--fovy 90 --aspect 1 --near 1 --far 9 --eye 0,0,4 --target 0,0,0";
        numbers(&folder.json(&format!("matrix {camera} {flags}"))["matrix"])[8..].to_vec()
    };
    assert_eq!(shown("--show view"), [0.0, 0.0, 1.0, -4.0, 0.0, 0.0, 0.0, 1.0]);
    assert_eq!(shown("--show view --inverse")[..4], [0.0, 0.0, 1.0, 4.0]);
    assert_eq!(shown("--show view --left-handed")[..4], [0.0, 0.0, -1.0, 4.0]);
    assert_close(
        &shown("--show view-projection"),
        &[0.0, 0.0, -1.25, 2.75, 0.0, 0.0, -1.0, 4.0],
        1e-12,
        "product",
    );
    assert_close(
        &shown("--inverse"),
        &[0.0, 0.0, 0.0, -1.0, 0.0, 0.0, -4.0 / 9.0, 5.0 / 9.0],
        1e-12,
        "inverse",
    );
    folder.assert_refuses("matrix --show view", 2, "needs a pose");
}

#[test]
fn glslang_compiles_the_glsl_and_the_hlsl() {
    let folder = Folder::new();
    let uses = [
        (
            "glsl",
            "#version 450\n",
            "layout(location = 0) out vec4 c; void main() { c = clip_from_eye * vec4(eye_from_pixel(gl_FragCoord.xy, vec2(8.0), gl_FragCoord.z), 1.0); }",
        ),
        (
            "hlsl",
            "",
            "float4 main(float4 p : SV_Position) : SV_Target { return mul(clip_from_eye, float4(eye_from_pixel(p.xy, float2(8, 8), p.z), 1)); }",
        ),
    ];
    folder.write("p.txt", PROJECTION);
    for (language, before, after) in uses {
        for job in [
            "matrix --api d3d --left-handed --reverse-z --far inf",
            "matrix --ortho 1e-9",
            "explain p.txt --to vulkan",
        ] {
            let text = folder.run(&format!("{job} --format {language}"));
            let code = &text[text.find("// ").unwrap()..=text.rfind('}').unwrap()];
            folder.write("a.frag", format!("{before}{code}\n{after}"));
            let flags = if language == "hlsl" { "-D -e main -V a.frag" } else { "-V a.frag" };
            let compiled =
                Command::new("glslangValidator").args(flags.split(' ')).current_dir(folder.path("")).output();
            let compiled = compiled.expect("glslang is needed; scripts/test installs it");
            assert!(compiled.status.success(), "{code}\n{}", String::from_utf8_lossy(&compiled.stdout));
        }
    }
}

#[test]
fn the_reported_road_is_cured_by_a_buffer_under_its_own_planes() {
    let folder = Folder::with(&["reported"]);
    let job = "zbuffer road.obj --eye 0,200,0 --target 0,0,-2000 --near 0.1 --far 50000 --depth-buffer unorm24 --size 640x360";
    let report = folder.json(&format!("{job} -o fights.png --at 1000"));
    let fighting = [0, 1, 2, 3].map(|place| report["buffers"][place]["fighting_pixels"].as_u64().unwrap());
    assert!(fighting[0] >= fighting[1] && fighting[1] > 1000 && fighting[3] == 0, "{fighting:?}");
    assert_eq!([&report["coincident_pixels"], &report["fighting_pixels"]], [&json!(0), &json!(fighting[1])]);
    // d² / near, over the buffer's number of steps.
    assert_close(&numbers(&report["buffers"][0]["steps"][0]["step"]), &[1e7 / 65_535.0], 1e-3, "step");
    let marked =
        folder.image("fights.png").into_rgb8().pixels().filter(|pixel| pixel.0 == [255, 64, 208]).count();
    assert_eq!(marked as u64, fighting[1]);
    assert!(folder.run(job).contains("--depth-buffer float32-reversed cures it with these planes"));

    folder.write("road.obj", folder.read("road.obj").replace("0.05", "0"));
    let report = folder.json(job);
    assert!(
        report["coincident_pixels"].as_u64() > Some(20_000) && report["buffers"][3]["fighting_pixels"] == 0,
        "{report}"
    );
}
