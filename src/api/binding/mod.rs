//! Holds what the Python package needs beyond the public Rust interface. None of it is stable.
#![allow(missing_docs)]

mod cameras;
mod convert;
mod drawing;
mod meshes;
mod packed_camera;
mod packed_mesh;
mod words;

pub use cameras::Calibration;
pub use convert::write_cameras;
pub use drawing::{Drawing, Look, StartedFrame, interpolate, png};
pub use meshes::{Surface, SurfaceMap, joined, mesh_of, open_mesh};
pub use packed_mesh::PackedMesh;
pub use words::{as_keywords, parse_color};

pub use super::device::wait_for_device;
pub use super::interpolate::Samples;
pub use super::mesh_arrays::MeshArrays;
pub use super::show::Script;
pub use crate::formats::Progress;
use crate::gpu::adapters;
pub use crate::render::Frame as Arrays;
use crate::scene::{Shadow, ShadowBias, ShadowCamera};

/// A list of what `nearfar info --json` says of each.
pub fn adapters_as_json() -> String {
    serde_json::json!(adapters::describe().0).to_string()
}

/// `open_driver` is called only where the system has no adapter.
pub fn set_last_resort(open_driver: adapters::OpenDriver) {
    adapters::FALLBACK_DRIVER.get_or_init(|| open_driver);
}

/// A panic becomes its message, and prints nothing.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    crate::panics::catch(work)
}

/// Returns its width, its height and its pixels.
pub fn pixels_of(environment: &super::Environment) -> (usize, usize, Vec<f32>) {
    let panorama = &environment.0.panorama;
    (panorama.width, panorama.height, bytemuck::cast_slice(&panorama.pixels).to_vec())
}

/// `camera` has pyrender's pose by rows, half its side, and its two planes. With none, the light casts no shadow.
pub fn with_pyrenders_shadow(
    mut light: super::Light,
    camera: Option<([[f64; 4]; 4], [f64; 3])>,
) -> super::Light {
    light.0.shadow = camera.map_or(Shadow::None, |(rows, [half_side, near, far])| {
        let world_from_eye = glam::DMat4::from_cols_array_2d(&rows).transpose();
        Shadow::Through(ShadowCamera {
            world_from_eye,
            half_side,
            near,
            far,
            texels: 2048,
            bias: ShadowBias::Pyrender,
        })
    });
    light
}

/// Has only these of the scene's lights shine on the object. Ambient ones are not counted.
pub fn choose_lights(object: &mut super::Object, lights: &[u8]) {
    object.object.lights = Some(lights.into());
}

/// Reads and sets the last id that was given, so that a scene can be built again as it was.
pub fn last_id(scene: &mut super::Scene) -> &mut u32 {
    &mut scene.last_id
}
