//! Physical materials, environments and translucent surfaces, from the command line.

use image::RgbaImage;

use crate::support::{Folder, assert_close};

const SPHERES: &str = "spheres.gltf --size 480x320 --fovy 25 --eye 1,2,12 --target 0,0,0";
/// It lies in the plane z = 0, and takes the material `m` of m.mtl.
const WALL: &str = "mtllib m.mtl\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n\
                    usemtl m\nf 1/1 2/2 3/3 4/4\n";

/// Returns the mean difference, of 255, over the pixels that are two or more inside the reference's alpha.
pub fn difference(ours: &RgbaImage, reference: &RgbaImage) -> f64 {
    let is_inside = |x: u32, y: u32| {
        let near = |step: u32| {
            reference.get_pixel_checked((x + step % 5).wrapping_sub(2), (y + step / 5).wrapping_sub(2))
        };
        (0..25).all(|step| near(step).is_some_and(|pixel| pixel[3] == 255))
    };
    let errors: Vec<_> = (reference.enumerate_pixels().filter(|&(x, y, _)| is_inside(x, y)))
        .flat_map(|(x, y, pixel)| {
            (0..3).map(move |channel| f64::from(pixel[channel].abs_diff(ours[(x, y)][channel])))
        })
        .collect();
    assert!(errors.len() > 3000);
    errors.iter().sum::<f64>() / errors.len() as f64
}

fn picture(folder: &Folder, flags: &str) -> RgbaImage {
    folder.run(&format!("render {flags} -o a.png"));
    folder.image("a.png").into_rgba8()
}

fn middle(folder: &Folder, flags: &str) -> [f64; 3] {
    let pixel = picture(folder, &format!("{flags} --size 33x25 --eye 0,0,5 --target 0,0,0"))[(16, 12)];
    [0, 1, 2].map(|channel| f64::from(pixel[channel]))
}

/// Writes a Radiance file of 32×16 pixels, whose brightness at each column and row is a power of two.
fn write_sky(folder: &Folder, name: &str, exponent: impl Fn(usize, usize) -> i8) {
    let pixels = (0..32 * 16)
        .flat_map(|index| [128, 128, 128, 129_u8.wrapping_add_signed(exponent(index % 32, index / 32))]);
    folder.write(
        name,
        Vec::from_iter("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 16 +X 32\n".bytes().chain(pixels)),
    );
}

#[test]
fn spheres_under_a_sky_look_as_they_do_in_cycles() {
    let folder = Folder::with(&["look"]);
    let reference = folder.image("spheres-cycles.png").into_rgba8();
    for lens in ["", "--distortion 0.000001,0,0,0"] {
        let ours = picture(&folder, &format!("{SPHERES} --environment sky.hdr --tone-map none {lens}"));
        assert!(difference(&ours, &reference) < 2.0, "{lens} {}", difference(&ours, &reference));
    }
}

#[test]
fn the_studio_replaces_only_the_default_lights_of_a_physical_material() {
    let folder = Folder::new();
    folder.write("wall.obj", WALL);
    folder.write("m.mtl", "newmtl m\nKd 0.6 0.3 0.2\n");
    let [plain, in_world, in_studio] = ["", "--light world", "--environment studio"]
        .map(|flags| middle(&folder, &format!("wall.obj {flags}")));
    assert_ne!(plain, in_studio);
    folder.write("m.mtl", "newmtl m\nKd 0.6 0.3 0.2\nPr 0.6\n");
    assert_eq!(middle(&folder, "wall.obj"), in_studio);
    assert_eq!(middle(&folder, "wall.obj --light world"), in_world);
}

#[test]
fn an_mtl_gives_emission_metal_and_a_normal_map() {
    let folder = Folder::new();
    folder.write("wall.obj", WALL);
    // This sky is 0.5 all over its upper half, and dark below.
    write_sky(&folder, "sky.hdr", |_, row| if row < 8 { -1 } else { -30 });
    let seen = |material: &str| {
        folder.write("m.mtl", format!("newmtl m\n{material}\n"));
        middle(&folder, "wall.obj --environment sky.hdr --tone-map none")
    };
    for (name, green) in [("up.png", 176), ("down.png", 79)] {
        image::RgbImage::from_pixel(2, 2, image::Rgb([128, green, 245])).save(folder.path(name)).unwrap();
    }
    // A mirror that leans back shows the upper half, in its own colour. In sRGB, 0.5 is 188 and 0.25 is 137.
    let mirror = "Kd 1 0.5 0\nPm 1\nPr 0";
    assert_close(&seen(&format!("{mirror}\nnorm up.png")), &[188.0, 137.0, 0.0], 2.0, "up");
    assert_close(&seen(&format!("{mirror}\nnorm down.png")), &[0.0; 3], 2.0, "down");
    assert_close(&seen(&format!("{mirror}\nnorm down.png\nKe 0 0.25 0.5")), &[0.0, 137.0, 188.0], 2.0, "Ke");

    folder.run("render wall.obj --size 33x25 --eye 0,0,5 --target 0,0,0 --normal n.npy");
    assert_eq!(folder.npy::<f32>("n.npy").1[3 * (12 * 33 + 16)..][..3], [0.0, 0.0, -1.0]);
}

#[test]
fn the_background_shows_the_environment_with_its_middle_towards_x_and_a_quarter_to_the_right_towards_z() {
    let folder = Folder::new();
    write_sky(&folder, "sky.hdr", |column, row| match (row, (column + 4) / 8) {
        (0..3, _) => 0,
        (_, 2) => -1,
        (_, 3) => -2,
        _ => -30,
    });
    for (flags, expected) in [
        ("--target 101,0,0", 188),
        ("--target 100,0,1", 137),
        ("--target 100,0,-1", 0),
        ("--target 100.01,1,0", 255),
        ("--target 100,0,1 --exposure 1", 188),
        ("--target 100,0,1 --fisheye 0,0,0,0", 137),
        ("--target 100.01,0,1 --up 0,0,1", 255),
    ] {
        let sky = "--environment sky.hdr --background environment --tone-map none";
        let pixel = picture(&folder, &format!("--size 33x25 --eye 100,0,0 {sky} {flags}"))[(16, 12)];
        assert_close(
            &pixel.0.map(f64::from),
            &[expected, expected, expected, 255].map(f64::from),
            1.0,
            flags,
        );
    }
}

#[test]
fn a_bad_environment_is_named_with_its_fault() {
    let folder = Folder::with(&["look"]);
    folder.write("cut.hdr", &std::fs::read(folder.path("sky.hdr")).unwrap()[..5000]);
    folder.write("huge.hdr", "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 20000 +X 40000\n");
    folder.write("cross.hdr", "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 300 +X 400\n");
    for (name, fault) in [
        ("cut.hdr", "truncated"),
        ("huge.hdr", "16384x8192"),
        ("cross.hdr", "twice as wide"),
        ("spheres-cycles.png", ".hdr or .exr"),
        ("none.exr", "none.exr"),
    ] {
        folder.assert_refuses(&format!("render --environment {name} -o a.png"), 1, fault);
    }
}

/// Each pane lets 0.2 of the light through, so in linear light red is 0.8 + 0.032 and blue is 0.16.
#[test]
fn translucent_panes_blend_from_the_back_in_any_order_and_at_any_slant() {
    let folder = Folder::new();
    folder.write("m.mtl", "newmtl red\nKd 1 0 0\nd 0.8\nnewmtl blue\nKd 0 0 1\nd 0.8\n");
    // A pane passes through (0, 0, z), and reaches far to one side, so that its centre may be anywhere.
    let pane = |(material, z, slope): (&str, f64, f64)| {
        let corner = |(x, y): (f64, f64)| format!("v {x} {y} {}\n", z + slope * x);
        let corners = [(-1.0, -1.0), (9.0, -1.0), (9.0, 2.0), (-1.0, 2.0)].map(corner).concat();
        format!("{corners}usemtl {material}\nf -4 -3 -2 -1\n")
    };
    for slopes in [[0.0; 3], [-0.9, 0.0, 0.4], [0.3, -1.0, 0.0]] {
        for order in [[0, 1, 2], [2, 0, 1], [1, 2, 0]] {
            let panes = order.map(|at| pane((["red", "blue", "red"][at], 0.5 - 0.5 * at as f64, slopes[at])));
            folder.write("panes.obj", format!("mtllib m.mtl\n{}", panes.concat()));
            let seen = middle(&folder, "panes.obj --style unlit --background black");
            assert_close(&seen, &[235.0, 0.0, 111.0], 1.0, &format!("{slopes:?} {order:?}"));
        }
    }
}
