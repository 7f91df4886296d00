//! A device that fails in the middle of a batch, and a run that cannot finish.

use std::process::Stdio;

use crate::support::{Folder, eventually, stderr};

const JOB: &str = "render --orbit 40 --size 32x24 --depth out/{index}.npy";

#[test]
fn a_failing_device_ends_the_batch_with_the_count_and_no_wrong_file() {
    let folder = Folder::with(&["driver"]);
    assert!(folder.shell("cc -shared -fPIC -o driver.so failing.c -ldl").status.success());
    let manifest = serde_json::json!({"file_format_version": "1.0.0", "ICD": {"library_path": folder.path("driver.so"), "api_version": "1.3.0"}});
    folder.write("icd.json", manifest.to_string());
    folder.run(&JOB.replace("out/", "whole/"));
    let whole = folder.files("whole");

    for (fault, after) in [("lost", 0), ("lost", 1), ("lost", 12), ("aborted", 12)] {
        let _ = std::fs::remove_dir_all(folder.path("out"));
        let output = folder.shell(&format!(
            "NEARFAR_RAYS=gpu VK_ICD_FILENAMES=icd.json FAULT={fault} FAULT_AFTER={after} timeout -s KILL 60 nearfar {JOB}"
        ));
        let (message, written) = (stderr(&output), folder.files("out"));
        assert!(
            output.status.code() == Some(1)
                && message.lines().count() == 1
                && message.starts_with("error: the graphics device failed")
                && message.contains(&format!("({} of 40 views done", written.len())),
            "{fault} {after}: {message}"
        );
        assert!(written.iter().all(|(name, bytes)| whole[name] == *bytes));
    }
    folder.run(&format!("{JOB} --resume"));
    assert!(folder.files("out") == whole);
}

#[test]
fn sigterm_ends_a_run_that_is_stuck() {
    let folder = Folder::new();
    assert!(folder.shell("mkdir out; mkfifo out/0.npy").status.success());
    let run = folder.command(JOB).stderr(Stdio::piped()).spawn().unwrap();
    let is_there = |index| folder.path(&format!("out/{index}.npy")).exists();
    eventually("the other files", || (1..40).all(is_there).then_some(()));
    folder.shell(&format!("kill -TERM {}", run.id()));
    let output = run.wait_with_output().unwrap();
    assert!(
        output.status.code() == Some(1) && stderr(&output).contains("signal (39 of 40 views done"),
        "{}",
        stderr(&output)
    );
}
