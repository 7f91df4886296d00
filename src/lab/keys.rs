//! The one table of keys. The keyboard, the help and the docs all come from it.

use super::action::{Action, Nudge, Workspace};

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

use Action::Nudge as By;
use Chord::{Control, Plain, Shift};
use Key::Letter;

#[rustfmt::skip]
pub const KEYS: &[Row] = &[
    row(&[
        (Plain(Letter('1')), Action::Enter(Workspace::Picture)), (Plain(Letter('2')), Action::Enter(Workspace::Matrix)),
        (Plain(Letter('3')), Action::Enter(Workspace::Depth)),
    ], "Picture, Matrix, Depth"),
    row(&[(Plain(Letter('g')), Action::ToggleTour)], "Guided tour on, off"),
    row(&[(Plain(Key::Enter), Action::StepTour(1)), (Plain(Key::Backspace), Action::StepTour(-1))], "The tour's next, previous step"),
    row(&[(Plain(Key::Up), By(Nudge::Angle, 1.0)), (Plain(Key::Down), By(Nudge::Angle, -1.0))], "Wider, narrower field of view"),
    row(&[(Plain(Letter('n')), By(Nudge::Near, 1.0)), (Shift(Letter('n')), By(Nudge::Near, -1.0))], "Near plane away, closer"),
    row(&[(Plain(Letter('f')), By(Nudge::Far, 1.0)), (Shift(Letter('f')), By(Nudge::Far, -1.0))], "Far plane away, closer"),
    row(&[(Plain(Letter('c')), Action::FitPlanes)], "Fit both clip planes to the scene"),
    row(&[(Plain(Letter('l')), By(Nudge::LensShift, 1.0)), (Shift(Letter('l')), By(Nudge::LensShift, -1.0))], "Lean the frustum right, left"),
    row(&[
        (Plain(Letter('w')), By(Nudge::Forward, 1.0)), (Plain(Letter('a')), By(Nudge::Sideways, -1.0)),
        (Plain(Letter('s')), By(Nudge::Forward, -1.0)), (Plain(Letter('d')), By(Nudge::Sideways, 1.0)),
    ], "Move the eye"),
    row(&[(Plain(Letter('r')), Action::Reset)], "Reset"),
    row(&[(Plain(Letter('u')), Action::SwitchUp)], "Y up or Z up"),
    row(&[(Plain(Letter('v')), Action::NextStyle)], "Next style"),
    row(&[(Plain(Letter('o')), Action::ToggleObserver)], "Observer view on, off"),
    row(&[(Plain(Letter('x')), Action::NextViewpoint)], "Observe from the side, the top, or in 3D"),
    row(&[(Plain(Letter('b')), Action::PlayBend)], "Bend the frustum into the cube, and back"),
    row(&[(Plain(Letter('k')), Action::SwitchCube)], "The cube's depth: OpenGL's or wgpu's"),
    row(&[(Plain(Letter('m')), Action::SwitchVectors)], "Column or row vectors"),
    row(&[(Plain(Letter('j')), Action::SwitchConstruction)], "OpenGL's matrix or the simple one"),
    row(&[(Plain(Letter('z')), Action::NextBuffer)], "Next depth buffer"),
    row(&[(Plain(Key::Left), Action::StepCamera(-1)), (Plain(Key::Right), Action::StepCamera(1))], "Previous, next camera"),
    row(&[(Plain(Letter('p')), Action::PrintCommand)], "Print the nearfar render line for this view"),
    row(&[(Plain(Letter('t')), Action::ToggleFrameTime)], "Frame time on, off"),
    row(&[(Plain(Letter('h')), Action::ToggleHelp)], "Help"),
    row(&[(Plain(Key::Escape), Action::Dismiss)], "Close the help, a message, the tour or a panel"),
    row(&[(Control(Letter('o')), Action::ChooseModels)], "Open models"),
    row(&[(Control(Letter('s')), Action::SavePicture)], "Save the picture under a new name"),
    row(&[(Control(Letter('v')), Action::AskForPaste)], "Explain the matrix on the clipboard, and look through it"),
    row(&[(Control(Letter('q')), Action::Quit)], "Quit"),
];

pub const POINTER: [(&str, &str); 6] = [
    ("Drag", "Orbit; inside a room, look round"),
    ("Shift+drag", "Pan; so does the right or middle button"),
    ("Scroll, pinch", "Move the eye closer"),
    ("Click", "Follow that point"),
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
    fn the_readme_lists_every_key() {
        let rows = KEYS
            .iter()
            .map(|row| (row.label().replace("Cmd", "Ctrl"), row.does))
            .chain(POINTER.map(|(what, does)| (what.into(), does)));
        let table: String = rows.map(|(label, does)| format!("| {label} | {does} |\n")).collect();
        assert!(
            include_str!("../../README.md").replace(['`', '\r'], "").contains(&table),
            "the README should have:\n{table}"
        );
    }
}
