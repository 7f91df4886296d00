//! All that the lab shows, and what can be read from it.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::action::{FightCount, Notice, Section};
use super::controls::Controls;
use super::panels::Panels;
use crate::camera::{Camera, Kind, Size};
use crate::error::Result;
use crate::explain::Explanation;
use crate::framing::{Aim, CameraSpec, Placement};
use crate::gpu::DrawOptions;
use crate::scene::{Bounds, Scene};
use crate::words::{printable, significant};

const PICK_PIXELS: f64 = 5.0;

/// What the lab opens with.
pub struct Start {
    pub window: Size,
    /// At least one.
    pub specs: Vec<CameraSpec>,
    pub up: DVec3,
    pub options: DrawOptions,
    pub samples: u32,
    pub section: Option<Section>,
}

pub struct State {
    /// Empty until the first load ends.
    pub scene: Arc<Scene>,
    pub specs: Vec<CameraSpec>,
    /// Which of them the camera started from.
    pub current: usize,
    pub controls: Controls,
    /// What the controls come to; always valid.
    pub camera: Camera,
    pub up: DVec3,
    pub options: DrawOptions,
    pub samples: u32,
    pub window: Size,
    pub panels: Panels,
    pub notice: Option<Notice>,
    /// Of the matrix that was pasted last.
    pub explanation: Option<Explanation>,
    /// `None` until the camera has been at rest.
    pub fight_count: Option<FightCount>,
}

/// Reconstructions have any way up. Unless told, the ground lies under the first camera's feet.
fn likely_up(start: &Start) -> DVec3 {
    match start.specs[0].placement {
        Placement::Fixed(pose) if start.up == DVec3::Y => {
            let own = pose.direction(DVec3::Y);
            let axis = DVec3::AXES[own.abs().max_position()];
            axis * own.dot(axis).signum() + 0.0
        }
        _ => start.up,
    }
}

impl State {
    pub(super) fn new(start: Start) -> Result<Self> {
        let until_loaded = Bounds::of([DVec3::NEG_ONE, DVec3::ONE]);
        let unaimed = CameraSpec { placement: Placement::Aimed(Aim::default()), ..start.specs[0].clone() };
        let controls = Controls::new(&start.specs[0], until_loaded, start.window)
            .or_else(|_| Controls::new(&unaimed, until_loaded, start.window))?;
        Ok(Self {
            scene: Arc::default(),
            up: likely_up(&start),
            specs: start.specs,
            current: 0,
            camera: controls.camera(start.options.buffer)?,
            controls,
            options: start.options,
            samples: start.samples,
            window: start.window,
            panels: Panels::new(start.section),
            notice: None,
            explanation: None,
            fight_count: None,
        })
    }

    pub fn has_scene(&self) -> bool {
        !self.scene.objects.is_empty()
    }

    /// Whether the camera is still the one that its file gives, so that its photograph applies.
    pub fn is_as_specified(&self) -> bool {
        let spec = &self.specs[self.current];
        Controls::new(spec, self.controls.bounds, self.window)
            .and_then(|fresh| fresh.camera(self.options.buffer))
            .is_ok_and(|fresh| {
                let [own, fresh_sides] = [self.camera, fresh]
                    .map(|camera| glam::DVec4::from(camera.lens().image_plane.sides().to_array()));
                fresh.view.pose == self.camera.view.pose && own.abs_diff_eq(fresh_sides, 1e-9)
            })
    }

    pub fn title(&self) -> String {
        if !self.has_scene() {
            return "loading · nearfar".into();
        }
        let frustum = self.camera.view.frustum;
        let lens = match frustum.kind() {
            Kind::Perspective => format!("fovy {:.1}°", frustum.image_plane().fovy().to_degrees()),
            Kind::Orthographic => {
                format!("ortho {}", significant(2.0 * frustum.image_plane().sides().half().y.abs(), 4))
            }
        };
        let (near, far) = (significant(frustum.near(), 4), significant(frustum.far(), 4));
        format!("{} · {lens} · near {near} · far {far} · nearfar", printable(self.scene.name()))
    }

    /// What lies at this NDC of the camera's picture.
    pub(super) fn pick(&self, ndc: DVec2) -> Option<DVec3> {
        let (view, image_plane) = (self.camera.view, self.camera.view.frustum.image_plane());
        let (start, direction) = match image_plane.kind() {
            Kind::Perspective => (DVec3::ZERO, self.camera.lens().ray(ndc)?),
            Kind::Orthographic => (image_plane.point_at(ndc, 0.0), DVec3::NEG_Z),
        };
        // Scaled so that distance along the ray is the depth that the planes are measured in.
        let direction = direction
            / if self.camera.lens().is_wide() { direction.abs().max_element() } else { -direction.z };
        let reach =
            |depth| PICK_PIXELS * 2.0 * image_plane.sides_at(depth).half().y.abs() / view.size.as_vec().y;
        let (start, direction) =
            (view.pose.eye() + view.pose.direction(start), view.pose.direction(direction));
        self.scene.pick(start, direction, view.frustum.near()..=view.frustum.far(), reach)
    }
}
