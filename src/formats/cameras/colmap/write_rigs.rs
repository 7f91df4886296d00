//! Writes a COLMAP model's rigs and frames, as text or binary.

use std::collections::HashSet;

use super::records::Image;
use super::rigs::{CAMERA, Frame, Rig, Rigid, Rigs, SENSOR_TYPES, Sensor};
use crate::words::Exact;

impl Rigs {
    /// The frames that hold these images, and their rigs. `None` unless every image is in a frame.
    pub(super) fn of_images(&self, images: &[Image]) -> Option<Self> {
        let mut unplaced: HashSet<u64> = images.iter().map(|image| image.id.into()).collect();
        let mut kept = self.clone();
        kept.frames.retain_mut(|frame| {
            frame.data.retain(|(sensor, id)| sensor.kind != CAMERA || unplaced.remove(id));
            frame.data.iter().any(|(sensor, _)| sensor.kind == CAMERA)
        });
        let used: HashSet<u32> = kept.frames.iter().map(|frame| frame.rig).collect();
        kept.rigs.retain(|rig| used.contains(&rig.id));
        unplaced.is_empty().then_some(kept)
    }

    /// `rigs` and `frames`.
    pub(super) fn text(&self) -> [String; 2] {
        let sensor = |sensor: Sensor| format!(" {} {}", SENSOR_TYPES[sensor.kind as usize], sensor.id);
        let pose = |pose: Rigid| pose.map(|number| format!(" {}", Exact(number))).concat();
        let mut rigs = String::from(
            "# RIG_ID NUM_SENSORS REF_SENSOR_TYPE REF_SENSOR_ID SENSORS[] as (SENSOR_TYPE SENSOR_ID HAS_POSE [QW QX QY QZ TX TY TZ])\n",
        );
        for Rig { id, sensors } in &self.rigs {
            rigs += &format!("{id} {}", sensors.len());
            for (place, &(own, from_rig)) in sensors.iter().enumerate() {
                rigs += &sensor(own);
                if place > 0 {
                    rigs += &from_rig.map_or(" 0".into(), |from_rig| format!(" 1{}", pose(from_rig)));
                }
            }
            rigs.push('\n');
        }
        let mut frames = String::from(
            "# FRAME_ID RIG_ID QW QX QY QZ TX TY TZ NUM_DATA_IDS DATA_IDS[] as (SENSOR_TYPE SENSOR_ID DATA_ID)\n",
        );
        for Frame { id, rig, rig_from_world, data } in &self.frames {
            let listed: String = data.iter().map(|&(own, id)| format!("{} {id}", sensor(own))).collect();
            frames += &format!("{id} {rig}{} {}{listed}\n", pose(*rig_from_world), data.len());
        }
        [rigs, frames]
    }

    pub(super) fn binary(&self) -> [Vec<u8>; 2] {
        let words = |words: [u32; 2]| words.into_iter().flat_map(u32::to_le_bytes);
        let pose = |pose: Rigid| pose.into_iter().flat_map(f64::to_le_bytes);
        let [mut rigs, mut frames] =
            [self.rigs.len(), self.frames.len()].map(|count| (count as u64).to_le_bytes().to_vec());
        for Rig { id, sensors } in &self.rigs {
            rigs.extend(words([*id, sensors.len() as u32]));
            for (place, &(sensor, from_rig)) in sensors.iter().enumerate() {
                rigs.extend(words([sensor.kind, sensor.id]));
                rigs.extend((place > 0).then_some(u8::from(from_rig.is_some())));
                rigs.extend(from_rig.into_iter().flat_map(pose));
            }
        }
        for Frame { id, rig, rig_from_world, data } in &self.frames {
            frames.extend(
                words([*id, *rig]).chain(pose(*rig_from_world)).chain((data.len() as u32).to_le_bytes()),
            );
            for (sensor, id) in data {
                frames.extend(words([sensor.kind, sensor.id]).chain(id.to_le_bytes()));
            }
        }
        [rigs, frames]
    }
}
