//! Double sphere, EUCM, Mei, and COLMAP's thin-prism fisheyes and panorama.

use glam::{DVec2, DVec3};

use crate::support::{Folder, assert_close, numbers};

const K: &str = "--size 640x480 --intrinsics 300,310,321.5,235.5 --tvec 0,0,0";
const LENSES: [&str; 5] = [
    "--double-sphere -0.2,0.58",
    "--eucm 0.6,1.1",
    "--mei 0.9 --distortion -0.05,0.01,0.002,-0.003",
    "--thin-prism-fisheye 0.05,-0.01,0.002,-0.003,0.004,-0.001,0.005,-0.002",
    "--thin-prism-fisheye 0.05,-0.01,0.002,-0.001,0.0003,-0.00002,0.002,-0.003,0.004,-0.001,0.005,-0.002",
];

fn pixel(folder: &Folder, camera: &str, point: DVec3) -> DVec2 {
    folder.pixels(&format!("{camera} --point {},{},{}", point.x, point.y, point.z))[0].into()
}

#[test]
fn each_model_follows_its_paper_even_behind_the_eye_and_ends_where_it_folds() {
    let folder = Folder::new();
    let double_sphere = |p: DVec3| {
        p.truncate() / (0.58 * p.with_z(p.z - 0.2 * p.length()).length() + 0.42 * (p.z - 0.2 * p.length()))
    };
    let eucm = |p: DVec3| {
        p.truncate() / (0.6 * (1.1 * p.truncate().length_squared() + p.z * p.z).sqrt() + 0.4 * p.z)
    };
    let mei = |p: DVec3| {
        let DVec2 { x, y } = p.truncate() / (p.z + 0.9 * p.length());
        let r2 = x * x + y * y;
        DVec2::new(x, y) * (1.0 - 0.05 * r2 + 0.01 * r2 * r2)
            + DVec2::new(
                0.004 * x * y - 0.003 * (r2 + 2.0 * x * x),
                0.002 * (r2 + 2.0 * y * y) - 0.006 * x * y,
            )
    };
    for (lens, formula) in LENSES.into_iter().zip([double_sphere, eucm, mei]) {
        let camera = format!("{} {lens}", K.replace("300,310", "100,110"));
        for point in [DVec3::new(0.9, -0.5, 0.6), DVec3::new(1.0, 0.3, -0.2), DVec3::new(0.001, 0.0, 2.0)] {
            let expected = formula(point) * DVec2::new(100.0, 110.0) + DVec2::new(321.5, 235.5);
            assert_close(&pixel(&folder, &camera, point).to_array(), &expected.to_array(), 1e-6, lens);
        }
        assert!(pixel(&folder, &camera, DVec3::new(0.2, 0.0, -1.0)).is_nan(), "{lens}");
    }
}

/// The pixels are pycolmap 4.2's.
#[test]
fn colmaps_models_are_read_and_written_as_colmap_has_them() {
    let folder = Folder::with(&["robots"]);
    for (model, parameters, expected) in [
        ("EUCM", "0.6,1.1", [597.176_556_662, 78.028_273_027]),
        ("THIN_PRISM_FISHEYE", &LENSES[3][21..], [606.833_545_330, 72.859_251_175]),
        ("RAD_TAN_THIN_PRISM_FISHEYE", &LENSES[4][21..], [611.350_607_688, 70.737_747_748]),
        ("EQUIRECTANGULAR", "", [420.106_546_620, 173.843_338_523]),
    ] {
        let numbers = if parameters.is_empty() {
            "640 480".into()
        } else {
            format!("300 310 322 236 {}", parameters.replace(',', " "))
        };
        let line = format!("1 {model} 640 480 {numbers}\n");
        folder.write("colmap-panorama/cameras.txt", &line);
        let found = pixel(&folder, "--cameras colmap-panorama", DVec3::new(0.9, -0.5, 0.6)) + 0.5;
        assert_close(&found.to_array(), &expected, 1e-6, model);
        folder.run("convert colmap-panorama --to colmap -o again --overwrite");
        assert!(
            folder.read("again/cameras.txt").replace("-2e-5", "-0.00002").ends_with(&line),
            "{}",
            folder.read("again/cameras.txt")
        );
    }
}

#[test]
fn each_pixels_ray_leads_back_to_it_and_colour_agrees_with_the_mask() {
    let folder = Folder::new();
    for lens in LENSES {
        let camera = format!("--size 160x120 --intrinsics 60,62,81,58 {lens} --eye 0,2,4 --target 0,1.5,0");
        folder.run(&format!("render {camera} --xyz p.npy -o c.png --background transparent --samples 1"));
        let (points, picture) = (folder.npy::<f64>("p.npy").1, folder.image("c.png").into_rgba8());
        let hits: Vec<_> = points.chunks(3).enumerate().filter(|(_, point)| point[0].is_finite()).collect();
        let differing = points
            .chunks(3)
            .zip(picture.pixels())
            .filter(|(point, color)| point[0].is_finite() != (color[3] > 0))
            .count();
        assert!(hits.len() > 500 && 20 * differing < hits.len(), "{lens}: {differing} of {}", hits.len());
        for (index, point) in [hits[0], hits[hits.len() / 2]] {
            let expected = [(index % 160) as f64, (index / 160) as f64];
            assert_close(
                &pixel(&folder, &camera, DVec3::from_slice(point)).to_array(),
                &expected,
                1e-6,
                lens,
            );
        }
    }
}

#[test]
fn a_wide_lens_is_saved_whole_and_its_conversion_says_how_far_it_is_off() {
    let (folder, point) = (Folder::new(), DVec3::new(0.9, -0.5, 0.6));
    for lens in LENSES {
        let camera = format!(
            "{} {lens}",
            if lens.contains("mei") { K.replace("300,310", "600,620") } else { K.into() }
        );
        let truth = pixel(&folder, &camera, point);
        folder.run(&format!("convert {camera} --to nerfstudio -o t.json --lossy"));
        assert!(pixel(&folder, "--cameras t.json", point).abs_diff_eq(truth, 1e-9), "{lens}");
        for (target, path) in [("opencv", "c.yml"), ("colmap", "model")] {
            let report =
                folder.json(&format!("convert {camera} --to {target} -o {path} --lossy --overwrite"));
            let (said, found) = (
                numbers(&report["worst_pixels"])[0],
                pixel(&folder, &format!("--cameras {path}"), point).distance(truth),
            );
            assert!(
                found <= 1.1 * said + 1e-6 && said < 8.0,
                "{lens} as {target}: {found}, and it says {said}"
            );
        }
    }
    folder.assert_refuses(&format!("project {K} --point 0,0,1 --eucm 1.2,1"), 2, "alpha from 0 to 1");
}
