//! Whole pictures beside those of tests/references, and the file types that are read back nowhere else.

use std::path::Path;

use image::{Rgb, RgbImage};

use crate::support::{Folder, assert_close};

/// A channel may be off by this much anywhere, and this share of pixels by more.
const CHANNEL_TOLERANCE: u8 = 3;
const PIXEL_TOLERANCE: f64 = 0.002;

const FLOOR: &str = "mtllib floor.mtl\nusemtl m\nv -3 0 3\nv 3 0 3\nv 3 0 -9\nv -3 0 -9\n\
                     vt 0 0\nvt 1 0\nvt 1 2\nvt 0 2\nf 1/1 2/2 3/3 4/4\n";

const PICTURES: [(&str, &str); 6] = [
    ("shaded", "--eye 4,4,6"),
    ("wireframe", "--scene z-fighting --style wireframe"),
    ("points", "--eye 4,4,6 --style points --point-size 1"),
    ("fisheye", "--eye 1,3,3 --intrinsics 50,48,62,47 --fisheye 0.02,0,0,0"),
    ("textured", "floor.obj --eye 1,1,4.5"),
    ("vertex-colours", "col255.obj --eye 0.4,0.3,1.2"),
];

#[test]
fn pictures_match_their_references() {
    let folder = Folder::new();
    folder.write("col255.obj", include_str!("../fixtures/typed/col255.obj"));
    let chequer = |x: u32, y: u32| {
        Rgb(if (x / 8 + y / 8).is_multiple_of(2) { [4 * x as u8, 4 * y as u8, 60] } else { [240; 3] })
    };
    RgbImage::from_fn(64, 64, chequer).save(folder.path("chequer.png")).unwrap();
    folder.write("floor.mtl", "newmtl m\nmap_Kd chequer.png\n");
    folder.write("floor.obj", FLOOR);
    let mut failures = Vec::new();
    for (name, flags) in PICTURES {
        folder.run(&format!("render --size 120x90 {flags} -o actual.png"));
        let actual = folder.image("actual.png").into_rgb8();
        let reference = image::open(format!("tests/references/{name}.png")).unwrap().into_rgb8();
        let difference = RgbImage::from_fn(120, 90, |x, y| {
            Rgb(std::array::from_fn(|channel| actual[(x, y)][channel].abs_diff(reference[(x, y)][channel])))
        });
        let wrong =
            difference.pixels().filter(|pixel| pixel.0.iter().any(|&off| off > CHANNEL_TOLERANCE)).count();
        if wrong as f64 > PIXEL_TOLERANCE * 120.0 * 90.0 {
            let path = |kind: &str| Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{kind}.png"));
            actual.save(path("actual")).unwrap();
            difference.save(path("difference")).unwrap();
            failures.push(format!("{wrong} pixels differ: {}", path("difference").display()));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn exr_and_jpeg_hold_what_was_drawn() {
    let folder = Folder::new();
    // The plane Z = 2 + X, from the left edge of the picture to past its middle.
    folder.write(
        "a.obj",
        "v -1.5 -9 0.5 1 0 0\nv 0.3 -9 2.3 1 0 0\nv 0.3 9 2.3 1 0 0\nv -1.5 9 0.5 1 0 0\nf 1 2 3 4\n",
    );
    folder.run(
        "render a.obj --size 64x48 --intrinsics 32,30,28,20 --tvec 0,0,0 --style unlit --background blue \
         -o a.jpg --depth depth.exr --normal normal.exr",
    );
    let channels = |name: &str| {
        let image = exr::prelude::read_first_flat_layer_from_file(folder.path(name)).unwrap();
        assert_eq!((image.layer_data.size.0, image.layer_data.size.1), (64, 48));
        let at = |channel: &exr::prelude::AnyChannel<exr::prelude::FlatSamples>| {
            (
                channel.name.to_string(),
                f64::from(channel.sample_data.value_by_flat_index(5 * 64 + 12).to_f32()),
            )
        };
        image.layer_data.channel_data.list.iter().map(at).unzip::<_, _, String, Vec<_>>()
    };
    // That pixel's ray has x = -z / 2.
    let (names, depth) = channels("depth.exr");
    assert_eq!(names, "Y");
    assert_close(&depth, &[2.0 / 1.5], 1e-4, "depth");
    let (names, normal) = channels("normal.exr");
    assert_eq!(names, "BGR");
    assert_close(&normal, &[-(0.5_f64.sqrt()), 0.0, 0.5_f64.sqrt()], 1e-5, "normal");

    assert!(std::fs::read(folder.path("a.jpg")).unwrap().starts_with(b"\xff\xd8\xff"));
    let jpeg = folder.image("a.jpg").into_rgb8();
    assert_close(&jpeg[(12, 5)].0.map(f64::from), &[255.0, 0.0, 0.0], 3.0, "the surface");
    assert_close(&jpeg[(56, 40)].0.map(f64::from), &[0.0, 0.0, 255.0], 3.0, "the background");
}
