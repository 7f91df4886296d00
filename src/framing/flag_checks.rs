//! Warns of camera settings that have no effect or may be misunderstood, and refuses ambiguous ones.

use super::settings::{LensSource, PoseSource, Settings, Unposed};
use super::sourced::Sourced;
use super::spec::Placement;
use crate::error::{Result, invalid};
use crate::warnings::Warnings;

pub fn check_overrides(settings: &Settings, warnings: &mut Warnings) -> Result<()> {
    let (overrides, rule) = (settings.pose_overrides, settings.pose_rule());
    let is_exact = matches!(settings.pose, PoseSource::Exact(_));
    let given = [
        ("pose-axes", overrides.axes.is_some()),
        ("pose-direction", overrides.direction.is_some()),
        ("pose-scale", overrides.scale.is_some() && !is_exact),
    ];
    let in_vain: Vec<_> =
        given.iter().filter(|(_, is_given)| *is_given && rule.is_none()).map(|(name, _)| *name).collect();
    warnings.no_effect(&in_vain, "without a pose matrix, a trajectory, or a file with poses");
    if overrides.quaternion.is_some() && rule.and_then(|rule| rule.quaternion).is_none() {
        warnings.no_effect(&["quaternion"], "without poses that are written as quaternions");
    }
    let lens_has_other_axes = matches!(settings.lens, LensSource::Matrix { eye_from_camera: Some(_), .. });
    if lens_has_other_axes && overrides.axes.is_none() && rule.is_some_and(|rule| rule.quaternion.is_some()) {
        return Err(invalid!(
            "a trajectory is usually in OpenCV's axes (Y down, Z forward), but ‹matrix› is not; \
             add ‹pose-axes› opencv or opengl to say which this one is in"
        ));
    }
    Ok(())
}

pub fn check_up(settings: &Settings, placement: Placement, warnings: &mut Warnings) {
    let is_fixed = matches!(placement, Placement::Fixed(_));
    if settings.up.is_some() && !settings.lights_use_up && is_fixed && settings.unposed == Unposed::AtOrigin {
        warnings.no_effect(&["up"], "on a pose that is given whole");
    }
}

pub fn check_every(camera_count: usize, every: Option<usize>, warnings: &mut Warnings) {
    if camera_count == 1 && every > Some(1) {
        warnings.no_effect(&["every"], "on one camera");
    }
}

/// Warns if a pose is given for a later lens of a rig, and no extrinsics lead to that lens from the first.
pub fn check_lens_in_rig(camera: &Sourced, settings: &Settings, warnings: &mut Warnings) {
    let is_unplaced =
        camera.spec.index > 0 && camera.lens_from_posed.is_none() && camera.spec.image.is_none();
    if is_unplaced && settings.gives_pose() && !settings.is_aimed() {
        let why = match settings.lens_name {
            Some(_) => "since the file does not say where it stands in its rig",
            None => "and ‹lens› would place it by any extrinsics that the file has",
        };
        warnings.tell(format!("a pose is taken for this lens's own, {why}"));
    }
}

pub fn warn_of_other_lenses(second: &Sourced, count: usize, warnings: &mut Warnings) {
    let name = &second.spec.name;
    let setting = if second.lens_name.as_ref() == Some(name) { "‹lens›" } else { "‹only›" };
    warnings.tell(format!(
        "the file has {count} lenses and no poses; the first is used, and {setting} {name} takes the second"
    ));
}

pub fn warn_of_missing_pose(warnings: &mut Warnings) {
    warnings
        .tell("no pose was given, so the camera sits at the origin in OpenCV's axes, looking down +Z".into());
}
