//! Writes a COLMAP model, as text or binary.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use glam::DVec2;

use super::paths::STEMS;
use super::reconstruction::Reconstruction;
use super::records::{Image, MODELS, Observation};
use super::rigs::{CAMERA, Rigs, is_same};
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
    /// The source's, unless it has none or they no longer give the cameras' poses.
    rigs: Option<Rigs>,
    /// For each point's id, the images that see it, and where in their lists.
    tracks: HashMap<u64, Vec<(u32, u32)>>,
}

impl<'a> Model<'a> {
    /// The lenses must be ones that COLMAP has. A camera keeps the ids and observations that it has in `source`.
    pub fn new(cameras: &[Outgoing], source: &'a Reconstruction) -> Self {
        let tracks = source.points.iter().map(|point| (point.id, Vec::new())).collect();
        let mut model = Self { lenses: Vec::new(), images: Vec::new(), source, rigs: None, tracks };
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
            let name = image_name(camera);
            model.images.push(Image {
                id,
                pose: [q.w, q.x, q.y, q.z, t.x, t.y, t.z],
                lens: lens_id,
                name,
                observations,
            });
        }
        model.add_rigs(cameras);
        model.lenses.sort_by_key(|&(id, _)| id);
        model
    }

    fn add_rigs(&mut self, cameras: &[Outgoing]) {
        let source = self.source;
        let has_not_moved = |(camera, image): (&Outgoing, &Image)| {
            source.images.get(camera.index).is_some_and(|original| is_same(original.pose, image.pose, 1e-9))
        };
        self.rigs = source
            .rigs
            .of_images(&self.images)
            .filter(|_| cameras.iter().zip(&self.images).all(has_not_moved));
        // A rig needs all its lenses, even those whose images were left out.
        let mut written: HashSet<u32> = self.lenses.iter().map(|&(id, _)| id).collect();
        for (sensor, _) in self.rigs.iter().flat_map(|rigs| &rigs.rigs).flat_map(|rig| &rig.sensors) {
            if let Some(calibration) = source.lenses.get(&sensor.id).filter(|_| sensor.kind == CAMERA)
                && let Some(size) = calibration.size
                && let Ok(lens) = calibration.lens(size, None, false)
                && written.insert(sensor.id)
            {
                self.lenses.push((sensor.id, lens_of(&Outgoing { lens, size, ..cameras[0].clone() })));
            }
        }
    }

    pub fn has_rigs(&self) -> bool {
        self.rigs.is_some()
    }

    /// The name and the contents of each file.
    pub fn files(&self, is_binary: bool) -> Vec<(String, Vec<u8>)> {
        let (extension, own, of_rigs) = if is_binary {
            ("bin", self.binary(), self.rigs.as_ref().map(Rigs::binary))
        } else {
            ("txt", self.text(), self.rigs.as_ref().map(|rigs| rigs.text().map(String::into_bytes)))
        };
        let names = STEMS.map(|stem| format!("{stem}.{extension}"));
        names.into_iter().zip(own.into_iter().chain(of_rigs.into_iter().flatten())).collect()
    }

    /// `cameras`, `images` and `points3D`.
    fn text(&self) -> [Vec<u8>; 3] {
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

    fn binary(&self) -> [Vec<u8>; 3] {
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

/// What the model calls a camera's image.
pub fn image_name(camera: &Outgoing) -> String {
    camera.image().unwrap_or(&camera.name).replace(is_unprintable, "_")
}

/// In the plainest model that holds it. Splatting takes only the two pinholes.
fn lens_of(camera: &Outgoing) -> Lens {
    let k = camera.intrinsics(0.5);
    let model = camera.lens.distortion.map(|distortion| *distortion.model());
    let mut coefficients = model.as_ref().map_or(&[][..], DistortionModel::coefficients).to_vec();
    let used = coefficients.iter().rposition(|&coefficient| coefficient != 0.0).map_or(0, |last| last + 1);
    let name = match (model, used) {
        (Some(DistortionModel::Fisheye(_)), _) => "OPENCV_FISHEYE",
        (Some(DistortionModel::ThinPrismFisheye(_)), _) => "THIN_PRISM_FISHEYE",
        (Some(DistortionModel::RadTanThinPrismFisheye(_)), _) => "RAD_TAN_THIN_PRISM_FISHEYE",
        (Some(DistortionModel::Eucm(_)), _) => "EUCM",
        (Some(DistortionModel::Equirectangular), _) => "EQUIRECTANGULAR",
        (_, 0) => "PINHOLE",
        (_, 1) if k.fx == k.fy => "SIMPLE_RADIAL",
        (_, 2) if k.fx == k.fy => "RADIAL",
        (_, 1..=4) => "OPENCV",
        _ => "FULL_OPENCV",
    };
    let model = MODELS.iter().position(|&(known, _)| known == name).unwrap_or_default();
    let mut parameters = match name {
        "EQUIRECTANGULAR" => camera.size.as_vec().to_array().into(),
        "SIMPLE_RADIAL" | "RADIAL" => vec![k.fx, k.cx, k.cy],
        _ => vec![k.fx, k.fy, k.cx, k.cy],
    };
    parameters.append(&mut coefficients);
    parameters.resize(MODELS[model].1, 0.0);
    Lens { model, size: camera.size, parameters }
}
