//! Models as exporters and scanners write them.

use std::collections::BTreeSet;

use base64::Engine;
use serde_json::json;

use crate::support::{Folder, TRIANGLE, assert_close, numbers};

/// The colours of the model's pixels.
fn colors(folder: &Folder, flags: &str) -> BTreeSet<[u8; 3]> {
    folder.run(&format!("render {flags} --size 96x96 --samples 1 --background transparent -o c.png"));
    let picture = folder.image("c.png").into_rgba8();
    picture.pixels().filter(|pixel| pixel[3] == 255).map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect()
}

/// The boxes were packed by Draco's own encoder and by gltfpack.
#[test]
fn each_file_has_its_count_its_area_and_its_bounds() {
    let folder = Folder::with(&["reported", "packed"]);
    let (unit, packed_box) = ([0.0, 0.0, 0.0, 1.0, 1.0, 0.0], [1.0, 2.0, 3.0, 3.0, 5.0, 7.0]);
    for (file, triangles, area, bounds) in [
        ("skin-rest.gltf", 1, 0.5, [0.0, 2.0, 0.0, 1.0, 3.0, 0.0]),
        ("morph-default.gltf", 1, 1.5, [0.0, 0.0, 0.0, 1.0, 3.0, 0.0]),
        ("hidden-node.gltf", 1, 0.5, unit),
        ("instanced.gltf", 3, 6.0, [2.0, -1.0, 0.0, 10.0, 1.0, 0.0]),
        ("empty-scene.gltf", 1, 0.5, unit),
        ("animation-pointer.gltf", 1, 0.5, unit),
        ("webp.gltf", 1, 0.5, unit),
        ("payload.stl", 3, 6.0, [0.0, 0.0, 0.0, 2.0, 2.0, 2.0]),
        ("face-extra-numbers.ply", 1, 2.0, [0.0, 0.0, 0.0, 2.0, 2.0, 0.0]),
        ("int64-label.ply", 12, 6.0, [-0.5, -0.5, -0.5, 0.5, 0.5, 0.5]),
        ("sphere.off", 80, 11.6659, [-1.0, -1.0, -1.0, 1.0, 1.0, 1.0]),
        ("box-draco.gltf", 12, 52.0, packed_box),
        ("box-meshopt.glb", 12, 52.0, packed_box),
        ("box-meshopt-khr.glb", 12, 52.0, packed_box),
    ] {
        let info = folder.json(&format!("info {file}"));
        assert_eq!(
            (&info["triangles"], &info["textures"]),
            (&triangles.into(), &u8::from(file == "webp.gltf").into()),
            "{file}"
        );
        assert_close(
            &[numbers(&info["area"]), numbers(&info["bounds"])].concat(),
            &[&[area], &bounds[..]].concat(),
            1e-3,
            file,
        );
        assert_eq!(
            folder.warnings(&format!("info {file}")).is_empty(),
            file != "face-extra-numbers.ply",
            "{file}"
        );
        folder.gzip(file);
        assert_eq!(folder.json(&format!("info {file}.gz")), info, "{file}");
    }
}

#[test]
fn a_skin_follows_its_joints_parents_and_undoes_its_bind_pose() {
    let folder = Folder::with(&["reported"]);
    let mut gltf = folder.read_json("skin-rest.gltf");
    // As Mixamo has it: the armature shrinks by 100, and the inverse bind matrix grows by as much.
    let joint_from_bind: [f32; 16] =
        [100., 0., 0., 0., 0., 100., 0., 0., 0., 0., 100., 0., 0., -200., 700., 1.];
    let data = base64::engine::general_purpose::STANDARD
        .encode(joint_from_bind.map(f32::to_le_bytes).as_flattened());
    let mut add = |list: &str, item| gltf[list].as_array_mut().unwrap().push(item);
    add("buffers", json!({"uri": format!("data:;base64,{data}")}));
    add("bufferViews", json!({"buffer": 1, "byteLength": 64}));
    add("accessors", json!({"bufferView": 3, "componentType": 5126, "type": "MAT4", "count": 1}));
    gltf["skins"][0]["inverseBindMatrices"] = 3.into();
    gltf["nodes"] = json!([{"scale": [0.01, 0.01, 0.01], "children": [1, 2]}, {"translation": [0, 200, 0]}, {"mesh": 0, "skin": 0}]);
    gltf["scenes"][0]["nodes"] = json!([0]);
    folder.write("a.gltf", gltf.to_string());
    assert_close(
        &numbers(&folder.json("info a.gltf")["bounds"]),
        &[0.0, 0.0, 7.0, 1.0, 1.0, 7.0],
        1e-9,
        "bounds",
    );
}

#[test]
fn a_nodes_morph_weights_replace_its_meshs() {
    let folder = Folder::with(&["reported"]);
    let mut gltf = folder.read_json("morph-default.gltf");
    gltf["nodes"] = json!([{"mesh": 0}, {"mesh": 0, "weights": [0.5]}, {"mesh": 0}]);
    gltf["scenes"][0]["nodes"] = json!([0, 1, 2]);
    folder.write("a.gltf", gltf.to_string());
    assert_eq!(folder.json("info a.gltf")["area"], 1.5 + 1.0 + 1.5);
}

#[test]
fn emission_samplers_and_packed_colours_reach_the_picture() {
    let folder = Folder::with(&["reported", "packed"]);
    assert!(
        colors(&folder, "emissive.gltf")
            .iter()
            .all(|&[red, green, blue]| green == 255 && red.max(blue) < 100)
    );
    assert_eq!(colors(&folder, "nearest.gltf --style unlit"), [[0; 3], [255; 3]].into());
    for file in ["splat-colour.ply", "box-draco.gltf", "box-meshopt.glb"] {
        assert_eq!(colors(&folder, &format!("{file} --style unlit")), [[255, 0, 0]].into(), "{file}");
    }
    // Its colour filter loses one step of 255 in linear light.
    assert!(
        colors(&folder, "box-meshopt-khr.glb --style unlit")
            .iter()
            .all(|color| color[0] == 255 && color[1].max(color[2]) <= 13)
    );
    // As a scan is exported: black, with its picture as emission.
    let mut gltf = folder.read_json("nearest.gltf");
    gltf["materials"][0] = json!({"pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 1]}, "emissiveFactor": [0, 0, 1], "emissiveTexture": {"index": 0}});
    folder.write("scan.gltf", gltf.to_string());
    assert_eq!(colors(&folder, "scan.gltf --style unlit"), [[0; 3], [0, 0, 255]].into());
}

#[test]
fn a_hole_is_left_out_of_a_cloud_and_is_an_error_in_a_face() {
    let folder = Folder::with(&["reported"]);
    folder.write("cloud.obj", "v 0 0 1\nv nan nan nan\nv 1 0 2\n");
    folder.write("cloud.off", "OFF\n3 0 0\n0 0 1\ninf inf inf\n1 0 2\n");
    for (file, points) in [("cloud-nan.ply", 3), ("cloud.xyz", 5), ("cloud.obj", 2), ("cloud.off", 2)] {
        assert_eq!(folder.json(&format!("info {file}"))["points"], points, "{file}");
        folder.assert_warns(&format!("info {file}"), "left out 1 point");
    }
    assert_eq!(folder.run("project cloud-nan.ply").lines().nth(2), Some("0000,,,,,,,,,,,0,"));

    let header = "element face 1\nproperty list uchar int vertex_indices\nend_header";
    let mesh = folder.read("cloud-nan.ply").replace("end_header", header);
    folder.write("unused.ply", format!("{mesh}3 0 2 3\n"));
    assert_eq!(folder.json("info unused.ply")["triangles"], 1);
    folder.write("used.ply", format!("{mesh}3 0 1 2\n"));
    folder.assert_refuses("info used.ply", 1, "used.ply:11: the vertex NaN");
}

#[test]
fn a_ply_may_use_any_type_for_any_property() {
    let folder = Folder::new();
    let header = "ply\nformat binary_big_endian 1.0\nelement vertex 1\nproperty float16 x\nproperty list uint64 int8 more\n\
                  property int64 y\nproperty bool seen\nproperty uint16 z\nend_header\n";
    // 0x3e00 is 1.5 in half precision.
    let body = [
        &[0x3e, 0][..],
        &2_u64.to_be_bytes(),
        &[7, 7],
        &(-3_i64).to_be_bytes(),
        &[1],
        &40_000_u16.to_be_bytes(),
    ];
    folder.write("a.ply", [header.as_bytes(), &body.concat()].concat());
    assert_eq!(folder.json("info a.ply")["bounds"][0], json!([1.5, -3.0, 40_000.0]));
}

#[test]
fn tables_of_points_and_off_keep_their_places_and_colours() {
    let folder = Folder::new();
    for (name, text) in [
        ("a.xyz", "1 2 3 0 255 0\n4 6 8 0 255 0\n"),
        ("a.xyz", "1 2 3 0 0 1 0 255 0\n4 6 8 0.6 0 0.8 0 255 0\n"),
        ("a.xyzrgb", "1 2 3 0 1 0\n4 6 8 0 1 0\n"),
        ("a.pts", "2\n1 2 3 -512 0 255 0\n4 6 8 17 0 255 0\n"),
        ("a.txt", "//X,Y,Z,R,G,B\n2\n1,2,3,0,255,0\n4,6,8,0,255,0\n"),
        (
            "a.csv",
            "Scan 4;;\nlabel;Z (m);Y (m);X (m);red;green;blue\nwall;3,0;2;1;0;255;0\n;;;;;;\n;8;6;4;0;255;0\n",
        ),
        ("a.csv", ",0,1,2,3,4,5\n0,1,2,3,0,255,0\n1,4,6,8,0,255,0\n"),
        ("a.csv", "\t0\t1\t2\t3\t4\t5\n0\t1\t2\t3\t0\t255\t0\n1\t4\t6\t8\t0\t255\t0\n"),
        ("a.csv", "0,1,2,3,0,255,0\n1,4,6,8,0,255,0\n2,4,6,8,0,255,0\n"),
        ("a.csv", "id,pos_x_mm,pos_y_mm,pos_z_mm,r,g,b\n9,1,2,3,0,255,0\n5,4,6,8,0,255,0\n"),
        ("a.xyz", "1 2 3 0 255 0 3\n4 6 8 0 255 0 7\n"),
        ("a.off", "OFF4 1 0\n1 2 3\n4 2 3\n4 6 8\n1 6 8\n4 0 1 2 3 0 255 0\n"),
        ("a.off", "# by hand\nCOFF\n3 1 3\n1 2 3 0 1 0 1\n4 2 3 0 1 0 1\n4 6 8 0 1 0 1\n3 0 1 2\n"),
    ] {
        folder.write(name, text);
        assert_eq!(
            folder.json(&format!("info {name}"))["bounds"],
            json!([[1.0, 2.0, 3.0], [4.0, 6.0, 8.0]]),
            "{text}"
        );
        assert_eq!(colors(&folder, &format!("{name} --style unlit")), [[0, 255, 0]].into(), "{text}");
    }
    for (text, wanted) in [
        ("1 2 3\n4 5\n", "a:2: the row has 2 values"),
        ("3\n1 2 3\n4 5 6\n", "claims 3 points"),
        ("0 1 2 3 0 0 0 1\n", "look like poses"),
        ("OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n", "ends after 0 of 1 faces"),
        ("OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 3\n", "a:6: vertex 3 is used"),
    ] {
        folder.write("a", text);
        folder.assert_refuses("project a", 1, wanted);
    }
}

#[test]
fn a_gzipped_model_finds_its_gzipped_materials_and_a_bomb_is_refused() {
    let folder = Folder::new();
    folder.write("a.obj", format!("mtllib a.mtl\nusemtl blue\n{TRIANGLE}"));
    folder.write("a.mtl", "newmtl blue\nKd 0 0 1\n");
    folder.gzip("a.obj");
    folder.gzip("a.mtl");
    assert_eq!(colors(&folder, "a.obj.gz --style unlit"), [[0, 0, 255]].into());
    let packed = std::fs::read(folder.path("a.obj.gz")).unwrap();
    folder.write("cut.obj.gz", &packed[..packed.len() - 12]);
    folder.assert_refuses("info cut.obj.gz", 1, "the gzip file is truncated");

    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    std::io::Write::write_all(&mut packer, &vec![b' '; 1 << 20]).unwrap();
    folder.write("bomb.obj.gz", packer.finish().unwrap().repeat(4096));
    folder.assert_refuses("info bomb.obj.gz", 1, "over the limit of 256 MiB plus 100 times its packed size");
}

#[test]
fn normals_are_the_same_at_any_scale() {
    let folder = Folder::new();
    folder.write("tiny.obj", "v 0 0 0\nv 2e-22 0 0\nv 0 1e-22 1e-22\nf 1 2 3\n");
    folder.write("plain.obj", folder.read("tiny.obj").replace("e-22", ""));
    let normals = |scene: &str| -> Vec<f64> {
        folder.run(&format!("render {scene} --size 48x36 --normal n.npy"));
        folder.npy::<f32>("n.npy").1.into_iter().map(f64::from).collect()
    };
    for (scaled, plain) in
        [("--model-scale 1e-20", ""), ("--model-scale 1e17", ""), ("tiny.obj", "plain.obj")]
    {
        assert_close(&normals(scaled), &normals(plain), 1e-3, scaled);
    }
}
