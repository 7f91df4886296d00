//! Computes the value of each symbol. Each comes from the camera itself, and none from the tour's formulas.

use glam::DVec3;

use super::state::State;
use super::symbol::Symbol;
use crate::camera::{Construction, DepthBuffer, DepthCurve};
use crate::scene::{Shadow, ShadowBias, ShadowCamera};

/// The tour draws the steps of a depth buffer that has only this many.
pub const FEW_STEPS: u32 = 64;

impl State {
    /// `point` is the followed one, in eye space. Returns `None` for a symbol that needs it, where there is none.
    pub fn value(&self, symbol: Symbol, point: Option<DVec3>) -> Option<f64> {
        let (view, buffer) = (self.camera.view, self.options.buffer);
        let (world, eye) = (self.followed.map(|own| own.point), view.pose.eye());
        let clip = || Some(view.frustum.opengl_matrix() * point?.extend(1.0));
        let ndc = || clip().map(|clip| clip / clip.w);
        let pixel = || self.camera.projector(Construction::Opengl).ok()?(world?).pixel;
        let uploaded = || view.clip_from_eye(Construction::Opengl, buffer).ok();
        let third_row = || {
            Some(if self.panels.shows_product { uploaded()? } else { view.frustum.opengl_matrix() }.row(2))
        };
        let curve = DepthCurve::new(&view.frustum, buffer);
        Some(match symbol {
            Symbol::WorldX => world?.x,
            Symbol::WorldY => world?.y,
            Symbol::WorldZ => world?.z,
            Symbol::EyeX => eye.x,
            Symbol::EyeY => eye.y,
            Symbol::EyeZ => eye.z,
            Symbol::ClipX => clip()?.x,
            Symbol::ClipY => clip()?.y,
            Symbol::ClipZ => clip()?.z,
            Symbol::NdcX => ndc()?.x,
            Symbol::NdcY => ndc()?.y,
            Symbol::NdcZ => ndc()?.z,
            Symbol::WgpuZ => uploaded()?.project_point3(point?).z,
            Symbol::A => third_row()?.z,
            Symbol::B => third_row()?.w,
            Symbol::Aspect => view.size.aspect(),
            Symbol::Width => view.size.width().into(),
            Symbol::Height => view.size.height().into(),
            Symbol::U => pixel()?.x,
            Symbol::V => pixel()?.y,
            Symbol::StepCount => FEW_STEPS.into(),
            Symbol::Step if buffer == DepthBuffer::Unorm24 => curve.step(-point?.z),
            Symbol::Step => {
                let (stored, half) = (curve.stored(-point?.z), 0.5 / f64::from(FEW_STEPS));
                curve.distance(stored + half) - curve.distance(stored - half)
            }
            Symbol::Bias => match self.scene.lights.first()?.shadow {
                Shadow::Through(ShadowCamera { bias: ShadowBias::Distance(bias), .. }) => bias,
                _ => return None,
            },
            of_frustum => return of_frustum.value(&view.frustum, point),
        })
    }
}
