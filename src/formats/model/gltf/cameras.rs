//! Reads glTF's cameras, one for each node of the scene that has one.

use std::path::Path;

use glam::{DMat4, DVec3};

use super::container::split_container;
use super::nodes;
use super::schema::{self, Root, follow};
use crate::camera::{Axes, ImagePlane, Pose, Size};
use crate::error::{Result, failed};
use crate::formats::{files, text};
use crate::framing::{Calibration, Focus, Planes, Record};

/// `head` is the file's start, or all of it.
pub fn recognises(path: &Path, head: &[u8]) -> bool {
    let start = text::decode_head(head);
    let has_its_keys =
        start.contains("\"asset\"") && start.contains("\"version\"") && !start.contains("\"frames\"");
    head.starts_with(b"glTF") || has_its_keys || files::content_extension(path) == "gltf"
}

/// Whether the file has cameras and no mesh.
pub fn are_alone(bytes: &[u8]) -> bool {
    let root = split_container(bytes).and_then(|(json, _)| Root::parse(&json));
    root.is_ok_and(|root| root.meshes.is_empty() && !root.cameras.is_empty())
}

/// There may be none. A node that is hidden keeps its camera.
pub fn read(bytes: &[u8]) -> Result<Vec<Record>> {
    let root = Root::parse(&split_container(bytes)?.0)?;
    let mut records = Vec::new();
    nodes::walk(&root, |node, world_from_node, _| {
        let Some(index) = node.camera else { return Ok(()) };
        let camera = follow(&root.cameras, index, "camera")?;
        let record =
            record(camera, world_from_node).map_err(|error| error.at(format_args!("camera {index}")))?;
        let name = [&node.name, &camera.name]
            .into_iter()
            .find_map(|name| name.as_str().filter(|name| !name.is_empty()));
        let image = camera.extras["nearfar"]["image"].as_str().map(Into::into);
        records.push(Record { name: name.map(Into::into), image, ..record });
        Ok(())
    })?;
    Ok(records)
}

fn record(camera: &schema::Camera, world_from_node: DMat4) -> Result<Record> {
    let (focus, near, far) = match (&camera.perspective, &camera.orthographic) {
        (Some(lens), _) => {
            let image_plane = ImagePlane::from_fovy(lens.yfov, lens.aspect_ratio.unwrap_or(1.0))?;
            let focus = lens.aspect_ratio.map_or(Focus::Fovy(lens.yfov), |_| Focus::ImagePlane(image_plane));
            (focus, lens.znear, lens.zfar.or(Some(f64::INFINITY)))
        }
        (None, Some(lens)) => {
            let image_plane = ImagePlane::orthographic(2.0 * lens.ymag, lens.xmag / lens.ymag)?;
            (Focus::ImagePlane(image_plane), lens.znear, lens.zfar)
        }
        (None, None) => return Err(failed!("it is neither `perspective` nor `orthographic`")),
    };
    let saved_size = serde_json::from_value(camera.extras["nearfar"]["size"].clone()).ok();
    let saved_size = saved_size.and_then(|[width, height]: [u32; 2]| Size::new(width, height).ok());
    let size = match focus {
        Focus::ImagePlane(image_plane) => saved_size.or(Some(Size::of_shape(image_plane.aspect()))),
        _ => None,
    };
    // glTF leaves a node's scale out of its camera's view.
    let eye = world_from_node.w_axis.truncate();
    let [back, up] = [DVec3::Z, DVec3::Y].map(|axis| world_from_node.transform_vector3(axis));
    let turn = Pose::look_at(back, DVec3::ZERO, up).map_err(|_| failed!("its node is scaled to nothing"))?;
    let pose =
        Pose::from_camera_to_world(DMat4 { w_axis: eye.extend(1.0), ..turn.world_from_eye() }, Axes::Opengl)?;
    let calibration = Calibration { focus, size, distortion: None, rectified: None };
    Ok(Record { planes: Planes::new(near, far), ..Record::new(calibration, Some(pose)) })
}
