//! Camera files. The pixels are OpenCV's, or worked by hand.

use serde_json::json;

use crate::support::{Folder, assert_close, numbers};

const AT_ORIGIN: &str = "--rvec 0,0,0 --tvec 0,0,0";
const K: &str = "[[570.5, 0, 320.2], [0, 560.1, 240.7], [0, 0, 1]]";
/// Where that K puts (0.5, 0.3, 1) through the lenses of other-key.json and named-fisheye.json.
const RADIAL: [f64; 2] = [588.831, 398.902];
const FISHEYE: [f64; 2] = [577.117, 392.040];

#[test]
fn every_field_that_moves_a_pixel_is_used() {
    let folder = Folder::with(&["reported"]);
    for (file, point, size, pixel) in [
        ("ros-binning.yaml", "0.2,0.1,1", json!([320, 240]), [210.0, 145.0]),
        ("ros-roi.yaml", "0.2,0.1,1", json!([400, 300]), [320.0, 240.0]),
        ("ros-two-messages.yaml", "0.2,0.1,1", json!([640, 480]), [420.0, 290.0]),
        ("ros-fisheye-five.yaml", "0.2,0.1,1", json!([640, 480]), [418.3428, 289.1714]),
        ("zero-r.yaml", "0.5,0.3,1", json!([640, 360]), [461.5115, 268.7255]),
        ("matlab.json", "0.5,0.3,1", json!([640, 480]), [587.831, 397.902]),
        ("other-key.json", "0.5,0.3,1", json!([640, 480]), RADIAL),
        ("named-fisheye.json", "0.5,0.3,1", json!([640, 480]), FISHEYE),
        ("scalar-k1.yaml", "0.5,0.3,1", json!([640, 480]), [554.445, 380.667]),
        ("opencv-base64.yml", "0.5,0.3,1", json!(null), RADIAL),
        ("k-padded.txt", "0.2,0.1,1", json!(null), [420.0, 290.0]),
    ] {
        let cameras = folder.json(&format!("info {file}"))["cameras"].take();
        assert_eq!((cameras.as_array().unwrap().len(), &cameras[0]["size"]), (1, &size), "{file}");
        let flags = format!(
            "--cameras {file} {AT_ORIGIN} --point {point} {}",
            if size.is_null() { "--size 640x480" } else { "" }
        );
        assert_close(&folder.pixels(&flags)[0], &pixel, 6e-4, file);
        assert_eq!(folder.warnings(&format!("project {flags}")), "");
    }
}

#[test]
fn a_region_is_taken_before_the_binning_in_the_rectified_picture_too() {
    let folder = Folder::with(&["reported"]);
    folder.write(
        "both.yaml",
        folder
            .read("ros-roi.yaml")
            .replace("binning_x: 0", "binning_x: 2")
            .replace("binning_y: 0", "binning_y: 4"),
    );
    for flag in ["", "--rectified"] {
        assert_close(
            &folder.pixels(&format!("--cameras both.yaml {flag} {AT_ORIGIN} --point 0.2,0.1,1"))[0],
            &[160.0, 60.0],
            1e-9,
            flag,
        );
    }
}

#[test]
fn a_lens_is_the_same_under_any_of_its_names() {
    let folder = Folder::new();
    for (rest, pixel) in [
        (r#""k1": -0.2, "k2": 0.05, "p1": 0.001, "p2": 0.002"#, RADIAL),
        (r#""distortion": {"k1": -0.2, "k2": 0.05, "p1": 0.001, "p2": 0.002}"#, RADIAL),
        (r#""radial_distortion": [-0.2, 0.05], "tangential_distortion": [0.001, 0.002]"#, RADIAL),
        (r#""model": "distortion.brown_conrady", "coeffs": [-0.2, 0.05, 0.001, 0.002, 0]"#, RADIAL),
        (r#""camera_model": "OPENCV_FISHEYE", "k1": -0.02, "k2": 0.005, "k3": 0.001, "k4": 0.002"#, FISHEYE),
        (
            r#""camera_model": "pinhole", "distortion_model": "Kannala-Brandt4", "D": [-0.02, 0.005, 0.001, 0.002]"#,
            FISHEYE,
        ),
        (r#""projection_type": "equidistant", "D": [-0.02, 0.005, 0.001, 0.002]"#, FISHEYE),
        (r#""model": "OmniVision OV9281", "type": "equipment", "D": [-0.2, 0.05, 0.001, 0.002]"#, RADIAL),
        (r#""is_fisheye": true, "dist": [[-0.02], [0.005], [0.001], [0.002]]"#, FISHEYE),
    ] {
        folder.write("a.json", format!(r#"{{"K": {K}, "width": 640, "height": 480, {rest}}}"#));
        assert_close(
            &folder.pixels(&format!("--cameras a.json {AT_ORIGIN} --point 0.5,0.3,1"))[0],
            &pixel,
            6e-4,
            rest,
        );
    }
}

#[test]
fn what_is_not_understood_is_named() {
    let folder = Folder::with(&["reported"]);
    let write = |rest: &str| folder.write("a.json", format!(r#"{{"K": {K}, {rest}}}"#));
    for (rest, wanted) in [
        (r#""lens_terms": [-0.2, 0.05, 0.001, 0.002]"#, "\"lens_terms\" is not read"),
        (r#""calibration": {"k1": -0.2}"#, "\"calibration\" is not read"),
        (r#""camera": {"model": "fisheye"}"#, "\"camera\" is not read"),
        (r#""flip_y": true"#, "\"flip_y\" is not read"),
        (r#""model": "wobbly""#, "\"wobbly\" is not a lens model"),
        (r#""image_size": [480, 640]"#, "the other way round"),
    ] {
        write(rest);
        folder.assert_warns("info a.json", wanted);
    }
    write(
        r#""model": "Logitech C920", "fov": [60.5, 45.5], "per_view_rms": [0.1, 0.2, 0.1, 0.3], "image_shape": [480, 640, 3]"#,
    );
    assert_eq!(
        (folder.warnings("info a.json"), &folder.json("info a.json")["cameras"][0]["size"]),
        (String::new(), &json!([640, 480]))
    );
    folder.write(
        "t.json",
        folder.read("ngp-x-fov.json").replacen('{', r#"{"dist_coeffs": [0.1, 0, 0, 0], "#, 1),
    );
    folder.assert_warns("info t.json", "dist_coeffs");
    write(r#""model": "inverse_brown_conrady""#);
    folder.assert_refuses("info a.json", 1, "inverse_brown_conrady");
    folder.assert_refuses("info ngp-orthographic.json", 1, "orthographic lens is not supported");
}

#[test]
fn a_rectified_pair_shares_its_rows() {
    let folder = Folder::with(&["reported"]);
    folder.write("pair.yaml", folder.read("ros-left.yaml") + &folder.read("ros-right.yaml"));
    let (raw, rectified) = ("0.2,0.1,2", "0.200385,0.094120,2.000247");
    for (cameras, point, u) in [
        ("ros-left.yaml", raw, 375.643),
        ("ros-right.yaml", rectified, 345.642),
        ("pair.yaml --only 0000", raw, 375.643),
        ("pair.yaml --only 0001", raw, 345.642),
    ] {
        let pixel = folder.pixels(&format!("--cameras {cameras} --rectified {AT_ORIGIN} --point {point}"))[0];
        assert_close(&pixel, &[u, 263.558], 6e-4, cameras);
    }
    folder.assert_warns(
        &format!("project --cameras ros-right.yaml --rectified {AT_ORIGIN}"),
        "left camera's rectified frame",
    );
}

#[test]
fn transforms_may_have_degrees_lost_poses_and_scaled_ones() {
    let folder = Folder::with(&["reported"]);
    assert_close(&numbers(&folder.json("matrix --cameras ngp-x-fov.json")["fovx"]), &[50.0], 1e-9, "x_fov");

    let scaled = "project --cameras scaled-pose.json --point 0.3,0.15,0";
    assert!(folder.run(scaled).contains(",369.5,214.5,3,"));
    folder.assert_warns(scaled, "scaled by 0.4");

    folder.write("null-pose.json", folder.read("nan-pose.json").replace("NaN", "null"));
    for file in ["nan-pose", "null-pose"] {
        folder.assert_warns(
            &format!("render --cameras {file}.json --mask {file}/{{index}}{{name}}.png"),
            "skipped 1 pose",
        );
        assert_eq!(
            folder.files(file).into_keys().collect::<Vec<_>>(),
            ["0a.png", "2c.png"].map(std::path::PathBuf::from)
        );
    }
}

#[test]
fn pose_axes_overrides_a_formats_rule() {
    let folder = Folder::new();
    let frame = json!({"transform_matrix": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, -2]]});
    folder.write("t.json", json!({"w": 100, "h": 80, "fl_x": 100, "frames": [frame]}).to_string());
    folder.write("sparse/cameras.txt", "1 SIMPLE_PINHOLE 100 80 100 50 40\n");
    folder.write("sparse/images.txt", "1 1 0 0 0 0 0 -2 1 a.jpg\n\n");
    for (flags, v) in [("t.json --pose-axes opencv", 44.5), ("sparse --pose-axes opengl", 34.5)] {
        assert_close(
            &folder.pixels(&format!("--cameras {flags} --point 0.2,0.1,0"))[0],
            &[59.5, v],
            1e-9,
            flags,
        );
    }
}

#[test]
fn a_photograph_is_turned_as_its_cameras_source_would_turn_it() {
    let folder = Folder::with(&["reported"]);
    let stored = folder.image("exif-half-turn.jpg");
    let (width, height) = (stored.width(), stored.height());
    let over = |camera: &str, photo: &str| {
        format!("render {camera} --images exif-{photo}-turn.jpg --background photo -o a.png")
    };
    let shows =
        |expected: image::DynamicImage| assert!(folder.image("a.png").into_rgb8() == expected.into_rgb8());
    assert!(stored.rotate180() != stored && width != height);

    folder.assert_warns(
        &over(&format!("--intrinsics 9,9,4,4 --size {width}x{height} --tvec 0,0,-99"), "half"),
        "EXIF",
    );
    shows(stored.rotate180());
    folder.run(&over(&format!("--intrinsics 9,9,4,4 --size {height}x{width} --tvec 0,0,-99"), "quarter"));
    shows(folder.image("exif-quarter-turn.jpg").rotate90());

    folder.write("sparse/images.txt", "1 1 0 0 0 0 0 -99 1 a.jpg\n\n");
    folder.write("sparse/cameras.txt", format!("1 SIMPLE_PINHOLE {width} {height} 9 4 4\n"));
    folder.run(&over("--cameras sparse", "half"));
    shows(stored);
    folder.write("sparse/cameras.txt", format!("1 SIMPLE_PINHOLE {height} {width} 9 4 4\n"));
    folder.assert_refuses(&over("--cameras sparse", "quarter"), 1, "EXIF orientation");
}

#[test]
fn cameras_poses_and_matrices_may_be_gzipped() {
    let folder = Folder::with(&["reported"]);
    folder.write("sparse/cameras.txt", "1 SIMPLE_PINHOLE 100 80 100 50 40\n");
    folder.write("sparse/images.txt", "1 1 0 0 0 0 0 -2 1 a.jpg\n\n");
    folder.write("set/transforms.json", folder.read("scaled-pose.json"));
    folder.write("pose/7.txt", "1 0 0 5\n0 1 0 0\n0 0 1 0\n0 0 0 1\n");
    for (command, files) in [
        ("info sparse", &["sparse/cameras.txt", "sparse/images.txt"][..]),
        ("info set", &["set/transforms.json"]),
        ("info pose", &["pose/7.txt"]),
        ("info ros-roi.yaml*", &["ros-roi.yaml"]),
        ("info euroc-poses.csv*", &["euroc-poses.csv"]),
        ("explain gdb.txt*", &["gdb.txt"]),
    ] {
        let plain = folder.json(&command.replace('*', ""));
        files.iter().for_each(|file| folder.gzip(file));
        assert_eq!(folder.json(&command.replace('*', ".gz")), plain, "{command}");
    }
}

#[test]
fn a_known_format_that_is_not_read_is_named_with_a_way_out() {
    let folder = Folder::with(&["reported"]);
    let others: [(&str, &[u8], &str); 7] = [
        ("a.fbx", b"Kaydara FBX Binary  \0\x1a\0", "FBX, which is not read; convert"),
        ("cloud", b"LASF\0\0\0\0", "LAS or LAZ, which is not read; convert"),
        ("a.e57", b"ASTM-E57\x01\0\0\0", "E57, which is not read; open it in CloudCompare"),
        ("a.usda", b"#usda 1.0\ndef Xform \"a\" {\n}\n", "USD"),
        ("a.usdz", b"PK\x03\x04\0\0", "USD"),
        ("a.nvm", b"NVM_V3\n\n1\na.jpg 500 1 0 0 0 0 0 0 0 0\n", "NVM"),
        ("a.pcd", b"VERSION .7\nFIELDS x y z\nDATA ascii\n1 2 3\n", "PCD"),
    ];
    for (name, bytes, wanted) in others {
        folder.write(name, bytes);
        for command in ["info", "project --cameras", "project --poses"] {
            folder.assert_refuses(&format!("{command} {name}"), 1, wanted);
        }
    }
}

#[test]
fn too_many_yaml_aliases_are_refused_in_plain_words() {
    let folder = Folder::new();
    let nested: String = (0..9)
        .map(|level| format!("a{}: &a{0} [{}]\n", level + 1, format!("*a{level},").repeat(9)))
        .collect();
    for body in
        [nested, format!("b: [{}]\n", "*a0, ".repeat(2000)), format!("b: [{}]\n", "*a0, ".repeat(500))]
    {
        folder.write("a.yaml", format!("a0: &a0 1\n{body}"));
        let message = crate::support::stderr(&folder.command("info a.yaml").output().unwrap());
        assert!(
            message.contains("aliases") && !message.contains(['{', '=']) && !message.contains("budget"),
            "{message}"
        );
    }
}
