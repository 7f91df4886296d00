//! What a conversion keeps and reports of a whole set of cameras: rigs, splits, names and depth.

use serde_json::{Value, json};

use crate::support::{Folder, assert_close};

fn rows(folder: &Folder, name: &str) -> Vec<Vec<String>> {
    let text = folder.read(name);
    text.lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| line.split(' ').map(String::from).collect())
        .collect()
}

fn numbers_in(rows: &[Vec<String>]) -> Vec<f64> {
    rows.iter().flatten().filter_map(|word| word.parse().ok()).collect()
}

fn frame(name: &str, x: f64) -> Value {
    json!({"file_path": name, "transform_matrix": [[1, 0, 0, x], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]})
}

#[test]
fn colmaps_rigs_and_frames_are_kept_or_reported() {
    let folder = Folder::with(&["misread"]);
    assert_eq!(folder.json("convert colmap-rig --to colmap-binary -o b")["lost"], json!([]));
    folder.run("convert b --to colmap -o t");
    for name in ["rigs.txt", "frames.txt"] {
        let [before, after] =
            ["colmap-rig", "t"].map(|model| numbers_in(&rows(&folder, &format!("{model}/{name}"))));
        assert_eq!(after, before);
    }
    for flags in ["--to nerfstudio -o n", "--to colmap -o turned --pose-axes opengl"] {
        assert_eq!(folder.json(&format!("convert colmap-rig {flags}"))["lost"], json!(["rigs", "frames"]));
    }

    // Every other image leaves one lens unused, and the rig still needs it.
    folder.run("convert colmap-rig --every 4 --pose-scale 10 --to colmap -o part");
    assert_eq!(["cameras", "frames"].map(|name| rows(&folder, &format!("part/{name}.txt")).len()), [2, 2]);
    assert_eq!(folder.warnings("info part"), "");
    let [whole, part] = ["colmap-rig", "part"].map(|model| folder.bounds(&format!("{model}/points3D.txt")));
    assert_close(&part, &Vec::from_iter(whole.iter().map(|side| side * 10.0)), 1e-9, "points");
}

#[test]
fn nerfstudios_transform_splits_and_other_keys_are_kept_or_reported() {
    let folder = Folder::new();
    let applied = json!([[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, -1, 0]]);
    let mut frames = [frame("images/a.png", 0.0), frame("./images/b.png", 1.0), frame("images/c.png", 2.0)];
    frames[0]["colmap_im_id"] = 7.into();
    frames[0]["normal_file_path"] = "normals/a.png".into();
    folder.write("set/images/a.png", "a photograph");
    let set = json!({
        "w": 64, "h": 48, "fl_x": 50, "applied_transform": applied, "orientation_override": "none", "frames": frames,
        "train_filenames": ["images/a.png", "images/c.png"], "val_filenames": ["images/b.png"],
    });
    folder.write("set/transforms.json", set.to_string());

    let report = folder.json("convert set --only a,b --to nerfstudio -o new");
    let new = folder.read_json("new/transforms.json");
    assert_eq!([&report["lost"], &report["omitted"]], [&json!([]); 2]);
    assert_eq!([&new["applied_transform"], &new["orientation_override"]], [&applied, &"none".into()]);
    assert_eq!(
        [&new["train_filenames"], &new["val_filenames"]],
        [&json!(["../set/images/a.png"]), &json!(["../set/images/b.png"])]
    );
    assert_eq!(
        [&new["frames"][0]["colmap_im_id"], &new["frames"][0]["normal_file_path"]],
        [&json!(7), &json!("../set/normals/a.png")]
    );

    let report = folder.json("convert set --to colmap -o m");
    assert_eq!(report["lost"], json!(["applied_transform", "splits"]));
    assert_eq!(report["omitted"], json!(["colmap_im_id", "normal_file_path", "orientation_override"]));
}

#[test]
fn names_that_colmaps_text_would_join_are_a_loss() {
    let folder = Folder::new();
    let set =
        json!({"w": 64, "h": 48, "fl_x": 50, "frames": [frame("shot 1.png", 0.0), frame("shot 2.png", 1.0)]});
    folder.write("t.json", set.to_string());
    folder.assert_refuses("convert t.json --to colmap -o m", 1, "would be one image");
    assert_eq!(folder.json("convert t.json --to colmap -o m --lossy")["lost"], json!(["names"]));
    assert!(folder.read("m/images.txt").contains(" shot_2.png\n"));
    assert_eq!(folder.json("convert t.json --to colmap-binary -o b")["lost"], json!([]));
}

#[test]
fn nerfstudio_gets_depth_for_all_frames_or_none() {
    let folder = Folder::with(&["misread"]);
    let mut set = folder.read_json("nerfstudio-npy/transforms.json");
    set["frames"].as_array_mut().unwrap().push(frame("b.png", 1.0));
    folder.write("nerfstudio-npy/transforms.json", set.to_string());
    assert_eq!(folder.json("convert nerfstudio-npy --to nerfstudio -o new")["lost"], json!(["depth"]));
    assert!(folder.read_json("new/transforms.json")["frames"][0].get("depth_file_path").is_none());
    assert!(folder.run("unproject --cameras new -o c.ply").starts_with("Wrote 3,072 points"));
}

#[test]
fn info_reads_a_gltf_of_cameras_alone() {
    let folder = Folder::new();
    for name in ["c.gltf", "c.glb"] {
        folder.run(&format!("convert --fovy 50 --orbit 3 --to gltf -o {name}"));
        assert_eq!(folder.json(&format!("info {name}"))["cameras"].as_array().unwrap().len(), 3);
    }
}
