//! What follows from casting rays for every measurement.

use crate::support::{Folder, stderr};

const CAMERA: &str = "--size 64x48 --intrinsics 100,100,32,24 --tvec 0,0,0";

/// Returns an OBJ of rectangles that face the origin, each given as its left, right, top, bottom and depth.
fn rectangles(all: &[[f64; 5]]) -> String {
    let one = |[left, right, top, bottom, z]: &[f64; 5]| {
        format!(
            "v {left} {top} {z}\nv {right} {top} {z}\nv {right} {bottom} {z}\nv {left} {bottom} {z}\nf -4 -3 -2 -1\n"
        )
    };
    all.iter().map(one).collect()
}

#[test]
fn an_edge_a_thousandth_of_a_pixel_past_a_centre_hides_the_wall_behind_it() {
    let folder = Folder::new();
    folder.write("a.obj", rectangles(&[[-2.0, 0.08001, -2.0, 2.0, 1.0], [-20.0, 20.0, -20.0, 20.0, 10.0]]));
    for traversal in ["cpu", "gpu"] {
        let line = format!("render a.obj {CAMERA} --depth d.npy --json");
        let output = folder.command(&line).env("NEARFAR_RAYS", traversal).output().unwrap();
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["rays"], traversal);
        assert!(folder.npy::<f32>("d.npy").1.chunks(64).all(|row| row[40..42] == [1.0, 10.0]));
    }
    assert!(folder.json("render --size 16x12 -o c.png")["rays"].is_null());
    let output =
        folder.command("render --size 16x12 --mask m.png").env("NEARFAR_RAYS", "fast").output().unwrap();
    assert!(output.status.code() == Some(2) && stderr(&output).contains("must be cpu or gpu"));
}

#[test]
fn measurements_and_check_need_no_adapter() {
    let folder = Folder::new();
    let run = |line: &str| {
        folder.shell(&format!("unset WGPU_ADAPTER_NAME NEARFAR_RAYS; VK_ICD_FILENAMES=/none nearfar {line}"))
    };
    let lines = [
        "render --orbit 6 --size 80x60 --depth d/{name}.png --mask m/{name}.png --normal n/{name}.npy --save-cameras t.json",
        "render --size 80x60 --style wireframe --distortion -0.1,0,0,0 --range r.npy",
        "check --scene teapot --cameras t.json --depth-images d/{name}.png",
    ];
    for line in lines {
        let output = run(line);
        assert!(output.status.success(), "{line}: {}", stderr(&output));
    }
    assert!(folder.npy::<f32>("r.npy").1.iter().any(|&range| range > 0.0));
    assert!(stderr(&run("render -o c.png")).contains("no graphics adapter found"));
}

#[test]
fn an_auto_near_plane_spares_a_wall_8_millimetres_away_in_a_scene_20_kilometres_wide() {
    let folder = Folder::new();
    folder.write("a.obj", rectangles(&[[-1.0, 0.0, -1.0, 1.0, 0.008], [-1e4, 1e4, -1e4, 1e4, 1e4]]));
    folder.write("cloud.xyz", "-0.0008 0 0.008\n0 0 10000\n");
    let lenses = [
        CAMERA.into(),
        format!("{CAMERA} --distortion 0.01,0,0,0"),
        "--size 64x48 --equirectangular --tvec 0,0,0".into(),
    ];
    for (lens, buffer) in lenses.iter().zip(["float32-reversed", "unorm24", "float32"]) {
        let flags = format!("a.obj {lens} --depth-buffer {buffer} --background transparent");
        folder.run(&format!("render {flags} --xyz p.npy"));
        assert!((folder.npy::<f64>("p.npy").1[3 * (24 * 64 + 25) + 2] - 0.008).abs() < 1e-12, "{lens}");
    }
    // Colour alone builds no BVH, and so finds the wall another way.
    folder.write("wall.obj", rectangles(&[[-1.0, 0.0, -1.0, 1.0, 0.008], [9e3, 1e4, 0.0, 1.0, 1e4]]));
    for model in ["wall.obj", "cloud.xyz"] {
        folder.run(&format!("render {model} {CAMERA} --background transparent -o c.png"));
        assert_eq!(folder.image("c.png").to_rgba8()[(22, 24)][3], 255, "{model}");
    }
    folder.run(&format!("render a.obj {CAMERA} --near 0.01 --depth d.npy"));
    assert!(
        folder.npy::<f32>("d.npy").1.iter().all(|&depth| depth == 1e4),
        "a plane that is given still cuts"
    );
}

#[test]
fn an_auto_near_plane_that_cuts_nothing_stays_at_its_share_of_far() {
    let folder = Folder::new();
    // The second rectangle is behind the eye, and the floor runs through it.
    let floor = "v -9 0 -9\nv 9 0 -9\nv 0 0 9\nf -3 -2 -1\n";
    folder
        .write("a.obj", rectangles(&[[-1.0, 1.0, -1.0, 1.0, 100.0], [-1.0, 1.0, -1.0, 1.0, -0.001]]) + floor);
    let (near, far) = (101.0 / 1e4, 101.0);
    let ndc_z: f64 = folder.projected(&format!("a.obj {CAMERA} --point 0,0,1"))["ndc_z"].parse().unwrap();
    assert!((ndc_z - (far + near - 2.0 * far * near) / (far - near)).abs() < 1e-9, "{ndc_z}");
}

#[test]
fn the_depth_buffer_changes_no_measurement() {
    let folder = Folder::new();
    let depth_with = |buffer: &str| {
        folder
            .run(&format!("render --scene z-fighting --size 160x120 --near 0.001 --far 1e5 --depth-buffer {buffer} --faces f.npy"));
        folder.npy::<i32>("f.npy").1
    };
    assert!(depth_with("unorm16") == depth_with("float32-reversed"));
}

#[test]
fn an_auto_near_plane_spares_the_rim_of_a_lens_that_folds() {
    let folder = Folder::new();
    folder.write("a.obj", rectangles(&[[-0.02, 0.02, -0.016, -0.0106, 0.02], [-1e5, 1e5, -1e5, 1e5, 5e4]]));
    let faces_with = |near: &str| {
        let lens = "--size 64x48 --intrinsics 50,50,31.5,23.5 --distortion -0.3,0,0,0 --tvec 0,0,0";
        folder.run(&format!("render a.obj {lens} --near {near} --faces f.npy"));
        folder.npy::<i32>("f.npy").1
    };
    let fitted = faces_with("auto");
    assert!(fitted.iter().filter(|face| (0..2).contains(*face)).count() > 40 && fitted == faces_with("1e-4"));
}

#[test]
fn a_floor_through_the_eye_hides_nothing_and_is_not_what_a_pixel_shows() {
    let folder = Folder::new();
    folder.write(
        "a.obj",
        rectangles(&[[-9.0, 9.0, -9.0, 9.0, 3.0]]) + "v -9 0 -9\nv 9 0 -9\nv 0 0 9\nf -3 -2 -1\n",
    );
    assert_eq!(folder.projected(&format!("a.obj {CAMERA} --point 0,-0.1,2 --visibility"))["visible"], "1");
    let rows = folder.run(&format!("unproject a.obj {CAMERA} --pixel 32,4"));
    assert_eq!(rows.lines().last().unwrap().split(',').nth(3), Some("3"));
}
