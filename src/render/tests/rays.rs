//! Tests ties, edges, alpha holes and culling on both the CPU and the GPU, and arbitrary rays.

use super::optics::*;
use super::*;
use crate::gpu::Shading;
use crate::gpu::passes::traverse::{Answer, Finding};

fn count(frame: &Frame) -> usize {
    frame.mask.iter().filter(|&&mask| mask == 255).count()
}

#[test]
fn no_ray_slips_between_triangles_whose_edges_and_corners_lie_on_pixel_centres() {
    for optics in [pinhole(), radial(), fisheye(), orthographic()] {
        let vertex = |index: u32| {
            let pixel = DVec2::new(f64::from(60 + index % 41 * 2), f64::from(40 + index / 41 * 2));
            let (origin, direction) = (optics.ray)(pixel);
            origin + direction * (2.0 + 0.01 * f64::from(index * 7 % 5))
        };
        let cell = |index: u32| [0, 1, 42, 0, 42, 41].map(|offset| index / 40 * 41 + index % 40 + offset);
        let (positions, indices) =
            ((0..41 * 31).map(vertex).collect(), (0..40 * 30).flat_map(cell).collect());
        let mut stage = stage(vec![(Shape { positions, indices, ..Shape::default() }, Material::plain(RED))]);
        let frame = stage.measure(&optics.camera, &Request::new(*GEOMETRY));
        let is_hole = |&index: &usize| {
            let pixel = pixel_of(index);
            pixel.cmpgt(DVec2::new(60.0, 40.0)).all()
                && pixel.cmplt(DVec2::new(140.0, 100.0)).all()
                && frame.mask[index] == 0
        };
        assert_eq!((0..frame.mask.len()).filter(is_hole).count(), 0, "{}", optics.name);
    }
}

#[test]
fn a_square_whose_sides_lie_on_pixel_centres_has_its_left_and_top_ones_only() {
    for optics in [pinhole(), orthographic()] {
        let corners = [[10.0, 20.0], [30.0, 20.0], [30.0, 35.0], [10.0, 35.0]].map(|pixel| {
            let (origin, direction) = (optics.ray)(pixel.into());
            (origin + 2.0 * direction).to_array()
        });
        let frame = stage(vec![(quad(corners), Material::plain(RED))])
            .measure(&optics.camera, &Request::new(*GEOMETRY));
        assert_eq!((count(&frame), frame.mask[20 * WIDTH as usize + 10]), (20 * 15, 255), "{}", optics.name);
    }
}

#[test]
fn of_two_triangles_in_one_plane_the_earlier_wins_everywhere() {
    let sheet = |turn: f64| {
        let corner = |step: u8| DVec2::from_angle(turn + 1.57 * f64::from(step)) * 9.0;
        (
            quad([0, 1, 2, 3].map(corner).map(|DVec2 { x, y }| [x, y, 3.0 + 0.13 * x - 0.07 * y])),
            Material::plain(RED),
        )
    };
    for optics in [pinhole(), radial(), orthographic()] {
        let frame =
            stage([0.1, 0.9, 2.3].map(sheet).into()).measure(&optics.camera, &Request::new(*GEOMETRY));
        assert!(frame.ids.iter().all(|&id| id == 1), "{}", optics.name);
    }
}

/// The card fills columns 0 to 7 and rows 0 to 7 of the picture, with a texel to each pixel. Texel n has alpha 4n.
fn card(alpha: Alpha, colors: Vec<[u8; 4]>) -> (Stage, Camera) {
    let image =
        || Ok(Image { width: 8, height: 8, pixels: (0..64).map(|texel| [9, 9, 9, 4 * texel]).collect() });
    let material = Material {
        texture: Some(Arc::new(Texture::new(true, image))),
        alpha: Some(alpha),
        ..Material::plain(Vec4::ONE)
    };
    let uvs = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)].map(Vec2::from);
    let Shape { positions, indices, .. } =
        quad(uvs.map(|uv| [8.0 * f64::from(uv.x), 8.0 * f64::from(uv.y), 1.0]));
    let group = Group { indices: indices.into(), uvs: uvs.into(), colors, material, ..Group::default() };
    let stage = Stage { scene: scene_of([Geometry::of(positions, vec![group])]), ..stage(Vec::new()) };
    (stage, camera([1.0, 1.0, -0.5, -0.5], (8, 8), (0.5, 9.0)))
}

#[test]
fn rays_pass_through_what_is_cut_out_and_through_the_clear_texels_of_a_blend() {
    let cases = [
        (Alpha::Opaque, vec![], Shading::Native, 0),
        (Alpha::Cutout(0.5), vec![], Shading::Native, 32),
        // The vertices multiply alpha by 0.8, so a texel needs 159.4.
        (Alpha::Cutout(0.5), vec![[255, 255, 255, 204]; 4], Shading::Native, 40),
        (Alpha::Blend, vec![], Shading::Native, 1),
        (Alpha::Blend, vec![], Shading::Pyrender, 0),
    ];
    for (alpha, colors, shading, holes) in cases {
        let (mut stage, camera) = card(alpha, colors);
        let options = DrawOptions { shading, ..DrawOptions::default() };
        let frame = stage.measure(&camera, &Request { options, ..Request::new(*GEOMETRY) });
        assert_eq!(
            frame.mask,
            Vec::from_iter((0..64).map(|texel| if texel < holes { 0 } else { 255 })),
            "{alpha:?}"
        );
    }
}

#[test]
fn an_objects_own_colour_does_not_fill_the_clear_texels_of_a_blend() {
    let (mut stage, camera) = card(Alpha::Blend, Vec::new());
    stage.scene.objects_mut()[0].color = Some(RED);
    let request = Request { samples: 1, background: [0; 4], ..Request::new(COLOR) };
    let frame = stage.render(&camera, &request).unwrap();
    assert_eq!((frame.color[0][3], frame.color[9][3]), (0, 255));
}

#[test]
fn rays_cull_the_backs_that_the_picture_does() {
    for (shading, mirror) in
        [Shading::Native, Shading::Pyrender].into_iter().flat_map(|own| [(own, 1.0), (own, -1.0)])
    {
        let mut counts = Vec::new();
        for (indices, is_double_sided) in
            [(vec![0, 1, 2], false), (vec![0, 2, 1], false), (vec![0, 1, 2], true), (vec![0, 2, 1], true)]
        {
            let shape = Shape { indices, ..wall(2.0, RED).0 };
            let mut stage = stage(vec![(shape, Material { is_double_sided, ..Material::plain(RED) })]);
            let object = &mut stage.scene.objects_mut()[0];
            object
                .set_mesh_and_pose(object.mesh().clone(), DMat4::from_scale(DVec3::new(mirror, 1.0, 1.0)))
                .unwrap();
            let options = DrawOptions { shading, culls_backs: true, ..DrawOptions::default() };
            let request = Request { options, background: [0; 4], ..Request::new(COLOR.union(*GEOMETRY)) };
            let frame = stage.measure(&small((0.5, 9.0)), &request);
            assert_eq!(
                count(&frame) > 0,
                frame.color.iter().any(|pixel| pixel[3] > 0),
                "{shading:?} {mirror}"
            );
            counts.push(count(&frame).min(1));
        }
        assert_eq!(counts.iter().sum::<usize>(), 3);
    }
}

/// A pass that doubted every ray would agree with the CPU too.
#[test]
fn the_compute_pass_decides_nearly_every_ray_itself() {
    let mut stage = stage(vec![(ball(DVec3::Z * 1.6, 150, |_| 0.5), Material::plain(RED)), wall(4.0, BLUE)]);
    let (camera, bvh) = (pinhole().camera, stage.scene.bvh().clone());
    let tile = tiles::Tile { corner: glam::UVec2::ZERO, size: camera.view.size };
    let rays = pixel_rays::PixelRays::new(pixel_rays::RaysKey { lens: camera.lens(), size: tile.size, tile });
    let pending = stage.device().cast_tile(&bvh, &rays, &camera, &Request::new(*GEOMETRY)).unwrap();
    let answers: Vec<Answer> = pending.finish().unwrap().unwrap();
    let hits = answers.iter().filter(|answer| matches!(answer.finding(), Finding::Hit { .. })).count();
    assert!(hits > 29_700, "only {hits} of 30,000");
}

#[test]
fn scattered_rays_meet_a_ball_where_arithmetic_says_and_can_leave_it_again() {
    let mut stage = stage(vec![(ball(FAR_AWAY, 200, |_| 1.0), Material::plain(RED))]);
    let mut random = fastrand::Rng::with_seed(2);
    let mut vector = || DVec3::from([(); 3].map(|()| random.f64() - 0.5));
    // They start inside, and keep away from the ball's open poles.
    let origins: Vec<_> = (0..3000).map(|_| FAR_AWAY + 0.5 * vector()).collect();
    let mut directions: Vec<_> = (0..3000)
        .map(|index| (vector().with_z(0.0).normalize() + vector() / 2.0) * 10_f64.powi(index % 400 - 200))
        .collect();
    directions[..3].copy_from_slice(&[DVec3::ZERO, DVec3::NAN, DVec3::INFINITY]);
    let outputs = GEOMETRY.iter().filter(|&output| output != Output::Depth).collect();
    let mut cast = |origins: &[DVec3], directions: &[DVec3]| {
        let [on_cpu, on_gpu] = [Traversal::Cpu, Traversal::Gpu].map(|traversal| {
            stage.renderer.traversal = Some(traversal);
            let rays = crate::bvh::Rays { origins, directions };
            stage.renderer.cast(&stage.scene, rays, outputs, || Ok(())).unwrap()
        });
        assert!(is_same(on_cpu.clone(), on_gpu));
        on_cpu
    };
    let frame = cast(&origins, &directions);
    assert_eq!(frame.mask[..3], [0; 3]);
    for index in 3..3000 {
        let (from, along) = (
            origins[index] - FAR_AWAY,
            (directions[index] / directions[index].abs().max_element()).normalize(),
        );
        let range = -from.dot(along) + (from.dot(along).powi(2) + 1.0 - from.length_squared()).sqrt();
        let inward = -(from + range * along).as_vec3();
        assert!((f64::from(frame.range[index]) - range).abs() < 3e-4, "{index}: {}", frame.range[index]);
        assert!(inward.abs_diff_eq(frame.normal[index].into(), 0.02), "{index}");
    }
    // So many that they are sorted before they are cast.
    let many = cast(&origins.repeat(12), &directions.repeat(12));
    assert!(many.range == frame.range.repeat(12));
    let hits: Vec<DVec3> = frame.xyz[3..].iter().map(|&point| point.into()).collect();
    assert_eq!(count(&cast(&hits, &directions[3..])), 0);
}
