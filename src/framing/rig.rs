//! The one resolver: lenses, poses, a choice among the cameras, and planes.

use super::displays;
use super::lenses;
use super::planes::Planes;
use super::selection::Selection;
use super::settings::{LensSource, MatrixLens, PoseSource, Projection, Settings, Unposed};
use super::sourced::Sourced;
use super::spec::{CameraSpec, Placement, numbered_name};
use crate::camera::{Axes, DepthBuffer, ImagePlane, Pose};
use crate::error::{Result, invalid};
use crate::warnings::Warnings;
use crate::words::Exact;

/// The cameras that the settings ask for.
pub struct Rig {
    /// At least one.
    pub specs: Vec<CameraSpec>,
    /// Those with a photograph that `only` and `every` left out.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub left_out: Vec<CameraSpec>,
    /// Where the lens is a printed 4×4.
    pub projection: Option<Projection>,
}

impl Rig {
    /// For a caller that has not chosen one, and whose default is `usual`.
    #[cfg_attr(not(any(feature = "cli", feature = "window")), expect(dead_code))]
    pub fn depth_buffer(&self, usual: DepthBuffer) -> DepthBuffer {
        if self.projection.is_some_and(|projection| projection.is_reversed) {
            DepthBuffer::Float32Reversed
        } else {
            usual
        }
    }
}

pub fn resolve(settings: &Settings, warnings: &mut Warnings) -> Result<Rig> {
    if let Planes { near: Some(near), far: Some(far) } = settings.planes(Planes::default())
        && near >= far
    {
        return Err(invalid!("‹near› {} is not in front of ‹far› {}", Exact(near), Exact(far)));
    }
    let sourced = lenses::cameras(settings, warnings)?;
    // Whatever is wrong with the aim is told now, before any model is read.
    settings.aim().pose(ImagePlane::from_fovy(1.0, 1.0)?, None)?;
    warn_of_overrides(settings, warnings);
    let selection = place(sourced, settings, warnings)?;

    if selection.offered_count == 1 && settings.every > Some(1) {
        warnings.no_effect(&["every"], "on one camera");
    }
    selection.check()?;
    let Selection { chosen: mut specs, left_out, .. } = selection;
    let is_fixed = matches!(specs[0].placement, Placement::Fixed(_));
    if settings.up.is_some() && !settings.lights_use_up && is_fixed && settings.unposed == Unposed::AtOrigin {
        warnings.no_effect(&["up"], "on a pose that is given whole");
    }

    for spec in &mut specs {
        if let Some(pixels) = settings.jitter {
            spec.lens.image_plane = displays::jittered(spec.lens.image_plane, pixels, spec.size)?;
        }
        spec.planes = settings.planes(spec.planes);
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

fn warn_of_overrides(settings: &Settings, warnings: &mut Warnings) {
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
    let lens_has_graphics_axes = matches!(settings.lens, LensSource::Matrix { has_graphics_axes: true, .. });
    if overrides.axes.is_none() && rule.is_some() && lens_has_graphics_axes {
        warnings.tell(
            "the pose is read in OpenCV's axes (Y down, Z forward), whatever ‹matrix› and ‹from› say; \
             for OpenGL's, add ‹pose-axes› opengl"
                .into(),
        );
    }
}

/// Places every camera, and offers it to be chosen.
fn place<'a>(
    sourced: Vec<Sourced>,
    settings: &'a Settings,
    warnings: &mut Warnings,
) -> Result<Selection<'a>> {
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
        let mut selection = Selection::new(&settings.only, settings.every);
        for camera in sourced {
            let needs_pose = keeps_all && camera.spec.is_calibrated && !camera.has_pose();
            selection.offer(if needs_pose { camera.placed(at_origin)? } else { camera.spec });
        }
        return Ok(selection);
    }

    let (camera, only) = choose_lens(&sourced, &settings.only, warnings);
    let numbered = |index: usize, name: Option<String>, placement| -> Result<CameraSpec> {
        Ok(CameraSpec {
            index,
            name: name.unwrap_or_else(|| numbered_name(index)),
            image: None,
            companions: None,
            ..camera.placed(placement)?
        })
    };
    let is_unplaced =
        camera.spec.index > 0 && camera.lens_from_posed.is_none() && camera.spec.image.is_none();
    if is_unplaced && is_pose_given && !settings.is_aimed() {
        let why = match settings.lens_name {
            Some(_) => "since the file does not say where it stands in its rig",
            None => "and ‹lens› would place it by any extrinsics that the file has",
        };
        warnings.tell(format!("a pose is taken for this lens's own, {why}"));
    }
    let overrides = settings.pose_overrides;
    let mut selection = Selection::new(only, settings.every);
    match &settings.pose {
        PoseSource::Exact(pose) => {
            let scaled = pose.with_eye(pose.eye() * overrides.scale.unwrap_or(1.0));
            selection.offer(camera.placed(Placement::Fixed(scaled))?)
        }
        PoseSource::Matrix(pose, rule) => {
            selection.offer(camera.placed(Placement::Fixed(rule.reread(*pose, overrides)))?)
        }
        PoseSource::Trajectory(poses, rule) => {
            for (index, (name, pose)) in poses.iter().enumerate() {
                let Some(pose) = pose else { continue };
                selection.offer(numbered(
                    index,
                    name.clone(),
                    Placement::Fixed(rule.reread(*pose, overrides)),
                )?);
            }
        }
        PoseSource::Orbit(orbit) => {
            for (index, placement) in Placement::orbit(settings.aim(), *orbit).enumerate() {
                selection.offer(numbered(index, None, placement)?);
            }
        }
        PoseSource::Unset
            if !settings.is_aimed() && camera.spec.is_calibrated && settings.unposed == Unposed::AtOrigin =>
        {
            warnings.tell(
                "no pose was given, so the camera sits at the origin in OpenCV's axes, looking down +Z"
                    .into(),
            );
            selection.offer(camera.placed(at_origin)?);
        }
        PoseSource::Unset => selection.offer(camera.placed(Placement::Aimed(settings.aim()))?),
    }
    Ok(selection)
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
    let name = &second.spec.name;
    let setting = if second.lens_name.as_ref() == Some(name) { "‹lens›" } else { "‹only›" };
    warnings.tell(format!(
        "the file has {} lenses and no poses; the first is used, and {setting} {name} takes the second",
        sourced.len()
    ));
    (first, only)
}
