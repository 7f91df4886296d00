//! Turns key presses into actions. A press makes one step, and a key that is held down then moves smoothly.

use web_time::{Duration, Instant};
use winit::event::KeyEvent;
use winit::keyboard::{self, ModifiersState, NamedKey, PhysicalKey};

use crate::lab::keys::{Chord, Key, action_of};
use crate::lab::{Action, CameraAction, SceneAction};

const HOLD_DELAY: Duration = Duration::from_millis(250);
const STEPS_PER_SECOND: f64 = 10.0;
/// However slow a frame was, the next does not leap.
const LONGEST_FRAME: Duration = Duration::from_millis(300);

#[derive(Default)]
pub struct Keyboard {
    pub modifiers: ModifiersState,
    /// Each with the time that it has been applied up to.
    held: Vec<(PhysicalKey, Key, Instant)>,
}

impl Keyboard {
    pub fn on_event(&mut self, event: &KeyEvent) -> Option<Action> {
        if !event.state.is_pressed() {
            self.held.retain(|(physical, ..)| *physical != event.physical_key);
            return None;
        }
        let key = key_of(&event.logical_key, event.physical_key)?;
        match action_of(self.chord(key)?)? {
            action @ Action::Scene(SceneAction::StepCamera(_)) => Some(action),
            _ if event.repeat => None,
            action @ Action::Camera(CameraAction::Nudge(..)) => {
                self.held.push((event.physical_key, key, Instant::now() + HOLD_DELAY));
                Some(action)
            }
            action => Some(action),
        }
    }

    pub fn release_all(&mut self) {
        self.held.clear();
    }

    /// When the held keys next have something to do.
    pub fn next_due(&self) -> Option<Instant> {
        self.held.iter().map(|&(.., since)| since).min()
    }

    pub fn held_actions(&mut self, now: Instant) -> Vec<Action> {
        let action = |&(_, key, since): &(PhysicalKey, Key, Instant)| {
            let seconds = now.checked_duration_since(since)?.min(LONGEST_FRAME).as_secs_f64();
            let Action::Camera(CameraAction::Nudge(what, steps)) = action_of(self.chord(key)?)? else {
                return None;
            };
            Some(Action::Camera(CameraAction::Nudge(what, steps * STEPS_PER_SECOND * seconds)))
        };
        let actions = self.held.iter().filter_map(action).collect();
        self.held.iter_mut().for_each(|(.., since)| *since = now.max(*since));
        actions
    }

    /// Chords with the other modifiers belong to the desktop, and in a browser those with Ctrl belong to that.
    fn chord(&self, key: Key) -> Option<Chord> {
        let control = if cfg!(target_os = "macos") { ModifiersState::SUPER } else { ModifiersState::CONTROL };
        match self.modifiers {
            held if held.is_empty() => Some(Chord::Plain(key)),
            ModifiersState::SHIFT => Some(Chord::Shift(key)),
            held => (held == control && !cfg!(target_family = "wasm")).then_some(Chord::Control(key)),
        }
    }
}

/// A letter is the layout's own or, on a layout without Latin letters, that of the US position.
fn key_of(logical: &keyboard::Key, physical: PhysicalKey) -> Option<Key> {
    match logical {
        keyboard::Key::Named(NamedKey::ArrowUp) => Some(Key::Up),
        keyboard::Key::Named(NamedKey::ArrowDown) => Some(Key::Down),
        keyboard::Key::Named(NamedKey::ArrowLeft) => Some(Key::Left),
        keyboard::Key::Named(NamedKey::ArrowRight) => Some(Key::Right),
        keyboard::Key::Named(NamedKey::Escape) => Some(Key::Escape),
        keyboard::Key::Named(NamedKey::Enter) => Some(Key::Enter),
        keyboard::Key::Named(NamedKey::Backspace) => Some(Key::Backspace),
        keyboard::Key::Character(text) => {
            let letter = match (text.is_ascii(), physical) {
                (false, PhysicalKey::Code(code)) => format!("{code:?}").strip_prefix("Key")?.chars().next(),
                _ => text.chars().next(),
            };
            letter.map(|letter| Key::Letter(letter.to_ascii_lowercase()))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use winit::keyboard::KeyCode;

    use super::*;

    #[test]
    fn a_letter_follows_a_latin_layout_and_otherwise_the_us_position() {
        let typed =
            |text: &str, code| key_of(&keyboard::Key::Character(text.into()), PhysicalKey::Code(code));
        assert_eq!(typed("A", KeyCode::KeyQ), Some(Key::Letter('a')));
        assert_eq!(typed("т", KeyCode::KeyN), Some(Key::Letter('n')));
    }
}
