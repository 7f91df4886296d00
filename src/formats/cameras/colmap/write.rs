//! Writing a COLMAP model, as text or binary.

use std::collections::HashMap;
use std::fmt::Write;

use glam::DVec2;

use super::reconstruction::Reconstruction;
use super::records::{Image, MODELS, Observation};
use crate::camera::{DistortionModel, Size};
use crate::formats::cameras::outgoing::{Outgoing, rotation_of};
use crate::words::{Exact, is_unprintable};

#[derive(PartialEq)]
struct Lens {
    model: usize,
    size: Size,
    parameters: Vec<f64>,
}

pub struct Model<'a> {
    lenses: Vec<(u32, Lens)>,
    images: Vec<Image>,
    source: &'a Reconstruction,
    /// For each point's id, the images that see it, and where in their lists.
    tracks: HashMap<u64, Vec<(u32, u32)>>,
}

impl<'a> Model<'a> {
    /// The lenses must be ones that COLMAP has. A camera keeps the ids and observations that it has in `source`.
    pub fn new(cameras: &[Outgoing], source: &'a Reconstruction) -> Self {
        let tracks = source.points.iter().map(|point| (point.id, Vec::new())).collect();
        let mut model = Self { lenses: Vec::new(), images: Vec::new(), source, tracks };
        let mut lens_ids = HashMap::new();
        for (id, camera) in (1..).zip(cameras) {
            let (original, lens) = (source.images.get(camera.index), lens_of(camera));
            let likeness = (
                original.map(|image| image.lens),
                lens.size,
                lens.model,
                Vec::from_iter(lens.parameters.iter().map(|number| number.to_bits())),
            );
            let lens_id = *lens_ids.entry(likeness).or_insert_with(|| {
                let id = original.map_or(model.lenses.len() as u32 + 1, |image| image.lens);
                model.lenses.push((id, lens));
                id
            });
            let id = original.map_or(id, |image| image.id);
            let mut observations: Vec<_> = source.observations(camera.index, camera.size).collect();
            for (place, observation) in (0..).zip(&mut observations) {
                match model.tracks.get_mut(&observation.point) {
                    Some(track) => track.push((id, place)),
                    None => observation.point = Observation::NO_POINT,
                }
            }
            let camera_from_world = camera.pose.opencv_from_world();
            let (q, t) = (rotation_of(camera_from_world), camera_from_world.w_axis);
            let name = camera.image().unwrap_or(&camera.name).replace(is_unprintable, "_");
            model.images.push(Image {
                id,
                pose: [q.w, q.x, q.y, q.z, t.x, t.y, t.z],
                lens: lens_id,
                name,
                observations,
            });
        }
        model.lenses.sort_by_key(|&(id, _)| id);
        model
    }

    /// `cameras`, `images` and `points3D`.
    pub fn text(&self) -> [Vec<u8>; 3] {
        let spaced = |numbers: &[f64]| {
            numbers.iter().map(|&number| Exact(number).to_string()).collect::<Vec<_>>().join(" ")
        };
        let mut cameras = String::from("# CAMERA_ID MODEL WIDTH HEIGHT PARAMS[]\n");
        for (id, Lens { model, size, parameters }) in &self.lenses {
            let _ = writeln!(
                cameras,
                "{id} {} {} {} {}",
                MODELS[*model].0,
                size.width(),
                size.height(),
                spaced(parameters)
            );
        }
        let mut images = String::from(
            "# IMAGE_ID QW QX QY QZ TX TY TZ CAMERA_ID NAME\n# POINTS2D[] as (X Y POINT3D_ID)\n",
        );
        for Image { id, pose, lens, name, observations } in &self.images {
            let listed =
                |seen: &Observation| format!("{} {}", spaced(&seen.pixel.to_array()), seen.point as i64);
            let listed: Vec<_> = observations.iter().map(listed).collect();
            let _ = writeln!(images, "{id} {} {lens} {name}\n{}", spaced(pose), listed.join(" "));
        }
        let mut points = String::from("# POINT3D_ID X Y Z R G B ERROR TRACK[] as (IMAGE_ID POINT2D_IDX)\n");
        for point in &self.source.points {
            let [red, green, blue] = point.color;
            let _ = write!(
                points,
                "{} {} {red} {green} {blue} {}",
                point.id,
                spaced(&point.position.to_array()),
                Exact(point.error)
            );
            for (image, place) in &self.tracks[&point.id] {
                let _ = write!(points, " {image} {place}");
            }
            points.push('\n');
        }
        [cameras, images, points].map(String::into_bytes)
    }

    pub fn binary(&self) -> [Vec<u8>; 3] {
        let count = |length: usize| (length as u64).to_le_bytes();
        let doubles =
            |numbers: &[f64]| numbers.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>();
        let mut cameras = count(self.lenses.len()).to_vec();
        for (id, Lens { model, size, parameters }) in &self.lenses {
            cameras.extend([id.to_le_bytes(), (*model as u32).to_le_bytes()].as_flattened());
            cameras.extend([size.width(), size.height()].map(|side| count(side as usize)).as_flattened());
            cameras.extend(doubles(parameters));
        }
        let mut images = count(self.images.len()).to_vec();
        for Image { id, pose, lens, name, observations } in &self.images {
            images.extend(
                [&id.to_le_bytes()[..], &doubles(pose), &lens.to_le_bytes(), name.as_bytes(), &[0]].concat(),
            );
            images.extend(count(observations.len()));
            for &Observation { pixel: DVec2 { x, y }, point } in observations {
                images.extend([x.to_le_bytes(), y.to_le_bytes(), point.to_le_bytes()].as_flattened());
            }
        }
        let mut points = count(self.source.points.len()).to_vec();
        for point in &self.source.points {
            let track = &self.tracks[&point.id];
            points.extend(
                [&point.id.to_le_bytes()[..], &doubles(&point.position.to_array()), &point.color].concat(),
            );
            points.extend([point.error.to_le_bytes(), count(track.len())].as_flattened());
            for (image, place) in track {
                points.extend([image.to_le_bytes(), place.to_le_bytes()].as_flattened());
            }
        }
        [cameras, images, points]
    }
}

/// In the plainest model that holds it. Splatting takes only the two pinholes.
fn lens_of(camera: &Outgoing) -> Lens {
    let k = camera.intrinsics(0.5);
    let model = camera.lens.distortion.map(|distortion| *distortion.model());
    let mut coefficients = model.as_ref().map_or(&[][..], DistortionModel::coefficients).to_vec();
    let used = coefficients.iter().rposition(|&coefficient| coefficient != 0.0).map_or(0, |last| last + 1);
    let name = match used {
        _ if matches!(model, Some(DistortionModel::Fisheye(_))) => "OPENCV_FISHEYE",
        0 => "PINHOLE",
        1 if k.fx == k.fy => "SIMPLE_RADIAL",
        2 if k.fx == k.fy => "RADIAL",
        1..=4 => "OPENCV",
        _ => "FULL_OPENCV",
    };
    let model = MODELS.iter().position(|&(known, _)| known == name).unwrap_or_default();
    let mut parameters =
        if name.ends_with("RADIAL") { vec![k.fx, k.cx, k.cy] } else { vec![k.fx, k.fy, k.cx, k.cy] };
    parameters.append(&mut coefficients);
    parameters.resize(MODELS[model].1, 0.0);
    Lens { model, size: camera.size, parameters }
}
