use std::sync::LazyLock;

use glam::{DMat4, DVec2, DVec3};

use super::*;
use crate::camera::{
    Axes, DepthBuffer, DepthCurve, Distortion, DistortionModel, Frustum, ImagePlane, Intrinsics, Pose, Size,
    View,
};
use crate::scene::{Alpha, Material, MeshData, Texture};

static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::headless().unwrap());

const GEOMETRY: Channels =
    Channels { color: false, depth: true, range: true, mask: true, normal: true, ids: true };
const COLOR: Channels =
    Channels { color: true, depth: false, range: false, mask: false, normal: false, ids: false };
const RED: Vec4 = Vec4::new(1.0, 0.0, 0.0, 1.0);
const BLUE: Vec4 = Vec4::new(0.0, 0.0, 1.0, 1.0);

fn renderer(parts: Vec<(MeshData, Material)>) -> Renderer {
    let mut scene = Scene::default();
    for (data, material) in parts {
        let origin = data.positions[0];
        scene.place(Scene::from_meshes(data.with_normals().into_meshes(origin, &material)), DMat4::IDENTITY);
    }
    Renderer::new(&GPU, Arc::new(scene))
}

fn quad(corners: [[f64; 3]; 4]) -> MeshData {
    MeshData {
        positions: corners.map(DVec3::from).into(),
        indices: vec![0, 1, 2, 0, 2, 3],
        ..MeshData::default()
    }
}

/// Square to the axis of a camera at the origin, and filling its picture.
fn wall(z: f64, color: Vec4) -> (MeshData, Material) {
    (quad([[-z, -z, z], [z, -z, z], [z, z, z], [-z, z, z]]), Material::plain(color))
}

/// A ball of `2 * side * side` triangles, with `radius` giving its surface.
fn ball(centre: DVec3, side: u32, mut radius: impl FnMut(DVec3) -> f64) -> MeshData {
    let direction = |index: u32| {
        let (polar, round) = (
            f64::from(index / (side + 1)) / f64::from(side) * 3.1 + 0.02,
            f64::from(index % (side + 1)) / f64::from(side),
        );
        (DVec2::from_angle(round * std::f64::consts::TAU) * polar.sin()).extend(polar.cos())
    };
    let cell = |index: u32| {
        [0, 1, side + 2, 0, side + 2, side + 1]
            .map(|offset| index / side * (side + 1) + index % side + offset)
    };
    let positions = (0..(side + 1).pow(2))
        .map(direction)
        .map(|direction| centre + direction * radius(direction))
        .collect();
    MeshData { positions, indices: (0..side * side).flat_map(cell).collect(), ..MeshData::default() }
}

/// At the origin in OpenCV's axes.
fn camera([fx, fy, cx, cy]: [f64; 4], (width, height): (u32, u32), (near, far): (f64, f64)) -> Camera {
    let size = Size::new(width, height).unwrap();
    let image_plane = ImagePlane::from_intrinsics(Intrinsics { fx, fy, cx, cy, skew: 0.0 }, size).unwrap();
    Camera {
        view: View {
            frustum: Frustum::new(image_plane, near, far).unwrap(),
            pose: Pose::at_origin(Axes::Opencv),
            size,
        },
        distortion: None,
    }
}

fn small(planes: (f64, f64)) -> Camera {
    camera([14.0, 13.0, 7.2, 5.9], (16, 12), planes)
}

fn unlit(buffer: DepthBuffer) -> Request {
    Request {
        options: DrawOptions { buffer, style: Style::Unlit, ..DrawOptions::default() },
        ..Request::new(COLOR)
    }
}

/// With the conversion left out, the near half of the frustum is lost; transposed, the far plane is.
#[test]
fn a_surface_just_inside_either_plane_is_drawn_and_one_just_outside_is_not() {
    for (depth, is_drawn) in [(0.999, false), (1.001, true), (8.98, true), (9.02, false)] {
        let mut renderer = renderer(vec![wall(depth, RED)]);
        for buffer in DepthBuffer::ALL {
            let frame = renderer.render(&small((1.0, 9.0)), &unlit(buffer)).unwrap();
            assert!(
                frame.color.iter().all(|&pixel| (pixel == [255, 0, 0, 255]) == is_drawn),
                "{depth} {buffer:?}"
            );
        }
    }
}

#[test]
fn depth_range_and_normals_are_those_of_each_pixels_centre() {
    // The plane Z = 2 + X.
    let mut renderer = renderer(vec![(
        quad([[-1.5, -40.0, 0.5], [30.0, -40.0, 32.0], [30.0, 40.0, 32.0], [-1.5, 40.0, 0.5]]),
        Material::plain(RED),
    )]);
    let frame = renderer
        .render(&camera([4.0, 4.0, 3.5, 2.5], (8, 6), (0.1, 100.0)), &Request::new(GEOMETRY))
        .unwrap();
    let at = 2 * 8 + 3;
    assert!((frame.depth[at] - 16.0 / 9.0).abs() < 1e-5, "{}", frame.depth[at]);
    assert!((frame.range[at] - 16.0 / 9.0 * (1.0_f32 + 2.0 / 64.0).sqrt()).abs() < 1e-5);
    assert!(
        glam::Vec3::from(frame.normal[at]).abs_diff_eq(glam::Vec3::new(1.0, 0.0, -1.0).normalize(), 1e-5)
    );
    assert_eq!((frame.mask[at], frame.ids[at]), (255, 1));
}

/// Möller and Trumbore's test against every triangle, for the multiple of `ray` that reaches the nearest.
fn cast(mesh: &MeshData, eye: DVec3, ray: DVec3) -> Option<f64> {
    let hit = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|corner| mesh.positions[corner as usize] - eye);
        let (p, q) = (ray.cross(c - a), (-a).cross(b - a));
        let [u, v, t] = [-a.dot(p), ray.dot(q), (c - a).dot(q)].map(|term| term / (b - a).dot(p));
        (u >= 0.0 && v >= 0.0 && u + v <= 1.0 && t > 0.0).then_some(t)
    };
    mesh.indices.as_chunks().0.iter().filter_map(hit).min_by(f64::total_cmp)
}

/// The median and the 99th percentile of the relative error, and the share of the mask that differs.
fn errors(found: &[f32], truth: impl Fn(usize) -> Option<f64>) -> (f64, f64, f64) {
    let pairs: Vec<_> =
        found.iter().enumerate().map(|(index, &found)| (f64::from(found), truth(index))).collect();
    let mut errors: Vec<_> = pairs
        .iter()
        .filter(|(found, _)| *found > 0.0)
        .filter_map(|&(found, truth)| Some((found / truth? - 1.0).abs()))
        .collect();
    errors.sort_by(f64::total_cmp);
    let wrong = pairs.iter().filter(|(found, truth)| (*found > 0.0) != truth.is_some()).count();
    (errors[errors.len() / 2], errors[errors.len() * 99 / 100], wrong as f64 / errors.len() as f64)
}

#[test]
fn depth_matches_a_float64_ray_cast_at_the_origin_and_a_million_units_away() {
    for eye in [DVec3::ZERO, DVec3::new(1e6, -2e6, 1e6)] {
        let mesh =
            ball(eye + DVec3::new(0.1, 0.0, 3.0), 16, |direction| 1.0 + 0.2 * (5.0 * direction.x).sin());
        let mut camera = camera([142.0, 140.0, 81.3, 59.2], (160, 120), (1.0, 5.0));
        camera.view.pose = camera.view.pose.moved(DMat4::from_translation(eye));
        let frame = renderer(vec![(mesh.clone(), Material::plain(RED))])
            .render(&camera, &Request::new(GEOMETRY))
            .unwrap();
        let ray = |index: usize| {
            DVec3::new(((index % 160) as f64 - 81.3) / 142.0, ((index / 160) as f64 - 59.2) / 140.0, 1.0)
        };
        let (median, high, wrong) = errors(&frame.depth, |index| cast(&mesh, eye, ray(index)));
        assert!(median < 1e-6 && high < 1e-5 && wrong < 3e-4, "{median} {high} {wrong}");
    }
}

#[test]
fn a_fisheye_wider_than_a_half_sphere_sees_a_room_whole() {
    let room = ball(DVec3::new(0.2, -0.1, 0.3), 12, |_| 2.0);
    let mut camera = camera([40.0, 41.0, 60.3, 47.1], (120, 96), (0.1, 10.0));
    camera.distortion = Distortion::new(DistortionModel::Fisheye([0.0; 4])).unwrap();
    let frame = renderer(vec![(room.clone(), Material::plain(RED))])
        .render(&camera, &Request::new(GEOMETRY))
        .unwrap();
    // With no coefficients, distance from the centre is the angle off the axis.
    let ray = |index: usize| {
        let offset = DVec2::new(((index % 120) as f64 - 60.3) / 40.0, ((index / 120) as f64 - 47.1) / 41.0);
        (offset.normalize() * offset.length().sin()).extend(offset.length().cos())
    };
    let (median, _, wrong) = errors(&frame.range, |index| cast(&room, DVec3::ZERO, ray(index)));
    assert!(median < 1e-5 && wrong < 3e-3, "{median} {wrong}");
    assert!(frame.range[0] > 1.0 && frame.depth[0] == 0.0, "the corner looks backward");
}

#[test]
fn distorted_depth_is_that_of_the_pixels_own_ray_and_is_never_blended() {
    let slope = quad([[-0.5, -0.5, 1.0], [0.5, -0.5, 2.0], [0.5, 0.5, 2.0], [-0.5, 0.5, 1.0]]);
    let mut camera = camera([300.0, 295.0, 161.3, 118.2], (320, 240), (0.5, 20.0));
    camera.distortion =
        Distortion::new(DistortionModel::opencv(&[-0.3, 0.1, 0.002, -0.001]).unwrap()).unwrap();
    let frame = renderer(vec![(slope.clone(), Material::plain(RED)), wall(10.0, BLUE)])
        .render(&camera, &Request::new(GEOMETRY))
        .unwrap();
    assert!(
        frame.depth.iter().all(|&depth| (0.99..2.01).contains(&depth) || (depth - 10.0).abs() < 1e-4),
        "a corner is empty, or an edge blended"
    );
    let in_front: Vec<_> = frame.depth.iter().map(|&depth| if depth < 5.0 { depth } else { 0.0 }).collect();
    let ray =
        |index| crate::camera::flip_axes(camera.lens().ray(camera.view.size.ndc_of_index(index)).unwrap());
    let (median, _, wrong) = errors(&in_front, |index| cast(&slope, DVec3::ZERO, ray(index)));
    assert!(median < 1e-5 && wrong < 3e-3, "{median} {wrong}");
}

#[test]
fn a_mesh_in_several_buffers_is_drawn_whole() {
    let data = ball(DVec3::Z * 3.0, 20, |_| 1.0);
    let draw = |most| {
        let meshes = data.clone().with_normals().split(DVec3::ZERO, &Material::plain(RED), most);
        (
            meshes.len(),
            Renderer::new(&GPU, Arc::new(Scene::from_meshes(meshes)))
                .render(&small((1.0, 9.0)), &Request::new(GEOMETRY))
                .unwrap(),
        )
    };
    let ((one, whole), (many, split)) = (draw(1000), draw(37));
    assert_eq!((one, many), (1, 22));
    assert!(whole.shows_something && whole == split);
}

#[test]
fn glass_blends_in_linear_light_and_a_cut_out_hides_nothing() {
    let middle = |renderer: &mut Renderer, request| renderer.render(&small((0.5, 9.0)), &request).unwrap();
    let glass =
        middle(&mut renderer(vec![wall(1.0, RED.with_w(0.5)), wall(2.0, BLUE)]), unlit(DepthBuffer::Float32))
            .color[100];
    assert!(glass[0].abs_diff(188) <= 1 && glass[1] == 0 && glass[2].abs_diff(188) <= 1, "{glass:?}");

    // Clear in the texture's top row, and solid in its bottom one.
    let texture = Texture { width: 1, height: 2, pixels: vec![[0; 4], [0, 255, 0, 255]] };
    let leaf = MeshData {
        uvs: [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)].map(Into::into).into(),
        ..wall(1.0, RED).0
    };
    let material = Material {
        texture: Some(Arc::new(texture)),
        alpha: Alpha::Cutout(0.5),
        ..Material::plain(Vec4::ONE)
    };
    let frame = middle(&mut renderer(vec![(leaf, material), wall(2.0, BLUE)]), Request::new(GEOMETRY));
    assert_eq!((frame.ids[8], frame.ids[11 * 16 + 8]), (2, 1));
}

#[test]
fn culling_changes_no_bit_of_any_output() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut dropped = 0;
    for round in 0..24 {
        // Crumpled, so that there are slivers; and in half the rounds the near plane cuts through.
        let crumple = [0.0, 0.01, 0.2][round % 3];
        let mut lump = |centre| {
            ball(centre, 70, |direction| 1.0 + 0.3 * (7.0 * direction.y).sin() + crumple * random.f64())
        };
        let (first, second) = (lump(DVec3::ZERO), lump(DVec3::new(0.7, 0.2, 0.0)));
        let mut renderer = renderer(vec![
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
        let channels = Channels { color: true, normal: round % 5 == 0, ..GEOMETRY };
        let request = Request {
            options: DrawOptions { buffer: DepthBuffer::ALL[round / 2 % 4], ..DrawOptions::default() },
            samples: if round < 8 { 1 } else { 4 },
            ..Request::new(channels)
        };

        renderer.culls = true;
        dropped +=
            3 * 9800 - renderer.cull(&Shot::new(camera.view, request.options), 1).unwrap().triangles.len();
        let culled = renderer.render(&camera, &request).unwrap();
        renderer.culls = false;
        let whole = renderer.render(&camera, &request).unwrap();
        assert!(culled.shows_something && culled == whole, "round {round}");
        // Depth alone takes a leaner shader.
        let with_normals = Request { channels: GEOMETRY, ..request };
        assert!(renderer.render(&camera, &with_normals).unwrap().depth == whole.depth, "round {round}");
    }
    assert!(dropped > 24 * 9800, "culling dropped only {dropped} triangles");
}

/// The back wall is drawn first, so it shows where the two tie.
fn two_walls(gap: f64) -> Renderer {
    renderer(vec![wall(100.0 + gap, BLUE), wall(100.0, RED)])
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
    let mut walls = renderer(vec![at(1.0, BLUE), at(0.0, RED)]);
    // Whether the back wall shows in the picture, and whether the count says that it will.
    let mut fights = |steps, near, buffer| {
        let camera = walls_apart(steps, near, buffer);
        let picture = walls.render(&camera, &Request { samples: 1, ..unlit(buffer) }).unwrap();
        (
            picture.color.iter().any(|pixel| pixel[2] > 0),
            walls.fights(&camera.view, buffer).unwrap().count(Contest::Fighting) > 0,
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
    let view = small((0.001, 1000.0)).view;
    let mut walls = two_walls(0.01);
    assert_eq!(walls.fights(&view, DepthBuffer::Unorm24).unwrap().count(Contest::Fighting), 16 * 12);
    assert_eq!(walls.fights(&view, DepthBuffer::Float32Reversed).unwrap().count(Contest::Settled), 16 * 12);
    let advice = walls.advise(&view, DepthBuffer::Unorm24, (100.0, 100.01)).unwrap();
    assert!(
        advice.fighting_pixels == 0
            && advice.buffer == DepthBuffer::Unorm24
            && advice.near < 100.0
            && advice.far > 100.01
    );
    assert_eq!(
        two_walls(0.0).fights(&view, DepthBuffer::Unorm24).unwrap().count(Contest::Coincident),
        16 * 12
    );
}

#[test]
fn the_edges_of_a_closed_mesh_are_no_fight() {
    let view = camera([142.0, 140.0, 81.3, 59.2], (160, 120), (0.01, 5.0)).view;
    let fights = renderer(vec![(ball(DVec3::Z * 3.0, 8, |_| 1.0), Material::plain(RED))])
        .fights(&view, DepthBuffer::Unorm16)
        .unwrap();
    assert!(fights.covered() > 5000);
    assert_eq!(fights.count(Contest::Settled), fights.covered());
}
