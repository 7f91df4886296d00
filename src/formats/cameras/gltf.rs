//! Writes cameras, and optionally a point cloud, as glTF.

use base64::Engine;
use glam::Vec3;
use serde_json::{Value, json};

use super::colmap::Point;
use super::outgoing::{Outgoing, rotation_of};
use crate::camera::Kind;
use crate::scene::{Bounds, color};
use crate::words::harmless_json;

/// The lenses must be centred, with no distortion and no skew.
pub fn write(cameras: &[Outgoing], points: &[Point], is_binary: bool) -> Vec<u8> {
    let node = |(place, camera): (usize, &Outgoing)| {
        let rotation = rotation_of(camera.pose.world_from_eye()).to_array();
        json!({ "name": camera.name, "camera": place, "translation": camera.pose.eye().to_array(), "rotation": rotation })
    };
    let mut nodes: Vec<Value> = cameras.iter().enumerate().map(node).collect();
    let mut root = json!({
        "asset": { "version": "2.0", "generator": "nearfar" },
        "cameras": cameras.iter().map(lens).collect::<Vec<_>>(),
    });
    let mut buffer = Vec::new();
    if !points.is_empty() {
        nodes.push(add_cloud(points, &mut root, &mut buffer));
        if !is_binary {
            let encoded = base64::engine::general_purpose::STANDARD.encode(&buffer);
            root["buffers"][0]["uri"] = format!("data:application/octet-stream;base64,{encoded}").into();
        }
    }
    root["scene"] = 0.into();
    root["scenes"] = json!([{ "nodes": Vec::from_iter(0..nodes.len()) }]);
    root["nodes"] = nodes.into();
    let text = harmless_json(root.to_string()).into_bytes();
    if is_binary { container(text, &buffer) } else { text }
}

/// glTF needs planes, and has no place of its own for a size or a photograph.
fn lens(camera: &Outgoing) -> Value {
    let image_plane = camera.lens.image_plane;
    let far = camera.planes.far.filter(|far| far.is_finite());
    let near = camera.planes.near.filter(|&near| near > 0.0).unwrap_or(far.map_or(1e-3, |far| far * 1e-4));
    let (kind, mut lens) = match image_plane.kind() {
        Kind::Perspective => {
            ("perspective", json!({ "yfov": image_plane.fovy(), "aspectRatio": image_plane.aspect() }))
        }
        Kind::Orthographic => (
            "orthographic",
            json!({ "xmag": image_plane.sides().right, "ymag": image_plane.sides().top, "zfar": near + 1e4 }),
        ),
    };
    lens["znear"] = near.into();
    if let Some(far) = far {
        lens["zfar"] = far.into();
    }
    let extras = json!({ "nearfar": { "size": camera.size.as_uvec().to_array(), "image": camera.image() } });
    json!({ "name": camera.name, "type": kind, kind: lens, "extras": extras })
}

/// Gives its node, which holds its middle, since the points are only floats.
fn add_cloud(points: &[Point], root: &mut Value, buffer: &mut Vec<u8>) -> Value {
    const FLOAT: u32 = 5126;
    let middle = Bounds::of(points.iter().map(|point| point.position)).centre();
    let offsets: Vec<Vec3> = points.iter().map(|point| (point.position - middle).as_vec3()).collect();
    let linear = |&Point { color: [red, green, blue], .. }: &Point| {
        color::linear_from_srgb([red, green, blue, 255]).truncate()
    };
    for vector in offsets.iter().copied().chain(points.iter().map(linear)) {
        buffer.extend(vector.to_array().map(f32::to_le_bytes).as_flattened());
    }
    let (Bounds { min, max }, half) =
        (Bounds::of(offsets.iter().map(|offset| offset.as_dvec3())), buffer.len() / 2);
    root["buffers"] = json!([{ "byteLength": buffer.len() }]);
    root["bufferViews"] =
        [0, half].map(|offset| json!({ "buffer": 0, "byteOffset": offset, "byteLength": half })).into();
    root["accessors"] = [0, 1].map(|view| json!({ "bufferView": view, "componentType": FLOAT, "count": points.len(), "type": "VEC3" })).into();
    root["accessors"][0]["min"] = min.to_array().into();
    root["accessors"][0]["max"] = max.to_array().into();
    root["meshes"] =
        json!([{ "primitives": [{ "mode": 0, "attributes": { "POSITION": 0, "COLOR_0": 1 } }] }]);
    json!({ "name": "points", "mesh": 0, "translation": middle.to_array() })
}

fn container(mut text: Vec<u8>, buffer: &[u8]) -> Vec<u8> {
    let word = |number: usize| (number as u32).to_le_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let mut chunks = [&word(text.len())[..], b"JSON", &text].concat();
    if !buffer.is_empty() {
        chunks.extend([&word(buffer.len())[..], b"BIN\0", buffer].concat());
    }
    [b"glTF", &word(2)[..], &word(12 + chunks.len()), &chunks].concat()
}
