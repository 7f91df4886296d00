//! The lenses of engines, headsets and wall displays; and glTF's cameras.

use serde_json::json;

use crate::support::{Folder, assert_close, numbers};

const AHEAD: &str = "--eye 0,0,0 --target 0,0,-1";

#[test]
fn each_lens_puts_its_corner_on_the_pictures_corner() {
    let folder = Folder::new();
    let third = 3_f64.sqrt().recip();
    for (lens, corner) in [
        (format!("--focal-length 18 --size 200x100 {AHEAD}"), "2,1,-2".into()),
        (format!("--focal-length 10 --sensor 40 --size 200x100 {AHEAD}"), "2,1,-1".into()),
        (format!("--angles -50,45,-20,30 --size 200x100 {AHEAD}"), format!("1,{third},-1")),
        (format!("--ortho-box -1,3,2,7 --size 200x100 {AHEAD}"), "3,7,-9".into()),
        ("--screen 1,0,0,1,0,4,1,2,0.1 --eye -2,0.5,1 --size 200x100".into(), "1,2,4.1".into()),
    ] {
        assert_close(&folder.pixels(&format!("{lens} --point {corner}"))[0], &[199.5, -0.5], 1e-9, &lens);
    }
    let upright = folder.pixels(&format!("--focal-length 18 --size 100x200 {AHEAD} --point 1,2,-2"));
    assert_close(&upright[0], &[99.5, -0.5], 1e-9, "the longer side");
    folder.assert_refuses("matrix --screen 0,0,0,1,0,0,0,1,0", 2, "--eye");
    folder.assert_refuses("matrix --screen 0,0,0,1,0,0,0,1,0 --eye 0,0,-1", 2, "not in front");
    folder.assert_refuses("matrix --angles 45,45,30,30", 2, "usually negative");
}

#[test]
fn jitter_moves_the_picture_through_any_lens() {
    let folder = Folder::new();
    for lens in
        ["--fovy 50", "--ortho 4", "--equirectangular", "--intrinsics 90,80,50,40,2 --fisheye 0.1,0,0,0"]
    {
        let pixel =
            |more: &str| folder.pixels(&format!("{lens} --size 120x90 {AHEAD} --point 0.3,0.2,-2 {more}"))[0];
        let ([u, v], moved) = (pixel(""), pixel("--jitter 0.25,-3"));
        assert_close(&moved, &[u + 0.25, v - 3.0], 1e-9, lens);
    }
}

#[test]
fn explain_gives_a_lens_back_in_those_terms() {
    let folder = Folder::new();
    let explained = |lens: &str| {
        folder.write("m.txt", folder.run(&format!("matrix {lens} --size 200x100")));
        (
            folder.json("explain m.txt --size 200x100")["readings"][0].take(),
            folder.run("explain m.txt --size 200x100"),
        )
    };
    let (reading, text) = explained("--angles -50,45,-20,30");
    assert_close(&numbers(&reading["angles"]), &[-50.0, 45.0, -20.0, 30.0], 1e-6, "angles");
    assert!(text.contains("--angles -50,45,-20,30"), "{text}");
    let (reading, text) = explained("--focal-length 50 --jitter -24,5");
    assert_close(
        &numbers(&json!([reading["focal_length_35mm"], reading["offset_pixels"]])),
        &[50.0, -24.0, 5.0],
        1e-6,
        "",
    );
    assert!(text.contains("the view axis is 12% of the width left of, and 5% of the height below"), "{text}");
    assert!(explained("--ortho-box -1,3,2,7").1.contains("--ortho-box -1,3,2,7"));

    let screen = "--screen 1,0,0,1,0,4,1,2,0 --eye 0,0.5,1";
    let text = explained(&format!("{screen} --show view-projection")).1;
    assert!(text.split_whitespace().collect::<Vec<_>>().join(" ").contains(screen), "{text}");
}

#[test]
fn a_gltfs_cameras_stand_at_their_nodes_without_their_scale() {
    let folder = Folder::with(&["reported"]);
    let mut gltf = folder.read_json("emissive.gltf");
    let quarter = std::f64::consts::FRAC_PI_2;
    gltf["cameras"] = json!([
        {"name": "wide", "type": "perspective", "perspective": {"yfov": quarter, "znear": 1}},
        {"type": "orthographic", "orthographic": {"xmag": 3, "ymag": 1.5, "znear": 0, "zfar": 4}},
    ]);
    let turn = [0.0, 0.5_f64.sqrt(), 0.0, 0.5_f64.sqrt()];
    gltf["nodes"] = json!([
        {"mesh": 0},
        {"translation": [5, 0, 0], "rotation": turn, "scale": [2, 2, 2], "children": [2, 3]},
        {"camera": 0, "translation": [0, 0.5, 0]},
        {"camera": 1, "name": "plan"},
    ]);
    gltf["scenes"] = json!([{"nodes": [0, 1]}]);
    folder.write("a.gltf", gltf.to_string());
    assert_eq!(folder.json("info a.gltf")["cameras"], json!(["wide", "plan"]));
    assert_eq!(folder.json("info emissive.gltf")["cameras"], json!([]));
    // Both look down -X, with -Z on their right.
    let wide = folder.pixels("--cameras a.gltf --only wide --size 200x100 --point 3,2,-1");
    assert_close(&wide[0], &[124.5, 24.5], 1e-9, "wide");
    assert_close(
        &folder.pixels("--cameras a.gltf --only plan --point 3,1.5,-3")[0],
        &[1279.5, -0.5],
        1e-9,
        "plan",
    );
    let planes = |name: &str| {
        json!(
            ["near", "far"]
                .map(|key| folder.json(&format!("matrix --cameras a.gltf --only {name}"))[key].take())
        )
    };
    assert_eq!([planes("wide"), planes("plan")], [json!([1.0, null]), json!([0.0, 4.0])]);
    folder.assert_refuses("matrix --cameras emissive.gltf", 1, "holds no cameras");
}
