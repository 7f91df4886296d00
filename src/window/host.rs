//! What the window is given by whoever opens it.

use std::sync::Arc;

use crate::error::Result;
use crate::formats::model::Models;
use crate::lab::State;
use crate::scene::Scene;

#[derive(Clone)]
pub enum Source {
    /// Loaded again whenever they are saved.
    Files(Models),
    Scene(Arc<Scene>),
}

/// The terminal that the window was started from.
#[derive(Clone, Copy)]
pub struct Console {
    /// Takes "warning" or "error", and the message.
    pub tell: fn(&str, &str),
    /// `None` where the window was not opened by a command.
    pub print_command: Option<PrintCommand>,
}

/// Prints the command that renders these models as the state shows them.
pub type PrintCommand = fn(&Models, &State) -> Result<()>;
