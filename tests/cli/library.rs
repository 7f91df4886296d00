//! The public interface, as another crate sees it.

use std::panic::{RefUnwindSafe, UnwindSafe};

use nearfar::{Camera, Error, ErrorKind, Frame, Mesh, Outputs, Renderer, Scene};
use rayon::prelude::*;

use crate::support::{Folder, TRIANGLE, assert_close};

const FACES: [[u32; 3]; 2] = [[0, 1, 2], [0, 2, 3]];
const UP: [f64; 3] = [0.0, 1.0, 0.0];

/// At the origin, looking down +Z. At depth 2, pixel (u, v) shows x = (u - 15) / 10 and y = (v - 12) / 8.
fn camera() -> Camera {
    Camera::calibrated(40, 30, [20.0, 16.0, 15.0, 12.0], &[]).unwrap()
}

fn at(u: usize, v: usize) -> usize {
    v * 40 + u
}

/// From the top left, clockwise as that camera sees it. At depth 2, it covers 11 × 9 pixels.
fn square(z: f64) -> [[f64; 3]; 4] {
    [[-0.55, -0.55, z], [0.55, -0.55, z], [0.55, 0.55, z], [-0.55, 0.55, z]]
}

fn moved(x: f64, z: f64) -> [[f64; 4]; 4] {
    [[1.0, 0.0, 0.0, x], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, z], [0.0, 0.0, 0.0, 1.0]]
}

fn scene_of(mesh: &Mesh) -> Scene {
    let mut scene = Scene::new();
    scene.add(mesh).unwrap();
    scene
}

/// Which channels are lit.
fn hue(frame: &Frame, index: usize) -> [bool; 3] {
    let [red, green, blue, _] = frame.color()[index];
    [red, green, blue].map(|channel| channel > 100)
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T, Error>, kind: ErrorKind, wanted: &str) {
    let error = outcome.err().expect("an error");
    assert!(error.kind() == kind && error.to_string().contains(wanted), "{error:?}");
}

#[test]
fn objects_are_added_moved_hidden_recoloured_and_removed() {
    let mesh = Mesh::new(&square(2.0), &FACES).unwrap();
    let mut scene = Scene::new();
    let front = scene.add(&mesh).unwrap().id();
    let back = scene.add(&mesh).unwrap().set_pose(moved(1.0, 2.0)).unwrap().id();
    let draw =
        |scene: &Scene| scene.render(&camera(), Outputs::COLOR | Outputs::DEPTH | Outputs::IDS).unwrap();

    // The second spans x from 0.45 to 1.55 at depth 4: columns 18 to 22.
    let frame = draw(&scene);
    assert_eq!([9, 10, 20, 21, 22, 23].map(|u| frame.ids()[at(u, 12)]), [0, 1, 1, 2, 2, 0]);
    assert_eq!(frame.ids().iter().filter(|&&id| id == front).count(), 11 * 9);
    assert_close(&[19, 22].map(|u| frame.depth()[at(u, 12)].into()), &[2.0, 4.0], 1e-6, "depth");

    scene.object_mut(front).unwrap().set_visible(false);
    scene.object_mut(back).unwrap().set_color(Some([0, 255, 0, 255]));
    let frame = draw(&scene);
    assert_eq!([17, 18].map(|u| frame.ids()[at(u, 12)]), [0, back]);
    assert_eq!(hue(&frame, at(20, 12)), [false, true, false]);
    assert_eq!(
        (scene.objects()[1].pose(), scene.objects()[1].color()),
        (moved(1.0, 2.0), Some([0, 255, 0, 255]))
    );

    scene.object_mut(back).unwrap().set_color(Some([0, 255, 0, 128]));
    assert!(draw(&scene).color()[at(20, 12)][3].abs_diff(128) <= 1);

    scene.remove(back).unwrap();
    let frame = draw(&scene);
    assert!(frame.ids().iter().all(|&id| id == 0) && frame.color().iter().all(|pixel| pixel[3] == 0));
    assert_eq!(scene.add(&mesh).unwrap().id(), 3);
    assert_refused(scene.remove(back), ErrorKind::InvalidArgument, "no object with the id 2");
}

#[test]
fn new_vertices_move_one_object_with_its_planes_and_normals_and_no_other() {
    let flat = [[0.0, 0.0, -1.0]; 4];
    let mesh = Mesh::builder(&square(2.0), &FACES).normals(&flat).build().unwrap();
    let mut scene = scene_of(&mesh);
    let earlier = scene.render_each([camera(), camera(), camera()], Outputs::DEPTH);
    // The plane Z = 50 + X.
    let sloped = square(0.0).map(|[x, y, _]| [20.0 * x, 20.0 * y, 50.0 + 20.0 * x]);
    scene.object_mut(1).unwrap().set_vertices(&sloped).unwrap();

    let frame = scene.render(&camera(), Outputs::DEPTH | Outputs::NORMAL).unwrap();
    assert_close(&[frame.depth()[at(17, 12)].into()], &[50.0 / 0.9], 5e-3, "depth");
    assert_close(
        &frame.normal()[at(17, 12)].map(f64::from),
        &[0.5_f64.sqrt(), 0.0, -(0.5_f64.sqrt())],
        1e-5,
        "normal",
    );
    assert_eq!(earlier.map(|frame| frame.unwrap().depth()[at(17, 12)].round()).collect::<Vec<_>>(), [2.0; 3]);
    assert_eq!((scene.object(1).unwrap().vertices(), mesh.vertices()), (sloped.into(), square(2.0).into()));
}

#[test]
fn a_texture_and_vertex_colours_land_where_their_coordinates_say() {
    let (red, green, blue) = ([true, false, false], [false, true, false], [false, false, true]);
    let vertices = square(1.0);
    let colors = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255, 0, 0, 255]];
    let painted = Mesh::builder(&vertices, &FACES).colors(&colors).build().unwrap();
    let frame = scene_of(&painted).render(&camera(), Outputs::COLOR).unwrap();
    assert_eq!([at(5, 4), at(25, 4), at(25, 20)].map(|index| hue(&frame, index)), [red, green, blue]);

    let glass = Mesh::builder(&vertices, &FACES).colors(&[[255, 0, 0, 64]; 4]).build().unwrap();
    assert!(
        scene_of(&glass).render(&camera(), Outputs::COLOR).unwrap().color()[at(10, 8)][3].abs_diff(64) <= 1
    );

    let uvs = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let pixels = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [0; 4]];
    let mut scene = scene_of(&Mesh::builder(&vertices, &FACES).texture(&uvs, 2, 2, &pixels).build().unwrap());
    let frame = scene.render(&camera(), Outputs::COLOR | Outputs::MASK).unwrap();
    assert_eq!([at(10, 8), at(20, 8), at(10, 16)].map(|index| hue(&frame, index)), [red, green, blue]);
    assert_eq!([at(10, 16), at(20, 16)].map(|index| frame.mask()[index]), [255, 0]);

    scene.object_mut(1).unwrap().set_color(Some([0, 0, 255, 255]));
    let frame = scene.render(&camera(), Outputs::COLOR).unwrap();
    assert_eq!((hue(&frame, at(10, 8)), frame.color()[at(20, 16)][3]), (blue, 0));
}

#[test]
fn a_cloud_is_drawn_without_its_holes_until_they_are_filled() {
    let mut scene = scene_of(&Mesh::new(&[[0.02, 0.02, 2.0], [f64::NAN; 3]], &[]).unwrap());
    let covered = |scene: &Scene| {
        scene.render(&camera(), Outputs::MASK).unwrap().mask().iter().filter(|&&mask| mask > 0).count()
    };
    assert_eq!(covered(&scene), 4);
    scene.object_mut(1).unwrap().set_vertices(&[[0.02, 0.02, 2.0], [1.02, 0.02, 2.0]]).unwrap();
    assert_eq!(covered(&scene), 8);
}

#[test]
fn the_library_draws_projects_and_explains_as_the_commands_do() {
    let folder = Folder::new();
    folder.run("render --orbit 3 --size 64x48 --background transparent -o {index}.png --depth {index}.npy --save-cameras t.json --scene teapot");
    let scene = Scene::teapot().unwrap();
    let lens = Camera::perspective(64, 48, 60.0).unwrap();
    let saved = Camera::open_all(folder.path("t.json")).unwrap();
    assert_eq!(saved.iter().map(Camera::name).collect::<Vec<_>>(), ["0000", "0001", "0002"]);
    let mut renderer = Renderer::new(&scene).unwrap();
    for (index, frame) in
        renderer.render_each(lens.orbit(3).chain(saved), Outputs::COLOR | Outputs::DEPTH).enumerate()
    {
        let frame = frame.unwrap();
        assert!(frame.depth() == folder.npy::<f32>(&format!("{}.npy", index % 3)).1, "{index}");
        assert!(
            frame.color().as_flattened() == folder.image(&format!("{}.png", index % 3)).as_bytes(),
            "{index}"
        );
        assert!((frame.width(), frame.height()) == (64, 48) && frame.range().is_empty());
    }

    let [u, v, _] = lens.fixed_for(&scene).unwrap().project(&[[1.0, 2.0, 0.5]]).unwrap()[0];
    assert_close(&[u, v], &folder.pixels("--size 64x48 --point 1,2,0.5")[0], 1e-9, "pixel");

    let matrix = "1,0,0,0,0,1,0,0,0,0,-1.25,-2.25,0,0,-1,0";
    let report = nearfar::explain(matrix).unwrap();
    assert_eq!(format!("{report}\n"), folder.run(&format!("explain {matrix}")));
    assert_eq!(report.to_json() + "\n", folder.run(&format!("explain {matrix} --json")));
}

#[test]
fn points_are_projected_by_opencvs_formula() {
    // x' = 0.5 and y' = -0.25, so r² = 0.3125, and k1 scales both by 0.9375.
    let camera = Camera::calibrated(640, 480, [500.0, 400.0, 300.0, 250.0], &[-0.2, 0.0, 0.0, 0.0]).unwrap();
    let camera = camera.with_camera_to_world(moved(1.0, -1.0)).unwrap();
    let [seen, behind] = camera.project(&[[3.0, -1.0, 3.0], [1.0, 0.0, -2.0]]).unwrap()[..] else { panic!() };
    assert_close(&seen, &[534.375, 156.25, 4.0], 1e-9, "u, v and depth");
    assert!(behind[0].is_nan() && behind[1].is_nan() && behind[2] == -1.0);

    let camera = Camera::perspective(30, 10, 90.0).unwrap().with_planes(1.0, 9.0).unwrap();
    let rows = [1.0 / 3.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, -1.25, -2.25, 0.0, 0.0, -1.0, 0.0];
    assert_close(camera.opengl_matrix(&Scene::new()).unwrap().as_flattened(), &rows, 1e-12, "matrix");
}

#[test]
fn a_file_keeps_its_order_and_its_faults_are_told() {
    let folder = Folder::with(&["reported"]);
    folder.write(
        "a.obj",
        "mtllib a.mtl\nv 0 0 0\nv 5 5 5\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 4 3 1\ng lid\nusemtl m\nf 1/1 3/1 4/1\n",
    );
    folder.write("a.mtl", "newmtl m\nmap_Kd cut.png\n");
    folder.run("render -o whole.png --size 200x200");
    folder.write("cut.png", &std::fs::read(folder.path("whole.png")).unwrap()[..500]);
    let mesh = Mesh::open(folder.path("a.obj")).unwrap();
    assert_eq!((mesh.vertices()[1], mesh.faces()), ([5.0; 3], vec![[3, 2, 0], [0, 2, 3]]));
    assert_eq!((mesh.parts(), mesh.face_parts()), (vec!["a", "lid"], vec![0, 1]));

    let scene = scene_of(&mesh);
    assert!(
        matches!(scene.warnings(), [only] if only.contains("cut.png") && only.ends_with("drawn without this texture"))
    );
    folder.assert_warns("render a.obj -o a.png --size 8x8", "cut.png");
    assert_eq!(folder.warnings("render a.obj --depth a.npy --size 8x8"), "", "depth does not decode it");
    assert_eq!(folder.json("info a.obj")["textures"], 0);

    // A damaged image does not take the good one beside it along.
    image::RgbImage::from_pixel(1, 1, image::Rgb([0, 0, 0])).save(folder.path("black.png")).unwrap();
    folder.write("b.obj", "mtllib b.mtl\nusemtl m\nv -9 -9 2\nv 9 -9 2\nv 0 9 2\nvt 0 0\nf 1/1 2/1 3/1\n");
    for (maps, is_cut_out) in
        [("map_Kd black.png\nmap_d cut.png", false), ("map_Kd cut.png\nmap_d black.png", true)]
    {
        folder.write("b.mtl", format!("newmtl m\n{maps}\n"));
        let scene = Scene::open(folder.path("b.obj")).unwrap();
        let [red, .., alpha] = scene.render(&camera(), Outputs::COLOR).unwrap().color()[at(15, 12)];
        assert!(red < 60 && (alpha == 0) == is_cut_out && scene.warnings()[0].contains("cut.png"), "{maps}");
    }

    assert!(
        Camera::open_all(folder.path("scaled-pose.json")).unwrap()[0].warnings()[0].contains("is scaled by")
    );
    assert!(
        Camera::calibrated(64, 48, [50.0, 50.0, 320.0, 240.0], &[]).unwrap().warnings()[0]
            .contains("principal point")
    );
}

#[test]
fn an_error_keeps_its_kind_and_spoils_nothing() {
    use ErrorKind::{Device, InvalidArgument, InvalidData, NotFound};
    let folder = Folder::new();
    folder.write("bad.obj", TRIANGLE.replace("f 1 2 3", "f 1 2 4"));
    assert_refused(Scene::open(folder.path("none.obj")), NotFound, "none.obj");
    assert_refused(Camera::open_all(folder.path("none.json")), NotFound, "none.json");
    assert_refused(Scene::open(folder.path("bad.obj")), InvalidData, "bad.obj:4");
    assert_refused(nearfar::explain("1 2 3"), InvalidData, "3 numbers");
    assert_refused(Camera::perspective(4, 3, 180.0), InvalidArgument, "180°");
    assert_refused(Camera::perspective(4, 3, 60.0).unwrap().project(&[]), InvalidArgument, "fixed_for");
    assert_refused(camera().looking_at([1.0; 3], [1.0; 3], UP), InvalidArgument, "no direction");

    let vertices = square(2.0);
    assert_refused(Mesh::new(&[], &[]), InvalidArgument, "empty");
    assert_refused(Mesh::new(&vertices, &[[0, 1, 2], [0, 2, 4]]), InvalidArgument, "face 1 uses vertex 4");
    assert_refused(Mesh::new(&square(f64::NAN), &FACES), InvalidArgument, "vertex 0");
    let builder = Mesh::builder(&vertices, &FACES);
    assert_refused(
        builder.clone().colors(&[[0; 4]]).build(),
        InvalidArgument,
        "4 vertices need a colour each",
    );
    assert_refused(builder.clone().normals(&[[0.0; 3]; 4]).build(), InvalidArgument, "is no normal");
    assert_refused(builder.clone().texture(&[[0.0; 2]; 4], 2, 2, &[[0; 4]]).build(), InvalidArgument, "2x2");

    let mut scene = scene_of(&builder.build().unwrap());
    let object = scene.object_mut(1).unwrap();
    assert_refused(object.set_vertices(&vertices[..3]), InvalidArgument, "4 vertices, but 3");
    assert_refused(object.set_vertices(&square(f64::INFINITY)), InvalidArgument, "vertex 0");
    assert_refused(object.set_pose(moved(1e30, 0.0)), InvalidArgument, "once placed");
    assert_refused(
        scene.render(&Camera::perspective(1 << 20, 1, 60.0).unwrap(), Outputs::DEPTH),
        Device,
        "too large",
    );
    assert_eq!(scene.render(&camera(), Outputs::DEPTH).unwrap().depth()[at(15, 12)].round(), 2.0);
}

#[test]
fn scenes_can_be_drawn_from_the_callers_own_rayon_tasks() {
    fn is_plain_data<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Clone + std::fmt::Debug>() {}
    is_plain_data::<(Scene, Mesh, Camera, Frame, Outputs, Error)>();

    let teapot = Scene::teapot().unwrap();
    let distance = |height: i32| {
        let camera = Camera::perspective(33, 33, 60.0)
            .unwrap()
            .looking_at([0.0, height.into(), 0.0], [0.0; 3], UP)
            .unwrap();
        let depth =
            Renderer::new(&teapot).unwrap().render(&camera, Outputs::DEPTH).unwrap().depth()[16 * 33 + 16];
        f64::from(height) - f64::from(depth)
    };
    assert_close(
        &(5..21).into_par_iter().map(distance).collect::<Vec<_>>(),
        &[3.15; 16],
        1e-3,
        "the knob's top",
    );
}
