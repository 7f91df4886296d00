//! Resolves settings into cameras: it combines lenses with poses, selects among the cameras, and applies the planes.

use super::displays;
use super::flag_checks;
use super::lenses;
use super::planes::Planes;
use super::pose_rule::PoseRule;
use super::selection::Selection;
use super::settings::{LensSource, MatrixLens, PoseSource, Projection, Settings, Unposed};
use super::sourced::Sourced;
use super::spec::{CameraSpec, Placement};
use super::specs::{Poses, Series, Specs};
use crate::camera::{Axes, DepthBuffer, ImagePlane, Pose};
use crate::error::{Result, invalid};
use crate::warnings::Warnings;
use crate::words::Exact;

/// The cameras that the settings ask for.
pub struct Rig {
    pub specs: Specs,
    /// Those with a photograph that `only` and `every` left out.
    pub left_out: Vec<CameraSpec>,
    /// Where the lens is a printed 4×4.
    pub projection: Option<Projection>,
}

impl Rig {
    /// For a caller that has not chosen one, and whose default is `usual`.
    pub fn depth_buffer(&self, usual: DepthBuffer) -> DepthBuffer {
        if self.projection.is_some_and(|projection| projection.is_reversed) {
            DepthBuffer::Float32Reversed
        } else {
            usual
        }
    }
}

pub fn resolve(settings: &Settings, warnings: &mut Warnings) -> Result<Rig> {
    if let Planes { near: Some(near), far: Some(far), .. } = settings.planes(Planes::default())
        && near >= far
    {
        return Err(invalid!("‹near› {} is not in front of ‹far› {}", Exact(near), Exact(far)));
    }
    let mut sourced = lenses::cameras(settings, warnings)?;
    // Whatever is wrong with the aim is told now, before any model is read.
    settings.aim().pose(ImagePlane::from_fovy(1.0, 1.0)?, None)?;
    flag_checks::check_overrides(settings, warnings)?;
    for Sourced { spec, .. } in &mut sourced {
        if let Some(factor) = settings.focal_scale.filter(|_| !spec.lens.is_equirectangular()) {
            spec.lens.image_plane = spec.lens.image_plane.zoomed(factor)?;
        }
        if let Some(pixels) = settings.jitter {
            spec.lens.image_plane = displays::jittered(spec.lens.image_plane, pixels, spec.size)?;
        }
        spec.planes = settings.planes(spec.planes);
    }
    let (specs, left_out) = place(sourced, settings, warnings)?;

    flag_checks::check_up(settings, specs.get(0).placement, warnings);
    for spec in specs.lenses() {
        if spec.planes != Planes::default() && settings.unposed != Unposed::EachAtOrigin {
            spec.planes.frustum(&spec.lens, None, DepthBuffer::Float32)?;
        }
    }
    let projection = match settings.lens {
        LensSource::Matrix { lens: MatrixLens::Projection(projection), .. } => Some(projection),
        _ => None,
    };
    Ok(Rig { specs, left_out, projection })
}

/// Returns the chosen cameras, each in its place, and those of the rest that have a photograph.
fn place(
    sourced: Vec<Sourced>,
    settings: &Settings,
    warnings: &mut Warnings,
) -> Result<(Specs, Vec<CameraSpec>)> {
    let at_origin = Placement::Fixed(Pose::at_origin(Axes::Opencv));
    let is_pose_given = settings.gives_pose();
    let keeps_all = settings.unposed == Unposed::EachAtOrigin && !is_pose_given;
    if keeps_all || sourced.iter().any(Sourced::has_pose) {
        if is_pose_given {
            let source = match settings.lens {
                LensSource::File { .. } => "‹cameras›",
                LensSource::Screen(_) => "‹screen›",
                _ => "‹matrix›",
            };
            return Err(invalid!("{source} gives a pose already, so no other can be given"));
        }
        let placed = |camera: Sourced| {
            let needs_pose = keeps_all && camera.spec.is_calibrated && !camera.has_pose();
            if needs_pose { camera.placed(at_origin) } else { camera.spec }
        };
        return choose(sourced.into_iter().map(placed).collect(), &settings.only, settings.every, warnings);
    }

    let (camera, only) = choose_lens(&sourced, &settings.only, warnings);
    flag_checks::check_lens_in_rig(camera, settings, warnings);
    let overrides = settings.pose_overrides;
    let reread = |rule: PoseRule| {
        let usual_axes = settings.pose_rule().unwrap_or(rule).eye_from_camera;
        move |pose| rule.reread_in(usual_axes, pose, overrides)
    };
    let mut series = |poses| {
        let series = Series { lens: camera.clone(), poses };
        flag_checks::check_every(series.len(), settings.every, warnings);
        Ok((series.choose(only, settings.every)?, Vec::new()))
    };
    let placement = match &settings.pose {
        PoseSource::Trajectory(poses, rule) => {
            return series(Poses::Trajectory(poses.clone(), Box::new(reread(*rule))));
        }
        PoseSource::Orbit(orbit) => return series(Poses::Orbit(settings.aim(), *orbit)),
        PoseSource::Exact(pose) => {
            Placement::Fixed(pose.with_eye(pose.eye() * overrides.scale.unwrap_or(1.0)))
        }
        PoseSource::Matrix(pose, rule) => Placement::Fixed(reread(*rule)(*pose)),
        PoseSource::Unset
            if !settings.is_aimed() && camera.spec.is_calibrated && settings.unposed == Unposed::AtOrigin =>
        {
            flag_checks::warn_of_missing_pose(warnings);
            at_origin
        }
        PoseSource::Unset => Placement::Aimed(settings.aim()),
    };
    choose(vec![camera.placed(placement)], only, settings.every, warnings)
}

fn choose(
    specs: Vec<CameraSpec>,
    only: &[String],
    every: Option<usize>,
    warnings: &mut Warnings,
) -> Result<(Specs, Vec<CameraSpec>)> {
    flag_checks::check_every(specs.len(), every, warnings);
    let mut selection = Selection::new(only, every);
    let (chosen, mut left_out): (Vec<_>, Vec<_>) =
        specs.into_iter().partition(|spec| selection.takes(&spec.name, spec.image.as_deref()));
    selection.check()?;
    left_out.retain(|spec| spec.image.is_some());
    Ok((Specs::Listed(chosen), left_out))
}

/// Of several lenses without poses, such as a stereo pair, `only` chooses one, and is then used up.
fn choose_lens<'a, 'b>(
    sourced: &'a [Sourced],
    only: &'b [String],
    warnings: &mut Warnings,
) -> (&'a Sourced, &'b [String]) {
    let [first, second, ..] = sourced else { return (&sourced[0], only) };
    if let Some(named) = sourced.iter().find(|camera| only.contains(&camera.spec.name)) {
        return (named, &[]);
    }
    flag_checks::warn_of_other_lenses(second, sourced.len(), warnings);
    (first, only)
}
