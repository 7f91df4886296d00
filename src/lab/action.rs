//! What can be asked of the state, and what it can ask of the world.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use crate::camera::{Api, DepthBuffer, DepthRange, Kind, Sides, Size};
use crate::error::Error;
use crate::render::Advice;
use crate::scene::Scene;

/// What a held key moves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Nudge {
    Angle,
    Near,
    Far,
    Forward,
    Sideways,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pane {
    Camera,
    Observer,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    Matrix,
    Lens,
    Point,
    Depth,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    /// Goes by itself.
    Passing(String),
    Warning(String),
    Error(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FightCount {
    pub fighting: usize,
    pub coincident: usize,
    pub covered: usize,
    /// `None` where nothing fights.
    pub advice: Option<Advice>,
}

#[derive(Clone, Debug)]
pub enum Action {
    /// The same models, saved again, keep the camera. Others are framed afresh.
    ShowScene {
        scene: Arc<Scene>,
        is_reload: bool,
    },
    Resize(Size),
    Notify(Option<Notice>),
    /// A passing notice has had its time.
    ExpireNotice,
    /// Measured on the device, for the camera as it is.
    Counted(FightCount),

    /// By so many presses.
    Nudge(Nudge, f64),
    /// Drags are in heights of the pane, right and down.
    Orbit(Pane, DVec2),
    Pan(Pane, DVec2),
    /// By a factor; above 1 is closer.
    Approach(Pane, f64),
    SetFovy(f64),
    SetFovx(f64),
    /// To this vertical angle, holding the subject's size.
    DollyZoom(f64),
    /// At distance 1.
    SetSides(Sides),
    Recentre,
    SetKind(Kind),
    SetNear(f64),
    SetFar(f64),
    FitPlanes,
    Reset,
    SwitchUp,
    StepCamera(isize),
    NextStyle,
    NextBuffer,
    SetBuffer(DepthBuffer),
    TakeAdvice,
    /// What lies at this NDC of the camera's picture.
    Pick(DVec2),
    Follow(Option<DVec3>),
    Paste(String),

    ToggleObserver,
    PlayBend,
    SetBend(f64),
    SetCube(DepthRange),
    SetApi(Api),
    SetRowVectors(bool),
    SetHorizontalAngle(bool),
    ShowDepth(bool),
    MarkFights(bool),
    SetFade(f64),
    ToggleSection(Section),
    ToggleHelp,
    ToggleFrameTime,
    Dismiss,
    /// Seconds have passed.
    Tick(f64),

    PrintCommand,
    SavePicture,
    ChooseModels,
    AskForPaste,
    Quit,
}

#[derive(Clone, Debug)]
pub enum Effect {
    PrintCommand,
    SavePicture,
    ChooseModels,
    ReadClipboard,
    Quit,
    /// The camera cannot be put to the first scene, so there is nothing to go on with.
    Fail(Error),
}
