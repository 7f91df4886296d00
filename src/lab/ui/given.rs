//! Defines what the host passes to the panels, besides the state.

use std::time::Duration;

use egui::TextureId;

#[derive(Clone, Copy)]
pub struct Textures {
    pub camera: TextureId,
    /// The camera's picture is in its pane already, as the observer's always is.
    pub is_blitted: bool,
    pub photo: Option<TextureId>,
    /// Over the pixels that z-fight.
    pub marks: Option<TextureId>,
}

impl Textures {
    /// The panes stay empty.
    pub const NONE: Self = Self { camera: TextureId::Managed(0), is_blitted: true, photo: None, marks: None };
}

#[derive(Clone, Copy, Default)]
pub struct Status {
    /// How far a load has got, from 0 to 1.
    pub loading: Option<f32>,
    pub frame_time: Duration,
}
