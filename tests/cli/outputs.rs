//! What an output may replace, and what it is written through.

use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

use serde_json::json;

use crate::support::{Folder, TRIANGLE, stderr};

const IS_AN_INPUT: &str = "is an input, and is not to be overwritten";

fn photograph(folder: &Folder, name: &str) {
    folder.write(name, "");
    image::RgbImage::from_pixel(16, 12, image::Rgb([200, 10, 30])).save(folder.path(name)).unwrap();
}

fn transforms(folder: &Folder, name: &str, frames: &[serde_json::Value]) {
    let mut frames = frames.to_vec();
    for frame in &mut frames {
        frame["transform_matrix"] = json!([[1, 0, 0, 0], [0, 1, 0, 1], [0, 0, 1, 9]]);
    }
    folder.write(name, json!({"w": 16, "h": 12, "fl_x": 20, "frames": frames}).to_string());
}

#[test]
fn nothing_that_a_camera_source_consists_of_or_names_is_overwritten() {
    let folder = Folder::new();
    let frames =
        [json!({"file_path": "./train/a"}), json!({"file_path": "train/b.png", "mask_path": "m.png"})];
    transforms(&folder, "lego/transforms_train.json", &frames);
    transforms(&folder, "lego/transforms_test.json", &[json!({"file_path": "test/a"})]);
    folder.write("sparse/0/cameras.txt", "1 SIMPLE_PINHOLE 16 12 20 8 6\n");
    folder.write("sparse/0/images.txt", "1 1 0 0 0 0 0 9 1 a.png\n\n2 1 0 0 0 0 0 9 1 b.png\n\n");
    folder.write("sparse/0/points3D.txt", "1 0 0 0 9 9 9 0\n");
    for name in
        ["lego/train/a", "lego/train/b", "lego/test/a", "lego/m", "images/a", "input/b", "shots/a", "shots/b"]
    {
        photograph(&folder, &format!("{name}.png"));
    }
    symlink("lego/train/a.png", folder.path("link.png")).unwrap();
    symlink("lego/transforms_train.json", folder.path("link.json")).unwrap();
    folder.write("poses.csv", "image,x,y,z,qx,qy,qz,qw\nshots/a.png,0,1,-9,0,0,0,1\n");
    for flags in [
        "--cameras link.json -o lego/{name}.png",
        "--poses poses.csv -o {name}.png",
        "--cameras sparse -o input/{name}.png",
        "--cameras lego/transforms_train.json -o lego/{name}.png",
        "--cameras lego/transforms_train.json -o lego/{name}.png --resume",
        "--cameras lego --only a --mask lego/m.png",
        "--cameras lego --only a -o lego/train/b.png",
        "--cameras lego --only a -o lego/test/a.png",
        "--cameras lego --only a -o link.png",
        "--cameras lego --save-cameras lego/transforms_test.json",
        "--cameras sparse --save-cameras sparse/0/points3D.txt",
        "--cameras sparse -o images/{name}.png",
        "--cameras sparse --only a --images shots -o shots/b.png",
        "sparse --save-cameras sparse/0/images.txt",
        "sparse -o images/a.png",
    ] {
        folder.assert_refuses(&format!("render {flags}"), 2, IS_AN_INPUT);
    }
    folder.assert_refuses(
        "zbuffer --cameras lego --near 1 --far 9 --decode shots/a.png -o lego/m.png",
        2,
        IS_AN_INPUT,
    );
}

#[test]
fn no_image_that_a_model_names_is_overwritten() {
    let folder = Folder::with(&["reported"]);
    photograph(&folder, "normal.png");
    folder.write("a.obj", format!("mtllib a.mtl\n{TRIANGLE}"));
    for statement in ["map_Bump -bm 2 normal.png", "norm NORMAL.PNG", "map_Kd normal.png"] {
        folder.write("a.mtl", format!("newmtl unused\n{statement}\n"));
        folder.assert_refuses("render a.obj --normal normal.png", 2, IS_AN_INPUT);
    }
    let mut gltf = folder.read_json("emissive.gltf");
    gltf["images"] = json!([{"uri": "norm%61l.png"}]);
    folder.write("a.gltf", gltf.to_string());
    folder.write(
        "a.ply",
        folder
            .read("face-extra-numbers.ply")
            .replace("element vertex", "comment TextureFile normal.png\nelement vertex"),
    );
    for model in ["a.gltf", "a.ply"] {
        folder.assert_refuses(&format!("render {model} --normal normal.png"), 2, IS_AN_INPUT);
    }
}

#[test]
fn a_job_may_make_the_pictures_that_its_cameras_name_and_run_again() {
    let folder = Folder::new();
    transforms(
        &folder,
        "set/transforms.json",
        &[json!({"file_path": "a.png"}), json!({"file_path": "b.png"})],
    );
    let job = "render --cameras set -o set/{name}.png";
    folder.run(job);
    folder.run(job);
    assert_eq!(folder.files("set").len(), 3);
    folder.assert_refuses(&format!("{job} --background white"), 2, IS_AN_INPUT);
}

#[test]
fn a_link_is_followed_and_a_replaced_file_keeps_its_mode() {
    let folder = Folder::new();
    folder.run("render --size 16x12 -o plain.png");
    folder.write("store/old.png", "old");
    std::fs::set_permissions(folder.path("store/old.png"), PermissionsExt::from_mode(0o640)).unwrap();
    for name in ["old.png", "new.png"] {
        symlink(format!("store/{name}"), folder.path(name)).unwrap();
        folder.run(&format!("render --size 16x12 -o {name}"));
        assert!(
            folder.path(name).is_symlink()
                && folder.image(&format!("store/{name}")) == folder.image("plain.png")
        );
    }
    assert_eq!(folder.path("store/old.png").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    folder.assert_refuses("render -o old.png --mask store/old.png", 2, "would both write");
}

#[test]
fn a_pipe_a_device_and_standard_output_are_written_through() {
    let folder = Folder::new();
    folder.run("render --size 16x12 -o plain.png");
    let output = folder.shell(
        "set -e; mkfifo pipe.png; ln -s /dev/null null.png; timeout 60 cat pipe.png > 1.png &
         nearfar render --size 16x12 -o pipe.png --mask null.png; wait
         nearfar render --size 16x12 -o /dev/stdout | cat > 2.png
         nearfar render --size 16x12 -o /dev/stdout > 3.png",
    );
    assert!(output.status.success(), "{}", stderr(&output));
    let bytes = |name: &str| std::fs::read(folder.path(name)).unwrap();
    assert!(["1.png", "2.png", "3.png"].iter().all(|name| bytes(name) == bytes("plain.png")));
    assert!(
        folder.path("pipe.png").metadata().unwrap().file_type().is_fifo()
            && folder.path("null.png").is_symlink()
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_path_that_is_not_utf8_is_filled_in() {
    let folder = Folder::new();
    let output =
        folder.shell("nearfar render --orbit 2 --size 8x8 --mask $'caf\\xe9/{name}.png' && ls $'caf\\xe9'");
    assert!(output.stdout.ends_with(b"0000.png\n0001.png\n"), "{}", stderr(&output));
}

#[test]
fn control_and_direction_characters_reach_neither_json_nor_file_names() {
    let folder = Folder::new();
    let name = "a\u{202e}b\u{9b}c\u{7f}d\u{200f}";
    transforms(&folder, "t.json", &[json!({"file_path": name})]);
    folder.run("render --cameras t.json --mask out/{name}.png --save-cameras saved.json");
    assert!(folder.path("out/a_b_c_d_.png").exists());
    let is_plain = |text: String| text.chars().all(|c| c == '\n' || (' '..='~').contains(&c));
    assert!(is_plain(folder.run("info t.json --json")) && is_plain(folder.read("saved.json")));
    assert_eq!(folder.json("info saved.json")["cameras"][0]["name"], name);
}
