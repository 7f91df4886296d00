//! Compares every output with an f64 ray cast that shares no code with the renderer. These tests must pass on any
//! device.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::optics::*;
use super::*;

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

/// A triangle, measured from the eye, with its object's id and its number in its mesh.
type Face = ([DVec3; 3], u32, i32);

fn faces_of(scene: &Scene, eye: DVec3) -> Vec<Face> {
    let mut faces = Vec::new();
    for object in scene.objects() {
        let from_eye = DMat4::from_translation(-eye) * object.pose();
        let vertices: Vec<_> =
            object.mesh().vertices().map(|vertex| from_eye.transform_point3(vertex)).collect();
        let first = faces.len();
        object.mesh().for_each_face(|corners, _| {
            faces.push((corners.map(|corner| vertices[corner]), object.id, (faces.len() - first) as i32));
        });
    }
    faces
}

/// Finds the nearest triangle by meeting each one's plane, and asking which side of each edge that is on.
fn cast(faces: &[Face], (origin, direction): (DVec3, DVec3)) -> Option<(&Face, DVec3)> {
    let mut nearest = (f64::INFINITY, None);
    for face @ &([a, b, c], ..) in faces {
        let normal = (b - a).cross(c - a);
        let along = (a - origin).dot(normal) / direction.dot(normal);
        let point = origin + along * direction;
        let is_within = |(from, to): (DVec3, DVec3)| (to - from).cross(point - from).dot(normal) >= 0.0;
        if along > 0.0 && along < nearest.0 && [(a, b), (b, c), (c, a)].into_iter().all(is_within) {
            nearest = (along, Some((face, point)));
        }
    }
    nearest.1
}

/// Compares every pixel with the brute-force cast. A difference is allowed only if moving the ray by a billionth would
/// explain it.
fn assert_exact(name: &str, scene: &Scene, eye: DVec3, optics: &Optics, least_covered: usize) {
    let mut camera = optics.camera;
    camera.view.pose = camera.view.pose.moved(DMat4::from_translation(eye));
    camera.view.frustum = Frustum::new(camera.view.frustum.image_plane(), 1e-9, 1e7).unwrap();
    let mut stage = Stage { scene: scene.clone(), ..stage(Vec::new()) };
    let frame = stage.measure(&camera, &Request::new(*GEOMETRY));
    stage.renderer.largest_tiles = [Size::at_least_one(102, 78); 2];
    let tiled = stage.measure(&camera, &Request::new(*GEOMETRY));
    assert!(tiled.faces == frame.faces && tiled.barycentric == frame.barycentric, "{name}: tiles differ");

    let faces = faces_of(scene, eye);
    let is_wrong = |&index: &usize| {
        let (origin, direction) = (optics.ray)(pixel_of(index));
        let shows = |truth: Option<(&Face, DVec3)>| {
            truth.map_or((0, -1), |(face, _)| (face.1, face.2)) == (frame.ids[index], frame.faces[index])
        };
        let truth = cast(&faces, (origin, direction));
        if !shows(truth) {
            let steps = DVec3::AXES.into_iter().flat_map(|axis| [1e-9 * axis, -1e-9 * axis]);
            return !steps.into_iter().any(|step| shows(cast(&faces, (origin, direction + step))));
        }
        let Some((&(corners, ..), point)) = truth else { return frame.mask[index] != 0 };
        let (range, size) =
            (point.distance(origin), corners.map(DVec3::length).into_iter().fold(0.0, f64::max));
        let weighted = corners.into_iter().zip(frame.barycentric[index]);
        let rebuilt: DVec3 = weighted.map(|(corner, weight)| corner * f64::from(weight)).sum();
        let errors = [
            (f64::from(frame.range[index]) - range).abs() / range,
            (f64::from(frame.depth[index]) - point.z.max(0.0)).abs() / range,
            (DVec3::from(frame.xyz[index]) - eye).distance(point) / range,
            rebuilt.distance(point) / size,
        ];
        frame.mask[index] != 255 || !errors.iter().all(|&error| error < 2e-7)
    };
    let wrong: Vec<_> = (0..frame.mask.len()).into_par_iter().filter(is_wrong).map(pixel_of).collect();
    let covered = frame.mask.iter().filter(|&&mask| mask == 255).count();
    assert!(
        wrong.is_empty(),
        "{name}, {}: {} of {covered} are wrong, as at {}",
        optics.name,
        wrong.len(),
        wrong[0]
    );
    assert!(covered >= least_covered, "{name}, {}: only {covered} pixels are covered", optics.name);
}

fn assert_exact_through_every_lens(name: &str, scene: &Scene, least_covered: usize) {
    all().iter().for_each(|optics| assert_exact(name, scene, DVec3::ZERO, optics, least_covered));
}

fn plain(shapes: impl IntoIterator<Item = Shape>) -> Scene {
    scene_of(shapes.into_iter().map(|shape| geometry(shape, Material::plain(RED))))
}

/// Returns `count` separate triangles. `triangle` is given a source of random vectors in a cube of side 2.
fn soup(count: u32, triangle: impl Fn(&mut dyn FnMut() -> DVec3) -> [DVec3; 3]) -> Shape {
    let mut random = fastrand::Rng::with_seed(count.into());
    let mut vector = || DVec3::from([(); 3].map(|()| 2.0 * random.f64() - 1.0));
    let positions = (0..count).flat_map(|_| triangle(&mut vector)).collect();
    Shape { positions, indices: (0..3 * count).collect(), ..Shape::default() }
}

fn foliage() -> Shape {
    soup(700, |random| {
        let centre = random() + DVec3::Z * 1.2;
        [(); 3].map(|()| centre + 0.05 * random())
    })
}

#[test]
fn a_folded_surface_and_a_fan_of_slivers_are_exact() {
    for optics in all() {
        assert_exact("lump", &plain([lump(&optics)]), DVec3::ZERO, &optics, 2500);
        assert_exact("slivers", &plain([slivers(&optics)]), DVec3::ZERO, &optics, 2500);
    }
}

#[test]
fn a_ray_through_a_fan_of_slivers_reaches_few_of_them() {
    use crate::bvh::{MeshBvh, Query, Ray, SceneBvh, Stacks, Surface, Triangle};
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    struct Counting(Vec<DVec3>, AtomicUsize);
    impl Surface for Counting {
        fn vertex_count(&self) -> usize {
            self.0.len()
        }
        fn vertex(&self, index: u32) -> DVec3 {
            self.0[index as usize]
        }
        fn four_vertices(&self, indices: [u32; 4]) -> [[f64; 4]; 3] {
            self.1.fetch_add(1, Relaxed);
            [0, 1, 2].map(|axis| indices.map(|index| self.vertex(index)[axis]))
        }
        fn is_solid(&self, _: usize, _: DVec3, _: bool) -> bool {
            true
        }
    }
    const COUNT: u32 = 20_000;
    let rim = |step: f64| DVec2::from_angle(TAU * step / f64::from(COUNT)).extend(0.0);
    let fan = Counting((0..COUNT).map(f64::from).map(rim).chain([DVec3::Z]).collect(), AtomicUsize::new(0));
    let triangle = |face| Triangle {
        vertices: [COUNT, face, (face + 1) % COUNT],
        may_be_cut_out: false,
        is_double_sided: false,
    };
    let mesh = Arc::new(MeshBvh::new(fan, DVec3::ZERO, COUNT as usize, triangle));
    let bvh = SceneBvh::new(vec![crate::bvh::Instance::new(0, mesh.clone(), glam::DAffine3::IDENTITY)]);
    for face in (0..COUNT).step_by(97) {
        let (origin, target) = (DVec3::new(0.3, 0.2, 5.0), rim(f64::from(face) + 0.5).midpoint(DVec3::Z));
        let hit = bvh.cast(
            &Ray { origin, direction: target - origin },
            &Query::between(0.0, 9.0),
            &mut Stacks::default(),
        );
        let leaves = mesh.surface.1.swap(0, Relaxed) / 3;
        assert!(hit.face() == face as usize && leaves < 10, "{face}: {leaves} leaves");
    }
}

#[test]
fn wires_thinner_than_a_pixel_are_exact() {
    let wires = soup(500, |random| {
        let [from, to] = [(); 2].map(|()| 1.5 * random() + DVec3::Z);
        [from, to, to + 0.002 * random()]
    });
    assert_exact_through_every_lens("wires", &plain([wires]), 300);
}

#[test]
fn foliage_is_exact() {
    assert_exact_through_every_lens("foliage", &plain([foliage()]), 300);
}

#[test]
fn distant_specks_are_exact() {
    for optics in all() {
        // Each is a hundredth of a pixel wide, and about one in four holds its pixel's ray.
        let specks = soup(600, |random| {
            let (origin, direction) =
                (optics.ray)((DVec2::new(99.5, 74.5) * (random().truncate() + 1.0)).round());
            [(); 3].map(|()| origin + 5000.0 * direction + 0.1 * random())
        });
        assert_exact("specks", &plain([specks]), DVec3::ZERO, &optics, 50);
    }
}

#[test]
fn sheets_that_cross_at_a_shallow_angle_are_exact() {
    let sheet = |tilt: f64| {
        quad(
            [[-3.0, -3.1], [3.2, -3.0], [3.0, 3.3], [-3.4, 3.0]]
                .map(|[x, y]| [x, y, 1.0 + 0.1 * y + tilt * (x - 0.0137 + 0.31 * y)]),
        )
    };
    assert_exact_through_every_lens("sheets", &plain([0.0, 1e-5, -1e-4, 0.02].map(sheet)), 3000);
}

#[test]
fn a_ground_of_200_kilometres_is_exact_and_stays_out_of_the_sky() {
    let ground = quad([[-1e5, 1.5, -1e5], [1e5, 1.5, -1.01e5], [1e5, 1.5, 1e5], [-1e5, 1.5, 1e5]]);
    let scene = plain([ground, foliage()]);
    for optics in [pinhole(), radial(), fisheye(), equirectangular()] {
        assert_exact("ground", &scene, DVec3::ZERO, &optics, 12_000);
    }
}

#[test]
fn map_coordinates_are_exact() {
    let mut shape = foliage();
    shape.positions.iter_mut().for_each(|position| *position += FAR_AWAY);
    let scene = plain([shape]);
    // An orthographic camera's rays would start at map coordinates too, which round to a nanometre.
    for optics in [pinhole(), radial(), fisheye(), equirectangular()] {
        assert_exact("map", &scene, FAR_AWAY, &optics, 300);
    }
}

#[test]
fn instances_are_exact_however_they_are_stretched_mirrored_or_flattened() {
    let sheet = soup(3, |random| [(); 3].map(|()| random()));
    let meshes = [ball(DVec3::ZERO, 3, |_| 1.0), sheet]
        .map(|shape| Arc::new(crate::scene::Mesh::from(geometry(shape, Material::plain(RED)))));
    let mut random = fastrand::Rng::with_seed(9);
    let object = |id: u32| {
        let mut vector = || DVec3::from([(); 3].map(|()| 2.0 * random.f64() - 1.0));
        let mut pose = DMat4::from_translation(vector() + DVec3::Z * 1.3)
            * DMat4::from_axis_angle(vector().normalize(), id.into())
            * DMat4::from_scale(0.3 * vector());
        match id {
            // Flattened, it has one triangle's plane, and then none at all.
            1 => {
                return Object::new(
                    id,
                    Arc::new(geometry(wall(1.0, RED).0, Material::plain(RED)).into()),
                    pose * DMat4::from_scale(DVec3::new(3.0, 3.0, 0.0)),
                )
                .unwrap();
            }
            2 => pose *= DMat4::from_scale(DVec3::ZERO),
            3 => pose *= DMat4::from_scale(DVec3::new(1e-4, 4.0, 4.0)),
            _ => {}
        }
        Object::new(id, meshes[id as usize % 2].clone(), pose).unwrap()
    };
    assert_exact_through_every_lens("instances", &Vec::from_iter((1..=60).map(object)).into(), 500);
}

#[test]
fn a_mesh_that_deforms_is_exact_whether_its_tree_is_refitted_or_built_anew() {
    let first = foliage();
    let mut scene = plain([first.clone()]);
    let mut leaves = scene.bvh().instances[0].mesh.leaves.clone();
    let waved: Vec<_> = first.positions.iter().map(|at| at + 0.1 * (3.0 * at.y).sin()).collect();
    let scrambled: Vec<_> = waved
        .chunks(3)
        .zip(waved.chunks(3).rev())
        .flat_map(|(own, other)| {
            own.iter().map(move |at| {
                at.with_x(at.x - own[0].x + other[0].x).with_y(at.y - own[0].y + other[1].z - 1.2)
            })
        })
        .collect();
    for (vertices, is_refitted) in [(waved, true), (scrambled, false)] {
        let object = &mut scene.objects_mut()[0];
        object
            .set_mesh_and_pose(Arc::new(object.mesh().with_vertices(&vertices).unwrap()), DMat4::IDENTITY)
            .unwrap();
        assert_exact_through_every_lens("deformed", &scene, 200);
        let now = scene.bvh().instances[0].mesh.leaves.clone();
        assert_eq!(Arc::ptr_eq(&std::mem::replace(&mut leaves, now), &leaves), is_refitted);
    }
}

#[test]
fn a_room_is_seen_whole_and_what_is_behind_the_eye_has_range_but_no_depth() {
    let room = plain([ball(DVec3::new(0.2, -0.1, 0.3), 12, |_| 2.0)]);
    for optics in [fisheye(), equirectangular()] {
        assert_exact("room", &room, DVec3::ZERO, &optics, 29_900);
    }
}

/// Colour with one sample is rasterised through the matrix, so this ties the rays to the matrix.
#[test]
fn the_mask_is_the_coverage_of_the_rasterised_picture() {
    let pose =
        Pose::look_at(DVec3::new(0.3, -0.2, -0.1), DVec3::new(0.0, 0.1, 1.5), DVec3::new(0.2, -1.0, 0.0))
            .unwrap();
    for (optics, culls_backs) in [(pinhole(), false), (orthographic(), false), (pinhole(), true)] {
        let mut camera = optics.camera;
        let image_plane = camera.view.frustum.image_plane().sheared(0.03);
        // Both planes cut the foliage.
        camera.view = View { frustum: Frustum::new(image_plane, 0.7, 1.9).unwrap(), pose, ..camera.view };
        let mut stage = Stage { scene: plain([foliage(), lump(&optics)]), ..stage(Vec::new()) };
        let options = DrawOptions { culls_backs, ..DrawOptions::default() };
        let mut draw = |shift: DVec2| {
            let sides = image_plane.sides();
            let sides = crate::camera::Sides::around(
                sides.centre() + 2.0 * shift * sides.half() / camera.view.size.as_vec(),
                sides.half(),
            );
            let frustum =
                Frustum::new(ImagePlane::new(image_plane.kind(), sides).unwrap().sheared(0.03), 0.7, 1.9)
                    .unwrap();
            let request =
                Request { options, samples: 1, background: [0; 4], ..Request::new(COLOR.union(*GEOMETRY)) };
            stage.render(&Camera { view: View { frustum, ..camera.view }, ..camera }, &request).unwrap()
        };
        let frame = draw(DVec2::ZERO);
        // A rasteriser snaps vertices, to a sixteenth of a pixel at the coarsest.
        let steps = (0..16)
            .map(|step| DVec2::from_angle(f64::from(step) * TAU / 8.0) * if step < 8 { 0.06 } else { 0.02 });
        let beside: Vec<_> = steps.map(|shift| draw(shift).mask).collect();
        let differing = (0..frame.mask.len()).filter(|&index| frame.color[index][3] != frame.mask[index]);
        let unexplained =
            differing.clone().filter(|&index| beside.iter().all(|mask| mask[index] == frame.mask[index]));
        let covered = frame.mask.iter().filter(|&&mask| mask == 255).count();
        assert!(
            covered > 4000 && differing.clone().count() * 100 < covered,
            "{} of {covered}",
            differing.count()
        );
        assert_eq!(unexplained.count(), 0, "{}", optics.name);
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
