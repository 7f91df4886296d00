//! What a pasted matrix turned out to be.

use egui::{RichText, ScrollArea, Ui};

use super::link::Link;
use super::theme;
use super::widgets::{button, note};
use crate::explain::Severity;
use crate::lab::action::Action;
use crate::words::as_flags;

pub fn show(ui: &mut Ui, lab: &mut Link) {
    let Some(explanation) = &lab.state.explanation else { return };
    ScrollArea::vertical().show(ui, |ui| {
        if let Some(verdict) = &explanation.verdict {
            let color = if verdict.cause.is_some() { theme::ERROR } else { theme::TEXT };
            ui.label(RichText::new(&verdict.outcome).color(color));
            for (code, advice) in &verdict.fixes {
                ui.label(RichText::new(*code).color(theme::WARNING));
                ui.label(RichText::new(advice).small());
            }
            for remark in &verdict.remarks {
                note(ui, as_flags(remark.trim_end_matches("; ‹from› says which.")));
            }
            ui.separator();
        }
        ui.label(explanation.headline());
        for finding in &explanation.findings {
            let color = [theme::ERROR, theme::WARNING, theme::DIM][finding.severity as usize];
            ui.label(RichText::new(finding.code).color(color));
            let color = if finding.severity == Severity::Note { theme::DIM } else { theme::TEXT };
            ui.label(RichText::new(as_flags(&finding.message)).small().color(color));
        }
        for (label, text) in explanation.details() {
            note(ui, format!("{label}: {}", as_flags(text.trim_end_matches("; ‹from› settles it"))));
        }
        button(ui, lab, "Back to the first camera", false, Action::Reset);
    });
}
