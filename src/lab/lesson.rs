//! Defines a step of the tour, and the user's progress through it.

use super::action::{CameraAction, PanelAction};
use super::keys::Chord;
use super::symbol::Symbol;
use super::vantage::Viewpoint;

/// One step of the tour. In its texts, `$n` is a symbol and `{a|b}` is a fraction.
pub struct Lesson {
    pub title: &'static str,
    pub stage: Stage,
    pub setup: &'static [Cue],
    pub figure: Figure,
    /// This is shown until the first press of Enter.
    pub intro: &'static str,
    /// The picture and the figure label only these, and those that the lines add.
    pub labels: &'static [Symbol],
    pub matrix: Filled,
    /// Only this row of the matrix shows its numbers.
    pub row: Option<usize>,
    /// It is asked beside the intro, and the first line answers it.
    pub question: Option<Question>,
    pub lines: &'static [Line],
    /// This is offered after the last line. The text goes on from "Press" and the key.
    pub task: Option<(Chord, &'static str)>,
}

/// What one press of Enter adds.
pub struct Line {
    /// It stays on the screen. `ui/worked.rs` says how it asks for the camera's numbers.
    pub formula: &'static str,
    /// It takes the place of the note before.
    pub note: &'static str,
    pub labels: &'static [Symbol],
    pub matrix: Option<Filled>,
    pub cue: Option<&'static Cue>,
}

pub struct Question {
    pub text: &'static str,
    pub choices: [&'static str; 3],
    pub answer: usize,
}

/// A change that the tour makes by itself.
pub enum Cue {
    Camera(CameraAction),
    Panel(PanelAction),
    /// Turns shadows on, with this bias.
    Bias(f64),
}

/// A scene with its camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    Teapot,
    /// The teapot again, with no point to follow.
    TeapotAlone,
    Posters,
    /// A lamp shines on the teapot, and the camera is that lamp.
    FromLamp,
    UnderLamp,
}

/// What stands beside the camera's picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Figure {
    /// The frustum, fitted to a range of distances from the eye and a range across the view axis.
    Diagram(Viewpoint, [f64; 2], [f64; 2]),
    Pixels,
    /// Each poster and its wall, among the depths that the buffer can hold.
    DepthSteps,
    ShadowTexels,
}

/// How much of the matrix has been derived. The last two show other matrices in its place.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Filled {
    Hidden,
    Empty,
    LastRow,
    FirstRow,
    SecondRow,
    /// The third row has A and B, as letters.
    Unknowns,
    SolvedA,
    Whole,
    Conversion,
    /// This is the matrix that the vertex shader gets.
    Uploaded,
}

#[derive(Clone, Copy)]
pub struct Progress {
    pub lesson: &'static Lesson,
    /// This is its place in the tour, from 0.
    pub number: usize,
    /// So many of its lines are shown.
    pub shown: usize,
    /// This is the choice that the user made.
    pub guess: Option<usize>,
    /// The task's key has been pressed.
    pub is_done: bool,
}

impl Lesson {
    pub const USUAL: Self = Self {
        title: "",
        stage: Stage::Teapot,
        setup: &[],
        figure: Figure::Diagram(Viewpoint::Side, [-1.2, 14.8], [-4.8, 4.8]),
        intro: "",
        labels: &[],
        matrix: Filled::Hidden,
        row: None,
        question: None,
        lines: &[],
        task: None,
    };

    pub fn has_algebra(&self) -> bool {
        self.question.is_some() || self.lines.iter().any(|line| !line.formula.is_empty())
    }

    pub fn has_matrix(&self) -> bool {
        self.matrix != Filled::Hidden || self.lines.iter().any(|line| line.matrix.is_some())
    }
}

impl Line {
    pub const fn new(formula: &'static str, note: &'static str) -> Self {
        Self { formula, note, labels: &[], matrix: None, cue: None }
    }

    pub const fn labelling(mut self, labels: &'static [Symbol]) -> Self {
        self.labels = labels;
        self
    }

    pub const fn filling(mut self, matrix: Filled) -> Self {
        self.matrix = Some(matrix);
        self
    }

    pub const fn doing(mut self, cue: &'static Cue) -> Self {
        self.cue = Some(cue);
        self
    }
}

impl Progress {
    pub fn lines(self) -> &'static [Line] {
        &self.lesson.lines[..self.shown]
    }

    pub fn is_at_end(self) -> bool {
        self.shown == self.lesson.lines.len()
    }

    pub fn labels(self, symbol: Symbol) -> bool {
        self.lesson.labels.contains(&symbol) || self.lines().iter().any(|line| line.labels.contains(&symbol))
    }

    pub fn matrix(self) -> Filled {
        self.lines().iter().rev().find_map(|line| line.matrix).unwrap_or(self.lesson.matrix)
    }
}
