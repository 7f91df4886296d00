//! Finds the nearest cameras that a format can store, and measures their worst error in pixels.

use std::collections::HashMap;

use glam::{DMat3, DMat4, DVec2};

use super::target::{Holds, Target};
use crate::camera::{
    Camera, Construction, Distortion, DistortionModel, Frustum, ImagePlane, Intrinsics, Kind, Lens, Pose,
    Sides, View,
};
use crate::error::{Result, failed};
use crate::formats::cameras::{Outgoing, nearest, transforms};
use crate::words::quoted;

/// In pixels.
pub const TOLERANCE: f64 = 0.01;

#[derive(Default)]
pub struct Loss {
    pub worst_pixels: f64,
    /// The name of the camera that moves most.
    pub worst_camera: String,
    /// What could not be held, with how far that alone moves a pixel.
    steps: Vec<(&'static str, f64)>,
}

impl Loss {
    pub fn is_negligible(&self) -> bool {
        self.worst_pixels <= TOLERANCE
    }

    pub fn names(&self) -> Vec<&'static str> {
        let counts = |&&(_, pixels): &&(&str, f64)| !self.is_negligible() && pixels > TOLERANCE / 5.0;
        self.steps.iter().filter(counts).map(|&(name, _)| name).collect()
    }

    fn note(&mut self, name: &'static str, pixels: f64) {
        match self.steps.iter_mut().find(|(known, _)| *known == name) {
            Some((_, worst)) => *worst = worst.max(pixels),
            None => self.steps.push((name, pixels)),
        }
    }
}

/// The cameras as the format's own program will see them.
pub fn as_held(cameras: &[Outgoing], target: Target) -> Result<(Vec<Outgoing>, Loss)> {
    let distance = typical_distance(cameras);
    let shared_model = transforms::shared_model(cameras.iter().map(|camera| &camera.lens));
    let (mut all, mut loss) = (Vec::<Outgoing>::new(), Loss::default());
    // Fitting a lens takes a moment, and most cameras share theirs.
    let mut fitted = HashMap::new();
    for camera in cameras {
        check_kind(camera, target)
            .map_err(|error| error.at(format_args!("camera {}", quoted(&camera.name))))?;
        let mut steps = Vec::new();
        if let Some(holds) = target.holds() {
            let key = format!("{:?}", (camera.lens, camera.size));
            if !fitted.contains_key(&key) {
                fitted.insert(key.clone(), lens_steps(camera, target, holds)?);
            }
            steps.clone_from(&fitted[&key]);
        }
        let mut held = camera.clone();
        let own = Outgoing { lens: steps.last().map_or(camera.lens, |&(_, lens)| lens), ..camera.clone() };
        steps.extend(sharing_step(&own, all.first(), target, shared_model)?);
        for (name, lens) in steps {
            let next = Outgoing { lens, ..held.clone() };
            loss.note(name, pixels_moved(&held, &next, distance)?);
            held = next;
        }
        if target != Target::Nerfstudio {
            let next = Outgoing { pose: rigid(camera.pose, target == Target::Blender), ..held.clone() };
            loss.note("pose", pixels_moved(&held, &next, distance)?);
            held = next;
        }
        let pixels = pixels_moved(camera, &held, distance)?;
        if pixels > loss.worst_pixels {
            (loss.worst_pixels, loss.worst_camera) = (pixels, camera.name.clone());
        }
        all.push(held);
    }
    Ok((all, loss))
}

/// Says whether the lens is of OpenCV's fisheye model, and some pixel of its picture looks backwards.
pub fn is_fisheye_past_right_angle(camera: &Outgoing) -> bool {
    let along_diagonals =
        (1..=32).flat_map(|step| [1.0, -1.0].map(|sign| DVec2::splat(sign * f64::from(step) / 32.0)));
    camera.lens.distortion.is_some_and(|own| matches!(own.model(), DistortionModel::Fisheye(_)))
        && along_diagonals.filter_map(|ndc| camera.lens.ray(ndc)).any(|ray| ray.z > 0.0)
}

/// A move of the eye shows only at some distance. How far apart the cameras are is as near to the scene's as is known.
fn typical_distance(cameras: &[Outgoing]) -> f64 {
    let opposite = cameras.iter().cycle().skip(cameras.len() / 2);
    let mut distances: Vec<_> =
        cameras.iter().zip(opposite).map(|(a, b)| a.pose.eye().distance(b.pose.eye())).collect();
    distances.sort_by(f64::total_cmp);
    distances[distances.len() / 4].max(1.0)
}

/// These have no near likeness.
fn check_kind(camera: &Outgoing, target: Target) -> Result<()> {
    let image_plane = camera.lens.image_plane;
    let kind = match target.holds() {
        _ if camera.pose.is_mirrored() => "mirrored",
        Some(_) if image_plane.sides().half().min_element() < 0.0 => "mirrored",
        Some(holds) if image_plane.kind() == Kind::Orthographic && !holds.orthographic => "orthographic",
        Some(holds) if camera.lens.is_equirectangular() && !holds.panorama => "equirectangular",
        _ => return Ok(()),
    };
    Err(failed!("it is {kind}, and {} has no such camera", target.name()))
}

/// Each thing that is given up in turn, with the lens that is then left.
fn lens_steps(camera: &Outgoing, target: Target, holds: Holds) -> Result<Vec<(&'static str, Lens)>> {
    let (mut lens, mut steps) = (camera.lens, Vec::new());
    if lens.image_plane.shear() != 0.0 {
        lens.image_plane = lens.image_plane.sheared(0.0);
        steps.push(("skew", lens));
    }
    let is_held = |distortion: Distortion| match *distortion.model() {
        model @ DistortionModel::Opencv { r8, .. } => {
            model.coefficients().len() <= holds.coefficients && (r8 == 0.0 || holds.r8)
        }
        DistortionModel::Fisheye(_) | DistortionModel::Equirectangular => holds.coefficients > 0,
        other => (holds.fisheye)(&other),
    };
    if let Some(distortion) = lens.distortion.filter(|&own| !is_held(own)) {
        lens = match holds.coefficients {
            0 => lens.undistorted()?.into(),
            _ if distortion.model().is_fisheye() => nearest::fit_fisheye(&camera.lens, camera.size)?.0,
            _ => Lens { distortion: nearest_distortion(camera, lens, holds)?, ..lens },
        };
        steps.push(("distortion", lens));
    }
    if lens.is_equirectangular() && target.is_colmap() {
        steps.push(("field of view", Lens::equirectangular()?));
    }
    if !holds.principal_point && lens.image_plane.sides().centre() != DVec2::ZERO {
        let sides = Sides::around(DVec2::ZERO, lens.image_plane.sides().half());
        lens.image_plane = ImagePlane::new(lens.image_plane.kind(), sides)?;
        steps.push(("principal point", lens));
    }
    Ok(steps)
}

/// A fitted polynomial; or, where it does better, the lens's own first coefficients.
fn nearest_distortion(camera: &Outgoing, lens: Lens, holds: Holds) -> Result<Option<Distortion>> {
    let ([k1, k2, k3, k4, p1, p2], error) = nearest::fit(&camera.lens, camera.size, holds.r8);
    let shortened = match lens.distortion.as_ref().map(Distortion::model) {
        Some(own @ DistortionModel::Opencv { .. }) if !holds.r8 => Some(DistortionModel::opencv(
            &Vec::from_iter(own.coefficients().iter().copied().take(holds.coefficients)),
        )?),
        _ => None,
    };
    let nearer = shortened.filter(|&own| nearest::error_of(Some(own), &camera.lens, camera.size) < error);
    Distortion::new(nearer.unwrap_or(DistortionModel::polynomial([k1, k2, k3, k4], [p1, p2])))
}

/// What a format has once for all its cameras. `first` is the first of them, as it is held.
fn sharing_step(
    camera: &Outgoing,
    first: Option<&Outgoing>,
    target: Target,
    model: &str,
) -> Result<Option<(&'static str, Lens)>> {
    let (lens, k) = (camera.lens, camera.intrinsics(0.0));
    let with_k =
        |k: Intrinsics, kind| ImagePlane::new(kind, ImagePlane::from_intrinsics(k, camera.size)?.sides());
    Ok(match (target, first) {
        (Target::Opencv, Some(first)) if (first.lens, first.size) != (lens, camera.size) => Some((
            "other lenses",
            Lens { image_plane: with_k(first.intrinsics(0.0), Kind::Perspective)?, ..first.lens },
        )),
        (Target::Blender, Some(first)) if (first.lens, first.size) != (lens, camera.size) => {
            let shared = first.intrinsics(0.0);
            let half = lens.image_plane.sides().half() * DVec2::new(1.0, k.fy / k.fx * shared.fx / shared.fy);
            let sides = Sides::around(lens.image_plane.sides().centre(), half);
            Some(("pixel aspect", ImagePlane::new(lens.image_plane.kind(), sides)?.into()))
        }
        (Target::Nerfstudio, _) if transforms::shared_model([&lens].into_iter()) != model => {
            let radial = lens
                .distortion
                .and_then(|own| own.model().coefficients().try_into().ok())
                .unwrap_or_default();
            let distortion = Distortion::new(DistortionModel::polynomial(radial, [0.0; 2]))?;
            Some(("lens model", Lens { image_plane: with_k(k, Kind::Perspective)?, distortion }))
        }
        _ => None,
    })
}

/// With the nearest true rotation, which is all that a quaternion can hold.
fn rigid(pose: Pose, is_single_precision: bool) -> Pose {
    let mut rotation = DMat3::from_mat4(pose.world_from_eye()) * pose.scale();
    for _ in 0..4 {
        rotation = (rotation + rotation.inverse().transpose()) / 2.0;
    }
    let eye = if is_single_precision { pose.eye().as_vec3().as_dvec3() } else { pose.eye() };
    Pose::from_world_from_eye(DMat4::from_mat3_translation(rotation, eye))
}

/// Over a grid that reaches the picture's edges. A point that gets no pixel has moved by the diagonal.
fn pixels_moved(from: &Outgoing, to: &Outgoing, distance: f64) -> Result<f64> {
    let whole = |camera: &Outgoing| -> Result<Camera> {
        let frustum = Frustum::new(camera.lens.image_plane, distance / 2.0, distance * 2.0)?;
        Ok(Camera {
            view: View { frustum, pose: camera.pose, size: camera.size },
            distortion: camera.lens.distortion,
        })
    };
    if (from.lens, from.pose) == (to.lens, to.pose) {
        return Ok(0.0);
    }
    let (source, size) = (whole(from)?, from.size.as_vec());
    let (before, after) =
        (source.projector(Construction::Opengl)?, whole(to)?.projector(Construction::Opengl)?);
    let side: u32 = if from.lens == to.lens { 3 } else { 17 };
    let moved = |place: u32| {
        let fraction = DVec2::new((place % side).into(), (place / side).into()) / f64::from(side - 1);
        let (start, direction) = source.ray(fraction * (size - 1.0))?;
        let point = start + direction * distance;
        let pixel = before(point).pixel?;
        Some(after(point).pixel.map_or(size.length(), |other| other.distance(pixel)))
    };
    Ok((0..side * side).filter_map(moved).fold(0.0, f64::max))
}
