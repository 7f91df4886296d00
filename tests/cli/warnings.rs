//! No flag is ignored in silence, and a doubtful picture gets its true cause.

use crate::support::Folder;

const RENDER: &str = "render --size 32x24";

#[test]
fn a_flag_with_no_effect_is_named() {
    let folder = Folder::with(&["reported"]);
    let decode = "zbuffer --near 1 --far 9 --decode float-depth.tiff -o d.npy";
    for (command, unused) in [
        ("project", "--pixel-center 0.5"),
        ("project", "--rectified"),
        ("project --fovy 50", "--from vulkan"),
        ("project --eye 0,0,9", "--pose-axes opengl"),
        ("project --tvec 0,0,9", "--pose-axes opengl"),
        ("project --tvec 0,0,9", "--up 0,0,1"),
        ("project", "--every 2"),
        ("project", "--depth-buffer float32-reversed"),
        ("project --point 0,0,0", "--model-matrix 1,0,0,1,0,1,0,0,0,0,1,0"),
        ("project --point 0,0,0", "--model-scale 2"),
        ("project --point 0,0,0 --cameras ngp-x-fov.json", "--pixel-center 0"),
        ("project --point 0,0,0 --cameras ngp-x-fov.json", "--rectified"),
        ("matrix", "--eye 1,2,3"),
        ("matrix", "--depth-buffer float32-reversed"),
        ("matrix --frustum -1,1,-1,1 --near 1", "--aspect 2"),
        ("matrix --frustum -1,1,-1,1 --near 1", "--size 20x10"),
        ("explain gdb.txt", "--reverse-z"),
        ("explain gdb.txt --to wgpu --json", "--format glm"),
        ("explain k-padded.txt", "--from opengl"),
        ("zbuffer --at 5", "--eye 1,2,3"),
        ("zbuffer --at 5", "--model-scale 2"),
        (decode, "--depth-scale 10"),
        (decode, "--json"),
        ("info ros-roi.yaml", "--model-scale 2"),
        ("render --size 32x24 --depth d.npy", "--depth-scale 10"),
        ("render --size 32x24 --depth d.npy", "--background white"),
        ("render --size 32x24 --depth d.npy", "--samples 1"),
        ("render --size 32x24 -o a.png", "--point-size 3"),
        ("render --size 32x24 -o a.png", "--images ."),
        ("render --save-cameras t.json", "--shard 0/2"),
    ] {
        let flag = unused.split(' ').next().unwrap();
        assert_eq!(folder.warnings(command), "", "{command}");
        folder.assert_warns(&format!("{command} {unused}"), &format!("{flag} has no effect"));
    }
    folder.assert_warns("project --rectified --distortion 0.1,0,0,0", "--distortion has no effect");
}

#[test]
fn a_doubtful_picture_gets_its_true_cause() {
    let folder = Folder::new();
    // Its box reaches past the near plane, but the only part that is in the picture does not.
    folder.write("two.obj", "v -1 -1 1\nv 1 -1 1\nv 0 1 1\nv 90 0 9\nv 91 0 9\nv 90 1 9\nf 1 2 3\nf 4 5 6\n");
    folder.write(
        "specks.obj",
        "v 0.1 0.1 9\nv 0.101 0.1 9\nv 0.1 0.101 9\nv 90 0 9\nv 91 0 9\nv 90 1 9\nf 1 2 3\nf 4 5 6\n",
    );
    for (flags, wanted) in [
        (
            "--intrinsics 30,30,960,540 --eye 0,0,9",
            "the principal point (960, 540) is far outside the 32x24 picture",
        ),
        ("two.obj --tvec 0,0,0 --near 2", "the near plane at 2 clips the scene, which lies at depths 1 to 1"),
        ("two.obj --tvec 0,0,0 --near 0.1 --far 0.5", "the far plane at 0.5 clips"),
        ("specks.obj --tvec 0,0,0", "smaller or thinner than a pixel"),
        ("--tvec 40,0,9", "outside the picture"),
    ] {
        folder.assert_warns(&format!("{RENDER} --mask m.png {flags}"), wanted);
    }
    for flags in ["--far 6e6", "--far inf", "--tvec 0,-1,0"] {
        assert_eq!(folder.warnings(&format!("{RENDER} --mask m.png {flags}")), "", "{flags}");
    }
}

#[test]
fn a_gltf_that_uses_an_extension_that_we_do_not_read_says_so() {
    let folder = Folder::with(&["reported"]);
    let mut gltf = folder.read_json("emissive.gltf");
    gltf["extensionsUsed"] = serde_json::json!(["CESIUM_RTC"]);
    folder.write("a.gltf", gltf.to_string());
    folder.assert_warns("info a.gltf", "CESIUM_RTC");
}
