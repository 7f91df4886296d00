//! The panels' link to the lab, for one frame: what they read, and what they ask for.

use crate::lab::action::Action;
use crate::lab::chain::Chain;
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

    pub fn ask(&mut self, action: Action) {
        self.actions.push(action);
    }

    pub fn value(&self, symbol: Symbol) -> Option<f64> {
        symbol.value(&self.state.camera.view.frustum, self.chain.point())
    }

    pub fn is_lit(&self, symbol: Symbol) -> bool {
        self.state.panels.lit == Some(symbol)
    }

    pub fn finish(&mut self) -> Vec<Action> {
        if self.pointed != self.state.panels.lit {
            self.ask(Action::Light(self.pointed));
        }
        std::mem::take(&mut self.actions)
    }
}
