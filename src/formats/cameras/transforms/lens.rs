//! Reads a frame's lens from its own keys and the top-level ones, with the precedence of the program that wrote them.

use serde_json::Value;

use super::format::{PANORAMA_FOCAL_SCALE, PIXEL_CENTRE};
use crate::camera::{Distortion, DistortionModel, ImagePlane, Intrinsics, Kind, Size};
use crate::error::{Result, failed};
use crate::formats::cameras::fields::{size_from, unsupported_term};
use crate::formats::cameras::tree::{missing, number_at, numbers_at};
use crate::framing::{Calibration, Focus};
use crate::words::quoted;

/// The keys of one frame.
pub struct LensKeys<'a> {
    root: &'a Value,
    frame: &'a Value,
    is_instant_ngp: bool,
}

/// How a file gives the focal length along one axis.
#[derive(Clone, Copy)]
enum Focal {
    Pixels(f64),
    /// Across the whole picture, in radians.
    Angle(f64),
}

impl<'a> LensKeys<'a> {
    pub fn new(root: &'a Value, frame: &'a Value) -> Self {
        // Only instant-ngp writes these keys, and only nerfstudio writes `camera_model`.
        let has_own_keys = |holder: &Value| {
            ["camera_angle_x", "camera_angle_y", "x_fov", "y_fov", "aabb_scale", "is_fisheye"]
                .iter()
                .any(|key| holder.get(key).is_some())
        };
        let is_instant_ngp =
            root.get("camera_model").is_none() && (has_own_keys(root) || has_own_keys(frame));
        Self { root, frame, is_instant_ngp }
    }

    /// Where the top level and a frame both have a key, nerfstudio takes the first and instant-ngp the second.
    fn holder(&self, key: &str) -> &'a Value {
        let (first, second) =
            if self.is_instant_ngp { (self.frame, self.root) } else { (self.root, self.frame) };
        if first.get(key).is_some() { first } else { second }
    }

    fn value(&self, key: &str) -> &'a Value {
        &self.holder(key)[key]
    }

    fn number(&self, key: &str) -> Result<Option<f64>> {
        number_at(self.holder(key), key)
    }

    pub fn size(&self) -> Result<Option<Size>> {
        self.number("w")?.zip(self.number("h")?).map(|(width, height)| size_from(width, height)).transpose()
    }

    /// Along x and y.
    fn focals(&self) -> Result<[Option<Focal>; 2]> {
        let along = |axis: char, holder: Option<&Value>| -> Result<Option<Focal>> {
            let number = |key: String| number_at(holder.unwrap_or(self.holder(&key)), &key);
            let degrees = number(format!("{axis}_fov"))?.map(|angle| Focal::Angle(angle.to_radians()));
            let pixels = number(format!("fl_{axis}"))?.map(Focal::Pixels);
            let radians = number(format!("camera_angle_{axis}"))?.map(Focal::Angle);
            Ok(if self.is_instant_ngp {
                degrees.or(pixels).or(radians)
            } else {
                pixels.or(radians).or(degrees)
            })
        };
        let pair = |holder| Ok([along('x', holder)?, along('y', holder)?]);
        // instant-ngp takes both axes from the frame if it has either.
        match pair(Some(self.frame))? {
            own @ ([Some(_), _] | [_, Some(_)]) if self.is_instant_ngp => Ok(own),
            _ => pair(None),
        }
    }

    pub fn calibration(&self, size: Option<Size>, distortion: Option<Distortion>) -> Result<Calibration> {
        let own = &self.frame["nearfar"];
        let with_focus = |focus| Ok(Calibration { focus, size, distortion, rectified: None });
        for (key, kind) in [("orthographic", Kind::Orthographic), ("perspective", Kind::Perspective)] {
            if let Some(sides) = numbers_at(own, key)? {
                let sides: [f64; 4] =
                    sides.try_into().map_err(|_| failed!("{key}: there must be four sides"))?;
                return with_focus(Focus::ImagePlane(ImagePlane::new(kind, sides.into())?));
            }
        }
        if distortion.is_some_and(|distortion| *distortion.model() == DistortionModel::Equirectangular) {
            return self.panorama(size.ok_or_else(|| missing("w"))?, distortion);
        }
        let [x, y] = self.focals()?;
        if let Some(Focal::Angle(fovx)) = x {
            ImagePlane::from_fovx(fovx, 1.0)
                .map_err(|error| error.at("camera_angle_x, which is in radians"))?;
            match (y, self.number("cx")?) {
                (Some(Focal::Angle(fovy)), None) => return with_focus(Focus::Angles(fovx, Some(fovy))),
                (None, None) => return with_focus(Focus::Angles(fovx, None)),
                _ => {}
            }
        }
        let middle = size.map(|size| size.as_vec() / 2.0);
        let in_pixels = |focal: Option<Focal>, axis: usize| match focal? {
            Focal::Pixels(length) => Some(length),
            Focal::Angle(angle) => Some(middle?[axis] / (angle / 2.0).tan()),
        };
        let magnification = distortion.map_or(1.0, |distortion| distortion.model().magnification());
        let [fx, fy] = [in_pixels(x, 0), in_pixels(y, 1)].map(|focal| focal.map(|own| own / magnification));
        let intrinsics = Intrinsics {
            fx: fx.or(fy).ok_or_else(|| missing("fl_x` or `camera_angle_x"))?,
            fy: fy.or(fx).ok_or_else(|| missing("fl_y"))?,
            cx: self.number("cx")?.or(middle.map(|middle| middle.x)).ok_or_else(|| missing("cx"))?,
            cy: self.number("cy")?.or(middle.map(|middle| middle.y)).ok_or_else(|| missing("cy"))?,
            skew: number_at(own, "skew")?.unwrap_or(0.0),
        };
        let calibration = Calibration::new(intrinsics, PIXEL_CENTRE, size, distortion)?;
        if self.value("camera_model") != "ORTHOPHOTO" {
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
    fn panorama(&self, size: Size, distortion: Option<Distortion>) -> Result<Calibration> {
        let whole = size.as_vec();
        let intrinsics = Intrinsics {
            fx: self.number("fl_x")?.unwrap_or(whole.x / 2.0) / PANORAMA_FOCAL_SCALE,
            fy: self.number("fl_y")?.unwrap_or(whole.y) / PANORAMA_FOCAL_SCALE,
            cx: self.number("cx")?.unwrap_or(whole.x / 2.0),
            cy: self.number("cy")?.unwrap_or(whole.y / 2.0),
            skew: 0.0,
        };
        Calibration::new(intrinsics, PIXEL_CENTRE, Some(size), distortion)
    }

    /// k1 to k4, p1 and p2.
    fn coefficients(&self) -> Result<[f64; 6]> {
        // nerfstudio takes them all from the top level if that has any of these.
        let is_shared = !self.is_instant_ngp
            && ["k1", "k2", "k3", "p1", "p2", "distortion_params"]
                .iter()
                .any(|key| self.root.get(key).is_some());
        let holder = |key| if is_shared { self.root } else { self.holder(key) };
        let mut listed = [0.0; 6];
        for (coefficient, key) in listed.iter_mut().zip(["k1", "k2", "k3", "k4", "p1", "p2"]) {
            *coefficient = number_at(holder(key), key)?.unwrap_or(0.0);
        }
        if let Some(packed) = numbers_at(holder("distortion_params"), "distortion_params")? {
            listed.iter_mut().zip(packed).for_each(|(coefficient, value)| *coefficient = value);
        }
        Ok(listed)
    }

    pub fn distortion_model(&self) -> Result<DistortionModel> {
        let [k1, k2, k3, k4, p1, p2] = self.coefficients()?;
        let unsupported = |name: &str| failed!("the lens model {} is not supported", quoted(name));
        if let Some(key) = ["latlong", "equirectangular", "ftheta_p0"]
            .into_iter()
            .find(|key| self.holder(key).get(key).is_some_and(|value| value != false))
        {
            return Err(unsupported(key));
        }
        if self.value("orthographic") == true {
            return Err(failed!(
                "instant-ngp's orthographic lens is not supported, since its width depends on that program's own scale; \
                 if fl_x is pixels for each unit, write \"camera_model\": \"ORTHOPHOTO\" in its place"
            ));
        }
        let own = &self.frame["nearfar"];
        let name = own["camera_model"].as_str().or(self.value("camera_model").as_str());
        let mut settings = Vec::new();
        for setting in DistortionModel::SETTINGS {
            settings.extend(numbers_at(own, &setting.replace('-', "_"))?.map(|numbers| (setting, numbers)));
        }
        let model = match (name.unwrap_or("OPENCV"), DistortionModel::from_settings(&settings)?) {
            (_, Some(own_model)) => own_model,
            _ if self.value("is_fisheye") == true => DistortionModel::Fisheye([k1, k2, k3, k4]),
            ("EQUIRECTANGULAR", _) => DistortionModel::Equirectangular,
            ("OPENCV_FISHEYE", _) => DistortionModel::Fisheye([k1, k2, k3, k4]),
            ("OPENCV" | "PINHOLE" | "SIMPLE_PINHOLE" | "SIMPLE_RADIAL" | "RADIAL" | "ORTHOPHOTO", _) => {
                DistortionModel::polynomial([k1, k2, k3, k4], [p1, p2])
            }
            (other, _) => return Err(unsupported(other)),
        };
        if matches!(model, DistortionModel::Fisheye(_)) && [p1, p2] != [0.0; 2] {
            return Err(unsupported_term(if p1 != 0.0 { "p1" } else { "p2" }));
        }
        Ok(model)
    }
}
