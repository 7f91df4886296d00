//! Cameras from other programs, rigs, and the flags that reread a pose. The pixels are worked by hand.

use crate::support::{Folder, TRIANGLE, assert_close, stderr};

/// The cameras of tests/fixtures/posed stand at 1,2,3 and look along +X with +Z up, so this is at 0.4,0.2,2.
const POINT: &str = "--point 3,1.6,2.8";

#[test]
fn the_reported_formats_give_their_right_pixels() {
    let folder = Folder::with(&["reported"]);
    let (at_origin, distorted) = ("--rvec 0,0,0 --point 0.2,0.1,1", [418.6228, 289.3161]);
    for (name, flags, format, pixel) in [
        ("kalibr-camchain.yaml", at_origin, "kalibr", distorted),
        ("euroc-sensor.yaml", at_origin, "euroc", distorted),
        ("orbslam.yaml", at_origin, "orb-slam", distorted),
        ("splat-cameras.json", "--point 0.2,0.1,1", "splatting", [369.5, 264.5]),
        ("llff-poses_bounds.npy", "--point 0.2,0.1,1", "llff", [369.5, 264.5]),
        ("ost.ini", "--rvec 0,0,0 --point 0.5,0.3,1", "ros", [553.755, 380.627]),
        ("ost.ini", "--rvec 0,0,0 --point 0.5,0.3,1 --rectified", "ros", [555.0, 381.0]),
        ("camera_path.json", "--point 0.3,0.15,0", "camera-path", [370.968, 213.766]),
        ("kitti-calib.txt", "--size 640x480 --rvec 0,0,0 --point 0.2,0.1,1", "kitti", [470.0, 290.0]),
    ] {
        std::fs::copy(folder.path(name), folder.path("nameless")).unwrap();
        assert_close(&folder.pixels(&format!("--cameras nameless {flags}"))[0], &pixel, 1e-3, name);
        assert_eq!(folder.warnings(&format!("project --cameras {name} {flags}")), "");
        assert_eq!(folder.json(&format!("info {name}"))["format"], format);
    }
}

#[test]
fn each_format_puts_a_turned_camera_where_its_owner_does() {
    let folder = Folder::with(&["posed"]);
    for (source, pixel) in [
        ("metashape.xml", [430.565_78, 283.995]),
        ("a.xmp --size 640x480", [428.39, 283.995]),
        ("frame_00000.json", [429.5, 284.5]),
        ("scene_camera.json --size 640x480", [429.5, 284.5]),
        ("cameras.json", [419.5, 279.5]),
        ("calib.txt --size 640x480", [479.5, 284.5]),
        ("calib.txt --size 640x480 --lens P0", [429.5, 284.5]),
        ("calib.txt --size 640x480 --camera-to-world 0,0,1,1,-1,0,0,2,0,-1,0,3", [479.5, 284.5]),
    ] {
        assert_close(
            folder.pixels(&format!("--cameras {source} {POINT}")).as_flattened(),
            &pixel,
            1e-6,
            source,
        );
    }
    folder.assert_warns("info metashape.xml", "skipped 1 pose");

    let scan = [3.0_f32, 1.6, 2.8, 0.5, 5.0, 2.0, 3.0, 0.0].map(f32::to_le_bytes).concat();
    folder.write("scan.bin", &scan);
    let pixels = folder.pixels("scan.bin --cameras calib.txt --size 640x480");
    assert_close(pixels.as_flattened(), &[479.5, 284.5, 354.5, 234.5], 1e-4, "scan");
    folder.write("scan.bin", &scan[..30]);
    folder.assert_refuses("info scan.bin", 1, "truncated");
}

#[test]
fn a_folder_of_frames_takes_its_size_from_a_photograph_and_tells_a_damaged_one() {
    let folder = Folder::with(&["posed"]);
    for name in ["10", "9"] {
        folder.write(&format!("shots/{name}.xmp"), folder.read("a.xmp"));
    }
    image::GrayImage::new(640, 480).save(folder.path("shots/10.png")).unwrap();
    let rows = folder.run(&format!("project --cameras shots {POINT}"));
    assert_eq!(rows.lines().skip(1).map(|row| &row[..2]).collect::<Vec<_>>(), ["9,", "10"]);
    assert_close(&folder.pixels(&format!("--cameras shots {POINT}"))[0], &[428.39, 283.995], 1e-6, "size");
    folder.assert_refuses("render --cameras shots -o shots/{name}.png", 2, "10.png");
    folder.write("shots/11.xmp", "");
    folder.assert_refuses("info shots", 1, "11.xmp: the file is empty");
}

#[test]
fn a_rigs_extrinsics_place_its_second_lens() {
    let folder = Folder::with(&["rigs"]);
    // At 0.4,0.2,2 from the first lens, and so at -0.3,0.4,2 from the second.
    let flags = "--tvec 0,0,1 --point 0.4,0.2,1";
    for source in [
        "camchain.yaml --lens cam1",
        "sensors.yaml --lens cam1",
        "settings.yaml --lens camera2",
        "stereo.json --lens right",
    ] {
        assert_close(
            &folder.pixels(&format!("--cameras {source} {flags}"))[0],
            &[250.0, 310.0],
            1e-9,
            source,
        );
    }
    let by_number = format!("--cameras stereo.json --only 0001 {flags}");
    assert_close(&folder.pixels(&by_number)[0], &[390.0, 280.0], 1e-9, "--only");
    folder.assert_warns(&format!("project {by_number}"), "--lens would place it");
    folder.assert_refuses(
        "project --cameras camchain.yaml --lens cam2",
        2,
        "the file has \"cam0\", \"cam1\"",
    );
}

#[test]
fn the_pose_flags_reread_a_trajectory_and_override_a_format() {
    let folder = Folder::with(&["posed"]);
    let lens = "--size 640x480 --intrinsics 500,500,329.5,234.5";
    for (row, flags) in [
        ("1 2 3 -0.5 0.5 -0.5 0.5", ""),
        ("1 2 3 0.5 -0.5 0.5 -0.5", "--quaternion wxyz --pose-direction camera-to-world"),
        ("1 2 3 0.5 -0.5 -0.5 0.5", "--pose-axes opengl"),
        ("1 2 3 0.5 0.5 -0.5 -0.5", "--pose-axes opengl --quaternion wxyz"),
        ("2000 3000 -1000 0.5 -0.5 0.5 0.5", "--pose-direction world-to-camera --pose-scale 0.001"),
        ("2 3 -1 0.5 0.5 -0.5 0.5", "--pose-direction world-to-camera --quaternion wxyz"),
    ] {
        folder.write("p.txt", format!("0 {row}\n"));
        assert_close(
            &folder.pixels(&format!("{lens} --poses p.txt {flags} {POINT}"))[0],
            &[429.5, 284.5],
            1e-9,
            flags,
        );
    }
    folder.write("m/cameras.txt", "1 SIMPLE_PINHOLE 640 480 500 330 235\n");
    folder.write("m/images.txt", "1 0.5 -0.5 -0.5 0.5 100 200 300 1 a.jpg\n\n");
    let flags = "--pose-direction camera-to-world --quaternion xyzw --pose-axes opengl --pose-scale 0.01";
    assert_close(&folder.pixels(&format!("--cameras m {flags} {POINT}"))[0], &[429.5, 284.5], 1e-9, "COLMAP");
    folder.assert_warns("project --cameras cameras.json --quaternion wxyz", "--quaternion has no effect");
    folder.assert_warns("project --eye 1,2,3 --pose-scale 2 --lens a", "--lens has no effect");
}

#[test]
fn what_a_new_format_holds_and_we_cannot_honour_is_named() {
    let folder = Folder::with(&["posed", "rigs", "reported", "misread"]);
    for (name, old, new, wanted) in [
        ("metashape.xml", "type=\"frame\"", "type=\"rpc\"", "sensor 0: the lens model \"rpc\""),
        ("metashape.xml", " 1.5 0 0 0 1", "", "camera \"a.JPG\": a matrix needs 12 or 16"),
        ("metashape.xml", "<b1>", "<p3>0.1</p3><b1>", "the term \"p3\", which moves pixels"),
        ("nerfstudio-mixed.json", "k2", "k5", "the term \"k5\", which moves pixels"),
        ("a.xmp", "brown3t2", "division", "\"division\" is not supported"),
        ("a.xmp", "xcr:Position=\"1 2 3\"", "", "xcr:Position"),
        ("camchain.yaml", "pinhole", "omni", "the lens model \"omni\""),
        ("camchain.yaml", "radtan", "fov", "\"fov\" is not supported"),
        ("settings.yaml", "Camera1.cx: 320", "", "Camera1.cx"),
        ("calib.txt", " 100 ", " ", "line 2, P2: there are 11 numbers, not 12"),
        ("ost.ini", "0 500 240\n", "", "camera matrix has 6 numbers"),
        ("camera_path.json", "perspective", "vr180", "vr180"),
        ("frame_00000.json", "0, 0, -1, 1", "0, 0, -3, 1", "not a rotation"),
        ("scene_camera.json", "[2, 3, -1]", "[2, 3]", "image 7: cam_t_w2c"),
    ] {
        folder.write("changed", folder.read(name).replace(old, new));
        folder.assert_refuses("project --size 640x480 --cameras changed", 1, wanted);
    }
}

#[test]
fn the_manuals_recipes_run_as_written() {
    let folder = Folder::with(&["posed", "rigs", "reported", "cameras"]);
    let setup = "set -e
        for model in part.obj room.obj; do cp model.obj $model; done
        orbit='--size 64x48 --orbit 6 --intrinsics 60,58,30,25'
        nearfar render room.obj $orbit -o 'images/{name}.png' --depth 'measured/{name}.png' --save-cameras transforms.json
        nearfar convert transforms.json --to colmap -o sparse/0
        echo '1 0 0 0 9 9 9 0' > sparse/0/points3D.txt
        nearfar convert transforms.json --to tum -o poses.txt
        nearfar convert transforms.json --to opencv -o camera.yml
        mkdir pose scan shots 000002
        echo 1 0 0 0 0 1 0 0 0 0 1 -4 0 0 0 1 > pose/0.txt
        cp model.obj scan/export.obj; cp frame_00000.json scan; cp measured/0000.png scan/depth_00000.png
        cp a.xmp shots; cp images/0000.png shots/a.png
        cp scene_camera.json 000002; mkdir 000002/rgb; cp images/0000.png 000002/rgb/000007.png
        cp opencv.yml calibration.yml; cp ros-left.yaml left.yaml; cp ros-right.yaml right.yaml
        cp llff-poses_bounds.npy poses_bounds.npy; cp sensors.yaml sensor.yaml; cp metashape.xml cameras.xml";
    folder.write("model.obj", TRIANGLE);
    folder.write("000001.bin", [3.0_f32, 1.6, 2.8, 0.5].map(f32::to_le_bytes).concat());
    let lens =
        serde_json::json!({"width": 64, "height": 48, "intrinsic_matrix": [50, 0, 0, 0, 50, 0, 32, 24, 1]});
    folder.write("open3d.json", lens.to_string());
    let manual = concat!(
        include_str!("../../docs/cameras.md"),
        include_str!("../../docs/converting.md"),
        include_str!("../../docs/checking.md")
    );
    let recipes: Vec<_> =
        manual.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(recipes.concat().matches("nearfar ").count() > 20);
    for script in [setup].into_iter().chain(recipes) {
        let output = folder.shell(&format!("set -e\n{script}"));
        assert!(output.status.success(), "{script}\n{}", stderr(&output));
    }
}
