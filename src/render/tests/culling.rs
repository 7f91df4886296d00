//! Tests that culling on the CPU, which is done for lavapipe, never changes the picture.

use super::*;

/// Asserts that the picture is bit-identical with and without culling, and returns the number of triangles that were
/// kept.
fn kept_unnoticed(stage: &mut Stage, camera: &Camera, request: &Request, case: usize) -> usize {
    assert!(software::suits(&GPU), "these tests need lavapipe; elsewhere, add --skip culling::");
    stage.device().culls_triangles = true;
    let scene = stage.scene.clone();
    let subset = stage
        .device()
        .cull(&scene.draws(Detail::Bare), &PassView::new(camera.view, request.options), 1)
        .unwrap();
    let culled = stage.render(camera, request).unwrap();
    stage.device().culls_triangles = false;
    let whole = stage.render(camera, request).unwrap();
    assert!(culled.shows_something && is_same(culled, whole), "case {case}");
    subset.triangles.len()
}

#[test]
fn culling_changes_no_bit_of_the_picture() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut dropped = 0;
    for round in 0..24 {
        // Crumpled, so that there are slivers; and in half the rounds the near plane cuts through.
        let crumple = [0.0, 0.01, 0.2][round % 3];
        let mut lump = |centre| {
            ball(centre, 70, |direction| 1.0 + 0.3 * (7.0 * direction.y).sin() + crumple * random.f64())
        };
        let (first, second) = (lump(DVec3::ZERO), lump(DVec3::new(0.7, 0.2, 0.0)));
        let mut stage = stage(vec![
            (first.clone(), Material::plain(RED)),
            (second, Material::plain(BLUE)),
            (first, Material::plain(BLUE)),
        ]);
        let distance = 1.2 + 4.0 * random.f64();
        let near = if round % 2 == 0 { (distance - 0.8 * random.f64()).max(0.01) } else { 0.01 };
        let mut camera = camera(
            [90.0 + 200.0 * random.f64(), 170.0, 70.3, 55.1],
            (150, 110),
            (near, distance + 0.5 + random.f64()),
        );
        let eye = DVec3::from([(); 3].map(|()| random.f64() - 0.5)).normalize() * distance;
        camera.view.pose = Pose::look_at(eye, DVec3::ZERO, DVec3::Y).unwrap();
        let request = Request {
            options: DrawOptions { buffer: DepthBuffer::ALL[round / 2 % 4], ..DrawOptions::default() },
            samples: if round < 8 { 1 } else { 4 },
            ..Request::new(COLOR)
        };

        dropped += 3 * 9800 - kept_unnoticed(&mut stage, &camera, &request, round);
    }
    assert!(dropped > 24 * 9800, "culling dropped only {dropped} triangles");
}

#[test]
fn of_points_on_one_pixel_only_the_nearest_few_are_drawn() {
    const COUNT: usize = 40_000;
    let mut random = fastrand::Rng::with_seed(3);
    // They reach past every side and both planes, and half of them tie in depth.
    let mut cloud = |material: Material| {
        let mut position = |index: usize| {
            let depth = if index.is_multiple_of(2) { 0.9 + 4.3 * random.f64() } else { 3.0 };
            depth * DVec3::new(1.6 * random.f64() - 0.8, 1.4 * random.f64() - 0.7, 1.0)
        };
        let positions: Vec<_> = (0..COUNT).map(&mut position).collect();
        let colors = (0..COUNT).map(|index| [index as u8, (index >> 8) as u8, 90, 255]).collect();
        Geometry::of(positions, vec![Group { colors, material, ..Group::default() }.into_cloud(COUNT)])
    };
    let scene = scene_of([1.0, 0.5].map(|alpha| cloud(Material::plain(Vec4::ONE.with_w(alpha)))));
    let mut stage = Stage { scene, ..stage(Vec::new()) };
    let camera = camera([41.0, 37.0, 23.3, 17.6], (48, 36), (1.0, 5.0));
    for (case, point_size) in [1.0, 2.0, 3.0, 6.0, 2.5].into_iter().enumerate() {
        let request = Request {
            options: DrawOptions { point_size, buffer: DepthBuffer::ALL[case % 4], ..DrawOptions::default() },
            samples: if case < 2 { 1 } else { 4 },
            ..Request::new(COLOR)
        };
        let points = kept_unnoticed(&mut stage, &camera, &request, case) / 2;
        assert!(point_size > 2.0 || points < 2 * COUNT / 4, "{points} points of size {point_size} were kept");
    }
}

#[test]
fn what_is_out_of_view_is_not_even_uploaded() {
    // The picture's right edge is at x = 1.186, and its last pixel's centre at 1.114.
    let beside = |x: f64| {
        (quad([[x, -1.0, 2.0], [9.0, -1.0, 2.0], [9.0, 1.0, 2.0], [x, 1.0, 2.0]]), Material::plain(RED))
    };
    let mut stage = stage(vec![beside(1.5), wall(-2.0, RED), beside(1.1)]);
    let frame = stage.render(&small((0.5, 9.0)), &Request::new(COLOR.union(*GEOMETRY))).unwrap();
    assert_eq!(frame.ids[5 * 16 + 14..][..2], [0, 3]);
    assert_eq!(stage.device().context.uploads.buffer_count(), 3, "positions, normals and indices");
}
