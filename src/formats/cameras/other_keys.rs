//! Keeps the other keys of a `transforms.json`, so that a conversion can carry them over.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use serde_json::{Map, Value};

/// Each lists the images of one part of the dataset.
pub const SPLIT_KEYS: [&str; 3] = ["train_filenames", "val_filenames", "test_filenames"];

/// The keys that become part of a camera, and so are written afresh.
const READ_KEYS: &str = "frames nearfar ply_file_path file_path depth_file_path mask_path transform_matrix \
    transform_matrix_start transform_matrix_end camera_model is_fisheye orthographic w h fl_x fl_y cx cy camera_angle_x \
    camera_angle_y x_fov y_fov k1 k2 k3 k4 k5 k6 p1 p2 distortion_params";

#[derive(Clone, Debug, Default)]
pub struct OtherKeys {
    /// The folder that the file's paths start from.
    pub folder: PathBuf,
    pub top: Map<String, Value>,
    /// By the index of each frame that has any.
    pub frames: HashMap<usize, Map<String, Value>>,
    /// For each split that the file has, the indices of its frames.
    pub splits: Vec<(&'static str, HashSet<usize>)>,
    /// For each of `splits`, the images that it names.
    names: Vec<HashSet<String>>,
}

impl OtherKeys {
    pub fn new(root: &Value, folder: PathBuf) -> Self {
        let mut keys = Self { folder, top: unread(root), ..Self::default() };
        for key in SPLIT_KEYS {
            if let Some(Value::Array(names)) = keys.top.shift_remove(key) {
                keys.splits.push((key, HashSet::new()));
                keys.names.push(names.iter().filter_map(Value::as_str).map(plain).collect());
            }
        }
        keys
    }

    pub fn add_frame(&mut self, index: usize, frame: &Value) {
        self.frames.extend(Some((index, unread(frame))).filter(|(_, keys)| !keys.is_empty()));
        for ((_, members), names) in self.splits.iter_mut().zip(&self.names) {
            let is_named = frame["file_path"].as_str().is_some_and(|path| names.contains(&plain(path)));
            members.extend(is_named.then_some(index));
        }
    }
}

fn unread(holder: &Value) -> Map<String, Value> {
    let entries = holder.as_object().into_iter().flatten();
    let others = entries.filter(|(key, _)| !READ_KEYS.split_ascii_whitespace().any(|read| read == *key));
    others.map(|(key, value)| (key.clone(), value.clone())).collect()
}

fn plain(path: &str) -> String {
    path.replace('\\', "/").trim_start_matches("./").into()
}
