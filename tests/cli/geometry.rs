//! Parts, faces, weights and world points; depths that a PNG cannot hold; and what is visible.

use serde_json::json;

use crate::support::{Folder, assert_close};

/// Pixel (u, v) looks along ((u - 20) / 10, (v - 12) / 10, 1).
const CAMERA: &str = "--size 48x32 --intrinsics 10,10,20,12 --rvec 0,0,0 --tvec 0,0,0";
/// At depth 2. Its materials take turns, so that the file's order is not the order of drawing.
const SHELF: &str = "mtllib shelf.mtl
v -3 -1 2\nv -1 -1 2\nv -3 1 2\nv 0 -1 2\nv 2 -1 2\nv 0 1 2\nv 3 -1 2\nv 5 -1 2\nv 3 1 2
g left\nusemtl blue\nf 1 2 3\ng middle\nusemtl red\nf 6 4 5\ng right\nusemtl blue\nf 7 8 9\n";

fn shelf() -> Folder {
    let folder = Folder::new();
    folder.write("shelf.obj", SHELF);
    folder.write("shelf.mtl", "newmtl red\nKd 1 0 0\nnewmtl blue\nKd 0 0 1\n");
    folder.write("tile.obj", "v 0 2 2\nv 2 2 2\nv 0 3.5 2\nf 1 2 3\n");
    folder
}

/// In the left, middle and right triangles, in the tile, and in nothing.
const PLACES: [usize; 5] = [9 * 48 + 7, 9 * 48 + 22, 9 * 48 + 37, 24 * 48 + 22, 0];

#[test]
fn parts_count_on_through_models_in_the_order_that_info_gives() {
    let folder = shelf();
    assert_eq!(folder.json("info shelf.obj")["parts"], json!(["left", "middle", "right"]));
    assert_eq!(folder.json("info shelf.obj --parts-by material")["parts"], json!(["red", "blue"]));
    assert!(folder.run("info shelf.obj").contains("middle"));
    for lens in ["", "--distortion 0.002,0,0,0"] {
        let job = format!("render shelf.obj tile.obj {CAMERA} {lens}");
        folder.run(&format!("{job} --parts p.png --faces f.npy"));
        let (parts, (shape, faces)) =
            (folder.image("p.png").into_luma16().into_raw(), folder.npy::<i32>("f.npy"));
        assert_eq!(PLACES.map(|place| parts[place]), [1, 2, 3, 4, 0]);
        assert_eq!((shape, PLACES.map(|place| faces[place])), (vec![32, 48], [0, 1, 2, 0, -1]));
        folder.run(&format!("{job} --parts p.npy --parts-by material"));
        let materials = folder.npy::<u32>("p.npy").1;
        assert_eq!(PLACES.map(|place| materials[place]), [2, 1, 2, 3, 0]);
    }
}

#[test]
fn weights_follow_the_files_corners_and_points_are_in_the_world() {
    let folder = shelf();
    let placed = "--model-matrix 1,0,0,500000,0,1,0,0,0,0,1,0 --size 48x32 --intrinsics 10,10,20,12 --rvec 0,0,0 --tvec -500000,0,0";
    let job = format!("render shelf.obj {placed} --barycentric b.npy --xyz x.npy --faces f.npy");
    folder.run(&job);
    let ((shape, weights), (_, points)) = (folder.npy::<f32>("b.npy"), folder.npy::<f64>("x.npy"));
    assert_eq!(shape, [32, 48, 3]);
    // Pixel (23, 9) is (0.6, -0.6): 0.3 of the way to vertex 5, and 0.2 of the way to vertex 6.
    let at = 3 * (9 * 48 + 23);
    assert_close(&[0, 1, 2].map(|corner| weights[at + corner].into()), &[0.2, 0.5, 0.3], 1e-7, "weights");
    assert_close(&points[at..at + 3], &[500_000.6, -0.6, 2.0], 1e-9, "point");
    assert!(weights[..3] == [0.0; 3] && points[..3].iter().all(|value| value.is_nan()));

    assert_eq!(folder.json(&format!("{job} --resume"))["skipped"], 1);
    folder.assert_refuses(&format!("{} --resume", job.replace("20,12", "23,12")), 1, "resume");
    folder.assert_refuses("render --xyz x.png", 2, "npy");
}

#[test]
fn a_clouds_faces_are_its_rows_with_the_holes_counted() {
    let folder = Folder::new();
    folder.write("cloud.xyz", "0 0 2\nnan nan nan\n1 0.4 2\n");
    for lens in ["", "--distortion 0.002,0,0,0"] {
        folder.run(&format!("render cloud.xyz {CAMERA} {lens} --point-size 1 --faces f.npy --xyz x.npy"));
        let (faces, points) = (folder.npy::<i32>("f.npy").1, folder.npy::<f64>("x.npy").1);
        let found: Vec<_> = faces.iter().copied().enumerate().filter(|&(_, face)| face >= 0).collect();
        assert_eq!(found, [(12 * 48 + 20, 0), (14 * 48 + 25, 2)]);
        assert_close(&points[3 * found[1].0..][..3], &[1.0, 0.4, 2.0], 1e-7, "the point itself");
    }
}

#[test]
fn gltf_parts_are_its_nodes() {
    let folder = Folder::with(&["reported"]);
    let mut gltf = folder.read_json("emissive.gltf");
    gltf["nodes"] = json!([{"name": "near", "mesh": 0}, {"mesh": 0, "translation": [4, 0, 0]}]);
    gltf["meshes"][0]["name"] = "far".into();
    gltf["scenes"] = json!([{"nodes": [0, 1]}]);
    gltf["materials"][0]["name"] = "glow".into();
    folder.write("two.gltf", gltf.to_string());
    assert_eq!(folder.json("info two.gltf")["parts"], json!(["near", "far"]));
    assert_eq!(folder.json("info two.gltf --parts-by material")["parts"], json!(["glow"]));
    folder.run("render two.gltf --size 96x48 --parts p.npy --faces f.npy");
    let each = folder.json("info emissive.gltf")["triangles"].as_i64().unwrap() as i32;
    let (parts, faces) = (folder.npy::<u32>("p.npy").1, folder.npy::<i32>("f.npy").1);
    assert!(parts.contains(&1) && parts.contains(&2));
    assert!(parts.iter().zip(faces).all(|(&part, face)| part as i32 == face.div_euclid(each) + 1));
}

#[test]
fn a_distance_too_large_for_a_png_is_an_error_or_zero() {
    let folder = shelf();
    let job = format!("render shelf.obj {CAMERA} --range r.png --depth-scale 20000");
    folder.assert_refuses(&job, 1, "--depth-overflow zero");
    folder.run(&format!("{job} --depth-overflow zero"));
    let ranges = folder.image("r.png").into_luma16().into_raw();
    // 2 √(1 + 0.2² + 0.3²) = 2.12603, and 2 √(1 + 1.7² + 0.3²) = 3.99.
    assert_eq!((ranges[PLACES[1]], ranges[PLACES[2]]), (42521, 0));
}

#[test]
fn a_point_is_visible_where_it_is_in_the_picture_and_nothing_is_before_it() {
    let folder = shelf();
    let points = [
        ("0.4,-0.6,2", "1"),
        ("0.2,-0.3,1", "1"),
        ("0.8,-1.2,4", "0"),
        ("0.4,-0.6,2.001", "0"),
        ("-1,0,4", "1"),
        ("0,40,4", "0"),
        ("0,0,-1", "0"),
    ];
    let flags: String = points.iter().map(|(point, _)| format!(" --point {point}")).collect();
    let visible = |line: &str| -> Vec<String> {
        folder.run(line).lines().map(|row| row.rsplit(',').next().unwrap().into()).collect()
    };
    for lens in ["", "--distortion 0.002,0,0,0"] {
        let found =
            visible(&format!("project shelf.obj {CAMERA} {lens} --near 0.1 --far 9 --visibility{flags}"));
        assert_eq!(
            (&found[0][..], &found[1..]),
            ("visible", &points.map(|(_, visible)| visible.to_owned())[..])
        );
    }
    let parallel = "project shelf.obj --ortho 9 --eye 0,0,0 --target 0,0,1 --near 0.1 --far 9 --visibility";
    assert_eq!(visible(&format!("{parallel} --point 0.4,-0.6,8 --point 2.4,-3.6,8")), ["visible", "0", "1"]);
    assert_eq!(visible(&format!("project shelf.obj {CAMERA} --visibility"))[1..], ["1"; 9]);
    let past_auto_planes = "--point 0.2,-0.3,1 --point -1,0,4 --point 0.8,-1.2,4";
    assert_eq!(
        visible(&format!("project shelf.obj {CAMERA} --visibility {past_auto_planes}"))[1..],
        ["1", "1", "0"]
    );
    assert_eq!(visible("project --point 0,0,0")[0], "clipped_by");
}
