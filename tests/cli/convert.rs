//! `nearfar convert`.

use serde_json::json;

use crate::support::{Folder, assert_close, numbers};

const POINTS: &str = "--point 0.3,0.2,0.1 --point -1,0.7,0.4";

/// Two images, of which the second is turned, and two points.
fn with_model(lens: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m/cameras.txt", format!("5 {lens}\n"));
    folder.write(
        "m/images.txt",
        "9 1 0 0 0 0 0 4 5 left/a.jpg\n1.5 2 7 3 4 -1\n3 0.96 0 0.28 0 0.1 0.2 5 5 left/b.jpg\n5 6 8 7 8 7\n",
    );
    folder.write("m/points3D.txt", "7 0.1 0.2 0.3 255 128 0 0.5 9 0 3 1\n8 1 1 1 1 2 3 0.25 3 0\n");
    folder
}

#[test]
fn every_format_that_we_read_too_gives_back_the_pixels_the_names_and_the_points() {
    let (centred, distorted) =
        ("PINHOLE 640 480 500 480 320 240", "OPENCV 640 480 500 480 330 235 -0.2 0.05 0.001 -0.002");
    for (lens, format, path, has_points) in [
        (distorted, "colmap", "o", true),
        ("OPENCV_FISHEYE 640 480 300 290 330 235 0.02 -0.01 0 0", "colmap-binary", "o", true),
        ("FULL_OPENCV 640 480 500 480 330 235 -0.2 0.05 0 0 0.01 0.02 0 0", "colmap-binary", "o", true),
        (distorted, "nerfstudio", "o/transforms.json", true),
        (distorted, "opencv", "o.yml", false),
        ("OPENCV_FISHEYE 640 480 300 290 330 235 0.02 -0.01 0 0", "opencv", "o.json", false),
        (centred, "gltf", "o.gltf", true),
        (centred, "gltf", "o.glb", true),
    ] {
        let folder = with_model(lens);
        let report = folder.json(&format!("convert m --to {format} -o {path}"));
        let lost = if has_points { json!([]) } else { json!(["points"]) };
        assert!(report["format"] == format && report["cameras"] == 2 && report["lost"] == lost, "{report}");
        folder.run(&format!("convert {path} --to colmap -o back"));
        let [before, after] =
            ["m", "back"].map(|model| folder.pixels(&format!("--cameras {model} {POINTS}")));
        assert_close(after.as_flattened(), before.as_flattened(), 1e-9, format);
        assert!(folder.read("back/images.txt").contains(" left/b.jpg\n"), "{format}");
        if has_points {
            let cloud = if format == "gltf" { path } else { "back/points3D.txt" };
            assert_close(
                &numbers(&folder.json(&format!("info {cloud}"))["bounds"]),
                &[0.1, 0.2, 0.3, 1.0, 1.0, 1.0],
                1e-6,
                format,
            );
        }
    }
}

#[test]
fn colmap_keeps_its_ids_its_observations_and_its_tracks() {
    let folder = with_model("SIMPLE_RADIAL 640 480 500 330 235 -0.2");
    folder.run("convert m --to colmap-binary -o b");
    folder.run("convert b --to colmap -o t");
    let rows = |path: String| {
        folder.read(&path).lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join(" ")
    };
    for name in ["cameras", "images", "points3D"] {
        let [before, after] = ["m", "t"].map(|model| rows(format!("{model}/{name}.txt")));
        let is_same = |(a, b): (&str, &str)| {
            a == b || (a.parse::<f64>().unwrap() - b.parse::<f64>().unwrap()).abs() < 1e-12
        };
        assert!(
            before.split(' ').count() == after.split(' ').count()
                && before.split(' ').zip(after.split(' ')).all(is_same),
            "{after}"
        );
    }
    folder.run("convert m --only b --size 1280x960 --to colmap -o half");
    assert!(
        rows("half/images.txt".into()).ends_with("10 12 8 14 16 7")
            && rows("half/points3D.txt".into()).contains("0.5 3 1 8")
    );
}

#[test]
fn a_loss_is_measured_and_refused_unless_it_is_asked_for() {
    let folder = with_model("PINHOLE 640 480 500 480 323 236");
    folder.assert_refuses("convert m --to gltf -o o.gltf", 1, "would lose the principal point");
    for (source, format, lost, pixels) in [
        ("m", "gltf", "principal point", 5.0),
        // The skew times the furthest row's y, which is 240 / 480.
        ("--size 640x480 --intrinsics 500,480,320,240,2 --rvec 0,0,0", "colmap", "skew", 1.0),
        // The corner is at r = 1.1, which is 1 bent by 0.1.
        (
            "--size 661x881 --intrinsics 500,500,330,440 --distortion 0.1,0,0,0 --rvec 0,0,0",
            "blender",
            "distortion",
            50.0,
        ),
    ] {
        let report = folder.json(&format!("convert {source} --to {format} -o {format} --lossy"));
        assert_eq!(report["lost"], json!([lost]));
        assert_close(&numbers(&report["worst_pixels"]), &[pixels], 1e-6, lost);
    }
    let off_true = "--fovy 50 --world-to-camera 1.005,0,0,0,0,1,0,0,0,0,1,0";
    folder.assert_refuses(&format!("convert {off_true} --to tum -o t.txt"), 1, "the pose");
    folder.assert_refuses("convert --ortho 2 --eye 1,2,3 --to colmap -o o --lossy", 1, "orthographic");
    Folder::with(&["rigs"]).assert_refuses(
        "convert camchain.yaml --to opencv -o o.yml",
        1,
        "it holds one lens",
    );
}

#[test]
fn tum_holds_the_poses_alone_and_says_so() {
    let folder = with_model("PINHOLE 640 480 500 480 320 240");
    folder.assert_warns("convert m --to tum -o t.txt", "poses alone");
    assert_eq!(folder.read("t.txt").lines().nth(1), Some("0 0 0 -4 0 0 0 1"));
    let again =
        folder.pixels(&format!("--size 640x480 --intrinsics 500,480,319.5,239.5 --poses t.txt {POINTS}"));
    assert_close(
        again.as_flattened(),
        folder.pixels(&format!("--cameras m {POINTS}")).as_flattened(),
        1e-9,
        "tum",
    );
    assert_eq!(folder.json("convert m --to tum -o t.txt")["lost"], json!(["lens", "names", "points"]));
}

#[test]
fn photographs_are_found_from_where_the_file_is_written_and_nothing_is_overwritten() {
    let folder = with_model("PINHOLE 640 480 500 480 320 240");
    folder.write("images/left/a.jpg", "a photograph");
    folder.write("o/sparse_pc.ply", "someone's cloud");
    for _ in 0..2 {
        folder.run("convert m --to nerfstudio -o o");
    }
    let saved = folder.read_json("o/transforms.json");
    assert_eq!(
        [&saved["frames"][1]["file_path"], &saved["ply_file_path"]],
        ["../images/left/b.jpg", "sparse_pc_2.ply"]
    );
    assert_eq!(folder.read("o/sparse_pc.ply"), "someone's cloud");
    folder.write("six/000001.png", "a photograph");
    folder.run("convert --fovy 50 --orbit 2 --images six --to colmap -o numbered");
    assert!(folder.read("numbered/images.txt").contains(" 000001.png\n"));
    folder.assert_refuses("convert m --to colmap -o m", 2, "is an input");
    folder.assert_refuses("convert m --to blender -o images/left/a.jpg", 2, "is an input");
    folder.run("convert m --to colmap-binary -o b");
    folder.assert_refuses("convert m --to colmap -o b", 2, "would win");
}

#[test]
fn a_name_stays_text_in_the_blender_script() {
    let folder = Folder::new();
    let name = "a\"); import os; os.abort() #\\\n'''\"\"\"é😀";
    let frame =
        json!({"nearfar": {"name": name}, "transform_matrix": [[1, 0, 0, 1], [0, 1, 0, 2], [0, 0, 1, 3]]});
    folder.write(
        "t.json",
        json!({"w": 640, "h": 480, "fl_x": 320, "fl_y": 160, "cx": 256, "cy": 256, "frames": [frame]})
            .to_string(),
    );
    folder.run("convert t.json --to blender -o cameras.py");
    folder.write(
        "run.py",
        "import json, runpy, sys\nfrom unittest.mock import MagicMock\nsys.modules.update(bpy=MagicMock(), mathutils=MagicMock())\n\
         print(json.dumps(runpy.run_path('cameras.py')['CAMERAS'][0]._asdict()))",
    );
    let camera: serde_json::Value = serde_json::from_slice(&folder.shell("python3 run.py").stdout).unwrap();
    assert_eq!(camera["name"], name);
    let lens = [&camera["lens"], &camera["shift"], &camera["pixel_aspect"], &camera["rows"][1]]
        .map(numbers)
        .concat();
    assert_close(&lens, &[18.0, 0.1, 0.05, 2.0, 0.0, 1.0, 0.0, 2.0], 1e-12, "lens");
}
