//! `nearfar check`, on poses that are written wrongly on purpose.

use glam::{DMat3, DMat4, DQuat, DVec3};
use serde_json::Value;

use crate::support::{Folder, assert_close, numbers};

const LENS: &str = "--size 96x72 --intrinsics 90,85,50,33";
const DEPTH: &str = "--depth-images d/{name}.png";

/// Camera to world, in OpenCV's axes: an uneven arc that faces `target`.
fn arc(target: DVec3) -> Vec<DMat4> {
    let pose = |step: f64| {
        let eye = target + DVec3::new(9.0 * (0.4 * step).cos(), 2.0 + 0.5 * step, 8.0 * (0.4 * step).sin());
        let ahead = (target - eye).normalize();
        let right = ahead.cross(DVec3::Y).normalize();
        DMat4::from_mat3_translation(DMat3::from_cols(right, ahead.cross(right), ahead), eye)
    };
    (0..8).map(f64::from).map(pose).collect()
}

/// So that `flags` are needed to read them.
pub fn written_for(poses: &[DMat4], flags: &str) -> String {
    let scale = flags.split("--pose-scale ").nth(1).map_or(1.0, |rest| rest.parse().unwrap());
    let row = |(index, &pose): (usize, &DMat4)| {
        let mut pose = DMat4 { w_axis: (pose.w_axis.truncate() / scale).extend(1.0), ..pose };
        if flags.contains("opengl") {
            pose *= DMat4::from_scale(DVec3::new(1.0, -1.0, -1.0));
        }
        if flags.contains("world-to-camera") {
            pose = pose.inverse();
        }
        let mut quaternion = DQuat::from_mat4(&pose).to_array();
        quaternion.rotate_right(flags.contains("wxyz").into());
        format!(
            "{index} {}\n",
            [&pose.w_axis.to_array()[..3], &quaternion]
                .concat()
                .iter()
                .map(f64::to_string)
                .collect::<Vec<_>>()
                .join(" ")
        )
    };
    poses.iter().enumerate().map(row).collect()
}

pub const MISREADINGS: [&str; 7] = [
    "",
    "--pose-direction world-to-camera",
    "--pose-axes opengl",
    "--quaternion wxyz",
    "--pose-scale 0.001",
    "--pose-scale 100",
    "--pose-direction world-to-camera --pose-axes opengl --quaternion wxyz --pose-scale 0.01",
];

/// The verdict, and the first candidate's flags.
pub fn outcome(report: &Value) -> (&str, String) {
    let flags =
        report["candidates"][0]["flags"].as_array().unwrap().iter().map(|word| word.as_str().unwrap());
    (report["verdict"].as_str().unwrap(), flags.collect::<Vec<_>>().join(" "))
}

pub fn expected(flags: &str) -> (&str, String) {
    (if flags.is_empty() { "right" } else { "wrong" }, flags.into())
}

fn with_depth(poses: &[DMat4], model: &str) -> Folder {
    let folder = Folder::new();
    folder.write("wall.obj", "v -90 -90 3\nv 90 -90 3\nv 0 90 3\nf 1 2 3\n");
    folder.write("p.txt", written_for(poses, ""));
    folder.run(&format!("render {model} {LENS} --poses p.txt --depth d/{{name}}.png"));
    folder
}

#[test]
fn depth_finds_each_misreading_with_the_model_and_without() {
    let poses = arc(DVec3::new(0.3, 1.5, 0.0));
    let folder = with_depth(&poses, "");
    for flags in MISREADINGS {
        folder.write("p.txt", written_for(&poses, flags));
        for (model, evidence) in [("--scene teapot", "depth-and-model"), ("", "depth")] {
            let report = folder.json(&format!("check {model} {LENS} --poses p.txt {DEPTH}"));
            assert!(
                outcome(&report) == expected(flags) && report["evidence"] == evidence,
                "{flags} {report}"
            );
        }
    }
}

#[test]
fn wrong_flags_are_replaced_and_the_worst_camera_is_named() {
    let mut poses = arc(DVec3::new(0.3, 1.5, 0.0));
    let folder = with_depth(&poses, "");
    let job = format!("check --scene teapot {LENS} --poses p.txt {DEPTH}");
    for (given, mend) in [
        ("--pixel-center 0.5", "--pixel-center 0"),
        ("--pose-axes opengl", "--pose-axes opencv"),
        ("--depth-scale 5000", "--depth-scale 1000"),
        ("--model-scale 1000", "--model-scale 1"),
    ] {
        assert_eq!(outcome(&folder.json(&format!("{job} {given}"))), expected(mend));
    }
    poses[5] *= DMat4::from_translation(DVec3::Z * 0.4);
    folder.write("p.txt", written_for(&poses, ""));
    assert!(folder.run(&job).contains("Worst     \"5\""));
    for place in [1, 2, 6] {
        poses[place] *= DMat4::from_translation(DVec3::Z * 1.5);
    }
    folder.write("p.txt", written_for(&poses, ""));
    assert_eq!(folder.json(&job)["verdict"], "unsure");
}

#[test]
fn what_the_evidence_cannot_tell_is_unsure() {
    // Sliding along a wall, every camera sees the same.
    let poses: Vec<_> =
        (0..6).map(|step| DMat4::from_translation(DVec3::X * 0.3 * f64::from(step))).collect();
    let folder = with_depth(&poses, "wall.obj");
    for flags in MISREADINGS {
        folder.write("p.txt", written_for(&poses, flags));
        for evidence in [format!("wall.obj {DEPTH}"), DEPTH.into(), "wall.obj".into()] {
            let report = folder.json(&format!("check {LENS} --poses p.txt {evidence}"));
            assert_eq!(report["verdict"], "unsure", "{flags} {report}");
        }
    }
    folder.assert_refuses(&format!("check {LENS} --poses p.txt"), 2, "nothing to check");
}

#[test]
fn a_wrong_focal_length_and_a_bodys_poses_are_found_and_their_flags_mend_them() {
    let (folder, poses) = (Folder::new(), arc(DVec3::new(0.3, 1.5, 0.0)));
    folder.write("p.txt", written_for(&poses, ""));
    folder.run(&format!("render {LENS} --poses p.txt --depth d/{{name}}.png"));
    let job = format!("check --scene teapot {DEPTH} --poses p.txt --size 96x72 --intrinsics 99,93.5,50,33");
    let report = folder.json(&job);
    assert_close(
        &[numbers(&report["fit"]["focal"]), numbers(&report["fit"]["scale"])].concat(),
        &[1.0 / 1.1, 1.0],
        0.01,
        "the fit",
    );
    assert!(
        report["verdict"] == "wrong"
            && folder.json(&format!("{job} {}", outcome(&report).1))["verdict"] == "right",
        "{report}"
    );

    let lens_from_body = DMat4::from_rotation_z(std::f64::consts::FRAC_PI_2);
    let rows = lens_from_body.transpose().to_cols_array_2d();
    folder.write(
        "chain.yaml",
        format!("cam0: {{intrinsics: [90, 85, 50, 33], resolution: [96, 72], T_cam_imu: {rows:?}}}"),
    );
    folder.write("p.txt", written_for(&Vec::from_iter(poses.iter().map(|&pose| pose * lens_from_body)), ""));
    let report = folder.json(&format!("check --scene teapot {DEPTH} --poses p.txt --cameras chain.yaml"));
    assert_eq!(outcome(&report), expected("--pose-frame body"), "{report}");
}

#[test]
fn a_model_alone_tells_cameras_that_face_away() {
    let (folder, poses) = (Folder::new(), arc(DVec3::new(0.3, 1.5, 0.0)));
    for flags in ["", "--pose-axes opengl", "--pose-scale 0.001"] {
        folder.write("p.txt", written_for(&poses, flags));
        let report = folder.json(&format!("check --scene teapot {LENS} --poses p.txt"));
        let is_expected = if flags.is_empty() {
            report["verdict"] == "unsure"
        } else {
            outcome(&report) == expected(flags)
        };
        assert!(is_expected && report["evidence"] == "model" && report["fit"]["focal"].is_null(), "{report}");
    }
}

#[test]
fn a_model_alone_cannot_tell_the_unit_of_cameras_that_may_be_inside_it() {
    let folder = Folder::new();
    let corners: String =
        (0..8).map(|bits| format!("v {} {} {}\n", bits / 4, bits / 2 % 2, bits % 2)).collect();
    let faces = "f 1 2 4 3\nf 5 6 8 7\nf 1 2 6 5\nf 3 4 8 7\nf 1 3 7 5\nf 2 4 8 6\n";
    folder.write("room.obj", corners.replace('0', "-25").replace('1', "25") + faces);
    folder.write("p.txt", written_for(&arc(DVec3::ZERO), "--pose-scale 0.001"));
    let report = folder.json(&format!("check room.obj {LENS} --poses p.txt"));
    assert_eq!(outcome(&report), ("unsure", "--pose-scale 0.01".into()), "{report}");
}

#[test]
fn observations_give_the_mean_of_each_points_mean_and_find_half_a_pixel() {
    let folder = Folder::new();
    folder.write("m/cameras.txt", "1 SIMPLE_PINHOLE 640 480 500 320 240\n");
    folder.write("m/points3D.txt", "1 0 0 1 0 0 0 0\n2 1 1 1 0 0 0 0\n");
    let images = |first: &str| {
        format!("1 1 0 0 0 0 0 4 1 a.jpg\n{first} 1 420 340 2 9 9 -1\n2 1 0 0 0 1 0 4 1 b.jpg\n420 240 1\n")
    };
    folder.write("m/images.txt", images("323 244"));
    let report = folder.json("check m");
    assert_eq!([&report["evidence"], &report["unit"]], ["observations", "pixels"]);
    assert_close(
        &[numbers(&report["error"]), numbers(&report["cameras"])].concat(),
        &[1.25, 2.5, 0.0],
        1e-9,
        "errors",
    );

    folder.write("m/images.txt", images("320 240"));
    assert_eq!(outcome(&folder.json("check m")), expected(""));
    folder.write("m/cameras.txt", "1 SIMPLE_PINHOLE 640 480 500 319.5 239.5\n");
    assert_eq!(outcome(&folder.json("check m")), expected("--pixel-center 0"));
}

#[test]
fn a_sources_own_depth_files_serve_check_and_unproject() {
    let folder = Folder::with(&["posed"]);
    folder.write("wall.obj", "v 3 -90 -90\nv 3 90 -90\nv 3 0 90\nf 1 2 3\n");
    let depth = image::ImageBuffer::from_pixel(320, 240, image::Luma([2000_u16]));
    folder.write("depth/.keep", "");
    for (source, path) in
        [("frame_00000.json", "depth_00000.png"), ("scene_camera.json --size 640x480", "depth/000007.png")]
    {
        assert_eq!(folder.json(&format!("check wall.obj --cameras {source}"))["evidence"], "model");
        depth.save(folder.path(path)).unwrap();
        let report = folder.json(&format!("check wall.obj --cameras {source}"));
        assert!(report["evidence"] == "depth-and-model" && report["error"].as_f64() < Some(1e-4), "{report}");
        folder.run(&format!("unproject --cameras {source} -o cloud.ply"));
        let bounds = numbers(&folder.json("info cloud.ply")["bounds"]);
        assert_close(&[bounds[0], bounds[3]], &[3.0; 2], 1e-6, source);
    }
}
