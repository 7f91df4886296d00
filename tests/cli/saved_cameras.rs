//! Saved cameras, as nerfstudio will see them.

use crate::support::{Folder, assert_close};

#[test]
fn file_path_is_the_photograph_unless_colour_is_written() {
    let folder = Folder::new();
    folder.write("photos/0000.JPG", "");
    let saved_path = |outputs: &str| {
        folder.run(&format!("render --size 16x12 --images photos --save-cameras set/t.json {outputs}"));
        folder.read_json("set/t.json")["frames"][0]["file_path"].take()
    };
    assert_eq!(
        ["", "--mask set/m.png", "-o set/c.png"].map(saved_path),
        ["../photos/0000.JPG", "../photos/0000.JPG", "c.png"]
    );
}

#[test]
fn auto_planes_are_not_kept_for_another_model() {
    let folder = Folder::new();
    folder.write("far.obj", "v -50 -50 -100\nv 50 -50 -100\nv 0 50 -100\nf 1 2 3\n");
    for planes in ["", "--near 2", "--far inf"] {
        folder.run(&format!("render --eye 0,0,9 --target 0,0,0 --size 9x9 --save-cameras t.json {planes}"));
        folder.run("render far.obj --cameras t.json --depth d.npy");
        assert_close(&[folder.npy::<f32>("d.npy").1[40].into()], &[109.0], 1e-3, planes);
    }
    assert!(folder.json("matrix --cameras t.json")["far"].is_null());
    folder.run("render far.obj --eye 0,0,0 --target 0,0,-1 --size 9x9 --save-cameras t.json");
    folder.write("near.obj", "v -5 -5 -3\nv 5 -5 -3\nv 0 5 -3\nf 1 2 3\n");
    folder.run("render far.obj near.obj --cameras t.json --depth d.npy");
    assert_close(&[folder.npy::<f32>("d.npy").1[40].into()], &[3.0], 1e-5, "a model that is added later");
}

#[test]
fn depth_that_nerfstudio_would_misread_gets_the_setting_that_mends_it() {
    let folder = Folder::new();
    let job = |depth: &str| format!("render --size 16x12 --save-cameras t.json --depth {depth}");
    assert_eq!(folder.warnings(&job("d.png")), "");
    for (depth, wanted) in [
        ("d.npy", "factor 1`"),
        ("d.exr", "factor 1`, and set OPENCV"),
        ("d.png --depth-scale 5000", "factor 0.0002`"),
    ] {
        folder.assert_warns(&job(depth), &format!("--depth-unit-scale-{wanted}"));
        assert_eq!(folder.read_json("t.json")["frames"][0]["depth_file_path"], depth[..5]);
    }
}

#[test]
fn a_rational_lens_is_saved_as_the_nearest_polynomial_with_its_error() {
    let folder = Folder::new();
    let [k1, k2, k3, k4, k5, k6] = [0.6, -2.6, 1.5, 0.48, -2.42, 1.43];
    let warning = folder.warnings(&format!(
        "render --intrinsics 600,600,639.5,359.5 --size 1280x720 --tvec 0,0,9 --distortion {k1},{k2},0,0,{k3},{k4},{k5},{k6} --save-cameras t.json"
    ));
    let frame = folder.read_json("t.json")["frames"][0].take();
    let [a, b, c, d] = ["k1", "k2", "k3", "k4"].map(|key| frame[key].as_f64().unwrap());
    let mut worst = 0.0_f64;
    for radius in (0..2000).map(|step| f64::from(step) / 1000.0) {
        let r2 = radius * radius;
        let truth = 600.0 * radius * (1.0 + r2 * (k1 + r2 * (k2 + r2 * k3)))
            / (1.0 + r2 * (k4 + r2 * (k5 + r2 * k6)));
        if truth > 639.5_f64.hypot(359.5) {
            break;
        }
        worst = worst.max((600.0 * radius * (1.0 + r2 * (a + r2 * (b + r2 * (c + r2 * d)))) - truth).abs());
    }
    let stated: f64 = warning.split("up to ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!(worst < 3.0 && (stated / worst - 1.0).abs() < 0.1, "{worst} {warning}");
}

#[test]
fn an_orthographic_lens_is_saved_as_orthophoto() {
    let folder = Folder::new();
    folder
        .assert_warns("render --ortho 4 --size 64x48 --tvec 0,0,9 --save-cameras t.json", "off by 0 pixels");
    let mut saved = folder.read_json("t.json");
    assert_eq!((&saved["camera_model"], &saved["frames"][0]["fl_x"]), (&"ORTHOPHOTO".into(), &12.0.into()));
    saved["frames"][0].as_object_mut().unwrap().remove("nearfar");
    folder.write("theirs.json", saved.to_string());
    assert_close(&folder.pixels("--cameras theirs.json --point 1,1,-3")[0], &[43.5, 35.5], 1e-9, "pixel");
}
