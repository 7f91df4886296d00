//! Loads models on a background thread, and reloads them whenever their files are saved.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock, mpsc};
use std::thread;

use winit::event_loop::EventLoopProxy;

use super::reconstruction::{self, Cameras};
use super::source::Source;
use super::watching::Watch;
use crate::error::Result;
use crate::formats::Progress;
use crate::formats::model::{Loader, Models};
use crate::host::Proxies;
use crate::scene::{Needs, Scene};

/// What other threads tell the window.
pub enum Message {
    /// With the progress that it was started with.
    Loaded(Arc<Progress>, Box<Result<Loaded>>),
    /// This is a running program's next scene. It sends no other until the sender is dropped.
    Changed(Box<Result<Loaded>>, mpsc::Sender<()>),
    FileChanged,
    Chosen(Result<Vec<PathBuf>>),
}

/// Ready to upload, which is left to the window's thread.
pub struct Loaded {
    pub source: Source,
    pub scene: Arc<Scene>,
    /// What a command would name to draw it.
    pub models: Option<Models>,
    /// In place of those that the window has.
    pub cameras: Option<Cameras>,
    pub proxies: Proxies,
    pub warnings: Vec<String>,
    pub files: Vec<PathBuf>,
}

impl Loaded {
    fn new(
        source: Source,
        takes_cameras: bool,
        progress: Arc<Progress>,
        needs_proxy: &OnceLock<bool>,
    ) -> Result<Self> {
        let mut loader = Loader::with_progress(progress);
        let mut cameras = None;
        let (scene, models) = match &source {
            Source::Files(models) => {
                let scene = models.load(&mut loader)?;
                if takes_cameras {
                    cameras = reconstruction::cameras_of_model(models, &mut loader.warnings);
                }
                (Arc::new(scene), Some(models.clone()))
            }
            Source::CameraFolder(path) => {
                if takes_cameras {
                    cameras = Some(reconstruction::cameras(path, &mut loader.warnings)?);
                }
                let (scene, models) = reconstruction::scene(path, &mut loader)?;
                (Arc::new(scene), models)
            }
            Source::Scene(scene) => (scene.clone(), None),
        };
        scene.prepare(Needs::ALL, &mut loader.warnings);
        // Before the device is open, nobody knows whether it is a slow one.
        let proxies =
            if needs_proxy.get() == Some(&false) { Proxies::default() } else { Proxies::of(&scene) };
        Ok(Self {
            source,
            scene,
            models,
            cameras,
            proxies,
            warnings: loader.warnings.take(),
            files: loader.inputs.own,
        })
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
    pub needs_proxy: Arc<OnceLock<bool>>,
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
            needs_proxy: Arc::default(),
            progress: None,
            watch: Watch::default(),
        }
    }

    /// Cancels any load under way. With `takes_cameras`, a folder's or a glTF's own are read too.
    pub fn start(&mut self, source: Source, takes_cameras: bool) {
        let progress = Arc::new(Progress::default());
        if let Some(earlier) = self.progress.replace(progress.clone()) {
            earlier.cancel();
        }
        let post = self.post.clone();
        let needs_proxy = self.needs_proxy.clone();
        thread::spawn(move || {
            let loaded = Loaded::new(source, takes_cameras, progress.clone(), &needs_proxy);
            post.send(Message::Loaded(progress, Box::new(loaded)));
        });
    }

    pub fn follow(&self, mut next_scene: Box<dyn FnMut() -> Option<Scene> + Send>) {
        let (post, needs_proxy) = (self.post.clone(), self.needs_proxy.clone());
        thread::spawn(move || {
            while let Some(scene) = next_scene() {
                let loaded = Loaded::new(Source::Scene(scene.into()), false, Arc::default(), &needs_proxy);
                let (taken, until_taken) = mpsc::channel();
                post.send(Message::Changed(Box::new(loaded), taken));
                let _ = until_taken.recv();
            }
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
