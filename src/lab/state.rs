//! Defines the lab's state, and the values that are derived from it.

use std::sync::Arc;

use glam::{DVec2, DVec3, DVec4};

use super::action::{FightCount, Notice, Workspace};
use super::controls::Controls;
use super::lesson::{Progress, Stage};
use super::panels::Panels;
use super::pasted::Paste;
use super::survey::Survey;
use crate::camera::{Camera, ImagePlane, Kind, Pose, Size};
use crate::error::Result;
use crate::framing::{Aim, CameraSpec, Placement, Planes};
use crate::gpu::passes::backdrop::Ground;
use crate::gpu::{DrawOptions, Style};
use crate::scene::{Bounds, Scene, Topology};
use crate::words::{printable, significant};

/// What the lab opens with.
pub struct Start {
    pub window: Size,
    /// At least one.
    pub specs: Vec<CameraSpec>,
    /// `None` leaves it to the cameras.
    pub up: Option<DVec3>,
    pub options: DrawOptions,
    /// In place of the options' size, a cloud's points get one that can be seen.
    pub sizes_points: bool,
    pub shows_sky: bool,
    pub samples: u32,
    pub workspace: Workspace,
    /// Nobody chose `specs`, so a model that has cameras of its own may bring them.
    pub takes_models_cameras: bool,
}

pub struct State {
    /// Empty until the first load ends.
    pub scene: Arc<Scene>,
    /// Something has been shown, though a running program may have emptied the scene since.
    pub(super) has_scene: bool,
    pub specs: Vec<CameraSpec>,
    /// Which of them the camera started from.
    pub current: usize,
    pub controls: Controls,
    /// What the controls come to; always valid.
    pub camera: Camera,
    pub up: DVec3,
    pub ground: Ground,
    pub options: DrawOptions,
    pub samples: u32,
    pub window: Size,
    pub panels: Panels,
    pub followed: Option<Followed>,
    pub framed: Framed,
    pub notice: Option<Notice>,
    /// This is what was pasted last, until the camera is reset.
    pub paste: Option<Paste>,
    /// The user did not choose the scene.
    pub(super) has_stand_in: bool,
    /// `None` until the camera has been at rest.
    pub fight_count: Option<FightCount>,
    /// In the tour's own state.
    pub lesson: Option<Progress>,
    pub(super) defaults: Defaults,
    /// This is the camera whose near plane was last moved clear of the scene, with the planes that were given.
    pub(super) searched: Option<(Camera, Planes)>,
    /// This is the latest one; the camera may have moved since.
    pub(super) survey: Option<Survey>,
    /// Where a key last took a plane from and to in a leap, so that the opposite key can take it back.
    pub(super) leap: Option<[f64; 2]>,
    /// Scrolling last went towards this point, at this NDC, and left the camera at this pose.
    pub(super) approached: Option<(DVec3, DVec2, Pose)>,
}

#[derive(Clone, Copy)]
pub struct Followed {
    /// In the world.
    pub point: DVec3,
    /// For a point on a surface, so that it can be found again in the same model, saved anew.
    pub picked_through: Option<Camera>,
}

/// The frustum that the observer's view was fitted to. It stays as the lens and the planes change, so
/// that they are seen to move.
#[derive(Clone, Copy)]
pub struct Framed {
    pub image_plane: ImagePlane,
    pub depth: f64,
}

/// What R returns to, besides the camera.
pub(super) struct Defaults {
    pub up: DVec3,
    pub options: DrawOptions,
    pub sizes_points: bool,
}

/// Reconstructions have any way up. People tilt their cameras, but keep them level from side to side.
pub(super) fn likely_up(specs: &[CameraSpec]) -> DVec3 {
    const SNAP_COSINE: f64 = 0.996;
    let mut poses = Vec::new();
    for spec in specs.iter().step_by(specs.len() / 1000 + 1) {
        if let Placement::Fixed(pose) = spec.placement {
            poses.push(pose);
        }
    }
    let mut up = poses.iter().map(|pose| pose.direction(DVec3::Y)).sum::<DVec3>().normalize_or(DVec3::Y);
    for _ in 0..20 {
        let roll: DVec3 = poses.iter().map(|pose| up.project_onto(pose.direction(DVec3::X))).sum();
        up = (up - roll / poses.len().max(1) as f64).normalize_or(up);
    }
    let axis = DVec3::AXES[up.abs().max_position()];
    let axis = axis * up.dot(axis).signum() + 0.0;
    // One camera says nothing of its tilt.
    if poses.len() == 1 || up.dot(axis) > SNAP_COSINE { axis } else { up }
}

/// An eye and planes that were given for one scene, or one way up, do not suit another.
pub(super) fn forget_aim(spec: &mut CameraSpec, up: DVec3) {
    if let Placement::Aimed(aim) | Placement::Orbit(aim, ..) = &mut spec.placement {
        *aim = Aim { up, ..Aim::default() };
        spec.planes = Planes::default();
    }
}

impl State {
    /// Returns the options of the camera's picture.
    pub fn draw_options(&self) -> DrawOptions {
        let is_picture = self.panels.workspace == Workspace::Picture;
        let has_shadows = if is_picture { self.panels.shows_shadows } else { self.options.has_shadows };
        DrawOptions {
            has_shadows: has_shadows
                && self.options.style == Style::Shaded
                && self.scene.count(Topology::Triangles) > 0,
            ..self.options
        }
    }

    pub fn shows_sky(&self) -> bool {
        self.panels.shows_sky && self.scene.environment.is_some() && self.panels.workspace != Workspace::Depth
    }

    /// Says whether the picture is the depth buffer, as grey.
    pub fn shows_stored_depth(&self) -> bool {
        self.panels.shows_depth && (self.panels.workspace == Workspace::Depth || self.lesson.is_some())
    }

    pub fn shows_ground(&self) -> bool {
        self.has_scene
            && self.lesson.is_none_or(|own| matches!(own.lesson.stage, Stage::Teapot | Stage::TeapotAlone))
    }

    pub(super) fn new(start: Start) -> Result<Self> {
        let until_loaded = Bounds::of([DVec3::NEG_ONE, DVec3::ONE]);
        let controls_of = |spec| Controls::new(spec, until_loaded, until_loaded, start.window);
        let unaimed = CameraSpec { placement: Placement::Aimed(Aim::default()), ..start.specs[0].clone() };
        let controls = controls_of(&start.specs[0]).or_else(|_| controls_of(&unaimed))?;
        let up = start.up.unwrap_or_else(|| likely_up(&start.specs));
        Ok(Self {
            scene: Arc::default(),
            has_scene: false,
            specs: start.specs,
            current: 0,
            camera: controls.camera(start.options.buffer)?,
            controls,
            up,
            ground: Ground::new(up, |_| until_loaded),
            options: start.options,
            samples: start.samples,
            window: start.window,
            panels: Panels { shows_sky: start.shows_sky, ..Panels::new(start.workspace) },
            followed: None,
            framed: Framed { image_plane: controls.lens.image_plane, depth: 1.0 },
            notice: None,
            paste: None,
            has_stand_in: false,
            fight_count: None,
            searched: None,
            lesson: None,
            defaults: Defaults { up, options: start.options, sizes_points: start.sizes_points },
            survey: None,
            leap: None,
            approached: None,
        })
    }

    pub fn has_scene(&self) -> bool {
        self.has_scene
    }

    /// The controls before anything is touched.
    pub(super) fn fresh_controls(&self) -> Result<Controls> {
        let mut spec = self.specs[self.current].clone();
        if self.up != self.defaults.up {
            forget_aim(&mut spec, self.up);
        }
        Controls::new(&spec, self.controls.bounds, self.controls.core, self.window)
    }

    /// Whether the camera is still the one that its file gives, so that its photograph applies.
    pub fn is_as_specified(&self) -> bool {
        let sides = |controls: &Controls| DVec4::from(controls.lens.image_plane.sides().to_array());
        self.fresh_controls().is_ok_and(|fresh| {
            fresh.pose == self.controls.pose && sides(&fresh).abs_diff_eq(sides(&self.controls), 1e-9)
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
}
