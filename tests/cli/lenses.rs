//! Points, lines and fights through a lens that distorts, and the whole sphere.

use std::collections::BTreeSet;

use crate::support::{Folder, assert_close};

const POSE: &str = "--rvec 0,0,0 --tvec 0,0,0";
const LENSES: [&str; 3] = [
    "--size 160x120 --intrinsics 120,118,83.2,57.6 --distortion -0.25,0.08,0.002,-0.001",
    "--size 160x120 --intrinsics 45,44,83.2,57.6 --fisheye 0.02,0,0,0",
    "--size 160x120 --equirectangular",
];

fn covered(folder: &Folder, name: &str) -> BTreeSet<(i64, i64)> {
    let mask = folder.image(name).into_luma8();
    mask.enumerate_pixels().filter(|(.., value)| value[0] > 0).map(|(u, v, _)| (u.into(), v.into())).collect()
}

#[test]
fn a_point_fills_the_pixel_that_project_gives_it() {
    let folder = Folder::new();
    let mut random = fastrand::Rng::with_seed(3);
    let mut row = || {
        format!("{} {} {}\n", 4.0 * random.f64() - 2.0, 4.0 * random.f64() - 2.0, 5.0 * random.f64() - 1.0)
    };
    folder.write("lidar.xyz", (0..900).map(|_| row()).collect::<String>());
    for lens in LENSES {
        let flags = format!("lidar.xyz {lens} {POSE} --near 0.001 --far 20");
        let pixels = folder.pixels(&flags).into_iter().filter(|[u, _]| u.is_finite());
        let rounded = pixels.map(|[u, v]| (u.round() as i64, v.round() as i64));
        let expected: BTreeSet<_> =
            rounded.filter(|(u, v)| (0..160).contains(u) && (0..120).contains(v)).collect();
        folder.run(&format!(
            "render {flags} --point-size 1 --mask m.png -o c.png --background black --tint white"
        ));
        assert!(expected.len() > 200 && covered(&folder, "m.png") == expected, "{lens}");
        assert!(covered(&folder, "c.png") == expected, "{lens}");
    }
}

#[test]
fn a_line_is_one_pixel_wide_along_its_curve_and_a_surface_hides_it() {
    let folder = Folder::new();
    folder.write("line.obj", "v -0.6 0.4 1\nv 0.6 0.4 1\nl 1 2\n");
    folder.write("screen.obj", "v 0 0.01 0.5\nv 9 0.01 0.5\nv 0 9 0.5\nf 1 2 3\n");
    let along: String =
        (0..=600).map(|step| format!(" --point {},0.4,1", f64::from(step) / 500.0 - 0.6)).collect();
    for lens in LENSES {
        folder.run(&format!("render line.obj {lens} {POSE} --mask m.png"));
        let (drawn, curve) = (covered(&folder, "m.png"), folder.pixels(&format!("{lens} {POSE}{along}")));
        let columns: BTreeSet<_> = drawn.iter().map(|&(u, _)| u).collect();
        let span = curve[600][0] - curve[0][0];
        assert!(
            (columns.len() as f64 - span).abs() < 1.5 && drawn.len() <= columns.len() + 2,
            "{lens}: {drawn:?}"
        );
        let is_on_curve =
            |&(u, v): &(i64, i64)| curve.iter().any(|[x, y]| (x - u as f64).hypot(y - v as f64) < 0.75);
        assert!(drawn.iter().all(is_on_curve), "{lens}");

        folder.run(&format!("render line.obj screen.obj {lens} {POSE} --ids i.npy"));
        let ids = folder.npy::<u16>("i.npy").1;
        let id_expected = |u: i64| if (u as f64) < curve[300][0] { 1 } else { 2 };
        let apart_from_edge = drawn.iter().filter(|&&(u, _)| (u as f64 - curve[300][0]).abs() > 1.0);
        assert!(
            apart_from_edge.into_iter().all(|&(u, v)| ids[(160 * v + u) as usize] == id_expected(u)),
            "{lens}"
        );
    }
}

#[test]
fn zbuffer_counts_the_pixels_of_the_picture_that_the_lens_gives() {
    let folder = Folder::new();
    let square = |z: f64| format!("v -4 -3 {z}\nv 4 -3 {z}\nv 4 3 {z}\nv -4 3 {z}\nf -4 -3 -2 -1\n");
    folder.write("walls.obj", square(8.0) + &square(8.001));
    for lens in LENSES {
        let flags = format!("walls.obj {lens} {POSE} --near 0.01 --far 99");
        folder.run(&format!("render {flags} --mask m.png"));
        let (report, drawn) = (
            folder.json(&format!("zbuffer {flags} --depth-buffer unorm16")),
            covered(&folder, "m.png").len(),
        );
        let shares =
            ["covered_pixels", "fighting_pixels"].map(|key| report[key].as_f64().unwrap() / drawn as f64);
        assert_close(&shares, &[1.0, 1.0], 0.04, lens);
    }
}

#[test]
fn a_panorama_has_its_axis_in_the_middle_and_longitude_to_the_right() {
    let folder = Folder::new();
    let flags = format!("--equirectangular --size 360x180 {POSE}");
    let pixels =
        folder.pixels(&format!("{flags} --point 0,0,1 --point 2,0,0 --point -1,0,-1 --point 0,-1,1"));
    assert_close(pixels.as_flattened(), &[179.5, 89.5, 269.5, 89.5, 44.5, 89.5, 179.5, 44.5], 1e-9, "pixels");
    folder.assert_refuses("matrix --equirectangular", 2, "no projection matrix");
    folder.assert_refuses("render --equirectangular --fisheye 0,0,0,0 -o a.png", 2, "--fisheye");
}

#[test]
fn a_point_on_a_panoramas_seam_or_pole_is_drawn() {
    let folder = Folder::new();
    let drawn = |point: &str, size: u32| {
        folder.write("point.xyz", point);
        folder.run(&format!(
            "render point.xyz --equirectangular --size 64x32 {POSE} --point-size {size} --mask m.png"
        ));
        Vec::from_iter(covered(&folder, "m.png"))
    };
    assert_eq!(drawn("0 0 -1", 1), [(0, 16)]);
    assert_eq!(drawn("0 0 -1", 2), [(0, 15), (0, 16), (63, 15), (63, 16)]);
    assert!(matches!((&drawn("0 1 0", 1)[..], &drawn("0 -1 0", 1)[..]), ([(_, 31)], [(_, 0)])));
}

#[test]
fn a_panorama_says_what_it_leaves_out() {
    let folder = Folder::new();
    folder.write("behind.obj", "v 0 0 -3\nv 0 4 -3\nv 4 0 -3\nf 1 2 3\n");
    let said = folder.warnings(&format!("render behind.obj --equirectangular {POSE} --far 2 --depth d.npy"));
    assert!(said.contains("far plane at 2 clips the scene, which lies at depths 3 to 5"), "{said}");
    assert!(said.contains("--range"), "{said}");
    assert_eq!(folder.npy::<f32>("d.npy").0, [640, 1280]);
}

#[test]
fn a_panoramas_planes_are_spheres() {
    let folder = Folder::new();
    folder.write("wall.obj", "v -9 -9 -1\nv 9 -9 -1\nv 9 9 -1\nv -9 9 -1\nf 1 2 3 4\n");
    let flags = format!("wall.obj --equirectangular --size 360x180 {POSE} --near 1.5 --far 3");
    folder.run(&format!("render {flags} --range r.npy -o c.png --background transparent"));
    let (ranges, colors) = (folder.npy::<f32>("r.npy").1, folder.image("c.png").into_rgba8());
    // On the equator, half a degree down, column u is u + 0.5 degrees from straight behind.
    let is_drawn = |u: usize| (ranges[90 * 360 + u] > 0.0, colors[(u as u32, 90)][3] > 127);
    assert_eq!(
        [0, 46, 49, 69, 72].map(is_drawn),
        [false, false, true, true, false].map(|drawn| (drawn, drawn))
    );
    let table = folder.run(&format!("project {flags} --point 1,0,-1 --point 2,0,-1 --point 2.5,2.5,-1"));
    let causes: Vec<_> = table.lines().skip(1).map(|row| row.rsplit(',').next().unwrap()).collect();
    assert_eq!(causes, ["near", "", "far"]);
}

#[test]
fn a_saved_panorama_is_nerfstudios_and_draws_the_same_picture() {
    let folder = Folder::new();
    folder.run("render --equirectangular --size 128x64 --eye 3,2,1 --range a.npy --save-cameras t.json");
    let saved = folder.read_json("t.json");
    assert_eq!(saved["camera_model"], "EQUIRECTANGULAR");
    let k = ["fl_x", "fl_y", "cx", "cy"].map(|key| saved["frames"][0][key].as_f64().unwrap());
    assert_close(&k, &[64.0, 64.0, 64.0, 32.0], 1e-9, "intrinsics");
    assert_eq!(folder.json("info t.json")["cameras"][0]["equirectangular"], true);
    folder.run("render --cameras t.json --range b.npy");
    let [a, b] = ["a.npy", "b.npy"]
        .map(|name| folder.npy::<f32>(name).1.into_iter().map(f64::from).collect::<Vec<_>>());
    assert!(a.iter().any(|&range| range > 0.0));
    assert_close(&b, &a, 1e-6, "range");
}
