//! The lens, from whichever flag gives it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use glam::{DMat3, DMat4, DVec3};

use super::Given;
use super::camera::Rig;
use super::values::{self, List};
use crate::batch::Exif;
use crate::camera::{
    Api, Axes, Distortion, DistortionModel, ImagePlane, Intrinsics, Kind, Lens, Pose, Sides, Size, flip_axes,
};
use crate::cli::explain::read_text;
use crate::error::{Result, failed, invalid};
use crate::explain::{self, Hints, Severity, Vision};
use crate::formats::cameras::{self, Focus, Record};
use crate::framing::{CameraSpec, Placement, Planes, numbered_name};
use crate::words::rounded;

#[derive(clap::Args)]
#[command(next_help_heading = "Lens", group = clap::ArgGroup::new("lens"))]
pub struct LensFlags {
    /// Vertical angle [default: 60]
    #[arg(long, group = "lens", value_name = "DEG", value_parser = values::number, allow_hyphen_values = true)]
    fovy: Option<f64>,
    /// Horizontal angle
    #[arg(long, group = "lens", value_name = "DEG", value_parser = values::number, allow_hyphen_values = true)]
    fovx: Option<f64>,
    /// glFrustum's sides; needs a number for --near
    #[arg(long, group = "lens", value_name = "L,R,B,T", value_parser = values::array::<4>, allow_hyphen_values = true)]
    frustum: Option<[f64; 4]>,
    /// Orthographic, showing this much of the scene from bottom to top
    #[arg(long, group = "lens", value_name = "HEIGHT", value_parser = values::number, allow_hyphen_values = true)]
    ortho: Option<f64>,
    /// OpenCV's K, in pixels; needs --size
    #[arg(long, group = "lens", value_name = "FX,FY,CX,CY[,SKEW]", value_parser = intrinsics, allow_hyphen_values = true)]
    intrinsics: Option<Intrinsics>,
    /// Whatever `nearfar explain` reads
    #[arg(long, group = "lens", value_name = "TEXT|FILE", allow_hyphen_values = true)]
    matrix: Option<OsString>,
    /// The API that --matrix was made for
    #[arg(long, value_name = "API", requires = "matrix")]
    from: Option<Api>,
    /// An OpenCV, ROS, COLMAP, NeRF or Open3D file or folder: lenses, and perhaps poses
    #[arg(long, group = "lens", value_name = "PATH")]
    pub cameras: Option<PathBuf>,
    /// What the intrinsics call the centre of the top-left pixel [default: 0, or the file's rule]
    #[arg(long, value_name = "0|0.5", value_parser = pixel_centre)]
    pixel_center: Option<f64>,
    /// OpenCV's distortion coefficients: 4, 5, 8, 12 or 14
    #[arg(long, value_name = "K1,K2,P1,P2[,…]", value_parser = values::list, allow_hyphen_values = true, conflicts_with_all = ["fisheye", "cameras"])]
    distortion: Option<List>,
    /// OpenCV's fisheye coefficients
    #[arg(long, value_name = "K1,K2,K3,K4", value_parser = values::array::<4>, allow_hyphen_values = true, conflicts_with = "cameras")]
    fisheye: Option<[f64; 4]>,
    /// ROS's P and R in place of K; for other sources, no distortion
    #[arg(long)]
    rectified: bool,
}

fn intrinsics(written: &str) -> Result<Intrinsics> {
    match *values::list(written)?.0 {
        [fx, fy, cx, cy] => Ok(Intrinsics { fx, fy, cx, cy, skew: 0.0 }),
        [fx, fy, cx, cy, skew] => Ok(Intrinsics { fx, fy, cx, cy, skew }),
        ref other => Err(invalid!("it takes 4 or 5 numbers, not {}", other.len())),
    }
}

fn pixel_centre(written: &str) -> Result<f64> {
    Some(values::number(written)?)
        .filter(|centre| [0.0, 0.5].contains(centre))
        .ok_or_else(|| invalid!("it must be 0 or 0.5"))
}

/// What the other flags say that a lens depends on.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub given: &'a Given,
    /// Overrides the rule of a camera file's format.
    pub axes: Option<Axes>,
    pub size: Option<Size>,
    pub aspect: Option<f64>,
    pub near: Option<f64>,
}

/// A camera as its lens's source gives it.
pub struct Sourced {
    pub spec: CameraSpec,
    pub has_pose: bool,
    /// From the frame that a pose is given for to the rectified camera's, in OpenCV's axes.
    pub rectified_from_raw: Option<DMat4>,
}

impl From<CameraSpec> for Sourced {
    fn from(spec: CameraSpec) -> Self {
        Self { has_pose: matches!(spec.placement, Placement::Fixed(_)), spec, rectified_from_raw: None }
    }
}

impl LensFlags {
    pub fn cameras(&self, context: Context, rig: &mut Rig) -> Result<Vec<Sourced>> {
        if let Some(path) = &self.cameras {
            return self.of_file(path, context, rig);
        }
        let mut spec = match (&self.matrix, self.intrinsics) {
            (Some(written), _) => self.of_matrix(written, context, rig)?,
            (_, Some(intrinsics)) => self
                .of_intrinsics(intrinsics, context.size, rig)
                .map_err(|error| error.in_argument("--intrinsics"))?,
            _ => CameraSpec::new(self.image_plane(context)?.into(), context.size.unwrap_or(Size::DEFAULT)),
        };
        spec.lens.distortion = self.distortion(spec.lens)?;
        if !spec.is_calibrated {
            context.given.warn_unused(&["pixel-center"], "without intrinsics");
        }
        if rig.reading.is_none() {
            context.given.warn_unused(&["from"], "without a 4×4 projection for --matrix");
        }
        if self.rectified && self.distortion.is_none() && self.fisheye.is_none() {
            context.given.warn_unused(&["rectified"], "on a lens with no distortion");
        } else if self.rectified {
            context.given.warn_unused(&["distortion", "fisheye"], "with --rectified");
        }
        Ok(vec![spec.into()])
    }

    fn of_file(&self, path: &Path, context: Context, rig: &mut Rig) -> Result<Vec<Sourced>> {
        let mut file = cameras::read(path)?;
        let any = |holds: fn(&cameras::Calibration) -> bool| {
            file.cameras.iter().any(|record| holds(&record.calibration))
        };
        context.given.warn_unused(&["from"], "without --matrix");
        if !any(|calibration| matches!(calibration.focus, Focus::Intrinsics(..))) {
            context.given.warn_unused(&["pixel-center"], "on a file that gives no intrinsics in pixels");
        }
        if !any(|calibration| calibration.distortion.is_some() || calibration.rectified.is_some()) {
            context.given.warn_unused(&["rectified"], "on a file with no distortion and no P");
        }
        if context.axes.is_some_and(|axes| axes != file.axes()) {
            for record in &mut file.cameras {
                record.pose =
                    record.pose.map(|pose| pose.turned(DMat3::from_diagonal(flip_axes(DVec3::ONE))));
            }
        }
        rig.exif = if matches!(file.format, "colmap" | "transforms") { Exif::Ignored } else { Exif::Applied };
        rig.take_notes(file.notes);
        let camera = |record| self.of_record(record, context.size, rig).map_err(|error| error.in_file(path));
        file.cameras.into_iter().map(camera).collect()
    }

    fn image_plane(&self, context: Context) -> Result<ImagePlane> {
        let aspect = context.aspect.unwrap_or(context.size.unwrap_or(Size::DEFAULT).aspect());
        let (flag, image_plane) = match (self.fovx, self.ortho, self.frustum) {
            (Some(fovx), ..) => ("--fovx", ImagePlane::from_fovx(fovx.to_radians(), aspect)),
            (_, Some(height), _) => ("--ortho", ImagePlane::orthographic(height, aspect)),
            (.., Some(sides)) => ("--frustum", of_frustum(sides.into(), context.near)),
            _ => ("--fovy", ImagePlane::from_fovy(self.fovy.unwrap_or(60.0).to_radians(), aspect)),
        };
        image_plane.map_err(|error| error.in_argument(flag))
    }

    fn distortion(&self, lens: Lens) -> Result<Option<Distortion>> {
        let (flag, model) = match (&self.distortion, self.fisheye) {
            (Some(List(coefficients)), _) => ("--distortion", DistortionModel::opencv(coefficients)),
            (_, Some(coefficients)) => ("--fisheye", Ok(DistortionModel::Fisheye(coefficients))),
            _ => return Ok(None),
        };
        if lens.image_plane.kind() == Kind::Orthographic {
            return Err(invalid!("{flag} needs a perspective lens"));
        }
        Ok(model
            .and_then(Distortion::new)
            .map_err(|error| error.in_argument(flag))?
            .filter(|_| !self.rectified))
    }

    fn of_intrinsics(&self, intrinsics: Intrinsics, size: Option<Size>, rig: &mut Rig) -> Result<CameraSpec> {
        let size = size.ok_or_else(|| invalid!("intrinsics are in pixels, so they need --size"))?;
        let image_plane =
            ImagePlane::from_intrinsics(intrinsics.with_centre_from(self.pixel_center.unwrap_or(0.0)), size)?;
        check_principal_point(image_plane, size, rig);
        Ok(CameraSpec { is_calibrated: true, ..CameraSpec::new(image_plane.into(), size) })
    }

    fn of_vision(&self, vision: &Vision, size: Option<Size>, rig: &mut Rig) -> Result<CameraSpec> {
        let mut spec = match vision.image_plane(None) {
            Some(image_plane) => {
                let size = size
                    .ok_or_else(|| invalid!("this K is in fractions of the picture, so it needs --size"))?;
                CameraSpec { is_calibrated: true, ..CameraSpec::new(image_plane.into(), size) }
            }
            None => self.of_intrinsics(vision.k, size, rig)?,
        };
        spec.placement = vision.pose.map_or(spec.placement, Placement::Fixed);
        rig.has_graphics_axes = vision.other_axes().is_some();
        Ok(spec)
    }

    fn of_record(&self, record: Record, size: Option<Size>, rig: &mut Rig) -> Result<Sourced> {
        let calibration = &record.calibration;
        let own_size = calibration
            .size
            .or(size)
            .ok_or_else(|| failed!("the calibration has no image size; give it with --size"))?;
        let size = size.unwrap_or(own_size);
        if !size.has_shape_of(own_size) {
            rig.warnings.add("stretched cameras", || {
                format!("--size {size} stretches a calibration made at {own_size}")
            });
        }
        let mut spec = CameraSpec {
            name: record.name.unwrap_or_else(|| numbered_name(record.index)),
            index: record.index,
            is_calibrated: true,
            planes: record.planes,
            image: record.image,
            ..CameraSpec::new(calibration.lens(own_size, self.pixel_center, self.rectified)?, size)
        };
        spec.placement = record.pose.map_or(spec.placement, Placement::Fixed);
        check_principal_point(spec.lens.image_plane, size, rig);
        let rectified = if self.rectified { calibration.rectified()? } else { None };
        if rectified.is_some_and(|rectified| rectified.lacks_left) {
            rig.warnings.add("right cameras", || {
                "this is a stereo pair's right camera, so a pose is taken for that of the left camera's rectified frame; \
                 for poses of the raw left camera, put both calibrations in one file, with `---` between them"
                    .into()
            });
        }
        Ok(Sourced { rectified_from_raw: rectified.map(|rectified| rectified.from_posed), ..spec.into() })
    }

    fn of_matrix(&self, written: &OsString, context: Context, rig: &mut Rig) -> Result<CameraSpec> {
        rig.inputs.own.extend(Some(Path::new(written)).filter(|path| path.is_file()).map(PathBuf::from));
        let hints = Hints { from: self.from, ..Hints::default() };
        let explanation =
            explain::explain(&read_text(written)?, hints).map_err(|error| error.at("--matrix"))?;
        if let Some(vision) = &explanation.vision {
            return self.of_vision(vision, context.size, rig).map_err(|error| error.in_argument("--matrix"));
        }
        let Some(reading) = explanation.readings.first() else {
            let why = explanation.findings.first().map_or("", |finding| &finding.message);
            return Err(failed!("--matrix is no camera. {} {why}", explanation.headline()));
        };
        let size = context.size.unwrap_or(Size::DEFAULT);
        let is_stretched = (reading.shape.image_plane.aspect() / size.aspect() - 1.0).abs() > 0.01;
        let is_grave = |finding: &&explain::Finding| {
            finding.severity == Severity::Error
                || ["leftover-one", "may-be-model-matrix"].contains(&finding.code)
        };
        let errors = explanation.findings.iter().filter(is_grave);
        let remarks = [
            (explanation.readings.len() > 1 && self.from.is_none()).then(|| {
                format!(
                    "fits several readings, and --from chooses one. The likeliest is used: {}",
                    explanation.headline()
                )
            }),
            reading.shape.is_oblique.then(|| "has an oblique near plane; a square one is used".into()),
            (is_stretched && context.size.is_none()).then(|| {
                format!("has another aspect than {size}, so the picture is stretched; --size sets the shape")
            }),
        ];
        for remark in remarks.into_iter().flatten().chain(errors.map(|finding| {
            format!(
                "{} a fault. {}",
                if finding.severity == Severity::Error { "has" } else { "may have" },
                finding.message
            )
        })) {
            rig.warnings.add("remarks on the matrix", || format!("--matrix {remark}"));
        }
        rig.reading = Some(*reading);
        let has_other_planes = |other: &explain::Reading| {
            (other.near.value, other.far.value) != (reading.near.value, reading.far.value)
        };
        rig.is_ambiguous = explanation.readings.iter().any(has_other_planes) && self.from.is_none();
        rig.has_graphics_axes = self.from.is_some() && !reading.shape.has_opencv_axes;
        let spec = CameraSpec::new(reading.shape.image_plane.into(), size);
        let placement = reading.shape.pose.map_or(spec.placement, Placement::Fixed);
        Ok(CameraSpec {
            placement,
            planes: Planes::fixed(Some((reading.near.value, reading.far.value))),
            ..spec
        })
    }
}

/// Such a lens is nearly always a calibration made at another size.
fn check_principal_point(image_plane: ImagePlane, size: Size, rig: &mut Rig) {
    // In half-widths from the middle: a tenth of the picture beyond its edge.
    const FAR_OUTSIDE: f64 = 1.2;
    let sides = image_plane.sides();
    if image_plane.kind() == Kind::Perspective
        && (sides.centre() / sides.half()).abs().max_element() > FAR_OUTSIDE
    {
        rig.warnings.add("principal points outside the picture", || {
            let k = image_plane.intrinsics(size);
            let (cx, cy) = (rounded(k.cx, 5), rounded(k.cy, 5));
            format!("the principal point ({cx}, {cy}) is far outside the {size} picture; the intrinsics may be for another size")
        });
    }
}

/// `glFrustum`'s sides lie on the near plane.
fn of_frustum(sides: Sides, near: Option<f64>) -> Result<ImagePlane> {
    ImagePlane::new(Kind::Perspective, sides)?;
    match near {
        Some(near) if near > 0.0 => ImagePlane::new(Kind::Perspective, sides.scaled(near.recip())),
        Some(near) => {
            Err(invalid!("--near {near} is not in front of the eye; in perspective it must be above 0"))
        }
        None => Err(invalid!("its sides lie on the near plane, so it needs a number for --near")),
    }
}

impl Sourced {
    /// Stands the camera at `placement`, which is the raw camera's.
    pub fn placed(&self, placement: Placement) -> Result<CameraSpec> {
        let placement = match (placement, self.rectified_from_raw) {
            (Placement::Fixed(pose), Some(rectified_from_raw)) => {
                let flip = DMat4::from_scale(flip_axes(DVec3::ONE));
                Placement::Fixed(Pose::from_world_to_camera(
                    rectified_from_raw * flip * pose.eye_from_world(),
                    Axes::Opencv,
                )?)
            }
            (placement, _) => placement,
        };
        Ok(CameraSpec { placement, ..self.spec.clone() })
    }
}
