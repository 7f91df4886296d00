//! Runs the WGSL that `matrix --format wgsl` prints on the device.

use glam::{DVec2, DVec3};
use wgpu::BufferUsages as Usage;

use crate::camera::{Api, Convention, DepthRange, Frustum, Handedness, ImagePlane, Kind};
use crate::explain::{Notation, Printout};
use crate::gpu::Gpu;

/// Each point goes through the printed matrix as the API takes it, and comes back through the functions.
fn round_trip(gpu: &Gpu, printout: &Printout, points: &[DVec3]) -> Vec<[f32; 4]> {
    let stored =
        if printout.convention.depth_range == DepthRange::ZeroToOne { "ndc.z" } else { "0.5 * ndc.z + 0.5" };
    let rows = if matches!(printout.api, Api::Opengl | Api::Vulkan) { 0.5 } else { -0.5 };
    let source = format!(
        "{}
        @group(0) @binding(0) var<storage, read_write> points: array<vec4f>;
        @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {{
            let clip = clip_from_eye * points[id.x];
            let ndc = clip.xyz / clip.w;
            let size = vec2f(640, 480);
            let pixel = (ndc.xy * vec2f(0.5, {rows}) + 0.5) * size;
            points[id.x] = vec4f(eye_from_pixel(pixel, size, {stored}), distance_from_depth({stored}));
        }}",
        printout.write(Notation::Wgsl)
    );
    let given: Vec<_> = points.iter().map(|point| point.as_vec3().extend(1.0).to_array()).collect();
    let (working, result) = (
        gpu.buffer("test", &given, Usage::STORAGE | Usage::COPY_SRC),
        gpu.buffer("test", &given, Usage::MAP_READ),
    );
    let run = || {
        let pipeline = gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &gpu.shader("test", &source),
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        });
        let mut encoder = gpu.encoder("test");
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(
            0,
            &gpu.bind_group("test", &pipeline.get_bind_group_layout(0), &[working.as_entire_binding()]),
            &[],
        );
        pass.dispatch_workgroups(points.len() as u32, 1, 1);
        drop(pass);
        encoder.copy_buffer_to_buffer(&working, 0, &result, 0, None);
        encoder.map_buffer_on_submit(&result, wgpu::MapMode::Read, .., Result::unwrap);
        gpu.wait(&gpu.queue.submit([encoder.finish()]))
    };
    gpu.scoped(run).unwrap();
    bytemuck::pod_collect_to_vec(&result.get_mapped_range(..).unwrap())
}

#[test]
fn printed_functions_give_the_true_distance_and_place_in_every_convention() {
    let gpu = Gpu::headless().unwrap();
    let lens = |kind| ImagePlane::new(kind, [-0.7, 1.1, -0.4, 0.6].into()).unwrap().sheared(0.05);
    let (perspective, parallel) = (lens(Kind::Perspective), lens(Kind::Orthographic));
    let frusta = [(perspective, 0.5, 40.0), (perspective, 0.5, f64::INFINITY), (parallel, -2.0, 40.0)];
    for (api, choices) in Api::ALL.into_iter().flat_map(|api| (0..8).map(move |choices| (api, choices))) {
        let own = api.convention();
        let convention = Convention {
            handedness: if choices & 1 == 0 { Handedness::Right } else { Handedness::Left },
            reversed: choices & 2 != 0,
            depth_range: if choices & 2 != 0 { DepthRange::ZeroToOne } else { own.depth_range },
            y_down: own.y_down != (choices & 4 != 0),
        };
        for (image_plane, near, far) in frusta {
            let frustum = Frustum::new(image_plane, near, far).unwrap();
            let matrix = convention.convert(frustum.opengl_matrix());
            let printout = Printout { api, frustum: Some(frustum), ..Printout::new(matrix, convention) };
            let forward = if convention.handedness == Handedness::Right { -1.0 } else { 1.0 };
            let points = [0.6, 3.0, 35.0].map(|distance| DVec2::new(0.3, -0.1).extend(forward * distance));
            for (point, found) in points.iter().zip(round_trip(&gpu, &printout, &points)) {
                let expected = point.extend(point.z.abs()).as_vec4();
                assert!(
                    expected.abs_diff_eq(found.into(), 3e-5 * expected.w),
                    "{api:?} {convention:?} {far}: {found:?}"
                );
            }
        }
    }
}
