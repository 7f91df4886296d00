//! Holds `info`'s report on one path, as text and as JSON.

use serde::Serialize;
use serde_json::Value;

pub struct Report {
    pub json: Json,
    pub title: String,
    pub rows: Vec<(&'static str, String)>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Json {
    Adapter(Value),
    Model(Value),
    /// Not a tree, which would take ten times the room.
    Cameras {
        format: &'static str,
        cameras: Vec<Camera>,
    },
}

#[derive(Serialize)]
pub struct Camera {
    pub name: String,
    /// By rows and in OpenCV's axes, as `--camera-to-world` takes it.
    pub camera_to_world: Option<[[f64; 4]; 4]>,
    /// A list of poses has none.
    #[serde(flatten)]
    pub lens: Option<Lens>,
}

#[derive(Serialize)]
pub struct Lens {
    #[serde(rename = "lens", skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub size: Option<[u32; 2]>,
    pub intrinsics: Option<crate::camera::Intrinsics>,
    #[serde(flatten)]
    pub model: serde_json::Map<String, serde_json::Value>,
    /// This says which of its transforms were read.
    #[serde(skip)]
    pub placed_by: Option<&'static str>,
}
