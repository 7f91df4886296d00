//! Lenses, poses, size and planes together: the same in every command.

use std::collections::HashSet;

use glam::DVec3;

use super::Given;
use super::lens::{Context, LensFlags, Sourced};
use super::pose::{Placements, PoseFlags};
use super::values::{self, Plane};
use crate::batch::Exif;
use crate::camera::{Axes, DepthBuffer, Pose, Size};
use crate::cli::terminal;
use crate::error::{Result, invalid};
use crate::explain::Reading;
use crate::formats::Inputs;
use crate::formats::cameras::Notes;
use crate::framing::{CameraSpec, Placement, Planes, numbered_name};
use crate::warnings::Warnings;
use crate::words::{Exact, quoted};

#[derive(clap::Args)]
pub struct CameraFlags {
    #[command(flatten)]
    lens: LensFlags,
    #[command(flatten)]
    pose: PoseFlags,
    /// The picture's size in pixels; it rescales a calibration [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = values::size, allow_hyphen_values = true, help_heading = "Camera")]
    pub size: Option<Size>,
    /// The near plane's distance [default: auto, just in front of the scene]
    #[arg(long, value_name = "N|auto", value_parser = values::near, allow_hyphen_values = true, help_heading = "Camera")]
    near: Option<Plane>,
    /// The far plane's distance [default: auto, just behind the scene]
    #[arg(long, value_name = "F|auto|inf", value_parser = values::far, allow_hyphen_values = true, help_heading = "Camera")]
    far: Option<Plane>,
    /// The depth buffer [default: float32-reversed in render and for a reversed --matrix, else float32]
    #[arg(long, value_name = "BUFFER", help_heading = "Camera")]
    depth_buffer: Option<DepthBuffer>,
    /// Only the cameras with these names
    #[arg(
        long,
        value_name = "NAME[,…]",
        value_delimiter = ',',
        allow_hyphen_values = true,
        help_heading = "Camera"
    )]
    only: Vec<String>,
    /// Only every Nth camera
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Camera")]
    every: Option<usize>,
}

/// What to do with a calibrated lens that has no pose.
#[derive(Clone, Copy, PartialEq)]
pub enum Unposed {
    AtOrigin,
    FramesScene,
}

/// The cameras that the flags ask for; at least one.
#[derive(Default)]
pub struct Rig {
    pub specs: Vec<CameraSpec>,
    /// Those with a photograph that `--only` and `--every` left out.
    pub left_out: Vec<CameraSpec>,
    pub inputs: Inputs,
    pub exif: Exif,
    /// How `--matrix` was read.
    pub reading: Option<Reading>,
    /// Its readings have different planes.
    pub is_ambiguous: bool,
    /// The lens came from a program whose poses are not in OpenCV's axes.
    pub(super) has_graphics_axes: bool,
    pub(super) warnings: Warnings,
}

impl CameraFlags {
    pub fn up(&self) -> DVec3 {
        self.pose.up
    }

    /// `usual` is the command's own default.
    pub fn buffer(&self, rig: &Rig, usual: DepthBuffer) -> DepthBuffer {
        let is_reversed = rig.reading.is_some_and(|reading| reading.convention.reversed);
        self.depth_buffer.unwrap_or(if is_reversed { DepthBuffer::Float32Reversed } else { usual })
    }

    /// Prints its warnings. `aspect` stands in for that of the size.
    pub fn rig(&self, given: &Given, unposed: Unposed, aspect: Option<f64>) -> Result<Rig> {
        let mut rig = Rig::default();
        let [near, far] = [self.near, self.far].map(|plane| plane.and_then(|Plane(distance)| distance));
        if let Some((near, far)) = near.zip(far).filter(|(near, far)| near >= far) {
            return Err(invalid!("--near {} is not in front of --far {}", Exact(near), Exact(far)));
        }
        let sourced = self
            .lens
            .cameras(Context { given, axes: self.pose.pose_axes, size: self.size, aspect, near }, &mut rig)?;
        let placements = self.pose.placements(&mut rig)?;
        let file_has_poses = self.lens.cameras.is_some() && sourced[0].has_pose;
        let (all, only) = self.combine(sourced, placements, unposed, &mut rig.warnings)?;
        if all.len() == 1 && self.every > Some(1) {
            given.warn_unused(&["every"], "on one camera");
        }
        self.select(all, only, &mut rig)?;
        if !self.pose.has_axes() && !file_has_poses {
            given.warn_unused(&["pose-axes"], "without a pose matrix, a trajectory, or a file with poses");
        }
        if rig.has_graphics_axes && self.pose.has_axes() && self.pose.pose_axes.is_none() {
            rig.warnings.add("poses", || {
                "the pose is read in OpenCV's axes (Y down, Z forward), whatever --matrix and --from say; for OpenGL's, add --pose-axes opengl".into()
            });
        }
        if unposed == Unposed::AtOrigin && matches!(rig.specs[0].placement, Placement::Fixed(_)) {
            given.warn_unused(&["up"], "on a pose that is given whole");
        }
        for spec in &mut rig.specs {
            spec.planes = Planes {
                near: self.near.map_or(spec.planes.near, |_| near),
                far: self.far.map_or(spec.planes.far, |_| far),
            };
            let Planes { near, far } = spec.planes;
            if near.or(far).is_some() {
                spec.planes.frustum(&spec.lens, None, DepthBuffer::Float32)?;
            }
        }
        terminal::warn_all(&mut rig.warnings);
        Ok(rig)
    }

    /// All the cameras, and the names that are still to choose among them.
    fn combine(
        &self,
        sourced: Vec<Sourced>,
        placements: Placements,
        unposed: Unposed,
        warnings: &mut Warnings,
    ) -> Result<(Vec<CameraSpec>, &[String])> {
        if sourced.iter().any(|camera| camera.has_pose) {
            if !matches!(placements, Placements::None) {
                let source = if self.lens.cameras.is_some() { "--cameras" } else { "--matrix" };
                return Err(invalid!("{source} gives a pose already, so no other can be given"));
            }
            return Ok((sourced.into_iter().map(|camera| camera.spec).collect(), &self.only));
        }
        // Of several lenses without poses, such as a stereo pair, `--only` chooses one.
        let named =
            sourced.iter().filter(|_| sourced.len() > 1).find(|camera| self.only.contains(&camera.spec.name));
        let camera = named.unwrap_or(&sourced[0]);
        if sourced.len() > 1 && named.is_none() {
            let (count, second) = (sourced.len(), &sourced[1].spec.name);
            warnings.add("lenses", || format!("the file has {count} lenses and no poses; the first is used, and --only {second} takes the second"));
        }
        let specs = match placements {
            Placements::Several(placements) => {
                let spec = |(index, name, placement): (usize, Option<String>, _)| {
                    Ok(CameraSpec {
                        index,
                        name: name.unwrap_or_else(|| numbered_name(index)),
                        ..camera.placed(placement)?
                    })
                };
                placements.into_iter().map(spec).collect::<Result<_>>()?
            }
            Placements::One(placement) => vec![camera.placed(placement)?],
            Placements::None if camera.spec.is_calibrated && unposed == Unposed::AtOrigin => {
                warnings.add("poses", || "no pose was given, so the camera sits at the origin in OpenCV's axes, looking down +Z".into());
                vec![camera.placed(Placement::Fixed(Pose::at_origin(Axes::Opencv)))?]
            }
            Placements::None => vec![camera.placed(Placement::Aimed(self.pose.aim()))?],
        };
        Ok((specs, if named.is_some() { &[] } else { &self.only }))
    }

    /// A name may be given with its image's extension, or without its subfolder.
    fn select(&self, mut specs: Vec<CameraSpec>, only: &[String], rig: &mut Rig) -> Result<()> {
        let spellings = |spec: &CameraSpec| {
            let image = spec.image.as_ref().map(|image| image.to_string_lossy().into_owned());
            [Some(spec.name.clone()), spec.name.rsplit('/').next().map(str::to_owned), image]
                .into_iter()
                .flatten()
        };
        if !only.is_empty() {
            let known: HashSet<_> = specs.iter().flat_map(spellings).collect();
            if let Some(unknown) = only.iter().find(|name| !known.contains(*name)) {
                return Err(invalid!(
                    "--only: no camera is named {}; the first is {}",
                    quoted(unknown),
                    quoted(&specs[0].name)
                ));
            }
        }
        let wanted: HashSet<_> = only.iter().collect();
        let mut matched = 0_usize;
        let is_left_out = |spec: &mut CameraSpec| {
            let is_named = only.is_empty() || spellings(spec).any(|name| wanted.contains(&name));
            matched += usize::from(is_named);
            !is_named || !(matched - 1).is_multiple_of(self.every.unwrap_or(1))
        };
        rig.left_out = specs.extract_if(.., is_left_out).filter(|spec| spec.image.is_some()).collect();
        rig.specs = specs;
        Ok(())
    }
}

impl Rig {
    pub(super) fn take_notes(&mut self, notes: Notes) {
        self.inputs.append(notes.inputs);
        self.warnings.append(notes.warnings);
    }

    /// For a command that speaks of one camera.
    pub fn first(&self) -> &CameraSpec {
        if self.specs.len() > 1 {
            terminal::warn(&format!(
                "of {} cameras, {} is used; --only chooses another",
                self.specs.len(),
                quoted(&self.specs[0].name)
            ));
        }
        &self.specs[0]
    }
}
