//! Which existing files a command replaces: those that the user named, and those that are provably its own.

use std::os::unix::fs::PermissionsExt;

use crate::support::{Folder, TRIANGLE, stderr};

const COLMAP: &str = "convert --fovy 50 --orbit 3 --target 0,0,0 --radius 4 --to";

/// As another program would save the same pixels.
fn strip_metadata(folder: &Folder, name: &str) {
    folder.image(name).save(folder.path(name)).unwrap();
}

#[test]
fn a_sensors_depth_is_not_replaced_through_a_template() {
    let folder = Folder::new();
    folder.write("depth/0002.png", "");
    image::ImageBuffer::from_pixel(16, 12, image::Luma([1234_u16]))
        .save(folder.path("depth/0002.png"))
        .unwrap();
    let job =
        "render --orbit 4 --size 16x12 --depth depth/{name}.png --mask mask/{name}.png --save-cameras t.json";
    folder.assert_refuses(job, 2, "depth/0002.png exists, and either has no mark");
    folder.assert_refuses(job, 2, "--overwrite");
    folder.run(&format!("{job} --overwrite"));
    assert_eq!(folder.image("depth/0002.png").to_luma16()[(0, 0)].0, [0]);
}

#[test]
fn another_job_replaces_what_render_wrote_unless_it_was_edited_since() {
    for output in [
        "-o o/{index}.png",
        "-o o/{index}.jpg",
        "--depth o/{index}.exr",
        "--depth o/{index}.npy",
        "--xyz o/{index}.npy",
    ] {
        let folder = Folder::new();
        let job = |size: &str| format!("render --orbit 2 --size {size} {output}");
        folder.run(&job("16x12"));
        let first = folder.files("o");
        folder.run(&job("20x12"));
        assert!(folder.files("o").iter().all(|(name, bytes)| first[name] != *bytes), "{output}");

        let name = format!("o/1{}", &output[output.len() - 4..]);
        let mut bytes = std::fs::read(folder.path(&name)).unwrap();
        match bytes.windows(6).position(|window| window == b", ), }") {
            // NumPy's own spelling of the header.
            Some(at) => bytes[at..at + 6].copy_from_slice(b"), }  "),
            None => *bytes.last_mut().unwrap() ^= 1,
        }
        folder.write(&name, bytes);
        folder.assert_refuses(&job("16x12"), 2, &format!("{name} exists"));
    }
}

#[test]
fn a_file_without_a_mark_that_holds_the_result_lets_the_job_run_and_is_left_alone() {
    let folder = Folder::new();
    let job = "render --orbit 3 --size 32x24 --depth o/{name}.png";
    folder.run(job);
    strip_metadata(&folder, "o/0001.png");
    let before = folder.files("o");
    folder.run(job);
    assert!(folder.files("o") == before);
    folder.assert_refuses(&format!("{job} --depth-scale 999"), 2, "o/0001.png exists");
}

#[test]
fn a_typed_name_is_replaced_unless_it_is_read_only_or_an_input() {
    let folder = Folder::new();
    folder.run("render --size 16x12 --depth d.npy --save-cameras t.json");
    for job in [
        "render --size 16x12 -o o.png",
        "render --size 16x12 --save-cameras o.json",
        "zbuffer --scene teapot --size 16x12 -o o.png",
        "unproject --cameras t.json -o o.ply",
        "convert t.json --to tum -o o.txt",
    ] {
        let name = job.rsplit(' ').next().unwrap();
        let set_mode =
            |mode| std::fs::set_permissions(folder.path(name), PermissionsExt::from_mode(mode)).unwrap();
        folder.write(name, "mine");
        folder.run(job);
        assert_ne!(std::fs::read(folder.path(name)).unwrap(), b"mine");
        folder.write(name, "mine");
        set_mode(0o444);
        folder.assert_refuses(job, 2, "is read-only");
        folder.run(&format!("{job} --overwrite"));
        set_mode(0o644);
        assert_ne!(std::fs::read(folder.path(name)).unwrap(), b"mine");
    }
    folder.assert_refuses("convert t.json --to nerfstudio -o t.json --overwrite", 2, "is an input");
    folder.assert_refuses("render --cameras t.json --size 8x6 --depth d.npy --overwrite", 2, "is an input");
}

#[test]
fn a_colmap_model_is_replaced_whole_or_not_at_all() {
    let folder = Folder::with(&["misread"]);
    let names =
        || Vec::from_iter(folder.files("colmap-rig").into_keys().map(|name| name.display().to_string()));
    folder.write("colmap-rig/notes.md", "mine");
    folder.assert_refuses(
        &format!("{COLMAP} colmap -o colmap-rig"),
        2,
        "colmap-rig/cameras.txt exists, and holds something else",
    );
    folder.assert_refuses(&format!("{COLMAP} colmap-binary -o colmap-rig"), 2, "is part of another model");
    folder.assert_refuses(
        "convert colmap-rig --to colmap-binary -o colmap-rig --overwrite",
        2,
        "is an input",
    );

    folder.run(&format!("{COLMAP} colmap-binary -o colmap-rig --overwrite"));
    assert_eq!(names(), ["cameras.bin", "images.bin", "notes.md", "points3D.bin"]);
    folder.run(&format!("{COLMAP} colmap-binary -o colmap-rig"));
    folder.run(&format!("{COLMAP} colmap -o colmap-rig --overwrite"));
    assert_eq!(names(), ["cameras.txt", "images.txt", "notes.md", "points3D.txt"]);
}

#[test]
fn a_new_colmap_model_does_not_hide_the_one_in_sparse_0() {
    let folder = Folder::new();
    folder.run(&format!("{COLMAP} colmap -o sparse/0"));
    for path in ["sparse", "sparse/", "."] {
        folder.assert_refuses(&format!("{COLMAP} colmap -o {path}"), 2, "holds another model");
    }
    for path in ["sparse/0", "./sparse/0/", "sparse/1"] {
        folder.run(&format!("{COLMAP} colmap -o {path}"));
    }
}

#[test]
fn a_list_that_we_name_inside_a_folder_is_not_replaced() {
    let folder = Folder::with(&["misread"]);
    folder.assert_refuses(
        "convert colmap-rig --to nerfstudio -o nerfstudio-npy",
        2,
        "transforms.json exists",
    );
}

#[test]
fn a_run_that_fails_before_its_first_view_changes_nothing() {
    let folder = Folder::new();
    folder.write("a.obj", TRIANGLE);
    let job = "render a.obj --size 16x12 --depth o/{name}.png --save-cameras o/t.json";
    folder.run(&format!("{job} --orbit 3"));
    folder.assert_refuses(&format!("{job} --orbit 4 --depth-scale 1e6"), 1, "too large for a 16-bit PNG");
    folder.assert_refuses(
        &format!("{job} --orbit 4 --depth-scale 1e6").replace(" o/", " new/"),
        1,
        "too large",
    );
    assert!(!folder.path("new").exists());
}

#[test]
fn the_bytes_depend_on_no_path_and_no_shard() {
    let folder = Folder::new();
    folder.write("a.obj", TRIANGLE);
    folder.write("elsewhere/b.obj", TRIANGLE);
    folder.run("render a.obj --orbit 4 --size 16x12 -o one/{name}.jpg --depth one/{name}.exr");
    for shard in ["0/2", "1/2"] {
        folder.run(&format!("render elsewhere/b.obj --orbit 4 --size 16x12 -o two/{{name}}.jpg --depth two/{{name}}.exr --shard {shard}"));
    }
    assert!(folder.files("one") == folder.files("two"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_shard_holds_only_its_own_cameras_and_what_cannot_fit_is_refused() {
    let folder = Folder::new();
    let run =
        |line: &str| folder.shell(&format!("ulimit -d 1500000; nearfar {line} --orbit 10000000 --size 8x6"));
    let output = run("render --shard 7/5000000 --mask 'o/{name}.png' --resume");
    assert!(output.status.success(), "{}", stderr(&output));
    let names = Vec::from_iter(folder.files("o").into_keys().map(|name| name.display().to_string()));
    assert_eq!(names, ["0007.png", "5000007.png"]);
    for line in [
        "render --mask 'o/{name}.png'",
        "render --shard 0/5000000 --mask 'o/{name}.png' --save-cameras t.json",
        "convert --fovy 50 --to tum -o t.txt",
        "check --scene teapot",
    ] {
        let output = run(line);
        assert!(
            output.status.code() == Some(1)
                && stderr(&output).contains("not enough memory for 10,000,000 cameras"),
            "{line}"
        );
    }
}
