//! Tests the panels by driving them as a user would.

mod layout;
mod panels;
mod paste;
mod tour;

use egui::{Event, Modifiers, PointerButton, Pos2, Rect};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use super::{Layout, Status, Textures, pixels_per_point, show, theme};
use crate::camera::Size;
use crate::lab::tests::keys;
use crate::lab::{Action, Lab, SceneAction, State};

pub struct Screen(Harness<'static, Lab>);

impl Screen {
    pub fn new(lab: Lab) -> Self {
        Self::sized(lab, Size::DEFAULT, 1.0)
    }

    fn sized(mut lab: Lab, size: Size, display_scale: f32) -> Self {
        lab.apply(Action::Scene(SceneAction::Resize(size)));
        let scale = pixels_per_point(size, display_scale);
        let frame = move |ui: &mut egui::Ui, lab: &mut Lab| {
            let layout = Layout::new(lab.state(), scale);
            let observer = layout.observer_of(lab.state());
            for action in
                show(ui, lab.state(), &layout, &Textures::NONE, observer.as_ref(), Status::default())
            {
                lab.apply(action);
            }
        };
        let mut harness = Harness::builder()
            .with_size(egui::vec2(size.width() as f32, size.height() as f32) / scale)
            .with_pixels_per_point(scale)
            .with_context_setup(theme::apply)
            .with_max_steps(20)
            .build_ui_state(frame, lab);
        harness.run();
        Self(harness)
    }

    pub fn state(&self) -> &State {
        self.0.state().state()
    }

    /// In a cell of the chain, such as "ndc 1,0".
    pub fn number(&self, cell: &str) -> f64 {
        let label = self.text(&format!("{cell}: "));
        label.rsplit(' ').next().unwrap().replace('−', "-").parse().unwrap()
    }

    /// The whole of the first label that begins so.
    #[track_caller]
    fn text(&self, start: &str) -> String {
        let texts = self.0.query_all_by_label_contains(start).map(|node| node.accesskit_node());
        let found =
            texts.filter_map(|node| node.label().or(node.value())).find(|text| text.starts_with(start));
        found.unwrap_or_else(|| panic!("nothing begins with {start:?}"))
    }

    fn has(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }

    #[track_caller]
    fn rect(&self, label: &str) -> Rect {
        self.0.get_by_label(label).rect()
    }

    fn apply(&mut self, action: Action) {
        self.0.state_mut().apply(action);
        self.0.run();
    }

    fn press(&mut self, names: &str) {
        keys(self.0.state_mut(), names);
        self.0.run();
    }

    #[track_caller]
    fn click(&mut self, label: &str) {
        self.0.get_by_label(label).click();
        self.0.run();
    }

    fn hover(&mut self, place: Pos2) {
        self.0.hover_at(place);
        self.0.run();
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        for event in [
            Event::PointerMoved(from),
            button(from, true),
            Event::PointerMoved(from.lerp(to, 0.5)),
            Event::PointerMoved(to),
            button(to, false),
        ] {
            self.0.event(event);
            self.0.step();
        }
        self.0.run();
    }
}
