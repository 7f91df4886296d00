//! From pixels and depth images back to the world.

use crate::support::{Folder, assert_close};

const POSE: &str = "--size 160x120 --rvec 0.1,-0.2,0.3 --tvec 0.2,-0.1,4";

/// The numbers of each row, after the camera's name.
fn rows(table: &str) -> Vec<Vec<f64>> {
    let numbers = |row: &str| row.split(',').skip(1).map(|cell| cell.parse().unwrap_or(f64::NAN)).collect();
    table.lines().skip(1).map(numbers).collect()
}

#[test]
fn unproject_undoes_project_through_every_lens() {
    let folder = Folder::new();
    let k = "--intrinsics 120,118,83.2,57.6,0.7";
    let tilted =
        format!("{k} --distortion -0.2,0.05,0.002,-0.001,0.01,0.02,0,0.01,0.001,0,0.002,0,0.01,-0.02");
    let fisheye = "--intrinsics 30,29,83.2,57.6 --fisheye 0.02,-0.003,0,0";
    for lens in [
        "--fovy 70",
        "--ortho-box -3,4,-2,5",
        "--angles -50,45,-20,30",
        k,
        &tilted,
        fisheye,
        "--equirectangular",
    ] {
        let sees_behind = [fisheye, "--equirectangular"].contains(&lens);
        for point in
            ["0.3,-0.4,0.9", "-1.2,0.8,-0.5", "9,2,-7"].into_iter().take(2 + usize::from(sees_behind))
        {
            let there = &rows(&folder.run(&format!("project {lens} {POSE} --point {point}")))[0];
            let back =
                format!("unproject {lens} {POSE} --pixel {},{} --depth {}", there[3], there[4], there[5]);
            assert_close(&rows(&folder.run(&back))[0][3..], &there[..3], 1e-9, &back);
        }
    }
}

#[test]
fn a_pixel_takes_its_depth_from_a_buffer_or_a_model() {
    let folder = Folder::new();
    folder.write(
        "walls.obj",
        "v -9 -9 -3\nv 9 -9 -3\nv 9 1 -3\nv -99 -99 -5\nv 99 -99 -5\nv 9 1 -5\nf 1 2 3\nf 4 5 6\n",
    );
    let camera = "--fovy 90 --size 100x100 --eye 0,0,0 --target 0,0,-1";
    let found = |flags: &str| rows(&folder.run(&format!("unproject {camera} --pixel 99.5,99.5 {flags}")));
    let planes = "--near 1 --far 9";
    for flags in [
        &format!("{planes} --stored 0.75"),
        &format!("{planes} --stored 0.25 --depth-buffer float32-reversed"),
        "walls.obj",
    ] {
        assert_close(&found(flags)[0], &[99.5, 99.5, 3.0, 3.0, -3.0, -3.0], 1e-12, flags);
    }
    assert_close(&found("walls.obj --near 4")[0][2..], &[5.0, 5.0, -5.0, -5.0], 1e-12, "past the near plane");
    assert!(
        folder
            .run(&format!("unproject walls.obj {camera} --pixel 0,0"))
            .ends_with("camera,u,v,depth,x,y,z\n0000,0,0,,,,\n")
    );
    folder.assert_refuses("unproject --pixel 1,1 --stored 0.5 --near 1", 2, "needs the planes");
    folder.assert_refuses("unproject --pixel 1,1", 2, "--depth");
}

#[test]
fn depth_images_become_a_coloured_cloud_on_the_surface_that_they_show() {
    let folder = Folder::new();
    folder.write("floor.obj", "v -1 0 -1\nv -1 0 1\nv 1 0 1\nv 1 0 -1\nf 1 2 3 4\n");
    let lens = "--orbit 3 --intrinsics 60,58,41,29 --distortion -0.2,0,0,0 --size 80x60";
    let outputs = "-o c/{name}.png --depth d/{name}.png --depth-scale 9000 --save-cameras t.json";
    folder.run(&format!(
        "render floor.obj {lens} {outputs} --tint 255,255,0 --background 255,255,0 --style unlit"
    ));
    let job = "unproject --cameras t.json --depth-images d/{name}.png --depth-scale 9000 --images c";
    folder.run(&format!("{job} -o cloud.ply"));

    let measured = |view| {
        folder.image(&format!("d/000{view}.png")).into_luma16().iter().filter(|&&depth| depth > 0).count()
    };
    let cloud = folder.json("info cloud.ply");
    assert_eq!(cloud["points"], (0..3).map(measured).sum::<usize>());
    let bounds = crate::support::numbers(&cloud["bounds"]);
    assert_close(&bounds, &[-1.0, 0.0, -1.0, 1.0, 0.0, 1.0], 0.03, "bounds");
    assert_close(&[bounds[1], bounds[4]], &[0.0; 2], 1e-4, "height");
    assert!(matches!(std::fs::read(folder.path("cloud.ply")).unwrap()[..], [.., 254..=255, 254..=255, 0]));

    folder.assert_refuses(&format!("{} -o a.ply", job.replace("{name}", "0000")), 2, "{name}");
    folder.assert_refuses(&format!("{job} -o cloud.ply cloud.ply"), 2, "cloud.ply");
}
