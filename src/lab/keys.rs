//! The one table of keys. The keyboard, the help and the docs all come from it.

use super::action::{Action, Nudge};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key {
    Letter(char),
    Up,
    Down,
    Left,
    Right,
    Escape,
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
    /// A word or two, for the keys that the first screen shows.
    pub hint: Option<&'static str>,
}

const fn row(chords: &'static [(Chord, Action)], does: &'static str, hint: Option<&'static str>) -> Row {
    Row { chords, does, hint }
}

use Action::Nudge as By;
use Chord::{Control, Plain, Shift};
use Key::Letter;

#[rustfmt::skip]
pub const KEYS: &[Row] = &[
    row(&[(Plain(Key::Up), By(Nudge::Angle, 1.0)), (Plain(Key::Down), By(Nudge::Angle, -1.0))], "Wider, narrower field of view", Some("field of view")),
    row(&[(Plain(Letter('n')), By(Nudge::Near, 1.0)), (Shift(Letter('n')), By(Nudge::Near, -1.0))], "Near plane away, closer", Some("near")),
    row(&[(Plain(Letter('f')), By(Nudge::Far, 1.0)), (Shift(Letter('f')), By(Nudge::Far, -1.0))], "Far plane away, closer", Some("far")),
    row(&[(Plain(Letter('c')), Action::FitPlanes)], "Fit both clip planes to the scene", Some("fit planes")),
    row(&[
        (Plain(Letter('w')), By(Nudge::Forward, 1.0)), (Plain(Letter('a')), By(Nudge::Sideways, -1.0)),
        (Plain(Letter('s')), By(Nudge::Forward, -1.0)), (Plain(Letter('d')), By(Nudge::Sideways, 1.0)),
    ], "Move the eye", None),
    row(&[(Plain(Letter('r')), Action::Reset)], "Reset", None),
    row(&[(Plain(Letter('u')), Action::SwitchUp)], "Y up or Z up", None),
    row(&[(Plain(Letter('v')), Action::NextStyle)], "Next style", None),
    row(&[(Plain(Letter('o')), Action::ToggleObserver)], "Observer view on, off", Some("observer")),
    row(&[(Plain(Letter('b')), Action::PlayBend)], "Bend the frustum into the cube, and back", Some("bend")),
    row(&[(Plain(Letter('z')), Action::NextBuffer)], "Next depth buffer", None),
    row(&[(Plain(Key::Left), Action::StepCamera(-1)), (Plain(Key::Right), Action::StepCamera(1))], "Previous, next camera", None),
    row(&[(Plain(Letter('p')), Action::PrintCommand)], "Print the nearfar render line for this view", None),
    row(&[(Plain(Letter('t')), Action::ToggleFrameTime)], "Frame time on, off", None),
    row(&[(Plain(Letter('h')), Action::ToggleHelp)], "Help", Some("help")),
    row(&[(Plain(Key::Escape), Action::Dismiss)], "Close the help, a message or a panel", None),
    row(&[(Control(Letter('o')), Action::ChooseModels)], "Open models", None),
    row(&[(Control(Letter('s')), Action::SavePicture)], "Save the picture under a new name", None),
    row(&[(Control(Letter('v')), Action::AskForPaste)], "Explain the matrix on the clipboard, and look through it", None),
    row(&[(Control(Letter('q')), Action::Quit)], "Quit", None),
];

pub const POINTER: [(&str, &str); 5] = [
    ("Drag", "Orbit"),
    ("Shift+drag", "Pan; so does the right or middle button"),
    ("Scroll, pinch", "Move the eye closer"),
    ("Click", "Follow that point"),
    ("Drop a file", "Open it"),
];

impl Row {
    pub fn label(&self) -> String {
        let name = |key: Key| {
            if let Letter(letter) = key { letter.to_uppercase().to_string() } else { format!("{key:?}") }
        };
        let chord_name = |(chord, _): &(Chord, Action)| match *chord {
            Plain(key) => name(key),
            Shift(key) => format!("Shift+{}", name(key)),
            Control(key) => {
                format!("{}+{}", if cfg!(target_os = "macos") { "Cmd" } else { "Ctrl" }, name(key))
            }
        };
        self.chords.iter().map(chord_name).collect::<Vec<_>>().join(", ")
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
