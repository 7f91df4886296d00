//! Combines the lens, pose, size and plane flags, which are the same in every command.

use super::given::Given;
use super::lens::LensFlags;
use super::pose::PoseFlags;
use super::values;
use crate::batch;
use crate::camera::{DepthBuffer, DepthCurve, Frustum, Size};
use crate::cli::{heap, terminal};
use crate::error::{Result, invalid};
use crate::formats::Inputs;
use crate::formats::cameras::Beside;
use crate::framing::{self, CameraSpec, Plane, Planes, Rig, Settings, Specs, Unposed};
use crate::warnings::Warnings;
use crate::words::quoted;

#[derive(clap::Args)]
pub struct CameraFlags {
    #[command(flatten)]
    pub lens: LensFlags,
    #[command(flatten)]
    pub pose: PoseFlags,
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

/// What the flags come to.
pub struct Cameras {
    pub rig: Rig,
    /// The files that were read for them.
    pub inputs: Inputs,
    pub beside: Beside,
}

impl CameraFlags {
    /// `usual` is the command's own default.
    pub fn buffer(&self, rig: &Rig, usual: DepthBuffer) -> DepthBuffer {
        self.depth_buffer.unwrap_or(rig.depth_buffer(usual))
    }

    /// Prints its warnings. `aspect` stands in for that of the size.
    pub fn resolve(&self, given: &Given, unposed: Unposed, aspect: Option<f64>) -> Result<Cameras> {
        self.resolve_with(given, Settings { unposed, aspect, ..Settings::default() })
            .map(|(cameras, _)| cameras)
    }

    /// `own` holds the settings that no flag gives.
    pub fn resolve_with(&self, given: &Given, own: Settings) -> Result<(Cameras, Settings)> {
        let mut inputs = Inputs::default();
        let mut warnings = Warnings::default();
        let (of_lens, beside) = self.lens.settings(given, &mut inputs, &mut warnings)?;
        let settings = Settings {
            size: self.size,
            aspect: own.aspect,
            unposed: own.unposed,
            assumes_camera_frame: own.assumes_camera_frame,
            near: self.near,
            far: self.far,
            only: self.only.clone(),
            every: self.every,
            ..self.pose.add_to(of_lens, given, &mut inputs, &mut warnings)?
        };
        let rig = framing::resolve(&settings, &mut warnings)?;
        terminal::warn_all(&mut warnings);
        Ok((Cameras { rig, inputs, beside }, settings))
    }
}

impl Cameras {
    /// How a depth buffer was drawn, which is never guessed. `flag` is the one that needs to know.
    pub fn known_curve(&self, spec: &CameraSpec, buffer: DepthBuffer, flag: &str) -> Result<DepthCurve> {
        if spec.planes.oblique.is_some() {
            return Err(invalid!("{flag} needs square planes, but the near plane of --matrix is oblique"));
        }
        let Planes { near: Some(near), far: Some(far), .. } = spec.planes else {
            return Err(invalid!(
                "{flag} needs the planes that the buffer was drawn with: give --near and --far, or --matrix"
            ));
        };
        if self.rig.projection.is_some_and(|projection| projection.is_ambiguous) {
            return Err(invalid!(
                "--matrix has several readings, which decode differently; say which with --from"
            ));
        }
        Ok(DepthCurve::new(&Frustum::new(spec.lens.image_plane, near, far)?, buffer))
    }

    /// For a command that speaks of one camera.
    pub fn first(&self) -> CameraSpec {
        let specs = &self.rig.specs;
        if specs.len() > 1 {
            terminal::warn(&format!(
                "of {} cameras, {} is used; --only chooses another",
                specs.len(),
                quoted(&specs.get(0).name)
            ));
        }
        specs.get(0).into_owned()
    }
}

/// For a command that needs every camera at once. It is refused quickly if they would not fit in memory.
pub fn in_memory(specs: Specs) -> Result<Vec<CameraSpec>> {
    /// The most that any command was measured to hold for one camera.
    const BYTES_EACH: u64 = 4000;
    batch::check_room_for_cameras(specs.len(), BYTES_EACH, heap::free_memory())?;
    Ok(specs.into_vec())
}
