//! Tests what stays cached between frames, what is uploaded again, and what survives an error.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::*;
use crate::error::ErrorKind;

const DEPTH: Outputs = Outputs::only(Output::Depth);

fn bytes_uploaded(stage: &mut Stage, outputs: Outputs) -> usize {
    stage.render(&small((0.5, 9.0)), &Request::new(outputs)).unwrap();
    stage.device().context.uploads.bytes_uploaded
}

/// A wall of 4 vertices and 6 indices with a texture of 4 texels, and how often that has been decoded.
fn textured_wall(alpha: Option<Alpha>, has_alpha_channel: bool) -> (Stage, Arc<AtomicUsize>) {
    let decodings = Arc::new(AtomicUsize::new(0));
    let (counter, is_cut_out) = (decodings.clone(), matches!(alpha, Some(Alpha::Cutout(_))));
    let texture = Texture::new(has_alpha_channel, move || {
        counter.fetch_add(1, Relaxed);
        Ok(Image {
            width: 2,
            height: 2,
            pixels: vec![[255, 255, 255, if is_cut_out { 0 } else { 255 }], [255; 4], [255; 4], [255; 4]],
        })
    });
    let shape = Shape { uvs: vec![Vec2::ZERO; 4], ..wall(2.0, RED).0 };
    (
        stage(vec![(shape, Material { texture: Some(Arc::new(texture)), alpha, ..Material::plain(RED) })]),
        decodings,
    )
}

#[test]
fn only_what_changed_is_uploaded() {
    let (mut stage, _) = textured_wall(None, false);
    let (positions, normals, uvs, indices, texels) = (4 * 12, 4 * 12, 4 * 8, 6 * 4, 4 * 4);
    assert_eq!(bytes_uploaded(&mut stage, COLOR), positions + normals + uvs + indices + texels);

    let mut second = stage.scene.objects()[0].clone();
    second.set_mesh_and_pose(second.mesh().clone(), DMat4::from_rotation_z(0.3)).unwrap();
    second.color = Some(BLUE);
    stage.scene.objects_mut().push(second);
    stage.scene.objects_mut()[0].is_visible = false;
    assert_eq!(bytes_uploaded(&mut stage, COLOR), 0);
    stage.scene.objects_mut()[0].is_visible = true;
    stage.scene.objects_mut().pop();
    assert_eq!(bytes_uploaded(&mut stage, COLOR), 0);

    for depth in [3.0, 4.0, 5.0, 6.0] {
        let object = &mut stage.scene.objects_mut()[0];
        let mesh = object.mesh().with_vertices(&wall(depth, RED).0.positions).unwrap();
        object.set_mesh_and_pose(Arc::new(mesh), DMat4::IDENTITY).unwrap();
        assert_eq!(bytes_uploaded(&mut stage, COLOR), positions + normals);
    }
}

#[test]
fn new_scenes_build_no_pipeline_and_leave_no_buffer_behind() {
    let mut stage = stage(Vec::new());
    let mut pooled = None;
    for depth in 1..6 {
        let (shape, material) = wall(depth.into(), RED);
        stage.scene = scene_of([geometry(shape, material)]);
        let frame = stage.render(&small((0.5, 9.0)), &Request::new(DEPTH.union(COLOR))).unwrap();
        assert!((frame.depth[100] - depth as f32).abs() < 1e-5);
        let context = &stage.device().context;
        assert_eq!(
            (context.pipelines.count(), context.uploads.buffer_count()),
            (1, 3),
            "positions, normals and indices"
        );
        assert_eq!(*pooled.get_or_insert(context.pool.created), context.pool.created);
    }
}

#[test]
fn a_texture_is_decoded_for_depth_only_if_it_may_cut_out_and_is_held_only_until_a_device_has_it() {
    let cases = [
        (None, false, 0),
        (None, true, 1),
        (Some(Alpha::Blend), false, 0),
        (Some(Alpha::Blend), true, 1),
        (Some(Alpha::Cutout(0.5)), true, 1),
    ];
    for (alpha, has_alpha_channel, for_depth) in cases {
        let (mut stage, decodings) = textured_wall(alpha, has_alpha_channel);
        stage.scene.prepare(Request::new(*GEOMETRY).needs(), &mut Default::default());
        bytes_uploaded(&mut stage, *GEOMETRY);
        assert_eq!(decodings.load(Relaxed), for_depth, "{alpha:?}");
        bytes_uploaded(&mut stage, COLOR);
        let for_color = decodings.load(Relaxed);
        assert_eq!(for_color, for_depth + 1, "rays keep only a bit for each texel");
        stage.scene.prepare(Needs::ALL, &mut Default::default());
        bytes_uploaded(&mut stage, COLOR);
        assert_eq!(decodings.load(Relaxed), for_color, "the device has it");
        stage.renderer = Renderer::with_device(&GPU).unwrap();
        bytes_uploaded(&mut stage, COLOR);
        assert_eq!(decodings.load(Relaxed), for_color + 1, "nothing else has");
    }
}

#[test]
fn a_frame_that_the_device_refuses_leaves_it_drawing_the_same_picture() {
    let (mut stage, _) = textured_wall(None, false);
    let camera = small((0.5, 9.0));
    let before = stage.render(&camera, &Request::new(COLOR)).unwrap();
    for _ in 0..2 {
        // No device has three samples to a pixel.
        let error = stage.render(&camera, &Request { samples: 3, ..Request::new(COLOR) }).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Device && error.to_string().starts_with("the graphics device failed"),
            "{error}"
        );
    }
    assert!(before.shows_something && stage.render(&camera, &Request::new(COLOR)).unwrap() == before);
}

#[test]
fn a_still_scene_draws_its_shadow_map_once() {
    let mut stage = stage(vec![wall(2.0, RED)]);
    let options =
        DrawOptions { has_shadows: true, light: crate::gpu::LightsFollow::World, ..DrawOptions::default() };
    let passes_after = |stage: &mut Stage, far: f64| {
        stage.render(&small((0.5, far)), &Request { options, ..Request::new(COLOR) }).unwrap();
        stage.device().context.lighting.shadow_passes
    };
    assert_eq!([9.0, 8.0, 7.0].map(|far| passes_after(&mut stage, far)), [1; 3]);
    let object = &mut stage.scene.objects_mut()[0];
    object.set_mesh_and_pose(object.mesh().clone(), DMat4::from_rotation_z(0.3)).unwrap();
    assert_eq!([9.0, 8.0].map(|far| passes_after(&mut stage, far)), [2; 2]);
}
