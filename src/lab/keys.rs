//! Lists the key bindings. The keyboard, the help and the docs all use this one table.

use super::action::{
    Action, CameraAction, DisplayAction, Effect, Nudge, PanelAction, SceneAction, TourAction, Workspace,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key {
    Letter(char),
    Up,
    Down,
    Left,
    Right,
    Escape,
    Enter,
    Backspace,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Chord {
    Plain(Key),
    Shift(Key),
    /// Cmd on macOS.
    Control(Key),
}

pub struct Row {
    pub chords: &'static [(Chord, Action)],
    pub does: &'static str,
}

const fn row(chords: &'static [(Chord, Action)], does: &'static str) -> Row {
    Row { chords, does }
}

use Action::{Camera, Display, Host, Panel, Scene, Tour};
use Chord::{Control, Plain, Shift};
use Key::Letter;

#[rustfmt::skip]
pub const KEYS: &[Row] = &[
    row(&[
        (Plain(Letter('1')), Display(DisplayAction::Enter(Workspace::Picture))), (Plain(Letter('2')), Display(DisplayAction::Enter(Workspace::Matrix))),
        (Plain(Letter('3')), Display(DisplayAction::Enter(Workspace::Depth))),
    ], "Picture, Matrix, Depth"),
    row(&[(Plain(Letter('g')), Tour(TourAction::Toggle))], "Guided tour on, off"),
    row(&[(Plain(Key::Enter), Tour(TourAction::Next)), (Plain(Key::Backspace), Tour(TourAction::Back))], "The tour's next, previous line"),
    row(&[(Plain(Key::Up), Camera(CameraAction::Nudge(Nudge::Angle, 1.0))), (Plain(Key::Down), Camera(CameraAction::Nudge(Nudge::Angle, -1.0)))], "Wider, narrower field of view"),
    row(&[(Plain(Letter('n')), Camera(CameraAction::Nudge(Nudge::Near, 1.0))), (Shift(Letter('n')), Camera(CameraAction::Nudge(Nudge::Near, -1.0)))], "Near plane away, closer"),
    row(&[(Plain(Letter('f')), Camera(CameraAction::Nudge(Nudge::Far, 1.0))), (Shift(Letter('f')), Camera(CameraAction::Nudge(Nudge::Far, -1.0)))], "Far plane away, closer"),
    row(&[(Plain(Letter('c')), Camera(CameraAction::FitPlanes))], "Fit both clip planes to the scene"),
    row(&[(Plain(Letter('l')), Camera(CameraAction::Nudge(Nudge::LensShift, 1.0))), (Shift(Letter('l')), Camera(CameraAction::Nudge(Nudge::LensShift, -1.0)))], "Lean the frustum right, left"),
    row(&[
        (Plain(Letter('w')), Camera(CameraAction::Nudge(Nudge::Forward, 1.0))), (Plain(Letter('a')), Camera(CameraAction::Nudge(Nudge::Sideways, -1.0))),
        (Plain(Letter('s')), Camera(CameraAction::Nudge(Nudge::Forward, -1.0))), (Plain(Letter('d')), Camera(CameraAction::Nudge(Nudge::Sideways, 1.0))),
    ], "Move the eye"),
    row(&[(Plain(Letter('r')), Scene(SceneAction::Reset))], "Reset"),
    row(&[(Plain(Letter('u')), Scene(SceneAction::SwitchUp))], "Y up or Z up"),
    row(&[(Plain(Letter('v')), Display(DisplayAction::NextStyle))], "Next style"),
    row(&[(Plain(Letter('o')), Panel(PanelAction::ToggleObserver))], "Observer view on, off"),
    row(&[(Plain(Letter('x')), Display(DisplayAction::NextViewpoint))], "Observe from the side, the top, or in 3D"),
    row(&[(Plain(Letter('b')), Panel(PanelAction::PlayBend))], "Bend the frustum into the cube, and back"),
    row(&[(Plain(Letter('k')), Display(DisplayAction::SwitchCube))], "The cube's depth: OpenGL's or wgpu's"),
    row(&[(Plain(Letter('m')), Panel(PanelAction::SwitchVectors))], "Column or row vectors"),
    row(&[(Plain(Letter('j')), Display(DisplayAction::SwitchConstruction))], "OpenGL's matrix or the simple one"),
    row(&[(Plain(Letter('z')), Camera(CameraAction::NextBuffer))], "Next depth buffer"),
    row(&[(Plain(Key::Left), Scene(SceneAction::StepCamera(-1))), (Plain(Key::Right), Scene(SceneAction::StepCamera(1)))], "Previous, next camera, or step of the tour"),
    row(&[(Plain(Letter('p')), Host(Effect::PrintCommand))], "Print the nearfar render line for this view"),
    row(&[(Plain(Letter('t')), Panel(PanelAction::ToggleFrameTime))], "Frame time on, off"),
    row(&[(Plain(Letter('h')), Panel(PanelAction::ToggleHelp))], "Help"),
    row(&[(Plain(Key::Escape), Display(DisplayAction::Dismiss))], "Close the help, a message, the tour or a panel"),
    row(&[(Control(Letter('o')), Host(Effect::ChooseModels))], "Open models"),
    row(&[(Control(Letter('s')), Host(Effect::SavePicture))], "Save the picture under a new name"),
    row(&[(Control(Letter('v')), Host(Effect::ReadClipboard))], "Explain the matrices on the clipboard, and look through them"),
    row(&[(Control(Letter('q')), Host(Effect::Quit))], "Quit"),
];

pub const POINTER: [(&str, &str); 7] = [
    ("Drag", "Orbit; inside a room, look round"),
    ("Shift+drag", "Pan; so does the right or middle button"),
    ("Scroll, pinch", "Move towards the point under the pointer"),
    ("Click", "Follow that point"),
    ("Double click", "Orbit that point"),
    ("Drag in the diagram", "Move a plane, an edge or the point"),
    ("Drop a file", "Open it"),
];

impl Chord {
    pub fn label(self) -> String {
        let name = |key: Key| {
            if let Letter(letter) = key { letter.to_uppercase().to_string() } else { format!("{key:?}") }
        };
        match self {
            Plain(key) => name(key),
            Shift(key) => format!("Shift+{}", name(key)),
            Control(key) => {
                format!("{}+{}", if cfg!(target_os = "macos") { "Cmd" } else { "Ctrl" }, name(key))
            }
        }
    }
}

impl Row {
    pub fn label(&self) -> String {
        self.chords.iter().map(|(chord, _)| chord.label()).collect::<Vec<_>>().join(", ")
    }
}

/// Shift changes nothing about a key that has no use for it.
pub fn action_of(chord: Chord) -> Option<Action> {
    let bound = KEYS
        .iter()
        .flat_map(|row| row.chords)
        .find(|(own, _)| *own == chord)
        .map(|(_, action)| action.clone());
    bound.or_else(|| if let Shift(key) = chord { action_of(Plain(key)) } else { None })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_key() {
        let rows = KEYS
            .iter()
            .map(|row| (row.label().replace("Cmd", "Ctrl"), row.does))
            .chain(POINTER.map(|(what, does)| (what.into(), does)));
        let table: String = rows.map(|(label, does)| format!("| {label} | {does} |\n")).collect();
        assert!(
            include_str!("../../docs/window.md").replace(['`', '\r'], "").contains(&table),
            "docs/window.md should have:\n{table}"
        );
    }
}
