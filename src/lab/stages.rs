//! Builds the tour's scenes and their cameras.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use glam::{DMat4, DQuat, DVec2, DVec3};

use super::lesson::Stage;
use crate::camera::{ImagePlane, Pose, Size};
use crate::error::Result;
use crate::framing::{Aim, CameraSpec, Placement, Planes};
use crate::scene::color::linear_from_srgb;
use crate::scene::{
    Emitter, Geometry, Group, Light, Material, Mesh, Object, Scene, Shadow, ShadowBias, ShadowCamera,
};

/// Each has its distance, its direction from the eye, and its colour.
pub const POSTERS: [(f64, DVec2, [u8; 4]); 4] = [
    (10.0, DVec2::new(-0.235, 0.175), [38, 170, 170, 255]),
    (20.0, DVec2::new(0.235, 0.175), [92, 134, 236, 255]),
    (40.0, DVec2::new(-0.235, -0.175), [232, 160, 40, 255]),
    (80.0, DVec2::new(0.235, -0.175), [224, 82, 66, 255]),
];
/// Every poster is this far in front of its wall.
pub const POSTER_GAP: f64 = 0.01;

const LAMP: DVec3 = DVec3::new(-6.0, 7.0, 2.0);
const LAMP_TARGET: DVec3 = DVec3::new(0.0, 0.5, 0.5);
const LAMP_FOVY: f64 = 56_f64.to_radians();
const LAMP_PLANES: (f64, f64) = (5.0, 16.0);

impl Stage {
    /// The picture has one size in any window, so that the numbers are the same for everyone. No two of them look alike.
    pub(super) fn camera(self) -> Result<CameraSpec> {
        let (eye, target, planes) = match self {
            Self::Teapot | Self::TeapotAlone => {
                (DVec3::new(0.5, 1.0, 9.0), DVec3::new(0.5, 1.0, 0.0), (3.0, 13.0))
            }
            Self::Posters => (DVec3::ZERO, DVec3::NEG_Z * 20.0, (0.2, 100.0)),
            Self::FromLamp => (LAMP, LAMP_TARGET, LAMP_PLANES),
            Self::UnderLamp => (DVec3::new(1.6, 7.5, 11.0), DVec3::new(0.8, 0.5, 1.0), (3.0, 30.0)),
        };
        let (fovy, width) =
            if self == Self::FromLamp { (LAMP_FOVY, 600) } else { (40_f64.to_radians(), 800) };
        let size = Size::at_least_one(width, 600);
        Ok(CameraSpec {
            placement: Placement::Aimed(Aim { eye: Some(eye), target: Some(target), up: DVec3::Y }),
            planes: Planes::fixed(Some(planes)),
            is_calibrated: true,
            ..CameraSpec::new(ImagePlane::from_fovy(fovy, size.aspect())?.into(), size)
        })
    }

    pub(super) fn scene(self, teapot: &Scene) -> Result<Scene> {
        if self == Self::Posters {
            return Ok(vec![object(1, "posters", posters())?].into());
        }
        let mut scene = teapot.clone();
        for object in scene.objects_mut() {
            object.set_mesh_and_pose(object.mesh().clone(), DMat4::from_rotation_y(-0.4))?;
        }
        if matches!(self, Self::FromLamp | Self::UnderLamp) {
            scene.objects_mut().push(object(2, "floor", floor_and_post())?);
            scene.lights = lamp(0.0)?;
        }
        if self == Self::FromLamp {
            // The lamp alone would leave most of the side view black, so a second light shines the way that view looks.
            let direction = DVec3::Y.cross(LAMP_TARGET - LAMP);
            scene.lights.push(Light::new(Emitter::Directional(direction), DVec3::ONE, 3.0)?);
        }
        Ok(scene)
    }

    /// Returns the point that the formulas are about.
    pub(super) fn point(self, scene: &Scene) -> Option<DVec3> {
        match self {
            Self::Teapot => scene.vertices().max_by(|a, b| (a.x + a.y).total_cmp(&(b.x + b.y))),
            Self::Posters => Some(POSTERS[3].1.extend(-1.0) * POSTERS[3].0),
            Self::FromLamp => scene.vertices().max_by(|a, b| a.y.total_cmp(&b.y)),
            Self::TeapotAlone | Self::UnderLamp => None,
        }
    }
}

/// Its shadow map is coarse, so that its pixels show.
pub(super) fn lamp(bias: f64) -> Result<Vec<Light>> {
    let cone = [0.4 * LAMP_FOVY, 0.5 * LAMP_FOVY];
    let mut spot = Light::new(
        Emitter::Spot { position: LAMP, direction: LAMP_TARGET - LAMP, cone },
        DVec3::new(1.0, 0.95, 0.85),
        260.0,
    )?;
    spot.shadow = Shadow::Through(ShadowCamera {
        world_from_eye: Pose::look_at(LAMP, LAMP_TARGET, DVec3::Y)?.world_from_eye(),
        half_side: (LAMP_FOVY / 2.0).tan(),
        near: LAMP_PLANES.0,
        far: LAMP_PLANES.1,
        texels: 96,
        bias: ShadowBias::Distance(bias),
    });
    Ok(vec![spot, Light::new(Emitter::Ambient, DVec3::new(0.7, 0.8, 1.0), 0.07)?])
}

struct Panel {
    centre: DVec3,
    /// With no turn, it faces +Z.
    turn: DQuat,
    half: DVec2,
    color: [u8; 4],
}

/// They are turned, so that depth changes across each, and they fight in stripes.
fn posters() -> Vec<Panel> {
    let pair = |(distance, direction, color): (f64, DVec2, [u8; 4])| {
        let (centre, turn) =
            (direction.extend(-1.0) * distance, DQuat::from_rotation_y(0.08) * DQuat::from_rotation_x(0.03));
        [
            Panel {
                centre: centre - DVec3::Z * POSTER_GAP,
                turn,
                half: DVec2::new(0.215, 0.155) * distance,
                color: [214, 218, 226, 255],
            },
            Panel { centre, turn, half: DVec2::new(0.165, 0.105) * distance, color },
        ]
    };
    POSTERS.into_iter().flat_map(pair).collect()
}

fn floor_and_post() -> Vec<Panel> {
    const HALF_WIDTH: f64 = 0.22;
    let (flat, foot, color) =
        (DQuat::from_rotation_x(-FRAC_PI_2), DVec3::new(-1.6, 0.0, 3.4), [232, 160, 40, 255]);
    let side = |quarter: u8| {
        let turn = DQuat::from_rotation_y(FRAC_PI_2 * f64::from(quarter));
        Panel {
            centre: foot + DVec3::Y * 1.2 + turn * DVec3::Z * HALF_WIDTH,
            turn,
            half: DVec2::new(HALF_WIDTH, 1.2),
            color,
        }
    };
    let top = Panel { centre: foot + DVec3::Y * 2.4, turn: flat, half: DVec2::splat(HALF_WIDTH), color };
    let floor = Panel {
        centre: DVec3::new(1.0, 0.0, 0.5),
        turn: flat,
        half: DVec2::new(6.0, 5.5),
        color: [226, 226, 226, 255],
    };
    (0..4).map(side).chain([top, floor]).collect()
}

fn object(id: u32, name: &str, panels: Vec<Panel>) -> Result<Object> {
    let (mut vertices, mut groups) = (Vec::new(), Vec::new());
    for Panel { centre, turn, half, color } in panels {
        // Rounding differs from vertex to vertex, so a panel has many, as a real model does.
        const CELLS: u32 = 6;
        let first = vertices.len() as u32;
        let place = |index: u32| {
            DVec2::new((index % (CELLS + 1)).into(), (index / (CELLS + 1)).into()) * 2.0 / f64::from(CELLS)
                - 1.0
        };
        vertices
            .extend((0..(CELLS + 1).pow(2)).map(|index| centre + turn * (half * place(index)).extend(0.0)));
        let cell = |index: u32| {
            [0, 1, CELLS + 2, 0, CELLS + 2, CELLS + 1].map(|corner| first + index + index / CELLS + corner)
        };
        groups.push(Group {
            material: Material::plain(linear_from_srgb(color)),
            indices: Vec::from_iter((0..CELLS * CELLS).flat_map(cell)).into(),
            ..Group::default()
        });
    }
    Object::new(
        id,
        Arc::new(Mesh { name: name.into(), ..Geometry::of(vertices, groups).into() }),
        DMat4::IDENTITY,
    )
}
