use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, Instant};

pub const BINARY: &str = env!("CARGO_BIN_EXE_nearfar");
pub const TRIANGLE: &str = "v 0 0 0\nv 2 0 0\nv 0 1 0\nf 1 2 3\n";

/// An empty folder to run the program in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a copy of each file of the named folders of tests/fixtures.
    pub fn with(fixtures: &[&str]) -> Self {
        let folder = Self::new();
        for name in fixtures {
            for (path, bytes) in files_under(&Path::new("tests/fixtures").join(name)) {
                folder.write(path.to_str().unwrap(), bytes);
            }
        }
        folder
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn read_json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Replaces `name` with `name.gz`.
    pub fn gzip(&self, name: &str) {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        std::io::Write::write_all(&mut packer, &std::fs::read(self.path(name)).unwrap()).unwrap();
        self.write(&format!("{name}.gz"), packer.finish().unwrap());
        std::fs::remove_file(self.path(name)).unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(BINARY);
        command
            .args(line.split_whitespace())
            .current_dir(self.0.path())
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY");
        command
    }

    /// Runs a shell line, with `nearfar` on its path.
    pub fn shell(&self, line: &str) -> Output {
        let path =
            format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
        Command::new("bash").args(["-c", line]).env("PATH", path).current_dir(self.0.path()).output().unwrap()
    }

    /// What it printed, having succeeded.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        assert!(output.status.success(), "{line}\n{}", stderr(&output));
        String::from_utf8(output.stdout).unwrap()
    }

    /// What it warned of, having succeeded.
    #[track_caller]
    pub fn warnings(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        assert!(output.status.success(), "{line}\n{}", stderr(&output));
        stderr(&output)
    }

    #[track_caller]
    pub fn assert_warns(&self, line: &str, wanted: &str) {
        let warnings = self.warnings(line);
        assert!(warnings.starts_with("warning: ") && warnings.contains(wanted), "{line}\n{warnings}");
    }

    /// It fails with `code` and says `wanted`, and no file has changed.
    #[track_caller]
    pub fn assert_refuses(&self, line: &str, code: i32, wanted: &str) {
        let before = self.files("");
        let output = self.command(line).output().unwrap();
        assert!(
            output.status.code() == Some(code) && stderr(&output).contains(wanted),
            "{line}\n{}",
            stderr(&output)
        );
        assert!(self.files("") == before, "{line}");
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{line} --json"))).unwrap()
    }

    /// The u and v of each row of `project`.
    #[track_caller]
    pub fn pixels(&self, flags: &str) -> Vec<[f64; 2]> {
        let pixel =
            |row: &str| [4, 5].map(|column| row.split(',').nth(column).unwrap().parse().unwrap_or(f64::NAN));
        self.run(&format!("project {flags}")).lines().skip(1).map(pixel).collect()
    }

    pub fn image(&self, name: &str) -> image::DynamicImage {
        image::open(self.path(name)).unwrap()
    }

    pub fn npy<T: npyz::Deserialize>(&self, name: &str) -> (Vec<u64>, Vec<T>) {
        let file = npyz::NpyFile::new(std::fs::File::open(self.path(name)).unwrap()).unwrap();
        assert!(!file.shape().contains(&0), "{name} is empty");
        (file.shape().to_vec(), file.into_vec().unwrap())
    }

    /// Every file under `name`, hidden ones too, by its path from there.
    pub fn files(&self, name: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        files_under(&self.path(name))
    }

    /// The least and the greatest corner of a model's box.
    #[track_caller]
    pub fn bounds(&self, model: &str) -> Vec<f64> {
        numbers(&self.json(&format!("info {model}"))["bounds"])
    }

    /// The cells of the first row of `project`, by their columns' names.
    #[track_caller]
    pub fn projected(&self, flags: &str) -> BTreeMap<String, String> {
        let table = self.run(&format!("project {flags}"));
        let mut rows = table.lines().map(|line| line.split(',').map(String::from));
        rows.next().unwrap().zip(rows.next().unwrap()).collect()
    }
}

fn files_under(top: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let (mut files, mut pending) = (BTreeMap::new(), vec![top.to_owned()]);
    while let Some(path) = pending.pop() {
        match std::fs::read_dir(&path) {
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => files
                .extend(std::fs::read(&path).map(|bytes| (path.strip_prefix(top).unwrap().into(), bytes))),
        }
    }
    files
}

/// All the numbers in a JSON value, in order.
pub fn numbers(value: &serde_json::Value) -> Vec<f64> {
    match value {
        serde_json::Value::Array(items) => items.iter().flat_map(numbers).collect(),
        serde_json::Value::Object(fields) => fields.values().flat_map(numbers).collect(),
        other => other.as_f64().into_iter().collect(),
    }
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64, what: &str) {
    let is_close =
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_close, "{what}: {found:?}, not {expected:?}");
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}

/// The limit is only there to end a test that has failed.
#[track_caller]
pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(start.elapsed() < Duration::from_secs(90), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}
