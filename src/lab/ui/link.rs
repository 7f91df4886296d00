//! Connects the panels to the lab for one frame: it lends them the state, and collects their actions.

use crate::camera::Kind;
use crate::lab::action::Workspace;
use crate::lab::action::{Action, PanelAction};
use crate::lab::chain::{Chain, Form};
use crate::lab::state::State;
use crate::lab::symbol::Symbol;

pub struct Link<'a> {
    pub state: &'a State,
    pub chain: Chain,
    pub is_narrow: bool,
    /// By the pointer, in the panels that have been shown so far.
    pub pointed: Option<Symbol>,
    pub pointed_cell: Option<Cell>,
    pub actions: Vec<Action>,
}

/// A part of the chain that the caption can explain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    /// Of the matrix: its row and column, for column vectors.
    Entry(usize, usize),
    Eye,
    Clip,
    Conversion,
    Ndc,
    Pixel,
    Depth,
}

impl<'a> Link<'a> {
    pub fn new(state: &'a State, is_narrow: bool) -> Self {
        let chain = Chain::new(state);
        Self { state, chain, is_narrow, pointed: None, pointed_cell: None, actions: Vec::new() }
    }

    pub fn ask(&mut self, action: impl Into<Action>) {
        self.actions.push(action.into());
    }

    pub fn value(&self, symbol: Symbol) -> Option<f64> {
        self.state.value(symbol, self.chain.point())
    }

    pub fn is_lit(&self, symbol: Symbol) -> bool {
        self.state.panels.lit == Some(symbol)
    }

    /// Says whether the diagram names the lengths of OpenGL's formulas. They would not match a pasted matrix's signs.
    pub fn is_annotated(&self) -> bool {
        self.state.panels.workspace == Workspace::Matrix
            && self.chain.form != Form::Pasted
            && !self.state.camera.view.frustum.is_oblique()
    }

    /// Says whether a symbol is drawn and labelled. The tour shows only those that its step is about.
    pub fn shows(&self, symbol: Symbol) -> bool {
        self.state.lesson.is_none_or(|progress| progress.labels(symbol))
    }

    /// Says whether the tour is on, and shows this symbol.
    pub fn introduces(&self, symbol: Symbol) -> bool {
        self.state.lesson.is_some() && self.shows(symbol)
    }

    pub fn shows_half_angle(&self) -> bool {
        self.introduces(Symbol::Fovy) && self.introduces(Symbol::Top)
    }

    /// Whether, in the diagram, the near plane is too close to the eye for anything on it to be made out.
    pub fn is_near_at_the_eye(&self) -> bool {
        let (state, frustum) = (self.state, self.state.camera.view.frustum);
        frustum.kind() == Kind::Perspective
            && frustum.near() * state.panels.vantage.zoom < 0.07 * state.framed.depth
    }

    pub fn is_point_clipped(&self) -> bool {
        self.chain.stages.as_ref().is_some_and(|stages| stages.clipped_by.is_some())
    }

    pub fn finish(&mut self) -> Vec<Action> {
        if self.pointed != self.state.panels.lit {
            self.ask(PanelAction::Light(self.pointed));
        }
        std::mem::take(&mut self.actions)
    }
}
