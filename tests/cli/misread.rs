//! Files that are read as their own programs read them, where a plainer reading would be wrong.

use serde_json::json;

use crate::support::{Folder, assert_close, numbers};

fn folder() -> Folder {
    Folder::with(&["misread"])
}

#[test]
fn mvsnet_keeps_its_extrinsic() {
    let folder = folder();
    folder.write("cams/00000007_cam.txt", folder.read("mvsnet-cam.txt"));
    folder.write("cams/00000008_cam.txt", folder.read("mvsnet-cam.txt").replace('\n', " \r\n"));
    folder.write("cams/pair.txt", "2\n");
    let pixels = |source: &str| {
        folder.pixels(&format!("--cameras {source} --size 1600x1200 --point 0,0,600")).concat()
    };
    assert_close(&pixels("mvsnet-cam.txt"), &[1050.0, 684.6], 1e-9, "file");
    assert_close(&pixels("cams"), &[1050.0, 684.6].repeat(2), 1e-9, "folder");
}

#[test]
fn colmap_takes_poses_from_frames_and_binary_wins_only_when_whole() {
    let folder = folder();
    let first_eye = |model: &str| {
        folder.run(&format!("convert {model} --to tum -o t.txt"));
        Vec::from_iter(
            folder
                .read("t.txt")
                .lines()
                .nth(1)
                .unwrap()
                .split(' ')
                .skip(1)
                .take(3)
                .map(|word| word.parse().unwrap()),
        )
    };
    assert_close(&first_eye("colmap-rig-edited"), &[-3.34, -1.0, -3.59], 0.005, "frames");
    folder.assert_warns("info colmap-rig-edited", "another pose than");

    folder.run("convert --fovy 50 --eye 7,8,9 --to colmap-binary -o other");
    for (name, eye) in
        [("cameras", [-3.34, -1.0, -3.59]), ("images", [-3.34, -1.0, -3.59]), ("points3D", [7.0, 8.0, 9.0])]
    {
        std::fs::copy(
            folder.path(&format!("other/{name}.bin")),
            folder.path(&format!("colmap-rig-edited/{name}.bin")),
        )
        .unwrap();
        assert_close(&first_eye("colmap-rig-edited"), &eye, 0.005, name);
    }
}

#[test]
fn nerfstudios_arrays_are_millimetres_and_ours_are_distances() {
    let folder = folder();
    let distance = |flags: &str| {
        folder.run(&format!("unproject {flags} -o c.ply"));
        -folder.bounds("c.ply")[2]
    };
    folder.run("convert nerfstudio-npy --to nerfstudio -o converted");
    let mut ours = folder.read_json("nerfstudio-npy/transforms.json");
    ours["nearfar"] = json!({"version": 1});
    folder.write("nerfstudio-npy/ours.json", ours.to_string());
    let flags =
        ["nerfstudio-npy", "converted", "nerfstudio-npy --depth-scale 100", "nerfstudio-npy/ours.json"];
    assert_close(
        &flags.map(|flags| distance(&format!("--cameras {flags}"))),
        &[2.0, 2.0, 20.0, 2000.0],
        1e-9,
        "distances",
    );
}

#[test]
fn a_metashape_strip_has_square_pixels() {
    let pixel = folder().pixels("--cameras metashape-strip.xml --point 0,-1,1.7320508")[0];
    assert_close(&pixel, &[1999.5, 166.2], 0.05, "30° up");
}

#[test]
fn instant_ngp_and_nerfstudio_each_settle_their_own_conflicts() {
    let folder = folder();
    // The point is at 0.1 right and 0.1 down on the image plane.
    let (of_angle, bent) = (320.0 / 0.5_f64.tan(), 500.0 * (1.0 + 0.1 * 0.02));
    for (name, focal) in [
        ("ngp-x-fov-wins", 320.0),
        ("ngp-frame-angle", 900.0),
        ("ngp-start", of_angle),
        ("nerfstudio-mixed", bent),
    ] {
        let pixel = folder.pixels(&format!("--cameras {name}.json --point 0.1,-0.1,-1"))[0];
        assert_close(&pixel, &[319.5 + 0.1 * focal, 239.5 + 0.1 * focal], 1e-9, name);
    }
}

#[test]
fn a_comma_that_may_separate_thousands_is_refused() {
    let folder = folder();
    folder.assert_refuses(
        "project --poses thousands.csv --point 0,0,9",
        1,
        "thousands.csv:2: the decimal marks are mixed",
    );
    folder.write("lone.csv", folder.read("thousands.csv").replace("950.5", "950"));
    folder.assert_refuses("project --poses lone.csv --point 0,0,9", 1, "may separate thousands");
    folder.write("cloud.csv", "x;y;z\n1;2;3,5\n1.200;2;3\n");
    folder.assert_refuses("project cloud.csv", 1, "the decimal marks are mixed");
    folder.write("pose.txt", "1\t0\t0\t1,200\n0\t1\t0\t0.5\n0\t0\t1\t0\n0\t0\t0\t1\n");
    for flag in ["--poses", "--camera-to-world"] {
        folder.assert_refuses(
            &format!("project {flag} pose.txt --point 0,0,9"),
            1,
            "the decimal marks are mixed",
        );
    }
    folder.write("german.csv", "x;y;z\n1,200;2;3,5\n");
    assert_eq!(folder.bounds("german.csv")[..3], [1.2, 2.0, 3.5]);
}

#[test]
fn a_hidden_node_keeps_its_camera() {
    assert_eq!(folder().pixels("--cameras hidden-camera.gltf --point 0,0,0").len(), 2);
}

#[test]
fn a_gltf_count_may_be_written_as_a_float() {
    assert_eq!(numbers(&folder().json("info count-as-float.gltf")["triangles"]), [1.0]);
}
