//! Tests the camera readers.

use std::path::Path;

use glam::{DVec2, DVec3};

use super::*;
use crate::camera::{Axes, Camera, Construction, Frustum, Pose, View};
use crate::error::Result;
use crate::framing::{Focus, Planes};

/// Where the file's first camera puts a point.
fn pixel(file: &CameraFile, point: [f64; 3], rectified: bool) -> DVec2 {
    let record = &file.cameras[0];
    let size = record.calibration.size.unwrap();
    let lens = record.calibration.lens(size, None, rectified).unwrap();
    let view = View {
        frustum: Frustum::new(lens.image_plane, 0.1, 100.0).unwrap(),
        pose: record.pose.unwrap_or(Pose::at_origin(Axes::Opencv)),
        size,
    };
    Camera { view, distortion: lens.distortion }.projector(Construction::Opengl).unwrap()(point.into())
        .pixel
        .unwrap()
}

fn parsed(text: &str) -> Result<CameraFile> {
    parse(Path::new("nowhere/camera"), text.into())
}

const ROS: &str = "image_width: 640\nimage_height: 480\ncamera_name: left\ncamera_matrix:\n  rows: 3\n  cols: 3\n  data: [570, 0, 325.2, 0, 560, 236.7, 0, 0, 1]\n\
    distortion_model: plumb_bob\ndistortion_coefficients: { rows:1, cols:5, data:[-0.2, 0.05, 0.001, -0.002, 0.01] }\n\
    projection_matrix:\n  data: [500, 0, 300, 0, 0, 500, 200, 0, 0, 0, 1, 0]\n";

/// The fixtures are as `cv2.FileStorage` wrote them.
#[test]
fn one_calibration_in_every_format_and_spelling_gives_one_pixel() {
    let written = ["yml", "xml", "json"].map(|extension| {
        std::fs::read_to_string(format!("tests/fixtures/cameras/opencv.{extension}")).unwrap()
    });
    let others = [
        ROS.to_owned(),
        format!("```yaml\n{}```", ROS.replace("  rows", "\trows")),
        written[0].replace("%YAML:1.0", "%YAML 1.2").replace("opencv-matrix", "opencv-nd-matrix").replace("camera_matrix", "cameraMatrix"),
        "# id model\n1 FULL_OPENCV 640 480 570 560 325.7 237.2 -0.2 0.05 0.001 -0.002 0.01 0 0 0\n".into(),
        r#"{"w": 640, "h": 480, "fl_x": 570, "fl_y": 560, "cx": 325.7, "cy": 237.2, "k1": -0.2, "k2": 0.05, "k3": 0.01, "p1": 0.001, "p2": -0.002,
            "frames": [{"fl_x": 1, "transform_matrix": [[1,0,0,0], [0,-1,0,0], [0,0,-1,0], [0,0,0,1]]}]}"#.into(),
    ];
    // By hand, for x = 0.5 and y = 0: the radial factor is 0.95328125.
    let expected = DVec2::new(325.2 + 570.0 * (0.5 * 0.953_281_25 - 0.0015), 236.7 + 560.0 * 0.00025);
    for clean in written.iter().chain(&others) {
        for text in [
            clean.clone(),
            format!("\u{feff}\n{}\n\n", clean.replace('\n', " \r\n\r\n")),
            clean.replace("\n  ", "\n\t"),
        ] {
            let found = pixel(
                &parsed(&text).unwrap_or_else(|error| panic!("{error}\n{text}")),
                [1.0, 0.0, 2.0],
                false,
            );
            assert!(found.abs_diff_eq(expected, 1e-9), "{found}\n{text}");
        }
    }
    assert!(pixel(&parsed(ROS).unwrap(), [1.0, 0.0, 2.0], true).abs_diff_eq(DVec2::new(550.0, 200.0), 1e-9));
}

#[test]
fn open3d_stores_both_matrices_by_columns() {
    let text = r#"{"class_name": "PinholeCameraParameters", "extrinsic": [0,1,0,0, -1,0,0,0, 0,0,1,0, 0,0,4,1],
        "intrinsic": {"width": 640, "height": 480, "intrinsic_matrix": [500,0,0, 0,400,0, 300,200,1]}}"#;
    assert!(
        pixel(&parsed(text).unwrap(), [1.0, 0.0, 0.0], false).abs_diff_eq(DVec2::new(300.0, 300.0), 1e-9)
    );
}

#[test]
fn colmap_text_and_binary_agree_and_a_cut_binary_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    write("cameras.txt", b"3 SIMPLE_PINHOLE 640 480 500 320 240\n");
    write(
        "images.txt",
        b"# two lines each\n9 1 0 0 0 0 0 4 3 left/my a.jpg\n\n8 1 0 0 0 0 0 5 3 z.jpg\n1.5 2 -1\n",
    );
    let from_text = read(folder.path()).unwrap();
    assert_eq!((from_text.cameras.len(), from_text.cameras[0].name.as_deref()), (2, Some("left/my a")));
    assert!(pixel(&from_text, [1.0, 0.0, 0.0], false).abs_diff_eq(DVec2::new(444.5, 239.5), 1e-9));

    let floats = |values: &[f64]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    write("points3D.bin", &[0; 8]);
    let (one, id) = (1_u64.to_le_bytes(), 3_u32.to_le_bytes());
    write(
        "cameras.bin",
        &[
            &one[..],
            &id,
            &[0; 4],
            &640_u64.to_le_bytes(),
            &480_u64.to_le_bytes(),
            &floats(&[500.0, 320.0, 240.0]),
        ]
        .concat(),
    );
    let images = [
        &one[..],
        &id,
        &floats(&[1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 4.0]),
        &id,
        b"left/my a.jpg\0",
        &one,
        &[0; 24],
    ]
    .concat();
    write("images.bin", &images);
    assert_eq!(read(folder.path()).unwrap().cameras, from_text.cameras[..1]);
    write("images.bin", &images[..images.len() - 1]);
    assert!(
        read(folder.path())
            .err()
            .unwrap()
            .to_string()
            .ends_with("images.bin: byte 8, record 1 of 1: the file is truncated")
    );
}

#[test]
fn poses_keep_their_names_and_their_order_and_skip_what_tracking_lost() {
    let tum = poses::parse(Path::new("t"), "# tum\n1305031110.0430 1 2 3 0 0.70711 0 0.70711\n").unwrap();
    let (name, pose) = &tum.poses[0];
    assert_eq!((name.as_deref(), pose.unwrap().eye()), (Some("1305031110.0430"), DVec3::new(1.0, 2.0, 3.0)));
    assert!(pose.unwrap().direction(DVec3::NEG_Z).abs_diff_eq(DVec3::X, 1e-9));

    let folder = tempfile::tempdir().unwrap();
    for (name, x) in [("10.txt", "10"), ("2.txt", "2"), ("3.txt", "-inf")] {
        std::fs::write(folder.path().join(name), format!("1 0 0 {x}\n0 1 0 0\n0 0 1 0\n0 0 0 1\n")).unwrap();
    }
    let eyes: Vec<_> = poses::read(folder.path())
        .unwrap()
        .poses
        .iter()
        .map(|(_, pose)| pose.map(|pose| pose.eye().x))
        .collect();
    assert_eq!(eyes, [Some(2.0), None, Some(10.0)]);
}

#[test]
fn what_we_cannot_honour_is_an_error_that_names_it() {
    let frames = |top: &str, first_row: &str| {
        format!(
            r#"{{{top} "camera_angle_x": 1, "frames": [{{"transform_matrix": [{first_row}, [0,1,0,0], [0,0,1,0]]}}]}}"#
        )
    };
    let bomb: String = (0..9)
        .map(|level| format!("a{}: &a{0} [{}]\n", level + 1, format!("*a{level},").repeat(9)))
        .collect();
    let cases = [
        (ROS.replace("plumb_bob", "double_sphere"), "double_sphere"),
        (ROS.replace("570, 0, 325.2, 0, 560, 236.7, 0, 0, 1", "0, 0, 0, 0, 0, 0, 0, 0, 0"), "not calibrated"),
        (ROS.replace("distortion_coefficients", "my_dist"), "my_dist"),
        ("1 DIVISION 640 480 1 1 1 1 0".into(), "DIVISION"),
        (frames(r#""camera_model": "FISHEYE624","#, "[1,0,0,0]"), "FISHEYE624"),
        (frames(r#""fl_x": null,"#, "[1,0,0,0]"), "fl_x: null is not a number"),
        (frames("", "[2,0,0,0]"), "frame 0: the pose is not a rotation"),
        (frames("", "[-1,0,0,0]"), "reflection"),
        (frames(r#""nearfar": {"version": 2},"#, "[1,0,0,0]"), "format version 2"),
        ("<a>".repeat(100_000), "64 levels"),
        (format!("a: {}", "[".repeat(100_000)), "YAML"),
        (format!("a0: &a0 1\n{bomb}"), "YAML"),
    ];
    for (text, wanted) in cases {
        let message = parsed(&text).err().unwrap().to_string();
        assert!(message.contains(wanted), "{message}");
    }
}

/// A file as version 1 saved it. It must open, whole, in every later release.
#[test]
fn saved_cameras_of_format_version_1_open() {
    let record = read(Path::new("tests/fixtures/cameras/saved-v1.json")).unwrap().cameras.remove(0);
    let Focus::Intrinsics(k, 0.5) = record.calibration.focus else { panic!() };
    assert!((k.fx - 57.0).abs() + (k.cx - 32.7).abs() + (k.skew - 1.5).abs() < 1e-9, "{k:?}");
    assert_eq!(
        record.calibration.distortion.unwrap().model().coefficients(),
        [-0.2, 0.05, 0.0, 0.0, 0.0, 0.01, 0.0, 0.0]
    );
    assert_eq!(
        (record.name.as_deref(), record.planes, record.pose.unwrap().eye()),
        (Some("0000"), Planes::fixed(Some((0.5, f64::INFINITY))), DVec3::new(0.0, 2.0, 9.0))
    );
}
