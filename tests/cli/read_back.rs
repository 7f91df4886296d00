//! Points and distances come back as they were written, whatever scene is built in.

use crate::support::{Folder, assert_close};

/// A square of side 2, at z = 5.
const WALL: &str = "v -1 -1 5\nv 1 -1 5\nv 1 1 5\nv -1 1 5\nf 1 2 3 4\n";
/// The inside of the box from (-2, -1, -3) to (2, 1.5, 3).
const ROOM: &str = "v -2 -1 -3\nv 2 -1 -3\nv 2 1.5 -3\nv -2 1.5 -3\nv -2 -1 3\nv 2 -1 3\nv 2 1.5 3\nv -2 1.5 3\n\
                    f 1 2 3 4\nf 5 6 7 8\nf 1 2 6 5\nf 4 3 7 8\nf 1 4 8 5\nf 2 3 7 6\n";
const ROOM_BOUNDS: [f64; 6] = [-2.0, -1.0, -3.0, 2.0, 1.5, 3.0];
const LENS: &str = "--intrinsics 50,50,32,24 --size 64x48";

#[test]
fn a_point_before_a_posed_camera_is_judged_without_the_teapot() {
    let folder = Folder::new();
    for camera in
        [format!("{LENS} --tvec 0,0,0"), "--eye 0,0,0 --target 0,0,1".into(), "--ortho 2 --tvec 0,0,0".into()]
    {
        for depth in ["0.00001", "5", "1e7"] {
            let row = folder.projected(&format!("{camera} --point 0,0,{depth} --visibility"));
            assert_eq!(
                [&row["in_frustum"], &row["clipped_by"], &row["visible"]],
                ["1", "", "1"],
                "{camera} {depth}"
            );
        }
        assert_eq!(folder.projected(&format!("{camera} --point 0,0,5 --far 4"))["clipped_by"], "far");
    }
    // The teapot would stand between them, and an eye alone would face its middle.
    let row = folder.projected("--eye 0,1,9 --point 0,1,-9 --visibility");
    assert_eq!([&row["u"], &row["v"], &row["visible"]], ["639.5", "359.5", "1"]);
    // OpenGL's depth between the planes that `matrix` uses, 0.1 and 100.
    assert_close(&[row["ndc_z"].parse().unwrap()], &[(100.1 - 20.0 / 18.0) / 99.9], 1e-12, "ndc_z");
}

#[test]
fn depth_reads_back_at_the_scale_that_it_was_written_at() {
    let folder = Folder::new();
    folder.write("wall.obj", WALL);
    let camera = format!("{LENS} --tvec 0,0,0");
    folder.run(&format!(
        "render wall.obj {camera} --depth set/d.png --depth-scale 5000 --save-cameras set/t.json"
    ));
    folder.run("convert set/t.json --to nerfstudio -o moved/t.json");
    for source in
        ["--cameras set/t.json", "--cameras moved/t.json", &format!("{camera} --depth-images set/d.png")]
    {
        folder.run(&format!("unproject {source} -o c.ply"));
        assert_close(&[folder.bounds("c.ply")[2]], &[5.0], 1e-9, source);
    }
    folder.run("convert set/t.json --to nerfstudio -o doubled/t.json --pose-scale 2");
    folder.run(&format!("render wall.obj {camera} --depth set/d.png --depth-scale 200"));
    for (source, distance) in [("set", 5.0), ("doubled", 10.0)] {
        folder.run(&format!("unproject --cameras {source}/t.json -o c.ply"));
        assert_close(&[folder.bounds("c.ply")[2]], &[distance], 1e-9, "drawn again at another scale");
    }
    folder.run(&format!("render wall.obj {camera} --depth set/d.png --range r.exr --depth-scale 5000"));
    folder.assert_refuses(
        &format!("unproject {camera} --depth-images r.exr -o c.ply"),
        2,
        "give it as --range-images",
    );
    // The saved cameras say it, even once the image has lost its metadata.
    folder.image("set/d.png").save(folder.path("set/d.png")).unwrap();
    folder.run("unproject --cameras set/t.json -o c.ply");
    assert_close(&[folder.bounds("c.ply")[2]], &[5.0], 1e-9, "stripped");
}

#[test]
fn range_reads_back_and_a_panoramas_depth_is_refused() {
    let folder = Folder::new();
    folder.write("room.obj", ROOM);
    folder.write(
        "poses.txt",
        "0 0 0 0 0 0 0 1\n1 0.5 0.2 1.7 0.36 0.48 0 0.8\n2 -1.3 0.1 0.4 0 0.64 0.48 0.6\n",
    );
    for lens in
        ["--equirectangular --size 256x128", "--intrinsics 40,40,63.5,63.5 --fisheye 0,0,0,0 --size 128x128"]
    {
        let cameras = format!("{lens} --poses poses.txt");
        folder.run(&format!(
            "render room.obj {cameras} --range r/{{name}}.npy --depth d/{{name}}.npy --save-cameras t.json"
        ));
        for source in ["--cameras t.json".into(), format!("{cameras} --range-images r/{{name}}.npy")] {
            folder.run(&format!("unproject {source} -o c.ply"));
            assert_close(&folder.bounds("c.ply"), &ROOM_BOUNDS, 1e-4, &source);
            for model in ["room.obj", ""] {
                let checked = folder.json(&format!("check {model} {source}"));
                assert!(
                    checked["verdict"] == "right" && checked["error"].as_f64() < Some(0.1),
                    "{source} {checked}"
                );
            }
        }
    }
    for command in ["unproject -o c.ply", "check room.obj"] {
        let job = format!("{command} --equirectangular --poses poses.txt --depth-images d/{{name}}.npy");
        folder.assert_refuses(&job, 2, "--range-images");
    }
}

#[test]
fn the_greatest_16_bit_value_is_no_reading_and_is_never_written() {
    let folder = Folder::new();
    let value = |x, _| image::Luma([[2000, 65_535, 65_534_u16][x as usize % 3]]);
    image::ImageBuffer::from_fn(3, 3, value).save(folder.path("d.png")).unwrap();
    let said =
        folder.run("unproject --intrinsics 9,9,1,1 --size 3x3 --tvec 0,0,0 --depth-images d.png -o c.ply");
    assert!(said.starts_with("Wrote 6 points"), "{said}");
    assert_close(&[folder.bounds("c.ply")[5]], &[65.534], 1e-9, "furthest");

    folder.write("wall.obj", WALL);
    let job = |scale: f64| format!("render wall.obj {LENS} --tvec 0,0,0 --depth o.png --depth-scale {scale}");
    let middle = || folder.image("o.png").to_luma16()[(32, 24)].0[0];
    folder.run(&job(65_534.0 / 5.0));
    assert_eq!(middle(), 65_534);
    folder.assert_refuses(&job(65_535.0 / 5.0), 1, "too large for a 16-bit PNG");
    folder.run(&format!("{} --depth-overflow zero", job(65_535.0 / 5.0)));
    assert_eq!(middle(), 0);
}

#[test]
fn a_cloud_is_refused_if_its_cameras_framed_a_model_that_is_not_given() {
    let folder = Folder::new();
    folder.write("wall.obj", WALL.replace(" 5\n", " 0\n").replace("1 -1", "100 -1"));
    folder.run("render wall.obj --orbit 3 --size 64x48 --depth {name}.npy");
    let job = "unproject --orbit 3 --size 64x48 --depth-images {name}.npy -o c.ply";
    folder.assert_refuses(job, 2, "give that MODEL");
    folder.run(&format!("{job} wall.obj"));
    assert_close(&[folder.bounds("c.ply")[2]], &[0.0], 1e-3, "the wall");
}

#[test]
fn a_pose_matrix_is_in_the_axes_of_the_api_that_is_named() {
    let folder = Folder::new();
    // 90° each way, with planes at 1 and 3: glFrustum's, and Direct3D's left-handed one.
    let (opengl, d3d) =
        ("[[1,0,0,0],[0,1,0,0],[0,0,-2,-3],[0,0,-1,0]]", "[[1,0,0,0],[0,1,0,0],[0,0,1.5,-1.5],[0,0,1,0]]");
    for (matrix, api, z) in [(opengl, "opengl", -2), (d3d, "d3d", 2)] {
        let flags = format!(
            "--matrix {matrix} --from {api} --size 100x100 --world-to-camera 1,0,0,0.5,0,1,0,0,0,0,1,{z}"
        );
        assert_close(&folder.pixels(&format!("{flags} --point 0.5,0.5,0"))[0], &[74.5, 37.0], 1e-9, api);
    }
    folder.write("poses.txt", "0 0 0 0 0 0 0 1\n");
    folder.assert_refuses(
        &format!("project --matrix {opengl} --from opengl --poses poses.txt"),
        2,
        "--pose-axes",
    );
    folder.run(&format!("render --matrix {opengl} --eye 0,1,4 --mask m.png"));
    assert_eq!(folder.image("m.png").width(), folder.image("m.png").height());
}

#[test]
fn shader_code_is_for_its_languages_own_api() {
    let folder = Folder::new();
    for (format, api) in [("wgsl", "wgpu"), ("hlsl", "d3d"), ("glsl", "opengl")] {
        let line = format!("matrix --format {format}");
        assert_eq!(
            (folder.run(&line), folder.warnings(&line)),
            (folder.run(&format!("{line} --api {api}")), String::new())
        );
    }
}
