//! Writes `transforms.json`. nerfstudio's keys hold the nearest camera that they can, and the `nearfar` key holds the
//! rest.

use glam::{DMat3, DVec3};
use serde_json::{Map, Value, json};

use super::format::{
    DEPTH_SCALE_KEY, DEPTH_UNIT_KEY, FLOAT_SCALE_KEY, FORMAT_VERSION, MIRROR, PANORAMA_FOCAL_SCALE,
    PIXEL_CENTRE, RANGE_KEY,
};
use crate::camera::{DistortionModel, Kind, Lens, Size, to_rows};
use crate::error::Result;
use crate::formats::cameras::nearest::{self, Coefficients};
use crate::formats::cameras::outgoing::Outgoing;
use crate::warnings::Warnings;
use crate::words::{harmless_json, rounded};

/// nerfstudio's name for a kind of lens.
fn camera_model(lens: &Lens) -> &'static str {
    match (lens.image_plane.kind(), lens.distortion.as_ref().map(|distortion| distortion.model())) {
        (Kind::Orthographic, _) => "ORTHOPHOTO",
        (_, Some(model)) if model.is_fisheye() => "OPENCV_FISHEYE",
        (_, Some(DistortionModel::Equirectangular)) => "EQUIRECTANGULAR",
        _ => "OPENCV",
    }
}

/// nerfstudio has one model for all frames.
pub fn shared_model<'a>(lenses: impl Iterator<Item = &'a Lens>) -> &'static str {
    lenses.map(camera_model).reduce(|a, b| if a == b { a } else { "OPENCV" }).unwrap_or("OPENCV")
}

/// What the file says once for all its frames.
#[derive(Default)]
pub struct Header {
    /// From [`shared_model`].
    pub model: &'static str,
    /// More keys for the top level.
    pub keys: Map<String, Value>,
    /// The keys of files that only some frames have. nerfstudio would refuse those, so they go under `nearfar`.
    pub partial_keys: Vec<&'static str>,
}

/// One frame to a line, and never the whole tree in memory.
pub fn write(
    frames: impl Iterator<Item = Result<Outgoing>>,
    header: &Header,
    warnings: &mut Warnings,
) -> Result<Vec<u8>> {
    let model = header.model;
    let keys: String =
        header.keys.iter().map(|(key, value)| harmless_json(format!("{}: {value},\n", json!(key)))).collect();
    let mut text = format!(
        "{{\n\"camera_model\": \"{model}\",\n\"nearfar\": {{\"version\": {FORMAT_VERSION}}},\n{keys}\"frames\": ["
    );
    let mut writer = Writer { model, partial_keys: &header.partial_keys, warnings, lenses: Vec::new() };
    for (index, frame) in frames.enumerate() {
        text += if index == 0 { "\n" } else { ",\n" };
        text += &harmless_json(writer.frame(frame?).to_string());
    }
    text += "\n]\n}\n";
    Ok(text.into_bytes())
}

struct Writer<'a> {
    model: &'static str,
    partial_keys: &'a [&'static str],
    warnings: &'a mut Warnings,
    /// The last few, since a fit takes a moment and a rig takes turns among its lenses.
    lenses: Vec<(Lens, Size, Coefficients)>,
}

impl Writer<'_> {
    fn frame(&mut self, camera: Outgoing) -> Value {
        let Outgoing {
            name,
            lens,
            size,
            mut pose,
            planes,
            files,
            depth_scale,
            float_scale,
            depth_unit,
            other_keys,
            ..
        } = camera;
        let mut k = lens.image_plane.intrinsics(size).with_centre_from(-PIXEL_CENTRE);
        if lens.is_equirectangular() {
            k.fx *= PANORAMA_FOCAL_SCALE;
            k.fy *= PANORAMA_FOCAL_SCALE;
        }
        // nerfstudio's fisheye has the focal length that the lens has on its axis.
        let magnification = lens.distortion.map_or(1.0, |distortion| distortion.model().magnification());
        (k.fx, k.fy) = (k.fx * magnification, k.fy * magnification);
        let (own_files, files): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|(key, _)| *key == RANGE_KEY || self.partial_keys.contains(key));
        let mut frame: Map<_, _> =
            files.into_iter().map(|(key, path)| (key.to_owned(), path.into())).collect();
        frame.insert("w".into(), size.width().into());
        frame.insert("h".into(), size.height().into());
        let distortion = ["k1", "k2", "k3", "k4", "p1", "p2"].into_iter().zip(self.coefficients(&lens, size));
        for (key, value) in
            [("fl_x", k.fx), ("fl_y", k.fy), ("cx", k.cx), ("cy", k.cy)].into_iter().chain(distortion)
        {
            frame.insert(key.into(), value.into());
        }

        let mut own = json!({ "name": name });
        for (key, path) in own_files {
            own[key] = path.into();
        }
        // An infinite far plane is written as null.
        for (key, number) in [
            ("near", planes.near),
            ("far", planes.far),
            (DEPTH_SCALE_KEY, depth_scale),
            (FLOAT_SCALE_KEY, float_scale),
            (DEPTH_UNIT_KEY, depth_unit),
        ] {
            if let Some(number) = number {
                own[key] = number.into();
            }
        }
        self.add_own_lens(&mut own, &lens, size);
        let scale = pose.scale();
        if scale != 1.0 {
            pose = pose.turned(DMat3::from_diagonal(DVec3::splat(scale)));
            own["scale"] = scale.into();
        }
        if pose.is_mirrored() {
            self.warn("has no mirrored camera, and will see these pictures flipped left to right".into());
            pose = pose.turned(MIRROR);
            own["mirrored"] = true.into();
        }
        frame.insert("transform_matrix".into(), json!(to_rows(pose.world_from_eye())));
        frame.extend(other_keys);
        frame.insert("nearfar".into(), own);
        frame.into()
    }

    fn add_own_lens(&mut self, own: &mut Value, lens: &Lens, size: Size) {
        let (k, sides) = (lens.image_plane.intrinsics(size), lens.image_plane.sides().to_array());
        if k.skew != 0.0 {
            own["skew"] = k.skew.into();
        }
        match lens.image_plane.kind() {
            Kind::Orthographic => own["orthographic"] = sides.into(),
            // No focal length can mirror a picture.
            Kind::Perspective if k.fx < 0.0 || k.fy < 0.0 => own["perspective"] = sides.into(),
            Kind::Perspective => {}
        }
        match lens.distortion.as_ref().map(|distortion| distortion.model()) {
            Some(DistortionModel::Fisheye(_) | DistortionModel::Equirectangular)
                if self.model != camera_model(lens) =>
            {
                own["camera_model"] = camera_model(lens).into()
            }
            Some(model) if !fits_nerfstudios_keys(model) => {
                model
                    .settings()
                    .into_iter()
                    .for_each(|(name, numbers)| own[name.replace('-', "_")] = numbers.into());
            }
            _ => {}
        }
    }

    fn coefficients(&mut self, lens: &Lens, size: Size) -> Coefficients {
        const KEPT: usize = 16;
        if let Some(&(.., known)) = self.lenses.iter().find(|known| (known.0, known.1) == (*lens, size)) {
            return known;
        }
        let coefficients = self.nearest_coefficients(lens, size);
        self.lenses.truncate(KEPT - 1);
        self.lenses.insert(0, (*lens, size, coefficients));
        coefficients
    }

    fn nearest_coefficients(&mut self, lens: &Lens, size: Size) -> Coefficients {
        let model = lens.distortion.map(|distortion| *distortion.model());
        let has_skew = lens.image_plane.shear() != 0.0;
        let pixels = |error: f64| format!("off by up to {} pixels", rounded(error, 2));
        if camera_model(lens) != self.model {
            self.warn(format!(
                "has one lens model for all frames, and will read the {} ones as {}",
                camera_model(lens),
                self.model
            ));
        } else if lens.image_plane.kind() == Kind::Orthographic {
            self.warn(
                "reads this orthographic lens as ORTHOPHOTO, off by 0 pixels with `--auto-scale-poses False`; \
                 by default it scales the poses and not the lens"
                    .into(),
            );
        }
        if model.is_some_and(|model| model.is_fisheye() && !matches!(model, DistortionModel::Fisheye(_)))
            && let Ok((Lens { distortion: Some(fitted), .. }, error)) = nearest::fit_fisheye(lens, size)
            && let DistortionModel::Fisheye([k1, k2, k3, k4]) = *fitted.model()
        {
            self.warn(format!("has only OpenCV's fisheye; its keys hold the nearest, {}", pixels(error)));
            return [k1, k2, k3, k4, 0.0, 0.0];
        }
        if model.is_some_and(|model| !fits_nerfstudios_keys(&model)) {
            let (coefficients, error) = nearest::fit(lens, size, true);
            self.warn(format!(
                "has no rational, thin-prism or tilted lens; its keys hold the nearest polynomial, {}",
                pixels(error)
            ));
            return coefficients;
        }
        if has_skew && lens.image_plane.kind() == Kind::Perspective {
            self.warn(format!(
                "has no skew; its keys hold the lens without, {}",
                pixels(nearest::error_of(model, lens, size))
            ));
        }
        match model {
            Some(DistortionModel::Fisheye([k1, k2, k3, k4])) => [k1, k2, k3, k4, 0.0, 0.0],
            Some(DistortionModel::Opencv { coefficients: [k1, k2, p1, p2, k3, ..], r8 }) => {
                [k1, k2, k3, r8, p1, p2]
            }
            _ => [0.0; 6],
        }
    }

    fn warn(&mut self, what: String) {
        self.warnings.add("lenses that nerfstudio lacks", || format!("saved cameras: nerfstudio {what}"));
    }
}

fn fits_nerfstudios_keys(model: &DistortionModel) -> bool {
    match model {
        DistortionModel::Opencv { .. } => model.coefficients().len() <= 5,
        other => matches!(other, DistortionModel::Fisheye(_) | DistortionModel::Equirectangular),
    }
}
