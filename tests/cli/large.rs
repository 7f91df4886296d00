//! Pictures past the device's own size, and past ours.

use crate::support::Folder;

#[test]
fn a_picture_wider_than_any_device_has_each_columns_own_depth() {
    let folder = Folder::new();
    // The plane Z = 2 + X / 2.
    folder.write("slope.obj", "v -3 -9 0.5\nv 9 -9 6.5\nv 9 9 6.5\nv -3 9 0.5\nf 1 2 3 4\n");
    let camera = "--size 70001x3 --intrinsics 50000,50000,33000.5,1.2 --rvec 0,0,0 --tvec 0,0,0";
    folder.run(&format!("render slope.obj {camera} --depth d.npy -o c.png --style unlit --tint red"));
    let (shape, depths) = folder.npy::<f32>("d.npy");
    assert_eq!(shape, [3, 70001]);
    for (index, &depth) in depths.iter().enumerate() {
        let slope = ((index % 70001) as f64 - 33000.5) / 50000.0;
        assert!((f64::from(depth) * (1.0 - slope / 2.0) - 2.0).abs() < 2e-7, "{index}: {depth}");
    }
    assert!(folder.image("c.png").into_rgb8().pixels().all(|pixel| pixel.0 == [255, 0, 0]));
}

#[test]
fn a_size_past_the_limit_is_refused_as_it_was_given() {
    let folder = Folder::new();
    for command in ["render --mask a.png", "render --fisheye 0,0,0,0 -o a.png", "zbuffer --scene teapot"] {
        folder.assert_refuses(&format!("{command} --size 40000x30000"), 1, "40000x30000 is too large");
    }
    folder.assert_refuses("render -o a.jpg --size 70000x2", 1, "70000x2 is too large for a JPEG");
}

#[cfg(target_os = "linux")]
#[test]
fn a_picture_that_memory_cannot_hold_is_refused_with_its_size() {
    let folder = Folder::new();
    let output = folder.shell("ulimit -v 8000000; nearfar render --size 30000x20000 --xyz a.npy");
    let message = crate::support::stderr(&output);
    assert!(
        output.status.code() == Some(1) && message.contains("not enough memory for a picture of 30000x20000"),
        "{message}"
    );
    assert!(folder.files("").is_empty());
}
