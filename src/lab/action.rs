//! Defines the actions that change the lab's state, and the effects that it can ask its host for.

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

/// Each kind is handled in one place, by a match that names all its variants.
#[derive(Clone, Debug)]
pub enum Action {
    Scene(SceneAction),
    Camera(CameraAction),
    Move(Pane, Gesture),
    Display(DisplayAction),
    Panel(PanelAction),
    Paste(PasteAction),
    Tour(TourAction),
    /// Only the host can do this.
    Host(Effect),
}

/// These replace the scene, the window or the whole camera.
#[derive(Clone, Debug)]
pub enum SceneAction {
    /// The same models, saved again, keep the camera. Others are framed afresh.
    Show {
        scene: Arc<Scene>,
        /// The user did not choose it, so it may be scaled to suit pasted matrices.
        is_stand_in: bool,
        is_reload: bool,
        /// These replace the cameras that there were. There is at least one.
        cameras: Option<Vec<CameraSpec>>,
    },
    /// A running program has changed its scene. The camera stays where it is, and the ground never rises.
    Update(Arc<Scene>),
    Resize(Size),
    Reset,
    SwitchUp,
    StepCamera(isize),
}

#[derive(Clone, Debug)]
pub enum CameraAction {
    /// The number counts presses of a key.
    Nudge(Nudge, f64),
    /// A drag begins in the camera's picture.
    Grab,
    /// Sets an angle in degrees, a plane or a side, as near to this as it can go.
    Set(Symbol, f64),
    Type(Field, String),
    /// Goes to this vertical angle, and holds the subject's size.
    DollyZoom(f64),
    Recentre,
    /// Turns to the surface at this NDC of the picture, and orbits that from then on.
    Pivot(DVec2),
    /// Looks at the pivot from this direction of the world.
    ViewFrom(DVec3),
    SetKind(Kind),
    FitPlanes,
    NextBuffer,
    SetBuffer(DepthBuffer),
    TakeAdvice,
}

/// Drags are in heights of the pane, right and down.
#[derive(Clone, Copy, Debug)]
pub enum Gesture {
    Orbit(DVec2),
    Pan(DVec2),
    /// A factor above 1 goes closer.
    Approach(f64),
    /// This is the same, towards whatever is at this NDC of the pane.
    ApproachAt(DVec2, f64),
}

/// These leave the camera where it is, but need more of the state than the panels hold.
#[derive(Clone, Debug)]
pub enum DisplayAction {
    Notify(Option<Notice>),
    /// A passing notice has had its time.
    ExpireNotice,
    /// This was measured on the device, for the camera as it is.
    Counted(FightCount),
    NextStyle,
    SetStyle(Style),
    SetPointSize(f32),
    SwitchConstruction,
    SetConstruction(Construction),
    /// Follows what lies at this NDC of the camera's picture.
    Pick(DVec2),
    /// Follows a point in the world, on a surface or not.
    Follow(Option<DVec3>),
    Enter(Workspace),
    NextViewpoint,
    SetViewpoint(Viewpoint),
    SwitchCube,
    Dismiss,
}

#[derive(Clone, Copy, Debug)]
pub enum PanelAction {
    ToggleObserver,
    ToggleShadows,
    ToggleSky,
    /// The planes have been still for a moment, so their lines on the ground go.
    HidePlanes,
    PlayBend,
    SetBend(f64),
    SetCube(DepthRange),
    SetApi(Api),
    SwitchVectors,
    SetRowVectors(bool),
    ShowProduct(bool),
    ShowPasted(bool),
    /// The pointer is on this symbol.
    Light(Option<Symbol>),
    SetHorizontalAngle(bool),
    ShowDepth(bool),
    MarkFights(bool),
    SetFade(f64),
    ToggleLens,
    ToggleHelp,
    ToggleFrameTime,
    /// So many seconds have passed.
    Tick(f64),
}

#[derive(Clone, Debug)]
pub enum PasteAction {
    Read(String),
    /// The number is a place among the paste's cameras.
    LookThrough(usize),
    /// The number is a place among the verdict's fixes.
    ApplyFix(usize),
}

#[derive(Clone, Debug)]
pub enum TourAction {
    Toggle,
    /// The scene is the teapot.
    Begin(Arc<Scene>),
    /// Shows the next line, or the next step.
    Next,
    Back,
    /// Answers the step's question with this choice, and goes on.
    Guess(usize),
    /// Goes to a step, with so many of its lines shown. Both count from 0.
    GoTo(usize, usize),
}

macro_rules! nest {
    ($($variant:ident($kind:ty)),*) => {$(
        impl From<$kind> for Action {
            fn from(action: $kind) -> Self {
                Self::$variant(action)
            }
        }
    )*};
}
nest!(
    Scene(SceneAction),
    Camera(CameraAction),
    Display(DisplayAction),
    Panel(PanelAction),
    Paste(PasteAction),
    Tour(TourAction),
    Host(Effect)
);

#[derive(Clone, Debug)]
pub enum Effect {
    PrintCommand,
    SavePicture,
    ChooseModels,
    ReadClipboard,
    /// To be answered with [`TourAction::Begin`].
    LoadTeapot,
    Quit,
    /// The camera cannot be put to the first scene, so there is nothing to go on with.
    Fail(Error),
}
