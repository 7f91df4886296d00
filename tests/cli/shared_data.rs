//! Other people's files and ground truth, from the folder that `NEARFAR_TEST_DATA` names.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::check;
use crate::support::{Folder, assert_close, numbers, stderr};

fn data(path: &str) -> PathBuf {
    Path::new(&std::env::var("NEARFAR_TEST_DATA").expect("NEARFAR_TEST_DATA names the data folder"))
        .join(path)
}

fn text(path: &str) -> String {
    std::fs::read_to_string(data(path)).unwrap()
}

/// Triangles and areas are those of Assimp or trimesh.
#[test]
#[ignore = "needs NEARFAR_TEST_DATA"]
fn real_models_open_whole_framed_and_lit() {
    let folder = Folder::new();
    for (path, triangles, area) in [
        ("models/bunny/stanford-bunny.obj", 69_451, 0.057_129),
        ("models/spot/spot_triangulated.obj", 5856, 5.709_52),
        ("models/cornell/CornellBox-Original.obj", 36, 26.5477),
        ("models/sponza-dabrovic/sponza.obj", 66_450, 7503.92),
    ] {
        let info = folder.json(&format!("info {}", data(path).display()));
        assert!(
            info["triangles"] == triangles && (info["area"].as_f64().unwrap() / area - 1.0).abs() < 2e-4,
            "{path} {info}"
        );
        folder.run(&format!(
            "render {} -o a.png --size 320x180 --background transparent",
            data(path).display()
        ));
        let picture = folder.image("a.png").into_rgba8();
        let shown: Vec<_> = picture.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 0).collect();
        assert!(
            shown.len() > 3000 && shown.iter().all(|(x, y, _)| (1..319).contains(x) && (1..179).contains(y)),
            "{path}"
        );
        assert!(
            shown.iter().map(|(.., pixel)| usize::from(pixel[0])).sum::<usize>() > 90 * shown.len(),
            "{path}"
        );
    }
    // Seen from inside, its textured walls are nearly edge-on.
    folder.run(&format!(
        "render {} --eye -10,3,0 --target 5,4,0.5 --size 640x360 -o a.png",
        data("models/sponza-dabrovic/sponza.obj").display()
    ));
}

#[test]
#[ignore = "needs NEARFAR_TEST_DATA"]
fn of_other_loaders_files_only_the_broken_ones_are_refused() {
    let folder = Folder::new();
    let is_model = |path: &PathBuf| {
        path.extension().is_some_and(|extension| !["mtl", "bin"].iter().any(|other| extension == *other))
    };
    let is_refused = |path: &PathBuf| {
        let output = folder.command("info").arg(data("awkward").join(path)).output().unwrap();
        assert!(matches!(output.status.code(), Some(0 | 1)), "{}", stderr(&output));
        !output.status.success()
    };
    let paths =
        folder.files(data("awkward").to_str().unwrap()).into_keys().filter(is_model).filter(is_refused);
    let names: Vec<_> = paths.map(|path| path.file_stem().unwrap().to_owned()).collect();
    assert_eq!(
        names,
        ["invalid-face-definition", "issue-140-zero-face-idx", "issue-356-leading-spaces-newmtl", "test-nan"]
    );
}

#[test]
#[ignore = "needs NEARFAR_TEST_DATA"]
fn colmaps_observations_reproject_from_text_and_binary_alike() {
    let folder = Folder::new();
    let rows = |name: &str| -> Vec<Vec<String>> {
        let source = text(&format!("cameras/colmap/maupertuis-txt/{name}.txt"));
        source
            .lines()
            .filter(|line| !line.starts_with('#'))
            .map(|line| line.split_whitespace().map(String::from).collect())
            .collect()
    };
    let place_of_point: HashMap<_, _> =
        rows("points3D").into_iter().enumerate().map(|(place, row)| (row[0].clone(), place)).collect();
    for model in ["maupertuis-txt", "maupertuis-bin-derived"] {
        let (points, cameras) =
            (data("cameras/colmap/maupertuis-txt"), data(&format!("cameras/colmap/{model}")));
        assert_eq!(folder.pixels(&cameras.display().to_string()).len(), 1039);
        let mut errors = Vec::new();
        for image in rows("images").chunks(2) {
            let pixels = folder.pixels(&format!(
                "{} --cameras {} --only {}",
                points.display(),
                cameras.display(),
                image[0][9]
            ));
            for seen in image[1].chunks(3).filter(|seen| seen[2] != "-1") {
                let [x, y] = [0, 1].map(|axis| {
                    pixels[place_of_point[&seen[2]]][axis] + 0.5 - seen[axis].parse::<f64>().unwrap()
                });
                errors.push(x.hypot(y));
            }
        }
        assert!(
            errors.len() == 3355 && (errors.iter().sum::<f64>() / 3355.0 - 0.346).abs() < 1e-3,
            "{model}"
        );
    }
}

/// The published counts come from a canvas three times as wide and as high.
#[test]
#[ignore = "needs NEARFAR_TEST_DATA"]
fn masks_match_bops_published_pixel_counts() {
    let folder = Folder::new();
    let frame = |name: &str| {
        serde_json::from_str::<Value>(&text(&format!("cameras/bop-lmo/test/000002/{name}.json"))).unwrap()["3"].take()
    };
    let (poses, published) = (frame("scene_gt"), frame("scene_gt_info"));
    for object in 0..8 {
        let (rotation, translation) = (&poses[object]["cam_R_m2c"], &poses[object]["cam_t_m2c"]);
        let rows = (0..12).map(|place| {
            if place % 4 == 3 { &translation[place / 4] } else { &rotation[place / 4 * 3 + place % 4] }
                .to_string()
        });
        let model = data(&format!(
            "cameras/bop-lmo/models_eval/obj_{:06}.ply",
            poses[object]["obj_id"].as_u64().unwrap()
        ));
        let camera = "--size 1920x1440 --intrinsics 572.4114,573.57043,965.2611,722.04899 --pixel-center 0.5";
        folder.run(&format!(
            "render {} {camera} --world-to-camera {} --mask m.png",
            model.display(),
            rows.collect::<Vec<_>>().join(",")
        ));
        let count =
            folder.image("m.png").into_luma8().pixels().filter(|pixel| pixel[0] == 255).count() as f64;
        assert!(
            (count / published[object]["px_count_all"].as_f64().unwrap() - 1.0).abs() < 0.005,
            "object {object}: {count}"
        );
    }
}

#[test]
#[ignore = "needs NEARFAR_TEST_DATA"]
fn real_camera_files_are_told_by_content() {
    let folder = Folder::new();
    for (path, format, count) in [
        ("opencv/left_intrinsics.yml", "opencv", 1),
        ("opencv/intrinsics.yml", "opencv", 2),
        ("ros/usb_cam_camera_info.yaml", "ros", 1),
        ("colmap/t265-fisheye-txt", "colmap", 6),
        ("nerf/lego/transforms_train.json", "transforms", 100),
        ("open3d/camera_trajectory.json", "open3d", 31),
        ("open3d/depth_syn_camera.json", "open3d", 1),
        ("arkit-chair", "arkit", 12),
        ("bop-lmo/camera.json", "bop", 1),
        ("bop-lmo/test/000002", "bop", 200),
        ("kalibr/camchain.yaml", "kalibr", 2),
        ("kitti/calib/000001.txt", "kitti", 4),
        ("metashape/cameras.xml", "metashape", 94),
        ("splatting/cameras.json", "splatting", 97),
        ("tum/georeferenced.tum", "tum", 1000),
    ] {
        let info = folder.json(&format!("info {}", data(&format!("cameras/{path}")).display()));
        assert_eq!(
            (info["format"].as_str().unwrap(), info["cameras"].as_array().unwrap().len()),
            (format, count),
            "{path}"
        );
    }
}

/// The bounds are three.js's, and for the Draco duck those of the plain one.
#[test]
#[ignore = "needs NEARFAR_TEST_DATA"]
fn khronos_samples_stand_where_other_loaders_put_them() {
    let folder = Folder::new();
    let bounds = |name: &str| {
        numbers(&folder.json(&format!("info {}", data("khronos").join(name).display()))["bounds"])
    };
    for (name, expected) in [
        ("RiggedSimple.glb", vec![-1.0, -4.575_077, -1.0, 1.0, 4.575_078, 1.0]),
        ("SimpleMorph.gltf", vec![0.0, 0.0, 0.0, 1.0, 1.5, 0.0]),
        ("SimpleInstancing.glb", [[-1.666_667; 3], [12.731_707; 3]].concat()),
        ("draco/Duck.gltf", bounds("Duck.glb")),
    ] {
        assert_close(&bounds(name), &expected, 5e-4, name);
    }
}

fn cameras_of(folder: &Folder, path: &str) -> Vec<Value> {
    folder.json(&format!("info {}", data("cameras").join(path).display()))["cameras"]
        .as_array()
        .unwrap()
        .clone()
}

#[test]
#[ignore = "needs NEARFAR_TEST_DATA"]
fn one_scene_in_two_formats_agrees() {
    let folder = Folder::new();
    let (llff, colmap) = (cameras_of(&folder, "llff/poses_bounds.npy"), cameras_of(&folder, "llff/sparse/0"));
    assert_eq!(llff.len(), colmap.len());
    for (a, b) in llff.iter().zip(&colmap) {
        assert_close(&numbers(&a["camera_to_world"]), &numbers(&b["camera_to_world"]), 1e-9, "LLFF");
    }
    // LLFF gives every image the first one's lens.
    assert_close(&numbers(&llff[0]["intrinsics"]), &numbers(&colmap[0]["intrinsics"]), 1e-9, "lens");
    let root = data("cameras/realitycapture").display().to_string();
    let size = numbers(&cameras_of(&folder, "realitycapture/colmap")[0]["size"]);
    for name in ["frame_00001", "frame_00002"] {
        let own = folder
            .pixels(&format!("--cameras {root} --size {}x{} --only {name} --point 8,20,2", size[0], size[1]));
        let other = folder.pixels(&format!("--cameras {root}/colmap --only {name} --point 8,-2,20"));
        assert_close(&own[0], &other[0], 0.01, name);
    }
}

/// The errors are pycolmap's.
#[test]
#[ignore = "needs NEARFAR_TEST_DATA"]
fn check_gives_colmaps_error_and_undoes_each_misreading_of_a_real_scan() {
    let folder = Folder::new();
    for (model, error) in [("colmap/maupertuis-txt", 0.342_625), ("llff/sparse/0", 0.753_951)] {
        let report = folder.json(&format!("check {}", data("cameras").join(model).display()));
        assert_eq!(report["verdict"], "right");
        assert_close(&numbers(&report["error"]), &[error], 1e-5, model);
    }
    let scan = data("cameras/arkit-chair").display().to_string();
    assert_eq!(folder.json(&format!("check {scan}/export.obj --cameras {scan}"))["verdict"], "right");
    let pose =
        |camera: &Value| glam::DMat4::from_cols_slice(&numbers(&camera["camera_to_world"])).transpose();
    let poses: Vec<_> = cameras_of(&folder, "arkit-chair").iter().map(pose).collect();
    for index in 0..poses.len() {
        std::fs::copy(format!("{scan}/depth_{:05}.png", 6 * index), folder.path(&format!("{index}.png")))
            .unwrap();
    }
    let job = "--size 1920x1440 --intrinsics 1447.7,1447.7,966,691.7 --poses p.txt --depth-images {name}.png";
    for flags in check::MISREADINGS {
        folder.write("p.txt", check::written_for(&poses, flags));
        for model in [format!("{scan}/export.obj"), String::new()] {
            assert_eq!(check::outcome(&folder.json(&format!("check {model} {job}"))), check::expected(flags));
        }
    }
}

#[test]
#[ignore = "needs NEARFAR_TEST_DATA"]
fn robots_calibrations_of_one_camera_agree_and_an_imus_poses_place_it() {
    let (folder, path) =
        (Folder::new(), |name: &str| data("cameras/robots").join(name).display().to_string());
    let pixel = |name: &str, flags: &str| folder.pixels(&format!("--cameras {} {flags}", path(name)))[0];
    let aside = "--tvec 0,0,0 --point 0.5,0.3,1";
    // All are calibrations of EuRoC's left camera, by different tools.
    for name in ["basalt-ds.json", "basalt-eucm.json", "vins-mei.yaml", "vins-pinhole.yaml"] {
        assert_close(&pixel(name, aside), &pixel("openvins-chain.yaml", aside), 7.0, name);
    }
    let flags = format!("--poses {} --pose-frame body --point 2,2,1", path("euroc-ground-truth.csv"));
    assert_close(&pixel("openvins-chain.yaml", &flags), &[582.0, 57.0], 1.0, "the body's pose");
    assert_close(&pixel("basalt-ds.json", &flags), &[582.0, 57.0], 12.0, "Basalt's body");
    assert_close(&pixel("nice-slam.yaml", aside), &[899.5, 519.5], 1e-9, "NICE-SLAM");
    for (name, size) in [("fast-livo.yaml", [640.0, 512.0]), ("stella-fisheye.yaml", [512.0, 512.0])] {
        assert_eq!(numbers(&folder.json(&format!("info {}", path(name)))["cameras"][0]["size"]), size);
    }
}

#[test]
#[ignore = "needs NEARFAR_TEST_DATA"]
fn a_real_scan_is_right_as_given_and_not_with_its_focal_length_or_its_scale_off() {
    let (folder, scan) = (Folder::new(), data("cameras/arkit-chair").display().to_string());
    for model in [format!("{scan}/export.obj"), String::new()] {
        let verdict =
            |flags: &str| folder.json(&format!("check {model} --cameras {scan} {flags}"))["verdict"].take();
        assert_eq!(verdict(""), "right", "{model}");
        for flags in ["--focal-scale 1.08", "--focal-scale 0.92", "--pose-scale 1.15", "--pose-scale 0.85"] {
            assert_ne!(verdict(flags), "right", "{model} {flags}");
        }
    }
}

#[test]
#[ignore = "needs NEARFAR_TEST_DATA"]
fn the_flight_helmet_looks_as_it_does_in_cycles() {
    let folder = Folder::with(&["look"]);
    let camera = "--size 400x400 --fovy 30 --eye 0.6,0.55,1.3 --target 0,0.36,0";
    let model = data("look/FlightHelmet/FlightHelmet.gltf");
    folder
        .run(&format!("render {} {camera} --environment sky.hdr --tone-map none -o a.png", model.display()));
    let reference = image::open(data("look/FlightHelmet-cycles.png")).unwrap().into_rgba8();
    assert!(crate::shading::difference(&folder.image("a.png").into_rgba8(), &reference) < 9.0);
}
