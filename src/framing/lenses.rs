//! Turns the source of the lens into a list of cameras. This is the first step of [`resolve`](super::resolve).

use super::planes::Planes;
use super::pose_rule::PoseFrame;
use super::record::Record;
use super::settings::{LensSource, MatrixLens, Projection, Settings};
use super::sourced::{self, Sourced, check_principal_point};
use super::spec::{CameraSpec, Placement};
use super::{displays, pose_frame, stereo};
use crate::camera::{Distortion, DistortionModel, ImagePlane, Intrinsics, Kind, Lens, Pose, Sides, Size};
use crate::error::{Result, invalid};
use crate::warnings::Warnings;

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
        LensSource::Equirectangular if !settings.distortion.is_empty() => {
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
        LensSource::File { path, records, rule, usual_lens } => {
            let frame = pose_frame::choose(records, settings, warnings)?;
            let is_needed = settings.rectified || frame == PoseFrame::Rectified;
            let records =
                &*if is_needed { stereo::with_rectification(records, settings)? } else { records.into() };
            let stands_alone = |own: &Record| {
                own.pose.is_none() && own.from_first_lens.is_none() && own.calibration.rectified.is_none()
            };
            if settings.rectified && records.len() > 1 && records.iter().all(stands_alone) {
                warnings.tell("no extrinsics between the file's lenses were found, so ‹rectified› only removes distortion, and rows may not match".into());
            }
            let chosen = sourced::chosen(records, *usual_lens, settings)?;
            return sourced::of_records(chosen, (&records[0], frame), rule, settings, warnings)
                .map_err(|error| error.in_file(path));
        }
    };
    let mut spec = spec.map_err(|error| error.in_argument(setting))?;
    if settings.pixel_center.is_some() && !spec.is_calibrated {
        warnings.no_effect(&["pixel-center"], "without intrinsics");
    }
    if settings.lens_name.is_some() {
        warnings.no_effect(&["lens"], "without ‹cameras›");
    }
    spec.lens.distortion =
        distortion(spec.lens.image_plane.kind(), settings, warnings)?.or(spec.lens.distortion);
    if settings.rectified && !spec.lens.is_equirectangular() {
        spec.lens = spec.lens.undistorted()?.into();
    }
    pose_frame::choose(&[], settings, warnings)?;
    Ok(vec![Sourced { spec, lens_from_posed: None, lens_name: None }])
}

fn distortion(kind: Kind, settings: &Settings, warnings: &mut Warnings) -> Result<Option<Distortion>> {
    let Some((model, &(name, _))) =
        DistortionModel::from_settings(&settings.distortion)?.zip(settings.distortion.last())
    else {
        if settings.rectified {
            warnings.no_effect(&["rectified"], "on a lens with no distortion");
        }
        return Ok(None);
    };
    if kind == Kind::Orthographic {
        return Err(invalid!("‹{name}› needs a perspective lens"));
    }
    if settings.rectified && model.magnification() == 1.0 {
        warnings.no_effect(&[name], "with ‹rectified›");
    }
    Distortion::new(model)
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
        MatrixLens::Projection(Projection { frustum, .. }) => {
            if frustum.is_oblique() && settings.near.or(settings.far).is_some() {
                warnings.tell(
                    "‹matrix› has an oblique near plane, but with ‹near› or ‹far› both planes are square"
                        .into(),
                );
            }
            let image_plane = frustum.image_plane();
            let is_of_usual_shape = (image_plane.aspect() / Size::DEFAULT.aspect() - 1.0).abs() <= 0.01;
            let own_size =
                if is_of_usual_shape { Size::DEFAULT } else { Size::of_shape(image_plane.aspect()) };
            let size = settings.size.unwrap_or(own_size);
            CameraSpec { planes: Planes::of(&frustum), ..CameraSpec::new(image_plane.into(), size) }
        }
    };
    Ok(CameraSpec { placement: pose.map_or(spec.placement, Placement::Fixed), ..spec })
}
