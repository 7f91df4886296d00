//! Tests the camera maths against glam and against numbers that were worked out by hand.

use glam::dcamera::{lh, rh};
use glam::{DMat4, DVec2, DVec3};

use super::*;

const SIDES: [f64; 4] = [-0.3, 0.9, -0.5, 0.2];
const NEAR: f64 = 0.7;
const FAR: f64 = 31.0;

fn off_centre(kind: Kind) -> Frustum {
    let scale = if kind == Kind::Perspective { 1.0 / NEAR } else { 1.0 };
    Frustum::new(ImagePlane::new(kind, Sides::from(SIDES).scaled(scale)).unwrap(), NEAR, FAR).unwrap()
}

fn square(near: f64, far: f64) -> Frustum {
    Frustum::new(ImagePlane::from_fovy(90_f64.to_radians(), 1.0).unwrap(), near, far).unwrap()
}

fn calibrated(
    [fx, fy, cx, cy]: [f64; 4],
    (width, height): (u32, u32),
    model: Option<DistortionModel>,
) -> Camera {
    let size = Size::new(width, height).unwrap();
    let image_plane = ImagePlane::from_intrinsics(Intrinsics { fx, fy, cx, cy, skew: 0.0 }, size).unwrap();
    let view = View {
        frustum: Frustum::new(image_plane, 0.1, 100.0).unwrap(),
        pose: Pose::at_origin(Axes::Opencv),
        size,
    };
    Camera { view, distortion: model.and_then(|model| Distortion::new(model).unwrap()) }
}

fn project(camera: &Camera, point: [f64; 3]) -> projected_point::ProjectedPoint {
    camera.projector(Construction::Opengl).unwrap()(point.into())
}

#[track_caller]
fn assert_same(ours: DMat4, theirs: DMat4) {
    assert!(ours.abs_diff_eq(theirs, 1e-12), "{ours}\n{theirs}");
}

#[test]
fn our_matrices_equal_glams() {
    let [l, r, b, t] = SIDES;
    let (perspective, flat) =
        (off_centre(Kind::Perspective).opengl_matrix(), off_centre(Kind::Orthographic).opengl_matrix());
    assert_same(perspective, rh::proj::opengl::frustum(l, r, b, t, NEAR, FAR));
    assert_same(flat, rh::proj::opengl::orthographic(l, r, b, t, NEAR, FAR));
    assert_same(OPENGL_TO_WGPU * perspective, rh::proj::directx::frustum(l, r, b, t, NEAR, FAR));
    assert_same(OPENGL_TO_WGPU * flat, rh::proj::directx::orthographic(l, r, b, t, NEAR, FAR));

    let centred =
        |far| Frustum::new(ImagePlane::from_fovy(0.9, 1.7).unwrap(), NEAR, far).unwrap().opengl_matrix();
    let wgpu = Api::Wgpu.convention();
    assert_same(centred(FAR), rh::proj::opengl::perspective(0.9, 1.7, NEAR, FAR));
    assert_same(
        Api::Vulkan.convention().convert(centred(FAR)),
        rh::proj::vulkan::perspective(0.9, 1.7, NEAR, FAR),
    );
    assert_same(
        wgpu.convert(centred(f64::INFINITY)),
        rh::proj::directx::perspective_infinite(0.9, 1.7, NEAR),
    );
    assert_same(
        Convention { reversed: true, handedness: Handedness::Left, ..wgpu }.convert(centred(f64::INFINITY)),
        lh::proj::directx::perspective_infinite_reverse(0.9, 1.7, NEAR),
    );
}

#[test]
fn the_eight_corners_land_on_the_corners_of_each_clip_volume() {
    let [l, r, b, t] = SIDES;
    let with = |api: Api, handedness, reversed| Convention { handedness, reversed, ..api.convention() };
    // The convention, NDC depth at near and at far, NDC y at the top, and the sign of z in front.
    let volumes = [
        (with(Api::Opengl, Handedness::Right, false), -1.0, 1.0, 1.0, -1.0),
        (with(Api::Wgpu, Handedness::Right, false), 0.0, 1.0, 1.0, -1.0),
        (with(Api::Metal, Handedness::Right, true), 1.0, 0.0, 1.0, -1.0),
        (with(Api::Vulkan, Handedness::Right, false), 0.0, 1.0, -1.0, -1.0),
        (with(Api::D3d, Handedness::Left, false), 0.0, 1.0, 1.0, 1.0),
    ];
    for (convention, at_near, at_far, top, forward) in volumes {
        for kind in [Kind::Perspective, Kind::Orthographic] {
            let matrix = convention.convert(off_centre(kind).opengl_matrix());
            for (depth, ndc_z) in [(NEAR, at_near), (FAR, at_far)] {
                let spread = if kind == Kind::Perspective { depth / NEAR } else { 1.0 };
                for (x, y, ndc) in
                    [(l, b, (-1.0, -top)), (r, b, (1.0, -top)), (l, t, (-1.0, top)), (r, t, (1.0, top))]
                {
                    let landed = matrix.project_point3(DVec3::new(x * spread, y * spread, forward * depth));
                    assert!(
                        landed.abs_diff_eq(DVec3::new(ndc.0, ndc.1, ndc_z), 1e-12),
                        "{convention:?} {kind:?} {landed}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_horizontal_angle_converts_through_tangents() {
    let fovy = ImagePlane::from_fovx(90_f64.to_radians(), 1280.0 / 720.0).unwrap().fovy();
    assert!((fovy.to_degrees() - 58.7155).abs() < 1e-4);
}

#[test]
fn pixel_centres_lie_on_integers_and_y_runs_down() {
    let offsets = |camera: Camera| camera.view.frustum.opengl_matrix().z_axis.truncate().truncate();
    assert_eq!(offsets(calibrated([4.0, 4.0, 3.5, 2.5], (8, 6), None)), DVec2::ZERO);
    let high_centre = calibrated([100.0, 100.0, 49.5, 29.5], (100, 80), None);
    assert!(offsets(high_centre).abs_diff_eq(DVec2::new(0.0, -0.25), 1e-12));
    assert!(project(&high_centre, [0.0, 0.0, 5.0]).pixel.unwrap().abs_diff_eq(DVec2::new(49.5, 29.5), 1e-12));
}

/// The pixels are those of `cv2.projectPoints` and `cv2.fisheye.projectPoints`.
#[test]
fn distortion_equals_opencvs_and_is_undone() {
    let all = [-0.2, 0.05, 0.001, -0.002, 0.01, 0.02, -0.01, 0.003, 0.001, -0.002, 0.003, 0.001, 0.02, -0.03];
    let cases = [
        (
            DistortionModel::opencv(&all[..5]),
            [[441.132814761, 327.14248939], [51.066446376, 269.642694923], [417.810666442, 95.613978723]],
        ),
        (
            DistortionModel::opencv(&all),
            [[442.154581675, 328.079519078], [55.798539466, 269.379361379], [417.715826156, 96.07622886]],
        ),
        (
            DistortionModel::fisheye(&[0.03, -0.02, 0.01, -0.002]),
            [[440.479858346, 326.533098457], [58.075142075, 268.694295387], [417.190944387, 96.667341868]],
        ),
    ];
    for (model, pixels) in cases {
        let mut camera = calibrated([570.0, 560.0, 325.2, 236.7], (640, 480), Some(model.unwrap()));
        camera.view.pose =
            Pose::from_rvec_tvec(DVec3::new(0.1, -0.2, 0.3), DVec3::new(0.1, -0.05, 2.0)).unwrap();
        for (point, pixel) in [[0.5, 0.3, 0.1], [-0.9, 0.4, -0.2], [0.2, -0.6, 0.4]].into_iter().zip(pixels) {
            let projected = project(&camera, point);
            assert!(projected.pixel.unwrap().abs_diff_eq(pixel.into(), 1e-6), "{projected:?}");
            let ray = camera.lens().ray(camera.view.size.ndc_from_pixel(pixel.into())).unwrap();
            assert!(ray.normalize().abs_diff_eq(projected.eye.normalize(), 1e-9));
        }
    }
}

#[test]
fn no_point_beyond_the_fold_comes_back_into_the_picture() {
    let camera = calibrated(
        [500.0, 500.0, 320.0, 240.0],
        (640, 480),
        DistortionModel::opencv(&[-0.25, 0.0, 0.0, 0.0]).ok(),
    );
    // At x = 2 the polynomial is 0, which is the middle of the picture.
    let folded = project(&camera, [2.0, 0.0, 1.0]);
    assert_eq!((folded.pixel, folded.clipped_by), (None, Some("right")));
}

#[test]
fn stored_depth_decodes_by_its_own_projection() {
    let decode = |frustum: Frustum, buffer, stored| DepthCurve::new(&frustum, buffer).distance(stored);
    assert!((decode(square(1.0, 9.0), DepthBuffer::Unorm24, 0.75) - 3.0).abs() < 1e-12);
    assert!((decode(square(1.0, 9.0), DepthBuffer::Float32Reversed, 0.25) - 3.0).abs() < 1e-12);
    assert_eq!(
        decode(
            Frustum::new(ImagePlane::orthographic(2.0, 1.0).unwrap(), 1.0, 9.0).unwrap(),
            DepthBuffer::Float32,
            0.5
        ),
        5.0
    );
}

#[test]
fn a_tiny_near_plane_makes_steps_large_unless_depth_is_reversed() {
    let step = |near, buffer| DepthCurve::new(&square(near, 1000.0), buffer).step(100.0);
    assert!((step(0.001, DepthBuffer::Unorm24) - 0.596).abs() < 1e-3);
    assert!((step(1.0, DepthBuffer::Unorm24) - 0.000595).abs() < 1e-6);
    assert!(
        step(0.001, DepthBuffer::Float32Reversed) < 1e-4 && step(1.0, DepthBuffer::Float32Reversed) < 1e-4
    );
}

/// The experiment of Nathan Reed's "Depth Precision Visualized".
#[test]
fn reversed_floats_keep_ten_thousand_depths_in_order_and_plain_ones_do_not() {
    let out_of_order = |buffer: DepthBuffer| {
        let view =
            View { frustum: square(0.1, 10_000.0), pose: Pose::at_origin(Axes::Opengl), size: Size::DEFAULT };
        let matrix = view.clip_from_eye(Construction::Opengl, buffer).unwrap().as_mat4();
        let stored = |step: u32| {
            let clip = matrix * glam::Vec4::new(0.0, 0.0, -(0.1 + f64::from(step) * 0.99999) as f32, 1.0);
            clip.z / clip.w * if buffer.is_reversed() { -1.0 } else { 1.0 }
        };
        (0..10_000).filter(|&step| stored(step + 1) <= stored(step)).count()
    };
    assert!(
        (7000..=8000).contains(&out_of_order(DepthBuffer::Float32)),
        "{}",
        out_of_order(DepthBuffer::Float32)
    );
    assert_eq!(out_of_order(DepthBuffer::Float32Reversed), 0);
}
