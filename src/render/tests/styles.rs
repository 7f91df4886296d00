//! Tests wireframes, orthographic depth, normals through a distorting lens, and the observer.

use super::*;

/// The plane Z = 2 + X / 2, whose normal towards the origin is (1, 0, -2) / √5.
fn slope() -> (Shape, Material) {
    (
        quad([[-3.9, -40.0, 0.05], [30.0, -40.0, 17.0], [30.0, 40.0, 17.0], [-3.9, 40.0, 0.05]]),
        Material::plain(RED),
    )
}

#[test]
fn wireframe_draws_each_edge_and_nothing_between() {
    // At depth 1 its corners are the centres of pixels (2, 3), (14, 3), (14, 9) and (2, 9).
    let at = |u: f64, v: f64| [(u - 7.2) / 14.0, (v - 5.9) / 13.0, 1.0];
    let mut stage =
        stage(vec![(quad([at(2.0, 3.0), at(14.0, 3.0), at(14.0, 9.0), at(2.0, 9.0)]), Material::plain(RED))]);
    let options = DrawOptions { style: Style::Wireframe, ..DrawOptions::default() };
    let mask =
        stage.render(&small((0.5, 9.0)), &Request { options, ..Request::new(*GEOMETRY) }).unwrap().mask;
    let is_drawn = |(u, v): (usize, usize)| mask[v * 16 + u] == 255;
    assert!(
        [(8, 3), (14, 6), (8, 9), (2, 6), (8, 6), (4, 4)].into_iter().all(is_drawn),
        "sides and diagonal"
    );
    assert!(![(11, 5), (5, 7), (0, 0), (15, 6), (8, 10)].into_iter().any(is_drawn));
}

#[test]
fn orthographic_depth_is_signed_and_range_equals_it() {
    let mut camera = small((0.5, 9.0));
    let image_plane =
        ImagePlane::new(crate::camera::Kind::Orthographic, [-3.0, 5.0, -1.0, 2.0].into()).unwrap();
    camera.view.frustum = Frustum::new(image_plane, -5.0, 9.0).unwrap();
    camera.view.pose = camera.view.pose.moved(DMat4::from_translation(DVec3::Z * 2.0));
    let frame = stage(vec![slope()]).render(&camera, &Request::new(*GEOMETRY)).unwrap();
    for (index, depth) in frame.depth.iter().enumerate() {
        let x = -3.0 + 0.5 * ((index % 16) as f32 + 0.5);
        assert!((depth - x / 2.0).abs() < 2e-3, "{index}: {depth}");
    }
    assert!(frame.range == frame.depth && frame.mask.iter().all(|&mask| mask == 255));
}

#[test]
fn normals_stay_in_the_cameras_axes_through_any_lens() {
    let expected = glam::Vec3::new(1.0, 0.0, -2.0).normalize();
    let lenses = [
        (90.0, DistortionModel::opencv(&[-0.2, 0.05, 0.001, 0.0]).unwrap()),
        (35.0, DistortionModel::Fisheye([0.0; 4])),
    ];
    for (focal, model) in lenses {
        let mut camera = camera([focal, focal + 1.0, 50.3, 38.1], (100, 80), (0.01, 99.0));
        camera.distortion = Distortion::new(model).unwrap();
        let frame = stage(vec![slope()]).render(&camera, &Request::new(*GEOMETRY)).unwrap();
        // The fisheye sees the left edge on a side face of its cube.
        for (u, v) in [(5, 38), (50, 38), (70, 20), (40, 75)] {
            let normal = glam::Vec3::from(frame.normal[v * 100 + u]);
            assert!(normal.abs_diff_eq(expected, 1e-4), "{focal} {u} {v}: {normal}");
        }
    }
}

#[test]
fn the_observer_sees_in_colour_what_the_camera_sees_and_the_rest_as_a_ghost() {
    use crate::gpu::passes::observer::Watched;
    use crate::gpu::{Attachment, Readback, Targets};

    // A wall 8 wide at depth 4, of which the watched camera sees x from -1.1 to 1.18.
    let mut stage = stage(vec![wall(4.0, RED)]);
    let watched = camera([28.0, 28.0, 7.2, 5.9], (16, 12), (1.0, 9.0)).view;
    // From 4 further back, a pixel is 0.2 of the wall, and x = 0 is at column 31.5.
    let mut own = camera([40.0, 40.0, 31.5, 23.5], (64, 48), (1.0, 20.0)).view;
    own.pose = own.pose.moved(DMat4::from_translation(DVec3::Z * -4.0));
    let mut row = |bent_from_eye: DMat4| {
        let picture = PanePicture {
            shadow_quality: crate::gpu::ShadowQuality::Full,
            pass_view: PassView::new(own, unlit(DepthBuffer::Float32Reversed).options),
            content: PaneContent::Observer(Watched { view: watched, bent_from_eye, brightness: 1.0 }, None),
            samples: 1,
        };
        let texture =
            stage.renderer.device().unwrap().paint(&stage.scene, &picture, &mut Targets::default()).unwrap();
        let mut encoder = GPU.encoder("test");
        let readback = Readback::start(
            &mut stage.device().context.pool,
            &mut encoder,
            &vec![(Attachment::Color, texture)],
        );
        readback.finish(&GPU.queue.submit([encoder.finish()])).unwrap().color[23 * 64..24 * 64].to_vec()
    };
    let red_columns = |row: &[[u8; 4]]| (0..64).filter(|&u| row[u] == [255, 0, 0, 255]).collect::<Vec<_>>();

    let straight = row(DMat4::from_translation(DVec3::X * 0.05));
    assert_eq!(red_columns(&straight), (27..=37).collect::<Vec<_>>());
    assert!(straight[12][2] > straight[11][2] + 15, "the ghost begins at x = -4: {straight:?}");
    // A w of 2 halves the wall, and brings it to 6 from the observer.
    let bent = row(DMat4::from_diagonal(glam::DVec4::new(1.0, 1.0, 1.0, 2.0)));
    assert_eq!(red_columns(&bent), (28..=35).collect::<Vec<_>>());
}

#[test]
fn through_a_lens_an_edges_pixels_are_covered_as_far_as_it_covers_them() {
    // Too weak to move anything, so the edge is the line u = 19.3 + 0.37 v.
    let distortion = Distortion::new(DistortionModel::polynomial([1e-9, 0.0, 0.0, 0.0], [0.0; 2])).unwrap();
    let camera = Camera { distortion, ..camera([50.0, 50.0, 0.0, 0.0], (48, 40), (1.0, 99.0)) };
    let left = quad([[-9.0, -10.0, 50.0], [15.6, -10.0, 50.0], [41.5, 60.0, 50.0], [-9.0, 60.0, 50.0]]);
    let request = Request { background: [0; 4], ..Request::new(COLOR) };
    let frame = stage(vec![(left, Material::plain(RED))]).render(&camera, &request).unwrap();
    let mut worst: f64 = 0.0;
    for (index, pixel) in frame.color.iter().enumerate() {
        let (u, v) = ((index % 48) as f64, (index / 48) as f64);
        let covered_at = |step: u8| (19.8 + 0.37 * (v + f64::from(step) / 100.0 - 0.495) - u).clamp(0.0, 1.0);
        worst =
            worst.max((f64::from(pixel[3]) / 255.0 - (0..100).map(covered_at).sum::<f64>() / 100.0).abs());
    }
    // Four samples on a square grid give it to a quarter; one alone would be off by a half.
    assert!(distortion.is_some() && worst < 0.25, "a pixel's coverage is off by {worst}");
}

#[test]
fn points_and_lines_are_measured_at_the_pixels_that_they_colour() {
    for style in [Style::Wireframe, Style::Points] {
        for (optics, point_size) in optics::all().into_iter().zip([1.0, 2.0, 3.0, 2.5, 4.0]) {
            let mut stage = stage(vec![(ball(DVec3::new(0.1, 0.05, 0.7), 9, |_| 0.8), Material::plain(RED))]);
            let options = DrawOptions { style, point_size, ..DrawOptions::default() };
            let request =
                Request { options, samples: 1, background: [0; 4], ..Request::new(COLOR.union(*GEOMETRY)) };
            let frame = stage.render(&optics.camera, &request).unwrap();
            let colored = frame.color.iter().filter(|pixel| pixel[3] > 0).count();
            let differing =
                frame.color.iter().zip(&frame.mask).filter(|(pixel, mask)| pixel[3] != **mask).count();
            // Devices snap a line's ends, and some draw a slanting line thinner.
            assert!(
                colored > 20 && differing * 5 < colored,
                "{style:?} {}: {differing} of {colored}",
                optics.name
            );
        }
    }
}

#[test]
fn edges_are_drawn_over_a_surface_and_hidden_behind_one() {
    let slanted = |z: f64| {
        (
            quad([[-1.0, -1.0, z], [1.0, -1.0, z + 1.0], [1.0, 1.0, z + 1.0], [-1.0, 1.0, z]]),
            Material::plain(RED),
        )
    };
    let darkened = |parts| {
        let (mut stage, camera) = (stage(parts), camera([60.0, 58.0, 31.2, 24.9], (64, 48), (0.5, 9.0)));
        let mut request = Request { samples: 1, ..unlit(DepthBuffer::Float32) };
        let plain = stage.render(&camera, &request).unwrap().color;
        request.options.has_edges = true;
        let edged = stage.render(&camera, &request).unwrap().color;
        plain.iter().zip(&edged).filter(|(plain, edged)| plain[0] == 255 && edged[0] < 200).count()
    };
    // The diagonal alone is over 30 pixels long.
    assert!(darkened(vec![slanted(3.0)]) > 30);
    assert_eq!(darkened(vec![wall(2.0, RED), slanted(3.0)]), darkened(vec![wall(2.0, RED)]));
}
