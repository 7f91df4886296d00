//! Tests that instanced draws look the same as separate ones.

use super::*;

#[test]
fn instances_are_drawn_as_single_objects_are() {
    let meshes = [
        (ball(DVec3::ZERO, 3, |_| 1.0), Material::plain(RED)),
        (ball(DVec3::ZERO, 4, |direction| 1.0 + 0.3 * direction.x), Material::plain(BLUE)),
        (ball(DVec3::ZERO, 3, |_| 1.0), Material::plain(BLUE.with_w(0.5))),
    ];
    let meshes =
        meshes.map(|(shape, material)| Arc::new(crate::scene::Mesh::from(geometry(shape, material))));
    let mut random = fastrand::Rng::with_seed(5);
    // The first 300 are in view, and the rest beyond the far plane.
    let object = |id: u32| {
        let place = DVec3::new(random.f64() - 0.5, random.f64() - 0.5, 1.0) * (3.0 + random.f64());
        let scale = DVec3::new(if id.is_multiple_of(5) { -0.1 } else { 0.1 }, 0.15, 0.08);
        let pose = DMat4::from_translation(if id <= 300 { place } else { 9.0 * place })
            * DMat4::from_rotation_y(id.into())
            * DMat4::from_scale(scale);
        // More translucent ones would change where the visible ones are split for sorting, and so how they are rounded.
        let mesh = &meshes[random.usize(..if id <= 300 { 3 } else { 2 })];
        let mut object = Object::new(id, mesh.clone(), pose).unwrap();
        object.color = id.is_multiple_of(7).then_some(Vec4::ONE);
        object
    };
    let objects: Vec<_> = (1..=1100).map(object).collect();
    let camera = camera([90.0, 80.0, 50.2, 37.9], (96, 72), (1.0, 9.0));
    let mut stage = stage(Vec::new());
    for style in [Style::Shaded, Style::Wireframe, Style::Points] {
        let options = DrawOptions { style, culls_backs: true, ..DrawOptions::default() };
        let request = Request { options, ..Request::new(COLOR.union(*GEOMETRY)) };
        let [(single, fewer), (instanced, more)] = [&objects[..300], &objects].map(|objects| {
            stage.scene = objects.to_vec().into();
            (stage.render(&camera, &request).unwrap(), stage.device().context.pipelines.count())
        });
        assert!(more > fewer, "instances have pipelines of their own");
        assert!(single.shows_something && is_same(single, instanced), "{style:?}");
    }
}
