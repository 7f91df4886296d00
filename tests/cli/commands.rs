use std::collections::HashSet;

use serde_json::json;

use crate::support::{Folder, TRIANGLE, stderr};

const CAMERA_A: &str = "--fovy 90 --size 100x100 --near 1 --far 9";

#[test]
fn the_simple_and_the_opengl_matrix_put_the_teapots_vertices_on_the_same_pixels() {
    let folder = Folder::new();
    for size in ["512x512", "640x360"] {
        let by_opengl = folder.pixels(&format!("--size {size}"));
        assert!(by_opengl.len() > 4000);
        for projection in ["opengl", "simple"] {
            let flags = format!("--size {size} --projection {projection}");
            let pixels = folder.pixels(&flags);
            assert!(
                pixels.as_flattened().iter().zip(by_opengl.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-9)
            );

            folder.run(&format!(
                "render {flags} --style points --point-size 1 --background black -o points.png"
            ));
            let picture = folder.image("points.png").into_rgb8();
            let lit: HashSet<_> = picture
                .enumerate_pixels()
                .filter(|(.., pixel)| pixel.0 != [0; 3])
                .map(|(x, y, _)| (x, y))
                .collect();
            let close = |value: f64| (value - 0.51).ceil() as u32..=(value + 0.51).floor() as u32;
            let within_reach = |&[u, v]: &[f64; 2]| close(u).flat_map(move |x| close(v).map(move |y| (x, y)));
            assert!(
                pixels.iter().all(|pixel| within_reach(pixel).any(|place| lit.contains(&place))),
                "a vertex is not drawn"
            );
            assert!(
                lit.is_subset(&pixels.iter().flat_map(within_reach).collect()),
                "a pixel is lit where no vertex is"
            );
        }
    }
}

#[test]
fn matrix_prints_each_convention() {
    let folder = Folder::new();
    let third_row = |flags: &str| {
        let row: [f64; 4] =
            serde_json::from_value(folder.json(&format!("matrix {CAMERA_A} {flags}"))["matrix"][2].take())
                .unwrap();
        row.map(|entry| (entry * 1e12).round() / 1e12)
    };
    assert_eq!(third_row(""), [0.0, 0.0, -1.25, -2.25]);
    assert_eq!(third_row("--api wgpu"), [0.0, 0.0, -1.125, -1.125]);
    assert_eq!(third_row("--api vulkan --depth-range -1..1 --left-handed"), [0.0, 0.0, 1.25, -2.25]);
    assert_eq!(third_row("--reverse-z --row-vectors"), [0.0, 0.0, 0.125, -1.0]);
    let by_columns = folder.run("matrix --frustum -1,3,-2,2 --near 2 --far inf --format array");
    assert_eq!(by_columns, "1, 0, 0, 0, 0, 1, 0, 0, 0.5, 0, -1, -1, 0, 0, -4, 0\n");
    assert_eq!(folder.json("matrix --intrinsics 4,4,4,3 --size 8x6 --pixel-center 0.5")["matrix"][0][2], 0.0);
}

#[test]
fn project_lists_every_vertex_and_the_first_plane_that_clips_it() {
    let folder = Folder::new();
    folder.write("a.obj", "v 0 0 1\nv 9 0 -0.5\nv 0 0 -10\nv -4 4 -3\nv 0 -4 -3\nv 1.5 0 -3\nf 6 5 4\n");
    let table = folder.run("project a.obj --frustum -1,1,-1,1 --size 100x100 --near 1 --far 9 --eye 0,0,0 --target 0,0,-1 --api wgpu");
    let rows: Vec<_> = table.lines().collect();
    assert_eq!(rows[0], "camera,x,y,z,u,v,depth,ndc_x,ndc_y,ndc_z,clip_w,in_frustum,clipped_by");
    assert!(rows[1].starts_with("0000,0,0,1,,,-1,"));
    assert_eq!(
        rows[1..].iter().map(|row| row.rsplit(',').next().unwrap()).collect::<Vec<_>>(),
        ["behind", "near", "far", "left", "bottom", ""]
    );
    assert_eq!(rows[6], "0000,1.5,0,-3,74.5,49.5,3,0.5,0,0.75,3,1,");
    let skewed = folder.pixels("--intrinsics 100,90,30,20,10 --size 64x48 --tvec 0,0,0 --point 1,2,4")[0];
    assert!((skewed[0] - 60.0).abs() + (skewed[1] - 65.0).abs() < 1e-9);
}

#[test]
fn one_run_writes_every_output_and_places_each_model() {
    let folder = Folder::new();
    folder.write("a.obj", TRIANGLE);
    let scene = "a.obj a.obj --model-scale 1 --model-scale 4 --model-matrix 1,0,0,0,0,1,0,0,0,0,1,2 --model-matrix 1,0,0,-3,0,1,0,-1,0,0,1,5";
    let camera = "--intrinsics 20,20,16,12 --size 32x24 --tvec 0,0,0";
    folder.run(&format!("render {scene} {camera} -o o/c.png --background transparent --depth o/d.png --range o/r.npy --mask o/m.png --normal o/n.npy --ids o/i.png"));
    let at = |x, y| ["o/d.png", "o/i.png", "o/m.png"].map(|name| folder.image(name).into_luma16()[(x, y)][0]);
    assert_eq!([at(18, 14), at(8, 12), at(0, 0)], [[2000, 1, 65_535], [5000, 2, 65_535], [0, 0, 0]]);
    let color = folder.image("o/c.png").into_rgba8();
    assert_eq!((color[(18, 14)][3], color[(0, 0)][3]), (255, 0));
    let ((range_shape, range), (normal_shape, normal)) =
        (folder.npy::<f32>("o/r.npy"), folder.npy::<f32>("o/n.npy"));
    assert_eq!((range_shape, normal_shape), (vec![24, 32], vec![24, 32, 3]));
    assert!(
        (range[14 * 32 + 18] - 2.0 * 1.02_f32.sqrt()).abs() < 1e-5
            && (normal[3 * (14 * 32 + 18) + 2] + 1.0).abs() < 1e-5
    );
    assert_eq!(
        folder.json("info a.obj --model-scale 2"),
        json!({"triangles": 1, "lines": 0, "points": 0, "materials": 0, "textures": 0, "parts": ["a"], "cameras": [], "area": 4.0, "bounds": [[0.0, 0.0, 0.0], [4.0, 2.0, 0.0]]})
    );
}

#[test]
fn the_render_lies_over_the_photograph() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("photos")).unwrap();
    image::RgbImage::from_pixel(128, 96, image::Rgb([200, 10, 30]))
        .save(folder.path("photos/0000.png"))
        .unwrap();
    folder.run("render --size 64x48 --images photos --background photo -o over.png");
    let picture = folder.image("over.png").into_rgb8();
    assert!(picture[(0, 0)].0 == [200, 10, 30] && picture[(30, 26)][1] > 80);
    let refused = folder
        .command("render --size 64x64 --images photos --background photo -o other.png")
        .output()
        .unwrap();
    assert!(stderr(&refused).contains("128x96, which is not the shape of the camera's 64x64"));
}

#[test]
fn looking_straight_down_works_and_seeing_nothing_says_why() {
    let folder = Folder::new();
    let warnings = |flags: &str| {
        stderr(&folder.command(&format!("render --size 64x48 -o a.png {flags}")).output().unwrap())
    };
    assert_eq!(warnings("--eye 0,9,0 --target 0,0,0"), "");
    assert!(warnings("--tvec 0,0,-20").contains("the scene is behind the camera"));
    assert!(warnings("--tvec 0,0,20000").contains("millimetres"));
}

#[test]
fn zbuffer_counts_fights_advises_planes_and_decodes() {
    let folder = Folder::new();
    let survey = |planes: &str| {
        folder.json(&format!("zbuffer --scene z-fighting --size 320x180 --depth-buffer unorm24 {planes}"))
    };
    let bad = survey("--near 0.001");
    let cured = survey(&format!("--near {} --far {}", bad["near"], bad["far"]));
    assert!(
        bad["fighting_pixels"].as_u64().unwrap() > 1000
            && cured["fighting_pixels"] == 0
            && cured["covered_pixels"] == bad["covered_pixels"]
    );
    let step =
        folder.json("zbuffer --at 100 --near 0.001 --far 1000 --depth-buffer unorm24")["steps"][0]["step"]
            .as_f64()
            .unwrap();
    assert!((step - 0.596).abs() < 1e-3);
    assert_eq!(
        folder.run("zbuffer --decode 0.75 --matrix 1,0,0,0,0,1,0,0,0,0,-1.25,-2.25,0,0,-1,0 --from opengl"),
        "3\n"
    );

    image::GrayImage::from_raw(3, 1, vec![0, 51, 255]).unwrap().save(folder.path("stored.png")).unwrap();
    folder.run("zbuffer --decode stored.png --ortho 2 --near 1 --far 11 -o distance.npy");
    assert_eq!(folder.npy::<f32>("distance.npy").1, [1.0, 3.0, 0.0]);
}

#[test]
fn explain_takes_an_argument_a_file_or_a_pipe_and_converts() {
    let folder = Folder::new();
    let sentence = "Right-handed perspective, depth -1..1 (OpenGL): 60° vertical, 16:9, near 0.1, far 100.";
    for line in [
        "nearfar matrix | nearfar explain -",
        "nearfar matrix > m.txt; nearfar explain m.txt",
        "nearfar explain $(nearfar matrix)",
    ] {
        assert_eq!(
            String::from_utf8(folder.shell(line).stdout).unwrap().lines().next(),
            Some(sentence),
            "{line}"
        );
    }
    let converted = folder.json("explain 1,0,0,0,0,1,0,0,0,0,-1.25,-2.25,0,0,-1,0 --to vulkan");
    assert_eq!(
        converted["matrix"],
        json!([
            [1.0, 0.0, 0.0, 0.0],
            [0.0, -1.0, 0.0, 0.0],
            [0.0, 0.0, -1.125, -1.125],
            [0.0, 0.0, -1.0, 0.0]
        ])
    );
    assert_eq!(
        folder.json("explain -0.156120,0,0,0,0,-0.156120,0,0,0,0,-1.25,-2.25,0,0,-1,0")["findings"][0]["code"],
        "degrees-as-radians"
    );
}

#[test]
fn the_manual_the_completions_and_the_docs_know_every_flag() {
    let folder = Folder::new();
    let (manual, completions) = (folder.run("man").replace('\\', ""), folder.run("completions bash"));
    for command in
        ["view", "render", "project", "unproject", "convert", "check", "matrix", "explain", "zbuffer", "info"]
    {
        let help = folder.run(&format!("{command} -h"));
        for flag in
            help.split([' ', ',', ';', ':', '\n']).filter(|word| word.starts_with("--") && *word != "--help")
        {
            assert!(
                [manual.as_str(), completions.as_str(), include_str!("../../docs/commands.md")]
                    .iter()
                    .all(|text| text.contains(flag)),
                "{command} {flag}"
            );
        }
    }
    assert!(!folder.json("info")["adapters"].as_array().unwrap().is_empty());
}
