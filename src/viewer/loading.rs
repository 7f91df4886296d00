//! Loading models off the window's thread, and again whenever their files are saved.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock, mpsc};
use std::thread;

use notify::{EventKind, RecursiveMode, Watcher};
use winit::event_loop::EventLoopProxy;

use super::stand_in;
use crate::error::Result;
use crate::formats::model::{Loader, Models, Purpose};
use crate::formats::{Progress, files};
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
    pub uploaded: Option<Uploaded>,
    pub warnings: Vec<String>,
    pub sources: Vec<PathBuf>,
}

pub struct Uploaded {
    pub full: Renderer,
    pub stand_in: Option<Renderer>,
}

impl Uploaded {
    pub fn new(gpu: &Gpu, scene: &Arc<Scene>) -> Self {
        let stand_in = gpu.is_software().then(|| stand_in::simplified(scene)).flatten();
        Self {
            full: Renderer::new(gpu, scene.clone()),
            stand_in: stand_in.map(|light| Renderer::new(gpu, Arc::new(light))),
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
    watcher: Option<notify::RecommendedWatcher>,
}

impl Loading {
    pub fn new() -> Self {
        let (sender, inbox) = mpsc::channel();
        Self {
            post: Post { sender, waker: Arc::default() },
            inbox,
            gpu: Arc::default(),
            progress: None,
            watcher: None,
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
                uploaded: gpu.get().map(|gpu| Uploaded::new(gpu, &scene)),
                warnings: loader.warnings.take(),
                sources: loader.sources,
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

    /// Watches the folders, since many programs save by replacing the file.
    pub fn watch(&mut self, sources: &[PathBuf]) -> notify::Result<()> {
        let paths: HashSet<PathBuf> = sources.iter().filter_map(|path| path.canonicalize().ok()).collect();
        let folders: HashSet<PathBuf> = paths.iter().map(|path| files::folder_of(path).into()).collect();
        let post = self.post.clone();
        let watcher =
            self.watcher.insert(notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
                let is_a_save = |event: notify::Event| {
                    matches!(event.kind, EventKind::Create(_) | EventKind::Modify(_))
                        && event.paths.iter().any(|path| paths.contains(path))
                };
                if event.is_ok_and(is_a_save) {
                    post.send(Message::FileChanged);
                }
            })?);
        folders.iter().try_for_each(|folder| watcher.watch(folder, RecursiveMode::NonRecursive))
    }
}
