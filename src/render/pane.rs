//! Draws pictures that stay on the GPU, for the window's panes.

use super::gpu_renderer::GpuRenderer;
use super::transparency::Sorted;
use crate::error::{Result, unable};
use crate::gpu::passes::backdrop::Backdrop;
use crate::gpu::passes::color::{self, Behind};
use crate::gpu::passes::observer::{self, Watched};
use crate::gpu::{self, DrawList, PassView, Recorder, ShadowQuality, Targets};
use crate::scene::{Detail, Scene};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PanePicture {
    pub pass_view: PassView,
    pub content: PaneContent,
    pub samples: u32,
    pub shadow_quality: ShadowQuality,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "a window has two")]
pub enum PaneContent {
    Camera(Behind),
    Observer(Watched, Option<Backdrop>),
}

impl GpuRenderer {
    /// Draws into one of `targets`, in sRGB with premultiplied alpha.
    pub fn paint(
        &mut self,
        scene: &Scene,
        picture: &PanePicture,
        targets: &mut Targets,
    ) -> Result<wgpu::Texture> {
        let PanePicture { pass_view, content, samples, shadow_quality } = picture;
        let draws = &scene.draws(Detail::WithNormals);
        let outcome = self.record("pane", |renderer, encoder| {
            let lighting = &renderer.context.light(
                (scene, draws),
                &pass_view.view.pose,
                &pass_view.options,
                *shadow_quality,
            )?;
            let is_culled = matches!(content, PaneContent::Camera(_));
            // The observer bends the scene before projecting it, so frustum culling by bounding boxes would be wrong
            // there.
            let draws = &if is_culled { gpu::in_view(draws, pass_view) } else { draws.into() };
            let subset = if is_culled { renderer.cull(draws, pass_view, *samples) } else { None };
            let sorted = Sorted::new(draws, subset, pass_view);
            let list = DrawList { draws: &sorted.draws(draws), subset: sorted.subset.as_ref(), lighting };
            let recorder = &mut Recorder { context: &mut renderer.context, encoder, targets };
            match content {
                PaneContent::Camera(behind) => color::record(recorder, pass_view, list, *behind, *samples),
                PaneContent::Observer(watched, backdrop) => {
                    observer::record(recorder, pass_view, list, watched, *backdrop, *samples)
                }
            }
        });
        if outcome.is_err() {
            *targets = Targets::default();
        }
        let (mut written, _) = outcome?;
        written.pop().map(|(_, texture)| texture).ok_or_else(|| unable!("the pass wrote no colour"))
    }
}
