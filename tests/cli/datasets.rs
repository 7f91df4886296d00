use std::process::Stdio;

use crate::support::{Folder, eventually, stderr};

fn job(out: &str) -> String {
    format!(
        "render --orbit 60 --size 64x48 -o {out}/rgb/{{name}}.png --depth {out}/depth/{{index:06}}.npy --save-cameras {out}/transforms.json"
    )
}

#[test]
fn killed_resumed_and_sharded_runs_end_with_the_bytes_of_an_unbroken_one() {
    let folder = Folder::new();
    folder.run(&job("whole"));
    let whole = folder.files("whole");
    assert_eq!(whole.len(), 121);

    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..5 {
        let goal = (folder.files("killed").len() + random.usize(1..20)).min(100);
        let mut run = folder
            .command(&format!("{} --resume", job("killed")))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        eventually("some files", || (folder.files("killed").len() >= goal).then_some(()));
        run.kill().unwrap();
        run.wait().unwrap();
        assert!(
            folder
                .files("killed")
                .iter()
                .all(|(path, bytes)| whole.get(path).is_none_or(|right| right == bytes))
        );
    }
    folder.run(&format!("{} --resume", job("killed")));
    assert!(folder.files("killed") == whole);
    let again = folder.json(&format!("{} --resume", job("killed")));
    assert_eq!((&again["rendered"], &again["skipped"]), (&0.into(), &60.into()));

    // As docs/datasets.md has it: parallel's own braces must not touch ours.
    let shards = folder.shell(&format!(
        "parallel --will-cite -j 4 -I @ nearfar {} --resume --shard @/4 ::: 0 1 2 3",
        job("shared")
    ));
    assert!(shards.status.success(), "{}", stderr(&shards));
    assert!(folder.files("shared") == whole);
}

#[test]
fn a_shard_sweeps_its_own_abandoned_drafts_and_no_others() {
    let folder = Folder::new();
    // Named by the FNV-1a hashes of 0.png and 1.png.
    let hash = |name: &str| {
        name.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
    };
    let drafts = [("0.png", "dead"), ("0.png", "live"), ("1.png", "dead")]
        .map(|(name, kind)| format!(".nearfar-{:016x}-{kind}.tmp", hash(name)));
    drafts.iter().for_each(|name| folder.write(name, "half"));
    let live = std::fs::File::open(folder.path(&drafts[1])).unwrap();
    live.lock().unwrap();
    folder.run("render --orbit 2 --size 16x16 --mask {index}.png --shard 0/2 --resume");
    assert_eq!(drafts.map(|name| folder.path(&name).exists()), [false, true, true]);
    assert!(folder.path("0.png").exists() && !folder.path("1.png").exists());
}

#[test]
fn sigterm_stops_cleanly_with_the_count() {
    let folder = Folder::new();
    let run = folder
        .command("render --orbit 50000 --size 32x32 --mask out/{index}.png --quiet")
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    eventually("the first file", || folder.path("out/0.png").exists().then_some(()));
    folder.shell(&format!("kill -TERM {}", run.id()));
    let output = run.wait_with_output().unwrap();
    let files = folder.files("out");
    assert!(files.keys().all(|path| path.extension().unwrap() == "png"));
    assert_eq!(
        stderr(&output).replace(',', ""),
        format!(
            "error: stopped by a signal ({} of 50000 views done; --resume draws the rest)\n",
            files.len()
        )
    );
}

#[test]
fn a_write_that_fails_midway_leaves_nothing_and_gives_the_cause() {
    let folder = Folder::new();
    let output = folder.shell("ulimit -f 64; MESA_SHADER_CACHE_DISABLE=true nearfar render --orbit 5 --size 320x240 --depth out/{index}.npy");
    assert!(
        output.status.code() == Some(1) && stderr(&output).contains("file too large (0 of 5 views done"),
        "{}",
        stderr(&output)
    );
    assert!(folder.files("out").is_empty());
}

#[test]
fn saved_cameras_draw_the_same_images_again() {
    let lenses = [
        "--fovy 40 --far inf",
        "--ortho 5",
        "--intrinsics 57,56,32.2,23.7,1.5 --distortion -0.2,0.05,0.001,0,0,0.01,0,0",
        "--intrinsics 20,20,32,24 --fisheye 0.01,0,0,0",
    ];
    for lens in lenses {
        let folder = Folder::new();
        let outputs = |out: &str| format!("-o {out}/{{name}}.png --range {out}/{{name}}.npy");
        folder.run(&format!(
            "render {lens} --size 64x48 --orbit 3 {} --save-cameras set/transforms.json",
            outputs("first")
        ));
        folder.run(&format!("render --cameras set {}", outputs("second")));
        assert!(
            folder.files("first").len() == 6 && folder.files("first") == folder.files("second"),
            "{lens}"
        );
        let saved: serde_json::Value =
            serde_json::from_slice(&std::fs::read(folder.path("set/transforms.json")).unwrap()).unwrap();
        assert_eq!(
            (&saved["frames"][1]["file_path"], &saved["nearfar"]["version"]),
            (&"../first/0001.png".into(), &1.into())
        );
    }
}
