//! Every output beside a float64 ray cast that shares no code with the renderer. These must pass on any device.

use std::f64::consts::{PI, TAU};

use super::*;
use crate::camera::{Kind, Lens};

const WIDTH: u32 = 200;
const HEIGHT: u32 = 150;
/// Where a surveyor's model stands.
const FAR_AWAY: DVec3 = DVec3::new(4.5e5, -5.4e6, 300.0);

/// A camera at the origin in OpenCV's axes, and the origin and the direction of each pixel's ray.
struct Optics {
    name: &'static str,
    camera: Camera,
    ray: fn(DVec2) -> (DVec3, DVec3),
}

fn calibrated(k: [f64; 4], model: Option<DistortionModel>) -> Camera {
    let distortion = model.and_then(|model| Distortion::new(model).unwrap());
    Camera { distortion, ..camera(k, (WIDTH, HEIGHT), (0.05, 20.0)) }
}

fn pinhole() -> Optics {
    Optics {
        name: "pinhole",
        camera: calibrated([172.0, 170.0, 104.3, 71.2], None),
        ray: |pixel| (DVec3::ZERO, DVec3::new((pixel.x - 104.3) / 172.0, (pixel.y - 71.2) / 170.0, 1.0)),
    }
}

fn radial() -> Optics {
    let model = DistortionModel::opencv(&[-0.25, 0.08, 0.002, -0.001]).unwrap();
    let ray = |pixel: DVec2| {
        let seen = (pixel - DVec2::new(104.3, 71.2)) / DVec2::new(182.0, 180.0);
        let mut point = seen;
        for _ in 0..100 {
            let (r2, DVec2 { x, y }) = (point.length_squared(), point);
            let tangential = 0.002 * DVec2::new(2.0 * x * y, r2 + 2.0 * y * y)
                - 0.001 * DVec2::new(r2 + 2.0 * x * x, 2.0 * x * y);
            point = (seen - tangential) / (1.0 - 0.25 * r2 + 0.08 * r2 * r2);
        }
        (DVec3::ZERO, point.extend(1.0))
    };
    Optics { name: "radial", camera: calibrated([182.0, 180.0, 104.3, 71.2], Some(model)), ray }
}

/// Its corners look backward.
fn fisheye() -> Optics {
    let ray = |pixel: DVec2| {
        let seen = (pixel - DVec2::new(104.3, 71.2)) / DVec2::new(66.0, 65.0);
        let angle = (0..100).fold(seen.length(), |angle, _| seen.length() / (1.0 + 0.02 * angle * angle));
        (DVec3::ZERO, (seen.normalize() * angle.sin()).extend(angle.cos()))
    };
    let model = DistortionModel::Fisheye([0.02, 0.0, 0.0, 0.0]);
    Optics { name: "fisheye", camera: calibrated([66.0, 65.0, 104.3, 71.2], Some(model)), ray }
}

fn with_lens(lens: Lens) -> Camera {
    let view = pinhole().camera.view;
    Camera {
        view: View { frustum: Frustum::new(lens.image_plane, 0.05, 20.0).unwrap(), ..view },
        distortion: lens.distortion,
    }
}

fn equirectangular() -> Optics {
    let ray = |pixel: DVec2| {
        let (longitude, down) = (((pixel.x + 0.5) / 200.0 - 0.5) * TAU, ((pixel.y + 0.5) / 150.0 - 0.5) * PI);
        (DVec3::ZERO, DVec3::new(down.cos() * longitude.sin(), down.sin(), down.cos() * longitude.cos()))
    };
    Optics { name: "equirectangular", camera: with_lens(Lens::equirectangular().unwrap()), ray }
}

fn orthographic() -> Optics {
    let image_plane = ImagePlane::new(Kind::Orthographic, [-0.9, 1.1, -0.7, 0.8].into()).unwrap();
    Optics {
        name: "orthographic",
        camera: with_lens(image_plane.into()),
        ray: |pixel| (DVec3::new(0.01 * (pixel.x + 0.5) - 0.9, 0.01 * (pixel.y + 0.5) - 0.8, 0.0), DVec3::Z),
    }
}

/// Of about unit size, with folds that hide some of it, and as large in the picture as the lens lets it be.
fn lump(optics: &Optics) -> Shape {
    let distance = if optics.camera.lens().is_wide() { 0.7 } else { 1.6 };
    ball(DVec3::new(0.05, 0.02, distance), 20, |direction| {
        0.5 + 0.1 * (5.0 * direction.x).sin() * (4.0 * direction.y).cos()
    })
}

/// A leaning cone whose triangles are some hundred times longer than they are wide, and under a pixel wide.
fn slivers(optics: &Optics) -> Shape {
    const COUNT: u32 = 900;
    let distance = if optics.camera.lens().is_wide() { 0.6 } else { 1.6 };
    let rim = |step: u32| {
        let round = DVec2::from_angle(TAU * f64::from(step) / f64::from(COUNT)) * 0.55;
        round.extend(distance + 0.4 * round.x)
    };
    Shape {
        positions: (0..COUNT).map(rim).chain([DVec3::new(0.13, -0.21, distance - 0.35)]).collect(),
        indices: (0..COUNT).flat_map(|step| [COUNT, step, (step + 1) % COUNT]).collect(),
        ..Shape::default()
    }
}

fn corners(mesh: &Shape, face: usize) -> [DVec3; 3] {
    mesh.indices.as_chunks::<3>().0[face].map(|vertex| mesh.positions[vertex as usize])
}

/// The nearest triangle, by meeting each one's plane and asking which side of each edge that is on.
fn cast(mesh: &Shape, (origin, direction): (DVec3, DVec3)) -> Option<(usize, DVec3)> {
    let hit = |face: usize| {
        let [a, b, c] = corners(mesh, face);
        let normal = (b - a).cross(c - a);
        let along = (a - origin).dot(normal) / direction.dot(normal);
        let point = origin + along * direction;
        let is_inside = [(a, b), (b, c), (c, a)]
            .iter()
            .all(|&(from, to)| (to - from).cross(point - from).dot(normal) >= 0.0);
        (along > 0.0 && is_inside).then_some((along, face, point))
    };
    let nearest = (0..mesh.indices.len() / 3).filter_map(hit).min_by(|a, b| a.0.total_cmp(&b.0));
    nearest.map(|(_, face, point)| (face, point))
}

fn pixel_of(index: usize) -> DVec2 {
    DVec2::new((index % WIDTH as usize) as f64, (index / WIDTH as usize) as f64)
}

fn percentile(mut values: Vec<f64>, percent: usize) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() * percent / 100]
}

/// Whole and in small tiles, at the origin and far from it.
fn assert_exact(optics: &Optics, mesh: &Shape) {
    let truth: Vec<_> =
        (0..(WIDTH * HEIGHT) as usize).map(|index| cast(mesh, (optics.ray)(pixel_of(index)))).collect();
    let covered = truth.iter().flatten().count();
    assert!(covered > 2500, "{}: only {covered}", optics.name);
    for (eye, tile) in
        [(DVec3::ZERO, None), (DVec3::ZERO, Some(Size::at_least_one(38, 30))), (FAR_AWAY, None)]
    {
        let moved = Shape {
            positions: mesh.positions.iter().map(|&position| position + eye).collect(),
            ..mesh.clone()
        };
        let mut stage = stage(vec![(moved, Material::plain(RED))]);
        stage.renderer.largest_tiles = tile.map_or(stage.renderer.largest_tiles, |tile| [tile; 2]);
        let mut camera = optics.camera;
        camera.view.pose = camera.view.pose.moved(DMat4::from_translation(eye));
        let frame = stage.render(&camera, &Request::new(*GEOMETRY)).unwrap();

        let (mut of_depth, mut of_range, mut of_points) = (Vec::new(), Vec::new(), Vec::new());
        let (mut wrong_mask, mut wrong_faces) = (0, 0);
        for (index, truth) in truth.iter().enumerate() {
            wrong_mask += usize::from(truth.is_some() != (frame.mask[index] == 255));
            let Some((face, point)) = truth.filter(|_| frame.mask[index] == 255) else { continue };
            let range = point.distance((optics.ray)(pixel_of(index)).0);
            of_depth.push((f64::from(frame.depth[index]) / point.z - 1.0).abs());
            of_range.push((f64::from(frame.range[index]) / range - 1.0).abs());
            wrong_faces += usize::from(frame.faces[index] != face as i32);
            let weighted =
                corners(mesh, frame.faces[index] as usize).into_iter().zip(frame.barycentric[index]);
            let rebuilt: DVec3 = weighted.map(|(corner, weight)| corner * f64::from(weight)).sum();
            of_points
                .push(rebuilt.distance(point).max((DVec3::from(frame.xyz[index]) - eye).distance(point)));
        }
        let (depth, range, points) =
            (percentile(of_depth, 50), percentile(of_range, 99), percentile(of_points, 99));
        let report = format!(
            "{} from {eye} in {tile:?}: median depth {depth:.1e}; 99% of range {range:.1e} and of points {points:.1e}; \
             of {covered}, mask {wrong_mask} and faces {wrong_faces}",
            optics.name
        );
        println!("{report}");
        assert!(depth < 5e-8 && range < 2e-7 && points < 2e-7, "{report}");
        assert!(wrong_mask * 1000 < covered && wrong_faces * 500 < covered, "{report}");
    }
}

fn assert_lens_is_exact(optics: &Optics) {
    assert_exact(optics, &lump(optics));
    assert_exact(optics, &slivers(optics));
}

#[test]
fn through_a_pinhole() {
    assert_lens_is_exact(&pinhole());
}

#[test]
fn through_a_radial_lens() {
    assert_lens_is_exact(&radial());
}

#[test]
fn through_a_fisheye() {
    assert_lens_is_exact(&fisheye());
}

#[test]
fn round_the_whole_sphere() {
    assert_lens_is_exact(&equirectangular());
}

#[test]
fn with_parallel_rays() {
    assert_lens_is_exact(&orthographic());
}

#[test]
fn a_room_is_seen_whole_and_what_is_behind_the_eye_has_range_but_no_depth() {
    let room = ball(DVec3::new(0.2, -0.1, 0.3), 12, |_| 2.0);
    for optics in [fisheye(), equirectangular()] {
        let frame = stage(vec![(room.clone(), Material::plain(RED))])
            .render(&optics.camera, &Request::new(*GEOMETRY))
            .unwrap();
        let is_wrong = |&index: &usize| {
            let point = cast(&room, (optics.ray)(pixel_of(index))).map_or(DVec3::ZERO, |(_, point)| point);
            let found = DVec2::new(frame.range[index].into(), frame.depth[index].into());
            !found.abs_diff_eq(DVec2::new(point.length(), point.z.max(0.0)), 1e-6)
        };
        assert_eq!((0..frame.range.len()).filter(is_wrong).count(), 0, "{}", optics.name);
        assert!(frame.range[0] > 1.0 && frame.depth[0] == 0.0, "the corner looks backward");
    }
}

#[test]
fn where_one_surface_ends_before_another_no_depth_is_blended() {
    let slope = quad([[-0.5, -0.5, 1.0], [0.5, -0.5, 2.0], [0.5, 0.5, 2.0], [-0.5, 0.5, 1.0]]);
    for optics in [pinhole(), radial()] {
        let mut stage = stage(vec![(slope.clone(), Material::plain(RED)), wall(10.0, BLUE)]);
        let frame = stage.render(&optics.camera, &Request::new(*GEOMETRY)).unwrap();
        let is_wrong = |&index: &usize| {
            let (depth, id) =
                cast(&slope, (optics.ray)(pixel_of(index))).map_or((10.0, 2), |(_, point)| (point.z, 1));
            (f64::from(frame.depth[index]) - depth).abs() > 1e-6 || frame.ids[index] != id
        };
        assert!((0..frame.depth.len()).filter(is_wrong).count() <= 2, "{}", optics.name);
    }
}

#[test]
fn tiles_leave_no_seam_in_colour_or_in_any_style() {
    for optics in [pinhole(), radial(), fisheye()] {
        for style in [Style::Shaded, Style::Wireframe, Style::Points] {
            let options = DrawOptions { style, point_size: 5.0, ..DrawOptions::default() };
            let request = Request { options, ..Request::new(COLOR.union(Outputs::only(Output::Mask))) };
            let mut stage = stage(vec![(lump(&optics), Material::plain(Vec4::ONE))]);
            let whole = stage.render(&optics.camera, &request).unwrap();
            stage.renderer.largest_tiles = [Size::at_least_one(40, 30); 2];
            let tiled = stage.render(&optics.camera, &request).unwrap();

            // Off the seams, and on them: how many pixels there are, and how far their colours and masks differ.
            let mut sums = [DVec3::ZERO; 2];
            for index in 0..whole.color.len() {
                let DVec2 { x, y } = pixel_of(index);
                let is_on_seam = (x + 1.0) % 40.0 < 2.0 || (y + 1.0) % 30.0 < 2.0;
                let of_color = whole.color[index][1].abs_diff(tiled.color[index][1]);
                sums[usize::from(is_on_seam)] +=
                    DVec3::new(1.0, of_color.into(), (whole.mask[index] != tiled.mask[index]).into());
            }
            let [off, on] = sums.map(|sum| sum / sum.x);
            // A line that a tile's edge cuts has its new end snapped, so a few of its samples fall the other way.
            let is_seamless = on.y < 2.0 * off.y + 0.6 && off.y < 0.5 && on.z.max(off.z) < 0.005;
            assert!(
                whole.shows_something && is_seamless,
                "{} {style:?}: {off} off the seams, {on} on",
                optics.name
            );
        }
    }
}
