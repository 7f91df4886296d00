//! Draws the Depth workspace's panel: the choice of buffer, the amount of z-fighting, and advice.

use egui::{Color32, ScrollArea, Ui};

use super::link::Link;
use super::numbers::short;
use super::theme;
use super::widgets::{button, choice, marked};
use crate::camera::{DepthBuffer, DepthCurve, Kind};
use crate::lab::action::{CameraAction, FightCount, PanelAction};
use crate::words::rounded;

pub fn show(ui: &mut Ui, lab: &mut Link) {
    let state = lab.state;
    ui.add_space(6.0);
    ui.horizontal_wrapped(|ui| {
        let buffers = DepthBuffer::ALL.map(|buffer| (buffer, buffer.name()));
        choice(ui, lab, state.options.buffer, &buffers, CameraAction::SetBuffer);
        ui.add_space(10.0);
        check(ui, lab, "Mark z-fighting", state.panels.marks_fights, PanelAction::MarkFights);
        check(ui, lab, "Show the buffer", state.panels.shows_depth, PanelAction::ShowDepth);
    });
    ScrollArea::vertical().min_scrolled_height(0.0).show(ui, |ui| {
        let frustum = state.camera.view.frustum;
        let back = state.controls.core_span().1.clamp(frustum.near(), frustum.far());
        let curve = DepthCurve::new(&frustum, state.options.buffer);
        let step: f64 = rounded(curve.step(back), 2).parse().unwrap_or_default();
        let (back, step) = (short(back), short(step));
        let text = format!("At the back of the scene, {back} away, two surfaces closer together than {step} get the same depth.");
        say(ui, lab, &text, theme::TEXT);
        match state.fight_count {
            Some(count) => fights(ui, lab, count),
            None => say(ui, lab, "Fights are counted once the camera is still.", theme::DIM),
        }
    });
}

fn check(ui: &mut Ui, lab: &mut Link, name: &str, mut is_on: bool, action: fn(bool) -> PanelAction) {
    if ui.checkbox(&mut is_on, name).changed() {
        lab.ask(action(is_on));
    }
}

fn say(ui: &mut Ui, lab: &mut Link, sentence: &str, color: Color32) {
    marked(ui, lab, sentence, if lab.is_narrow { 13.0 } else { 14.0 }, color);
}

fn fights(ui: &mut Ui, lab: &mut Link, count: FightCount) {
    let share = |pixels: usize| match 100.0 * pixels as f64 / count.covered as f64 {
        ..0.1 => "under 0.1%".into(),
        percent => format!("{}%", rounded(percent, 2)),
    };
    if count.covered == 0 {
        return say(
            ui,
            lab,
            "Nothing is in the picture. C fits the planes, and R resets the camera.",
            theme::TEXT,
        );
    }
    if count.vanished > 0 {
        let text = format!(
            "The buffer cannot tell {} of the scene from the far plane, so that has vanished.",
            share(count.vanished)
        );
        say(ui, lab, &text, theme::WARNING);
    }
    if count.fighting > 0 {
        say(
            ui,
            lab,
            &format!("Surfaces z-fight in {} of the scene's pixels.", share(count.fighting)),
            theme::FIGHT,
        );
    } else if count.vanished == 0 {
        let invitation = if lab.state.options.buffer.is_reversed()
            || lab.state.camera.view.frustum.kind() == Kind::Orthographic
        {
            ""
        } else {
            " Hold Shift+N to see how close $n can come."
        };
        say(ui, lab, &format!("Nothing z-fights.{invitation}"), theme::TEXT);
    }
    if count.coincident > 0 {
        let text = format!(
            "In {} of the scene's pixels, two surfaces lie in one plane. Only moving one will part them.",
            share(count.coincident)
        );
        say(ui, lab, &text, theme::COINCIDENT);
    }
    if let Some(advice) =
        count.advice.filter(|advice| advice.fighting_pixels < count.fighting + count.vanished)
    {
        let buffer = if advice.buffer == lab.state.options.buffer {
            String::new()
        } else {
            format!(", and use {}", advice.buffer.name())
        };
        let outcome = if advice.fighting_pixels == 0 {
            "ends the fighting".into()
        } else {
            format!("leaves {} fighting", share(advice.fighting_pixels))
        };
        let text = format!(
            "Put $n at {} and $f at {}{buffer}. That cuts nothing off, and {outcome}.",
            short(advice.near),
            short(advice.far)
        );
        say(ui, lab, &text, theme::TEXT);
        button(ui, lab, "Do that", true, CameraAction::TakeAdvice);
    }
}
