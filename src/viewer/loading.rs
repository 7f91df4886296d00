//! Loading models off the window's thread, and again whenever their files are saved.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock, mpsc};
use std::thread;

use winit::event_loop::EventLoopProxy;

use super::stand_in;
use super::watching::Watch;
use crate::error::Result;
use crate::formats::Progress;
use crate::formats::model::{Loader, Models, Purpose};
use crate::gpu::Gpu;
use crate::render::Renderer;
use crate::scene::{Bounds, Scene};

/// What other threads tell the window.
pub enum Message {
    /// With the progress that it was started with.
    Loaded(Arc<Progress>, Box<Result<Loaded>>),
    FileChanged,
    Chosen(Result<Vec<PathBuf>>),
}

pub struct Loaded {
    pub models: Models,
    pub scene: Arc<Scene>,
    pub bounds: Bounds,
    /// `None` if the device was not yet open.
    pub stand_in: Option<StandIn>,
    pub warnings: Vec<String>,
    pub sources: Vec<PathBuf>,
}

pub struct Uploaded {
    pub full: Renderer,
    pub stand_in: Option<Renderer>,
}

/// A lighter scene, where the device needs one.
pub struct StandIn(Option<Scene>);

impl StandIn {
    pub fn new(gpu: &Gpu, scene: &Scene) -> Self {
        Self(gpu.is_software().then(|| stand_in::simplified(scene)).flatten())
    }
}

impl Uploaded {
    /// Only on the window's thread: the surface cannot be configured while another submits.
    pub fn new(gpu: &Gpu, scene: &Arc<Scene>, stand_in: Option<StandIn>) -> Self {
        let StandIn(light) = stand_in.unwrap_or_else(|| StandIn::new(gpu, scene));
        Self {
            full: Renderer::new(gpu, scene.clone()),
            stand_in: light.map(|light| Renderer::new(gpu, Arc::new(light))),
        }
    }
}

/// Sends messages, and wakes the event loop once there is one.
#[derive(Clone)]
pub struct Post {
    sender: mpsc::Sender<Message>,
    pub waker: Arc<OnceLock<EventLoopProxy<()>>>,
}

impl Post {
    /// Nobody minds a message that is lost because the window has closed.
    pub fn send(&self, message: Message) {
        let _ = self.sender.send(message);
        let _ = self.waker.get().map(|waker| waker.send_event(()));
    }
}

pub struct Loading {
    pub post: Post,
    pub inbox: mpsc::Receiver<Message>,
    pub gpu: Arc<OnceLock<Gpu>>,
    /// Of the load under way.
    pub progress: Option<Arc<Progress>>,
    pub watch: Watch,
}

impl Loading {
    pub fn new() -> Self {
        let (sender, inbox) = mpsc::channel();
        Self {
            post: Post { sender, waker: Arc::default() },
            inbox,
            gpu: Arc::default(),
            progress: None,
            watch: Watch::default(),
        }
    }

    /// Cancels any load under way.
    pub fn start(&mut self, models: Models) {
        let (progress, post, gpu) = (Arc::new(Progress::default()), self.post.clone(), self.gpu.clone());
        self.progress.replace(progress.clone()).inspect(|earlier| earlier.cancel());
        thread::spawn(move || {
            let mut loader = Loader::new(Purpose::Shading, &progress);
            let loaded = models.load(&mut loader).map(Arc::new).map(|scene| Loaded {
                bounds: scene.bounds(),
                stand_in: gpu.get().map(|gpu| StandIn::new(gpu, &scene)),
                warnings: loader.warnings.take(),
                sources: loader.inputs.own,
                models,
                scene,
            });
            post.send(Message::Loaded(progress.clone(), Box::new(loaded)));
        });
    }

    /// Ends the load under way if `progress` is its own, and says whether it was.
    pub fn finish(&mut self, progress: &Arc<Progress>) -> bool {
        self.progress.take_if(|current| Arc::ptr_eq(current, progress)).is_some()
    }

    pub fn renew_watch(&mut self) -> notify::Result<()> {
        let post = self.post.clone();
        self.watch.renew(move || post.send(Message::FileChanged))
    }
}
