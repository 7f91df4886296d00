//! Reads Metashape's exported cameras. Each chunk has sensors, components, and cameras that refer to both.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use glam::{DMat3, DMat4, DVec2, DVec3};
use roxmltree::Node;

use super::fields::{rotation_from_rows, size_from, unsupported_term};
use super::{Notes, tree};
use crate::camera::{
    Axes, Distortion, DistortionModel, ImagePlane, Intrinsics, Lens, Sides, Size, affine_from_rows,
};
use crate::error::{Error, Result, failed};
use crate::formats::text;
use crate::framing::{Calibration, Focus, Record};
use crate::words::quoted;

pub fn recognises(source: &str) -> bool {
    source.trim_start().starts_with('<') && source[..source.floor_char_boundary(4096)].contains("<chunk")
}

pub fn read(source: &str, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    let document = tree::xml_document(source)?;
    let mut records = Vec::new();
    let mut worlds = HashSet::new();
    for chunk in all(document.root(), "chunk") {
        let listed = |list, item| child(chunk, list).into_iter().flat_map(move |list| all(list, item));
        let by_id = |list, item| -> HashMap<_, _> {
            listed(list, item).map(|node| (node.attribute("id"), node)).collect()
        };
        let (sensors, components) = (by_id("sensors", "sensor"), by_id("components", "component"));
        let of_chunk = placement(chunk)?;
        let mut calibrations = HashMap::new();
        for camera in listed("cameras", "camera") {
            let label = camera.attribute("label").unwrap_or_default();
            let in_camera = |error: Error| error.at(format_args!("camera {}", quoted(label)));
            let Some(rows) = numbers(camera, "transform").map_err(in_camera)? else {
                if camera.has_attribute("master_id") {
                    notes.warn("cameras in rigs", "a camera that only its rig's master places is not read");
                }
                records.push(None);
                continue;
            };
            let id = camera.attribute("sensor_id");
            let sensor = *sensors.get(&id).ok_or_else(|| in_camera(failed!("its sensor is missing")))?;
            if let Entry::Vacant(entry) = calibrations.entry(id) {
                let in_sensor = |error: Error| error.at(format_args!("sensor {}", id.unwrap_or_default()));
                entry.insert(calibration(sensor).map_err(in_sensor)?);
            }
            if child(camera, "rolling_shutter").is_some() {
                notes.warn_of_unread_key("rolling_shutter");
            }
            let component = components.get(&camera.attribute("component_id")).copied();
            let (world_from_chunk, scale) =
                component.map_or(Ok(None), placement)?.or(of_chunk).unwrap_or((DMat4::IDENTITY, 1.0));
            worlds.insert((chunk.id(), component.map(|component| component.id())));
            let mut in_chunk = affine_from_rows(&rows).map_err(in_camera)?;
            in_chunk.w_axis *= DVec3::splat(scale).extend(1.0);
            let pose = notes.pose(world_from_chunk * in_chunk, Axes::Opencv).map_err(in_camera)?;
            let record = Record::new(calibrations[&id].clone(), Some(pose));
            let record = if label.is_empty() { record } else { record.with_image(label) };
            records.push(Some(Record { lens_name: id.map(Into::into), ..record }));
        }
    }
    if worlds.len() > 1 {
        notes.warn(
            "separate worlds",
            "the cameras are of several chunks or components, which share a world only if each is referenced",
        );
    }
    Ok(records)
}

fn child<'a, 'b>(parent: Node<'a, 'b>, name: &str) -> Option<Node<'a, 'b>> {
    parent.children().find(|node| node.has_tag_name(name))
}

/// Cameras may be in groups, and components in components.
fn all<'a, 'b>(parent: Node<'a, 'b>, name: &'static str) -> impl Iterator<Item = Node<'a, 'b>> {
    parent.descendants().filter(move |node| node.has_tag_name(name))
}

fn numbers(parent: Node, name: &str) -> Result<Option<Vec<f64>>> {
    let read = |node: Node| text::numbers(node.text().unwrap_or_default()).map_err(|error| error.at(name));
    child(parent, name).map(read).transpose()
}

fn array<const N: usize>(parent: Node, name: &str) -> Result<Option<[f64; N]>> {
    numbers(parent, name)?.map(|all| tree::exactly(&all).map_err(|error| error.at(name))).transpose()
}

/// Of a chunk or a component: what turns and moves it into the world, and the scale that comes first.
fn placement(holder: Node) -> Result<Option<(DMat4, f64)>> {
    let Some(transform) = child(holder, "transform") else { return Ok(None) };
    if transform.first_element_child().is_none()
        && transform.text().is_some_and(|text| !text.trim().is_empty())
    {
        return Err(failed!(
            "the chunk's transform is one matrix, as PhotoScan wrote it; export it again from Metashape"
        ));
    }
    let rotation = array(transform, "rotation")?.map_or(DMat3::IDENTITY, rotation_from_rows);
    let translation = array(transform, "translation")?.map_or(DVec3::ZERO, DVec3::from);
    let [scale] = array(transform, "scale")?.unwrap_or([1.0]);
    Ok(Some((DMat4::from_mat3_translation(rotation, translation), scale)))
}

fn resolution(holder: Node) -> Option<Result<Size>> {
    let side = |name| text::number(child(holder, "resolution")?.attribute(name)?.trim());
    Some(size_from(side("width")?, side("height")?))
}

fn calibration(sensor: Node) -> Result<Calibration> {
    let chosen = all(sensor, "calibration").max_by_key(|node| node.attribute("class") == Some("adjusted"));
    let size = chosen
        .and_then(resolution)
        .or(resolution(sensor))
        .unwrap_or_else(|| Err(tree::missing("resolution")))?;
    let kind = chosen.and_then(|node| node.attribute("type")).or(sensor.attribute("type")).unwrap_or("frame");
    if kind == "spherical" {
        let Lens { image_plane, distortion } = Lens::equirectangular()?;
        // A pixel spans the same angle both ways, so a strip that is over twice as wide as high stops short of the poles.
        let half = image_plane.sides().half().x * DVec2::new(1.0, size.aspect().recip());
        return Ok(Calibration {
            focus: Focus::ImagePlane(ImagePlane::new(image_plane.kind(), Sides::around(DVec2::ZERO, half))?),
            size: Some(size),
            distortion,
            rectified: None,
        });
    }
    let node = chosen.ok_or_else(|| tree::missing("calibration"))?;
    if child(node, "fx").is_some() {
        return Err(failed!("the calibration is as PhotoScan wrote it; export it again from Metashape"));
    }
    let [f] = array(node, "f")?.ok_or_else(|| tree::missing("f"))?;
    let mut terms = [0.0; 12];
    for (term, name) in
        terms.iter_mut().zip(["cx", "cy", "b1", "b2", "k1", "k2", "k3", "k4", "p1", "p2", "p3", "p4"])
    {
        [*term] = array(node, name)?.unwrap_or([0.0]);
    }
    let [cx, cy, b1, b2, k1, k2, k3, k4, p1, p2, p3, p4] = terms;
    let (model, unread) = match kind {
        "frame" => (DistortionModel::polynomial([k1, k2, k3, k4], [p2, p1]), [("p3", p3), ("p4", p4)]),
        "fisheye" | "equidistant_fisheye" => {
            (DistortionModel::Fisheye([k1, k2, k3, k4]), [("p1", p1), ("p2", p2)])
        }
        other => return Err(failed!("the lens model {} is not supported", quoted(other))),
    };
    if let Some((name, _)) = unread.into_iter().find(|&(_, value)| value != 0.0) {
        return Err(unsupported_term(name));
    }
    if child(node, "corrections").is_some() {
        return Err(unsupported_term("corrections"));
    }
    let middle = size.as_vec() / 2.0;
    let k = Intrinsics { fx: f + b1, fy: f, cx: middle.x + cx, cy: middle.y + cy, skew: b2 };
    Calibration::new(k, 0.5, Some(size), Distortion::new(model)?)
}
