//! Going through the lessons. Each begins from a fresh state, whatever was done in the one before.

use std::mem::discriminant;
use std::sync::Arc;

use glam::DMat4;

use super::action::{Action, CameraAction, Effect, SceneAction};
use super::keys::action_of;
use super::lessons::{LESSONS, Subject};
use super::state::{LessonProgress, Start, State};
use super::vantage::Vantage;
use crate::camera::{DepthBuffer, Size};
use crate::gpu::DrawOptions;
use crate::scene::{Object, Scene, z_fighting_mesh};

pub struct Tour {
    pub state: State,
    number: usize,
    teapot: Arc<Scene>,
}

impl Tour {
    pub fn new(teapot: Arc<Scene>, window: Size) -> Option<Self> {
        Self::at(0, teapot, window)
    }

    /// `None` past the end.
    pub fn stepped(&self, by: isize) -> Option<Self> {
        Self::at(self.number.saturating_add_signed(by), self.teapot.clone(), self.state.window)
    }

    fn at(number: usize, teapot: Arc<Scene>, window: Size) -> Option<Self> {
        let lesson = LESSONS.get(number)?;
        let scene = match lesson.subject {
            Subject::Teapot => teapot.clone(),
            Subject::Posters => {
                let posters = Object::new(1, Arc::new(z_fighting_mesh()), DMat4::IDENTITY).ok()?;
                Arc::new(Scene::from(vec![posters]))
            }
        };
        let start = Start {
            takes_models_cameras: false,
            window,
            specs: vec![lesson.subject.camera(window).ok()?],
            up: None,
            options: DrawOptions { buffer: DepthBuffer::Float32, ..DrawOptions::default() },
            sizes_points: false,
            samples: 4,
            workspace: lesson.subject.workspace(),
        };
        let mut state = State::new(start).ok()?;
        state.panels.vantage = Vantage::new(lesson.viewpoint);
        state.apply(Action::Scene(SceneAction::Show {
            scene,
            is_stand_in: false,
            is_reload: false,
            cameras: None,
        }));
        for action in lesson.setup {
            state.apply(action.clone());
        }
        state.lesson = Some(LessonProgress { number, is_done: false });
        Some(Self { state, number, teapot })
    }

    pub fn subject(&self) -> Subject {
        LESSONS[self.number].subject
    }

    pub fn apply(&mut self, action: Action) -> Option<Effect> {
        let is_asked_for = match (action_of(LESSONS[self.number].key), &action) {
            (
                Some(Action::Camera(CameraAction::Nudge(asked, towards))),
                Action::Camera(CameraAction::Nudge(done, by)),
            ) => asked == *done && towards * by > 0.0,
            (Some(Action::Camera(asked)), Action::Camera(done)) => discriminant(&asked) == discriminant(done),
            (Some(Action::Display(asked)), Action::Display(done)) => {
                discriminant(&asked) == discriminant(done)
            }
            (Some(Action::Panel(asked)), Action::Panel(done)) => discriminant(&asked) == discriminant(done),
            _ => false,
        };
        if is_asked_for {
            self.state.lesson = Some(LessonProgress { number: self.number, is_done: true });
        }
        self.state.apply(action)
    }
}
