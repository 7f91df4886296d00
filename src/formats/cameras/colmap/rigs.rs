//! Resolves COLMAP's rigs and frames. A rig is a set of sensors that move together, and a frame is one pose of a rig.

use std::collections::HashMap;

use glam::{DQuat, DVec3};

use super::records::Image;
use crate::error::{Result, failed};

/// By their numbers in a binary file.
pub const SENSOR_TYPES: [&str; 2] = ["CAMERA", "IMU"];
pub const CAMERA: u32 = 0;

/// qw qx qy qz tx ty tz.
pub type Rigid = [f64; 7];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Sensor {
    /// Its place in [`SENSOR_TYPES`].
    pub kind: u32,
    pub id: u32,
}

#[derive(Clone)]
pub struct Rig {
    pub id: u32,
    /// Each with the way from the rig to it, if that is known. The first is the rig's origin, and has none.
    pub sensors: Vec<(Sensor, Option<Rigid>)>,
}

#[derive(Clone)]
pub struct Frame {
    pub id: u32,
    pub rig: u32,
    pub rig_from_world: Rigid,
    /// For a camera, the number is the id of its image.
    pub data: Vec<(Sensor, u64)>,
}

/// Both are empty in a model from before COLMAP 3.12.
#[derive(Clone, Default)]
pub struct Rigs {
    pub rigs: Vec<Rig>,
    pub frames: Vec<Frame>,
}

impl Rigs {
    /// Gives each image the pose of its frame, which is the one that COLMAP reads. Returns how many images had another.
    pub fn place(&self, images: &mut [Image]) -> Result<usize> {
        let mut from_rig = HashMap::new();
        for rig in &self.rigs {
            for (place, &(sensor, pose)) in rig.sensors.iter().enumerate() {
                from_rig.insert(
                    (rig.id, sensor),
                    pose.or((place == 0).then_some([1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0])),
                );
            }
        }
        let of_cameras = self
            .frames
            .iter()
            .flat_map(|frame| frame.data.iter().map(move |&(sensor, image)| (image, (frame, sensor))));
        let frames: HashMap<_, _> = of_cameras.filter(|(_, (_, sensor))| sensor.kind == CAMERA).collect();
        let mut moved = 0;
        for image in images {
            let Some(&(frame, sensor)) = frames.get(&image.id.into()) else { continue };
            let Some(&Some(sensor_from_rig)) =
                from_rig.get(&(frame.rig, sensor)).filter(|_| sensor.id == image.lens)
            else {
                return Err(failed!(
                    "frame {} holds image {}, but its rig {} does not say where that image's camera {} stands",
                    frame.id,
                    image.id,
                    frame.rig,
                    image.lens
                ));
            };
            let pose = product(sensor_from_rig, frame.rig_from_world);
            if !is_same(pose, image.pose, 1e-12) {
                moved += usize::from(!is_same(pose, image.pose, 1e-5));
                image.pose = pose;
            }
        }
        Ok(moved)
    }

    /// Whether any rig has more than one sensor. Otherwise rigs and frames say nothing that the images do not.
    pub fn join_sensors(&self) -> bool {
        self.rigs.iter().any(|rig| rig.sensors.len() > 1)
    }
}

fn parts([w, x, y, z, translation @ ..]: Rigid) -> (DQuat, DVec3) {
    (DQuat::from_xyzw(x, y, z, w).normalize(), translation.into())
}

fn product(second: Rigid, first: Rigid) -> Rigid {
    let [(second_turn, second_move), (first_turn, first_move)] = [second, first].map(parts);
    let (q, t) = (second_turn * first_turn, second_turn * first_move + second_move);
    [q.w, q.x, q.y, q.z, t.x, t.y, t.z]
}

pub fn is_same(a: Rigid, b: Rigid, tolerance: f64) -> bool {
    let [(a_turn, a_move), (b_turn, b_move)] = [a, b].map(parts);
    (a_turn.abs_diff_eq(b_turn, tolerance) || a_turn.abs_diff_eq(-b_turn, tolerance))
        && a_move.abs_diff_eq(b_move, tolerance * a_move.length().max(1.0))
}
