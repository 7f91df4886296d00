//! Runs the work that has to wait for the GPU. A job owns the renderer until it ends, and no frame is drawn meanwhile.
//! On the desktop a job ends at once. A browser cannot block, so there the job is polled until it ends.

use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use crate::camera::{Camera, DepthBuffer, View};
use crate::error::Result;
use crate::formats::images;
use crate::lab::{FightCount, State};
use crate::render::{DepthConflict, LARGEST_TILES, Output, Outputs, Renderer, Request, ZFighting};
use crate::scene::Detail;

pub struct Job(Pin<Box<dyn Future<Output = (Renderer, Result<Outcome>)>>>);

pub enum Outcome {
    Png(Vec<u8>),
    /// The camera and the buffer are those that the lab had when the count began.
    Fights(Box<(Camera, DepthBuffer)>, ZFighting, FightCount),
}

impl Job {
    /// Draws the picture as `render` would.
    pub fn picture(mut renderer: Renderer, state: &State) -> Self {
        let request = Request {
            options: state.draw_options(),
            samples: state.samples,
            shows_environment: state.shows_sky(),
            ..Request::new(Outputs::only(Output::Color))
        };
        let mut camera = state.camera;
        if cfg!(target_family = "wasm") {
            let fitting = (LARGEST_TILES[0].as_vec() / camera.view.size.as_vec()).min_element();
            camera.view.size = camera.view.size.scaled(fitting.min(1.0));
        }
        let pending = renderer.submit(&state.scene, &camera, &request);
        let draw = async move {
            let pending = pending?;
            pending.arrival().await;
            let frame = pending.finish()?;
            images::png8(frame.size, frame.color.as_flattened(), None).map(Outcome::Png)
        };
        Self(Box::pin(async move { (renderer, draw.await) }))
    }

    pub fn count_fights(mut renderer: Renderer, state: &State, view: View) -> Self {
        let (scene, buffer, span, own) =
            (state.scene.clone(), state.options.buffer, state.controls.depth_span(), state.camera);
        let count = async move |renderer: &mut Renderer| {
            let (device, draws, camera) =
                (renderer.device()?, scene.draws(Detail::WithNormals), Camera { view, distortion: None });
            let fights = device.z_fighting(&draws, &camera, buffer).await?;
            let (fighting, vanished) = (fights.count(DepthConflict::Fighting), fights.vanished);
            let advice = if fighting + vanished > 0 {
                Some(device.advise(&draws, &camera, buffer, span).await?)
            } else {
                None
            };
            let count = FightCount {
                fighting,
                coincident: fights.count(DepthConflict::Coincident),
                vanished,
                covered: fights.covered(),
                advice,
            };
            Ok(Outcome::Fights(Box::new((own, buffer)), fights, count))
        };
        Self(Box::pin(async move {
            let outcome = count(&mut renderer).await;
            (renderer, outcome)
        }))
    }

    pub fn poll(&mut self) -> Poll<(Renderer, Result<Outcome>)> {
        self.0.as_mut().poll(&mut Context::from_waker(Waker::noop()))
    }
}
