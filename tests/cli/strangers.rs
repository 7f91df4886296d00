//! A file from a stranger cannot make us show the user's other files.

use std::os::unix::fs::symlink;

use serde_json::json;

use crate::support::{Folder, TRIANGLE, stderr};

const SECRET: &str = "hunter2 is my password, and 8675309 my number\n";

fn with_model(buffer: &str) -> Folder {
    let folder = Folder::with(&["misread"]);
    let mut gltf = folder.read_json("double-sided.gltf");
    gltf["buffers"][0]["uri"] = buffer.replace("HERE", folder.path("").to_str().unwrap()).into();
    folder.write("model/a.gltf", gltf.to_string());
    folder.write("notes.bin", bytemuck::cast_slice(&[0.0_f32, 0.0, 0.0, 7.0, 0.0, 0.0, 0.0, 1.0, 0.0]));
    folder
}

#[test]
fn a_buffer_outside_the_models_folder_needs_root() {
    for buffer in ["../notes.bin", "HERE/notes.bin", "%2E%2E/notes.bin", "link.bin", "linked/notes.bin"] {
        let folder = with_model(buffer);
        symlink("../notes.bin", folder.path("model/link.bin")).unwrap();
        symlink("..", folder.path("model/linked")).unwrap();
        for line in ["project model/a.gltf", "info model/a.gltf --root colmap-rig"] {
            let output = folder.command(line).output().unwrap();
            assert!(
                output.status.code() == Some(1)
                    && output.stdout.is_empty()
                    && stderr(&output).contains("--root"),
                "{buffer}"
            );
        }
        assert_eq!(folder.bounds("model/a.gltf --root .")[3], 7.0);
    }
}

/// As in Hugging Face's cache, where every file is a link into one folder of blobs.
#[test]
fn a_buffer_may_lie_in_the_folder_that_the_model_links_into() {
    let folder = with_model("a.bin");
    std::fs::rename(folder.path("notes.bin"), folder.path("model/1234")).unwrap();
    std::fs::create_dir(folder.path("snapshot")).unwrap();
    symlink("../model/a.gltf", folder.path("snapshot/a.gltf")).unwrap();
    symlink("../model/1234", folder.path("snapshot/a.bin")).unwrap();
    assert_eq!(folder.bounds("snapshot/a.gltf")[3], 7.0);
}

#[test]
fn no_message_quotes_a_file_that_is_not_what_it_was_named_as() {
    let folder = with_model("");
    let mut gltf = folder.read_json("double-sided.gltf");
    gltf["images"] = json!([{"uri": "../secret"}]);
    gltf["textures"] = json!([{"source": 0}]);
    gltf["materials"] = json!([{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}]);
    folder.write("model/a.gltf", gltf.to_string());
    folder.write("model/a.obj", format!("mtllib ../secret\nusemtl m\n{TRIANGLE}"));
    folder.write(
        "model/b.obj",
        format!("mtllib b.mtl\nusemtl m\nvt 0 0\n{}", TRIANGLE.replace("1 2 3", "1/1 2/1 3/1")),
    );
    folder.write("model/b.mtl", "newmtl m\nmap_Kd ../secret\n");
    let mut cameras = folder.read_json("nerfstudio-npy/transforms.json");
    cameras["frames"][0]["depth_file_path"] = "../secret".into();
    cameras["ply_file_path"] = "../secret".into();
    folder.write("model/t.json", cameras.to_string());
    for secret in [SECRET, "Kd hunter2\nmap_Kd hunter2\n", "8675309 1 2\n3 4 5\n"] {
        folder.write("secret", secret);
        for line in [
            "render model/a.gltf --size 8x8 -o o.png",
            "render model/a.obj --size 8x8 -o o.png",
            "render model/b.obj --size 8x8 -o o.png",
            "unproject --cameras model/t.json -o c.ply",
            "convert model/t.json --to blender -o /dev/stdout",
        ] {
            let output = folder.command(line).output().unwrap();
            let said = stderr(&output) + &String::from_utf8_lossy(&output.stdout);
            assert!(!said.contains("hunter2") && !said.contains("8675309"), "{line}\n{said}");
        }
    }
}
