//! Tests the renderer, and holds the helpers that its tests share.

mod changes;
mod culling;
mod exactness;
mod instances;
mod optics;
mod rays;
mod shader_code;
mod styles;
mod z_fighting;

use std::sync::{Arc, LazyLock};

use glam::{DMat4, DVec2, DVec3, Vec2, Vec4};

use super::*;
use crate::camera::{
    Axes, Camera, DepthBuffer, Distortion, DistortionModel, Frustum, ImagePlane, Intrinsics, Pose, Size, View,
};
use crate::error::Result;
use crate::gpu::{DrawOptions, Gpu, PassView, Style};
use crate::scene::{Alpha, Detail, Geometry, Group, Image, Material, Needs, Object, Scene, Texture};

static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::headless().unwrap());

const COLOR: Outputs = Outputs::only(Output::Color);
static GEOMETRY: LazyLock<Outputs> =
    LazyLock::new(|| Output::ALL.into_iter().filter(|&output| output != Output::Color).collect());
const RED: Vec4 = Vec4::new(1.0, 0.0, 0.0, 1.0);
const BLUE: Vec4 = Vec4::new(0.0, 0.0, 1.0, 1.0);

#[derive(Clone, Default)]
struct Shape {
    positions: Vec<DVec3>,
    indices: Vec<u32>,
    uvs: Vec<Vec2>,
}

fn geometry(Shape { positions, indices, uvs }: Shape, material: Material) -> Geometry {
    Geometry::of(positions, vec![Group { indices: indices.into(), uvs, material, ..Group::default() }])
}

fn scene_of(geometries: impl IntoIterator<Item = Geometry>) -> Scene {
    let object = |(id, geometry): (u32, Geometry)| {
        Object::new(id, Arc::new(geometry.into()), DMat4::IDENTITY).unwrap()
    };
    (1..).zip(geometries).map(object).collect::<Vec<_>>().into()
}

struct Stage {
    renderer: Renderer,
    scene: Scene,
}

impl Stage {
    fn render(&mut self, camera: &Camera, request: &Request) -> Result<Frame> {
        let frame = self.renderer.submit(&self.scene, camera, request)?.finish()?;
        // Many tests loop over these arrays, and would pass on an empty one.
        let lengths = [
            (Output::Color, frame.color.len()),
            (Output::Depth, frame.depth.len()),
            (Output::Mask, frame.mask.len()),
            (Output::Ids, frame.ids.len()),
        ];
        for (output, length) in lengths {
            assert!(length == camera.view.size.pixels() || !request.outputs.has(output), "{output:?}");
        }
        Ok(frame)
    }

    fn device(&mut self) -> &mut gpu_renderer::GpuRenderer {
        self.renderer.device().unwrap()
    }

    /// Casts rays on the CPU and with the compute pass, and asserts that the results are bit-identical.
    fn measure(&mut self, camera: &Camera, request: &Request) -> Frame {
        let [on_cpu, on_gpu] = [Traversal::Cpu, Traversal::Gpu].map(|traversal| {
            self.renderer.traversal = Some(traversal);
            let frame = self.render(camera, request).unwrap();
            assert_eq!(frame.traversal, Some(traversal));
            frame
        });
        assert!(is_same(on_cpu.clone(), on_gpu), "the CPU and the GPU differ");
        on_cpu
    }
}

/// A NaN, which `xyz` holds where there is nothing, equals no other.
fn is_same(mut a: Frame, mut b: Frame) -> bool {
    for frame in [&mut a, &mut b] {
        frame.traversal = None;
        frame.xyz.retain(|point| !point[0].is_nan());
    }
    a == b
}

fn stage(parts: Vec<(Shape, Material)>) -> Stage {
    let scene = scene_of(parts.into_iter().map(|(shape, material)| geometry(shape, material)));
    Stage { renderer: Renderer::with_device(&GPU).unwrap(), scene }
}

fn quad(corners: [[f64; 3]; 4]) -> Shape {
    Shape { positions: corners.map(DVec3::from).into(), indices: vec![0, 1, 2, 0, 2, 3], ..Shape::default() }
}

/// Square to the axis of a camera at the origin, and filling its picture.
fn wall(z: f64, color: Vec4) -> (Shape, Material) {
    (quad([[-z, -z, z], [z, -z, z], [z, z, z], [-z, z, z]]), Material::plain(color))
}

/// A ball of `2 * side * side` triangles, with `radius` giving its surface.
fn ball(centre: DVec3, side: u32, mut radius: impl FnMut(DVec3) -> f64) -> Shape {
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
    Shape { positions, indices: (0..side * side).flat_map(cell).collect(), ..Shape::default() }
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
        let mut stage = stage(vec![wall(depth, RED)]);
        for buffer in DepthBuffer::ALL {
            let frame = stage.render(&small((1.0, 9.0)), &unlit(buffer)).unwrap();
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
    let mut stage = stage(vec![(
        quad([[-1.5, -40.0, 0.5], [30.0, -40.0, 32.0], [30.0, 40.0, 32.0], [-1.5, 40.0, 0.5]]),
        Material::plain(RED),
    )]);
    let frame =
        stage.render(&camera([4.0, 4.0, 3.5, 2.5], (8, 6), (0.1, 100.0)), &Request::new(*GEOMETRY)).unwrap();
    let at = 2 * 8 + 3;
    assert!((frame.depth[at] - 16.0 / 9.0).abs() < 1e-5, "{}", frame.depth[at]);
    assert!((frame.range[at] - 16.0 / 9.0 * (1.0_f32 + 2.0 / 64.0).sqrt()).abs() < 1e-5);
    assert!(
        glam::Vec3::from(frame.normal[at]).abs_diff_eq(glam::Vec3::new(1.0, 0.0, -1.0).normalize(), 1e-5)
    );
    assert_eq!((frame.mask[at], frame.ids[at]), (255, 1));
}

#[test]
fn a_mesh_in_several_buffers_is_drawn_whole() {
    let data = ball(DVec3::Z * 3.0, 20, |_| 1.0);
    let draw = |most| {
        let scene = scene_of([geometry(data.clone(), Material::plain(RED)).in_chunks_of(most)]);
        let chunks = scene.draws(Detail::WithNormals).len();
        (
            chunks,
            Stage { scene, ..stage(Vec::new()) }
                .render(&small((1.0, 9.0)), &Request::new(*GEOMETRY))
                .unwrap(),
        )
    };
    let ((one, whole), (many, split)) = (draw(1000), draw(37));
    assert_eq!((one, many), (1, 22));
    assert!(whole.shows_something && is_same(whole, split));
}

#[test]
fn glass_blends_in_linear_light_and_a_cut_out_hides_nothing() {
    let middle = |stage: &mut Stage, request| stage.render(&small((0.5, 9.0)), &request).unwrap();
    let glass =
        middle(&mut stage(vec![wall(1.0, RED.with_w(0.5)), wall(2.0, BLUE)]), unlit(DepthBuffer::Float32))
            .color[100];
    assert!(glass[0].abs_diff(188) <= 1 && glass[1] == 0 && glass[2].abs_diff(188) <= 1, "{glass:?}");

    // Clear in the texture's top row, and solid in its bottom one.
    let texture =
        Texture::new(true, || Ok(Image { width: 1, height: 2, pixels: vec![[0; 4], [0, 255, 0, 255]] }));
    let leaf = Shape {
        uvs: [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)].map(Into::into).into(),
        ..wall(1.0, RED).0
    };
    let material = Material {
        texture: Some(Arc::new(texture)),
        alpha: Some(Alpha::Cutout(0.5)),
        ..Material::plain(Vec4::ONE)
    };
    let frame = middle(&mut stage(vec![(leaf, material), wall(2.0, BLUE)]), Request::new(*GEOMETRY));
    assert_eq!((frame.ids[8], frame.ids[11 * 16 + 8]), (2, 1));
}
