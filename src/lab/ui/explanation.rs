//! Draws the panel that explains pasted matrices.

use egui::{RichText, ScrollArea, Ui};

use super::link::Link;
use super::theme;
use super::widgets::{button, note};
use crate::explain::{Explanation, Severity, Verdict};
use crate::lab::action::{PasteAction, SceneAction};
use crate::words::as_flags;

pub fn show(ui: &mut Ui, lab: &mut Link) {
    let Some(paste) = &lab.state.paste else { return };
    let explanation = &paste.explanation;
    ScrollArea::vertical().show(ui, |ui| {
        if let Some(code) = paste.applied_fix {
            note(ui, format!("With the fix “{code}”:"));
        }
        if let Some(verdict) = &explanation.verdict {
            outcome(ui, lab, verdict);
        }
        if let Some(doubt) = &explanation.doubt {
            ui.label(RichText::new(as_flags(doubt)).small());
        }
        if explanation.cameras.is_empty() {
            note(ui, "This gives no frustum to look through, so the picture is as it was.");
        }
        if explanation.cameras.len() > 1 {
            ui.horizontal_wrapped(|ui| {
                note(ui, "Look through");
                for (place, camera) in explanation.cameras.iter().enumerate() {
                    button(ui, lab, &camera.name, place == paste.current, PasteAction::LookThrough(place));
                }
            });
        }
        findings(ui, explanation);
        if explanation.matrices.len() > 1 {
            ui.separator();
            for (name, summary) in explanation.overview() {
                ui.label(RichText::new(format!("{name}: {summary}")).small());
            }
            ui.separator();
        }
        ui.label(explanation.headline());
        for (label, text) in explanation.details() {
            note(ui, format!("{label}: {}", as_flags(text.trim_end_matches("; ‹from› settles it"))));
        }
        for remark in explanation.verdict.iter().flat_map(|verdict| &verdict.remarks) {
            note(ui, as_flags(remark.trim_end_matches("; ‹from› says which.")));
        }
        button(ui, lab, "Back to the first camera", false, SceneAction::Reset);
    });
}

fn outcome(ui: &mut Ui, lab: &mut Link, verdict: &Verdict) {
    let color = if verdict.cause.is_some() { theme::ERROR } else { theme::TEXT };
    ui.label(RichText::new(&verdict.outcome).color(color));
    for (place, fix) in verdict.fixes.iter().enumerate() {
        button(ui, lab, &format!("Fix: {}", fix.code), false, PasteAction::ApplyFix(place));
        ui.label(RichText::new(&fix.advice).small());
    }
}

fn findings(ui: &mut Ui, explanation: &Explanation) {
    for finding in &explanation.findings {
        let color = [theme::ERROR, theme::WARNING, theme::DIM][finding.severity as usize];
        let place =
            if explanation.matrices.len() > 1 { format!(", in {}", finding.matrix) } else { String::new() };
        ui.label(RichText::new(format!("{}{place}", finding.code)).color(color));
        let color = if finding.severity == Severity::Note { theme::DIM } else { theme::TEXT };
        let drawn = if finding.code == "transposed" { " It is drawn here the right way round." } else { "" };
        ui.label(RichText::new(as_flags(&finding.message) + drawn).small().color(color));
    }
}
