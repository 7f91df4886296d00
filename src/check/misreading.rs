//! Lists the common ways to misinterpret cameras, each as the settings that would correct it.

use glam::DVec2;

use super::evidence::Kind;
use crate::camera::Axes;
use crate::framing::{
    Direction, LensSource, PoseFrame, PoseOverrides, PoseSource, QuaternionOrder, Settings, pose_frame,
};
use crate::words::rounded;

/// Among millimetres, centimetres and metres; and inches and feet to metres.
const UNITS: [f64; 8] = [1e-3, 1e-2, 100.0, 1000.0, 0.1, 10.0, 0.0254, 0.3048];
/// Those far enough from 1 to be detected from the model alone, and to be usual for a model.
const GROSS_UNITS: usize = 4;
/// Among them KITTI's, Matterport's, TUM's and Replica's.
const DEPTH_SCALES: [f64; 9] = [1.0, 10.0, 100.0, 256.0, 1000.0, 4000.0, 5000.0, 6553.5, 10_000.0];

/// What is `None` stays as it was given.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Misreading {
    pub pose: PoseOverrides,
    pub pixel_center: Option<f64>,
    pub focal_scale: Option<f64>,
    pub jitter: Option<DVec2>,
    pub depth_scale: Option<f64>,
    pub model_scale: Option<f64>,
}

/// The scales that were given besides the poses'. One that is `None` cannot be changed.
#[derive(Clone, Copy)]
pub struct Scales {
    pub depth: Option<f64>,
    pub model: Option<f64>,
}

impl Misreading {
    /// The cameras as given come first. Half a pixel is not among these.
    pub fn all(settings: &Settings, kind: Kind, scales: Scales) -> Vec<Self> {
        let units = units(settings, kind, scales);
        let with_units = |rule: PoseOverrides| {
            units
                .iter()
                .map(move |unit| Self { pose: PoseOverrides { scale: unit.pose.scale, ..rule }, ..*unit })
        };
        rules(settings).into_iter().flat_map(with_units).collect()
    }

    /// Whether it is the same but for that, where `rescaled` changes a unit itself.
    pub fn is_in_other_units_than(self, rescaled: Self) -> bool {
        let rule = |own: Self| PoseOverrides { scale: None, ..own.pose };
        let changes_a_unit = rescaled.pose.scale.or(rescaled.model_scale).is_some();
        changes_a_unit && self != rescaled && rule(self) == rule(rescaled)
    }

    /// This reading with the picture moved each way.
    pub fn by_half_a_pixel(self, settings: &Settings) -> Vec<Self> {
        let own = match &settings.lens {
            LensSource::File { records, .. } => records[0].calibration.pixel_centre(),
            LensSource::Intrinsics(_) => Some(0.0),
            _ => None,
        };
        let Some(centre) = own.map(|own| settings.pixel_center.unwrap_or(own)) else { return Vec::new() };
        let (other, step) = if centre == 0.0 { (0.5, 0.5) } else { (0.0, -0.5) };
        let jitter = Some(self.jitter.or(settings.jitter).unwrap_or_default() + step);
        vec![Self { pixel_center: Some(other), ..self }, Self { jitter, ..self }]
    }

    /// Puts its own values in place of those that `given` has.
    pub fn over(self, given: Self) -> Self {
        let pose = PoseOverrides {
            direction: self.pose.direction.or(given.pose.direction),
            axes: self.pose.axes.or(given.pose.axes),
            quaternion: self.pose.quaternion.or(given.pose.quaternion),
            frame: self.pose.frame.or(given.pose.frame),
            scale: self.pose.scale.or(given.pose.scale),
        };
        Self {
            pose,
            pixel_center: self.pixel_center.or(given.pixel_center),
            focal_scale: self.focal_scale.or(given.focal_scale),
            jitter: self.jitter.or(given.jitter),
            ..self
        }
    }
}

/// Those that change least come first.
fn rules(settings: &Settings) -> Vec<PoseOverrides> {
    let mut all = vec![PoseOverrides::default()];
    let (Some(rule), given) = (settings.pose_rule(), settings.pose_overrides) else { return all };
    let direction = given.direction.unwrap_or(rule.direction);
    let eye_from_camera = given.axes.map_or(rule.eye_from_camera, Axes::to_opengl);
    let order = rule.quaternion.map(|own| given.quaternion.unwrap_or(own));

    let before = all.clone();
    for axes in [Axes::Opencv, Axes::Opengl].into_iter().filter(|axes| axes.to_opengl() != eye_from_camera) {
        all.extend(before.iter().map(|&rule| PoseOverrides { axes: Some(axes), ..rule }));
    }
    let other = if direction == Direction::CameraToWorld {
        Direction::WorldToCamera
    } else {
        Direction::CameraToWorld
    };
    all.extend(all.clone().into_iter().map(|rule| PoseOverrides { direction: Some(other), ..rule }));
    if let Some(order) = order {
        let other =
            if order == QuaternionOrder::Xyzw { QuaternionOrder::Wxyz } else { QuaternionOrder::Xyzw };
        all.extend(all.clone().into_iter().map(|rule| PoseOverrides { quaternion: Some(other), ..rule }));
    }
    // A body's pose is in no camera's axes.
    let unturned: Vec<_> = all.iter().copied().filter(|rule| rule.axes.is_none()).collect();
    if let LensSource::File { records, .. } = &settings.lens
        && settings.gives_pose()
    {
        let (others, current) = (
            pose_frame::others(records),
            given.frame.unwrap_or(if rule.is_of_body { PoseFrame::Body } else { PoseFrame::Camera }),
        );
        for frame in others
            .iter()
            .copied()
            .chain(others.first().map(|_| PoseFrame::Camera))
            .filter(|&frame| frame != current)
        {
            all.extend(unturned.iter().map(|&rule| PoseOverrides { frame: Some(frame), ..rule }));
        }
    }
    all.sort_by_key(|rule| {
        u8::from(rule.axes.is_some())
            + u8::from(rule.direction.is_some())
            + u8::from(rule.frame.is_some())
            + u8::from(rule.quaternion.is_some())
    });
    all
}

/// Each changes one scale, but the first. Where two could not be told apart, the poses' is the one.
fn units(settings: &Settings, kind: Kind, scales: Scales) -> Vec<Misreading> {
    let times = |a: f64, b: f64| rounded(a * b, 12).parse().unwrap_or(a * b);
    let unchanged = Misreading::default();
    let has_positions = settings.pose_rule().is_some() || matches!(settings.pose, PoseSource::Exact(_));
    let factors = if kind == Kind::Model { &UNITS[..GROSS_UNITS] } else { &UNITS };
    let given = settings.pose_overrides.scale.unwrap_or(1.0);
    let mut pose_scales: Vec<f64> = factors.iter().map(|&factor| times(given, factor)).collect();
    pose_scales.extend((given != 1.0 && !pose_scales.contains(&1.0)).then_some(1.0));
    pose_scales.retain(|_| has_positions);

    let mut all = vec![unchanged];
    if let Some(own) = scales.depth {
        let is_new = |scale: &f64| {
            *scale != own && !(kind == Kind::Depth && pose_scales.contains(&times(given, scale / own)))
        };
        all.extend(
            DEPTH_SCALES
                .into_iter()
                .filter(is_new)
                .map(|scale| Misreading { depth_scale: Some(scale), ..unchanged }),
        );
    }
    if let Some(own) = scales.model.filter(|_| kind == Kind::DepthAndModel) {
        all.extend(
            UNITS[..GROSS_UNITS]
                .iter()
                .map(|&factor| Misreading { model_scale: Some(times(own, factor)), ..unchanged }),
        );
    }
    let scaled =
        |scale| Misreading { pose: PoseOverrides { scale: Some(scale), ..unchanged.pose }, ..unchanged };
    all.extend(pose_scales.into_iter().map(scaled));
    all
}
