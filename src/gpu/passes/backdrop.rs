//! Draws the gradient behind the window's picture, and the ground with its grid and shadows.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, DVec2, DVec3};
use wgpu::BindingResource::{Sampler, TextureView};

use crate::gpu::context::Context;
use crate::gpu::fullscreen::Fullscreen;
use crate::gpu::lighting::Lighting;
use crate::gpu::pass_view::PassView;
use crate::gpu::shadow_maps::{ShadowQuality, ShadowUniform};
use crate::gpu::uniforms::{colored_planes, padded};
use crate::scene::Bounds;

pub const SOURCES: &[&str] =
    &[include_str!("../../../shaders/shadow.wgsl"), include_str!("../../../shaders/backdrop.wgsl")];

/// Describes the ground plane that a scene stands on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ground {
    ground_from_world: DMat3,
    /// This is the scene's bounding box, in axes with z up.
    footprint: Bounds,
}

impl Ground {
    /// `up` is a unit vector. `bounds_in` returns the scene's bounding box after a given rotation.
    pub fn new(up: DVec3, bounds_in: impl FnOnce(DMat4) -> Bounds) -> Self {
        let (across, along) = up.any_orthonormal_pair();
        let ground_from_world = DMat3::from_cols(across, along, up).transpose();
        Self { ground_from_world, footprint: bounds_in(DMat4::from_mat3(ground_from_world)) }
    }

    /// Returns this ground, lowered to the height of `other` if that is lower. Both must have the same up direction.
    pub fn no_higher_than(mut self, other: Self) -> Self {
        self.footprint.min.z = self.footprint.min.z.min(other.footprint.min.z);
        self
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Backdrop {
    pub ground: Ground,
    /// This is the ground's opacity. At 0, only the gradient is drawn.
    pub opacity: f32,
    /// If this is true, the clip planes cut the ground, and each leaves a line of its colour.
    pub is_clipped: bool,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Uniform {
    ray_start: [f32; 12],
    ray_direction: [f32; 12],
    footprint: [f32; 4],
    planes: [[f32; 4]; 2],
    radius: f32,
    opacity: f32,
    shadow_taps: i32,
    padding: f32,
    shadow: ShadowUniform,
}

impl Uniform {
    fn new(pass_view: &PassView, backdrop: &Backdrop, lighting: &Lighting) -> Self {
        let Ground { ground_from_world, footprint } = backdrop.ground;
        let radius = footprint.radius();
        let cell = 10_f64.powf((radius / 2.0).log10().floor());
        let cell =
            cell * [5.0, 2.0].into_iter().find(|factor| radius / (cell * factor) >= 3.0).unwrap_or(1.0);
        let footprint = Bounds { min: footprint.min / cell, max: footprint.max / cell };
        // Coordinates are measured from a nearby grid intersection, so that the lines stay steady far from the world's
        // origin.
        let origin = footprint.centre().round().with_z(footprint.min.z);

        let (pose, frustum) = (pass_view.view.pose, pass_view.view.frustum);
        let at_depth = |depth: f64| {
            let point = |ndc| ground_from_world * pose.direction(frustum.image_plane().point_at(ndc, depth));
            let middle = point(DVec2::ZERO);
            DMat3::from_cols(point(DVec2::X) - middle, point(DVec2::Y) - middle, middle)
        };
        let mut ray_start = at_depth(0.0) / cell;
        ray_start.z_axis += ground_from_world * pose.eye() / cell - origin;
        let middle = footprint.centre() - origin;
        let half = ((footprint.max - footprint.min) / 2.0).max(DVec3::splat(0.05 * radius / cell));
        let planes = if backdrop.is_clipped { [frustum.near(), frustum.far()] } else { [f64::MIN, f64::MAX] };
        let world_from_cells =
            DMat4::from_mat3(ground_from_world.transpose() * cell) * DMat4::from_translation(origin);
        let (point, up) = (world_from_cells.w_axis.truncate(), ground_from_world.row(2));
        // The ground receives the shadows of the first light that is above it.
        let shadow = lighting
            .shadows
            .as_deref()
            .and_then(|maps| Some((maps, (0..maps.count()).find(|&light| maps.is_above(light, point, up))?)));
        Self {
            ray_start: padded(ray_start),
            ray_direction: padded(at_depth(1.0) - at_depth(0.0)),
            footprint: [middle.x, middle.y, half.x, half.y].map(|value| value as f32),
            planes: colored_planes(planes.map(|depth| (depth / cell).clamp(-1e15, 1e15))),
            radius: (radius / cell) as f32,
            opacity: backdrop.opacity,
            shadow_taps: shadow
                .map_or(0, |(maps, _)| if maps.quality == ShadowQuality::Draft { 3 } else { 20 }),
            padding: 0.0,
            shadow: shadow.map_or(Zeroable::zeroed(), |(maps, light)| maps.uniform(light, world_from_cells)),
        }
    }
}

impl Backdrop {
    pub(super) fn draw(
        &self,
        context: &mut Context,
        pass: &mut wgpu::RenderPass,
        pass_view: &PassView,
        lighting: &Lighting,
        samples: u32,
    ) {
        let uniform = Uniform::new(pass_view, self, lighting);
        let switch = Some(("HAS_SHADOWS", uniform.shadow_taps > 0));
        let uniform = context.pool.buffer("backdrop", &[uniform], wgpu::BufferUsages::UNIFORM);
        let (maps, comparison) =
            (context.lighting.shadow_maps(lighting).clone(), context.lighting.comparison.clone());
        let resources = [uniform.as_entire_binding(), TextureView(&maps), Sampler(&comparison)];
        let fullscreen =
            Fullscreen { switch, ..Fullscreen::behind_scene("backdrop", SOURCES, pass_view, samples) };
        context.draw_fullscreen(&fullscreen, pass, &resources);
    }
}
