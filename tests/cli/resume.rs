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
    // A fingerprint tells even so small a change, so only files without one can stand for another device's.
    folder.assert_refuses(&job("160.03,119.97"), 1, "would mix");
    for name in ["c.png", "m.png"] {
        folder.image(name).save(folder.path(name)).unwrap();
    }
    assert_eq!(folder.json(&job("160.03,119.97"))["skipped"], 1);
    folder.assert_refuses(&job("160.5,119.5"), 1, "would mix");
}

#[test]
fn every_finished_view_is_checked_and_overwrite_draws_again_those_that_differ() {
    let poses = |moved: usize| {
        (0..120).map(|at| format!("{at} {} 1 -9 0 0 0 1\n", u8::from(at == moved))).collect::<String>()
    };
    for extension in ["png", "npy"] {
        let folder = Folder::new();
        let job = format!("render --poses poses.txt --size 32x24 --depth out/{{name}}.{extension} --resume");
        folder.write("poses.txt", poses(usize::MAX));
        folder.run(&job);
        let whole = folder.files("out");
        assert_eq!(folder.json(&job)["skipped"], 120);

        let name = format!("out/37.{extension}");
        let bytes = std::fs::read(folder.path(&name)).unwrap();
        for length in [0, bytes.len() / 2] {
            folder.write(&name, &bytes[..length]);
            folder.assert_refuses(&job, 1, &format!("{name} is not this job's"));
        }
        folder.write(&name, bytes);
        folder.write("poses.txt", poses(53));
        folder.assert_refuses(&job, 1, &format!("out/53.{extension} is not this job's"));

        assert_eq!(folder.json(&format!("{job} --overwrite"))["rendered"], 1);
        let changed = folder.files("out").into_iter().filter(|(name, bytes)| whole[name] != *bytes);
        assert_eq!(
            Vec::from_iter(changed.map(|(name, _)| name.display().to_string())),
            [format!("53.{extension}")]
        );
    }
}

#[test]
fn a_changed_material_or_option_is_another_job_only_where_it_shows() {
    let folder = Folder::new();
    folder.write("a.obj", format!("mtllib a.mtl\nusemtl m\n{TRIANGLE}"));
    folder.write("a.mtl", "newmtl m\nKd 1 0 0\n");
    let job = "render a.obj --size 32x24 --resume";
    folder.run(&format!("{job} -o c.png --mask m.png"));
    for flags in [
        "--light world",
        "--samples 1",
        "--tint blue",
        "--opacity 0.5",
        "--background white",
        "--style wireframe",
        "--near 99",
    ] {
        folder.assert_refuses(&format!("{job} -o c.png {flags}"), 1, "c.png is not this job's");
    }
    folder.write("a.mtl", "newmtl m\nKd 0 1 0\n");
    folder.assert_refuses(&format!("{job} -o c.png"), 1, "c.png is not this job's");
    assert_eq!(folder.json(&format!("{job} --mask m.png"))["skipped"], 1);
}

#[test]
fn a_small_object_that_an_array_lacks_is_noticed() {
    let folder = Folder::new();
    folder.write("floor.obj", "v -9 -9 4\nv 9 -9 9\nv 9 9 9\nv -9 9 4\nf 1 2 3 4\n");
    folder.write("bit.obj", "v 0 0 1\nv 0.02 0 1\nv 0.02 0.02 1\nv 0 0.02 1\nf 1 2 3 4\n");
    let job =
        "render --intrinsics 200,200,160,120 --size 320x240 --tvec 0,0,0 --depth d.npy --resume floor.obj";
    folder.run(job);
    folder.assert_refuses(&format!("{job} bit.obj"), 1, "would mix");
}
