use crate::support::{Folder, TRIANGLE, stderr};

#[test]
fn bad_input_gets_one_line_the_right_exit_code_and_no_file() {
    let folder = Folder::new();
    folder.write("empty.obj", "# nothing\n");
    folder.write("model.png", TRIANGLE);
    folder.write("k.yml", "K: [500, 0, 320, 0, 500, 240, 0, 0, 1]\n");
    let before = folder.files("");
    let cases = [
        ("render -o a.png --near 0", 2, "near 0 is not in front of the eye"),
        ("render -o a.png --near 10 --far 5", 2, "--near 10 is not in front of --far 5"),
        ("render -o a.png --fovy 180", 2, "--fovy: the angle 180° is not between"),
        ("render -o a.png --frustum 1,1,0,2 --near 1", 2, "left and right are both 1"),
        ("render -o a.png --frustum -1,1,0,2", 2, "needs a number for --near"),
        ("render -o a.png --eye 1,NaN,0", 2, "must be finite"),
        ("render -o a.png --size 0x10", 2, "0x10 has no pixels"),
        ("render -o a.png --size 999999x10", 1, "999999x10 is too large"),
        ("render -o a.png --eye 1,2,3 --target 1,2,3", 2, "both at 1,2,3"),
        ("render -o a.png --tint #f008", 2, "--opacity"),
        ("render -o a.png --fovy 40 --ortho 3", 2, "cannot be used with"),
        ("render -o a.png --eye 1,2,3 --tvec 0,0,1", 2, "cannot be used with"),
        ("render -o a.png --ortho 3 --projection simple", 2, "centred perspective"),
        ("render -o a.png --camera-to-world 2,0,0,0,0,1,0,0,0,0,1,0", 2, "not a rotation"),
        ("render -o a.png --cameras k.yml", 1, "k.yml: the calibration has no image size"),
        ("render -o a.png --near 1e-300", 1, "32-bit floats"),
        ("render -o a.png --orbit 2", 2, "would both write a.png; put {name} or {index}"),
        ("render -o a.png --mask ./b/../a.png", 2, "would both write"),
        ("render model.png -o ./model.png", 2, "is an input"),
        ("render -o a.png gone.obj", 1, "gone.obj: no such file"),
        ("render -o a.png empty.obj", 1, "empty.obj: the model is empty"),
        ("render -o a.png --mask empty.obj/b.png --size 8x8", 1, "cannot write empty.obj/b.png"),
        ("render -o a.png --depth d.png --model-scale 100 --size 32x32", 1, "--depth-scale 10 fits"),
        ("render -o a.gif", 2, "must end in .png or .jpg"),
        ("render", 2, "nothing to write"),
        ("zbuffer --decode 0.5 --near 1", 2, "needs the planes"),
        ("explain 1,2,3", 1, "found 3 numbers"),
        ("", 1, "`nearfar render -o picture.png` needs none"),
        ("gone\x1b[2J.obj", 1, "gone\\u{1b}[2J.obj: no such file"),
    ];
    for (line, code, wanted) in cases {
        let output = folder.command(line).output().unwrap();
        let message = stderr(&output);
        assert!(
            message.starts_with("error: ") && message.contains(wanted) && message.lines().count() == 1,
            "{line}\n{message}"
        );
        assert_eq!((output.status.code(), output.stdout.len()), (Some(code), 0), "{line}");
        assert!(folder.files("") == before, "{line}");
    }
}

#[test]
fn no_adapter_is_an_error_but_project_and_matrix_need_none() {
    let folder = Folder::new();
    let without_adapter =
        |line| folder.command(line).env("WGPU_ADAPTER_NAME", "no such card").output().unwrap();
    let refused = without_adapter("render -o a.png");
    assert!(refused.status.code() == Some(1) && stderr(&refused).starts_with("error: no graphics adapter"));
    assert!(without_adapter("project").status.success() && without_adapter("matrix").status.success());
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_is_no_error() {
    let output = Folder::new().shell("set -o pipefail; nearfar project | head -n 1");
    assert_eq!((output.status.code(), stderr(&output)), (Some(0), String::new()));
}

#[test]
fn a_cameras_name_stays_inside_the_folder_and_stays_text() {
    let folder = Folder::new();
    let frame = |path: &str| serde_json::json!({"file_path": path, "transform_matrix": [[1, 0, 0, 0], [0, 1, 0, 1], [0, 0, 1, 9], [0, 0, 0, 1]]});
    let frames = [frame("../../left/a.png"), frame("=SUM(1,\"2\").png")];
    folder.write("t.json", serde_json::json!({"w": 16, "h": 12, "fl_x": 20, "frames": frames}).to_string());
    assert!(folder.run("project --cameras t.json --point 0,0,0").contains("\n\"'=SUM(1,\"\"2\"\")\",0,0,0,"));
    folder.run("render --cameras t.json --only a --mask out/{name}.png");
    assert!(folder.path("out/left/a.png").is_file() && folder.files("").len() == 2);
}
