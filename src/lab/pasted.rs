//! Holds the pasted matrices, and the positions of their cameras in the scene.

use glam::{DMat4, DVec3};

use crate::camera::{Frustum, NDC_CORNERS, Pose};
use crate::error::Result;
use crate::explain::{Explanation, PastedCamera};

pub struct Paste {
    pub text: String,
    pub explanation: Explanation,
    /// This is the place of the camera that is looked through.
    pub current: usize,
    /// This scales and turns a stand-in. For the user's own model it is the identity.
    pub model_from_scene: DMat4,
    /// A camera that was pasted with no view stands here.
    pub usual_pose: Pose,
    /// This is the code of the fix that was applied to what was pasted.
    pub applied_fix: Option<&'static str>,
}

impl Paste {
    pub fn camera(&self) -> Option<&PastedCamera> {
        self.explanation.cameras.get(self.current)
    }

    /// Returns a camera's frustum, and its pose in the scene.
    pub fn placed(&self, camera: &PastedCamera) -> Result<(Frustum, Pose)> {
        let pose = camera.pose().map(|pose| Pose::from_affine(pose.eye_from_world() * self.model_from_scene));
        Ok((camera.reading.frustum_as_drawn(None)?, pose.unwrap_or(self.usual_pose)))
    }

    /// Returns the name of each camera that is not looked through, with the corners of its near and far planes in the scene.
    /// A perspective frustum is cut off a little past `subject`.
    pub fn other_frusta(&self, subject: DVec3) -> impl Iterator<Item = (&str, [[DVec3; 4]; 2])> {
        let others = self.explanation.cameras.iter().enumerate().filter(|&(place, _)| place != self.current);
        others.filter_map(move |(_, camera)| {
            let (frustum, pose) = self.placed(camera).ok()?;
            let height = frustum.image_plane().sides_at(frustum.near()).half().y.abs();
            let reach = (1.4 * pose.eye_from_world().transform_point3(subject).length())
                .max(frustum.near().abs() + 2.0 * height);
            let corners = |side: usize| {
                NDC_CORNERS.map(|ndc| {
                    let depth =
                        <[f64; 2]>::from(frustum.planes_towards(frustum.image_plane().point_at(ndc, 1.0)))
                            [side];
                    pose.world_from_eye()
                        .transform_point3(frustum.image_plane().point_at(ndc, depth.clamp(-reach, reach)))
                })
            };
            Some((&*camera.name, [corners(0), corners(1)]))
        })
    }
}
