//! Why a picture came out empty, or partly so.

use crate::camera::{Camera, Kind};
use crate::formats::Warnings;
use crate::framing::depth_span;
use crate::render::Frame;
use crate::scene::Bounds;
use crate::words::{counted, rounded};

pub fn warn(name: &str, frame: &Frame, camera: &Camera, bounds: Bounds, warnings: &mut Warnings) {
    if frame.pixels_without_rays > 0 {
        let pixels = counted(frame.pixels_without_rays, "pixel");
        warnings.add("lenses that fold", || {
            format!("{pixels} lie beyond where the distortion model folds back, and are left empty")
        });
    }
    if !frame.shows_something {
        warnings.add("cameras that see nothing", || {
            format!("{name} sees nothing: {}", likely_cause(camera, bounds))
        });
    }
}

fn likely_cause(camera: &Camera, bounds: Bounds) -> String {
    let (view, frustum) = (&camera.view, &camera.view.frustum);
    let (least, greatest) = depth_span(&camera.lens(), &view.pose, bounds);
    let centre = view.pose.eye_from_world().transform_point3(bounds.centre());
    let (distance, across) = (rounded(centre.length(), 3), rounded(2.0 * bounds.radius(), 3));
    let units = format!(
        "it is {across} across and {distance} away. If one is in metres and the other in millimetres, --model-scale converts"
    );
    let pixel_there =
        2.0 * (frustum.aperture().sides_at(-centre.z).half() / view.size.as_vec()).abs().max_element();
    if greatest <= 0.0 && frustum.kind() == Kind::Perspective {
        "the scene is behind the camera. The pose may be inverted, or need the other --pose-axes".into()
    } else if greatest < frustum.near() || least > frustum.far() {
        let [least, greatest, near, far] =
            [least, greatest, frustum.near(), frustum.far()].map(|depth| rounded(depth, 4));
        format!("the scene lies at depths {least} to {greatest}, outside near {near} and far {far}")
    } else if bounds.radius() < 2.0 * pixel_there {
        format!("the scene is too small to cover a pixel: {units}")
    } else if centre.length() < bounds.radius() {
        format!("the camera is inside the scene's bounds: {units}")
    } else {
        format!("the scene is outside the picture: {units}; else check the pose")
    }
}
