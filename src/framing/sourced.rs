//! Converts a camera file's records into lenses, which keep a note of where they came from.

use glam::{DMat4, DVec2};

use super::pose_frame;
use super::pose_rule::{PoseFrame, PoseRule};
use super::record::{Calibration, Focus, Record};
use super::settings::{Settings, Unposed};
use super::spec::{CameraSpec, Placement, numbered_name};
use crate::camera::{Axes, ImagePlane, Kind, Pose, Size};
use crate::error::{Result, failed, invalid};
use crate::warnings::Warnings;
use crate::words::{quoted, rounded};

#[derive(Clone)]
pub struct Sourced {
    pub spec: CameraSpec,
    /// From the frame that a pose is given for to this lens's, in OpenCV's axes.
    pub lens_from_posed: Option<DMat4>,
    /// If it has no pose.
    pub lens_name: Option<String>,
}

impl Sourced {
    pub fn has_pose(&self) -> bool {
        matches!(self.spec.placement, Placement::Fixed(_))
    }

    /// `placement` is that of the raw camera, or of a rig's first lens.
    pub fn placed(&self, mut placement: Placement) -> CameraSpec {
        if let (Placement::Fixed(pose), Some(lens_from_posed)) = (&mut placement, self.lens_from_posed) {
            *pose = Pose::from_affine(lens_from_posed * pose.opencv_from_world())
                .turned(Axes::Opencv.to_opengl());
        }
        CameraSpec { placement, ..self.spec.clone() }
    }
}

/// Those with the lens that is named, or else with the usual one. At least one.
pub fn chosen<'a>(
    records: &'a [Record],
    usual: Option<&str>,
    settings: &Settings,
) -> Result<Vec<&'a Record>> {
    let with_lens = |wanted: &str| -> Vec<_> {
        let is_wanted = |record: &&Record| {
            record.lens_name.as_ref().is_some_and(|name| name.eq_ignore_ascii_case(wanted))
                || (record.pose.is_none() && numbered_name(record.index) == wanted)
        };
        records.iter().filter(is_wanted).collect()
    };
    if let Some(wanted) = &settings.lens_name {
        let found = Some(with_lens(wanted)).filter(|found| !found.is_empty());
        return found
            .ok_or_else(|| invalid!("‹lens›: no lens is named {}; {}", quoted(wanted), lenses_of(records)));
    }
    let keeps_all = settings.unposed == Unposed::EachAtOrigin && !settings.gives_pose();
    let is_only_named =
        records.iter().flat_map(|record| &record.name).any(|name| settings.only.contains(name));
    let found =
        usual.filter(|_| !keeps_all && !is_only_named).map(with_lens).filter(|found| !found.is_empty());
    Ok(found.unwrap_or_else(|| records.iter().collect()))
}

fn lenses_of(records: &[Record]) -> String {
    const LISTED: usize = 8;
    let mut names = Vec::new();
    for record in records {
        let number = record.pose.is_none().then(|| numbered_name(record.index));
        let name = record.lens_name.clone().or(number).map(|name| quoted(&name));
        if let Some(name) = name.filter(|name| !names.contains(name)) {
            names.push(if names.len() < LISTED { name } else { "more".into() });
        }
        if names.len() > LISTED {
            break;
        }
    }
    if names.is_empty() { "the file names none".into() } else { format!("the file has {}", names.join(", ")) }
}

/// `first` is the file's first lens, and `frame` is the one that the poses are given for.
pub fn of_records(
    mut records: Vec<&Record>,
    (first, frame): (&Record, PoseFrame),
    rule: &PoseRule,
    settings: &Settings,
    warnings: &mut Warnings,
) -> Result<Vec<Sourced>> {
    let any = |holds: fn(&Calibration) -> bool| records.iter().any(|record| holds(&record.calibration));
    if settings.pixel_center.is_some() && !any(|calibration| calibration.pixel_centre().is_some()) {
        warnings.no_effect(&["pixel-center"], "on a file that gives no intrinsics in pixels");
    }
    if settings.rectified
        && !any(|calibration| calibration.distortion.is_some() || calibration.rectified.is_some())
    {
        warnings.no_effect(&["rectified"], "on a file with no distortion and no P");
    }
    let drops_poses = rule.gives_way && settings.gives_pose();
    if drops_poses {
        records.dedup_by(|a, b| a.pose.is_some() && a.lens_name == b.lens_name);
    }
    let mut cameras = Vec::new();
    for record in records {
        let mut camera = of_record(record, settings, warnings)?;
        if frame != PoseFrame::Camera {
            let from_first = camera.lens_from_posed.or(record.from_first_lens.as_deref().copied());
            match pose_frame::first_lens_from(frame, record, first) {
                Ok(first_from_posed) => {
                    camera.lens_from_posed = Some(from_first.unwrap_or_default() * first_from_posed)
                }
                // A later lens that was not asked for need not be placed.
                Err(_) if !cameras.is_empty() => continue,
                Err(error) => return Err(error),
            }
        }
        if let Some(pose) = record.pose.filter(|_| !drops_poses) {
            camera.spec.placement = Placement::Fixed(rule.reread(pose, settings.pose_overrides));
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
        companions: record.companions.clone(),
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
    // `only` takes a numbered lens as it is, with the pose for its own.
    let is_in_rig = settings.lens_name.is_some() || record.name.is_some();
    let from_first_lens = record.from_first_lens.as_deref().copied().filter(|_| is_in_rig);
    let lens_from_posed = rectified.map(|rectified| rectified.from_posed).or(from_first_lens);
    let lens_name = record.lens_name.clone().filter(|_| record.pose.is_none());
    Ok(Sourced { spec, lens_from_posed, lens_name })
}

/// A calibration made at a larger size has its principal point beyond the picture's bottom right corner. Anywhere else
/// outside, it is a crop's.
pub fn check_principal_point(image_plane: ImagePlane, size: Size, warnings: &mut Warnings) {
    // In half-widths from the middle: a tenth of the picture beyond its edge.
    const FAR_OUTSIDE: f64 = 1.2;
    let sides = image_plane.sides();
    let from_corner = 1.0 + DVec2::new(-1.0, 1.0) * sides.centre() / sides.half();
    if image_plane.kind() == Kind::Perspective
        && from_corner.max_element() > 1.0 + FAR_OUTSIDE
        && from_corner.min_element() > 0.6 * from_corner.max_element()
    {
        warnings.add("principal points outside the picture", || {
            let k = image_plane.intrinsics(size);
            let (cx, cy) = (rounded(k.cx, 5), rounded(k.cy, 5));
            format!("the principal point ({cx}, {cy}) is far outside the {size} picture; the intrinsics may be for another size")
        });
    }
}
