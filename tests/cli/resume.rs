//! `--resume` never mixes two jobs.

use crate::support::{Folder, TRIANGLE};

#[test]
fn another_model_camera_size_or_scale_is_refused_with_the_reason() {
    for output in [
        "--depth out/{name}.png",
        "--depth out/{name}.npy",
        "--mask out/{name}.png",
        "-o out/{name}.jpg",
        "--normal out/{name}.exr",
    ] {
        let folder = Folder::new();
        folder.write("a.obj", TRIANGLE);
        let job = |flags: &str| format!("render --resume {output} {flags}");
        folder.run(&job("--orbit 4 --size 96x72 --shard 0/2"));
        for (flags, why) in [
            ("--orbit 4 --size 96x72 a.obj", "the model, the camera"),
            ("--orbit 4 --size 96x72 --fovy 59 --target 0.1,1.6,0", "has changed"),
            ("--orbit 6 --size 96x72 --shard 1/2", "the model, the camera"),
            ("--orbit 4 --size 192x144", "its size is 96x72, and this job draws 192x144"),
        ] {
            folder.assert_refuses(&job(flags), 1, why);
        }
        if output.starts_with("--depth") {
            folder.assert_refuses(
                &job("--orbit 4 --size 96x72 --model-scale 2"),
                1,
                "0.5 times this job's, so the scale has changed",
            );
        }
        let summary = folder.json(&job("--orbit 4 --size 96x72"));
        assert_eq!((&summary["rendered"], folder.files("out").len()), (&2.into(), 4));
    }
}

#[test]
fn half_a_pixel_and_another_depth_scale_are_other_jobs() {
    let folder = Folder::new();
    let job = "render --intrinsics 90,90,47,35 --size 96x72 --eye 0,3,9 --resume --depth d.png";
    folder.run(job);
    folder.assert_refuses(&format!("{job} --pixel-center 0.5"), 1, "--resume would mix two jobs: d.png");
    folder.assert_refuses(&format!("{job} --depth-scale 100"), 1, "10 times this job's");
}

#[test]
fn the_saved_cameras_show_a_change_in_any_one_view() {
    let folder = Folder::new();
    let poses = |moved: usize| {
        (0..40).map(|at| format!("{at} {} 1 -9 0 0 0 1\n", u8::from(at == moved))).collect::<String>()
    };
    let job = "render --poses poses.txt --size 16x12 --mask out/{name}.png --save-cameras out/transforms.json --resume";
    folder.write("poses.txt", poses(99));
    folder.run(job);
    folder.write("poses.txt", poses(1));
    folder.assert_refuses(job, 1, "camera \"1\" had another pose");
    folder.write("poses.txt", "77 0 1 -9 0 0 0 1\n");
    folder.assert_refuses(job, 1, "lists other cameras");
}

/// A thirty-second of a pixel is what rounding vertices to a sixteenth can do.
#[test]
fn what_another_device_would_draw_is_the_same_job() {
    let folder = Folder::new();
    let job = |centre: &str| {
        format!(
            "render --intrinsics 300,300,{centre} --size 320x240 --eye 2,4,8 --resume -o c.png --depth d.npy --mask m.png --normal n.npy"
        )
    };
    folder.run(&job("160,120"));
    assert_eq!(folder.json(&job("160.03,119.97"))["skipped"], 1);
    folder.assert_refuses(&job("160.5,119.5"), 1, "would mix");
}
