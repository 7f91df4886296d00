//! Tests the model readers.

use std::fmt::Write;
use std::path::Path;

use base64::Engine;
use glam::{DMat4, DVec3, Vec2, Vec4};
use serde_json::{Value, json};

use super::*;
use crate::error::Result;
use crate::scene::{Alpha, Chunk, Detail, Mesh, Object, Scene, Topology};

fn placed(mesh: Mesh) -> Scene {
    Scene::from(vec![Object::new(1, mesh.into(), DMat4::IDENTITY).unwrap()])
}

/// As if the file lay among the typed ones, beside their materials and textures.
fn load(name: &str, bytes: impl Into<Vec<u8>>) -> Result<(Scene, String)> {
    let mut loader = Loader::default();
    let mesh = parse(&Path::new("tests/fixtures/typed").join(name), bytes.into(), &mut loader)?;
    Ok((placed(mesh), loader.warnings.take().join("\n")))
}

fn scene(bytes: impl Into<Vec<u8>>) -> Scene {
    load("model", bytes).unwrap().0
}

fn error(name: &str, bytes: impl Into<Vec<u8>>) -> String {
    load(name, bytes).unwrap_err().to_string()
}

fn mesh(scene: &Scene) -> &Mesh {
    scene.objects()[0].mesh()
}

fn last_chunk(scene: &Scene) -> &Chunk {
    scene.draws(Detail::WithNormals).pop().unwrap().chunk
}

/// In the source's order, each with the name of its part.
fn faces(scene: &Scene) -> Vec<([usize; 3], &str)> {
    let mut faces = Vec::new();
    mesh(scene).for_each_face(|corners, part| faces.push((corners, mesh(scene).part_names[part].as_str())));
    faces
}

/// As they are drawn, sorted.
fn triangles(scene: &Scene) -> Vec<[[f64; 3]; 3]> {
    let mut all = Vec::new();
    for draw in scene.draws(Detail::Bare) {
        let corner = |index: u32| {
            draw.world_from_chunk.transform_point3(draw.chunk.positions[index as usize].as_dvec3()).to_array()
        };
        all.extend(draw.chunk.triangles().iter().map(|triangle| triangle.map(corner)));
    }
    all.sort_by(|a, b| a.partial_cmp(b).unwrap());
    all
}

#[test]
fn every_typed_file_gives_its_expected_result() {
    let table = include_str!("../../../tests/fixtures/typed/expected.tsv");
    for row in table.lines().skip(1) {
        let [name, exit, count, area, also] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let mut loader = Loader::default();
        let outcome = open(&Path::new("tests/fixtures/typed").join(name), &mut loader).map(placed);
        if exit == "1" {
            let last_word = also.rsplit(' ').next().unwrap();
            let wanted =
                if also.contains("line") { format!("{name}:{last_word}:") } else { last_word.into() };
            assert!(outcome.unwrap_err().to_string().contains(&wanted), "{row}");
            continue;
        }
        let (scene, warnings) = (outcome.unwrap(), loader.warnings.take().join("\n"));
        assert_eq!(scene.count(Topology::Triangles).to_string(), count, "{row}");
        assert!((scene.area() - area.parse::<f64>().unwrap()).abs() < 1e-8, "{row}");
        let last = last_chunk(&scene);
        let holds = match also {
            "red" => last.material.color == Vec4::new(1.0, 0.0, 0.0, 1.0),
            "red, half transparent" => last.material.color.w == 0.5 && last.material.alpha() == Alpha::Blend,
            "red, a quarter opaque" => last.material.color.w == 0.25,
            "grey" => last.material.color == Vec4::new(0.5, 0.5, 0.5, 1.0),
            "one texture loaded" => mesh(&scene).textures().len() == 1,
            "normals are computed" => *last.normals == [glam::Vec3::Z; 3],
            "a warning names gone.mtl" => warnings.contains("gone.mtl"),
            "1 line" | "2 lines" => also.starts_with(&scene.count(Topology::Lines).to_string()),
            "3 points" => scene.count(Topology::Points) == 3,
            _ if also.ends_with("corners") => {
                last.colors.ends_with(&[[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]])
            }
            "a warning gives the line; drawn without texture coordinates" => {
                warnings.contains(&format!("{name}:7:")) && warnings.contains("without texture coordinates")
            }
            "decimal commas" => scene.bounds().unwrap().max.x == 2.5,
            "(1.25, 1.25) is not covered" => {
                let covers =
                    |x, y| scene.pick(DVec3::new(x, y, 1.0), DVec3::NEG_Z, 0.0..=2.0, |_| 0.0).is_some();
                covers(0.5, 1.25) && !covers(1.25, 1.25)
            }
            "fills the picture like any triangle" => {
                let stored =
                    crate::scene::Bounds::of(last.positions.iter().map(|position| position.as_dvec3()));
                (stored.max - stored.min).abs_diff_eq(DVec3::new(0.1, 0.1, 0.0), 1e-8)
                    && stored.radius() < 1.0
            }
            "the second face keeps its own texture coordinates and normals" => {
                // Without a texture they would be dropped, so the same faces are given one.
                let faces = std::fs::read_to_string(Path::new("tests/fixtures/typed").join(name)).unwrap();
                let textured = self::scene(format!(
                    "mtllib map_lower.mtl\nusemtl red\n{}",
                    faces.replace("vn 0 0 1", "vn 0 0.6 0.8")
                ));
                let second = last_chunk(&textured);
                *second.uvs == [Vec2::Y, Vec2::ONE, Vec2::ZERO]
                    && *second.normals == [glam::Vec3::new(0.0, 0.6, 0.8); 3]
            }
            "" => true,
            _ => panic!("no check for {row}"),
        };
        assert!(holds, "{row}");
    }
}

#[test]
fn a_mesh_in_any_mix_of_spellings_loads_as_the_same_mesh() {
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        // Eighths are exact in every spelling, and in f32.
        let vertices: Vec<[f64; 3]> = (0..random.usize(3..20))
            .map(|_| [(); 3].map(|()| f64::from(random.i32(-999..999)) / 8.0))
            .collect();
        let faces: Vec<[usize; 3]> =
            (0..random.usize(1..20)).map(|_| [(); 3].map(|()| random.usize(..vertices.len()))).collect();
        let (line_end, has_commas) = (["\n", "\r\n", "\r"][random.usize(..3)], random.bool());
        let mut pick = |options: &[&str]| options[random.usize(..options.len())].to_owned();
        let mut text = String::from("vt 0.5 0.5\nvn 0 0 1\n");
        for vertex in &vertices {
            text += &pick(&["v", "  v", "\tv", "# é \\\nv", "\no Würfel\nv"]);
            for value in vertex {
                let written = pick(&[
                    &value.to_string(),
                    &format!("{value:+.6}"),
                    &format!("{value:e}"),
                    &format!("{value:E}"),
                ]);
                text += &(pick(&[" ", "\t", "   ", " \\\n "])
                    + &if has_commas { written.replace('.', ",") } else { written });
            }
            text += &pick(&["\n", " \n", " # 1 2 3\n", " 1\n", " 255 0 0\n"]);
        }
        for face in &faces {
            text += &pick(&["f", " f", "g a\nusemtl Material #2\ns off\nf", "usemtl\nf"]);
            let tail = pick(&["", "/1", "//1", "/1/1", "/-1/-1", "//"]);
            for &corner in face {
                let number = pick(&[
                    &(corner + 1).to_string(),
                    &(corner as isize - vertices.len() as isize).to_string(),
                ]);
                write!(text, "{}{number}{tail}", pick(&[" ", "\t", " \\\n"])).unwrap();
            }
            text += &pick(&["\n", "#c\n"]);
        }
        let text = text.replace('\n', line_end);
        let bytes: Vec<u8> = match seed % 4 {
            0 => text.clone().into(),
            1 => format!("\u{feff}{text}").into(),
            2 => text.chars().map(|c| c as u8).collect(),
            _ => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        };
        let mut expected: Vec<_> = faces.iter().map(|face| face.map(|corner| vertices[corner])).collect();
        expected.sort_by(|a, b| a.partial_cmp(b).unwrap());
        let (scene, _) = load("mixed.obj", bytes).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(triangles(&scene), expected, "{text}");
        assert_eq!(scene.vertices().map(|vertex| vertex.to_array()).collect::<Vec<_>>(), vertices);
        assert_eq!(self::faces(&scene).iter().map(|face| face.0).collect::<Vec<_>>(), faces);
    }
}

#[test]
fn a_cog_of_many_corners_has_its_own_area() {
    let (corners, mut text) = (2000, String::new());
    let step = std::f64::consts::TAU / f64::from(corners);
    for corner in 0..corners {
        let point =
            glam::DVec2::from_angle(step * f64::from(corner)) * if corner % 2 == 0 { 1.0 } else { 0.9 };
        writeln!(text, "v {} 0 {}", point.x, point.y).unwrap();
    }
    let face: String = (1..=corners).map(|corner| format!(" {corner}")).collect();
    assert!((scene(format!("{text}f{face}\n")).area() - f64::from(corners) * 0.45 * step.sin()).abs() < 1e-5);
}

#[test]
fn a_texture_is_found_by_a_windows_path_and_v_runs_down() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy("tests/fixtures/typed/t.png", folder.path().join("My Wood.png")).unwrap();
    let library = "newmtl Material #1\nKd 0 1 0\nnewmtl Material #2\nmap_Kd -o 0 0.25 -clamp on \"C:\\Users\\me\\MY WOOD.PNG\"\n";
    std::fs::write(folder.path().join("a.mtl"), library).unwrap();
    let model = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl Material #2\nf 1/1 2/1 3/1\n";
    let (scene, warnings) = load(folder.path().join("a.obj").to_str().unwrap(), model).unwrap();
    assert_eq!(
        (warnings.as_str(), mesh(&scene).textures().len(), last_chunk(&scene).uvs[0]),
        ("", 1, Vec2::new(0.0, 0.75))
    );
}

#[test]
fn an_obj_and_its_library_agree_on_a_name_whatever_their_encodings() {
    let folder = tempfile::tempdir().unwrap();
    let russian = b"# \xca\xe8\xf0\xef\xe8\xf7\xed\xe0\xff \xf1\xf2\xe5\xed\xe0 \xe8 \xea\xf0\xfb\xf8\xe0\nusemtl \xd0\xe0";
    let cases: [(&[u8], &[u8]); 4] = [
        (b"usemtl Gr\xfcn", "newmtl Grün".as_bytes()),
        ("usemtl Grün".as_bytes(), b"newmtl Gr\xfcn"),
        // In these two, a comment makes the files' encodings be guessed differently.
        (b"# \xa9 2004\nusemtl Gr\xc3\xbcn", "newmtl Grün".as_bytes()),
        (russian, b"newmtl \xd0\xe0"),
    ];
    for (used, defined) in cases {
        std::fs::write(folder.path().join("a.mtl"), [defined, b"\nKd 0 1 0\n"].concat()).unwrap();
        let model = [b"mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\n", used, b"\nf 1 2 3\n"].concat();
        let (scene, warnings) = load(folder.path().join("a.obj").to_str().unwrap(), model).unwrap();
        assert_eq!((mesh(&scene).material_names.len(), warnings.as_str()), (1, ""));
    }
    let unmarked: Vec<u8> = "v 0 0 0\nv 1 0 0\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(error("a.obj", unmarked).contains("UTF-16 with no byte-order mark"));
}

#[test]
fn materials_that_share_their_maps_share_one_texture() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.png", "b.png", "c.png"] {
        std::fs::copy("tests/fixtures/typed/t.png", folder.path().join(name)).unwrap();
    }
    let (mut library, mut model) =
        (String::new(), String::from("mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\n"));
    for (number, mask) in ["b", "c", "b", "b", "c"].into_iter().enumerate() {
        library += &format!("newmtl m{number}\nmap_Kd a.png\nmap_d {mask}.png\n");
        model += &format!("usemtl m{number}\nf 1/1 2/1 3/1\n");
    }
    std::fs::write(folder.path().join("a.mtl"), library).unwrap();
    let (scene, _) = load(folder.path().join("a.obj").to_str().unwrap(), model).unwrap();
    assert_eq!(mesh(&scene).textures().len(), 2);
}

#[test]
fn an_obj_that_several_threads_parse_keeps_its_order() {
    // With one face, some thread has none.
    for count in [3, 90_000] {
        let vertices: String =
            (0..count).map(|number| format!("v {number}.5 {} 0.25\n", number % 7)).collect();
        let faces: String =
            (1..count - 1).map(|first| format!("f {first} {} {}\n", first + 1, first + 2)).collect();
        let scene = scene(format!("{vertices}{faces}# {}\n", "padding ".repeat(300_000)));
        let xs = mesh(&scene).vertices().map(|vertex| vertex.x);
        assert!(xs.eq((0..count).map(|number| number as f64 + 0.5)));
        let mut read = Vec::new();
        mesh(&scene).for_each_face(|corners, _| read.push(corners));
        assert!(read.into_iter().eq((0..count - 2).map(|first| [first, first + 1, first + 2])));
    }
}

#[test]
fn only_a_concave_face_has_a_limit_of_corners() {
    const CORNERS: usize = 100_002;
    let face = |notch: f64| {
        let corner = |number: usize| {
            let angle = number as f64 / CORNERS as f64 * std::f64::consts::TAU;
            let radius = if number == 7 { notch } else { 1.0 };
            format!("{} {} 0\n", radius * angle.cos(), radius * angle.sin())
        };
        let numbers: String = (0..CORNERS).map(|number| format!(" {number}")).collect();
        format!("OFF\n{CORNERS} 1 0\n{}{CORNERS}{numbers}\n", (0..CORNERS).map(corner).collect::<String>())
    };
    assert_eq!(mesh(&scene(face(1.0))).count(Topology::Triangles), CORNERS - 2);
    let refusal = error("a.off", face(0.5));
    assert!(
        refusal.contains("a.off: a face that is not convex has 100,002 corners, and the limit is 100,000"),
        "{refusal}"
    );
}

#[test]
fn many_like_warnings_are_counted() {
    let (_, warnings) =
        load("a.obj", format!("v 0 0 0\nv 1 0 0\nv 0 1 0\n{}", "f 1/9 2 3\n".repeat(1003))).unwrap();
    assert_eq!(
        (warnings.lines().count(), warnings.lines().last()),
        (4, Some("and 1,000 more missing texture coordinates"))
    );
}

const TRIANGLE: [[f64; 3]; 3] = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

fn ply(
    format: &str,
    float: impl Fn(f32) -> Vec<u8>,
    byte: impl Fn(u8) -> Vec<u8>,
    line_end: &str,
) -> Vec<u8> {
    let header = format!(
        "\u{feff}ply\r\nformat {format} 1.0\r\ncomment é\r\n\r\nelement nothing 4000000000\r\nelement vertex 3\r\nproperty float x\r\n\
         property uchar confidence\r\nproperty float y\r\nproperty float z\r\nproperty uchar red\r\nelement face 1\r\n\
         property list uchar uchar vertex_indices\r\nend_header\r\n"
    );
    let vertex = |[x, y, z]: [f64; 3]| {
        [float(x as f32), byte(10), float(y as f32), float(z as f32), byte(200), line_end.into()].concat()
    };
    [header.into(), TRIANGLE.map(vertex).concat(), [3, 0, 1, 2].map(&byte).concat()].concat()
}

fn binary_stl(count: u32) -> Vec<u8> {
    let floats = [[0.0; 3]].iter().chain(&TRIANGLE).flatten().flat_map(|&value| (value as f32).to_le_bytes());
    format!("{:80}", "solid but binary")
        .bytes()
        .chain(count.to_le_bytes())
        .chain(floats)
        .chain([0, 0])
        .collect()
}

const FACET: &str =
    "FACET NORMAL 0 0 1\n OUTER LOOP\n VERTEX 0 0 0\n VERTEX 2,0 0 0\n VERTEX 0 1 0\n ENDLOOP\nENDFACET\n";

fn gltf(change: impl FnOnce(&mut Value)) -> Vec<u8> {
    let data: Vec<u8> = TRIANGLE
        .iter()
        .chain(&[[2.0, 1.0, 0.0]])
        .flatten()
        .flat_map(|&value| (value as f32).to_le_bytes())
        .collect();
    let mut root = json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": 48}],
        "buffers": [{"byteLength": 48, "uri": format!("data:;base64,{}", base64::engine::general_purpose::STANDARD.encode(data))}],
    });
    change(&mut root);
    root.to_string().into()
}

fn every_other_format() -> [Vec<u8>; 6] {
    let written = |value: f32| format!("{value} ").into_bytes();
    [
        ply("ascii", written, |byte| written(byte.into()), "\r\n\r\n"),
        ply("binary_little_endian", |value| value.to_le_bytes().into(), |byte| vec![byte], ""),
        ply("binary_big_endian", |value| value.to_be_bytes().into(), |byte| vec![byte], ""),
        binary_stl(1),
        format!("solid vertex\nendsolid\nSOLID b\n{FACET}ENDSOLID b").into(),
        gltf(|_| {}),
    ]
}

#[test]
fn ply_stl_and_gltf_are_told_by_content_and_give_the_same_triangle() {
    for (index, bytes) in every_other_format().into_iter().enumerate() {
        let (scene, warnings) = load("wrong.OBJ", bytes).unwrap();
        assert_eq!((triangles(&scene), warnings), (vec![TRIANGLE], String::new()), "{index}");
        assert_eq!(last_chunk(&scene).colors.first(), (index < 3).then_some(&[200, 0, 0, 255]));
    }
}

#[test]
fn a_file_cut_off_anywhere_is_never_drawn_as_if_whole() {
    for bytes in every_other_format() {
        // All but the last word of a text STL, which is only the solid's name.
        for length in 0..bytes.len() - 2 {
            assert!(
                load("cut.stl", &bytes[..length]).is_err(),
                "{}",
                String::from_utf8_lossy(&bytes[..length])
            );
        }
    }
    assert!(
        error("cut.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2")
            .contains("cut.obj:5: the file is truncated")
    );
}

#[test]
fn changed_bytes_never_cause_a_panic() {
    let mut random = fastrand::Rng::with_seed(3);
    let others = [
        "typed/mixed_v_vtvn.obj",
        "typed/map_s.mtl",
        "cameras/opencv.yml",
        "cameras/opencv.xml",
        "printed/glm_view_projection.txt",
    ];
    let others = others.map(|name| std::fs::read(format!("tests/fixtures/{name}")).unwrap());
    for original in every_other_format().iter().chain(&others) {
        for _ in 0..60 {
            let mut bytes = original.clone();
            let at = random.usize(..bytes.len());
            bytes[at] = [random.u8(..), b'9', b'-', b' '][random.usize(..4)];
            ["model", "mtl", "cameras", "colmap", "poses", "explain", "gzip", "raster"]
                .iter()
                .for_each(|reader| crate::fuzzing::fuzz(reader, &bytes));
        }
    }
}

#[test]
fn gltf_unrolls_every_mode_and_places_instances_in_f64() {
    let counts = |mode: u8| {
        let scene = scene(gltf(|root| root["meshes"][0]["primitives"][0]["mode"] = mode.into()));
        [Topology::Points, Topology::Lines, Topology::Triangles].map(|topology| scene.count(topology))
    };
    assert_eq!(
        [0, 1, 2, 3, 4, 5, 6].map(counts),
        [[4, 0, 0], [0, 2, 0], [0, 4, 0], [0, 3, 0], [0, 0, 1], [0, 0, 2], [0, 0, 2]]
    );
    let nodes = json!([{"translation": [4_500_000.123, 0, 0], "children": [1, 2]}, {"mesh": 0}, {"mesh": 0, "scale": [3, 3, 3]}]);
    let twice = scene(gltf(|root| root["nodes"] = nodes));
    let draws = twice.draws(Detail::Bare);
    assert!(std::sync::Arc::ptr_eq(draws[0].chunk, draws[1].chunk));
    assert_eq!((draws.len(), twice.area(), twice.bounds().unwrap().min.x), (2, 10.0, 4_500_000.123));
}

#[test]
fn a_gltf_primitive_takes_its_own_few_of_a_longer_list_of_vertices() {
    let bytes = gltf(|root| {
        // The bytes 3, 1 and 2.
        root["buffers"].as_array_mut().unwrap().push(json!({"byteLength": 3, "uri": "data:;base64,AwEC"}));
        root["bufferViews"].as_array_mut().unwrap().push(json!({"buffer": 1, "byteLength": 3}));
        root["accessors"]
            .as_array_mut()
            .unwrap()
            .push(json!({"bufferView": 1, "componentType": 5121, "count": 3, "type": "SCALAR"}));
        root["meshes"][0]["primitives"][0]["indices"] = 1.into();
    });
    assert_eq!(triangles(&scene(bytes.clone())), [[[2.0, 1.0, 0.0], TRIANGLE[1], TRIANGLE[2]]]);
    assert_eq!(load("a.gltf", bytes).unwrap().0.vertices().count(), 4);
}

#[test]
fn faces_keep_their_files_order_and_parts_however_they_are_grouped_for_drawing() {
    let obj = scene(
        "mtllib red.mtl\nv 0 0 0\nv 9 9 9\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 3 4\ng left arm\nusemtl red\nf 1 3 4 5\nl 1 3\n\
         g unused\no head\nusemtl\nf 5 4 3\ng left arm\nusemtl red\nf -1 -5 -3\n",
    );
    assert_eq!(
        faces(&obj),
        [
            ([0, 2, 3], ""),
            ([0, 2, 3], "left arm"),
            ([0, 3, 4], "left arm"),
            ([4, 3, 2], "head"),
            ([4, 0, 2], "left arm")
        ]
    );
    assert_eq!(mesh(&obj).part_names, ["", "left arm", "head"]);
    assert_eq!((obj.vertices().nth(1), obj.bounds().unwrap().max.x), (Some(DVec3::splat(9.0)), 1.0));

    let stl = scene(format!(
        "solid one\n{FACET}{FACET}endsolid\nsolid none\nendsolid\nsolid two b\n{FACET}endsolid"
    ));
    assert_eq!(faces(&stl), [([0, 1, 2], "one"), ([3, 4, 5], "one"), ([6, 7, 8], "two b")]);
    assert_eq!(stl.draws(Detail::Bare)[0].chunk.positions.len(), 3, "welded for drawing");

    let ply = scene(
        "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nelement face 3\n\
         property list uchar int vertex_indices\nproperty list uchar float texcoord\nproperty int texnumber\nend_header\n\
         0 0\n1 0\n0 1\n3 0 1 2 0 1\n3 1 2 0 0 0\n3 2 0 1 0 1\n",
    );
    assert_eq!(
        (faces(&ply), ply.draws(Detail::Bare).len()),
        (vec![([0, 1, 2], ""), ([1, 2, 0], ""), ([2, 0, 1], "")], 2)
    );

    let nodes = json!([{"children": [2, 1]}, {"mesh": 0, "name": "b"}, {"mesh": 0, "name": "a"}]);
    assert_eq!(faces(&scene(gltf(|root| root["nodes"] = nodes))), [([0, 1, 2], "a"), ([4, 5, 6], "b")]);
}

#[test]
fn claims_and_cycles_are_refused_by_name() {
    let chain = |levels: usize, fan: usize| -> Value {
        (1..=levels).map(|next| json!({"children": vec![next; fan]})).chain([json!({"mesh": 0})]).collect()
    };
    assert_eq!(scene(gltf(|root| root["nodes"] = chain(256, 1))).area(), 1.0);
    let cases = [
        (gltf(|root| root["nodes"] = json!([{"children": [1]}, {"children": [0]}])), "cycle"),
        (gltf(|root| root["nodes"] = chain(2000, 1)), "1024 levels"),
        (gltf(|root| root["nodes"] = chain(40, 2)), "more instances than the limit"),
        (gltf(|root| root["extensionsRequired"] = json!(["CESIUM_RTC"])), "CESIUM_RTC"),
        (gltf(|root| root["accessors"][0]["count"] = 90_000_000.into()), "has only 48"),
        (gltf(|root| root["bufferViews"][0]["byteStride"] = 4.into()), "stride"),
        (gltf(|root| root["meshes"][0]["primitives"][0]["indices"] = 7.into()), "no such accessor"),
        (gltf(|root| root["buffers"][0]["uri"] = "https://example.com/a.bin".into()), "nothing is fetched"),
        (binary_stl(u32::MAX), "byte 134: the file is truncated"),
        (
            b"ply\nformat binary_little_endian 1.0\nelement vertex 99999999\nproperty float x\nend_header\n"
                .into(),
            "claims 99,999,999",
        ),
    ];
    for (bytes, wanted) in cases {
        let message = error("bad", bytes);
        assert!(message.contains(wanted), "{message}");
    }
}

#[cfg(unix)]
#[test]
fn a_texture_that_is_a_device_is_not_read() {
    let bytes = gltf(|root| {
        root["meshes"][0]["primitives"][0]["material"] = 0.into();
        root["materials"] = json!([{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}]);
        (root["textures"], root["images"]) = (json!([{"source": 0}]), json!([{"uri": "/dev/zero"}]));
    });
    assert!(load("a.gltf", bytes).unwrap().1.contains("/dev/zero: this is a device or a pipe"));
}
