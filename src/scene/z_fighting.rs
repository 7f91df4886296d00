//! Builds the built-in scene that demonstrates z-fighting.

use glam::{DVec2, DVec3};

use super::color::linear_from_srgb;
use super::{Geometry, Group, Material, Mesh};

/// Returns four posters on a wall, each closer to it than the last. With fitted planes, a 24-bit buffer separates them
/// all. As the near plane approaches the eye, they start to z-fight one by one.
pub fn z_fighting_mesh() -> Mesh {
    let wall = (DVec3::new(0.0, 2.25, 0.0), DVec2::new(5.0, 2.25), [214, 218, 226, 255]);
    let poster = |x: f64, gap: f64, color: [u8; 4]| (DVec3::new(x, 2.25, gap), DVec2::new(0.95, 1.6), color);
    let panels = [
        wall,
        poster(-3.6, 0.03, [38, 150, 160, 255]),
        poster(-1.2, 0.006, [62, 104, 206, 255]),
        poster(1.2, 0.0015, [232, 160, 40, 255]),
        poster(3.6, 0.0004, [214, 72, 56, 255]),
    ];
    let mut vertices = Vec::new();
    let mut groups = Vec::new();
    for (centre, half, color) in panels {
        let first = vertices.len() as u32;
        let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
        vertices.extend(corners.map(|corner| centre + (half * DVec2::from(corner)).extend(0.0)));
        groups.push(Group {
            material: Material::plain(linear_from_srgb(color)),
            indices: [0, 1, 2, 0, 2, 3].map(|corner| first + corner).to_vec().into(),
            ..Group::default()
        });
    }
    // With the origin on the wall, f32 represents the narrowest gap most precisely.
    let geometry = Geometry::of(vertices, groups).with_origin(DVec3::ZERO);
    Mesh { name: "z-fighting".into(), ..geometry.into() }
}
