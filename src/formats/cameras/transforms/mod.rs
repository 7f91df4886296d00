//! `transforms.json`, as NeRF, instant-ngp and nerfstudio have it, and as we save it.

mod format;
#[cfg(feature = "cli")]
mod save;

use std::path::Path;

use glam::{DMat3, DVec3};
use serde_json::Value;

#[cfg(feature = "cli")]
pub use save::{shared_model, write};

use super::fields::size_from;
use super::tree::{self, Items, missing, number_at, numbers_at};
use super::{Notes, keys};
use crate::camera::{Axes, Distortion, DistortionModel, ImagePlane, Intrinsics, Kind, Size};
use crate::error::{Result, failed};
use crate::formats::{files, images};
use format::{FORMAT_VERSION, MIRROR, PANORAMA_FOCAL_SCALE, PIXEL_CENTRE};

use crate::framing::{Calibration, Companions, Focus, Planes, Record};
use crate::words::quoted;

/// Keys that other programs add, which move pixels in ways that are not read.
const UNREAD_KEYS: [&str; 10] =
    ["rolling_shutter", "k5", "k6", "s1", "s2", "s3", "s4", "skew", "sk_x", "sk_y"];

pub fn read(root: &Value, frames: Items, notes: &mut Notes) -> Result<Vec<Option<Record>>> {
    if let Some(version) = root["nearfar"]["version"].as_u64().filter(|&version| version > FORMAT_VERSION) {
        return Err(failed!(
            "the file is in format version {version}, and this nearfar reads up to {FORMAT_VERSION}; upgrade it"
        ));
    }
    let folder = files::folder_of(notes.path()).to_owned();
    note_keys(root, notes);
    if let Some(name) = path_at(root, "ply_file_path") {
        notes.keeps_points_in(&name);
    }
    let mut reader = Reader { root, folder: &folder, notes, last_distortion: None };
    let read = |(index, frame): (usize, Result<Value>)| {
        frame.and_then(|frame| reader.frame(&frame)).map_err(|error| error.at(format_args!("frame {index}")))
    };
    let mut records = frames.enumerate().map(read).collect::<Result<Vec<_>>>()?;
    // A synthetic set's pictures are all of one size, so one that is at hand speaks for the rest.
    let known_size = records.iter().flatten().find_map(|record| record.calibration.size);
    for record in
        records.iter_mut().flatten().filter(|record| matches!(record.calibration.focus, Focus::Angles(..)))
    {
        record.calibration.size = record.calibration.size.or(known_size);
    }
    Ok(records)
}

/// Notes the files that the top level or a frame names, and warns of what it has that is not read.
fn note_keys(holder: &Value, notes: &mut Notes) {
    for (key, value) in holder.as_object().into_iter().flatten() {
        let is_other_distortion = ["dist_", "distortion", "coef"].iter().any(|stem| key.contains(stem))
            && key != "distortion_params";
        let is_other_model = key != "camera_model"
            && key.contains("type")
            && value.as_str().is_some_and(keys::names_another_lens);
        if let Some(written) = value.as_str().filter(|_| key.ends_with("path")) {
            spellings(written).iter().for_each(|name| notes.mention(name));
        } else if is_other_model
            || ((is_other_distortion || UNREAD_KEYS.contains(&key.as_str())) && !keys::is_nothing(value))
        {
            notes.warn_of_unread_key(key);
        }
    }
}

fn path_at(holder: &Value, key: &str) -> Option<String> {
    spellings(holder[key].as_str()?).into_iter().next()
}

/// Synthetic sets leave `.png` off.
fn spellings(written: &str) -> Vec<String> {
    let written = written.replace('\\', "/");
    let extensions: &[&str] = match files::without_extension(&written) {
        // On Windows, so much as looking at //host/share reaches the network.
        _ if written.starts_with("//") => &[],
        stem if stem == written => &["", ".png", ".jpg", ".jpeg", ".exr"],
        _ => &["", ".png"],
    };
    extensions.iter().map(|extension| format!("{written}{extension}")).collect()
}

struct Reader<'a> {
    root: &'a Value,
    folder: &'a Path,
    notes: &'a mut Notes,
    /// Finding where a lens folds takes a moment, and most frames share their lens.
    last_distortion: Option<(DistortionModel, Option<Distortion>)>,
}

impl Reader<'_> {
    fn frame(&mut self, frame: &Value) -> Result<Option<Record>> {
        note_keys(frame, self.notes);
        let Some(world_from_camera) = tree::pose_at(frame, "transform_matrix")? else { return Ok(None) };
        let mut pose = self.notes.pose(world_from_camera, Axes::Opengl)?;
        if let Some(scale) = number_at(&frame["nearfar"], "scale")?.filter(|scale| scale.is_normal()) {
            pose = pose.turned(DMat3::from_diagonal(DVec3::splat(scale.recip())));
        }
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
        let far = own.get("far").map(|far| far.as_f64().unwrap_or(f64::INFINITY));
        record.planes = Planes { near: number_at(own, "near")?, far };
        let path_at = |key| path_at(frame, key).map(|name| self.folder.join(name));
        let [depth, mask] = ["depth_file_path", "mask_path"].map(path_at);
        if depth.is_some() || mask.is_some() {
            record.companions = Some(Companions { depth, depth_scale: 1000.0, mask }.into());
        }
        Ok(Some(record))
    }

    /// Where the top level and a frame both have a key, nerfstudio takes the first and instant-ngp the
    /// second. Only instant-ngp writes angles or `aabb_scale`.
    fn holder<'b>(&'b self, frame: &'b Value, key: &str) -> &'b Value {
        let frame_wins = ["camera_angle_x", "x_fov", "aabb_scale", "is_fisheye"]
            .iter()
            .any(|key| self.root.get(key).is_some())
            && self.root.get("camera_model").is_none();
        let (first, second) = if frame_wins { (frame, self.root) } else { (self.root, frame) };
        if first.get(key).is_some() { first } else { second }
    }

    fn number(&self, frame: &Value, key: &str) -> Result<Option<f64>> {
        number_at(self.holder(frame, key), key)
    }

    /// In radians. instant-ngp also takes `x_fov` and `y_fov`, in degrees.
    fn angle(&self, frame: &Value, axis: char) -> Result<Option<f64>> {
        let degrees = self.number(frame, &format!("{axis}_fov"))?;
        Ok(self.number(frame, &format!("camera_angle_{axis}"))?.or(degrees.map(f64::to_radians)))
    }

    fn calibration(&mut self, frame: &Value, image: Option<&str>) -> Result<Calibration> {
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
                return with_focus(Focus::ImagePlane(ImagePlane::new(kind, sides.into())?));
            }
        }
        if distortion.is_some_and(|distortion| *distortion.model() == DistortionModel::Equirectangular) {
            return self.panorama(frame, size.ok_or_else(|| missing("w"))?, distortion);
        }
        // A frame's own angle beats a shared focal length, where frames win at all.
        let has_own_angle = frame.get("fl_x").is_none()
            && frame.get("camera_angle_x").or(frame.get("x_fov")).is_some()
            && self.root.get("camera_model").is_none();
        let focal = |side: fn(Size) -> u32, length, axis| -> Result<Option<f64>> {
            let from_angle = self
                .angle(frame, axis)?
                .zip(size)
                .map(|(angle, size)| f64::from(side(size)) / 2.0 / (angle / 2.0).tan());
            Ok(number(length)?.filter(|_| !has_own_angle).or(from_angle))
        };
        let has_only_angles = number("fl_x")?.or(number("fl_y")?).or(number("cx")?).is_none();
        if let Some(fovx) = self.angle(frame, 'x')?.filter(|_| has_only_angles) {
            ImagePlane::from_fovx(fovx, 1.0)
                .map_err(|error| error.at("camera_angle_x, which is in radians"))?;
            return with_focus(Focus::Angles(fovx, self.angle(frame, 'y')?));
        }
        let (fx, fy) = (focal(Size::width, "fl_x", 'x')?, focal(Size::height, "fl_y", 'y')?);
        let middle = size.map(|size| size.as_vec() / 2.0);
        let intrinsics = Intrinsics {
            fx: fx.or(fy).ok_or_else(|| missing("fl_x` or `camera_angle_x"))?,
            fy: fy.or(fx).ok_or_else(|| missing("fl_y"))?,
            cx: number("cx")?.or(middle.map(|middle| middle.x)).ok_or_else(|| missing("cx"))?,
            cy: number("cy")?.or(middle.map(|middle| middle.y)).ok_or_else(|| missing("cy"))?,
            skew: number_at(own, "skew")?.unwrap_or(0.0),
        };
        let calibration = Calibration::new(intrinsics, PIXEL_CENTRE, size, distortion)?;
        if self.holder(frame, "camera_model")["camera_model"] != "ORTHOPHOTO" {
            return Ok(calibration);
        }
        // Its focal lengths are pixels for each unit of the world.
        let sides = calibration.lens(size.ok_or_else(|| missing("w"))?, None, false)?.image_plane.sides();
        Ok(Calibration {
            focus: Focus::ImagePlane(ImagePlane::new(Kind::Orthographic, sides)?),
            distortion: None,
            ..calibration
        })
    }

    /// What is not given is that of the whole sphere.
    fn panorama(&self, frame: &Value, size: Size, distortion: Option<Distortion>) -> Result<Calibration> {
        let (number, whole) = (|key| self.number(frame, key), size.as_vec());
        let intrinsics = Intrinsics {
            fx: number("fl_x")?.unwrap_or(whole.x / 2.0) / PANORAMA_FOCAL_SCALE,
            fy: number("fl_y")?.unwrap_or(whole.y) / PANORAMA_FOCAL_SCALE,
            cx: number("cx")?.unwrap_or(whole.x / 2.0),
            cy: number("cy")?.unwrap_or(whole.y / 2.0),
            skew: 0.0,
        };
        Calibration::new(intrinsics, PIXEL_CENTRE, Some(size), distortion)
    }

    fn size_of_image(&self, written: &str) -> Option<Size> {
        spellings(written).iter().find_map(|name| Some(images::read_header(&self.folder.join(name)).ok()?.0))
    }

    fn distortion(&mut self, frame: &Value) -> Result<Option<Distortion>> {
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
        if self.holder(frame, "orthographic")["orthographic"] == true {
            return Err(failed!(
                "instant-ngp's orthographic lens is not supported, since its width depends on that program's own scale; \
                 if fl_x is pixels for each unit, write \"camera_model\": \"ORTHOPHOTO\" in its place"
            ));
        }
        let own = &frame["nearfar"];
        let name =
            own["camera_model"].as_str().or(self.holder(frame, "camera_model")["camera_model"].as_str());
        let model = match (name.unwrap_or("OPENCV"), numbers_at(own, "distortion")?) {
            (_, Some(coefficients)) => DistortionModel::opencv(&coefficients)?,
            _ if self.holder(frame, "is_fisheye")["is_fisheye"] == true => {
                DistortionModel::Fisheye([k1, k2, k3, k4])
            }
            ("EQUIRECTANGULAR", _) => DistortionModel::Equirectangular,
            ("OPENCV_FISHEYE", _) => DistortionModel::Fisheye([k1, k2, k3, k4]),
            ("OPENCV" | "PINHOLE" | "SIMPLE_PINHOLE" | "SIMPLE_RADIAL" | "RADIAL" | "ORTHOPHOTO", _) => {
                DistortionModel::polynomial([k1, k2, k3, k4], [p1, p2])
            }
            (other, _) => return Err(unsupported(other)),
        };
        if matches!(model, DistortionModel::Fisheye(_)) && [p1, p2] != [0.0; 2] {
            self.notes
                .warn("keys that are not read", "\"p1\" and \"p2\" are not read, since a fisheye has none");
        }
        if self.last_distortion.is_none_or(|(last, _)| last != model) {
            self.last_distortion = Some((model, Distortion::new(model)?));
        }
        Ok(self.last_distortion.and_then(|(_, distortion)| distortion))
    }
}
