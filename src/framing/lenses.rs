//! The first step of resolving: the cameras that the lens's source gives.

use glam::{DMat3, DMat4, DVec3};

use super::displays;
use super::planes::Planes;
use super::record::{Calibration, Focus, Record};
use super::settings::{Coefficients, LensSource, MatrixLens, Projection, Settings};
use super::spec::{CameraSpec, Placement, numbered_name};
use crate::camera::{
    Axes, Distortion, DistortionModel, ImagePlane, Intrinsics, Kind, Lens, Pose, Sides, Size, flip_axes,
};
use crate::error::{Result, failed, invalid};
use crate::warnings::Warnings;
use crate::words::rounded;

pub struct Sourced {
    pub spec: CameraSpec,
    /// From the frame that a pose is given for to the rectified camera's, in OpenCV's axes.
    rectified_from_raw: Option<DMat4>,
}

impl Sourced {
    pub fn has_pose(&self) -> bool {
        matches!(self.spec.placement, Placement::Fixed(_))
    }

    /// Stands the camera at `placement`, which is the raw camera's.
    pub fn placed(&self, mut placement: Placement) -> Result<CameraSpec> {
        if let (Placement::Fixed(pose), Some(rectified_from_raw)) = (&mut placement, self.rectified_from_raw)
        {
            let raw_from_eye = DMat4::from_scale(flip_axes(DVec3::ONE));
            *pose = Pose::from_world_to_camera(
                rectified_from_raw * raw_from_eye * pose.eye_from_world(),
                Axes::Opencv,
            )?;
        }
        Ok(CameraSpec { placement, ..self.spec.clone() })
    }
}

/// At least one.
pub fn cameras(settings: &Settings, warnings: &mut Warnings) -> Result<Vec<Sourced>> {
    let size = settings.size.unwrap_or(Size::DEFAULT);
    let aspect = settings.aspect.unwrap_or(size.aspect());
    let plain = |image_plane: Result<ImagePlane>| {
        image_plane.map(|image_plane| CameraSpec::new(image_plane.into(), size))
    };
    let shaped = |image_plane: ImagePlane| {
        CameraSpec::new(image_plane.into(), settings.size.unwrap_or(Size::of_shape(image_plane.aspect())))
    };
    let (setting, spec) = match &settings.lens {
        LensSource::Fovy(angle) => ("‹fovy›", plain(ImagePlane::from_fovy(*angle, aspect))),
        LensSource::Fovx(angle) => ("‹fovx›", plain(ImagePlane::from_fovx(*angle, aspect))),
        LensSource::Orthographic(height) => ("‹ortho›", plain(ImagePlane::orthographic(*height, aspect))),
        LensSource::OrthoBox(sides) => {
            ("‹ortho-box›", ImagePlane::new(Kind::Orthographic, *sides).map(shaped))
        }
        LensSource::FocalLength(length, sensor) => {
            ("‹focal-length›", plain(displays::of_focal_length(*length, *sensor, aspect)))
        }
        LensSource::Angles(angles) => ("‹angles›", displays::of_angles(*angles).map(shaped)),
        LensSource::Screen(corners) => {
            let eye = settings
                .eye
                .ok_or_else(|| invalid!("‹screen› needs ‹eye›, the place that it is seen from"))?;
            let placed =
                |(image_plane, pose)| CameraSpec { placement: Placement::Fixed(pose), ..shaped(image_plane) };
            ("‹screen›", displays::of_screen(*corners, eye).map(placed))
        }
        LensSource::Equirectangular if settings.distortion.is_some() => {
            return Err(invalid!("‹equirectangular› takes no distortion"));
        }
        LensSource::Equirectangular => {
            let size = settings.size.unwrap_or(Size::DEFAULT_PANORAMA);
            ("‹equirectangular›", Lens::equirectangular().map(|lens| CameraSpec::new(lens, size)))
        }
        LensSource::Frustum(sides) => {
            ("‹frustum›", plain(of_frustum(*sides, settings.planes(Planes::default()).near)))
        }
        LensSource::Intrinsics(intrinsics) => {
            ("‹intrinsics›", of_intrinsics(*intrinsics, settings, warnings))
        }
        LensSource::Matrix { lens, pose, .. } => ("‹matrix›", of_matrix(*lens, *pose, settings, warnings)),
        LensSource::File { path, records, axes } => {
            return of_records(records, *axes, settings, warnings).map_err(|error| error.in_file(path));
        }
    };
    let mut spec = spec.map_err(|error| error.in_argument(setting))?;
    if settings.pixel_center.is_some() && !spec.is_calibrated {
        warnings.no_effect(&["pixel-center"], "without intrinsics");
    }
    spec.lens.distortion =
        distortion(spec.lens.image_plane.kind(), settings, warnings)?.or(spec.lens.distortion);
    Ok(vec![Sourced { spec, rectified_from_raw: None }])
}

fn distortion(kind: Kind, settings: &Settings, warnings: &mut Warnings) -> Result<Option<Distortion>> {
    let (name, model) = match &settings.distortion {
        Some(Coefficients::Opencv(coefficients)) => ("distortion", DistortionModel::opencv(coefficients)),
        Some(Coefficients::Fisheye(coefficients)) => ("fisheye", Ok(DistortionModel::Fisheye(*coefficients))),
        None => {
            if settings.rectified {
                warnings.no_effect(&["rectified"], "on a lens with no distortion");
            }
            return Ok(None);
        }
    };
    if kind == Kind::Orthographic {
        return Err(invalid!("‹{name}› needs a perspective lens"));
    }
    let distortion =
        model.and_then(Distortion::new).map_err(|error| error.in_argument(format_args!("‹{name}›")))?;
    if settings.rectified {
        warnings.no_effect(&[name], "with ‹rectified›");
        return Ok(None);
    }
    Ok(distortion)
}

/// `glFrustum`'s sides lie on the near plane.
fn of_frustum(sides: Sides, near: Option<f64>) -> Result<ImagePlane> {
    ImagePlane::new(Kind::Perspective, sides)?;
    match near {
        Some(near) if near > 0.0 => ImagePlane::new(Kind::Perspective, sides.scaled(near.recip())),
        Some(near) => {
            Err(invalid!("‹near› {near} is not in front of the eye; in perspective it must be above 0"))
        }
        None => Err(invalid!("its sides lie on the near plane, so it needs a number for ‹near›")),
    }
}

fn of_intrinsics(intrinsics: Intrinsics, settings: &Settings, warnings: &mut Warnings) -> Result<CameraSpec> {
    let size = settings.size.ok_or_else(|| invalid!("intrinsics are in pixels, so they need ‹size›"))?;
    let intrinsics = intrinsics.with_centre_from(settings.pixel_center.unwrap_or(0.0));
    let image_plane = ImagePlane::from_intrinsics(intrinsics, size)?;
    check_principal_point(image_plane, size, warnings);
    Ok(CameraSpec { is_calibrated: true, ..CameraSpec::new(image_plane.into(), size) })
}

fn of_matrix(
    lens: MatrixLens,
    pose: Option<Pose>,
    settings: &Settings,
    warnings: &mut Warnings,
) -> Result<CameraSpec> {
    let spec = match lens {
        MatrixLens::KInPixels(intrinsics) => of_intrinsics(intrinsics, settings, warnings)?,
        MatrixLens::KInFractions(image_plane) => {
            let size = settings
                .size
                .ok_or_else(|| invalid!("this K is in fractions of the picture, so it needs ‹size›"))?;
            CameraSpec { is_calibrated: true, ..CameraSpec::new(image_plane.into(), size) }
        }
        MatrixLens::Projection(Projection { image_plane, near, far, .. }) => {
            let size = settings.size.unwrap_or(Size::DEFAULT);
            if settings.size.is_none() && (image_plane.aspect() / size.aspect() - 1.0).abs() > 0.01 {
                warnings.tell(format!("‹matrix› has another aspect than {size}, so the picture is stretched; ‹size› sets the shape"));
            }
            CameraSpec {
                planes: Planes::fixed(Some((near, far))),
                ..CameraSpec::new(image_plane.into(), size)
            }
        }
    };
    Ok(CameraSpec { placement: pose.map_or(spec.placement, Placement::Fixed), ..spec })
}

fn of_records(
    records: &[Record],
    own_axes: Axes,
    settings: &Settings,
    warnings: &mut Warnings,
) -> Result<Vec<Sourced>> {
    let any = |holds: fn(&Calibration) -> bool| records.iter().any(|record| holds(&record.calibration));
    if settings.pixel_center.is_some()
        && !any(|calibration| matches!(calibration.focus, Focus::Intrinsics(..)))
    {
        warnings.no_effect(&["pixel-center"], "on a file that gives no intrinsics in pixels");
    }
    if settings.rectified
        && !any(|calibration| calibration.distortion.is_some() || calibration.rectified.is_some())
    {
        warnings.no_effect(&["rectified"], "on a file with no distortion and no P");
    }
    let has_other_axes = settings.pose_axes.is_some_and(|axes| axes != own_axes);
    let mut cameras = Vec::new();
    for record in records {
        let mut camera = of_record(record, settings, warnings)?;
        if let Some(mut pose) = record.pose {
            if has_other_axes {
                pose = pose.turned(DMat3::from_diagonal(flip_axes(DVec3::ONE)));
            }
            camera.spec.placement = Placement::Fixed(pose);
        }
        cameras.push(camera);
    }
    Ok(cameras)
}

/// All but its pose.
fn of_record(record: &Record, settings: &Settings, warnings: &mut Warnings) -> Result<Sourced> {
    let calibration = &record.calibration;
    let own_size = calibration
        .size
        .or(settings.size)
        .or(matches!(calibration.focus, Focus::Fovy(_)).then_some(Size::DEFAULT))
        .ok_or_else(|| failed!("the calibration has no image size; give it with ‹size›"))?;
    let size = settings.size.unwrap_or(own_size);
    if !size.has_shape_of(own_size) {
        warnings
            .add("stretched cameras", || format!("‹size› {size} stretches a calibration made at {own_size}"));
    }
    let spec = CameraSpec {
        name: record.name.clone().unwrap_or_else(|| numbered_name(record.index)),
        index: record.index,
        is_calibrated: true,
        planes: record.planes,
        image: record.image.clone(),
        ..CameraSpec::new(calibration.lens(own_size, settings.pixel_center, settings.rectified)?, size)
    };
    check_principal_point(spec.lens.image_plane, size, warnings);
    let rectified = if settings.rectified { calibration.rectified()? } else { None };
    if rectified.is_some_and(|rectified| rectified.lacks_left) {
        warnings.add("right cameras", || {
            "this is a stereo pair's right camera, so a pose is taken for that of the left camera's rectified frame; \
             for poses of the raw left camera, put both calibrations in one file, with `---` between them"
                .into()
        });
    }
    Ok(Sourced { spec, rectified_from_raw: rectified.map(|rectified| rectified.from_posed) })
}

/// Such a lens is nearly always a calibration made at another size.
fn check_principal_point(image_plane: ImagePlane, size: Size, warnings: &mut Warnings) {
    // In half-widths from the middle: a tenth of the picture beyond its edge.
    const FAR_OUTSIDE: f64 = 1.2;
    let sides = image_plane.sides();
    if image_plane.kind() == Kind::Perspective
        && (sides.centre() / sides.half()).abs().max_element() > FAR_OUTSIDE
    {
        warnings.add("principal points outside the picture", || {
            let k = image_plane.intrinsics(size);
            let (cx, cy) = (rounded(k.cx, 5), rounded(k.cy, 5));
            format!("the principal point ({cx}, {cy}) is far outside the {size} picture; the intrinsics may be for another size")
        });
    }
}
