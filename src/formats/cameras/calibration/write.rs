//! Writes one lens, and its pose for each image, in the form that `cv2.FileStorage` reads.

use serde_json::{Value, json};

use super::rig::{NAMES_KEY, POSES_KEY};
use crate::camera::DistortionModel;
use crate::formats::cameras::outgoing::{Outgoing, rotation_of};
use crate::words::is_unprintable;

/// The lens is the first camera's.
pub fn tree(cameras: &[Outgoing], has_poses: bool) -> Value {
    let matrix = |columns: usize, data: &[f64]| json!({ "type_id": "opencv-matrix", "rows": data.len() / columns, "cols": columns, "dt": "d", "data": data });
    let (first, k) = (&cameras[0], cameras[0].intrinsics(0.0));
    let model = first.lens.distortion.map(|distortion| *distortion.model());
    let is_fisheye = matches!(model, Some(DistortionModel::Fisheye(_)));
    let (xi, mut coefficients) = match model {
        Some(DistortionModel::Mei([xi, rest @ .., _])) => (Some(xi), rest.to_vec()),
        _ => (None, model.as_ref().map_or(&[][..], DistortionModel::coefficients).to_vec()),
    };
    coefficients.resize(coefficients.len().max(if is_fisheye || xi.is_some() { 4 } else { 5 }), 0.0);
    let mut tree = json!({
        "image_width": first.size.width(),
        "image_height": first.size.height(),
        "fisheye_model": u8::from(is_fisheye),
        "camera_matrix": matrix(3, &[k.fx, 0.0, k.cx, 0.0, k.fy, k.cy, 0.0, 0.0, 1.0]),
        "distortion_coefficients": matrix(1, &coefficients),
    });
    if let Some(xi) = xi {
        tree["xi"] = xi.into();
    }
    if has_poses {
        let mut rows = Vec::new();
        for camera_from_world in cameras.iter().map(|camera| camera.pose.opencv_from_world()) {
            rows.extend(rotation_of(camera_from_world).to_scaled_axis().to_array());
            rows.extend(camera_from_world.w_axis.truncate().to_array());
        }
        tree[POSES_KEY] = matrix(6, &rows);
        let name = |camera: &Outgoing| camera.image().unwrap_or(&camera.name).replace(is_unprintable, "_");
        tree[NAMES_KEY] = cameras.iter().map(name).collect();
    }
    tree
}

/// Its values are written as JSON writes them, which is YAML too.
pub fn yaml(tree: &Value) -> String {
    let mut text = String::from("%YAML:1.0\n---\n");
    for (key, value) in tree.as_object().into_iter().flatten() {
        text += &match value {
            Value::Array(items) => {
                items.iter().fold(format!("{key}:\n"), |list, item| list + &format!("   - {item}\n"))
            }
            Value::Object(matrix) => {
                let numbers: Vec<_> =
                    value["data"].as_array().into_iter().flatten().map(Value::to_string).collect();
                let width = matrix["cols"].as_u64().filter(|&columns| columns > 1).unwrap_or(8) as usize;
                let data = numbers
                    .chunks(width)
                    .map(|row| row.join(", "))
                    .collect::<Vec<_>>()
                    .join(",\n           ");
                let (rows, columns) = (&matrix["rows"], &matrix["cols"]);
                format!(
                    "{key}: !!opencv-matrix\n   rows: {rows}\n   cols: {columns}\n   dt: d\n   data: [ {data} ]\n"
                )
            }
            scalar => format!("{key}: {scalar}\n"),
        };
    }
    text
}
