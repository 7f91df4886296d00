//! Lenses, poses, size and planes together: the same in every command.

use std::collections::HashSet;
use std::path::PathBuf;

use glam::DVec3;

use super::lens::{Context, LensFlags, Sourced};
use super::pose::{Placements, PoseFlags};
use super::values::{self, Plane};
use crate::camera::{Axes, DepthBuffer, Pose, Size};
use crate::cli::terminal;
use crate::error::{Result, invalid};
use crate::explain::Reading;
use crate::formats::Warnings;
use crate::framing::{Placement, Planes, Setup, numbered_name};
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
    pub setups: Vec<Setup>,
    /// The files that they were read from.
    pub sources: Vec<PathBuf>,
    /// How `--matrix` was read.
    pub reading: Option<Reading>,
    pub is_ambiguous: bool,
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
    pub fn rig(&self, unposed: Unposed, aspect: Option<f64>) -> Result<Rig> {
        let mut rig = Rig::default();
        let [near, far] = [self.near, self.far].map(|plane| plane.and_then(|Plane(distance)| distance));
        if let Some((near, far)) = near.zip(far).filter(|(near, far)| near >= far) {
            return Err(invalid!("--near {} is not in front of --far {}", Exact(near), Exact(far)));
        }
        let sourced = self.lens.cameras(Context { size: self.size, aspect, near }, &mut rig)?;
        let placements = self.pose.placements(&mut rig)?;
        rig.setups = self.combine(sourced, placements, unposed, &mut rig.warnings)?;
        for setup in &mut rig.setups {
            setup.planes = Planes {
                near: self.near.map_or(setup.planes.near, |_| near),
                far: self.far.map_or(setup.planes.far, |_| far),
            };
            let Planes { near, far } = setup.planes;
            if near.or(far).is_some() {
                setup.planes.frustum(&setup.lens, None, DepthBuffer::Float32)?;
            }
        }
        terminal::warn_all(&mut rig.warnings);
        Ok(rig)
    }

    fn combine(
        &self,
        sourced: Vec<Sourced>,
        placements: Placements,
        unposed: Unposed,
        warnings: &mut Warnings,
    ) -> Result<Vec<Setup>> {
        if sourced.iter().any(|camera| camera.has_pose) {
            if !matches!(placements, Placements::None) {
                let source = if self.lens.cameras.is_some() { "--cameras" } else { "--matrix" };
                return Err(invalid!("{source} gives a pose already, so no other can be given"));
            }
            return self.select(sourced.into_iter().map(|camera| camera.setup).collect(), &self.only);
        }
        // Of several lenses without poses, such as a stereo pair, `--only` chooses one.
        let named = sourced
            .iter()
            .filter(|_| sourced.len() > 1)
            .find(|camera| self.only.contains(&camera.setup.name));
        let camera = named.unwrap_or(&sourced[0]);
        if sourced.len() > 1 && named.is_none() {
            let (count, second) = (sourced.len(), &sourced[1].setup.name);
            warnings.add("lenses", || format!("the file has {count} lenses and no poses; the first is used, and --only {second} takes the second"));
        }
        let setups = match placements {
            Placements::Several(placements) => {
                let setup = |(index, name, placement): (usize, Option<String>, _)| {
                    Ok(Setup {
                        index,
                        name: name.unwrap_or_else(|| numbered_name(index)),
                        ..camera.placed(placement)?
                    })
                };
                placements.into_iter().map(setup).collect::<Result<_>>()?
            }
            Placements::One(placement) => vec![camera.placed(placement)?],
            Placements::None if camera.setup.is_calibrated && unposed == Unposed::AtOrigin => {
                warnings.add("poses", || "no pose was given, so the camera sits at the origin in OpenCV's axes, looking down +Z".into());
                vec![camera.placed(Placement::Fixed(Pose::at_origin(Axes::Opencv)))?]
            }
            Placements::None => vec![camera.placed(Placement::Aimed(self.pose.aim()))?],
        };
        self.select(setups, if named.is_some() { &[] } else { &self.only })
    }

    /// A name may be given with its image's extension, or without its subfolder.
    fn select(&self, mut setups: Vec<Setup>, only: &[String]) -> Result<Vec<Setup>> {
        let spellings = |setup: &Setup| {
            let image = setup.image.as_ref().map(|image| image.to_string_lossy().into_owned());
            [Some(setup.name.clone()), setup.name.rsplit('/').next().map(str::to_owned), image]
                .into_iter()
                .flatten()
        };
        if !only.is_empty() {
            let known: HashSet<_> = setups.iter().flat_map(spellings).collect();
            if let Some(unknown) = only.iter().find(|name| !known.contains(*name)) {
                return Err(invalid!(
                    "--only: no camera is named {}; the first is {}",
                    quoted(unknown),
                    quoted(&setups[0].name)
                ));
            }
            let wanted: HashSet<_> = only.iter().collect();
            setups.retain(|setup| spellings(setup).any(|name| wanted.contains(&name)));
        }
        Ok(setups.into_iter().step_by(self.every.unwrap_or(1)).collect())
    }
}

impl Rig {
    /// For a command that speaks of one camera.
    pub fn first(&self) -> &Setup {
        if self.setups.len() > 1 {
            terminal::warn(&format!(
                "of {} cameras, {} is used; --only chooses another",
                self.setups.len(),
                quoted(&self.setups[0].name)
            ));
        }
        &self.setups[0]
    }
}
