//! Serialises a camera as text without losing a bit, for Python's pickles.

use std::path::PathBuf;
use std::sync::Arc;

use glam::DMat4;
use serde::{Deserialize, Serialize};

use crate::api::Camera;
use crate::camera::{Distortion, DistortionModel, ImagePlane, Kind, Lens, Pose, Size};
use crate::error::{Result, failed};
use crate::framing::{CameraSpec, Placement, Planes};

/// Stored pickles must keep opening: add only fields that may be absent.
#[derive(Serialize, Deserialize)]
struct Packed {
    name: String,
    index: usize,
    size: [u32; 2],
    is_orthographic: bool,
    sides: [f64; 4],
    shear: f64,
    distortion: Option<DistortionModel>,
    is_calibrated: bool,
    /// By columns. Without it, the camera frames the scene.
    world_from_eye: Option<[f64; 16]>,
    /// Their bits, since JSON has no infinity.
    planes: [Option<u64>; 2],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    oblique: Option<[f64; 4]>,
    image: Option<String>,
}

#[doc(hidden)]
impl Camera {
    pub fn pack(&self) -> String {
        let (spec, image_plane) = (&self.spec, self.spec.lens.image_plane);
        let packed = Packed {
            name: spec.name.clone(),
            index: spec.index,
            size: spec.size.as_uvec().into(),
            is_orthographic: image_plane.kind() == Kind::Orthographic,
            sides: image_plane.sides().to_array(),
            shear: image_plane.shear(),
            distortion: spec.lens.distortion.map(|distortion| *distortion.model()),
            is_calibrated: spec.is_calibrated,
            world_from_eye: match spec.placement {
                Placement::Fixed(pose) => Some(pose.world_from_eye().to_cols_array()),
                _ => None,
            },
            planes: [spec.planes.near, spec.planes.far].map(|plane| plane.map(f64::to_bits)),
            oblique: spec.planes.oblique.map(Into::into),
            image: spec.image.as_ref().map(|path| path.to_string_lossy().into()),
        };
        serde_json::json!(packed).to_string()
    }

    /// Where it was read from. That is pickled beside [`Camera::pack`], since equal cameras may differ in it.
    pub fn sources(&self) -> &[PathBuf] {
        &self.sources
    }

    pub fn unpack(text: &str, sources: Vec<PathBuf>) -> Result<Self> {
        let packed: Packed =
            serde_json::from_str(text).map_err(|error| failed!("this is no pickled camera: {error}"))?;
        let kind = if packed.is_orthographic { Kind::Orthographic } else { Kind::Perspective };
        let lens = Lens {
            image_plane: ImagePlane::new(kind, packed.sides.into())?.sheared(packed.shear),
            distortion: packed.distortion.map_or(Ok(None), Distortion::new)?,
        };
        let [near, far] = packed.planes.map(|plane| plane.map(f64::from_bits));
        let mut spec = CameraSpec {
            name: packed.name,
            index: packed.index,
            is_calibrated: packed.is_calibrated,
            planes: Planes { near, far, oblique: packed.oblique.map(Into::into) },
            image: packed.image.map(Into::into),
            ..CameraSpec::new(lens, Size::new(packed.size[0], packed.size[1])?)
        };
        if let Some(columns) = packed.world_from_eye {
            spec.placement = Placement::Fixed(Pose::from_world_from_eye(DMat4::from_cols_array(&columns)));
        }
        Ok(Self { spec, warnings: Arc::default(), sources: sources.into() })
    }
}
