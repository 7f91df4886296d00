//! Explains why a picture is empty, or probably not the one that was meant.

use glam::DVec4;

use super::planes::{depth_span, side_planes};
use crate::camera::Camera;
use crate::scene::Scene;
use crate::warnings::Warnings;
use crate::words::{counted, rounded};

pub fn warn_of_folds(pixels_without_rays: usize, warnings: &mut Warnings) {
    if pixels_without_rays > 0 {
        let pixels = counted(pixels_without_rays, "pixel");
        warnings.add("lenses that fold", || {
            format!("{pixels} lie beyond where the distortion model folds back, and are left empty")
        });
    }
}

/// Why `camera` sees nothing.
pub fn cause_of_empty_picture(scene: &Scene, camera: &Camera) -> String {
    let Some(bounds) = scene.bounds() else { return "the scene is empty".into() };
    let (view, frustum) = (&camera.view, &camera.view.frustum);
    let (near, far) = (frustum.near(), frustum.far());
    let centre = view.pose.eye_from_world().transform_point3(bounds.centre());
    let (distance, across) = (rounded(centre.length(), 3), rounded(2.0 * bounds.radius(), 3));
    let units = format!(
        "it is {across} across and {distance} away. If one is in metres and the other in millimetres, ‹model-scale› converts"
    );
    if depths_in_picture(scene, camera, near, far).is_some() {
        if frustum.is_oblique() {
            return "the oblique near plane, or the far plane that it tilts, may clip the scene".into();
        }
        let sides_there = frustum.image_plane().sides_at(camera.lens().plane_shape().distance(centre));
        let pixel_there = 2.0 * (sides_there.half() / view.size.as_vec()).abs().max_element();
        return if bounds.radius() < 2.0 * pixel_there {
            format!("the scene is too small to cover a pixel: {units}")
        } else {
            "the scene is in view, but what is there is smaller or thinner than a pixel, cut out, or the background's colour".into()
        };
    }
    if depth_span(&camera.lens(), &view.pose, bounds).1 <= 0.0 && near >= 0.0 {
        return "the scene is behind the camera. The pose may be inverted, or need the other ‹pose-axes›"
            .into();
    }
    let mut clipped = Vec::new();
    for (name, plane, from, to) in [("near", near, f64::NEG_INFINITY, near), ("far", far, far, f64::INFINITY)]
    {
        if plane.is_finite()
            && let Some((least, greatest)) = depths_in_picture(scene, camera, from, to)
        {
            let [plane, least, greatest] = [plane, least, greatest].map(|depth| rounded(depth, 4));
            clipped.push(format!(
                "the {name} plane at {plane} clips the scene, which lies at depths {least} to {greatest}"
            ));
        }
    }
    if !clipped.is_empty() {
        clipped.join("; and ")
    } else if centre.length() < bounds.radius() {
        format!("the camera is inside the scene's bounds, and faces none of it: {units}")
    } else {
        format!("the scene is outside the picture: {units}; else check the pose")
    }
}

/// The least and the greatest depth of what lies within the picture's sides, between two depths.
fn depths_in_picture(scene: &Scene, camera: &Camera, from: f64, to: f64) -> Option<(f64, f64)> {
    if camera.lens().is_equirectangular() {
        // No plane bounds a panorama, so the vertices stand for the surface.
        let ranges = scene.vertices().map(|vertex| vertex.distance(camera.view.pose.eye()));
        let spans = ranges.filter(|range| (from..=to).contains(range)).map(|range| (range, range));
        return spans.reduce(|(least, greatest), (range, _)| (least.min(range), greatest.max(range)));
    }
    let mut planes = side_planes(camera);
    if from.is_finite() {
        planes.push(DVec4::new(0.0, 0.0, -1.0, -from));
    }
    if to.is_finite() {
        planes.push(DVec4::new(0.0, 0.0, 1.0, to));
    }
    scene.depths_within(camera.view.pose.eye_from_world(), &planes)
}
