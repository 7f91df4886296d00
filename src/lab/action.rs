//! What can be asked of the state, and what it can ask of the world.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::symbol::Symbol;
use super::vantage::Viewpoint;
use crate::camera::{Api, Construction, DepthBuffer, DepthRange, Kind, Size};
use crate::error::Error;
use crate::framing::CameraSpec;
use crate::gpu::Style;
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
    /// Moves l and r together, which shears the frustum.
    LensShift,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pane {
    Camera,
    Observer,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Workspace {
    Picture,
    Matrix,
    Depth,
}

/// A number that can be typed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Field {
    /// An angle, a plane or a side.
    Symbol(Symbol),
    /// Of an orthographic camera's box.
    Height,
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
    /// Stored as the buffer's cleared value, and so not drawn.
    pub vanished: usize,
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
        /// In place of those that there were; at least one.
        cameras: Option<Vec<CameraSpec>>,
    },
    Resize(Size),
    Notify(Option<Notice>),
    /// A passing notice has had its time.
    ExpireNotice,
    /// Measured on the device, for the camera as it is.
    Counted(FightCount),

    /// By so many presses.
    Nudge(Nudge, f64),
    /// A drag begins in the camera's picture.
    Grab,
    /// Drags are in heights of the pane, right and down.
    Orbit(Pane, DVec2),
    Pan(Pane, DVec2),
    /// By a factor; above 1 is closer.
    Approach(Pane, f64),
    /// An angle in degrees, a plane or a side, as near to this as it can go.
    Set(Symbol, f64),
    Type(Field, String),
    /// To this vertical angle, holding the subject's size.
    DollyZoom(f64),
    Recentre,
    SetKind(Kind),
    FitPlanes,
    Reset,
    SwitchUp,
    StepCamera(isize),
    NextStyle,
    SetStyle(Style),
    SetPointSize(f32),
    SwitchConstruction,
    SetConstruction(Construction),
    NextBuffer,
    SetBuffer(DepthBuffer),
    TakeAdvice,
    /// What lies at this NDC of the camera's picture.
    Pick(DVec2),
    /// A point in the world, on a surface or not.
    Follow(Option<DVec3>),
    Paste(String),

    Enter(Workspace),
    ToggleObserver,
    NextViewpoint,
    SetViewpoint(Viewpoint),
    PlayBend,
    SetBend(f64),
    SwitchCube,
    SetCube(DepthRange),
    SetApi(Api),
    SwitchVectors,
    SetRowVectors(bool),
    ShowProduct(bool),
    /// The pointer is on this symbol.
    Light(Option<Symbol>),
    SetHorizontalAngle(bool),
    ShowDepth(bool),
    MarkFights(bool),
    SetFade(f64),
    ToggleLens,
    ToggleHelp,
    ToggleFrameTime,
    Dismiss,
    /// Seconds have passed.
    Tick(f64),

    ToggleTour,
    /// With the teapot.
    BeginTour(Arc<Scene>),
    StepTour(isize),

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
    /// To be answered with [`Action::BeginTour`].
    LoadTeapot,
    Quit,
    /// The camera cannot be put to the first scene, so there is nothing to go on with.
    Fail(Error),
}
