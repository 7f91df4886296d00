//! Tint, opacity, lights that stay put, and where an orbit's poses are.

use glam::DVec3;

use crate::support::{Folder, assert_close};

/// A square in the plane y = 0, which every camera here has in the middle of its picture.
const FLOOR: &str = "v -1 0 -1 0 1 0\nv -1 0 1 0 1 0\nv 1 0 1 0 1 0\nv 1 0 -1 0 1 0\nf 1 2 3 4\n";

fn middle_and_corner(folder: &Folder, flags: &str) -> [[u8; 4]; 2] {
    folder.run(&format!("render floor.obj --size 33x25 --target 0,0,0 -o a.png {flags}"));
    let picture = folder.image("a.png").into_rgba8();
    [picture[(16, 12)].0, picture[(0, 0)].0]
}

#[test]
fn a_tint_replaces_every_colour_and_opacity_lets_the_background_through() {
    let folder = Folder::new();
    folder.write("floor.obj", FLOOR);
    folder.write("shots/0000.png", "");
    image::RgbImage::from_pixel(33, 25, image::Rgb([0, 0, 200])).save(folder.path("shots/0000.png")).unwrap();
    for lens in ["", "--distortion 0.1,0,0,0"] {
        let seen =
            |flags: &str| middle_and_corner(&folder, &format!("--eye 0,4,3 --style unlit {lens} {flags}"));
        assert_eq!(seen("--background black"), [[0, 255, 0, 255], [0, 0, 0, 255]]);
        assert_eq!(seen("--background black --tint 200,100,0"), [[200, 100, 0, 255], [0, 0, 0, 255]]);
        assert_eq!(seen("--background transparent --tint red --opacity 0.4"), [[255, 0, 0, 102], [0; 4]]);
        // In linear light, 0.4 is 170 of 255, and 0.6 of 200 is 159.
        for background in ["0,0,200", "photo --images shots"] {
            let [middle, corner] = seen(&format!("--background {background} --tint red --opacity 0.4"));
            assert_close(&middle.map(f64::from), &[170.0, 0.0, 159.0, 255.0], 1.0, background);
            assert_eq!(corner, [0, 0, 200, 255]);
        }
    }
    folder.assert_refuses("render -o a.png --opacity 50", 2, "from 0 to 1");
}

#[test]
fn under_the_worlds_light_a_surface_has_one_colour_from_everywhere() {
    let folder = Folder::new();
    folder.write("floor.obj", FLOOR);
    let spread = |flags: &str| {
        let views = ["0,4,3", "-4,1,0", "2,3,-2", "2,3,-2 --fovy 120 --fisheye 0,0,0,0"];
        let reds =
            views.map(|eye| middle_and_corner(&folder, &format!("--eye {eye} --tint #ccc {flags}"))[0][0]);
        (reds.iter().max().unwrap() - reds.iter().min().unwrap(), reds[0])
    };
    assert!(spread("").0 > 10);
    let (of_world, red) = spread("--light world");
    assert!(of_world <= 1 && red > 120, "{of_world} {red}");
}

fn eyes(folder: &Folder, flags: &str) -> Vec<DVec3> {
    folder.run(&format!("render --save-cameras t.json --target 1,2,3 {flags}"));
    let eye = |frame: &serde_json::Value| {
        DVec3::from([0, 1, 2].map(|row| frame["transform_matrix"][row][3].as_f64().unwrap()))
    };
    folder.read_json("t.json")["frames"]
        .as_array()
        .unwrap()
        .iter()
        .map(|frame| eye(frame) - DVec3::new(1.0, 2.0, 3.0))
        .collect()
}

#[test]
fn an_orbit_has_the_elevation_and_the_radius_that_it_is_given() {
    let folder = Folder::new();
    let ring = eyes(&folder, "--orbit 4 --elevation -30 --radius 8 --up 0,0,1");
    for (eye, next) in ring.iter().zip(&ring[1..]) {
        assert_close(
            &[eye.length(), eye.z, eye.truncate().dot(next.truncate())],
            &[8.0, -4.0, 0.0],
            1e-9,
            "ring",
        );
    }
    assert!(
        eyes(&folder, "--orbit 2 --elevation 90 --radius 8")
            .iter()
            .all(|eye| eye.abs_diff_eq(8.0 * DVec3::Y, 1e-6))
    );

    // Half of a hemisphere's area is above 30°.
    let dome = eyes(&folder, "--orbit 200 --elevation 0,90 --radius 1");
    assert!(dome.iter().all(|eye| eye.y > 0.0) && dome.iter().filter(|eye| eye.y > 0.5).count() == 100);
    let nearest = |eye: &DVec3| {
        dome.iter().filter(|other| *other != eye).map(|other| other.distance(*eye)).fold(9.0, f64::min)
    };
    assert!(dome.iter().map(nearest).all(|distance| (0.1..0.25).contains(&distance)));

    folder.assert_refuses("render --orbit 2 --elevation 100 --save-cameras t.json", 2, "from -90 to 90");
    folder.assert_warns("project --radius 2", "--radius has no effect without --orbit");
}
