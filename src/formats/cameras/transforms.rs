//! `transforms.json`, as NeRF, instant-ngp and nerfstudio have it, and as we save it.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::tree::{missing, number_at, numbers_at};
use super::{Calibration, Focus, Record, size_from};
use crate::camera::{
    Aperture, Axes, Camera, Distortion, DistortionModel, Intrinsics, Kind, Pose, Size, affine_from_rows,
    to_rows,
};
use crate::error::{Error, Result, failed};
use crate::formats::images;
use crate::words::quoted;

/// Of what is under the `nearfar` keys. Every earlier version must stay readable.
const FORMAT_VERSION: u64 = 1;
const PIXEL_CENTRE: f64 = 0.5;

pub fn read(root: &Value, folder: &Path) -> Result<Vec<Record>> {
    if let Some(version) = root["nearfar"]["version"].as_u64().filter(|&version| version > FORMAT_VERSION) {
        return Err(failed!(
            "the file is in format version {version}, and this nearfar reads up to {FORMAT_VERSION}; upgrade it"
        ));
    }
    let frames = root["frames"].as_array().map_or(&[][..], Vec::as_slice);
    let mut reader = Reader { root, folder, last_distortion: None };
    let read = |(index, frame)| reader.frame(frame).map_err(|error| error.at(format_args!("frame {index}")));
    let mut records = frames.iter().enumerate().map(read).collect::<Result<Vec<_>>>()?;
    // A synthetic set's pictures are all of one size, so one that is at hand speaks for the rest.
    let known_size = records.iter().find_map(|record| record.calibration.size);
    for record in records.iter_mut().filter(|record| matches!(record.calibration.focus, Focus::Angles(..))) {
        record.calibration.size = record.calibration.size.or(known_size);
    }
    Ok(records)
}

struct Reader<'a> {
    root: &'a Value,
    folder: &'a Path,
    /// Finding where a lens folds takes a moment, and most frames share their lens.
    last_distortion: Option<(DistortionModel, Option<Distortion>)>,
}

impl<'a> Reader<'a> {
    fn frame(&mut self, frame: &'a Value) -> Result<Record> {
        let rows = numbers_at(frame, "transform_matrix")?.ok_or_else(|| missing("transform_matrix"))?;
        let mut pose = Pose::from_camera_to_world(affine_from_rows(&rows)?, Axes::Opengl)?;
        if frame["nearfar"]["mirrored"] == true {
            pose = pose.turned(MIRROR);
        }
        let written = frame["file_path"].as_str();
        let mut record = Record::new(self.calibration(frame, written)?, Some(pose));
        if let Some(written) = written {
            record = record.with_image(written);
        }
        let own = &frame["nearfar"];
        record.name = own["name"].as_str().map(str::to_owned).or(record.name);
        let far = own["far"].as_f64().unwrap_or(f64::INFINITY);
        record.planes = number_at(own, "near")?.map(|near| (near, far));
        Ok(record)
    }

    /// Where the top level and a frame both have a key, nerfstudio takes the first and instant-ngp the
    /// second. Only instant-ngp writes angles or `aabb_scale`.
    fn holder(&self, frame: &'a Value, key: &str) -> &'a Value {
        let frame_wins =
            ["camera_angle_x", "aabb_scale", "is_fisheye"].iter().any(|key| self.root.get(key).is_some())
                && self.root.get("camera_model").is_none();
        let (first, second) = if frame_wins { (frame, self.root) } else { (self.root, frame) };
        if first.get(key).is_some() { first } else { second }
    }

    fn number(&self, frame: &'a Value, key: &str) -> Result<Option<f64>> {
        number_at(self.holder(frame, key), key)
    }

    fn calibration(&mut self, frame: &'a Value, image: Option<&str>) -> Result<Calibration> {
        let (distortion, own) = (self.distortion(frame)?, &frame["nearfar"]);
        let number = |key| self.number(frame, key);
        let size = match number("w")?.zip(number("h")?) {
            Some((width, height)) => Some(size_from(width, height)?),
            None => image.and_then(|written| self.size_of_image(written)),
        };
        let with_focus = |focus| Ok(Calibration { focus, size, distortion, rectified: None });
        for (key, kind) in [("orthographic", Kind::Orthographic), ("perspective", Kind::Perspective)] {
            if let Some(sides) = numbers_at(own, key)? {
                let sides: [f64; 4] =
                    sides.try_into().map_err(|_| failed!("{key}: there must be four sides"))?;
                return with_focus(Focus::Aperture(Aperture::new(kind, sides.into())?));
            }
        }
        // A frame's own angle beats a shared focal length, where frames win at all.
        let has_own_angle = frame.get("fl_x").is_none()
            && frame.get("camera_angle_x").is_some()
            && self.root.get("camera_model").is_none();
        let focal = |side: fn(Size) -> u32, length, angle| -> Result<Option<f64>> {
            let from_angle = number(angle)?
                .zip(size)
                .map(|(angle, size)| f64::from(side(size)) / 2.0 / (angle / 2.0).tan());
            Ok(number(length)?.filter(|_| !has_own_angle).or(from_angle))
        };
        if number("fl_x")?.or(number("fl_y")?).or(number("cx")?).is_none() {
            let fovx = number("camera_angle_x")?.ok_or_else(|| missing("fl_x` or `camera_angle_x"))?;
            Aperture::from_fovx(fovx, 1.0)
                .map_err(|error| error.at("camera_angle_x, which is in radians"))?;
            return with_focus(Focus::Angles(fovx, number("camera_angle_y")?));
        }
        let (fx, fy) =
            (focal(Size::width, "fl_x", "camera_angle_x")?, focal(Size::height, "fl_y", "camera_angle_y")?);
        let middle = size.map(|size| size.as_vec() / 2.0);
        let intrinsics = Intrinsics {
            fx: fx.or(fy).ok_or_else(|| missing("fl_x"))?,
            fy: fy.or(fx).ok_or_else(|| missing("fl_y"))?,
            cx: number("cx")?.or(middle.map(|middle| middle.x)).ok_or_else(|| missing("cx"))?,
            cy: number("cy")?.or(middle.map(|middle| middle.y)).ok_or_else(|| missing("cy"))?,
            skew: number_at(own, "skew")?.unwrap_or(0.0),
        };
        Calibration::new(intrinsics, PIXEL_CENTRE, size, distortion)
    }

    /// Synthetic sets leave `.png` off.
    fn size_of_image(&self, written: &str) -> Option<Size> {
        let written = written.replace('\\', "/");
        let candidates =
            ["", ".png", ".jpg"].map(|extension| self.folder.join(format!("{written}{extension}")));
        candidates.iter().filter(|_| !written.starts_with("//")).find_map(|path| images::read_size(path).ok())
    }

    fn distortion(&mut self, frame: &'a Value) -> Result<Option<Distortion>> {
        let mut listed = [0.0; 6];
        for (coefficient, key) in listed.iter_mut().zip(["k1", "k2", "k3", "k4", "p1", "p2"]) {
            *coefficient = self.number(frame, key)?.unwrap_or(0.0);
        }
        if let Some(packed) = numbers_at(self.holder(frame, "distortion_params"), "distortion_params")? {
            listed.iter_mut().zip(packed).for_each(|(coefficient, value)| *coefficient = value);
        }
        let [k1, k2, k3, k4, p1, p2] = listed;
        let unsupported = |name: &str| failed!("the lens model {} is not supported", quoted(name));
        if let Some(key) = ["latlong", "equirectangular", "ftheta_p0"]
            .into_iter()
            .find(|key| self.holder(frame, key).get(key).is_some_and(|value| value != false))
        {
            return Err(unsupported(key));
        }
        let own = &frame["nearfar"];
        let name =
            own["camera_model"].as_str().or(self.holder(frame, "camera_model")["camera_model"].as_str());
        let model = match (name.unwrap_or("OPENCV"), numbers_at(own, "distortion")?) {
            (_, Some(coefficients)) => DistortionModel::opencv(&coefficients)?,
            _ if self.holder(frame, "is_fisheye")["is_fisheye"] == true => {
                DistortionModel::Fisheye([k1, k2, k3, k4])
            }
            ("OPENCV_FISHEYE", _) => DistortionModel::Fisheye([k1, k2, k3, k4]),
            ("OPENCV" | "PINHOLE" | "SIMPLE_PINHOLE" | "SIMPLE_RADIAL" | "RADIAL", _) => {
                let mut coefficients = [0.0; 14];
                coefficients[..5].copy_from_slice(&[k1, k2, p1, p2, k3]);
                DistortionModel::Opencv { coefficients, r8: k4 }
            }
            (other, _) => return Err(unsupported(other)),
        };
        if self.last_distortion.is_none_or(|(last, _)| last != model) {
            self.last_distortion = Some((model, Distortion::new(model)?));
        }
        Ok(self.last_distortion.and_then(|(_, distortion)| distortion))
    }
}

/// Makes the pose of a left-handed world a rotation, and back.
const MIRROR: glam::DMat3 = glam::DMat3::from_diagonal(glam::DVec3::new(-1.0, 1.0, 1.0));

/// One frame to save.
pub struct Saved {
    pub name: String,
    pub camera: Camera,
    /// nerfstudio's keys for files, each with a path from the folder of the saved file.
    pub files: Vec<(&'static str, String)>,
}

/// One frame to a line, and never the whole tree in memory.
pub fn write(frames: impl Iterator<Item = Result<Saved>>, all_are_fisheyes: bool) -> Result<Vec<u8>> {
    let model = camera_model(all_are_fisheyes);
    let mut bytes = format!(
        "{{\n\"camera_model\": \"{model}\",\n\"nearfar\": {{\"version\": {FORMAT_VERSION}}},\n\"frames\": ["
    )
    .into_bytes();
    for (index, frame) in frames.enumerate() {
        bytes.extend(if index == 0 { "\n" } else { ",\n" }.as_bytes());
        serde_json::to_writer(&mut bytes, &frame_json(frame?, all_are_fisheyes)).map_err(Error::failed)?;
    }
    bytes.extend(b"\n]\n}\n");
    Ok(bytes)
}

fn camera_model(is_fisheye: bool) -> &'static str {
    if is_fisheye { "OPENCV_FISHEYE" } else { "OPENCV" }
}

fn frame_json(Saved { name, camera, files }: Saved, all_are_fisheyes: bool) -> Value {
    let (view, aperture) = (camera.view, camera.view.frustum.aperture());
    let k = aperture.intrinsics(view.size).with_centre_from(-PIXEL_CENTRE);
    let mut frame: Map<_, _> = files.into_iter().map(|(key, path)| (key.to_owned(), path.into())).collect();
    let mut put = |key: &str, value: Value| frame.insert(key.into(), value);
    put("w", view.size.width().into());
    put("h", view.size.height().into());
    for (key, value) in [("fl_x", k.fx), ("fl_y", k.fy), ("cx", k.cx), ("cy", k.cy)] {
        put(key, value.into());
    }

    // An infinite far plane is written as null.
    let mut own = json!({ "name": name, "near": view.frustum.near(), "far": view.frustum.far() });
    if k.skew != 0.0 {
        own["skew"] = k.skew.into();
    }
    match aperture.kind() {
        Kind::Orthographic => own["orthographic"] = aperture.sides().to_array().into(),
        // No focal length can mirror a picture.
        Kind::Perspective if k.fx < 0.0 || k.fy < 0.0 => {
            own["perspective"] = aperture.sides().to_array().into()
        }
        Kind::Perspective => {}
    }
    let listed = match camera.distortion.map(|distortion| *distortion.model()) {
        None => [0.0; 6],
        Some(DistortionModel::Fisheye([k1, k2, k3, k4])) => {
            if !all_are_fisheyes {
                own["camera_model"] = camera_model(true).into();
            }
            [k1, k2, k3, k4, 0.0, 0.0]
        }
        Some(model @ DistortionModel::Opencv { coefficients: [k1, k2, p1, p2, k3, ..], r8 }) => {
            if model.coefficients().len() > 5 {
                own["distortion"] = model.coefficients().into();
            }
            [k1, k2, k3, r8, p1, p2]
        }
    };
    for (key, value) in ["k1", "k2", "k3", "k4", "p1", "p2"].into_iter().zip(listed) {
        put(key, value.into());
    }
    let mut pose = view.pose;
    if pose.is_mirrored() {
        (pose, own["mirrored"]) = (pose.turned(MIRROR), true.into());
    }
    put("transform_matrix", json!(to_rows(pose.world_from_eye())));
    put("nearfar", own);
    frame.into()
}
