//! Calibrations at any depth of a file, the frames that poses are given for, and stereo pairs.

use crate::support::{Folder, assert_close, numbers};

const AT_ORIGIN: &str = "--rvec 0,0,0 --tvec 0,0,0 --point 0.5,0.3,1";
const IDENTITY: &str = "0 0 0 0 0 0 0 1\n";

#[test]
fn each_reported_file_puts_its_point_on_its_pixel() {
    let folder = Folder::with(&["robots"]);
    folder.write("p.txt", IDENTITY);
    for (flags, expected, tolerance) in [
        (format!("--cameras nested-intrinsics.yaml {AT_ORIGIN}"), [580.5294, 354.4889], 1e-4),
        (format!("--cameras kalibr-double-sphere.yaml {AT_ORIGIN}"), [520.6481, 364.1881], 1e-4),
        ("--cameras open3d-view.json --size 640x480 --point 2.3,1.5,0.5".into(), [363.7674, 174.1292], 1e-4),
        (
            "--matrix pytorch3d-k.txt --world-to-camera pytorch3d-pose.txt --size 640x480 --point 1,2,0.5"
                .into(),
            [352.0, 140.7],
            0.1,
        ),
        (
            "--cameras pytorch3d-k.txt --world-to-camera pytorch3d-pose.txt --size 640x480 --point 1,2,0.5"
                .into(),
            [352.0, 140.7],
            0.1,
        ),
        (
            "--cameras orbslam-inertial.yaml --poses p.txt --pose-frame body --point 1,0,5".into(),
            [362.8, 157.7],
            0.1,
        ),
        (
            "--cameras orbslam-stereo.yaml --poses p.txt --pose-frame rectified --point 0,0,5".into(),
            [363.5, 245.2],
            0.1,
        ),
    ] {
        assert_close(&folder.pixels(&flags)[0], &expected, tolerance, &flags);
    }
}

#[test]
fn one_lens_is_found_under_each_projects_names() {
    let folder = Folder::new();
    for (name, text) in [
        (
            "deep.yaml",
            "node:\n  ros__parameters:\n    camera: {fx: 400, fy: 410, cx: 322, cy: 236, k1: -0.2, width: 640, height: 480}",
        ),
        (
            "scaled.yaml",
            "cam_model: Pinhole\ncam_width: 1280\ncam_height: 960\nscale: 0.5\ncam_fx: 800\ncam_fy: 820\ncam_cx: 644\ncam_cy: 472\ncam_d0: -0.2",
        ),
        (
            "cropped.yaml",
            "cam: {H: 500, W: 660, fx: 400, fy: 410, cx: 332, cy: 246, crop_edge: 10, distortion: [-0.2, 0, 0, 0, 0]}",
        ),
        (
            "not-cropped.yaml",
            "camera_params: {image_height: 480, image_width: 640, fx: 400, fy: 410, cx: 322, cy: 236, k1: -0.2, crop_edge: 8}",
        ),
        (
            "masked.yaml",
            "model_type: PINHOLE\nfisheye: 1\nimage_width: 640\nimage_height: 480\ndistortion_parameters: {k1: -0.2, k2: 0}\nprojection_parameters: {fx: 400, fy: 410, cx: 322, cy: 236}",
        ),
        (
            "listed.yaml",
            "cameras:\n- {image_dimension: [640, 480], distortion_coefficients: [-0.2, 0, 0, 0], distortion_type: radialtangential, focal_length: [400, 410], principal_point: [322, 236]}",
        ),
        (
            "parts.yaml",
            "cameras:\n- camera:\n    image_width: 640\n    image_height: 480\n    intrinsics: {cols: 1, rows: 4, data: [400, 410, 322, 236]}\n    distortion:\n      type: radial-tangential\n      parameters: {cols: 1, rows: 4, data: [-0.2, 0, 0, 0]}",
        ),
        (
            "beside.json",
            r#"{"resolution": [[640, 480]], "intrinsics": [{"camera_type": "pinhole-radtan8", "intrinsics": {"fx": 400, "fy": 410, "cx": 322, "cy": 236, "k1": -0.2}}]}"#,
        ),
        (
            "sections.ini",
            "; a note\n[LEFT_CAM]\nfx=400\nfy = 410\ncx=322\ncy=236\nk1=-0.2 # radial\nwidth=640\nheight=480\n[STEREO]\nBaseline=120",
        ),
        (
            "tagged.txt",
            "colorWidth = 640\ncolorHeight = 480\nfx_color = 400\nfy_color = 410\ncx_color = 322\ncy_color = 236\nk1_color = -0.2",
        ),
    ] {
        folder.write(name, text);
        let bend = 1.0 - 0.2 * 0.34;
        assert_close(
            &folder.pixels(&format!("--cameras {name} {AT_ORIGIN}"))[0],
            &[322.0 + 200.0 * bend, 236.0 + 123.0 * bend],
            1e-9,
            name,
        );
        assert_eq!(
            numbers(&folder.json(&format!("info {name}"))["cameras"][0]["size"]),
            [640.0, 480.0],
            "{name}"
        );
    }
    for (text, cause) in [
        ("robot: {wheels: 4}", "searched for a K"),
        ("rig:\n  front: {fx: 400, fy: 410, cx: 322}", "rig.front: `cy` is missing"),
        ("cam: {fx: 400, fy: 410, cx: 322, cy: 236, downscale: 2}", "downscale"),
        (
            "cam: {fx: 400, fy: 410, cx: 322, cy: 236, k1: 0.1, k2: 0.1, k3: 0.1, k4: 0.1}",
            "may be a fisheye's",
        ),
        ("cam: {cam_model: ATAN, fx: 0.6, fy: 0.8, cx: 0.5, cy: 0.5}", "\"ATAN\" is not supported"),
        ("cam: {fx: 0.6, fy: 0.8, cx: 0.5, cy: 0.5}", "not in pixels"),
    ] {
        folder.write("bad.yaml", text);
        folder.assert_refuses("info bad.yaml", 1, cause);
    }
}

#[test]
fn a_pair_with_short_and_long_tags_has_its_sizes_and_its_transforms_to_the_body() {
    let folder = Folder::new();
    let lens = |tag: &str, long: &str, number: u32| {
        format!(
            "Camera.{long}_nwidth: 640\nCamera.{long}_nheight: 480\nCamera.fx{tag}: 400\nCamera.fy{tag}: 410\nCamera.cx{tag}: 322\n\
             Camera.cy{tag}: 236\nbody_T_cam{number}: [1, 0, 0, 0.{number}5, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]\n"
        )
    };
    folder.write("pair.yaml", lens("l", "left", 0) + &lens("r", "right", 1));
    folder.write("p.txt", IDENTITY);
    for (name, column) in [("l", 302.0), ("r", 262.0)] {
        let flags =
            format!("--cameras pair.yaml --lens {name} --poses p.txt --pose-frame body --point 0,0,1");
        assert_close(&folder.pixels(&flags)[0], &[column, 236.0], 1e-9, name);
    }
}

#[test]
fn poses_that_could_be_anothers_are_asked_about_unless_their_header_says() {
    let folder = Folder::with(&["robots"]);
    folder.write("p.txt", IDENTITY);
    folder.assert_refuses(
        "project --cameras orbslam-inertial.yaml --poses p.txt --point 1,0,5",
        2,
        "--pose-frame body",
    );
    folder.assert_refuses(
        "project --cameras orbslam-stereo.yaml --poses p.txt --point 1,0,5",
        2,
        "--pose-frame rectified",
    );
    folder.assert_refuses(
        "project --cameras nested-intrinsics.yaml --poses p.txt --pose-frame body --point 1,0,5",
        2,
        "transform to a body",
    );
    folder.write("p.csv", "#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z []\n7,0,0,0,1,0,0,0\n");
    assert_close(
        &folder.pixels("--cameras orbslam-inertial.yaml --poses p.csv --point 1,0,5")[0],
        &[362.8, 157.7],
        0.1,
        "EuRoC's",
    );
    let own =
        folder.pixels("--cameras orbslam-inertial.yaml --poses p.csv --pose-frame camera --point 0,0,5")[0];
    assert_close(&own, &[367.215, 248.375], 1e-9, "the camera's");
}

/// The pixels are those of OpenCV 4's `stereoRectify`, which undoes the corners' distortion only roughly.
#[test]
fn a_rectified_pair_shows_a_point_on_one_row_where_opencv_does() {
    let folder = Folder::with(&["robots"]);
    folder.write("p.txt", IDENTITY);
    let job = "--cameras orbslam-stereo.yaml --rectified --poses p.txt --pose-frame camera --point 1,0.5,4";
    let [left, right] = ["Camera1", "Camera2"].map(|lens| folder.pixels(&format!("{job} --lens {lens}"))[0]);
    assert!((left[1] - right[1]).abs() < 1e-9);
    assert_close(&[left, right].concat(), &[482.5747, 317.5975, 469.9688, 317.5975], 0.1, "the pair");
}

#[test]
fn a_folder_of_poses_may_hold_images_intrinsics_and_notes() {
    let folder = Folder::new();
    for number in [0, 50] {
        folder.write(
            &format!("seq/frame-{number:06}.pose.txt"),
            format!("1 0 0 {number}\n0 1 0 0\n0 0 1 0\n0 0 0 1\n"),
        );
        folder.write(&format!("seq/frame-{number:06}.depth.png"), b"\x89PNG\0");
    }
    folder.write("seq/camera-intrinsics.txt", "585 0 320\n0 585 240\n0 0 1\n");
    folder.write("seq/README.txt", "Poses are camera to world.");
    let job = "--cameras seq/camera-intrinsics.txt --size 640x480 --poses seq --point 50,0,1";
    let table = folder.run(&format!("project {job}"));
    assert_eq!(
        Vec::from_iter(table.lines().skip(1).filter_map(|row| row.split(',').next())),
        ["frame-000000", "frame-000050"]
    );
    folder.write("seq/frame-000070.pose.txt", "1 0 0");
    folder.assert_refuses(&format!("project {job}"), 1, "frame-000070");
}
