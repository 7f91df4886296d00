//! Tests the z-fighting measurement against rendered pictures.

use pollster::FutureExt;

use super::*;
use crate::camera::DepthCurve;

impl Stage {
    fn z_fighting(&mut self, camera: &Camera, buffer: DepthBuffer) -> Result<ZFighting> {
        pollster::block_on(self.renderer.device().unwrap().z_fighting(
            &self.scene.draws(Detail::Bare),
            camera,
            buffer,
        ))
    }
}

/// The back wall is drawn first, so it shows where the two tie.
fn two_walls(gap: f64) -> Stage {
    stage(vec![wall(100.0 + gap, BLUE), wall(100.0, RED)])
}

/// Sees z = 0 at depth 100, and z = 1 so many `steps` behind it. One scene then serves a whole sweep.
fn walls_apart(steps: f64, near: f64, buffer: DepthBuffer) -> Camera {
    let mut camera = small((near, 1000.0));
    let gap = steps * DepthCurve::new(&camera.view.frustum, buffer).step(100.0);
    let eye_from_world =
        DMat4::from_translation(DVec3::Z * -100.0) * DMat4::from_scale(DVec3::new(100.0, -100.0, -gap));
    camera.view.pose = Pose::from_affine(eye_from_world);
    camera
}

#[test]
fn the_device_fights_where_the_steps_say_that_it_will() {
    let at = |z: f64, color| {
        (quad([[-1.0, -1.0, z], [1.0, -1.0, z], [1.0, 1.0, z], [-1.0, 1.0, z]]), Material::plain(color))
    };
    let mut walls = stage(vec![at(1.0, BLUE), at(0.0, RED)]);
    // Whether the back wall shows in the picture, and whether the count says that it will.
    let mut fights = |steps, near, buffer| {
        let camera = walls_apart(steps, near, buffer);
        let picture = walls.render(&camera, &Request { samples: 1, ..unlit(buffer) }).unwrap();
        (
            picture.color.iter().any(|pixel| pixel[2] > 0),
            walls.z_fighting(&camera, buffer).unwrap().count(DepthConflict::Fighting) > 0,
        )
    };
    for buffer in DepthBuffer::ALL {
        let nears = (0..200)
            .map(|index| if buffer == DepthBuffer::Unorm16 { 1.0 } else { 0.01 } * 1.012_f64.powi(index));
        assert!(nears.clone().all(|near| fights(8.0, near, buffer) == (false, false)), "{buffer:?}");
        if matches!(buffer, DepthBuffer::Unorm16 | DepthBuffer::Unorm24) {
            let outcomes: Vec<_> = nears.map(|near| fights(0.25, near, buffer)).collect();
            let count = |outcome| outcomes.iter().filter(|&&own| own == outcome).count();
            assert!(count((true, true)) >= 50, "{buffer:?}");
            assert_eq!((count((true, false)), count((false, true))), (0, 0), "{buffer:?}");
        }
    }
}

#[test]
fn advised_planes_end_a_fight_and_coincident_walls_are_told_apart() {
    let camera = small((0.001, 1000.0));
    let mut walls = two_walls(0.01);
    assert_eq!(
        walls.z_fighting(&camera, DepthBuffer::Unorm24).unwrap().count(DepthConflict::Fighting),
        16 * 12
    );
    assert_eq!(
        walls.z_fighting(&camera, DepthBuffer::Float32Reversed).unwrap().count(DepthConflict::Settled),
        16 * 12
    );
    let advice = walls
        .renderer
        .device()
        .unwrap()
        .advise(&walls.scene.draws(Detail::Bare), &camera, DepthBuffer::Unorm24, (100.0, 100.01))
        .block_on()
        .unwrap();
    assert!(
        advice.fighting_pixels == 0
            && advice.buffer == DepthBuffer::Unorm24
            && advice.near < 100.0
            && advice.far > 100.01
    );
    assert_eq!(
        two_walls(0.0).z_fighting(&camera, DepthBuffer::Unorm24).unwrap().count(DepthConflict::Coincident),
        16 * 12
    );
}

#[test]
fn the_edges_of_a_closed_mesh_are_no_fight() {
    let camera = camera([142.0, 140.0, 81.3, 59.2], (160, 120), (0.01, 5.0));
    let fights = stage(vec![(ball(DVec3::Z * 3.0, 8, |_| 1.0), Material::plain(RED))])
        .z_fighting(&camera, DepthBuffer::Unorm16)
        .unwrap();
    assert!(fights.covered() > 5000);
    assert_eq!(fights.count(DepthConflict::Settled), fights.covered());
}
